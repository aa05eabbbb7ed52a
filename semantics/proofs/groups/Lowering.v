(** A program with [letrec] means the same as its lowering to fixed-point combinators.

    The proof is by induction on the depth of calls, and inside that on the program. *)

From Coq Require Import FMapPositive.
From Assay Require Export Correspondence Parts.

Definition right_sides (b : Pir.binding) : list Pir.term :=
  match b with Pir.TermBind _ _ _ t => [t] | _ => [] end.

Definition children (t : Pir.term) : list Pir.term :=
  match t with
  | Pir.Lam _ _ t | Pir.TyAbs _ _ t | Pir.TyInst t _ | Pir.Wrap _ _ t | Pir.Unwrap t => [t]
  | Pir.Apply f t => [f; t]
  | Pir.Constr _ _ ts => ts
  | Pir.Case _ _ t ts => t :: ts
  | Pir.Let _ group t => t :: flat_map right_sides group
  | _ => []
  end.

Lemma pir_induction (P : Pir.term -> Prop) :
  (forall t, Forall P (children t) -> P t) -> forall t, P t.
Proof.
  intros step. fix IH 1. intros t. apply step.
  destruct t as [| | | | | | | | | |? ? ts|? ? ? ts|? group ?]; cbn;
    repeat (constructor; [apply IH|]);
    try apply Forall_nil.
  1, 2: induction ts; constructor; [apply IH | assumption].
  induction group as [|[] ? rest];
    [constructor | constructor; [apply IH | exact rest] | exact rest ..].
Qed.

(** * Constructors and matchers are closed *)

Definition is_closed (t : term) : Prop := forall i, ~ In i (free t).

Lemma in_variables n skipped i : In i (flat_map free (variables n skipped)) ->
  (i < N.of_nat (skipped + n))%N.
Proof. intros (t & (j & <- & ?%in_rev%in_seq)%in_map_iff & [<-|[]])%in_flat_map. lia. Qed.

Lemma free_applications ts : forall f, free (applications f ts) = free f ++ flat_map free ts.
Proof.
  induction ts as [|t ts IH]; intros f; [now rewrite app_nil_r|]. etransitivity; [apply IH|].
  symmetry. apply app_assoc.
Qed.

Lemma datatype_closed s parameters arities t : In t (datatype_code s parameters arities) ->
  is_closed t.
Proof.
  intros (u & <- & listed)%in_map_iff. enough (is_closed u) by now induction parameters. intros i.
  apply in_app_or in listed as [([tag fields] & <- & ?%in_combine_l%in_seq)%in_map_iff | [<-|[]]].
  - intros uses%in_lambdas. destruct s; [|apply in_variables in uses; lia].
    apply (in_lambdas (length arities)) in uses.
    rewrite (free_applications _ _ : free (fold_left _ _ _) = _) in uses.
    destruct uses as [|?%in_variables]; lia.
  - intros uses%in_outside. destruct s; [cbn in uses; lia|].
    apply (in_lambdas (length arities)) in uses as [|?%in_variables]; unfold count in *; lia.
Qed.

Lemma role_in_facts ds members m :
  (is_thunked (role_in ds members m) = false -> is_strict m = true)
  /\ (role_in ds members m = Lambda -> exists x type t, source m = Pir.Lam x type t).
Proof.
  unfold role_in. destruct (is_function m) eqn:E; [|easy]. apply andb_prop in E as [? _].
  split; [trivial|]. destruct (source m); eauto; now destruct (_ || _).
Qed.

Section Lowering.
  Context {world : World} (s : style) (l : lowering).

  Notation same := (same s l).
  Notation agree := (agree same).
  Notation scoped := (scoped_by (same_use s l)).
  Notation by_letrec := (by_letrec s l).
  Notation by_fixpoint := (by_fixpoint s l).

  Section Level.
    Variable n : nat.
    Hypothesis shallower : forall m, n = S m -> calls_agree same m /\ forall p, sound s l m p.

    Notation matches := (matches s l n).
    Notation sound := (sound s l n).

    Let calls := same_calls s l n shallower.
    Let uses := uses_agree s l n shallower.

    Lemma let_in_some x by_name code body Γ t : let_in x by_name code body Γ = Some t ->
      exists c u, code Γ = Some c /\ body (declare x by_name Γ) = Some u
        /\ t = Let (if by_name then Delay c else c) u.
    Proof. unfold let_in. destruct (code Γ), (body _); intros [= <-]. eauto. Qed.

    (** * Entering a cycle *)

    Definition openings (K : knot s l) : erased -> list member -> erased :=
      fold_right (fun m => opening (role_of K m) (is_strict m) (member_name m)).

    Lemma entries_agree (K : knot s l) env body body' :
      scoped (outer K) (outer_env K) (outer' K) (outer_env' K) ->
      (forall m, In m (computed K) -> sound (source m)) -> all_bound K env -> matches body body' ->
      forall rest steps,
      entry_steps (role_of K) (computed K) (inner K) (inner_env K) body rest steps ->
      forall done Γ e Γ' e' t t',
        NoDup (names_of rest) ->
        (forall m, In m rest -> In m (members K) /\ ~ In (name_in m) done) ->
        changes done (inner K) (inner_env K) Γ e -> changes done (inner' K) env Γ' e' ->
        scoped Γ e Γ' e' -> steps Γ = Some t -> openings K body' rest Γ' = Some t' ->
        agree n (eval e t) (eval e' t').
    Proof.
      intros outside right_sides [_ bound] bodies.
      induction 1 as [|m step rest steps first _ IH];
        intros done Γ e Γ' e' t t' once pending left right scopes;
        [now apply bodies|].
      inversion once as [|? ? absent later]; subst.
      destruct (pending m (in_eq _ _)) as [listed new].
      assert (go_on : forall Δ f Δ' f' u u', changes [name_in m] Γ e Δ f ->
        changes [name_in m] Γ' e' Δ' f' ->
        scoped Δ f Δ' f' -> steps Δ = Some u ->
        openings K body' rest Δ' = Some u' ->
        agree n (eval f u) (eval f' u')).
      { intros * more more'. apply (IH (name_in m :: done)); trivial;
          [|eapply changes_trans; [eassumption .. | |]; intros x; cbn; tauto ..].
        intros m' next. destruct (pending m' (in_cons _ _ _ next)). split; [assumption|].
        intros [E|]; [|contradiction]. apply absent. rewrite E.
        now apply (in_map (fun m => name_in m)). }
      cbn [openings fold_right]. unfold opening at 1. destruct (is_thunked (role_of K m)) eqn:thunked.
      2: { destruct first; try congruence. apply go_on; auto using changes_refl. }
      destruct (bound m) as (g &
        (level & found & _ & held)%(named_still _ _ _ _ _ _ _ _ right new) & value);
        [now apply among_functions|].
      rewrite found. intros E (u' & F & ->)%wrap_some.
      assert (opens : eval e' (with_unit (Var (binders Γ' - 1 - level))) ≽ Invoke g unit)
        by exact (function_does Thunked true g _ _ held).
      destruct first as [|_ strict|step _ entered]; [congruence | |].
      - apply let_in_some in E as (c & u & variable & E & ->). rewrite strict in F.
        apply agree_then.
        + destruct (cycle_mentions _ _ _ _ _ _ _ (cycle K) _ listed)
            as (a & stood%(stands_still _ _ _ _ _ _ _ left new) & mention).
          apply (agree_steps _ _ _ _ _ _ (stands_variable _ _ _ _ _ stood variable) opens), uses.
          generalize (member_use _ _ K m a g outside listed mention value). unfold function_action.
          now rewrite thunked, strict.
        + intros v w ?. revert E F.
          apply go_on; [apply changes_declared .. | now apply scoped_declare].
      - destruct (entered _ _ _ _ _ E left new) as (Δ & u & envs & ? & runs & after).
        apply (agree_steps _ _ _ _ _ (let! w := called g unit in eval (push w e') u') runs).
        { apply then_steps; [etransitivity; [exact opens | apply invoke_steps] | reflexivity]. }
        apply (thunk_agree _ _ _ outside _ right_sides m); trivial.
        intros vs Θ f r (changed & a & stood & directly)%after inside lowered.
        destruct (direct_related _ _ _ _ _ _ _ _ listed directly inside lowered)
          as (w & b & -> & gives & ?).
        eapply agree_steps; [reflexivity | apply give_then |].
        eapply go_on; [exact changed | apply changes_declared | | eassumption ..].
        apply (scoped_one _ _ _ _ _ _ _ _ _ _ _ a b scopes changed);
          [apply changes_declared | assumption | | now constructor].
        do 2 eexists. split; [apply named_declared|]. eapply does_later; [|exact gives].
        destruct (is_strict m); [apply does_value | apply does_force].
    Qed.

    Definition good (m : member) : Prop := right_side m = by_letrec (source m) /\ sound (source m).

    Lemma enters_letrec ms body Γ e t :
      NoDup (names_of ms) -> Forall good ms -> cycle_in ms body Γ = Some t ->
      let role := role_in (declarations_in Γ) ms in
      let computed := filter (fun m => is_computed (role m)) ms in
      exists inner env, is_cycle role computed inner env ms Γ e
        /\ enters_cycle role computed inner env ms body (eval e t).
    Proof.
      intros once all. rewrite Forall_forall in all. unfold cycle_in.
      pose proof (role_in_facts (declarations_in Γ) ms) as roles. set (role := role_in _ ms) in *.
      assert (lambdas : forall m x type t Δ u, In m ms -> source m = Pir.Lam x type t ->
        right_side m Δ = Some u -> exists b, u = Lam b)
        by (intros * [-> _]%all -> (? & _ & ->)%wrap_some; eauto).
      destruct (existsb _ ms) eqn:some; [apply computed_cycle | apply plain_cycle]; trivial;
        try apply roles.
      - apply existsb_exists in some as (m & listed). intros E.
        apply (filter_In (fun m => is_computed (role m))) in listed. now rewrite E in listed.
      - apply filter_none. intros m ?. destruct (is_computed _) eqn:?; trivial. rewrite <- some.
        symmetry. apply existsb_exists. eauto.
    Qed.

    Lemma lowered_cycle ms body Γ t :
      fixpoint_in (map (with_code by_fixpoint) ms) body Γ = Some t ->
      NoDup (names_of ms)
      /\ fixpoint_of (role_in (declarations_in Γ) ms) (lowered s l) ms body Γ = Some t.
    Proof.
      unfold fixpoint_in. destruct (are_distinct _) eqn:once; [|discriminate]. intros <-. split.
      - unfold names_of in once. rewrite map_map in once. now apply are_distinct_sound.
      - symmetry. apply fixpoint_of_map. intros m. split; [|easy]. unfold role_in.
        replace (forallb is_function (map _ ms)) with (forallb is_function ms); [reflexivity|].
        clear once. induction ms as [|first rest IH]; [reflexivity | exact (f_equal (andb _) IH)].
    Qed.

    Theorem cycles_match ms body body' : Forall good ms -> matches body body' ->
      matches (cycle_in ms body) (fixpoint_in (map (with_code by_fixpoint) ms) body').
    Proof.
      intros all bodies Γ e Γ' e' t t' scopes E [once F]%lowered_cycle.
      rewrite <- (proj1 scopes) in F.
      apply (enters_letrec _ _ _ e _ once all) in E as (inner & env & is_one & entered).
      pose proof (role_in_facts (declarations_in Γ) ms) as roles. set (role := role_in _ ms) in *.
      rewrite Forall_forall in all. unfold fixpoint_of in F.
      pose proof (thunks_first_permutes role ms) as order. set (fs := thunks_first role ms) in *.
      change (fold_left _ fs _) with (tied_scope role fs Γ') in F.
      destruct (map_option _ fs) as [codes|] eqn:each; [|discriminate].
      apply wrap_some in F as (u' & F & ->).
      apply map_option_code in each as [-> exist].
      destruct (knot_tied role (lowered s l) fs Γ' e') with (body := u')
        as (tied & bound & entered').
      { eapply Permutation_NoDup; [symmetry; apply Permutation_map, order | exact once]. }
      { intros m E%exist. unfold function_in, function_of. revert E. unfold function_code at 1.
        destruct (role m) eqn:kind; try discriminate; cbn [is_thunked];
          [|unfold lowered at 1; apply roles in kind as (? & ? & ? & written);
            rewrite written at 1];
          intros (? & _ & ?)%wrap_some; eauto. }
      pose (K := Knot s l role ms Γ e Γ' e' inner env tied once (fun m listed =>
        proj1 (all m listed))
        (fun m => proj2 (roles m)) is_one (fun m listed =>
          exist m (Permutation_in _ (Permutation_sym order) listed)) bound).
      unfold enters_cycle, enters_knot in *. unfold fs in entered' at 1.
      rewrite thunks_first_lone in entered'.
      destruct (lone role ms) as [m|] eqn:alone.
      - assert (ms = [m] /\ role m = Computed) as [single kind].
        { destruct ms as [|m' []]; try discriminate. cbn in alone.
          destruct (role m') eqn:?; now invert alone. }
        assert (listed : In m ms) by (rewrite single; now left).
        destruct entered as (u & E & runs), entered' as (env' & tuple & inside%bound & runs').
        apply (agree_steps _ _ _ _ _ _ runs runs'), agree_then.
        + apply (proj2 (all _ listed) _ _ _ _ _ _ (inner_scoped _ _ K scopes _ inside));
            [now apply (member_code _ _ K) | apply (plain_function _ _ K); [|cbn; rewrite kind];
              trivial].
        + intros v w ?. assert (one : fs = [m])
            by (apply Permutation_length_1_inv; now rewrite <- single).
          rewrite one, single in F. unfold opening in F. cbn [fold_right] in F. rewrite kind in F.
          revert E F. apply bodies. pose proof (cycle_changes _ _ _ _ _ _ _ is_one) as changed.
          rewrite single in changed at 1.
          apply (scoped_one _ _ (name_in m) _ _ _ _ _ _ _ _ (Give v) (Give w) scopes).
          * eapply changes_trans; [exact changed | apply changes_declared | easy ..].
          * eapply (changes_trans []);
              [apply (changes_unnamed _ _ _ [tuple] 1 eq_refl) | apply changes_declared | easy ..].
          * apply (stands_declared _ _ _ false).
          * do 2 eexists. split; [apply named_declared|]. unfold use_of. rewrite kind.
            apply does_value.
          * now do 2 constructor.
      - destruct entered as (steps & u & entries & E & runs), entered' as (env' & inside & runs').
        apply (agree_steps _ _ _ _ _ _ runs runs'). revert E F.
        apply (entries_agree K env' body body' scopes) with (done := []); auto using changes_refl.
        + intros m [? _]%filter_In. now apply all.
        + exact (inner_scoped _ _ K scopes _ inside).
    Qed.

    (** * Bindings *)

    Lemma term_matches m body body' : good m -> matches body body' ->
      matches (binding_in (Term m) body) (binding_in (Term (with_code by_fixpoint m)) body').
    Proof.
      intros [own right] bodies Γ e Γ' e' t t' scopes. cbn. rewrite own.
      intros (c & u & E & ? & ->)%let_in_some (c' & u' & F & ? & ->)%let_in_some.
      apply agree_then; [|intros; eapply bodies; eauto using scoped_declare].
      destruct (negb _); [apply agree_give; eapply delays_same | eapply right];
        eauto using close_acts.
    Qed.

    Lemma closed_matches codes body body' : (forall it, In it codes -> is_closed (snd it)) ->
      matches body body' -> matches (binding_in (Closed codes) body)
        (binding_in (Closed codes) body').
    Proof.
      intros closed bodies. induction codes as [|[x c] codes IH]; [assumption|].
      intros Γ e Γ' e' t t' scopes. cbn [binding_in fold_right].
      intros (? & u & [= <-] & E & ->)%let_in_some (? & u' & [= <-] & F & ->)%let_in_some.
      apply agree_then; [apply same_code; [exact calls | intros i []%(closed (x, c) (in_eq _ _))]|].
      intros. revert E F. apply IH; auto using in_cons, scoped_declare.
    Qed.

    Inductive same_binding : erased_binding -> erased_binding -> Prop :=
    | same_term m : good m -> same_binding (Term m) (Term (with_code by_fixpoint m))
    | same_closed codes : (forall it, In it codes -> is_closed (snd it)) ->
      same_binding (Closed codes) (Closed codes).

    Lemma bindings_same b : Forall sound (right_sides b) ->
      same_binding (erase_binding cycle_in s l b) (erase_binding fixpoint_in s l b).
    Proof.
      destruct b as [strict x type t| |]; intros all.
      - invert all. now apply (same_term (Member x _ type t (by_letrec t))).
      - now apply same_closed.
      - apply same_closed. intros [x c] ?%in_combine_r. eapply datatype_closed. eassumption.
    Qed.

    Lemma groups_match bs bs' body body' : Forall2 same_binding bs bs' -> matches body body' ->
      matches (group_in cycle_in l bs body) (group_in fixpoint_in l bs' body').
    Proof.
      intros all bodies. unfold group_in. cbv zeta.
      set (closed := flat_map (B := name * term) _ bs).
      set (closed' := flat_map (B := name * term) _ bs').
      assert (closed' = closed /\ forall it, In it closed -> is_closed (snd it)) as [-> ?].
      { subst closed closed'. induction all as [|? ? ? ? [] _ [IH ?]]; cbn; [easy | easy |].
        rewrite IH. split; [reflexivity | intros it []%in_app_or; auto]. }
      apply closed_matches; [assumption|].
      set (ms := flat_map (B := member) _ bs). set (ms' := flat_map (B := member) _ bs').
      assert (members : Forall2 (fun m m' => m' = with_code by_fixpoint m /\ good m) ms ms')
        by (apply (Forall2_flat_map same_binding); [assumption | intros ? ? []; auto]).
      induction (same_parts _ _ l _ _ members) as [|? ? ? ? [m ? [-> ?]|xs ys each] _ IH]; trivial;
        [now apply term_matches|].
      assert (ys = map (with_code by_fixpoint) xs /\ Forall good xs) as [-> ?]
        by (induction each as [|? ? ? ? [-> ?] _ [-> ?]]; auto).
      now apply cycles_match.
    Qed.

    (** * Terms *)

    Lemma all_match ps Γ e Γ' e' : Forall sound ps -> scoped Γ e Γ' e' -> forall ts ts',
      map_option (fun p => by_letrec p Γ) ps = Some ts -> map_option (fun p => by_fixpoint p Γ') ps
        = Some ts' ->
      Forall2 (agree n) (map (eval e) ts) (map (eval e') ts').
    Proof.
      intros all scopes ts ts' E%map_option_spec F%map_option_spec. revert ts ts' E F.
      induction all as [|p ps first _ IH]; intros [] [] [=] [=]; constructor; eauto.
    Qed.

    Lemma all_sound : forall p, sound p.
    Proof.
      apply pir_induction. intros p IH.
      destruct (is_written_abstraction p) eqn:written.
      { intros Γ e Γ' e' t t' ? E F.
        rewrite (written_code _ _ _ _ _ _ written E), (written_code _ _ _ _ _ _ written F).
        apply agree_give. eapply same_abstraction; eauto using close_acts. }
      destruct p as [x| |f p| |p ?|? ? p|p|c|b|?|? tag ps|? ? p ps|recursive group p];
        try discriminate; cbn in IH;
        repeat match goal with E : Forall _ (_ :: _) |- _ => apply Forall_cons_iff in E
          as [? E] end; trivial.
      9: { destruct recursive.
           - induction group as [|b group rest]; [assumption|].
             apply Forall_app in IH as [first%bindings_same later%rest]; [|reflexivity].
             apply (matches_recording _ _ _ (fun ds => record_binding ds b)) in later.
             change (matches (binding_in (erase_binding cycle_in s l b)
               (recording (fun ds => record_binding ds b) (by_letrec (Pir.Let Pir.NonRec group p))))
               (binding_in (erase_binding fixpoint_in s l b)
                 (recording (fun ds => record_binding ds b)
                 (by_fixpoint (Pir.Let Pir.NonRec group p))))).
             destruct first; [now apply term_matches | now apply closed_matches].
           - apply (matches_recording _ _ _ (fold_left record_binding group)
               (group_in cycle_in l (map (erase_binding cycle_in s l) group) (by_letrec p))
               (group_in fixpoint_in l (map (erase_binding fixpoint_in s l) group)
                 (by_fixpoint p))), groups_match; [|assumption].
             clear written. induction group; constructor; apply Forall_app in IH as [];
               auto using bindings_same. }
      all: intros Γ e Γ' e' t t' scopes E F;
        unfold Correspondence.by_letrec, Correspondence.by_fixpoint in E, F;
        cbn [erase_pir] in E, F.
      1: { destruct (proj2 scopes (unique x)) as (a & b & ? & ? & ?%uses);
             [intros absent; unfold variable in E; now rewrite absent in E|].
           eapply agree_steps; eauto using stands_variable. }
      all: repeat match goal with
        | E : match ?code with Some _ => _ | None => _ end = Some _ |- _ => destruct code eqn:?;
          [|discriminate]
        | E : option_map _ ?code = Some _ |- _ => destruct code eqn:?; [|discriminate];
          cbn [option_map] in E
        end; invert E; invert F; cbn [eval];
        eauto 9 using agree_then, agree_give, agree_fail, same_constants, same_builtins,
          agree_construct,
          same_tuples, (agree_choose _ (same_constants s l) (same_forms s l)), all_match.
    Qed.
  End Level.

  Lemma lowering_agrees n : calls_agree same n /\ forall p, sound s l n p.
  Proof.
    induction n; (split; [apply same_calls | apply all_sound]); intros m [= <-]; assumption.
  Qed.

  (** Under either lowering and either style, for cycles of any size and any kind of member. *)
  Theorem letrec_is_fixpoint p t u : erase_as l s p = Some t -> lower_as l s p = Some u ->
    equivalent t u.
  Proof.
    destruct p as [p|p]; intros E F; [|replace u with t by (cbn in *; congruence); easy].
    intros use log seen.
    assert (whole : forall n, agree n (eval unbound (Let t use)) (eval unbound (Let u use))).
    { intros n. destruct (lowering_agrees n) as [calls programs]. apply agree_then.
      - revert E F. apply programs. split; [reflexivity|]. intros x []. apply PositiveMap.gempty.
      - intros v w ?. apply same_code, (pointwise_pushed same [v] [w]); auto. constructor. }
    split; intros (n & r & (m & r' & ? & results)%(whole n) & ->); exists m, r';
      (split; [assumption|]);
      destruct results as [|? ? forms%(same_constant _ (same_forms s l))]; cbn; congruence.
  Qed.
End Lowering.
