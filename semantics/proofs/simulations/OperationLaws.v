(** That a side's step, or its split into cases, keeps its meaning and the truth of the facts. *)

From Assay Require Export RunningLaws.

(** What the proofs about simulations take for granted. *)
Class Unlogged {world : World} {named : Definitions} {small : SmallValues} : Prop := {
  laws : lawful world;
  more_laws : sorted world;
  unseen : observing = Outcome }.

Section Operations.
  Context {world : World} {named : Definitions} {small : SmallValues}.
  Context {granted : Unlogged}.
  Variables (ρ : valuation) (Γ : facts).
  Hypothesis valid : knows ρ Γ.
  Hypothesis twins : forall a b, In (a, Follows b) Γ -> worth ρ b = worth ρ a.
  Hint Constructors has grows : core.

  Lemma operand_sound a : worth ρ (operand Γ a) = worth ρ a.
  Proof.
    destruct a; trivial. cbn [operand]. destruct (about _ _) as [[]|] eqn:E; auto using about_in.
  Qed.

  Lemma operand_of_sound v a : operand_of Γ v = Some a -> as_constant (value_of ρ v) = worth ρ a.
  Proof. destruct v; intros [= <-]. rewrite operand_sound. apply meant_constant. Qed.

  Lemma operand_constant v a c : operand_of Γ v = Some a -> worth ρ a = Some c ->
    value_of ρ v = Con c.
  Proof. intros <-%operand_of_sound. destruct (value_of ρ v); cbn; congruence. Qed.

  Lemma operands_sound vs : map_option as_constant (map (value_of ρ) vs)
    = do atoms <- map_option (operand_of Γ) vs; map_option (worth ρ) atoms.
  Proof.
    induction vs as [|v vs IH]; trivial. cbn [map map_option] in *. rewrite IH.
    destruct (operand_of Γ v) eqn:E; [|now destruct v]. rewrite (operand_of_sound _ _ E).
    destruct (map_option (operand_of Γ) vs); [reflexivity | now destruct (worth ρ a)].
  Qed.

  (** The cases say what the action does, and it fails if none of them holds. *)
  Definition chooses (x : action) (a : atom) (all : list (sort * state)) : Prop :=
    (forall s next, In (s, next) all -> meets ρ (a, s) -> x ≽ act ρ next)
    /\ ((exists it, In it all /\ meets ρ (a, fst it)) \/ x ≽ Fail).

  Lemma chooses_by x a all :
    (worth ρ a = None -> x ≽ Fail) ->
    (forall c, worth ρ a = Some c -> Forall (fun it => has (fst it) c -> x ≽ act ρ (snd it)) all) ->
    (forall c, worth ρ a = Some c -> Exists (fun it => has (fst it) c) all \/ x ≽ Fail) ->
    chooses x a all.
  Proof.
    intros undefined each covered. split.
    - intros s next listed (c & E%each & ?). rewrite Forall_forall in E. now apply (E _ listed).
    - destruct (worth ρ a) as [c|] eqn:E; [|auto].
      destruct (covered _ eq_refl) as [(it & ? & ?)%Exists_exists|]; [left|auto]. exists it.
      split; [|exists c]; auto.
  Qed.

  Ltac belongs :=
    first [now eapply has_headed | now eapply has_filled | solve [apply has_empty_list; eauto]
          | apply has_left; belongs | apply has_right; belongs].
  Ltac among := first [apply Exists_cons_hd; cbn [fst]; solve [belongs] | apply Exists_cons_tl;
    among].

  Lemma meant_part h second a c x y : worth ρ a = Some c -> view c = Some (h, x, y) ->
    meant ρ (part h second a) = Con (if second then y else x).
  Proof. eauto using meant_worth, part_sound, part_of_view. Qed.

  Lemma arms_sound v a c arms e k : operand_of Γ v = Some a -> worth ρ a = Some c ->
    chooses (act ρ (Waiting (Match v arms e) k)) a (constant_arms a arms e k).
  Proof.
    intros V E. apply (fun V => operand_constant _ _ _ V E) in V.
    apply chooses_by; rewrite E; try discriminate; intros ? [= <-]; unfold constant_arms.
    - apply Forall_app. split.
      + destruct (length arms) as [|[|[|]]] eqn:count;
          repeat (apply Forall_cons || apply Forall_nil);
          cbn [fst snd]; intros; members; viewed; erewrite arm_sound; try reflexivity;
            rewrite V, count;
          cbn [map value_of]; now erewrite ?meant_part by (eassumption || reflexivity).
      + apply Forall_forall. intros ? (position & <- & ?%in_seq)%in_map_iff. cbn [fst snd]. intros.
        members.
        erewrite arm_sound; [reflexivity|]. rewrite V. cbn [branch_of]. rewrite Nat2Z.id.
        now rewrite (proj2 (Z.leb_le _ _)), (proj2 (Z.ltb_lt _ _)) by lia.
    - destruct (branch_of (value_of ρ v) (length arms)) eqn:B; [left | right; now apply no_arm].
      rewrite V in B. apply Exists_app. destruct c as [z| | | |[]| |? []| | | | | |];
        try discriminate;
        [right | left; destruct (length arms) as [|[|[|]]]; try discriminate; among ..].
      cbn [branch_of] in B. destruct (Z.leb_spec 0 z), (Z.ltb_spec z (Z.of_nat (length arms)));
        try discriminate.
      apply Exists_map, Exists_exists. exists (Z.to_nat z). cbn [fst].
      rewrite in_seq, Z2Nat.id by lia.
      split; [lia | constructor].
  Qed.

  Lemma passing_spec b : is_some (passing b) = passes_through b.
  Proof. now destruct b. Qed.

  Lemma passing_nothing b all : passes_through b = true ->
    match all with first :: _ => as_constant first = None | [] => True end ->
      run_builtin b all = Fail.
  Proof. destruct b; try discriminate; now destruct all as [|[] ?]. Qed.

  Lemma passing_sound b sorts first rest a k :
    passing b = Some sorts -> length rest = length sorts ->
    operand_of Γ first = Some a ->
    chooses (act ρ (Waiting (Saturated b (first :: rest)) k)) a (combine sorts (map (fun v =>
      Return v k) rest)).
  Proof.
    intros passes count V. apply chooses_by; cbn [act perform map].
    { intros E. apply plug_fail. rewrite passing_nothing;
        [reflexivity | now rewrite <- passing_spec, passes|].
      now rewrite (operand_of_sound _ _ V). }
    all: intros c ->%(operand_constant _ _ _ V); destruct b; try discriminate;
      injection passes as <-;
      repeat (destruct rest as [|? rest]; try discriminate); cbn [combine map data_forms].
    1-5: repeat (apply Forall_cons || apply Forall_nil); cbn [fst snd act]; intros own;
      apply plug_steps;
      first [apply has_empty_list in own as [? ->] | inversion own; subst; viewed];
      first [reflexivity | exact (log_unseen _ _ unseen)].
    all: destruct c as [| | | |[]|[]|? []| | | | | |];
      first [right; now apply plug_fail | left; among].
  Qed.

  Lemma first_order b vs : passes_through b = false -> run_builtin b (map (value_of ρ) vs)
    = attempt (option_map Con (do atoms <- map_option (operand_of Γ) vs;
      worth ρ (Applied b atoms))).
  Proof.
    intros plain. unfold run_builtin, result.
    replace (builtin_eqb b trace) with false by now destruct b.
    cbn [worth]. rewrite plain, operands_sound.
    destruct (map_option _ vs); [now destruct (map_option _ _) | reflexivity].
  Qed.

  Lemma dropping_action count c : run_builtin dropList [Con (Integer count); Con c]
    = match c with
      | Items type all => Give (Con (Items type (skipn (Z.to_nat count) all)))
      | _ => Fail
      end.
  Proof.
    unfold run_builtin, result. cbn. rewrite (denote_folded laws) by now destruct c.
    destruct c; trivial. cbn.
    do 3 f_equal. destruct (Z.le_ge_cases count (Z.of_nat (length items))); [now rewrite Z.min_l|].
    now rewrite !skipn_all2 by lia.
  Qed.

  Lemma dropping_sound count v a k : (0 <= count)%Z -> operand_of Γ v = Some a ->
    chooses (act ρ (Waiting (Saturated dropList [Plain (Known (Integer count));
      v]) k)) a (dropping count a k).
  Proof.
    intros positive V. apply chooses_by; cbn [act perform map value_of meant worth].
    { intros E. apply plug_fail. unfold run_builtin, result. cbn.
      now rewrite (operand_of_sound _ _ V), E. }
    all: intros c E; rewrite (operand_constant _ _ _ V E), dropping_action; unfold dropping.
    - destruct (Z.eqb_spec count 0) as [->|]; repeat (apply Forall_cons || apply Forall_nil);
        cbn [fst snd act perform map value_of]; intros; members; viewed;
          rewrite ?(meant_worth _ _ _ E), ?skipn_nil;
        try reflexivity.
      erewrite meant_part by (eassumption || reflexivity). cbn [meant worth].
      rewrite dropping_action.
      now replace (Z.to_nat count) with (S (Z.to_nat (count - 1))) by lia.
    - destruct c as [| | | | | |? []| | | | | |];
        first [right; now apply plug_fail | left; destruct (count =? 0)%Z; among].
  Qed.

  Lemma choice_sound o k a all : choice_of Γ o k = Some (a, all) ->
    chooses (act ρ (Waiting o k)) a all.
  Proof.
    destruct o as [|b [|first rest]|v arms e]; cbn [choice_of]; intros E; cases.
    - equations. now apply passing_sound.
    - equations. subst. match goal with W : word _ = _ |- _ => apply word_spec in W as [-> _] end.
      destruct first; try discriminate. cbn [as_atom] in *. cases.
      apply dropping_sound; [now apply Z.leb_le | assumption].
    - edestruct (sort_of_sound ρ Γ valid a) as (c & ? & _); eauto using arms_sound.
  Qed.

  (** The side goes on as the state does, and the facts are true; or it is the leader, and fails. *)
  Definition advances (leads : bool) (x : action) (next : facts * state) : Prop :=
    grows ρ Γ (fst next) /\ x ≽ act ρ (snd next) \/ leads = true /\ x ≽ Fail.

  Lemma builtin_sound leads b vs k next : passing b = None ->
    operate leads Γ (Saturated b vs) k = Some next ->
      advances leads (act ρ (Waiting (Saturated b vs) k)) next.
  Proof.
    intros no_passing. assert (plain : passes_through b = false)
      by now rewrite <- passing_spec, no_passing.
    cbn [operate act perform]. rewrite no_passing, (first_order _ _ plain).
    assert (fails : advances leads (plug ρ k Fail) (Γ, Failed)) by (left; split;
      [constructor | now apply plug_fail]).
    destruct (map_option _ vs) as [atoms|]; [|now intros [= <-]].
    generalize (lower_sound laws more_laws ρ Γ b atoms plain).
    destruct (lower Γ b atoms) as [[needs result]|]; [|now intros -> [= <-]]. intros exact.
    destruct (establish _ _ _) as [found|] eqn:E; [|discriminate].
    assert (leads = true /\ worth ρ (Applied b atoms) = None \/ (leads = true ->
      Forall (meets ρ) (needs ++ [(result, Any)])))
      as [[? ->]|supposed].
    { destruct (worth ρ (Applied b atoms)) as [c|];
        [right | destruct leads; [now left | now right]].
      destruct (proj1 (exact c) eq_refl). intros _. apply Forall_app.
      repeat constructor; [|exists c]; auto. }
    { right. split; [assumption | now apply plug_fail]. }
    apply (establish_sound more_laws ρ) in E as (Δ & ->
      & ? & [? (c & gives & _)%Forall_inv]%Forall_app); trivial.
    intros [= <-]. left. rewrite (proj2 (exact c)) by auto. split; [assumption|].
    cbn [snd act value_of].
    now rewrite (meant_worth _ result _ gives).
  Qed.

  Lemma operate_sound leads o k next : operate leads Γ o k = Some next ->
    advances leads (act ρ (Waiting o k)) next.
  Proof.
    destruct o as [f x|b vs|v arms e]; [|destruct (passing b) eqn:passes;
      [|now apply builtin_sound]|];
      cbn [operate]; rewrite ?passes; intros E; cases; left; (split; [constructor|]); cbn [snd];
      try (now apply no_arm);
      try (apply plug_fail; cbn [perform]; rewrite passing_nothing;
        [|rewrite <- passing_spec, passes|]; reflexivity || exact I).
    - apply plug_steps. etransitivity; [apply invoke_steps | now apply entering].
    - assert (taken : branch_of (value_of ρ (Tagged tag fields)) (length arms)
        = if (tag <? count arms)%N then Some (N.to_nat tag, map (value_of ρ) fields) else None).
      { cbn. unfold count. rewrite (proj2 (Z.leb_le 0 _)), <- Z_N_nat, N2Z.id by lia.
        destruct (Z.ltb_spec (Z.of_N tag) (Z.of_nat (length arms))),
          (N.ltb_spec tag (N.of_nat (length arms)));
          trivial; lia. }
      destruct (tag <? _)%N; [now erewrite arm_sound by eassumption | now apply no_arm].
  Qed.

  Lemma step_sound leads s next : step leads Γ s = Some next -> advances leads (act ρ s) next.
  Proof.
    intros E. enough (advances leads (act ρ (settle s)) next) as [[]|[]];
      [left | right |]; try (split; [assumption | etransitivity;
        [apply settle_sound | assumption]]).
    unfold step in E. destruct (settle s) as [| |o k|]; try discriminate.
    destruct (choice_of Γ o k) as [[a all]|] eqn:C; [|now apply operate_sound].
    apply choice_sound in C as [each _]. destruct (sort_of Γ a) as [known|] eqn:K; [|discriminate].
    destruct (find _ all) as [[t taken]|] eqn:F; [|discriminate]. injection E as <-.
    apply find_some in F as [listed F].
    left. split; [constructor|]. apply (each _ _ listed), (holds_sound _ Γ); [assumption|].
    unfold holds. now rewrite K.
  Qed.

  Lemma cases_sound leads s all : cases_of leads Γ s = Some all ->
    (exists next, In next all /\ advances leads (act ρ s) next) \/ leads = true /\ act ρ s ≽ Fail.
  Proof.
    destruct s as [| |o k|]; try discriminate. unfold cases_of.
    destruct (choice_of Γ o k) as [[a options]|] eqn:C; [|discriminate].
    apply choice_sound in C as [each covered].
    destruct (leads ||| _) eqn:allowed; [intros [= <-] | discriminate].
    assert ((exists it, In it options /\ meets ρ (a, fst it)) \/ leads = true
      /\ act ρ (Waiting o k) ≽ Fail)
      as [([s next] & listed & own)|]; [|left|now right].
    { destruct leads; [tauto | left].
      apply (holds_sound ρ) in allowed as (c & ? & (? & (it & <- & ?)%in_map_iff & ?)%has_any_of);
        [|assumption].
      exists it. split; [|exists c]; auto. }
    destruct (suppose_sound ρ Γ valid _ _ own) as (Δ & E & ?). exists (Δ, next).
    split; [|left; eauto].
    apply in_flat_map. exists (s, next). rewrite E. cbn. auto.
  Qed.
End Operations.
