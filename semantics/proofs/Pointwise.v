(** Environments that are related on the variables that some code uses. *)

From Assay Require Export Agreement Values.

Lemma in_outside binders indices i : In i (outside binders indices) <-> In (i + binders)%N indices.
Proof.
  unfold outside. rewrite in_flat_map. split.
  - intros (j & ? & E). destruct (N.ltb_spec j binders); [easy|]. destruct E as [<-|[]].
    now rewrite N.sub_add.
  - exists (i + binders)%N. split; [assumption|]. destruct (N.ltb_spec (i + binders) binders);
      [|left]; lia.
Qed.

Lemma outside_app binders xs ys :
  outside binders (xs ++ ys) = outside binders xs ++ outside binders ys.
Proof. apply flat_map_app. Qed.

(** [push_all], for anything. *)
Definition pushed {A} (vs : list A) (e : N -> option A) : N -> option A :=
  fold_left (fun e v i => if (i =? 0)%N then Some v else e (i - 1)%N) vs e.

Definition members_at (a : address) (size : nat) : list value := map (MemberOf a) (seq 0 size).

Lemma lookup_tie a size outer i :
  lookup (tie a size outer) i = pushed (members_at a size) (lookup outer) i.
Proof.
  unfold tie, pushed, members_at. revert i.
  induction (seq 0 size) as [|last ? IH] using rev_ind; trivial.
  intros i. rewrite map_app, !fold_left_app. cbn. now rewrite lookup_extend, IH.
Qed.

Lemma count_members a (members : list term) : count (members_at a (length members)) = count members.
Proof. unfold count, members_at. now rewrite map_length, seq_length. Qed.

Lemma member_free members position code :
  nth_error members position = Some code -> incl (free code) (flat_map free members).
Proof. intros ?%nth_error_In i ?. apply in_flat_map. eauto. Qed.

Section Pointwise.
  Context {A B : Type} (R : A -> B -> Prop).

  Definition pointwise (used : list N) (e : N -> option A) (e' : N -> option B) : Prop :=
    forall i, In i used -> both R (e i) (e' i).

  Lemma pointwise_fewer xs ys e e' : pointwise ys e e' -> incl xs ys -> pointwise xs e e'.
  Proof. unfold pointwise. auto. Qed.

  Lemma pointwise_app xs ys e e' :
    pointwise (xs ++ ys) e e' -> pointwise xs e e' /\ pointwise ys e e'.
  Proof. unfold pointwise. auto using in_or_app. Qed.

  Lemma pointwise_pushed vs ws used : Forall2 R vs ws -> forall e e',
    pointwise (outside (count vs) used) e e' -> pointwise used (pushed vs e) (pushed ws e').
  Proof.
    intros all e e' outer i uses.
    assert (beyond : forall j, i = (j + count vs)%N -> both R (e j) (e' j))
      by (intros j ->; now apply outer, in_outside).
    clear outer uses. revert e e' beyond. unfold count.
    induction all as [|v w vs ws ? _ IH]; intros e e' beyond.
    - apply beyond. cbn. lia.
    - apply IH. intros j ->. destruct (N.eqb_spec j 0); [auto|]. apply beyond. cbn [length]. lia.
  Qed.

  Lemma pointwise_captured used e e' :
    pointwise used e e' <-> Forall2 (both R) (map e used) (map e' used).
  Proof.
    unfold pointwise. induction used as [|j used IH]; cbn; [now split|]. split.
    - constructor; [|apply IH]; auto.
    - intros all. invert all. intros i [<-|]; [|apply IH]; assumption.
  Qed.

  Lemma Forall2_maps {C} (f : C -> A) (g : C -> B) items :
    (forall x, R (f x) (g x)) -> Forall2 R (map f items) (map g items).
  Proof. induction items; constructor; auto. Qed.

  Lemma Forall2_some xs ys : Forall2 R xs ys -> Forall2 (both R) (map Some xs) (map Some ys).
  Proof. induction 1; constructor; auto. Qed.

  Lemma Forall2_weaken (Q : A -> B -> Prop) xs ys :
    Forall2 Q xs ys -> (forall x y, In x xs -> Q x y -> R x y) -> Forall2 R xs ys.
  Proof. induction 1; constructor; cbn in *; auto. Qed.

  Lemma pointwise_weaken (Q : A -> B -> Prop) used e e' :
    (forall i, In i used -> both Q (e i) (e' i)) ->
    (forall i x y, e i = Some x -> Q x y -> R x y) -> pointwise used e e'.
  Proof. intros all weaker i uses. specialize (weaker i). destruct (all i uses); auto. Qed.

  Lemma pointwise_choice used e :
    (forall i, In i used -> exists y, both R (e i) y) -> exists e', pointwise used e e'.
  Proof.
    induction used as [|j used IH]; intros all; [now exists (fun _ => None)|].
    destruct (all j (in_eq _ _)) as [y ?], IH as [e' rest]; [auto using in_cons|].
    exists (fun i => if (i =? j)%N then y else e' i). intros i uses.
    destruct (N.eqb_spec i j), uses; subst; auto. contradiction.
  Qed.
End Pointwise.

Lemma pointwise_restore {A} (R : A -> val -> Prop) used e e' :
  pointwise R used e e' -> pointwise R used e (restore used (map e' used)).
Proof. intros all i uses. rewrite (restore_equal _ _ _ uses). auto. Qed.

Lemma pointwise_restored (R : val -> val -> Prop) vs ws : Forall2 (both R) vs ws ->
  forall indices used, pointwise R used (restore indices vs) (restore indices ws).
Proof.
  induction 1 as [|? ? ? ? ? _ IH]; intros [|j ?] used i ?; cbn; auto.
  destruct (i =? j)%N; [|apply (IH _ used)]; auto.
Qed.

(** What is related to one environment in two ways. *)
Lemma pointwise_join {A B C} (Q : A -> B -> Prop) (R : A -> C -> Prop) (S : B -> C -> Prop)
    used e f g :
  pointwise Q used e f -> pointwise R used e g -> (forall x y z, Q x y -> R x z -> S y z) ->
  pointwise S used f g.
Proof.
  intros first second join i uses. specialize (second i uses).
  destruct (first i uses); invert second; eauto.
Qed.

Lemma Forall2_join {A B C} (Q : A -> B -> Prop) (R : A -> C -> Prop) (S : B -> C -> Prop) xs ys :
  Forall2 Q xs ys -> forall zs, Forall2 R xs zs -> (forall x y z, Q x y -> R x z -> S y z) ->
  Forall2 S ys zs.
Proof. induction 1; intros zs second ?; invert second; eauto. Qed.

Lemma Forall2_flip {A B} (R : A -> B -> Prop) xs ys :
  Forall2 R xs ys -> Forall2 (fun y x => R x y) ys xs.
Proof. induction 1; auto. Qed.
