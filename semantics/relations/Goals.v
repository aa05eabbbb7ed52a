(** Goals, and the links that name rules. *)

From Assay Require Export Denotations Machine.

Inductive side := Before | After.

Definition other (d : side) : side := match d with Before => After | After => Before end.

Definition same_side (d e : side) : bool :=
  match d, e with Before, Before | After, After => true | _, _ => false end.

(** One side's part and the other's, put in the order before, after. *)
Definition oriented {A B} (d : side) (f : A -> A -> B) (own others : A) : B :=
  match d with Before => f own others | After => f others own end.

(** * Settings *)

(** What is taken on trust about a side's types. *)
Inductive safety :=
| TypeChecked
| AssumedWellTyped
| Unknown.

(** What Reorder and Share may do. Each allows more than the one before. *)
Inductive motion :=
| FirstOrderBuiltins
(** Move any operation, but take no result out of turn, and copy on this side only: see [Reorder]. *)
| InTurn (copier : side)
| AnyMovable.

Class Setting := {
  observed : observation;
  safety_of : side -> safety;
  moved : motion;
  (** What Fold takes on trust about the builtins that Coq does not compute. *)
  assumed : list equation }.

(** Whether it can only take constants, and only give one. *)
Definition is_first_order (o : operation) : bool :=
  match o with
  | Saturated (ifThenElse | chooseUnit | trace | chooseList | chooseData) _ => false
  | Saturated _ _ => true
  | _ => false
  end.

Definition is_silent (o : operation) : bool :=
  match o with Saturated b _ => negb (builtin_eqb b trace) | _ => false end.

Section Conditions.
  Context {setting : Setting}.

  Definition well_typed (d : side) : bool :=
    match safety_of d with TypeChecked | AssumedWellTyped => true | _ => false end.

  Definition is_checked (d : side) : bool :=
    match safety_of d with TypeChecked => true | _ => false end.

  Definition believed (d : side) (known : scrutinee) : scrutinee :=
    match safety_of d with TypeChecked => known | _ => Unchecked end.

  Definition only_outcome : bool := match observed with Outcome => true | Exact => false end.

  (** Whether nothing that is observed depends on when, or how often, it runs. *)
  Definition movable (o : operation) : bool := is_silent o || only_outcome.

  Definition may_move (o : operation) : bool :=
    match moved with FirstOrderBuiltins => is_first_order o | _ => movable o end.
End Conditions.

(** * Goals *)

(** The addresses of facts, newest first. *)
Definition facts := list address.

Record context := Context {
  known : facts;
  (** How many of the facts come from outside the function or delay being compared. *)
  inherited : nat;
  (** The symbols that a side has yet to compute, though the other has. *)
  debts : list (side * positive);
  (** The symbols that a side has taken for the result of a second, different operation. *)
  copies : list (side * positive) }.

Inductive goal :=
(** [Γ ⊢ s ≈ t], on running programs. *)
| Runs (Γ : context) (before after : state)
(** [Γ ⊢ v ≈ w]. *)
| Values (Γ : facts) (before after : value)
(** The same, for two calls that have not been made. *)
| Calls (Γ : facts) (before after : call).

(** [Runs], with side [d] first. *)
Definition on (d : side) (Γ : context) : state -> state -> goal := oriented d (Runs Γ).

Definition pairwise (Γ : facts) (vs ws : list value) : list goal :=
  map (fun '(v, w) => Values Γ v w) (combine vs ws).

Definition learn (a : address) (Γ : context) : context :=
  Context (a :: known Γ) (inherited Γ) (debts Γ) (copies Γ).

Definition owing (ds : list (side * positive)) (Γ : context) : context :=
  Context (known Γ) (inherited Γ) ds (copies Γ).

(** A goal that may be cited once its proof has begun. *)
Inductive lemma :=
| ByBodies (Γ : facts) (f g : value)
| ByCalls (Γ : facts) (c d : call)
| ByParts (Γ : facts) (v w : value).

(** * Fresh symbols *)

Definition frame_age (f : frame) : positive :=
  match f with
  | Argument _ e | Branches _ _ e | Binding _ e => env_age e
  | Function v | Field v => age v
  | Fields _ done _ e => Pos.max (latest age done) (env_age e)
  | UnknownFields | Forcing => 1
  end.

Definition state_age (s : state) : positive :=
  match s with
  | Compute _ e k => Pos.max (env_age e) (latest frame_age k)
  | Return v k => Pos.max (age v) (latest frame_age k)
  | Calling c k => Pos.max (latest age (parts_of_call c)) (latest frame_age k)
  | Waiting o k => Pos.max (operation_age o) (latest frame_age k)
  | Failed => 1
  end.

Definition goal_age (g : goal) : positive :=
  match g with
  | Runs Γ s t => Pos.max (latest id (known Γ)) (Pos.max (state_age s) (state_age t))
  | Values Γ v w => Pos.max (latest id Γ) (Pos.max (age v) (age w))
  | Calls Γ c d => Pos.max (latest id Γ) (latest age (parts_of_call c ++ parts_of_call d))
  end.

(** It is younger than everything in the goal, so nothing there holds it, or a later one. *)
Definition fresh (g : goal) : positive := Pos.succ (goal_age g).

(** * Witnesses *)

Inductive rule :=
| Congruence | Beta | Thunk | Select | Fold | Split | Reorder | Share | Rewrite | DropTrace.

Scheme Boolean Equality for rule.

(** The words of a certificate. A fact is named by its position, from 0 for the oldest. *)
Inductive link :=
| rename | finish | step | same | parts | bodies (kept : N) | cite
| beta (d : side)
| thunks
| select (d : side) | select_by (d : side) (fact : N)
| fold (d : side)
| split_on (d : side) (frames_before frames_after : N) | absurd (d : side) (fact : N)
| ahead (d : side)
| reuse (d : side) (fact : N)
| commute (d : side) | negate (d : side) | cancel (d : side)
| drop_trace (d : side).

(** * For checkers *)

(** Runs a check that takes side [d] first. *)
Definition for_side {A} (d : side) (g : goal) (check : context -> state -> state -> checker A) :
  checker A :=
  expect Runs Γ s t <- g;; oriented d (check Γ) s t.

Lemma for_side_sound {store : Store} {A} d g check (P : goal -> A -> Prop) :
  (forall Γ s t, yields (check Γ s t) (P (on d Γ s t))) -> yields (for_side d g check) (P g).
Proof. intros sound. destruct g, d; exact I || apply sound. Qed.

(** The fact at a position, with the facts that are newer and older than it. *)
Definition fact_at (position : N) (Γ : facts) : checker (facts * address * facts * fact) :=
  require (position <? count Γ)%N;;
  expect (newer, a :: older) <- split_last (N.succ position) Γ;;
  c <- read a;;
  expect Learnt f <- c;;
  Accept (newer, a, older, f).

Lemma fact_at_sound {store : Store} position Γ :
  yields (fact_at position Γ) (fun '(newer, a, older, f) => Γ = newer ++ a :: older
    /\ a ↦ Learnt f).
Proof. unfold fact_at. follow. eauto using split_last_spec. Qed.

#[export] Hint Resolve fact_at_sound : checkers.
