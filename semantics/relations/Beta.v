(** Beta, where one side enters a function or delay that it calls, and Thunk, where both do. *)

From Assay Require Export Congruence.

Section Rules.
  Context {store : Store} {setting : Setting}.

  (** [(λx. t) v] and [force (delay t)] become [t]. The argument has been evaluated. *)
  Inductive beta_rule : goal -> list goal -> Prop :=
  | Beta_body d Γ c body e E u :
      enters c body e -> beta_rule (on d Γ (Waiting (Call c) E) u) [on d Γ (Compute body e E) u]
  (** The same, where the closure that the body makes remembers the call, for [parts_call]. *)
  | Beta_curried d Γ c body e E u a :
      enters c body e -> is_abstraction body = true -> a ↦ MadeBy c ->
      beta_rule (on d Γ (Waiting (Call c) E) u) [on d Γ (Return (Stored a) E) u].

  (** Two calls of closures give related results if the calls themselves are related. *)
  Inductive thunk_rule : goal -> list goal -> Prop :=
  | Thunks Γ c d E F :
      let g := Runs Γ (Waiting (Call c) E) (Waiting (Call d) F) in
      let σ := Symbol (fresh g) in
      may_step Γ (Call c) (Call d) = true ->
      thunk_rule g [Calls (known Γ) c d; Runs Γ (Return σ E) (Return σ F)].

  (** * Checkers *)

  Definition check_beta (d : side) (g : goal) : checker (list goal) :=
    for_side d g (fun Γ s u =>
      expect Waiting (Call c) E <- s;;
      '(body, e) <- enter c;;
      if is_abstraction body
      then a <- add (MadeBy c);; Accept [on d Γ (Return (Stored a) E) u]
      else Accept [on d Γ (Compute body e E) u]).

  Definition check_thunks (g : goal) : checker (list goal) :=
    expect Runs Γ (Waiting (Call c) E) (Waiting (Call d) F) <- g;;
    require may_step Γ (Call c) (Call d);;
    let σ := Symbol (fresh g) in
    Accept [Calls (known Γ) c d; Runs Γ (Return σ E) (Return σ F)].

  Theorem check_beta_sound d g : yields (check_beta d g) (beta_rule g).
  Proof. apply for_side_sound. intros. follow; eauto using beta_rule. Qed.

  Theorem check_thunks_sound g : yields (check_thunks g) (thunk_rule g).
  Proof. unfold check_thunks. follow. now apply Thunks. Qed.
End Rules.
