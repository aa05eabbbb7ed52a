(** Values that may be, or hold, unknowns.

    Values share their parts, and a tree of them can be exponentially large. So a compound value is
    an address in a store, which is fixed for the whole of a derivation. *)

From Coq Require Import FMapPositive.
From Assay Require Export Terms.

Definition address := positive.

Inductive value :=
(** Any pair of related values, one on each side. *)
| Symbol (σ : positive)
| Literal (c : constant)
| Stored (a : address)
(** A closure of the recursive group at this address. *)
| MemberOf (a : address) (position : nat).

(** A value is younger than its parts: see [ordered]. *)
Definition age (v : value) : positive :=
  match v with Symbol n | Stored n | MemberOf n _ => n | Literal _ => 1 end.

Definition latest {A} (age : A -> positive) (items : list A) : positive :=
  fold_right (fun item => Pos.max (age item)) 1%positive items.

(** * Environments

    [lookup], [extend] and [empty] behave as a list does, and take logarithmic time. *)

Record env := Env {
  depth : N;
  slots : PositiveMap.t value;
  env_age : positive;
  env_bounded : forall level v, PositiveMap.find level slots = Some v ->
  (age v <= env_age)%positive }.

Lemma empty_bounded level v : PositiveMap.find level (PositiveMap.empty _) = Some v ->
  (age v <= 1)%positive.
Proof. now rewrite PositiveMap.gempty. Qed.

Lemma extend_bounded v e new level w :
  PositiveMap.find level (PositiveMap.add new v (slots e)) = Some w ->
  (age w <= Pos.max (age v) (env_age e))%positive.
Proof.
  destruct (Pos.eq_dec level new) as [->|]; [rewrite PositiveMap.gss; intros [= ->]; lia|].
  rewrite PositiveMap.gso by assumption. intros ?%env_bounded. lia.
Qed.

Definition empty : env := Env 0 _ _ empty_bounded.

Definition extend (v : value) (e : env) : env :=
  Env (N.succ (depth e)) _ _ (extend_bounded v e (N.succ_pos (depth e))).

Definition lookup (e : env) (index : N) : option value :=
  match (depth e - index)%N with N0 => None | Npos level => PositiveMap.find level (slots e) end.

Lemma lookup_extend v e index :
  lookup (extend v e) index = if (index =? 0)%N then Some v else lookup e (index - 1).
Proof.
  unfold lookup. cbn [depth slots extend]. pose proof (N.succ_pos_spec (depth e)) as top.
  destruct (N.eqb_spec index 0) as [->|].
  - rewrite N.sub_0_r, <- top. apply PositiveMap.gss.
  - replace (N.succ (depth e) - index)%N with (depth e - (index - 1))%N by lia.
    destruct (depth e - _)%N eqn:?; [reflexivity | apply PositiveMap.gso; lia].
Qed.

Lemma lookup_age e index v : lookup e index = Some v -> (age v <= env_age e)%positive.
Proof. unfold lookup. destruct (depth e - index)%N; [discriminate | apply env_bounded]. Qed.

(** The environment inside the recursive group at [a], which has [size] members. *)
Definition tie (a : address) (size : nat) (outer : env) : env :=
  fold_left (fun e position => extend (MemberOf a position) e) (seq 0 size) outer.

(** * Operations, shapes and facts *)

(** A function and its argument, or a delay and [None]. *)
Definition call := (value * option value)%type.

Definition parts_of_call (c : call) : list value := listed (snd c) ++ [fst c].

(** Something that may fail, log or never end. *)
Inductive operation :=
| Call (c : call)
| Saturated (b : builtin) (arguments : list value)
| Match (v : value) (known : scrutinee) (arms : list term) (e : env).

(** What a [case] does with a value. *)
Inductive choice :=
| Reject
| Branch (arm : nat) (fields : list value)
(** The first of any number of fields. *)
| BranchWithFields (arm : nat) (first : value).

(** What is known of a value's outermost form. *)
Inductive shape :=
| IsConstr (tag : N) (fields : list value)
| IsBool (b : bool)
| IsUnit
| IsInteger (z : Z)
| IsNil
| IsCons (head tail : value)
| IsPair (first second : value)
(** Data of the form that [chooseData] puts at this position. *)
| IsData (form : nat)
| IsOther
(** Anything but a constant of this type. *)
| IsNot (type : type_constructor)
(** Whatever a [case] with this many branches treats in this way. *)
| IsCased (arms : nat) (c : choice).

Inductive fact :=
(** What each side did, if it has, to get this symbol. *)
| Done (before after : option operation) (σ : positive)
(** What this symbol is, in one case of a split. *)
| Is (σ : positive) (s : shape).

(** * The store *)

Inductive cell :=
| Closure (code : term) (e : env)
(** The closure that this call makes in one step, as a curried function makes its inner ones. *)
| MadeBy (c : call)
| Group (members : list term) (outer : env)
(** A builtin that has had this many forces and these arguments, and wants more. *)
| Partial (b : builtin) (forced : nat) (arguments : list value)
| Tagged (tag : N) (fields : list value)
(** A built-in pair with a part that is unknown. *)
| Paired (first second : value)
| Learnt (f : fact).

Definition operation_age (o : operation) : positive :=
  match o with
  | Call c => latest age (parts_of_call c)
  | Saturated _ arguments => latest age arguments
  | Match v _ _ e => Pos.max (age v) (env_age e)
  end.

Definition parts_of_shape (s : shape) : list value :=
  match s with
  | IsConstr _ fields | IsCased _ (Branch _ fields) => fields
  | IsCons v w | IsPair v w => [v; w]
  | IsCased _ (BranchWithFields _ first) => [first]
  | _ => []
  end.

Definition cell_age (c : cell) : positive :=
  match c with
  | Closure _ e | Group _ e => env_age e
  | MadeBy c => latest age (parts_of_call c)
  | Partial _ _ parts | Tagged _ parts => latest age parts
  | Paired first second => latest age [first; second]
  | Learnt (Done before after σ) => Pos.max σ (latest operation_age (listed before ++ listed after))
  | Learnt (Is σ s) => Pos.max σ (latest age (parts_of_shape s))
  end.

Class Store := cell_at : address -> option cell.

Notation "a ↦ c" := (cell_at a = Some c) (at level 70).

(** A cell holds only what is older than its address. So values are finite, and none holds a symbol
    that is younger than itself. *)
Definition ordered (store : Store) : Prop := forall a c, a ↦ c -> (cell_age c < a)%positive.

(** * Equality *)

Definition value_eqb (v w : value) : bool :=
  match v, w with
  | Symbol a, Symbol b | Stored a, Stored b => Pos.eqb a b
  | Literal c, Literal d => constant_eqb c d
  | MemberOf a i, MemberOf b j => Pos.eqb a b && Nat.eqb i j
  | _, _ => false
  end.

Lemma value_eq v w : value_eqb v w = true -> v = w.
Proof. destruct v, w; try discriminate; cbn; intros E; equations; congruence. Qed.

#[export] Hint Resolve value_eq : equality.
