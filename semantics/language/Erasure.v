(** What a program means to the rules. Types have no effect on a run, so they go: a type abstraction
    is a delay, and so is the right side of a non-strict binding. *)

From Coq Require Import FMapPositive MSetPositive.
From Assay Require Export Groups.

(** * Datatypes *)

Inductive style := Scott | SumsOfProducts.

Fixpoint fields_of (type : Ty.type) : nat :=
  match type with Ty.Fun _ result => S (fields_of result) | _ => O end.

(** The [n] variables that were bound just outside the nearest [skipped], outermost first. *)
Definition variables (n skipped : nat) : list term :=
  map (fun index => Var (N.of_nat index)) (rev (seq skipped n)).

Definition lambdas (n : nat) : term -> term := Nat.iter n Lam.

(** [λx̄. constr i x̄], or [λx̄. delay (λb̄. bᵢ x̄)]. *)
Definition constructor_code (s : style) (arms tag fields : nat) : term :=
  lambdas fields
    match s with
    | SumsOfProducts => Constr (N.of_nat tag) (variables fields 0)
    | Scott =>
        Delay (lambdas arms
          (fold_left Apply (variables fields arms) (Var (N.of_nat (arms - 1 - tag)))))
    end.

(** [λx. delay (λb̄. case x b̄)], or [λx. x]. *)
Definition matcher_code (s : style) (arities : list nat) : term :=
  let arms := length arities in
  Lam match s with
      | SumsOfProducts =>
          Delay (lambdas arms (Case (Sum arities) (Var (count arities)) (variables arms 0)))
      | Scott => Var 0
      end.

(** The closed code of each constructor, then of the matcher. *)
Definition datatype_code (s : style) (parameters : nat) (arities : list nat) : list term :=
  let arms := length arities in
  map (Nat.iter parameters Delay)
    (map (fun '(tag, fields) => constructor_code s arms tag fields) (combine (seq 0 arms) arities)
     ++ [matcher_code s arities]).

(** * Scopes *)

(** For each variable, the number of binders outside its own and what each use does with it. *)
Record scope := Scope {
  binders : N; variables_in : PositiveMap.t (N * (term -> term)); declarations_in : declarations }.

(** A term, given the binders around it. There is none if a variable is unbound. *)
Definition erased := scope -> option term.

Definition declare_used (x : name) (use : term -> term) (Γ : scope) : scope :=
  Scope (N.succ (binders Γ)) (PositiveMap.add (unique x) (binders Γ, use) (variables_in Γ))
    (declarations_in Γ).

Definition declare (x : name) (by_name : bool) : scope -> scope :=
  declare_used x (if by_name then Force else id).

(** Under [n] more binders, which have no names. *)
Definition unnamed (n : N) (Γ : scope) : scope :=
  Scope (binders Γ + n) (variables_in Γ) (declarations_in Γ).

Definition recording (change : declarations -> declarations) (body : erased) : erased := fun Γ =>
  body (Scope (binders Γ) (variables_in Γ) (change (declarations_in Γ))).

(** The variable with [level] binders outside its own. *)
Definition at_level (level : N) : erased := fun Γ => Some (Var (binders Γ - 1 - level)).

Definition variable (x : name) : erased := fun Γ =>
  do (level, use) <- PositiveMap.find (unique x) (variables_in Γ);
  Some (use (Var (binders Γ - 1 - level))).

Definition wrap (f : term -> term) (body : erased) : erased := fun Γ => option_map f (body Γ).

Definition let_in (x : name) (by_name : bool) (right_side body : erased) : erased := fun Γ =>
  do code <- right_side Γ;
  option_map (Let (if by_name then Delay code else code)) (body (declare x by_name Γ)).

(** * Bindings *)

(** A term binding whose right side has been erased. *)
Record member := Member {
  member_name : name; is_strict : bool; member_type : Ty.type; source : Pir.term;
  right_side : erased }.

Inductive erased_binding := Term (m : member) | Closed (codes : list (name * term)).

Definition binding_in (b : erased_binding) (body : erased) : erased :=
  match b with
  | Term m => let_in (member_name m) (negb (is_strict m)) (right_side m) body
  | Closed codes => fold_right (fun '(x, code) => let_in x false (fun _ => Some code)) body codes
  end.

(** * Recursive groups *)

(** The compiler's fixed-point combinators take strict bindings whose types are written as functions.
    If a cycle has another member, that gets a thunk, and so does each that does not look pure. *)
Inductive role := Thunked | Lambda | Computed.

Definition is_thunked (r : role) : bool := match r with Thunked => true | _ => false end.
Definition is_computed (r : role) : bool := match r with Computed => true | _ => false end.

Definition is_written_abstraction (t : Pir.term) : bool :=
  match t with Pir.Lam _ _ _ | Pir.TyAbs _ _ _ => true | _ => false end.

Definition is_function (m : member) : bool :=
  is_strict m && match member_type m with Ty.Fun _ _ => true | _ => false end.

Definition role_in (ds : declarations) (members : list member) : member -> role :=
  let only_functions := forallb is_function members in
  fun m =>
    match is_function m, source m with
    | false, _ => Thunked
    | true, Pir.Lam _ _ _ => Lambda
    | true, t => if only_functions || looks_pure ds 0 t then Computed else Thunked
    end.

(** Inside a cycle of thunks and lambdas every member is used by name, which for an abstraction is
    the same as by value. Each other strict member then runs once, for the body. *)
Definition plain_cycle_in (members : list member) (body : erased) : erased := fun Γ =>
  let by_name m := negb (is_written_abstraction (source m)) in
  let inside := fold_left (fun Γ m => declare (member_name m) (by_name m) Γ) members Γ in
  let run m := let_in (member_name m) false (variable (member_name m)) in
  do codes <-
    map_option (fun m => (if by_name m then wrap Delay else id) (right_side m) inside) members;
  wrap (Rec codes) (fold_right run body (filter (fun m => is_strict m && by_name m) members))
    inside.

(** Forces the delays at these levels in turn, and binds their results. *)
Definition after_forcing (levels : list N) (body : erased) : erased :=
  fold_right
    (fun level body Γ =>
       do delay <- at_level level Γ; wrap (Let (Force delay)) body (unnamed 1 Γ))
    body levels.

(** The members, each with the next level from this one. *)
Fixpoint leveled (level : N) (members : list member) : list (N * member) :=
  match members with [] => [] | m :: rest => (level, m) :: leveled (N.succ level) rest end.

Section ComputedMember.
  (** The levels of the delays of the computed functions, and of this member's own. *)
  Variables (computed : list N) (level : N) (m : member) (r : role).

  (** What its name stands for: a function or a thunk that runs every computed function, in order, and
      then goes on with its own right side. *)
  Definition caller : erased := fun inside =>
    let own results :=
      if is_computed r then at_level (results + count (filter (fun l => l <? level) computed))%N
      else wrap Force (at_level level) in
    if is_thunked r then wrap Delay (after_forcing computed (own (binders inside))) inside
    else
      let call f := Apply f (Var (count computed)) in
      wrap Lam (after_forcing computed (wrap call (own (N.succ (binders inside)))))
        (unnamed 1 inside).

  Definition on_entry (alone : bool) (body : erased) : erased :=
    let x := member_name m in
    if negb (is_strict m) then
      (* The compiler gives it a second thunk, and opens that one on entry. *)
      after_forcing computed (fun Γ =>
        do delay <- at_level level Γ; wrap (Let delay) body (declare x true Γ))
    else if is_thunked r then let_in x false (variable x) body
    (* [fix] runs its one function on entry. [fixN] runs nothing until a call. *)
    else if alone then let_in x false (wrap Force (at_level level)) body
    else body.
End ComputedMember.

(** Each right side becomes a delay that has no name. *)
Definition computed_cycle_in (role_of : member -> role) (members : list member) (body : erased)
    : erased := fun Γ =>
  let named := fold_left (fun Γ m => declare (member_name m) (is_thunked (role_of m)) Γ) members Γ in
  let inside := unnamed (count members) named in
  let delays := leveled (binders named) members in
  let computed := map fst (filter (fun it => is_computed (role_of (snd it))) delays) in
  let enter it := on_entry computed (fst it) (snd it) (role_of (snd it)) (length members =? 1) in
  do callers <- map_option (fun it => caller computed (fst it) (role_of (snd it)) inside) delays;
  do codes <- map_option (fun m => wrap Delay (right_side m) inside) members;
  wrap (Rec (callers ++ codes)) (fold_right enter body delays) inside.

Definition cycle_in (members : list member) (body : erased) : erased := fun Γ =>
  let role_of := role_in (declarations_in Γ) members in
  if existsb (fun m => is_computed (role_of m)) members
  then computed_cycle_in role_of members body Γ
  else plain_cycle_in members body Γ.

(** Whether a member may do something when it is entered. *)
Definition runs_on_entry (m : member) : bool :=
  is_strict m &&
  match source m with Pir.Lam _ _ _ | Pir.TyAbs _ _ _ | Pir.Constant _ => false | _ => true end.

(** The lowerings agree on a group that has one part. They also agree if each member that runs gets
    a thunk and starts by running another: then entry does nothing, or loops with no effect. *)
Definition parts_of (l : lowering) (members : list member) : list (component member) :=
  let name_of m := unique (member_name m) in
  let mentions m := free_names (source m) in
  let running := filter runs_on_entry members in
  let marked := fold_right Names.add Names.empty (map name_of running) in
  match components name_of mentions members with
  | (_ :: _ :: _) as parts =>
      if forallb (fun m => negb (is_function m) && starts_with marked (source m)) running then parts
      else match l with
           | SplitGroups => larger_and_later_first name_of mentions members
           | WholeGroups => [Cycle members]
           end
  | parts => parts
  end.

(** What becomes of a cycle and its body: [cycle_in], or the compiler's own code in [Fixpoints]. *)
Definition cycles := list member -> erased -> erased.

(** Constructors and matchers are closed, so they can come first. *)
Definition group_in (cycle : cycles) (l : lowering) (group : list erased_binding) (body : erased)
    : erased :=
  let members := flat_map (fun b => match b with Term m => [m] | Closed _ => [] end) group in
  let closed := flat_map (fun b => match b with Term _ => [] | Closed codes => codes end) group in
  let component_in c := match c with Alone m => binding_in (Term m) | Cycle ms => cycle ms end in
  binding_in (Closed closed) (fold_right component_in body (parts_of l members)).

(** * Terms *)

Section Typed.
  Variables (cycle : cycles) (s : style) (l : lowering).

  Fixpoint erase_pir (t : Pir.term) (Γ : scope) {struct t} : option term :=
    let each := map_option (fun t => erase_pir t Γ) in
    match t with
    | Pir.Var x => variable x Γ
    | Pir.Lam x _ body =>
        wrap Lam (recording (fun ds => record_as StrictVariable ds x) (erase_pir body))
          (declare x false Γ)
    | Pir.Apply function argument =>
        do function <- erase_pir function Γ; option_map (Apply function) (erase_pir argument Γ)
    | Pir.TyAbs _ _ body => option_map Delay (erase_pir body Γ)
    | Pir.TyInst body _ => option_map Force (erase_pir body Γ)
    | Pir.Wrap _ _ body | Pir.Unwrap body => erase_pir body Γ
    | Pir.Constant c => Some (Constant c)
    | Pir.Builtin b => Some (Builtin b)
    | Pir.Error _ => Some Error
    | Pir.Constr _ tag fields => option_map (Constr tag) (each fields)
    | Pir.Case _ known value arms =>
        do value <- erase_pir value Γ; option_map (Case known value) (each arms)
    | Pir.Let Pir.NonRec group body =>
        fold_right
          (fun b rest => binding_in (erase_binding b) (recording (fun ds => record_binding ds b) rest))
          (erase_pir body) group Γ
    | Pir.Let Pir.Rec group body =>
        recording (fold_left record_binding group)
          (group_in cycle l (map erase_binding group) (erase_pir body)) Γ
    end

  with erase_binding (b : Pir.binding) : erased_binding :=
    match b with
    | Pir.TermBind strictness x type t =>
        Term (Member x (if strictness then true else false) type t (erase_pir t))
    | Pir.TypeBind _ _ _ => Closed []
    | Pir.DatatypeBind _ _ parameters _ constructors =>
        let arities := map (fun c => fields_of (snd c)) constructors in
        Closed (combine (bound_by b) (datatype_code s (length parameters) arities))
    end.
End Typed.

Fixpoint erase_uplc (t : Uplc.term) (Γ : scope) : option term :=
  let each := map_option (fun t => erase_uplc t Γ) in
  match t with
  | Uplc.Var x => variable x Γ
  | Uplc.Lam x body => option_map Lam (erase_uplc body (declare x false Γ))
  | Uplc.Apply function argument =>
      do function <- erase_uplc function Γ; option_map (Apply function) (erase_uplc argument Γ)
  | Uplc.Delay body => option_map Delay (erase_uplc body Γ)
  | Uplc.Force body => option_map Force (erase_uplc body Γ)
  | Uplc.Constant c => Some (Constant c)
  | Uplc.Builtin b => Some (Builtin b)
  | Uplc.Error => Some Error
  | Uplc.Constr tag fields => option_map (Constr tag) (each fields)
  | Uplc.Case value arms => do value <- erase_uplc value Γ;
      option_map (Case Unchecked value) (each arms)
  end.

Definition erase_with (cycle : cycles) (l : lowering) (s : style) (p : program) : option term :=
  match p with Typed t => erase_pir cycle s l t | Untyped t => erase_uplc t end
    (Scope 0 (PositiveMap.empty _) (PositiveMap.empty _)).

Definition erase_as : lowering -> style -> program -> option term := erase_with cycle_in.

(** What a program means under the compiler's default options. *)
Definition erase : style -> program -> option term := erase_as SplitGroups.
