(** One side of a simulation: a machine whose values may be atoms, and its next operation. This
    mirrors [machine.rs] and [simulate/step.rs]. *)

From Assay Require Checking.
From Assay Require Export Terms Atoms.

Inductive value :=
| Plain (a : atom)
| Closure (code : term) (e : env)
| Member (members : list term) (position : nat) (outer : env)
| Partial (b : builtin) (forced : nat) (arguments : list value)
| Tagged (tag : N) (fields : list value)
with env :=
| Empty
(** It records an age, so that none is worked out through a closure. *)
| Bind (age : N) (v : value) (rest : env).

Definition env_age (e : env) : N := match e with Empty => 0 | Bind age _ _ => age end.

(** More than each symbol that its meaning depends on. *)
Fixpoint age (v : value) : N :=
  match v with
  | Plain a => atom_age a
  | Closure _ e | Member _ _ e => env_age e
  | Partial _ _ parts | Tagged _ parts => latest age parts
  end.

Definition extend (v : value) (e : env) : env := Bind (N.max (age v) (env_age e)) v e.

(** The tests of ages never fail. They save carrying a proof. *)
Fixpoint lookup (e : env) (index : N) : option value :=
  match e with
  | Empty => None
  | Bind most v rest =>
      if (index =? 0)%N then (if (age v <=? most)%N then Some v else None)
      else if (env_age rest <=? most)%N then lookup rest (index - 1) else None
  end.

Fixpoint replace (index : N) (new : value) (e : env) : option env :=
  match e with
  | Empty => None
  | Bind most v rest =>
      if (N.max (age v) (env_age rest) <=? most)%N then
        if (index =? 0)%N then Some (extend new rest)
        else option_map (extend v) (replace (index - 1) new rest)
      else None
  end.

Definition tie (members : list term) (outer : env) : env :=
  fold_left (fun e position => extend (Member members position outer) e) (seq 0 (length members))
    outer.

Inductive frame :=
| Argument (t : term) (e : env)
| Function (f : value)
| Field (x : value)
| Forcing
| Fields (tag : N) (done : list value) (rest : list term) (e : env)
| Branches (arms : list term) (e : env)
| Binding (body : term) (e : env).

Inductive operation :=
| Call (f : value) (argument : option value)
| Saturated (b : builtin) (arguments : list value)
| Match (v : value) (arms : list term) (e : env).

Inductive state :=
| Compute (t : term) (e : env) (k : list frame)
| Return (v : value) (k : list frame)
| Waiting (o : operation) (k : list frame)
| Failed.

Definition code_of (f : value) : option (term * env) :=
  match f with
  | Closure code e => Some (code, e)
  | Member members position outer => do code <- nth_error members position;
    Some (code, tie members outer)
  | _ => None
  end.

(** What a call of a closure runs. *)
Definition body_of (f : value) (argument : option value) : option (term * env) :=
  match code_of f, argument with
  | Some (Lam body, e), Some x => Some (body, extend x e)
  | Some (Delay body, e), None => Some (body, e)
  | _, _ => None
  end.

(** The state just inside a call of a builtin. *)
Definition given_to (b : builtin) (forced : nat) (arguments : list value) (x : option value) k :
  state :=
  match x with
  | None => if forced <? forces b then Return (Partial b (S forced) arguments) k else Failed
  | Some x =>
      if negb (forced =? forces b) then Failed
      else if S (length arguments) =? arity b then Waiting (Saturated b (arguments ++ [x])) k
      else Return (Partial b forced (arguments ++ [x])) k
  end.

Definition calling (f : value) (x : option value) (k : list frame) : state :=
  match f with
  | Plain (Known _) | Tagged _ _ => Failed
  | Plain _ => Waiting (Call f x) k
  | Partial b forced arguments => given_to b forced arguments x k
  | _ => if body_of f x then Waiting (Call f x) k else Failed
  end.

Definition building (tag : N) (done : list value) (rest : list term) (e : env) k : state :=
  match rest with
  | [] => Return (Tagged tag done) k
  | next :: rest => Compute next e (Fields tag done rest e :: k)
  end.

(** A move of the machine that has no effect, and needs no choice. *)
Definition moved (s : state) : option state :=
  match s with
  | Compute t e k =>
      match t with
      | Var i => do v <- lookup e i; Some (Return v k)
      | Lam _ | Delay _ => Some (Return (Closure t e) k)
      | Apply f x => Some (Compute f e (Argument x e :: k))
      | Force t => Some (Compute t e (Forcing :: k))
      | Constant c => Some (Return (Plain (Known c)) k)
      | Builtin b => Some (Return (Partial b 0 []) k)
      | Error => Some Failed
      | Constr tag fields => Some (building tag [] fields e k)
      | Case _ t arms => Some (Compute t e (Branches arms e :: k))
      | Let t body => Some (Compute t e (Binding body e :: k))
      | Rec members body => Some (Compute body (tie members e) k)
      end
  | Return v (top :: k) =>
      Some match top with
           | Argument t e => Compute t e (Function v :: k)
           | Function f => calling f (Some v) k
           | Field x => calling v (Some x) k
           | Forcing => calling v None k
           | Fields tag done rest e => building tag (done ++ [v]) rest e k
           | Branches arms e => Waiting (Match v arms e) k
           | Binding body e => Compute body (extend v e) k
           end
  | _ => None
  end.

Fixpoint settle_within (fuel : nat) (s : state) : state :=
  match fuel, moved s with S fuel, Some s => settle_within fuel s | _, _ => s end.

Definition settle : state -> state := settle_within Checking.fuel.

Definition as_atom (v : value) : option atom := match v with Plain a => Some a | _ => None end.

(** The arm of a [case], applied to these fields. *)
Definition arm (arms : list term) (e : env) (k : list frame) (position : nat) (fields : list value)
  :=
  Compute (nth position arms Error) e (map Field fields ++ k).

(** The atom that an operation inspects, and what follows for each sort. For any other it fails. *)
Definition choice := (atom * list (sort * state))%type.

Definition constant_arms (a : atom) (arms : list term) (e : env) k : list (sort * state) :=
  let bare s position := (s, arm arms e k position []) in
  let apart h := (headed h, arm arms e k 0 [Plain (part h false a); Plain (part h true a)]) in
  match length arms with
  | 1 => [bare (headed HUnit) 0; bare (headed HFalse) 0; apart HCons; apart HPair]
  | 2 => [bare empty_list 1; bare (headed HFalse) 0; bare (headed HTrue) 1; apart HCons]
  | _ => []
  end ++ map (fun position => bare (Exactly (Z.of_nat position)) position) (seq 0 (length arms)).

(** What the first argument must be, for each of the others to be passed through. *)
Definition passing (b : builtin) : option (list sort) :=
  match b with
  | ifThenElse => Some [headed HTrue; headed HFalse]
  | chooseUnit => Some [headed HUnit]
  | trace => Some [headed HText]
  | chooseList => Some [empty_list; headed HCons]
  | chooseData => Some data_forms
  | _ => None
  end.

Definition dropping (count : Z) (a : atom) k : list (sort * state) :=
  if (count =? 0)%Z then [(Or empty_list (headed HCons), Return (Plain a) k)]
  else [(empty_list, Return (Plain a) k);
        (headed HCons,
         Waiting (Saturated dropList [Plain (Known (Integer (count - 1)));
           Plain (part HCons true a)]) k)].

Section Steps.
  Context {named : Definitions} {small : SmallValues}.

  Definition operand_of (Γ : facts) (v : value) : option atom := option_map (operand Γ) (as_atom v).

  Definition choice_of (Γ : facts) (o : operation) (k : list frame) : option choice :=
    match o with
    | Match v arms e =>
        do a <- operand_of Γ v; do _ <- sort_of Γ a; Some (a, constant_arms a arms e k)
    | Saturated b (first :: rest) =>
        match passing b, rest with
        | Some sorts, _ =>
            do a <- operand_of Γ first;
            if length rest =? length sorts then Some (a, combine sorts (map (fun v =>
              Return v k) rest))
            else None
        | None, [items] =>
            if builtin_eqb b dropList then
              do n <- as_atom first; do count <- word n; do a <- operand_of Γ items;
              if (0 <=? count)%Z then Some (a, dropping count a k) else None
            else None
        | None, _ => None
        end
    | _ => None
    end.

  (** An operation that does not choose by an atom. *)
  Definition operate (leads : bool) (Γ : facts) (o : operation) k : option (facts * state) :=
    match o with
    | Call f x => do (body, e) <- body_of f x; Some (Γ, Compute body e k)
    | Match (Plain _) _ _ => None
    | Match (Tagged tag fields) arms e =>
        Some (Γ, if (tag <? count arms)%N then arm arms e k (N.to_nat tag) fields else Failed)
    | Match _ _ _ => Some (Γ, Failed)
    | Saturated b arguments =>
        if passing b then match arguments with Plain _ :: _ => None | _ => Some (Γ, Failed) end
        else match (do atoms <- map_option (operand_of Γ) arguments; lower Γ b atoms) with
             | None => Some (Γ, Failed)
             | Some (needs, result) =>
                 do established <- establish leads Γ (needs ++ [(result, Any)]);
                 match established with
                 | Some Δ => Some (Δ, Return (Plain result) k)
                 | None => if leads then Some (Γ, Failed) else None
                 end
             end
    end.

  (** The leader is supposed to return, so what its operation needs becomes a fact. For the follower
      it must be one already. *)
  Definition step (leads : bool) (Γ : facts) (s : state) : option (facts * state) :=
    match settle s with
    | Waiting o k =>
        match choice_of Γ o k with
        | Some (a, all) =>
            do known <- sort_of Γ a;
            do (_, next) <- find (fun it => is_within known (fst it)) all; Some (Γ, next)
        | None => operate leads Γ o k
        end
    | _ => None
    end.

  Definition steps (leads : bool) (count : N) (Γ : facts) (s : state) : option (facts * state) :=
    N.iter count (fun so_far => do (Γ, s) <- so_far; step leads Γ s) (Some (Γ, s)).

  (** One for each case that the facts allow. The follower must be known to have one. *)
  Definition cases_of (leads : bool) (Γ : facts) (s : state) : option (list (facts * state)) :=
    match s with
    | Waiting o k =>
        do (a, all) <- choice_of Γ o k;
        if leads ||| holds Γ a (any_of (map fst all))
        then Some (flat_map (fun it => map (fun Δ =>
          (Δ, snd it)) (listed (suppose Γ a (fst it)))) all)
        else None
    | _ => None
    end.
End Steps.

(** * Equal values

    Closures are equal if they have the same code and the same values for its free variables. *)

Definition agree_on (same : value -> value -> bool) (indices : list N) (e e' : env) : bool :=
  forallb (fun i => match lookup e i, lookup e' i with Some v, Some w => same v w | _, _ =>
    false end)
    (nodup N.eq_dec indices).

Fixpoint same_within (fuel : nat) (v w : value) : bool :=
  match fuel with
  | 0 => false
  | S fuel =>
      match v, w with
      | Plain a, Plain b => atom_eqb a b
      | Closure s e, Closure t e' => term_eqb s t &&& agree_on (same_within fuel) (free s) e e'
      | Member ss i e, Member ts j e' =>
          Nat.eqb i j &&& list_eqb term_eqb ss ts
            &&& agree_on (same_within fuel) (free_in_group ss) e e'
      | Partial f i vs, Partial g j ws =>
          builtin_eqb f g &&& Nat.eqb i j &&& list_eqb (same_within fuel) vs ws
      | Tagged i vs, Tagged j ws => N.eqb i j &&& list_eqb (same_within fuel) vs ws
      | _, _ => false
      end
  end.

Definition same : value -> value -> bool := same_within Checking.fuel.

(** * Ages *)

Definition frame_age (f : frame) : N :=
  match f with
  | Argument _ e | Branches _ e | Binding _ e => env_age e
  | Function v | Field v => age v
  | Fields _ done _ e => N.max (latest age done) (env_age e)
  | Forcing => 0
  end.

Definition operation_age (o : operation) : N :=
  match o with
  | Call f x => N.max (age f) (latest age (listed x))
  | Saturated _ arguments => latest age arguments
  | Match v _ e => N.max (age v) (env_age e)
  end.

Definition state_age (s : state) : N :=
  match s with
  | Compute _ e k => N.max (env_age e) (latest frame_age k)
  | Return v k => N.max (age v) (latest frame_age k)
  | Waiting o k => N.max (operation_age o) (latest frame_age k)
  | Failed => 0
  end.

Definition facts_age : facts -> N :=
  latest (fun '(a, f) => N.max (atom_age a) match f with Follows b => atom_age b | Has _ => 0 end).
