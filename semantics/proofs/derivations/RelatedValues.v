(** Related values are alike. *)

From Assay Require Export Alike.

Section RelatedValues.
  Context {premises : Premises} (lead : side).

  Notation instance := (instance lead).
  Notation alike := (alike lead).
  Notation leading := (leading lead).

  (** Two pieces of code, with bindings, are an instance of a pair whose bodies have a
      derivation. *)
  Inductive shown (code : term) (e₁ : bindings) (code' : term) (e₂ : bindings) : Prop :=
  | Shown ρ Γ f g e e' :
      instance ρ Γ -> bodied lead Γ f g -> closure f code e -> closure g code' e' ->
      binds (leading ρ) (free code) e e₁ -> binds (trailing ρ) (free code') e' e₂ ->
      shown code e₁ code' e₂.

  Definition all_alike (ρ : valuation) (v w : value) : Prop :=
    forall x y, denotes (leading ρ) v x -> denotes (trailing ρ) w y -> alike x y.

  (** Parts needs this of a callee. The closure that a call makes need not be made by any one
      instance of it, since each member of a group that it holds may be a different instance. *)
  Definition all_shown (ρ : valuation) (v w : value) : Prop :=
    forall code e e₁ code' e' e₂, closure v code e -> closure w code' e' ->
      binds (leading ρ) (free code) e e₁ -> binds (trailing ρ) (free code') e' e₂ ->
      shown code e₁ code' e₂.

  Lemma coded_alike ρ Γ v w : coded lead Γ v w -> instance ρ Γ -> all_alike ρ v w
    /\ all_shown ρ v w.
  Proof.
    intros [older f g position bodies left right] valid%(instance_older _ _ _ _ position). split.
    - intros x y ? ?. apply (alike_bodies _ older f g ρ (leading ρ)); auto;
        eapply identical_includes; eassumption.
    - intros code e e₁ code' e' e₂ first second (? & ? & ?)%(identical_binds _ _ _ _ _ _ left first)
        (? & ? & ?)%(identical_binds _ _ _ _ _ _ right second).
      econstructor; eassumption.
  Qed.

  (** * The closure that a call makes in one step *)

  (** The bindings outside a function, or a delay, from those inside it. *)
  Definition unpushed (takes : bool) (e : bindings) : bindings :=
    if takes then fun i => e (i + 1)%N else e.

  Definition given (P : choices) (argument : option value) (body : term) (e : bindings) : Prop :=
    forall v, argument = Some v -> In 0%N (free body) -> both (denotes P) (Some v) (e 0%N).

  Lemma body_binds P code e argument body inner e' : body_of code e argument = Some (body, inner) ->
    binds P (free body) inner e'
    <-> binds P (free code) e (unpushed (is_some argument) e') /\ given P argument body e'.
  Proof.
    destruct code, argument as [v|]; intros [= <- <-]; [|now intuition easy]. cbn. split.
    - intros all. split; [intros i uses%in_outside%all | intros ? [= <-] uses%all];
        rewrite lookup_extend in uses; [|assumption].
      destruct (N.eqb_spec (i + 1) 0); [lia | now rewrite N.add_sub in uses].
    - intros [all first] i uses. rewrite lookup_extend. destruct (N.eqb_spec i 0) as [->|]; [auto|].
      replace i with (i - 1 + 1)%N in uses |- * at 2 by lia. now apply all, in_outside.
  Qed.

  Lemma entered_body f argument s code e x body inner outer :
    entered (f, argument) s -> closure f code e -> body_of code outer x = Some (body, inner) ->
    is_some argument = is_some x
    /\ exists inner', body_of code e argument = Some (body, inner') /\ s = Compute body inner' [].
  Proof.
    inversion 1 as [? ? ? calls|]; subst; intros closed; [invert calls|]; one_cell.
    match goal with E : body_of ?code _ _ = _ |- _ =>
      destruct code, argument; invert E; destruct x; intros [= <- <-]; cbn; eauto end.
  Qed.

  (** A class for the parameter, whichever of the two bodies use it. *)
  Lemma parameter_class ρ x y body body' e₁ e₂ :
    both (all_alike ρ) x y -> given (leading ρ) x body e₁ -> given (trailing ρ) y body' e₂ ->
    exists c, forall ρ' σ argument,
      argument = None \/ argument = Some (Symbol σ) -> is_some argument = is_some x ->
      given (leading (set ρ' σ c)) argument body e₁
        /\ given (trailing (set ρ' σ c)) argument body' e₂.
  Proof.
    intros [|v w all] first second; [exists (only callable); now intros ? ? ? [-> | ->]|].
    specialize (first v eq_refl). specialize (second w eq_refl).
    exists (only match (if in_dec N.eq_dec 0%N (free body') then e₂ else e₁) 0%N with
                 | Some v => v
                 | None => callable
                 end).
    intros ρ' σ argument [-> | ->] [=].
    split; intros ? [= <-] uses; destruct (in_dec _ _ _) as [other|];
      try contradiction; try specialize (first uses); try specialize (second other);
      [invert first; invert second | invert first | invert second];
      constructor; apply symbol_set; try apply alike_below; auto using alike_refl. reflexivity.
  Qed.

  Lemma made_alike ρ a b f g x y code e e₁ code' e' e₂ :
    a ↦ MadeBy (f, x) -> b ↦ MadeBy (g, y) -> all_shown ρ f g -> both (all_alike ρ) x y ->
    closure (Stored a) code e -> closure (Stored b) code' e' ->
    binds (leading ρ) (free code) e e₁ -> binds (trailing ρ) (free code') e' e₂ ->
    alike (close code e₁) (close code' e₂) /\ shown code e₁ code' e₂.
  Proof.
    intros made made' callees arguments closed closed'.
    inversion closed as [| |? f' x' outer ? ? ? found callee calls abstraction];
      [congruence | subst].
    inversion closed' as [| |? g' y' outer' ? ? ? found' callee' calls' abstraction'];
      [congruence | subst].
    rewrite made in found. rewrite made' in found'. invert found. invert found'.
    intros [bound first]%(body_binds _ _ _ _ _ _ _ calls)
      [bound' second]%(body_binds _ _ _ _ _ _ _ calls').
    destruct (parameter_class _ _ _ _ _ _ _ arguments first second) as [c parameter].
    destruct (callees _ _ _ _ _ _ callee callee' bound bound')
      as [ρ' Γ h h' ? ? valid [σ argument s t (? & ? & ?) kind left right rest] own others ? ?].
    destruct (entered_body _ _ _ _ _ _ _ _ _ left own calls) as (takes & inner & enters & ->),
      (entered_body _ _ _ _ _ _ _ _ _ right others calls') as (takes' & inner' & enters' & ->).
    destruct (parameter ρ' _ _ kind takes). apply closure_age in own, others.
    assert (binds (leading (set ρ' σ c)) (free code) inner e₁).
    { apply (body_binds _ _ _ _ _ _ _ enters). rewrite takes. split; [|assumption].
      eapply binds_kept; [apply through_kept, set_before | eassumption | lia]. }
    assert (binds (trailing (set ρ' σ c)) (free code') inner' e₂).
    { apply (body_binds _ _ _ _ _ _ _ enters'). rewrite takes'. split; [|assumption].
      eapply binds_kept; [apply through_kept, set_before | eassumption | lia]. }
    apply closing_coded in rest as (p & q & ?%closure_plain & ?%closure_plain & related); trivial.
    apply (coded_alike (set ρ' σ c)) in related as [values codes]; [|now apply instance_set].
    split; [apply values | eapply codes]; eauto.
  Qed.

  (** * All values *)

  Lemma each_alike ρ vs ws : Forall2 (all_alike ρ) vs ws -> forall xs ys,
    Forall2 (denotes (leading ρ)) vs xs -> Forall2 (denotes (trailing ρ)) ws ys ->
      Forall2 alike xs ys.
  Proof. induction 1; intros xs ys first second; invert first; invert second; auto. Qed.

  Lemma valued_shown ρ v : forall Γ w,
    valued lead Γ v w -> instance ρ Γ -> all_alike ρ v w /\ all_shown ρ v w.
  Proof.
    induction v as [v IH] using age_induction. intros Γ w related%has_origin valid.
    assert (each : forall older vs ws, extends Γ older -> Forall2 (valued lead older) vs ws ->
      (latest age vs < age v)%positive -> Forall2 (all_alike ρ) vs ws).
    { intros older vs ws ? all ?. apply (Forall2_weaken _ _ _ _ all).
      intros x y ?%(latest_in age) ?.
      eapply IH; eauto using instance_older. lia. }
    destruct related as [v atom | older a b tag vs ws ? left right
      | older a b f forced vs ws ? left right
      | a b ? ? ? ? left _ | older a b f g x y ? left right ? arguments | ];
        [| | | | |eauto using coded_alike].
    1: split; [intros x y ?; now apply instances_alike | intros code e e₁ code' e' e₂ E;
      now invert E].
    1-3: split; [intros x y | intros code e e₁ code' e' e₂ ?; one_cell].
    - intros (xs & -> & ?)%(tagged_denotes _ _ _ _ _ left) (ys & ->
        & ?)%(tagged_denotes _ _ _ _ _ right).
      apply store_ordered in left. eauto using alike_tuples, each_alike.
    - intros (xs & -> & ?)%(partial_denotes _ _ _ _ _ _ left) (ys & ->
        & ?)%(partial_denotes _ _ _ _ _ _ right).
      apply store_ordered in left. eauto using alike_builtins, each_alike.
    - intros []%(paired_denotes _ _ _ _ _ left).
    - pose proof (store_ordered _ _ left) as younger.
      apply (instance_older _ _ _ older) in valid; [|assumption].
      assert (all_shown ρ f g /\ both (all_alike ρ) x y) as [callees given].
      { destruct arguments; cbn in younger; repeat constructor; eapply IH; try eassumption; cbn;
          lia. }
      pose proof (fun code e e₁ code' e' e₂ =>
        made_alike ρ a b f g x y code e e₁ code' e' e₂ left right callees given) as made.
      split; [intros p q first second; invert first; invert second; one_cell | intros ? **];
        eapply made; eassumption.
  Qed.

  Theorem values_alike ρ Γ v w : valued lead Γ v w -> instance ρ Γ -> all_alike ρ v w.
  Proof. intros. eapply valued_shown; eassumption. Qed.
End RelatedValues.
