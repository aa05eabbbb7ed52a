(** Related programs behave alike.

    The proof is by induction on the depth [n] of the calls that one side makes, and inside that on
    the derivation. A lemma is used only in a call, and so at a smaller depth. *)

From Assay Require Export Alike Debts.

Section Simulation.
  Context {store : Store} {setting : Setting} {world : World}
    (allowed : list rule) (begun : lemma -> Prop).
  Hypothesis store_ordered : ordered store.
  Hypothesis conditions : plain setting world.
  Hypothesis all_proved : forall l, begun l -> proved allowed begun l.

  Notation derivable := (derivable allowed begun).
  Notation alike := (alike allowed begun).
  Notation instance := (instance allowed begun).
  Notation agree := (agree alike).

  Let constants := alike_constants allowed begun.
  Let forms := alike_forms allowed begun store_ordered.
  Let values := values_alike allowed begun store_ordered conditions all_proved.
  Let all_values := all_values_alike allowed begun store_ordered conditions all_proved.

  Definition holds (n : nat) (g : goal) : Prop :=
    match g with
    | Runs Γ s t =>
        forall L R a b, instance L R (known Γ) -> means L s a -> means R t b -> agree n a b
    | _ => True
    end.

  (** * Cancellation, in any context *)

  Lemma cancels_agree n : calls_agree alike n ->
    forall s t, cancels s t -> forall e e', bindings_alike allowed begun e e' ->
    agree n (eval e s) (eval e' t).
  Proof.
    intros calls.
    apply (cancels_induction
      (fun s t => forall e e', bindings_alike allowed begun e e' ->
        agree n (eval e s) (eval e' t))
      (fun ss ts => forall e e', bindings_alike allowed begun e e' ->
        Forall2 (agree n) (map (eval e) ss) (map (eval e') ts)));
      intros; cbn [eval map];
      auto 7 using agree_attempt, agree_give, agree_fail, agree_then, agree_choose, agree_construct,
        close_alike, push_alike, under_lam, under_delay, alike_builtins, alike_tuples.
    - eapply agree_steps; [| reflexivity | eauto].
      etransitivity; [apply give_then|]. etransitivity; [apply invoke_steps|].
      apply eval_equal, restore_equal.
    - destruct (cancels_group ss ts) as [-> _]; auto using siblings_alike, capture_alike.
  Qed.

  (** * One level of calls *)

  Section Level.
    Variable n : nat.
    Hypothesis shallower :
      forall m, n = S m -> calls_agree alike m /\ forall g, derivable g -> holds m g.

    Lemma alike_calls : calls_agree alike n.
    Proof.
      intros f g x y functions arguments. apply agree_invoke. intros m [calls runs]%shallower.
      assert (direct : both (code_alike allowed begun) (entry f x) (entry g y) ->
        agree m match entry f x with Some (body, e) => eval e body | None => Fail end
                match entry g y with Some (body, e) => eval e body | None => Fail end)
        by (intros [|[] [] []]; auto using agree_fail, cancels_agree).
      destruct functions as [| |b forced vs ws all| | |Γ f g premise L R bodies derived ? ? ?].
      1, 2: apply agree_fail.
      - cbn [called]. rewrite (Forall2_length all).
        destruct arguments; repeat destruct (_ : bool);
          auto 7 using agree_fail, agree_give, agree_builtin, alike_builtins, Forall2_app.
      - now apply direct, closures_entry.
      - now apply direct, members_entry.
      - destruct (bodies_instance allowed begun store_ordered Γ f g premise L R x y)
          as [(-> & -> & _)
            | (L' & R' & argument & s & t & -> & ? & left & right & -> & -> & -> & ->)];
          try easy; [apply agree_fail|].
        apply (runs _ derived L' R'); [assumption | ..];
          eapply (entered_meaning store_ordered _ (_, argument)); assumption.
    Qed.

    Lemma related_calls L R Γ c d :
      derivable (Calls Γ c d) -> instance L R Γ -> agree n (invoke L c) (invoke R d).
    Proof.
      assert (same : forall ρ c d, all_identical (parts_of_call c) (parts_of_call d) ->
        invoke ρ d = invoke ρ c).
      { unfold invoke. intros ρ [? []] [? []] E%(identical_meaning store_ordered ρ); cbn in *;
          congruence. }
      intros (older & c' & d' & ? & ? & [s e t f left right] & derived & ->%(same L) & ->%(same R))
        %(has_origin _ _ store_ordered conditions all_proved) ?.
      apply agree_invoke. intros m [_ runs]%shallower.
      apply (runs _ derived L R); [eauto using instance_older | ..]; now apply enters_meaning.
    Qed.

    Lemma operands_agree L R Γ o p premises : operands Γ o p premises ->
      (forall g, In g premises -> derivable g) -> (forall g, In g premises -> holds n g) ->
      instance L R (known Γ) -> agree n (perform L o) (perform R p).
    Proof.
      intros [c d kind | b vs ws lengths | v w i j ss ts e f lengths] derived IH valid;
        cbn [perform].
      - edestruct (call_parts_alike allowed begun L R c d); eauto using call_parts_length.
        now apply alike_calls.
      - eauto using agree_builtin.
      - apply agree_choose; eauto using alike_calls, in_eq.
        assert (arms := fun g H => IH g (in_cons _ _ _ H)). clear derived IH.
        revert ts lengths arms.
        induction ss as [|s ss each]; intros [|t ts] [=] arms; constructor;
          [|apply each; [assumption | intros; now apply arms, in_cons]].
        now apply (arms _ (in_eq _ _) L R); cbn.
    Qed.

    (** Two actions that agree may be followed by contexts that are related on a fresh symbol. *)
    Lemma continues σ L R Γ x y E F a b :
      (latest id (known Γ) < σ /\ latest frame_age E < σ /\ latest frame_age F < σ)%positive ->
      instance L R (known Γ) -> agree n x y -> within L E x a -> within R F y b ->
      holds n (Runs Γ (Return (Symbol σ) E) (Return (Symbol σ) F)) -> agree n a b.
    Proof.
      intros (? & ? & ?) ? ? (K & ? & ?)%within_then (K' & ? & ?)%within_then rest.
      eapply agree_steps; [eassumption ..|]. apply agree_then; [assumption|]. intros v w ?.
      apply (rest (set L σ v) (set R σ w)); [now apply instance_set | ..]; cbn [means];
        rewrite value_of_symbol, set_here; eauto using within_fresh, set_before.
    Qed.

    Lemma outcome_either L R Γ o :
      instance L R Γ -> is_first_order o = true -> outcome L o = outcome R o.
    Proof.
      intros valid ?. destruct o as [|b vs|]; try discriminate.
      apply first_order_outcome; [assumption|]. clear H.
      induction vs as [|v]; constructor; trivial.
      generalize (compound_no_constant L v), (compound_no_constant R v).
      destruct v; rewrite ?value_of_symbol, ?value_of_literal; try congruence. intros.
      apply (same_constant _ forms), valid.
    Qed.

    (** Goes on from a first-order builtin that has given [v]. *)
    Lemma gives σ ρ o E v a : is_first_order o = true -> (latest frame_age E < σ)%positive ->
      outcome ρ o = Some v -> within ρ E (perform ρ o) a ->
      means (set ρ σ v) (Return (Symbol σ) E) a.
    Proof.
      intros ?%first_order_silent ? result. rewrite silent_perform, result by assumption.
      cbn [means]. rewrite value_of_symbol, set_here. eauto using within_fresh, set_before.
    Qed.

    Lemma fails ρ o E a :
      is_first_order o = true -> outcome ρ o = None -> within ρ E (perform ρ o) a -> a ≽ Fail.
    Proof.
      intros ?%first_order_silent result. rewrite silent_perform, result by assumption.
      apply within_fail.
    Qed.

    Lemma both_fail a b : a ≽ Fail -> b ≽ Fail -> agree n a b.
    Proof. eauto using agree_steps, agree_fail. Qed.

    Ltac older := unfold fresh; cbn [goal_age state_age on oriented known owing]; lia.

    Lemma step_holds Γ o p E F premises fact :
      let σ := fresh (Runs Γ (Waiting o E) (Waiting p F)) in
      operands Γ o p premises -> (forall g, In g premises -> derivable g) ->
      (forall g, In g premises -> holds n g) ->
      fact ↦ Learnt (Done (Some o) (Some p) σ) ->
      holds n (Runs (learn fact Γ) (Return (Symbol σ) E) (Return (Symbol σ) F)) ->
      holds n (Runs Γ (Waiting o E) (Waiting p F)).
    Proof.
      intros σ related derived IH learnt rest L R a b valid left right.
      assert (latest id (known Γ) < σ /\ operation_age o < σ /\ operation_age p < σ
              /\ latest frame_age E < σ /\ latest frame_age F < σ)%positive as (? & ? & ? & ? & ?)
        by (subst σ; older).
      clearbody σ.
      destruct (operands_outcome _ _ store_ordered conditions all_proved _ _ _ _ related derived)
        as [kind same].
      destruct (is_first_order o) eqn:first_order.
      - pose proof (outcome_either _ _ _ o valid first_order).
        pose proof (same eq_refl L). pose proof (same eq_refl R).
        destruct (outcome L o) as [v|] eqn:result;
          [|apply both_fail; eauto using fails; apply (fails R p F); trivial; congruence].
        destruct (first_order_constant _ _ _ first_order result) as [c ->].
        apply (rest (set L σ (Con c)) (set R σ (Con c)));
          [|now apply (gives _ _ o) | apply (gives _ _ p); trivial; congruence].
        eapply instance_learn; [apply instance_set; auto | eassumption | ..];
          intros q did _; left; rewrite set_here;
          erewrite <- outcome_fresh
            by (try apply set_before; trivial; destruct did as [<-|[<-|[]]]; assumption);
          destruct did as [<-|[<-|[]]]; congruence.
      - apply (continues σ L R Γ (perform L o) (perform R p) E F); eauto using operands_agree.
        intros L' R' ? ? ?. apply rest.
        eapply instance_learn; eauto; intros q [<-|[<-|[]]]; congruence.
    Qed.

    Lemma congruence_holds g premises : congruence begun g premises ->
      (forall p, In p premises -> derivable p) -> (forall p, In p premises -> holds n p) ->
      holds n g.
    Proof.
      intros [Γ s s' t t' ? ? | | Γ v w _ | Γ o p E F relating fact ? σ _ related learnt
             | Γ m v m' w E F _ | | | | | d | | |] derived IH; try exact I; try (now destruct d).
      - intros L R a b ? ? ?. apply (IH _ (in_eq _ _) L R); eauto using run_meaning.
      - intros L R a b _. apply both_fail.
      - intros L R a b ? ? ?. eapply agree_steps; [eassumption ..|]. eauto using agree_give, in_eq.
      - eapply step_holds; eauto using in_or_app, in_elt.
      - intros L R a b valid. cbn [means perform map]. rewrite !run_trace.
        rewrite (same_constant _ forms _ _ (values _ _ _ _ _ (derived _ (in_eq _ _)) valid)).
        destruct (as_constant _) as [[]|]; eauto using both_fail, within_fail.
        intros (K & ? & ?)%within_then (K' & ? & ?)%within_then.
        eapply agree_steps; [etransitivity; [eassumption | apply then_then] ..|].
        apply agree_then; [now apply agree_log | intros _ _ _].
        eapply agree_steps; [apply give_then ..|].
        now apply (IH _ (in_cons _ _ _ (in_eq _ _)) L R); cbn.
    Qed.

    Lemma reorder_holds g premises : reorder_rule g premises ->
      (forall p, In p premises -> derivable p) -> (forall p, In p premises -> holds n p) ->
      holds n g.
    Proof.
      intros [d Γ o E u fact ? σ moving learnt] derived IH.
      unfold may_move in moving. rewrite (first_order_motion _ _ conditions) in moving.
      assert (latest id (known Γ) < σ /\ operation_age o < σ
              /\ latest frame_age E < σ /\ state_age u < σ)%positive
        as (? & ? & ? & ?) by (subst σ g0; destruct d; older).
      clearbody σ. subst g0. specialize (IH _ (in_eq _ _)).
      pose proof (debtor_fails _ _ store_ordered conditions all_proved (other d) σ _
        (derived _ (in_eq _ _))) as unpaid.
      assert (fact_true : forall failure ρ v,
        outcome ρ o = Some v \/ failure /\ outcome ρ o = None ->
        is_true failure (set ρ σ v) (oriented d Done (Some o) None σ)).
      { intros failure ρ v ?. destruct d; intros q [<-|[]] _;
          now rewrite set_here, <- (outcome_fresh store_ordered σ ρ) by auto using set_before. }
      assert (broke : forall ρ, knows False ρ (known Γ) -> outcome ρ o = None ->
        bankrupt (other d) σ (set ρ σ junk) (learn fact (owing ((other d, σ) :: debts Γ) Γ))).
      { intros ρ ? ?. split; [now left | | now rewrite set_here |].
        - apply store_ordered in learnt. destruct d; cbn in learnt |- *; unfold id at 1; lia.
        - eapply knows_more; eauto using knows_fresh, knows_weaker, set_before. }
      destruct d; intros L R a b valid left right;
        pose proof (outcome_either _ _ _ o valid moving) as either;
        (destruct (outcome L o) as [v|] eqn:result; symmetry in either;
         [ destruct (first_order_constant _ _ _ moving result) as [c ->];
           apply (IH (set L σ (Con c)) (set R σ (Con c)));
           [eapply instance_learn; [apply instance_set | ..] | ..];
             eauto using gives, means_fresh, set_before
         | destruct valid; apply both_fail; eauto using fails ]).
      - apply (unpaid (set R σ junk));
          [auto | now apply (means_fresh store_ordered σ R _ (set_before _ _ _) u)].
      - apply (unpaid (set L σ junk));
          [auto | now apply (means_fresh store_ordered σ L _ (set_before _ _ _) u)].
    Qed.

    Lemma cases_hold Γ Δ s t s' t' τ shapes cases :
      known Δ = known Γ -> inspects Δ s t τ shapes -> under_each Γ s' t' τ shapes cases ->
      (forall p, In p cases -> holds n p) ->
      (state_age s' <= state_age s)%positive -> (state_age t' <= state_age t)%positive ->
      holds n (Runs Γ s' t').
    Proof.
      intros facts [? covered]%(invert_inspects conditions alike) each IH ? ?
        L R a b valid left right; trivial.
      set (σ := fresh (Runs Δ s t)) in *.
      assert (latest id (known Γ) < σ /\ state_age s' < σ /\ state_age t' < σ)%positive
        as (? & ? & ?) by (rewrite <- facts; subst σ; older).
      destruct (covered _ _ (symbols_alike _ _ _ _ _ valid τ)) as (shape & x1 & x2 & y1 & y2
        & (fact & ? & case%IH)%(case_for _ _ _ _ _ _ _ each) & ? & ? & fit).
      apply (case (with_parts σ L x1 x2) (with_parts σ R y1 y2));
        eauto using means_fresh, with_parts_before.
      eapply instance_learn; [repeat apply instance_set; assumption || lia | eassumption | ..];
        cbn [is_true]; rewrite <- with_parts_before by assumption; apply fit.
    Qed.

    Lemma derivable_holds g : derivable g -> holds n g.
    Proof.
      induction 1 as [r g premises _ applies derived IH]. revert derived IH.
      apply (primitive_cases _ store_ordered conditions) in applies
        as [? | [[d Γ o E next u steps] | [[Γ c c' E F ? σ _] | [? | [shares | splits]]]]];
          intros derived IH.
      - eauto using congruence_holds.
      - specialize (IH _ (in_eq _ _)).
        destruct d; intros L R a b valid ? ?; apply (IH L R); trivial; destruct valid; eauto.
      - intros L R a b ? ? ?. apply (continues (fresh g0) L R Γ (invoke L c) (invoke R c') E F);
          eauto using related_calls, in_eq, in_cons. subst g0. older.
      - eauto using reorder_holds.
      - eapply invert_share in shares as (d & Γ & o & E & u & σ & Δ & ->
          & premise%IH & facts & _ & ?%first_order_silent & done); eauto.
        assert (forall ρ a, knows False ρ (known Γ) ->
          means ρ (Waiting o E) a -> means ρ (Return (Symbol σ) E) a).
        { intros ρ a [result|[[] _]]%done. cbn [means].
          now rewrite value_of_symbol, silent_perform, result. }
        destruct d; intros L R a b valid ? ?; apply (premise L R); rewrite ?facts; trivial;
          destruct valid; auto.
      - destruct splits as [Γ s t τ shapes cases inspecting each
                           | Γ s t s' t' E F τ shapes cases σ left right _ inspecting each].
        + eapply cases_hold; eauto; lia.
        + intros L R a b valid
            ([? ?] & x & ? & ?)%(decomposes_meaning _ _ _ _ _ left)
            ([? ?] & y & ? & ?)%(decomposes_meaning _ _ _ _ _ right).
          apply (continues (fresh (Runs Γ s t)) L R Γ x y E F); auto using in_elt; [older|].
          eapply (cases_hold _ _ _ _ _ _ _ _ _ eq_refl inspecting each); eauto using in_or_app.
    Qed.
  End Level.

  Theorem simulation n : calls_agree alike n /\ forall g, derivable g -> holds n g.
  Proof.
    induction n; (split; [apply alike_calls | apply derivable_holds]); intros m [= <-]; assumption.
  Qed.

  Lemma unbound_alike : bindings_alike allowed begun unbound unbound.
  Proof. constructor. Qed.

  Lemma agreement_suffices s t :
    (forall n, agree n (eval unbound s) (eval unbound t)) -> equivalent s t.
  Proof.
    intros programs use log seen.
    assert (whole : forall n, agree n (eval unbound (Let s use)) (eval unbound (Let t use))).
    { intros n. apply agree_then; [trivial|]. intros.
      apply cancels_agree;
        [apply simulation | apply cancels_refl | auto using push_alike, unbound_alike]. }
    split; intros (n & r & (m & r' & ? & same)%(whole n) & ->); exists m, r';
      (split; [assumption|]); destruct same as [|? ? E%(same_constant _ forms)]; cbn; congruence.
  Qed.
End Simulation.

(** * The theorems *)

Global Instance equivalent_equivalence {world : World} : Equivalence equivalent.
Proof. unfold equivalent. split; red; [reflexivity | symmetry | etransitivity]; auto. Qed.

(** Every derivation that trusts no type, and moves only first-order builtins, relates equivalent
    programs, whatever rules it uses. *)
Theorem related_equivalent setting world allowed s t :
  plain setting world -> related setting allowed s t -> equivalent s t.
Proof.
  intros conditions [|store begun before after store_ordered all_proved derived]; [reflexivity|].
  apply (agreement_suffices allowed begun store_ordered conditions all_proved). intros n.
  apply (proj2 (simulation _ _ store_ordered conditions all_proved n) _ derived
    (fun _ => Con Unit) (fun _ => Con Unit)).
  - split; [constructor | easy ..].
  - now apply eval_equal.
  - now apply eval_equal.
Qed.

(** The same, for a step of a certificate, under each lowering of recursive groups. *)
Theorem translation_equivalent world style allowed given before after :
  lawful world -> Forall (satisfies world) given ->
  translation (Relation observing Unknown Unknown FirstOrderBuiltins style allowed given)
    before after ->
  forall l, exists s t,
    erase_as l style before = Some s /\ erase_as l style after = Some t /\ equivalent s t.
Proof.
  intros ? ? holds l. destruct (holds l) as (s & t & ? & ? & derived).
  exists s, t. repeat (split; [assumption|]). revert derived.
  apply related_equivalent. split; trivial. now intros [].
Qed.

(** Cancelling [force (delay t)] in any context, at any number of places, keeps a program's
    meaning. *)
Theorem force_delay_equivalent world s t : lawful world -> cancels s t -> equivalent s t.
Proof.
  intros ? ?. pose (store := (fun _ => None) : Store).
  pose (setting :=
    {| observed := observing; safety_of _ := Unknown; moved := FirstOrderBuiltins; assumed := [] |}).
  assert (store_ordered : ordered store) by easy.
  assert (conditions : plain setting world) by (split; easy || constructor).
  assert (all_proved : forall l, False -> proved [] (fun _ => False) l) by easy.
  apply (agreement_suffices _ _ store_ordered conditions all_proved). intros n.
  apply cancels_agree; auto using unbound_alike. now apply simulation.
Qed.
