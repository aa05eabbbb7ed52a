(** Related programs behave alike.

    The proof is by induction on the height [n] of the lead's run, and inside that on the
    derivation. A lemma is used only in a call, and so at a smaller height. Either side may be the
    lead. *)

From Assay Require Export Debts Operations.

Section Simulation.
  Context {premises : Premises} (lead : side).

  Notation instance := (instance lead).
  Notation alike := (alike lead).
  Notation leading := (leading lead).
  Notation holds := (holds lead).

  Let keeps := alike_keeps_form lead.
  Let view := below_view _ keeps.

  Section Level.
    Variable n : nat.
    Hypothesis lower : holds_below lead n.

    (** * Going on after an operation *)

    Lemma both_go_on Q P P' E F x y a b : within P E x a -> within P' F y b -> follows Q n x y ->
      (forall log v w a b, runs n x log (Some v) -> returns y w -> Q v w ->
         within P E (Give v) a -> within P' F (Give w) b -> follows alike n a b) ->
      follows alike n a b.
    Proof.
      intros (K & first & ?)%within_sequel (K' & second & ?)%within_sequel results ?.
      apply (follows_sequel _ _ _ _ _ _ _ _ _ first second results). eauto.
    Qed.

    Lemma lead_goes_on P E x a b : within P E x a -> quiet x ->
      (runs n x [] None -> ends b [] None) ->
      (forall v a, runs n x [] (Some v) -> within P E (Give v) a -> follows alike n a b) ->
      follows alike n a b.
    Proof.
      intros (K & [forth _ _] & ?)%within_sequel silent fails rest log r
        [[-> ran] | (v & early & late & -> & ran & ?)]%forth;
        pose proof (quiet_unlogged _ _ _ _ silent ran); subst; [eauto | eapply rest; eauto].
    Qed.

    Lemma follower_goes_on P F y w a b : within P F y b -> quiet y -> returns y w ->
      (forall b, within P F (Give w) b -> follows alike n a b) -> follows alike n a b.
    Proof.
      intros (K & [_ back _] & inside)%within_sequel silent (early & m & ran) rest log r
        (r' & later & ?)%(rest _ (inside w)).
      pose proof (quiet_unlogged _ _ _ _ silent ran). subst. exists r'. split; [|assumption].
      apply (back [] w); [now exists m | assumption].
    Qed.

    (** The rest is related on a fresh symbol, of which nothing is known. *)
    Lemma unknown_result σ ρ Γ x y E F a b :
      (latest id (known Γ) < σ /\ latest frame_age E < σ /\ latest frame_age F < σ)%positive ->
      instance ρ (known Γ) -> follows alike n x y ->
      within (leading ρ) E x a -> within (trailing ρ) F y b ->
      holds n Γ (Return (Symbol σ) E) (Return (Symbol σ) F) -> follows alike n a b.
    Proof.
      intros (? & ? & ?) ? results first second rest.
      apply (both_go_on _ _ _ _ _ _ _ _ _ first second results). intros _ v w a' b' _ _ ? ? ?.
      apply (rest (set ρ σ (only w))); [now apply instance_set | eapply result_set ..];
        eauto using alike_below. reflexivity.
    Qed.

    (** * The rules that need more than a few lines *)

    Lemma step_holds Γ o p E F σ fact :
      is_fresh σ Γ (Waiting o E) (Waiting p F) -> paired lead (known Γ) o p ->
      fact ↦ Learnt (oriented lead Done (Some o) (Some p) σ) ->
      holds n (learn fact Γ) (Return (Symbol σ) E) (Return (Symbol σ) F) ->
      holds n Γ (Waiting o E) (Waiting p F).
    Proof.
      intros young related found rest ρ a b valid (x & own & first) (y & others & second).
      ages young.
      apply (both_go_on alike _ _ _ _ _ _ _ _ first second); [eauto using operations_follow|].
      intros log v w a' b' ran returned _ ? ?.
      destruct (lead_gathers lead n lower ρ (known Γ) fact o (Some p) σ p x y log v w)
        as (c & ? & ? & more); trivial; [|now left | lia |].
      - split; [lia | intros q [[= <-]|[= <-]]; lia | now intros ? ? [= <-] [= <-]].
      - apply (rest _ _ _ more); eapply result_set; eauto; lia.
    Qed.

    Lemma trace_holds Γ m v m' w E F :
      valued lead (known Γ) m m' -> holds n Γ (Return v E) (Return w F) ->
      holds n Γ (Waiting (Saturated trace [m; v]) E) (Waiting (Saturated trace [m'; w]) F).
    Proof.
      intros messages rest ρ a b valid (x & own & first) (y & others & second).
      apply (both_go_on (fun x y => denotes (leading ρ) v x /\ denotes (trailing ρ) w y)
        _ _ _ _ _ _ _ _ first second).
      - invert own. invert others. repeat match goal with E : Forall2 _ _ _ |- _ => invert E end.
        rewrite !run_trace.
        erewrite (same_constant _ (keeps_outermost _ keeps))
          by (eapply (values_alike _ _ _ _ _ messages valid); eassumption).
        destruct (as_constant _) as [[]|]; auto using follows_fail, follows_trace.
      - intros _ v' w' a' b' _ _ [] ? ?. apply (rest ρ); cbn; eauto.
    Qed.

    (** The follower could do the same operation, which gives the class its example. *)
    Lemma ahead_holds Γ o E t σ fact :
      is_fresh σ Γ (Waiting o E) t -> movable o = true ->
      fact ↦ Learnt (oriented lead Done (Some o) None σ) ->
      let Δ := learn fact (owing ((other lead, σ) :: debts Γ) Γ) in
      deduced lead Δ (Return (Symbol σ) E) t -> holds n Δ (Return (Symbol σ) E) t ->
      holds n Γ (Waiting o E) t.
    Proof.
      intros young moving found Δ deduction rest ρ a b valid (x & does & inside) meant.
      apply (lead_goes_on _ _ _ _ _ inside);
        [eauto using movable_quiet | intros ran | intros v a' ran ?].
      - assert (exact : observing = Exact)
          by (destruct observing eqn:unseen; [|apply outcome_unlogged in ran]; easy).
        rewrite <- done_flip in found. apply deduced_flip in deduction.
        apply (debtor_fails (other lead) contains ρ Γ t (Return (Symbol σ) E) o E σ fact);
          eauto using contains_view, forms_known; [unfold is_fresh in *; tauto|].
        apply (silent_runs _ _ _ _ _ _ _ view does ran). now apply exactly_silent.
      - ages young. destruct (performs_mirror _ ρ _ _ does) as [y again].
        destruct (follower_returns _ _ lower _ _ _ _ _ _ _ _
          (paired_same _ _ _) valid does again ran)
          as (w & ? & _).
        destruct (lead_gathers lead n lower ρ (known Γ) fact o None σ o x y [] v w)
          as (c & _ & ? & more); trivial; [|right; eauto using paired_same | lia |].
        + split; [lia | intros q [[= <-]|[=]]; lia | easy].
        + apply (rest _ _ _ more); [eapply result_set | apply means_set]; eauto; lia.
    Qed.

    Section Behind.
      Variables (Γ : context) (s : state) (p : operation) (F : stack) (σ : positive) (fact :
        address).
      Let Δ := learn fact (owing ((lead, σ) :: debts Γ) Γ).
      Hypothesis young : is_fresh σ Γ s (Waiting p F).
      Hypothesis moving : movable p = true.
      Hypothesis found : fact ↦ Learnt (oriented lead Done None (Some p) σ).
      Hypothesis deduction : deduced lead Δ s (Return (Symbol σ) F).

      (** Every instance of the follower's operation returns, with one form. *)
      Definition comes (ρ : valuation) : Prop :=
        exists f, forall y, performs (trailing ρ) p y -> exists w, returns y w /\ form w = f.

      (** A lead that returns has paid, by running something that is related to the operation. *)
      Lemma lead_pays ρ a : observing = Outcome -> instance ρ (known Γ) -> means (leading ρ) s a ->
        doomed n (comes ρ) a.
      Proof.
        intros unseen valid.
        apply (debtor_pays lead alike n (comes ρ) σ (fact :: known Γ) ρ keeps (alike_refl lead))
          with (Γ := Γ) (t := Return (Symbol σ) F) (p := p) (F := F) (fact := fact);
          eauto using forms_known; [congruence | |]; ages young.
        - intros ρ' o x log v _ does ran. destruct (performs_mirror _ ρ' _ _ does) as [y again].
          pose proof (paired_same lead [] o) as same. pose proof (instance_nil lead ρ') as empty.
          destruct (follower_returns _ _ lower _ _ _ _ _ _ _ _ same empty does again ran)
            as (w & returned & _).
          exists (only w). intros x' log' v' does' ran'. apply alike_below.
          now destruct (results_alike _ _ lower _ _ _ _ _ _ _ _ _ same empty does' again ran'
            returned)
            as (? & [= <-] & ?).
        - intros ρ' b older own others τ o x log v same position learnt _ reason does ran.
          apply (instance_same _ _ _ _ _ same) in valid; [|tauto].
          apply extends_cons in position as [[<- <-]|position]; [left | right].
          + destruct (done_once _ _ _ _ _ _ _ _ found learnt) as (<- & <- & <-).
            destruct reason as [[=] | ? [= <-] related _]. exists (form v).
            intros y attempt%(performs_kept σ _ _ (through_kept _ _ _ _ same)); [|lia].
            destruct (follower_returns _ _ lower _ _ _ _ _ _ _ _ related valid does attempt ran)
              as (w & ? & ?%(kept_form _ keeps)). eauto.
          + destruct (lead_reuses _ _ lower _ _ _ _ _ _ _ _ _ _ _ valid position learnt reason does
              ran)
              as (? & [= <-] & ?). split; [|assumption].
            apply extends_in, (latest_in id) in position. unfold id at 1 in position.
            apply done_age in learnt. lia.
      Qed.

      Lemma comes_or_fails ρ a y log r :
        instance ρ (known Γ) -> means (leading ρ) s a -> runs n a log r ->
          performs (trailing ρ) p y ->
        comes ρ \/ ends a [] None /\ ends y [] None.
      Proof.
        intros valid meant ran does. destruct observing eqn:seen.
        2: { left. generalize (lead_pays _ _ seen valid meant). unfold doomed. rewrite seen. eauto.
             }
        pose proof (fun y does => silent_outcome _ ρ p y contains_view does
          (exactly_silent _ seen moving))
          as gives.
        destruct (outcome ρ p) as [f|] eqn:result; [left | right].
        - exists f. intros y' ([w|] & -> & [=])%gives. exists w.
          split; [exists [], 0; constructor | easy].
        - split; [eapply debtor_fails; eauto using forms_known|].
          apply gives in does as ([w|] & -> & [=]). exists 0. now constructor.
      Qed.

      Lemma behind_holds : holds n Δ s (Return (Symbol σ) F) -> holds n Γ s (Waiting p F).
      Proof.
        intros rest ρ a b valid meant (y & does & inside) log r ran.
        destruct (comes_or_fails _ _ _ _ _ valid meant ran does) as [[f all] | [fails ?]].
        2: { destruct (runs_once _ _ _ _ ran _ _ fails) as [-> ->].
             apply within_sequel in inside as (K & [] & _). eauto. }
        ages young. destruct (all _ does) as (w & returned & _).
        destruct (instance_gather lead (fun w => form w = f) ρ (known Γ) fact None (Some p) σ p y w)
          as (c & ? & _ & more); trivial; [| |congruence | now left | lia |].
        - split; [lia | intros q [[=]|[= <-]]; lia | easy].
        - intros z [ρ' q same%same_before_sym [[= <-] | (? & [=] & _)] attempt]. apply all.
          apply (performs_kept σ _ _ (through_kept _ _ _ _ same) _ _ attempt). lia.
        - revert log r ran. apply (follower_goes_on _ _ _ w _ _ inside); eauto using movable_quiet.
          intros b' ?. apply (rest _ _ _ more); [apply means_set | eapply result_set]; eauto; lia.
      Qed.
    End Behind.

    Lemma deduced_holds Γ s t : deduced lead Γ s t -> holds n Γ s t.
    Proof.
      induction 1 as [Γ s s' t t' own others _ IH | | Γ v w _ related | |
        | Γ c c' E F σ young _ related _ IH
        | | | Γ Δ o E t σ [fact older own others moving position found reason _] [facts _] _ IH
        | Γ Δ s p F σ reusing [facts _] _ IH | Γ s t σ cases young covered _ IH
        | Γ s t s' t' E F σ young left right _ _ inner _ IH];
        [| | |eapply step_holds; eassumption | now apply trace_holds | |eapply ahead_holds;
          eassumption
        | eapply behind_holds; eassumption | ..]; intros ρ a b valid; try ages young.
      - intros ?%own ?%others; eauto using knows_shaped, forms_known, contains_view.
      - eauto using follows_shortened, follows_fail.
      - intros (x & ? & ?%within_nil) (y & ? & ?%within_nil).
        eapply follows_shortened; [eassumption ..|].
        now apply follows_give, (values_alike _ _ _ _ _ related valid).
      - intros (x & ? & ?) (y & ? & ?).
        apply (unknown_result σ ρ Γ x y E F); eauto using related_calls. lia.
      - intros (x & does & inside) ?.
        pose proof (fun r => lead_reuses _ _ lower _ _ _ _ _ _ _ _ _
          [] r valid position found reason does)
          as gives.
        apply (lead_goes_on _ _ _ _ _ inside);
          [eauto using movable_quiet | now intros (? & ? & _)%gives
            | intros v a' (? & [= <-] & ?)%gives ?].
        apply (IH ρ); rewrite ?facts; cbn; eauto.
      - intros ? (y & does & inside).
        destruct (follower_reuses _ _ _ _ _ _ valid reusing does) as (w & ? & ?), reusing.
        apply (follower_goes_on _ _ _ w _ _ inside); eauto using movable_quiet. intros b' ?.
        apply (IH ρ); rewrite ?facts; cbn; eauto.
      - intros first second. destruct (covered ρ)
          as (fact & τ & shape & ρ' & case & found & same & fit).
        apply (IH _ case ρ'); [eapply instance_shape; [apply (instance_same _ σ ρ)|..];
          eassumption || tauto
          | eapply means_kept; [apply through_kept, same | eassumption | tauto] ..].
      - intros (x & ? & ?)%(decomposes_meaning _ _ _ _ _ left)
          (y & ? & ?)%(decomposes_meaning _ _ _ _ _ right).
        apply decomposes_age in left, right. apply (unknown_result σ ρ Γ x y E F); eauto. lia.
    Qed.
  End Level.

  Theorem simulation n :
    calls_follow alike n /\ forall Γ s t, derived (on lead Γ s t) -> holds n Γ s t.
  Proof.
    assert (lower : holds_below lead n).
    { induction n; intros m [= <-]. auto using alike_calls, deduced_holds, derived_deduced. }
    auto using alike_calls, deduced_holds, derived_deduced.
  Qed.

  Lemma following_suffices s t : (forall n, follows alike n (eval unbound s) (eval unbound t)) ->
    forall use log seen, shows (Let s use) log seen -> shows (Let t use) log seen.
  Proof.
    intros programs use log seen (m & r & ran & ->).
    assert (whole : forall n, follows alike n (eval unbound (Let s use))
      (eval unbound (Let t use))).
    { intros n. apply follows_bind; [trivial|]. intros.
      apply cancels_follow; [apply simulation | apply cancels_refl | apply push_alike;
        [|constructor]].
      assumption. }
    destruct (proj2 (ends_evals _ _ _) (ex_intro _ m ran))
      as [n (r' & [k ?]%ends_evals & same)%whole].
    exists k, r'. split; [assumption|].
    destruct same as [|? ? E%(same_constant _ (keeps_outermost _ keeps))]; cbn; congruence.
  Qed.

  Lemma derived_shows s t : derived
    (on lead (inside []) (Compute s empty []) (Compute t empty [])) ->
    forall use log seen, shows (Let s use) log seen -> shows (Let t use) log seen.
  Proof.
    intros related. apply following_suffices. intros n.
    apply (proj2 (simulation n) _ _ _ related (fun _ => only callable)); [apply instance_nil | ..];
      exists unbound; (split; [constructor | apply within_whole]).
  Qed.

  Lemma cancels_shows s t : cancels s t ->
    forall use log seen, shows (Let s use) log seen -> shows (Let t use) log seen.
  Proof.
    intros ?. apply following_suffices. intros n.
    apply cancels_follow; [apply simulation | assumption | constructor].
  Qed.
End Simulation.

(** * The theorems *)

Global Instance equivalent_equivalence {world : World} : Equivalence equivalent.
Proof. unfold equivalent. split; red; [reflexivity | symmetry | etransitivity]; auto. Qed.

(** Every derivation that trusts no type and keeps in turn relates equivalent programs, whatever
    rules it uses and whatever it moves. *)
Theorem related_equivalent (setting : Setting) (world : World) permitted s t :
  (forall d, safety_of d = Unknown) -> moved <> AnyMovable -> observed = observing ->
  lawful world -> Forall (satisfies world) assumed ->
  related setting permitted s t -> equivalent s t.
Proof.
  intros untrusted timely same laws equations [|store lemmas before after order proofs derivation];
    [reflexivity|].
  pose (premises := Build_Premises store setting world permitted lemmas order proofs
    untrusted timely same laws equations).
  split; [apply (derived_shows (premises := premises) Before)
         | apply (derived_shows (premises := premises) After)]; exact derivation.
Qed.

(** The same, for a step of a certificate, under each lowering of recursive groups. *)
Theorem translation_equivalent world style motion permitted given before after :
  lawful world -> Forall (satisfies world) given -> motion <> AnyMovable ->
  translation (Relation observing Unknown Unknown motion style permitted given) before after ->
  forall l, exists s t,
    erase_as l style before = Some s /\ erase_as l style after = Some t /\ equivalent s t.
Proof.
  intros ? ? ? steps l. destruct (steps l) as (s & t & ? & ? & derivation).
  exists s, t. repeat (split; [assumption|]). revert derivation.
  apply related_equivalent; trivial. now intros [].
Qed.

(** Cancelling [force (delay t)] in any context, at any number of places, keeps a program's
    meaning. *)
Theorem force_delay_equivalent world s t : lawful world -> cancels s t -> equivalent s t.
Proof.
  intros ? ?.
  pose (setting :=
    {| observed := observing; safety_of _ := Unknown; moved := FirstOrderBuiltins; assumed :=
      [] |}).
  unshelve epose (premises :=
    Build_Premises (fun _ => None) setting world [] (fun _ => False) _ _ _ _ _ _ _);
    try easy; [constructor|].
  split; apply (cancels_shows (premises := premises) Before); auto using cancels_sym.
Qed.
