(** What the main theorems rest on. `make check` requires that to be nothing. *)

From Assay Require Import Check Interpreter Preservation.
From Assay Require Acceptance Boundless Consistency Differences Lowering Main Moving Recursion.

Redirect "check_sound" Print Assumptions check_sound.
Redirect "related_equivalent" Print Assumptions related_equivalent.
Redirect "translation_equivalent" Print Assumptions translation_equivalent.
Redirect "force_delay_equivalent" Print Assumptions force_delay_equivalent.
Redirect "letrec_is_fixpoint" Print Assumptions Lowering.letrec_is_fixpoint.
Redirect "least_world_lawful" Print Assumptions least_world_lawful.
Redirect "interpret_sound" Print Assumptions interpret_sound.
Redirect "check_moves" Print Assumptions Simulation.check_sound.
Redirect "simulation_alike" Print Assumptions Acceptance.simulation_alike.
Redirect "equivalent_accepts" Print Assumptions Acceptance.equivalent_accepts.
Redirect "boundless_world_lawful" Print Assumptions Boundless.boundless_world_lawful.
Redirect "boundless_world_sorted" Print Assumptions Boundless.boundless_world_sorted.
Redirect "main" Print Assumptions Main.main.
Redirect "consistent" Print Assumptions Consistency.consistent.
Redirect "examples" Print Assumptions Differences.all_examples.
Redirect "moving" Print Assumptions Moving.all_examples.
Redirect "recursion" Print Assumptions Recursion.all_examples.
