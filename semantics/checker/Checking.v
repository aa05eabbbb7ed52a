(** How checkers are written. A checker may read the store, add to it, or refuse. Whatever it has
    read or added holds of the store that is left at the end, so it is verified against that one. *)

From Coq Require Import FMapPositive.
From Assay Require Export Values.

Inductive checker (A : Type) :=
| Accept (result : A)
| Refuse
| Read (a : address) (next : cell -> checker A)
| Add (c : cell) (next : address -> checker A).

Arguments Accept {A}.
Arguments Refuse {A}.
Arguments Read {A}.
Arguments Add {A}.

Fixpoint bind {A B} (m : checker A) (next : A -> checker B) : checker B :=
  match m with
  | Accept result => next result
  | Refuse => Refuse
  | Read a k => Read a (fun c => bind (k c) next)
  | Add c k => Add c (fun a => bind (k a) next)
  end.

Notation "x <- m ;; k" := (bind m (fun x => k))
  (at level 100, m at next level, right associativity).
Notation "' p <- m ;; k" := (bind m (fun p => k))
  (at level 100, p pattern at level 99, m at next level, right associativity).
Notation "'require' b ;; k" := (if b then k else Refuse)
  (at level 100, b at next level, right associativity).
Notation "'expect' p <- x ;; k" := (match x with p => k | _ => Refuse end)
  (at level 100, p pattern at level 99, x at next level, right associativity, only parsing).

Definition read (a : address) : checker cell := Read a Accept.
Definition add (c : cell) : checker address := Add c Accept.

(** A bound on every loop that is not over a term or a list. Reaching it is a refusal. *)
Definition fuel : nat := N.to_nat (2 ^ 20).
#[global] Opaque fuel.

(** * Running one *)

Record memory := Memory { cells : PositiveMap.t cell; next_address : address }.

Definition no_memory : memory := Memory (PositiveMap.empty _) 1%positive.

(** [execute] keeps the store ordered, so the test of that only saves carrying a proof. *)
Definition store_of (m : memory) : Store := fun a =>
  do c <- PositiveMap.find a (cells m); if (cell_age c <? a)%positive then Some c else None.

Fixpoint execute {A} (k : checker A) (m : memory) : option (A * memory) :=
  match k with
  | Accept result => Some (result, m)
  | Refuse => None
  | Read a next => do c <- store_of m a; execute (next c) m
  | Add c next =>
      let a := Pos.max (next_address m) (Pos.succ (cell_age c)) in
      if PositiveMap.find a (cells m) then None
      else execute (next a) (Memory (PositiveMap.add a c (cells m)) (Pos.succ a))
  end.

Lemma store_of_ordered m : ordered (store_of m).
Proof.
  intros a c. unfold cell_at, store_of.
  destruct (PositiveMap.find _ _) as [found|]; [|discriminate].
  destruct (Pos.ltb_spec (cell_age found) a); congruence.
Qed.

(** * Verifying one *)

Section Yields.
  Context {store : Store}.

  (** If it accepts, its result has the property [P]. *)
  Fixpoint yields {A} (k : checker A) (P : A -> Prop) : Prop :=
    match k with
    | Accept result => P result
    | Refuse => True
    | Read a next => forall c, a ↦ c -> yields (next c) P
    | Add c next => forall a, a ↦ c -> yields (next a) P
    end.

  Lemma yields_bind {A B} (m : checker A) (next : A -> checker B) Q P :
    yields m Q -> (forall result, Q result -> yields (next result) P) -> yields (bind m next) P.
  Proof. induction m; cbn; auto. Qed.

  Lemma yields_weaken {A} (m : checker A) (Q P : A -> Prop) :
    yields m Q -> (forall result, Q result -> P result) -> yields m P.
  Proof. induction m; cbn; auto. Qed.

  Lemma read_sound a : yields (read a) (fun c => a ↦ c).
  Proof. now cbn. Qed.

  Lemma add_sound c : yields (add c) (fun a => a ↦ c).
  Proof. now cbn. Qed.

  Lemma execute_sound {A} (k : checker A) : forall m result m',
    execute k m = Some (result, m') -> (forall a c, store_of m' a = Some c -> a ↦ c) ->
    (forall a c, store_of m a = Some c -> a ↦ c) /\ forall P, yields k P -> P result.
  Proof.
    induction k as [| |a next IH|c next IH]; cbn; intros m r m' E final.
    - injection E as -> ->. auto.
    - discriminate.
    - destruct (store_of m a) eqn:?; [|discriminate]. destruct (IH _ _ _ _ E final) as [held holds].
      split; [exact held | intros P Y; now apply holds, Y, held].
    - set (a := Pos.max _ _) in E.
      destruct (PositiveMap.find a (cells m)) eqn:unused; [discriminate|].
      destruct (IH _ _ _ _ E final) as [later holds]. unfold store_of in later |- *; cbn in later.
      split.
      + intros b d found. apply later. rewrite PositiveMap.gso; [exact found|].
        intros ->. now rewrite unused in found.
      + intros P Y. apply holds, Y, later. rewrite PositiveMap.gss.
        destruct (Pos.ltb_spec (cell_age c) a); [reflexivity | lia].
  Qed.
End Yields.

Create HintDb checkers.
#[export] Hint Resolve read_sound add_sound : checkers.

(** Follows every path through a checker, and leaves what is to be shown where it accepts. *)
Ltac follow :=
  repeat lazymatch goal with
  | |- yields Refuse _ => exact I
  | |- yields (Accept ?result) ?P => change (P result); cbv beta
  | |- yields (bind _ _) _ => eapply yields_bind;
      [solve [eauto with checkers nocore] | cbv beta; intros ? ?]
  | |- yields (let _ := _ in _) _ => cbv zeta
  | |- yields (match ?x with _ => _ end) _ => first [is_var x; destruct x | destruct x eqn:?]
  | |- yields _ _ => eapply yields_weaken;
      [solve [eauto with checkers nocore] | cbv beta; intros ? ?]
  end;
  cbn [fst snd] in *.
