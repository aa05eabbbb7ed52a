(** Reorder, where one side does something now that the other does later, and Share, where one side
    takes the result of something that was done before. *)

From Assay Require Export CongruenceCheck.

(** The same call or builtin, on the same values. *)
Inductive repeats : option operation -> operation -> Prop :=
| repeats_call c : repeats (Some (Call c)) (Call c)
| repeats_builtin b arguments : repeats (Some (Saturated b arguments)) (Saturated b arguments).

Definition is_entry (d : side) (σ : positive) (entry : side * positive) : bool :=
  same_side d (fst entry) && (snd entry =? σ)%positive.

Definition owes_older (d : side) (σ : positive) (Γ : context) : bool :=
  existsb (fun debt => same_side d (fst debt) && (snd debt <? σ)%positive) (debts Γ).

Definition paid (d : side) (σ : positive) (Γ : context) : context :=
  owing (filter (fun debt => negb (is_entry d σ debt)) (debts Γ)) Γ.

Definition on_atoms (o : operation) : bool :=
  match o with Saturated _ arguments => forallb is_atom arguments | _ => false end.

(** A side that has its own result for [σ] may take [σ] for that of another operation too. If both
    sides did, their second results would be related only through their first ones; and for
    functions that chain may pass through the very goal that is being proved. *)
Inductive may_take (d : side) (σ : positive) (older : facts) (own : option operation)
    (o : operation) (Γ : context) : context -> Prop :=
| take_first : own = None \/ is_first_order o = true -> may_take d σ older own o Γ Γ
| take_copy :
    inherited Γ <= length older -> existsb (is_entry (other d) σ) (copies Γ) = false ->
    may_take d σ older own o Γ (Context (known Γ) (inherited Γ) (debts Γ) ((d, σ) :: copies Γ)).

Section Turns.
  Context {setting : Setting} (d : side) (σ : positive) (o : operation) (Γ : context).

  (** Side [d] takes [σ] for the result of [o] while it owes something older. That may never return,
      and then the facts since may contradict one another. *)
  Definition out_of_turn : bool := only_outcome && negb (is_first_order o) && owes_older d σ Γ.

  (** An untyped Split has a case that fails, which can stand for a result that never comes. A typed
      one has none, so those facts must not be used. *)
  Definition is_suspect : bool := out_of_turn && is_checked (other d).

  Definition usable (older : facts) : facts :=
    if is_suspect then filter (fun a => negb (owes_older d a Γ)) older else older.

  Definition has_turn (own : option operation) : bool :=
    match moved with
    | InTurn copier =>
        negb out_of_turn && (is_first_order o || negb (is_some own) || same_side d copier)
    | _ => negb (is_suspect && is_some own)
    end.
End Turns.

Section Rules.
  Context {store : Store} {setting : Setting}.

  Inductive reorder_rule : goal -> list goal -> Prop :=
  | Ahead d Γ o E u a :
      let g := on d Γ (Waiting o E) u in
      let σ := fresh g in
      may_move o = true -> a ↦ Learnt (oriented d Done (Some o) None σ) ->
      reorder_rule g [on d (learn a (owing ((other d, σ) :: debts Γ) Γ)) (Return (Symbol σ) E) u].

  Inductive share_rule : goal -> list goal -> Prop :=
  (** This side has done it. *)
  | Reuse_own d Γ o E u a own others σ :
      may_move o = true -> In a (known Γ) -> a ↦ Learnt (oriented d Done own others σ) ->
      repeats own o ->
      share_rule (on d Γ (Waiting o E) u) [on d (paid d σ Γ) (Return (Symbol σ) E) u]
  (** It is a silent builtin, and the other side has done it. *)
  | Reuse_others d Γ o E u newer a older own others σ Δ :
      may_move o = true -> known Γ = newer ++ a :: older ->
      a ↦ Learnt (oriented d Done own others σ) ->
      is_silent o && on_atoms o = true -> repeats others o ->
      has_turn d σ o Γ own = true -> may_take d σ older own o Γ Δ ->
      share_rule (on d Γ (Waiting o E) u) [on d (paid d σ Δ) (Return (Symbol σ) E) u]
  (** The other side has done something related. Relating the two uses only older facts, so no debt
      pays for itself, and no function entered since is assumed to be related. *)
  | Reuse_related d Γ o E u newer a older own p σ Δ premises :
      may_move o = true -> known Γ = newer ++ a :: older ->
      a ↦ Learnt (oriented d Done own (Some p) σ) ->
      has_turn d σ o Γ own = true -> may_take d σ older own o Γ Δ ->
      oriented d (operands (Context (usable d σ o Γ older) (inherited Γ) [] (copies Γ))) o p
        premises ->
      share_rule (on d Γ (Waiting o E) u) (premises ++ [on d (paid d σ Δ) (Return (Symbol σ) E) u]).
End Rules.

(** * Checkers *)

Definition is_repeat (earlier : option operation) (o : operation) : bool :=
  match earlier, o with
  | Some (Call (f, None)), Call (g, None) => value_eqb f g
  | Some (Call (f, Some v)), Call (g, Some w) => value_eqb f g && value_eqb v w
  | Some (Saturated f vs), Saturated g ws => builtin_eqb f g && list_eqb value_eqb vs ws
  | _, _ => false
  end.

Section Checkers.
  Context {setting : Setting}.

  Definition check_ahead (d : side) (g : goal) : checker (list goal) :=
    for_side d g (fun Γ s u =>
      expect Waiting o E <- s;;
      require may_move o;;
      let σ := fresh (on d Γ s u) in
      a <- add (Learnt (oriented d Done (Some o) None σ));;
      Accept [on d (learn a (owing ((other d, σ) :: debts Γ) Γ)) (Return (Symbol σ) E) u]).

  Definition take (d : side) (σ : positive) (older : facts) (own : option operation) (o : operation)
      (Γ : context) : checker context :=
    if negb (is_some own) || is_first_order o then Accept Γ else
    require inherited Γ <=? length older;;
    if existsb (is_entry (other d) σ) (copies Γ) then Refuse
    else Accept (Context (known Γ) (inherited Γ) (debts Γ) ((d, σ) :: copies Γ)).

  Definition check_reuse (d : side) (position : N) (g : goal) : checker (list goal) :=
    for_side d g (fun Γ s u =>
      expect Waiting o E <- s;;
      require may_move o;;
      '(_, _, older, f) <- fact_at position (known Γ);;
      expect Done before after σ <- f;;
      let (own, others) := oriented d pair before after in
      let rest Δ := [on d (paid d σ Δ) (Return (Symbol σ) E) u] in
      if is_repeat own o then Accept (rest Γ) else
      require has_turn d σ o Γ own;;
      Δ <- take d σ older own o Γ;;
      if is_silent o && on_atoms o && is_repeat others o then Accept (rest Δ) else
      expect Some p <- others;;
      let relating := Context (usable d σ o Γ older) (inherited Γ) [] (copies Γ) in
      premises <- oriented d (check_operands relating) o p;;
      Accept (premises ++ rest Δ)).

  Context {store : Store}.

  Theorem check_ahead_sound d g : yields (check_ahead d g) (reorder_rule g).
  Proof. apply for_side_sound. intros. follow. now apply Ahead. Qed.

  Lemma is_repeat_sound earlier o : is_repeat earlier o = true -> repeats earlier o.
  Proof.
    destruct earlier as [[[f [v|]]| |]|], o as [[g [w|]]| |]; try discriminate; cbn; intros E;
      equations; subst; constructor.
  Qed.

  Lemma take_sound d σ older own o Γ : yields (take d σ older own o Γ) (may_take d σ older own o Γ).
  Proof.
    unfold take. follow; [apply take_first; destruct own | apply take_copy];
      auto using leb_complete.
  Qed.
  Hint Resolve take_sound : checkers.

  Theorem check_reuse_sound d position g : yields (check_reuse d position g) (share_rule g).
  Proof.
    assert (either : forall Γ o p,
      yields (oriented d (check_operands Γ) o p) (oriented d (operands Γ) o p))
      by (intros; destruct d; apply check_operands_sound).
    assert (turn : forall before after own others σ, oriented d pair before after = (own, others) ->
      Done before after σ = oriented d Done own others σ) by (destruct d; now intros * [= -> ->]).
    apply for_side_sound. intros. follow;
      match goal with H : _ /\ _ |- _ => destruct H as [E learnt] end;
      erewrite turn in learnt by eassumption.
    - eapply Reuse_own; eauto using is_repeat_sound. rewrite E. apply in_elt.
    - match goal with H : _ && _ = true |- _ => apply andb_prop in H as [? ?] end.
      eapply Reuse_others; eauto using is_repeat_sound.
    - eapply Reuse_related; eauto.
  Qed.
End Checkers.
