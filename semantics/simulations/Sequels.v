(** Two delays that a lemma's calls may end by forcing. This mirrors [simulate/sequel.rs]. *)

From Assay Require Export Running.

(** Forcing the follower's delay simulates forcing the leader's, if [checked] holds. *)
Record sequel := Sequel {
  leader_delay : value;
  follower_delay : value;
  checked : option (atom * sort);
  sequel_given : option sort;
  sequel_wanted : option sort }.

(** Where a lemma's sequel comes from. A path has the positions of the children that lead to a
    variable or a delay in a body. *)
Inductive continuation :=
| NoSequel
| KeptSequel
| SequelAt (in_leader in_follower : list N) (checked : option (N * sort)).

Definition sequel_age (q : sequel) : N :=
  N.max (N.max (age (leader_delay q)) (age (follower_delay q)))
    match checked q with Some (a, _) => atom_age a | None => 0 end.

Definition same_sort (a b : option sort) : bool := list_eqb sort_eqb (listed a) (listed b).

Definition same_sequel (p q : sequel) : bool :=
  same (leader_delay p) (leader_delay q) &&& same (follower_delay p) (follower_delay q)
  &&& same_sort (sequel_given p) (sequel_given q) &&& same_sort (sequel_wanted p) (sequel_wanted q)
  &&& match checked p, checked q with
      | Some (a, s), Some (b, t) => atom_eqb a b &&& sort_eqb s t
      | None, None => true
      | _, _ => false
      end.

(** Each with the number of binders that it is under. *)
Definition children (t : term) : list (term * nat) :=
  let under (binders : nat) := map (fun child : term => (child, binders)) in
  match t with
  | Lam body => [(body, 1)]
  | Delay body | Force body => [(body, 0)]
  | Apply f x => under 0 [f; x]
  | Constr _ fields => under 0 fields
  | Case _ v arms => under 0 (v :: arms)
  | Let right_side body => [(right_side, 0); (body, 1)]
  | Rec members body => under (length members) (members ++ [body])
  | _ => []
  end.

Fixpoint padded (binders : nat) (e : env) : env :=
  match binders with 0 => e | S binders => padded binders (extend (Plain (Known Unit)) e) end.

(** The binders on the way stand for [()]. *)
Fixpoint written (path : list N) (t : term) (e : env) : option value :=
  match path, t with
  | [], Var index => lookup e index
  | [], Delay _ => Some (Closure t e)
  | [], _ => None
  | position :: path, _ =>
      do (child, binders) <- nth_error (children t) (N.to_nat position);
      written path child (padded binders e)
  end.

Definition checked_at (body : term * env) (need : option (N * sort)) : option (option (atom * sort)) :=
  match need with
  | None => Some None
  | Some (place, s) =>
      do v <- lookup (snd body) place; do a <- as_atom v;
      if existsb (N.eqb place) (free (fst body)) then Some (Some (a, s)) else None
  end.

Definition sequel_at (first second : term * env) (path path' : list N) need given wanted :=
  do f <- written path (fst first) (snd first); do g <- written path' (fst second) (snd second);
  do own <- checked_at first need; Some (Sequel f g own given wanted).
