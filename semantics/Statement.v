(** The words of an export's main theorem. [Main.v] proves it. *)

From Assay Require Laws AtomLaws.
From Assay Require Export Erasure Flat Calls Denotations Semantics.

(** * Builtins *)

(** What each builtin gives on constants, or [None] where it fails. *)
Definition denotation := builtin -> list constant -> option constant.

Definition world_of (call : denotation) (o : observation) : World :=
  {| denote := call; observing := o |}.

(** They agree with [Denotations.v], and obey a few laws: a call that succeeds has its signature,
    addition commutes, and so on. Nothing is said of the value of a hash. *)
Definition obey_laws (call : denotation) : Prop := forall o named,
  Laws.lawful (world_of call o) /\ AtomLaws.sorted (named := named) (small := false) (world_of call o).

(** The assumption `small-values`: arithmetic, comparison and appending never meet a bound. *)
Definition have_no_bounds (call : denotation) : Prop := forall o named,
  AtomLaws.sorted (named := named) (small := true) (world_of call o).

Definition all_true_of (call : denotation) (table : list equation) : Prop :=
  fold_right (fun '(Equation b arguments value) rest => call b arguments = value /\ rest) True table.

(** * The three levels *)

Definition applied_to (t : term) (arguments : list data) : term :=
  fold_left (fun f d => Apply f (Constant (Data d))) arguments t.

(** Whatever is done with their results, the two runs show the same. [use] is any term whose one
    free variable is the result. [Exact] compares the log, and tells failing from looping. *)
Definition behave_alike (call : denotation) (o : observation) (s t : term) : Prop :=
  forall use log seen, (forall index, In index (free use) -> index = 0%N) ->
    shows (world := world_of call o) (Let s use) log seen
    <-> shows (world := world_of call o) (Let t use) log seen.

(** With no limit on cost, the script returns; in V3 it must return unit. *)
Definition accepts (call : denotation) (l : language) (script : term) (arguments : list data) : Prop :=
  exists log value,
    shows (world := world_of call Exact) (applied_to script arguments) log (Some value)
    /\ (l = PlutusV3 -> value = Some Unit).

Inductive level := Observing (o : observation) | OnChain (calls : domain).

(** The second program has been given [parameters], and so the first is given them too. *)
Definition equivalent_at (call : denotation) (at_level : level) (parameters : list data)
    (s t : term) : Prop :=
  let s := applied_to s parameters in
  match at_level with
  | Observing o => behave_alike call o s t
  | OnChain calls => forall arguments, is_call calls (parameters ++ arguments) ->
      accepts call (ledger_language calls) s arguments
      <-> accepts call (ledger_language calls) t arguments
  end.

(** * The statement *)

(** A program is given by its bytes on chain. If it has none, as when it is typed, it is written out,
    and means its erasure. *)
Inductive code := Encoded (v : version) (script : bytes) | Written (p : program).

Definition stands_for (groups : lowering) (datatypes : style) (c : code) (t : term) : Prop :=
  match c with
  | Encoded v script => decode script = Some (v, t)
  | Written p => erase_as groups datatypes p = Some t
  end.

Record statement := Statement {
  source_code : code;
  script_code : code;
  given_parameters : list data;
  datatype_style : style;
  claimed_level : level;
  assumes_no_bounds : bool;
  assumed_equations : list equation }.

Definition supposing (call : denotation) (all : list equation) (conclusion : Prop) : Prop :=
  fold_right (fun '(Equation b arguments value) (rest : Prop) => call b arguments = value -> rest)
    conclusion all.

(** It holds under both of the compiler's lowerings of recursive groups. *)
Definition is_so (it : statement) : Prop := forall (call : denotation) (groups : lowering),
  obey_laws call ->
  let rest := supposing call (assumed_equations it) (exists s t,
    stands_for groups (datatype_style it) (source_code it) s /\
    stands_for groups (datatype_style it) (script_code it) t /\
    equivalent_at call (claimed_level it) (given_parameters it) s t) in
  if assumes_no_bounds it then have_no_bounds call -> rest else rest.
