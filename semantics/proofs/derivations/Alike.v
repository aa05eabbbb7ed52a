(** The values of the follower that no program can tell from one of the lead's, given the proofs of
    a derivation. *)

From Assay Require Export Cancels Results.

Section Alike.
  Context {premises : Premises} (lead : side).

  Notation instance := (instance lead).

  Inductive alike : val -> val -> Prop :=
  | alike_constants c : alike (Con c) (Con c)
  | alike_tuples tag vs ws : Forall2 alike vs ws -> alike (Tuple tag vs) (Tuple tag ws)
  | alike_builtins b forced vs ws :
      Forall2 alike vs ws -> alike (Prim b forced vs) (Prim b forced ws)
  | alike_closures s t vs ws :
      cancels s t -> is_abstraction s = is_abstraction t -> Forall2 (both alike) vs ws ->
      alike (Fun s vs) (Fun t ws)
  | alike_members ss ts position vs ws :
      all_cancel ss ts -> map is_abstraction ss = map is_abstraction ts ->
      Forall2 (both alike) vs ws -> alike (RecFun ss position vs) (RecFun ts position ws)
  (** Any instance of a pair whose bodies have a derivation. *)
  | alike_bodies Γ f g ρ (P : choices) x y :
      bodied lead Γ f g -> instance ρ Γ -> (forall σ v w, P σ v -> contains (ρ σ) w -> alike v w) ->
      denotes P f x -> denotes (trailing ρ) g y -> alike x y.

  Notation leading := (through (below alike)).

  Hint Constructors same_form : core.
  Hint Resolve alike_constants alike_tuples alike_builtins alike_closures alike_members : core.

  Lemma all_cancel_refl ts : all_cancel ts ts.
  Proof. induction ts; constructor; auto using cancels_refl. Qed.

  Lemma alike_refl : forall v, alike v v.
  Proof.
    fix IH 1. intros [c|t vs|ts position vs|b forced vs|tag vs];
      [apply alike_constants | apply alike_closures | apply alike_members | apply alike_builtins
      | apply alike_tuples]; try reflexivity; try apply cancels_refl; try apply all_cancel_refl;
      induction vs as [|v vs each]; constructor; try assumption.
    1, 2: destruct v; constructor.
    all: apply IH.
  Qed.

  Lemma denotes_leading (P : choices) ρ v x :
    (forall σ v w, P σ v -> contains (ρ σ) w -> alike v w) -> denotes P v x ->
      denotes (leading ρ) v x.
  Proof.
    intros all ?. apply (denotes_kept (Pos.succ (age v)) P); [|assumption | lia].
    intros σ y _ ? w. eauto.
  Qed.

  (** The two sides' instances of one value. *)
  Lemma instances_alike ρ v x :
    denotes (leading ρ) v x -> forall y, denotes (trailing ρ) v y -> alike x y.
  Proof.
    revert v x. apply (denotes_induction _ (fun v x => forall y, denotes (trailing ρ) v y ->
      alike x y));
      intros *; [intros ? y E | intros E | intros ? all y E ..]; invert E; one_cell; auto;
      [apply alike_closures | apply alike_members | apply alike_builtins | apply alike_tuples];
      auto using cancels_refl, all_cancel_refl;
      [apply pointwise_captured; eapply (pointwise_join _ _ _ _ _ _ _ all)
      | apply pointwise_captured; eapply (pointwise_join _ _ _ _ _ _ _ all)
      | eapply (Forall2_join _ _ _ _ _ all) ..]; try eassumption; auto.
  Qed.

  (** * Entering a call *)

  Lemma entered_meaning P f argument s x y :
    entered (f, argument) s -> denotes P f x -> both (denotes P) argument y ->
      means P s (called x y).
  Proof.
    inversion 1 as [? ? ? calls | ? ? ? ? ? ? found _ move]; subst; intros callee given.
    - destruct (enters_called _ _ _ _ _ _ _ calls callee given) as (e' & -> & ?).
      exists e'. auto using within_whole.
    - apply (partial_step _ _ _ _ _ _ _ _ _ _ _ found move callee given), within_whole.
  Qed.

  (** What can be called in one way fails if it is called in the other. *)
  Lemma entered_kind P f argument s x : entered (f, argument) s -> denotes P f x ->
    is_callable x = true /\ forall y, is_some y <> is_some argument -> called x y = Fail.
  Proof.
    inversion 1 as [c body inner calls | a b forced ? ? ? found accepted]; subst.
    - inversion calls as [? ? code e ? ? closed]; subst.
      intros (e' & is_open & _)%(closure_opened _ _ _ _ _ closed).
      split; [now destruct x|]. intros y. rewrite (called_closure _ _ _ is_open).
      unfold entry. rewrite is_open. now destruct code, argument, y.
    - intros (xs & -> & _)%(partial_denotes _ _ _ _ _ _ found). split; [reflexivity|].
      unfold accepts in accepted. intros y. destruct argument, y; try easy; cbn [called];
        destruct (Nat.eqb_spec forced (forces b)), (Nat.ltb_spec forced (forces b)); easy || lia.
  Qed.

  Lemma alike_keeps_form : keeps_form alike.
  Proof.
    split; [auto|]. intros v w [| | | | |? f g ρ P x y [? ? ? ? _ _ left right _] _ _ ? ?]; auto.
    apply form_callable; [eapply (entered_kind _ _ _ _ _ left)
      | eapply (entered_kind _ _ _ _ _ right)];
      eassumption.
  Qed.

  Lemma alike_below v w : alike v w -> below alike (only w) v.
  Proof. now intros ? ? <-. Qed.

  Lemma symbol_set (V : class -> val -> Prop) ρ σ c v :
    V c v -> denotes (through V (set ρ σ c)) (Symbol σ) v.
  Proof. constructor. unfold through. now rewrite set_here. Qed.

  (** Calls of an instance of Bodies either both fail at once, or are an instance of its premise. *)
  Lemma bodies_instance Γ f g ρ x y v w :
    bodied lead Γ f g -> instance ρ Γ -> denotes (leading ρ) f x -> denotes (trailing ρ) g y ->
    both alike v w ->
    (called x v = Fail /\ called y w = Fail)
    \/ exists ρ' s t, derived (on lead (inside Γ) s t) /\ instance ρ' Γ
         /\ means (leading ρ') s (called x v) /\ means (trailing ρ') t (called y w).
  Proof.
    intros [σ argument s t (? & ? & ?) kind left right ?] valid first second arguments.
    destruct (entered_kind _ _ _ _ _ left first) as [_ fails],
      (entered_kind _ _ _ _ _ right second) as [_ fails'].
    destruct kind as [->| ->], arguments as [|v w ?]; [right | left | left | right];
      [exists ρ, s, t | split; [now apply fails | now apply fails'] .. | exists (set ρ σ (only w)),
        s, t].
    - eauto 7 using entered_meaning.
    - do 2 (split; [auto using instance_set|]).
      split; (eapply entered_meaning;
        [eassumption | eauto using denotes_kept, through_kept, set_before |]);
        constructor; apply symbol_set; [now apply alike_below | reflexivity].
  Qed.

  (** * Closures of the same code, up to cancellation *)

  Definition code_alike (p q : term * bindings) : Prop :=
    cancels (fst p) (fst q) /\ forall used, pointwise alike used (snd p) (snd q).

  Lemma push_alike used v w e e' :
    alike v w -> pointwise alike (outside 1 used) e e' ->
      pointwise alike used (push v e) (push w e').
  Proof. intros ?. apply (pointwise_pushed alike [v] [w]). auto. Qed.

  Lemma siblings_alike used ss ts vs ws e e' :
    all_cancel ss ts -> map is_abstraction ss = map is_abstraction ts ->
    Forall2 (both alike) vs ws -> pointwise alike (outside (count ss) used) e e' ->
    pointwise alike used (push_all (siblings ss vs) e) (push_all (siblings ts ws) e').
  Proof.
    intros all ? ? ?. apply pointwise_pushed; [|now rewrite count_siblings].
    unfold siblings. destruct (cancels_group _ _ all) as [_ ->]. apply Forall2_maps. auto.
  Qed.

  Lemma close_alike s t e e' :
    cancels s t -> is_abstraction s = is_abstraction t -> pointwise alike (free s) e e' ->
    alike (close s e) (close t e').
  Proof.
    intros related ? ?%pointwise_captured. unfold close.
    rewrite <- (proj1 cancels_free _ _ related). auto.
  Qed.

  Lemma entry_alike f g x y :
    both (fun p q => code_alike p q /\ is_abstraction (fst p) = is_abstraction (fst q))
      (opened f) (opened g) ->
    both alike x y -> both code_alike (entry f x) (entry g y).
  Proof.
    unfold entry. intros [|[s e] [t e'] [[related ?] kind]] arguments; [constructor|]. cbn in *.
    destruct related as [? []|[]| | | | | | | | | | | |], arguments; try discriminate;
      constructor; split; cbn; auto using push_alike.
  Qed.

  Lemma closures_entry s t vs ws x y :
    cancels s t -> is_abstraction s = is_abstraction t -> Forall2 (both alike) vs ws ->
    both alike x y -> both code_alike (entry (Fun s vs) x) (entry (Fun t ws) y).
  Proof.
    intros related ? ?. apply entry_alike. cbn. rewrite (proj1 cancels_free _ _ related).
    constructor. repeat split; trivial. now apply pointwise_restored.
  Qed.

  Lemma members_entry ss ts position vs ws x y :
    all_cancel ss ts -> map is_abstraction ss = map is_abstraction ts ->
    Forall2 (both alike) vs ws -> both alike x y ->
    both code_alike (entry (RecFun ss position vs) x) (entry (RecFun ts position ws) y).
  Proof.
    intros all kinds captured. apply entry_alike. cbn [opened].
    destruct (cancels_group _ _ all) as [-> _].
    generalize (fun used => siblings_alike used _ _ _ _ _ _ all kinds captured
      (pointwise_restored _ _ _ captured (free_in_group ts) _)).
    generalize (siblings ss vs), (siblings ts ws), (free_in_group ts). intros ? ? ? ?.
    revert position kinds.
    induction all; intros [] [=]; cbn; auto. constructor. now repeat split.
  Qed.

  (** Cancellation keeps meaning, in any context. *)
  Lemma cancels_follow n : calls_follow alike n ->
    forall s t, cancels s t -> forall e e', pointwise alike (free s) e e' ->
    follows alike n (eval e s) (eval e' t).
  Proof.
    intros calls. destruct alike_keeps_form as [constants forms].
    assert (cancel : forall e t,
      eval e (Force (Delay t)) ⊳ eval (restore (free t) (map e (free t))) t)
      by (intros; etransitivity; [apply shortens_given | apply shortens_call]).
    apply (cancels_induction
      (fun s t => forall e e', pointwise alike (free s) e e' ->
        follows alike n (eval e s) (eval e' t))
      (fun ss ts => forall e e', pointwise alike (flat_map free ss) e e' ->
        Forall2 (follows alike n) (map (eval e) ss) (map (eval e') ts))).
    1: { intros s t _ IH e e' all.
         eapply follows_shortened; [apply cancel | reflexivity | apply IH].
         intros i uses. rewrite (restore_equal _ _ _ uses). auto. }
    1: { intros s t related IH e e' all.
         eapply follows_shortened; [reflexivity | apply cancel | apply IH].
         rewrite <- (proj1 cancels_free _ _ related). now apply pointwise_restore. }
    all: intros; cbn [eval map free flat_map] in *; rewrite ?outside_app in *;
      try match goal with E : pointwise _ (_ ++ _) _ _ |- _ => apply pointwise_app in E
        as [? ?] end;
      auto 7 using follows_attempt, follows_give, follows_fail, follows_bind, follows_choose,
        follows_construct, close_alike, push_alike, under_lam, under_delay, in_eq.
    destruct (cancels_group ss ts) as [<- _]; [assumption|].
    match goal with IH : forall e e', _ -> follows _ _ _ _ |- _ => apply IH end.
    apply siblings_alike; trivial. now apply pointwise_captured.
  Qed.
End Alike.

Notation leading lead := (through (below (alike lead))).
