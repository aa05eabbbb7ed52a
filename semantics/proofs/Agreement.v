(** [agree R n a b]: if either action ends within depth [n], the other ends too, with the same log
    and a result that [R] relates. *)

From Assay Require Export Steps.

Inductive both {A B} (R : A -> B -> Prop) : option A -> option B -> Prop :=
| both_none : both R None None
| both_some v w : R v w -> both R (Some v) (Some w).

#[export] Hint Constructors both : core.

Section Agreement.
  Context {world : World}.
  Hint Constructors evals : core.

  Definition matched (R : val -> val -> Prop) (n : nat) (a b : action) : Prop :=
    forall log r, evals n a log r -> exists m r', evals m b log r' /\ both R r r'.

  Definition agree (R : val -> val -> Prop) (n : nat) (a b : action) : Prop :=
    matched R n a b /\ matched (fun w v => R v w) n b a.

  Lemma matched_steps R n a a' b b' : a ≽ a' -> b ≽ b' -> matched R n a' b' -> matched R n a b.
  Proof. intros [forth _] [_ back] later log r (m & r' & [? ?]%back & ?)%forth%later. eauto. Qed.

  Lemma matched_then (R : val -> val -> Prop) n a b k h :
    matched R n a b -> (forall v w, R v w -> matched R n (k v) (h w)) ->
    matched R n (Then a k) (Then b h).
  Proof.
    intros first rest log r E.
    invert E; edestruct first as (m & r' & ? & related); eauto; invert related.
    - edestruct rest as (? & ? & ? & ?); eauto 6 using evals_both.
    - eauto.
  Qed.

  Variable R : val -> val -> Prop.

  Lemma agree_steps n a a' b b' : a ≽ a' -> b ≽ b' -> agree R n a' b' -> agree R n a b.
  Proof. intros ? ? [? ?]. split; eauto using matched_steps. Qed.

  Lemma agree_then n a b k h :
    agree R n a b -> (forall v w, R v w -> agree R n (k v) (h w)) ->
    agree R n (Then a k) (Then b h).
  Proof. intros [? ?] rest. split; apply matched_then; try assumption; intros; now apply rest. Qed.

  Lemma agree_give n v w : R v w -> agree R n (Give v) (Give w).
  Proof. split; intros log r E; invert E; exists 0; eauto. Qed.

  Lemma agree_fail n : agree R n Fail Fail.
  Proof. split; intros log r E; invert E; exists 0; eauto. Qed.

  Lemma agree_attempt n x y : both R x y -> agree R n (attempt x) (attempt y).
  Proof. intros []; [apply agree_fail | now apply agree_give]. Qed.

  Lemma agree_log n message : R (Con Unit) (Con Unit) -> agree R n (Log message) (Log message).
  Proof. split; intros log r E; invert E; exists 0; eauto. Qed.

  (** A call uses up a level, which is what lets a proof assume its own goal inside the call. *)
  Lemma agree_invoke n f x g y :
    (forall m, n = S m -> agree R m (called f x) (called g y)) ->
    agree R n (Invoke f x) (Invoke g y).
  Proof.
    intros inside. split; intros log r E; invert E; destruct (inside _ eq_refl) as [forth back].
    - edestruct forth as (? & ? & ? & ?); eauto.
    - edestruct back as (? & ? & ? & ?); eauto.
  Qed.

  Lemma agree_construct n tag xs ys :
    (forall vs ws, Forall2 R vs ws -> R (Tuple tag vs) (Tuple tag ws)) ->
    Forall2 (agree R n) xs ys ->
    forall vs ws, Forall2 R vs ws -> agree R n (construct tag vs xs) (construct tag ws ys).
  Proof. intros tuples. induction 1; cbn; auto 7 using agree_give, agree_then, Forall2_app. Qed.

  (** * Relations that respect the outermost form *)

  Definition is_callable (v : val) : bool := match v with Con _ | Tuple _ _ => false | _ =>
    true end.

  Inductive same_form : val -> val -> Prop :=
  | form_constant c : same_form (Con c) (Con c)
  | form_tuple tag vs ws : Forall2 R vs ws -> same_form (Tuple tag vs) (Tuple tag ws)
  | form_callable f g : is_callable f = true -> is_callable g = true -> same_form f g.

  Hypothesis constants : forall c, R (Con c) (Con c).
  Hypothesis forms : forall v w, R v w -> same_form v w.

  Lemma same_constant v w : R v w -> as_constant v = as_constant w.
  Proof. intros [| |[] []]%forms; easy. Qed.

  Lemma same_branch v w arms : R v w ->
    (branch_of v arms = None /\ branch_of w arms = None)
    \/ exists arm vs ws, branch_of v arms = Some (arm, vs) /\ branch_of w arms = Some (arm, ws)
                         /\ arm < arms /\ Forall2 R vs ws.
  Proof.
    assert (numbered : forall z, ((0 <=? z) && (z <? Z.of_nat arms))%Z = true -> Z.to_nat z < arms)
      by (intros z [?%Z.leb_le ?%Z.ltb_lt]%andb_prop; lia).
    intros [c|tag vs ws|[] []]%forms; try discriminate; auto.
    - destruct c as [| | | |[]| |? []| | | | | |]; cbn [branch_of]; auto;
        [destruct (_ && _) eqn:? | destruct arms as [|[|[|]]] ..]; auto; right; eauto 12.
    - cbn [branch_of]. destruct (_ && _) eqn:?; eauto 9.
  Qed.

  Lemma same_result b vs ws : Forall2 R vs ws -> both R (result b vs) (result b ws).
  Proof.
    intros all. unfold result. destruct (passes_through b).
    - rewrite (Forall2_length all).
      destruct all as [|v w vs ws [c| |[] []]%forms rest]; try discriminate; auto.
      destruct (_ =? _), (passed b c) as [position|]; auto.
      revert position. induction rest; intros []; cbn; auto.
    - replace (map_option as_constant ws) with (map_option as_constant vs).
      + destruct (map_option _ _); [destruct (denote _ _)|]; cbn; auto.
      + induction all as [|v w vs ws first _ IH]; cbn; [|rewrite (same_constant _ _ first), IH];
          reflexivity.
  Qed.

  Lemma run_trace m v :
    run_builtin trace [m; v] = match as_constant m with Some (Text x) => let! _ :=
      Log x in Give v | _ => Fail end.
  Proof. now destruct m as [[]| | | |]. Qed.

  Lemma agree_builtin n b vs ws :
    Forall2 R vs ws -> agree R n (run_builtin b vs) (run_builtin b ws).
  Proof.
    intros all. destruct (builtin_eqb b trace) eqn:E.
    - apply builtin_eqb_eq in E as ->.
      destruct all as [|m m' ? ? [[]| |[] []]%forms [|v w ? ? ? []]]; try discriminate;
        try apply agree_fail.
      apply agree_then; auto using agree_log, agree_give.
    - unfold run_builtin. rewrite E. now apply agree_attempt, same_result.
  Qed.

  (** That calls of related functions agree. *)
  Definition calls_agree (n : nat) : Prop :=
    forall f g x y, R f g -> both R x y -> agree R n (Invoke f x) (Invoke g y).

  Lemma agree_choose n v w xs ys :
    calls_agree n -> R v w -> Forall2 (agree R n) xs ys -> agree R n (choose v xs) (choose w ys).
  Proof.
    intros calls related arms. unfold choose. rewrite (Forall2_length arms).
    destruct (same_branch v w (length ys) related)
      as [[-> ->] | (arm & vs & ws & -> & -> & _ & fields)];
      [apply agree_fail|].
    generalize (Forall2_nth Fail Fail arm arms (agree_fail n)).
    generalize (nth arm xs Fail), (nth arm ys Fail).
    induction fields; intros; [assumption|]. apply IHfields, agree_then; auto.
  Qed.
End Agreement.
