(** What the Plutus compiler makes of a cycle of bindings: its fixed-point combinators and tuples,
    with their types erased. [letrec_is_fixpoint] says that [Erasure] means the same.

    The compiler names each combinator once, at the top of the program. Here each is written where
    it is used. *)

From Coq Require Import FMapPositive.
From Assay Require Export Erasure.

Definition applications (f : term) (arguments : list term) : term := fold_left Apply arguments f.

(** * Combinators *)

(** [delay (λs. s s)] *)
Definition unroll : term := Delay (Lam (Apply (Var 0) (Var 0))).

(** [λx. force unroll s x], just inside [s]. *)
Definition calls_itself : term := Lam (Apply (Apply (Force unroll) (Var 1)) (Var 0)).

(** [λs. f (λx. force unroll s x)], just inside [f]. *)
Definition takes_itself : term := Lam (Apply (Var 1) calls_itself).

(** The compiler's [fix]. *)
Definition fix_one : term := Delay (Delay (Lam (Apply (Force unroll) takes_itself))).

(** [delay (λq. force (rec h) (force h q))], just inside [rec], [h] and one more. *)
Definition next_tuple : term :=
  Delay (Lam (Apply (Force (Apply (Var 3) (Var 2))) (Apply (Force (Var 2)) (Var 0)))).

(** [delay (λr. force (by next_tuple) r)], just inside [by], [rec] and [h]. *)
Definition this_tuple : term := Delay (Lam (Apply (Force (Apply (Var 3) next_tuple)) (Var 0))).

(** The compiler's [fixBy]. *)
Definition fix_by : term := Delay (Lam (Apply (Force (Force fix_one)) (Lam (Lam this_tuple)))).

(** The one at position [i] of [n] variables that were just bound. *)
Definition nth_variable (n i : nat) : term := Var (N.of_nat (n - 1 - i)).

(** [λx. force k (λf̄. fᵢ x)], just inside [k] and one more. *)
Definition branch (n i : nat) : term :=
  Lam (Apply (Force (Var 2)) (lambdas n (Apply (nth_variable n i) (Var (N.of_nat n))))).

(** [λk. delay (λh. h branch₀ … branchₙ₋₁)] *)
Definition by_branches (n : nat) : term :=
  Lam (Delay (Lam (applications (Var 0) (map (branch n) (seq 0 n))))).

(** The compiler's [fixN], which takes two types for each function. *)
Definition fix_many (n : nat) : term :=
  Nat.iter (2 * n) Delay (Lam (Apply (Apply (Force fix_by) (by_branches n)) (Var 0))).

(** * Functions *)

(** A tuple of the functions. Each of the [codes] is inside one binder that it does not use, and
    then one for each function. *)
Definition tuple_of (codes : list term) : term :=
  let n := length codes in
  match codes with
  | [code] => Delay (Lam (Apply (Var 0) (Apply (Force (Force fix_one)) (Lam code))))
  | _ =>
      Apply (Nat.iter (2 * n) Force (fix_many n))
        (Delay (Lam (lambdas n (applications (Var (N.of_nat n)) codes))))
  end.

(** Binds the parts of a tuple of [n], which was just bound, from position [first] on. *)
Definition parts_from (n first : nat) (body : term) : term :=
  fold_right (fun i => Let (Apply (Force (Var (N.of_nat i))) (lambdas n (nth_variable n i)))) body
    (seq first (n - first)).

Definition with_functions (codes : list term) (body : term) : term :=
  Apply (Lam (parts_from (length codes) 0 body)) (tuple_of codes).

(** * Thunks *)

Definition with_unit (t : term) : term := Apply t (Constant Unit).

(** A member that is no function becomes a function of unit. A non-strict one has been put in a type
    abstraction first. *)
Definition function_code (r : role) (strict : bool) (code : erased) : erased :=
  if is_thunked r then fun Γ =>
    wrap (fun t => Lam (if strict then t else Delay t)) code (unnamed 1 Γ)
  else code.

Definition function_use (r : role) (strict : bool) (f : term) : term :=
  if is_thunked r then if strict then with_unit f else Force (with_unit f) else f.

(** The body sees the result of calling each thunk once. *)
Definition opening (r : role) (strict : bool) (x : name) (body : erased) : erased := fun Γ =>
  if is_thunked r then
    do (level, _) <- PositiveMap.find (unique x) (variables_in Γ);
    wrap (Let (with_unit (Var (binders Γ - 1 - level)))) body (declare x (negb strict) Γ)
  else body Γ.

(** * Cycles *)

Definition thunks_first (role_of : member -> role) (members : list member) : list member :=
  filter (fun m => is_thunked (role_of m)) members
  ++ filter (fun m => negb (is_thunked (role_of m))) members.

Fixpoint are_distinct (names : list positive) : bool :=
  match names with [] => true | x :: rest =>
    negb (existsb (Pos.eqb x) rest) && are_distinct rest end.

Definition names_of (members : list member) : list positive :=
  map (fun m => unique (member_name m)) members.

Definition fixpoint_of (role_of : member -> role) (code_of : member -> erased) (members :
  list member)
    (body : erased) : erased := fun Γ =>
  let functions := thunks_first role_of members in
  let inside :=
    fold_left (fun Γ m => declare_used (member_name m) (function_use (role_of m) (is_strict m)) Γ)
      functions (unnamed 1 Γ) in
  do codes <- map_option (fun m =>
    function_code (role_of m) (is_strict m) (code_of m) inside) functions;
  wrap (with_functions codes)
    (fold_right (fun m => opening (role_of m) (is_strict m) (member_name m)) body members) inside.

(** There is none for a cycle that binds one name twice. *)
Definition fixpoint_in : cycles := fun members body Γ =>
  if are_distinct (names_of members)
  then fixpoint_of (role_in (declarations_in Γ) members) right_side members body Γ
  else None.

(** A program with no [letrec]. *)
Definition lower_as : lowering -> style -> program -> option term := erase_with fixpoint_in.
