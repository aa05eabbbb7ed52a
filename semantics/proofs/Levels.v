(** [exact] implies [outcome], which implies [chain]. Each level is kept by giving both programs the
    same parameters. *)

From Assay Require Import Steps.
From Assay Require Export Statement.

Section Levels.
  Variable call : denotation.
  Local Notation exactly := (world_of call Exact).
  Local Notation outcome := (world_of call Outcome).
  Hint Constructors evals : core.

  Lemma exact_run n a log r : evals (world := exactly) n a log r ->
    r <> None -> evals (world := outcome) n a [] r.
  Proof.
    induction 1; intros returned; try contradiction; auto.
    - apply (evals_log (world := outcome)).
    - apply (evals_then _ _ _ [] v []); auto. now apply IHevals1.
  Qed.

  Lemma outcome_run n a log r : evals (world := outcome) n a log r ->
    log = [] /\ r <> None /\ exists logged, evals (world := exactly) n a logged r.
  Proof.
    induction 1 as [| | |? ? ? ? ? ? ? _ (-> & _ & ? & ?) _ (-> & ? & ? & ?)
      |? ? ? ? _ (_ & [] & _)|? ? ? ? ? _ (-> & ? & ? & ?)]; try easy; repeat split; try easy; eauto.
  Qed.

  (** An outcome is a run that returns, without its log. *)
  Lemma shows_outcome t log seen :
    shows (world := outcome) t log seen
    <-> log = [] /\ seen <> None /\ exists logged, shows (world := exactly) t logged seen.
  Proof.
    split.
    - intros (n & r & (-> & ? & logged & ?)%outcome_run & ->).
      repeat split; [now destruct r | now exists logged, n, r].
    - intros (-> & returned & logged & n & r & E & ->). exists n, r. split; [|reflexivity].
      apply (exact_run _ _ _ _ E). intros ->. now apply returned.
  Qed.

  Theorem exact_implies_outcome s t : behave_alike call Exact s t -> behave_alike call Outcome s t.
  Proof.
    intros alike use log seen closed. rewrite !shows_outcome.
    now setoid_rewrite (fun logged => alike use logged seen closed).
  Qed.

  Lemma shows_steps {world : World} s t log seen :
    eval unbound s ≽ eval unbound t -> shows s log seen <-> shows t log seen.
  Proof.
    intros [forth back]. split; intros (n & r & E & ->); [|apply back in E as [m E]];
      do 2 eexists; (split; [|reflexivity]); eauto.
  Qed.

  Lemma alike_with_argument o s t c :
    behave_alike call o s t -> behave_alike call o (Apply s (Constant c)) (Apply t (Constant c)).
  Proof.
    intros alike use log seen closed. set (world := world_of call o).
    pose (later := Let (Apply (Var 0) (Constant c)) use).
    assert (moved : forall u,
      eval unbound (Let (Apply u (Constant c)) use) ≽ eval unbound (Let u later)).
    { intros u. cbn [eval later]. etransitivity; [apply then_then|].
      apply then_steps; [reflexivity | intros f].
      apply then_steps; [|intros v].
      { exact (then_given f (fun f => let! v := Give (Con c) in Invoke f (Some v))). }
      apply eval_equal. now intros ? ->%closed. }
    rewrite !(shows_steps _ _ _ _ (moved _)). apply alike. cbn. intros index [<-|inside]; trivial.
    apply in_flat_map in inside as (? & ->%closed & []).
  Qed.

  Theorem alike_with_arguments o arguments : forall s t,
    behave_alike call o s t -> behave_alike call o (applied_to s arguments) (applied_to t arguments).
  Proof. induction arguments as [|d rest IH]; intros; [|apply IH, alike_with_argument]; easy. Qed.

  Lemma alike_shows o s t log seen : behave_alike call o s t ->
    shows (world := world_of call o) s log seen <-> shows (world := world_of call o) t log seen.
  Proof.
    intros alike. set (world := world_of call o).
    assert (itself : forall u, eval unbound u ≽ eval unbound (Let u (Var 0))) by (intros; apply then_give).
    rewrite (shows_steps _ _ _ _ (itself s)), (shows_steps _ _ _ _ (itself t)). apply alike.
    now intros ? [<-|[]].
  Qed.

  Lemma accepts_by_outcome l t arguments :
    accepts call l t arguments <-> exists value,
      shows (world := outcome) (applied_to t arguments) [] (Some value)
      /\ (l = PlutusV3 -> value = Some Unit).
  Proof.
    setoid_rewrite shows_outcome. split.
    - intros (log & value & ? & ?). exists value. repeat split; eauto. discriminate.
    - intros (value & (_ & _ & log & ?) & ?). now exists log, value.
  Qed.

  (** On any arguments, and so on the ledger's. *)
  Theorem outcome_implies_chain s t l arguments :
    behave_alike call Outcome s t -> accepts call l s arguments <-> accepts call l t arguments.
  Proof.
    intros alike%(alike_with_arguments _ arguments). rewrite !accepts_by_outcome.
    now setoid_rewrite (fun seen => alike_shows _ _ _ [] seen alike).
  Qed.

  (** * Steps compose

      Each is weakened to the level of the whole, and at one level equivalence is transitive. *)

  Definition is_implied_by (o : observation) (weaker : level) : bool :=
    match o, weaker with Outcome, Observing Exact => false | _, _ => true end.

  Theorem weaken_level o weaker s t : is_implied_by o weaker = true ->
    behave_alike call o s t -> equivalent_at call weaker [] s t.
  Proof.
    destruct o, weaker as [[]|]; try discriminate; cbn;
      auto using exact_implies_outcome, outcome_implies_chain.
  Qed.

  Theorem equivalent_at_equivalence at_level : Equivalence (equivalent_at call at_level []).
  Proof.
    destruct at_level; unfold equivalent_at, behave_alike; cbn [applied_to fold_left];
      (split; red; [reflexivity | symmetry | etransitivity]); auto.
  Qed.

  Theorem with_parameters at_level parameters s t : equivalent_at call at_level [] s t ->
    equivalent_at call at_level parameters s (applied_to t parameters).
  Proof.
    destruct at_level; [apply alike_with_arguments|]. intros same arguments is_one%same.
    unfold accepts, applied_to in *. now rewrite <- !fold_left_app.
  Qed.
End Levels.
