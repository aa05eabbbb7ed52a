(** Force-delay cancellation as a relation on terms: [force (delay t)] and [t] take each other's
    place, anywhere. *)

From Assay Require Export Terms.

Inductive cancels : term -> term -> Prop :=
| cancel_here s t : cancels s t -> cancels (Force (Delay s)) t
| cancel_there s t : cancels s t -> cancels s (Force (Delay t))
| under_var i : cancels (Var i) (Var i)
| under_lam s t : cancels s t -> cancels (Lam s) (Lam t)
| under_apply f g s t : cancels f g -> cancels s t -> cancels (Apply f s) (Apply g t)
| under_delay s t : cancels s t -> cancels (Delay s) (Delay t)
| under_force s t : cancels s t -> cancels (Force s) (Force t)
| under_constant c : cancels (Constant c) (Constant c)
| under_builtin b : cancels (Builtin b) (Builtin b)
| under_error : cancels Error Error
| under_constr tag ss ts : all_cancel ss ts -> cancels (Constr tag ss) (Constr tag ts)
| under_case known s t ss ts : cancels s t -> all_cancel ss ts ->
    cancels (Case known s ss) (Case known t ts)
| under_let s t u v : cancels s t -> cancels u v -> cancels (Let s u) (Let t v)
(** Erasure makes only members that are functions or delays, and those stay so. *)
| under_rec ss ts s t :
    all_cancel ss ts -> map is_abstraction ss = map is_abstraction ts -> cancels s t ->
    cancels (Rec ss s) (Rec ts t)

with all_cancel : list term -> list term -> Prop :=
| none_cancel : all_cancel [] []
| more_cancel s t ss ts : cancels s t -> all_cancel ss ts -> all_cancel (s :: ss) (t :: ts).

Scheme cancels_induction := Minimality for cancels Sort Prop
with all_cancel_induction := Minimality for all_cancel Sort Prop.
Combined Scheme cancels_both from cancels_induction, all_cancel_induction.

Lemma cancels_refl : forall t, cancels t t.
Proof.
  fix IH 1.
  intros [| | | | | | | |? ts|? ? ts| |ts ?]; [| | | |now apply under_force | ..]; constructor;
    trivial; induction ts; constructor; trivial.
Qed.

Lemma cancels_sym s t : cancels s t -> cancels t s.
Proof.
  revert s t. apply (cancels_induction (fun s t => cancels t s) (fun ss ts => all_cancel ts ss));
    intros; now constructor.
Qed.

Lemma cancels_free :
  (forall s t, cancels s t -> free s = free t)
  /\ forall ss ts, all_cancel ss ts -> flat_map free ss = flat_map free ts /\ length ss = length ts.
Proof. apply cancels_both; cbn; unfold count; intuition congruence. Qed.

Lemma cancels_group ss ts : all_cancel ss ts -> free_in_group ss = free_in_group ts
  /\ length ss = length ts.
Proof. unfold free_in_group, count. now intros [-> ->]%cancels_free. Qed.
