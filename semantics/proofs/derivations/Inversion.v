(** How a goal can have been derived, when no type is trusted. *)

From Assay Require Export OneSided Translation.

Definition of_side {A} (d : side) (before after : A) : A :=
  match d with Before => before | After => after end.

Definition is_waiting (s : state) : bool := match s with Waiting _ _ => true | _ => false end.

Section Inversion.
  Context {store : Store} {setting : Setting} {world : World}
    (allowed : list rule) (begun : lemma -> Prop).
  Hypothesis store_ordered : ordered store.
  Hypothesis conditions : plain setting world.
  Hypothesis all_proved : forall l, begun l -> proved allowed begun l.

  Notation derivable := (derivable allowed begun).
  Notation all_derivable premises := (forall p, In p premises -> derivable p).

  (** The five one-sided primitives are alike from here on. *)
  Lemma primitive_cases r g premises : primitive begun r g premises ->
    congruence begun g premises \/ local g premises \/ thunk_rule g premises
    \/ reorder_rule g premises \/ share_rule g premises \/ split_rule g premises.
  Proof.
    assert (~ absurd_rule g premises) by (intros []; eapply untyped; eassumption).
    destruct r; cbn; try tauto; right; left;
      [apply beta_local | apply select_local | apply fold_local | apply rewrite_local
        | apply drop_trace_local]; assumption.
  Qed.

  Lemma only_congruence r g premises : primitive begun r g premises ->
    match g with Runs _ s t => is_waiting s || is_waiting t | _ => false end = false ->
    congruence begun g premises.
  Proof.
    assert (waits : forall Γ s t τ shapes,
      inspects Γ s t τ shapes -> is_waiting s || is_waiting t = true)
      by (intros * [[] ? ? E]; cbn in E; subst; cbn; auto using orb_true_r).
    intros [|[[]|[[]|[[]|[[]|[]]]]]]%primitive_cases; trivial; try destruct d; cbn;
      rewrite ?orb_true_r; try discriminate; erewrite waits by eassumption; discriminate.
  Qed.

  Lemma pairwise_derivable Γ vs :
    forall ws, length vs = length ws -> all_derivable (pairwise Γ vs ws) ->
    Forall2 (fun v w => derivable (Values Γ v w)) vs ws.
  Proof. induction vs as [|v vs IH]; intros [|w ws] [=] all; constructor; cbn in all; auto. Qed.

  Inductive value_derivation (Γ : facts) (v w : value) : Prop :=
  | from_same : v = w -> is_atom v = true -> value_derivation Γ v w
  | from_parts older premises :
      extends Γ older -> by_parts older v w premises -> all_derivable premises ->
      value_derivation Γ v w
  | from_bodies older f g premise :
      extends Γ older -> by_bodies older f g premise -> derivable premise ->
      all_identical [f; g] [v; w] -> value_derivation Γ v w.

  Lemma all_identical_refl vs : all_identical vs vs.
  Proof. induction vs; repeat constructor; assumption. Qed.

  Definition origin (g : goal) : Prop :=
    match g with
    | Runs _ _ _ => True
    | Values Γ v w => value_derivation Γ v w
    | Calls Γ c d =>
        exists older c' d' premise,
          extends Γ older /\ by_calls older c' d' premise /\ derivable premise
          /\ all_identical (parts_of_call c') (parts_of_call c)
          /\ all_identical (parts_of_call d') (parts_of_call d)
    end.

  (** A citation is replaced by the proof of what it cites. *)
  Lemma has_origin g : derivable g -> origin g.
  Proof.
    assert (main : forall g premises,
      congruence begun g premises -> all_derivable premises -> origin g).
    { assert (forall Γ, extends Γ Γ) by now exists [].
      intros h premises [] rest; try exact I; cbn [origin];
        try (exfalso; eapply untyped; eassumption);
        try match goal with cited : begun _ |- _ =>
          apply all_proved in cited as (? & justified & ?); invert justified
        end;
        eauto 12 using value_derivation, all_identical_refl, in_eq. }
    intros [r [] premises _ applies rest]; [exact I | ..]; eauto using only_congruence.
  Qed.

  (** * Operands *)

  Lemma entered_compound f x s : entered (f, x) s -> is_atom f = false.
  Proof. intros E. invert E; trivial. invert H. now invert H2. Qed.

  Lemma identical_compound v w : identical v w -> is_atom v = false -> is_atom w = false.
  Proof. now intros [|? ? ? ? ? _ []]. Qed.

  (** Related values are the same constant, or neither is one, whichever side's symbols are
      meant. *)
  Lemma derivable_constants Γ v w ρ :
    derivable (Values Γ v w) -> as_constant (value_of ρ v) = as_constant (value_of ρ w).
  Proof.
    assert (compound : forall v, is_atom v = false -> as_constant (value_of ρ v) = None)
      by (intros x; generalize (compound_no_constant ρ x); now destruct x).
    intros [-> _ | ? ? _ [] _
           | ? f g ? _ [? ? ? _ ?%entered_compound ?%entered_compound] _ same]%has_origin;
      trivial; rewrite !compound; trivial;
      repeat match goal with E : all_identical (_ :: _) _ |- _ => invert E end;
      eauto using identical_compound.
  Qed.

  Lemma operands_outcome Γ o p premises : operands Γ o p premises -> all_derivable premises ->
    is_first_order o = is_first_order p
    /\ (is_first_order o = true -> forall ρ, outcome ρ o = outcome ρ p).
  Proof.
    intros [|b vs ws lengths|] rest; split; trivial; try discriminate. intros ? ρ.
    apply first_order_outcome; [assumption|].
    apply pairwise_derivable in rest; [|assumption]. clear H lengths.
    induction rest; eauto using derivable_constants.
  Qed.

  (** Share takes the result of a builtin that has been run on the same constants. *)
  Lemma invert_share g premises : share_rule g premises -> all_derivable premises ->
    exists d Γ o E u σ Δ,
      g = on d Γ (Waiting o E) u /\ In (on d Δ (Return (Symbol σ) E) u) premises
      /\ known Δ = known Γ /\ debts Δ = debts (paid d σ Γ) /\ is_first_order o = true
      /\ forall failure ρ, knows failure ρ (known Γ) ->
           outcome ρ o = Some (ρ σ) \/ failure /\ outcome ρ o = None.
  Proof.
    assert (motion : forall o, may_move o = true -> is_first_order o = true)
      by (unfold may_move; now rewrite (first_order_motion _ _ conditions)).
    assert (recall : forall d own others σ a Γ p failure ρ,
      a ↦ Learnt (oriented d Done own others σ) -> In a Γ ->
      own = Some p \/ others = Some p -> is_first_order p = true -> knows failure ρ Γ ->
      outcome ρ p = Some (ρ σ) \/ failure /\ outcome ρ p = None).
    { intros * found ? did ? facts. apply facts in found; [|assumption].
      destruct d, did; subst; apply found; trivial; apply in_or_app; cbn; auto. }
    intros [d Γ o E u a own others σ ?%motion ? ? repeated
           | d Γ o E u newer a older own others σ Δ ?%motion position ? _ repeated taken
           | d Γ o E u newer a older own p σ Δ relating ?%motion position ? taken related] rest;
      [exists d, Γ, o, E, u, σ, (paid d σ Γ) | exists d, Γ, o, E, u, σ, (paid d σ Δ) ..];
      try (assert (In a (known Γ)) by (rewrite position; apply in_elt));
      repeat split; auto using in_eq, in_elt; try (now destruct taken).
    all: intros failure ρ facts.
    1, 2: destruct repeated; eauto.
    assert (is_first_order p = true /\ outcome ρ o = outcome ρ p) as [? ->]; [|eauto].
    destruct d; apply operands_outcome in related as [kind same]; auto using in_or_app;
      split; try congruence; [|symmetry]; apply same; congruence.
  Qed.

  (** * Split *)

  Lemma invert_inspects (R : val -> val -> Prop) Γ s t τ shapes :
    (forall c, R (Con c) (Con c)) -> (forall v w, R v w -> same_form R v w) ->
    inspects Γ s t τ shapes ->
    (τ < fresh (Runs Γ s t))%positive /\ exhaustive R (fresh (Runs Γ s t)) shapes.
  Proof.
    intros constants forms [d o k waiting inspecting cases]. split.
    - assert (τ <= operation_age o)%positive.
      { destruct o as [|b vs|]; cbn in *; try discriminate; [|injection inspecting as ->; cbn; lia].
        destruct (inspection b) as [[]|]; [|discriminate].
        now apply nth_error_In, (latest_in age) in inspecting. }
      unfold fresh. destruct d; cbn in waiting; subst; cbn; lia.
    - destruct cases; unfold believed, is_assumed, is_checked;
        rewrite (nothing_trusted _ _ conditions);
        [now apply case_cases | now apply type_cases].
  Qed.

  Lemma case_for Γ s t τ shapes cases shape : under_each Γ s t τ shapes cases -> In shape shapes ->
    exists a, a ↦ Learnt (Is τ shape) /\ In (Runs (learn a Γ) s t) cases.
  Proof. induction 1 as [|? ? ? ? ? _ IH]; cbn; [easy | intros [<-|(? & ? & ?)%IH]; eauto]. Qed.

  Lemma decomposes_meaning ρ s inner E a : decomposes s inner E -> means ρ s a ->
    (state_age inner <= state_age s /\ latest frame_age E <= state_age s)%positive
    /\ exists x, means ρ inner x /\ within ρ E x a.
  Proof.
    intros [whole|o k outer]; cbn [means state_age]; rewrite ?latest_app; intros inside;
      (split; [cbn; lia|]).
    - exists a. now cbn.
    - revert inside. generalize (perform ρ o). induction k as [|f k IH]; cbn; intros x.
      + now exists x.
      + intros (F & ? & (y & ? & ?)%IH). eauto 6.
  Qed.
End Inversion.
