(** The ledger's domain: the arguments with which it may run a script. *)

From Assay Require Export Contexts.

Inductive language := PlutusV1 | PlutusV2 | PlutusV3.

Inductive purpose := Mint | Spend | Withdraw | Publish | Vote | Propose.

(** A script as it is run for one purpose. Only spending has a datum. *)
Inductive handler := Handler (run_for : purpose) (datum redeemer : shape).

Record domain := {
  ledger_language : language;
  parameter_shapes : list shape;
  handlers : list handler;
  (** What [Defined] stands for. *)
  defined_shapes : list shape }.

Definition purpose_among (purposes : list shape) (p : purpose) : shape :=
  let tag :=
    match p with Mint => 0 | Spend => 1 | Withdraw => 2 | Publish => 3 | Vote => 4 | Propose => 5 end in
  nth tag purposes (OneOf []).

(** V3 passes one argument. Before it, the datum and the redeemer come ahead of the context. *)
Definition argument_shapes (l : language) (h : handler) : list shape :=
  let (p, datum, redeemer) := h in
  let apart transaction :=
    match p with Spend => [datum] | _ => [] end
    ++ [redeemer; record_of [transaction; purpose_among V1.purposes p]] in
  match l with
  | PlutusV1 => apart V1.transaction
  | PlutusV2 => apart V2.transaction
  | PlutusV3 => [record_of [V3.transaction; redeemer; purpose_among (V3.purposes [maybe datum]) p]]
  end.

(** The script's parameters, and then what the ledger passes for one of its purposes. *)
Definition is_call (calls : domain) (arguments : list data) : Prop :=
  exists h, In h (handlers calls) /\
    Forall2 (has_shape (defined_shapes calls))
      (parameter_shapes calls ++ argument_shapes (ledger_language calls) h) arguments.
