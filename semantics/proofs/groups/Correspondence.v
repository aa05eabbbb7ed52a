(** Which values of a program with [letrec] correspond to which of its lowering, and that a mention
    of a cycle's member does the same in both. *)

From Coq Require Import FMapPositive.
From Assay Require Export Knots.

Section Collecting.
  Context {world : World} (R : val -> val -> Prop).

  (** One side runs the members that [p] picks. The other runs all, and the rest only give
      values. *)
  Lemma collect_agree n (p : member -> bool) (run run' : member -> action) ms : NoDup ms ->
    (forall m, In m ms -> if p m then agree R n (run m) (run' m) else exists w, run' m = Give w) ->
    forall k h,
    (forall vs ws, length vs = length (filter p ms) -> length ws = length ms ->
       (forall m w, In (m, w) (combine ms ws) ->
          if p m then forall v, In (m, v) (combine (filter p ms) vs) -> R v w else run' m
            = Give w) ->
       agree R n (k vs) (h ws)) ->
    agree R n (collect (map run (filter p ms)) k) (collect (map run' ms) h).
  Proof.
    induction 1 as [|m ms absent _ IH]; intros each k h rest; [now apply rest|].
    specialize (IH (fun m listed => each m (in_cons _ _ _ listed))).
    specialize (each m (in_eq _ _)).
    cbn [filter] in *. destruct (p m) eqn:picked; cbn [map collect].
    - apply agree_then; [assumption|]. intros v w ?. apply IH. intros vs ws ? ? results.
      apply rest; cbn; try congruence. intros m' w' [[= <- <-] | later].
      + rewrite picked. now intros v' [[= <-] | [? _]%in_combine_l%filter_In].
      + specialize (results _ _ later). apply in_combine_l in later. destruct (p m'); [|assumption].
        intros v' [[= <- _]|]; [contradiction | auto].
    - destruct each as [w gives]. rewrite gives.
      eapply agree_steps; [reflexivity | apply give_then |].
      apply IH. intros vs ws ? ? results. apply rest; cbn; try congruence.
      intros m' w' [[= <- <-] | later]; [now rewrite picked | now apply results].
  Qed.

  (** Two calls in a row, against one. *)
  Lemma agree_twice n f x g y :
    (forall m, n = S m -> agree R m (called f x) (let! d := called g y in called d None)) ->
    agree R n (Invoke f x) (let! d := Invoke g y in Invoke d None).
  Proof.
    intros inside. split; intros log r E.
    - invert E. edestruct (proj1 (inside _ eq_refl)) as (m & r' & later & ?); [eassumption|].
      apply (then_steps _ _ _ _ (invoke_steps g y) (fun d => invoke_steps d None)) in later
        as [? ?]. eauto.
    - assert (exists m, n = S m /\ evals m (let! d := called g y in called d None) log r)
        as (m & E' & later).
      { invert E; repeat match goal with E : evals _ (Invoke _ _) _ _ |- _ => invert E end;
          eauto using evals_then, evals_abort. }
      apply (inside _ E') in later as (? & ? & ? & ?). eauto using evals_call.
  Qed.
End Collecting.

Section Correspondence.
  Context {world : World} (s : style) (l : lowering).

  Definition by_letrec : Pir.term -> erased := erase_pir cycle_in s l.
  Definition by_fixpoint : Pir.term -> erased := erase_pir fixpoint_in s l.
  Definition lowered (m : member) : erased := by_fixpoint (source m).

  (** A cycle that both sides have entered, from [outer] and from [outer']. *)
  Record knot := Knot {
    role_of : member -> role;
    members : list member;
    outer : scope; outer_env : bindings; outer' : scope; outer_env' : bindings;
    inner : scope; inner_env : bindings;
    is_tied : bindings -> Prop;

    computed := filter (fun m => is_computed (role_of m)) members;
    functions := thunks_first role_of members;
    inner' := tied_scope role_of functions outer';
    function := function_in role_of lowered functions outer';
    member_value := is_member role_of lowered functions outer' is_tied;
    all_bound := binds_members role_of lowered functions outer' outer_env' is_tied;

    distinct : NoDup (names_of members);
    sources : forall m, In m members -> right_side m = by_letrec (source m);
    lambdas_written : forall m, role_of m = Lambda -> exists x type t, source m = Pir.Lam x type t;
    cycle : is_cycle role_of computed inner inner_env members outer outer_env;
    functions_exist : forall m, In m members -> function_of role_of lowered m inner'
      = Some (function m);
    tied_bound : forall env, is_tied env -> all_bound env }.

  Definition mentioned (K : knot) : member -> action -> Prop :=
    mention (role_of K) (computed K) (inner K) (inner_env K).

  Definition unit : option val := Some (Con Unit).

  (** What a use of a member's name does in the lowering. *)
  Definition function_action (r : role) (strict : bool) (g : val) : action :=
    if is_thunked r then if strict then Invoke g unit else let! d := Invoke g unit in Invoke d None
    else Give g.

  Lemma function_does r strict g : does (function_use r strict) g (function_action r strict g).
  Proof.
    assert (call : does with_unit g (Invoke g unit))
      by (intros e i E; cbn; rewrite E; apply (after_value _ g); [reflexivity | apply give_then]).
    unfold function_use, function_action. destruct (is_thunked r), strict; trivial;
      try apply does_value.
    intros e i E. now apply then_steps; [apply call|].
  Qed.

  Definition scoped_by (U : action -> action -> Prop) (Γ : scope) (e : bindings) (Γ' : scope) (e' :
    bindings) : Prop :=
    declarations_in Γ = declarations_in Γ'
    /\ forall x, find_name x Γ <> None -> exists a b, stands Γ e x a /\ stands Γ' e' x b /\ U a b.

  Inductive simply (R : val -> val -> Prop) : action -> action -> Prop :=
  | simply_values v w : R v w -> simply R (Give v) (Give w)
  | simply_forced v w : R v w -> simply R (Invoke v None) (Invoke w None).

  Inductive same : val -> val -> Prop :=
  | same_constants c : same (Con c) (Con c)
  | same_tuples tag vs ws : Forall2 same vs ws -> same (Tuple tag vs) (Tuple tag ws)
  | same_builtins b forced vs ws : Forall2 same vs ws -> same (Prim b forced vs) (Prim b forced ws)
  | same_closures t vs ws : Forall2 (both same) vs ws -> same (Fun t vs) (Fun t ws)
  | same_siblings ts i vs ws : Forall2 (both same) vs ws -> same (RecFun ts i vs) (RecFun ts i ws)
  | same_abstraction p Γ e Γ' e' t t' f g :
      is_written_abstraction p = true -> scoped_by same_use Γ e Γ' e' ->
      by_letrec p Γ = Some t -> by_fixpoint p Γ' = Some t' -> acts f t e -> acts g t' e' -> same f g
  | same_function K m f g :
      scoped_by same_use (outer K) (outer_env K) (outer' K) (outer_env' K) -> In m (members K) ->
      is_thunked (role_of K m) = false ->
        is_caller (role_of K) (computed K) (inner K) (inner_env K) m f ->
      member_value K m g -> same f g

  with same_use : action -> action -> Prop :=
  | simple_use a b : simply same a b -> same_use a b
  | member_use K m a g :
      scoped_by same_use (outer K) (outer_env K) (outer' K) (outer_env' K) -> In m (members K) ->
      mentioned K m a -> member_value K m g ->
        same_use a (function_action (role_of K m) (is_strict m) g).

  Notation scoped := (scoped_by same_use).
  Notation agree := (agree same).

  Lemma same_forms v w : same v w -> same_form same v w.
  Proof.
    intros [| | | | |? ? ? ? ? ? ? ? ? _ _ _ _ [] []|? ? ? ? _ _ _ [] []]; now constructor.
  Qed.

  Definition matches (n : nat) (code code' : erased) : Prop :=
    forall Γ e Γ' e' t t', scoped Γ e Γ' e' -> code Γ = Some t -> code' Γ' = Some t' ->
    agree n (eval e t) (eval e' t').

  Definition sound (n : nat) (p : Pir.term) : Prop := matches n (by_letrec p) (by_fixpoint p).

  (** * Scopes *)

  Lemma scoped_change names Γ e Γ' e' Δ f Δ' f' :
    scoped Γ e Γ' e' -> changes names Γ e Δ f -> changes names Γ' e' Δ' f' ->
    (forall x, In x names -> exists a b, stands Δ f x a /\ stands Δ' f' x b /\ same_use a b) ->
    scoped Δ f Δ' f'.
  Proof.
    intros [? old] left right new. split; [destruct left, right; congruence|]. intros x.
    destruct (in_dec Pos.eq_dec x names) as [|absent]; [auto|].
    rewrite (other_names _ _ _ _ _ left _ absent).
    intros (a & b & ? & ? & ?)%old. eauto 7 using stands_still.
  Qed.

  Lemma scoped_one x Γ e Γ' e' Δ f Δ' f' a b :
    scoped Γ e Γ' e' -> changes [x] Γ e Δ f -> changes [x] Γ' e' Δ' f' ->
    stands Δ f x a -> stands Δ' f' x b -> same_use a b -> scoped Δ f Δ' f'.
  Proof.
    intros old left right ? ? ?. apply (scoped_change _ _ _ _ _ _ _ _ _ old left right).
    intros ? [<-|[]]. eauto.
  Qed.

  Lemma scoped_declare x by_name Γ e Γ' e' v w : scoped Γ e Γ' e' -> same v w ->
    scoped (declare x by_name Γ) (push v e) (declare x by_name Γ') (push w e').
  Proof.
    intros old ?. eapply (scoped_one _ _ _ _ _ _ _ _ _ _ _ old); try apply changes_declared;
      try apply stands_declared. destruct by_name; now do 2 constructor.
  Qed.

  Lemma matches_recording n change code code' :
    matches n code code' -> matches n (recording change code) (recording change code').
  Proof.
    intros all Γ e Γ' e' t t' [E names]. apply all. split; [cbn; congruence | exact names].
  Qed.

  Lemma delays_same p Γ e Γ' e' t t' f g :
    scoped Γ e Γ' e' -> by_letrec p Γ = Some t -> by_fixpoint p Γ' = Some t' ->
    acts f (Delay t) e -> acts g (Delay t') e' -> same f g.
  Proof.
    intros scopes E F. apply (same_abstraction (Pir.TyAbs (Name 1 (Bytes [])) Star p) Γ e Γ' e');
      trivial;
      [exact (f_equal (option_map Delay) E) | exact (f_equal (option_map Delay) F)].
  Qed.

  Lemma written_code cycle p Γ t : is_written_abstraction p = true -> erase_pir cycle s l p Γ
    = Some t ->
    forall e, eval e t = Give (close t e).
  Proof.
    destruct p; try discriminate; intros _;
      [intros (? & _ & ->)%wrap_some
      | intros (? & _ & ->)%(wrap_some Delay (erase_pir cycle s l p))]; reflexivity.
  Qed.

  Lemma abstractions_agree n p Γ e Γ' e' t t' x y : (forall p, sound n p) ->
    is_written_abstraction p = true -> scoped Γ e Γ' e' ->
    by_letrec p Γ = Some t -> by_fixpoint p Γ' = Some t' -> both same x y ->
    agree n (entering t e x) (entering t' e' y).
  Proof.
    intros all written scopes. destruct p; try discriminate.
    - intros (u & E & ->)%wrap_some (u' & F & ->)%wrap_some [|v w ?]; [apply agree_fail|].
      revert E F. apply (matches_recording _ _ _ _ (all p)). now apply scoped_declare.
    - intros (u & E & ->)%(wrap_some Delay (by_letrec p))
        (u' & F & ->)%(wrap_some Delay (by_fixpoint p)) [];
        [eapply all; eassumption | apply agree_fail].
  Qed.

  (** * Inside a cycle *)

  Section Inside.
    Variable K : knot.
    Hypothesis outside : scoped (outer K) (outer_env K) (outer' K) (outer_env' K).

    Notation code := (code (inner K)).
    Notation prelude := (prelude (computed K) (inner K) (inner_env K)).

    Lemma among_functions m : In m (functions K) <-> In m (members K).
    Proof. split; apply Permutation_in; [|symmetry]; apply thunks_first_permutes. Qed.

    Lemma inner_scoped env : all_bound K env -> scoped (inner K) (inner_env K) (inner' K) env.
    Proof.
      intros [changed each]. destruct (cycle K) as [first _ mentions].
      apply (scoped_change _ _ _ _ _ _ _ _ _ outside first).
      - apply (changes_trans _ [] _ _ _ _ _ _ _ changed (changes_refl _ _ _)); [|easy].
        apply incl_map. intros m. apply among_functions.
      - intros x (m & <- & listed)%in_map_iff.
        destruct (mentions _ listed) as (a & ? & ?), (each m) as (g & ? & ?);
          [now apply among_functions|].
        exists a, (function_action (role_of K m) (is_strict m) g).
        split; [assumption|]. split; [|now apply member_use]. do 2 eexists.
        split; [eassumption | apply function_does].
    Qed.

    Lemma member_code m : In m (members K) -> by_letrec (source m) (inner K) = Some (code m).
    Proof. intros. rewrite <- (sources K) by assumption. now apply (cycle K). Qed.

    Lemma plain_function m : In m (members K) -> is_thunked (role_of K m) = false ->
      by_fixpoint (source m) (inner' K) = Some (function K m).
    Proof.
      intros E%functions_exist plain. unfold function_of, function_code in E.
      now rewrite plain in E.
    Qed.

    Lemma thunk_function m : In m (members K) -> is_thunked (role_of K m) = true ->
      exists t, by_fixpoint (source m) (unnamed 1 (inner' K)) = Some t
        /\ function K m = Lam (if is_strict m then t else Delay t).
    Proof.
      intros E%functions_exist thunked. unfold function_of, function_code in E.
      rewrite thunked in E.
      now apply wrap_some in E.
    Qed.

    Lemma lambda_written m : is_thunked (role_of K m) = false -> is_computed (role_of K m)
      = false ->
      is_written_abstraction (source m) = true.
    Proof.
      intros. destruct (lambdas_written K m) as (? & ? & ? & ->);
        [now destruct (role_of K m) | trivial].
    Qed.

    Lemma function_value m env : In m (members K) -> is_computed (role_of K m) = false ->
      eval env (function K m) = Give (close (function K m) env).
    Proof.
      intros listed ?. destruct (is_thunked (role_of K m)) eqn:thunked.
      - now destruct (thunk_function _ listed thunked) as (? & _ & ->).
      - eapply written_code; [|apply plain_function]; auto using lambda_written.
    Qed.

    Section Depth.
      Variable n : nat.
      Hypothesis computed_sound : forall m, In m (computed K) -> sound n (source m).

      (** The lowering's call of a member, against the prelude and then [k]. *)
      Lemma call_agree m g x k h : In m (members K) -> member_value K m g ->
        (forall vs env w, length vs = length (computed K) ->
          scoped (inner K) (inner_env K) (inner' K) env ->
           (if is_computed (role_of K m) then forall v, In (m, v) (combine (computed K) vs) ->
             same v w
            else w = close (function K m) env) ->
           agree n (k vs) (Then (if is_computed (role_of K m) then Invoke w (Some x) else called w
             (Some x)) h)) ->
        agree n (prelude k) (Then (called g (Some x)) h).
      Proof.
        intros listed (_ & _ & pick & picking & calls) rest.
        destruct (calls x) as (env & scopes%tied_bound%inner_scoped & steps).
        eapply agree_steps; [reflexivity | etransitivity;
          [now apply then_steps; [exact steps|] | apply collect_then] |].
        unfold Cycles.prelude. unfold computed at 1. rewrite <- thunks_first_computed.
        apply collect_agree.
        - eapply Permutation_NoDup;
            [symmetry; apply thunks_first_permutes | eapply NoDup_map_inv, distinct].
        - intros m' member%among_functions. destruct (is_computed (role_of K m')) eqn:computing;
            [|eauto using function_value].
          apply (computed_sound m') with (Γ := inner K) (Γ' := inner' K); auto using member_code;
            [now apply filter_In | apply plain_function;
              [assumption | now destruct (role_of K m')]].
        - unfold functions. rewrite thunks_first_computed. intros vs ws ? own%picking results.
          apply results in own.
          apply (rest _ env); trivial. destruct (is_computed (role_of K m)) eqn:computing;
            [assumption|].
          fold (functions K) (function K) in own. rewrite function_value in own by assumption.
          congruence.
      Qed.

      Lemma thunk_agree m g k h : In m (members K) -> is_thunked (role_of K m) = true ->
        member_value K m g ->
        (forall vs Δ f t, length vs = length (computed K) -> scoped (inner K) (inner_env K) Δ f ->
           by_fixpoint (source m) Δ = Some t ->
           agree n (k vs) (Then (eval f (if is_strict m then t else Delay t)) h)) ->
        agree n (prelude k) (Then (called g unit) h).
      Proof.
        intros listed thunked value rest. apply (call_agree m); trivial.
        replace (is_computed (role_of K m)) with false by now destruct (role_of K m).
        intros vs env w ? scopes ->. destruct (thunk_function _ listed thunked) as (t & ? & ->).
        eapply agree_steps; [reflexivity | now apply then_steps; [apply close_entering|] |].
        apply (rest _ (unnamed 1 (inner' K))); trivial.
        now apply (scoped_change [] _ _ _ _ _ _ _ _ scopes (changes_refl _ _ _)
          (changes_unnamed _ _ _ [_] 1 eq_refl)).
      Qed.
    End Depth.

    Lemma direct_related m a Δ f t : In m (members K) -> direct (inner K) (inner_env K) m a ->
      scoped (inner K) (inner_env K) Δ f -> by_fixpoint (source m) Δ = Some t ->
      exists w b, eval f (if is_strict m then t else Delay t) = Give w
        /\ (if is_strict m then Give w else Invoke w None) ≽ b /\ simply same a b.
    Proof.
      intros E%member_code [v written ?|d -> ?] scopes F.
      - assert (simply same (Give v) (Give (close t f)))
          by (constructor; eapply same_abstraction; eauto using close_acts).
        pose proof (written_code _ _ _ _ written F f) as value.
        destruct (is_strict m); do 2 eexists; (split; [exact value || reflexivity|]);
          (split; [|eassumption]);
          [reflexivity | apply call_closed; cbn; now rewrite value].
      - do 2 eexists. do 2 (split; [reflexivity|]). constructor.
        eapply delays_same; eauto using close_acts.
    Qed.
  End Inside.

  (** * Calls and uses, one level at a time *)

  Lemma same_code n : calls_agree same n ->
    forall t e e', pointwise same (free t) e e' -> agree n (eval e t) (eval e' t).
  Proof.
    intros calls. fix IH 1. intros t e e' all.
    assert (each : forall ts, Forall (fun t => forall e e', pointwise same (free t) e e' ->
      agree n (eval e t) (eval e' t)) ts ->
      pointwise same (flat_map free ts) e e' ->
        Forall2 (agree n) (map (eval e) ts) (map (eval e') ts))
      by (clear IH; induction 1; [constructor | intros [? ?]%pointwise_app; constructor; auto]).
    destruct t as [i|t|f t|t|t|c|b| |tag ts|? t ts|t u|ts t]; cbn [eval];
      try (apply agree_give, same_closures, pointwise_captured, all); cbn [free] in all;
      rewrite ?outside_app in all; try apply pointwise_app in all as [first second].
    - apply agree_attempt, all, in_eq.
    - apply agree_then; [now apply IH|]. intros. apply agree_then; [now apply IH|]. intros.
      apply calls; auto.
    - apply agree_then; [now apply IH|]. intros. apply calls; auto.
    - apply agree_give, same_constants.
    - now apply agree_give, same_builtins.
    - apply agree_fail.
    - apply agree_construct; [apply same_tuples | apply each; [|assumption] | constructor].
      clear all. induction ts; constructor; [apply IH | assumption].
    - apply agree_then; [now apply IH|]. intros. apply (agree_choose _ same_constants same_forms);
        trivial.
      apply each; [|assumption]. clear second. induction ts; constructor; [apply IH | assumption].
    - apply agree_then; [now apply IH|]. intros v w ?. apply IH, (pointwise_pushed same [v] [w]);
        auto.
    - apply IH, pointwise_pushed; [|now rewrite count_siblings]. apply Forall2_maps. intros.
      now apply same_siblings, pointwise_captured.
  Qed.

  Section Level.
    Variable n : nat.
    Hypothesis shallower : forall m, n = S m -> calls_agree same m /\ forall p, sound m p.

    Lemma same_calls : calls_agree same n.
    Proof.
      intros f g x y related arguments. apply agree_invoke. intros depth [calls all]%shallower.
      assert (opens : forall t e e', opened f = Some (t, e) -> opened g = Some (t, e') ->
        (forall used, pointwise same used e e') -> agree depth (called f x) (called g y)).
      { intros t e e' E F ?. eapply agree_steps; [now eapply (opened_entering _ _ e); [exact E|]
          | now eapply (opened_entering _ _ e'); [exact F|] |].
        destruct t, arguments as [|v w ?]; try apply agree_fail; apply same_code; trivial.
        apply (pointwise_pushed same [v] [w]); auto. }
      destruct related as [| |b forced vs ws parts|t vs ws parts|ts i vs ws parts
        |p Γ e Γ' e' t t' f g ? ? ? ? [_ ?] [_ ?]
          | K m f g outside listed plain (_ & ? & pick & picking & call) value].
      1, 2: apply agree_fail.
      - cbn [called]. rewrite (Forall2_length parts).
        destruct arguments; repeat destruct (_ : bool);
          auto 7 using agree_fail, agree_give, (agree_builtin _ same_constants same_forms),
            same_builtins, Forall2_app.
      - eapply opens; [reflexivity .. | now apply pointwise_restored].
      - destruct (nth_error ts i) as [t|] eqn:E;
          [|cbn; unfold entry; cbn; rewrite E; apply agree_fail].
        eapply opens; [cbn; now rewrite E ..|]. intros used.
        apply pointwise_pushed; [|now apply pointwise_restored]. apply Forall2_maps.
        auto using same_siblings.
      - eapply agree_steps; eauto using abstractions_agree.
      - destruct arguments as [|v w ?];
          [eapply agree_steps; [eassumption | apply value | apply agree_fail]|].
        eapply agree_steps; [apply call | apply then_give |].
        apply (call_agree _ outside _ (fun _ _ => all _) m); trivial. intros vs env h ? ? own.
        eapply agree_steps; [reflexivity | apply (proj1 (then_give _)) |].
        destruct (is_computed (role_of K m)) eqn:computing;
          [apply calls; auto; now apply own, picking|].
        subst h. eapply agree_steps; [reflexivity | apply close_entering |].
        eapply abstractions_agree; eauto using lambda_written, member_code, plain_function.
    Qed.

    Lemma simply_agree a b : simply same a b -> agree n a b.
    Proof. intros []; [now apply agree_give | now apply same_calls]. Qed.

    Lemma uses_agree a b : same_use a b -> agree n a b.
    Proof.
      intros [|K m a' g outside listed [f plain ?|f thunked call|d thunked none directly] value];
        [now apply simply_agree | ..]; unfold function_action; rewrite ?plain, ?thunked.
      - now apply agree_give, (same_function K m).
      - assert (opens : forall depth h, n = S depth ->
          (forall e t, Then (eval e (if is_strict m then t else Delay t)) h ≽ eval e t) ->
          agree depth (called f None) (Then (called g unit) h)).
        { intros depth h [_ all]%shallower runs. eapply agree_steps; [exact call | reflexivity |].
          apply (thunk_agree _ outside _ (fun _ _ => all _) m); trivial. intros _ Δ e t _ ? ?.
          eapply agree_steps; [reflexivity | apply runs | eapply all; eauto using member_code]. }
        destruct (is_strict m); [apply agree_invoke | apply agree_twice]; intros depth ?.
        + eapply agree_steps; [reflexivity | apply then_give | apply opens; trivial]. intros.
          apply then_give.
        + apply opens; trivial. intros e t.
          etransitivity; [apply give_then | apply (close_entering (Delay t) e None)].
      - pose (h w := if is_strict m then Give w else Invoke w None).
        apply (agree_steps _ _ _ (prelude (computed K) (inner K) (inner_env K) (fun _ => d)) _
          (Then (called g unit) h)).
        + now rewrite none.
        + subst h. destruct (is_strict m); [etransitivity; [apply invoke_steps | apply then_give]|].
          now apply then_steps; [apply invoke_steps|].
        + apply (thunk_agree _ outside n) with (m := m); trivial; [now rewrite none|].
          intros _ Δ e t _ scopes E.
          destruct (direct_related _ _ _ _ _ _ listed directly scopes E)
            as (w & b' & -> & steps & ?%simply_agree).
          eapply agree_steps; [reflexivity | etransitivity;
            [apply give_then | exact steps] | assumption].
    Qed.
  End Level.
End Correspondence.

Arguments role_of {world s l}.
Arguments members {world s l}.
Arguments outer {world s l}.
Arguments outer_env {world s l}.
Arguments outer' {world s l}.
Arguments outer_env' {world s l}.
Arguments inner {world s l}.
Arguments inner_env {world s l}.
Arguments computed {world s l}.
Arguments inner' {world s l}.
Arguments all_bound {world s l}.
Arguments cycle {world s l}.
