(** The rules for running programs as the proofs see them: from side [d], and with no type
    trusted. *)

From Assay Require Export Inversion.

Lemma other_other d : other (other d) = d.
Proof. now destruct d. Qed.

Lemma done_flip d own others σ :
  oriented (other d) Done others own σ = oriented d Done own others σ.
Proof. now destruct d. Qed.

Section Deduction.
  Context {premises : Premises}.

  Lemma done_once d a own others σ own' others' σ' :
    a ↦ Learnt (oriented d Done own others σ) -> a ↦ Learnt (oriented d Done own' others' σ') ->
    own = own' /\ others = others' /\ σ = σ'.
  Proof. destruct d; cbn; repeat split; congruence. Qed.

  Definition is_fresh (σ : positive) (Γ : context) (s t : state) : Prop :=
    (latest id (known Γ) < σ /\ state_age s < σ /\ state_age t < σ)%positive.

  (** * Share *)

  (** Why a fact that records [own] and [others] gives the result of [o]. *)
  Inductive justified (d : side) (older : facts) (own others : option operation) (o : operation) :
    Prop :=
  | by_repeating : own = Some o -> justified d older own others o
  | by_taking p :
      others = Some p -> paired d older o p -> is_first_order o = true \/ own = None \/ copier
        = d ->
      justified d older own others o.

  Inductive reuses (d : side) (Γ : context) (o : operation) (σ : positive) : Prop :=
  | Reuses a older own others :
      movable o = true -> extends (known Γ) (a :: older) ->
      a ↦ Learnt (oriented d Done own others σ) -> justified d older own others o ->
      own = Some o \/ out_of_turn d σ o Γ = false -> reuses d Γ o σ.

  Definition pays (d : side) (σ : positive) (Γ Δ : context) : Prop :=
    known Δ = known Γ /\ forall debt, In debt (debts Γ) -> debt <> (d, σ) -> In debt (debts Δ).

  Lemma justified_explains failure ρ Γ d a older own others σ o :
    knows failure ρ Γ -> extends Γ (a :: older) -> a ↦ Learnt (oriented d Done own others σ) ->
    justified d older own others o -> explains failure ρ σ o.
  Proof.
    intros facts listed%extends_in found%(facts _ _ listed). rewrite done_true in found.
    intros [|p ? related _]; [|apply (paired_explains _ _ _ _ _ _ _ related)]; auto.
  Qed.

  Lemma may_move_movable o : may_move o = true -> movable o = true.
  Proof.
    unfold may_move, movable. destruct moved; trivial. now intros ->%first_order_silent.
  Qed.

  Lemma in_turn d σ o Γ own : may_move o = true -> has_turn d σ o Γ own = true ->
    out_of_turn d σ o Γ = false /\ (is_first_order o = true \/ own = None \/ copier = d).
  Proof.
    generalize kept_in_turn. unfold may_move, has_turn, copier. destruct moved as [|e|]; [| |easy].
    - unfold out_of_turn. intros _ -> _. rewrite andb_false_r. auto.
    - intros _ _. destruct (out_of_turn _ _ _ _), (is_first_order o), own, d, e; cbn; auto; easy.
  Qed.

  Lemma paid_pays d σ Γ Δ : known Δ = known Γ -> debts Δ = debts Γ -> pays d σ Γ (paid d σ Δ).
  Proof.
    intros ? same. split; [assumption|]. intros [e τ] ? different. apply filter_In. rewrite same.
    split; [assumption|]. unfold is_entry. cbn.
    destruct (Pos.eqb_spec τ σ), d, e; trivial; now subst.
  Qed.

  Lemma invert_share g goals : share_rule g goals -> (forall p, In p goals -> derived p) ->
    exists d Γ o E u σ Δ,
      g = on d Γ (Waiting o E) u /\ In (on d Δ (Return (Symbol σ) E) u) goals
      /\ reuses d Γ o σ /\ pays d σ Γ Δ.
  Proof.
    assert (repeated : forall earlier o, repeats earlier o -> earlier = Some o)
      by now intros ? ? [].
    intros [d Γ o E u a own others σ moving (newer & older & ?)%in_split ? ?%repeated
           | d Γ o E u newer a older own others σ Δ moving ? ? _ ?%repeated turn taken
           | d Γ o E u newer a older own p σ Δ relating moving ? ? turn taken related] rest;
      exists d, Γ, o, E, u, σ; eexists; (split; [reflexivity|]);
      (split; [apply in_eq || apply in_elt|]);
      (split; [|apply paid_pays; now try destruct taken]);
      assert (extends (known Γ) (a :: older)) by (now exists newer);
      pose proof (may_move_movable _ moving); try destruct (in_turn _ _ _ _ _ moving turn)
        as [timely ?].
    1, 2: eauto 7 using reuses, justified, paired_same.
    apply operands_paired in related; [|auto using in_or_app].
    unfold usable, is_suspect in related. rewrite timely in related.
    eauto 7 using reuses, justified.
  Qed.

  (** * Split *)

  (** One of the facts [cases] can be made true, by a choice of the symbols from [σ] on. *)
  Definition covers (σ : positive) (cases : address -> Prop) : Prop :=
    forall ρ, exists a τ s ρ',
      cases a /\ a ↦ Learnt (Is τ s) /\ same_before σ ρ ρ' /\ all_fit ρ' (ρ' τ) s.

  Lemma case_for Γ s t τ shapes cases shape : under_each Γ s t τ shapes cases -> In shape shapes ->
    exists a, a ↦ Learnt (Is τ shape) /\ In (Runs (learn a Γ) s t) cases.
  Proof. induction 1 as [|? ? ? ? ? _ IH]; cbn; [easy | intros [<-|(? & ? & ?)%IH]; eauto]. Qed.

  Lemma inspects_covers Δ s t Γ s' t' τ shapes cases :
    inspects Δ s t τ shapes -> under_each Γ s' t' τ shapes cases ->
    covers (fresh (Runs Δ s t)) (fun a => In (Runs (learn a Γ) s' t') cases).
  Proof.
    intros [d o k waiting inspecting has] each ρ.
    assert (τ < fresh (Runs Δ s t))%positive.
    { assert (τ <= operation_age o)%positive.
      { destruct o as [|b vs|]; cbn in *; try discriminate; [|injection inspecting as ->; cbn; lia].
        destruct (inspection b) as [[]|]; [|discriminate].
        now apply nth_error_In, (latest_in age) in inspecting. }
      unfold fresh. destruct d; cbn in waiting; subst; cbn; lia. }
    assert (all : exhaustive (fresh (Runs Δ s t)) shapes).
    { destruct has; unfold believed, is_assumed, is_checked; rewrite nothing_trusted;
        [apply case_cases | now apply type_cases]. }
    destruct (all (ρ τ)) as (shape & x & y & (a & ? & ?)%(case_for _ _ _ _ _ _ _ each) & fit).
    exists a, τ, shape, (with_parts (fresh (Runs Δ s t)) ρ x y).
    rewrite <- with_parts_before by assumption. auto using with_parts_before.
  Qed.

  Lemma decomposes_age s inner E : decomposes s inner E ->
    (state_age inner <= state_age s /\ latest frame_age E <= state_age s)%positive.
  Proof. intros []; cbn [state_age]; rewrite ?latest_app; cbn; lia. Qed.

  Lemma decomposes_meaning P s inner E a : decomposes s inner E -> means P s a ->
    exists x, means P inner x /\ within P E x a.
  Proof.
    intros [whole|o k outer]; [eauto using within_whole|].
    intros (x & ? & (y & ? & ?)%within_app). cbn. eauto.
  Qed.

  (** * Running programs *)

  Notation result σ E := (Return (Symbol σ) E).

  Inductive deduced (d : side) : context -> state -> state -> Prop :=
  | by_local Γ s s' t t' :
      rewrites (known Γ) s s' -> rewrites (known Γ) t t' -> deduced d Γ s' t' -> deduced d Γ s t
  | by_failure Γ : deduced d Γ Failed Failed
  | by_return Γ v w :
      debts Γ = [] -> valued d (known Γ) v w -> deduced d Γ (Return v []) (Return w [])
  | by_step Γ o p E F σ a :
      is_fresh σ Γ (Waiting o E) (Waiting p F) -> may_step Γ o p = true -> paired d (known Γ) o p ->
      a ↦ Learnt (oriented d Done (Some o) (Some p) σ) ->
      deduced d (learn a Γ) (result σ E) (result σ F) -> deduced d Γ (Waiting o E) (Waiting p F)
  | by_trace Γ m v n w E F :
      may_step Γ (Saturated trace [m; v]) (Saturated trace [n; w]) = true ->
      valued d (known Γ) m n -> deduced d Γ (Return v E) (Return w F) ->
      deduced d Γ (Waiting (Saturated trace [m; v]) E) (Waiting (Saturated trace [n; w]) F)
  | by_thunks Γ c c' E F σ :
      is_fresh σ Γ (Waiting (Call c) E) (Waiting (Call c') F) ->
      may_step Γ (Call c) (Call c') = true -> derived (oriented d (Calls (known Γ)) c c') ->
      deduced d Γ (result σ E) (result σ F) ->
        deduced d Γ (Waiting (Call c) E) (Waiting (Call c') F)
  | by_ahead Γ o E t σ a :
      is_fresh σ Γ (Waiting o E) t -> movable o = true ->
      a ↦ Learnt (oriented d Done (Some o) None σ) ->
      deduced d (learn a (owing ((other d, σ) :: debts Γ) Γ)) (result σ E) t ->
      deduced d Γ (Waiting o E) t
  | by_behind Γ s p F σ a :
      is_fresh σ Γ s (Waiting p F) -> movable p = true ->
      a ↦ Learnt (oriented d Done None (Some p) σ) ->
      deduced d (learn a (owing ((d, σ) :: debts Γ) Γ)) s (result σ F) ->
        deduced d Γ s (Waiting p F)
  | by_reuse Γ Δ o E t σ :
      reuses d Γ o σ -> pays d σ Γ Δ -> deduced d Δ (result σ E) t -> deduced d Γ (Waiting o E) t
  | by_others_reuse Γ Δ s p F σ :
      reuses (other d) Γ p σ -> pays (other d) σ Γ Δ -> deduced d Δ s (result σ F) ->
      deduced d Γ s (Waiting p F)
  | by_cases Γ s t σ (cases : address -> Prop) :
      is_fresh σ Γ s t -> covers σ cases -> (forall a, cases a -> deduced d (learn a Γ) s t) ->
      deduced d Γ s t
  | by_inside Γ s t s' t' E F σ :
      is_fresh σ Γ s t -> decomposes s s' E -> decomposes t t' F ->
      is_empty (debts Γ) || only_outcome = true ->
      deduced d (owing [] Γ) s' t' -> deduced d Γ (result σ E) (result σ F) -> deduced d Γ s t.

  Lemma deduced_flip d Γ s t : deduced d Γ s t -> deduced (other d) Γ t s.
  Proof.
    assert (forall σ Γ s t, is_fresh σ Γ s t -> is_fresh σ Γ t s) by (unfold is_fresh; tauto).
    assert (forall Γ o p, may_step Γ o p = true -> may_step Γ p o = true)
      by (intros *; unfold may_step; now rewrite andb_comm).
    induction 1;
      [ eapply by_local | apply by_failure | apply by_return | eapply by_step | apply by_trace
      | eapply by_thunks | eapply by_behind | eapply by_ahead | eapply by_others_reuse
      | eapply by_reuse | eapply by_cases | eapply by_inside ];
      rewrite ?other_other, ?done_flip; try eassumption; auto using paired_flip; now destruct d.
  Qed.

  Theorem derived_deduced d Γ s t : derived (on d Γ s t) -> deduced d Γ s t.
  Proof.
    pose (holds g := match g with Runs Γ s t => deduced Before Γ s t | _ => True end).
    assert (turned : forall d Γ s t, holds (on d Γ s t) <-> deduced d Γ s t).
    { intros [] *; [reflexivity|].
      split; [apply (deduced_flip Before) | apply (deduced_flip After)]. }
    assert (newest : forall d Γ s t, is_fresh (fresh (on d Γ s t)) Γ s t)
      by (intros [] *; unfold is_fresh, fresh; cbn [on oriented goal_age]; lia).
    rewrite <- turned. generalize (on d Γ s t). clear d Γ s t. intros g.
    induction 1 as [r g goals _ applies rest IH]. revert rest IH.
    apply primitive_cases in applies
      as [[Γ s s' t t' | | | Γ o p E F relating a ? σ ? related| | | | | | d | | |]
         | [[d Γ o E next u steps] | [[Γ c c' E F ? σ] | [[d Γ o E u a ? σ] | [shares | splits]]]]];
      try exact (fun _ _ => I); intros rest IH.
    - apply (by_local _ _ _ s' _ t');
        [intros P a _; now apply run_meaning .. | apply (IH _ (in_eq _ _))].
    - apply by_failure.
    - apply by_return, rest, in_eq. assumption.
    - apply (by_step _ _ _ _ _ _ σ a); [apply (newest Before) | | | | apply (IH _ (in_elt _ _ _))];
        trivial.
      apply (operands_paired Before _ _ _ _ related). auto using in_or_app.
    - apply by_trace; [assumption | apply rest, in_eq | apply (IH _ (in_cons _ _ _ (in_eq _ _)))].
    - now destruct d.
    - apply turned, (by_local _ _ _ next _ u); [|now intros ?|apply turned, IH, in_eq].
      intros P a ? (x & ? & ?). eauto.
    - apply (by_thunks _ _ _ _ _ _ (fresh g0));
        [apply (newest Before) | assumption | apply rest, in_eq
          | apply (IH _ (in_cons _ _ _ (in_eq _ _)))].
    - apply turned, (by_ahead _ _ _ _ _ σ a);
        [apply newest | now apply may_move_movable | assumption | apply turned, IH, in_eq].
    - apply invert_share in shares as (d & Γ & o & E & u & σ & Δ & -> & ?%IH%turned & ? & ?);
        trivial.
      apply turned. eapply by_reuse; eassumption.
    - destruct splits as [Γ s t τ shapes cases inspecting each
                         | Γ s t s' t' E F τ shapes cases σ left right ? inspecting each];
        pose proof (inspects_covers _ _ _ _ _ _ _ _ _ inspecting each) as covered.
      + apply (by_cases _ _ _ _ _ _ (newest Before _ _ _) covered). intros a. apply IH.
      + apply (by_inside _ _ _ _ _ _ _ _ _ (newest Before _ _ _) left right);
          [assumption | | apply (IH _ (in_elt _ _ _))].
        eapply by_cases; [|exact covered | intros a ?; apply (IH (Runs _ _ _));
          auto using in_or_app].
        apply decomposes_age in left, right. unfold is_fresh, fresh. cbn [goal_age]. lia.
  Qed.
End Deduction.

(** Lays [is_fresh] open to [lia]. *)
Ltac ages E := unfold is_fresh in E; cbn [state_age] in E.
