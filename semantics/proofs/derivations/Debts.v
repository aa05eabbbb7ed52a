(** If a side owes a builtin that fails, that side fails too, and logs nothing first. *)

From Assay Require Export Inversion.

Section Debts.
  Context {store : Store} {setting : Setting} {world : World}
    (allowed : list rule) (begun : lemma -> Prop).
  Hypothesis store_ordered : ordered store.
  Hypothesis conditions : plain setting world.
  Hypothesis all_proved : forall l, begun l -> proved allowed begun l.

  Variables (debtor : side) (owed : positive).

  (** The symbol that is owed stands for no constant, which no payment can match. *)
  Record bankrupt (ρ : valuation) (Γ : context) : Prop := {
    is_owed : In (debtor, owed) (debts Γ);
    is_older : (owed <= latest id (known Γ))%positive;
    is_no_constant : as_constant (ρ owed) = None;
    is_known : knows True ρ (known Γ) }.

  Definition doomed (g : goal) : Prop :=
    match g with
    | Runs Γ s t => forall ρ a, bankrupt ρ Γ -> means ρ (of_side debtor s t) a -> a ≽ Fail
    | _ => True
    end.

  Lemma bankrupt_fresh σ ρ ρ' Γ : same_before σ ρ ρ' -> (latest id (known Γ) < σ)%positive ->
    bankrupt ρ Γ -> bankrupt ρ' Γ.
  Proof. intros same ? []. split; eauto using knows_fresh. rewrite <- same by lia. assumption. Qed.

  Lemma bankrupt_learn ρ Γ a f :
    bankrupt ρ Γ -> a ↦ Learnt f -> is_true True ρ f -> bankrupt ρ (learn a Γ).
  Proof.
    intros [] ? ?. split; cbn [learn known debts]; eauto using knows_more.
    unfold latest in *. cbn. lia.
  Qed.

  Lemma must_be_movable ρ Γ o p :
    bankrupt ρ Γ -> may_step Γ o p = true -> movable (of_side debtor o p) = true.
  Proof.
    intros [owing _ _ _]. unfold may_step. destruct (debts Γ); [contradiction|].
    intros []%andb_prop. now destruct debtor.
  Qed.

  (** It is enough that the side fails whatever the operation gives. *)
  Lemma fails_after σ ρ o E a : movable o = true -> (latest frame_age E < σ)%positive ->
    within ρ E (perform ρ o) a ->
    (forall v b, (is_first_order o = true -> outcome ρ o = Some v) ->
      means (set ρ σ v) (Return (Symbol σ) E) b -> b ≽ Fail) ->
    a ≽ Fail.
  Proof.
    intros moves ? (K & steps & rest)%within_then later. etransitivity; [exact steps|].
    assert (after : forall v, (is_first_order o = true -> outcome ρ o = Some v) -> K v ≽ Fail).
    { intros v ?. apply (later v); [assumption|]. cbn. rewrite value_of_symbol, set_here.
      eauto using within_fresh, set_before. }
    destruct (is_silent o) eqn:silent.
    - rewrite (silent_perform _ _ silent). destruct (outcome ρ o); [|apply fail_then].
      etransitivity; [apply give_then | auto].
    - unfold movable in moves. rewrite silent in moves.
      apply fails_anyway; [now apply (outcome_only conditions)|].
      intros v. apply after. intros ?%first_order_silent. congruence.
  Qed.

  Lemma doomed_on d Γ s t : doomed (on d Γ s t) <-> forall ρ a, bankrupt ρ Γ ->
    means ρ (if (match d, debtor with Before, Before | After, After => true | _, _ => false end)
             then s else t) a ->
    a ≽ Fail.
  Proof. now destruct d; cbn; destruct debtor. Qed.

  Ltac older := unfold fresh; cbn [goal_age state_age on oriented of_side]; lia.

  Lemma congruence_doomed g premises : congruence begun g premises ->
    (forall p, In p premises -> derivable allowed begun p) ->
    (forall p, In p premises -> doomed p) -> doomed g.
  Proof.
    intros [Γ s s' t t' ? ? | | ? ? ? paid_up | Γ o p E F relating fact ? σ stepping related learnt
           | Γ m v n w E F stepping | | | | | d | | |] derived IH;
      try exact I; try (now destruct d); intros ρ a broke inside.
    - apply (IH _ (in_eq _ _) ρ a broke). destruct debtor; eauto using run_meaning.
    - now destruct debtor.
    - destruct broke as [owing]. now rewrite paid_up in owing.
    - eapply operands_outcome in related as [kind same]; eauto using in_or_app.
      apply (fails_after σ ρ (of_side debtor o p) (of_side debtor E F));
        [eauto using must_be_movable | subst σ g0; destruct debtor; older | now destruct debtor |].
      intros v b gives later. apply (IH _ (in_elt _ _ _) (set ρ σ v)); [|now destruct debtor].
      eapply bankrupt_learn;
        [eapply bankrupt_fresh; [apply set_before | subst σ g0; older | assumption]
        | eassumption |].
      intros q did first_order. left. rewrite set_here.
      rewrite <- (outcome_fresh store_ordered σ ρ)
        by (apply set_before || (subst σ g0; destruct did as [<-|[<-|[]]]; older)).
      assert (is_first_order o = true) by (destruct did as [<-|[<-|[]]]; congruence).
      rewrite <- gives by (destruct debtor; cbn; congruence).
      destruct did as [<-|[<-|[]]], debtor; cbn [of_side]; auto.
      symmetry. auto.
    - assert (unseen : observing = Outcome).
      { apply (outcome_only conditions).
        apply (must_be_movable _ _ _ _ broke) in stepping. now destruct debtor. }
      assert (traced : forall m v E, within ρ E (perform ρ (Saturated trace [m; v])) a ->
        a ≽ Fail \/ means ρ (Return v E) a).
      { intros m' v' E'. cbn [perform map]. rewrite run_trace.
        destruct (as_constant _) as [[]|]; eauto using within_fail.
        intros logs. right. apply (within_steps _ _ _ _ _ logs). exact (log_unseen _ _ unseen). }
      specialize (IH _ (in_cons _ _ _ (in_eq _ _)) ρ a broke).
      destruct debtor; apply traced in inside as [|]; auto.
  Qed.

  Lemma eq_forms v w : v = w -> same_form eq v w.
  Proof. intros <-. destruct v; constructor; trivial. induction fields; auto. Qed.

  Lemma cases_doomed Γ Δ s t s' t' τ shapes cases ρ :
    known Δ = known Γ -> inspects Δ s t τ shapes -> under_each Γ s' t' τ shapes cases ->
    (forall p, In p cases -> doomed p) ->
    (state_age (of_side debtor s' t') < fresh (Runs Δ s t))%positive ->
    forall a, bankrupt ρ Γ -> means ρ (of_side debtor s' t') a -> a ≽ Fail.
  Proof.
    intros facts [? covered]%(invert_inspects conditions eq) each IH ? a broke inside;
      auto using eq_forms.
    destruct (covered (ρ τ) _ eq_refl) as
      (shape & x & y & ? & ? & (fact & ? & case%IH)%(case_for _ _ _ _ _ _ _ each) & _ & _ & fit).
    pose proof (with_parts_before (fresh (Runs Δ s t)) ρ x y) as same.
    apply (case (with_parts (fresh (Runs Δ s t)) ρ x y)); [|eauto using means_fresh].
    eapply bankrupt_learn;
      [eapply bankrupt_fresh; [exact same | rewrite <- facts; older | assumption] | eassumption |].
    cbn [is_true]. rewrite <- same by assumption. apply fit.
  Qed.

  Theorem debtor_fails g : derivable allowed begun g -> doomed g.
  Proof.
    induction 1 as [r g premises _ applies derived IH]. revert derived IH.
    apply (primitive_cases _ store_ordered conditions) in applies
      as [? | [[d Γ o E next u steps] | [[Γ c c' E F ? σ stepping]
        | [[d Γ o E u fact ? σ moving learnt] | [shares | splits]]]]];
      intros derived IH.
    - eauto using congruence_doomed.
    - specialize (IH _ (in_eq _ _)). rewrite doomed_on in *. intros ρ a broke inside.
      apply (IH ρ a broke).
      destruct d, debtor; trivial; exact (steps _ _ _ (is_known _ _ broke) inside).
    - intros ρ a broke inside. subst σ.
      apply (fails_after (fresh g0) ρ (of_side debtor (Call c) (Call c')) (of_side debtor E F));
        [eauto using must_be_movable | subst g0; destruct debtor; older | now destruct debtor |].
      intros v b _ later.
      apply (IH _ (in_cons _ _ _ (in_eq _ _)) (set ρ (fresh g0) v)); [|now destruct debtor].
      eapply bankrupt_fresh; [apply set_before | subst g0; older | assumption].
    - unfold may_move in moving. rewrite (first_order_motion _ _ conditions) in moving.
      assert (ages : (latest id (known Γ) < σ /\ operation_age o < σ
                      /\ latest frame_age E < σ /\ state_age u < σ)%positive)
        by (subst σ g0; destruct d; older).
      destruct ages as (? & ? & ? & ?). clearbody σ. subst g0.
      specialize (IH _ (in_eq _ _)). rewrite doomed_on in *. intros ρ a broke inside.
      assert (still : forall v, outcome ρ o = Some v \/ outcome ρ o = None ->
        bankrupt (set ρ σ v) (learn fact (owing ((other d, σ) :: debts Γ) Γ))).
      { intros v gives. eapply bankrupt_learn; [|eassumption|].
        - apply (bankrupt_fresh σ ρ _ _ (set_before _ _ v)) in broke as []; [|assumption].
          split; cbn; auto.
        - destruct d; intros q [<-|[]] _; rewrite set_here, <- (outcome_fresh store_ordered σ ρ)
            by auto using set_before; tauto. }
      destruct (match d with Before => _ | After => _ end).
      + apply (fails_after σ ρ o E); eauto. unfold movable. now rewrite first_order_silent.
      + destruct (outcome ρ o) as [v|] eqn:?; [apply (IH (set ρ σ v)) | apply (IH (set ρ σ junk))];
          eauto using means_fresh, set_before.
    - eapply invert_share in shares
        as (d & Γ & o & E & u & σ & Δ & -> & premise%IH & facts & owing & first_order & gives);
        eauto.
      rewrite doomed_on in *. intros ρ a broke inside.
      assert (still : is_entry d σ (debtor, owed) = false -> bankrupt ρ Δ).
      { intros unpaid. destruct broke. split; rewrite ?facts, ?owing; trivial.
        apply filter_In. now rewrite unpaid. }
      destruct (match d with Before => _ | After => _ end) eqn:own.
      + cbn [means] in inside. rewrite silent_perform in inside by now apply first_order_silent.
        destruct (gives _ _ (is_known _ _ broke)) as [result | [_ result]];
          rewrite result in inside; [|eauto using within_fail].
        apply (premise ρ); [apply still | cbn; now rewrite value_of_symbol].
        apply first_order_constant in result as [c result]; [|assumption].
        apply is_no_constant in broke.
        destruct (Pos.eqb_spec σ owed) as [->|different%Pos.eqb_neq];
          [now rewrite result in broke | now destruct d, debtor].
      + apply (premise ρ); [apply still; now destruct d, debtor | assumption].
    - destruct splits as [Γ s t τ shapes cases inspecting each
                         | Γ s t s' t' E F τ shapes cases σ left right unobserved _ _];
        intros ρ a broke inside.
      + eapply cases_doomed; eauto. destruct debtor; older.
      + assert (unseen : observing = Outcome).
        { apply (outcome_only conditions). apply is_owed in broke. now destruct (debts Γ). }
        assert (cut : decomposes (of_side debtor s t) (of_side debtor s' t') (of_side debtor E F))
          by now destruct debtor.
        eapply decomposes_meaning in cut as [[_ ?] (x & _ & (K & steps & rest)%within_then)];
          [|eassumption].
        etransitivity; [exact steps|]. apply (fails_anyway _ _ unseen). intros v.
        apply (IH _ (in_elt _ _ _) (set ρ (fresh (Runs Γ s t)) v)).
        * eapply bankrupt_fresh; [apply set_before | older | assumption].
        * specialize (rest v).
          apply (within_fresh store_ordered _ _ _ (set_before ρ (fresh (Runs Γ s t)) v)) in rest;
            [|destruct debtor; cbn [of_side] in *; older].
          subst σ. destruct debtor; cbn [of_side means]; now rewrite value_of_symbol, set_here.
  Qed.
End Debts.
