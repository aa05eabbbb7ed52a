(** Reading CBOR: the byte string that holds a script, and the [data] in its constants. *)

From Coq Require Import Strings.Byte.
From Assay Require Export Constants.

Local Open Scope N_scope.

(** It takes something from the front of its input and leaves the rest, or refuses. *)
Definition reader (input A : Type) : Type := input -> option (A * input).

Definition give {input A} (x : A) : reader input A := fun rest => Some (x, rest).
Definition refuse {input A} : reader input A := fun _ => None.
Definition give_some {input A} (x : option A) : reader input A := fun rest =>
  do x <- x; Some (x, rest).

Notation "'take' x <- r ; k" :=
  (fun input => match r input with Some (x, rest) => k rest | None => None end)
  (at level 200, x pattern at level 99, r at level 100, k at level 200, only parsing).

Definition one_byte : reader (list byte) byte := fun input =>
  match input with first :: rest => Some (first, rest) | [] => None end.

Definition some_bytes (length : N) : reader (list byte) (list byte) := fun input =>
  if length <=? N.of_nat (List.length input)
  then Some (firstn (N.to_nat length) input, skipn (N.to_nat length) input) else None.

Definition big_endian (digits : list byte) : N :=
  fold_left (fun high low => 256 * high + Byte.to_N low) digits 0.

(** An item's major type, and its value or length. An indefinite length is [None]. *)
Definition header : reader (list byte) (N * option N) :=
  take first <- one_byte;
  let (major, extra) := N.div_eucl (Byte.to_N first) 32 in
  if extra <? 24 then give (major, Some extra)
  else if extra <? 28 then
    take digits <- some_bytes (2 ^ (extra - 24)); give (major, Some (big_endian digits))
  else if extra =? 31 then give (major, None) else refuse.

Definition at_break : reader (list byte) bool := fun input =>
  match input with xff :: rest => Some (true, rest) | _ => Some (false, input) end.

(** This many items, or those before a break. [fuel] need only exceed the input's length. *)
Fixpoint items_within {A} (fuel : nat) (item : reader (list byte) A) (length : option N)
    : reader (list byte) (list A) :=
  match fuel with
  | O => refuse
  | S fuel =>
      take ended <- match length with Some n => give (n =? 0) | None => at_break end;
      if ended : bool then give [] else
      take first <- item;
      take others <- items_within fuel item (option_map N.pred length);
      give (first :: others)
  end.

Definition byte_string : reader (list byte) (list byte) :=
  take found <- header; match found with (2, Some length) => some_bytes length | _ => refuse end.

(** In data, a byte string of more than 64 bytes comes in chunks. *)
Definition chunked (fuel : nat) : reader (list byte) (list byte) :=
  let chunk := take all <- byte_string; if (length all <=? 64)%nat then give all else refuse in
  fun input =>
    match input with
    | x5f :: rest => (take chunks <- items_within fuel chunk None; give (concat chunks)) rest
    | _ => chunk input
    end.

Fixpoint data_within (fuel : nat) : reader (list byte) data :=
  match fuel with
  | O => refuse
  | S fuel => fun input =>
      let inner := data_within fuel in
      let constructor tag :=
        take found <- header;
        match found with
        | (4, length) =>
            take fields <- items_within fuel inner length; give (DConstr (Z.of_N tag) fields)
        | _ => refuse
        end in
      let big sign := take digits <- chunked fuel; give (DInteger (sign (big_endian digits))) in
      let negative n := (-1 - Z.of_N n)%Z in
      (take found <- header;
       match found with
       | (0, Some n) => give (DInteger (Z.of_N n))
       | (1, Some n) => give (DInteger (negative n))
       | (2, _) => fun _ => (take all <- chunked fuel; give (DBytes (Bytes all))) input
       | (4, length) => take all <- items_within fuel inner length; give (DList all)
       | (5, length) =>
           let entry := take key <- inner; take value <- inner; give (key, value) in
           take all <- items_within fuel entry length; give (DMap all)
       | (6, Some 2) => big Z.of_N
       | (6, Some 3) => big negative
       | (6, Some 102) =>
           take array <- header; take tag <- header;
           match array, tag with
           | (4, Some 2), (0, Some tag) => constructor tag
           | (4, None), (0, Some tag) =>
               take d <- constructor tag; take ended <- at_break;
               if ended : bool then give d else refuse
           | _, _ => refuse
           end
       | (6, Some tag) =>
           if (121 <=? tag) && (tag <? 128) then constructor (tag - 121)
           else if (1280 <=? tag) && (tag <? 1401) then constructor (tag - 1280 + 7) else refuse
       | _ => refuse
       end) input
  end.

(** The ledger ignores what follows the data. *)
Definition decode_data (cbor : bytes) : option data :=
  option_map fst (data_within (2 + length (items_of cbor)) (items_of cbor)).
