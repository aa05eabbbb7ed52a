(** What the members of a cycle do under [Erasure], in terms that do not mention [letrec]. *)

From Coq Require Import FMapPositive.
From Assay Require Export Scopes.

Notation name_in m := (unique (member_name m)).

Lemma leveled_nth members : forall base i m,
  nth_error members i = Some m -> nth_error (leveled base members) i
    = Some ((base + N.of_nat i)%N, m).
Proof.
  induction members as [|first rest IH]; intros base [|i] m [=]; cbn [leveled nth_error];
    [|rewrite (IH _ _ m) by assumption]; do 2 f_equal; trivial; lia.
Qed.

Lemma leveled_in members : forall base level m, In (level, m) (leveled base members) ->
  exists i, nth_error members i = Some m /\ level = (base + N.of_nat i)%N.
Proof.
  induction members as [|first rest IH]; intros base level m; [easy|].
  intros [[= <- <-] | (i & ? & ->)%IH]; [exists 0 | exists (S i)]; split; trivial; lia.
Qed.

Lemma leveled_members members : forall base, map snd (leveled base members) = members.
Proof. induction members; intros; cbn; f_equal; auto. Qed.

Lemma filter_map {A B} (f : A -> B) p xs :
  filter p (map f xs) = map f (filter (fun x => p (f x)) xs).
Proof. induction xs as [|x xs IH]; cbn; [|destruct (p (f x)); cbn]; congruence. Qed.

Lemma filter_none {A} p (xs : list A) : (forall x, In x xs -> p x = false) -> filter p xs = [].
Proof. induction xs as [|x xs IH]; cbn; intros all; [|rewrite all]; auto. Qed.

(** The position of a member among those that [p] picks is the number of them at lower levels. *)
Lemma leveled_rank p members : forall base level m, In (level, m) (leveled base members) -> p m
  = true ->
  let picked := map fst (filter (fun it => p (snd it)) (leveled base members)) in
  nth_error (filter p members) (length (filter (fun l => l <? level)%N picked)) = Some m.
Proof.
  induction members as [|first rest IH]; intros base level m; [easy|]. cbn.
  intros [[= <- <-] | later] chosen.
  - rewrite chosen. cbn. rewrite N.ltb_irrefl, (filter_none (fun l => l <? base)%N); [reflexivity|].
    intros ? ([l ?] & <- & [(? & _ & ->)%leveled_in _]%filter_In)%in_map_iff. apply N.ltb_ge. cbn.
    lia.
  - specialize (IH _ _ _ later chosen). apply leveled_in in later as (i & _ & ?).
    destruct (p first); cbn; [rewrite (proj2 (N.ltb_lt base level)) by lia|]; exact IH.
Qed.

Section Cycles.
  Context {world : World}.

  Lemma at_level_value Γ e level v t : holds Γ e level v -> at_level level Γ = Some t -> eval e t
    = Give v.
  Proof. intros [_ E] [= <-]. cbn. now rewrite E. Qed.

  Definition delayed (Γ : scope) (e : bindings) (level : N) (a : action) : Prop :=
    exists d, holds Γ e level d /\ Invoke d None ≽ a.

  Lemma delayed_still names Γ e Δ f level a :
    changes names Γ e Δ f -> delayed Γ e level a -> delayed Δ f level a.
  Proof. intros [] (d & ? & ?). exists d. auto. Qed.

  Lemma forces_delayed Γ e level a t : delayed Γ e level a -> wrap Force (at_level level) Γ
    = Some t -> eval e t ≽ a.
  Proof. intros (d & [_ E] & ?) [= <-]. cbn. rewrite E. now apply (after_value _ d). Qed.

  Lemma after_forcing_runs {A} (level : A -> N) (run : A -> action) body items : forall Γ e t,
    (forall it, In it items -> delayed Γ e (level it) (run it)) ->
    after_forcing (map level items) body Γ = Some t ->
    exists u, body (unnamed (count items) Γ) = Some u
      /\ eval e t ≽ collect (map run items) (fun vs => eval (push_all vs e) u).
  Proof.
    induction items as [|it items IH]; intros Γ e t all; [rewrite unnamed_none; now exists t|].
    intros (rest & later & ->)%wrap_some.
    assert (each := fun v => IH _ (push v e) _ (fun it' listed =>
      delayed_still [] _ _ _ _ _ _ (changes_unnamed _ _ _ [v] 1 eq_refl)
        (all it' (in_cons _ _ _ listed))) later).
    rewrite unnamed_twice in each. replace (count (it :: items)) with (1 + count items)%N
      by (unfold count; cbn [length]; lia).
    destruct (each nothing) as (u & E & _). exists u. split; [assumption|].
    apply then_steps; [exact (forces_delayed _ _ _ _ _ (all it (in_eq _ _)) eq_refl)|].
    intros v. destruct (each v) as (u' & ? & ?). now replace u with u' by congruence.
  Qed.

  Section Cycle.
    (** The roles, the computed functions in order, and the scope and bindings inside the cycle. *)
    Variables (role_of : member -> role) (computed : list member) (inner : scope) (env : bindings).

    Definition code (m : member) : term := code_in (right_side m) inner.

    (** Runs the computed functions. *)
    Definition prelude : (list val -> action) -> action :=
      collect (map (fun m => eval env (code m)) computed).

    (** A use of the name does nothing but run the member's right side. *)
    Inductive direct (m : member) : action -> Prop :=
    | direct_value f :
        is_written_abstraction (source m) = true -> acts f (code m) env -> direct m (Give f)
    | direct_delay d : is_strict m = false -> acts d (Delay (code m)) env ->
      direct m (Invoke d None).

    Definition is_caller (m : member) (f : val) : Prop :=
      is_callable f = true /\ called f None ≽ Fail /\ exists pick,
        (is_computed (role_of m) = true -> picks computed m pick) /\ forall x,
        called f (Some x) ≽ prelude (fun vs =>
          if is_computed (role_of m) then Invoke (pick vs) (Some x) else entering (code m) env
            (Some x)).

    (** What a use of a member's name does inside the cycle. *)
    Inductive mention (m : member) : action -> Prop :=
    | mention_function f : is_thunked (role_of m) = false -> is_caller m f -> mention m (Give f)
    | mention_thunk f :
        is_thunked (role_of m) = true -> called f None ≽ prelude (fun _ => eval env (code m)) ->
        mention m (Invoke f None)
    | mention_direct a : is_thunked (role_of m) = true -> computed = [] -> direct m a ->
      mention m a.

    (** What entry does about one member, before the rest. *)
    Inductive entry_step (m : member) : (erased -> erased) -> Prop :=
    | entry_nothing : is_thunked (role_of m) = false -> entry_step m (fun body => body)
    | entry_run : is_thunked (role_of m) = true -> is_strict m = true ->
        entry_step m (let_in (member_name m) false (variable (member_name m)))
    | entry_direct (step : erased -> erased) : is_thunked (role_of m) = true ->
        (forall body names Γ e t,
           step body Γ = Some t -> changes names inner env Γ e -> ~ In (name_in m) names ->
           exists Δ u (later : list val -> bindings),
             body Δ = Some u /\ eval e t ≽ prelude (fun vs => eval (later vs) u)
             /\ forall vs, length vs = length computed ->
                  changes [name_in m] Γ e Δ (later vs)
                  /\ exists a, stands Δ (later vs) (name_in m) a /\ direct m a) ->
        entry_step m step.

    Inductive entry_steps (body : erased) : list member -> erased -> Prop :=
    | no_steps : entry_steps body [] body
    | more_steps m step members rest :
        entry_step m step -> entry_steps body members rest ->
          entry_steps body (m :: members) (step rest).

    (** The one member of a cycle, if that is a computed function. *)
    Definition lone (members : list member) : option member :=
      match members with [m] => if is_computed (role_of m) then Some m else None | _ => None end.

    Record is_cycle (members : list member) (Γ : scope) (e : bindings) : Prop := {
      cycle_changes : changes (names_of members) Γ e inner env;
      cycle_codes : forall m, In m members -> right_side m inner = Some (code m);
      cycle_mentions : forall m, In m members -> exists a, stands inner env (name_in m) a
        /\ mention m a }.

    Definition enters_cycle (members : list member) (body : erased) (a : action) : Prop :=
      match lone members with
      | Some m =>
          exists u, body (declare (member_name m) false inner) = Some u
            /\ a ≽ let! v := eval env (code m) in eval (push v env) u
      | None => exists steps u, entry_steps body members steps /\ steps inner = Some u /\ a
        ≽ eval env u
      end.
  End Cycle.

  Variables (role_of : member -> role) (members : list member).
  Hypothesis distinct : NoDup (names_of members).
  Hypothesis functions_strict : forall m, is_thunked (role_of m) = false -> is_strict m = true.
  Hypothesis lambda_source : forall m, role_of m = Lambda -> exists x type t, source m
    = Pir.Lam x type t.
  Hypothesis lambda_code : forall m x type t Γ u, In m members ->
    source m = Pir.Lam x type t -> right_side m Γ = Some u -> exists body, u = Lam body.

  Let computed := filter (fun m => is_computed (role_of m)) members.

  Lemma plain_cycle body Γ e t : computed = [] -> plain_cycle_in members body Γ = Some t ->
    exists inner env, is_cycle role_of computed inner env members Γ e
      /\ enters_cycle role_of computed inner env members body (eval e t).
  Proof.
    intros none. unfold plain_cycle_in.
    pose (by_name m := negb (is_written_abstraction (source m))).
    change (fold_left _ members Γ) with
      (declare_all (fun m => if by_name m then Force else id) members Γ).
    set (inner := declare_all _ members Γ).
    destruct (map_option _ members) as [codes|] eqn:E; [|discriminate].
    intros (u & entered & ->)%wrap_some.
    apply map_option_nth in E as [size each].
    destruct (rec_acts codes e) as (fs & ? & -> & closures).
    destruct (declare_all_names (fun m => if by_name m then Force else id) _ distinct fs Γ e)
      as [changed names]; [congruence|]. set (env := push_all fs e) in *. exists inner, env.
    assert (uncomputed : forall m, In m members -> is_computed (role_of m) = false).
    { intros m ?. destruct (is_computed _) eqn:?; trivial.
      assert (listed : In m computed) by now apply filter_In. now rewrite none in listed. }
    assert (member_acts : forall m, In m members -> right_side m inner = Some (code inner m)
      /\ exists f,
      stands inner env (name_in m) (if by_name m then Invoke f None else Give f)
      /\ acts f (if by_name m then Delay (code inner m) else code inner m) env).
    { intros m [i found]%In_nth_error.
      destruct (each _ _ found) as (c & (f & position & ?)%closures & E).
      specialize (names _ _ _ found position). fold (by_name m) in E. unfold code.
      destruct (by_name m); [apply wrap_some in E as (c' & E & ->) | unfold id in E];
        rewrite (code_in_some _ _ _ E);
        (split; [exact E|]); exists f; (split; [|assumption]); do 2 eexists;
        (split; [exact names | apply does_force || apply does_value]). }
    assert (lambdas : forall m, In m members -> is_thunked (role_of m) = false ->
      by_name m = false /\ exists b, code inner m = Lam b).
    { intros m listed ?. destruct (lambda_source m) as (x & type & b & written).
      - apply uncomputed in listed. now destruct (role_of m).
      - split; [unfold by_name; now rewrite written | eapply lambda_code, member_acts; eassumption].
        }
    assert (directly : forall m, In m members -> is_strict m && by_name m = false ->
      exists a, stands inner env (name_in m) a /\ direct inner env m a).
    { intros m (_ & f & ? & ?)%member_acts idle. eexists. split; [eassumption|].
      destruct (by_name m) eqn:written; constructor; trivial;
        [now rewrite andb_true_r in idle | now apply negb_false_iff]. }
    rewrite none. split; [split; [assumption | apply member_acts |]|].
    - intros m listed. destruct (member_acts _ listed) as (_ & f & ? & callable & calls).
      destruct (is_thunked (role_of m)) eqn:thunked; [destruct (by_name m) eqn:written|].
      + eexists. split; [eassumption|]. apply mention_thunk; [assumption | apply (calls None)].
      + destruct (directly m) as (a & ? & ?); eauto using mention_direct.
        now rewrite written, andb_false_r.
      + destruct (lambdas _ listed thunked) as [written [b E]]. rewrite written in *.
        eexists. split; [eassumption|]. apply mention_function; [assumption|]. split; [assumption|].
        split; [rewrite E in calls; apply (calls None)|]. exists (fun _ => nothing).
        rewrite (uncomputed _ listed). split; [discriminate | intros x; apply calls].
    - unfold enters_cycle. replace (lone role_of members) with (@None member)
        by (destruct members as [|m []]; cbn; rewrite ?uncomputed; cbn; auto).
      do 2 eexists. split; [|split; [exact entered | reflexivity]]. fold by_name.
      generalize (incl_refl members). generalize members at 1 3 4. intros rest.
      induction rest as [|m rest IH]; [constructor|]. intros [listed later%IH]%incl_cons_inv.
      cbn [filter].
      fold (by_name m). destruct (is_thunked (role_of m)) eqn:thunked.
      2: { destruct (lambdas _ listed thunked) as [-> _]. rewrite andb_false_r.
           now apply (more_steps _ _ _ _ _ m (fun body => body)); [apply entry_nothing|]. }
      destruct (is_strict m && by_name m) eqn:runs.
      + apply andb_prop in runs as [? _]. now apply more_steps; [apply entry_run|].
      + apply (more_steps _ _ _ _ _ m (fun body => body)); [apply entry_direct|]; trivial.
        intros next xs Δ f t' ? ? ?. exists Δ, t', (fun _ => f). repeat (split; [easy|]).
        destruct (directly _ listed runs) as (a & ? & ?). eauto using stands_still.
  Qed.

  Section Computed.
    Variables (inner : scope) (env : bindings) (base : N).
    Let delays := leveled base members.
    Let picked := filter (fun it => is_computed (role_of (snd it))) delays.
    Hypothesis codes_delayed : forall level m, In (level, m) delays ->
      right_side m inner = Some (code inner m)
      /\ exists d, holds inner env level d /\ acts d (Delay (code inner m)) env.

    Lemma delays_run level m :
      In (level, m) delays -> delayed inner env level (eval env (code inner m)).
    Proof.
      intros (_ & d & ? & calls)%codes_delayed. exists d.
      split; [assumption | apply (acts_call _ _ _ None calls)].
    Qed.

    Lemma picked_members : map snd picked = computed.
    Proof.
      unfold computed. rewrite <- (leveled_members members base) at 1. now rewrite filter_map.
    Qed.

    Lemma runs_prelude body names Γ e t :
      changes names inner env Γ e -> after_forcing (map fst picked) body Γ = Some t ->
      exists u, body (unnamed (count computed) Γ) = Some u /\ forall k,
        (forall vs, length vs = length computed ->
           changes [] Γ e (unnamed (count computed) Γ) (push_all vs e) -> eval (push_all vs e) u
             ≽ k vs) ->
        eval e t ≽ prelude computed inner env k.
    Proof.
      intros ? E. apply (after_forcing_runs fst (fun it =>
        eval env (code inner (snd it))) _ _ _ e) in E
        as (u & ? & steps).
      - exists u. rewrite <- picked_members. unfold prelude, count. rewrite map_map, map_length.
        split; [assumption|]. intros k rest. etransitivity; [exact steps|]. apply collect_later.
        rewrite map_length. intros vs size. apply rest, changes_unnamed; unfold count; congruence.
      - intros [level m] [? _]%filter_In. eauto using delayed_still, delays_run.
    Qed.

    Lemma caller_mention level m c f : In (level, m) delays ->
      caller (map fst picked) level (role_of m) inner = Some c -> acts f c env ->
      mention role_of computed inner env m
        (if is_thunked (role_of m) then Invoke f None else Give f).
    Proof.
      intros listed. pose proof (delays_run _ _ listed) as own. unfold caller.
      destruct (is_thunked (role_of m)) eqn:thunked; intros (t & E & ->)%wrap_some [callable calls].
      - replace (is_computed (role_of m)) with false in E by now destruct (role_of m).
        apply (runs_prelude _ [] _ env) in E as (u & E & steps); [|apply changes_refl].
        apply mention_thunk; [assumption|]. etransitivity; [apply calls|]. apply steps.
        intros vs _ ?.
        eauto using forces_delayed, delayed_still.
      - apply mention_function; [assumption|]. split; [assumption|]. split; [apply (calls None)|].
        pose (rank := length (filter (fun l => l <? level)%N (map fst picked))).
        pose proof (leveled_rank (fun m => is_computed (role_of m)) _ _ _ _ listed) as position.
        exists (fun vs => nth rank vs nothing). split; [intros ?; now apply picks_nth, position|].
        intros x.
        pose proof (changes_unnamed [] inner env [x] 1 eq_refl) as pushed.
        apply (runs_prelude _ _ _ _ _ pushed) in E as (u & (g & E & ->)%wrap_some & steps).
        etransitivity; [apply calls|]. apply steps. intros vs size ?.
        assert (argument : forall h,
          (let! v := eval (push_all vs (push x env)) (Var (count (map fst picked))) in
          Invoke h (Some v)) ≽ Invoke h (Some x)).
        { intros h. replace (count (map fst picked)) with (N.of_nat (length vs))
            by (unfold count; now rewrite size, <- picked_members, !map_length).
          cbn [eval]. rewrite push_all_beyond. apply give_then. }
        destruct (is_computed (role_of m)) eqn:computing.
        + eapply after_value; [|apply argument]. erewrite at_level_value; [reflexivity | | exact E].
          apply holds_new; [unfold count; cbn [binders unnamed]; lia|]. apply nth_error_nth'.
          rewrite size.
          apply nth_error_Some. intros none.
          discriminate (eq_trans (eq_sym none) (position eq_refl)).
        + destruct (lambda_source m) as (y & type & b & written); [now destruct (role_of m)|].
          destruct (lambda_code m y type b inner (code inner m)) as [body is_lambda]; trivial;
            [apply leveled_in in listed as (? & ?%nth_error_In & _);
              assumption | now apply (codes_delayed level)|].
          rewrite is_lambda in *. apply (after_value _ (close (Lam body) env)).
          * eapply forces_delayed; [|exact E]. eauto using delayed_still.
          * etransitivity; [apply argument | now apply call_closed].
    Qed.

    Lemma computed_step level m alone : In (level, m) delays ->
      is_thunked (role_of m) || negb alone = true ->
      entry_step role_of computed inner env m (on_entry (map fst picked) level m (role_of m) alone).
    Proof.
      intros listed. unfold on_entry. destruct (is_thunked (role_of m)) eqn:thunked.
      2: { rewrite (functions_strict _ thunked). destruct alone; [easy|]. intros _.
           now apply entry_nothing. }
      intros _. destruct (is_strict m) eqn:strict; [now apply entry_run|].
      apply entry_direct; [assumption|]. intros body names Γ e t E changed _.
      apply (runs_prelude _ _ _ _ _ changed) in E as (t' & (u & ? & ->)%wrap_some & steps).
      destruct (codes_delayed _ _ listed) as (_ & d & held%changed & ?).
      eexists _, u, (fun vs => push d (push_all vs e)). split; [eassumption|]. split.
      - apply steps. intros vs _ [_ _ still]. apply still in held as [_ E]. cbn [eval]. rewrite E.
        apply give_then.
      - intros vs size. split; [|eexists; split;
          [apply (stands_declared _ _ _ true) | now constructor]].
        eapply (changes_trans []); [apply changes_unnamed | apply changes_declared | easy ..].
        unfold count. now rewrite size.
    Qed.
  End Computed.

  Lemma computed_cycle body Γ e t : computed <> [] -> computed_cycle_in role_of members body Γ
    = Some t ->
    exists inner env, is_cycle role_of computed inner env members Γ e
      /\ enters_cycle role_of computed inner env members body (eval e t).
  Proof.
    intros some. unfold computed_cycle_in.
    pose (use m := if is_thunked (role_of m) then Force else id).
    change (fold_left _ members Γ) with (declare_all use members Γ).
    set (outer := declare_all use members Γ). set (inner := unnamed _ outer).
    destruct (map_option _ (leveled _ _)) as [callers|] eqn:E; [|discriminate].
    destruct (map_option _ members) as [codes|] eqn:F; [|discriminate].
    intros (u & entered & ->)%wrap_some.
    apply map_option_nth in E as [size each_caller]. apply map_option_nth in F as [size' each_code].
    rewrite <- (map_length snd), leveled_members in size.
    destruct (rec_acts (callers ++ codes) e) as (all & total & -> & closures).
    rewrite app_length in total.
    assert (exists fs ds, all = fs ++ ds /\ length fs = length members) as (fs & ds & -> & front).
    { exists (firstn (length members) all), (skipn (length members) all).
      rewrite firstn_skipn, firstn_length. split; [reflexivity | lia]. }
    rewrite app_length in total. unfold push_all in *. rewrite fold_left_app in *.
    fold (push_all fs e) in *. fold (push_all ds (push_all fs e)) in *.
    destruct (declare_all_names use _ distinct fs Γ e front) as [changed names].
    assert (back : count members = count ds) by (unfold count; lia).
    pose proof (changes_unnamed [] outer (push_all fs e) ds _ back) as more.
    set (env := push_all ds _) in *. exists inner, env.
    assert (codes_delayed : forall level m, In (level, m) (leveled (binders outer) members) ->
      right_side m inner = Some (code inner m)
      /\ exists d, holds inner env level d /\ acts d (Delay (code inner m)) env).
    { intros level m (i & (c & found & (r & E & ->)%wrap_some)%each_code & ->)%leveled_in.
      unfold code. rewrite (code_in_some _ _ _ E). split; [assumption|].
      destruct (closures (length members + i) (Delay r)) as (d & position & ?).
      - rewrite nth_error_app2 by lia. rewrite <- found. f_equal. lia.
      - exists d. split; [|assumption]. apply holds_new; [cbn; now rewrite back|].
        rewrite nth_error_app2 in position by lia. rewrite <- position. f_equal. lia. }
    split; [split|].
    - now apply (changes_trans _ _ _ _ _ _ _ _ _ changed more).
    - intros m [i found]%In_nth_error. eapply codes_delayed, nth_error_In, leveled_nth, found.
    - intros m [i found]%In_nth_error.
      pose proof (leveled_nth _ (binders outer) _ _ found) as delay.
      assert (i < length members) by (apply nth_error_Some; congruence).
      destruct (each_caller _ _ delay) as (c & ? & E), (closures i c) as (f & position & calls);
        [now rewrite nth_error_app1 by lia|]. rewrite nth_error_app1 in position by lia.
      eexists. split; [|exact (caller_mention _ _ _ codes_delayed _ _ _ _
        (nth_error_In _ _ delay) E calls)].
      exists (use m), f. split; [now apply (named_still _ _ _ _ _ _ _ _ more), (names i)|].
      unfold use. destruct (is_thunked _); [apply does_force | apply does_value].
    - unfold enters_cycle. destruct (lone role_of members) as [m|] eqn:alone.
      + destruct members as [|m' []]; try discriminate. cbn in alone.
        destruct (role_of m') eqn:role; invert alone. cbn [leveled fold_right fst snd] in entered.
        unfold on_entry in entered. rewrite functions_strict, role in entered by now rewrite role.
        apply (wrap_some (Let _) body) in entered as (rest & ? & ->). exists rest.
        split; [assumption|].
        apply then_steps; [|reflexivity].
        destruct (codes_delayed _ _ (in_eq _ _)) as (_ & d & ? & calls).
        refine (forces_delayed inner env (binders outer) _ _ _ eq_refl).
        exists d. split; [assumption | apply (acts_call _ _ _ None calls)].
      + assert (several : (length members =? 1) = false).
        { subst computed. destruct members as [|m []]; trivial. cbn in *.
          now destruct (is_computed _). }
        do 2 eexists. split; [|split; [exact entered | reflexivity]]. rewrite several.
        pose proof (computed_step _ _ _ codes_delayed) as step. revert step.
        generalize (map fst (filter (fun it =>
          is_computed (role_of (snd it))) (leveled (binders outer) members))).
        generalize (binders outer). generalize members. intros rest.
        induction rest as [|m rest IH]; intros base levels step; constructor;
          [apply step | apply IH]; cbn; auto using orb_true_r.
        intros. apply step; cbn; auto.
  Qed.
End Cycles.
