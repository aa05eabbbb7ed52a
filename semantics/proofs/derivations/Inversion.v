(** How two values, calls or operations can have been related, when no type is trusted. Side [d]
    comes first throughout, so that one proof serves both sides. *)

From Assay Require Export OneSided.

Definition is_waiting (s : state) : bool := match s with Waiting _ _ => true | _ => false end.

Lemma extends_refl Γ : extends Γ Γ.
Proof. now exists []. Qed.

Lemma extends_trans Γ Δ older : extends Γ Δ -> extends Δ older -> extends Γ older.
Proof. intros [xs ->] [ys ->]. exists (xs ++ ys). apply app_assoc. Qed.

Lemma extends_tail Γ a older : extends Γ (a :: older) -> extends Γ older.
Proof. intros. eapply extends_trans; [eassumption | now exists [a]]. Qed.

Lemma extends_in Γ a older : extends Γ (a :: older) -> In a Γ.
Proof. intros [? ->]. apply in_elt. Qed.

Lemma extends_cons b Γ a older :
  extends (b :: Γ) (a :: older) -> b = a /\ Γ = older \/ extends Γ (a :: older).
Proof. intros [[|? newer] [= -> ->]]; [auto | right; now exists newer]. Qed.

Lemma both_flip {A B} (R : A -> B -> Prop) x y : both R x y -> both (fun w v => R v w) y x.
Proof. intros []; auto. Qed.

Section Inversion.
  Context {premises : Premises}.

  Notation all_derived goals := (forall p, In p goals -> derived p).

  (** The five one-sided primitives are alike from here on. *)
  Lemma primitive_cases r g goals : primitive begun r g goals ->
    congruence begun g goals \/ local g goals \/ thunk_rule g goals
    \/ reorder_rule g goals \/ share_rule g goals \/ split_rule g goals.
  Proof.
    assert (~ absurd_rule g goals) by (intros []; eapply untyped; eassumption).
    destruct r; cbn; try tauto; right; left;
      [apply beta_local | apply select_local | apply fold_local | apply rewrite_local
        | apply drop_trace_local]; assumption.
  Qed.

  Lemma only_congruence r g goals : primitive begun r g goals ->
    match g with Runs _ s t => is_waiting s || is_waiting t | _ => false end = false ->
    congruence begun g goals.
  Proof.
    assert (waits : forall Γ s t τ shapes,
      inspects Γ s t τ shapes -> is_waiting s || is_waiting t = true)
      by (intros * [[] ? ? E]; cbn in E; subst; cbn; auto using orb_true_r).
    intros [|[[]|[[]|[[]|[[]|[]]]]]]%primitive_cases; trivial; try destruct d; cbn;
      rewrite ?orb_true_r; try discriminate; erewrite waits by eassumption; discriminate.
  Qed.

  (** * Values *)

  Definition valued (d : side) (Γ : facts) (v w : value) : Prop :=
    derived (oriented d (Values Γ) v w).

  Inductive bodied (d : side) (Γ : facts) (f g : value) : Prop :=
  | Bodied σ argument s t :
      (latest id Γ < σ /\ age f < σ /\ age g < σ)%positive ->
      argument = None \/ argument = Some (Symbol σ) ->
      entered (f, argument) s -> entered (g, argument) t -> derived (on d (inside Γ) s t) ->
      bodied d Γ f g.

  Inductive coded (d : side) (Γ : facts) (v w : value) : Prop :=
  | Coded older f g :
      extends Γ older -> bodied d older f g -> identical f v -> identical g w -> coded d Γ v w.

  (** A citation is replaced by the proof of what it cites. *)
  Inductive origin (d : side) (Γ : facts) : value -> value -> Prop :=
  | from_same v : is_atom v = true -> origin d Γ v v
  | from_tagged older a b tag vs ws :
      extends Γ older -> a ↦ Tagged tag vs -> b ↦ Tagged tag ws -> Forall2 (valued d older) vs ws ->
      origin d Γ (Stored a) (Stored b)
  | from_partial older a b f forced vs ws :
      extends Γ older -> a ↦ Partial f forced vs -> b ↦ Partial f forced ws ->
      Forall2 (valued d older) vs ws -> origin d Γ (Stored a) (Stored b)
  | from_paired a b v1 v2 w1 w2 :
      a ↦ Paired v1 v2 -> b ↦ Paired w1 w2 -> origin d Γ (Stored a) (Stored b)
  | from_made older a b f g x y :
      extends Γ older -> a ↦ MadeBy (f, x) -> b ↦ MadeBy (g, y) ->
      valued d older f g -> both (valued d older) x y -> origin d Γ (Stored a) (Stored b)
  | from_code v w : coded d Γ v w -> origin d Γ v w.

  Lemma pairwise_valued Γ vs :
    forall ws, length vs = length ws -> all_derived (pairwise Γ vs ws) ->
    Forall2 (valued Before Γ) vs ws.
  Proof.
    induction vs as [|v vs IH]; intros [|w ws] [=] all; constructor; cbn in all; [apply all|]; auto.
  Qed.

  Lemma calls_valued Γ f x g y : same_kind (f, x) (g, y) = true ->
    all_derived (pairwise Γ (parts_of_call (f, x)) (parts_of_call (g, y))) ->
    valued Before Γ f g /\ both (valued Before Γ) x y.
  Proof.
    destruct x, y; try discriminate; cbn; intros _ all; repeat constructor; apply all; auto.
  Qed.

  Lemma parts_origin Γ older v w goals :
    extends Γ older -> by_parts older v w goals -> all_derived goals -> origin Before Γ v w.
  Proof.
    intros ? [| | |a b [f x] [g y] ? ? ? ? ? ? _ _ kind] all;
      [| | |destruct (calls_valued _ _ _ _ _ kind all)]; eauto using origin, pairwise_valued.
  Qed.

  Lemma bodies_origin Γ older f g v w goal :
    extends Γ older -> by_bodies older f g goal -> derived goal -> identical f v -> identical g w ->
    origin Before Γ v w.
  Proof.
    intros ? [argument s t kind] ? ? ?. apply from_code, (Coded _ _ _ _ older f g); trivial.
    apply (Bodied _ _ _ _ (fresh (Values older f g)) argument s t); trivial.
    unfold fresh. cbn [goal_age]. lia.
  Qed.

  Lemma origin_flip Γ v w : origin Before Γ v w -> origin After Γ w v.
  Proof.
    intros [| ? ? ? ? ? ? ? ? ? ?%Forall2_flip | ? ? ? ? ? ? ? ? ? ? ?%Forall2_flip |
           | ? ? ? ? ? ? ? ? ? ? ? ?%both_flip | ? ? [older f g ? [σ argument s t]]];
      [eapply from_same | eapply from_tagged | eapply from_partial | eapply from_paired
      | eapply from_made | ]; try eassumption.
    apply from_code, (Coded _ _ _ _ older g f); trivial.
    apply (Bodied _ _ _ _ σ argument t s); tauto.
  Qed.

  Lemma has_origin d Γ v w : valued d Γ v w -> origin d Γ v w.
  Proof.
    assert (main : forall v w, derived (Values Γ v w) -> origin Before Γ v w).
    { intros x y E. inversion E as [r ? goals _ applies rest]; subst.
      apply only_congruence in applies; [|reflexivity].
      invert applies; try (exfalso; eapply untyped; eassumption);
        try match goal with cited : begun _ |- _ =>
          apply all_proved in cited as (? & justified & ?); invert justified end;
        repeat match goal with E : all_identical (_ :: _) _ |- _ => invert E end;
        eauto using from_same, parts_origin, bodies_origin, identical_refl, extends_refl, in_eq. }
    destruct d; intros ?%main; auto using origin_flip.
  Qed.

  (** * Related values have one form *)

  Lemma closure_outline ρ f code e : closure f code e -> outline ρ f = callable.
  Proof. rewrite outline_eq. now intros [? ? ? ->| |? ? ? ? ? ? ? ->]. Qed.

  Lemma entered_outline ρ f x s v : entered (f, x) s -> identical f v -> outline ρ v = callable.
  Proof.
    intros calls. assert (own : outline ρ f = callable).
    { inversion calls as [? ? ? E|? ? ? ? ? ? E]; subst;
        [invert E; eauto using closure_outline | now rewrite outline_eq, E]. }
    clear calls. destruct 1 as [|? ? ? ? ? first second _]; [assumption|].
    destruct second as [| |? ? ? ? E|? ? ? E|? ? ? E]; eauto using closure_outline;
      rewrite outline_eq, ?E; trivial.
    inversion first as [| | |? ? ? F|]; subst. now rewrite outline_eq, F in own.
  Qed.

  Lemma age_induction (R : value -> Prop) :
    (forall v, (forall w, (age w < age v)%positive -> R w) -> R v) -> forall v, R v.
  Proof.
    intros step. apply (well_founded_ind
      (Wf_nat.well_founded_ltof _ (fun v => Pos.to_nat (age v)))).
    intros v IH. apply step. intros w ?. apply IH. unfold Wf_nat.ltof. lia.
  Qed.

  Lemma Forall2_same {A B} (f : A -> B) xs ys : Forall2 (fun x y => f x = f y) xs ys -> map f xs
    = map f ys.
  Proof. induction 1; cbn; congruence. Qed.

  Lemma valued_outline d ρ v : forall Γ w, valued d Γ v w -> outline ρ v = outline ρ w.
  Proof.
    induction v as [v IH] using age_induction. intros Γ w related%has_origin.
    destruct related as [|? ? ? ? ? ? _ E F all|? ? ? ? ? ? ? _ E F _|? ? ? ? ? ? E F
                        |? ? ? ? ? ? ? _ E F _ _|? ? [? ? ? _ [? ? ? ? _ _ ? ? _]]]; trivial.
    5: now erewrite (entered_outline _ f), (entered_outline _ g) by eassumption.
    all: rewrite (outline_eq _ (Stored a)), (outline_eq _ (Stored b)), E, F; trivial.
    f_equal. apply Forall2_same, (Forall2_weaken _ _ _ _ all). intros x y ?%(latest_in age).
    apply IH. apply store_ordered in E. cbn in *. lia.
  Qed.

  (** * Closures that a call makes at once *)

  (** A state that does nothing but make a closure, which records no call. *)
  Inductive closes (code : term) (e : env) : state -> Prop :=
  | will_close : is_abstraction code = true -> closes code e (Compute code e [])
  | has_closed a : a ↦ Closure code e -> closes code e (Return (Stored a) []).

  Lemma closes_still code e s t : runs_to s t -> closes code e s -> closes code e t.
  Proof.
    induction 1 as [|s t u move _ IH]; trivial. intros pending. apply IH.
    destruct pending; invert move; try discriminate. now constructor.
  Qed.

  Lemma closing_valued c c' e e' g : derived g -> forall Γ s t,
    g = Runs Γ s t -> closes c e s -> closes c' e' t ->
    exists a b, a ↦ Closure c e /\ b ↦ Closure c' e'
      /\ derived (Values (known Γ) (Stored a) (Stored b)).
  Proof.
    induction 1 as [r g goals _ applies rest IH]. intros Γ s t E left right.
    apply only_congruence in applies; [|subst; now destruct left, right].
    destruct applies; try destruct d; try discriminate; injection E as <- <- <-;
      try (now inversion left).
    - eapply IH; eauto using in_eq, closes_still.
    - invert left. invert right. eauto 7 using in_eq.
  Qed.

  Lemma closing_coded d Γ c e c' e' :
    derived (on d Γ (Compute c e []) (Compute c' e' [])) ->
    is_abstraction c = true -> is_abstraction c' = true ->
    exists a b, a ↦ Closure c e /\ b ↦ Closure c' e' /\ coded d (known Γ) (Stored a) (Stored b).
  Proof.
    intros runs left%(will_close _ e) right%(will_close _ e').
    assert (exists a b, a ↦ Closure c e /\ b ↦ Closure c' e'
      /\ valued d (known Γ) (Stored a) (Stored b))
      as (a & b & ? & ? & related%has_origin).
    { destruct d; [exact (closing_valued _ _ _ _ _ runs _ _ _ eq_refl left right)|].
      destruct (closing_valued _ _ _ _ _ runs _ _ _ eq_refl right left) as (b & a & ? & ? & ?).
      now exists a, b. }
    exists a, b. invert related; try congruence; try discriminate. auto.
  Qed.

  (** * Calls *)

  Inductive entering (d : side) (Γ : facts) (c c' : call) : Prop :=
  | Entering older first second s e t f :
      extends Γ older -> enters first s e -> enters second t f ->
      derived (on d (inside older) (Compute s e []) (Compute t f [])) ->
      all_identical (parts_of_call first) (parts_of_call c) ->
      all_identical (parts_of_call second) (parts_of_call c') -> entering d Γ c c'.

  Lemma calls_entering d Γ c c' : derived (oriented d (Calls Γ) c c') -> entering d Γ c c'.
  Proof.
    assert (forall vs, all_identical vs vs) by (induction vs; repeat constructor; assumption).
    assert (main : forall c c', derived (Calls Γ c c') -> entering Before Γ c c').
    { intros x y E. inversion E as [r ? goals _ applies rest]; subst.
      apply only_congruence in applies; [|reflexivity].
      invert applies; try (exfalso; eapply untyped; eassumption);
        try match goal with cited : begun _ |- _ =>
          apply all_proved in cited as (? & justified & rest'); invert justified end;
        match goal with E : by_calls ?Δ ?c ?c' _ |- _ =>
          destruct E as [s e t f]; apply (Entering _ _ _ _ Δ c c' s e t f); auto using in_eq end. }
    destruct d; intros related%main; [assumption|].
    destruct related as [older first second s e t f].
    now apply (Entering _ _ _ _ older second first t f s e).
  Qed.

  (** * Operations *)

  Inductive paired (d : side) (Γ : facts) : operation -> operation -> Prop :=
  | paired_same o : paired d Γ o o
  | paired_call f g x y :
      valued d Γ f g -> both (valued d Γ) x y -> paired d Γ (Call (f, x)) (Call (g, y))
  | paired_builtin b vs ws :
      Forall2 (valued d Γ) vs ws -> paired d Γ (Saturated b vs) (Saturated b ws)
  | paired_case Δ v w i j ss ts e f :
      valued d Γ v w -> known Δ = Γ ->
      Forall2 (fun s t => derived (on d Δ (Compute s e []) (Compute t f []))) ss ts ->
      paired d Γ (Match v i ss e) (Match w j ts f).

  Lemma paired_flip d Γ o p : paired d Γ o p -> paired (other d) Γ p o.
  Proof.
    intros [|? ? ? ? ? ?%both_flip|? ? ? ?%Forall2_flip|Δ ? ? ? ? ? ? ? ? ? ? ?%Forall2_flip];
      [apply paired_same | apply paired_call | apply paired_builtin | apply (paired_case _ _ Δ)];
      now destruct d.
  Qed.

  Lemma operands_paired d Γ o p goals :
    oriented d (operands Γ) o p goals -> all_derived goals -> paired d (known Γ) o p.
  Proof.
    assert (main : forall o p, operands Γ o p goals -> all_derived goals ->
      paired Before (known Γ) o p).
    { intros ? ? [[f x] [g y] kind | | v w i j ss ts e f lengths] all.
      - destruct (calls_valued _ _ _ _ _ kind all). now apply paired_call.
      - now apply paired_builtin, pairwise_valued.
      - apply (paired_case _ _ (owing [] Γ)); [apply all, in_eq | reflexivity |].
        assert (arms := fun g H => all g (in_cons _ _ _ H)). clear all. revert ts lengths arms.
        induction ss as [|s ss IH]; intros [|t ts] [=] arms; constructor; cbn in arms; auto. }
    destruct d; intros; [|apply (paired_flip Before)]; auto.
  Qed.

  Lemma paired_kind d Γ o p : paired d Γ o p ->
    is_silent p = is_silent o /\ forall ρ, outcome ρ p = outcome ρ o.
  Proof.
    intros [| |b vs ws all|]; split; trivial. intros ρ. cbn. f_equal. symmetry.
    apply Forall2_same, (Forall2_weaken _ _ _ _ all). eauto using valued_outline.
  Qed.

  Lemma paired_explains failure ρ σ d Γ o p :
    paired d Γ o p -> explains failure ρ σ o <-> explains failure ρ σ p.
  Proof. intros [kind same]%paired_kind. unfold explains. now rewrite kind, same. Qed.
End Inversion.
