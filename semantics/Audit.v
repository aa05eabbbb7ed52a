(** What the main theorems rest on. `make check` requires that to be nothing. *)

From Assay Require Import Check Interpreter Preservation.

Redirect "check_sound" Print Assumptions check_sound.
Redirect "related_equivalent" Print Assumptions related_equivalent.
Redirect "translation_equivalent" Print Assumptions translation_equivalent.
Redirect "force_delay_equivalent" Print Assumptions force_delay_equivalent.
Redirect "least_world_lawful" Print Assumptions least_world_lawful.
Redirect "interpret_sound" Print Assumptions interpret_sound.
