(** The actions that a symbolic state may be, and that the machine's moves keep them. *)

From Assay Require Export Instances.

Section Meaning.
  Context {premises : Premises}.

  Inductive resumes (P : choices) : frame -> (val -> action) -> Prop :=
  | resumes_argument t e e' : binds P (free t) e e' ->
      resumes P (Argument t e) (fun f => let! v := eval e' t in Invoke f (Some v))
  | resumes_function f x : denotes P f x -> resumes P (Function f) (fun v => Invoke x (Some v))
  | resumes_field v x : denotes P v x -> resumes P (Field v) (fun f => Invoke f (Some x))
  | resumes_forcing : resumes P Forcing (fun f => Invoke f None)
  | resumes_fields tag done rest e xs e' :
      Forall2 (denotes P) done xs -> binds P (flat_map free rest) e e' ->
      resumes P (Fields tag done rest e) (fun v => construct tag (xs ++ [v]) (map (eval e') rest))
  | resumes_branches known arms e e' : binds P (flat_map free arms) e e' ->
      resumes P (Branches known arms e) (fun v => choose v (map (eval e') arms))
  | resumes_binding body e e' : binds P (outside 1 (free body)) e e' ->
      resumes P (Binding body e) (fun v => eval (push v e') body).

  Inductive continues (P : choices) : stack -> list (val -> action) -> Prop :=
  | continues_nil : continues P [] []
  | continues_frame f k K ks : resumes P f K -> continues P k ks -> continues P (f :: k) (K :: ks)
  | continues_unknown k any ks : continues P k ks -> continues P (UnknownFields :: k) (any ++ ks).

  (** The action [a] does [x] inside the frames [k]. *)
  Definition within (P : choices) (k : stack) (x a : action) : Prop :=
    exists ks, continues P k ks /\ a ⊳ plug ks x.

  Inductive performs (P : choices) : operation -> action -> Prop :=
  | performs_call f argument x y :
      denotes P f x -> both (denotes P) argument y -> performs P (Call (f, argument)) (Invoke x y)
  | performs_builtin b vs xs :
      Forall2 (denotes P) vs xs -> performs P (Saturated b vs) (run_builtin b xs)
  | performs_case v known arms e x e' :
      denotes P v x -> binds P (flat_map free arms) e e' ->
      performs P (Match v known arms e) (let! v := Give x in choose v (map (eval e') arms)).

  Definition means (P : choices) (s : state) (a : action) : Prop :=
    match s with
    | Compute t e k => exists e', binds P (free t) e e' /\ within P k (eval e' t) a
    | Return v k => exists x, denotes P v x /\ within P k (Give x) a
    | Calling c k => exists x, performs P (Call c) x /\ within P k x a
    | Waiting o k => exists x, performs P o x /\ within P k x a
    | Failed => a ⊳ Fail
    end.

  Hint Constructors resumes continues performs : core.

  Lemma within_nil P x a : within P [] x a <-> a ⊳ x.
  Proof. split; [intros (ks & E & ?); now invert E | exists []; auto]. Qed.

  Lemma within_whole P x : within P [] x x.
  Proof. now apply within_nil. Qed.

  Lemma within_steps P k a x y : within P k x a -> x ⊳ y -> within P k y a.
  Proof.
    intros (ks & ? & ?) ?. exists ks. split; [assumption|].
    etransitivity; [eassumption | now apply plug_shortens].
  Qed.

  Lemma within_push P f K k x a : within P k (Then x K) a -> resumes P f K -> within P (f :: k) x a.
  Proof. intros (ks & ? & ?) ?. exists (K :: ks). auto. Qed.

  Lemma within_pop P f k x a : within P (f :: k) x a -> f <> UnknownFields ->
    exists K, resumes P f K /\ within P k (Then x K) a.
  Proof. intros (ks & E & ?) ?. invert E; [unfold within; eauto | contradiction]. Qed.

  Lemma within_given P k v K a : within P k (Then (Give v) K) a -> within P k (K v) a.
  Proof. eauto using within_steps, shortens_given. Qed.

  Lemma within_called P k f x a : within P k (Invoke f x) a -> within P k (called f x) a.
  Proof. eauto using within_steps, shortens_call. Qed.

  Lemma within_fail P k a : within P k Fail a -> a ⊳ Fail.
  Proof. intros (ks & _ & ?). etransitivity; [eassumption | apply plug_fail]. Qed.

  (** What follows [x] can be had as a function of its result. *)
  Lemma within_sequel P k x a :
    within P k x a -> exists K, sequel a x K /\ forall v, within P k (Give v) (K v).
  Proof.
    intros (ks & ? & ?). eexists. split; [eauto using sequel_earlier, plug_sequel|]. now exists ks.
  Qed.

  Lemma within_app P inner outer x a : within P (inner ++ outer) x a ->
    exists y, within P inner x y /\ within P outer y a.
  Proof.
    intros (ks & all & steps).
    assert (exists front back, ks = front ++ back /\ continues P inner front
      /\ continues P outer back)
      as (front & back & -> & ? & ?).
    { clear steps. revert ks all. induction inner as [|f inner IH]; intros ks all;
        [now exists [], ks|].
      inversion all as [|? ? K ? ? rest|? any ? rest]; subst;
        apply IH in rest as (front & back & -> & ? & ?);
        [exists (K :: front), back | exists (any ++ front), back; rewrite app_assoc]; auto. }
    rewrite plug_app in steps. exists (plug front x). split; [now exists front | now exists back].
  Qed.

  (** * The machine *)

  Lemma partial_step P a b forced arguments argument k s x y z :
    a ↦ Partial b forced arguments -> moves (Calling (Stored a, argument) k) s ->
    denotes P (Stored a) x -> both (denotes P) argument y -> within P k (called x y) z ->
      means P s z.
  Proof.
    intros found move (xs & -> & all)%(partial_denotes _ _ _ _ _ _ found) given.
    pose proof (Forall2_length all) as lengths.
    invert move; try match goal with E : enters _ _ _ |- _ => invert E end; one_cell;
      try discriminate; invert given; unfold accepts in *; cbn [called means]; rewrite <- ?lengths;
      match goal with E : _ = true |- _ => rewrite E | E : _ = false |- _ => rewrite E end;
      cbn [negb]; try apply within_fail.
    - eauto.
    - rewrite (proj2 (Nat.eqb_neq _ _)) by assumption. eauto 7 using Forall2_app.
    - rewrite (proj2 (Nat.eqb_eq _ _)) by assumption. eauto 7 using Forall2_app.
  Qed.

  Lemma compute_meaning P t e k s a : moves (Compute t e k) s -> means P (Compute t e k) a ->
    means P s a.
  Proof.
    intros move (e' & bound & inside). unfold binds in *.
    invert move; cbn [means eval free flat_map map construct] in *;
      try (apply pointwise_app in bound as [? ?]); eauto 6 using within_push, within_fail.
    - specialize (bound _ (in_eq _ _)). replace (lookup e i) with (Some v) in bound. invert bound.
      replace (e' i) with (Some w) in inside. eauto.
    - exists (close t e'). split; [eauto using closure_plain | now destruct t].
    - rewrite outside_app in bound. apply pointwise_app in bound as [? ?]. eauto using binds_tie.
  Qed.

  Lemma return_meaning P v k s a : moves (Return v k) s -> means P (Return v k) a -> means P s a.
  Proof.
    intros move (x & ? & inside).
    invert move; (apply within_pop in inside as (K & resumed & inside); [|discriminate]);
      invert resumed; pose proof (within_given _ _ _ _ _ inside) as later;
      cbn [means map construct flat_map] in *; eauto 7 using within_push, binds_extend, Forall2_app.
    match goal with E : binds _ (_ ++ _) _ _ |- _ => apply pointwise_app in E as [? ?] end.
    eauto 8 using within_push, Forall2_app.
  Qed.

  Lemma calling_meaning P c k s a : moves (Calling c k) s -> means P (Calling c k) a -> means P s a.
  Proof.
    intros move meant. pose proof meant as (z & call & inside%id).
    inversion call as [f argument x y callee given| |]; subst. apply within_called in inside.
    pose proof move as again. invert move; trivial;
      try (eapply partial_step; [|exact again|..]; eassumption); apply (within_fail P k).
    - match goal with E : closure _ _ _, F : body_of _ _ _ = None |- _ =>
        generalize (closure_called _ _ _ _ _ _ _ E callee given); rewrite F end. now intros <-.
    - invert callee. now destruct y.
    - invert callee; one_cell; try discriminate; [|now destruct y].
      match goal with E : closure _ _ _, F : _ ↦ ?c |- _ =>
        generalize (closure_cell _ _ _ _ E F); now destruct c end.
  Qed.

  Lemma run_meaning P s t a : runs_to s t -> means P s a -> means P t a.
  Proof.
    induction 1 as [|[] t u move _ IH]; trivial; try (now invert move);
      eauto using compute_meaning, return_meaning, calling_meaning.
  Qed.

  (** * Other choices *)

  Lemma performs_mirror P ρ o x : performs P o x -> exists y, performs (through contains ρ) o y.
  Proof.
    intros [? ? ? ? []%(denotes_mirror ρ) [|? ? []%(denotes_mirror ρ)] | ? ? ? []%(all_mirror ρ)
           | ? ? ? ? ? ? []%(denotes_mirror ρ) []%(binds_mirror ρ)]; eauto.
  Qed.

  Section Kept.
    Variables (σ : positive) (P P' : choices).
    Hypothesis kept : kept_before σ P P'.

    Ltac older :=
      first [eapply denotes_kept | eapply all_kept | eapply binds_kept];
        [exact kept | eassumption | lia].

    Lemma within_kept k x a : within P k x a -> (latest frame_age k < σ)%positive ->
      within P' k x a.
    Proof.
      intros (ks & all & steps) young. exists ks. split; [clear steps | assumption].
      unfold latest in young.
      induction all as [|f k K ks resumed _ IH|? ? ? _ IH]; cbn [fold_right] in young; constructor;
        try (apply IH; lia).
      destruct resumed; cbn [frame_age] in young; constructor; older.
    Qed.

    Lemma performs_kept o x : performs P o x -> (operation_age o < σ)%positive -> performs P' o x.
    Proof. intros [? ? ? ? ? []| |]; cbn; intros ?; repeat constructor; older. Qed.

    Lemma means_kept s a : means P s a -> (state_age s < σ)%positive -> means P' s a.
    Proof.
      destruct s; cbn [state_age means]; trivial; intros (x & ? & ?) ?; exists x;
        (split; [|apply within_kept; [assumption | lia]]);
        first [older | apply performs_kept; [assumption | cbn [operation_age]; lia]].
    Qed.
  End Kept.

  (** * A fresh symbol *)

  Section Fresh.
    Variables (V : class -> val -> Prop) (ρ : valuation) (σ : positive) (c : class).

    Lemma means_set s a :
      means (through V ρ) s a -> (state_age s < σ)%positive -> means (through V (set ρ σ c)) s a.
    Proof. apply means_kept, through_kept, set_before. Qed.

    Lemma result_set k v a : within (through V ρ) k (Give v) a ->
      (latest frame_age k < σ)%positive ->
      V c v -> means (through V (set ρ σ c)) (Return (Symbol σ) k) a.
    Proof.
      exists v. split; [constructor; unfold through; now rewrite set_here|].
      eauto using within_kept, through_kept, set_before.
    Qed.
  End Fresh.
End Meaning.

#[export] Hint Constructors performs : core.
