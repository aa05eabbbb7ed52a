(** A derivable goal is true. The proof is by induction on the depth of the leader's calls,
    and inside
    that on the derivation. A lemma is used only at a call, and so at a smaller depth. *)

From Assay Require Export EndingLaws SequelLaws.

Section Truth.
  Context {world : World} {named : Definitions} {small : SmallValues} (begun : list lemma).
  Context {granted : Unlogged}.
  Hypothesis all_proved : forall l, In l begun -> proved begun l.
  Notation resembles := (resembles begun).
  Notation all_true := (all_true begun).
  Notation recalls := (recalls begun).
  Notation race_true := (race_true begun).
  Notation is_true := (is_true begun).
  Hint Constructors has Resemblance.resembles : core.

  (** * Values *)

  Lemma one_constant s c d : has_one_constant s = true -> has s c -> has s d -> c = d.
  Proof.
    destruct s as [| | | | | |h ? ?| | | |]; try discriminate; intros E first second; invert first;
      invert second; trivial.
    destruct h as [| | | | |[]| | | | | | |]; try discriminate; viewed; trivial;
      repeat match goal with E : items_of_type ?type = _ |- _ => generalize (items_type type);
        rewrite E; clear E end;
      congruence.
  Qed.

  Lemma related_atoms ρ Γ a b : all_true ρ Γ -> are_related Γ a b = true ->
    resembles (meant ρ a) (meant ρ b).
  Proof.
    intros all. unfold are_related. destruct (match about Γ b with Some (Follows _) => _ | _ =>
      _ end) eqn:E.
    { destruct (about Γ b) as [[]|] eqn:?; try discriminate. apply atom_eq in E as ->.
      eauto using true_follows, about_in. }
    clear E. destruct (sort_of Γ a) as [s|] eqn:E; [|discriminate]. intros equal.
    apply (sort_of_sound ρ) in E as (c & E & ?); [cbn [fst snd] in * | eauto using true_knows].
    rewrite (meant_worth _ _ _ E), (meant_worth ρ b c); [constructor|].
    rewrite <- (operand_sound ρ Γ) by eauto using true_twins.
    destruct (atom_eqb _ _) eqn:F; [now apply atom_eq in F as <-|]. cases.
    apply (holds_sound ρ) in equal as (d & F' & ?); [cbn [fst snd] in * | eauto using true_knows].
    rewrite F'. f_equal. eauto using one_constant.
  Qed.

  Lemma pairwise_true n ρ Γ vs ws all : pairwise Γ vs ws = Some all -> Forall (is_true n) all ->
    all_true ρ Γ ->
    Forall2 resembles (map (value_of ρ) vs) (map (value_of ρ) ws).
  Proof.
    unfold pairwise. destruct (Nat.eqb_spec (length vs) (length ws)) as [count|];
      intros [= <-] each ?.
    revert ws count each. induction vs; intros [] [=] each; invert each; constructor; auto.
  Qed.

  Lemma relating_true n Γ v w all : relating Γ v w = Some all ->
    (forall p, In p all -> derivable begun p) -> Forall (is_true n) all -> is_true n (Values Γ v w).
  Proof.
    intros E derived each ρ valid.
    assert (functions : (do r <- bodies Γ v w;
      Some [Races r]) = Some all -> resembles (value_of ρ v) (value_of ρ w)).
    { clear E. intros. cases. eapply as_derived; eauto using in_eq, true_knows, true_follows. }
    destruct v, w; try exact (functions E); clear functions; cbn [relating value_of] in *; cases.
    - eauto using related_atoms.
    - equations. subst. eauto using pairwise_true.
  Qed.

  Lemma entered_sound ρ f x takes : takes_argument f = Some takes ->
    inside ρ f x ≽ act ρ (entered f x).
  Proof.
    intros E. generalize (body_sound ρ f x). destruct f; try discriminate;
      [| |intros _; apply (given_sound ρ _ _ _ _ [])];
      cbn [entered]; destruct (body_of _ x) as [[]|]; intros sound; now apply sound.
  Qed.

  Lemma wrong_call ρ f takes x : takes_argument f = Some takes -> is_some x = negb takes ->
    called (value_of ρ f) x ≽ Fail.
  Proof.
    intros E kind. destruct f; try discriminate; cbn [takes_argument] in E.
    1, 2: destruct (code_of _) as [[body inner]|] eqn:F; [|discriminate];
      apply (code_sound ρ) in F as (e' & F & _); cbn [value_of called] in *;
        unfold close, called, entry in *; rewrite F;
      destruct body, x; try reflexivity; cases; discriminate.
    injection E as <-. cbn [called value_of].
    destruct x, (Nat.eqb_spec forced (forces b)) as [->|]; try easy. now rewrite Nat.ltb_irrefl.
  Qed.

  Lemma bodies_true n ρ Γ f g r x y : bodies Γ f g = Some r -> race_true n r -> all_true ρ Γ ->
    Agreement.both resembles x y -> follows begun n (called (value_of ρ f) x)
      (called (value_of ρ g) y).
  Proof.
    unfold bodies. destruct (takes_argument f) as [takes|] eqn:F,
      (takes_argument g) as [also|] eqn:G; try discriminate.
    set (σ := N.max _ _). destruct (Bool.eqb_spec takes also) as [<-|]; [|discriminate].
    intros [= <-] holds valid arguments.
    destruct (bool_dec (is_some x) (negb takes)) as [wrong|right].
    { intros v []%(gives_nothing _ _ _ (wrong_call ρ _ _ _ F wrong)). }
    assert (exists v w, resembles v w /\ x = (if takes then Some v else None) /\ y = if takes
      then Some w else None)
      as (v & w & ? & -> & ->) by (destruct arguments, takes; try easy;
        [exists (Con Unit), (Con Unit)|]; eauto).
    set (ρ' := set (set ρ σ v) (N.succ σ) w).
    assert (same : same_before σ ρ ρ') by (intros τ ?; unfold ρ';
      now rewrite <- !(set_before _ σ) by lia).
    assert (first : ρ' σ = v) by (unfold ρ'; rewrite <- (set_before _ (N.succ σ)), set_here by lia;
      reflexivity).
    assert (second : ρ' (N.succ σ) = w) by apply set_here.
    rewrite !(value_fresh _ σ ρ ρ') by (assumption || lia).
    apply (follows_steps _ _ _ (act ρ' (entered f (if takes then Some (Plain (Symbol σ))
      else None)))
      _ (act ρ' (entered g (if takes then Some (Plain (Symbol (N.succ σ))) else None)))).
    1, 2: etransitivity; [|eapply entered_sound; eassumption]; destruct takes; unfold inside; cbn;
      now rewrite ?first, ?second.
    intros z ?. apply holds; cbn; trivial; [|apply recalls_nothing]. constructor; [unfold fact_true; cbn; congruence|].
    apply (true_fresh _ σ ρ); assumption || lia.
  Qed.

  (** * One side *)

  Lemma advance_true n leads r ρ v next : advances ρ (known r) leads (act ρ (side leads r)) next ->
    race_true n (with_side leads r next) -> all_true ρ (known r) ->
    recalls n ρ (skipped r) (sequel_of r) -> gives n (act ρ (leader r)) v -> fits (given r) v ->
    fits (wanted r) v /\ exists w, returns (act ρ (follower r)) w /\ resembles v w.
  Proof.
    intros [[more steps]|[-> fails]] later valid ran led ?; [|now apply gives_nothing in led].
    destruct leads, (later ρ v) as (? & w & ? & ?); cbn;
      eauto 6 using true_grows, gives_steps, returns_steps.
  Qed.

  Lemma steps_true n leads r count : forall next, steps leads count (known r) (side leads r)
    = Some next ->
    race_true n (with_side leads r next) -> race_true n r.
  Proof.
    unfold steps. induction count as [|count IH] using N.peano_ind; intros next E later.
    - injection E as <-. now destruct leads.
    - rewrite N.iter_succ in E. destruct (N.iter _ _ _) as [[Γ s]|]; [|discriminate].
      apply (IH _ eq_refl).
      intros ρ v valid. apply (advance_true n leads _ ρ v next); [|now destruct leads | assumption].
      apply step_sound; eauto using true_knows, true_twins. now destruct leads.
  Qed.

  Lemma split_true n leads r all : cases_of leads (known r) (side leads r) = Some all ->
    Forall (is_true n) (map (fun next => Races (with_side leads r next)) all) -> race_true n r.
  Proof.
    rewrite Forall_map, Forall_forall. intros E each ρ v valid ran led.
    apply (cases_sound ρ) in E as [(next & ?%each & ?)|[-> fails]];
      eauto using true_knows, true_twins, advance_true. now apply gives_nothing in led.
  Qed.

  Lemma giving_true n r all : giving r = Some all -> Forall (is_true n) all -> race_true n r.
  Proof.
    unfold giving. intros E each ρ z valid ran led own.
    destruct (leader r) as [|v []| |] eqn:L; try discriminate.
    destruct (given r) as [s|]; [|discriminate]. injection E as <-. apply Forall_inv in each.
    pose proof (proj1 (gives_value _ _ _) led) as <-.
    destruct v; try now destruct own as (? & ? & _).
    destruct (supposing _ _ _ _ _ valid own) as (Δ & E & ?). cbn [as_atom] in each. rewrite E in each.
    now apply each.
  Qed.

  (** * Skipping and citing *)

  Lemma cut_sound frames s inner k : cut frames s = Some (inner, k) ->
    (forall ρ, act ρ s = plug ρ k (act ρ inner))
    /\ (state_age inner <= state_age s /\ state_age (Return (Plain (Known Unit)) k) <= state_age
      s)%N.
  Proof.
    destruct s as [| |o all|]; try discriminate. intros [= <- <-].
    generalize (firstn_skipn (N.to_nat frames) all).
    generalize (firstn (N.to_nat frames) all), (skipn (N.to_nat frames) all). intros j k <-.
    split; [intros; apply plug_app|].
    assert (latest frame_age (j ++ k) = N.max (latest frame_age j) (latest frame_age k))
      by (induction j; cbn; lia).
    cbn [state_age age atom_age]. lia.
  Qed.

  Lemma frames_fresh r ρ x k a :
    (state_age (Return (Plain (Known Unit)) k) <= N.max (state_age (leader r))
      (state_age (follower r)))%N ->
    plug (set ρ (fresh r) x) k a = plug ρ k a.
  Proof.
    cbn [state_age]. intros. symmetry. apply (plug_fresh (fresh r));
      [now apply set_before | unfold fresh; lia].
  Qed.

  Lemma skipping_true n frames r all : skipping frames r = Some all -> Forall (is_true n) all ->
    race_true n r.
  Proof.
    unfold skipping. destruct (cut _ _) as [[inner k]|] eqn:E; [|discriminate].
    apply cut_sound in E as (E & ? & ?).
    intros [= <-] later%Forall_inv ρ v valid ran. rewrite E.
    intros (x & first & rest)%gives_inside ?.
    destruct (with_fresh _ n r ρ x valid ran) as (? & [] & acts & _).
    rewrite <- (acts (follower r)) by lia.
    apply later; cbn [known skipped leader given act value_of meant]; trivial.
    - split; [|assumption]. apply Forall_app. repeat constructor; trivial. cbn [fst snd].
      now rewrite acts, set_here by lia.
    - now rewrite set_here, frames_fresh by lia.
  Qed.

  Lemma ran_at n ρ all own position s σ : recalls n ρ all own -> at_position all position = Some (s, σ) ->
    gives n (act ρ s) (ρ σ).
  Proof. intros [ran _] ?%nth_error_In. now apply (proj1 (Forall_forall _ _) ran (s, σ)). Qed.

  Lemma citing_true n leads position frames result r all :
    citing leads position frames result r = Some all -> Forall (is_true n) all -> race_true n r.
  Proof.
    unfold citing. destruct (at_position _ _) as [[earlier σ]|] eqn:P; [|discriminate].
    destruct (cut _ _) as [[own k]|] eqn:C; [|discriminate]. apply cut_sound in C as (C & _ & ?).
    intros E each ρ v valid ran led supposed.
    assert (fits result (ρ σ) /\ exists w, returns (act ρ own) w
      /\ resembles (ρ σ) w) as (fit & w & gave & related).
    { assert (premise : race_true n (Race earlier own (known r) (skipped r) None
        (sort_of (known r) (Symbol σ)) result))
        by (destruct result, leads; try discriminate; injection E as <-; exact (Forall_inv each)).
      apply premise; [assumption | eapply recalls_less, ran | eauto using ran_at | now apply (fits_known begun ρ _ (Symbol σ))]. }
    destruct result as [s|]; [|destruct leads; [discriminate|]];
      apply (f_equal (fun o => match o with Some l => l | None => [] end)) in E;
      subst all; apply Forall_inv_tail, Forall_inv in each.
    - destruct (supposing _ ρ _ (Symbol σ) _ valid fit) as (Δ & E & ?). rewrite E in each.
      assert (w = ρ σ) as ->.
      { destruct fit as (c & F & _). rewrite F in *. apply resembling_constant in related.
        destruct w; cbn in *; congruence. }
      destruct leads; cbn [side] in C; rewrite C in *.
      + apply gives_inside in led as (x & first & rest).
        rewrite (returns_once _ _ _ (ex_intro _ n first) gave) in rest.
        now apply each.
      + destruct (each ρ v) as (? & z & ? & ?); trivial.
        split; [|exists z]; eauto using returns_inside.
    - destruct (with_fresh _ n r ρ w valid ran) as (? & ? & acts & symbols). cbn [side] in *.
      destruct (each (set ρ (fresh r) w) v) as (? & z & returned & ?);
        cbn [with_side known skipped leader follower given fst snd] in *; trivial.
      + constructor; [|assumption]. unfold fact_true. cbn [fst snd meant]. rewrite set_here.
        apply nth_error_In, symbols in P. cbn [snd] in P. now rewrite P.
      + now rewrite acts by lia.
      + cbn [act value_of meant] in returned. rewrite set_here, frames_fresh in returned by lia.
        rewrite C.
        split; [|exists z]; eauto using returns_inside.
  Qed.

  Lemma repeating_true n position r all : repeating position r = Some all ->
    Forall (is_true n) all -> race_true n r.
  Proof.
    unfold repeating. intros E each ρ v valid ran.
    destruct (at_position _ _) as [[[| |[f x| |] []|] σ]|] eqn:P; try discriminate.
    destruct (leader r) as [| |[g y| |] k|]; try discriminate.
    destruct (same f g) eqn:F; [|discriminate].
    destruct (list_eqb _ _ _) eqn:X; [|discriminate]. injection E as <-.
    apply (same_sound ρ) in F. apply (list_eqb_map _ _ (same_sound ρ)) in X.
    apply (ran_at _ _ _ _ _ _ _ ran) in P.
    replace (act ρ (Waiting (Call f x) [])) with (perform ρ (Call g y)) in P by (destruct x, y;
      cbn in *; congruence).
    intros (z & first & rest)%gives_inside. rewrite
      (returns_once _ _ _ (ex_intro _ n first) (ex_intro _ n P)) in rest.
    now apply (Forall_inv each).
  Qed.

  (** * Both sides *)

  Lemma pairing_true n r all : calls_follow begun n -> pairing r = Some all ->
    Forall (is_true n) all -> race_true n r.
  Proof.
    unfold pairing. intros calls E each ρ z valid ran led _. destruct (wanted r); [discriminate|].
    split; [exact I|].
    revert z led. change (follows begun n (act ρ (leader r)) (act ρ (follower r))).
    destruct (leader r) as [| |[f x| |v ss e] []|], (follower r) as [| |[g y| |w ts e'] []|];
      try discriminate.
    - destruct (pairwise _ _ _) eqn:F; [|discriminate]. injection E as <-.
      apply Forall_app in each as [arguments callee%Forall_inv].
      apply calls; [now apply callee|]. generalize (pairwise_true _ _ _ _ _ _ F arguments valid).
      destruct x, y; inversion 1; now constructor.
    - destruct (Nat.eqb_spec (length ss) (length ts)) as [count|]; [|discriminate].
      injection E as <-.
      apply follows_choose; [assumption | now apply (Forall_inv each)|].
      apply Forall_inv_tail in each.
      revert ts count each. induction ss as [|s ss IH]; intros [|t ts] [=] each; constructor.
      + intros x ?. now apply (Forall_inv each); [|eapply recalls_less, ran|..].
      + apply IH; [assumption | exact (Forall_inv_tail each)].
  Qed.

  Lemma finishing_true n r all : finishing r = Some all -> Forall (is_true n) all -> race_true n r.
  Proof.
    unfold finishing. intros E each ρ z valid _ led _.
    destruct (leader r) as [|v []| |]; try discriminate; [|now apply gives_nothing in led].
    destruct (follower r) as [|w []| |]; try discriminate.
    destruct (implies _ _) eqn:F; [|discriminate]. injection E as <-.
    apply gives_value in led as <-. split; [|eexists; split;
      [apply returns_value | now apply (Forall_inv each)]].
    apply (fits_implies _ _ _ F). destruct v; try exact I. exact (fits_known begun ρ _ _ valid).
  Qed.

  (** * Lemmas *)

  Lemma replace_all_sound ρ σ all : forall e e', replace_all all σ e = Some e' ->
    forall i, (In i all /\ bindings_of ρ e' i = Some (ρ σ))
      \/ (~ In i all /\ bindings_of ρ e' i = bindings_of ρ e i).
  Proof.
    induction all as [|place all IH]; cbn [replace_all In]; intros e e' E i; cases; [tauto|].
    destruct (IH _ _ E i) as [|[? ->]]; [tauto|]. erewrite replace_sound by eassumption.
    destruct (N.eqb_spec i place); intuition.
  Qed.

  (** The values that a call gives to a parameter. *)
  Definition supplied (b b' : bindings) (p : parameter) : Prop :=
    exists v w, (forall i, In i (places true p) ->
      b i = Some v) /\ (forall i, In i (places false p) -> b' i = Some w)
      /\ match p with OneConstant s _ _ => w = v /\ fits (Some s) v | RelatedValues _ _ =>
        resembles v w | AnyValues _ _ => True end.

  Lemma introduce_sound b b' used used' all : Forall (supplied b b') all -> forall ρ Γ e e' Δ d d',
    introduce all Γ e e' = Some (Δ, d, d') -> all_true ρ Γ ->
    equal_but (flat_map (places true) all) used (bindings_of ρ e) b ->
    equal_but (flat_map (places false) all) used' (bindings_of ρ e') b' ->
    exists ρ', all_true ρ' Δ /\ equal_on used (bindings_of ρ' d) b
      /\ equal_on used' (bindings_of ρ' d') b' /\ (all = [] -> ρ' = ρ).
  Proof.
    induction 1 as [|p all (v & w & firsts & seconds & fit) _ IH];
      intros ρ Γ e e' Δ d d' E valid first second.
    { injection E as <- <- <-. exists ρ. repeat split;
        [assumption | now intros i []%first | now intros i []%second]. }
    cbn [introduce] in E. set (σ := N.max _ _) in E.
    set (τ := match p with OneConstant _ _ _ => σ | _ => N.succ σ end) in E.
    destruct (replace_all _ σ e) eqn:F; [|discriminate].
    destruct (replace_all _ τ e') eqn:G; [|discriminate].
    set (ρ' := set (set ρ (N.succ σ) w) σ v).
    assert (same : same_before σ ρ ρ') by (intros υ ?; unfold ρ';
      now rewrite <- !(set_before _ σ) by lia).
    assert (at_first : ρ' σ = v) by apply set_here.
    assert (at_second : ρ' τ = w).
    { destruct p; [now destruct fit as [->]|..]; unfold ρ', τ, set; rewrite N.eqb_refl;
      destruct (N.eqb_spec (N.succ σ) σ); trivial; lia. }
    destruct (IH ρ' _ _ _ _ _ _ E) as (found & ? & ? & ? & _); [..|now exists found].
    - assert (all_true ρ' Γ) by (apply (true_fresh _ σ ρ); assumption || lia).
      destruct p; trivial; (constructor; [|assumption]); unfold fact_true;
        cbn [fst snd]; [apply fits_meant|]; cbn [meant]; rewrite at_second, ?at_first;
        [now destruct fit as [->] | assumption].
    - intros i used_i%first. cbn [flat_map] in used_i. rewrite in_app_iff in used_i.
      destruct (replace_all_sound ρ' _ _ _ _ F i) as [[->%firsts ->]|[? ->]]; [right; congruence|].
      unfold bindings_of in *. rewrite <- (env_fresh e σ ρ ρ') by (assumption || lia). tauto.
    - intros i used_i%second. cbn [flat_map] in used_i. rewrite in_app_iff in used_i.
      destruct (replace_all_sound ρ' _ _ _ _ G i) as [[->%seconds ->]|[? ->]]; [right; congruence|].
      unfold bindings_of in *. rewrite <- (env_fresh e' σ ρ ρ') by (assumption || lia). tauto.
  Qed.

  Lemma operands_at_sound ρ Γ e a c : all_true ρ Γ -> worth ρ a = Some c -> forall all atoms,
    operands_at Γ e all = Some atoms -> forallb (atom_eqb a) atoms = true -> forall i, In i all ->
      bindings_of ρ e i = Some (Con c).
  Proof.
    unfold operands_at. intros valid E. induction all as [|place all IH]; [easy|]. cbn [map_option].
    intros atoms F equal.
    destruct (lookup e place) as [v|] eqn:L; [|discriminate].
    destruct (operand_of Γ v) eqn:O; [|discriminate].
    destruct (map_option _ all); [|discriminate]. injection F as <-.
    apply andb_prop in equal as [<-%atom_eq ?].
    intros i [<-|]; [|eauto]. now rewrite (lookup_sound _ _ _ _ L),
      (operand_constant ρ Γ (true_twins _ _ _ valid) _ _ _ O E).
  Qed.

  Lemma arguments_supplied n ρ Γ e e' p all :
    all_true ρ Γ -> argument_goals Γ e e' p = Some all -> Forall (is_true n) all ->
    supplied (bindings_of ρ e) (bindings_of ρ e') p.
  Proof.
    intros valid E each. destruct p as [s first second|first second|first second]; cbn [argument_goals] in E.
    - destruct (operands_at Γ e first) eqn:F, (operands_at Γ e' second) eqn:G; try discriminate.
      destruct (hd_error _) as [a|]; [|discriminate].
      destruct (forallb _ _) eqn:equal, (holds Γ a s) eqn:H; try discriminate.
      rewrite forallb_app in equal. apply andb_prop in equal as [? ?].
      apply (holds_sound ρ) in H as (c & ? & ?); [|eauto using true_knows].
      exists (Con c), (Con c). repeat split; cbn; eauto using operands_at_sound.
    - destruct (lookup e first) as [v|] eqn:?, (lookup e' second) as [w|] eqn:?; cases.
      exists (value_of ρ v), (value_of ρ w). repeat split; [..|now apply (Forall_inv each)];
        intros ? [<-|[]]; now apply lookup_sound.
    - destruct (lookup e first) as [v|] eqn:?, (lookup e' second) as [w|] eqn:?; cases.
      exists (value_of ρ v), (value_of ρ w). repeat split; intros ? [<-|[]]; now apply lookup_sound.
  Qed.

  Lemma last_call ρ s body : called_body s = Some body -> is_last s = true ->
    exists f x, act ρ s = Invoke f x /\ called f x ≽ eval (bindings_of ρ (snd body)) (fst body).
  Proof.
    destruct s as [| |[f x| |] []|], body; try discriminate. intros ?%(entering ρ) _. do 2 eexists.
    now split; [reflexivity|].
  Qed.

  Lemma fact_eq f g : fact_eqb f g = true -> f = g.
  Proof.
    destruct f as [? []], g as [? []]; unfold fact_eqb; cbn [fst snd]; intros; cases; equations;
      congruence.
  Qed.

  Lemma instance_true n l r all : (forall m g, n = S m -> goal_of l = Some g -> race_true m g) ->
    goal_of l <> None ->
    instance l r = Some all -> Forall (is_true n) all -> race_true n r.
  Proof.
    unfold instance. intros shallower opens E each ρ v valid ran led supposes.
    destruct (called_body (leader r)) as [first|] eqn:F,
      (called_body (follower r)) as [second|] eqn:G; try discriminate.
    match type of E with (if ?test then _ else _) = _ => destruct test eqn:conditions;
      [|discriminate] end.
    do 7 (apply andb_prop in conditions as [conditions ?]).
    destruct (map_option _ (parameters l)) as [goals|] eqn:M; [|discriminate].
    destruct (sequel_goals _ _ _ _) as [last|] eqn:Q; [injection E as <- | discriminate].
    apply Forall_app in each as [each going].
    destruct (last_call ρ _ _ F conditions) as (f & x & L & enters). rewrite L in led.
    edestruct (last_call ρ _ _ G) as (g & y & -> & also); [assumption|].
    apply gives_call in led as (m & deep & led). specialize (fun g => shallower m g deep).
    destruct (is_instance_sound ρ _ _ first ltac:(eassumption)) as [code equal].
    destruct (is_instance_sound ρ _ _ second ltac:(eassumption)) as [code' equal'].
    unfold goal_of in *. destruct (introduce _ _ _ _) as [[[Δ d] d']|] eqn:introduced;
      [|contradiction].
    destruct (sequel_for _ _ _) as [own|] eqn:for_goal; [|contradiction].
    eapply introduce_sound in introduced as (ρ' & ? & inner & inner' & unchanged);
      [| | |exact equal | exact equal'].
    - destruct (shallower _ eq_refl ρ' v) as (? & w & ? & ?);
        cbn [known skipped sequel_of leader follower given wanted act plug] in *;
        rewrite ?code, ?code' in *; eauto using fits_implies.
      + split; [constructor|]. intros q ->. apply (continues_shallower _ _ n); [lia|].
        destruct first, second. eapply sequel_true; eassumption.
      + eapply gives_steps, gives_steps, led;
          [apply eval_equal; intros i ?; symmetry; auto | assumption].
      + split; [eauto using fits_implies | exists w; split; [|assumption]].
        eapply returns_call, returns_steps, returns_steps; [eassumption | | eassumption].
        apply eval_equal. intros i ?. symmetry. auto.
    - clear - M each valid.
      revert goals M each. induction (parameters l); cbn [map_option]; intros; cases; constructor;
        cbn [concat] in each; apply Forall_app in each as []; eauto using arguments_supplied.
    - rewrite rev_append_rev. apply Forall_app. split.
      + apply Forall_rev, Forall_map, Forall_forall. intros [a s] listed.
        match goal with E : forallb _ _ = true |- _ =>
          apply (proj1 (forallb_forall _ _) E) in listed end.
        eapply holds_sound; eauto using true_knows.
      + match goal with E : list_eqb _ _ _ = true |- _ => apply (list_eqb_sound _ fact_eq) in E;
          rewrite E end.
        destruct (split_last _ _) as [newer older] eqn:S. apply split_last_spec in S.
        rewrite S in valid. now apply Forall_app in valid.
  Qed.

  (** * Every rule *)

  Lemma settled_true n r : race_true n (Simulation.settled r) -> race_true n r.
  Proof.
    intros later ρ v ? ? ? ?. destruct (later ρ v) as (? & w & ? & ?); cbn;
      eauto using gives_steps, settle_sound.
    split; [|exists w]; eauto using returns_steps, settle_sound.
  Qed.

  Theorem derivable_true n : calls_follow begun n /\ forall g, derivable begun g -> is_true n g.
  Proof.
    induction n as [n IH] using lt_wf_ind. assert (shallower := fun m (E : n = S m) =>
      IH m ltac:(lia)). clear IH.
    assert (calls : calls_follow begun n).
    { apply calls_follow_by; [apply shallower|].
      intros m ρ Γ f g r x y [_ holds]%shallower E ?%holds known twins.
      eapply bodies_true; [eassumption ..|]. apply Forall_forall.
      intros [a []]; [apply known | apply twins]. }
    split; [assumption|]. induction 1 as [lemmas m g all available E derived each%Forall_forall].
    destruct g as [r|Γ v w|Γ s d]; cbn [premises] in E;
      [apply settled_true | destruct m; try discriminate; eauto using relating_true
      | eapply ending_true; eassumption].
    revert E. generalize (Simulation.settled r). clear r. intros r E.
    destruct m; cbn [racing] in E; cases;
      eauto using split_true, giving_true, skipping_true, citing_true, repeating_true, pairing_true,
        finishing_true, leaving_true.
    - eapply steps_true, (Forall_inv each). eassumption.
    - exact (Forall_inv each).
    - destruct (all_proved l) as (g & opens & derivation);
        [eapply available, nth_error_In; eassumption|].
      eapply instance_true; [| | exact E | assumption]; rewrite opens; [|discriminate].
      intros m ? [_ holds]%shallower [= <-]. exact (holds _ derivation).
    - eapply descend_true; [eassumption | exact (Forall_inv each) | exact (Forall_inv (Forall_inv_tail each))].
  Qed.
End Truth.
