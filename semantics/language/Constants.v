(** Values of the built-in types. *)

From Coq Require Import Strings.Byte.
From Assay Require Export Basics Builtins.

(** A string is held as its UTF-8. *)
Inductive bytes := Bytes (items : list byte).
Definition items_of (b : bytes) : list byte := let (items) := b in items.

Declare Scope bytes_scope.
Delimit Scope bytes_scope with bytes.
Bind Scope bytes_scope with bytes.
Definition of_items := Bytes.
String Notation bytes of_items items_of : bytes_scope.

(** Bytes from lines of lower-case hexadecimal digits. *)
Definition hex (lines : list bytes) : bytes :=
  let digit c := let code := Byte.to_N c in (if code <? 97 then code - 48 else code - 87)%N in
  let fix pairs digits :=
    match digits with
    | high :: low :: rest => listed (Byte.of_N (16 * digit high + digit low)) ++ pairs rest
    | _ => []
    end in
  Bytes (pairs (flat_map items_of lines)).

Inductive type_constructor :=
| TInteger | TByteString | TString | TUnit | TBool | TData | TG1 | TG2 | TMlResult | TValue
| TList | TArray | TPair.

Inductive constant_type :=
| Atom (atom : type_constructor)
| ListOf (item : constant_type)
| ArrayOf (item : constant_type)
| PairOf (first second : constant_type).

Inductive data :=
| DConstr (tag : Z) (fields : list data)
| DMap (entries : list (data * data))
| DList (items : list data)
| DInteger (z : Z)
| DBytes (b : bytes).

Inductive constant :=
| Integer (z : Z)
| ByteString (b : bytes)
| Text (b : bytes)
| Unit
| Truth (b : bool)
| Data (d : data)
| Items (item : constant_type) (items : list constant)
| Array (item : constant_type) (items : list constant)
| Couple (first second : constant)
| G1 (compressed : bytes)
| G2 (compressed : bytes)
| Assets (currencies : list (bytes * list (bytes * Z)))
(** It has no syntax, and only a builtin makes one. *)
| MlResult (element : bytes).

Fixpoint type_of (c : constant) : constant_type :=
  match c with
  | Integer _ => Atom TInteger
  | ByteString _ => Atom TByteString
  | Text _ => Atom TString
  | Unit => Atom TUnit
  | Truth _ => Atom TBool
  | Data _ => Atom TData
  | Items item _ => ListOf item
  | Array item _ => ArrayOf item
  | Couple first second => PairOf (type_of first) (type_of second)
  | G1 _ => Atom TG1
  | G2 _ => Atom TG2
  | Assets _ => Atom TValue
  | MlResult _ => Atom TMlResult
  end.

(** A number from its 64-bit words, the lowest first. *)
Definition of_words : list Z -> Z := fold_right (fun word rest => word + Z.shiftl rest 64)%Z 0%Z.

(** Whether it fits 64 bits, with a sign. *)
Definition is_word (z : Z) : bool := ((- 2 ^ 63 <=? z) && (z <? 2 ^ 63))%Z.

(** * Equality *)

Scheme Boolean Equality for type_constructor.
Scheme Boolean Equality for constant_type.

Definition bytes_eqb (a b : bytes) : bool := list_eqb Byte.eqb (items_of a) (items_of b).

Fixpoint data_eqb (a b : data) : bool :=
  match a, b with
  | DConstr i xs, DConstr j ys => Z.eqb i j && list_eqb data_eqb xs ys
  | DMap xs, DMap ys => list_eqb (pair_eqb data_eqb data_eqb) xs ys
  | DList xs, DList ys => list_eqb data_eqb xs ys
  | DInteger x, DInteger y => Z.eqb x y
  | DBytes x, DBytes y => bytes_eqb x y
  | _, _ => false
  end.

Fixpoint constant_eqb (a b : constant) : bool :=
  match a, b with
  | Integer x, Integer y => Z.eqb x y
  | ByteString x, ByteString y | Text x, Text y | G1 x, G1 y | G2 x, G2 y
  | MlResult x, MlResult y => bytes_eqb x y
  | Unit, Unit => true
  | Truth x, Truth y => Bool.eqb x y
  | Data x, Data y => data_eqb x y
  | Items s xs, Items t ys | Array s xs, Array t ys =>
      constant_type_beq s t && list_eqb constant_eqb xs ys
  | Couple x1 x2, Couple y1 y2 => constant_eqb x1 y1 && constant_eqb x2 y2
  | Assets xs, Assets ys =>
      list_eqb (pair_eqb bytes_eqb (list_eqb (pair_eqb bytes_eqb Z.eqb))) xs ys
  | _, _ => false
  end.

Lemma type_constructor_eq a b : type_constructor_beq a b = true -> a = b.
Proof. now destruct a, b. Qed.

Lemma bytes_eq a b : bytes_eqb a b = true -> a = b.
Proof. destruct a, b. intros E. f_equal. exact (list_eqb_sound _ byte_dec_bl _ _ E). Qed.

#[export] Hint Resolve type_constructor_eq bytes_eq : equality.
#[export] Hint Resolve -> builtin_eqb_eq : equality.

Lemma constant_type_eq a : forall b, constant_type_beq a b = true -> a = b.
Proof. induction a; intros [] E; try discriminate; cbn in E; equations; congruence. Qed.

#[export] Hint Resolve constant_type_eq : equality.

Lemma data_eq : forall a b, data_eqb a b = true -> a = b.
Proof. fix IH 1. intros [] [] E; try discriminate; cbn [data_eqb] in E; equations; congruence. Qed.

#[export] Hint Resolve data_eq : equality.

Lemma constant_eq : forall a b, constant_eqb a b = true -> a = b.
Proof.
  fix IH 1. intros [] [] E; try discriminate; cbn [constant_eqb] in E; equations; try congruence.
  f_equal. revert E. apply list_eqb_sound, pair_eqb_sound; [exact bytes_eq|].
  apply list_eqb_sound, pair_eqb_sound; [exact bytes_eq | apply Z.eqb_eq].
Qed.

#[export] Hint Resolve constant_eq : equality.
