(** How a recursive group of bindings runs: in which parts, and which members look pure. *)

From Coq Require Import FMapPositive MSetPositive.
From Assay Require Export Syntax.

Module Names := PositiveSet.

(** The term variables that a binding binds; for a datatype, the constructors and then the
    matcher. *)
Definition bound_by (b : Pir.binding) : list name :=
  match b with
  | Pir.TermBind _ x _ _ => [x]
  | Pir.TypeBind _ _ _ => []
  | Pir.DatatypeBind _ _ _ matcher constructors => map fst constructors ++ [matcher]
  end.

Definition without (xs : list name) (names : Names.t) : Names.t :=
  fold_right (fun x => Names.remove (unique x)) names xs.

Definition unions : list Names.t -> Names.t := fold_right Names.union Names.empty.

Fixpoint free_names (t : Pir.term) : Names.t :=
  match t with
  | Pir.Var x => Names.singleton (unique x)
  | Pir.Lam x _ body => without [x] (free_names body)
  | Pir.Apply function argument => Names.union (free_names function) (free_names argument)
  | Pir.TyAbs _ _ body | Pir.TyInst body _ | Pir.Wrap _ _ body | Pir.Unwrap body => free_names body
  | Pir.Constant _ | Pir.Builtin _ | Pir.Error _ => Names.empty
  | Pir.Constr _ _ fields => unions (map free_names fields)
  | Pir.Case _ _ value arms => unions (free_names value :: map free_names arms)
  | Pir.Let Pir.NonRec group body =>
      fold_right (fun b rest => Names.union (mentioned_by b) (without (bound_by b) rest))
        (free_names body) group
  | Pir.Let Pir.Rec group body =>
      without (flat_map bound_by group) (unions (free_names body :: map mentioned_by group))
  end

with mentioned_by (b : Pir.binding) : Names.t :=
  match b with
  | Pir.TermBind _ _ _ right_side => free_names right_side
  | _ => Names.empty
  end.

(** Strongly connected components, by Tarjan's algorithm. *)
Section Components.
  Context {A : Type} (name_of : A -> positive) (mentions : A -> Names.t) (group : list A).

  (** Members that all depend on one another, in source order. *)
  Inductive component := Alone (member : A) | Cycle (members : list A).

  Record walk := Walk {
    (** The members being visited, newest first, each with its depth. *)
    open : list (positive * N);
    finished : Names.t;
    (** Newest first. *)
    found : list component }.

  Definition among (names : Names.t) : list A :=
    filter (fun m => Names.mem (name_of m) names) group.

  Definition least (a b : option N) : option N :=
    match a, b with Some a, Some b => Some (N.min a b) | Some _, None => a | None, _ => b end.

  (** Also gives the least depth of an open member that [member] reaches. *)
  Fixpoint visit (fuel : nat) (member : A) (w : walk) : option N * walk :=
    let x := name_of member in
    match fuel, find (fun entry => Pos.eqb (fst entry) x) (open w) with
    | _, Some (_, depth) => (Some depth, w)
    | O, None => (None, w)
    | S fuel, None =>
        if Names.mem x (finished w) then (None, w) else
        let depth := count (open w) in
        let (reached, later) :=
          fold_left (fun '(reached, w) m => let (r, w) := visit fuel m w in (least reached r, w))
            (among (mentions member)) (None, Walk ((x, depth) :: open w) (finished w) (found w)) in
        let names :=
          fold_right Names.add Names.empty (map fst (fst (split_last depth (open later)))) in
        let finish c :=
          (None, Walk (open w) (Names.union names (finished later)) (c :: found later)) in
        match reached with
        | None => finish (Alone member)
        | Some lowest => if (lowest <? depth)%N then (reached, later)
            else finish (Cycle (among names))
        end
    end.

  (** Each comes after those that it mentions, and otherwise in source order. *)
  Definition components : list component :=
    rev (found (fold_left (fun w m => snd (visit (length group) m w)) group
      (Walk [] Names.empty []))).
End Components.

Arguments component : clear implicits.

Definition members_of {A} (c : component A) : list A :=
  match c with Alone member => [member] | Cycle members => members end.

(** The components in the Plutus compiler's order: each after those that it mentions, and otherwise
    the larger and then the later first. *)
Section CompilerOrder.
  Context {A : Type} (name_of : A -> positive) (mentions : A -> Names.t) (group : list A).

  Definition first_name (c : component A) : positive := hd xH (map name_of (members_of c)).

  Fixpoint before_no_larger (c : component A) (sorted : list (component A)) :=
    match sorted with
    | d :: rest =>
        if Nat.ltb (length (members_of c)) (length (members_of d))
        then d :: before_no_larger c rest else c :: sorted
    | [] => [c]
    end.

  Definition larger_and_later_first : list (component A) :=
    let parts := components name_of mentions group in
    let starting_at m := filter (fun c => Pos.eqb (first_name c) (name_of m)) parts in
    let ranked := fold_right before_no_larger [] (flat_map starting_at (rev group)) in
    let needs c :=
      let mentioned := unions (map mentions (members_of c)) in
      let is_needed d := existsb (fun m => Names.mem (name_of m) mentioned) (members_of d) in
      fold_right Names.add Names.empty (map first_name (filter is_needed parts)) in
    flat_map members_of (components first_name needs ranked).
End CompilerOrder.

(** The Plutus compiler splits a group into its components when it optimises, and otherwise takes
    it as one cycle. *)
Inductive lowering := SplitGroups | WholeGroups.

(** A lambda, a builtin, or a builtin that has a constant and wants more. *)
Definition is_function_value (t : Pir.term) : bool :=
  match t with
  | Pir.Lam _ _ _ | Pir.Builtin _ => true
  | Pir.Apply (Pir.Builtin b) (Pir.Constant _) => Nat.eqb (forces b) 0 && Nat.ltb 1 (arity b)
  | _ => false
  end.

(** Whether the first thing that [t] does is to evaluate one of the [marked] variables. *)
Fixpoint starts_with (marked : Names.t) (t : Pir.term) : bool :=
  match t with
  | Pir.Var x => Names.mem (unique x) marked
  | Pir.Apply function argument =>
      if is_function_value function then starts_with marked argument
      else starts_with marked function
  | Pir.Let _ [Pir.TermBind Pir.NonStrict x _ right_side] body =>
      let others := without [x] marked in
      starts_with (if starts_with others right_side then Names.add (unique x) others else others) body
  | _ => false
  end.

(** * The compiler's guess at purity *)

Inductive declared := StrictVariable | NonStrictVariable | DataConstructor.

Definition declarations := PositiveMap.t declared.

Definition record_as (d : declared) (ds : declarations) (x : name) : declarations :=
  PositiveMap.add (unique x) d ds.

Definition record_binding (ds : declarations) (b : Pir.binding) : declarations :=
  match b with
  | Pir.TermBind Pir.Strict x _ _ => record_as StrictVariable ds x
  | Pir.TermBind Pir.NonStrict x _ _ => record_as NonStrictVariable ds x
  | Pir.TypeBind _ _ _ => ds
  | Pir.DatatypeBind _ _ _ matcher constructors =>
      record_as StrictVariable (fold_left (record_as DataConstructor) (map fst constructors) ds)
        matcher
  end.

(** Whether the compiler takes [t] to have no effect when it is given this many types and terms.
    It can be wrong: a strict variable may be about to get a thunk, and only the first term binding
    of a [let] is read. *)
Fixpoint looks_pure (ds : declarations) (arguments : nat) (t : Pir.term) {struct t} : bool :=
  let bare := Nat.eqb arguments 0 in
  match t with
  | Pir.Apply function argument =>
      looks_pure ds (S arguments) function && looks_pure ds 0 argument
  | Pir.TyInst function _ => looks_pure ds (S arguments) function
  | Pir.Builtin b => Nat.ltb arguments (forces b + arity b)
  | Pir.Var x =>
      match PositiveMap.find (unique x) ds with
      | Some DataConstructor => true
      | Some NonStrictVariable => false
      | _ => bare
      end
  | Pir.Lam _ _ _ | Pir.TyAbs _ _ _ | Pir.Constant _ => bare
  | Pir.Wrap _ _ body | Pir.Unwrap body => bare && looks_pure ds 0 body
  | Pir.Constr _ _ fields => bare && forallb (looks_pure ds 0) fields
  | Pir.Let Pir.NonRec group body =>
      let fix first ds group :=
        match group with
        | [] | Pir.TermBind Pir.NonStrict _ _ _ :: _ => true
        | Pir.TermBind Pir.Strict _ _ right_side :: _ => looks_pure ds 0 right_side
        | b :: rest => first (record_binding ds b) rest
        end in
      bare && first ds group && looks_pure (fold_left record_binding group ds) 0 body
  | Pir.Let Pir.Rec _ _ | Pir.Case _ _ _ _ | Pir.Error _ => false
  end.
