(** What it is for a goal of a simulation to be true, and for facts to be. *)

From Assay Require Export Resemblance.

(** How many items a constant holds, at any depth. *)
Fixpoint data_size (d : data) : nat :=
  match d with
  | DConstr _ all | DList all => list_sum (map (fun x => S (data_size x)) all)
  | DMap entries => list_sum (map (fun '(x, y) => S (data_size x + data_size y)) entries)
  | _ => 0
  end.

Fixpoint size (c : constant) : nat :=
  match c with
  | Data d => data_size d
  | Items _ all => list_sum (map (fun x => S (size x)) all)
  | Couple x y => size x + size y
  | _ => 0
  end.

Section Truth.
  Context {world : World} {named : Definitions} {small : SmallValues} (begun : list lemma).
  Notation resembles := (resembles begun).
  Hint Constructors has Resemblance.resembles : core.

  Definition fact_true (ρ : valuation) (it : atom * finding) : Prop :=
    match snd it with Has s => meets ρ (fst it, s) | Follows b =>
      resembles (meant ρ b) (meant ρ (fst it)) end.
  Definition all_true (ρ : valuation) : facts -> Prop := Forall (fact_true ρ).
  Definition all_ran (n : nat) (ρ : valuation) : list (state * N) -> Prop :=
    Forall (fun it => gives n (act ρ (fst it)) (ρ (snd it))).

  Definition fits (s : option sort) (v : val) : Prop :=
    match s with Some s => exists c, v = Con c /\ has s c | None => True end.

  (** If the first action returns within depth [n], the second returns too. *)
  Definition simulates (n : nat) (a b : action) (given wanted : option sort) : Prop :=
    forall v, gives n a v -> fits given v -> fits wanted v /\ exists w, returns b w /\ resembles v w.

  Definition continues (n : nat) (ρ : valuation) (q : sequel) : Prop :=
    (forall need, checked q = Some need -> meets ρ need) ->
    simulates n (Invoke (value_of ρ (leader_delay q)) None)
      (Invoke (value_of ρ (follower_delay q)) None) (sequel_given q) (sequel_wanted q).

  Definition recalls (n : nat) (ρ : valuation) (all : list (state * N)) (own : option sequel) : Prop :=
    all_ran n ρ all /\ forall q, own = Some q -> continues n ρ q.

  Definition race_true (n : nat) (r : race) : Prop :=
    forall ρ v, all_true ρ (known r) -> recalls n ρ (skipped r) (sequel_of r) ->
      gives n (act ρ (leader r)) v -> fits (given r) v ->
    fits (wanted r) v /\ exists w, returns (act ρ (follower r)) w /\ resembles v w.

  Definition ends (a : action) (s : sort) : Prop := exists c, returns a (Con c) /\ has s c.

  (** The body ends on every constant that is smaller than [bound]. *)
  Definition ends_below (x : ending) (t : term) (general : bindings) (bound : nat) : Prop :=
    forall b c, (forall i, In i (free t) -> i = shrinking x \/ general i = b i) ->
      b (shrinking x) = Some (Con c) -> has (argument_sort x) c -> size c < bound ->
      ends (eval b t) (result_sort x).

  Definition descends (ρ : valuation) (d : descent) : Prop :=
    exists c, ρ (measure d) = Con c
      /\ ends_below (ending_of d) (fst (looped d)) (bindings_of ρ (snd (looped d))) (size c).

  Definition ends_true (Γ : facts) (s : state) (d : descent) : Prop :=
    forall ρ, all_true ρ Γ -> descends ρ d -> ends (act ρ s) (result_sort (ending_of d)).

  Definition is_true (n : nat) (g : goal) : Prop :=
    match g with
    | Races r => race_true n r
    | Values Γ v w => forall ρ, all_true ρ Γ -> resembles (value_of ρ v) (value_of ρ w)
    | Ends Γ s d => ends_true Γ s d
    end.

  Lemma recalls_nothing n ρ : recalls n ρ [] None.
  Proof. now split; [constructor|]. Qed.

  Lemma recalls_less n ρ all own : recalls n ρ all own -> recalls n ρ all None.
  Proof. now intros [? _]. Qed.

  (** * Facts *)

  Lemma true_knows ρ Γ : all_true ρ Γ -> knows ρ Γ.
  Proof. intros all a s. apply (proj1 (Forall_forall _ _) all (a, Has s)). Qed.

  Lemma true_follows ρ Γ : all_true ρ Γ -> forall a b, In (a, Follows b) Γ ->
    resembles (meant ρ b) (meant ρ a).
  Proof. intros all a b. apply (proj1 (Forall_forall _ _) all (a, Follows b)). Qed.

  Lemma true_twins ρ Γ : all_true ρ Γ -> forall a b, In (a, Follows b) Γ -> worth ρ b = worth ρ a.
  Proof. intros. rewrite <- !meant_constant. eauto using resembling_constant, true_follows. Qed.

  Lemma true_grows ρ Γ Δ : all_true ρ Γ -> grows ρ Γ Δ -> all_true ρ Δ.
  Proof. induction 2; [|constructor]; assumption. Qed.

  Lemma true_fresh σ ρ ρ' Γ : same_before σ ρ ρ' -> (facts_age Γ <= σ)%N -> all_true ρ Γ ->
    all_true ρ' Γ.
  Proof.
    intros same older all. unfold facts_age in older.
    induction all as [|[a f] Γ own _ IH]; constructor; cbn in older;
      [|apply IH; lia].
    destruct f; unfold fact_true, meets in *; cbn [fst snd] in *;
      now rewrite <- ?(worth_fresh σ ρ ρ'), <- ?(meant_fresh σ ρ ρ') by (assumption || lia).
  Qed.

  Lemma fits_meant ρ a s : fits (Some s) (meant ρ a) <-> meets ρ (a, s).
  Proof.
    split; intros (c & E & ?); exists c; (split; [|assumption]); [|now apply meant_worth].
    cbn. now rewrite <- meant_constant, E.
  Qed.

  Lemma fits_known ρ Γ a : all_true ρ Γ -> fits (sort_of Γ a) (meant ρ a).
  Proof.
    destruct (sort_of Γ a) eqn:?; [intros | easy].
    eapply fits_meant, sort_of_sound; eauto using true_knows.
  Qed.

  Lemma fits_implies a b v : implies a b = true -> fits a v -> fits b v.
  Proof. destruct a, b; try easy. intros E (c & ? & ?). exists c. eauto using is_within_sound. Qed.

  Lemma supposing ρ Γ a s : all_true ρ Γ -> fits (Some s) (meant ρ a) ->
    exists Δ, suppose Γ a s = Some Δ /\ all_true ρ Δ.
  Proof.
    intros all own%fits_meant. destruct (suppose_sound ρ Γ (true_knows _ _ all) _ _ own) as
      (Δ & ? & ?).
    eauto using true_grows.
  Qed.

  Lemma continues_fresh n σ ρ ρ' q : same_before σ ρ ρ' -> (sequel_age q <= σ)%N ->
    continues n ρ q -> continues n ρ' q.
  Proof.
    unfold sequel_age, continues. intros same older holds needs.
    rewrite <- !(value_fresh _ σ ρ ρ') by (assumption || lia). apply holds. intros [a s] E.
    generalize (needs _ E). rewrite E in older. unfold meets. cbn [fst snd].
    now rewrite (worth_fresh σ ρ ρ') by (assumption || lia).
  Qed.

  (** Giving a value to a goal's fresh symbol changes nothing else. *)
  Lemma with_fresh n r ρ x (ρ' := set ρ (fresh r) x) :
    all_true ρ (known r) -> recalls n ρ (skipped r) (sequel_of r) ->
    all_true ρ' (known r) /\ recalls n ρ' (skipped r) (sequel_of r)
    /\ (forall s, (state_age s <= N.max (state_age (leader r)) (state_age (follower r)))%N ->
      act ρ' s = act ρ s)
    /\ forall it, In it (skipped r) -> ρ' (snd it) = ρ (snd it).
  Proof.
    intros all [ran continued]. assert (same : same_before (fresh r) ρ ρ') by now apply set_before.
    clearbody ρ'.
    assert (older : forall it, In it (skipped r) ->
      (state_age (fst it) <= fresh r /\ snd it < fresh r)%N).
    { intros [s σ] ?%(latest_in (fun '(s, σ) => N.max (state_age s) (N.succ σ))). unfold fresh.
      cbn [fst snd]. lia. }
    split; [|split; [split | split]].
    - apply (true_fresh _ _ _ _ same); [unfold fresh; lia | assumption].
    - unfold all_ran in *. rewrite Forall_forall in *. intros it listed. destruct (older _ listed).
      rewrite <- same, <- (act_fresh _ _ _ _ same); auto.
    - intros q E. apply (continues_fresh _ _ _ _ _ same); [|auto]. unfold fresh. rewrite E.
      cbn [listed latest]. lia.
    - intros. symmetry. apply (act_fresh _ _ _ _ same). unfold fresh. lia.
    - intros it []%older. symmetry. now apply same.
  Qed.

  Definition equal_but (varying used : list N) (b b' : bindings) : Prop :=
    forall i, In i used -> In i varying \/ b i = b' i.

  Lemma is_instance_sound ρ varying general own : is_instance varying general own = true ->
    fst general = fst own /\ equal_but varying (free (fst own)) (bindings_of ρ (snd general))
      (bindings_of ρ (snd own)).
  Proof.
    unfold is_instance. intros E. cases. split; [now apply term_eq|]. intros i used.
    destruct (existsb (N.eqb i) varying) eqn:F;
      [apply existsb_exists in F as (? & ? & <-%N.eqb_eq); now left | right].
    apply (agree_on_sound _ _ _ _ _ (same_sound ρ) E), filter_In. now rewrite F.
  Qed.
End Truth.
