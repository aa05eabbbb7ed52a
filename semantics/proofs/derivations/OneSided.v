(** Beta, Select, Fold, Rewrite and DropTrace keep the meaning of the side that they rewrite. *)

From Assay Require Export Beta Fold Knowledge Laws.

(** The conditions of the preservation theorem. *)
Record plain (setting : Setting) (world : World) : Prop := {
  nothing_trusted : forall d, safety_of d = Unknown;
  first_order_motion : moved = FirstOrderBuiltins;
  same_observation : observed = observing;
  builtins_lawful : lawful world;
  equations_true : Forall (satisfies world) assumed }.

Section OneSided.
  Context {store : Store} {setting : Setting} {world : World}.
  Hypothesis store_ordered : ordered store.
  Hypothesis conditions : plain setting world.

  Lemma untyped d : well_typed d = true -> False.
  Proof. unfold well_typed. now rewrite (nothing_trusted _ _ conditions). Qed.

  Lemma outcome_only : only_outcome = true -> observing = Outcome.
  Proof.
    unfold only_outcome. rewrite (same_observation _ _ conditions). now destruct observing.
  Qed.

  Let laws := builtins_lawful _ _ conditions.
  Let stored ρ a c := value_of_stored store_ordered ρ a c.

  Inductive local : goal -> list goal -> Prop :=
  | local_step d Γ o E next u :
      (forall failure ρ a, knows failure ρ (known Γ) -> within ρ E (perform ρ o) a ->
        means ρ next a) ->
      local (on d Γ (Waiting o E) u) [on d Γ next u].

  Theorem beta_local g premises : beta_rule g premises -> local g premises.
  Proof.
    destruct 1 as [d Γ c body e E u entered | d Γ [f x] body e E u a entered abstraction found];
      constructor; intros failure ρ b _ inside; apply (within_steps _ _ _ _ _ inside);
      apply (enters_meaning store_ordered ρ) in entered as [runs makes];
      (etransitivity; [apply invoke_steps|]); (etransitivity; [exact runs|]); [reflexivity|].
    rewrite (stored _ _ _ found). cbn in *. rewrite makes, abstraction. now destruct body.
  Qed.

  (** * Fold *)

  Lemma all_constant cs : map_option as_constant (map Con cs) = Some cs.
  Proof. induction cs as [|c cs IH]; cbn; [|rewrite IH]; reflexivity. Qed.

  Lemma folded_run b cs :
    match fold_given assumed b cs with
    | Gives c => run_builtin b (map Con cs) = Give (Con c)
    | Fails => run_builtin b (map Con cs) = Fail
    | Unsettled => True
    end.
  Proof.
    destruct (passes_through b) eqn:passes.
    - destruct b; try discriminate;
        destruct cs as [|[| | | |[]|[]|? []| | | | | |] [|? [|? [|? [|? [|? []]]]]]]; easy.
    - generalize (law_fold_given _ _ b cs laws (equations_true _ _ conditions) passes).
      unfold run_builtin, result.
      rewrite passes, all_constant.
      replace (builtin_eqb b trace) with false by now destruct b.
      destruct (fold_given assumed b cs); trivial; now intros ->.
  Qed.

  Lemma literals ρ cs : map (value_of ρ) (map Literal cs) = map Con cs.
  Proof. rewrite map_map. apply map_ext, value_of_literal. Qed.

  Theorem fold_local g premises : fold_rule g premises -> local g premises.
  Proof.
    destruct 1 as [d Γ b cs c E u folds | d Γ b cs E u folds]; constructor; intros failure ρ a _;
      cbn [perform means];
      generalize (folded_run b cs); rewrite folds, literals, ?value_of_literal; intros ->;
        [trivial | apply within_fail].
  Qed.

  (** * Select *)

  Lemma shape_fits failure ρ d Γ v s :
    knows failure ρ Γ -> has_shape d Γ v s -> fits ρ (value_of ρ v) s.
  Proof.
    intros facts. unfold fits.
    destruct 1 as [c | a ? ? E | a ? ? []%untyped
      | f ? ? [_ (? & E & _)]%(closure_meaning store_ordered ρ) | a ? ? ? E | a σ s ? E].
    - rewrite value_of_literal.
      destruct c as [| | | | |[]|? []| | | | | |]; cbn; rewrite ?value_of_literal; eauto 7.
    - now rewrite (stored _ _ _ E).
    - now destruct (value_of ρ f).
    - now rewrite (stored _ _ _ E).
    - rewrite value_of_symbol. now apply facts in E.
  Qed.

  Lemma choice_fits ρ v s arms c :
    fits ρ v s -> choice_of s arms = Some c -> fits ρ v (IsCased arms c).
  Proof.
    unfold fits. destruct s as [|[]| | | | | | | | |]; cbn [fits_by choice_of]; try discriminate.
    11: destruct (Nat.eqb_spec arms0 arms) as [->|]; now intros ? [= <-].
    10: destruct v as [[| | | | | |? []| | | | | |]| | | |]; try discriminate; now intros _ [= <-].
    1, 5: intros -> [= <-]; cbn [branch_of]; now destruct (_ && _).
    all: intros fit; decompose [ex and] fit; subst; destruct arms as [|[|[|]]]; intros [= <-]; cbn;
      congruence.
  Qed.

  Lemma within_fields ρ E a fields : forall x,
    within ρ E (apply_to x (map (value_of ρ) fields)) a -> within ρ (map Field fields ++ E) x a.
  Proof. induction fields as [|v fields IH]; intros; [assumption | now apply within_push, IH]. Qed.

  Lemma excluded ρ v s b position needed :
    fits ρ v s -> inspection b = Some (position, needed) -> excludes s needed = true ->
    forall c, v = Con c -> head_type c <> needed.
  Proof.
    intros fit inspects excluded c -> <-. unfold fits in fit.
    destruct s; cbn [fits_by] in fit; try discriminate;
      try (decompose [ex and] fit; match goal with E : Con c = _ |- _ => injection E as -> end;
        discriminate).
    - destruct c as [| | | | | |? []| | | | | |]; try discriminate; now destruct b.
    - apply type_constructor_eq in excluded. now apply (fit c).
  Qed.

  Lemma wrong_type_fails b vs position needed v :
    inspection b = Some (position, needed) -> nth_error vs position = Some v ->
    (forall c, v = Con c -> head_type c <> needed) -> run_builtin b vs = Fail.
  Proof.
    intros inspects found wrong. destruct (passes_through b) eqn:passes.
    - destruct b; try discriminate; injection inspects as <- <-; destruct vs; try discriminate;
        injection found as ->;
        destruct v as [c| | | |]; trivial; specialize (wrong c eq_refl); unfold run_builtin, result;
          cbn;
        destruct (length _ =? _), c; easy.
    - destruct (map_option as_constant vs) as [cs|] eqn:all.
      + assert (vs = map Con cs) as ->.
        { apply map_option_spec in all. clear -all. revert cs all.
          induction vs as [|[] vs IH]; intros []; try discriminate; trivial. intros [= -> ?]. cbn.
          f_equal. auto. }
        generalize (folded_run b cs). unfold fold_given.
        replace (fold_builtin b cs) with Fails; trivial.
        destruct b; try discriminate; injection inspects as <- <-; destruct cs as [|c cs]; trivial.
        6: destruct c; trivial; destruct cs as [|c cs]; trivial.
        all: injection found as <-; specialize (wrong c eq_refl); now destruct c.
      + unfold run_builtin, result. rewrite passes, all. now destruct b.
  Qed.

  Lemma drop_run n type items :
    run_builtin dropList [Con (Integer n); Con (Items type items)]
      = Give (Con (Items type (skipn (Z.to_nat n) items))).
  Proof.
    etransitivity; [exact (folded_run dropList [Integer n; Items type items])|]. do 3 f_equal.
    destruct (Z.min_spec n (Z.of_nat (length items))) as [[_ ->]|[? ->]];
      [|rewrite !skipn_all2 by lia]; reflexivity.
  Qed.

  Lemma selects_meaning ρ E o v s next a :
    inspected o = Some v -> fits ρ (value_of ρ v) s -> selects E o s next ->
    within ρ E (perform ρ o) a -> means ρ next a.
  Proof.
    intros inspects fit selected.
    destruct selected as [? ? arms ? ? chosen | ? ? arms ? ? ? ? ? chosen found
                         | ? ? arms ? ? ? ? ? chosen found
                         | | | | | | ? vs ? ? five found | | | | | | | | | | | |
                         | b arguments ? ? ? needs excluding].
    1-3: injection inspects as ->; apply (choice_fits _ _ _ _ _ fit) in chosen; cbn [perform means];
      unfold choose;
      rewrite map_length.
    1: rewrite chosen; apply within_fail.
    1: rewrite chosen, (nth_error_nth _ _ _ (map_nth_error _ _ _ found)); apply within_fields.
    1: { destruct chosen as [rest ->]. rewrite (nth_error_nth _ _ _ (map_nth_error _ _ _ found)).
         intros inside. apply within_push.
         exists (fun f => apply_to (Give f) rest). split; [now left|].
         apply (within_steps _ _ _ _ _ inside).
         etransitivity; [apply (apply_to_steps rest), then_give | apply apply_to_then]. }
    19: { cbn in inspects. rewrite needs in inspects. cbn [perform].
          rewrite (wrong_type_fails _ _ _ _ _ needs (map_nth_error _ _ _ inspects)
            (excluded _ _ _ _ _ _ fit needs excluding)).
          apply within_fail. }
    all: injection inspects as ->; unfold fits, number in *; cbn [fits_by perform means map] in *;
      decompose [ex and] fit; rewrite ?value_of_literal;
      repeat match goal with E : value_of _ _ = _ |- _ => rewrite E end; rewrite ?drop_run; trivial.
    1: { destruct vs as [|? [|? [|? [|? [|? []]]]]]; try discriminate.
         match goal with E : shape_of_constant (Data ?d) = _ |- _ =>
           destruct d; injection E as <-
         end; now injection found as <-. }
    1-8: match goal with |- context [run_builtin ?b [Con ?c]] => generalize (folded_run b [c]) end;
      cbn; intros ->;
      trivial; apply within_fail.
    - now rewrite skipn_nil.
    - now replace (Z.to_nat n) with 0 by lia.
    - now replace (Z.to_nat n) with (S (Z.to_nat (n - 1))) by lia.
  Qed.

  Theorem select_local g premises : select_rule g premises -> local g premises.
  Proof. destruct 1. constructor. eauto using selects_meaning, shape_fits. Qed.

  (** * Rewrite and DropTrace *)

  Theorem rewrite_local g premises : rewrite_rule g premises -> local g premises.
  Proof.
    destruct 1 as [d Γ b v w E u commuting | d Γ v n E u word | d ? ? ? ? ? ? ? []%untyped
      | d ? ? ? ? ? ? ? []%untyped];
      constructor; intros failure ρ a _; cbn [means perform map];
        unfold run_builtin, result, number.
    - replace (builtin_eqb b trace) with false by now destruct b.
      replace (passes_through b) with false by now destruct b.
      cbn. destruct (as_constant (value_of ρ v)), (as_constant (value_of ρ w)); trivial.
      now rewrite (law_commute _ laws).
    - rewrite !value_of_literal. cbn. destruct (as_constant _); trivial.
      now rewrite (law_negate _ laws).
  Qed.

  Theorem drop_trace_local g premises : drop_trace_rule g premises -> local g premises.
  Proof.
    destruct 1 as [d Γ message v E u unseen%outcome_only [text|[]%untyped]%orb_prop]. constructor.
    intros failure ρ a _ inside.
    destruct message as [|[]| |]; try discriminate. cbn [perform map] in inside.
    rewrite value_of_literal in inside.
    apply (within_steps _ _ _ _ _ inside). exact (log_unseen _ _ unseen).
  Qed.
End OneSided.
