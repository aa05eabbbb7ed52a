(** What simulations assume of the builtins can be had, even with no bounds on sizes. *)

From Assay Require Export AtomLaws.

(** What the older semantics variants do where the newer ones may meet a bound. *)
Definition without_bounds (b : builtin) (arguments : list constant) : option constant :=
  let order x y := compare_bytes (items_of x) (items_of y) in
  match arguments with
  | [Integer x; Integer y] =>
      match b with
      | addInteger => Some (Integer (x + y))
      | subtractInteger => Some (Integer (x - y))
      | multiplyInteger => Some (Integer (x * y))
      | lessThanInteger => Some (Truth (x <? y)%Z)
      | lessThanEqualsInteger => Some (Truth (x <=? y)%Z)
      | _ => None
      end
  | [ByteString x; ByteString y] =>
      match b with
      | appendByteString => Some (ByteString (Bytes (items_of x ++ items_of y)))
      | equalsByteString => Some (Truth match order x y with Eq => true | _ => false end)
      | lessThanByteString => Some (Truth match order x y with Lt => true | _ => false end)
      | lessThanEqualsByteString => Some (Truth match order x y with Gt => false | _ => true end)
      | _ => None
      end
  | _ => None
  end.

Definition boundless_world : World := {|
  denote b all := match fold_builtin b all with Gives c => Some c | Fails => None | Unsettled =>
    without_bounds b all end;
  observing := Outcome |}.

#[local] Arguments is_modest : simpl never.
#[local] Arguments is_short : simpl never.
#[local] Arguments is_word : simpl never.

Ltac bounds :=
  cbn; unfold provided;
  repeat match goal with |- context [is_modest ?z] =>
    destruct (is_modest z) | |- context [is_short ?b] => destruct (is_short b) end;
  cbn.

Theorem boundless_world_lawful : lawful boundless_world.
Proof.
  split; cbn [denote boundless_world].
  - intros b constants _. now destruct (fold_builtin b constants).
  - intros b x y. destruct b; try discriminate; intros _; destruct x, y; trivial; bounds;
      try now first [rewrite Z.add_comm | rewrite Z.mul_comm | rewrite Z.eqb_sym
                    | rewrite (eqb_symmetric _ bytes_eq) | rewrite (eqb_symmetric _ data_eq)].
    all: rewrite compare_bytes_opposite; now destruct (compare_bytes _ _).
  - intros [] n _; trivial. now bounds.
Qed.

Section Sorted.
  Context {named : Definitions} {small : SmallValues}.

  Lemma has_text b : has (headed HText) (Text b).
  Proof. now eapply has_headed. Qed.

  Lemma has_bytes b : has (headed HBytes) (ByteString b).
  Proof. now eapply has_headed. Qed.

  Definition is_sorted (b : builtin) (all : list constant) (c : constant) : Prop :=
    has (snd (sorts_of b)) c /\ forall x s, In (x, s) (combine all (fst (sorts_of b))) -> has s x.

  Ltac sorts :=
    split; cbn [sorts_of fst snd combine In]; intros;
    repeat match goal with H : _ \/ _ |- _ => destruct H as [[= <- <-]|H] end;
    solve [contradiction | auto using has_integer, has_boolean, has_text, has_bytes, has_data].

  Lemma folded_sorted b all c : fold_builtin b all = Gives c -> is_sorted b all c.
  Proof.
    destruct b; try discriminate; try (split; [constructor | now destruct all]); cbn [fold_builtin];
      unfold division, arithmetic, on_integers, byte_order, on_bytes, with_items, provided;
      repeat match goal with
      | |- match ?x with _ => _ end = _ -> _ => destruct x; try discriminate
      end; intros [= <-]; sorts.
  Qed.

  Theorem boundless_world_sorted : sorted boundless_world.
  Proof.
    split; cbn [denote boundless_world].
    - intros b all c _. destruct (fold_builtin b all) eqn:E;
        [intros [= <-]; now apply folded_sorted | discriminate |].
      clear E. unfold without_bounds. intros. cases; sorts.
    - intros b all total typed. destruct b; try discriminate total; cbn [sorts_of fst] in typed;
        repeat match goal with H : Forall2 _ _ _ |- _ => inversion H; subst; clear H end; members;
          viewed; now bounds.
    - intros [] []; trivial. bounds; now rewrite Z.leb_antisym.
    - intros _. repeat split; intros; now bounds.
  Qed.
End Sorted.
