(** The checker of a step, which follows a certificate's links, and the theorem that it is sound. *)

From Coq Require Import FMapPositive.
From Assay Require Export Translation.

(** * The lemmas that have begun

    A lemma is filed under the age of its first value, and under a digest of that value's code.
    The keys only make it quick to find. *)

Definition library := PositiveMap.t (list lemma).

Definition shelf (key : positive) (lemmas : library) : list lemma :=
  match PositiveMap.find key lemmas with Some found => found | None => [] end.

Definition file (new : list lemma) (key : positive) (lemmas : library) : library :=
  PositiveMap.add key (new ++ shelf key lemmas) lemmas.

Fixpoint digest (depth : nat) (t : term) : positive :=
  match depth, t with
  | _, Var i => N.succ_pos i
  | _, Builtin b => N.succ_pos (tag b)
  | S depth, (Lam t | Delay t | Force t | Case _ t _ | Rec _ t) => (digest depth t)~1
  | S depth, (Apply s t | Let s t) => digest depth s + 5 * digest depth t
  | _, _ => 1
  end%positive.

Definition keys_of (g : goal) : checker (positive * positive) :=
  let v := match g with Values _ v _ | Calls _ (v, _) _ => v | Runs _ _ _ => Literal Unit end in
  found <- as_closure v;;
  Accept ((age v)~0, match found with Some (code, _) => (digest 10 code)~1
    | None => 1 end)%positive.

(** * One link *)

Definition rule_of (l : link) : rule :=
  match l with
  | rename | finish | step | same | parts | bodies _ | cite => Congruence
  | beta _ => Beta
  | thunks => Thunk
  | select _ | select_by _ _ => Select
  | fold _ => Fold
  | split_on _ _ _ | absurd _ _ => Split
  | ahead _ => Reorder
  | reuse _ _ => Share
  | commute _ | negate _ | cancel _ => Rewrite
  | drop_trace _ => DropTrace
  end.

Definition settled (g : goal) : checker goal :=
  match g with Runs Γ s t => s <- settle s;; t <- settle t;;
  Accept (Runs Γ s t) | _ => Accept g end.

Section Checker.
  Context {setting : Setting}.

  Definition check_cite (lemmas : library) (g : goal) : checker (list goal) :=
    '(exact, similar) <- keys_of g;;
    found <- check_known (shelf exact lemmas) g;;
    if found then Accept [] else found <- check_known (shelf similar lemmas) g;; require found;;
    Accept [].

  Definition check_link (lemmas : library) (l : link) (g : goal) : checker opening :=
    let plain (check : goal -> checker (list goal)) := premises <- check g;;
    Accept (premises, []) in
    match l with
    | rename => Refuse
    | finish => plain check_finish
    | step => plain check_step
    | same => plain check_same
    | parts => check_parts g
    | bodies kept => check_bodies kept g
    | cite => plain (check_cite lemmas)
    | beta d => plain (check_beta d)
    | thunks => plain check_thunks
    | select d => plain (check_select d None)
    | select_by d position => plain (check_select d (Some position))
    | fold d => plain (check_fold d)
    | split_on d m n => plain (check_split d m n)
    | absurd d position => plain (check_absurd d position)
    | ahead d => plain (check_ahead d)
    | reuse d position => plain (check_reuse d position)
    | commute d => plain (check_commute d)
    | negate d => plain (check_negate d)
    | cancel d => plain (check_cancel d)
    | drop_trace d => plain (check_drop_trace d)
    end.

  Definition record (g : goal) (new : list lemma) (lemmas : library) : checker library :=
    match new with
    | [] => Accept lemmas
    | ByBodies _ _ _ :: _ | ByCalls _ _ _ :: _ =>
        '(exact, similar) <- keys_of g;; Accept (file new exact (file new similar lemmas))
    | ByParts _ _ _ :: _ => '(exact, _) <- keys_of g;; Accept (file new exact lemmas)
    end.

  (** Each link replaces the first open goal by its premises. *)
  Fixpoint check_links (allowed : list rule) (links : list link) (open : list goal)
      (lemmas : library) : checker library :=
    match links, open with
    | [], [] => Accept lemmas
    | l :: links, g :: open =>
        require existsb (rule_beq (rule_of l)) (Congruence :: allowed);;
        g <- settled g;;
        '(premises, new) <- check_link lemmas l g;;
        lemmas <- record g new lemmas;;
        check_links allowed links (premises ++ open) lemmas
    | _, _ => Refuse
    end.

  (** One list of links relates each pair in turn. *)
  Definition check_terms (allowed : list rule) (links : list link) (pairs : list (term * term))
      : bool :=
    match links with
    | [rename] => forallb (fun p => term_eqb (fst p) (snd p)) pairs
    | _ => is_some (execute
        (check_links allowed links (map (fun p => start (fst p) (snd p)) pairs)
           (PositiveMap.empty _)) no_memory)
    end.
End Checker.

(** The second lowering needs links only if it gives other terms than the first. *)
Definition check (R : relation) (links : list link) (before after : program) : bool :=
  let erased l p := erase_as l (datatypes R) p in
  match erased SplitGroups before, erased SplitGroups after,
        erased WholeGroups before, erased WholeGroups after with
  | Some s, Some t, Some s', Some t' =>
      check_terms (setting := setting_of R) (rules R) links
        ((s, t) :: if term_eqb s s' && term_eqb t t' then [] else [(s', t')])
  | _, _, _, _ => false
  end.

(** * Soundness *)

Definition filed (lemmas : library) (l : lemma) : Prop := exists key, In l (shelf key lemmas).

Lemma filed_file new key lemmas l : filed (file new key lemmas) l <-> In l new \/ filed lemmas l.
Proof.
  assert (shelves : forall k, shelf k (file new key lemmas)
                              = if Pos.eq_dec k key then new ++ shelf key lemmas
                                else shelf k lemmas).
  { intros k. unfold file, shelf at 1. destruct (Pos.eq_dec k key) as [->|].
    - now rewrite PositiveMap.gss.
    - now rewrite PositiveMap.gso. }
  unfold filed. setoid_rewrite shelves. split.
  - intros [k found]. destruct (Pos.eq_dec k key); [apply in_app_or in found as [|]|]; eauto.
  - intros [found | [k found]]; [exists key | exists k]; destruct (Pos.eq_dec _ _); subst;
      auto using in_or_app; congruence.
Qed.

Section Soundness.
  Context {store : Store} {setting : Setting} (allowed : list rule) (begun : lemma -> Prop).

  Lemma keys_of_sound g : yields (keys_of g) (fun _ => True).
  Proof. unfold keys_of. now follow. Qed.
  Let known_sound := check_known_sound begun.
  Hint Resolve keys_of_sound : checkers.

  Lemma check_cite_sound lemmas g :
    yields (check_cite lemmas g) (fun premises => (forall l, filed lemmas l -> begun l) ->
      congruence begun g premises).
  Proof.
    assert ((forall l, filed lemmas l -> begun l) -> forall key, Forall begun (shelf key lemmas))
      by (intros all key; apply Forall_forall; intros l ?; apply all; now exists key).
    unfold check_cite. follow; auto.
  Qed.

  Let finish_sound := check_finish_sound begun.
  Let step_sound := check_step_sound begun.
  Let same_sound := check_same_sound begun.
  Let parts_sound := check_parts_sound begun.
  Let bodies_sound := check_bodies_sound begun.
  Hint Resolve check_cite_sound check_beta_sound check_thunks_sound check_select_sound
    check_fold_sound check_split_sound check_absurd_sound check_ahead_sound check_reuse_sound
    check_commute_sound check_negate_sound check_cancel_sound check_drop_trace_sound : checkers.

  Lemma check_link_sound lemmas l g :
    yields (check_link lemmas l g) (fun '(premises, new) =>
      (forall l, filed lemmas l -> begun l) ->
      primitive begun (rule_of l) g premises /\ Forall (fun l => justifies l premises) new).
  Proof.
    destruct l; cbv beta iota zeta delta [check_link rule_of primitive]; follow; auto;
      match goal with opened : opens _ _ ?result |- _ => now destruct result end.
  Qed.

  Lemma settled_sound g :
    yields (settled g) (fun g' => derivable allowed begun g' -> derivable allowed begun g).
  Proof.
    unfold settled. follow; auto. intros later.
    eapply (by_rule _ _ Congruence);
      [now left | eapply Machine; eassumption | now intros p [<-|[]]].
  Qed.

  Lemma record_sound g new lemmas :
    yields (record g new lemmas) (fun later => forall l, filed later l <-> In l new
      \/ filed lemmas l).
  Proof. unfold record. follow; intros ?; rewrite ?filed_file; cbn; tauto. Qed.
  Hint Resolve check_link_sound settled_sound record_sound : checkers.

  Lemma check_links_sound links : forall open lemmas,
    yields (check_links allowed links open lemmas) (fun final =>
      (forall l, filed final l -> begun l) ->
      (forall l, filed lemmas l -> begun l)
      /\ (forall g, In g open -> derivable allowed begun g)
      /\ (forall l, filed final l -> filed lemmas l \/ proved allowed begun l)).
  Proof.
    induction links as [|l links IH]; intros [|g open] lemmas; cbn [check_links]; try exact I.
    { cbn. tauto. }
    destruct (existsb _ _) eqn:permitted; [|exact I].
    apply existsb_exists in permitted as (r & permitted & E).
    assert (rule_of l = r) as <- by now destruct (rule_of l), r.
    eapply yields_bind; [apply settled_sound | intros g' back].
    eapply yields_bind; [apply check_link_sound | intros [premises new] valid].
    eapply yields_bind; [apply record_sound | intros later recorded].
    eapply yields_weaken; [apply IH | intros final rest all].
    destruct (rest all) as (later_begun & derived & rest_proved).
    assert (earlier : forall l, filed lemmas l -> begun l)
      by (intros; apply later_begun, recorded; auto).
    destruct (valid earlier) as [applies justified]. rewrite Forall_forall in justified.
    assert (forall p, In p premises -> derivable allowed begun p) by auto using in_or_app.
    repeat split; [assumption | intros p [<-|]; eauto using by_rule, in_or_app |].
    intros m [[|]%recorded|]%rest_proved; auto. right. exists premises. auto.
  Qed.
End Soundness.

Theorem check_terms_sound setting allowed links pairs before after :
  check_terms allowed links pairs = true -> In (before, after) pairs ->
  related setting allowed before after.
Proof.
  intros checked listed. revert checked.
  assert (derived :
    is_some (execute
      (check_links allowed links (map (fun p => start (fst p) (snd p)) pairs)
         (PositiveMap.empty _)) no_memory) = true ->
    related setting allowed before after).
  { destruct (execute _ _) as [[final m]|] eqn:E; [intros _ | discriminate].
    apply (execute_sound (store := store_of m)) in E as [_ holds]; [|auto].
    destruct (holds _ (check_links_sound (store := store_of m) allowed (filed final) _ _ _)
      (fun _ H => H))
      as (_ & derived & all_proved).
    apply (Derived _ _ (store_of m) (filed final));
      [apply store_of_ordered | | apply derived, in_map_iff; now exists (before, after)].
    intros l [[key found]|]%all_proved; [|assumption].
    unfold shelf in found. now rewrite PositiveMap.gempty in found. }
  destruct links as [|[] [|]]; try exact derived.
  intros equal. eapply forallb_forall in equal; [|exact listed].
  apply term_eq in equal. cbn in equal. subst. constructor.
Qed.

Theorem check_sound R links before after :
  check R links before after = true -> translation R before after.
Proof.
  unfold check.
  destruct (erase_as SplitGroups _ before) as [s|] eqn:Es; [|discriminate].
  destruct (erase_as SplitGroups _ after) as [t|] eqn:Et; [|discriminate].
  destruct (erase_as WholeGroups _ before) as [s'|] eqn:Es'; [|discriminate].
  destruct (erase_as WholeGroups _ after) as [t'|] eqn:Et'; [|discriminate].
  intros checked [|]; [exists s, t | exists s', t']; repeat (split; [assumption|]);
    apply (check_terms_sound _ _ _ _ _ _ checked); [now left|].
  destruct (term_eqb s s' && term_eqb t t') eqn:same; [left | right; now left].
  apply andb_prop in same as [->%term_eq ->%term_eq]. reflexivity.
Qed.

(** Proves a step by running the checker, once, when Coq checks the whole proof. *)
Ltac reflect links := apply (check_sound _ links); vm_cast_no_check (eq_refl true).
