(** [InTurn] allows more than [FirstOrderBuiltins], and still no wrong pair. *)

From Assay Require Import Differences Levels Statement Check Preservation.
Import Uplc.

Definition f := Name 1 "f".
Definition r := Name 2 "r".
Definition call (n : Z) : Uplc.term := Apply (Var f) (Constant (Integer n)).

(** [λf. (f 1, f 2)], and the same with the second call first. *)
Definition in_order := Untyped (Lam f (Constr 0 [call 1; call 2])).
Definition swapped := Untyped (Lam f (Apply (Lam r (Constr 0 [call 1; Var r])) (call 2))).

Definition moving (m : motion) :=
  Relation Outcome Unknown Unknown m Scott [Beta; Reorder; Share] [].

Definition swapping :=
  [finish; bodies 0; ahead After; beta After; step; same; same; reuse Before 0; same; same;
   finish; parts; same; same].

Example calls_can_be_swapped : translation (moving (InTurn Before)) in_order swapped.
Proof. now apply (check_sound _ swapping). Qed.

Example not_as_builtins : check (moving FirstOrderBuiltins) swapping in_order swapped = false.
Proof. reflexivity. Qed.

(** [λf. f 1; ()] and [λf. ()] differ if the call fails, so no derivation drops it. *)
Definition calling := Untyped (Lam f (Apply (Lam r (Constant Unit)) (call 1))).
Definition idle := Untyped (Lam f (Constant Unit)).

Example a_call_cannot_be_dropped copier rules :
  ~ translation (Relation Outcome Unknown Unknown (InTurn copier) Scott rules []) idle calling.
Proof.
  intros related. assert (timely : InTurn copier <> AnyMovable) by discriminate.
  destruct (translation_equivalent (world_of some_builtins Outcome) _ _ _ _ _ _
    (Consistency.table_lawful _ _) (Forall_nil _) timely related SplitGroups)
    as (s & t & first & second & alike).
  vm_compute in first, second. injection first as <-. injection second as <-.
  generalize (outcome_implies_chain some_builtins _ _ PlutusV3 [DInteger 0]
    (fun use log seen _ => alike use log seen)).
  apply verdicts_differ; vm_compute; reflexivity.
Qed.

Definition all_examples := (calls_can_be_swapped, not_as_builtins, a_call_cannot_be_dropped).
