(** [letrec_is_fixpoint] is not vacuous: cycles of each kind have a lowering that runs, and a wrong
    one is not equivalent. *)

From Assay Require Import Deciding Differences Fixpoints.

Section Programs.
  Import Pir.

  Let name n := Name n "x".
  Let integer := Ty.Builtin TInteger.
  Let function := Ty.Fun integer integer.
  Let number n := Constant (Integer n).
  Let traced text t := Apply (Apply (TyInst (Builtin trace) integer) (Constant (Text text))) t.
  Let x := name 9%positive.
  Let f := name 1%positive.
  Let g := name 2%positive.

  (** [λx. case x [result, next 0]] *)
  Let step result next :=
    Lam x integer (Case integer Unchecked (Var x) [number result; Apply (Var next) (number 0)]).
  Let call := Apply (Var f) (number 1).

  Definition one_lambda := Let Rec [TermBind Strict f function (step 5 f)] call.

  Definition two_lambdas :=
    Let Rec [TermBind Strict f function (step 5 g); TermBind Strict g function (step 7 f)] call.

  Definition one_computed := Let Rec [TermBind Strict f function (traced "f" (step 5 f))] call.

  Definition two_computed :=
    Let Rec [TermBind Strict f function (traced "f" (step 5 g));
             TermBind Strict g function (traced "g" (step 7 f))] call.

  Definition with_thunk (s : strictness) :=
    Let Rec [TermBind Strict f function
      (Lam x integer (Case integer Unchecked (Var x) [number 5; Var g]));
             TermBind s g integer (traced "g" (Apply (Var f) (number 0)))] call.
End Programs.

Definition runs_as (lower : lowering -> style -> program -> option term) (p : Pir.term) :=
  do t <- lower SplitGroups Scott (Typed p); run some_builtins t.

Definition programs :=
  [one_lambda; two_lambdas; one_computed; two_computed; with_thunk Pir.Strict;
    with_thunk Pir.NonStrict].

Example each_kind_runs :
  let gives log n := Some (log, Some (Some (Integer n))) in
  Forall (fun lower => map (runs_as lower) programs =
    [gives [] 5; gives [] 7; gives ["f"; "f"] 5; gives ["f"; "g"; "f"; "g"] 7; gives ["g"; "g"] 5;
     gives ["g"] 5]%Z%bytes)
    [erase_as; lower_as].
Proof. repeat constructor; vm_compute; reflexivity. Qed.

(** That the lowering which [wrong] makes of a cycle changes what [p] means. *)
Definition is_refuted (wrong : cycles) (p : Pir.term) : Prop := exists s t,
  erase Scott (Typed p) = Some s /\ erase_with wrong SplitGroups Scott (Typed p) = Some t
  /\ ~ behave_alike some_builtins Exact s t.

Ltac refute :=
  do 2 eexists; do 2 (split; [vm_compute; reflexivity|]);
  eapply exact_tells_apart; [vm_compute; reflexivity .. | discriminate].

Example the_order_matters : is_refuted (fun members => fixpoint_in (rev members)) two_computed.
Proof. refute. Qed.

Example a_computed_function_is_no_thunk :
  is_refuted (fixpoint_of (fun _ => Thunked) right_side) two_computed.
Proof. refute. Qed.

Example a_strict_thunk_runs_on_entry :
  let lazily m := Member (member_name m) (is_function m) (member_type m) (source m)
    (right_side m) in
  is_refuted (fun members => fixpoint_in (map lazily members)) (with_thunk Pir.Strict).
Proof. refute. Qed.

Definition all_examples :=
  (each_kind_runs, the_order_matters, a_computed_function_is_no_thunk,
    a_strict_thunk_runs_on_entry).
