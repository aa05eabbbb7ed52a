(** PIR, typed Plutus Core and UPLC, as a compiler writes them. *)

From Assay Require Export Terms.

(** An occurrence refers to the nearest binder with its [unique]. The [text] is only for reading. *)
Record name := Name { unique : positive; text : bytes }.

Module Uplc.
  Inductive term :=
  | Var (x : name)
  | Lam (x : name) (body : term)
  | Apply (function argument : term)
  | Delay (body : term)
  | Force (body : term)
  | Constant (c : constant)
  | Builtin (b : builtin)
  | Error
  | Constr (tag : N) (fields : list term)
  | Case (value : term) (arms : list term).
End Uplc.

Inductive kind := Star | Arrow (from to : kind).

Module Ty.
  Inductive type :=
  | Var (a : name)
  | Builtin (c : type_constructor)
  | Fun (argument result : type)
  | Forall (a : name) (k : kind) (body : type)
  | Lam (a : name) (k : kind) (body : type)
  | App (function argument : type)
  | Fix (pattern index : type)
  | Sop (constructors : list (list type)).
End Ty.

(** Typed Plutus Core is the part without [Let]. *)
Module Pir.
  Inductive recursivity := NonRec | Rec.
  Inductive strictness := Strict | NonStrict.

  Inductive term :=
  | Var (x : name)
  | Lam (x : name) (type : Ty.type) (body : term)
  | Apply (function argument : term)
  | TyAbs (a : name) (k : kind) (body : term)
  | TyInst (body : term) (type : Ty.type)
  | Wrap (pattern index : Ty.type) (body : term)
  | Unwrap (body : term)
  | Constant (c : constant)
  | Builtin (b : builtin)
  | Error (type : Ty.type)
  | Constr (type : Ty.type) (tag : N) (fields : list term)
  (** [known] is not in the program's text: the type checker supplies it. *)
  | Case (result : Ty.type) (known : scrutinee) (value : term) (arms : list term)
  | Let (r : recursivity) (group : list binding) (body : term)

  with binding :=
  | TermBind (s : strictness) (x : name) (type : Ty.type) (right_side : term)
  | TypeBind (a : name) (k : kind) (type : Ty.type)
  | DatatypeBind (a : name) (k : kind) (parameters : list (name * kind)) (matcher : name)
      (constructors : list (name * Ty.type)).
End Pir.

Inductive program := Typed (t : Pir.term) | Untyped (t : Uplc.term).
