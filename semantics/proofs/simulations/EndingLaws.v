(** The rules that show a call to end are sound. *)

From Assay Require Export Truths.

Lemma part_size h second c x : part_of h second c = Some x ->
  size x <= size c /\ (h = HCons -> size x < size c).
Proof.
  unfold part_of. intros E. destruct (view c) as [[[g y] z]|] eqn:V; [|discriminate].
  destruct (head_beq g h) eqn:F; [apply head_eq in F as <- | discriminate]. injection E as <-.
  assert (entries : forall all, size (entry_list all) = data_size (DMap all)).
  { intros. cbn. rewrite map_map. f_equal. apply map_ext. now intros []. }
  assert (items : forall all, size (data_list all) = data_size (DList all)).
  { intros. cbn. now rewrite map_map. }
  viewed; destruct second; cbn [size]; rewrite ?entries, ?items; cbn; unfold list_sum;
    split; try discriminate; lia.
Qed.

Section Truth.
  Context {world : World} {named : Definitions} {small : SmallValues} (begun : list lemma).
  Context {granted : Unlogged}.
  Notation all_true := (all_true begun).
  Notation ends_true := (ends_true begun).

  Lemma inside_smaller ρ σ m : ρ σ = Con m -> forall a smaller c,
    is_inside σ smaller a = true -> worth ρ a = Some c -> size c < size m \/ smaller = true /\ size c <= size m.
  Proof.
    intros whole. induction a; intros smaller x E W; try discriminate; cbn in E, W.
    - cases. apply N.eqb_eq in E as <-. rewrite whole in W. injection W as <-. auto.
    - destruct (worth ρ a) as [c|]; [|discriminate]. apply part_size in W as [? strict].
      destruct (IHa _ _ E eq_refl) as [|[F ?]]; [lia|]. destruct smaller; [right; split; [easy | lia]|].
      apply head_eq, strict in F. lia.
  Qed.

  Lemma ends_steps a b s : a ≽ b -> ends b s -> ends a s.
  Proof. intros ? (c & ? & ?). exists c. eauto using returns_steps. Qed.

  Lemma measured_sound ρ Γ e x a : all_true ρ Γ -> measured Γ e x = Some a ->
    exists c, worth ρ a = Some c /\ bindings_of ρ e (shrinking x) = Some (Con c) /\ has (argument_sort x) c.
  Proof.
    unfold measured. intros valid E. destruct (lookup _ _) as [v|] eqn:L; [|discriminate].
    destruct (operand_of Γ v) eqn:O; [|discriminate]. destruct (holds _ _ _) eqn:H; [|discriminate].
    injection E as ->. apply (holds_sound ρ) in H as (c & W & ?); [|eauto using true_knows].
    exists c. repeat split; trivial.
    now rewrite (lookup_sound _ _ _ _ L), (operand_constant ρ Γ (true_twins _ _ _ valid) _ _ _ O W).
  Qed.

  (** The call that a state waits at returns a constant of the sort. *)
  Definition call_ends (ρ : valuation) (s : state) (result : sort) : Prop :=
    exists o k, s = Waiting o k /\ ends (perform ρ o) result.

  Lemma body_ends ρ s t e result : called_body s = Some (t, e) ->
    ends (eval (bindings_of ρ e) t) result -> call_ends ρ s result.
  Proof.
    destruct s as [| |[f x| |] k|]; try discriminate. intros E%(entering ρ) ?. do 2 eexists.
    split; [reflexivity|]. eapply ends_steps, ends_steps; [apply invoke_steps | eassumption ..].
  Qed.

  Lemma descending_true ρ x Γ s Δ inner d : descending x Γ s = Some (Δ, inner, d) ->
    ends_true Δ inner d -> all_true ρ Γ -> call_ends ρ s (result_sort x).
  Proof.
    unfold descending. intros E premise valid. destruct (called_body s) as [[t e]|] eqn:B; [|discriminate].
    destruct (measured Γ e x) eqn:M; [|discriminate]. set (σ := N.max _ _) in E.
    destruct (replace _ _ e) as [e'|] eqn:R; [|discriminate]. injection E as <- <- <-.
    destruct (measured_sound _ _ _ _ _ valid M) as (c & _ & ? & ?). apply (body_ends _ _ _ _ _ B).
    enough (all : forall bound, ends_below x t (bindings_of ρ e) bound) by (eapply (all (S (size c))); eauto).
    clear - premise valid R. induction bound as [|bound IH]; intros b c equal here sorted smaller; [lia|].
    set (ρ' := set ρ σ (Con c)). assert (same : same_before σ ρ ρ') by now apply set_before.
    assert (scope : forall i, bindings_of ρ' e' i = if (i =? shrinking x)%N then Some (Con c) else bindings_of ρ e i).
    { intros. rewrite (replace_sound _ _ _ _ _ R). cbn. unfold ρ' at 1, bindings_of.
      now rewrite set_here, (env_fresh e σ ρ ρ') by (assumption || lia). }
    apply (ends_steps _ (eval (bindings_of ρ' e') t)), (premise ρ').
    - apply eval_equal. intros i used%equal. rewrite scope.
      destruct (N.eqb_spec i (shrinking x)) as [->|]; intuition congruence.
    - constructor; [|apply (true_fresh _ σ ρ); assumption || lia].
      exists c. cbn. unfold ρ'. now rewrite set_here.
    - exists c. split; [apply set_here|]. intros b' c' equal' ? ? ?. cbn [ending_of looped fst snd] in *.
      apply (IH b' c'); trivial; [|lia]. intros i used%equal'. rewrite scope in used.
      destruct (N.eqb_spec i (shrinking x)); tauto.
  Qed.

  Lemma recurs_true ρ d Γ s : recurs d Γ s = true -> all_true ρ Γ -> descends ρ d ->
    call_ends ρ s (result_sort (ending_of d)).
  Proof.
    unfold recurs. intros E valid (m & whole & below).
    destruct (called_body s) as [[t e]|] eqn:B; [|discriminate].
    destruct (measured _ _ _) as [a|] eqn:M; [|discriminate].
    destruct (is_instance _ _ _) eqn:I; [|discriminate]. apply (is_instance_sound ρ) in I as [code equal].
    destruct (measured_sound _ _ _ _ _ valid M) as (c & W & ? & ?). apply (body_ends _ _ _ _ _ B).
    cbn [fst snd] in *. rewrite code in below. apply (below _ c); trivial.
    - intros i [[|[]]|]%equal; auto.
    - now destruct (inside_smaller _ _ _ whole _ _ _ E W) as [|[]].
  Qed.

  (** What follows the call returns only what the whole state does. *)
  Lemma after_call_true ρ σ result Γ s : call_ends ρ s result -> all_true ρ Γ ->
    (facts_age Γ <= σ)%N -> (state_age s <= σ)%N ->
    exists c, let next := after_call σ result Γ s in
      all_true (set ρ σ (Con c)) (fst next)
      /\ forall w, returns (act (set ρ σ (Con c)) (snd next)) w -> returns (act ρ s) w.
  Proof.
    intros (o & k & -> & c & gave & ?) valid ? older. exists c. cbn [state_age] in older.
    assert (same : same_before σ ρ (set ρ σ (Con c))) by now apply set_before. split.
    - constructor; [|now apply (true_fresh _ σ ρ)]. exists c. cbn. now rewrite set_here.
    - intros w. cbn [after_call snd act value_of meant].
      rewrite set_here, <- (plug_fresh σ ρ _ _ same) by lia. now apply returns_inside.
  Qed.

  Lemma ends_after ρ Γ s d result (σ := N.max (N.max (facts_age Γ) (state_age s)) (descent_age d)) :
    call_ends ρ s result -> all_true ρ Γ -> descends ρ d ->
    ends_true (fst (after_call σ result Γ s)) (snd (after_call σ result Γ s)) d ->
    ends (act ρ s) (result_sort (ending_of d)).
  Proof.
    intros call valid (m & ? & ?) later. unfold descent_age in σ.
    destruct (after_call_true ρ σ _ _ _ call valid) as (c & more & rest); [lia ..|].
    assert (same : same_before σ ρ (set ρ σ (Con c))) by now apply set_before.
    destruct (later _ more) as (z & ? & ?); [exists m | exists z; auto]. unfold bindings_of.
    now rewrite <- same, <- (env_fresh _ σ ρ _ same) by lia.
  Qed.

  Lemma ends_advance ρ Γ s d next : advances ρ Γ false (act ρ s) next -> all_true ρ Γ -> descends ρ d ->
    ends_true (fst next) (snd next) d -> ends (act ρ s) (result_sort (ending_of d)).
  Proof. intros [[]|[]] ? ? later; [eauto using ends_steps, true_grows | discriminate]. Qed.

  Lemma ends_run d Γ s count : forall next, steps false count Γ s = Some next ->
    ends_true (fst next) (snd next) d -> ends_true Γ s d.
  Proof.
    unfold steps. induction count as [|count IH] using N.peano_ind; intros next E later.
    - now injection E as <-.
    - rewrite N.iter_succ in E. destruct (N.iter _ _ _) as [[Δ t]|]; [|discriminate].
      apply (IH _ eq_refl). intros ρ valid ?. apply (ends_advance _ Δ _ _ next); trivial.
      apply step_sound; eauto using true_knows, true_twins.
  Qed.

  Theorem ending_true n m Γ s d all : ending_by m Γ (settle s) d = Some all ->
    Forall (is_true begun n) all -> ends_true Γ s d.
  Proof.
    intros E each ρ valid below. apply (ends_steps _ _ _ (settle_sound ρ s)).
    revert E. generalize (settle s). clear s. intros s E.
    destruct m as [[] count|[]| | | | | | | | |place argument result| | |]; try discriminate; cbn [ending_by] in E.
    - destruct (steps _ _ _ _) eqn:F; [injection E as <- | discriminate].
      now apply (ends_run _ _ _ _ _ F (Forall_inv each)).
    - destruct (cases_of _ _ _) eqn:F; [injection E as <- | discriminate].
      rewrite Forall_map, Forall_forall in each.
      apply (cases_sound ρ) in F as [(next & later%each & ?)|[]];
        eauto using true_knows, true_twins, ends_advance. discriminate.
    - destruct (descending _ _ _) as [[[Δ t] inner]|] eqn:F; [injection E as <- | discriminate].
      apply (ends_after ρ Γ s d result); trivial; [|exact (Forall_inv (Forall_inv_tail each))].
      exact (descending_true _ _ _ _ _ _ _ F (Forall_inv each) valid).
    - destruct (recurs d Γ s) eqn:F; [injection E as <- | discriminate].
      eapply ends_after, (Forall_inv each); eauto using recurs_true.
    - unfold has_ended in E. destruct s as [|v []| |]; try discriminate.
      destruct (operand_of Γ v) eqn:O; [|discriminate]. destruct (holds _ _ _) eqn:H; [|discriminate].
      apply (holds_sound ρ) in H as (c & W & ?); [|eauto using true_knows]. exists c. split; trivial. cbn.
      rewrite (operand_constant ρ Γ (true_twins _ _ _ valid) _ _ _ O W). apply returns_value.
  Qed.

  Theorem descend_true n r x Γ s d : descending x (known r) (follower r) = Some (Γ, s, d) ->
    ends_true Γ s d ->
    race_true begun n (with_side false r (after_call (fresh r) (result_sort x) (known r) (follower r))) ->
    race_true begun n r.
  Proof.
    intros E premise later ρ v valid ran led supposed.
    destruct (after_call_true ρ (fresh r) _ _ _ (descending_true _ _ _ _ _ _ _ E premise valid) valid)
      as (c & more & rest); [unfold fresh; lia ..|].
    destruct (with_fresh begun n r ρ (Con c) valid ran) as (_ & ? & acts & _).
    destruct (later _ v more) as (? & w & ? & ?); eauto. cbn [with_side leader]. now rewrite acts by lia.
  Qed.
End Truth.
