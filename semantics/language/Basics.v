(** Lists, options and boolean equalities. Nothing here is about Plutus. *)

From Coq Require Export Bool List Lia NArith ZArith.
Export ListNotations.

Set Implicit Arguments.

Notation "'do' x <- a ; b" := (match a with Some x => b | None => None end)
  (at level 200, x pattern at level 99, a at level 100, b at level 200).

Definition is_some A (option : option A) : bool := if option then true else false.
Definition is_empty A (items : list A) : bool := if items then true else false.

Definition listed A (option : option A) : list A :=
  match option with Some item => [item] | None => [] end.

Section Lists.
  Context {A B : Type}.

  Definition map_option (f : A -> option B) : list A -> option (list B) :=
    fix each items :=
      match items with
      | [] => Some []
      | item :: rest => do first <- f item; do others <- each rest; Some (first :: others)
      end.

  Lemma map_option_spec f items results :
    map_option f items = Some results -> map f items = map Some results.
  Proof.
    revert results. induction items as [|item rest IH]; cbn; intros results E.
    - now injection E as <-.
    - destruct (f item), (map_option f rest); try discriminate.
      injection E as <-. cbn. f_equal. auto.
  Qed.

  Definition list_eqb (eqb : A -> A -> bool) : list A -> list A -> bool :=
    fix each xs ys :=
      match xs, ys with
      | [], [] => true
      | x :: xs, y :: ys => if eqb x y then each xs ys else false
      | _, _ => false
      end.

  (** Transparent, so that a nested fixpoint may recurse through it. *)
  Lemma list_eqb_sound eqb (sound : forall x y, eqb x y = true -> x = y) :
    forall xs ys, list_eqb eqb xs ys = true -> xs = ys.
  Proof.
    fix each 1. intros [|x xs] [|y ys]; cbn; try discriminate; [reflexivity|].
    destruct (eqb x y) eqn:E; [|discriminate]. intros rest.
    exact (f_equal2 cons (sound x y E) (each xs ys rest)).
  Defined.

  Definition pair_eqb (first : A -> A -> bool) (second : B -> B -> bool) (p q : A * B) : bool :=
    match p, q with (a, b), (c, d) => first a c && second b d end.

  Lemma pair_eqb_sound first second
    (first_sound : forall x y, first x y = true -> x = y)
    (second_sound : forall x y, second x y = true -> x = y) :
    forall p q, pair_eqb first second p q = true -> p = q.
  Proof.
    intros [a b] [c d] [E F]%andb_prop.
    exact (f_equal2 pair (first_sound a c E) (second_sound b d F)).
  Defined.

  (** The last [count] items, and those before them. *)
  Definition split_last (count : N) (items : list A) : list A * list A :=
    let excess := N.to_nat (N.of_nat (length items) - count) in
    (firstn excess items, skipn excess items).

  Lemma split_last_spec count items front back :
    split_last count items = (front, back) -> items = front ++ back.
  Proof. intros [= <- <-]. symmetry. apply firstn_skipn. Qed.

  Lemma Forall2_length (R : A -> B -> Prop) xs ys : Forall2 R xs ys -> length xs = length ys.
  Proof. induction 1; cbn; congruence. Qed.

  Lemma Forall2_nth (R : A -> B -> Prop) xs ys x y n :
    Forall2 R xs ys -> R x y -> R (nth n xs x) (nth n ys y).
  Proof. intros all. revert n. induction all; intros []; cbn; auto. Qed.
End Lists.

Arguments list_eqb : simpl never.
Arguments pair_eqb : simpl never.

Definition Zeqb_eq x y := proj1 (Z.eqb_eq x y).
Definition Nateqb_eq x y := proj1 (Nat.eqb_eq x y).

(** Turns every boolean equality that holds into an equation. *)
Create HintDb equality.
#[export] Hint Resolve list_eqb_sound pair_eqb_sound : equality.
#[export] Hint Resolve Neqb_ok Peqb_true_eq eqb_prop : equality.
#[export] Hint Resolve Zeqb_eq Nateqb_eq : equality.

Ltac equations :=
  repeat match goal with
  | E : _ && _ = true |- _ => apply andb_prop in E as [? ?]
  | E : _ ?x ?y = true |- _ => assert (x = y) by (eauto 5 with equality nocore); clear E
  end.
