(** Select: one side takes the branch, or the part, that a known value selects. *)

From Assay Require Export Goals.

(** The position of the argument whose shape decides what a builtin does, and the type it must
    have. *)
Definition inspection (b : builtin) : option (nat * type_constructor) :=
  match b with
  | ifThenElse => Some (0, TBool)
  | chooseUnit => Some (0, TUnit)
  | chooseData => Some (0, TData)
  | chooseList | headList | tailList | nullList => Some (0, TList)
  | dropList => Some (1, TList)
  | fstPair | sndPair => Some (0, TPair)
  | _ => None
  end.

Definition inspected (o : operation) : option value :=
  match o with
  | Match v _ _ _ => Some v
  | Saturated b arguments => do (position, _) <- inspection b; nth_error arguments position
  | Call _ => None
  end.

Definition shape_of_constant (c : constant) : shape :=
  match c with
  | Truth b => IsBool b
  | Unit => IsUnit
  | Integer z => IsInteger z
  | Items _ [] => IsNil
  | Items type (head :: tail) => IsCons (Literal head) (Literal (Items type tail))
  | Couple first second => IsPair (Literal first) (Literal second)
  | Data d => IsData match d with DConstr _ _ => 0 | DMap _ => 1 | DList _ => 2 | DInteger _ => 3
  | DBytes _ => 4 end
  | _ => IsOther
  end.

(** What a [case] with this many arms does, if the shape says. *)
Definition choice_of (s : shape) (arms : nat) : option choice :=
  let numbered (tag : Z) fields :=
    if ((0 <=? tag) && (tag <? Z.of_nat arms))%Z then Branch (Z.to_nat tag) fields else Reject in
  match s, arms with
  | IsNot _, _ => None
  | IsCased n c, _ => if n =? arms then Some c else None
  | IsConstr tag fields, _ => Some (numbered (Z.of_N tag) fields)
  | IsInteger tag, _ => Some (numbered tag [])
  | IsUnit, 1 | IsBool false, (1 | 2) => Some (Branch 0 [])
  | (IsBool true | IsNil), 2 => Some (Branch 1 [])
  | IsCons v w, (1 | 2) | IsPair v w, 1 => Some (Branch 0 [v; w])
  | _, _ => Some Reject
  end.

(** Whether no value of this shape is a constant of type [needed]. *)
Definition excludes (s : shape) (needed : type_constructor) : bool :=
  let differs type := negb (type_constructor_beq type needed) in
  match s with
  | IsConstr _ _ | IsOther => true
  | IsBool _ => differs TBool
  | IsUnit => differs TUnit
  | IsInteger _ => differs TInteger
  | IsNil | IsCons _ _ => differs TList
  | IsPair _ _ => differs TPair
  | IsData _ => differs TData
  | IsNot type => type_constructor_beq type needed
  | IsCased _ _ => false
  end.

Definition number (z : Z) : value := Literal (Integer z).

(** What an operation becomes in the context [E], when the value that it inspects has a shape. *)
Inductive selects (E : stack) : operation -> shape -> state -> Prop :=
| case_rejects v known arms e s :
    choice_of s (length arms) = Some Reject -> selects E (Match v known arms e) s Failed
| case_branch v known arms e s arm fields t :
    choice_of s (length arms) = Some (Branch arm fields) -> nth_error arms arm = Some t ->
    selects E (Match v known arms e) s (Compute t e (map Field fields ++ E))
| case_some_fields v known arms e s arm first t :
    choice_of s (length arms) = Some (BranchWithFields arm first) -> nth_error arms arm = Some t ->
    selects E (Match v known arms e) s (Compute t e (Field first :: UnknownFields :: E))

| if_true c v w : selects E (Saturated ifThenElse [c; v; w]) (IsBool true) (Return v E)
| if_false c v w : selects E (Saturated ifThenElse [c; v; w]) (IsBool false) (Return w E)
| choose_unit u v : selects E (Saturated chooseUnit [u; v]) IsUnit (Return v E)
| choose_nil l v w : selects E (Saturated chooseList [l; v; w]) IsNil (Return v E)
| choose_cons l v w x xs : selects E (Saturated chooseList [l; v; w]) (IsCons x xs) (Return w E)
| choose_data d vs form v :
    length vs = 5 -> nth_error vs form = Some v ->
    selects E (Saturated chooseData (d :: vs)) (IsData form) (Return v E)
| head_cons l x xs : selects E (Saturated headList [l]) (IsCons x xs) (Return x E)
| tail_cons l x xs : selects E (Saturated tailList [l]) (IsCons x xs) (Return xs E)
| head_nil l : selects E (Saturated headList [l]) IsNil Failed
| tail_nil l : selects E (Saturated tailList [l]) IsNil Failed
| null_nil l : selects E (Saturated nullList [l]) IsNil (Return (Literal (Truth true)) E)
| null_cons l x xs :
    selects E (Saturated nullList [l]) (IsCons x xs) (Return (Literal (Truth false)) E)
| first_part p v w : selects E (Saturated fstPair [p]) (IsPair v w) (Return v E)
| second_part p v w : selects E (Saturated sndPair [p]) (IsPair v w) (Return w E)

| drop_from_nil n l : is_word n = true ->
    selects E (Saturated dropList [number n; l]) IsNil (Return l E)
| drop_none n l x xs :
    is_word n = true -> (n < 1)%Z ->
    selects E (Saturated dropList [number n; l]) (IsCons x xs) (Return l E)
| drop_one l x xs : selects E (Saturated dropList [number 1; l]) (IsCons x xs) (Return xs E)
| drop_more n l x xs :
    is_word n = true -> (1 < n)%Z ->
    selects E (Saturated dropList [number n; l]) (IsCons x xs)
      (Waiting (Saturated dropList [number (n - 1); xs]) E)

| wrong_type b arguments position needed s :
    inspection b = Some (position, needed) -> excludes s needed = true ->
    selects E (Saturated b arguments) s Failed.

Section Rules.
  Context {store : Store} {setting : Setting}.

  (** The shape is evident, or is a fact about this very symbol. *)
  Inductive has_shape (d : side) (Γ : facts) : value -> shape -> Prop :=
  | shape_constant c : has_shape d Γ (Literal c) (shape_of_constant c)
  | shape_constr a tag fields : a ↦ Tagged tag fields ->
      has_shape d Γ (Stored a) (IsConstr tag fields)
  (** Only Rewrite makes one, and only on a side that is well typed. *)
  | shape_pair a v w : well_typed d = true -> a ↦ Paired v w ->
      has_shape d Γ (Stored a) (IsPair v w)
  | shape_closure f code e : closure f code e -> has_shape d Γ f IsOther
  | shape_builtin a b forced arguments : a ↦ Partial b forced arguments ->
      has_shape d Γ (Stored a) IsOther
  | shape_fact a σ s : In a Γ -> a ↦ Learnt (Is σ s) -> has_shape d Γ (Symbol σ) s.

  (** A call that is done ahead may never return, and if it is repeated at another type, its result
      has two types that no value has. So a symbol's fields are counted against the branch's type. *)
  Definition suits (d : side) (o : operation) (s : shape) : bool :=
    match o, s with
    | _, IsCased _ _ => true
    | Match (Symbol _) known arms _, _ =>
        match choice_of s (length arms), believed d known with
        | Some (Branch _ _), Unchecked => negb (is_checked d)
        | Some (Branch arm fields), Sum arities =>
            match nth_error arities arm with Some n => n =? length fields | None => false end
        | Some (Branch 0 fields), OfType (TList | TPair) => 2 =? length fields
        | Some (Branch _ fields), OfType _ => is_empty fields
        | _, _ => true
        end
    | _, _ => true
    end.

  Inductive select_rule : goal -> list goal -> Prop :=
  | Selected d Γ o E u v s next :
      inspected o = Some v -> has_shape d (known Γ) v s -> suits d o s = true ->
      selects E o s next ->
      select_rule (on d Γ (Waiting o E) u) [on d Γ next u].
End Rules.

(** * Checker *)

Definition evident_shape {setting : Setting} (d : side) (v : value) : checker shape :=
  found <- as_closure v;;
  match found, v with
  | Some (_, _), _ => Accept IsOther
  | None, Literal c => Accept (shape_of_constant c)
  | None, Stored a =>
      c <- read a;;
      match c with
      | Tagged tag fields => Accept (IsConstr tag fields)
      | Paired v w => require well_typed d;; Accept (IsPair v w)
      | Partial _ _ _ => Accept IsOther
      | _ => Refuse
      end
  | None, _ => Refuse
  end.

Definition find_shape {setting : Setting} (d : side) (Γ : facts) (position : option N) (v : value) :
  checker shape :=
  match position with
  | None => evident_shape d v
  | Some position =>
      '(_, _, _, f) <- fact_at position Γ;;
      expect Is σ s <- f;;
      require value_eqb (Symbol σ) v;;
      Accept s
  end.

Definition select_dropped (E : stack) (arguments : list value) (s : shape) : checker state :=
  expect [Literal (Integer n); l] <- arguments;;
  require is_word n;;
  match s with
  | IsNil => Accept (Return l E)
  | IsCons _ xs =>
      match Z_dec n 1 with
      | inleft (left _) => Accept (Return l E)
      | inleft (right _) => Accept (Waiting (Saturated dropList [number (n - 1); xs]) E)
      | inright _ => Accept (Return xs E)
      end
  | _ => Refuse
  end.

Definition select_builtin (E : stack) (b : builtin) (arguments : list value) (s : shape) :
  checker state :=
  let give v := Accept (Return v E) in
  match b, s, arguments with
  | ifThenElse, IsBool true, [_; v; _] | ifThenElse, IsBool false, [_; _; v]
  | chooseUnit, IsUnit, [_; v]
  | chooseList, IsNil, [_; v; _] | chooseList, IsCons _ _, [_; _; v]
  | headList, IsCons v _, [_] | tailList, IsCons _ v, [_] | fstPair, IsPair v _, [_]
  | sndPair, IsPair _ v, [_] =>
      give v
  | chooseData, IsData form, _ :: vs => require Nat.eq_dec (length vs) 5;;
      expect Some v <- nth_error vs form;; give v
  | (headList | tailList), IsNil, [_] => Accept Failed
  | nullList, IsNil, [_] => give (Literal (Truth true))
  | nullList, IsCons _ _, [_] => give (Literal (Truth false))
  | dropList, _, _ => select_dropped E arguments s
  | _, _, _ => Refuse
  end.

Definition selected (E : stack) (o : operation) (s : shape) : checker state :=
  match o with
  | Match _ _ arms e =>
      expect Some c <- choice_of s (length arms);;
      match c with
      | Reject => Accept Failed
      | Branch arm fields => expect Some t <- nth_error arms arm;;
          Accept (Compute t e (map Field fields ++ E))
      | BranchWithFields arm first =>
          expect Some t <- nth_error arms arm;;
          Accept (Compute t e (Field first :: UnknownFields :: E))
      end
  | Saturated b arguments =>
      expect Some (_, needed) <- inspection b;;
      if excludes s needed then Accept Failed else select_builtin E b arguments s
  | Call _ => Refuse
  end.

Definition check_select {setting : Setting} (d : side) (position : option N) (g : goal) :
  checker (list goal) :=
  for_side d g (fun Γ s u =>
    expect Waiting o E <- s;;
    expect Some v <- inspected o;;
    found <- find_shape d (known Γ) position v;;
    require suits d o found;;
    next <- selected E o found;;
    Accept [on d Γ next u]).

Section Soundness.
  Context {store : Store} {setting : Setting}.
  Hint Constructors has_shape selects : core.

  Lemma find_shape_sound d Γ position v : yields (find_shape d Γ position v) (has_shape d Γ v).
  Proof.
    unfold find_shape, evident_shape. follow; eauto.
    equations. subst v. destruct H as [-> ?]. eauto using in_elt.
  Qed.

  Lemma select_dropped_sound E arguments s :
    yields (select_dropped E arguments s) (selects E (Saturated dropList arguments) s).
  Proof. unfold select_dropped. follow; subst; constructor; assumption || lia. Qed.
  Hint Resolve select_dropped_sound : checkers.

  Lemma select_builtin_sound E b arguments s :
    yields (select_builtin E b arguments s) (selects E (Saturated b arguments) s).
  Proof. destruct b; try exact I; cbv beta iota delta [select_builtin]; follow; auto. Qed.
  Hint Resolve select_builtin_sound : checkers.

  Lemma selected_sound E o s : yields (selected E o s) (selects E o s).
  Proof. unfold selected. follow; eauto. Qed.
  Hint Resolve find_shape_sound selected_sound : checkers.

  Theorem check_select_sound d position g : yields (check_select d position g) (select_rule g).
  Proof. apply for_side_sound. intros. follow. econstructor; eassumption. Qed.
End Soundness.
