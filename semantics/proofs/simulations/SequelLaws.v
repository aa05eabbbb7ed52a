(** A lemma's sequel holds where it is used, and closes the goals that reach it. *)

From Assay Require Export Truths.

Lemma outside_none indices : outside 0 indices = indices.
Proof. induction indices as [|[] ? IH]; cbn; f_equal; exact IH. Qed.

Lemma child_free t child binders : In (child, binders) (children t) ->
  incl (outside (N.of_nat binders) (free child)) (free t).
Proof.
  destruct t; cbn [children free]; intros listed; try apply in_map_iff in listed as (? & listed & ?);
    cbn [In] in *; repeat match goal with either : _ \/ _ |- _ => destruct either end; try contradiction;
    match goal with E : (_, _) = (_, _) |- _ => injection E as <- <- end; subst;
    cbn [N.of_nat]; rewrite ?outside_none; intros i used; rewrite ?in_app_iff, ?in_flat_map; eauto.
  unfold outside in *. rewrite in_flat_map in *. destruct used as (j & ? & ?). exists j. split; trivial.
  rewrite in_app_iff in *. rewrite in_flat_map. cbn [In] in *. intuition (subst; eauto).
Qed.

Lemma same_sort_eq a b : same_sort a b = true -> a = b.
Proof. intros E%(list_eqb_sound _ sort_eq). destruct a, b; cbn in E; congruence. Qed.

Section Truth.
  Context {world : World} {named : Definitions} {small : SmallValues} (begun : list lemma).
  Notation all_true := (all_true begun).
  Notation continues := (continues begun).
  Notation race_true := (race_true begun).

  Lemma bindings_padded ρ binders : forall e,
    bindings_of ρ (padded binders e) = push_all (repeat (Con Unit) binders) (bindings_of ρ e).
  Proof. induction binders as [|? IH]; intros; cbn [padded]; [|rewrite IH, bindings_extend]; reflexivity. Qed.

  Lemma written_equal ρ ρ' path : forall t e e' v v',
    equal_on (free t) (bindings_of ρ e) (bindings_of ρ' e') ->
    written path t e = Some v -> written path t e' = Some v' -> value_of ρ v = value_of ρ' v'.
  Proof.
    induction path as [|position path IH]; intros t e e' v v' equal E F.
    - destruct t; try discriminate; cbn [written] in *; cases; [|now apply close_equal].
      apply (lookup_sound ρ) in E. apply (lookup_sound ρ') in F. rewrite equal in E by now left. congruence.
    - cbn [written] in *. destruct (nth_error _ _) as [[child binders]|] eqn:C; [|discriminate].
      apply nth_error_In, child_free in C. refine (IH _ _ _ _ _ _ E F). rewrite !bindings_padded.
      apply push_all_equal. unfold count. rewrite repeat_length. intros i ?. now apply equal, C.
  Qed.

  Lemma gives_shallower m n a v : m <= n -> gives m a v -> gives n a v.
  Proof. intros ? [log ?]. exists log. eauto using evals_deeper. Qed.

  Lemma continues_shallower m n ρ q : m <= n -> continues n ρ q -> continues m ρ q.
  Proof. intros ? holds ? v ?. apply holds; eauto using gives_shallower. Qed.

  Lemma continues_same n ρ p q : same_sequel p q = true -> continues n ρ q -> continues n ρ p.
  Proof.
    unfold same_sequel, Truths.continues. intros E. do 4 (apply andb_prop in E as [E ?]).
    assert (checked p = checked q) as ->.
    { destruct (checked p) as [[]|], (checked q) as [[]|]; try easy. cases.
      do 2 f_equal; auto using atom_eq, sort_eq. }
    erewrite (same_sound ρ (leader_delay p)), (same_sound ρ (follower_delay p)),
      (same_sort_eq (sequel_given p)), (same_sort_eq (sequel_wanted p)) by eassumption. trivial.
  Qed.

  (** Calls that differ in no free variable have one sequel. *)
  Lemma continues_equal n ρ ρ' t u e d e' d' path path' need given wanted q q' :
    equal_on (free t) (bindings_of ρ' d) (bindings_of ρ e) ->
    equal_on (free u) (bindings_of ρ' d') (bindings_of ρ e') ->
    sequel_at (t, e) (u, e') path path' need given wanted = Some q ->
    sequel_at (t, d) (u, d') path path' need given wanted = Some q' -> continues n ρ q -> continues n ρ' q'.
  Proof.
    unfold sequel_at. cbn [fst snd]. intros first second E F.
    destruct (written path t e) eqn:A, (written path' u e') eqn:B, (checked_at (t, e) need) eqn:C; try discriminate.
    destruct (written path t d) eqn:A', (written path' u d') eqn:B', (checked_at (t, d) need) eqn:C'; try discriminate.
    injection E as <-. injection F as <-. unfold Truths.continues.
    cbn [checked leader_delay follower_delay sequel_given sequel_wanted].
    rewrite (written_equal _ _ _ _ _ _ _ _ first A' A), (written_equal _ _ _ _ _ _ _ _ second B' B).
    intros holds needs. apply holds. intros own ->. destruct need as [[place s]|]; [|discriminate].
    cbn in C, C'. destruct (lookup e place) as [[a| | | |]|] eqn:L; try discriminate.
    destruct (lookup d place) as [[b| | | |]|] eqn:L'; try discriminate. cbn in C, C'.
    destruct (existsb _ _) eqn:used; [|discriminate]. injection C as <-. injection C' as <-.
    apply existsb_exists in used as (? & used & <-%N.eqb_eq). apply first in used.
    rewrite (lookup_sound _ _ _ _ L), (lookup_sound _ _ _ _ L') in used. injection used as equal.
    cbn [value_of] in equal.
    generalize (needs _ eq_refl). now rewrite <- !fits_meant, equal.
  Qed.

  Lemma going_on_true n ρ r q : race_true n (going_on r q) -> all_true ρ (known r) ->
    recalls begun n ρ (skipped r) (sequel_of r) -> continues n ρ q.
  Proof.
    intros premise valid ran needs v led ?. unfold going_on in premise.
    assert (gives n (act ρ (Return (leader_delay q) [Forcing])) v).
    { apply gives_then. eexists. split; [now apply gives_value | exact led]. }
    assert (fits (sequel_wanted q) v /\ exists w, returns (act ρ (Return (follower_delay q) [Forcing])) w
      /\ resembles begun v w) as (? & w & [m (? & <-%gives_value & ?)%gives_then] & ?).
    { destruct (checked q) as [[a s]|]; [|now apply premise].
      destruct (supposing begun ρ _ a s valid) as (Δ & E & ?); [now apply fits_meant, needs|].
      rewrite E in premise. now apply premise. }
    split; [|exists w; split; [exists m|]]; assumption.
  Qed.

  Theorem leaving_true n r all : leaving r = Some all -> race_true n r.
  Proof.
    unfold leaving. intros E ρ v valid [_ continued] led supposed.
    destruct (sequel_of r) as [q|]; [|discriminate].
    destruct (leader r) as [| |[f []| |] []|], (follower r) as [| |[g []| |] []|]; try discriminate.
    match type of E with (if ?test then _ else _) = _ => destruct test eqn:F; [|discriminate] end.
    do 4 (apply andb_prop in F as [F ?]). cbn [act plug perform option_map] in *.
    rewrite (same_sound ρ _ _ F) in led. erewrite (same_sound ρ g) by eassumption.
    destruct (continued q eq_refl) with (v := v); eauto using fits_implies.
    intros [a s] C. rewrite C in *. eapply holds_sound; eauto using true_knows.
  Qed.

  (** The sequel of a lemma's goal holds under the valuation that a use gives it. *)
  Theorem sequel_true n ρ ρ' l r t u e e' d d' own all :
    sequel_goals l r (t, e) (u, e') = Some all -> Forall (is_true begun n) all ->
    all_true ρ (known r) -> recalls begun n ρ (skipped r) (sequel_of r) ->
    equal_on (free t) (bindings_of ρ' d) (bindings_of ρ e) ->
    equal_on (free u) (bindings_of ρ' d') (bindings_of ρ e') -> (parameters l = [] -> ρ' = ρ) ->
    sequel_for l (t, d) (u, d') = Some (Some own) -> continues n ρ' own.
  Proof.
    unfold sequel_goals, sequel_for. intros E each valid ran first second unchanged F.
    destruct (continuing l) as [| |path path' need]; [discriminate | ..].
    - destruct (parameters l); [|discriminate]. injection F as F. rewrite F in E. rewrite unchanged by trivial.
      destruct (sequel_of r) as [p|]; [|discriminate]. destruct (same_sequel own p) eqn:S; [|discriminate].
      now apply (continues_same _ _ _ _ S), ran.
    - destruct (sequel_at (t, e) _ _ _ _ _ _) eqn:A, (sequel_at (t, d) _ _ _ _ _ _) eqn:B; try discriminate.
      injection E as <-. injection F as <-. apply (continues_equal _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ first second A B).
      now apply (going_on_true _ _ _ _ (Forall_inv each)).
  Qed.
End Truth.
