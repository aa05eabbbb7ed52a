(** [a ≽ b]: the action [a] behaves as [b], and [b] needs no deeper calls. Everything that one side
    does alone is such a step. *)

From Coq Require Export RelationClasses.
From Assay Require Export Semantics.

Definition steps_to {world : World} (a b : action) : Prop :=
  (forall n log r, evals n a log r -> evals n b log r)
  /\ (forall n log r, evals n b log r -> exists m, evals m a log r).

Notation "a ≽ b" := (steps_to a b) (at level 70).

Ltac invert H := inversion H; subst; clear H.

Section Steps.
  Context {world : World}.
  Hint Constructors evals : core.

  Lemma evals_deeper n a log r : evals n a log r -> forall m, n <= m -> evals m a log r.
  Proof. induction 1; intros m ?; eauto. destruct m; [lia|]. auto with arith. Qed.

  Lemma evals_both n m first rest log v later r :
    evals n first log (Some v) -> evals m (rest v) later r ->
    evals (max n m) (Then first rest) (log ++ later) r.
  Proof. intros. eapply evals_then; eapply evals_deeper; eauto with arith. Qed.

  Lemma only_exact_fails n a log : evals n a log None -> observing = Exact.
  Proof. remember None as r. induction 1; auto; discriminate. Qed.

  Global Instance steps_to_preorder : PreOrder steps_to.
  Proof.
    split; [split; eauto|]. intros a b c [forth back] [forth' back']. split; [auto|].
    intros n log r [m ?]%back'. eauto.
  Qed.

  Lemma then_steps a b k h : a ≽ b -> (forall v, k v ≽ h v) -> Then a k ≽ Then b h.
  Proof.
    intros [forth back] rest. split; intros n log r E; invert E.
    - eapply evals_then; [|apply rest]; eauto.
    - eauto.
    - edestruct back, (proj2 (rest v)); eauto using evals_both.
    - edestruct back; eauto.
  Qed.

  Let same_depth a b := forall n log r, evals n a log r <-> evals n b log r.

  Lemma same_depth_steps a b : same_depth a b -> a ≽ b /\ b ≽ a.
  Proof. intros same. repeat split; intros n log r; try exists n; now apply same. Qed.

  Lemma same_depth_step a b : same_depth a b -> a ≽ b.
  Proof. now intros []%same_depth_steps. Qed.

  Ltac unpack :=
    repeat match goal with
    | E : evals _ (Then _ _) _ _ |- _ => invert E
    | E : evals _ (Give _) _ _ |- _ => invert E
    | E : evals _ Fail _ _ |- _ => invert E
    end.

  Lemma given v k : same_depth (Then (Give v) k) (k v).
  Proof. split; intros; [now unpack | now apply (evals_then _ _ _ [] v)]. Qed.

  Lemma give_then v k : Then (Give v) k ≽ k v.
  Proof. now destruct (same_depth_steps _ _ (given v k)). Qed.

  Lemma then_given v k : k v ≽ Then (Give v) k.
  Proof. now destruct (same_depth_steps _ _ (given v k)). Qed.

  Lemma fail_then k : Then Fail k ≽ Fail.
  Proof. apply same_depth_step. split; intros; unpack; auto. Qed.

  Lemma then_give a : Then a Give ≽ a /\ a ≽ Then a Give.
  Proof.
    apply same_depth_steps. split; intros; [unpack; now rewrite ?app_nil_r|].
    destruct r; [rewrite <- (app_nil_r log)|]; eauto.
  Qed.

  Lemma then_then a k h :
    Then (Then a k) h ≽ Then a (fun v => Then (k v) h)
      /\ Then a (fun v => Then (k v) h) ≽ Then (Then a k) h.
  Proof.
    apply same_depth_steps. split; intros; unpack; rewrite <- ?app_assoc; eauto. rewrite app_assoc.
    eauto.
  Qed.

  Lemma invoke_steps f argument : Invoke f argument ≽ called f argument.
  Proof. split; intros n log r E; [invert E|]; eauto using evals_deeper. Qed.

  Lemma log_unseen message k : observing = Outcome -> Then (Log message) k ≽ k (Con Unit).
  Proof.
    intros unseen. apply same_depth_step. split; intros E.
    - invert E; match goal with L : evals _ (Log _) _ _ |- _ => invert L end. now rewrite unseen.
    - pose proof (evals_log n message) as L. rewrite unseen in L.
      exact (evals_then _ _ _ _ _ _ _ L E).
  Qed.

  (** * Parts of [eval] *)

  Lemma apply_to_steps vs : forall a b, a ≽ b -> apply_to a vs ≽ apply_to b vs.
  Proof. induction vs as [|v vs IH]; intros; [assumption | now apply IH, then_steps]. Qed.

  Lemma construct_steps tag xs ys :
    Forall2 steps_to xs ys -> forall done, construct tag done xs ≽ construct tag done ys.
  Proof. induction 1; intros; [reflexivity | now apply then_steps]. Qed.

  Lemma choose_steps v xs ys : Forall2 steps_to xs ys -> choose v xs ≽ choose v ys.
  Proof.
    intros all. unfold choose. rewrite (Forall2_length all).
    destruct (branch_of v _) as [[arm fields]|]; [|reflexivity]. apply apply_to_steps.
    now apply Forall2_nth.
  Qed.

  (** * Only free variables matter *)

  Definition equal_on (indices : list N) (e e' : bindings) : Prop :=
    forall i, In i indices -> e i = e' i.

  Lemma equal_on_app xs ys e e' : equal_on (xs ++ ys) e e' -> equal_on xs e e' /\ equal_on ys e e'.
  Proof. unfold equal_on. auto using in_or_app. Qed.

  Lemma push_all_equal vs indices e e' :
    equal_on (outside (count vs) indices) e e' -> equal_on indices (push_all vs e) (push_all vs e').
  Proof.
    intros equal i used.
    assert (beyond : (count vs <= i -> e (i - count vs) = e' (i - count vs))%N).
    { intros. apply equal, in_flat_map. exists i.
        destruct (N.ltb_spec i (count vs)); [lia | cbn; auto]. }
    clear equal. revert e e' beyond. unfold count. induction vs as [|v vs IH]; intros e e' beyond.
    - rewrite N.sub_0_r in beyond. apply beyond. cbn. lia.
    - apply IH. intros. unfold push.
      destruct (N.eqb_spec (i - N.of_nat (length vs)) 0); [reflexivity|].
      replace (i - _ - 1)%N with (i - N.of_nat (length (v :: vs)))%N by (cbn [length]; lia).
      apply beyond. cbn [length]. lia.
  Qed.

  Lemma push_equal v indices e e' :
    equal_on (outside 1 indices) e e' -> equal_on indices (push v e) (push v e').
  Proof. exact (push_all_equal [v] indices e e'). Qed.

  Lemma count_siblings members captured : count (siblings members captured) = count members.
  Proof. unfold count, siblings. now rewrite map_length, seq_length. Qed.

  Lemma close_equal code e e' : equal_on (free code) e e' -> close code e = close code e'.
  Proof. intros. unfold close. f_equal. now apply map_ext_in. Qed.

  Lemma restore_equal indices e : equal_on indices (restore indices (map e indices)) e.
  Proof.
    induction indices as [|j indices IH]; intros i used; [contradiction|]. cbn.
    destruct (N.eqb_spec i j), used; auto; congruence.
  Qed.

  Lemma eval_equal : forall t e e', equal_on (free t) e e' -> eval e t ≽ eval e' t.
  Proof.
    fix IH 1. intros t e e' equal.
    pose (each := fix each ts : equal_on (flat_map free ts) e e' ->
      Forall2 steps_to (map (eval e) ts) (map (eval e') ts) :=
      match ts with
      | [] => fun _ => Forall2_nil _
      | t :: ts => fun H =>
          Forall2_cons _ _ (IH t e e' (proj1 (equal_on_app _ _ _ _ H)))
          (each ts (proj2 (equal_on_app _ _ _ _ H)))
      end).
    destruct t; cbn [eval]; try reflexivity; try (now rewrite (close_equal _ _ _ equal));
      cbn [free] in equal.
    - now rewrite (equal index (or_introl eq_refl)).
    - apply equal_on_app in equal as [? ?]. apply then_steps; [now apply IH|]. intros.
      apply then_steps; [now apply IH | reflexivity].
    - apply then_steps; [now apply IH | reflexivity].
    - exact (construct_steps _ _ _ (each fields equal) _).
    - apply equal_on_app in equal as [? rest]. apply then_steps; [now apply IH|].
      intros. exact (choose_steps _ _ _ (each arms rest)).
    - apply equal_on_app in equal as [? ?]. apply then_steps; [now apply IH|]. intros.
      now apply IH, push_equal.
    - unfold outside in equal. rewrite flat_map_app in equal.
      apply equal_on_app in equal as [group ?].
      rewrite (map_ext_in e e' (free_in_group members) group). apply IH, push_all_equal.
      now rewrite count_siblings.
  Qed.
End Steps.
