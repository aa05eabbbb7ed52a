(** When a value of the follower's resembles one of the leader's, and that the same code keeps
    resembling values so. *)

From Assay Require Export OperationLaws Simulation.

Section Gives.
  Context {world : World}.
  Hint Constructors evals : core.

  (** With calls nested at most [n] deep, the action returns this value. *)
  Definition gives (n : nat) (a : action) (v : val) : Prop := exists log, evals n a log (Some v).
  Definition returns (a : action) (v : val) : Prop := exists n, gives n a v.

  Lemma gives_steps n a b v : a ≽ b -> gives n a v -> gives n b v.
  Proof. intros [forth _] [log ?]. exists log. auto. Qed.

  Lemma returns_steps a b v : a ≽ b -> returns b v -> returns a v.
  Proof. intros [_ back] (n & log & [m ?]%back). now exists m, log. Qed.

  Lemma gives_value n v w : gives n (Give v) w <-> v = w.
  Proof. split; [intros [? E]; now inversion E | intros ->; now exists []]. Qed.

  Lemma returns_value v : returns (Give v) v.
  Proof. exists 0. now apply gives_value. Qed.

  Lemma gives_nothing n a v : a ≽ Fail -> ~ gives n a v.
  Proof. intros fails [? E]%(gives_steps _ _ _ _ fails). inversion E. Qed.

  Lemma gives_then n a k w : gives n (Then a k) w <-> exists v, gives n a v /\ gives n (k v) w.
  Proof. unfold gives. split; [intros [? E]; invert E | intros (? & [] & [])]; eauto. Qed.

  Lemma returns_then a k v w : returns a v -> returns (k v) w -> returns (Then a k) w.
  Proof. intros (? & ? & ?) (? & ? & ?). do 2 eexists. eauto using evals_both. Qed.

  Lemma gives_call n f x v : gives n (Invoke f x) v -> exists m, n = S m /\ gives m (called f x) v.
  Proof. unfold gives. intros [? E]. invert E. eauto. Qed.

  Lemma returns_call f x v : returns (called f x) v -> returns (Invoke f x) v.
  Proof. apply returns_steps, invoke_steps. Qed.

  Lemma returns_once a v w : returns a v -> returns a w -> v = w.
  Proof.
    intros (n & log & E) (m & later & F). remember (Some v) as r. revert v w m later Heqr F.
    induction E; intros; try discriminate; invert F; try congruence; eauto.
    erewrite <- (IHE1 _ _ _ _ eq_refl) in * by eassumption. eauto.
  Qed.

  (** An action inside frames returns first, and the frames see only its value. *)
  Lemma gives_inside ρ n k : forall a w, gives n (plug ρ k a) w <-> exists v, gives n a v
    /\ gives n (plug ρ k (Give v)) w.
  Proof.
    induction k as [|f k IH]; intros a w; cbn.
    - setoid_rewrite gives_value. split; [eauto | now intros (? & ? & <-)].
    - rewrite IH. setoid_rewrite (IH (Then (Give _) _)). setoid_rewrite gives_then.
      setoid_rewrite gives_value.
      split; [intros (? & (? & ? & ?) & ?) | intros (? & ? & ? & (? & <- & ?) & ?)]; eauto 8.
  Qed.

  Lemma returns_inside ρ k a v w : returns a v -> returns (plug ρ k (Give v)) w ->
    returns (plug ρ k a) w.
  Proof.
    intros (n & log & ?) (m & later & ?). exists (max n m). apply gives_inside.
    exists v. split; eexists; eapply evals_deeper; eauto with arith.
  Qed.
End Gives.

Section Resemblance.
  Context {world : World} {named : Definitions} {small : SmallValues} (begun : list lemma).

  Inductive resembles : val -> val -> Prop :=
  | as_constants c : resembles (Con c) (Con c)
  | as_tuples tag vs ws : Forall2 resembles vs ws -> resembles (Tuple tag vs) (Tuple tag ws)
  | as_builtins b forced vs ws : Forall2 resembles vs ws ->
    resembles (Prim b forced vs) (Prim b forced ws)
  | as_closures code cs ds : Forall2 (Agreement.both resembles) cs ds ->
    resembles (Fun code cs) (Fun code ds)
  | as_members members position cs ds : Forall2 (Agreement.both resembles) cs ds ->
      resembles (RecFun members position cs) (RecFun members position ds)
  | as_derived ρ Γ f g r : bodies Γ f g = Some r -> derivable begun (Races r) ->
      knows ρ Γ -> (forall a b, In (a, Follows b) Γ -> resembles (meant ρ b) (meant ρ a)) ->
      resembles (value_of ρ f) (value_of ρ g).
  Hint Constructors resembles : core.

  Lemma takes_callable ρ f takes : takes_argument f = Some takes ->
    is_callable (value_of ρ f) = true.
  Proof. now destruct f. Qed.

  Lemma resembling_forms v w : resembles v w -> same_form resembles v w.
  Proof.
    destruct 1 as [| | | | |ρ Γ f g r E]; try now constructor. unfold bodies in E.
    destruct (takes_argument f) eqn:?, (takes_argument g) eqn:?; try discriminate.
    constructor; eauto using takes_callable.
  Qed.

  Lemma resembling_constant v w : resembles v w -> as_constant v = as_constant w.
  Proof. apply same_constant, resembling_forms. Qed.

  (** If the first action returns within depth [n], the second returns too. *)
  Definition follows (n : nat) (a b : action) : Prop :=
    forall v, gives n a v -> exists w, returns b w /\ resembles v w.

  Lemma agreeing_follows n a b : agree resembles n a b -> follows n a b.
  Proof.
    intros [forth _] v [log (m & r & ? & related)%forth]. invert related. unfold returns, gives.
    eauto.
  Qed.

  Lemma follows_steps n a a' b b' : a ≽ a' -> b ≽ b' -> follows n a' b' -> follows n a b.
  Proof.
    intros first ? later v (w & ? & ?)%(gives_steps _ _ _ _ first)%later. eauto using returns_steps.
  Qed.

  Lemma follows_fail n b : follows n Fail b.
  Proof. intros v []%gives_nothing. reflexivity. Qed.

  Lemma follows_give n v w : resembles v w -> follows n (Give v) (Give w).
  Proof. auto using agreeing_follows, agree_give. Qed.

  Lemma follows_then n a b k h :
    follows n a b -> (forall v w, resembles v w -> follows n (k v) (h w)) ->
      follows n (Then a k) (Then b h).
  Proof.
    intros first rest z (v & (w & ? & related)%first & later)%gives_then.
    destruct (rest _ _ related _ later) as (? & ? & ?). eauto using returns_then.
  Qed.

  Definition calls_follow (n : nat) : Prop :=
    forall f g x y, resembles f g -> Agreement.both resembles x y ->
      follows n (Invoke f x) (Invoke g y).

  Lemma follows_choose n v w xs ys :
    calls_follow n -> resembles v w -> Forall2 (follows n) xs ys ->
      follows n (choose v xs) (choose w ys).
  Proof.
    intros calls related arms. unfold choose. rewrite (Forall2_length arms).
    destruct (same_branch _ as_constants resembling_forms v w (length ys) related)
      as [[-> ->] | (arm & vs & ws & -> & -> & _ & fields)]; [apply follows_fail|].
    generalize (Forall2_nth Fail Fail arm arms (follows_fail n _)).
    generalize (nth arm xs Fail), (nth arm ys Fail).
    induction fields; intros; [assumption|]. apply IHfields, follows_then; auto.
  Qed.

  Lemma follows_construct n tag xs ys : Forall2 (follows n) xs ys ->
    forall vs ws, Forall2 resembles vs ws -> follows n (construct tag vs xs) (construct tag ws ys).
  Proof. induction 1; cbn; auto 7 using follows_give, follows_then, Forall2_app. Qed.

  Definition bindings_resemble (e e' : bindings) : Prop :=
    forall i, Agreement.both resembles (e i) (e' i).

  Lemma push_resembles v w e e' : resembles v w -> bindings_resemble e e' ->
    bindings_resemble (push v e) (push w e').
  Proof. intros ? ? i. unfold push. destruct (i =? 0)%N; auto. Qed.

  Lemma captures_resemble e e' indices :
    bindings_resemble e e' -> Forall2 (Agreement.both resembles) (map e indices) (map e' indices).
  Proof. induction indices; cbn; auto. Qed.

  Lemma restored_resemble cs ds : Forall2 (Agreement.both resembles) cs ds ->
    forall indices, bindings_resemble (restore indices cs) (restore indices ds).
  Proof.
    induction 1 as [|? ? ? ? ? _ IH]; intros [|j ?] i; cbn; auto.
    destruct (i =? j)%N; [assumption | apply IH].
  Qed.

  Lemma siblings_resemble members cs ds : Forall2 (Agreement.both resembles) cs ds -> forall e e',
    bindings_resemble e e' -> bindings_resemble (push_all (siblings members cs) e)
      (push_all (siblings members ds) e').
  Proof.
    intros ?. unfold siblings, push_all. induction (seq _ _); cbn; auto using push_resembles.
  Qed.

  Lemma same_code n : calls_follow n -> forall t e e', bindings_resemble e e' ->
    follows n (eval e t) (eval e' t).
  Proof.
    intros calls. fix IH 1. intros t e e' related.
    pose (each := fix each ts : Forall2 (follows n) (map (eval e) ts) (map (eval e') ts) :=
      match ts with [] => Forall2_nil _ | t :: ts =>
        Forall2_cons _ _ (IH t e e' related) (each ts) end).
    destruct t; cbn [eval]; unfold close.
    - apply agreeing_follows, agree_attempt, related.
    - apply follows_give, as_closures, captures_resemble, related.
    - apply follows_then; [now apply IH | intros]. apply follows_then; [now apply IH | intros].
      apply calls; [|constructor]; assumption.
    - apply follows_give, as_closures, captures_resemble, related.
    - apply follows_then; [now apply IH | intros]. apply calls; [assumption | constructor].
    - apply follows_give, as_constants.
    - apply follows_give, as_builtins, Forall2_nil.
    - apply follows_fail.
    - exact (follows_construct _ _ _ _ (each fields) _ _ (Forall2_nil _)).
    - apply follows_then; [now apply IH | intros v w scrutinee].
      exact (follows_choose _ _ _ _ _ calls scrutinee (each arms)).
    - apply follows_then; [now apply IH | intros]. now apply IH, push_resembles.
    - now apply IH, siblings_resemble; [apply captures_resemble|].
  Qed.

  Lemma same_entry n code e e' x y : calls_follow n -> bindings_resemble e e' ->
    Agreement.both resembles x y ->
    let body e x := match code, x with
                    | Lam body, Some v => eval (push v e) body | Delay body, None =>
                      eval e body | _, _ => Fail
                    end in
    follows n (body e x) (body e' y).
  Proof. intros ? ? []; destruct code; cbn; auto using follows_fail, same_code, push_resembles. Qed.

  (** Calls of resembling values follow, given that they do one level down, and for derived pairs.
      *)
  Lemma calls_follow_by n :
    (forall m, n = S m -> calls_follow m) ->
    (forall m ρ Γ f g r x y, n = S m -> bodies Γ f g = Some r -> derivable begun (Races r) ->
      knows ρ Γ ->
      (forall a b, In (a, Follows b) Γ -> resembles (meant ρ b) (meant ρ a)) ->
        Agreement.both resembles x y ->
      follows m (called (value_of ρ f) x) (called (value_of ρ g) y)) ->
    calls_follow n.
  Proof.
    intros shallower derived f g x y functions arguments v (m & deep & inner)%gives_call.
    enough (bodies : follows m (called f x) (called g y))
      by (destruct (bodies _ inner) as (? & ? & ?); eauto using returns_call).
    specialize (shallower _ deep). clear inner.
    destruct functions as [| |b forced vs ws all|code cs ds captured|members position cs ds
      captured|];
      try apply follows_fail; [..|eauto].
    - apply agreeing_follows. cbn [called]. rewrite (Forall2_length all).
      destruct arguments; [destruct (_ <? _) | destruct (negb _); [|destruct (_ =? _)]];
        first [apply agree_fail | apply agree_give
          | apply (agree_builtin _ as_constants resembling_forms)];
        auto using Forall2_app.
    - generalize (same_entry m code _ _ _ _ shallower (restored_resemble _ _ captured (free code))
        arguments).
      cbn [called]. unfold entry, opened. now destruct arguments, code.
    - cbn [called]. unfold entry, opened. destruct (nth_error members position) as [code|];
        [|apply follows_fail].
      generalize (same_entry m code _ _ _ _ shallower
        (siblings_resemble members _ _ captured _ _
          (restored_resemble _ _ captured (free_in_group members))) arguments).
      now destruct arguments, code.
  Qed.
End Resemblance.
