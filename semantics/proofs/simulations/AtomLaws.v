(** What atoms stand for, when facts are true,
    and that [lower] says exactly when a builtin succeeds. *)

From Assay Require Export Laws.
From Assay Require Export SortLaws Atoms.

(** What simulations assume of the builtins, besides [lawful]. *)
Record sorted {named : Definitions} {small : SmallValues} (world : World) : Prop := {
  law_sorts : forall b all c, passes_through b = false -> denote b all = Some c ->
    has (snd (sorts_of b)) c /\ forall x s, In (x, s) (combine all (fst (sorts_of b))) -> has s x;
  law_total : forall b all, is_total b = true -> Forall2 has (fst (sorts_of b)) all ->
    denote b all <> None;
  law_flip : forall x y, denote lessThanEqualsInteger [x; y]
    = match denote lessThanInteger [y; x] with Some (Truth b) => Some (Truth (negb b)) | _ =>
      None end;
  law_unbounded : small_values = true ->
    (forall x y, denote addInteger [Integer x; Integer y] = Some (Integer (x + y)))
    /\ (forall x y, denote multiplyInteger [Integer x; Integer y] = Some (Integer (x * y)))
    /\ forall x y, denote appendByteString [ByteString (Bytes x); ByteString (Bytes y)]
       = Some (ByteString (Bytes (x ++ y))) }.

Lemma test_eq s t : test_eqb s t = true -> s = t.
Proof. destruct s, t; try easy. now intros ->%Z.eqb_eq. Qed.

#[export] Hint Resolve test_eq sort_eq : equality.

Lemma atom_eq : forall a b, atom_eqb a b = true -> a = b.
Proof.
  fix IH 1. intros [] [] E; try discriminate; cbn [atom_eqb] in E; cases; equations; congruence.
Qed.

#[export] Hint Resolve atom_eq : equality.

Lemma about_in Γ a f : about Γ a = Some f -> In (a, f) Γ.
Proof.
  unfold about. destruct (find _ Γ) as [[b g]|] eqn:E; [|discriminate].
  apply find_some in E as [? E%atom_eq]. cbn in *. congruence.
Qed.

Definition answer (t : test) (c : constant) : option bool :=
  match t, c with
  | IsNil, Items _ all => Some (is_empty all)
  | IsFalse, Truth b => Some (negb b)
  | Equals z, Integer n => Some (Z.eqb z n)
  | _, _ => None
  end.

Definition settled (f : folded) : option constant := match f with Gives c => Some c | _ => None end.

(** The constant with this head and these parts. *)
Definition make (h : head) (x y : constant) : option constant :=
  match h, x, y with
  | HCons, _, _ => settled (fold_builtin mkCons [x; y])
  | HPair, _, _ => Some (Couple x y)
  | HConstr, Couple (Integer tag) fields, Unit =>
      settled (with_items (Atom TData) as_data fields (fun all => Gives (Data (DConstr tag all))))
  | HMap, _, Unit => settled (fold_builtin mapData [x])
  | HList, _, Unit => settled (fold_builtin listData [x])
  | HI, Integer z, Unit => Some (Data (DInteger z))
  | HB, ByteString b, Unit => Some (Data (DBytes b))
  | _, _, _ => None
  end.

Lemma map_option_inverse {A B} (f : A -> option B) (g : B -> A) :
  (forall x y, f x = Some y <-> x = g y) -> forall xs ys, map_option f xs = Some ys <-> xs
    = map g ys.
Proof.
  intros inverse. induction xs as [|x xs IH]; intros ys; cbn; split.
  - now intros [= <-].
  - now destruct ys.
  - intros E. cases. cbn. f_equal; [now apply inverse | now apply IH].
  - destruct ys as [|y ys]; [discriminate|]. now intros [= ->%inverse ->%IH].
Qed.

Lemma as_data_all xs ys : map_option as_data xs = Some ys <-> xs = map Data ys.
Proof. apply map_option_inverse. intros [] y; cbn; split; congruence. Qed.

Lemma as_entry_all xs ys :
  map_option as_entry xs = Some ys <-> xs = map (fun '(key, value) =>
    Couple (Data key) (Data value)) ys.
Proof.
  apply map_option_inverse. intros x [k v]. split; [|now intros ->].
  unfold as_entry. intros. now cases.
Qed.

Lemma with_items_settled {A} type (item : constant -> option A) x f c :
  settled (with_items type item x f) = Some c ->
  exists all ys, x = Items type all /\ map_option item all = Some ys /\ settled (f ys) = Some c.
Proof.
  destruct x; try discriminate. cbn. destruct (constant_type_beq _ _) eqn:E; [|discriminate].
  apply constant_type_eq in E as ->. destruct (map_option _ _) eqn:?; [eauto | discriminate].
Qed.

Lemma make_view h x y c : make h x y = Some c -> view c = Some (h, x, y).
Proof.
  destruct h; try discriminate; unfold make; cbn [fold_builtin]; intros E.
  { destruct y; try discriminate. destruct (constant_type_beq _ _); now inversion E. }
  all: cases; trivial; apply with_items_settled in E as (all & ys & -> & E & [= <-]);
    now first [apply as_data_all in E as -> | apply as_entry_all in E as ->].
Qed.

Lemma view_make c h x y : view c = Some (h, x, y) -> is_data h = true -> make h x Unit = Some c.
Proof.
  intros. viewed; try discriminate; cbn; trivial;
    now first [rewrite (proj2 (as_data_all _ _) eq_refl)
      | rewrite (proj2 (as_entry_all _ _) eq_refl)].
Qed.

Lemma items_type type : match items_of_type type with
  | OfData => type = Atom TData | OfEntries => type = entry_type | OfOther => True end.
Proof.
  unfold items_of_type. do 2 (destruct (constant_type_beq _ _) eqn:E;
    [now apply constant_type_eq | clear E]).
  exact I.
Qed.

Section Atoms.
  Context {world : World} {named : Definitions} {small : SmallValues}.
  Hypothesis laws : lawful world.
  Hypothesis more_laws : sorted world.
  Hint Constructors has : core.

  Lemma has_list of s c : has (Many of s) c ->
    exists type all, c = Items type all /\ Forall (has s) all
    /\ match of with OfData => type = Atom TData | OfEntries => type = entry_type | OfOther =>
      True end.
  Proof.
    inversion 1. subst. exists type, all. rewrite Forall_forall.
    repeat split; [assumption | apply items_type].
  Qed.

  Lemma has_data_list c : has (contents HList) c -> exists all, c = data_list all.
  Proof.
    intros (? & all & -> & each & ->)%has_list.
    induction each as [|x xs ? _ [ys [= ->]]]; [now exists []|].
    members. now eexists (_ :: ys).
  Qed.

  Lemma has_entry_list c : has (contents HMap) c -> exists all, c = entry_list all.
  Proof.
    intros (? & all & -> & each & ->)%has_list.
    induction each as [|x xs ? _ [ys [= ->]]]; [now exists []|].
    members. viewed. now eexists ((_, _) :: ys).
  Qed.

  Lemma contents_view h x : is_data h = true -> has (contents h) x ->
    exists c, view c = Some (h, x, Unit).
  Proof.
    destruct h; try discriminate; intros _ own.
    - members. viewed. destruct (has_data_list y) as [all ->]; [assumption|].
      now eexists (Data (DConstr _ all)).
    - apply has_entry_list in own as [all ->]. now exists (Data (DMap all)).
    - apply has_data_list in own as [all ->]. now exists (Data (DList all)).
    - members. now eexists (Data (DInteger _)).
    - members. viewed. now eexists (Data (DBytes _)).
  Qed.

  Lemma has_answering t b c : has (answering t b) c <-> answer t c = Some b.
  Proof.
    split.
    - destruct t, b; intros; members; viewed; cbn; trivial; f_equal;
        [apply Z.eqb_refl | apply Z.eqb_neq].
      cbn in *. tauto.
    - destruct t, c; intros [= <-].
      + destruct items; [apply has_empty_list; eauto | now eapply has_headed].
      + destruct b0; now eapply has_headed.
      + cbn. destruct (Z.eqb_spec z z0) as [->|]; constructor. cbn. tauto.
  Qed.

  Lemma has_tested t c : has (tested t) c <-> exists b, answer t c = Some b.
  Proof.
    split.
    - destruct t; inversion 1; subst; eexists; try (apply has_answering; eassumption);
        try reflexivity.
      + now apply (has_answering IsNil true). + now apply (has_answering IsNil false).
      + now apply (has_answering IsFalse true). + now apply (has_answering IsFalse false).
    - intros [b E]. destruct t; [..|destruct c; try discriminate; apply has_integer];
        apply has_answering in E; destruct b; unfold tested; auto.
  Qed.

  (** The value of each symbol. *)
  Variable ρ : N -> val.

  Fixpoint worth (a : atom) : option constant :=
    match a with
    | Symbol σ => as_constant (ρ σ)
    | Known c => Some c
    | Part h second whole => do c <- worth whole; part_of h second c
    | Test t whole => do c <- worth whole; do b <- answer t c; Some (Truth b)
    | Make h x y => do x <- worth x; do y <- worth y; make h x y
    | Applied b arguments => if passes_through b then None
      else do all <- map_option worth arguments; denote b all
    end.

  Definition meets (need : atom * sort) : Prop :=
    exists c, worth (fst need) = Some c /\ has (snd need) c.

  Definition knows (Γ : facts) : Prop := forall a s, In (a, Has s) Γ -> meets (a, s).

  Lemma meets_at a s c : worth a = Some c -> meets (a, s) <-> has s c.
  Proof. unfold meets. cbn. intros ->. split; [now intros (? & [= <-] & ?) | eauto]. Qed.

  Lemma sort_of_sound Γ : knows Γ -> forall a s, sort_of Γ a = Some s -> meets (a, s).
  Proof.
    intros valid. induction a; intros s E; cbn [sort_of] in E;
      [| | | | clear IHa1 IHa2 |];
      try (destruct (about Γ _) as [[]|] eqn:F; try discriminate E; injection E as ->;
        now apply valid, about_in).
    - exists c. split; [reflexivity|]. generalize (has_own_sort 32 c). revert E.
      generalize (sort_of_constant 32 c). now intros ? [= ->].
    - cases. destruct (IHa _ eq_refl) as (c & whole & own). unfold meets. cbn in *. rewrite whole.
      eauto using has_part.
    - destruct (sort_of Γ a) as [known|]; [|discriminate].
      destruct (IHa _ eq_refl) as (c & whole & own).
      unfold sort_of_test, meets in *. cbn [fst snd worth] in *. rewrite whole.
      assert (inside := fun s E => is_within_sound known s c E own).
      destruct (is_within known (tested t)) eqn:F; [|discriminate]. injection E as <-.
      rename F into fits. destruct (proj1 (has_tested _ _) (inside _ fits)) as [b F]. clear fits.
      rewrite F. eexists. split; [reflexivity|].
      generalize (inside (answering t true)), (inside (answering t false)). clear inside IHa.
      rewrite !has_answering, F.
      destruct (is_within known (answering t true));
        [|destruct (is_within known (answering t false))];
        intros yes no; [injection (yes eq_refl) as -> | injection (no eq_refl) as ->
          | apply has_boolean];
        now eapply has_headed.
  Qed.

  Lemma holds_sound Γ a s : knows Γ -> holds Γ a s = true -> meets (a, s).
  Proof.
    unfold holds. intros valid E. destruct (sort_of Γ a) eqn:F; [|discriminate].
    apply sort_of_sound in F as (c & ? & ?); [exists c|]; eauto using is_within_sound.
  Qed.

  Lemma has_sort_or_any Γ a c : knows Γ -> worth a = Some c -> has (sort_or_any Γ a) c.
  Proof.
    unfold sort_or_any. intros. destruct (sort_of Γ a) eqn:E; trivial.
    eapply meets_at, sort_of_sound; eassumption.
  Qed.

  (** The same facts, and more that are true and give sorts. *)
  Inductive grows (Γ : facts) : facts -> Prop :=
  | grows_not : grows Γ Γ
  | grows_by Δ a s : grows Γ Δ -> meets (a, s) -> grows Γ ((a, Has s) :: Δ).
  Hint Constructors grows : core.

  Lemma grows_knows Γ Δ : grows Γ Δ -> knows Γ -> knows Δ.
  Proof.
    induction 1 as [|Δ b t _ IH]; trivial. intros valid a s [[= <- <-]|]; [|apply IH]; assumption.
  Qed.

  Lemma grows_trans Γ Δ Θ : grows Γ Δ -> grows Δ Θ -> grows Γ Θ.
  Proof. induction 2; auto. Qed.

  Lemma suppose_sound Γ : knows Γ -> forall a s, meets (a, s) ->
    exists Δ, suppose Γ a s = Some Δ /\ grows Γ Δ.
  Proof.
    intros valid. assert (root : forall a s, meets (a, s) -> exists Δ,
      (let s := meet (sort_or_any Γ a) s in if is_never s then None else Some ((a, Has s) :: Γ))
        = Some Δ
      /\ grows Γ Δ).
    { intros a s (c & E & own). cbn in *. apply (has_meet _ _ _ (has_sort_or_any _ _ _ valid E)) in
        own.
      replace (is_never _) with false by now destruct own. eexists. split; [reflexivity|].
      constructor; [|exists c]; auto. }
    induction a; intros s; try apply root; intros (c & E & own); cbn [fst snd worth suppose] in *.
    - apply IHa. unfold part_of in E. cases. equations. subst. eapply meets_at; [eassumption|].
      destruct second; eauto using has_formed.
    - cases. replace (is_never (meet boolean s)) with false
        by now destruct (has_meet _ _ _ (has_boolean b) own).
      apply IHa. eapply meets_at; [eassumption|].
      assert (only : forall h, is_within s (headed h) = true ->
        view (Truth b) = Some (h, Unit, Unit)).
      { intros h G. generalize (is_within_sound _ _ _ G own). inversion 1. cbn in *. congruence. }
      generalize (only HTrue), (only HFalse). clear only root IHa.
      destruct (is_within s (headed HTrue)); [|destruct (is_within s (headed HFalse))];
        intros yes no.
      1, 2: apply has_answering; destruct b; trivial;
        first [discriminate (yes eq_refl) | discriminate (no eq_refl)].
      apply has_tested. eauto.
  Qed.

  Lemma all_hold_sound Γ : knows Γ -> forall atoms sorts, all_hold Γ atoms sorts = true ->
    exists all, map_option worth atoms = Some all /\ Forall2 has sorts all.
  Proof.
    intros valid. induction atoms as [|a atoms IH]; intros [|s sorts] E; try discriminate;
      [now exists []|].
    cbn in *. cases. destruct (IH _ E) as (all & -> & ?).
    edestruct holds_sound as (c & F & ?); [eassumption ..|]. cbn in F. rewrite F. eauto.
  Qed.

  Lemma certain_sound Γ a : knows Γ -> is_certain Γ a = true -> worth a <> None.
  Proof.
    intros valid E. destruct a; try discriminate; cbn [is_certain worth] in *.
    - apply existsb_exists in E as (sorts & listed & (all & E & own)%all_hold_sound); [|assumption].
      cbn in E. destruct (worth a1) as [x|], (worth a2) as [y|]; try discriminate.
      injection E as <-.
      assert (exists a b, sorts = [a; b] /\ has a x /\ has b y) as (a & b & -> & first & second)
        by (inversion own as [|? ? ? ? ? rest]; inversion rest as [|? ? ? ? ? none]; inversion none;
          eauto).
      clear own. destruct (is_data h) eqn:data.
      + assert (a = contents h /\ b = headed HUnit) as [-> ->]
          by (destruct h; try discriminate; now destruct listed as [[= <- <-]|[]]).
        apply contents_view in first as [c ?]; [|assumption].
        replace y with Unit by (members; now viewed).
        now erewrite view_make by eassumption.
      + destruct h; try easy. destruct listed as [[= <- <-]|[[= <- <-]|[]]];
          apply has_list in second as (? & ? & -> & _ & ->); members; now viewed.
    - cases. apply all_hold_sound in E as (all & -> & ?); [|assumption].
      replace (passes_through b) with false by now destruct b. now apply (law_total _ more_laws).
  Qed.

  Lemma expected_sound Γ a c : knows Γ -> worth a = Some c -> has (expected Γ a) c.
  Proof.
    intros valid E. destruct a; cbn in *; trivial; cases.
    - apply make_view in E. destruct (is_binary h); eauto using has_sort_or_any.
    - now apply (law_sorts _ more_laws b l).
  Qed.

  Lemma establish_sound leads needs : forall Γ found, knows Γ ->
    (leads = true -> Forall meets needs) ->
    establish leads Γ needs = Some found -> exists Δ, found = Some Δ /\ grows Γ Δ
      /\ Forall meets needs.
  Proof.
    induction needs as [|[a s] needs IH]; intros Γ found valid supposed; [intros [= <-]; eauto|].
    assert (rest : forall Δ, grows Γ Δ -> meets (a, s) -> establish leads Δ needs = Some found ->
      exists Δ, found = Some Δ /\ grows Γ Δ /\ Forall meets ((a, s) :: needs)).
    { intros Δ ? ? (Θ & ? & ? & ?)%IH; eauto 6 using grows_trans, grows_knows, Forall_inv_tail. }
    assert (own : leads = true -> meets (a, s)) by now intros ?%supposed%Forall_inv.
    assert (sorted : forall Δ, grows Γ Δ ->
      (if holds Δ a s then establish leads Δ needs
       else if leads then match suppose Δ a s with Some Θ => establish leads Θ needs | None =>
         Some None end
       else None) = Some found -> exists Δ, found = Some Δ /\ grows Γ Δ
         /\ Forall meets ((a, s) :: needs)).
    { intros Δ more. destruct (holds Δ a s) eqn:?;
        [apply rest; eauto using holds_sound, grows_knows|].
      destruct leads; [|discriminate].
      destruct (suppose_sound Δ (grows_knows _ _ more valid) _ _ (own eq_refl)) as (Θ & -> & ?).
      apply rest; eauto using grows_trans. }
    cbn [establish]. destruct (is_some (sort_of Γ a) &&& negb (is_made a)); [now apply sorted|].
    destruct (leads ||| is_some (sort_of Γ a) ||| is_certain Γ a) eqn:allowed; [|discriminate].
    assert (defined : worth a <> None).
    { destruct leads; [destruct (own eq_refl) as (? & ? & _); cbn in *; congruence|].
      destruct (sort_of Γ a) eqn:K; [|eauto using certain_sound].
      destruct (sort_of_sound _ valid _ _ K) as (? & ? & _). cbn in *. congruence. }
    destruct (worth a) as [c|] eqn:E; [|contradiction].
    destruct (suppose_sound Γ valid a (expected Γ a)) as (Δ & -> & ?); [|now apply sorted].
    exists c. cbn [fst snd]. auto using expected_sound.
  Qed.

  Lemma part_sound h second whole c x :
    worth whole = Some c -> part_of h second c = Some x -> worth (part h second whole) = Some x.
  Proof.
    intros E F. assert (plain : worth (Part h second whole) = Some x) by (cbn; now rewrite E).
    destruct whole; trivial; cbn [part worth] in E |- *; unfold part_of in F.
    - injection E as ->. destruct (view c) as [[[g ?] ?]|]; [destruct (head_beq g h)|]; easy.
    - destruct (head_beq h0 h) eqn:same; trivial. clear plain.
      destruct (worth whole1) eqn:?, (worth whole2) eqn:?; try discriminate.
      rewrite (make_view _ _ _ _ E), same in F. destruct second; congruence.
  Qed.

  (** * [lower] *)

  Definition realises (x : option constant) (l : lowered) : Prop :=
    forall c, x = Some c <-> Forall meets (fst l) /\ worth (snd l) = Some c.

  Lemma realises_by x needs a : (forall c, x = Some c -> Forall meets needs) ->
    (Forall meets needs -> worth a = x) -> realises x (needs, a).
  Proof.
    intros forth back c. cbn. split; [intros E; rewrite back; eauto | now intros [<-%back ?]].
  Qed.

  Lemma realises_needing x needs l :
    (forall c, x = Some c -> Forall meets needs) -> forall y, (Forall meets needs -> y = x) ->
    realises y l -> realises x (needing needs l).
  Proof.
    intros forth y back inner c. cbn. rewrite Forall_app, and_assoc, <- (inner c).
    split; [intros E; rewrite back; eauto | now intros [<-%back ?]].
  Qed.

  Lemma applied_needs b arguments c :
    worth (Applied b arguments) = Some c -> Forall meets (combine arguments (fst (sorts_of b))).
  Proof.
    cbn. intros E. cases. apply (law_sorts _ more_laws) in E as [_ E]; [|assumption].
    revert l E Heqo. generalize (fst (sorts_of b)).
    induction arguments as [|a rest IH]; intros [|s sorts] all each E; cbn in *; constructor; cases.
    - eexists. split; [eassumption | now apply each; left].
    - eapply IH; [|reflexivity]. intros. now apply each; right.
  Qed.

  Lemma applied_sound b arguments : realises (worth (Applied b arguments)) (applied b arguments).
  Proof. apply realises_by; [apply applied_needs | reflexivity]. Qed.

  Lemma taken_sound h second whole : realises (worth (Part h second whole)) (taken h second whole).
  Proof.
    apply realises_by; cbn [worth].
    - unfold part_of. intros. cases. equations. subst. repeat constructor. eexists.
      eauto using has_filled.
    - intros (c & E & own)%Forall_inv. cbn in E. rewrite E. inversion own. subst.
      erewrite part_of_view by eassumption. eauto using part_sound, part_of_view.
  Qed.

  Lemma testing_sound t a : realises (worth (Test t a)) (testing t a).
  Proof.
    apply realises_by; [|reflexivity]. cbn. intros. cases. repeat constructor.
    eapply meets_at, has_tested; eauto.
  Qed.

  Lemma whole_of_spec h second a whole : whole_of h second a = Some whole ->
    a = Part h second whole.
  Proof. unfold whole_of. intros. do 2 cases. equations. congruence. Qed.

  Lemma part_worth h second whole x : worth (Part h second whole) = Some x ->
    exists c first last, worth whole = Some c /\ view c = Some (h, first, last) /\ x
      = if second then last else first.
  Proof. cbn. unfold part_of. intros. cases. equations. subst. eauto 6. Qed.

  Lemma wrapped_sound h a : is_data h = true ->
    realises (worth (Make h a (Known Unit))) (wrapped h a).
  Proof.
    intros data. apply realises_by.
    - cbn. intros. cases. repeat constructor. eexists. eauto using has_contents, make_view.
    - intros (x & E & _)%Forall_inv. destruct (whole_of h false a) as [whole|] eqn:F; trivial.
      cbn [worth fst] in *. rewrite E. apply whole_of_spec in F as ->.
      apply part_worth in E as (c & ? & ? & -> & ? & ->). symmetry. eauto using view_make.
  Qed.

  Lemma paired_sound x y c : worth (Make HPair x y) = Some c -> worth (paired x y) = Some c.
  Proof.
    unfold paired. destruct (whole_of HPair false x) eqn:X, (whole_of HPair true y) eqn:Y; trivial.
    destruct (atom_eqb _ _) eqn:E; trivial. apply atom_eq in E as <-. apply whole_of_spec in X, Y.
    cbn [worth]. destruct (worth x) eqn:F, (worth y) eqn:G; try discriminate. subst.
    apply part_worth in F as (p & ? & ? & F & V & ->), G as (q & ? & ? & G & W & ->).
    replace q with p in * by congruence. rewrite V in W. cases. viewed. cbn in *. congruence.
  Qed.

  (** Where [fold_builtin] settles a call, it says what the builtin does. *)
  Lemma denote_folded b all : passes_through b = false -> fold_builtin b all <> Unsettled ->
    denote b all = settled (fold_builtin b all).
  Proof. intros plain%(law_fold _ laws b all). now destruct (fold_builtin b all). Qed.

  Ltac by_folding :=
    rewrite denote_folded; cbn -[Z.pow Z.ltb Z.leb]; unfold with_items;
    repeat match goal with |- context [match ?x with _ => _ end] => is_var x; destruct x end; cbn;
      try easy;
    repeat match goal with |- context [match ?x with _ => _ end] => destruct x end; easy.

  Lemma lower_unary_sound b x : realises (worth (Applied b [x])) (lower_unary b x).
  Proof.
    assert (by_equal : forall y l, realises y l -> worth (Applied b [x]) = y ->
      realises (worth (Applied b [x])) l)
      by now intros y l ? ->.
    destruct b; try apply applied_sound;
      (eapply by_equal; [first [apply taken_sound | apply testing_sound
        | now apply wrapped_sound]|]);
      clear by_equal; cbn; destruct (worth x) as [c|]; trivial;
      destruct c as [| | | |[]|[]|? []| | | | | |]; by_folding.
  Qed.

  Lemma word_spec a z : word a = Some z -> a = Known (Integer z) /\ is_word z = true.
  Proof. unfold word. intros. now cases. Qed.

  Lemma worth_binary b x y : passes_through b = false ->
    worth (Applied b [x; y]) = do x <- worth x; do y <- worth y; denote b [x; y].
  Proof. cbn. intros ->. now destruct (worth x), (worth y). Qed.

  Lemma neutral_sound b x y l : small_values = true -> neutral b x y = Some l ->
    realises (worth (Applied b [x; y])) l.
  Proof.
    intros (add & multiply & append)%(law_unbounded _ more_laws) E.
    pose proof (applied_needs b [x; y]) as needs.
    destruct b; try discriminate; unfold neutral, is_known in E; cases; equations; subst;
      (apply realises_by;
        [intros c both%needs; pose proof (Forall_inv both);
          apply Forall_inv_tail, Forall_inv in both; auto|]);
      intros (c & E & ?)%Forall_inv; rewrite worth_binary by reflexivity; cbn [fst snd worth] in *;
        rewrite E;
      members; viewed; try destruct b; rewrite ?add, ?multiply, ?append, ?app_nil_r, ?Z.mul_1_l;
        reflexivity.
  Qed.

  Lemma binary_sound b x y : realises (worth (Applied b [x; y])) (binary b x y).
  Proof.
    unfold binary. destruct (builtin_eqb b equalsInteger) eqn:E.
    2: { destruct small_values eqn:?; [destruct (neutral b x y) eqn:?|];
      auto using applied_sound, neutral_sound. }
    apply builtin_eqb_eq in E as ->. destruct (word x) eqn:W.
    { apply word_spec in W as [-> _]. replace (worth _) with (worth (Test (Equals z) y));
        [apply testing_sound|].
      cbn. destruct (worth y) as [[]|]; trivial; by_folding. }
    destruct (whole_of HI false x) as [p|] eqn:X, (whole_of HI false y) as [q|] eqn:Y;
      try apply applied_sound.
    eapply realises_needing; [apply (applied_needs equalsInteger [x; y]) | | apply applied_sound].
    intros both. destruct (Forall_inv both) as (m & E & _),
      (Forall_inv (Forall_inv_tail both)) as (n & F & _).
    rewrite !worth_binary by reflexivity. cbn [fst] in *. rewrite E, F.
    apply whole_of_spec in X as ->, Y as ->.
    apply part_worth in E as (c & ? & ? & -> & ? & ->), F as (d & ? & ? & -> & ? & ->). viewed.
    now rewrite !denote_folded.
  Qed.

  Lemma worth_commutes b x y : commutes b = true -> worth (Applied b [x; y]) = worth (Applied b [y;
    x]).
  Proof. intros. cbn. destruct (worth x), (worth y); trivial. now rewrite (law_commute _ laws). Qed.

  Lemma ordered_sound Γ b x y : realises (worth (Applied b [x; y])) (ordered Γ b x y).
  Proof.
    unfold ordered. match goal with |- context [if ?swaps then binary b y x else _] =>
      destruct swaps eqn:E end;
      [rewrite worth_commutes by now destruct (commutes b)|]; apply binary_sound.
  Qed.

  Definition describes (x : option constant) (l : option lowered) : Prop :=
    match l with Some l => realises x l | None => x = None end.

  Lemma constructor_sound tag y : is_word tag = true -> (0 <=? tag)%Z = true ->
    worth (Applied constrData [Known (Integer tag); y])
    = worth (Make HConstr (Make HPair (Known (Integer tag)) y) (Known Unit)).
  Proof.
    intros [_ ?%Z.ltb_lt]%andb_prop positive. rewrite worth_binary by reflexivity. cbn [worth make].
    destruct (worth y) as [c|]; trivial.
    assert (fits : ((0 <=? tag) && (tag <? 2 ^ 64))%Z = true) by (rewrite positive; apply Z.ltb_lt;
      lia).
    rewrite denote_folded; cbn [fold_builtin]; rewrite ?fits; trivial.
    destruct c; try easy. cbn. now destruct (constant_type_beq _ _), (map_option as_data items).
  Qed.

  Lemma lower_binary_sound Γ b x y : describes (worth (Applied b [x; y])) (lower_binary Γ b x y).
  Proof.
    assert (by_zero : forall b, (forall c, denote b [c; Integer 0] = None) ->
      describes (worth (Applied b [x; y])) (if is_known (Integer 0) y then None
        else Some (ordered Γ b x y))).
    { intros d fails. destruct (is_known _ y) eqn:E; [|apply ordered_sound].
      apply atom_eq in E as ->.
      cbn. destruct (passes_through d), (worth x); auto. }
    destruct b; try apply ordered_sound; try (apply by_zero; intros; now rewrite denote_folded);
      clear by_zero; cbn [lower_binary].
    - destruct (word y) eqn:W; [|apply ordered_sound]. apply word_spec in W as [-> ?].
      replace (worth _) with (worth (Applied addInteger [Known (Integer (- z)); x]));
        [apply binary_sound|].
      rewrite worth_commutes by reflexivity. cbn. destruct (worth x); trivial.
      now rewrite (law_negate _ laws).
    - assert (flipped : worth (Test IsFalse (Applied lessThanInteger [y;
        x])) = worth (Applied lessThanEqualsInteger [x; y])).
      { cbn. destruct (worth x), (worth y); trivial. rewrite (law_flip _ more_laws).
        now destruct (denote _ _) as [[]|]. }
      apply realises_by; [|trivial]. rewrite <- flipped. intros c E.
      change (worth (Test IsFalse ?a)) with (do c <- worth a; do b <- answer IsFalse c;
        Some (Truth b)) in E.
      destruct (worth (Applied lessThanInteger _)) as [[]|] eqn:F; try discriminate.
      apply (Forall_app _ [_; _]). split; [exact (applied_needs _ _ _ F)|].
      repeat constructor. eexists. split; [exact F | apply has_boolean].
    - apply realises_by; [constructor|]. intros _. rewrite worth_binary by reflexivity.
      cbn [worth make].
      destruct (worth x), (worth y) as [d|]; trivial. rewrite denote_folded; trivial.
      destruct d; try easy. cbn. now destruct (constant_type_beq _ _).
    - destruct (word x) as [tag|] eqn:W; [destruct (0 <=? tag)%Z eqn:?|]; try apply ordered_sound.
      apply word_spec in W as [-> ?]. rewrite constructor_sound by assumption.
      eapply realises_needing; [|reflexivity | now apply wrapped_sound].
      cbn [worth]. intros c E. destruct (worth y) as [fields|] eqn:F; [|discriminate].
      apply (make_view HConstr), has_contents in E. inversion E. cbn [view] in *. cases.
      repeat constructor. eexists. split; eassumption.
    - assert (both : forall c, worth (Applied mkPairData [x; y]) = Some c <->
        exists d e, worth x = Some (Data d) /\ worth y = Some (Data e) /\ c
          = Couple (Data d) (Data e)).
      { intros c. rewrite worth_binary by reflexivity. split.
        - destruct (worth x) as [[]|], (worth y) as [[]|]; try discriminate; rewrite denote_folded;
            try easy.
          intros [= <-]. eauto.
        - intros (d & e & -> & -> & ->). now rewrite denote_folded. }
      apply realises_by.
      + intros c (d & e & ? & ? & _)%both. repeat constructor; eexists;
          (split; [eassumption | constructor]).
      + intros all. destruct (Forall_inv all) as (d & E & ?),
          (Forall_inv (Forall_inv_tail all)) as (e & F & ?).
        cbn [fst snd] in *. members. erewrite (proj2 (both _)) by eauto. apply paired_sound. cbn.
        now rewrite E, F.
  Qed.

  Lemma lower_sound Γ b arguments :
    passes_through b = false -> describes (worth (Applied b arguments)) (lower Γ b arguments).
  Proof.
    intros plain. unfold lower.
    assert (rest : describes (worth (Applied b arguments))
      match arguments with
      | [x] => Some (lower_unary b x) | [x; y] => lower_binary Γ b x y | _ =>
        Some (applied b arguments)
      end).
    { destruct arguments as [|x [|y []]]; first [apply applied_sound | apply lower_unary_sound
        | apply lower_binary_sound]. }
    destruct (map_option as_known arguments) as [all|] eqn:E; [|exact rest].
    assert (evaluated : worth (Applied b arguments) = denote b all).
    { cbn. rewrite plain. replace (map_option worth arguments) with (Some all); trivial. clear rest.
      revert all E. induction arguments as [|[] ? IH]; cbn; intros all E; cases; trivial.
      now rewrite <- (IH _ eq_refl). }
    pose proof (law_fold _ laws b all plain) as folded.
    destruct (fold_builtin b all); [| |exact rest];
      rewrite evaluated, folded; [now apply realises_by | reflexivity].
  Qed.
End Atoms.

(** * A fresh symbol changes nothing *)

Definition same_before (σ : N) (ρ ρ' : N -> val) : Prop := forall τ, (τ < σ)%N -> ρ τ = ρ' τ.

Lemma latest_in {A} (age : A -> N) all x : In x all -> (age x <= latest age all)%N.
Proof. induction all; cbn; intuition (subst; lia). Qed.

Lemma worth_fresh {world : World} σ ρ ρ' : same_before σ ρ ρ' ->
  forall a, (atom_age a <= σ)%N -> worth ρ a = worth ρ' a.
Proof.
  intros same. fix IH 1. intros [τ|c|h i a|t a|h x y|b all]; cbn [atom_age worth]; intros older.
  - now rewrite same by lia.
  - reflexivity.
  - now rewrite (IH a).
  - now rewrite (IH a).
  - now rewrite (IH x), (IH y) by lia.
  - replace (map_option (worth ρ') all) with (map_option (worth ρ) all); [reflexivity|].
    induction all as [|a all each]; cbn in *; [|rewrite (IH a), each by lia]; reflexivity.
Qed.
