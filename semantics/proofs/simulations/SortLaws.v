(** Every operation on sorts errs on the side of knowing less. *)

From Assay Require Export Sorts.

(** Takes apart each boolean test and option that a hypothesis depends on. *)
Ltac cases :=
  repeat match goal with
  | E : Some _ = Some _ |- _ => injection E; clear E; intros; subst
  | E : None = Some _ |- _ => discriminate E
  | E : false = true |- _ => discriminate E
  | E : match ?x with _ => _ end = Some _ |- _ => first [is_var x; destruct x | destruct x eqn:?]
  | E : (if ?x then _ else _) = true |- _ => destruct x eqn:?
  end.

Lemma items_eq a b : items_beq a b = true -> a = b.
Proof. now destruct a, b. Qed.

Lemma head_eq a b : head_beq a b = true -> a = b.
Proof. destruct a, b; try easy. cbn. now intros ->%items_eq. Qed.

Lemma head_refl h : head_beq h h = true.
Proof. now destruct h as [| | | | |[]| | | | | | |]. Qed.

#[export] Hint Resolve items_eq head_eq : equality.

Lemma sort_eq a : forall b, sort_eqb a b = true -> a = b.
Proof. induction a; intros [] E; try discriminate; cbn in E; cases; equations; congruence. Qed.

Lemma is_among_spec z all : is_among z all = true <-> In z all.
Proof.
  unfold is_among. rewrite existsb_exists. split; [now intros (? & ? & ->%Z.eqb_eq)|].
  eauto using Z.eqb_refl.
Qed.

Definition part_of (h : head) (second : bool) (c : constant) : option constant :=
  do (g, x, y) <- view c; if head_beq g h then Some (if second then y else x) else None.

Lemma part_of_view h second c x y :
  view c = Some (h, x, y) -> part_of h second c = Some (if second then y else x).
Proof. unfold part_of. intros ->. now rewrite head_refl. Qed.

Lemma view_data c h x y : view c = Some (h, x, y) -> is_data h = true -> exists d, c = Data d.
Proof. destruct c; cbn; intros E; eauto; cases; try easy. now destruct b. Qed.

#[export] Hint Constructors has : sorts.

(** Inverts what is known of constants whose sort is plain to see. *)
Ltac members :=
  repeat match goal with
  | H : has Any _ |- _ => clear H
  | H : has ?s _ |- _ =>
      let t := eval hnf in s in
      lazymatch t with
      | Never => idtac | AnyData => idtac | Integers _ => idtac | Exactly _ => idtac
      | Or _ _ => idtac | Form _ _ _ => idtac
      end; change s with t in H; inversion H; subst; clear H
  end.

(** Finds the constant from its view. *)
Ltac viewed :=
  repeat match goal with
  | E : view ?c = Some _ |- _ =>
      is_var c; destruct c as [| | | |[]|[]|? []| | | | | |]; try discriminate E;
      injection E; clear E; intros; subst
  end.

Section Laws.
  Context {named : Definitions}.
  Hint Constructors has : core.

  Lemma has_integer z : has integer (Integer z).
  Proof. now constructor. Qed.

  Lemma has_headed h c x y : view c = Some (h, x, y) -> has (headed h) c.
  Proof. unfold headed. eauto. Qed.

  Lemma has_boolean b : has boolean (Truth b).
  Proof. destruct b; [apply has_left | apply has_right]; now eapply has_headed. Qed.

  Lemma has_any_of sorts c : has (any_of sorts) c <-> exists s, In s sorts /\ has s c.
  Proof.
    induction sorts as [|s [|t rest] IH]; [split; [inversion 1 | now intros (? & [] & _)] | ..].
    - cbn. split; [eauto | now intros (? & [->|[]] & ?)].
    - change (any_of _) with (Or s (any_of (t :: rest))) at 1. split.
      + intros either. assert (has s c \/ has (any_of (t :: rest)) c) as [|(u & ? & ?)%IH]
          by (inversion either; auto); eauto using in_eq, in_cons.
      + intros (u & [->|] & ?); [auto | apply has_right, IH; eauto].
  Qed.

  Lemma has_empty_list c : has empty_list c <-> exists type, c = Items type [].
  Proof.
    split; [intros; members; viewed; eauto|]. intros [type ->]. apply has_any_of.
    exists (headed (HNil (items_of_type type))).
    split; [destruct (items_of_type type); cbn; auto | now eapply has_headed].
  Qed.

  Lemma has_contents c h x y : view c = Some (h, x, y) -> has (contents h) x.
  Proof.
    assert (forall all, has (Many OfData AnyData) (data_list all))
      by (constructor; [reflexivity | now intros ? (? & <- & _)%in_map_iff]).
    intros. viewed; cbn; auto using has_integer.
    - eapply has_form; [reflexivity | auto using has_integer ..].
    - constructor; [reflexivity|]. intros ? ([] & <- & _)%in_map_iff. now eapply has_form.
    - now eapply has_headed.
  Qed.

  Lemma has_filled c h x y : view c = Some (h, x, y) -> has (filled h) c.
  Proof. unfold filled. eauto using has_contents. Qed.

  Lemma has_formed h a b c x y : view c = Some (h, x, y) -> has a x -> has b y ->
    has (form h a b) c.
  Proof.
    assert (full : forall s c, has s c -> is_never s = false) by now intros ? ? [].
    intros. unfold form. erewrite !full by eassumption. eauto.
  Qed.

  Lemma has_unfolded s u c : unfolded s = Some u -> has s c -> has u c.
  Proof.
    intros E own. destruct own; try discriminate; injection E as <-; trivial.
    - apply (has_any_of data_forms). destruct (view (Data d)) as [[[h x] y]|] eqn:V;
        [|now destruct d].
      exists (filled h). split; [|eauto using has_filled].
      destruct d; injection V as <- _ _; cbn; auto 6.
    - subst. destruct all; [now eapply has_left, has_headed|].
      eapply has_right, has_form; [reflexivity | auto using in_eq, in_cons ..].
  Qed.

  Lemma has_folded a s u c :
    unfolded s = Some u -> may_fold a s = true -> has a c -> has u c -> has s c.
  Proof.
    destruct s; intros [= <-] folds own inside.
    - clear own. members; viewed; auto.
    - clear own. members; viewed; [now constructor|].
      match goal with H : has (Many _ _) _ |- _ => inversion H; subst end.
      constructor; [reflexivity | intros ? [<-|]; auto].
    - destruct own; try discriminate. destruct (view_data _ _ _ _ H folds) as [d ->]. auto.
    - auto.
  Qed.

  Definition is_inclusion (test : sort -> sort -> bool) : Prop :=
    forall a b c, test a b = true -> has a c -> has b c.

  Lemma compare_unfolded_sound test : is_inclusion test -> is_inclusion (compare_unfolded test).
  Proof.
    intros sound a b c. unfold compare_unfolded.
    destruct (unfolded a) eqn:?, (unfolded b) eqn:?; intros; cases;
      eauto using has_unfolded, has_folded.
  Qed.

  Lemma compare_sound test : is_inclusion test -> is_inclusion (compare test).
  Proof.
    intros sound a b c E own. pose proof (compare_unfolded_sound _ sound a b c) as rest.
    assert (forall x y, test a x ||| test a y
      ||| match unfolded a with Some u => test u (Or x y) | None => false end = true ->
        has (Or x y) c)
      as right_or.
    { intros x y. destruct (test a x) eqn:?, (test a y) eqn:?, (unfolded a) eqn:?;
        eauto using has_unfolded; discriminate. }
    destruct a; [| | | | |cbn in E; cases; inversion own; eauto| | | | |];
      destruct b; try exact (rest E own); try exact (right_or _ _ E); clear rest right_or;
      cbn in E; inversion own; subst; cases; equations; subst; eauto.
    - constructor. rewrite forallb_forall in E. now intros ?%E%is_among_spec.
    - constructor. intros F%is_among_spec. now rewrite F in E.
    - edestruct view_data as [d ->]; eauto.
  Qed.

  Lemma within_sound depth : is_inclusion (within depth).
  Proof.
    induction depth as [|depth IH]; intros a b c; cbn [within];
      (destruct (sort_eqb a b) eqn:E; [now apply sort_eq in E as ->|]);
      (destruct (is_never a) eqn:?; [destruct a; try discriminate; inversion 2|]);
      (destruct (is_any b) eqn:?; [destruct b; try discriminate; constructor|]);
        [discriminate | now apply compare_sound].
  Qed.

  Lemma is_within_sound a b c : is_within a b = true -> has a c -> has b c.
  Proof. apply within_sound. Qed.

  Lemma has_union a b c : has a c \/ has b c -> has (union a b) c.
  Proof.
    unfold union. destruct (is_within a b) eqn:?, (is_within b a) eqn:?;
      intros []; eauto using is_within_sound.
  Qed.

  Definition is_meet (f : sort -> sort -> sort) : Prop :=
    forall a b c, has a c -> has b c -> has (f a b) c.

  Lemma intersect_sound f : is_meet f -> is_meet (intersect f).
  Proof.
    intros sound a b c first second.
    assert (rest : has (meet_unfolded f a b) c).
    { unfold meet_unfolded. destruct (unfolded a) eqn:?, (unfolded b) eqn:?;
        eauto using has_unfolded. }
    assert (right_or : forall x y, has (Or x y) c -> has (union (f a x) (f a y)) c)
      by (inversion 1; auto using has_union).
    destruct a; [| | | | |inversion first; cbn; auto using has_union| | | | |];
      destruct b; try exact rest; try exact (right_or _ _ second); clear rest right_or; cbn;
      inversion first; inversion second; subst; try discriminate;
      repeat match goal with E : Integer _ = Integer _ |- _ => injection E as E; subst end;
      try (destruct (is_among _ _) eqn:F; [now apply is_among_spec in F | assumption]).
    - constructor. rewrite in_app_iff. tauto.
    - now rewrite Z.eqb_refl.
    - match goal with E : view c = _, F : view c = _ |- _ => rewrite E in F; cases end.
      rewrite head_refl. eauto using has_formed.
  Qed.

  Lemma has_meet a b c : has a c -> has b c -> has (meet a b) c.
  Proof.
    unfold meet. revert a b c. induction sort_depth as [|depth IH]; intros; cbn [meet_within];
      trivial.
    destruct (is_within a b), (is_within b a); trivial. now apply intersect_sound.
  Qed.

  Lemma has_part h second s t c :
    part_sort h second s = Some t -> has s c -> exists x, part_of h second c = Some x /\ has t x.
  Proof.
    unfold part_sort. revert s t. induction sort_depth as [|depth IH]; [discriminate|].
    intros s t E own.
    assert (rest : (do u <- unfolded s; part_within depth h second u) = Some t ->
      exists x, part_of h second c = Some x /\ has t x) by (clear E; intros; cases;
        eauto using has_unfolded).
    destruct s; try exact (rest E); clear rest; cbn [part_within] in E; cases; inversion own; subst.
    1, 2: match goal with H : has ?s _, E : part_within _ _ _ ?s = _ |- _ =>
      destruct (IH _ _ E H) as (? & ? & ?) end; eauto using has_union.
    equations. subst. erewrite part_of_view by eassumption. destruct second; eauto.
  Qed.

  Lemma has_own_sort depth : forall c, has (sort_of_constant depth c) c.
  Proof.
    induction depth as [|depth IH]; intros c.
    - destruct c; cbn; auto. destruct (is_word z); auto using has_integer.
    - assert (has match view c with
        | Some (h, x, y) =>
            Form h (if is_binary h ||| is_data h then sort_of_constant depth x else Any)
              (if is_binary h then sort_of_constant depth y else Any)
        | None => Any end c).
      { destruct (view c) as [[[h x] y]|] eqn:?; trivial.
        destruct (is_binary h), (is_data h); eauto. }
      destruct c; trivial. cbn. destruct (is_word z); auto using has_integer.
  Qed.
End Laws.

#[global] Opaque is_within meet part_sort.
