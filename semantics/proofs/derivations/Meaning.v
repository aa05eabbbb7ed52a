(** What symbolic values and states mean, once each symbol is given a value; and that the machine's
    moves keep that meaning. *)

From Assay Require Export Goals Identity Steps.

(** The value of each symbol, on one side. *)
Definition valuation := positive -> val.

Definition set (ρ : valuation) (σ : positive) (v : val) : valuation :=
  fun τ => if (τ =? σ)%positive then v else ρ τ.

Definition same_before (σ : positive) (ρ ρ' : valuation) : Prop :=
  forall τ, (τ < σ)%positive -> ρ τ = ρ' τ.

Lemma set_here ρ σ v : set ρ σ v σ = v.
Proof. unfold set. now rewrite Pos.eqb_refl. Qed.

Lemma set_before ρ σ v : same_before σ ρ (set ρ σ v).
Proof. intros τ ?. unfold set. destruct (Pos.eqb_spec τ σ); [lia | reflexivity]. Qed.

Lemma latest_in {A} (age : A -> positive) items item :
  In item items -> (age item <= latest age items)%positive.
Proof. unfold latest. induction items; cbn; intuition (subst; lia). Qed.

Lemma latest_app {A} (age : A -> positive) xs ys :
  latest age (xs ++ ys) = Pos.max (latest age xs) (latest age ys).
Proof. unfold latest. induction xs; cbn; lia. Qed.

(** The closure that a call makes in one step. *)
Definition made (f : val) (argument : option val) : option val :=
  do (body, e) <- entry f argument; if is_abstraction body then Some (close body e) else None.

(** For a cell that no rule takes apart. *)
Definition junk : val := Tuple 0 [].

Definition bindings_by (value : value -> val) (e : env) : bindings :=
  fun i => option_map value (lookup e i).

Definition cell_by (value : value -> val) (position : option nat) (c : cell) : val :=
  match position, c with
  | None, Closure code e => close code (bindings_by value e)
  | None, MadeBy (f, argument) =>
      match made (value f) (option_map value argument) with Some closure => closure | None =>
        junk end
  | None, Partial b forced arguments => Prim b forced (map value arguments)
  | None, Tagged tag fields => Tuple tag (map value fields)
  | Some position, Group members outer =>
      RecFun members position (map (bindings_by value outer) (free_in_group members))
  | _, _ => junk
  end.

Lemma cell_by_older f g position c :
  (forall v, (age v <= cell_age c)%positive -> f v = g v) ->
  cell_by f position c = cell_by g position c.
Proof.
  intros older.
  assert (forall e, (forall v, (age v <= env_age e)%positive -> f v = g v) ->
    forall i, bindings_by f e i = bindings_by g e i).
  { intros e inside i. unfold bindings_by. destruct (lookup e i) eqn:?; cbn; f_equal.
      eauto using lookup_age. }
  destruct position, c as [|[h [x|]]| | | | |]; cbn in *; unfold close; try reflexivity;
    rewrite ?older by lia; try reflexivity; f_equal; apply map_ext_in; auto using latest_in.
Qed.

Section Meaning.
  Context {store : Store} {world : World}.
  Hypothesis store_ordered : ordered store.

  Fixpoint value_within (fuel : nat) (ρ : valuation) (v : value) : val :=
    let at_address a position :=
      match fuel, cell_at a with
      | S fuel, Some c => cell_by (value_within fuel ρ) position c
      | _, _ => junk
      end in
    match v with
    | Symbol σ => ρ σ
    | Literal c => Con c
    | Stored a => at_address a None
    | MemberOf a position => at_address a (Some position)
    end.

  (** The store is ordered, so a value's age is fuel enough. *)
  Definition value_of (ρ : valuation) (v : value) : val := value_within (Pos.to_nat (age v)) ρ v.

  Lemma value_within_same n : forall m ρ ρ' σ v,
    Pos.to_nat (age v) <= n -> Pos.to_nat (age v) <= m -> (age v < σ)%positive ->
    same_before σ ρ ρ' ->
    value_within n ρ v = value_within m ρ' v.
  Proof.
    induction n as [|n IH]; intros [|m] ρ ρ' σ v ? ? ? same; try lia.
    destruct v; cbn [value_within age] in *; auto; destruct (cell_at a) eqn:found; auto;
      apply store_ordered in found; apply cell_by_older; intros; apply (IH _ _ _ σ);
        assumption || lia.
  Qed.

  Lemma value_of_same σ ρ ρ' v :
    same_before σ ρ ρ' -> (age v < σ)%positive -> value_of ρ v = value_of ρ' v.
  Proof. intros. now apply (value_within_same _ _ _ _ σ). Qed.

  Lemma values_of_same σ ρ ρ' vs :
    same_before σ ρ ρ' -> (latest age vs < σ)%positive ->
    map (value_of ρ) vs = map (value_of ρ') vs.
  Proof.
    intros. apply map_ext_in. intros v ?%(latest_in age).
    apply (value_of_same σ); [assumption | lia].
  Qed.

  Lemma value_of_symbol ρ σ : value_of ρ (Symbol σ) = ρ σ.
  Proof. unfold value_of. now destruct (Pos.to_nat _). Qed.

  Lemma value_of_literal ρ c : value_of ρ (Literal c) = Con c.
  Proof. reflexivity. Qed.

  Lemma value_of_cell ρ a c : a ↦ c ->
    value_of ρ (Stored a) = cell_by (value_of ρ) None c
    /\ forall position, value_of ρ (MemberOf a position) = cell_by (value_of ρ) (Some position) c.
  Proof.
    intros found. pose proof (store_ordered _ _ found). unfold value_of at 1 3. cbn [age].
    destruct (Pos.to_nat a) eqn:?; [lia|]. cbn [value_within]. rewrite found.
    split; intros; apply cell_by_older; intros; apply (value_within_same _ _ _ _ a); easy || lia.
  Qed.

  Lemma value_of_stored ρ a c : a ↦ c -> value_of ρ (Stored a) = cell_by (value_of ρ) None c.
  Proof. now intros []%(value_of_cell ρ). Qed.

  Lemma value_of_member ρ a c position :
    a ↦ c -> value_of ρ (MemberOf a position) = cell_by (value_of ρ) (Some position) c.
  Proof. now intros []%(value_of_cell ρ). Qed.

  Lemma compound_no_constant ρ v :
    match v with Symbol _ | Literal _ => True | _ => as_constant (value_of ρ v) = None end.
  Proof.
    unfold value_of. destruct (Pos.to_nat (age v)), v; cbn; trivial;
      destruct (cell_at a) as [[|[]| | | | |]|]; cbn; trivial.
    unfold made. destruct (entry _ _) as [[body ?]|]; [destruct (is_abstraction body)|]; trivial.
  Qed.

  Opaque value_of.

  (** * Environments and closures *)

  Definition bindings_of (ρ : valuation) : env -> bindings := bindings_by (value_of ρ).

  Lemma bindings_of_same σ ρ ρ' e i :
    same_before σ ρ ρ' -> (env_age e < σ)%positive -> bindings_of ρ e i = bindings_of ρ' e i.
  Proof.
    intros. unfold bindings_of, bindings_by. destruct (lookup e i) eqn:found; cbn; f_equal.
    apply lookup_age in found. apply (value_of_same σ); [assumption | lia].
  Qed.

  Lemma bindings_extend ρ v e i :
    bindings_of ρ (extend v e) i = push (value_of ρ v) (bindings_of ρ e) i.
  Proof. unfold bindings_of, bindings_by, push. rewrite lookup_extend. now destruct (i =? 0)%N. Qed.

  Lemma bindings_tie ρ a members outer : a ↦ Group members outer -> forall i,
    bindings_of ρ (tie a (length members) outer) i
    = push_all (siblings members (map (bindings_of ρ outer) (free_in_group members)))
      (bindings_of ρ outer) i.
  Proof.
    intros found. unfold tie, push_all, siblings.
    induction (seq 0 (length members)) as [|last ? IH] using rev_ind; trivial.
    intros i. rewrite map_app, !fold_left_app. cbn.
    rewrite bindings_extend, (value_of_member _ _ _ _ found).
    unfold push at 1 2. now rewrite IH.
  Qed.

  Lemma entry_of_closure ρ f code e e' argument :
    opened f = Some (code, e') -> equal_on (free code) e' (bindings_of ρ e) ->
    match body_of code e argument with
    | Some (body, inner) =>
        exists inner', entry f (option_map (value_of ρ) argument) = Some (body, inner')
                       /\ equal_on (free body) inner' (bindings_of ρ inner)
    | None => entry f (option_map (value_of ρ) argument) = None
    end.
  Proof.
    unfold entry. intros -> equal. destruct code, argument; cbn; eauto. eexists.
    split; [reflexivity|].
    intros i used. rewrite bindings_extend. now apply (push_equal _ _ _ _ equal).
  Qed.

  Lemma closure_meaning ρ f code e : closure f code e ->
    (forall a, f = Stored a -> value_of ρ f = close code (bindings_of ρ e))
    /\ exists e', opened (value_of ρ f) = Some (code, e')
      /\ equal_on (free code) e' (bindings_of ρ e).
  Proof.
    assert (plain : forall f code e, value_of ρ f = close code (bindings_of ρ e) ->
      exists e', opened (value_of ρ f) = Some (code, e')
        /\ equal_on (free code) e' (bindings_of ρ e))
      by (intros * ->; cbn; eauto using restore_equal).
    induction 1 as [a code e found | a members outer position code found member
                   | a f argument code e body inner found _ [_ (e' & is_open & equal)]
                     entered abstraction].
    - apply (value_of_stored ρ) in found. auto.
    - split; [discriminate|]. rewrite (value_of_member _ _ _ _ found). cbn. rewrite member.
      eexists. split; [reflexivity|]. intros i used. rewrite (bindings_tie _ _ _ _ found).
      apply (push_all_equal _ (flat_map free members));
        [|apply in_flat_map; eauto using nth_error_In].
      rewrite count_siblings. apply restore_equal.
    - enough (value_of ρ (Stored a) = close body (bindings_of ρ inner)) by auto.
      generalize (entry_of_closure _ _ _ _ _ argument is_open equal). rewrite entered.
      intros (inner' & E & ?).
      rewrite (value_of_stored _ _ _ found). cbn. unfold made. rewrite E, abstraction.
      now apply close_equal.
  Qed.

  Definition invoke (ρ : valuation) (c : call) : action :=
    Invoke (value_of ρ (fst c)) (option_map (value_of ρ) (snd c)).
  Definition first_step (ρ : valuation) (c : call) : action :=
    called (value_of ρ (fst c)) (option_map (value_of ρ) (snd c)).

  Lemma called_closure f x found : opened f = Some found ->
    called f x = match entry f x with Some (body, e) => eval e body | None => Fail end.
  Proof. now destruct f. Qed.

  Lemma enters_meaning ρ c body inner : enters c body inner ->
    first_step ρ c ≽ eval (bindings_of ρ inner) body
    /\ made (value_of ρ (fst c)) (option_map (value_of ρ) (snd c))
       = if is_abstraction body then Some (close body (bindings_of ρ inner)) else None.
  Proof.
    destruct 1 as
      [f argument code e body inner [_ (e' & is_open & equal)]%(closure_meaning ρ) entered].
    generalize (entry_of_closure _ _ _ _ _ argument is_open equal). rewrite entered.
    intros (inner' & E & same).
    unfold first_step, made. cbn [fst snd].
    rewrite (called_closure _ _ _ is_open), E, (close_equal _ _ _ same).
    auto using eval_equal.
  Qed.

  Scheme identical_induction := Minimality for identical Sort Prop
  with all_identical_induction := Minimality for all_identical Sort Prop.

  Lemma identical_meaning ρ vs ws :
    all_identical vs ws -> map (value_of ρ) vs = map (value_of ρ) ws.
  Proof.
    pose (build h parts := match h with
      | Code code => Fun code (map Some parts) | CodeInGroup members position =>
          RecFun members position (map Some parts)
      | PartialOf b forced => Prim b forced parts | TagOf tag => Tuple tag parts | PairHead =>
          junk end).
    assert (capture : forall e indices parts, map (lookup e) indices = map Some parts ->
      map (bindings_by (value_of ρ) e) indices = map Some (map (value_of ρ) parts)).
    { intros e indices parts E%(f_equal (map (option_map (value_of ρ)))). now rewrite !map_map in *.
        }
    assert (builds : forall v h parts, built v h parts ->
      value_of ρ v = build h (map (value_of ρ) parts)).
    { destruct 1 as [a ? ? ? [E _]%(closure_meaning ρ)
                    | ? ? ? ? ? E | ? ? ? ? E | ? ? ? E | ? ? ? E];
        [rewrite (E a eq_refl) | rewrite (value_of_member _ _ _ _ E)
          | rewrite (value_of_stored _ _ _ E) ..];
        cbn; trivial; unfold close; f_equal; now apply capture. }
    revert vs ws. apply (all_identical_induction _ (fun v w => value_of ρ v = value_of ρ w)); cbn;
      try congruence.
    intros v w h vs ws ->%builds ->%builds _ ->. reflexivity.
  Qed.

  (** * States *)

  Definition resume (ρ : valuation) (f : frame) (v : val) : action :=
    match f with
    | Argument t e => let! x := eval (bindings_of ρ e) t in Invoke v (Some x)
    | Function f => Invoke (value_of ρ f) (Some v)
    | Field x => Invoke v (Some (value_of ρ x))
    | UnknownFields => Give v
    | Forcing => Invoke v None
    | Fields tag done rest e =>
        construct tag (map (value_of ρ) done ++ [v]) (map (eval (bindings_of ρ e)) rest)
    | Branches _ arms e => choose v (map (eval (bindings_of ρ e)) arms)
    | Binding body e => eval (push v (bindings_of ρ e)) body
    end.

  (** The action [a] does [x] inside the frames [k]. [UnknownFields] may stand for anything. *)
  Fixpoint within (ρ : valuation) (k : stack) (x a : action) : Prop :=
    match k with
    | [] => a ≽ x
    | f :: k => exists F, (f = UnknownFields \/ forall v, F v ≽ resume ρ f v)
        /\ within ρ k (Then x F) a
    end.

  Definition perform (ρ : valuation) (o : operation) : action :=
    match o with
    | Call c => invoke ρ c
    | Saturated b arguments => run_builtin b (map (value_of ρ) arguments)
    | Match v _ arms e => choose (value_of ρ v) (map (eval (bindings_of ρ e)) arms)
    end.

  Definition means (ρ : valuation) (s : state) (a : action) : Prop :=
    match s with
    | Compute t e k => within ρ k (eval (bindings_of ρ e) t) a
    | Return v k => within ρ k (Give (value_of ρ v)) a
    | Calling c k => within ρ k (invoke ρ c) a
    | Waiting o k => within ρ k (perform ρ o) a
    | Failed => a ≽ Fail
    end.

  Lemma within_steps ρ k a : forall x y, within ρ k x a -> x ≽ y -> within ρ k y a.
  Proof.
    induction k; cbn; intros x y inside ?; [now transitivity x|]. destruct inside as (F & ? & ?).
    exists F. split; [assumption|]. eapply IHk; [eassumption | now apply then_steps].
  Qed.

  Lemma within_push ρ f k x a : within ρ k (Then x (resume ρ f)) a -> within ρ (f :: k) x a.
  Proof. exists (resume ρ f). split; [now right | assumption]. Qed.

  Lemma within_pop ρ f k v a : within ρ (f :: k) (Give v) a -> f <> UnknownFields ->
    within ρ k (resume ρ f v) a.
  Proof.
    intros (F & [|resumes] & inside) ?; [contradiction|]. apply (within_steps _ _ _ _ _ inside).
    etransitivity; [apply give_then | apply resumes].
  Qed.

  (** What follows [x] can be had as a function of its result. *)
  Lemma within_then ρ k : forall x a, within ρ k x a -> exists K, a ≽ Then x K
    /\ forall v, within ρ k (Give v) (K v).
  Proof.
    assert (earlier : forall k a b, a ≽ b -> forall x, within ρ k x b -> within ρ k x a).
    { intros j a b ?. induction j; cbn; [etransitivity; eassumption | intros x (F & ? & ?); eauto].
        }
    enough (general : forall x a, within ρ k x a -> exists K, a ≽ Then x K
      /\ forall y, within ρ k y (Then y K)).
    { intros x a (K & ? & refill)%general. exists K. split; [assumption|]. intros v.
      apply (earlier _ _ _ (then_given v K)), refill. }
    induction k as [|f k IH]; cbn; intros x a inside.
    - exists Give. split; [transitivity x; [assumption|] | intros]; apply then_give.
    - destruct inside as (F & ? & (K & ? & refill)%IH). exists (fun v => Then (F v) K). split.
      + etransitivity; [eassumption | apply then_then].
      + intros y. exists F. split; [assumption|].
        apply (earlier _ _ _ (proj2 (then_then y F K))), refill.
  Qed.

  Lemma within_fail ρ k a : within ρ k Fail a -> a ≽ Fail.
  Proof. intros (K & ? & _)%within_then. etransitivity; [eassumption | apply fail_then]. Qed.

  (** * The machine *)

  Lemma partial_step ρ a b forced arguments argument k s x :
    a ↦ Partial b forced arguments -> moves (Calling (Stored a, argument) k) s ->
    within ρ k (first_step ρ (Stored a, argument)) x -> means ρ s x.
  Proof.
    intros found move. unfold first_step. cbn [fst snd]. rewrite (value_of_stored _ _ _ found).
    assert (no_closure : forall code e, ~ closure (Stored a) code e) by (inversion 1; congruence).
    invert move; try match goal with E : enters _ _ _ |- _ => invert E end;
      try (exfalso; eapply no_closure; eassumption);
      match goal with E : a ↦ _ |- _ => rewrite found in E; injection E; intros; subst end;
        try discriminate;
      unfold accepts in *; cbn [cell_by called option_map means perform] in *;
      repeat match goal with E : _ ↦ _ |- context [value_of _ (Stored _)] =>
        rewrite (value_of_stored _ _ _ E) end;
      cbn [cell_by]; rewrite ?map_app, ?map_length in *.
    - now replace (forced0 <? forces b0) with true in *.
    - replace (forced0 =? forces b0) with true in *.
      now rewrite (proj2 (Nat.eqb_neq _ _)) in * by assumption.
    - replace (forced0 =? forces b0) with true in *.
      now rewrite (proj2 (Nat.eqb_eq (S _) _)) in * by assumption.
    - eapply within_fail. destruct argument; cbn [option_map] in *;
        match goal with E : _ = false |- _ => rewrite E in * end; eassumption.
  Qed.

  Lemma move_meaning ρ s t a : moves s t -> means ρ s a -> means ρ t a.
  Proof.
    intros move.
    assert (calls : forall c k, means ρ (Calling c k) a -> within ρ k (first_step ρ c) a)
      by (intros c k inside; apply (within_steps _ _ _ _ _ inside), invoke_steps).
    pose proof move as again. destruct move;
      try (intros ?%calls; eapply partial_step; [|exact again|]; eassumption);
      try (intros inside%within_pop; [|discriminate]; revert inside);
      try solve [trivial | intros; now apply within_push | apply within_fail];
      cbn [means resume].
    - cbn [eval]. unfold bindings_of, bindings_by. now rewrite H.
    - rewrite (value_of_stored _ _ _ H0). now destruct code.
    - now rewrite (value_of_stored _ _ _ H).
    - now rewrite (value_of_stored _ _ _ H).
    - intros. apply within_push. unfold resume. now rewrite map_app.
    - rewrite (value_of_stored _ _ _ H). cbn. now rewrite map_app.
    - intros inside. apply (within_steps _ _ _ _ _ inside), eval_equal. intros i _.
      now rewrite bindings_extend.
    - intros inside. apply (within_steps _ _ _ _ _ inside). cbn [eval]. apply eval_equal.
      intros i _.
      now rewrite (bindings_tie _ _ _ _ H).
    - intros inside%calls. apply (closure_meaning ρ) in H as [_ (e' & is_open & equal)].
      generalize (entry_of_closure _ _ _ _ _ argument is_open equal). rewrite H0. intros E.
      unfold first_step in inside. cbn [fst snd] in inside.
      rewrite (called_closure _ _ _ is_open), E in inside.
      eauto using within_fail.
    - intros ?%calls. eapply within_fail. destruct argument; eassumption.
    - intros inside%calls. unfold first_step in inside. cbn [fst snd] in inside.
      rewrite (value_of_stored _ _ _ H) in inside.
      eapply within_fail. destruct c; try discriminate; destruct argument; eassumption.
  Qed.

  Lemma run_meaning ρ s t a : runs_to s t -> means ρ s a -> means ρ t a.
  Proof. induction 1; eauto using move_meaning. Qed.

  (** * A fresh symbol changes nothing *)

  Section Fresh.
    Variables (σ : positive) (ρ ρ' : valuation).
    Hypothesis same : same_before σ ρ ρ'.

    Let value v := value_of_same σ ρ ρ' v same.
    Let values vs := values_of_same σ ρ ρ' vs same.

    Lemma eval_fresh e t :
      (env_age e < σ)%positive -> eval (bindings_of ρ e) t ≽ eval (bindings_of ρ' e) t.
    Proof. intros. apply eval_equal. intros i _. now apply (bindings_of_same σ). Qed.

    Lemma evals_fresh e ts : (env_age e < σ)%positive ->
      Forall2 steps_to (map (eval (bindings_of ρ e)) ts) (map (eval (bindings_of ρ' e)) ts).
    Proof. intros. apply eval_each_equal. intros i. now apply (bindings_of_same σ). Qed.

    Lemma resume_fresh f v : (frame_age f < σ)%positive -> resume ρ f v ≽ resume ρ' f v.
    Proof.
      destruct f; cbn; intros ?; rewrite ?value, ?values by lia; try reflexivity.
      - apply then_steps; [now apply eval_fresh | reflexivity].
      - apply construct_steps, evals_fresh. lia.
      - now apply choose_steps, evals_fresh.
      - apply eval_equal, push_equal. intros i _. now apply (bindings_of_same σ).
    Qed.

    Lemma within_fresh k a : (latest frame_age k < σ)%positive -> forall x, within ρ k x a ->
      within ρ' k x a.
    Proof.
      unfold latest. induction k as [|f k IH]; cbn; trivial. intros ? x (F & resumes & ?). exists F.
      split; [|apply IH; assumption || lia]. destruct resumes as [|resumes]; [auto | right].
      intros v. etransitivity; [apply resumes | apply resume_fresh; lia].
    Qed.

    Lemma invoke_fresh c : (latest age (parts_of_call c) < σ)%positive -> invoke ρ c = invoke ρ' c.
    Proof. unfold invoke. destruct c as [f [x|]]; cbn; intros; now rewrite !value by lia. Qed.

    Lemma means_fresh s a : (state_age s < σ)%positive -> means ρ s a -> means ρ' s a.
    Proof.
      destruct s as [| | |o|]; cbn [state_age means]; trivial; intros ? inside;
        apply within_fresh in inside; try lia; apply (within_steps _ _ _ _ _ inside).
      - apply eval_fresh. lia.
      - now rewrite value by lia.
      - now rewrite invoke_fresh by lia.
      - destruct o; cbn [perform operation_age] in *; rewrite ?invoke_fresh, ?value, ?values by lia;
          try reflexivity.
        apply choose_steps, evals_fresh. lia.
    Qed.
  End Fresh.
End Meaning.

#[global] Opaque value_of.
