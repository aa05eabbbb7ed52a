(** Rewrite, where one side uses an algebraic law of a builtin, and DropTrace. *)

From Assay Require Export Select.

Definition commutes (b : builtin) : bool :=
  existsb (builtin_eqb b)
    [addInteger; multiplyInteger; equalsInteger; equalsByteString; equalsString; equalsData;
      unionValue].

Definition undoes (destructor builder : builtin) : bool :=
  existsb (pair_eqb builtin_eqb builtin_eqb (destructor, builder))
    [(unIData, iData); (unBData, bData); (unListData, listData); (unMapData, mapData)].

Definition is_text (v : value) : bool := match v with Literal (Text _) => true | _ => false end.

Section Rules.
  Context {setting : Setting}.

  Section Relation.
    Context {store : Store}.

    Inductive rewrite_rule : goal -> list goal -> Prop :=
    | Commute d Γ b v w E u :
        commutes b = true ->
        rewrite_rule (on d Γ (Waiting (Saturated b [v; w]) E) u)
          [on d Γ (Waiting (Saturated b [w; v]) E) u]
    | Negate d Γ v n E u :
        is_word n = true ->
        rewrite_rule (on d Γ (Waiting (Saturated subtractInteger [v; number n]) E) u)
          [on d Γ (Waiting (Saturated addInteger [v; number (- n)]) E) u]
    | Cancel d Γ a destructor builder v E u :
        well_typed d = true -> a ↦ Partial destructor 0 [] -> undoes destructor builder = true ->
        rewrite_rule (on d Γ (Waiting (Saturated builder [v]) (Function (Stored a) :: E)) u)
          [on d Γ (Return v E) u]
    (** [constrData] may reject a tag that is not a machine word. *)
    | Cancel_constr d Γ a tag fields pair E u :
        well_typed d = true -> a ↦ Partial unConstrData 0 [] -> is_word tag = true ->
        (0 <= tag)%Z ->
        pair ↦ Paired (number tag) fields ->
        rewrite_rule (on d Γ
          (Waiting (Saturated constrData [number tag; fields]) (Function (Stored a) :: E)) u)
          [on d Γ (Return (Stored pair) E) u].
  End Relation.

  Inductive drop_trace_rule : goal -> list goal -> Prop :=
  | Dropped d Γ message v E u :
      only_outcome = true -> is_text message || well_typed d = true ->
      drop_trace_rule (on d Γ (Waiting (Saturated trace [message; v]) E) u) [on d Γ (Return v E) u].

  (** * Checkers *)

  Definition check_commute (d : side) (g : goal) : checker (list goal) :=
    for_side d g (fun Γ s u =>
      expect Waiting (Saturated b [v; w]) E <- s;;
      require commutes b;;
      Accept [on d Γ (Waiting (Saturated b [w; v]) E) u]).

  Definition check_negate (d : side) (g : goal) : checker (list goal) :=
    for_side d g (fun Γ s u =>
      expect Waiting (Saturated b [v; Literal (Integer n)]) E <- s;;
      require builtin_eqb b subtractInteger;;
      require is_word n;;
      Accept [on d Γ (Waiting (Saturated addInteger [v; number (- n)]) E) u]).

  Definition check_cancel (d : side) (g : goal) : checker (list goal) :=
    for_side d g (fun Γ s u =>
      expect Waiting (Saturated builder arguments) (Function (Stored a) :: E) <- s;;
      require well_typed d;;
      c <- read a;;
      expect Partial destructor 0 [] <- c;;
      match arguments with
      | [v] => require undoes destructor builder;; Accept [on d Γ (Return v E) u]
      | [tag; fields] =>
          expect Literal (Integer tag) <- tag;;
          require builtin_eqb destructor unConstrData && builtin_eqb builder constrData;;
          require is_word tag;;
          require (0 <=? tag)%Z;;
          pair <- add (Paired (number tag) fields);;
          Accept [on d Γ (Return (Stored pair) E) u]
      | _ => Refuse
      end).

  Definition check_drop_trace (d : side) (g : goal) : checker (list goal) :=
    for_side d g (fun Γ s u =>
      expect Waiting (Saturated b [message; v]) E <- s;;
      require builtin_eqb b trace;;
      require only_outcome;;
      require is_text message || well_typed d;;
      Accept [on d Γ (Return v E) u]).

  Context {store : Store}.

  Theorem check_commute_sound d g : yields (check_commute d g) (rewrite_rule g).
  Proof. apply for_side_sound. intros. follow. now apply Commute. Qed.

  Theorem check_negate_sound d g : yields (check_negate d g) (rewrite_rule g).
  Proof. apply for_side_sound. intros. follow. equations. subst. now apply Negate. Qed.

  Theorem check_cancel_sound d g : yields (check_cancel d g) (rewrite_rule g).
  Proof.
    apply for_side_sound. intros. follow; [eapply Cancel; eassumption|].
    equations. subst. apply Cancel_constr; auto using Zle_bool_imp_le.
  Qed.

  Theorem check_drop_trace_sound d g : yields (check_drop_trace d g) (drop_trace_rule g).
  Proof. apply for_side_sound. intros. follow. equations. subst. now apply Dropped. Qed.
End Rules.
