(** What the facts say of the forms of values, and that a split leaves out no value. *)

From Assay Require Export Meaning.

Definition head_type (c : constant) : type_constructor :=
  match type_of c with
  | Atom type => type | ListOf _ => TList | ArrayOf _ => TArray | PairOf _ _ => TPair
  end.

Section Knowledge.
  Context {premises : Premises}.

  (** * The form of a symbolic value *)

  Fixpoint outline_within (fuel : nat) (ρ : valuation) (v : value) : val :=
    match v with
    | Symbol σ => form (example (ρ σ))
    | Literal c => Con c
    | Stored a =>
        match fuel, cell_at a with
        | S fuel, Some (Tagged tag fields) => Tuple tag (map (outline_within fuel ρ) fields)
        | _, _ => callable
        end
    | MemberOf _ _ => callable
    end.

  (** The store is ordered, so a value's age is fuel enough. *)
  Definition outline (ρ : valuation) (v : value) : val := outline_within (Pos.to_nat (age v)) ρ v.

  Lemma outline_within_same σ ρ ρ' : same_before σ ρ ρ' -> forall n m v,
    Pos.to_nat (age v) <= n -> Pos.to_nat (age v) <= m -> (age v < σ)%positive ->
    outline_within n ρ v = outline_within m ρ' v.
  Proof.
    intros same. induction n as [|n IH]; intros [|m] v ? ? ?; try lia.
    destruct v; cbn [outline_within age] in *; trivial; [now rewrite same|].
    destruct (cell_at a) as [[]|] eqn:found; trivial. apply store_ordered in found. cbn in found.
    f_equal. apply map_ext_in. intros v ?%(latest_in age). apply IH; lia.
  Qed.

  Lemma outline_eq ρ v : outline ρ v =
    match v with
    | Symbol σ => form (example (ρ σ))
    | Literal c => Con c
    | Stored a =>
        match cell_at a with
        | Some (Tagged tag fields) => Tuple tag (map (outline ρ) fields)
        | _ => callable
        end
    | MemberOf _ _ => callable
    end.
  Proof.
    unfold outline at 1. destruct (Pos.to_nat (age v)) eqn:E; [lia|]. destruct v; trivial. cbn in *.
    destruct (cell_at a) as [[]|] eqn:found; trivial. apply store_ordered in found. cbn in found.
    f_equal. apply map_ext_in. intros v ?%(latest_in age).
    apply (outline_within_same a); [easy | lia ..].
  Qed.

  Lemma outline_form ρ v : form (outline ρ v) = outline ρ v.
  Proof.
    unfold outline. generalize (Pos.to_nat (age v)). intros n. revert v.
    induction n; intros []; cbn; auto using form_twice.
    destruct (cell_at a) as [[]|]; trivial. cbn. f_equal. rewrite map_map. now apply map_ext.
  Qed.

  Lemma denotes_outline V ρ : is_view V ->
    forall v x, denotes (through V ρ) v x -> form x = outline ρ v.
  Proof.
    intros view. apply (denotes_induction _ (fun v x => form x = outline ρ v)); intros;
      rewrite outline_eq; trivial.
    - now apply view.
    - inversion H as [? ? ? E| |? ? ? ? ? ? ? E]; now rewrite E.
    - now rewrite H.
    - rewrite H. cbn. f_equal. clear H. induction H0; cbn; congruence.
  Qed.

  (** * Silent builtins *)

  (** The form of the result. *)
  Definition outcome (ρ : valuation) (o : operation) : option val :=
    match o with Saturated b arguments => result b (map (outline ρ) arguments) | _ => None end.

  Lemma outcome_same σ ρ ρ' o :
    same_before σ ρ ρ' -> (operation_age o < σ)%positive -> outcome ρ o = outcome ρ' o.
  Proof.
    destruct o; cbn; trivial. intros. f_equal. apply map_ext_in. intros v ?%(latest_in age).
    apply (outline_within_same σ); assumption || lia.
  Qed.

  Lemma outcome_form ρ o v : outcome ρ o = Some v -> form v = v.
  Proof.
    destruct o as [|b vs|]; try discriminate. cbn. intros E.
    generalize (result_form b (map (outline ρ) vs)).
    rewrite map_map, (map_ext _ _ (outline_form ρ)), E. now intros [= <-].
  Qed.

  Lemma silent_action P o x : performs P o x -> is_silent o = true ->
    exists b vs xs, o = Saturated b vs /\ Forall2 (denotes P) vs xs /\ x = attempt (result b xs).
  Proof.
    intros [|b vs xs|]; try discriminate. cbn. unfold run_builtin.
    destruct (builtin_eqb b trace); [discriminate | eauto 6].
  Qed.

  Lemma silent_outcome V ρ o x : is_view V -> performs (through V ρ) o x -> is_silent o = true ->
    exists r, x = attempt r /\ outcome ρ o = option_map form r.
  Proof.
    intros view does (b & vs & xs & -> & all & ->)%(silent_action _ _ _ does). clear does.
    eexists. split; [reflexivity|]. rewrite <- result_form. cbn. f_equal.
    induction all; cbn; f_equal; trivial. symmetry. now apply (denotes_outline V).
  Qed.

  Lemma silent_runs V ρ o x n log r :
    is_view V -> performs (through V ρ) o x -> runs n x log r -> is_silent o = true ->
    outcome ρ o = option_map form r.
  Proof.
    intros view does ran (r' & -> & ?)%(silent_outcome _ _ _ _ view does).
    now apply runs_attempt in ran as [_ ->].
  Qed.

  Lemma movable_quiet P o x : performs P o x -> movable o = true -> quiet x.
  Proof.
    intros does [(? & ? & ? & _ & _ & ->)%(silent_action _ _ _ does) | ?%outcome_only]%orb_prop;
      unfold quiet; eauto.
  Qed.

  Lemma exactly_silent o : observing = Exact -> movable o = true -> is_silent o = true.
  Proof. intros ? [|?%outcome_only]%orb_prop; congruence. Qed.

  Lemma first_order_silent o : is_first_order o = true -> is_silent o = true.
  Proof. now destruct o as [|[]|]. Qed.

  Lemma first_order_constant ρ o v :
    is_first_order o = true -> outcome ρ o = Some v -> exists c, v = Con c.
  Proof.
    destruct o as [|b vs|]; try discriminate. intros first_order. cbn. unfold result.
    replace (passes_through b) with false by now destruct b.
    destruct (map_option _ _); [|discriminate]. destruct (denote _ _); intros [=]; eauto.
  Qed.

  (** * Facts *)

  Definition fits (P : choices) (v : val) (s : shape) : Prop :=
    match s with
    | IsConstr tag fields => exists xs, v = Tuple tag xs /\ Forall2 (denotes P) fields xs
    | IsBool b => v = Con (Truth b)
    | IsUnit => v = Con Unit
    | IsInteger z => v = Con (Integer z)
    | IsNil => exists type, v = Con (Items type [])
    | IsCons x xs =>
        exists type c cs, v = Con (Items type (c :: cs)) /\ denotes P x (Con c)
          /\ denotes P xs (Con (Items type cs))
    | IsPair x y => exists c d, v = Con (Couple c d) /\ denotes P x (Con c) /\ denotes P y (Con d)
    | IsData _ => exists d, v = Con (Data d) /\ shape_of_constant (Data d) = s
    | IsOther => match v with Con c => shape_of_constant c = IsOther | _ => is_callable v = true end
    | IsNot type => forall c, v = Con c -> head_type c <> type
    | IsCased arms Reject => branch_of v arms = None
    | IsCased arms (Branch arm fields) =>
        exists xs, branch_of v arms = Some (arm, xs) /\ Forall2 (denotes P) fields xs
    | IsCased arms (BranchWithFields arm first) =>
        exists x rest, branch_of v arms = Some (arm, x :: rest) /\ denotes P first x
    end.

  Lemma fits_kept σ P P' v s : kept_before σ P P' -> (latest age (parts_of_shape s) < σ)%positive ->
    fits P v s -> fits P' v s.
  Proof.
    intros kept young. pose proof (denotes_kept _ _ _ kept) as one.
    destruct s as [| | | | | | | | | |? []]; cbn [fits parts_of_shape] in *; trivial; intros fit;
      decompose [ex and] fit; eauto using all_kept; cbn in young; repeat eexists; try eassumption;
      (apply one; [assumption | lia]).
  Qed.

  Definition all_fit (ρ : valuation) (c : class) (s : shape) : Prop :=
    forall V v, is_view V -> V c v -> fits (through V ρ) v s.

  (** A builtin that is owed may have failed. Facts are then true only if [failure] is allowed. *)
  Definition explains (failure : Prop) (ρ : valuation) (σ : positive) (o : operation) : Prop :=
    is_silent o = true -> outcome ρ o = Some (form (example (ρ σ))) \/ failure /\ outcome ρ o
      = None.

  Definition is_true (failure : Prop) (ρ : valuation) (f : fact) : Prop :=
    match f with
    | Done before after σ => forall o, before = Some o \/ after = Some o -> explains failure ρ σ o
    | Is σ s => all_fit ρ (ρ σ) s
    end.

  Lemma done_true failure ρ d own others σ :
    is_true failure ρ (oriented d Done own others σ)
    <-> forall o, own = Some o \/ others = Some o -> explains failure ρ σ o.
  Proof. destruct d; cbn; intuition. Qed.

  Definition knows (failure : Prop) (ρ : valuation) (Γ : facts) : Prop :=
    forall a f, In a Γ -> a ↦ Learnt f -> is_true failure ρ f.

  Lemma knows_older failure ρ Γ older :
    extends Γ older -> knows failure ρ Γ -> knows failure ρ older.
  Proof. intros [newer ->] all a f ?. apply all, in_or_app. auto. Qed.

  Lemma knows_more failure ρ Γ a f : knows failure ρ Γ -> a ↦ Learnt f -> is_true failure ρ f ->
    knows failure ρ (a :: Γ).
  Proof. intros all ? ? b g [<-|] ?; [congruence | eauto]. Qed.

  Lemma knows_weaker failure ρ Γ : knows False ρ Γ -> knows failure ρ Γ.
  Proof.
    intros all a f ? found%all; [|assumption].
    destruct f; [intros o ? ?; destruct (found o); tauto | assumption].
  Qed.

  Lemma done_age d a own others σ : a ↦ Learnt (oriented d Done own others σ) ->
    (σ < a)%positive /\ forall o, own = Some o \/ others = Some o -> (operation_age o < a)%positive.
  Proof.
    intros older%store_ordered. destruct d; cbn in older; rewrite latest_app in older;
      (split; [lia | intros o [-> | ->]; cbn in older; lia]).
  Qed.

  Lemma knows_same failure σ ρ ρ' Γ :
    same_before σ ρ ρ' -> (latest id Γ < σ)%positive -> knows failure ρ Γ -> knows failure ρ' Γ.
  Proof.
    intros same ? all a f listed found. specialize (all a f listed found).
    apply (latest_in id) in listed. unfold id at 1 in listed. destruct f as [before after τ|τ s].
    - apply (done_age Before) in found as [? older]. intros o did. specialize (older o did).
      unfold explains. rewrite <- (same τ), <- (outcome_same σ ρ ρ') by (assumption || lia).
      exact (all o did).
    - apply store_ordered in found. cbn in *. rewrite <- (same τ) by lia. intros V v ? ?.
      apply (fits_kept σ (through V ρ)); [now apply through_kept | lia | auto].
  Qed.

  (** All that a one-sided rule needs of the facts. *)
  Definition shaped (P : choices) (Γ : facts) : Prop :=
    forall a σ s v, In a Γ -> a ↦ Learnt (Is σ s) -> P σ v -> fits P v s.

  Lemma knows_shaped failure V ρ Γ : is_view V -> knows failure ρ Γ -> shaped (through V ρ) Γ.
  Proof. intros ? all a σ s v ? found%all; auto. Qed.

  (** * Splitting *)

  Section Cases.
    Variable σ : positive.

    Definition with_parts (ρ : valuation) (first second : class) : valuation :=
      set (set ρ σ first) (Pos.succ σ) second.

    Lemma with_parts_before ρ x y : same_before σ ρ (with_parts ρ x y).
    Proof. intros τ ?. unfold with_parts. now rewrite <- !set_before by lia. Qed.

    (** The values of a class all have one of the shapes. *)
    Definition exhaustive (shapes : list shape) : Prop :=
      forall c, exists s x y, In s shapes /\ forall ρ, all_fit (with_parts ρ x y) c s.

    Lemma first_part (V : class -> val -> Prop) ρ x y v :
      V x v -> denotes (through V (with_parts ρ x y)) (Symbol σ) v.
    Proof. constructor. unfold through, with_parts. now rewrite <- set_before, set_here by lia. Qed.

    Lemma second_part (V : class -> val -> Prop) ρ x y v :
      V y v -> denotes (through V (with_parts ρ x y)) (Symbol (Pos.succ σ)) v.
    Proof. constructor. unfold through, with_parts. now rewrite set_here. Qed.

    Lemma constant_cases c k s x y : example c = Con k ->
      (forall P, denotes P (Symbol σ) (Con x) -> denotes P (Symbol (Pos.succ σ)) (Con y) ->
         fits P (Con k) s) ->
      forall ρ, all_fit (with_parts ρ (only (Con x)) (only (Con y))) c s.
    Proof.
      intros E fit ρ V v view same%(view_form _ view). rewrite E in same.
      apply constant_form in same as ->.
      apply fit; [apply first_part | apply second_part]; now apply view_constant.
    Qed.

    Lemma type_cases type shapes :
      shapes_of_type σ type = Some shapes -> exhaustive (shapes ++ [IsNot type]).
    Proof.
      intros E c.
      assert ((forall k, example c = Con k -> head_type k <> type)
              \/ exists k, example c = Con k /\ head_type k = type) as [other | (k & is_k & <-)].
      { destruct (example c) as [k| | | |]; try (now left).
        destruct (type_constructor_beq (head_type k) type) eqn:is_type;
          [right; eauto using type_constructor_eq | left; intros ? [= <-] <-].
        now destruct (head_type k). }
      { exists (IsNot type), c, c. split; [apply in_elt|].
        intros ρ V v view same%(view_form _ view) k ->. now apply other, constant_form. }
      pose (x := match k with Items _ (x :: _) | Couple x _ => x | _ => Unit end).
      pose (y := match k with Items type (_ :: xs) => Items type xs | Couple _ y => y | _ =>
        Unit end).
      exists match shape_of_constant k with
             | IsCons _ _ => IsCons (Symbol σ) (Symbol (Pos.succ σ))
             | IsPair _ _ => IsPair (Symbol σ) (Symbol (Pos.succ σ))
             | s => s
             end, (only (Con x)), (only (Con y)).
      split; [|apply (constant_cases _ _ _ _ _ is_k)];
        destruct k as [| | | |[]|[]|? []| | | | | |]; try discriminate; injection E as <-; cbn;
        eauto 7.
    Qed.

    Lemma numbered_in {A} (items : list A) i :
      i < length items -> exists item, In (i, item) (numbered items).
    Proof.
      intros ?. destruct items as [|first rest] eqn:E; [cbn in *; lia | rewrite <- E in *; clear E].
      exists (nth i items first).
      rewrite <- (seq_nth 0 0 (len := length items) (n := i)) at 1 by assumption.
      rewrite <- combine_nth by apply seq_length.
      apply nth_In. unfold numbered. rewrite combine_length, seq_length. lia.
    Qed.

    Lemma case_cases arms : exhaustive (shapes_of_case σ Unchecked arms false).
    Proof.
      intros c. set (n := length arms). destruct similar_keeps_form as [constants forms].
      pose proof (fun v => same_branch similar constants forms v (example c) n) as same.
      exists (IsCased n match branch_of (example c) n with
                        | None => Reject
                        | Some (arm, []) => Branch arm []
                        | Some (arm, _) => BranchWithFields arm (Symbol σ)
                        end), (first_fields n c), c.
      split.
      - apply (in_map (IsCased n)).
        destruct (same _ eq_refl) as [[-> _] | (arm & vs & _ & -> & _ & [code ?]%numbered_in & _)];
          [now left | right].
        apply in_flat_map. exists (arm, code). destruct (parameters code), vs; cbn; auto.
      - intros ρ V v view allowed. pose proof (view_field _ view _ _ n allowed) as first.
        unfold first_field in first.
        destruct (same v (view_form _ view _ _ allowed))
          as [[? ->] | (arm & vs & ws & E & -> & _ & fields)]; [assumption|].
        rewrite E in first. destruct fields; cbn [fits]; eauto using first_part.
    Qed.
  End Cases.
End Knowledge.

#[global] Opaque outline.
