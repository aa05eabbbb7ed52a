(** A simulation speaks of arguments by their sorts. This checks that those hold every call of a
    domain, so that the sorts need not be read or trusted. *)

From Assay Require Import Acceptance.
From Assay Require Export Levels.

Fixpoint sort_of_shape (s : shape) : sort :=
  let each := fold_right (fun s => form HCons (sort_of_shape s)) (headed (HNil OfData)) in
  match s with
  | Anything => AnyData
  | AnyInteger => filled HI
  | AnyBytes => filled HB
  | AnyList item => form HList (Many OfData (sort_of_shape item)) Any
  | AnyMap key value =>
      form HMap (Many OfEntries (form HPair (sort_of_shape key) (sort_of_shape value))) Any
  | Sequence items => form HList (each items) Any
  | Constructor tag fields =>
      form HConstr (form HPair (if is_word tag then Exactly tag else integer) (each fields)) Any
  | OneOf choices => any_of (map sort_of_shape choices)
  | Defined position => Named position
  end.

Section Covering.
  Context {named : Definitions}.

  Fixpoint all_within (shapes : list shape) (sorts : list sort) : bool :=
    match shapes, sorts with
    | [], [] => true
    | s :: shapes, t :: sorts => is_within (sort_of_shape s) t &&& all_within shapes sorts
    | _, _ => false
    end.

  Lemma table_within table d : forall sorts position, all_within table sorts = true ->
    has (sort_of_shape (nth position table Anything)) (Data d) ->
    has (nth position sorts AnyData) (Data d).
  Proof.
    induction table as [|s table IH]; intros [|t sorts] [|position]; try discriminate; trivial;
      intros [? ?]%andb_prop; cbn [nth]; eauto using is_within_sound.
  Qed.

  Lemma has_each shapes : forall all, length shapes = length all ->
    (forall s d, In (s, d) (combine shapes all) -> has (sort_of_shape s) (Data d)) ->
    has (fold_right (fun s => form HCons (sort_of_shape s)) (headed (HNil OfData)) shapes)
      (data_list all).
  Proof.
    induction shapes as [|s shapes IH]; intros [|d all] [=] each; [now eapply has_headed|].
    cbn in each. eapply has_formed; [reflexivity | | apply IH]; auto.
  Qed.

  Lemma shape_has_sort table s d : all_within table definitions = true ->
    has_shape table s d -> has (sort_of_shape s) (Data d).
  Proof.
    intros defined. induction 1; cbn [sort_of_shape];
      try (eapply has_formed; [reflexivity | | apply has_any]).
    - constructor.
    - now eapply has_filled.
    - now eapply has_filled.
    - constructor; [reflexivity|]. intros ? (? & <- & ?)%in_map_iff. auto.
    - constructor; [reflexivity|]. intros ? ([] & <- & ?)%in_map_iff.
      eapply has_formed; [reflexivity | |]; eauto.
    - now apply has_each.
    - eapply has_formed; [reflexivity | | now apply has_each].
      destruct (is_word tag); [constructor | apply has_integer].
    - apply has_any_of. eauto using in_map.
    - constructor. eauto using table_within.
  Qed.

  Lemma arguments_have_sorts table shapes all : all_within table definitions = true ->
    Forall2 (has_shape table) shapes all ->
    forall sorts, all_within shapes sorts = true -> Forall2 has sorts (map Data all).
  Proof.
    intros defined. induction 1; intros [|t sorts]; try discriminate; [constructor|].
    intros [? ?]%andb_prop. constructor; eauto using is_within_sound, shape_has_sort.
  Qed.

  Definition acceptance_in (l : language) : acceptance :=
    match l with PlutusV3 => ReturnsUnit | _ => Returns end.

  Definition covers (accepting : acceptance) (kinds : list (list sort)) (calls : domain) : bool :=
    let l := ledger_language calls in
    match accepting, acceptance_in l with
    | ReturnsUnit, ReturnsUnit | Returns, Returns =>
        all_within (defined_shapes calls) definitions &&&
        forallb (fun h => existsb (all_within (parameter_shapes calls ++ argument_shapes l h)) kinds)
          (handlers calls)
    | _, _ => false
    end.

  Variable call : denotation.
  Local Notation outcome := (world_of call Outcome).
  Local Hint Extern 0 World => exact outcome : typeclass_instances.

  Lemma run_applied arguments : forall t,
    eval unbound (applied_to t arguments) ≽ apply_to (eval unbound t) (map Con (map Data arguments)).
  Proof.
    induction arguments as [|d rest IH]; intros t; [reflexivity|].
    etransitivity; [apply IH|]. apply (apply_to_steps (map Con (map Data rest))), then_steps;
      [reflexivity | intros f; apply give_then].
  Qed.

  Lemma same_acceptance l t arguments :
    accepts call l t arguments <-> Acceptance.accepts (acceptance_in l) t (map Data arguments).
  Proof.
    rewrite accepts_by_outcome. setoid_rewrite (shows_returns (world := outcome) eq_refl). split.
    - intros (? & (_ & v & [n gave] & [= ->]) & unit). exists v.
      split; [exists n; exact (gives_steps _ _ _ _ (run_applied _ _) gave)|].
      destruct l; try discriminate. specialize (unit eq_refl). destruct v; cbn in unit; congruence.
    - intros (v & returned%(returns_steps _ _ _ (run_applied _ _)) & unit). exists (as_constant v).
      split; [eauto | intros ->; now rewrite unit].
  Qed.

  Theorem covers_sound accepting kinds calls s t : covers accepting kinds calls = true ->
    alike_in (Ledger accepting kinds) s t -> equivalent_at call (OnChain calls) [] s t.
  Proof.
    unfold covers. intros covered alike arguments (h & listed & shaped). rewrite !same_acceptance.
    destruct accepting, (acceptance_in _); try discriminate;
      apply andb_prop in covered as [defined each];
      apply (proj1 (forallb_forall _ _) each), existsb_exists in listed as (sorts & ? & ?);
      apply (alike sorts); eauto using arguments_have_sorts.
  Qed.
End Covering.
