(** What the names of a scope stand for, in some bindings. *)

From Coq Require Import FMapPositive.
From Assay Require Export Combinators.

Notation find_name x Γ := (PositiveMap.find x (variables_in Γ)).

Lemma unnamed_twice m n Γ : unnamed m (unnamed n Γ) = unnamed (n + m) Γ.
Proof. unfold unnamed. cbn. now rewrite N.add_assoc. Qed.

Lemma unnamed_none Γ : unnamed 0 Γ = Γ.
Proof. destruct Γ. unfold unnamed. cbn. now rewrite N.add_0_r. Qed.

Lemma wrap_some f code Γ t : wrap f code Γ = Some t -> exists u, code Γ = Some u /\ t = f u.
Proof. unfold wrap. destruct (code Γ); intros [= <-]. eauto. Qed.

Lemma map_option_nth {A B} (f : A -> option B) xs ys : map_option f xs = Some ys ->
  length ys = length xs
  /\ forall i x, nth_error xs i = Some x -> exists y, nth_error ys i = Some y /\ f x = Some y.
Proof.
  intros E%map_option_spec. split; [now rewrite <- (map_length f), E, map_length|].
  intros i x found%(map_nth_error f). rewrite E, nth_error_map in found.
  destruct (nth_error ys i); invert found. eauto.
Qed.

(** The term, where there is known to be one. *)
Definition code_in (code : erased) (Γ : scope) : term :=
  match code Γ with Some t => t | None => Error end.

Lemma code_in_some code Γ t : code Γ = Some t -> code_in code Γ = t.
Proof. unfold code_in. now intros ->. Qed.

Lemma map_option_code {A} (code : A -> erased) Γ items codes :
  map_option (fun it => code it Γ) items = Some codes ->
  codes = map (fun it => code_in (code it) Γ) items
  /\ forall it, In it items -> code it Γ = Some (code_in (code it) Γ).
Proof.
  intros E%map_option_spec. revert codes E.
  induction items as [|it items IH]; intros [|c codes] E; try easy.
  injection E as first [-> rest]%IH.
  cbn [map]. rewrite <- (code_in_some _ _ _ first) in first |- *.
  split; [reflexivity | intros ? [<-|]; auto].
Qed.

(** * Levels *)

Definition holds (Γ : scope) (e : bindings) (level : N) (v : val) : Prop :=
  (level < binders Γ)%N /\ e (binders Γ - 1 - level)%N = Some v.

Lemma holds_new Γ vs e base i v : binders Γ = (base + count vs)%N -> nth_error vs i = Some v ->
  holds Γ (push_all vs e) (base + N.of_nat i) v.
Proof.
  unfold count. intros size found. assert (i < length vs) by (apply nth_error_Some; congruence).
  split; [lia|]. rewrite <- (push_all_nth _ e _ _ found). f_equal. lia.
Qed.

(** The second scope has more binders, and binds anew no name but these. *)
Record changes (names : list positive) (Γ : scope) (e : bindings) (Δ : scope) (f : bindings) :
  Prop := {
  same_declarations : declarations_in Δ = declarations_in Γ;
  other_names : forall x, ~ In x names -> find_name x Δ = find_name x Γ;
  still_holds : forall level v, holds Γ e level v -> holds Δ f level v }.

Lemma changes_refl names Γ e : changes names Γ e Γ e.
Proof. now split. Qed.

Lemma changes_trans xs ys names Γ e Δ f Θ g :
  changes xs Γ e Δ f -> changes ys Δ f Θ g -> incl xs names -> incl ys names ->
    changes names Γ e Θ g.
Proof.
  intros [? first ?] [? second ?] ? ?. split; [congruence | | auto]. intros x ?.
  rewrite second, first; auto.
Qed.

Lemma changes_pushed names Γ e Δ vs : binders Δ = (binders Γ + count vs)%N ->
  declarations_in Δ = declarations_in Γ ->
    (forall x, ~ In x names -> find_name x Δ = find_name x Γ) ->
  changes names Γ e Δ (push_all vs e).
Proof.
  intros size ? ?. split; trivial. intros level v [? E]. split; [lia|].
  rewrite <- E, <- (push_all_outer vs e). f_equal. lia.
Qed.

Lemma changes_unnamed names Γ e vs n :
  n = count vs -> changes names Γ e (unnamed n Γ) (push_all vs e).
Proof. intros ->. now apply changes_pushed. Qed.

Lemma changes_declared Γ e x use v : changes [unique x] Γ e (declare_used x use Γ) (push v e).
Proof.
  apply (changes_pushed _ _ _ _ [v]); cbn; [lia | reflexivity |]. intros y ?.
  apply PositiveMap.gso. intuition.
Qed.

(** * Names *)

Definition named (Γ : scope) (e : bindings) (x : positive) (use : term -> term) (v : val) : Prop :=
  exists level, find_name x Γ = Some (level, use) /\ holds Γ e level v.

Lemma named_declared Γ e x use v : named (declare_used x use Γ) (push v e) (unique x) use v.
Proof.
  exists (binders Γ). split; [apply PositiveMap.gss|]. rewrite <- (N.add_0_r (binders Γ)).
  apply (holds_new _ [v] _ _ 0); cbn; [lia | reflexivity].
Qed.

Lemma named_still names Γ e Δ f x use v :
  changes names Γ e Δ f -> ~ In x names -> named Γ e x use v -> named Δ f x use v.
Proof. intros [_ same ?] ? (level & ? & ?). exists level. rewrite same; auto. Qed.

Definition declare_all (use : member -> term -> term) : list member -> scope -> scope :=
  fold_left (fun Γ m => declare_used (member_name m) (use m) Γ).

Lemma declare_all_names use ms : NoDup (names_of ms) -> forall vs Γ e, length vs = length ms ->
  changes (names_of ms) Γ e (declare_all use ms Γ) (push_all vs e)
  /\ forall i m v, nth_error ms i = Some m -> nth_error vs i = Some v ->
       named (declare_all use ms Γ) (push_all vs e) (unique (member_name m)) (use m) v.
Proof.
  induction ms as [|m ms IH]; intros once [|v vs] Γ e size; try discriminate;
    [split; [apply changes_refl | now intros []] | injection size as size].
  inversion once as [|? ? absent rest]; subst.
  destruct (IH rest vs (declare_used (member_name m) (use m) Γ) (push v e) size) as [later names].
  split.
  - apply (changes_trans _ _ _ _ _ _ _ _ _ (changes_declared _ _ _ _ _) later); intros x; cbn;
      tauto.
  - intros [|i]; [intros ? ? [= <-] [= <-] | apply names].
    apply (named_still _ _ _ _ _ _ _ _ later absent), named_declared.
Qed.

Section Uses.
  Context {world : World}.

  Definition does (use : term -> term) (v : val) (a : action) : Prop :=
    forall e i, e i = Some v -> eval e (use (Var i)) ≽ a.

  Lemma does_value v : does id v (Give v).
  Proof. intros e i E. cbn. now rewrite E. Qed.

  Lemma does_force v : does Force v (Invoke v None).
  Proof. intros e i E. cbn. rewrite E. apply give_then. Qed.

  Lemma does_later use v a b : does use v a -> a ≽ b -> does use v b.
  Proof. intros all ? e i ?. etransitivity; eauto. Qed.

  (** A use of [x] does [a]. *)
  Definition stands (Γ : scope) (e : bindings) (x : positive) (a : action) : Prop :=
    exists use v, named Γ e x use v /\ does use v a.

  Lemma stands_still names Γ e Δ f x a :
    changes names Γ e Δ f -> ~ In x names -> stands Γ e x a -> stands Δ f x a.
  Proof. intros ? ? (use & v & ? & ?). exists use, v. eauto using named_still. Qed.

  Lemma stands_declared Γ e x (by_name : bool) v :
    stands (declare x by_name Γ) (push v e) (unique x) (if by_name then Invoke v None else Give v).
  Proof.
    do 2 eexists. split; [apply named_declared|].
    destruct by_name; [apply does_force | apply does_value].
  Qed.

  Lemma stands_variable Γ e x a t : stands Γ e (unique x) a -> variable x Γ = Some t -> eval e t
    ≽ a.
  Proof. unfold variable. intros (use & v & (level & -> & _ & ?) & ?) [= <-]. auto. Qed.

  (** [f] is called as a closure of this code would be. *)
  Definition acts (f : val) (code : term) (e : bindings) : Prop :=
    is_callable f = true /\ forall x, called f x ≽ entering code e x.

  Lemma close_acts code e : acts (close code e) code e.
  Proof. split; [reflexivity | apply close_entering]. Qed.

  Lemma acts_call f code e x : acts f code e -> Invoke f x ≽ entering code e x.
  Proof. intros [_ ?]. etransitivity; [apply invoke_steps | auto]. Qed.

  Lemma rec_acts codes e : exists fs, length fs = length codes
    /\ (forall body, eval e (Rec codes body) = eval (push_all fs e) body)
    /\ forall i code, nth_error codes i = Some code ->
         exists f, nth_error fs i = Some f /\ acts f code (push_all fs e).
  Proof.
    set (captured := map e (free_in_group codes)). exists (siblings codes captured).
    split; [unfold siblings; now rewrite map_length, seq_length|]. split; [reflexivity|].
    intros i code found. assert (i < length codes) by (apply nth_error_Some; congruence).
    exists (RecFun codes i captured). split; [|split; [reflexivity|]].
    - unfold siblings. now rewrite nth_error_map, (nth_error_nth' _ 0), seq_nth
        by now rewrite ?seq_length.
    - intros x. eapply opened_entering; [cbn; now rewrite found|].
      intros j uses%(member_free _ _ _ found). revert j uses. apply push_all_equal.
      rewrite count_siblings. apply restore_equal.
  Qed.
End Uses.

(** * Picking a member's result *)

Definition picks (ms : list member) (m : member) (pick : list val -> val) : Prop :=
  forall vs, length vs = length ms -> In (m, pick vs) (combine ms vs).

Lemma picks_nth ms : forall i m, nth_error ms i = Some m -> picks ms m (fun vs => nth i vs nothing).
Proof.
  induction ms as [|first ms IH]; intros [|i] m [=] [|v vs] [=]; subst; [now left | right].
  now apply (IH i m).
Qed.
