(** First-order expressions over unknown values, what is known of them, and what a builtin makes of
    them. This mirrors [atom.rs], [facts.rs] and [builtins.rs] in [simulate]. *)

From Assay Require Rewrite.
From Assay Require Export Sorts.

Inductive test := IsNil | IsFalse | Equals (z : Z).

(** Each stands for a constant, or for nothing. *)
Inductive atom :=
| Symbol (σ : N)
| Known (c : constant)
| Part (h : head) (second : bool) (whole : atom)
| Test (t : test) (tested : atom)
| Make (h : head) (first second : atom)
| Applied (b : builtin) (arguments : list atom).

Definition test_eqb (s t : test) : bool :=
  match s, t with
  | IsNil, IsNil | IsFalse, IsFalse => true
  | Equals x, Equals y => Z.eqb x y
  | _, _ => false
  end.

Fixpoint atom_eqb (a b : atom) : bool :=
  match a, b with
  | Symbol σ, Symbol τ => N.eqb σ τ
  | Known c, Known d => constant_eqb c d
  | Part g i x, Part h j y => head_beq g h &&& Bool.eqb i j &&& atom_eqb x y
  | Test s x, Test t y => test_eqb s t &&& atom_eqb x y
  | Make g x y, Make h u v => head_beq g h &&& atom_eqb x u &&& atom_eqb y v
  | Applied f xs, Applied g ys => builtin_eqb f g &&& list_eqb atom_eqb xs ys
  | _, _ => false
  end.

Definition latest {A} (age : A -> N) : list A -> N :=
  fix each all := match all with [] => 0%N | x :: rest => N.max (age x) (each rest) end.

(** More than each of its symbols. *)
Fixpoint atom_age (a : atom) : N :=
  match a with
  | Symbol σ => N.succ σ
  | Known _ => 0
  | Part _ _ x | Test _ x => atom_age x
  | Make _ x y => N.max (atom_age x) (atom_age y)
  | Applied _ all => latest atom_age all
  end.

Inductive finding :=
| Has (s : sort)
(** It is the follower's symbol for a value that is related to this one of the leader's. *)
| Follows (leader : atom).

(** Newest first. *)
Definition facts := list (atom * finding).

Definition about (Γ : facts) (a : atom) : option finding :=
  option_map snd (find (fun it => atom_eqb (fst it) a) Γ).

(** The atom that a builtin sees. Related constants are equal. *)
Definition operand (Γ : facts) (a : atom) : atom :=
  match a with
  | Symbol _ => match about Γ a with Some (Follows leader) => leader | _ => a end
  | _ => a
  end.

(** The constants that pass a test, or those that fail it. *)
Definition answering (t : test) (answer : bool) : sort :=
  match t with
  | IsNil => if answer then empty_list else headed HCons
  | IsFalse => headed (if answer then HFalse else HTrue)
  | Equals z => if answer then Exactly z else Integers [z]
  end.

Definition tested (t : test) : sort :=
  match t with Equals _ => integer | _ => Or (answering t true) (answering t false) end.

Definition part (h : head) (second : bool) (whole : atom) : atom :=
  match whole with
  | Make g x y => if head_beq g h then (if second then y else x) else Part h second whole
  | Known c =>
      match view c with
      | Some (g, x, y) => if head_beq g h then Known (if second then y else x)
        else Part h second whole
      | None => Part h second whole
      end
  | _ => Part h second whole
  end.

(** What is true of the first arguments, and of the result, of every call that succeeds. *)
Definition sorts_of (b : builtin) : list sort * sort :=
  let bytes := headed HBytes in
  let text := headed HText in
  match b with
  | addInteger | subtractInteger | multiplyInteger | divideInteger | quotientInteger
  | remainderInteger | modInteger => ([integer; integer], integer)
  | equalsInteger | lessThanInteger | lessThanEqualsInteger => ([integer; integer], boolean)
  | appendByteString => ([bytes; bytes], bytes)
  | equalsByteString | lessThanByteString | lessThanEqualsByteString => ([bytes; bytes], boolean)
  | lengthOfByteString => ([bytes], integer)
  | appendString => ([text; text], text)
  | equalsString => ([text; text], boolean)
  | encodeUtf8 => ([text], bytes)
  | equalsData => ([AnyData; AnyData], boolean)
  | consByteString | sliceByteString | sha2_256 | sha3_256 | blake2b_256 | blake2b_224 | keccak_256
  | ripemd_160 | serialiseData | integerToByteString => ([], bytes)
  | indexByteString | byteStringToInteger => ([], integer)
  | verifyEd25519Signature | verifyEcdsaSecp256k1Signature | verifySchnorrSecp256k1Signature =>
      ([], boolean)
  | decodeUtf8 => ([], text)
  | constrData => ([], AnyData)
  | _ => ([], Any)
  end.

(** Whether it is assumed that no builtin meets a bound on the size of an operand. *)
Class SmallValues := small_values : bool.

(** The builtin succeeds exactly if each of these atoms has its sort and the result is a constant.
    *)
Definition lowered := (list (atom * sort) * atom)%type.

Section Knowledge.
  Context {named : Definitions} {small : SmallValues}.

  Definition sort_of_test (t : test) (s : sort) : option sort :=
    if is_within s (tested t) then
      Some (if is_within s (answering t true) then headed HTrue
            else if is_within s (answering t false) then headed HFalse else boolean)
    else None.

  (** [None] unless the atom is known to be a constant. *)
  Fixpoint sort_of (Γ : facts) (a : atom) : option sort :=
    match a with
    | Known c => Some (sort_of_constant 32 c)
    | Part h second whole => do s <- sort_of Γ whole; part_sort h second s
    | Test t whole => do s <- sort_of Γ whole; sort_of_test t s
    | _ => match about Γ a with Some (Has s) => Some s | _ => None end
    end.

  Definition holds (Γ : facts) (a : atom) (s : sort) : bool :=
    match sort_of Γ a with Some known => is_within known s | None => false end.

  Definition sort_or_any (Γ : facts) (a : atom) : sort :=
    match sort_of Γ a with Some s => s | None => Any end.

  (** The facts once the atom is known to have this sort. [None] if it cannot have it. *)
  Fixpoint suppose (Γ : facts) (a : atom) (s : sort) : option facts :=
    match a with
    | Part h second whole => suppose Γ whole (if second then form h Any s else form h s Any)
    | Test t whole =>
        if is_never (meet boolean s) then None else
        suppose Γ whole (if is_within s (headed HTrue) then answering t true
                         else if is_within s (headed HFalse) then answering t false else tested t)
    | _ => let s := meet (sort_or_any Γ a) s in if is_never s then None else Some ((a, Has s) :: Γ)
    end.

  (** Whether the builtin succeeds on all arguments of its sorts. *)
  Definition is_total (b : builtin) : bool :=
    match b with
    | equalsInteger | lengthOfByteString | appendString | equalsString | encodeUtf8 | equalsData =>
      true
    | addInteger | subtractInteger | multiplyInteger | lessThanInteger | appendByteString
    | equalsByteString | lessThanByteString | lessThanEqualsByteString => small_values
    | _ => false
    end.

  Fixpoint all_hold (Γ : facts) (atoms : list atom) (sorts : list sort) : bool :=
    match atoms, sorts with
    | [], [] => true
    | a :: atoms, s :: sorts => holds Γ a s &&& all_hold Γ atoms sorts
    | _, _ => false
    end.

  (** The sorts of the parts from which a constant with this head can be made. *)
  Definition ingredients (h : head) : list (list sort) :=
    match h with
    | HCons => [[AnyData; contents HList]; [Form HPair AnyData AnyData; contents HMap]]
    | HPair => [[Any; Any]]
    | _ => if is_data h then [[contents h; headed HUnit]] else []
    end.

  (** Whether a new atom must be a constant. *)
  Definition is_certain (Γ : facts) (a : atom) : bool :=
    match a with
    | Applied b arguments => is_total b &&& all_hold Γ arguments (fst (sorts_of b))
    | Make h x y => existsb (all_hold Γ [x; y]) (ingredients h)
    | _ => false
    end.

  (** Its sort if it is one. *)
  Definition expected (Γ : facts) (a : atom) : sort :=
    match a with
    | Applied b _ => snd (sorts_of b)
    | Make h x y => Form h (sort_or_any Γ x) (if is_binary h then sort_or_any Γ y else Any)
    | _ => Any
    end.

  (** * Builtins that pass no argument through *)

  Definition as_known (a : atom) : option constant :=
    match a with Known c => Some c | _ => None end.

  Definition word (a : atom) : option Z :=
    match a with Known (Integer z) => if is_word z then Some z else None | _ => None end.

  Definition whole_of (h : head) (second : bool) (a : atom) : option atom :=
    match a with
    | Part g own whole => if head_beq g h &&& Bool.eqb own second then Some whole else None
    | _ => None
    end.

  Definition applied (b : builtin) (arguments : list atom) : lowered :=
    (combine arguments (fst (sorts_of b)), Applied b arguments).

  Definition taken (h : head) (second : bool) (whole : atom) : lowered :=
    ([(whole, filled h)], part h second whole).

  Definition testing (t : test) (a : atom) : lowered := ([(a, tested t)], Test t a).

  Definition wrapped (h : head) (a : atom) : lowered :=
    ([(a, contents h)], match whole_of h false a with Some whole => whole | None =>
      Make h a (Known Unit) end).

  Definition paired (x y : atom) : atom :=
    match whole_of HPair false x, whole_of HPair true y with
    | Some p, Some q => if atom_eqb p q then p else Make HPair x y
    | _, _ => Make HPair x y
    end.

  Definition needing (needs : list (atom * sort)) (l : lowered) : lowered :=
    (needs ++ fst l, snd l).

  Definition is_known (c : constant) (a : atom) : bool := atom_eqb a (Known c).

  (** The laws of arithmetic that only a bound on sizes breaks. *)
  Definition neutral (b : builtin) (x y : atom) : option lowered :=
    match b with
    | addInteger => if is_known (Integer 0) x then Some ([(y, integer)], y) else None
    | multiplyInteger =>
        if is_known (Integer 1) x then Some ([(y, integer)], y)
        else if is_known (Integer 0) x then Some ([(y, integer)], x) else None
    | appendByteString =>
        if is_known (ByteString (Bytes [])) x then Some ([(y, headed HBytes)], y)
        else if is_known (ByteString (Bytes [])) y then Some ([(x, headed HBytes)], x) else None
    | _ => None
    end.

  Definition binary (b : builtin) (x y : atom) : lowered :=
    if builtin_eqb b equalsInteger then
      match word x, whole_of HI false x, whole_of HI false y with
      | Some z, _, _ => testing (Equals z) y
      | None, Some p, Some q => needing [(x, integer); (y, integer)] (applied equalsData [p; q])
      | _, _, _ => applied b [x; y]
      end
    else match (if small_values then neutral b x y else None) with
         | Some l => l
         | None => applied b [x; y]
         end.

  Definition ordered (Γ : facts) (b : builtin) (x y : atom) : lowered :=
    if Rewrite.commutes b &&& negb (is_some (as_known x))
       &&& (is_some (as_known y) ||| is_some (about Γ (Applied b [y; x])))
    then binary b y x else binary b x y.

  Definition lower_unary (b : builtin) (x : atom) : lowered :=
    match b with
    | unConstrData => taken HConstr false x
    | unMapData => taken HMap false x
    | unListData => taken HList false x
    | unIData => taken HI false x
    | unBData => taken HB false x
    | fstPair => taken HPair false x
    | sndPair => taken HPair true x
    | headList => taken HCons false x
    | tailList => taken HCons true x
    | nullList => testing IsNil x
    | mapData => wrapped HMap x
    | listData => wrapped HList x
    | iData => wrapped HI x
    | bData => wrapped HB x
    | _ => applied b [x]
    end.

  Definition lower_binary (Γ : facts) (b : builtin) (x y : atom) : option lowered :=
    let otherwise := fun _ : unit => Some (ordered Γ b x y) in
    match b with
    | mkCons => Some ([], Make HCons x y)
    | mkPairData => Some ([(x, AnyData); (y, AnyData)], paired x y)
    | constrData =>
        if match word x with Some tag => (0 <=? tag)%Z | None => false end
        then Some (needing [(y, contents HList)] (wrapped HConstr (Make HPair x y)))
          else otherwise tt
    | divideInteger | quotientInteger | remainderInteger | modInteger =>
        if is_known (Integer 0) y then None else otherwise tt
    | lessThanEqualsInteger =>
        let less := Applied lessThanInteger [y; x] in
        Some ([(y, integer); (x, integer); (less, boolean)], Test IsFalse less)
    | subtractInteger =>
        match word y with
        | Some z => Some (binary addInteger (Known (Integer (- z))) x)
        | None => otherwise tt
        end
    | _ => otherwise tt
    end.

  (** [None] if the builtin fails. *)
  Definition lower (Γ : facts) (b : builtin) (arguments : list atom) : option lowered :=
    match match map_option as_known arguments with Some all => fold_builtin b all | None =>
      Unsettled end,
          arguments with
    | Gives c, _ => Some ([], Known c)
    | Fails, _ => None
    | _, [x] => Some (lower_unary b x)
    | _, [x; y] => lower_binary Γ b x y
    | _, _ => Some (applied b arguments)
    end.

  (** More may be known of its parts than when it was first made. *)
  Definition is_made (a : atom) : bool := match a with Make _ _ _ => true | _ => false end.

  (** The facts once a builtin has succeeded, or [Some None] if it cannot. The leader supposes what
      it needs, and for the follower that must be known. *)
  Fixpoint establish (leads : bool) (Γ : facts) (needs : list (atom * sort)) :
    option (option facts) :=
    match needs with
    | [] => Some (Some Γ)
    | (a, s) :: needs =>
        let then_ (more : option facts) next :=
          match more with Some Γ => next Γ | None => Some None end in
        let sorted Γ :=
          if holds Γ a s then establish leads Γ needs
          else if leads then then_ (suppose Γ a s) (fun Γ => establish leads Γ needs) else None in
        let is_known := is_some (sort_of Γ a) in
        if is_known &&& negb (is_made a) then sorted Γ
        else if leads ||| is_known ||| is_certain Γ a
          then then_ (suppose Γ a (expected Γ a)) sorted else None
    end.
End Knowledge.
