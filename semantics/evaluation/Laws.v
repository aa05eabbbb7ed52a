(** What the rules assume of the builtins, and that it can be had. *)

From Assay Require Export Denotations Rewrite Semantics.

Record lawful (world : World) : Prop := {
  law_fold : forall b constants, passes_through b = false ->
    match fold_builtin b constants with
    | Gives c => denote b constants = Some c
    | Fails => denote b constants = None
    | Unsettled => True
    end;
  law_commute : forall b x y, commutes b = true -> denote b [x; y] = denote b [y; x];
  law_negate : forall x n, is_word n = true -> denote subtractInteger [x; Integer n]
    = denote addInteger [x; Integer (- n)] }.

Definition satisfies (world : World) (e : equation) : Prop :=
  let (b, arguments, value) := e in denote b arguments = value.

Lemma law_fold_given world given b constants :
  lawful world -> Forall (satisfies world) given -> passes_through b = false ->
  match fold_given given b constants with
  | Gives c => denote b constants = Some c
  | Fails => denote b constants = None
  | Unsettled => True
  end.
Proof.
  intros laws all passes. generalize (law_fold _ laws b constants passes). unfold fold_given.
  destruct (fold_builtin b constants), (builtin_eqb b trace); trivial. intros _.
  destruct (find _ given) as [[own arguments value]|] eqn:E; trivial.
  apply find_some in E as [listed about]. apply (proj1 (Forall_forall _ _) all) in listed.
  cbn in about. destruct (builtin_eqb own b) eqn:?; [|discriminate]. equations. subst.
  now destruct value.
Qed.

(** The builtins of [fold_builtin], with every other call failing. *)
Definition least_world (o : observation) : World := {|
  denote b constants := match fold_builtin b constants with Gives c => Some c | _ => None end;
  observing := o |}.

Lemma eqb_symmetric {A} (eqb : A -> A -> bool) :
  (forall x y, eqb x y = true -> x = y) -> forall x y, eqb x y = eqb y x.
Proof.
  intros sound x y. destruct (eqb x y) eqn:E, (eqb y x) eqn:F; trivial;
    [pose proof (sound _ _ E) | pose proof (sound _ _ F)]; congruence.
Qed.

Lemma compare_bytes_opposite xs : forall ys, compare_bytes ys xs = CompOpp (compare_bytes xs ys).
Proof.
  induction xs as [|x xs IH]; intros [|y ys]; cbn; trivial. rewrite N.compare_antisym.
  now destruct (_ ?= _)%N; cbn.
Qed.

Lemma small_is_modest n : (- 2 ^ 63 <= n <= 2 ^ 63)%Z -> is_modest n = true.
Proof.
  intros. apply Z.ltb_lt, (Z.le_lt_trans _ (Z.log2 (2 ^ 63))); [|reflexivity].
  apply Z.log2_le_mono. destruct (Z.ltb_spec n 0); lia.
Qed.

Theorem least_world_lawful o : lawful (least_world o).
Proof.
  split; cbn [denote least_world].
  - intros b constants _. now destruct (fold_builtin b constants).
  - intros b x y. destruct b; try discriminate; intros _; cbn [fold_builtin]; destruct x, y;
      trivial;
      unfold arithmetic, on_integers, byte_order, on_bytes.
    + now rewrite andb_comm, Z.add_comm.
    + now rewrite andb_comm, Z.mul_comm.
    + now rewrite Z.eqb_sym.
    + rewrite andb_comm, compare_bytes_opposite. now destruct (compare_bytes _ _).
    + now rewrite (eqb_symmetric _ bytes_eq).
    + now rewrite (eqb_symmetric _ data_eq).
  - intros [] n [?%Z.leb_le ?%Z.ltb_lt]%andb_prop; trivial.
    cbn [fold_builtin arithmetic on_integers].
    now rewrite (small_is_modest n), (small_is_modest (- n)) by lia.
Qed.
