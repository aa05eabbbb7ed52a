(** What the symbol of an operation stands for.

    One side, the [lead], is known to end, and the other is to be shown to follow it. A symbol's
    class holds the values that the follower has for it, or could ever take for it. The lead's
    values are those that are alike to all of them. So when the lead does an operation, every
    operation that the follower might later relate to it is shown to return, there and then: Share
    may come inside a function that is called long after, in a run that is shorter than the
    operation's. *)

From Assay Require Export Deduction.

Notation trailing := (through contains).

Section Results.
  Context {premises : Premises} (lead : side).

  Section Fact.
    (** The lead has done [own] and the follower [others], under these facts, to get [σ]. *)
    Variables (older : facts) (own others : option operation) (σ : positive).

    (** The follower may take [σ] for the result of [p]. Where the lead may copy [σ], the follower
        has only its own operation: a copy is related to no other. *)
    Definition offered (p : operation) : Prop :=
      others = Some p
      \/ exists o, own = Some o /\ (others = None \/ copier = other lead) /\ paired lead older o p.

    Inductive attempted (ρ : valuation) (x : action) : Prop :=
    | Attempted ρ' p : same_before σ ρ ρ' -> offered p -> performs (trailing ρ') p x ->
      attempted ρ x.

    Record recorded : Prop := {
      facts_older : (latest id older < σ)%positive;
      operations_older : forall o, own = Some o \/ others = Some o ->
        (operation_age o < σ)%positive;
      both_paired : forall o p, own = Some o -> others = Some p -> paired lead older o p }.

    Record gathered (ρ : valuation) : Prop := {
      is_recorded : recorded;
      only_results : forall v, contains (ρ σ) v -> exists x, attempted ρ x /\ returns x v;
      all_results : forall x, attempted ρ x -> exists v, returns x v /\ contains (ρ σ) v }.

    Lemma attempted_same ρ ρ' x : same_before σ ρ ρ' -> attempted ρ' x -> attempted ρ x.
    Proof. intros ? [ρ'' p ? ? ?]. exists ρ'' p; trivial. eapply same_before_trans; eauto. lia. Qed.

    Lemma offered_paired o p : recorded -> own = Some o -> offered p -> paired lead older o p.
    Proof. intros [] ? [|(q & ? & _ & ?)]; [auto | congruence]. Qed.
  End Fact.

  Record instance (ρ : valuation) (Γ : facts) : Prop := {
    forms_known : knows False ρ Γ;
    results_known : forall a older own others σ,
      extends Γ (a :: older) -> a ↦ Learnt (oriented lead Done own others σ) ->
      gathered older own others σ ρ }.

  Lemma instance_nil ρ : instance ρ [].
  Proof. split; [easy | now intros * []%extends_in]. Qed.

  Lemma instance_older ρ Γ older : extends Γ older -> instance ρ Γ -> instance ρ older.
  Proof. intros ? []. split; eauto using knows_older, extends_trans. Qed.

  Lemma instance_same σ ρ ρ' Γ :
    same_before σ ρ ρ' -> (latest id Γ < σ)%positive -> instance ρ Γ -> instance ρ' Γ.
  Proof.
    intros same ? [? all]. split; [eauto using knows_same|].
    intros a older own others τ position found.
    destruct (all _ _ _ _ _ position found) as [? sourced closed].
    apply extends_in, (latest_in id) in position. unfold id at 1 in position.
    apply done_age in found.
    assert (same_before τ ρ ρ') by (apply (same_before_less _ _ _ _ same); lia).
    split; rewrite <- ?same by lia; [assumption | intros v (x & ? & ?)%sourced |];
      eauto using attempted_same, same_before_sym.
  Qed.

  Lemma instance_set ρ Γ σ c : (latest id Γ < σ)%positive -> instance ρ Γ -> instance (set ρ σ c) Γ.
  Proof. apply instance_same, set_before. Qed.

  Lemma instance_shape ρ Γ a τ s :
    instance ρ Γ -> a ↦ Learnt (Is τ s) -> all_fit ρ (ρ τ) s -> instance ρ (a :: Γ).
  Proof.
    intros [] found ?. split; [eauto using knows_more|].
    intros b older own others σ [[<- _]|]%extends_cons; [rewrite found; now destruct lead | eauto].
  Qed.

  (** If all that the follower may attempt returns values of one form, those are a class for [σ]. *)
  Lemma instance_gather (W : val -> Prop) ρ Γ a own others σ o x w :
    instance ρ Γ -> a ↦ Learnt (oriented lead Done own others σ) -> recorded Γ own others σ ->
    (forall x, attempted Γ own others σ ρ x -> exists v, returns x v /\ W v) ->
    (forall u v, W u -> W v -> form u = form v) ->
    offered Γ own others o -> (operation_age o < σ)%positive ->
    performs (trailing ρ) o x -> returns x w ->
    exists c, contains c w /\ (forall v, contains c v -> W v) /\ instance (set ρ σ c) (a :: Γ).
  Proof.
    intros valid found record all one_form offer ? does returned.
    pose (results v := exists x, attempted Γ own others σ ρ x /\ returns x v).
    assert (wanted : forall v, results v -> W v).
    { intros v (y & (u & first & ?)%all & second). now rewrite (returns_once _ _ _ second first). }
    assert (here : results w) by (exists x; split; [now exists ρ o | assumption]).
    pose (c := Build_class results w here (fun v E => one_form _ _ (wanted _ E) (wanted _ here))).
    exists c. repeat (split; [assumption|]).
    destruct (instance_set _ _ σ c (facts_older _ _ _ _ record) valid). split.
    - eapply knows_more; [eassumption ..|].
      assert (explained : explains False (set ρ σ c) σ o).
      { intros silent. left. rewrite set_here, <- (outcome_same σ ρ) by auto using set_before.
        destruct returned as (? & ? & ran).
        exact (silent_runs _ _ _ _ _ _ _ contains_view does ran silent). }
      assert (leads : forall q, own = Some q -> explains False (set ρ σ c) σ q).
      { intros q did. now apply (paired_explains _ _ _ _ _ _ _
          (offered_paired _ _ _ _ _ _ record did offer)). }
      apply done_true. intros p [|did]; [auto|].
      destruct offer as [|(q & first & _)]; [now replace p with o by congruence|].
      apply (paired_explains _ _ _ _ _ _ _ (both_paired _ _ _ _ record _ _ first did)). auto.
    - intros b older own' others' τ [[<- <-]|]%extends_cons; [|eauto].
      intros (<- & <- & <-)%(done_once _ _ _ _ _ _ _ _ found). split; rewrite ?set_here; trivial.
      + intros v (y & ? & ?). eauto using attempted_same, same_before_sym, set_before.
      + intros y tried%(attempted_same _ _ _ _ ρ); [|apply set_before].
        destruct (all _ tried) as (v & ? & _). exists v. split; [|exists y]; auto.
  Qed.

  (** * Share *)

  Lemma first_order_reuse V ρ Γ d a older own others σ o x :
    is_view V -> knows False ρ Γ -> extends Γ (a :: older) ->
    a ↦ Learnt (oriented d Done own others σ) -> justified d older own others o ->
    is_first_order o = true -> performs (through V ρ) o x -> exists v, x = Give v /\ V (ρ σ) v.
  Proof.
    intros view facts position found reason first_order does.
    pose proof (first_order_silent _ first_order) as silent.
    destruct (justified_explains _ _ _ _ _ _ _ _ _ _ facts position found reason silent)
      as [gives | [[] _]].
    destruct (first_order_constant _ _ _ first_order gives) as [c E]. rewrite E in gives.
    destruct (silent_outcome _ _ _ _ view does silent) as ([v|] & -> & same); rewrite gives in same;
      invert same.
    exists v. rewrite (constant_form v c) by easy. split; [reflexivity|].
    now apply (view_constant _ view), constant_form.
  Qed.

  Lemma follower_reuses ρ Γ o σ x :
    instance ρ (known Γ) -> reuses (other lead) Γ o σ -> performs (trailing ρ) o x ->
    exists v, returns x v /\ contains (ρ σ) v.
  Proof.
    intros [facts all] [a older own others _ position found reason _] does.
    destruct (is_first_order o) eqn:first_order.
    - destruct (first_order_reuse _ _ _ _ _ _ _ _ _ _ _ contains_view facts position found reason
        first_order does) as (v & -> & ?).
      exists v. split; [exists [], 0; constructor | assumption].
    - rewrite done_flip in found. apply (all _ _ _ _ _ position found). exists ρ o; try easy.
      destruct reason as [|p ? related%paired_flip kind]; [now left | right].
      rewrite other_other in related. exists p. intuition congruence.
  Qed.

  (** Each value of the class is the result of something that is related to what the lead reuses. *)
  Lemma reuse_source V ρ Γ a older own others σ o x v :
    instance ρ Γ -> extends Γ (a :: older) -> a ↦ Learnt (oriented lead Done own others σ) ->
    justified lead older own others o -> is_first_order o = false ->
    performs (through V ρ) o x -> contains (ρ σ) v ->
    exists ρ' p y, instance ρ' older /\ paired lead older o p
      /\ performs (through V ρ') o x /\ performs (trailing ρ') p y /\ returns y v.
  Proof.
    intros valid position found reason higher does contained.
    destruct (results_known _ _ valid _ _ _ _ _ position found) as [record sourced _].
    apply sourced in contained as (y & [ρ' p same offer attempt] & ?).
    apply (instance_older _ _ _ (extends_tail _ _ _ position)) in valid.
    pose proof record as [? young _]. destruct reason as [did | q did related kind].
    - exists ρ', p, y. split; [eauto using instance_same|].
      split; [eapply offered_paired; eassumption|].
      split; [apply (performs_kept σ _ _ (through_kept _ _ _ _ same))|]; auto.
    - assert (p = q) as ->.
      { destruct offer as [|(? & ? & [|copies] & _)]; try congruence.
        destruct kind as [|[|E]]; try congruence. rewrite E in copies. now destruct lead. }
      exists ρ, q, y. repeat (split; [assumption|]). apply same_before_sym in same.
      split; [apply (performs_kept σ _ _ (through_kept _ _ _ _ same))|]; auto.
  Qed.
End Results.
