(** Beta, Select, Fold, Rewrite and DropTrace keep the meaning of the side that they rewrite. *)

From Assay Require Export Knowledge.

Section OneSided.
  Context {premises : Premises}.

  Definition rewrites (Γ : facts) (s next : state) : Prop :=
    forall P a, shaped P Γ -> means P s a -> means P next a.

  Inductive local : goal -> list goal -> Prop :=
  | local_step d Γ o E next u :
      (forall P x a, shaped P (known Γ) -> performs P o x -> within P E x a -> means P next a) ->
      local (on d Γ (Waiting o E) u) [on d Γ next u].

  (** Takes apart an operation on values that are given one by one. *)
  Ltac operands :=
    repeat match goal with
    | E : performs _ (Saturated _ _) _ |- _ => invert E
    | E : Forall2 _ (_ :: _) _ |- _ => invert E
    | E : Forall2 _ [] _ |- _ => invert E
    | E : denotes _ (Literal _) _ |- _ => invert E
    | E : denotes _ (number _) _ |- _ => invert E
    end.

  Theorem beta_local g goals : beta_rule g goals -> local g goals.
  Proof.
    destruct 1 as [d Γ [f v] body e E u entered | d Γ [f v] body e E u a entered abstraction found];
      constructor; intros P z b _ does; inversion does as [? ? x y callee given| |]; subst;
      intros inside%within_called;
      destruct (enters_called _ _ _ _ _ _ _ entered callee given) as (e' & calls & ?);
      rewrite calls in inside; [now exists e'|].
    exists (close body e'). split; [|now destruct body]. invert entered. eauto using closure_made.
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
    - generalize (law_fold_given _ _ b cs builtins_lawful equations_true passes).
      unfold run_builtin, result.
      rewrite passes, all_constant.
      replace (builtin_eqb b trace) with false by now destruct b.
      destruct (fold_given assumed b cs); trivial; now intros ->.
  Qed.

  Lemma literals P b cs x : performs P (Saturated b (map Literal cs)) x -> x
    = run_builtin b (map Con cs).
  Proof.
    inversion 1 as [|? ? xs all|]; subst. f_equal. clear -all. revert xs all.
    induction cs; cbn; intros; operands; f_equal; auto.
  Qed.

  Theorem fold_local g goals : fold_rule g goals -> local g goals.
  Proof.
    destruct 1 as [d Γ b cs c E u folds | d Γ b cs E u folds]; constructor;
      intros P x a _ ->%literals; generalize (folded_run b cs); rewrite folds; intros ->;
      [cbn; eauto | apply within_fail].
  Qed.

  (** * Select *)

  Lemma shape_fits P d Γ v s x : shaped P Γ -> has_shape d Γ v s -> denotes P v x -> fits P x s.
  Proof.
    intros facts [c | a ? ? E | a ? ? []%untyped | f ? ? E | a ? ? ? E | a σ ? ? E] instance.
    - invert instance. destruct c as [| | | | |[]|? []| | | | | |]; cbn; eauto 7.
    - now apply (tagged_denotes _ _ _ _ _ E).
    - apply (closure_opened _ _ _ _ _ E) in instance as (? & ? & _). now destruct x.
    - now apply (partial_denotes _ _ _ _ _ _ E) in instance as (? & -> & _).
    - invert instance. eauto.
  Qed.

  Lemma choice_fits P v s arms c :
    fits P v s -> choice_of s arms = Some c -> fits P v (IsCased arms c).
  Proof.
    destruct s as [|[]| | | | | | | | |]; cbn [choice_of]; try discriminate.
    11: destruct (Nat.eqb_spec arms0 arms) as [->|]; now intros ? [= <-].
    10: destruct v as [[| | | | | |? []| | | | | |]| | | |]; try discriminate; now intros _ [= <-].
    all: intros fit; cbn [fits] in fit; decompose [ex and] fit; subst.
    1, 5: intros [= <-]; destruct (_ && _) eqn:E; cbn [fits branch_of]; rewrite E; eauto.
    all: destruct arms as [|[|[|]]]; intros [= <-]; cbn; eauto 6.
  Qed.

  Lemma within_fields P E a fields xs : Forall2 (denotes P) fields xs -> forall x,
    within P E (apply_to x xs) a -> within P (map Field fields ++ E) x a.
  Proof.
    induction 1 as [|? ? ? ? ? _ IH]; intros z inside; [assumption|].
    eapply within_push; [apply IH, inside | now constructor].
  Qed.

  Lemma within_unknown P E a xs x :
    within P E (apply_to x xs) a -> within P (UnknownFields :: E) x a.
  Proof.
    intros (ks & ? & steps). exists (map (fun v f => Invoke f (Some v)) xs ++ ks).
    split; [now constructor|]. rewrite plug_app. revert x steps.
    induction xs as [|v xs IH]; intros; [assumption | now apply IH].
  Qed.

  Lemma excluded P v s b position needed :
    fits P v s -> inspection b = Some (position, needed) -> excludes s needed = true ->
    forall c, v = Con c -> head_type c <> needed.
  Proof.
    intros fit inspects excluded c -> <-.
    destruct s; cbn [fits] in fit; try discriminate;
      try (decompose [ex and] fit; match goal with E : Con c = _ |- _ => invert E end;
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

  Lemma Forall2_nth_error {A B} (R : A -> B -> Prop) xs ys : Forall2 R xs ys ->
    forall n x, nth_error xs n = Some x -> exists y, nth_error ys n = Some y /\ R x y.
  Proof. induction 1; intros [] ? [=]; subst; cbn; eauto. Qed.

  Lemma case_meaning P E v known arms e s next x a :
    (forall y, denotes P v y -> fits P y s) -> selects E (Match v known arms e) s next ->
    performs P (Match v known arms e) x -> within P E x a -> means P next a.
  Proof.
    intros fit selected does. inversion does as [| |? ? ? ? y e' instance bound]; subst.
    intros inside%within_given. unfold choose in inside. rewrite map_length in inside.
    invert selected;
      match goal with C : choice_of _ _ = _ |- _ =>
        apply (choice_fits _ _ _ _ _ (fit _ instance)) in C; rename C into chosen end;
      [rewrite chosen in inside; exact (within_fail _ _ _ inside) | ..];
      match goal with N : nth_error _ _ = _ |- _ => rename N into found end;
      exists e'; (split; [eapply pointwise_fewer; [exact bound | eapply member_free, found]|]);
      [destruct chosen as (xs & chosen & ?) | destruct chosen as (z & xs & chosen & ?)];
      rewrite chosen, (nth_error_nth _ _ _ (map_nth_error _ _ _ found)) in inside.
    - eauto using within_fields.
    - eapply within_push; [eapply within_unknown, inside | now constructor].
  Qed.

  Lemma selects_meaning P E o v s next x a :
    inspected o = Some v -> (forall y, denotes P v y -> fits P y s) -> selects E o s next ->
    performs P o x -> within P E x a -> means P next a.
  Proof.
    intros inspects fit selected. pose proof selected as again.
    destruct selected as [| | | | | | | | ? vs ? ? five found | | | | | | | | | | | |
                         | b arguments ? ? ? needs excluding].
    1-3: injection inspects as ->; now apply (case_meaning _ _ _ _ _ _ _ _ _ _ fit again).
    all: clear again; intros does.
    19: { cbn in inspects. rewrite needs in inspects. inversion does as [|? ? xs all|]; subst.
          destruct (Forall2_nth_error _ _ _ all _ _ inspects) as (y & found & instance%fit).
          rewrite (wrong_type_fails _ _ _ _ _ needs found
            (excluded _ _ _ _ _ _ instance needs excluding)).
          apply within_fail. }
    6: destruct vs as [|? [|? [|? [|? [|? []]]]]]; try discriminate.
    all: injection inspects as ->; operands;
      match goal with D : denotes _ _ _ |- _ => pose proof (fit _ D) as shape end;
      cbn [fits] in shape; decompose [ex and] shape; subst; cbn [means]; rewrite ?drop_run; eauto.
    1: match goal with E : shape_of_constant (Data ?d) = _ |- _ => destruct d;
      injection E as <- end;
         injection found as <-; eauto.
    1-8: match goal with |- context [run_builtin ?b [Con ?c]] => generalize (folded_run b [c]) end;
      cbn; intros ->; eauto using within_fail.
    - rewrite skipn_nil. eauto.
    - replace (Z.to_nat n) with 0 by lia. eauto.
    - replace (Z.to_nat n) with (S (Z.to_nat (n - 1))) by lia. cbn [skipn]. rewrite <- drop_run.
      unfold number. eauto 6.
  Qed.

  Theorem select_local g goals : select_rule g goals -> local g goals.
  Proof. destruct 1. constructor. eauto using selects_meaning, shape_fits. Qed.

  (** * Rewrite and DropTrace *)

  Lemma commuted_run b x y : commutes b = true -> run_builtin b [x; y] = run_builtin b [y; x].
  Proof.
    intros commuting. unfold run_builtin, result.
    replace (builtin_eqb b trace) with false by now destruct b.
    replace (passes_through b) with false by now destruct b.
    cbn. destruct (as_constant x), (as_constant y); trivial.
    now rewrite (law_commute _ builtins_lawful).
  Qed.

  Lemma negated_run x n : is_word n = true ->
    run_builtin subtractInteger [x; Con (Integer n)]
      = run_builtin addInteger [x; Con (Integer (- n))].
  Proof.
    intros word. unfold run_builtin, result. cbn. destruct (as_constant x); trivial.
    now rewrite (law_negate _ builtins_lawful).
  Qed.

  Theorem rewrite_local g goals : rewrite_rule g goals -> local g goals.
  Proof.
    destruct 1 as [d Γ b v w E u commuting | d Γ v n E u word | d ? ? ? ? ? ? ? []%untyped
      | d ? ? ? ? ? ? ? []%untyped]; constructor; intros P x a _ does; operands;
      [rewrite commuted_run | rewrite negated_run]; trivial; cbn [means]; unfold number; eauto 6.
  Qed.

  Theorem drop_trace_local g goals : drop_trace_rule g goals -> local g goals.
  Proof.
    destruct 1 as [d Γ message v E u unseen%outcome_only [text|[]%untyped]%orb_prop]. constructor.
    intros P x a _ does inside. destruct message as [|[]| |]; try discriminate. operands.
    eexists. split; [eassumption|]. apply (within_steps _ _ _ _ _ inside), shortens_unseen, unseen.
  Qed.
End OneSided.
