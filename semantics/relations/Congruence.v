(** Congruence: both sides do the same thing, or are made of related parts.

    Each rule of this and the other primitives relates a goal to its premises. *)

From Assay Require Export Goals Identity.

Definition is_atom (v : value) : bool := match v with Symbol _ | Literal _ => true | _ => false end.

Definition same_kind (c d : call) : bool := Bool.eqb (is_some (snd c)) (is_some (snd d)).

Definition is_trace (o : operation) : bool :=
  match o with Saturated b _ => builtin_eqb b trace | _ => false end.

(** Inside a function or delay, under these of the facts outside it. *)
Definition inside (kept : facts) : context := Context kept (length kept) [] [].

Definition extends (Γ older : facts) : Prop := exists newer, Γ = newer ++ older.

Section Congruence.
  Context {store : Store} {setting : Setting}.

  (** A side that owes something may fail later than the other, so until it has paid neither may do
      what could be observed. *)
  Definition may_step (Γ : context) (o p : operation) : bool :=
    is_empty (debts Γ) || movable o && movable p.

  (** The premises of [o ≈ p]. *)
  Inductive operands (Γ : context) : operation -> operation -> list goal -> Prop :=
  | operands_call c d :
      same_kind c d = true ->
      operands Γ (Call c) (Call d) (pairwise (known Γ) (parts_of_call c) (parts_of_call d))
  | operands_builtin b vs ws :
      length vs = length ws ->
      operands Γ (Saturated b vs) (Saturated b ws) (pairwise (known Γ) vs ws)
  | operands_case v w i j ss ts e f :
      length ss = length ts ->
      operands Γ (Match v i ss e) (Match w j ts f)
        (Values (known Γ) v w
         :: map (fun '(s, t) => Runs (owing [] Γ) (Compute s e []) (Compute t f []))
           (combine ss ts)).

  Inductive by_parts (Γ : facts) : value -> value -> list goal -> Prop :=
  | parts_constr a b tag vs ws :
      a ↦ Tagged tag vs -> b ↦ Tagged tag ws -> length vs = length ws ->
      by_parts Γ (Stored a) (Stored b) (pairwise Γ vs ws)
  | parts_builtin a b f forced vs ws :
      a ↦ Partial f forced vs -> b ↦ Partial f forced ws -> length vs = length ws ->
      by_parts Γ (Stored a) (Stored b) (pairwise Γ vs ws)
  | parts_pair a b v1 v2 w1 w2 :
      a ↦ Paired v1 v2 -> b ↦ Paired w1 w2 ->
      by_parts Γ (Stored a) (Stored b) (pairwise Γ [v1; v2] [w1; w2])
  | parts_call a b c d s t e f :
      a ↦ MadeBy c -> b ↦ MadeBy d -> closure (Stored a) s e -> closure (Stored b) t f ->
      same_kind c d = true ->
      by_parts Γ (Stored a) (Stored b) (pairwise Γ (parts_of_call c) (parts_of_call d)).

  (** A call, after its first step. No goal can be cited inside its own proof before that step. *)
  Inductive entered : call -> state -> Prop :=
  | entered_closure c body e : enters c body e -> entered c (Compute body e [])
  | entered_builtin a b forced arguments argument s :
      a ↦ Partial b forced arguments -> accepts b forced argument = true ->
      moves (Calling (Stored a, argument) []) s ->
      entered (Stored a, argument) s.

  (** [f σ ≈ g σ], or [force f ≈ force g]. *)
  Inductive by_bodies (Γ : facts) (f g : value) : goal -> Prop :=
  | bodies_entered argument s t :
      argument = None \/ argument = Some (Symbol (fresh (Values Γ f g))) ->
      entered (f, argument) s -> entered (g, argument) t ->
      by_bodies Γ f g (Runs (inside Γ) s t).

  Inductive by_calls (Γ : facts) (c d : call) : goal -> Prop :=
  | calls_entered s e t f :
      enters c s e -> enters d t f ->
      by_calls Γ c d (Runs (inside Γ) (Compute s e []) (Compute t f [])).

  Variable begun : lemma -> Prop.

  Inductive congruence : goal -> list goal -> Prop :=
  | Machine Γ s s' t t' : runs_to s s' -> runs_to t t' -> congruence (Runs Γ s t) [Runs Γ s' t']

  | Finish_failed Γ : congruence (Runs Γ Failed Failed) []
  | Finish_returned Γ v w :
      debts Γ = [] -> congruence (Runs Γ (Return v []) (Return w [])) [Values (known Γ) v w]

  | Step Γ o p E F premises a :
      let g := Runs Γ (Waiting o E) (Waiting p F) in
      let σ := fresh g in
      may_step Γ o p = true -> operands Γ o p premises -> a ↦ Learnt (Done (Some o) (Some p) σ) ->
      congruence g (premises ++ [Runs (learn a Γ) (Return (Symbol σ) E) (Return (Symbol σ) F)])
  | Step_trace Γ m v n w E F :
      may_step Γ (Saturated trace [m; v]) (Saturated trace [n; w]) = true ->
      congruence (Runs Γ (Waiting (Saturated trace [m; v]) E) (Waiting (Saturated trace [n; w]) F))
        [Values (known Γ) m n; Runs Γ (Return v E) (Return w F)]

  | Same Γ v : is_atom v = true -> congruence (Values Γ v v) []
  | Parts Γ v w premises : by_parts Γ v w premises -> congruence (Values Γ v w) premises

  | Bodies Γ kept f g premise :
      extends Γ kept -> by_bodies kept f g premise -> congruence (Values Γ f g) [premise]
  | Bodies_calls Γ kept c d premise :
      extends Γ kept -> by_calls kept c d premise -> congruence (Calls Γ c d) [premise]
  (** The premise can hold only if side [d] calls the symbol too. If that side is well typed, the
      symbol is therefore callable. *)
  | Bodies_symbol d Γ kept f τ argument s :
      extends Γ kept -> well_typed d = true ->
      argument = None \/ argument = Some (Symbol (fresh (oriented d (Values kept) f (Symbol τ)))) ->
      entered (f, argument) s ->
      congruence (oriented d (Values Γ) f (Symbol τ))
        [on d (inside kept) s (Calling (Symbol τ, argument) [])]

  | Known Γ older f g f' g' :
      begun (ByBodies older f g) -> extends Γ older -> all_identical [f; g] [f'; g'] ->
      congruence (Values Γ f' g') []
  | Known_calls Γ older c d c' d' :
      begun (ByCalls older c d) -> extends Γ older ->
      all_identical (parts_of_call c) (parts_of_call c') ->
      all_identical (parts_of_call d) (parts_of_call d') ->
      congruence (Calls Γ c' d') []
  | Known_parts Γ older v w : begun (ByParts older v w) -> extends Γ older ->
      congruence (Values Γ v w) [].

  (** What a lemma's own proof starts with. *)
  Inductive justifies : lemma -> list goal -> Prop :=
  | justifies_bodies Γ f g premise : by_bodies Γ f g premise -> justifies (ByBodies Γ f g) [premise]
  | justifies_calls Γ c d premise : by_calls Γ c d premise -> justifies (ByCalls Γ c d) [premise]
  | justifies_parts Γ v w premises : by_parts Γ v w premises -> justifies (ByParts Γ v w) premises.
End Congruence.
