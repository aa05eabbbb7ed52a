(** That a call of the follower's returns, by induction on the number of items in a constant. This
    mirrors [simulate/descent.rs]. *)

From Assay Require Export Running.

(** That a call returns a constant of one sort, whatever constant of another is at a place. *)
Record ending := Ending { shrinking : N; argument_sort : sort; result_sort : sort }.

(** The hypothesis: so it is for this body, on constants smaller than the symbol's. *)
Record descent := Descent { ending_of : ending; looped : term * env; measure : N }.

Definition descent_age (d : descent) : N := N.max (env_age (snd (looped d))) (N.succ (measure d)).

Definition called_body (s : state) : option (term * env) :=
  match s with Waiting (Call f x) _ => body_of f x | _ => None end.

(** Whether two bodies are the same but for these places. *)
Definition is_instance (varying : list N) (general own : term * env) : bool :=
  term_eqb (fst general) (fst own) &&&
  agree_on same (filter (fun i => negb (existsb (N.eqb i) varying)) (free (fst own))) (snd general)
    (snd own).

(** Whether an atom is a part of the symbol. It is a smaller one once a list has been taken apart. *)
Fixpoint is_inside (σ : N) (is_smaller : bool) (a : atom) : bool :=
  match a with
  | Symbol τ => is_smaller &&& (σ =? τ)%N
  | Part h _ whole => is_inside σ (is_smaller ||| head_beq h HCons) whole
  | _ => false
  end.

(** A side goes on after its call, with a symbol of this sort. *)
Definition after_call (σ : N) (result : sort) (Γ : facts) (s : state) : facts * state :=
  ((Symbol σ, Has result) :: Γ, Return (Plain (Symbol σ)) match s with Waiting _ k => k | _ => [] end).

Section Rules.
  Context {named : Definitions}.

  Definition measured (Γ : facts) (e : env) (x : ending) : option atom :=
    do v <- lookup e (shrinking x); do a <- operand_of Γ v;
    if holds Γ a (argument_sort x) then Some a else None.

  (** The goal of the induction. *)
  Definition descending (x : ending) (Γ : facts) (s : state) : option (facts * state * descent) :=
    do (t, e) <- called_body s; do _ <- measured Γ e x;
    let σ := N.max (facts_age Γ) (env_age e) in
    do e' <- replace (shrinking x) (Plain (Symbol σ)) e;
    Some ((Symbol σ, Has (argument_sort x)) :: Γ, Compute t e' [], Descent x (t, e') σ).

  Definition recurs (d : descent) (Γ : facts) (s : state) : bool :=
    match (do own <- called_body s; do a <- measured Γ (snd own) (ending_of d); Some (own, a)) with
    | Some (own, a) =>
        is_instance [shrinking (ending_of d)] (looped d) own &&& is_inside (measure d) false a
    | None => false
    end.

  Definition has_ended (d : descent) (Γ : facts) (s : state) : bool :=
    match (match s with Return v [] => operand_of Γ v | _ => None end) with
    | Some a => holds Γ a (result_sort (ending_of d))
    | None => false
    end.
End Rules.
