(** How a group falls into parts depends only on the members' names and source. *)

From Assay Require Export Erasure.

Section Lists.
  Context {A B : Type} (R : A -> B -> Prop).

  Lemma Forall2_filter p q xs ys :
    Forall2 R xs ys -> (forall x y, R x y -> p x = q y) -> Forall2 R (filter p xs) (filter q ys).
  Proof.
    intros all same. induction all as [|x y ? ? E]; cbn; [|rewrite (same _ _ E); destruct (q y)];
      auto.
  Qed.

  Lemma Forall2_images {C} (f : A -> C) g xs ys :
    Forall2 R xs ys -> (forall x y, R x y -> f x = g y) -> map f xs = map g ys.
  Proof. induction 1; intros; cbn; f_equal; auto. Qed.

  Lemma Forall2_forallb p q xs ys :
    Forall2 R xs ys -> (forall x y, R x y -> p x = q y) -> forallb p xs = forallb q ys.
  Proof. induction 1; intros; cbn; f_equal; auto. Qed.

  Lemma Forall2_existsb p q xs ys :
    Forall2 R xs ys -> (forall x y, R x y -> p x = q y) -> existsb p xs = existsb q ys.
  Proof. induction 1; intros; cbn; f_equal; auto. Qed.

  Lemma Forall2_rev xs ys : Forall2 R xs ys -> Forall2 R (rev xs) (rev ys).
  Proof. induction 1; cbn; auto using Forall2_app. Qed.

  Lemma Forall2_flat_map {C D} (S : C -> D -> Prop) f g xs ys :
    Forall2 R xs ys -> (forall x y, R x y -> Forall2 S (f x) (g y)) ->
    Forall2 S (flat_map f xs) (flat_map g ys).
  Proof. induction 1; cbn; auto using Forall2_app. Qed.

  Lemma Forall2_fold {C D} (S : C -> D -> Prop) f g xs ys : Forall2 R xs ys ->
    (forall a b x y, S a b -> R x y -> S (f a x) (g b y)) ->
    forall a b, S a b -> S (fold_left f xs a) (fold_left g ys b).
  Proof. induction 1; cbn; auto. Qed.

  Inductive same_part : component A -> component B -> Prop :=
  | same_alone x y : R x y -> same_part (Alone x) (Alone y)
  | same_cycle xs ys : Forall2 R xs ys -> same_part (Cycle xs) (Cycle ys).

  Lemma same_members c d : same_part c d -> Forall2 R (members_of c) (members_of d).
  Proof. intros []; cbn; auto. Qed.
End Lists.

Section Components.
  Context {A B : Type} (R : A -> B -> Prop) (name_of : A -> positive) (name_of' : B -> positive)
    (mentions : A -> Names.t) (mentions' : B -> Names.t) (xs : list A) (ys : list B).
  Hypothesis same_name : forall x y, R x y -> name_of x = name_of' y.
  Hypothesis same_mentions : forall x y, R x y -> mentions x = mentions' y.
  Hypothesis same_group : Forall2 R xs ys.

  Inductive same_walk : walk -> walk -> Prop :=
  | SameWalk opened done cs ds :
    Forall2 (same_part R) cs ds -> same_walk (Walk opened done cs) (Walk opened done ds).

  Lemma same_among names : Forall2 R (among name_of xs names) (among name_of' ys names).
  Proof. apply Forall2_filter; [assumption|]. now intros x y ->%same_name. Qed.

  Lemma same_visit fuel : forall x y w w', R x y -> same_walk w w' ->
    let (r, later) := visit name_of mentions xs fuel x w in
    let (r', later') := visit name_of' mentions' ys fuel y w' in r = r' /\ same_walk later later'.
  Proof.
    induction fuel as [|fuel IH]; intros x y w w' related [opened done cs ds all];
      cbn [visit open finished found];
        rewrite (same_name _ _ related), ?(same_mentions _ _ related);
      destruct (find _ opened) as [[]|]; auto using same_walk.
    destruct (Names.mem _ done); [auto using same_walk|].
    set (p := fold_left _ (among name_of _ _) _). set (q := fold_left _ (among name_of' _ _) _).
    assert (inner : fst p = fst q /\ same_walk (snd p) (snd q)).
    { apply (Forall2_fold R (fun p q => fst p = fst q /\ same_walk (snd p) (snd q)));
        [apply same_among | | cbn; auto using same_walk].
      intros [r u] [r' u'] a b [E walks] members. cbn in E, walks.
      generalize (IH _ _ _ _ members walks).
      destruct (visit _ _ xs _ _ _), (visit _ _ ys _ _ _). intros [-> ?]. now subst. }
    destruct p as [r u], q as [r' u']. cbn in inner. destruct inner as [<- []].
    cbn [open finished found].
    destruct r; [destruct (_ <? _)%N|]; auto 6 using same_walk, same_alone, same_cycle, same_among.
  Qed.

  Lemma same_components :
    Forall2 (same_part R) (components name_of mentions xs) (components name_of' mentions' ys).
  Proof.
    unfold components. apply Forall2_rev. rewrite (Forall2_length same_group).
    set (p := fold_left _ xs _). set (q := fold_left _ ys _).
    enough (same_walk p q) as [] by assumption.
    apply (Forall2_fold R same_walk); [assumption | | now constructor].
    intros w w' x y walks related.
    generalize (same_visit (length ys) _ _ _ _ related walks).
    destruct (visit _ _ xs _ _ _), (visit _ _ ys _ _ _). tauto.
  Qed.
End Components.

Section CompilerOrder.
  Context {A B : Type} (R : A -> B -> Prop) (name_of : A -> positive) (name_of' : B -> positive)
    (mentions : A -> Names.t) (mentions' : B -> Names.t) (xs : list A) (ys : list B).
  Hypothesis same_name : forall x y, R x y -> name_of x = name_of' y.
  Hypothesis same_mentions : forall x y, R x y -> mentions x = mentions' y.
  Hypothesis same_group : Forall2 R xs ys.

  Lemma same_first c d : same_part R c d -> first_name name_of c = first_name name_of' d.
  Proof. intros all%same_members. unfold first_name. f_equal. now apply (Forall2_images R). Qed.

  Lemma same_ranking cs ds : Forall2 (same_part R) cs ds ->
    Forall2 (same_part R) (fold_right before_no_larger [] cs) (fold_right before_no_larger [] ds).
  Proof.
    induction 1 as [|c d ? ? first _ IH]; cbn [fold_right]; [constructor|].
    induction IH as [|? ? ? ? next]; cbn [before_no_larger]; [auto|].
    rewrite (Forall2_length (same_members _ _ _ first)), (Forall2_length (same_members _ _ _ next)).
    destruct (_ <? _); auto.
  Qed.

  Lemma same_order : Forall2 (same_part R)
    (larger_and_later_first name_of mentions xs) (larger_and_later_first name_of' mentions' ys).
  Proof.
    pose proof (same_components R _ _ _ _ _ _ same_name same_mentions same_group) as parts.
    apply (Forall2_flat_map (same_part (same_part R))); [|apply same_members].
    apply same_components; [exact same_first | |].
    - intros c d all%same_members. cbv zeta.
      rewrite (Forall2_images R _ mentions' _ _ all same_mentions).
      f_equal. apply (Forall2_images (same_part R)); [|exact same_first].
      apply Forall2_filter; [assumption|]. intros ? ? members%same_members.
      apply (Forall2_existsb R); [assumption|]. now intros ? ? ->%same_name.
    - apply same_ranking, (Forall2_flat_map R); [now apply Forall2_rev|]. intros x y ->%same_name.
      apply Forall2_filter; [assumption|]. now intros c d ->%same_first.
  Qed.
End CompilerOrder.

(** The same member, with another right side. *)
Definition with_code (code : Pir.term -> erased) (m : member) : member :=
  Member (member_name m) (is_strict m) (member_type m) (source m) (code (source m)).

Theorem same_parts code (good : member -> Prop) l ms ms' :
  let R m m' := m' = with_code code m /\ good m in
  Forall2 R ms ms' -> Forall2 (same_part R) (parts_of l ms) (parts_of l ms').
Proof.
  intros R all. unfold parts_of. cbv zeta.
  pose (name_of m := unique (member_name m)). pose (mentions m := free_names (source m)).
  assert (names : forall m m', R m m' -> name_of m = name_of m') by now intros m m' [-> _].
  assert (mentioned : forall m m', R m m' -> mentions m = mentions m') by now intros m m' [-> _].
  assert (running : Forall2 R (filter runs_on_entry ms) (filter runs_on_entry ms'))
    by (apply Forall2_filter; [assumption | now intros m m' [-> _]]).
  fold name_of mentions. rewrite (Forall2_images R name_of name_of _ _ running names).
  erewrite (Forall2_forallb R _ _ _ _ running)
    by (intros m m' [-> _]; now instantiate (1 := fun m =>
    negb (is_function m) && starts_with _ (source m))).
  destruct (same_components R _ _ _ _ _ _ names mentioned all) as [|? ? ? ? ? []]; auto.
  destruct (forallb _ _), l; auto using same_order, same_cycle.
Qed.
