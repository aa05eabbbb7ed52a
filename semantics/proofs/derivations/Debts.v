(** A side that owes something pays for it, or fails and logs nothing first.

    The other side may never have returned from what is owed, so the proof runs the debtor alone. A
    symbol from since the debt stands for one value, which the debtor's own operation decides. That
    is why the debtor must not take such a symbol out of turn: nothing says that two operations
    which are related to the other side's, under facts that may be false, give values of one
    form. *)

From Assay Require Export Deduction.

Section Debts.
  Context {premises : Premises}.

  (** What an operation that only the other side has done may be taken to give. *)
  Definition expected (ρ : valuation) (o : operation) : class :=
    only match outcome ρ o with Some v => v | None => callable end.

  Lemma expected_true d ρ σ p : (operation_age p < σ)%positive ->
    is_true True (set ρ σ (expected ρ p)) (oriented d Done None (Some p) σ).
  Proof.
    intros ?. apply done_true. intros o [[=] | [= <-]] _.
    rewrite set_here, <- (outcome_same σ ρ) by auto using set_before. cbn [expected only example].
    destruct (outcome ρ p) eqn:E; [rewrite (outcome_form _ _ _ E)|]; auto.
  Qed.

  Section Debtor.
    (** The debtor's values are those that [Q] relates to a symbol's class. It owes [owed], whose
        fact is the newest of [base]; before that, the symbols stood for [ρ₀]. *)
    Variables (debtor : side) (Q : val -> val -> Prop) (n : nat) (Paid : Prop)
      (owed : positive) (base : facts) (ρ₀ : valuation).

    Notation P := (through (below Q)).

    Definition settled (ρ : valuation) (o : operation) (c : class) : Prop :=
      forall x log v, performs (P ρ) o x -> runs n x log (Some v) -> below Q c v.

    Hypothesis keeps : keeps_form Q.
    Hypothesis reflexive : forall v, Q v v.
    Hypothesis forms_suffice : observing = Exact -> forall v w, form v = form w -> Q v w.
    Hypothesis results_agree : forall ρ o x log v,
      movable o = true -> performs (P ρ) o x -> runs n x log (Some v) -> exists c, settled ρ o c.
    Hypothesis older_results : forall ρ a older own others σ o x log v,
      same_before owed ρ₀ ρ -> extends base (a :: older) ->
      a ↦ Learnt (oriented debtor Done own others σ) -> movable o = true ->
      justified debtor older own others o -> performs (P ρ) o x -> runs n x log (Some v) ->
      Paid \/ σ <> owed /\ below Q (ρ σ) v.

    Let view := below_view Q keeps.

    Lemma stands_for v : below Q (only v) v.
    Proof. now intros w <-. Qed.

    Definition doomed (a : action) : Prop :=
      match observing with
      | Exact => Paid \/ ends a [] None
      | Outcome => forall log r, runs n a log r -> Paid
      end.

    Lemma paid_doomed a : Paid -> doomed a.
    Proof. unfold doomed. destruct observing; auto. Qed.

    Lemma failed_doomed a : a ⊳ Fail -> doomed a.
    Proof.
      intros [forth back]. unfold doomed. destruct observing eqn:E.
      - right. apply back. exists 0. now constructor.
      - intros log r ran%forth. invert ran. congruence.
    Qed.

    (** It is enough that the side is doomed whatever [x] gives. *)
    Lemma doomed_after choices k x a : within choices k x a -> quiet x ->
      (forall log v b, runs n x log (Some v) -> within choices k (Give v) b -> doomed b) ->
        doomed a.
    Proof.
      intros (K & [forth back fails] & rest)%within_sequel silent later. unfold doomed in *.
      destruct observing eqn:E.
      - destruct silent as [|[[v|] ->]];
          [congruence | |right; apply fails; exists 0; now constructor].
        destruct (later [] v _ (runs_give _ _) (rest v)); [now left | right].
        apply (back [] v []); [exists 0; constructor | assumption].
      - intros log r [[_ ran] | (v & early & late & _ & ? & ?)]%forth; [|eauto].
        now apply outcome_unlogged in ran.
    Qed.

    Definition recent (ρ : valuation) (Γ : facts) : Prop :=
      forall a older own others σ,
        extends Γ (a :: older) -> a ↦ Learnt (oriented debtor Done own others σ) ->
        extends base (a :: older)
        \/ (owed < σ)%positive /\ forall o, own = Some o -> settled ρ o (ρ σ).

    Record indebted (ρ : valuation) (Γ : context) : Prop := {
      is_owed : In (debtor, owed) (debts Γ);
      is_older : (owed <= latest id (known Γ))%positive;
      is_unchanged : same_before owed ρ₀ ρ;
      is_known : knows True ρ (known Γ);
      is_recent : recent ρ (known Γ) }.

    Lemma settled_same σ ρ ρ' o c :
      same_before σ ρ ρ' -> (operation_age o < σ)%positive -> settled ρ o c -> settled ρ' o c.
    Proof.
      intros same%same_before_sym ? all x log v does. apply all.
      eapply performs_kept; eauto using through_kept.
    Qed.

    Lemma indebted_same σ ρ ρ' Γ :
      same_before σ ρ ρ' -> (latest id (known Γ) < σ)%positive -> indebted ρ Γ -> indebted ρ' Γ.
    Proof.
      intros same ? [? ? ? ? all]. split; eauto using knows_same.
      - eapply same_before_trans; eauto. lia.
      - intros a older own others τ position found.
        destruct (all _ _ _ _ _ position found) as [|[? own_settled]]; [now left | right].
        apply extends_in, (latest_in id) in position. unfold id at 1 in position.
        apply done_age in found as [? young]. split; [assumption|]. intros o did.
        specialize (young o (or_introl did)). rewrite <- same by lia.
        eapply settled_same; eauto. lia.
    Qed.

    Lemma indebted_learn ρ Γ a f : indebted ρ Γ -> a ↦ Learnt f -> is_true True ρ f ->
      (forall own others σ, a ↦ Learnt (oriented debtor Done own others σ) ->
         (owed < σ)%positive /\ forall o, own = Some o -> settled ρ o (ρ σ)) ->
      indebted ρ (learn a Γ).
    Proof.
      intros [] ? ? ?. split; cbn [learn known debts]; eauto using knows_more.
      - unfold latest in *. cbn. lia.
      - intros b older own others σ [[<- _]|]%extends_cons ?; eauto.
    Qed.

    Lemma indebted_owing ρ Γ debt : indebted ρ Γ -> indebted ρ (owing (debt :: debts Γ) Γ).
    Proof. intros []. split; cbn; auto. Qed.

    Lemma indebted_pays ρ Γ Δ d σ :
      indebted ρ Γ -> pays d σ Γ Δ -> (debtor, owed) <> (d, σ) -> indebted ρ Δ.
    Proof. intros [] [same ?] ?. split; rewrite ?same; auto. Qed.

    (** The debtor has done [o], and the other side [others]. *)
    Lemma indebted_done ρ Γ a o others σ x log v :
      indebted ρ Γ -> (latest id (known Γ) < σ)%positive -> (operation_age o < σ)%positive ->
      a ↦ Learnt (oriented debtor Done (Some o) others σ) ->
      (forall p, others = Some p -> paired debtor (known Γ) o p) ->
      movable o = true -> performs (P ρ) o x -> runs n x log (Some v) ->
      exists c, below Q c v /\ indebted (set ρ σ c) (learn a Γ).
    Proof.
      intros owes ? ? found related moving does ran.
      destruct (results_agree _ _ _ _ _ moving does ran) as [c all]. exists c. split; [eauto|].
      eapply indebted_learn; [eauto using indebted_same, set_before | eassumption | |].
      - assert (explains True (set ρ σ c) σ o).
        { intros silent. left. rewrite set_here, <- (outcome_same σ ρ) by auto using set_before.
          rewrite (silent_runs _ _ _ _ _ _ _ view does ran silent). cbn. f_equal.
          eapply view; eauto. }
        apply done_true. intros p [[= <-] | pair%related];
          [|apply (paired_explains _ _ _ _ _ _ _ pair)]; assumption.
      - intros own others' τ (<- & _ & <-)%(done_once _ _ _ _ _ _ _ _ found).
        apply is_older in owes. split; [lia|]. intros ? [= <-]. rewrite set_here.
        eauto using settled_same, set_before.
    Qed.

    Lemma must_be_movable ρ Γ o p : indebted ρ Γ -> may_step Γ o p = true -> movable o = true.
    Proof.
      intros owes%is_owed. unfold may_step. destruct (debts Γ); [contradiction|].
      now intros []%andb_prop.
    Qed.

    Lemma reuse_result ρ Γ o σ x log v :
      indebted ρ Γ -> reuses debtor Γ o σ -> performs (P ρ) o x -> runs n x log (Some v) ->
      Paid \/ σ <> owed /\ below Q (ρ σ) v.
    Proof.
      intros [owes _ ? facts all] [a older own others moving position found reason turn] does ran.
      destruct (all _ _ _ _ _ position found) as [|[later own_settled]]; [eauto|].
      right. split; [lia|]. destruct turn as [repeated|timely]; [eapply own_settled; eassumption|].
      assert (kind : observing = Exact \/ is_first_order o = true).
      { unfold out_of_turn in timely. replace (owes_older debtor σ Γ) with true in timely.
        - unfold only_outcome in timely. rewrite same_observation in timely.
          destruct observing, (is_first_order o); auto.
        - symmetry. apply existsb_exists. exists (debtor, owed). split; [assumption|].
          apply Pos.ltb_lt in later. now destruct debtor. }
      assert (silent : is_silent o = true)
        by (destruct kind; auto using exactly_silent, first_order_silent).
      pose proof (silent_runs _ _ _ _ _ _ _ view does ran silent) as gives. cbn in gives.
      destruct (justified_explains _ _ _ _ _ _ _ _ _ _ facts position found reason silent)
        as [same | [_ ?]]; [|congruence].
      destruct kind as [|first_order].
      - intros w ?%contained_form. apply forms_suffice; congruence.
      - destruct (first_order_constant _ _ _ first_order gives) as [c ->%constant_form].
        apply (view_constant _ view), constant_form. cbn in gives. congruence.
    Qed.

    Lemma debtor_doomed Γ s t : deduced debtor Γ s t ->
      forall ρ a, indebted ρ Γ -> means (P ρ) s a -> doomed a.
    Proof.
      induction 1 as [Γ s s' t t' own _ _ IH | | Γ v w paid_up
        | Γ o p E F σ fact young stepping ? ? _ IH | Γ m v m' w E F stepping _ _ IH
        | Γ c c' E F σ young stepping _ _ IH | Γ o E t σ fact young moving ? _ IH
        | Γ s p F σ fact young _ found _ IH | Γ Δ o E t σ reusing ? _ IH | Γ Δ s p F σ _ ? _ IH
        | Γ s t σ cases young covered _ IH | Γ s t s' t' E F σ young cut _ unobserved _ _ _ IH];
        intros ρ a owes; try ages young.
      - intros ?%own; eauto using knows_shaped, is_known.
      - apply failed_doomed.
      - apply is_owed in owes. now rewrite paid_up in owes.
      - intros (x & does & inside). apply (must_be_movable _ _ _ _ owes) in stepping.
        apply (doomed_after _ _ _ _ inside); [eauto using movable_quiet|]. intros log v b ran ?.
        destruct (indebted_done ρ Γ fact o (Some p) σ x log v) as (c & ? & still);
          try assumption; try lia; [now intros ? [= <-]|].
        apply (IH _ _ still). eapply result_set; eauto. lia.
      - intros (x & does & inside). apply (must_be_movable _ _ _ _ owes) in stepping.
        apply (doomed_after _ _ _ _ inside); [eauto using movable_quiet|]. intros log y b ran ?.
        apply (IH _ _ owes). exists y. split; [|assumption].
        invert does. repeat match goal with E : Forall2 _ _ _ |- _ => invert E end.
        rewrite run_trace in ran. destruct (as_constant _) as [[]|]; invert ran.
        match goal with E : runs _ (Give _) _ _ |- _ => now invert E end.
      - intros (x & does & inside). apply (must_be_movable _ _ _ _ owes) in stepping.
        apply (doomed_after _ _ _ _ inside); [eauto using movable_quiet|]. intros log v b ran ?.
        apply (IH (set ρ σ (only v))); [apply (indebted_same σ ρ) | apply (result_set _ _ _ _ _ v)];
          auto using set_before, stands_for; lia.
      - intros (x & does & inside).
        apply (doomed_after _ _ _ _ inside); [eauto using movable_quiet|]. intros log v b ran ?.
        destruct (indebted_done ρ (owing ((other debtor, σ) :: debts Γ) Γ) fact o None σ x log v)
          as (c & ? & still); auto using indebted_owing; try easy; [lia|].
        apply (IH _ _ still). eapply result_set; eauto. lia.
      - intros ?. apply (IH (set ρ σ (expected ρ p))); [|now apply means_set].
        eapply indebted_learn; [apply indebted_owing | eassumption | apply expected_true; lia |].
        + now apply (indebted_same σ ρ); auto using set_before.
        + intros own others τ (<- & _ & <-)%(done_once _ _ _ _ _ _ _ _ found).
          apply is_older in owes. split; [lia | easy].
      - intros (x & does & inside).
        apply (doomed_after _ _ _ _ inside); [destruct reusing; eauto using movable_quiet|].
        intros log v b ran ?.
        destruct (reuse_result _ _ _ _ _ _ _ owes reusing does ran) as [|[? ?]];
          [now apply paid_doomed|].
        apply (IH ρ); [eapply indebted_pays; eauto; congruence | exists v; auto].
      - apply IH. eapply indebted_pays; eauto. now destruct debtor.
      - intros ?. destruct (covered ρ) as (fact & τ & shape & ρ' & case & found & same & fit).
        apply (IH _ case ρ'); [|now apply (means_kept σ (P ρ)); auto using through_kept].
        eapply indebted_learn; [now apply (indebted_same σ ρ) | exact found | exact fit |].
        rewrite found. now destruct debtor.
      - assert (unseen : observing = Outcome).
        { apply outcome_only. apply is_owed in owes. now destruct (debts Γ). }
        intros (x & _ & inside)%(decomposes_meaning _ _ _ _ _ cut). apply decomposes_age in cut.
        apply (doomed_after _ _ _ _ inside); [now left|]. intros log v b _ ?.
        apply (IH (set ρ σ (only v))); [apply (indebted_same σ ρ) | apply (result_set _ _ _ _ _ v)];
          auto using set_before, stands_for; lia.
    Qed.

    Theorem debtor_pays Γ s t p F fact a :
      base = fact :: known Γ -> is_fresh owed Γ s (Waiting p F) ->
      fact ↦ Learnt (oriented debtor Done None (Some p) owed) ->
      deduced debtor (learn fact (owing ((debtor, owed) :: debts Γ) Γ)) s t ->
      knows False ρ₀ (known Γ) -> means (P ρ₀) s a -> doomed a.
    Proof.
      intros newest young found rest facts ?. ages young.
      apply (debtor_doomed _ _ _ rest (set ρ₀ owed (expected ρ₀ p))); [|now apply means_set].
      split; cbn [learn owing known debts]; auto using in_eq, set_before.
      - apply done_age in found. cbn. unfold id at 1. lia.
      - eapply knows_more; [|exact found | apply expected_true; lia].
        apply knows_weaker, (knows_same _ owed ρ₀); auto using set_before. tauto.
      - rewrite <- newest. now left.
    Qed.
  End Debtor.

  (** Where logs are observed, only a silent builtin can be owed. Forms decide whether it fails. *)
  Theorem debtor_fails debtor V ρ Γ s t p F σ fact a :
    observing = Exact -> is_view V -> is_fresh σ Γ s (Waiting p F) ->
    fact ↦ Learnt (oriented debtor Done None (Some p) σ) ->
    deduced debtor (learn fact (owing ((debtor, σ) :: debts Γ) Γ)) s t ->
    knows False ρ (known Γ) -> outcome ρ p = None -> means (through V ρ) s a -> ends a [] None.
  Proof.
    intros exact allows young found rest facts fails meant.
    pose proof (below_view _ similar_keeps_form) as view.
    assert (by_form : forall c v, form v = form (example c) -> below similar c v)
      by (intros c v ? w ?%contained_form; unfold similar; congruence).
    assert (gives : forall ρ o x log v, movable o = true ->
      performs (through (below similar) ρ) o x -> runs 0 x log (Some v) ->
      outcome ρ o = Some (form v))
      by (intros * ? does ran; apply (silent_runs _ _ _ _ _ _ _ view does ran);
        auto using exactly_silent).
    enough (E : doomed 0 False a) by (unfold doomed in E; rewrite exact in E; tauto).
    apply (debtor_pays debtor similar 0 False σ (fact :: known Γ) ρ similar_keeps_form)
      with (Γ := Γ) (s := s) (t := t) (p := p) (F := F) (fact := fact); try easy; ages young.
    - intros ρ' o x log v moving does ran. exists (only v). intros x' log' v' does' ran'.
      apply by_form. apply (gives _ _ _ _ _ moving does) in ran.
      apply (gives _ _ _ _ _ moving does') in ran'. cbn. congruence.
    - intros ρ' b older own others τ o x log v same [[<- <-]|position]%extends_cons learnt moving
        reason does ran; apply (gives _ _ _ _ _ moving does) in ran; right.
      + destruct (done_once _ _ _ _ _ _ _ _ found learnt) as (<- & <- & <-).
        destruct reason as [[=] | ? [= <-] [_ related]%paired_kind _].
        rewrite <- related, <- (outcome_same σ ρ) in ran by (assumption || lia). congruence.
      + apply (knows_same _ _ _ _ _ same) in facts; [|tauto]. split.
        * apply extends_in, (latest_in id) in position. unfold id at 1 in position.
          apply done_age in learnt. lia.
        * apply by_form. destruct (justified_explains _ _ _ _ _ _ _ _ _ _ facts position learnt
            reason)
            as [|[[] _]]; [now apply exactly_silent | congruence].
    - apply (means_kept σ (through V ρ)); [|tauto ..]. intros τ v _ ?. now apply by_form, allows.
  Qed.
End Debts.
