(** What a simulation shows: programs have the same outcome, or scripts accept the same calls. *)

From Assay Require Export SimulationLaws.

Section Acceptance.
  Context {world : World}.

  (** The script, given these arguments, returns what the ledger requires. *)
  Definition accepts (accepting : acceptance) (script : term) (arguments : list constant) : Prop :=
    exists v, returns (apply_to (eval unbound script) (map Con arguments)) v
      /\ (accepting = ReturnsUnit -> v = Con Unit).

  Definition alike_in {named : Definitions} (where_ : scope) (s t : term) : Prop :=
    match where_ with
    | EveryContext => equivalent s t
    | Ledger accepting calls =>
        forall sorts arguments, In sorts calls -> Forall2 has sorts arguments ->
        accepts accepting s arguments <-> accepts accepting t arguments
    end.

  Hypothesis unseen : observing = Outcome.

  Lemma nothing_logged n a log r : evals n a log r -> log = [] /\ r <> None.
  Proof. induction 1; rewrite ?unseen; intuition (subst; congruence || easy). Qed.

  Lemma shows_returns t log seen :
    shows t log seen <-> log = [] /\ exists v, returns (eval unbound t) v /\ seen
      = Some (as_constant v).
  Proof.
    split.
    - intros (n & [v|] & E & ->); destruct (nothing_logged _ _ _ _ E); [|contradiction].
      split; [assumption|]. exists v. split; [now exists n, log | reflexivity].
    - intros (-> & v & (n & logged & E) & ->). destruct (nothing_logged _ _ _ _ E) as [-> _].
      now exists n, (Some v).
  Qed.

  (** So steps at either level compose: the same outcome in every context means the same verdict. *)
  Theorem equivalent_accepts s t accepting arguments :
    equivalent s t -> accepts accepting s arguments -> accepts accepting t arguments.
  Proof.
    pose (use := fold_left (fun f c => Apply f (Constant c)) arguments (Var 0)).
    assert (applied : forall t v, returns (eval unbound (Let t use)) v
      <-> returns (apply_to (eval unbound t) (map Con arguments)) v).
    { intros u v. subst use. enough (same : forall n v,
        gives n (eval unbound (Let u (fold_left (fun f c =>
        Apply f (Constant c)) arguments (Var 0)))) v
        <-> gives n (apply_to (eval unbound u) (map Con arguments)) v) by (unfold returns;
          now setoid_rewrite same).
      clear. induction arguments as [|c rest IH] using rev_ind; intros n v.
      - cbn. rewrite gives_then. setoid_rewrite gives_value.
        split; [now intros (? & ? & <-) | eauto].
      - unfold apply_to in *. rewrite map_app, !fold_left_app. cbn [map fold_left]. symmetry.
        rewrite gives_then.
        setoid_rewrite <- IH. cbn [eval]. do 3 setoid_rewrite gives_then.
        setoid_rewrite gives_value.
        split; [intros (? & (? & ? & ?) & ?) | intros (? & ? & ? & ? & ? & <- & ?)]; eauto 8. }
    intros same (v & returned%applied & unit).
    assert (shows (Let s use) [] (Some (as_constant v))) as
      (_ & w & ?%applied & [= E])%same%shows_returns
      by (apply shows_returns; eauto).
    exists w. split; [assumption|]. intros ->%unit. destruct w; cbn in E; congruence.
  Qed.

  Context {named : Definitions} {small : SmallValues} (begun : list lemma).
  Context {granted : Unlogged}.
  Hypothesis all_proved : forall l, In l begun -> proved begun l.
  Let truth := derivable_true begun all_proved.

  Lemma shows_follows s t use log seen :
    derivable begun (Races (Race (Compute s Empty []) (Compute t Empty []) [] [] None None None)) ->
    shows (Let s use) log seen -> shows (Let t use) log seen.
  Proof.
    intros derived (-> & v & [n gave] & ->)%shows_returns. apply shows_returns.
    split; [reflexivity|].
    destruct (truth n) as [calls holds]. apply holds in derived.
    assert (follows begun n (eval unbound (Let s use)) (eval unbound (Let t use))) as whole.
    { apply follows_then; [intros x ?; apply (derived (fun _ => nothing));
        now apply recalls_nothing || constructor || assumption|].
      intros. apply same_code, push_resembles; trivial. constructor. }
    destruct (whole _ gave) as (w & ? & ->%resembling_constant). eauto.
  Qed.

  Lemma arguments_true ρ sorts all : Forall2 has sorts all -> forall σ Γ,
    (forall i, ρ (σ + N.of_nat i)%N = nth i (map Con all) nothing) -> all_true begun ρ Γ ->
    all_true begun ρ (fst (arguments σ sorts Γ)) /\ map (value_of ρ) (snd (arguments σ sorts Γ))
      = map Con all.
  Proof.
    induction 1 as [|s c sorts all ? _ IH]; intros σ Γ values valid; [easy|]. cbn [arguments].
    pose proof (values 0) as first. rewrite N.add_0_r in first.
    specialize (IH (N.succ σ) ((Symbol σ, Has s) :: Γ)).
    destruct (arguments _ sorts _), IH as [? rest]; [..|cbn in *; now rewrite first, rest].
    - intros i. replace (N.succ σ + N.of_nat i)%N with (σ + N.of_nat (S i))%N by lia. apply values.
    - constructor; [exists c; cbn; now rewrite first | assumption].
  Qed.

  Lemma accepts_follows accepting sorts all s t : derivable begun (call accepting sorts s t) ->
    Forall2 has sorts all -> accepts accepting s all -> accepts accepting t all.
  Proof.
    unfold call. intros derived typed (v & [n gave] & unit).
    pose (ρ σ := nth (N.to_nat σ) (map Con all) nothing).
    destruct (arguments_true ρ _ _ typed 0%N []) as [valid values];
      [intros; unfold ρ; now rewrite N.add_0_l, Nat2N.id | constructor|].
    destruct (arguments _ _ _) as [Γ vs]. apply (truth n) in derived. cbn [fst snd] in *.
    destruct (derived ρ (Con Unit) valid (recalls_nothing _ _ _)) as
      (_ & w & returned & related%resembling_constant);
      cbn [leader follower given act] in *; rewrite ?plug_app, ?plug_fields, ?values in *;
        destruct accepting; cbn [plug] in *.
    - now rewrite <- unit.
    - apply gives_then. exists v. split; [assumption | now apply gives_value].
    - exists Unit. split; [reflexivity | now eapply has_headed].
    - exact I.
    - exists w. split; [assumption|]. destruct w; cbn in related; congruence.
    - destruct returned as [m (x & ? & _)%gives_then]. exists x.
      split; [now exists m | discriminate].
  Qed.

  Lemma derivable_alike where_ s t : (forall g, In g (goals where_ (s, t)) -> derivable begun g) ->
    alike_in where_ s t.
  Proof.
    intros derived. destruct where_ as [|accepting calls].
    - split; apply shows_follows, derived; cbn; auto.
    - intros sorts all listed typed. split; (eapply accepts_follows; [|eassumption]);
        apply derived, in_flat_map; exists sorts; cbn; auto.
  Qed.
End Acceptance.

(** Every simulation is of programs that are alike in its scope, under each lowering of recursive
    groups. *)
Theorem simulation_alike world C before after :
  observing = Outcome -> lawful world -> sorted (named := named_of C) (small := small_of C) world ->
  simulation C before after ->
  forall l, exists s t,
    Erasure.erase_as l (style_of C) before = Some s /\ Erasure.erase_as l (style_of C) after
      = Some t
    /\ alike_in (named := named_of C) (scope_of C) s t.
Proof.
  intros unlogged lawful sorted holds l. pose proof (Build_Unlogged _ _ _ lawful sorted unlogged).
  destruct (holds l) as (s & t & ? & ? & begun & ? & ?).
  exists s, t. repeat (split; [assumption|]). eapply derivable_alike; eassumption.
Qed.
