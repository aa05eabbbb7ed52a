(** What builtins do on constants, where semantics variants A to E agree. *)

From Coq Require Import Strings.Byte.
From Assay Require Export Constants.

Local Open Scope Z_scope.

(** [Unsettled] is for a builtin that is not defined here, and a call on which the variants
    differ. *)
Inductive folded := Gives (c : constant) | Fails | Unsettled.

(** The newer variants bound integers and byte strings, and the older ones do not. *)
Definition is_modest (z : Z) : bool := Z.log2 (if z <? 0 then - z - 1 else z) <? 262143.
Definition size (b : bytes) : Z := Z.of_nat (length (items_of b)).
Definition is_short (b : bytes) : bool := size b <=? 65536.

Definition provided (agree : bool) (c : constant) : folded := if agree then Gives c else Unsettled.

Definition on_integers (f : Z -> Z -> constant) (arguments : list constant) : folded :=
  match arguments with
  | [Integer x; Integer y] => provided (is_modest x && is_modest y) (f x y)
  | _ => Fails
  end.

Definition arithmetic (f : Z -> Z -> Z) := on_integers (fun x y => Integer (f x y)).

Definition division (f : Z -> Z -> Z) (arguments : list constant) : folded :=
  match arguments with [_; Integer 0] => Fails | _ => arithmetic f arguments end.

Definition on_bytes (f : list byte -> list byte -> constant) (arguments : list constant) : folded :=
  match arguments with
  | [ByteString x; ByteString y] =>
      provided (is_short x && is_short y) (f (items_of x) (items_of y))
  | _ => Fails
  end.

Fixpoint compare_bytes (xs ys : list byte) : comparison :=
  match xs, ys with
  | [], [] => Eq
  | [], _ => Lt
  | _, [] => Gt
  | x :: xs, y :: ys => match (Byte.to_N x ?= Byte.to_N y)%N with Eq => compare_bytes xs ys
  | order => order end
  end.

Definition byte_order (accepted : comparison -> bool) :=
  on_bytes (fun x y => Truth (accepted (compare_bytes x y))).

Definition as_data (c : constant) : option data := match c with Data d => Some d | _ => None end.
Definition as_entry (c : constant) : option (data * data) :=
  match c with Couple (Data key) (Data value) => Some (key, value) | _ => None end.

Definition entry_type := PairOf (Atom TData) (Atom TData).
Definition data_list (items : list data) : constant := Items (Atom TData) (map Data items).

(** The items of a list of type [type]. *)
Definition with_items {A} (type : constant_type) (item : constant -> option A) (c : constant)
    (f : list A -> folded) : folded :=
  match c with
  | Items actual items =>
      match constant_type_beq actual type, map_option item items with
      | true, Some items => f items
      | _, _ => Fails
      end
  | _ => Fails
  end.

Local Notation "'given' p := x 'then' result" := (match x with p => result | _ => Fails end)
  (at level 100, p pattern, x at next level, only parsing).

Definition fold_builtin (b : builtin) (a : list constant) : folded :=
  match b with
  | addInteger => arithmetic Z.add a
  | subtractInteger => arithmetic Z.sub a
  | multiplyInteger => arithmetic Z.mul a
  | divideInteger => division Z.div a
  | quotientInteger => division Z.quot a
  | remainderInteger => division Z.rem a
  | modInteger => division Z.modulo a
  | equalsInteger => given [Integer x; Integer y] := a then Gives (Truth (x =? y))
  | lessThanInteger => on_integers (fun x y => Truth (x <? y)) a
  | lessThanEqualsInteger => on_integers (fun x y => Truth (x <=? y)) a

  | appendByteString => on_bytes (fun x y => ByteString (Bytes (x ++ y))) a
  | consByteString =>
      given [Integer x; ByteString y] := a then
      match 0 <=? x, Byte.of_N (Z.to_N x) with
      | true, Some first => provided (is_short y) (ByteString (Bytes (first :: items_of y)))
      | _, _ => Unsettled
      end
  | sliceByteString =>
      given [Integer start; Integer n; ByteString x] := a then
      let within z := Z.to_nat (Z.min z (size x)) in
      if is_word start && is_word n
      then provided (is_short x)
        (ByteString (Bytes (firstn (within n) (skipn (within start) (items_of x)))))
      else Fails
  | lengthOfByteString => given [ByteString x] := a then Gives (Integer (size x))
  | indexByteString =>
      given [ByteString x; Integer i] := a then
      if (0 <=? i) && (i <? size x)
      then provided (is_short x) (Integer (Z.of_N (Byte.to_N (nth (Z.to_nat i) (items_of x) x00))))
      else Fails
  | equalsByteString => byte_order (fun order => match order with Eq => true | _ => false end) a
  | lessThanByteString => byte_order (fun order => match order with Lt => true | _ => false end) a
  | lessThanEqualsByteString =>
      byte_order (fun order => match order with Gt => false | _ => true end) a

  | appendString => given [Text x; Text y] := a then Gives (Text (Bytes (items_of x ++ items_of y)))
  | equalsString => given [Text x; Text y] := a then Gives (Truth (bytes_eqb x y))
  | encodeUtf8 => given [Text x] := a then Gives (ByteString x)

  | ifThenElse => given [Truth c; v; w] := a then Gives (if c then v else w)
  | chooseUnit => given [Unit; v] := a then Gives v
  | fstPair => given [Couple v _] := a then Gives v
  | sndPair => given [Couple _ v] := a then Gives v
  | chooseList => given [Items _ items; v; w] := a then Gives (if items then v else w)
  | mkCons =>
      given [x; Items type xs] := a then
      if constant_type_beq (type_of x) type then Gives (Items type (x :: xs)) else Fails
  | headList => given [Items _ (x :: _)] := a then Gives x
  | tailList => given [Items type (_ :: xs)] := a then Gives (Items type xs)
  | nullList => given [Items _ items] := a then Gives (Truth (is_empty items))
  | dropList =>
      given [Integer n; Items type items] := a then
      Gives (Items type (skipn (Z.to_nat (Z.min n (Z.of_nat (length items)))) items))

  | chooseData =>
      given [Data d; v0; v1; v2; v3; v4] := a then
      Gives match d with
            | DConstr _ _ => v0 | DMap _ => v1 | DList _ => v2 | DInteger _ => v3 | DBytes _ => v4
            end
  | constrData =>
      given [Integer tag; fields] := a then
      with_items (Atom TData) as_data fields
        (fun fields => provided ((0 <=? tag) && (tag <? 2 ^ 64)) (Data (DConstr tag fields)))
  | mapData => given [l] :=
      a then with_items entry_type as_entry l (fun entries => Gives (Data (DMap entries)))
  | listData => given [l] :=
      a then with_items (Atom TData) as_data l (fun items => Gives (Data (DList items)))
  | iData => given [Integer z] := a then Gives (Data (DInteger z))
  | bData => given [ByteString x] := a then Gives (Data (DBytes x))
  | unConstrData => given [Data (DConstr tag fields)] :=
      a then Gives (Couple (Integer tag) (data_list fields))
  | unMapData =>
      given [Data (DMap entries)] := a then
      Gives (Items entry_type (map (fun '(key, value) => Couple (Data key) (Data value)) entries))
  | unListData => given [Data (DList items)] := a then Gives (data_list items)
  | unIData => given [Data (DInteger z)] := a then Gives (Integer z)
  | unBData => given [Data (DBytes x)] := a then Gives (ByteString x)
  | equalsData => given [Data x; Data y] := a then Gives (Truth (data_eqb x y))
  | mkPairData => given [Data x; Data y] := a then Gives (Couple (Data x) (Data y))
  | mkNilData => given [Unit] := a then Gives (data_list [])
  | mkNilPairData => given [Unit] := a then Gives (Items entry_type [])

  | _ => Unsettled
  end.

(** * The other builtins *)

(** That a builtin gives this constant on these, or fails. *)
Inductive equation := Equation (b : builtin) (arguments : list constant) (value : option constant).

Definition is_about (b : builtin) (a : list constant) (e : equation) : bool :=
  let (own, arguments, _) := e in
  if builtin_eqb own b then list_eqb constant_eqb arguments a else false.

(** What [fold_builtin] says, or else what an equation does. *)
Definition fold_given (assumed : list equation) (b : builtin) (a : list constant) : folded :=
  match fold_builtin b a with
  | Unsettled =>
      match builtin_eqb b trace, find (is_about b a) assumed with
      | false, Some (Equation _ _ (Some c)) => Gives c
      | false, Some (Equation _ _ None) => Fails
      | _, _ => Unsettled
      end
  | settled => settled
  end.
