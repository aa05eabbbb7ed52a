(** Sets of constants, which are all that a simulation knows. This mirrors [simulate/sort.rs]. *)

From Assay Require Export Denotations.

Notation "a &&& b" := (if a then b else false) (at level 40, left associativity).
Notation "a ||| b" := (if a then true else b) (at level 50, left associativity).

(** The type of a list's items. *)
Inductive items := OfData | OfEntries | OfOther.

(** The outermost form of a constant. The last five are those of data. *)
Inductive head :=
| HBytes | HText | HUnit | HTrue | HFalse | HNil (of : items) | HCons | HPair
| HConstr | HMap | HList | HI | HB.

Scheme Boolean Equality for items.
Scheme Boolean Equality for head.

Definition is_data (h : head) : bool :=
  match h with HConstr | HMap | HList | HI | HB => true | _ => false end.
Definition is_binary (h : head) : bool := match h with HCons | HPair => true | _ => false end.

Definition items_of_type (type : constant_type) : items :=
  if constant_type_beq type (Atom TData) then OfData
  else if constant_type_beq type entry_type then OfEntries else OfOther.

Definition entry_list (entries : list (data * data)) : constant :=
  Items entry_type (map (fun '(key, value) => Couple (Data key) (Data value)) entries).

(** A constant's head and its two parts. A part that it lacks is [Unit]. *)
Definition view (c : constant) : option (head * constant * constant) :=
  match c with
  | ByteString _ => Some (HBytes, Unit, Unit)
  | Text _ => Some (HText, Unit, Unit)
  | Unit => Some (HUnit, Unit, Unit)
  | Truth b => Some (if b then HTrue else HFalse, Unit, Unit)
  | Items type [] => Some (HNil (items_of_type type), Unit, Unit)
  | Items type (x :: xs) => Some (HCons, x, Items type xs)
  | Couple x y => Some (HPair, x, y)
  | Data (DConstr tag fields) => Some (HConstr, Couple (Integer tag) (data_list fields), Unit)
  | Data (DMap entries) => Some (HMap, entry_list entries, Unit)
  | Data (DList all) => Some (HList, data_list all, Unit)
  | Data (DInteger z) => Some (HI, Integer z, Unit)
  | Data (DBytes b) => Some (HB, ByteString b, Unit)
  | _ => None
  end.

Inductive sort :=
| Any
| Never
| AnyData
| Integers (barred : list Z)
| Exactly (z : Z)
| Or (a b : sort)
| Form (h : head) (first second : sort)
| Many (of : items) (item : sort)
| Named (number : nat)
(** The least sort that is this one, where [Itself] stands for the whole. *)
| Recursive (body : sort)
| Itself.

Fixpoint with_itself (whole s : sort) : sort :=
  match s with
  | Itself => whole
  | Or a b => Or (with_itself whole a) (with_itself whole b)
  | Form h a b => Form h (with_itself whole a) (with_itself whole b)
  | Many of item => Many of (with_itself whole item)
  | _ => s
  end.

(** What [Named] stands for. *)
Class Definitions := definitions : list sort.

Inductive has {named : Definitions} : sort -> constant -> Prop :=
| has_any c : has Any c
| has_data d : has AnyData (Data d)
| has_integers barred z : ~ In z barred -> has (Integers barred) (Integer z)
| has_exactly z : has (Exactly z) (Integer z)
| has_left a b c : has a c -> has (Or a b) c
| has_right a b c : has b c -> has (Or a b) c
| has_form h a b c x y : view c = Some (h, x, y) -> has a x -> has b y -> has (Form h a b) c
| has_many of type s all : items_of_type type = of -> (forall x, In x all -> has s x) ->
    has (Many of s) (Items type all)
| has_named n d : has (nth n definitions AnyData) (Data d) -> has (Named n) (Data d)
| has_recursive s c : has (with_itself (Recursive s) s) c -> has (Recursive s) c.

Fixpoint sort_eqb (a b : sort) : bool :=
  match a, b with
  | Any, Any | Never, Never | AnyData, AnyData | Itself, Itself => true
  | Recursive x, Recursive y => sort_eqb x y
  | Integers xs, Integers ys => list_eqb Z.eqb xs ys
  | Exactly x, Exactly y => Z.eqb x y
  | Or x y, Or u v => sort_eqb x u &&& sort_eqb y v
  | Form g x y, Form h u v => head_beq g h &&& sort_eqb x u &&& sort_eqb y v
  | Many i x, Many j y => items_beq i j &&& sort_eqb x y
  | Named m, Named n => Nat.eqb m n
  | _, _ => false
  end.

Definition is_never (s : sort) : bool := match s with Never => true | _ => false end.
Definition is_any (s : sort) : bool := match s with Any => true | _ => false end.
Definition is_among (z : Z) : list Z -> bool := existsb (Z.eqb z).

Definition form (h : head) (a b : sort) : sort :=
  if is_never a ||| is_never b then Never else Form h a b.
Definition headed (h : head) : sort := Form h Any Any.

Fixpoint any_of (sorts : list sort) : sort :=
  match sorts with [] => Never | [s] => s | s :: rest => Or s (any_of rest) end.

Definition integer : sort := Integers [].
Definition boolean : sort := Or (headed HTrue) (headed HFalse).
Definition empty_list : sort := any_of (map (fun of => headed (HNil of)) [OfData; OfEntries;
  OfOther]).

(** What the part of data with this head can be. *)
Definition contents (h : head) : sort :=
  match h with
  | HConstr => Form HPair integer (Many OfData AnyData)
  | HMap => Many OfEntries (Form HPair AnyData AnyData)
  | HList => Many OfData AnyData
  | HI => integer
  | HB => headed HBytes
  | _ => Any
  end.

Definition filled (h : head) : sort := Form h (contents h) Any.
Definition data_forms : list sort := map filled [HConstr; HMap; HList; HI; HB].

(** How deep two sorts are compared. *)
Definition sort_depth : nat := 400.

Section Operations.
  Context {named : Definitions}.

  Definition unfolded (s : sort) : option sort :=
    match s with
    | AnyData => Some (any_of data_forms)
    | Many of item => Some (Or (headed (HNil of)) (Form HCons item s))
    | Named n => Some (nth n definitions AnyData)
    | Recursive body => Some (with_itself s body)
    | _ => None
    end.

  (** A name stands only for data. *)
  Definition may_fold (a b : sort) : bool :=
    match b, a with Named _, Form h _ _ => is_data h | Named _, _ => false | _, _ => true end.

  Definition compare_unfolded (within : sort -> sort -> bool) (a b : sort) : bool :=
    match unfolded a, unfolded b with
    | Some u, None => within u b
    | None, Some u => may_fold a b &&& within a u
    | _, _ => false
    end.

  Definition compare (within : sort -> sort -> bool) (a b : sort) : bool :=
    match a, b with
    | Or x y, _ => within x b &&& within y b
    | _, Or x y =>
        within a x ||| within a y ||| match unfolded a with Some u => within u b | None => false end
    | Named _, AnyData => true
    | Recursive body, AnyData => within (with_itself a body) b
    | Form h _ _, AnyData => is_data h
    | Many i x, Many j y => items_beq i j &&& within x y
    | Form g x y, Form h u v => head_beq g h &&& within x u &&& within y v
    | Exactly z, Integers barred => negb (is_among z barred)
    | Integers more, Integers barred => forallb (fun z => is_among z more) barred
    | _, _ => compare_unfolded within a b
    end.

  Fixpoint within (depth : nat) (a b : sort) : bool :=
    sort_eqb a b ||| is_never a ||| is_any b
    ||| match depth with 0 => false | S depth => compare (within depth) a b end.

  (** True only if every constant of the first is in the second. *)
  Definition is_within : sort -> sort -> bool := within sort_depth.

  Definition union (a b : sort) : sort :=
    if is_within a b then b else if is_within b a then a else Or a b.

  Definition meet_unfolded (meet : sort -> sort -> sort) (a b : sort) : sort :=
    match unfolded a, unfolded b with
    | Some u, None => meet u b
    | None, Some u => meet a u
    | _, _ => a
    end.

  Definition intersect (meet : sort -> sort -> sort) (a b : sort) : sort :=
    match a, b with
    | Or x y, _ => union (meet x b) (meet y b)
    | _, Or x y => union (meet a x) (meet a y)
    | Form g x y, Form h u v => if head_beq g h then form h (meet x u) (meet y v) else Never
    | Integers some, Integers others => Integers (some ++ others)
    | Exactly x, Exactly y => if Z.eqb x y then a else Never
    | Exactly z, Integers barred | Integers barred, Exactly z =>
        if is_among z barred then Never else a
    | Form _ _ _, (Exactly _ | Integers _) | (Exactly _ | Integers _), Form _ _ _ => Never
    | _, _ => meet_unfolded meet a b
    end.

  Fixpoint meet_within (depth : nat) (a b : sort) : sort :=
    match depth with
    | 0 => a
    | S depth =>
        if is_within a b then a else if is_within b a then b else intersect (meet_within depth) a b
    end.

  (** A sort that holds every constant that is in both. *)
  Definition meet : sort -> sort -> sort := meet_within sort_depth.

  Fixpoint part_within (depth : nat) (h : head) (second : bool) (s : sort) : option sort :=
    match depth, s with
    | 0, _ => None
    | _, Never => Some Never
    | _, Form g a b => if head_beq g h then Some (if second then b else a) else None
    | S depth, Or x y =>
        do x <- part_within depth h second x; do y <- part_within depth h second y; Some (union x y)
    | S depth, _ => do u <- unfolded s; part_within depth h second u
    end.

  (** The sort of a part, if every constant of the sort has this head. *)
  Definition part_sort : head -> bool -> sort -> option sort := part_within sort_depth.
End Operations.

Fixpoint sort_of_constant (depth : nat) (c : constant) : sort :=
  match c, depth with
  | Integer z, _ => if is_word z then Exactly z else integer
  | Data _, 0 => AnyData
  | _, 0 => Any
  | _, S depth =>
      match view c with
      | Some (h, x, y) =>
          Form h (if is_binary h ||| is_data h then sort_of_constant depth x else Any)
            (if is_binary h then sort_of_constant depth y else Any)
      | None => Any
      end
  end.
