(** Split: the goal is proved for each shape that an unknown value can have. *)

From Assay Require Export Select.

Fixpoint symbols (σ : positive) (n : nat) : list value :=
  match n with O => [] | S n => Symbol σ :: symbols (Pos.succ σ) n end.

Definition numbered {A} (items : list A) : list (nat * A) := combine (seq 0 (length items)) items.

(** The forms of a type, with symbols from [σ] on for their parts. *)
Definition shapes_of_type (σ : positive) (type : type_constructor) : option (list shape) :=
  match type with
  | TBool => Some [IsBool false; IsBool true]
  | TUnit => Some [IsUnit]
  | TList => Some [IsCons (Symbol σ) (Symbol (Pos.succ σ)); IsNil]
  | TPair => Some [IsPair (Symbol σ) (Symbol (Pos.succ σ))]
  | TData => Some (map IsData (seq 0 5))
  | _ => None
  end.

(** The [n] of [λx₁ … xₙ. v], where [v] is a value that takes no argument. With fewer fields such a
    branch gives a function, and with more it goes wrong. *)
Fixpoint parameters (arm : term) : option nat :=
  let is_atom t := match t with Lam _ | Delay _ | Var _ | Constant _ => true | _ => false end in
  match arm with
  | Lam body => option_map S (parameters body)
  | Delay _ | Constant _ => Some 0
  | Constr _ fields => if forallb is_atom fields then Some 0 else None
  | _ => None
  end.

(** Never empty: a value of an empty type is the result of something that did not return, and the
    other side must still be shown not to return. *)
Definition shapes_of_case (σ : positive) (known : scrutinee) (arms : list term)
    (no_function : bool) :=
  let cased choices := map (IsCased (length arms)) (Reject :: choices) in
  let untyped '(i, arm) :=
    match parameters arm, no_function with
    | Some n, true => [Branch i (symbols σ n)]
    | _, _ => [Branch i []; BranchWithFields i (Symbol σ)]
    end in
  match known with
  | Sum ((_ :: _) as arities) =>
      map (fun '(i, n) => IsConstr (N.of_nat i) (symbols σ n)) (numbered arities)
  | OfType type =>
      match shapes_of_type σ type with
      | Some shapes => shapes
      | None => cased (map (fun i => Branch i []) (seq 0 (length arms)))
      end
  | _ => cased (flat_map untyped (numbered arms))
  end.

Definition rejects_functions (k : stack) : bool :=
  match k with (Forcing | Branches _ _ _) :: _ => true | _ => false end.

(** [decomposes s inner E] says that [s] is [E[inner]]. *)
Inductive decomposes : state -> state -> stack -> Prop :=
| decomposes_whole s : decomposes s s []
| decomposes_waiting o inner E : decomposes (Waiting o (inner ++ E)) (Waiting o inner) E.

Section Rules.
  Context {setting : Setting}.

  Definition is_assumed (d : side) : bool :=
    match safety_of d with AssumedWellTyped => true | _ => false end.

  (** The shapes of what side [d] inspects, with symbols from [σ] on. A side that is ahead may
      already have failed, so the assumption is not used then. *)
  Inductive has_cases (d : side) (Γ : context) (σ : positive) : state -> list shape -> Prop :=
  | cases_of_case v known arms e k :
      has_cases d Γ σ (Waiting (Match v known arms e) k)
        (shapes_of_case σ (believed d known) arms
          (is_assumed d && is_empty (debts Γ) && rejects_functions k))
  | cases_of_builtin b arguments k position type shapes :
      inspection b = Some (position, type) -> shapes_of_type σ type = Some shapes ->
      has_cases d Γ σ (Waiting (Saturated b arguments) k)
        (shapes ++ if is_checked d then [] else [IsNot type]).

  Section Relation.
    Context {store : Store}.

    (** The goal [s ≈ t] under each shape of [τ]. *)
    Inductive under_each (Γ : context) (s t : state) (τ : positive) : list shape -> list goal ->
      Prop :=
    | under_none : under_each Γ s t τ [] []
    | under_one a shape shapes goals :
        a ↦ Learnt (Is τ shape) -> under_each Γ s t τ shapes goals ->
        under_each Γ s t τ (shape :: shapes) (Runs (learn a Γ) s t :: goals).

    (** Side [d] of [Γ ⊢ s ≈ t] is about to inspect the symbol [τ], which has one of these
        shapes. *)
    Inductive inspects (Γ : context) (s t : state) (τ : positive) (shapes : list shape) : Prop :=
    | inspects_symbol d o k :
        oriented d (fun own _ => own) s t = Waiting o k -> inspected o = Some (Symbol τ) ->
        has_cases d Γ (fresh (Runs Γ s t)) (Waiting o k) shapes ->
        inspects Γ s t τ shapes.

    Inductive split_rule : goal -> list goal -> Prop :=
    (** The debts go into each case. *)
    | Split_whole Γ s t τ shapes cases :
        inspects Γ s t τ shapes -> under_each Γ s t τ shapes cases -> split_rule (Runs Γ s t) cases
    (** What is owed is paid after the cases, which must then hold nothing observable. *)
    | Split_inside Γ s t s' t' E F τ shapes cases :
        let result := Symbol (fresh (Runs Γ s t)) in
        decomposes s s' E -> decomposes t t' F -> is_empty (debts Γ) || only_outcome = true ->
        inspects (owing [] Γ) s t τ shapes -> under_each (owing [] Γ) s' t' τ shapes cases ->
        split_rule (Runs Γ s t) (cases ++ [Runs Γ (Return result E) (Return result F)]).

    Inductive takes_no_field (e : env) : term -> Prop :=
    | arm_constr tag fields : takes_no_field e (Constr tag fields)
    | arm_constant c : takes_no_field e (Constant c)
    | arm_delay body : takes_no_field e (Delay body)
    | arm_literal i c : lookup e i = Some (Literal c) -> takes_no_field e (Var i)
    | arm_tagged i a tag fields :
        lookup e i = Some (Stored a) -> a ↦ Tagged tag fields -> takes_no_field e (Var i)
    | arm_delayed i v body inner :
        lookup e i = Some v -> closure v (Delay body) inner -> takes_no_field e (Var i).

    (** A well-typed side gives no field to a branch that is not a function. *)
    Inductive absurd_rule : goal -> list goal -> Prop :=
    | Absurd d Γ τ scrutinee arms e E u a arm first t :
        well_typed d = true -> In a (known Γ) ->
        a ↦ Learnt (Is τ (IsCased (length arms) (BranchWithFields arm first))) ->
        nth_error arms arm = Some t -> takes_no_field e t ->
        absurd_rule (on d Γ (Waiting (Match (Symbol τ) scrutinee arms e) E) u) [].
  End Relation.

  (** * Checker *)

  Definition cut (frames : N) (s : state) : state * stack :=
    match s with
    | Waiting o k => let n := N.to_nat (N.min frames (count k)) in
        (Waiting o (firstn n k), skipn n k)
    | _ => (s, [])
    end.

  Definition find_cases (d : side) (Γ : context) (s t : state) : checker (positive * list shape) :=
    let σ := fresh (Runs Γ s t) in
    expect Waiting o k <- oriented d (fun own _ => own) s t;;
    expect Some (Symbol τ) <- inspected o;;
    match o with
    | Match _ known arms _ =>
        Accept (τ, shapes_of_case σ (believed d known) arms
          (is_assumed d && is_empty (debts Γ) && rejects_functions k))
    | Saturated b _ =>
        expect Some (_, type) <- inspection b;;
        expect Some shapes <- shapes_of_type σ type;;
        Accept (τ, shapes ++ if is_checked d then [] else [IsNot type])
    | Call _ => Refuse
    end.

  Fixpoint learn_each (Γ : context) (s t : state) (τ : positive) (shapes : list shape) :
    checker (list goal) :=
    match shapes with
    | [] => Accept []
    | shape :: shapes =>
        a <- add (Learnt (Is τ shape));; goals <- learn_each Γ s t τ shapes;;
        Accept (Runs (learn a Γ) s t :: goals)
    end.

  Definition check_split (d : side) (frames_before frames_after : N) (g : goal) :
    checker (list goal) :=
    expect Runs Γ s t <- g;;
    let (s', E) := cut frames_before s in
    let (t', F) := cut frames_after t in
    if is_empty E && is_empty F then '(τ, shapes) <- find_cases d Γ s t;;
    learn_each Γ s t τ shapes else
    require is_empty (debts Γ) || only_outcome;;
    '(τ, shapes) <- find_cases d (owing [] Γ) s t;;
    cases <- learn_each (owing [] Γ) s' t' τ shapes;;
    let result := Symbol (fresh g) in
    Accept (cases ++ [Runs Γ (Return result E) (Return result F)]).

  Definition check_arm (e : env) (t : term) : checker unit :=
    match t with
    | Constr _ _ | Constant _ | Delay _ => Accept tt
    | Var i =>
        expect Some v <- lookup e i;;
        found <- as_closure v;;
        match found, v with
        | Some (Delay _, _), _ | None, Literal _ => Accept tt
        | None, Stored a => c <- read a;; expect Tagged _ _ <- c;; Accept tt
        | _, _ => Refuse
        end
    | _ => Refuse
    end.

  Definition check_absurd (d : side) (position : N) (g : goal) : checker (list goal) :=
    for_side d g (fun Γ s u =>
      expect Waiting (Match (Symbol τ) _ arms e) _ <- s;;
      require well_typed d;;
      '(_, _, _, f) <- fact_at position (known Γ);;
      expect Is σ (IsCased n (BranchWithFields arm _)) <- f;;
      require (σ =? τ)%positive;;
      require n =? length arms;;
      expect Some t <- nth_error arms arm;;
      _ <- check_arm e t;;
      Accept []).

  Context {store : Store}.

  Lemma check_arm_sound e t : yields (check_arm e t) (fun _ => takes_no_field e t).
  Proof. unfold check_arm. follow; solve [econstructor; eassumption]. Qed.
  Hint Resolve check_arm_sound : checkers.

  Theorem check_absurd_sound d position g : yields (check_absurd d position g) (absurd_rule g).
  Proof.
    apply for_side_sound. intros. follow.
    match goal with H : _ /\ _ |- _ => destruct H as [E learnt] end.
    match goal with H : (_ =? _)%positive = true |- _ => apply Pos.eqb_eq in H as -> end.
    match goal with H : (_ =? _) = true |- _ => apply Nat.eqb_eq in H as -> end.
    eapply Absurd; eauto. rewrite E. apply in_elt.
  Qed.

  Lemma cut_sound frames s inner E : cut frames s = (inner, E) -> decomposes s inner E.
  Proof.
    destruct s; cbn; intros [= <- <-]; try constructor.
    set (n := N.to_nat _). rewrite <- (firstn_skipn n k) at 1. constructor.
  Qed.

  Lemma find_cases_sound d Γ s t :
    yields (find_cases d Γ s t) (fun found => inspects Γ s t (fst found) (snd found)).
  Proof. unfold find_cases. follow; eapply inspects_symbol; eauto; econstructor; eassumption. Qed.

  Lemma learn_each_sound Γ s t τ shapes :
    yields (learn_each Γ s t τ shapes) (under_each Γ s t τ shapes).
  Proof. induction shapes; cbn [learn_each]; follow; now constructor. Qed.
  Hint Resolve find_cases_sound learn_each_sound : checkers.

  Theorem check_split_sound d m n g : yields (check_split d m n g) (split_rule g).
  Proof.
    unfold check_split. follow; [eapply Split_whole | eapply Split_inside]; eauto using cut_sound.
  Qed.
End Rules.
