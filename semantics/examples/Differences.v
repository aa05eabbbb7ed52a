(** The definitions of [Statement.v] are not vacuous: each tells a wrong pair apart. *)

From Assay Require Import Deciding Levels Consistency.

Definition some_builtins : denotation := from_table [].

Example the_laws_can_hold : exists call, obey_laws call /\ have_no_bounds call /\ True.
Proof. satisfy (@nil equation). Qed.

Definition unit : term := Constant Unit.
Definition one : term := Constant (Integer 1).

(** * Exact *)

Lemma exact_tells_apart call s t a b :
  run call s = Some a -> run call t = Some b -> a <> b -> ~ behave_alike call Exact s t.
Proof.
  destruct a as [log seen]. intros first second different same. apply different.
  apply (run_sound _ _ _ second), (alike_shows _ _ _ _ _ _ same), (run_sound _ _ _ first), eq_refl.
Qed.

Example a_lost_message :
  let traced := Apply (Apply (Force (Builtin trace)) (Constant (Text "a"))) unit in
  ~ behave_alike some_builtins Exact traced unit.
Proof. eapply exact_tells_apart; [vm_compute; reflexivity .. | discriminate]. Qed.

(** * Outcome *)

Ltac decide_verdict := eapply verdict_sound; [vm_compute|]; reflexivity.

Lemma verdicts_differ call l s t arguments :
  verdict call l s arguments = Some true -> verdict call l t arguments = Some false ->
  ~ (accepts call l s arguments <-> accepts call l t arguments).
Proof. intros ->%verdict_sound ->%verdict_sound. intuition discriminate. Qed.

(** Both are functions, and only a call tells them apart. *)
Example another_result : ~ behave_alike some_builtins Outcome (Lam unit) (Lam one).
Proof.
  intros same%(outcome_implies_chain _ _ _ PlutusV3 [DInteger 0]). revert same.
  apply verdicts_differ; vm_compute; reflexivity.
Qed.

(** * On chain *)

(** An empty transaction that runs a minting policy. *)
Definition context_with (redeemer : data) : data :=
  let (none, nothing) := (DList [], DMap []) in
  let bound at_tag := DConstr 0 [DConstr at_tag []; DConstr 1 []] in
  DConstr 0 [
    DConstr 0 [none; none; none; DInteger 0; nothing; none; nothing; DConstr 0 [bound 0; bound 2]%Z;
               none; nothing; nothing; DBytes ""; nothing; none; DConstr 1 []; DConstr 1 []];
    redeemer; DConstr 0 [DBytes ""]].

Example a_context_is_a_call : is_call (every_call PlutusV3) [context_with (DInteger 0)].
Proof. apply is_in_domain_sound. vm_compute. reflexivity. Qed.

Example an_integer_is_not : ~ is_call (every_call PlutusV3) [DInteger 0].
Proof. intros ([] & _ & all). inversion all as [|? ? ? ? shaped]. inversion shaped. Qed.

Definition on_chain := equivalent_at some_builtins (OnChain (every_call PlutusV3)) [].

Ltac refute_on_chain :=
  intros same; generalize (same _ a_context_is_a_call); apply verdicts_differ; vm_compute; reflexivity.

Example a_script_that_rejects : ~ on_chain (Lam unit) (Lam Error).
Proof. refute_on_chain. Qed.

Example a_result_that_is_not_unit : ~ on_chain (Lam unit) (Lam one).
Proof. refute_on_chain. Qed.

Example that_result_accepts_before_v3 : accepts some_builtins PlutusV2 (Lam one) [DInteger 0].
Proof. decide_verdict. Qed.

(** * Bytes, and whole statements *)

Example a_script_is_decoded : decode (hex ["450101002499"%bytes]) = Some (Version 1 1 0, Lam unit).
Proof. reflexivity. Qed.

Example bad_padding_is_not : decode (hex ["450101002498"%bytes]) = None.
Proof. reflexivity. Qed.

Definition claiming (source : Uplc.term) (script : bytes) (given : list equation) : statement :=
  Statement (Written (Untyped source)) (Encoded (Version 1 1 0) (hex [script])) [] Scott
    (Observing Exact) false given.

Definition hash_of_nothing := Uplc.Apply (Uplc.Builtin sha2_256) (Uplc.Constant (ByteString "")).
Definition is_hash (value : bytes) := Equation sha2_256 [ByteString ""] (Some (ByteString value)).

(** The script is the constant [#61], so the statement is false if the hash is [#62]. *)
Example an_equation_matters :
  ~ is_so (claiming hash_of_nothing "49010100488101610001" [is_hash "b"]).
Proof.
  pose (call := from_table [is_hash "b"]).
  assert (laws : obey_laws call) by (split; [apply table_lawful | now apply table_sorted]).
  intros claimed. destruct (claimed call SplitGroups laws eq_refl) as (s & t & first & second & same).
  vm_compute in first, second. injection first as <-. injection second as <-.
  apply (exact_tells_apart call _ _ ([], Some (Some (ByteString "b")))
    ([], Some (Some (ByteString "a")))) in same;
    [exact same | vm_compute; reflexivity .. | discriminate].
Qed.

Definition all_examples :=
  (the_laws_can_hold, a_lost_message, another_result, an_integer_is_not, a_script_that_rejects,
   a_result_that_is_not_unit, that_result_accepts_before_v3, an_equation_matters).
