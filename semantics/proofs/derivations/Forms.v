(** The values that a symbol stands for.

    Share gives one symbol to the results of different operations, which may be different closures.
    So a symbol stands for a class of values, and each of its occurrences for any one of them. They
    all have one form: they differ only in their functions and delays. *)

From Assay Require Export Agreement.

Definition callable : val := Fun Error [].

Fixpoint form (v : val) : val :=
  match v with
  | Con c => Con c
  | Tuple tag fields => Tuple tag (map form fields)
  | _ => callable
  end.

Definition similar (v w : val) : Prop := form v = form w.

Record keeps_form (Q : val -> val -> Prop) : Prop := {
  keeps_constants : forall c, Q (Con c) (Con c);
  keeps_outermost : forall v w, Q v w -> same_form Q v w }.

Lemma similar_keeps_form : keeps_form similar.
Proof.
  split; [reflexivity|]. intros [| | | |tag vs] [| | | |? ws] [=]; subst; constructor; trivial.
  revert ws H1. induction vs; intros [] [=]; auto.
Qed.

Lemma kept_form Q : keeps_form Q -> forall v w, Q v w -> form v = form w.
Proof.
  intros [_ forms]. fix IH 1. intros v w related%forms.
  destruct v as [| | | |tag vs]; inversion related as [|? ? ws fields|]; subst;
    try (now destruct w); trivial.
  cbn. f_equal. clear related. revert ws fields.
  induction vs as [|v vs each]; intros ws fields; invert fields; cbn; f_equal; auto.
Qed.

Lemma form_twice : forall v, form (form v) = form v.
Proof.
  fix IH 1. intros [| | | |tag vs]; try reflexivity. cbn. f_equal.
  induction vs; cbn; [reflexivity | f_equal; auto].
Qed.

Lemma constant_form v c : form v = Con c -> v = Con c.
Proof. now destruct v. Qed.

Lemma result_form {world : World} b vs : result b (map form vs) = option_map form (result b vs).
Proof.
  unfold result. destruct (passes_through b).
  - rewrite map_length. destruct vs as [|[] rest]; trivial. cbn [map form].
    destruct (_ =? _), (passed b c); trivial. apply nth_error_map.
  - replace (map_option as_constant (map form vs)) with (map_option as_constant vs).
    + destruct (map_option _ _); [destruct (denote _ _)|]; reflexivity.
    + induction vs as [|[] vs IH]; cbn; rewrite ?IH; reflexivity.
Qed.

(** What a [case] with this many arms gives to its branch first, if anything. *)
Definition first_field (arms : nat) (v : val) : val :=
  match branch_of v arms with Some (_, first :: _) => first | _ => Con Unit end.

Lemma first_field_kept Q arms v w :
  keeps_form Q -> Q v w -> Q (first_field arms v) (first_field arms w).
Proof.
  intros [constants forms] related. unfold first_field.
  destruct (same_branch Q constants forms v w arms related)
    as [[-> ->] | (? & ? & ? & -> & -> & _ & [])]; auto.
Qed.

(** * Classes *)

Record class := {
  contains : val -> Prop;
  example : val;
  example_contained : contains example;
  contained_form : forall v, contains v -> form v = form example }.

Definition only (v : val) : class.
Proof. exists (eq v) v; now intros; subst. Defined.

Definition first_fields (arms : nat) (c : class) : class.
Proof.
  exists (fun w => exists v, contains c v /\ w = first_field arms v) (first_field arms (example c)).
  - eauto using example_contained.
  - intros w (v & ?%contained_form & ->). now apply (first_field_kept similar), H;
      apply similar_keeps_form.
Defined.

(** The values that [Q] relates to every member. *)
Definition below (Q : val -> val -> Prop) (c : class) (v : val) : Prop :=
  forall w, contains c w -> Q v w.

(** Which values of one side a class allows. *)
Record is_view (V : class -> val -> Prop) : Prop := {
  view_form : forall c v, V c v -> form v = form (example c);
  view_constant : forall c k, example c = Con k -> V c (Con k);
  view_field : forall c v arms, V c v -> V (first_fields arms c) (first_field arms v) }.

Lemma contains_view : is_view contains.
Proof. split; cbn; eauto using contained_form. intros c k <-. apply example_contained. Qed.

Lemma below_view Q : keeps_form Q -> is_view (below Q).
Proof.
  intros keeps. split.
  - intros c v all. apply (kept_form Q keeps), all, example_contained.
  - intros c k E w same%contained_form. rewrite E in same. apply constant_form in same as ->.
    apply keeps.
  - intros c v arms all w (u & ? & ->). apply first_field_kept; auto.
Qed.

(** * The class of each symbol *)

Definition valuation := positive -> class.

Definition set (ρ : valuation) (σ : positive) (c : class) : valuation :=
  fun τ => if (τ =? σ)%positive then c else ρ τ.

Definition same_before (σ : positive) (ρ ρ' : valuation) : Prop :=
  forall τ, (τ < σ)%positive -> ρ τ = ρ' τ.

Lemma set_here ρ σ c : set ρ σ c σ = c.
Proof. unfold set. now rewrite Pos.eqb_refl. Qed.

Lemma set_before ρ σ c : same_before σ ρ (set ρ σ c).
Proof. intros τ ?. unfold set. destruct (Pos.eqb_spec τ σ); [lia | reflexivity]. Qed.

Lemma same_before_refl σ ρ : same_before σ ρ ρ.
Proof. easy. Qed.

Lemma same_before_sym σ ρ ρ' : same_before σ ρ ρ' -> same_before σ ρ' ρ.
Proof. intros same τ ?. symmetry. auto. Qed.

Lemma same_before_trans σ τ ρ ρ' ρ'' :
  same_before σ ρ ρ' -> same_before τ ρ' ρ'' -> (σ <= τ)%positive -> same_before σ ρ ρ''.
Proof. intros first second ? υ ?. rewrite first by assumption. apply second. lia. Qed.

Lemma same_before_less σ τ ρ ρ' : same_before τ ρ ρ' -> (σ <= τ)%positive -> same_before σ ρ ρ'.
Proof. eauto using same_before_trans, same_before_refl. Qed.

(** The values that each symbol may be, on one side. *)
Definition choices := positive -> val -> Prop.

Definition through (V : class -> val -> Prop) (ρ : valuation) : choices := fun σ => V (ρ σ).

Definition kept_before (σ : positive) (P P' : choices) : Prop :=
  forall τ v, (τ < σ)%positive -> P τ v -> P' τ v.

Lemma through_kept V σ ρ ρ' : same_before σ ρ ρ' -> kept_before σ (through V ρ) (through V ρ').
Proof. intros same τ v ?. unfold through. now rewrite same. Qed.
