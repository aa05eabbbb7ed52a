(** The steps of the CEK machine that need no choice and have no effect. They are why the name,
    place and order of a binding do not matter once its right side is a value. *)

From Assay Require Export Checking.

(** What to do with the value being computed. *)
Inductive frame :=
| Argument (t : term) (e : env)                                        (** [□ t] *)
| Function (f : value)                                                 (** [f □] *)
| Field (v : value)                                                    (** [□ v] *)
| UnknownFields                                                        (** no step gets past it *)
| Forcing                                                              (** [force □] *)
| Fields (tag : N) (done : list value) (rest : list term) (e : env)    (** [constr i v̄ □ t̄] *)
| Branches (known : scrutinee) (arms : list term) (e : env)            (** [case □ t̄] *)
| Binding (body : term) (e : env).                                     (** [let □ in t] *)

(** The innermost frame comes first. *)
Definition stack := list frame.

Inductive state :=
| Compute (t : term) (e : env) (k : stack)
| Return (v : value) (k : stack)
| Calling (c : call) (k : stack)
| Waiting (o : operation) (k : stack)
| Failed.

(** The body that calling a function or delay runs, and its environment. *)
Definition body_of (code : term) (e : env) (argument : option value) : option (term * env) :=
  match code, argument with
  | Lam body, Some v => Some (body, extend v e)
  | Delay body, None => Some (body, e)
  | _, _ => None
  end.

(** Whether a builtin with this many forces takes an argument, or a force. *)
Definition accepts (b : builtin) (forced : nat) (argument : option value) : bool :=
  if argument then forced =? forces b else forced <? forces b.

Definition is_inert (c : cell) : bool :=
  match c with Tagged _ _ | Paired _ _ => true | _ => false end.

Section Machine.
  Context {store : Store}.

  (** A closure has code and an environment. *)
  Inductive closure : value -> term -> env -> Prop :=
  | closure_plain a code e : a ↦ Closure code e -> closure (Stored a) code e
  | closure_member a members outer position code :
      a ↦ Group members outer -> nth_error members position = Some code ->
      closure (MemberOf a position) code (tie a (length members) outer)
  | closure_made a f argument code e body inner :
      a ↦ MadeBy (f, argument) -> closure f code e ->
      body_of code e argument = Some (body, inner) ->
      is_abstraction body = true ->
      closure (Stored a) body inner.

  Inductive enters : call -> term -> env -> Prop :=
  | enters_closure f argument code e body inner :
      closure f code e -> body_of code e argument = Some (body, inner) ->
      enters (f, argument) body inner.

  Reserved Notation "s ⟶ t" (at level 70).

  Inductive moves : state -> state -> Prop :=
  | move_var i e k v : lookup e i = Some v -> Compute (Var i) e k ⟶ Return v k
  | move_close code e k a :
      is_abstraction code = true -> a ↦ Closure code e -> Compute code e k ⟶ Return (Stored a) k
  | move_constant c e k : Compute (Constant c) e k ⟶ Return (Literal c) k
  | move_builtin b e k a : a ↦ Partial b 0 [] -> Compute (Builtin b) e k ⟶ Return (Stored a) k
  | move_error e k : Compute Error e k ⟶ Failed

  | move_apply f t e k : Compute (Apply f t) e k ⟶ Compute f e (Argument t e :: k)
  | move_argument f t e k : Return f (Argument t e :: k) ⟶ Compute t e (Function f :: k)
  | move_function f v k : Return v (Function f :: k) ⟶ Calling (f, Some v) k
  | move_field f v k : Return f (Field v :: k) ⟶ Calling (f, Some v) k
  | move_force t e k : Compute (Force t) e k ⟶ Compute t e (Forcing :: k)
  | move_forcing f k : Return f (Forcing :: k) ⟶ Calling (f, None) k

  | move_no_fields tag e k a : a ↦ Tagged tag [] ->
      Compute (Constr tag []) e k ⟶ Return (Stored a) k
  | move_first_field tag t rest e k :
      Compute (Constr tag (t :: rest)) e k ⟶ Compute t e (Fields tag [] rest e :: k)
  | move_next_field v tag done t rest e k :
      Return v (Fields tag done (t :: rest) e :: k) ⟶ Compute t e
        (Fields tag (done ++ [v]) rest e :: k)
  | move_last_field v tag done e k a :
      a ↦ Tagged tag (done ++ [v]) -> Return v (Fields tag done [] e :: k) ⟶ Return (Stored a) k
  | move_case known t arms e k :
      Compute (Case known t arms) e k ⟶ Compute t e (Branches known arms e :: k)
  | move_branches v known arms e k :
      Return v (Branches known arms e :: k) ⟶ Waiting (Match v known arms e) k

  | move_let t body e k : Compute (Let t body) e k ⟶ Compute t e (Binding body e :: k)
  | move_bind v body e k : Return v (Binding body e :: k) ⟶ Compute body (extend v e) k
  | move_rec members body e k a :
      a ↦ Group members e ->
      Compute (Rec members body) e k ⟶ Compute body (tie a (length members) e) k

  | call_symbol σ argument k :
      Calling (Symbol σ, argument) k ⟶ Waiting (Call (Symbol σ, argument)) k
  | call_closure c body inner k : enters c body inner -> Calling c k ⟶ Waiting (Call c) k
  | call_force a b forced arguments k a' :
      a ↦ Partial b forced arguments -> accepts b forced None = true ->
      a' ↦ Partial b (S forced) arguments ->
      Calling (Stored a, None) k ⟶ Return (Stored a') k
  | call_partial a b forced arguments v k a' :
      a ↦ Partial b forced arguments -> accepts b forced (Some v) = true ->
      S (length arguments) <> arity b -> a' ↦ Partial b forced (arguments ++ [v]) ->
      Calling (Stored a, Some v) k ⟶ Return (Stored a') k
  | call_saturated a b forced arguments v k :
      a ↦ Partial b forced arguments -> accepts b forced (Some v) = true ->
      S (length arguments) = arity b ->
      Calling (Stored a, Some v) k ⟶ Waiting (Saturated b (arguments ++ [v])) k

  | wrong_closure f code e argument k :
      closure f code e -> body_of code e argument = None -> Calling (f, argument) k ⟶ Failed
  | wrong_builtin a b forced arguments argument k :
      a ↦ Partial b forced arguments -> accepts b forced argument = false ->
      Calling (Stored a, argument) k ⟶ Failed
  | wrong_literal c argument k : Calling (Literal c, argument) k ⟶ Failed
  | wrong_inert a c argument k : a ↦ c -> is_inert c = true ->
      Calling (Stored a, argument) k ⟶ Failed
  where "s ⟶ t" := (moves s t).

  Inductive runs_to : state -> state -> Prop :=
  | stay s : runs_to s s
  | advance s t u : s ⟶ t -> runs_to t u -> runs_to s u.
End Machine.

(** * Checker *)

(** Gives [None] for any other value. *)
Fixpoint find_closure (fuel : nat) (v : value) : checker (option (term * env)) :=
  expect S fuel <- fuel;;
  match v with
  | Stored a =>
      c <- read a;;
      match c with
      | Closure code e => Accept (Some (code, e))
      | MadeBy (f, argument) =>
          found <- find_closure fuel f;;
          expect Some (code, e) <- found;;
          expect Some (body, inner) <- body_of code e argument;;
          require is_abstraction body;;
          Accept (Some (body, inner))
      | _ => Accept None
      end
  | MemberOf a position =>
      c <- read a;;
      expect Group members outer <- c;;
      expect Some code <- nth_error members position;;
      Accept (Some (code, tie a (length members) outer))
  | _ => Accept None
  end.

Definition as_closure : value -> checker (option (term * env)) := find_closure fuel.

Definition enter (c : call) : checker (term * env) :=
  let (f, argument) := c in
  found <- as_closure f;;
  expect Some (code, e) <- found;;
  expect Some entered <- body_of code e argument;;
  Accept entered.

Definition give (c : cell) (k : stack) : checker state := a <- add c;; Accept (Return (Stored a) k).

Definition compute (t : term) (e : env) (k : stack) : checker state :=
  match t with
  | Var i => expect Some v <- lookup e i;; Accept (Return v k)
  | Lam _ | Delay _ => give (Closure t e) k
  | Constant c => Accept (Return (Literal c) k)
  | Builtin b => give (Partial b 0 []) k
  | Error => Accept Failed
  | Apply f t => Accept (Compute f e (Argument t e :: k))
  | Force t => Accept (Compute t e (Forcing :: k))
  | Constr tag [] => give (Tagged tag []) k
  | Constr tag (t :: rest) => Accept (Compute t e (Fields tag [] rest e :: k))
  | Case known t arms => Accept (Compute t e (Branches known arms e :: k))
  | Let t body => Accept (Compute t e (Binding body e :: k))
  | Rec members body => a <- add (Group members e);;
      Accept (Compute body (tie a (length members) e) k)
  end.

Definition leave (v : value) (top : frame) (k : stack) : checker state :=
  match top with
  | Argument t e => Accept (Compute t e (Function v :: k))
  | Function f => Accept (Calling (f, Some v) k)
  | Field w => Accept (Calling (v, Some w) k)
  | UnknownFields => Refuse
  | Forcing => Accept (Calling (v, None) k)
  | Fields tag done (t :: rest) e => Accept (Compute t e (Fields tag (done ++ [v]) rest e :: k))
  | Fields tag done [] _ => give (Tagged tag (done ++ [v])) k
  | Branches known arms e => Accept (Waiting (Match v known arms e) k)
  | Binding body e => Accept (Compute body (extend v e) k)
  end.

Definition make_call (f : value) (argument : option value) (k : stack) : checker state :=
  found <- as_closure f;;
  match found, f with
  | Some (code, e), _ =>
      if body_of code e argument then Accept (Waiting (Call (f, argument)) k) else Accept Failed
  | None, Symbol _ => Accept (Waiting (Call (f, argument)) k)
  | None, Literal _ => Accept Failed
  | None, MemberOf _ _ => Refuse
  | None, Stored a =>
      c <- read a;;
      if is_inert c then Accept Failed else
      expect Partial b forced arguments <- c;;
      if accepts b forced argument then
        match argument with
        | None => give (Partial b (S forced) arguments) k
        | Some v =>
            if Nat.eq_dec (S (length arguments)) (arity b)
            then Accept (Waiting (Saturated b (arguments ++ [v])) k)
            else give (Partial b forced (arguments ++ [v])) k
        end
      else Accept Failed
  end.

Fixpoint run (fuel : nat) (s : state) : checker state :=
  expect S fuel <- fuel;;
  match s with
  | Compute t e k => next <- compute t e k;; run fuel next
  | Return _ (UnknownFields :: _) => Accept s
  | Return v (top :: k) => next <- leave v top k;; run fuel next
  | Calling (f, argument) k => next <- make_call f argument k;; run fuel next
  | _ => Accept s
  end.

(** Runs until it waits, returns or fails. *)
Definition settle : state -> checker state := run fuel.

(** * Soundness *)

Section Soundness.
  Context {store : Store}.
  Hint Constructors closure enters moves runs_to : core.

  Lemma as_closure_sound v :
    yields (as_closure v)
      (fun found => match found with Some (code, e) => closure v code e | None => True end).
  Proof.
    unfold as_closure. revert v. induction fuel; intros v; cbn [find_closure]; follow; eauto.
  Qed.
  Hint Resolve as_closure_sound : checkers.

  Lemma enter_sound c : yields (enter c) (fun found => enters c (fst found) (snd found)).
  Proof. unfold enter. follow. destruct p. eauto. Qed.

  Lemma compute_sound t e k : yields (compute t e k) (moves (Compute t e k)).
  Proof. unfold compute, give. follow; auto. Qed.

  Lemma leave_sound v top k : yields (leave v top k) (moves (Return v (top :: k))).
  Proof. unfold leave, give. follow; auto. Qed.

  Lemma make_call_sound f argument k :
    yields (make_call f argument k) (moves (Calling (f, argument) k)).
  Proof. unfold make_call, give. follow; try destruct p; eauto. Qed.
  Hint Resolve compute_sound leave_sound make_call_sound : checkers.

  Lemma settle_sound s : yields (settle s) (runs_to s).
  Proof. unfold settle. revert s. induction fuel; intros s; cbn [run]; follow; eauto. Qed.
End Soundness.

#[export] Hint Resolve as_closure_sound enter_sound make_call_sound settle_sound : checkers.
