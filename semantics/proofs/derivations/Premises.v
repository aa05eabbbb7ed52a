(** What the proofs of this folder take for granted: the parts of a derivation, and the conditions
    of the preservation theorem. *)

From Assay Require Export Laws Translation.

Class Premises := {
  the_store :> Store;
  the_setting :> Setting;
  the_world :> World;
  allowed : list rule;
  begun : lemma -> Prop;

  store_ordered : ordered the_store;
  all_proved : forall l, begun l -> proved allowed begun l;

  nothing_trusted : forall d, safety_of d = Unknown;
  kept_in_turn : moved <> AnyMovable;
  same_observation : observed = observing;
  builtins_lawful : lawful the_world;
  equations_true : Forall (satisfies the_world) assumed }.

Notation derived := (derivable allowed begun).

Section Consequences.
  Context {premises : Premises}.

  Lemma untyped d : well_typed d = true -> False.
  Proof. unfold well_typed. now rewrite nothing_trusted. Qed.

  Lemma outcome_only : only_outcome = true <-> observing = Outcome.
  Proof. unfold only_outcome. rewrite same_observation. now destruct observing. Qed.

  (** The side that may copy a result. *)
  Definition copier : side := match moved with InTurn d => d | _ => Before end.
End Consequences.
