(** Fold: one side runs a builtin on constants. *)

From Assay Require Export Goals.

Inductive fold_rule {setting : Setting} : goal -> list goal -> Prop :=
| Fold_result d Γ b constants c E u :
    fold_given assumed b constants = Gives c ->
    fold_rule (on d Γ (Waiting (Saturated b (map Literal constants)) E) u)
      [on d Γ (Return (Literal c) E) u]
| Fold_failure d Γ b constants E u :
    fold_given assumed b constants = Fails ->
    fold_rule (on d Γ (Waiting (Saturated b (map Literal constants)) E) u) [on d Γ Failed u].

(** * Checker *)

Definition as_literal (v : value) : option constant := match v with Literal c => Some c | _ =>
  None end.

Definition check_fold {setting : Setting} (d : side) (g : goal) : checker (list goal) :=
  for_side d g (fun Γ s u =>
    expect Waiting (Saturated b arguments) E <- s;;
    expect Some constants <- map_option as_literal arguments;;
    match fold_given assumed b constants with
    | Gives c => Accept [on d Γ (Return (Literal c) E) u]
    | Fails => Accept [on d Γ Failed u]
    | Unsettled => Refuse
    end).

Lemma all_literal arguments : forall constants,
  map_option as_literal arguments = Some constants -> arguments = map Literal constants.
Proof.
  intros constants E%map_option_spec. revert constants E.
  induction arguments as [|[] rest IH]; intros [|]; cbn; try congruence.
  intros [= -> ?]. f_equal. auto.
Qed.

Theorem check_fold_sound {store : Store} {setting : Setting} d g :
  yields (check_fold d g) (fold_rule g).
Proof.
  apply for_side_sound. intros.
  follow; erewrite (all_literal arguments) by eassumption; now constructor.
Qed.
