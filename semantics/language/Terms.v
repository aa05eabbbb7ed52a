(** The one language that the rules speak: untyped Plutus Core with [let] and [letrec], in de Bruijn
    indices. *)

From Assay Require Export Constants.

(** What the type checker knows of the value that a [case] takes apart. *)
Inductive scrutinee :=
| Unchecked
| Sum (arities : list nat)
| OfType (type : type_constructor).

Inductive term :=
| Var (index : N)
| Lam (body : term)
| Apply (function argument : term)
| Delay (body : term)
| Force (body : term)
| Constant (c : constant)
| Builtin (b : builtin)
| Error
| Constr (tag : N) (fields : list term)
| Case (known : scrutinee) (value : term) (arms : list term)
| Let (right_side body : term)
(** Functions and delays that see one another, the last at index 0. *)
| Rec (members : list term) (body : term).

Definition is_abstraction (t : term) : bool :=
  match t with Lam _ | Delay _ => true | _ => false end.

Definition count {A} (items : list A) : N := N.of_nat (length items).

(** The indices that point past [binders] binders, as seen from outside them. *)
Definition outside (binders : N) (indices : list N) : list N :=
  flat_map (fun i => if (i <? binders)%N then [] else [(i - binders)%N]) indices.

Fixpoint free (t : term) : list N :=
  match t with
  | Var index => [index]
  | Lam body => outside 1 (free body)
  | Apply function argument => free function ++ free argument
  | Delay body | Force body => free body
  | Constant _ | Builtin _ | Error => []
  | Constr _ fields => flat_map free fields
  | Case _ value arms => free value ++ flat_map free arms
  | Let right_side body => free right_side ++ outside 1 (free body)
  | Rec members body => outside (count members) (flat_map free members ++ free body)
  end.

Definition free_in_group (members : list term) : list N :=
  outside (count members) (flat_map free members).

(** What is observed of a run. [Exact] keeps the result, failure, termination and the log.
    [Outcome] keeps the result, or that there is none. *)
Inductive observation := Exact | Outcome.

(** * Equality *)

Definition scrutinee_eqb (a b : scrutinee) : bool :=
  match a, b with
  | Unchecked, Unchecked => true
  | Sum xs, Sum ys => list_eqb Nat.eqb xs ys
  | OfType s, OfType t => type_constructor_beq s t
  | _, _ => false
  end.

Local Notation "a &&& b" := (if a then b else false) (at level 40, left associativity).

Fixpoint term_eqb (a b : term) : bool :=
  match a, b with
  | Var i, Var j => N.eqb i j
  | Lam s, Lam t | Delay s, Delay t | Force s, Force t => term_eqb s t
  | Apply s1 s2, Apply t1 t2 | Let s1 s2, Let t1 t2 => term_eqb s1 t1 &&& term_eqb s2 t2
  | Constant c, Constant d => constant_eqb c d
  | Builtin f, Builtin g => builtin_eqb f g
  | Error, Error => true
  | Constr i ss, Constr j ts => N.eqb i j &&& list_eqb term_eqb ss ts
  | Case k s ss, Case l t ts => scrutinee_eqb k l &&& term_eqb s t &&& list_eqb term_eqb ss ts
  | Rec ss s, Rec ts t => list_eqb term_eqb ss ts &&& term_eqb s t
  | _, _ => false
  end.

Lemma scrutinee_eq a b : scrutinee_eqb a b = true -> a = b.
Proof. destruct a, b; try discriminate; cbn; intros E; equations; congruence. Qed.

#[export] Hint Resolve scrutinee_eq : equality.

Lemma term_eq : forall a b, term_eqb a b = true -> a = b.
Proof.
  fix IH 1. intros [] [] E; try discriminate; cbn [term_eqb] in E;
    repeat match goal with E : _ &&& _ = true |- _ => apply andb_prop in E as [? ?] end;
    equations; congruence.
Qed.

#[export] Hint Resolve term_eq : equality.
