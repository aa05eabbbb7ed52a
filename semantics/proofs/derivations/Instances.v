(** The values that a symbolic one may be, once each occurrence of a symbol is given a value. *)

From Assay Require Export Forms Heights Pointwise Premises.

Lemma latest_in {A} (age : A -> positive) items item :
  In item items -> (age item <= latest age items)%positive.
Proof. unfold latest. induction items; cbn; intuition (subst; lia). Qed.

Lemma latest_app {A} (age : A -> positive) xs ys :
  latest age (xs ++ ys) = Pos.max (latest age xs) (latest age ys).
Proof. unfold latest. induction xs; cbn; lia. Qed.

Section Instances.
  Context {premises : Premises}.

  Inductive denotes (P : choices) : value -> val -> Prop :=
  | denotes_symbol σ x : P σ x -> denotes P (Symbol σ) x
  | denotes_literal c : denotes P (Literal c) (Con c)
  | denotes_closure a code e e' :
      closure (Stored a) code e -> pointwise (denotes P) (free code) (lookup e) e' ->
      denotes P (Stored a) (close code e')
  | denotes_member a members outer position e' :
      a ↦ Group members outer -> pointwise (denotes P) (free_in_group members) (lookup outer) e' ->
      denotes P (MemberOf a position) (RecFun members position (map e' (free_in_group members)))
  | denotes_partial a b forced vs xs :
      a ↦ Partial b forced vs -> Forall2 (denotes P) vs xs ->
      denotes P (Stored a) (Prim b forced xs)
  | denotes_tagged a tag vs xs :
      a ↦ Tagged tag vs -> Forall2 (denotes P) vs xs -> denotes P (Stored a) (Tuple tag xs).

  Hint Constructors denotes : core.

  Definition binds (P : choices) (used : list N) (e : env) : bindings -> Prop :=
    pointwise (denotes P) used (lookup e).

  Lemma denotes_induction (P : choices) (R : value -> val -> Prop) :
    (forall σ x, P σ x -> R (Symbol σ) x) ->
    (forall c, R (Literal c) (Con c)) ->
    (forall a code e e', closure (Stored a) code e -> pointwise R (free code) (lookup e) e' ->
       R (Stored a) (close code e')) ->
    (forall a members outer position e', a ↦ Group members outer ->
       pointwise R (free_in_group members) (lookup outer) e' ->
       R (MemberOf a position) (RecFun members position (map e' (free_in_group members)))) ->
    (forall a b forced vs xs, a ↦ Partial b forced vs -> Forall2 R vs xs ->
       R (Stored a) (Prim b forced xs)) ->
    (forall a tag vs xs, a ↦ Tagged tag vs -> Forall2 R vs xs -> R (Stored a) (Tuple tag xs)) ->
    forall v x, denotes P v x -> R v x.
  Proof.
    intros symbol literal closed grouped partial tagged. fix IH 3.
    intros v x [| |? ? ? ? found all|? ? ? ? ? found all|? ? ? ? ? found all|? ? ? ? found all];
      [now apply symbol | apply literal | apply (closed _ _ _ _ found)
      | apply (grouped _ _ _ _ _ found) | apply (partial _ _ _ _ _ found)
      | apply (tagged _ _ _ _ found)]; clear found.
    1, 2: intros i uses; destruct (all i uses); constructor; now apply IH.
    all: induction all; constructor; [now apply IH | assumption].
  Qed.

  (** * Closures *)

  Lemma closure_once v code e : closure v code e ->
    forall code' e', closure v code' e' -> code = code' /\ e = e'.
  Proof.
    induction 1 as [| |? ? ? ? ? ? ? found _ IH]; intros code' e' again; invert again;
      try (split; congruence).
    match goal with E : _ ↦ _ |- _ => rewrite found in E; injection E as <- <- end.
    match goal with E : closure f _ _ |- _ => apply IH in E as [<- <-] end. split; congruence.
  Qed.

  Lemma closure_cell a code e c : closure (Stored a) code e -> a ↦ c ->
    match c with Closure _ _ | MadeBy _ => True | _ => False end.
  Proof. intros E found. invert E; rewrite found in *; now destruct c. Qed.

  Lemma closure_age v code e : closure v code e -> (env_age e <= age v)%positive.
  Proof.
    induction 1 as [? ? ? ?%store_ordered | a members outer ? ? ?%store_ordered _
                   | ? ? argument code ? ? ? ?%store_ordered _ ? entered _]; cbn in *; [lia | |].
    - unfold tie. induction (seq 0 _) using rev_ind; rewrite ?fold_left_app; cbn; lia.
    - destruct code, argument; invert entered; cbn in *; lia.
  Qed.

End Instances.

#[export] Hint Constructors denotes : core.

(** Closes the cases in which one address holds two kinds of cell, and merges the others. *)
Ltac one_cell :=
  repeat match goal with
  | E : closure (Stored ?a) _ _, F : ?a ↦ _ |- _ => now destruct (closure_cell _ _ _ _ E F)
  | E : ?a ↦ _, F : ?a ↦ _ |- _ => rewrite E in F; invert F
  | E : closure ?v _ _, F : closure ?v _ _ |- _ =>
      destruct (closure_once _ _ _ E _ _ F) as [<- <-]; clear F
  end.

Section Parts.
  Context {premises : Premises}.

  Lemma partial_denotes P a b forced vs x : a ↦ Partial b forced vs -> denotes P (Stored a) x ->
    exists xs, x = Prim b forced xs /\ Forall2 (denotes P) vs xs.
  Proof. intros ? E. invert E; one_cell; eauto. Qed.

  Lemma tagged_denotes P a tag vs x : a ↦ Tagged tag vs -> denotes P (Stored a) x ->
    exists xs, x = Tuple tag xs /\ Forall2 (denotes P) vs xs.
  Proof. intros ? E. invert E; one_cell; eauto. Qed.

  Lemma paired_denotes P a v w x : a ↦ Paired v w -> ~ denotes P (Stored a) x.
  Proof. intros ? E. invert E; one_cell. Qed.

  Lemma stored_denotes P a code e x : closure (Stored a) code e -> denotes P (Stored a) x ->
    exists e', x = close code e' /\ binds P (free code) e e'.
  Proof. intros ? E. invert E; one_cell; eauto. Qed.

  Lemma binds_extend P used v x e e' :
    denotes P v x -> binds P (outside 1 used) e e' -> binds P used (extend v e) (push x e').
  Proof.
    intros ? outer i uses. rewrite lookup_extend.
    apply (pointwise_pushed (denotes P) [v] [x] used); auto.
  Qed.

  Lemma binds_tie P used a members outer e' e'' :
    a ↦ Group members outer -> binds P (free_in_group members) outer e' ->
    binds P (outside (count members) used) outer e'' ->
    binds P used (tie a (length members) outer)
      (push_all (siblings members (map e' (free_in_group members))) e'').
  Proof.
    intros ? ? ? i uses. rewrite lookup_tie. revert i uses. apply pointwise_pushed.
    - apply Forall2_maps. eauto.
    - now rewrite count_members.
  Qed.

  Lemma closure_opened P f code e x : closure f code e -> denotes P f x ->
    exists e', opened x = Some (code, e') /\ binds P (free code) e e'.
  Proof.
    intros closed instance. destruct f; try (now invert closed).
    - apply (stored_denotes _ _ _ _ _ closed) in instance as (e' & -> & ?). cbn.
      eexists. split; [reflexivity | now apply pointwise_restore].
    - inversion closed as [|? ? ? ? ? ? found|]; invert instance; one_cell. cbn. rewrite found.
      eexists. split; [reflexivity|]. eapply pointwise_fewer; [|eapply member_free, found].
      apply binds_tie; trivial. now apply pointwise_restore.
  Qed.

  Lemma called_closure f x found : opened f = Some found ->
    called f x = match entry f x with Some (body, e) => eval e body | None => Fail end.
  Proof. now destruct f. Qed.

  Lemma closure_called P f code e argument x y :
    closure f code e -> denotes P f x -> both (denotes P) argument y ->
    match body_of code e argument with
    | Some (body, inner) => exists e', called x y = eval e' body /\ binds P (free body) inner e'
    | None => called x y = Fail
    end.
  Proof.
    intros closed (e' & is_open & ?)%(closure_opened _ _ _ _ _ closed) arguments.
    rewrite (called_closure _ _ _ is_open). unfold entry. rewrite is_open.
    destruct code, arguments; cbn; eauto using binds_extend.
  Qed.

  Lemma enters_called P f argument body inner x y :
    enters (f, argument) body inner -> denotes P f x -> both (denotes P) argument y ->
    exists e', called x y = eval e' body /\ binds P (free body) inner e'.
  Proof.
    inversion 1 as [? ? ? ? ? ? closed entered]; subst. intros callee arguments.
    generalize (closure_called _ _ _ _ _ _ _ closed callee arguments). now rewrite entered.
  Qed.

  (** * Identical values *)

  Definition includes (P : choices) (v w : value) : Prop :=
    forall x, denotes P w x -> denotes P v x.

  Lemma includes_binds P used e f e' :
    pointwise (includes P) used (lookup e) (lookup f) -> binds P used f e' -> binds P used e e'.
  Proof.
    intros wider all i uses. specialize (all i uses). destruct (wider i uses); invert all; auto.
  Qed.

  Lemma includes_all P vs ws : Forall2 (includes P) vs ws ->
    forall xs, Forall2 (denotes P) ws xs -> Forall2 (denotes P) vs xs.
  Proof. induction 1; intros xs all; invert all; auto. Qed.

  Lemma includes_captured P used e f vs ws :
    map (lookup e) used = map Some vs -> map (lookup f) used = map Some ws ->
    Forall2 (includes P) vs ws -> pointwise (includes P) used (lookup e) (lookup f).
  Proof. intros E F ?. apply pointwise_captured. rewrite E, F. now apply Forall2_some. Qed.

  Scheme identical_induction := Minimality for identical Sort Prop
  with all_identical_induction := Minimality for all_identical Sort Prop.
  Combined Scheme identical_both from identical_induction, all_identical_induction.

  Lemma identical_includes P :
    (forall v w, identical v w -> includes P v w)
    /\ (forall vs ws, all_identical vs ws -> Forall2 (includes P) vs ws).
  Proof.
    apply identical_both; auto; [easy|]. intros v w h vs ws first second _ all x instance.
    destruct first; invert second; invert instance; one_cell;
      econstructor; try eassumption; try (eapply includes_all; eassumption);
      (eapply includes_binds; [eapply includes_captured|]; eassumption).
  Qed.

  Lemma identical_binds P f v code e e' :
    identical f v -> closure v code e -> binds P (free code) e e' ->
    exists inner, closure f code inner /\ binds P (free code) inner e'.
  Proof.
    intros [|? ? h vs ws first second all%(identical_includes P)] closed bound; [eauto|].
    destruct second; invert first; one_cell.
    - eauto using includes_binds, includes_captured.
    - inversion closed as [|? ? ? ? ? ? found|]; subst; one_cell.
      eexists. split; [econstructor; eassumption|]. revert bound. apply includes_binds.
      intros i uses%(member_free _ _ _ found). rewrite !lookup_tie. revert i uses.
      apply pointwise_pushed; [|rewrite count_members; eapply includes_captured; eassumption].
      apply Forall2_maps. intros p x instance. invert instance; one_cell.
      econstructor; [eassumption|]. eapply includes_binds; [|eassumption].
      eapply includes_captured; eassumption.
  Qed.

  (** * Other choices *)

  Section Kept.
    Variables (σ : positive) (P P' : choices).
    Hypothesis kept : kept_before σ P P'.

    Lemma denotes_kept v x : denotes P v x -> (age v < σ)%positive -> denotes P' v x.
    Proof.
      revert v x. apply (denotes_induction P (fun v x => (age v < σ)%positive -> denotes P' v x));
        auto; intros * found all ?; econstructor; try eassumption;
        first [apply closure_age in found | apply store_ordered in found]; cbn in *.
      1, 2: apply (pointwise_weaken _ _ _ _ _ all); intros i w y ?%lookup_age IH; apply IH; lia.
      all: apply (Forall2_weaken _ _ _ _ all); intros w y ?%(latest_in age) IH; apply IH; lia.
    Qed.

    Lemma all_kept vs xs :
      Forall2 (denotes P) vs xs -> (latest age vs < σ)%positive -> Forall2 (denotes P') vs xs.
    Proof.
      intros all ?. apply (Forall2_weaken _ _ _ _ all). intros v x ?%(latest_in age) ?.
      apply denotes_kept; [assumption | lia].
    Qed.

    Lemma binds_kept used e e' : binds P used e e' -> (env_age e < σ)%positive ->
      binds P' used e e'.
    Proof.
      intros all ?. apply (pointwise_weaken _ _ _ _ _ all). intros i v x ?%lookup_age ?.
      apply denotes_kept; [assumption | lia].
    Qed.
  End Kept.

  (** A value that has an instance has one whatever its symbols stand for. *)
  Section Mirror.
    Variable ρ : valuation.
    Let inhabited v := exists y, denotes (through contains ρ) v y.

    Lemma inhabited_env {A} used e (e' : N -> option A) :
      pointwise (fun v _ => inhabited v) used (lookup e) e' ->
      exists e'', binds (through contains ρ) used e e''.
    Proof.
      intros all. apply pointwise_choice. intros i uses. destruct (all i uses) as [|? ? []]; eauto.
    Qed.

    Lemma inhabited_all vs (xs : list val) :
      Forall2 (fun v _ => inhabited v) vs xs -> exists ys,
        Forall2 (denotes (through contains ρ)) vs ys.
    Proof. induction 1 as [|? ? ? ? [] _ []]; eauto. Qed.

    Lemma denotes_mirror P v x : denotes P v x -> exists y, denotes (through contains ρ) v y.
    Proof.
      revert v x. apply (denotes_induction P (fun v _ => inhabited v)); unfold inhabited; eauto.
      1: intros; eexists; constructor; apply example_contained.
      1, 2: intros * ? []%inhabited_env; eauto.
      all: intros * ? []%inhabited_all; eauto.
    Qed.

    Lemma all_mirror P vs xs :
      Forall2 (denotes P) vs xs -> exists ys, Forall2 (denotes (through contains ρ)) vs ys.
    Proof.
      intros all. apply (inhabited_all _ xs), (Forall2_weaken _ _ _ _ all). intros v x _.
      apply denotes_mirror.
    Qed.

    Lemma binds_mirror P used e e' :
      binds P used e e' -> exists e'', binds (through contains ρ) used e e''.
    Proof.
      intros all. apply (inhabited_env _ _ e'), (pointwise_weaken _ _ _ _ _ all). intros i v x _.
      apply denotes_mirror.
    Qed.
  End Mirror.
End Parts.
