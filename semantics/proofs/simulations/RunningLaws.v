(** What the values and states of a simulation mean, and that each step keeps that meaning. *)

From Assay Require Export Agreement AtomLaws Running.

Definition valuation := N -> val.

(** For an atom that stands for nothing. *)
Definition nothing : val := Tuple 0 [].

Definition clip (most : N) (ρ : valuation) : valuation :=
  fun σ => if (σ <? most)%N then ρ σ else nothing.
Definition set (ρ : valuation) (σ : N) (v : val) : valuation :=
  fun τ => if (τ =? σ)%N then v else ρ τ.

Lemma set_here ρ σ v : set ρ σ v σ = v.
Proof. unfold set. now rewrite N.eqb_refl. Qed.

Lemma set_before ρ σ τ v : (σ <= τ)%N -> same_before σ ρ (set ρ τ v).
Proof. intros ? υ ?. unfold set. destruct (N.eqb_spec υ τ); [lia | reflexivity]. Qed.

Lemma clip_before σ ρ : same_before σ (clip σ ρ) ρ.
Proof. intros τ E%N.ltb_lt. unfold clip. now rewrite E. Qed.

Definition bound : list val -> bindings := fold_right push unbound.

Lemma push_all_bound vs rest : push_all vs (bound rest) = bound (rev vs ++ rest).
Proof. unfold push_all, bound. now rewrite fold_right_app, fold_left_rev_right. Qed.

Lemma list_eqb_map {A B} (eqb : A -> A -> bool) (f : A -> B) :
  (forall x y, eqb x y = true -> f x = f y) -> forall xs ys, list_eqb eqb xs ys = true ->
    map f xs = map f ys.
Proof.
  intros sound. unfold list_eqb. induction xs; intros [] E; try discriminate; trivial. cases. cbn.
  f_equal; auto.
Qed.

Section Meaning.
  Context {world : World}.

  Definition meant (ρ : valuation) (a : atom) : val :=
    match a with Symbol σ => ρ σ | _ => match worth ρ a with Some c => Con c | None =>
      nothing end end.

  Fixpoint value_of (ρ : valuation) (v : value) : val :=
    match v with
    | Plain a => meant ρ a
    | Closure code e => close code (bound (values_of ρ e))
    | Member members position e => RecFun members position
      (map (bound (values_of ρ e)) (free_in_group members))
    | Partial b forced arguments => Prim b forced (map (value_of ρ) arguments)
    | Tagged tag fields => Tuple tag (map (value_of ρ) fields)
    end
  with values_of (ρ : valuation) (e : env) : list val :=
    match e with
    | Empty => []
    | Bind most v rest => value_of (clip most ρ) v :: values_of (clip most ρ) rest
    end.

  Definition bindings_of (ρ : valuation) (e : env) : bindings := bound (values_of ρ e).

  Lemma meant_constant ρ a : as_constant (meant ρ a) = worth ρ a.
  Proof. destruct a; unfold meant; trivial; now destruct (worth _ _). Qed.

  Lemma meant_worth ρ a c : worth ρ a = Some c -> meant ρ a = Con c.
  Proof. rewrite <- meant_constant. destruct (meant ρ a); cbn; congruence. Qed.

  Lemma meant_fresh σ ρ ρ' a : same_before σ ρ ρ' -> (atom_age a <= σ)%N -> meant ρ a = meant ρ' a.
  Proof.
    intros same older. unfold meant. rewrite (worth_fresh _ _ _ same a older). destruct a; trivial.
    apply same. cbn in older. lia.
  Qed.

  Lemma value_fresh : forall v σ ρ ρ', same_before σ ρ ρ' -> (age v <= σ)%N ->
    value_of ρ v = value_of ρ' v
  with env_fresh : forall e σ ρ ρ', same_before σ ρ ρ' -> (env_age e <= σ)%N ->
    values_of ρ e = values_of ρ' e.
  Proof.
    - intros [a|code e|members position e|b forced all|tag all] σ ρ ρ' same; cbn [age value_of];
        intros older.
      1: now apply (meant_fresh σ).
      1, 2: now rewrite (env_fresh e σ ρ ρ').
      all: f_equal; induction all as [|v all each]; cbn in *;
        [|rewrite (value_fresh v σ ρ ρ'), each by (assumption || lia)]; reflexivity.
    - intros [|most v rest] σ ρ ρ' same older; [reflexivity|]. cbn in *.
      assert (clipped : forall τ, same_before τ (clip most ρ) (clip most ρ')).
      { intros τ υ _. unfold clip. destruct (N.ltb_spec υ most); [apply same; lia | reflexivity]. }
      f_equal; [apply (value_fresh v (age v)) | apply (env_fresh rest (env_age rest))]; easy.
  Qed.

  Lemma values_fresh all σ ρ ρ' :
    same_before σ ρ ρ' -> (latest age all <= σ)%N -> map (value_of ρ) all = map (value_of ρ') all.
  Proof.
    intros. apply map_ext_in. intros v ?%(latest_in age).
    apply (value_fresh _ σ); [assumption | lia].
  Qed.

  Lemma values_bind ρ most v e : (N.max (age v) (env_age e) <= most)%N ->
    values_of ρ (Bind most v e) = value_of ρ v :: values_of ρ e.
  Proof.
    intros. cbn. f_equal; [eapply value_fresh | eapply env_fresh]; (apply clip_before || lia).
  Qed.

  Lemma bindings_extend ρ v e : bindings_of ρ (extend v e) = push (value_of ρ v) (bindings_of ρ e).
  Proof. unfold bindings_of, extend. now rewrite values_bind. Qed.

  Lemma lookup_sound ρ e : forall i v, lookup e i = Some v ->
    bindings_of ρ e i = Some (value_of ρ v).
  Proof.
    unfold bindings_of. induction e as [|most w rest IH]; intros i v E; [discriminate|].
    cbn in *. unfold push at 1. destruct (i =? 0)%N; destruct (_ <=? _)%N eqn:older;
      try discriminate;
      apply N.leb_le in older.
    - injection E as ->. f_equal. eapply value_fresh; [apply clip_before | assumption].
    - rewrite (env_fresh rest most _ ρ); auto using clip_before.
  Qed.

  Lemma replace_sound ρ v e : forall i e', replace i v e = Some e' ->
    forall j, bindings_of ρ e' j = if (j =? i)%N then Some (value_of ρ v) else bindings_of ρ e j.
  Proof.
    induction e as [|most w rest IH]; intros i e' E j; [discriminate|]. cbn [replace] in E.
    destruct (_ <=? _)%N eqn:older; [apply N.leb_le in older | discriminate].
    unfold bindings_of at 2. rewrite values_bind by assumption. cbn [bound fold_right].
    destruct (N.eqb_spec i 0) as [->|]; [|destruct (replace _ _ _) eqn:F; [|discriminate]];
      injection E as <-; rewrite bindings_extend; unfold push at 1 2; [now destruct (j =? 0)%N|].
    rewrite (IH _ _ F). destruct (N.eqb_spec j 0), (N.eqb_spec j i), (N.eqb_spec (j - 1) (i - 1));
      trivial; lia.
  Qed.

  Lemma bindings_tie ρ members e : bindings_of ρ (tie members e)
    = push_all (siblings members (map (bindings_of ρ e) (free_in_group members))) (bindings_of ρ e).
  Proof.
    unfold tie, push_all, siblings. induction (seq 0 (length members)) as [|last ? IH] using
      rev_ind; trivial.
    rewrite map_app, !fold_left_app. cbn [fold_left map]. now rewrite bindings_extend, IH.
  Qed.

  Lemma agree_on_sound ρ test indices e e' : (forall v w, test v w = true ->
    value_of ρ v = value_of ρ w) ->
    agree_on test indices e e' = true -> equal_on indices (bindings_of ρ e) (bindings_of ρ e').
  Proof.
    unfold agree_on. rewrite forallb_forall. intros sound all i E%(nodup_In N.eq_dec)%all.
    destruct (lookup e i) eqn:F, (lookup e' i) eqn:G; try discriminate.
    now rewrite (lookup_sound _ _ _ _ F), (lookup_sound _ _ _ _ G), (sound _ _ E).
  Qed.

  Lemma same_sound ρ v w : same v w = true -> value_of ρ v = value_of ρ w.
  Proof.
    unfold same. revert v w. induction Checking.fuel as [|fuel IH]; [discriminate|].
    intros [] [] E; try discriminate; cbn [same_within value_of] in *; cases;
      try apply (list_eqb_map _ _ IH) in E; try apply (agree_on_sound _ _ _ _ _ IH) in E;
      equations; subst; try congruence; [now apply close_equal | f_equal; now apply map_ext_in].
  Qed.

  (** * States *)

  Definition resume (ρ : valuation) (f : frame) (v : val) : action :=
    match f with
    | Argument t e => let! x := eval (bindings_of ρ e) t in Invoke v (Some x)
    | Function f => Invoke (value_of ρ f) (Some v)
    | Field x => Invoke v (Some (value_of ρ x))
    | Forcing => Invoke v None
    | Fields tag done rest e => construct tag (map (value_of ρ) done ++ [v])
      (map (eval (bindings_of ρ e)) rest)
    | Branches arms e => choose v (map (eval (bindings_of ρ e)) arms)
    | Binding body e => eval (push v (bindings_of ρ e)) body
    end.

  Fixpoint plug (ρ : valuation) (k : list frame) (a : action) : action :=
    match k with [] => a | f :: k => plug ρ k (Then a (resume ρ f)) end.

  Definition perform (ρ : valuation) (o : operation) : action :=
    match o with
    | Call f x => Invoke (value_of ρ f) (option_map (value_of ρ) x)
    | Saturated b arguments => run_builtin b (map (value_of ρ) arguments)
    | Match v arms e => choose (value_of ρ v) (map (eval (bindings_of ρ e)) arms)
    end.

  Definition act (ρ : valuation) (s : state) : action :=
    match s with
    | Compute t e k => plug ρ k (eval (bindings_of ρ e) t)
    | Return v k => plug ρ k (Give (value_of ρ v))
    | Waiting o k => plug ρ k (perform ρ o)
    | Failed => Fail
    end.

  Lemma plug_fresh σ ρ ρ' k : same_before σ ρ ρ' -> (latest frame_age k <= σ)%N ->
    forall a, plug ρ k a = plug ρ' k a.
  Proof.
    intros same. induction k as [|f k IH]; cbn [latest plug]; intros older a; trivial.
    rewrite IH by lia. do 2 f_equal.
    destruct f; unfold resume, bindings_of; cbn [frame_age] in older;
      now rewrite ?(value_fresh _ σ ρ ρ'), ?(env_fresh _ σ ρ ρ'), ?(values_fresh _ σ ρ ρ')
        by (assumption || lia).
  Qed.

  Lemma act_fresh σ ρ ρ' s : same_before σ ρ ρ' -> (state_age s <= σ)%N -> act ρ s = act ρ' s.
  Proof.
    intros same. destruct s as [| |[f [x|]| |]|]; cbn; intros older; unfold bindings_of;
      now rewrite ?(plug_fresh σ ρ ρ'), ?(value_fresh _ σ ρ ρ'), ?(env_fresh _ σ ρ ρ'),
        ?(values_fresh _ σ ρ ρ')
        by (assumption || lia).
  Qed.

  Variable ρ : valuation.

  Lemma plug_steps k : forall a b, a ≽ b -> plug ρ k a ≽ plug ρ k b.
  Proof. induction k as [|f k IH]; cbn; intros; [assumption | now apply IH, then_steps]. Qed.

  Lemma plug_fail k : forall a, a ≽ Fail -> plug ρ k a ≽ Fail.
  Proof.
    induction k as [|f k IH]; cbn; intros; [assumption|]. apply IH.
    transitivity (Then Fail (resume ρ f)); [now apply then_steps | apply fail_then].
  Qed.

  Lemma plug_app j k : forall a, plug ρ (j ++ k) a = plug ρ k (plug ρ j a).
  Proof. induction j; cbn; auto. Qed.

  Lemma plug_fields vs : forall a, plug ρ (map Field vs) a = apply_to a (map (value_of ρ) vs).
  Proof. induction vs as [|v vs IH]; intros; [reflexivity | apply IH]. Qed.

  Lemma code_sound f code e : code_of f = Some (code, e) ->
    exists e', opened (value_of ρ f) = Some (code, e') /\ equal_on (free code) e' (bindings_of ρ e).
  Proof.
    destruct f; cbn; intros E; cases; eexists; (split; [reflexivity|]); [apply restore_equal|].
    rewrite bindings_tie. intros i used.
    apply (push_all_equal _ (flat_map free members));
      [|apply in_flat_map; eauto using nth_error_In].
    rewrite count_siblings. apply restore_equal.
  Qed.

  Definition inside (f : value) (x : option value) : action :=
    called (value_of ρ f) (option_map (value_of ρ) x).

  Lemma body_sound f x : (forall b forced all, f <> Partial b forced all) ->
    (forall a, f <> Plain a) ->
    inside f x ≽ match body_of f x with Some (body, e) => eval (bindings_of ρ e) body | None =>
      Fail end.
  Proof.
    intros no_builtin no_atom. unfold inside, body_of. destruct (code_of f) as [[code e]|] eqn:E.
    - apply code_sound in E as (e' & is_open & equal).
      replace (called _ _) with
        match entry (value_of ρ f) (option_map (value_of ρ) x) with Some (body, e) =>
          eval e body | None => Fail end
        by now destruct (value_of ρ f).
      unfold entry. rewrite is_open. destruct code, x; cbn [option_map]; try reflexivity;
        rewrite ?bindings_extend;
        apply eval_equal; [now apply push_equal | assumption].
    - destruct f; try discriminate; try (now edestruct no_builtin); try (now edestruct no_atom);
        [|reflexivity].
      cbn in *. unfold entry, opened. now destruct (nth_error _ _).
  Qed.

  Lemma entering f x body e : body_of f x = Some (body, e) ->
    inside f x ≽ eval (bindings_of ρ e) body.
  Proof.
    intros E. generalize (body_sound f x). rewrite E. intros sound.
    now apply sound; intros; intros ->.
  Qed.

  Lemma given_sound b forced arguments x k :
    plug ρ k (inside (Partial b forced arguments) x) ≽ act ρ (given_to b forced arguments x k).
  Proof.
    unfold inside. destruct x; cbn [value_of option_map called given_to]; rewrite ?map_length;
      repeat match goal with |- context [if ?test then _ else _] => destruct test end;
      cbn [act perform value_of]; rewrite ?map_app; try reflexivity; now apply plug_fail.
  Qed.

  Lemma calling_sound f x k : act ρ (Waiting (Call f x) k) ≽ act ρ (calling f x k).
  Proof.
    assert (enters : act ρ (Waiting (Call f x) k) ≽ plug ρ k (inside f x))
      by apply plug_steps, invoke_steps.
    pose proof (body_sound f x) as sound.
    destruct f as [[]| | | |]; cbn [calling]; try reflexivity;
      try (destruct (body_of _ x); [reflexivity|]);
      (etransitivity; [exact enters|]); try apply given_sound; apply plug_fail; try reflexivity;
        now apply sound.
  Qed.

  Lemma building_sound tag done rest e k :
    plug ρ k (construct tag (map (value_of ρ) done) (map (eval (bindings_of ρ e)) rest))
    = act ρ (building tag done rest e k).
  Proof. now destruct rest. Qed.

  Lemma moved_sound s t : moved s = Some t -> act ρ s ≽ act ρ t.
  Proof.
    destruct s as [code e k|v [|top k]| |]; try discriminate.
    - destruct code; cbn [moved]; intros E; cases; try reflexivity.
      + cbn. now erewrite lookup_sound by eassumption.
      + now apply plug_fail.
      + now rewrite <- building_sound.
      + cbn [act]. now rewrite bindings_tie.
    - intros [= <-]. etransitivity; [apply (plug_steps k), give_then|].
      destruct top; try reflexivity; try apply (calling_sound _ (Some _));
        try apply (calling_sound _ None).
      + now rewrite <- building_sound, map_app.
      + cbn [act]. now rewrite bindings_extend.
  Qed.

  Lemma settle_sound s : act ρ s ≽ act ρ (settle s).
  Proof.
    unfold settle. revert s. induction Checking.fuel as [|fuel IH]; intros s; [reflexivity|]. cbn.
    destruct (moved s) eqn:E; [|reflexivity]. etransitivity; [eapply moved_sound, E | apply IH].
  Qed.

  Lemma arm_sound v arms e k position fields :
    branch_of (value_of ρ v) (length arms) = Some (position, map (value_of ρ) fields) ->
    act ρ (Waiting (Match v arms e) k) = act ρ (arm arms e k position fields).
  Proof.
    intros E. cbn. unfold choose. rewrite map_length, E, plug_app, plug_fields.
    now rewrite <- (map_nth (eval (bindings_of ρ e))).
  Qed.

  Lemma no_arm v arms e k : branch_of (value_of ρ v) (length arms) = None ->
    act ρ (Waiting (Match v arms e) k) ≽ Fail.
  Proof. intros E. apply plug_fail. cbn. unfold choose. now rewrite map_length, E. Qed.
End Meaning.

#[global] Opaque settle same.
