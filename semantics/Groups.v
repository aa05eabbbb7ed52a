(** The order in which a recursive group of bindings runs. *)

From Coq Require Import MSetPositive.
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
