(** What the members of a cycle do under [Fixpoints], in terms that do not mention the
    combinators. *)

From Coq Require Export Permutation.
From Assay Require Export Cycles.

Section Knots.
  Context {world : World}.
  Variables (role_of : member -> role) (code_of : member -> erased) (functions : list member)
    (Γ : scope) (e : bindings).

  Definition use_of (m : member) : term -> term := function_use (role_of m) (is_strict m).

  Definition tied_scope : scope := declare_all use_of functions (unnamed 1 Γ).

  Definition function_of (m : member) : erased :=
    function_code (role_of m) (is_strict m) (code_of m).

  Definition function_in (m : member) : term := code_in (function_of m) tied_scope.

  Section Tied.
    (** The bindings in which the right sides run. *)
    Variable is_tied : bindings -> Prop.

    Definition all_functions (env : bindings) : (list val -> action) -> action :=
      collect (map (fun m => eval env (function_in m)) functions).

    Definition is_member (m : member) (g : val) : Prop :=
      is_callable g = true /\ called g None ≽ Fail /\ exists pick, picks functions m pick
        /\ forall x, exists env, is_tied env /\ called g (Some x) ≽ all_functions env (fun ws =>
             if is_computed (role_of m) then Invoke (pick ws) (Some x) else called (pick ws)
               (Some x)).

    Definition binds_members (env : bindings) : Prop :=
      changes (names_of functions) Γ e tied_scope env
      /\ forall m, In m functions -> exists g, named tied_scope env (name_in m) (use_of m) g
        /\ is_member m g.

    Definition enters_knot (body : term) (a : action) : Prop :=
      match lone role_of functions with
      | Some m =>
          exists env tuple, is_tied env
            /\ a ≽ let! v := eval env (function_in m) in eval (push v (push tuple e)) body
      | None => exists env, binds_members env /\ a ≽ eval env body
      end.
  End Tied.

  Hypothesis distinct : NoDup (names_of functions).

  Lemma members_bound is_tied gs unused : length gs = length functions ->
    (forall i m g, nth_error functions i = Some m -> nth_error gs i = Some g ->
      is_member is_tied m g) ->
    binds_members is_tied (push_all gs (push unused e)).
  Proof.
    intros size each.
    destruct (declare_all_names use_of _ distinct gs (unnamed 1 Γ) (push unused e) size)
      as [changed names].
    split; [now apply (changes_trans [] _ _ _ _ _ _ _ _
      (changes_unnamed _ _ _ [unused] 1 eq_refl) changed)|].
    intros m [i found]%In_nth_error. exists (nth i gs nothing).
    assert (nth_error gs i = Some (nth i gs nothing))
      by (apply nth_error_nth'; rewrite size; apply nth_error_Some; congruence).
    eauto.
  Qed.

  Definition inside_of (gs : list val) (env : bindings) : Prop :=
    exists unused, env = push_all gs (push unused e).

  Lemma tied_members gs : tied e (map function_in functions) gs ->
    forall env, inside_of gs env -> binds_members (inside_of gs) env.
  Proof.
    intros [size each] env [unused ->]. rewrite map_length in size.
    apply members_bound; [assumption|].
    intros i m g found (? & ? & calls)%each. repeat (split; [assumption|]).
    eexists. split; [apply picks_nth, found|]. intros x. destruct (calls x) as [other steps].
    eexists. split; [now exists other|]. etransitivity; [exact steps|]. rewrite map_map.
    apply collect_later. intros ws _. destruct (is_computed _); [reflexivity | apply invoke_steps].
  Qed.

  Theorem knot_tied body :
    (forall m, In m functions -> is_computed (role_of m) = false -> exists t, function_in m
      = Lam t) ->
    exists is_tied : bindings -> Prop, (forall env, is_tied env -> binds_members is_tied env)
      /\ enters_knot is_tied body (eval e (with_functions (map function_in functions) body)).
  Proof.
    intros lambdas. unfold enters_knot.
    assert (length functions <> 1 \/ exists m, functions = [m]) as [several | [m only]]
      by (destruct functions as [|m []]; cbn; eauto).
    - destruct (many_functions e (map function_in functions) body) as (gs & tuple & knot & steps);
        [now rewrite map_length|].
      exists (inside_of gs). split; [now apply tied_members|].
      replace (lone role_of functions) with (@None member) by now destruct functions as [|? []].
      eexists. split; [|exact steps]. apply tied_members; [assumption | now exists tuple].
    - destruct (one_function e (function_in m) body) as (g & tuple & unused & knot & steps).
      exists (inside_of [g]). split; [apply tied_members; now rewrite only|].
      assert (inside : inside_of [g] (push g (push unused e))) by now exists unused.
      specialize (lambdas m). rewrite only in lambdas |- *. cbn [lone map].
      destruct (is_computed (role_of m)) eqn:computing; [eauto|].
      destruct lambdas as [t is_lambda]; [now left | reflexivity |].
      pose (own := close (Lam t) (push g (push unused e))).
      exists (push_all [own] (push tuple e)). split.
      + apply members_bound; rewrite only; [reflexivity|]. intros [|[]] ? ? [= <-] [= <-].
        do 2 (split; [reflexivity|]). eexists. split; [apply (picks_nth _ 0); now rewrite only|].
        intros x. eexists. split; [exact inside|]. unfold all_functions. rewrite only, computing.
        cbn [map collect]. rewrite is_lambda. apply (then_given own (fun v => called v (Some x))).
      + etransitivity; [exact steps|]. rewrite is_lambda. apply give_then.
  Qed.
End Knots.

(** * The order of the functions *)

Section Order.
  Variables (role_of : member -> role) (members : list member).

  Lemma thunks_first_permutes : Permutation (thunks_first role_of members) members.
  Proof.
    unfold thunks_first. induction members as [|m rest IH]; [constructor|]. cbn.
    destruct (is_thunked _); cbn; [now constructor | now apply Permutation_sym,
      Permutation_cons_app, Permutation_sym].
  Qed.

  Lemma thunks_first_computed :
    filter (fun m => is_computed (role_of m)) (thunks_first role_of members)
    = filter (fun m => is_computed (role_of m)) members.
  Proof.
    unfold thunks_first. rewrite filter_app, filter_none.
    - induction members as [|m rest IH]; trivial. cbn in *.
      destruct (role_of m) eqn:E; cbn; rewrite ?E; cbn; congruence.
    - intros m [_ ?]%filter_In. now destruct (role_of m).
  Qed.

  Lemma thunks_first_lone : lone role_of (thunks_first role_of members) = lone role_of members.
  Proof.
    generalize (Permutation_length thunks_first_permutes). destruct members as [|m []].
    - reflexivity.
    - intros _. cbn. now destruct (role_of m) eqn:E; cbn; rewrite E.
    - now destruct (thunks_first _ _) as [|? []].
  Qed.
End Order.

Lemma are_distinct_sound names : are_distinct names = true -> NoDup names.
Proof.
  induction names as [|x rest IH]; [constructor|]. intros [absent ?]%andb_prop.
  constructor; [|auto].
  intros ?. rewrite (proj2 (existsb_exists _ _)) in absent;
    [discriminate | eauto using Pos.eqb_refl].
Qed.

Lemma fixpoint_of_map (f : member -> member) role role' members body Γ :
  (forall m, role' (f m) = role m /\ is_strict (f m) = is_strict m /\ member_name (f m)
    = member_name m) ->
  fixpoint_of role' right_side (map f members) body Γ
  = fixpoint_of role (fun m => right_side (f m)) members body Γ.
Proof.
  intros same. unfold fixpoint_of.
  replace (thunks_first role' (map f members)) with (map f (thunks_first role members)).
  2: { unfold thunks_first. rewrite map_app, !filter_map.
       do 2 f_equal; apply filter_ext; intros m; now destruct (same m) as [-> _]. }
  generalize (thunks_first role members). intros functions.
  set (inside := fold_left _ functions _). replace (fold_left _ (map f functions) _) with inside.
  2: { subst inside. generalize (unnamed 1 Γ). induction functions as [|m rest IH]; trivial.
       intros Δ.
       cbn [map fold_left]. destruct (same m) as (-> & -> & ->). apply IH. }
  clearbody inside.
  replace (map_option _ (map f functions))
    with (map_option (fun m =>
      function_code (role m) (is_strict m) (right_side (f m)) inside) functions)
    by (induction functions as [|m rest IH]; trivial; cbn [map map_option];
        destruct (same m) as (-> & -> & _); now rewrite IH).
  destruct (map_option _ functions); trivial. f_equal.
  induction members as [|m rest IH]; trivial. cbn [map fold_right].
  destruct (same m) as (-> & -> & ->). now rewrite IH.
Qed.
