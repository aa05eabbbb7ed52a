(** The program that a script's bytes hold. They are the flat encoding inside one CBOR byte string,
    which is what the ledger hashes.

    This says what the ledger runs if it admits a script, and not whether it does. So it does not
    check sizes, that a string is UTF-8, or that a protocol version has each builtin. *)

From Coq Require Import Strings.Byte.
From Assay Require Import Cbor.
From Assay Require Export Terms.

Local Open Scope N_scope.

Inductive version := Version (major minor patch : N).

(** * Bits *)

(** What is left of the current byte, the highest bit first, and the later bytes. *)
Definition bit_stream : Type := list bool * list byte.

Definition bit : reader bit_stream bool := fun input =>
  match input with
  | (first :: others, later) => Some (first, (others, later))
  | ([], next :: later) =>
      let '(b0, (b1, (b2, (b3, (b4, (b5, (b6, b7))))))) := Byte.to_bits next in
      Some (b7, ([b6; b5; b4; b3; b2; b1; b0], later))
  | ([], []) => None
  end.

Fixpoint bits_after (high : N) (width : nat) : reader bit_stream N :=
  match width with
  | O => give high
  | S width => take low <- bit; bits_after (2 * high + N.b2n low) width
  end.

Definition bits : nat -> reader bit_stream N := bits_after 0.

Definition at_boundary : reader bit_stream unit := fun input =>
  if is_empty (fst input) then Some (tt, input) else None.

Section Within.
  (** It bounds every loop, and need only exceed the number of bits. *)
  Variable fuel : nat.

  (** A one comes before each item, and a zero after the last. *)
  Definition list_with {A} (item : reader bit_stream A) : reader bit_stream (list A) :=
    (fix loop fuel :=
       match fuel with
       | O => refuse
       | S fuel =>
           take more <- bit;
           if more : bool then take first <- item; take others <- loop fuel; give (first :: others)
           else give []
       end) fuel.

  (** Seven bits at a time, the lowest first. *)
  Definition natural : reader bit_stream N :=
    take low <- list_with (bits 7); take high <- bits 7;
    give (fold_right (fun digit rest => digit + 128 * rest) high low).

  Definition zigzag : reader bit_stream Z :=
    take n <- natural; let half := Z.of_N (N.div2 n) in give (if N.odd n then -1 - half else half)%Z.

  (** Zeros and then a one, which must end a byte. *)
  Definition padding : reader bit_stream unit :=
    (fix loop fuel :=
       match fuel with
       | O => refuse
       | S fuel =>
           take one <- bit;
           if one : bool then at_boundary else loop fuel
       end) fuel.

  (** Each block starts with its length, and the last is empty. *)
  Fixpoint blocks (fuel : nat) : reader (list byte) (list byte) :=
    match fuel with
    | O => refuse
    | S fuel =>
        take length <- one_byte;
        if Byte.eqb length x00 then give [] else
        take block <- some_bytes (Byte.to_N length); take later <- blocks fuel; give (block ++ later)
    end.

  Definition padded_bytes : reader bit_stream bytes :=
    take _ <- padding;
    fun input => do (all, later) <- blocks fuel (snd input); Some (Bytes all, ([], later)).

  (** * Constants *)

  (** The type that a list of tags starts with. 7 is an application. *)
  Fixpoint type_within (fuel : nat) : reader (list N) constant_type := fun tags =>
    match fuel, tags with
    | O, _ => None
    | _, 0 :: rest => Some (Atom TInteger, rest)
    | _, 1 :: rest => Some (Atom TByteString, rest)
    | _, 2 :: rest => Some (Atom TString, rest)
    | _, 3 :: rest => Some (Atom TUnit, rest)
    | _, 4 :: rest => Some (Atom TBool, rest)
    | _, 8 :: rest => Some (Atom TData, rest)
    | _, 9 :: rest => Some (Atom TG1, rest)
    | _, 10 :: rest => Some (Atom TG2, rest)
    | _, 11 :: rest => Some (Atom TMlResult, rest)
    | _, 13 :: rest => Some (Atom TValue, rest)
    | S fuel, 7 :: 5 :: rest => (take item <- type_within fuel; give (ListOf item)) rest
    | S fuel, 7 :: 12 :: rest => (take item <- type_within fuel; give (ArrayOf item)) rest
    | S fuel, 7 :: 7 :: 6 :: rest =>
        (take a <- type_within fuel; take b <- type_within fuel; give (PairOf a b)) rest
    | _, _ => None
    end.

  Definition named {A} (value : reader bit_stream A) : reader bit_stream (list (bytes * A)) :=
    list_with (take key <- padded_bytes; take x <- value; give (key, x)).

  Fixpoint value_of_type (type : constant_type) : reader bit_stream constant :=
    match type with
    | Atom TInteger => take z <- zigzag; give (Integer z)
    | Atom TByteString => take b <- padded_bytes; give (ByteString b)
    | Atom TString => take b <- padded_bytes; give (Text b)
    | Atom TUnit => give Unit
    | Atom TBool => take b <- bit; give (Truth b)
    | Atom TData => take cbor <- padded_bytes; give_some (option_map Data (decode_data cbor))
    | Atom TValue => take all <- named (named zigzag); give (Assets all)
    | Atom _ => refuse
    | ListOf item => take all <- list_with (value_of_type item); give (Items item all)
    | ArrayOf item => take all <- list_with (value_of_type item); give (Array item all)
    | PairOf a b => take x <- value_of_type a; take y <- value_of_type b; give (Couple x y)
    end.

  Definition typed_constant : reader bit_stream constant :=
    take tags <- list_with (bits 4);
    match type_within fuel tags with Some (type, []) => value_of_type type | _ => refuse end.

  (** * Terms *)

  Fixpoint term_within (depth : nat) : reader bit_stream term :=
    match depth with
    | O => refuse
    | S depth =>
        take tag <- bits 4;
        let inner := term_within depth in
        match tag with
        (* The nearest binder is 1 in flat, and 0 here. *)
        | 0 => take index <- natural; if index =? 0 then refuse else give (Var (index - 1))
        | 1 => take body <- inner; give (Delay body)
        | 2 => take body <- inner; give (Lam body)
        | 3 => take f <- inner; take x <- inner; give (Apply f x)
        | 4 => take c <- typed_constant; give (Constant c)
        | 5 => take body <- inner; give (Force body)
        | 6 => give Error
        | 7 => take n <- bits 7; give_some (option_map Builtin (nth_error builtins (N.to_nat n)))
        | 8 => take n <- natural; take fields <- list_with inner; give (Constr n fields)
        | 9 => take value <- inner; take arms <- list_with inner; give (Case Unchecked value arms)
        | _ => refuse
        end
    end.

  Definition whole_program : reader bit_stream (version * term) :=
    take major <- natural; take minor <- natural; take patch <- natural;
    take t <- term_within fuel; take _ <- padding;
    give (Version major minor patch, t).
End Within.

(** In Plutus V1 and V2 anything may follow the byte string, and has no meaning. *)
Definition decode (script : bytes) : option (version * term) :=
  do (flat, _) <- byte_string (items_of script);
  match whole_program (8 * length flat) ([], flat) with
  | Some (program, (_, [])) => Some program
  | _ => None
  end.
