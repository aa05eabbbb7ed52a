(** The checkers of [congruence], one for each link, and their soundness. *)

From Assay Require Export Congruence.

Section Checkers.
  Context {setting : Setting}.

  Definition check_finish (g : goal) : checker (list goal) :=
    match g with
    | Runs _ Failed Failed => Accept []
    | Runs Γ (Return v []) (Return w []) => expect [] <- debts Γ;; Accept [Values (known Γ) v w]
    | _ => Refuse
    end.

  Definition check_operands (Γ : context) (o p : operation) : checker (list goal) :=
    match o, p with
    | Call c, Call d =>
        require same_kind c d;; Accept (pairwise (known Γ) (parts_of_call c) (parts_of_call d))
    | Saturated f vs, Saturated g ws =>
        require builtin_eqb f g && (length vs =? length ws);; Accept (pairwise (known Γ) vs ws)
    | Match v _ ss e, Match w _ ts f =>
        require length ss =? length ts;;
        Accept (Values (known Γ) v w
                :: map (fun '(s, t) => Runs (owing [] Γ) (Compute s e []) (Compute t f []))
                  (combine ss ts))
    | _, _ => Refuse
    end.

  Definition check_step (g : goal) : checker (list goal) :=
    expect Runs Γ (Waiting o E) (Waiting p F) <- g;;
    require may_step Γ o p;;
    if is_trace o && is_trace p then
      expect Saturated _ [m; v] <- o;;
      expect Saturated _ [n; w] <- p;;
      Accept [Values (known Γ) m n; Runs Γ (Return v E) (Return w F)]
    else
      let σ := fresh g in
      premises <- check_operands Γ o p;;
      a <- add (Learnt (Done (Some o) (Some p) σ));;
      Accept (premises ++ [Runs (learn a Γ) (Return (Symbol σ) E) (Return (Symbol σ) F)]).

  Definition check_same (g : goal) : checker (list goal) :=
    expect Values _ v w <- g;; require is_atom v;; require value_eqb v w;; Accept [].

  Definition find_parts (Γ : facts) (v w : value) : checker (list goal) :=
    expect Stored a <- v;;
    expect Stored b <- w;;
    first <- read a;;
    second <- read b;;
    match first, second with
    | Tagged i vs, Tagged j ws => require N.eqb i j && (length vs =? length ws);;
        Accept (pairwise Γ vs ws)
    | Partial f i vs, Partial g j ws =>
        require builtin_eqb f g && (i =? j) && (length vs =? length ws);; Accept (pairwise Γ vs ws)
    | Paired v1 v2, Paired w1 w2 => Accept (pairwise Γ [v1; v2] [w1; w2])
    | MadeBy c, MadeBy d =>
        f <- as_closure v;;
        g <- as_closure w;;
        expect Some (_, _) <- f;;
        expect Some (_, _) <- g;;
        require same_kind c d;;
        Accept (pairwise Γ (parts_of_call c) (parts_of_call d))
    | _, _ => Refuse
    end.

  (** The premises, and the lemmas whose proofs they are. *)
  Definition opening := (list goal * list lemma)%type.

  Definition check_parts (g : goal) : checker opening :=
    expect Values Γ v w <- g;; premises <- find_parts Γ v w;; Accept (premises, [ByParts Γ v w]).

  Definition enter_any (f : value) (argument : option value) : checker state :=
    found <- as_closure f;;
    match found with
    | Some (code, e) => expect Some (body, inner) <- body_of code e argument;;
        Accept (Compute body inner [])
    | None =>
        expect Stored a <- f;;
        c <- read a;;
        expect Partial b forced _ <- c;;
        require accepts b forced argument;;
        make_call f argument []
    end.

  (** What [f] is to be called with, and whether it is a closure. *)
  Definition argument_for (f : value) (σ : positive) : checker (option value * bool) :=
    let argument (takes_one : bool) := if takes_one then Some (Symbol σ) else None in
    found <- as_closure f;;
    match found with
    | Some (code, _) => Accept (argument match code with Lam _ => true | _ => false end, true)
    | None =>
        expect Stored a <- f;;
        c <- read a;;
        expect Partial b forced _ <- c;;
        Accept (argument (forced =? forces b), false)
    end.

  Definition against_symbol (d : side) (kept : facts) (f : value) (τ : positive) :
    checker opening :=
    require well_typed d;;
    '(argument, _) <- argument_for f (fresh (oriented d (Values kept) f (Symbol τ)));;
    s <- enter_any f argument;;
    Accept ([on d (inside kept) s (Calling (Symbol τ, argument) [])], []).

  Definition both_callable (kept : facts) (f g : value) : checker opening :=
    '(argument, is_closure) <- argument_for f (fresh (Values kept f g));;
    found <- as_closure g;;
    s <- enter_any f argument;;
    t <- enter_any g argument;;
    Accept ([Runs (inside kept) s t],
            if is_closure && is_some found then [ByBodies kept f g] else []).

  Definition as_symbol (v : value) : option positive := match v with Symbol σ => Some σ | _ =>
    None end.

  Definition check_bodies (keep : N) (g : goal) : checker opening :=
    match g with
    | Values Γ f g =>
        let (_, kept) := split_last keep Γ in
        match as_symbol f, as_symbol g with
        | _, Some τ => against_symbol Before kept f τ
        | Some τ, None => against_symbol After kept g τ
        | None, None => both_callable kept f g
        end
    | Calls Γ c d =>
        let (_, kept) := split_last keep Γ in
        '(s, e) <- enter c;;
        '(t, f) <- enter d;;
        Accept ([Runs (inside kept) (Compute s e []) (Compute t f [])], [ByCalls kept c d])
    | Runs _ _ _ => Refuse
    end.

  Definition is_extension (Γ older : facts) : bool :=
    list_eqb Pos.eqb (snd (split_last (count older) Γ)) older.

  Definition covers (l : lemma) (g : goal) : checker bool :=
    match l, g with
    | ByBodies older f g, Values Γ f' g' =>
        if is_extension Γ older then are_identical [f; g] [f'; g'] else Accept false
    | ByCalls older c d, Calls Γ c' d' =>
        if is_extension Γ older then
          first <- are_identical (parts_of_call c) (parts_of_call c');;
          if first then are_identical (parts_of_call d) (parts_of_call d') else Accept false
        else Accept false
    | ByParts older v w, Values Γ v' w' =>
        Accept (value_eqb v v' && value_eqb w w' && is_extension Γ older)
    | _, _ => Accept false
    end.

  Fixpoint check_known (candidates : list lemma) (g : goal) : checker bool :=
    match candidates with
    | [] => Accept false
    | l :: rest => found <- covers l g;; if found then Accept true else check_known rest g
    end.
End Checkers.

Section Soundness.
  Context {store : Store} {setting : Setting} (begun : lemma -> Prop).
  Hint Constructors congruence operands by_parts entered enters by_bodies by_calls justifies : core.

  Definition opens (g : goal) (o : opening) : Prop :=
    congruence begun g (fst o) /\ Forall (fun l => justifies l (fst o)) (snd o).

  Lemma check_finish_sound g : yields (check_finish g) (congruence begun g).
  Proof. unfold check_finish. follow; auto. Qed.

  Lemma check_operands_sound Γ o p : yields (check_operands Γ o p) (operands Γ o p).
  Proof. unfold check_operands. follow; equations; subst; auto. Qed.
  Hint Resolve check_operands_sound : checkers.

  Lemma check_step_sound g : yields (check_step g) (congruence begun g).
  Proof.
    unfold check_step. follow; [|now apply Step].
    cbn [is_trace] in *. equations. subst. auto.
  Qed.

  Lemma check_same_sound g : yields (check_same g) (congruence begun g).
  Proof. unfold check_same. follow. equations. subst. auto. Qed.

  Lemma find_parts_sound Γ v w : yields (find_parts Γ v w) (by_parts Γ v w).
  Proof. unfold find_parts. follow; equations; subst; eauto. Qed.
  Hint Resolve find_parts_sound : checkers.

  Lemma check_parts_sound g : yields (check_parts g) (opens g).
  Proof. unfold check_parts. follow. split; cbn; auto. Qed.

  Lemma enter_any_sound f argument : yields (enter_any f argument) (entered (f, argument)).
  Proof. unfold enter_any. follow; eauto. Qed.

  Lemma argument_for_sound f σ :
    yields (argument_for f σ) (fun found => fst found = None \/ fst found = Some (Symbol σ)).
  Proof. unfold argument_for. follow; cbn; [destruct t | destruct (_ =? _)]; auto. Qed.
  Hint Resolve enter_any_sound argument_for_sound : checkers.

  Lemma against_symbol_sound d Γ kept f τ : extends Γ kept ->
    yields (against_symbol d kept f τ) (opens (oriented d (Values Γ) f (Symbol τ))).
  Proof. unfold against_symbol. intros ?. follow. split; cbn; [now apply Bodies_symbol | auto]. Qed.

  Lemma both_callable_sound Γ kept f g :
    extends Γ kept -> yields (both_callable kept f g) (opens (Values Γ f g)).
  Proof. unfold both_callable. intros ?. follow. split; cbn; [|destruct (_ && _)]; eauto 6. Qed.

  Lemma split_last_extends keep Γ newer kept : split_last keep Γ = (newer, kept) -> extends Γ kept.
  Proof. exists newer. eauto using split_last_spec. Qed.

  Lemma check_bodies_sound keep g : yields (check_bodies keep g) (opens g).
  Proof.
    destruct g as [|Γ f g|Γ c d]; [exact I | |]; cbn [check_bodies];
      destruct (split_last keep Γ) as [newer kept] eqn:E; apply split_last_extends in E.
    - assert (symbol : forall v σ, as_symbol v = Some σ -> v = Symbol σ)
        by (intros [] ?; cbn; congruence).
      destruct (as_symbol f) eqn:F, (as_symbol g) eqn:G; [| | | now apply both_callable_sound].
      1, 3: apply symbol in G as ->; exact (against_symbol_sound Before _ _ _ _ E).
      apply symbol in F as ->. exact (against_symbol_sound After _ _ _ _ E).
    - follow. split; cbn; eauto.
  Qed.

  Lemma is_extension_sound Γ older : is_extension Γ older = true -> extends Γ older.
  Proof.
    unfold is_extension. destruct (split_last _ _) eqn:E. cbn. intros F. equations. subst.
    eauto using split_last_extends.
  Qed.

  Lemma covers_sound l g :
    yields (covers l g) (fun found => found = true -> begun l -> congruence begun g []).
  Proof.
    unfold covers. follow; try discriminate; intros E ?; eauto using is_extension_sound.
    apply andb_prop in E as [E ?%is_extension_sound]. equations. subst. eauto.
  Qed.
  Hint Resolve covers_sound : checkers.

  Lemma check_known_sound candidates g :
    yields (check_known candidates g) (fun found => found = true -> Forall begun candidates ->
      congruence begun g []).
  Proof.
    induction candidates; cbn [check_known]; follow; try discriminate; intros E all; inversion all;
      auto.
  Qed.
End Soundness.

#[export] Hint Resolve check_operands_sound : checkers.
