(** When two values are one and the same. A fixed-point combinator makes a new closure at each
    recursive call; recognising it is what closes a derivation about recursion. *)

From Coq Require Import FMapPositive.
From Assay Require Export Machine.

Inductive head :=
| Code (code : term)
| CodeInGroup (members : list term) (position : nat)
| PartialOf (b : builtin) (forced : nat)
| TagOf (tag : N)
| PairHead.

Section Identity.
  Context {store : Store}.

  (** The parts of a closure are the values of its free variables. A member of a recursive group
      captures what the whole group does. *)
  Inductive built : value -> head -> list value -> Prop :=
  | built_closure a code e captured :
      closure (Stored a) code e -> map (lookup e) (free code) = map Some captured ->
      built (Stored a) (Code code) captured
  | built_member a members outer position captured :
      a ↦ Group members outer -> map (lookup outer) (free_in_group members) = map Some captured ->
      built (MemberOf a position) (CodeInGroup members position) captured
  | built_partial a b forced arguments :
      a ↦ Partial b forced arguments -> built (Stored a) (PartialOf b forced) arguments
  | built_tagged a tag fields : a ↦ Tagged tag fields -> built (Stored a) (TagOf tag) fields
  | built_pair a v w : a ↦ Paired v w -> built (Stored a) PairHead [v; w].

  Inductive identical : value -> value -> Prop :=
  | identical_refl v : identical v v
  | identical_parts v w h vs ws : built v h vs -> built w h ws -> all_identical vs ws ->
      identical v w

  with all_identical : list value -> list value -> Prop :=
  | identical_nil : all_identical [] []
  | identical_cons v w vs ws : identical v w -> all_identical vs ws ->
      all_identical (v :: vs) (w :: ws).
End Identity.

(** * Checker *)

Definition head_eqb (a b : head) : bool :=
  match a, b with
  | Code s, Code t => term_eqb s t
  | CodeInGroup ss i, CodeInGroup ts j => Nat.eqb i j && list_eqb term_eqb ss ts
  | PartialOf f i, PartialOf g j => builtin_eqb f g && Nat.eqb i j
  | TagOf i, TagOf j => N.eqb i j
  | PairHead, PairHead => true
  | _, _ => false
  end.

(** The parts are delayed, since finding a closure's takes a walk over its code. *)
Definition take_apart (v : value) : checker (option (head * (unit -> option (list value)))) :=
  match v with
  | Stored a =>
      found <- as_closure v;;
      c <- read a;;
      Accept match found, c with
      | Some (code, e), _ => Some (Code code, fun _ => map_option (lookup e) (free code))
      | None, Partial b forced arguments => Some (PartialOf b forced, fun _ => Some arguments)
      | None, Tagged tag fields => Some (TagOf tag, fun _ => Some fields)
      | None, Paired v w => Some (PairHead, fun _ => Some [v; w])
      | None, _ => None
      end
  | MemberOf a position =>
      c <- read a;;
      expect Group members outer <- c;;
      Accept (Some (CodeInGroup members position,
        fun _ => map_option (lookup outer) (free_in_group members)))
  | _ => Accept None
  end.

(** The pairs found identical so far. Without them, shared parts would take exponential time. *)
Definition memo := PositiveMap.t (value * value).

Definition recalls (seen : memo) (v w : value) : bool :=
  match PositiveMap.find (age v) seen with
  | Some found => pair_eqb value_eqb value_eqb found (v, w)
  | None => false
  end.

Fixpoint compare_all (fuel : nat) (vs ws : list value) (seen : memo) : checker (option memo) :=
  expect S fuel <- fuel;;
  match vs, ws with
  | [], [] => Accept (Some seen)
  | v :: vs, w :: ws =>
      if value_eqb v w then compare_all fuel vs ws seen else
      if recalls seen v w then compare_all fuel vs ws seen else
      first <- take_apart v;;
      second <- take_apart w;;
      match first, second with
      | Some (h, parts_of_v), Some (h', parts_of_w) =>
          if head_eqb h h' then
            expect Some ps <- parts_of_v tt;;
            expect Some qs <- parts_of_w tt;;
            inner <- compare_all fuel ps qs seen;;
            match inner with
            | Some seen => compare_all fuel vs ws (PositiveMap.add (age v) (v, w) seen)
            | None => Accept None
            end
          else Accept None
      | _, _ => Accept None
      end
  | _, _ => Accept None
  end.

Definition are_identical (vs ws : list value) : checker bool :=
  found <- compare_all fuel vs ws (PositiveMap.empty _);; Accept (is_some found).

(** * Soundness *)

Section Soundness.
  Context {store : Store}.
  Hint Constructors built identical all_identical : core.

  Lemma head_eq a b : head_eqb a b = true -> a = b.
  Proof. destruct a, b; try discriminate; cbn; intros E; equations; congruence. Qed.

  Lemma take_apart_sound v :
    yields (take_apart v)
      (fun found => forall h parts ps, found = Some (h, parts) -> parts tt = Some ps ->
        built v h ps).
  Proof.
    unfold take_apart. follow; try discriminate; intros h parts ps E F.
    - destruct result as [[code e]|]; [|destruct result0; try discriminate]; injection E as <- <-;
        try injection F as <-; eauto using map_option_spec.
    - injection E as <- <-. eauto using map_option_spec.
  Qed.
  Hint Resolve take_apart_sound : checkers.

  Let truthful (seen : memo) := forall key v w, PositiveMap.find key seen = Some (v, w) ->
    identical v w.

  Lemma compare_all_sound n : forall vs ws seen, truthful seen ->
    yields (compare_all n vs ws seen) (fun found =>
      match found with Some seen => all_identical vs ws /\ truthful seen | None => True end).
  Proof.
    induction n as [|n IH]; intros vs ws seen known; cbn [compare_all]; [exact I|].
    destruct vs as [|v vs], ws as [|w ws]; try now cbn.
    assert (rest : forall seen, identical v w -> truthful seen -> yields (compare_all n vs ws seen)
      (fun found => match found with
                    | Some s => all_identical (v :: vs) (w :: ws) /\ truthful s
                    | None => True
                    end)).
    { intros s first ok. eapply yields_weaken; [exact (IH _ _ _ ok)|]. intros [|]; intuition. }
    destruct (value_eqb v w) eqn:E; [apply value_eq in E as <-; auto|].
    destruct (recalls seen v w) eqn:R.
    { unfold recalls in R. destruct (PositiveMap.find _ _) eqn:F; [|discriminate].
      apply (pair_eqb_sound _ _ value_eq value_eq) in R as ->. eauto. }
    do 2 (eapply yields_bind; [apply take_apart_sound | intros ? ?]).
    destruct result as [[h p]|], result0 as [[h' q]|]; try exact I.
    destruct (head_eqb h h') eqn:heads; [apply head_eq in heads as <- | exact I].
    destruct (p tt) eqn:?, (q tt) eqn:?; try exact I.
    eapply yields_bind; [exact (IH _ _ _ known)|]. intros [later|]; [intros [inner ok] | now cbn].
    assert (identical v w) by eauto. apply rest; [assumption|].
    intros key x y. destruct (Pos.eq_dec key (age v)) as [->|].
    - rewrite PositiveMap.gss. congruence.
    - rewrite PositiveMap.gso by assumption. apply ok.
  Qed.

  Lemma are_identical_sound vs ws :
    yields (are_identical vs ws) (fun b => b = true -> all_identical vs ws).
  Proof.
    eapply yields_bind.
    - apply compare_all_sound. intros key v w. now rewrite PositiveMap.gempty.
    - now intros [|].
  Qed.
End Soundness.

#[export] Hint Resolve are_identical_sound : checkers.
