(** Evaluation by the height of its derivation. Unlike the depth of calls, that also falls when a
    [case] takes a branch, so the branches of related [case]s may be assumed to keep meaning. *)

From Assay Require Export Agreement.

Section Heights.
  Context {world : World}.

  Inductive runs : nat -> action -> list bytes -> option val -> Prop :=
  | runs_give n v : runs n (Give v) [] (Some v)
  | runs_fail n : observing = Exact -> runs n Fail [] None
  | runs_log n message :
      runs n (Log message) (if observing then [message] else []) (Some (Con Unit))
  | runs_then n first rest log v later r :
      runs n first log (Some v) -> runs n (rest v) later r ->
      runs (S n) (Then first rest) (log ++ later) r
  | runs_abort n first rest log : runs n first log None -> runs (S n) (Then first rest) log None
  | runs_call n f argument log r :
      runs n (called f argument) log r -> runs (S n) (Invoke f argument) log r.

  Hint Constructors runs evals : core.

  Definition ends (a : action) (log : list bytes) (r : option val) : Prop :=
    exists n, runs n a log r.

  Definition returns (a : action) (v : val) : Prop := exists log, ends a log (Some v).

  Lemma runs_higher n a log r : runs n a log r -> forall m, n <= m -> runs m a log r.
  Proof. induction 1; intros [|m] ?; try lia; eauto 6 with arith. Qed.

  Lemma runs_next n a log r : runs n a log r -> runs (S n) a log r.
  Proof. eauto using runs_higher. Qed.

  Lemma ends_then a k log v later r :
    ends a log (Some v) -> ends (k v) later r -> ends (Then a k) (log ++ later) r.
  Proof.
    intros [n ?] [m ?]. exists (S (max n m)).
    eapply runs_then; eapply runs_higher; eauto with arith.
  Qed.

  Lemma ends_abort a k log : ends a log None -> ends (Then a k) log None.
  Proof. intros [n ?]. exists (S n). auto. Qed.

  Lemma ends_call f x log r : ends (called f x) log r -> ends (Invoke f x) log r.
  Proof. intros [n ?]. exists (S n). auto. Qed.

  Lemma ends_evals a log r : ends a log r <-> exists n, evals n a log r.
  Proof.
    split; intros [n E].
    - exists n. induction E; eauto using evals_deeper.
    - induction E; eauto using ends_then, ends_abort, ends_call; exists 0; auto.
  Qed.

  Lemma runs_once n a log r : runs n a log r -> forall log' r', ends a log' r' ->
    log = log' /\ r = r'.
  Proof.
    unfold ends. induction 1 as [| | |? ? ? ? ? ? ? _ first _ rest|? ? ? ? _ first|];
      intros log' r' [m E]; invert E; eauto; edestruct first as [? same]; eauto; invert same; auto.
    edestruct rest; eauto. now subst.
  Qed.

  Lemma returns_once a v w : returns a v -> returns a w -> v = w.
  Proof. intros (? & ? & E) (? & F). destruct (runs_once _ _ _ _ E _ _ F). congruence. Qed.

  Lemma outcome_unlogged n a log r : observing = Outcome -> runs n a log r -> log = [] /\ r <> None.
  Proof. intros unseen. induction 1; rewrite ?unseen in *; intuition (subst; easy). Qed.

  (** * Actions that log nothing, and end unless that cannot be observed *)

  Definition quiet (a : action) : Prop := observing = Outcome \/ exists r, a = attempt r.

  Lemma runs_attempt n x log r : runs n (attempt x) log r -> log = [] /\ r = x.
  Proof. destruct x; intros E; now invert E. Qed.

  Lemma quiet_unlogged n a log r : quiet a -> runs n a log r -> log = [].
  Proof.
    intros [unseen | [x ->]] E; [now apply outcome_unlogged in E | now apply runs_attempt in E].
  Qed.

  (** * Steps *)

  (** [a] behaves as [b], which is no higher. Everything that one side does alone is such a step. *)
  Definition shortens (a b : action) : Prop :=
    (forall n log r, runs n a log r -> runs n b log r)
    /\ (forall log r, ends b log r -> ends a log r).

  Global Instance shortens_preorder : PreOrder shortens.
  Proof. split; [now split | intros a b c [] []; split; auto]. Qed.

  Lemma shortens_first a b k : shortens a b -> shortens (Then a k) (Then b k).
  Proof.
    intros [forth back]. split; [intros n log r E | intros log r [n E]]; invert E; eauto;
      [eapply ends_then | apply ends_abort]; try apply back; eexists; eassumption.
  Qed.

  Ltac unpack :=
    repeat match goal with
    | E : runs _ (Then _ _) _ _ |- _ => invert E
    | E : runs _ (Give _) _ _ |- _ => invert E
    | E : runs _ (Log _) _ _ |- _ => invert E
    | E : runs _ Fail _ _ |- _ => invert E
    end.

  Lemma shortens_given v k : shortens (Then (Give v) k) (k v).
  Proof.
    split; intros; [unpack; now apply runs_next|]. apply (ends_then _ _ [] v); [exists 0|]; auto.
  Qed.

  Lemma shortens_failed k : shortens (Then Fail k) Fail.
  Proof. split; [intros | intros log r [n ?]; exists 1]; unpack; auto. Qed.

  Lemma shortens_call f x : shortens (Invoke f x) (called f x).
  Proof. split; [intros n log r E; invert E; now apply runs_next | apply ends_call]. Qed.

  Lemma shortens_unseen message v :
    observing = Outcome -> shortens (let! _ := Log message in Give v) (Give v).
  Proof.
    intros unseen. split; [intros | intros log r [n ?]; exists 1]; unpack; [now rewrite unseen|].
    generalize (runs_log 0 message). rewrite unseen. intros logs.
    now apply (runs_then _ _ _ _ _ _ _ logs).
  Qed.

  (** * Continuations *)

  (** The innermost comes first. *)
  Definition plug (ks : list (val -> action)) (x : action) : action := fold_left Then ks x.

  Lemma plug_app ks hs x : plug (ks ++ hs) x = plug hs (plug ks x).
  Proof. apply fold_left_app. Qed.

  Lemma plug_shortens ks : forall x y, shortens x y -> shortens (plug ks x) (plug ks y).
  Proof. induction ks as [|k ks IH]; intros; [assumption | now apply IH, shortens_first]. Qed.

  Lemma plug_fail ks : shortens (plug ks Fail) Fail.
  Proof.
    induction ks as [|k ks IH]; [reflexivity|]. etransitivity; [|exact IH].
    apply (plug_shortens ks), shortens_failed.
  Qed.

  (** [a] does [x], and then [k] with its result. *)
  Record sequel (a x : action) (k : val -> action) : Prop := {
    sequel_runs : forall n log r, runs n a log r ->
      (r = None /\ runs n x log None)
      \/ exists v early late,
           log = early ++ late /\ runs n x early (Some v) /\ runs n (k v) late r;
    sequel_returns : forall early v late r,
      ends x early (Some v) -> ends (k v) late r -> ends a (early ++ late) r;
    sequel_fails : forall log, ends x log None -> ends a log None }.

  Lemma sequel_earlier a b x k : shortens a b -> sequel b x k -> sequel a x k.
  Proof. intros [] []. split; eauto. Qed.

  Lemma plug_sequel ks x : sequel (plug ks x) x (fun v => plug ks (Give v)).
  Proof.
    induction ks as [|k ks [forth back fails]] using rev_ind.
    - split; cbn; trivial.
      + intros n log [v|] ?; [right; exists v, log, []; rewrite app_nil_r|]; auto.
      + intros early v late r ? [n ?]. unpack. now rewrite app_nil_r.
    - assert (last : forall y, plug (ks ++ [k]) y = Then (plug ks y) k) by apply plug_app.
      split; intros *; repeat setoid_rewrite last.
      + intros E. inversion E as [| | |? ? ? ? ? ? ? ran|? ? ? ? ran|]; subst;
          apply forth in ran as [[? ?] | (u & early & late & -> & ? & ?)];
          try discriminate; auto using runs_next; right; rewrite <- ?app_assoc;
          exists u, early; eauto 6 using runs_next.
      + intros ? [n E]. invert E; [rewrite app_assoc; eapply ends_then | apply ends_abort];
          try eapply back; try eassumption; eexists; eassumption.
      + auto using ends_abort.
  Qed.

  (** * One action follows another *)

  (** If [a] ends within height [n], so does [b] at some height, with the same log and a result that
      [R] relates. *)
  Definition follows (R : val -> val -> Prop) (n : nat) (a b : action) : Prop :=
    forall log r, runs n a log r -> exists r', ends b log r' /\ both R r r'.

  Lemma follows_sequel Q R n a b x y k h :
    sequel a x k -> sequel b y h -> follows Q n x y ->
    (forall log v w, runs n x log (Some v) -> returns y w -> Q v w -> follows R n (k v) (h w)) ->
    follows R n a b.
  Proof.
    intros [forth _ _] [_ back fails] first rest log r
      [[-> ran] | (v & early & late & -> & ran & later)]%forth;
      destruct (first _ _ ran) as (r' & ? & related); invert related; [eauto|].
    edestruct rest as (? & ? & ?); unfold returns; eauto.
  Qed.

  Variable R : val -> val -> Prop.

  Lemma follows_shortened n a a' b b' :
    shortens a a' -> shortens b b' -> follows R n a' b' -> follows R n a b.
  Proof. intros [forth _] [_ back] later log r (r' & ? & ?)%forth%later. eauto. Qed.

  Lemma follows_then n a b k h :
    (forall m, n = S m ->
       follows R m a b /\ forall v w, R v w -> follows R m (k v) (h w)) ->
    follows R n (Then a k) (Then b h).
  Proof.
    intros inside log r E. invert E; destruct (inside _ eq_refl) as [first rest];
      edestruct first as (r' & ? & related); eauto; invert related; [|eauto using ends_abort].
    edestruct rest as (? & ? & ?); eauto using ends_then.
  Qed.

  Lemma follows_lower n a b : follows R (S n) a b -> follows R n a b.
  Proof. intros higher log r ?%runs_next. auto. Qed.

  Lemma follows_bind n a b k h :
    follows R n a b -> (forall v w, R v w -> follows R n (k v) (h w)) ->
    follows R n (Then a k) (Then b h).
  Proof. intros. apply follows_then. intros m ->. auto using follows_lower. Qed.

  Lemma follows_attempt n x y : both R x y -> follows R n (attempt x) (attempt y).
  Proof. intros [] log r E; invert E; eexists; (split; [exists 0; constructor|]); auto. Qed.

  Lemma follows_give n v w : R v w -> follows R n (Give v) (Give w).
  Proof. intros. apply (follows_attempt n (Some v) (Some w)). auto. Qed.

  Lemma follows_fail n : follows R n Fail Fail.
  Proof. now apply (follows_attempt n None None). Qed.

  Lemma follows_trace n message v w :
    R v w -> follows R n (let! _ := Log message in Give v) (let! _ := Log message in Give w).
  Proof. intros ? log r E. unpack. exists (Some w). split; [exists 1|]; eauto. Qed.

  (** A call uses up a level, which is what lets a proof assume its own goal inside the call. *)
  Lemma follows_invoke n f x g y :
    (forall m, n = S m -> follows R m (called f x) (called g y)) ->
    follows R n (Invoke f x) (Invoke g y).
  Proof.
    intros inside log r E. invert E. edestruct (inside _ eq_refl) as (? & ? & ?);
      eauto using ends_call.
  Qed.

  Lemma follows_construct n tag xs ys :
    (forall vs ws, Forall2 R vs ws -> R (Tuple tag vs) (Tuple tag ws)) ->
    Forall2 (follows R n) xs ys ->
    forall vs ws, Forall2 R vs ws -> follows R n (construct tag vs xs) (construct tag ws ys).
  Proof. intros tuples. induction 1; cbn; auto 7 using follows_give, follows_bind, Forall2_app. Qed.

  Hypothesis constants : forall c, R (Con c) (Con c).
  Hypothesis forms : forall v w, R v w -> same_form R v w.

  Lemma follows_builtin n b vs ws :
    Forall2 R vs ws -> follows R n (run_builtin b vs) (run_builtin b ws).
  Proof.
    intros all. destruct (builtin_eqb b trace) eqn:E.
    - apply builtin_eqb_eq in E as ->.
      destruct all as [|m m' ? ? [[]| |[] []]%forms [|v w ? ? ? []]]; try discriminate;
        try apply follows_fail.
      now apply follows_trace.
    - unfold run_builtin. rewrite E. now apply follows_attempt, same_result.
  Qed.

  Definition calls_follow (n : nat) : Prop :=
    forall f g x y, R f g -> both R x y -> follows R n (Invoke f x) (Invoke g y).

  Lemma follows_choose n v w xs ys :
    calls_follow n -> R v w -> Forall2 (follows R n) xs ys ->
    follows R n (choose v xs) (choose w ys).
  Proof.
    intros calls related arms. unfold choose. rewrite (Forall2_length arms).
    destruct (same_branch R constants forms v w (length ys) related)
      as [[-> ->] | (arm & vs & ws & -> & -> & _ & fields)];
      [apply follows_fail|].
    generalize (Forall2_nth Fail Fail arm arms (follows_fail n)).
    generalize (nth arm xs Fail), (nth arm ys Fail).
    induction fields; intros; [assumption|]. apply IHfields, follows_bind; auto.
  Qed.
End Heights.

Notation "a ⊳ b" := (shortens a b) (at level 70).
