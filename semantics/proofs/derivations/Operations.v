(** Related operations keep meaning within some height, if related programs do within the one
    below. *)

From Assay Require Export RelatedValues.

Section Operations.
  Context {premises : Premises} (lead : side).

  Notation instance := (instance lead).
  Notation alike := (alike lead).
  Notation leading := (leading lead).
  Notation follows := (follows alike).

  Definition holds (n : nat) (Γ : context) (s t : state) : Prop :=
    forall ρ a b, instance ρ (known Γ) -> means (leading ρ) s a -> means (trailing ρ) t b ->
      follows n a b.

  Definition holds_below (n : nat) : Prop :=
    forall m, n = S m ->
    calls_follow alike m /\ forall Γ s t, derived (on lead Γ s t) -> holds m Γ s t.

  Variable n : nat.
  Hypothesis lower : holds_below n.

  Let constants := keeps_constants _ (alike_keeps_form lead).
  Let forms := keeps_outermost _ (alike_keeps_form lead).

  Lemma alike_calls : calls_follow alike n.
  Proof.
    intros f g x y functions arguments. apply follows_invoke. intros m [calls programs]%lower.
    assert (direct : both (code_alike lead) (entry f x) (entry g y) ->
      follows m match entry f x with Some (body, e) => eval e body | None => Fail end
                match entry g y with Some (body, e) => eval e body | None => Fail end)
      by (intros [|[] [] []]; auto using follows_fail, cancels_follow).
    destruct functions as [| |b forced vs ws all|
      | |Γ f g ρ P v w bodies valid allowed first second].
    1, 2: apply follows_fail.
    - cbn [called]. rewrite (Forall2_length all).
      destruct arguments; repeat destruct (_ : bool);
        auto 7 using follows_fail, follows_give, follows_builtin, alike_builtins, Forall2_app.
    - now apply direct, closures_entry.
    - now apply direct, members_entry.
    - apply (denotes_leading _ _ _ _ _ allowed) in first.
      destruct (bodies_instance _ _ _ _ _ _ _ _ _ bodies valid first second arguments)
        as [[-> ->] | (ρ' & s & t & ?%programs & ? & ? & ?)]; eauto using follows_fail.
  Qed.

  Lemma call_included P c c' x :
    all_identical (parts_of_call c) (parts_of_call c') -> performs P (Call c') x ->
      performs P (Call c) x.
  Proof.
    intros all%(identical_includes P) does. inversion does as [? ? ? ? ? given| |]; subst.
    destruct c as [? []], given; cbn in all;
      repeat match goal with E : Forall2 _ _ _ |- _ => invert E end; auto.
  Qed.

  Lemma related_calls ρ Γ c c' x y : derived (oriented lead (Calls Γ) c c') -> instance ρ Γ ->
    performs (leading ρ) (Call c) x -> performs (trailing ρ) (Call c') y -> follows n x y.
  Proof.
    intros [older first second s e t f ? left right rest same same']%calls_entering valid
      own%(call_included _ _ _ _ same) others%(call_included _ _ _ _ same').
    invert own. invert others. apply follows_invoke. intros m [_ programs]%lower.
    apply (programs _ _ _ rest ρ); [eauto using instance_older | ..];
      (eapply entered_meaning; [constructor|..]; eassumption).
  Qed.

  Lemma arms_follow m e₁ e₂ (R : term -> term -> Prop) ss ts : Forall2 R ss ts ->
    (forall s t, R s t -> incl (free s) (flat_map free ss) -> incl (free t) (flat_map free ts) ->
       follows m (eval e₁ s) (eval e₂ t)) ->
    Forall2 (follows m) (map (eval e₁) ss) (map (eval e₂) ts).
  Proof. induction 1; cbn; constructor; auto 7 using incl_appl, incl_appr, incl_refl. Qed.

  Theorem operations_follow ρ Γ o p x y : paired lead Γ o p -> instance ρ Γ ->
    performs (leading ρ) o x -> performs (trailing ρ) p y -> follows n x y.
  Proof.
    intros related valid first second.
    assert (values : forall v w, v = w \/ valued lead Γ v w -> all_alike lead ρ v w)
      by (intros v w [<-|]; [intros ? ? ?; now apply instances_alike | eauto using values_alike]).
    assert (same : forall A (R : A -> A -> Prop) xs, Forall2 (fun x y => x = y \/ R x y) xs xs)
      by (induction xs; auto).
    destruct first as [f v ? ? ? given|b vs|v ? ss e ? e₁ ? bound].
    - assert (exists g w, p = Call (g, w) /\ all_alike lead ρ f g /\ both (all_alike lead ρ) v w)
        as (g & w & -> & ? & arguments).
      { inversion related as [|? ? ? ? ? arguments| |]; subst; do 2 eexists;
          (split; [reflexivity|]);
          [destruct v | destruct arguments]; auto. }
      inversion second as [? ? ? ? ? given'| |]; subst. apply alike_calls; [auto|].
      destruct arguments; invert given; invert given'; auto.
    - assert (exists ws, p = Saturated b ws /\ Forall2 (all_alike lead ρ) vs ws) as (ws & -> & ?).
      { invert related; eexists; (split; [reflexivity|]);
          (eapply Forall2_weaken; [eassumption || apply (same _ (valued lead Γ)) | auto]). }
      invert second. eauto using follows_builtin, each_alike.
    - invert related; inversion second as [| |? ? ? ? ? e₂ ? bound']; subst;
        apply follows_then; intros m [calls programs]%lower;
        (split; [eapply follows_give, values; eauto | intros; apply follows_choose; trivial]).
      + apply (arms_follow _ _ _ _ _ _ (same _ (fun _ _ => False) ss)). intros s t [<-|[]] uses _.
        apply cancels_follow; [assumption | apply cancels_refl |].
        eapply pointwise_fewer; [|exact uses]. apply (pointwise_join _ _ _ _ _ _ _ bound bound').
        intros ? ? ? ?. now apply instances_alike.
      + eapply arms_follow; [eassumption|]. intros s t rest ? ?.
        apply (programs _ _ _ rest ρ _ _ valid); eexists; (split; [|apply within_whole]);
          eapply pointwise_fewer; eassumption.
  Qed.

  Lemma results_alike ρ Γ o p x y log r w : paired lead Γ o p -> instance ρ Γ ->
    performs (leading ρ) o x -> performs (trailing ρ) p y -> runs n x log r -> returns y w ->
    exists v, r = Some v /\ alike v w.
  Proof.
    intros related valid first second
      (r' & (? & ran) & results)%(operations_follow _ _ _ _ _ _ related valid first second)
        [? again].
    destruct (runs_once _ _ _ _ ran _ _ again) as [_ ->]. invert results. eauto.
  Qed.

  Lemma follower_returns ρ Γ o p x y log v : paired lead Γ o p -> instance ρ Γ ->
    performs (leading ρ) o x -> performs (trailing ρ) p y -> runs n x log (Some v) ->
    exists w, returns y w /\ alike v w.
  Proof.
    intros related valid first second
      (r & ? & results)%(operations_follow _ _ _ _ _ _ related valid first second).
    invert results. unfold returns. eauto.
  Qed.

  (** * The lead's results *)

  (** It has done [o] and got [v]. The follower has done [p], or could. *)
  Lemma lead_gathers ρ Γ a o others σ p x y log v w :
    instance ρ Γ -> a ↦ Learnt (oriented lead Done (Some o) others σ) ->
    recorded lead Γ (Some o) others σ -> offered lead Γ (Some o) others p ->
    (operation_age p < σ)%positive ->
    performs (leading ρ) o x -> runs n x log (Some v) -> performs (trailing ρ) p y -> returns y w ->
    exists c, contains c w /\ below alike c v /\ instance (set ρ σ c) (a :: Γ).
  Proof.
    intros valid found record offer young does ran.
    apply (instance_gather lead (alike v) _ _ _ _ _ _ _ _ _ valid found record); trivial.
    - intros z [ρ' q same related%(offered_paired _ _ _ _ _ o _ record eq_refl) attempt].
      destruct record. apply (follower_returns ρ' _ _ _ x _ log _ related);
        eauto using instance_same, performs_kept, through_kept.
    - intros u u' ?%(kept_form _ (alike_keeps_form lead)) ?%(kept_form _ (alike_keeps_form lead)).
      congruence.
  Qed.

  Lemma lead_reuses ρ Γ a older own others σ o x log r :
    instance ρ Γ -> extends Γ (a :: older) -> a ↦ Learnt (oriented lead Done own others σ) ->
    justified lead older own others o -> performs (leading ρ) o x -> runs n x log r ->
    exists v, r = Some v /\ below alike (ρ σ) v.
  Proof.
    intros valid position found reason does ran. destruct (is_first_order o) eqn:first_order.
    - destruct (first_order_reuse _ _ _ _ _ _ _ _ _ _ _ (below_view _ (alike_keeps_form lead))
        (forms_known _ _ _ valid) position found reason first_order does) as (v & -> & ?).
      invert ran. eauto.
    - assert (each : forall w, contains (ρ σ) w -> exists v, r = Some v /\ alike v w).
      { intros w (ρ' & p & y & ? & ? & ? & ? & ?)
          %(reuse_source _ _ _ _ _ _ _ _ _ _ _ _ valid position found reason first_order does).
        eapply results_alike; eassumption. }
      destruct (each _ (example_contained _)) as (v & -> & _). exists v. split; [reflexivity|].
      now intros w (? & [= <-] & ?)%each.
  Qed.
End Operations.
