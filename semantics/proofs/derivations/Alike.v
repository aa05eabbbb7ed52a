(** The values that no program can tell apart, given the proofs of a derivation. *)

From Assay Require Export Cancels Inversion.

Section Alike.
  Context {store : Store} {setting : Setting} {world : World}
    (allowed : list rule) (begun : lemma -> Prop).
  Hypothesis store_ordered : ordered store.
  Hypothesis conditions : plain setting world.
  Hypothesis all_proved : forall l, begun l -> proved allowed begun l.

  Notation derivable := (derivable allowed begun).

  Inductive alike : val -> val -> Prop :=
  | alike_constants c : alike (Con c) (Con c)
  | alike_tuples tag vs ws : Forall2 alike vs ws -> alike (Tuple tag vs) (Tuple tag ws)
  | alike_builtins b forced vs ws : Forall2 alike vs ws ->
      alike (Prim b forced vs) (Prim b forced ws)
  | alike_closures s t vs ws :
      cancels s t -> is_abstraction s = is_abstraction t -> Forall2 (both alike) vs ws ->
      alike (Fun s vs) (Fun t ws)
  | alike_members ss ts position vs ws :
      all_cancel ss ts -> map is_abstraction ss = map is_abstraction ts ->
      Forall2 (both alike) vs ws ->
      alike (RecFun ss position vs) (RecFun ts position ws)
  (** Any instance of a pair whose bodies have a derivation. *)
  | alike_bodies Γ f g premise (L R : valuation) :
      by_bodies Γ f g premise -> derivable premise ->
      (forall σ, alike (L σ) (R σ)) -> knows False L Γ -> knows False R Γ ->
      alike (value_of L f) (value_of R g).

  Hint Constructors alike same_form : core.

  (** The symbols of the two sides stand for alike values, of which the facts are true. *)
  Record instance (L R : valuation) (Γ : facts) : Prop := {
    symbols_alike : forall σ, alike (L σ) (R σ);
    true_before : knows False L Γ;
    true_after : knows False R Γ }.

  Lemma instance_older L R Γ older : extends Γ older -> instance L R Γ -> instance L R older.
  Proof. intros ? []. split; eauto using knows_older. Qed.

  Lemma instance_set L R Γ σ v w :
    (latest id Γ < σ)%positive -> alike v w -> instance L R Γ -> instance (set L σ v) (set R σ w) Γ.
  Proof.
    intros ? ? []. split; eauto using knows_fresh, set_before. intros τ. unfold set.
    now destruct (τ =? σ)%positive.
  Qed.

  Lemma instance_learn L R Γ a f :
    instance L R Γ -> a ↦ Learnt f -> is_true False L f -> is_true False R f ->
    instance L R (a :: Γ).
  Proof. intros [] ? ? ?. split; eauto using knows_more. Qed.

  (** * Entering a call *)

  Lemma entered_meaning ρ c s : entered c s -> means ρ s (first_step ρ c).
  Proof.
    intros [? ? ? [? _]%(enters_meaning store_ordered ρ) | ? ? ? ? ? ? found _ move]; [assumption|].
    now apply (partial_step store_ordered _ _ _ _ _ _ _ _ _ found move); cbn.
  Qed.

  (** What can be called in one way fails if it is called in the other. *)
  Lemma entered_kind ρ f argument s : entered (f, argument) s ->
    is_callable (value_of ρ f) = true
    /\ forall x, is_some x <> is_some argument -> called (value_of ρ f) x = Fail
      /\ made (value_of ρ f) x = None.
  Proof.
    intros E. inversion E as [c body inner calls | a b forced ? ? ? found accepted]; subst.
    - inversion calls
        as [? ? code e ? ? [_ (e' & is_open & _)]%(closure_meaning store_ordered ρ) ?]; subst.
      split; [now destruct (value_of ρ f)|]. intros x. rewrite (called_closure _ _ _ is_open).
      unfold made, entry. rewrite is_open.
      now destruct code, argument, x.
    - rewrite (value_of_stored store_ordered _ _ _ found). split; [reflexivity|].
      unfold accepts in accepted.
      intros x. destruct argument, x; try easy; cbn [cell_by called];
        destruct (Nat.eqb_spec forced (forces b)), (Nat.ltb_spec forced (forces b)); easy || lia.
  Qed.

  Lemma alike_forms v w : alike v w -> same_form alike v w.
  Proof.
    intros [| | | | |? f g ? L R [? ? ? _ [? _]%(entered_kind L) [? _]%(entered_kind R)]]; auto.
  Qed.

  (** Calls of an instance of Bodies either both fail at once, or are an instance of its premise. *)
  Lemma bodies_instance Γ f g premise L R x y :
    by_bodies Γ f g premise -> instance L R Γ -> both alike x y ->
    (called (value_of L f) x = Fail /\ called (value_of R g) y = Fail
      /\ made (value_of L f) x = None)
    \/ exists L' R' argument s t,
         premise = Runs (inside Γ) s t /\ instance L' R' Γ
         /\ entered (f, argument) s /\ entered (g, argument) t
         /\ value_of L f = value_of L' f /\ x = option_map (value_of L') argument
         /\ value_of R g = value_of R' g /\ y = option_map (value_of R') argument.
  Proof.
    intros [argument s t kind left right] valid arguments.
    destruct (entered_kind L _ _ _ left) as [_ fails], (entered_kind R _ _ _ right) as [_ fails'].
    set (σ := fresh (Values Γ f g)) in *.
    assert (latest id Γ < σ /\ age f < σ /\ age g < σ)%positive as (? & ? & ?)
      by (unfold σ, fresh; cbn [goal_age]; lia).
    destruct kind as [->| ->], arguments as [|v w ?].
    - right. exists L, R, None, s, t. auto 9.
    - left. now destruct (fails (Some v)), (fails' (Some w)).
    - left. now destruct (fails None), (fails' None).
    - right. exists (set L σ v), (set R σ w), (Some (Symbol σ)), s, t. cbn [option_map].
      rewrite !value_of_symbol, !set_here.
      intuition eauto using instance_set, value_of_same, set_before.
  Qed.

  (** * Closures of the same code, up to cancellation *)

  Definition bindings_alike (e e' : bindings) : Prop := forall i, both alike (e i) (e' i).

  Lemma push_alike v w e e' :
    alike v w -> bindings_alike e e' -> bindings_alike (push v e) (push w e').
  Proof. intros ? ? i. unfold push. destruct (i =? 0)%N; auto. Qed.

  Lemma capture_alike e e' indices :
    bindings_alike e e' -> Forall2 (both alike) (map e indices) (map e' indices).
  Proof. induction indices; constructor; auto. Qed.

  Lemma restore_alike vs ws : Forall2 (both alike) vs ws ->
    forall indices, bindings_alike (restore indices vs) (restore indices ws).
  Proof.
    induction 1 as [|? ? ? ? ? _ IH]; intros [|j ?] i; cbn; auto.
    destruct (i =? j)%N; [|apply IH]; auto.
  Qed.

  Lemma siblings_alike ss ts vs ws e e' :
    all_cancel ss ts -> map is_abstraction ss = map is_abstraction ts ->
    Forall2 (both alike) vs ws -> bindings_alike e e' ->
    bindings_alike (push_all (siblings ss vs) e) (push_all (siblings ts ws) e').
  Proof.
    intros all ? ?. unfold siblings. destruct (cancels_group _ _ all) as [_ ->]. revert e e'.
    induction (seq 0 (length ts)) as [|? ? IH]; intros; [assumption | apply IH, push_alike; auto].
  Qed.

  Lemma close_alike s t e e' :
    cancels s t -> is_abstraction s = is_abstraction t -> bindings_alike e e' ->
    alike (close s e) (close t e').
  Proof.
    intros related ? ?. unfold close. rewrite (proj1 cancels_free _ _ related).
    auto using capture_alike.
  Qed.

  Definition code_alike (p q : term * bindings) : Prop :=
    cancels (fst p) (fst q) /\ bindings_alike (snd p) (snd q).

  Lemma entry_alike f g x y :
    both (fun p q => code_alike p q /\ is_abstraction (fst p) = is_abstraction (fst q))
      (opened f) (opened g) ->
    both alike x y -> both code_alike (entry f x) (entry g y).
  Proof.
    unfold entry. intros [|[s e] [t e'] [[related ?] kind]] arguments; [constructor|]. cbn in *.
    destruct related as [? []| | | | | | | | | | | |], arguments; try discriminate;
      repeat constructor; cbn; auto using push_alike.
  Qed.

  Lemma closures_entry s t vs ws x y :
    cancels s t -> is_abstraction s = is_abstraction t -> Forall2 (both alike) vs ws ->
    both alike x y -> both code_alike (entry (Fun s vs) x) (entry (Fun t ws) y).
  Proof.
    intros related ? ?. apply entry_alike. cbn. rewrite (proj1 cancels_free _ _ related).
    repeat constructor; auto. now apply restore_alike.
  Qed.

  Lemma members_entry ss ts position vs ws x y :
    all_cancel ss ts -> map is_abstraction ss = map is_abstraction ts ->
    Forall2 (both alike) vs ws -> both alike x y ->
    both code_alike (entry (RecFun ss position vs) x) (entry (RecFun ts position ws) y).
  Proof.
    intros all kinds captured. apply entry_alike. cbn [opened].
    destruct (cancels_group _ _ all) as [-> _].
    generalize (siblings_alike _ _ _ _ _ _ all kinds captured
      (restore_alike _ _ captured (free_in_group ts))).
    generalize (siblings ss vs), (siblings ts ws), (free_in_group ts). intros ? ? ? ?.
    revert position kinds.
    induction all; intros [] [=]; cbn; auto. repeat constructor; assumption.
  Qed.

  (** * Related values are alike *)

  Lemma bodies_alike Γ older f g v w premise L R :
    extends Γ older -> by_bodies older f g premise -> derivable premise ->
    all_identical [f; g] [v; w] -> instance L R Γ -> alike (value_of L v) (value_of R w).
  Proof.
    intros ? ? ? same []%(instance_older _ _ _ older); [|assumption].
    injection (identical_meaning store_ordered L _ _ same) as <- _.
    injection (identical_meaning store_ordered R _ _ same) as _ <-. eauto.
  Qed.

  (** A state that does nothing but make a closure, which records no call. *)
  Inductive closes (code : term) (e : env) : state -> Prop :=
  | will_close : is_abstraction code = true -> closes code e (Compute code e [])
  | has_closed a : a ↦ Closure code e -> closes code e (Return (Stored a) []).

  Lemma closes_still code e s t : runs_to s t -> closes code e s -> closes code e t.
  Proof.
    induction 1 as [|s t u move _ IH]; trivial. intros pending. apply IH.
    destruct pending; invert move; try discriminate. now constructor.
  Qed.

  Lemma closing_alike L R c c' e e' g : derivable g -> forall Γ s t,
    g = Runs Γ s t -> closes c e s -> closes c' e' t -> instance L R (known Γ) ->
    alike (close c (bindings_of L e)) (close c' (bindings_of R e')).
  Proof.
    induction 1 as [r g premises _ applies derived IH]. intros Γ s t E left right valid.
    apply (only_congruence _ store_ordered conditions) in applies;
      [|subst; now destruct left, right].
    destruct applies; try destruct d; try discriminate; injection E as <- <- <-;
      try (now inversion left).
    - eapply IH; eauto using in_eq, closes_still.
    - inversion left as [|a found]; inversion right as [|b found']; subst.
      rewrite <- (value_of_stored store_ordered L _ _ found : _ = close _ (bindings_of _ _)).
      rewrite <- (value_of_stored store_ordered R _ _ found' : _ = close _ (bindings_of _ _)).
      destruct (has_origin _ _ store_ordered conditions all_proved _ (derived _ (in_eq _ _)))
        as [|? ? _ apart|];
        [discriminate | invert apart; congruence | eauto using bodies_alike].
  Qed.

  (** Why Parts may take a curried function's inner closure apart. *)
  Lemma made_alike f g x y v w :
    alike f g -> both alike x y -> made f x = Some v -> made g y = Some w -> alike v w.
  Proof.
    assert (direct : both code_alike (entry f x) (entry g y) ->
      made f x = Some v -> made g y = Some w -> alike v w).
    { unfold made. intros [|[s e] [t e'] [? ?]]; [discriminate|].
      destruct (is_abstraction s) eqn:?, (is_abstraction t) eqn:?; intros [= <-] [= <-].
      apply close_alike; trivial; congruence. }
    intros functions arguments.
    destruct functions as [| | | | |Γ f' g' premise L R bodies derived ? ? ?]; try discriminate;
      [now apply direct, closures_entry | now apply direct, members_entry |].
    assert (pending : forall ρ c s v, entered c s ->
      made (value_of ρ (fst c)) (option_map (value_of ρ) (snd c)) = Some v ->
      exists code e, closes code e s /\ v = close code (bindings_of ρ e)).
    { intros ρ c s u [? body e [_ ->]%(enters_meaning store_ordered ρ) | ? ? ? ? ? ? found].
      - destruct (is_abstraction body) eqn:?; intros [= <-]. eauto using closes.
      - cbn [fst]. now rewrite (value_of_stored store_ordered _ _ _ found). }
    destruct (bodies_instance Γ f' g' premise L R x y)
      as [(_ & _ & ->) | (L' & R' & argument & s & t & -> & ? & left & right & -> & -> & -> & ->)];
        try easy.
    intros (? & ? & ? & ->)%(pending _ _ _ _ left) (? & ? & ? & ->)%(pending _ _ _ _ right).
    eauto using closing_alike.
  Qed.

  Lemma call_parts_alike L R c d : same_kind c d = true ->
    Forall2 alike (map (value_of L) (parts_of_call c)) (map (value_of R) (parts_of_call d)) ->
    alike (value_of L (fst c)) (value_of R (fst d))
    /\ both alike (option_map (value_of L) (snd c)) (option_map (value_of R) (snd d)).
  Proof.
    destruct c as [? []], d as [? []]; try discriminate; cbn; intros _ ?;
      repeat match goal with E : Forall2 _ (_ :: _) _ |- _ => invert E end; auto.
  Qed.

  Lemma call_parts_length c d :
    same_kind c d = true -> length (parts_of_call c) = length (parts_of_call d).
  Proof. now destruct c as [? []], d as [? []]. Qed.

  Lemma made_cell ρ a c code e : a ↦ MadeBy c -> closure (Stored a) code e ->
    made (value_of ρ (fst c)) (option_map (value_of ρ) (snd c)) = Some (value_of ρ (Stored a)).
  Proof.
    intros found [_ (? & is_open & _)]%(closure_meaning store_ordered ρ). revert is_open.
    rewrite (value_of_stored store_ordered _ _ _ found). destruct c. cbn. now destruct (made _ _).
  Qed.

  Theorem values_alike L R v : forall Γ w, derivable (Values Γ v w) -> instance L R Γ ->
    alike (value_of L v) (value_of R w).
  Proof.
    induction v as [v IH]
      using (well_founded_ind (Wf_nat.well_founded_ltof _ (fun v => Pos.to_nat (age v)))).
    intros Γ w [<- atom | older premises ? apart derived |]
      %(has_origin _ _ store_ordered conditions all_proved) valid;
      [| |eauto using bodies_alike].
    { destruct v; try discriminate; rewrite ?value_of_symbol, ?value_of_literal;
        [apply valid | constructor]. }
    apply (instance_older _ _ _ older) in valid; [|assumption].
    assert (each : forall vs ws, (latest age vs < age v)%positive -> length vs = length ws ->
      (forall p, In p (pairwise older vs ws) -> derivable p) ->
      Forall2 alike (map (value_of L) vs) (map (value_of R) ws)).
    { intros vs ws young lengths all%pairwise_derivable; [|assumption].
      clear lengths. unfold latest in young.
      induction all; cbn in *; constructor; [eapply IH; eauto; unfold Wf_nat.ltof | apply IHall];
        lia. }
    destruct apart as [a b ? vs ws left right | a b ? ? vs ws left right
                      | a b ? ? ? ? left right | a b c d ? ? ? ? left right];
      pose proof (store_ordered _ _ left).
    1-3: rewrite (value_of_stored store_ordered _ _ _ left),
      (value_of_stored store_ordered _ _ _ right); cbn; unfold junk; auto.
    destruct (call_parts_alike L R c d); auto using call_parts_length.
    eauto using made_alike, made_cell.
  Qed.

  Lemma all_values_alike L R Γ vs ws :
    length vs = length ws -> (forall p, In p (pairwise Γ vs ws) -> derivable p) ->
    instance L R Γ -> Forall2 alike (map (value_of L) vs) (map (value_of R) ws).
  Proof.
    intros lengths all%pairwise_derivable ?; [|assumption]. clear lengths.
    induction all; cbn; eauto using values_alike.
  Qed.
End Alike.
