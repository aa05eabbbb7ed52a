(** When a fact is true, and that a split leaves out no value. *)

From Assay Require Export Agreement Meaning Reorder Split.

Definition head_type (c : constant) : type_constructor :=
  match type_of c with Atom type => type | ListOf _ => TList | ArrayOf _ => TArray | PairOf _ _ =>
    TPair end.

Section Knowledge.
  Context {store : Store} {world : World}.
  Hypothesis store_ordered : ordered store.

  Definition fits_by (value : value -> val) (v : val) (s : shape) : Prop :=
    match s with
    | IsConstr tag fields => v = Tuple tag (map value fields)
    | IsBool b => v = Con (Truth b)
    | IsUnit => v = Con Unit
    | IsInteger z => v = Con (Integer z)
    | IsNil => exists type, v = Con (Items type [])
    | IsCons x xs =>
        exists type c cs, v = Con (Items type (c :: cs)) /\ value x = Con c
          /\ value xs = Con (Items type cs)
    | IsPair x y => exists c d, v = Con (Couple c d) /\ value x = Con c /\ value y = Con d
    | IsData _ => exists d, v = Con (Data d) /\ shape_of_constant (Data d) = s
    | IsOther => match v with Con c => shape_of_constant c = IsOther | _ => is_callable v = true end
    | IsNot type => forall c, v = Con c -> head_type c <> type
    | IsCased arms Reject => branch_of v arms = None
    | IsCased arms (Branch arm fields) => branch_of v arms = Some (arm, map value fields)
    | IsCased arms (BranchWithFields arm first) =>
        exists rest, branch_of v arms = Some (arm, value first :: rest)
    end.

  Definition fits (ρ : valuation) : val -> shape -> Prop := fits_by (value_of ρ).

  (** The result of a builtin. *)
  Definition outcome (ρ : valuation) (o : operation) : option val :=
    match o with Saturated b arguments => result b (map (value_of ρ) arguments) | _ => None end.

  (** Only first-order builtins are reused, so a fact need say nothing of any other operation. While
      a failed one is owed, facts are true only in the sense that [failure] is allowed. *)
  Definition is_true (failure : Prop) (ρ : valuation) (f : fact) : Prop :=
    match f with
    | Done before after σ =>
        forall o, In o (listed before ++ listed after) -> is_first_order o = true ->
        outcome ρ o = Some (ρ σ) \/ failure /\ outcome ρ o = None
    | Is σ s => fits ρ (ρ σ) s
    end.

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

  Lemma outcome_fresh σ ρ ρ' o : same_before σ ρ ρ' -> (operation_age o < σ)%positive ->
    outcome ρ o = outcome ρ' o.
  Proof. destruct o; cbn; trivial. intros. now rewrite (values_of_same store_ordered σ ρ ρ'). Qed.

  Lemma knows_fresh failure σ ρ ρ' Γ :
    same_before σ ρ ρ' -> (latest id Γ < σ)%positive -> knows failure ρ Γ -> knows failure ρ' Γ.
  Proof.
    intros same ? all a f listed found. specialize (all a f listed found).
    apply store_ordered in found. apply (latest_in id) in listed. unfold id at 1 in listed.
    destruct f as [before after τ|τ s]; cbn [cell_age is_true] in *; rewrite <- (same τ) by lia.
    - intros o did. pose proof (latest_in operation_age _ _ did).
      rewrite <- (outcome_fresh σ ρ ρ') by (assumption || lia). auto.
    - assert (parts : map (value_of ρ) (parts_of_shape s) = map (value_of ρ') (parts_of_shape s))
        by (apply (values_of_same store_ordered σ); assumption || lia).
      unfold fits in *.
      destruct s as [| | | | | | | | | |? []]; cbn [fits_by parts_of_shape map] in *; trivial;
        first [rewrite <- parts | injection parts as <- <- | injection parts as <-]; assumption.
  Qed.

  (** * First-order builtins *)

  Lemma first_order_builtin b arguments :
    is_first_order (Saturated b arguments) = negb (passes_through b).
  Proof. now destruct b. Qed.

  Lemma silent_perform ρ o : is_silent o = true -> perform ρ o = attempt (outcome ρ o).
  Proof.
    destruct o; try discriminate. cbn. unfold run_builtin. now destruct (builtin_eqb b trace).
  Qed.

  Lemma first_order_silent o : is_first_order o = true -> is_silent o = true.
  Proof. now destruct o as [|[]|]. Qed.

  Lemma first_order_constant ρ o v :
    is_first_order o = true -> outcome ρ o = Some v -> exists c, v = Con c.
  Proof.
    destruct o; try discriminate. rewrite first_order_builtin. cbn. unfold result.
    destruct (passes_through b); [discriminate|]. destruct (map_option _ _); [|discriminate].
    destruct (denote _ _); intros _ [=]; eauto.
  Qed.

  Lemma first_order_outcome ρ ρ' b vs ws : is_first_order (Saturated b vs) = true ->
    Forall2 (fun v w => as_constant (value_of ρ v) = as_constant (value_of ρ' w)) vs ws ->
    outcome ρ (Saturated b vs) = outcome ρ' (Saturated b ws).
  Proof.
    rewrite first_order_builtin. cbn. unfold result. destruct (passes_through b); [discriminate|].
    intros _ all.
    replace (map_option as_constant (map (value_of ρ') ws)) with
      (map_option as_constant (map (value_of ρ) vs)); trivial.
    induction all as [|v w vs ws first _ IH]; cbn; [|rewrite first, IH]; reflexivity.
  Qed.

  (** * Splitting *)

  Section Cases.
    Variables (R : val -> val -> Prop) (σ : positive).
    Hypothesis constants : forall c, R (Con c) (Con c).
    Hypothesis forms : forall v w, R v w -> same_form R v w.

    Definition with_parts (ρ : valuation) (first second : val) : valuation :=
      set (set ρ σ first) (Pos.succ σ) second.

    Lemma with_parts_before ρ x y : same_before σ ρ (with_parts ρ x y).
    Proof. intros τ ?. unfold with_parts. now rewrite <- !set_before by lia. Qed.

    (** Related values have one of the shapes, with related parts. *)
    Definition exhaustive (shapes : list shape) : Prop :=
      forall v w, R v w -> exists s x1 x2 y1 y2,
        In s shapes /\ R x1 y1 /\ R x2 y2
        /\ forall ρ, fits (with_parts ρ x1 x2) v s /\ fits (with_parts ρ y1 y2) w s.

    Lemma first_part ρ x y : value_of (with_parts ρ x y) (Symbol σ) = x.
    Proof.
      rewrite value_of_symbol. unfold with_parts. rewrite <- set_before by lia. apply set_here.
    Qed.

    Lemma second_part ρ x y : value_of (with_parts ρ x y) (Symbol (Pos.succ σ)) = y.
    Proof. rewrite value_of_symbol. apply set_here. Qed.

    Ltac pick s x1 x2 y1 y2 :=
      exists s, x1, x2, y1, y2; split; [|split; [auto | split; [auto|]]];
      [| intros ρ; unfold fits; cbn [fits_by map]; rewrite ?first_part, ?second_part].
    Ltac plain s := pick s (Con Unit) (Con Unit) (Con Unit) (Con Unit).

    Lemma type_cases type shapes :
      shapes_of_type σ type = Some shapes -> exhaustive (shapes ++ [IsNot type]).
    Proof.
      intros E v w [c|tag vs ws|f g]%forms.
      2, 3: plain (IsNot type); [apply in_elt | split; intros c ?; subst; discriminate].
      destruct (type_constructor_beq (head_type c) type) eqn:is_type.
      2: { plain (IsNot type);
        [apply in_elt | split; intros ? [= <-] <-; now destruct (head_type c)]. }
      apply type_constructor_eq in is_type as <-.
      destruct c as [| | | |b|d|item [|x xs]| |x y| | | |]; try discriminate; injection E as <-.
      - plain IsUnit; cbn; auto.
      - plain (IsBool b); destruct b; cbn; auto.
      - destruct d;
          [plain (IsData 0) | plain (IsData 1) | plain (IsData 2) | plain (IsData 3)
          | plain (IsData 4)];
          cbn; eauto 7.
      - plain IsNil; cbn; eauto.
      - pick (IsCons (Symbol σ) (Symbol (Pos.succ σ))) (Con x) (Con (Items item xs)) (Con x)
          (Con (Items item xs)); cbn; eauto 12.
      - pick (IsPair (Symbol σ) (Symbol (Pos.succ σ))) (Con x) (Con y) (Con x) (Con y); cbn;
          eauto 12.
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
      intros v w related.
      destruct (same_branch R constants forms v w (length arms) related)
        as [[? ?] | (arm & vs & ws & ? & ? & [code ?]%numbered_in & fields)];
          [|destruct fields as [|x y xs ys]];
        [ plain (IsCased (length arms) Reject) | plain (IsCased (length arms) (Branch arm []))
        | pick (IsCased (length arms) (BranchWithFields arm (Symbol σ))) x x y y ];
        try (split; eauto); unfold shapes_of_case; apply in_map; [now left | ..];
        right; apply in_flat_map; exists (arm, code); destruct (parameters code); cbn; auto.
    Qed.
  End Cases.
End Knowledge.
