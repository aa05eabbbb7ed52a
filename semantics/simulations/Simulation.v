(** The rules of a simulation, as one function from a goal and a move to premises; what it is for a
    goal to be derivable; and the checker. This mirrors [rules.rs], [lemma.rs] and [check.rs] in
    [simulate]. *)

From Assay Require Erasure.
From Assay Require Export Ending Sequels.

(** [Γ ⊢ s ≲ t]: if the leader returns a value, the follower returns a related one. *)
Record race := Race {
  leader : state;
  follower : state;
  known : facts;
  (** What the leader ran, with the symbol for its result. The oldest is first. *)
  skipped : list (state * N);
  sequel_of : option sequel;
  (** What may be supposed of the leader's result. *)
  given : option sort;
  (** What must be shown of it. *)
  wanted : option sort }.

(** [Ends] says that a state returns a constant of the descent's sort. *)
Inductive goal :=
| Races (r : race)
| Values (Γ : facts) (v w : value)
| Ends (Γ : facts) (s : state) (d : descent).

(** A place is a variable of a callee's body. *)
Inductive parameter :=
| OneConstant (s : sort) (in_leader in_follower : list N)
| RelatedValues (in_leader in_follower : N)
| AnyValues (in_leader in_follower : N).

(** [leads] says which side. *)
Inductive move :=
| run (leads : bool) (count : N)
| split_cases (leads : bool)
| use_given
| skip (frames : N)
| cite (leads : bool) (position frames : N) (result : option sort)
| again (position : N)
| both
| state_lemma (kept : N) (required : list (N * sort)) (parameters : list parameter)
    (continuing : continuation) (given result : option sort)
| use (number : N)
| leave
| descend (place : N) (argument result : sort)
| recur
| finish
| relate.

Record lemma := Lemma {
  kept : facts;
  required : list (atom * sort);
  parameters : list parameter;
  continuing : continuation;
  (** That of the goal where it was stated. *)
  earlier_sequel : option sequel;
  leader_body : term * env;
  follower_body : term * env;
  supposed : option sort;
  promised : option sort }.

Definition at_position {A} (all : list A) (position : N) : option A :=
  nth_error all (N.to_nat position).

(** No symbol of the goal is this one, or a later one. *)
Definition fresh (r : race) : N :=
  N.max (N.max (state_age (leader r)) (state_age (follower r)))
    (N.max (N.max (facts_age (known r)) (latest sequel_age (listed (sequel_of r))))
       (latest (fun '(s, σ) => N.max (state_age s) (N.succ σ)) (skipped r))).

Definition side (leads : bool) (r : race) : state := if leads then leader r else follower r.

Definition with_side (leads : bool) (r : race) (next : facts * state) : race :=
  Race (if leads then snd next else leader r) (if leads then follower r else snd next)
    (fst next) (skipped r) (sequel_of r) (given r) (wanted r).

(** With these facts; or with a leader that has failed, if they are contradictory. *)
Definition knowing (r : race) (Γ : option facts) : race :=
  with_side true r match Γ with Some Γ => (Γ, leader r) | None => (known r, Failed) end.

(** An operation with its innermost frames, and the other frames. *)
Definition cut (frames : N) (s : state) : option (state * list frame) :=
  match s with
  | Waiting o k => Some (Waiting o (firstn (N.to_nat frames) k), skipn (N.to_nat frames) k)
  | _ => None
  end.

Definition is_last (s : state) : bool := match s with Waiting _ [] => true | _ => false end.

Definition takes_argument (f : value) : option bool :=
  match f with
  | Partial b forced _ => Some (forced =? forces b)
  | _ => match code_of f with Some (Lam _, _) => Some true | Some (Delay _, _) => Some false | _ =>
    None end
  end.

(** The state just inside a call. *)
Definition entered (f : value) (x : option value) : state :=
  match f with
  | Partial b forced arguments => given_to b forced arguments x []
  | _ => match body_of f x with Some (body, e) => Compute body e [] | None => Failed end
  end.

(** Two functions on related arguments, or two delays. *)
Definition bodies (Γ : facts) (f g : value) : option race :=
  do takes <- takes_argument f; do also <- takes_argument g;
  let σ := N.max (facts_age Γ) (N.max (age f) (age g)) in
  let argument σ := if takes then Some (Plain (Symbol σ)) else None in
  if Bool.eqb takes also then
    Some (Race (entered f (argument σ)) (entered g (argument (N.succ σ)))
      ((Symbol (N.succ σ), Follows (Symbol σ)) :: Γ) [] None None None)
  else None.

Definition has_one_constant (s : sort) : bool :=
  match s with
  | Exactly _ | Form (HUnit | HTrue | HFalse | HNil (OfData | OfEntries)) _ _ => true
  | _ => false
  end.

Definition pairwise (Γ : facts) (vs ws : list value) : option (list goal) :=
  if length vs =? length ws then Some (map (fun '(v, w) => Values Γ v w) (combine vs ws)) else None.

Definition fact_eqb (f g : atom * finding) : bool :=
  atom_eqb (fst f) (fst g) &&&
  match snd f, snd g with
  | Has s, Has t => sort_eqb s t
  | Follows a, Follows b => atom_eqb a b
  | _, _ => false
  end.

(** * Lemmas *)

Fixpoint replace_all (places : list N) (σ : N) (e : env) : option env :=
  match places with
  | [] => Some e
  | place :: rest => do e <- replace place (Plain (Symbol σ)) e; replace_all rest σ e
  end.

Definition places (leads : bool) (p : parameter) : list N :=
  match p with
  | OneConstant _ first second => if leads then first else second
  | RelatedValues first second | AnyValues first second => [if leads then first else second]
  end.

(** Puts fresh symbols at the places of each parameter. *)
Fixpoint introduce (all : list parameter) (Γ : facts) (e e' : env) : option (facts * env * env) :=
  match all with
  | [] => Some (Γ, e, e')
  | p :: rest =>
      let σ := N.max (facts_age Γ) (N.max (env_age e) (env_age e')) in
      let τ := match p with OneConstant _ _ _ => σ | _ => N.succ σ end in
      let Δ := match p with
               | OneConstant s _ _ => (Symbol τ, Has s) :: Γ
               | RelatedValues _ _ => (Symbol τ, Follows (Symbol σ)) :: Γ
               | AnyValues _ _ => Γ
               end in
      do e <- replace_all (places true p) σ e; do e' <- replace_all (places false p) τ e';
      introduce rest Δ e e'
  end.

(** The sequel of a lemma, for two calls. *)
Definition sequel_for (l : lemma) (first second : term * env) : option (option sequel) :=
  match continuing l, parameters l with
  | NoSequel, _ => Some None
  | KeptSequel, [] => Some (earlier_sequel l)
  | KeptSequel, _ => None
  | SequelAt path path' need, _ =>
      option_map Some (sequel_at first second path path' need (supposed l) (promised l))
  end.

(** The goal that proves a lemma. It starts inside the two calls. *)
Definition goal_of (l : lemma) : option race :=
  let Γ := rev_append (map (fun '(a, s) => (a, Has s)) (required l)) (kept l) in
  do (Γ, e, e') <- introduce (parameters l) Γ (snd (leader_body l)) (snd (follower_body l));
  do q <- sequel_for l (fst (leader_body l), e) (fst (follower_body l), e');
  Some (Race (Compute (fst (leader_body l)) e []) (Compute (fst (follower_body l)) e' [])
    Γ [] q (supposed l) (promised l)).

Definition stated (r : race) (m : move) : option lemma :=
  match m with
  | state_lemma count needs all continuing given result =>
      do first <- called_body (leader r); do second <- called_body (follower r);
      let oldest_first := rev_append (known r) [] in
      do needs <- map_option (fun '(position, s) => do (a, _) <- at_position oldest_first position;
        Some (a, s)) needs;
      Some (Lemma (snd (split_last count (known r))) needs all continuing (sequel_of r) first second
        given result)
  | _ => None
  end.

Section Rules.
  Context {named : Definitions} {small : SmallValues}.

  Definition implies (a b : option sort) : bool :=
    match a, b with _, None => true | Some a, Some b => is_within a b | None, Some _ => false end.

  Definition operands_at (Γ : facts) (e : env) : list N -> option (list atom) :=
    map_option (fun place => do v <- lookup e place; operand_of Γ v).

  (** What it takes for the values at a parameter's places to fit it. *)
  Definition argument_goals (Γ : facts) (e e' : env) (p : parameter) : option (list goal) :=
    match p with
    | OneConstant s first second =>
        do xs <- operands_at Γ e first; do ys <- operands_at Γ e' second;
          do a <- hd_error (xs ++ ys);
        if forallb (atom_eqb a) (xs ++ ys) &&& holds Γ a s then Some [] else None
    | RelatedValues first second => do v <- lookup e first; do w <- lookup e' second;
      Some [Values Γ v w]
    | AnyValues first second => do _ <- lookup e first; do _ <- lookup e' second; Some []
    end.

  Definition going_on (r : race) (q : sequel) : race :=
    let rest := Race (Return (leader_delay q) [Forcing]) (Return (follower_delay q) [Forcing])
      (known r) (skipped r) (sequel_of r) (sequel_given q) (sequel_wanted q) in
    match checked q with Some (a, s) => knowing rest (suppose (known r) a s) | None => rest end.

  (** What it takes for a lemma's sequel to hold where it is used. *)
  Definition sequel_goals (l : lemma) (r : race) (first second : term * env) : option (list goal) :=
    do own <- sequel_for l first second;
    match own, continuing l with
    | None, _ => Some []
    | Some q, KeptSequel => do p <- sequel_of r; if same_sequel q p then Some [] else None
    | Some q, _ => Some [Races (going_on r q)]
    end.

  Definition leaving (r : race) : option (list goal) :=
    match sequel_of r, leader r, follower r with
    | Some q, Waiting (Call f None) [], Waiting (Call g None) [] =>
        if same f (leader_delay q) &&& same g (follower_delay q)
           &&& implies (given r) (sequel_given q) &&& implies (sequel_wanted q) (wanted r)
           &&& match checked q with Some (a, s) => holds (known r) a s | None => true end
        then Some [] else None
    | _, _, _ => None
    end.

  Definition instance (l : lemma) (r : race) : option (list goal) :=
    do first <- called_body (leader r); do second <- called_body (follower r);
    if is_last (leader r) &&& is_last (follower r)
       &&& is_instance (flat_map (places true) (parameters l)) (leader_body l) first
       &&& is_instance (flat_map (places false) (parameters l)) (follower_body l) second
       &&& implies (given r) (supposed l) &&& implies (promised l) (wanted r)
       &&& list_eqb fact_eqb (kept l) (snd (split_last (count (kept l)) (known r)))
       &&& forallb (fun '(a, s) => holds (known r) a s) (required l)
    then do each <- map_option (argument_goals (known r) (snd first) (snd second)) (parameters l);
         do last <- sequel_goals l r first second; Some (concat each ++ last)
    else None.

  (** * The other rules *)

  Definition are_related (Γ : facts) (a b : atom) : bool :=
    match about Γ b with Some (Follows leader) => atom_eqb leader a | _ => false end
    ||| match sort_of Γ a with
        | Some s => atom_eqb a (operand Γ b) ||| (has_one_constant s &&& holds Γ (operand Γ b) s)
        | None => false
        end.

  Definition relating (Γ : facts) (v w : value) : option (list goal) :=
    match v, w with
    | Plain a, Plain b => if are_related Γ a b then Some [] else None
    | Tagged i vs, Tagged j ws => if (i =? j)%N then pairwise Γ vs ws else None
    | _, _ => do r <- bodies Γ v w; Some [Races r]
    end.

  Definition giving (r : race) : option (list goal) :=
    match leader r, given r with
    | Return v [], Some s =>
        Some [Races (knowing (Race (leader r) (follower r) (known r) (skipped r) (sequel_of r) None (wanted r))
                       (do a <- as_atom v; suppose (known r) a s))]
    | _, _ => None
    end.

  Definition skipping (frames : N) (r : race) : option (list goal) :=
    do (inner, k) <- cut frames (leader r);
    Some [Races (Race (Return (Plain (Symbol (fresh r))) k) (follower r) (known r)
                   (skipped r ++ [(inner, fresh r)]) (sequel_of r) (given r) (wanted r))].

  (** Only for a constant are related results equal, as the leader needs. *)
  Definition citing (leads : bool) (position frames : N) (result : option sort) (r : race) :=
    do (earlier, σ) <- at_position (skipped r) position; do (own, k) <- cut frames (side leads r);
    let premise := Races (Race earlier own (known r) (skipped r) None (sort_of (known r) (Symbol σ))
      result) in
    match result with
    | Some s =>
        let rest := with_side leads r (known r, Return (Plain (Symbol σ)) k) in
        Some [premise; Races (knowing rest (suppose (known r) (Symbol σ) s))]
    | None =>
        let τ := Symbol (fresh r) in
        if leads then None
        else Some [premise; Races (with_side false r ((τ, Follows (Symbol σ)) :: known r,
          Return (Plain τ) k))]
    end.

  Definition repeating (position : N) (r : race) : option (list goal) :=
    match at_position (skipped r) position, leader r with
    | Some (Waiting (Call f x) [], σ), Waiting (Call g y) k =>
        if same f g &&& list_eqb same (listed x) (listed y)
        then Some [Races (with_side true r (known r, Return (Plain (Symbol σ)) k))] else None
    | _, _ => None
    end.

  Definition pairing (r : race) : option (list goal) :=
    match wanted r, leader r, follower r with
    | None, Waiting (Call f x) [], Waiting (Call g y) [] =>
        do arguments <- pairwise (known r) (listed x) (listed y);
          Some (arguments ++ [Values (known r) f g])
    | None, Waiting (Match v ss e) [], Waiting (Match w ts e') [] =>
        let arm '(s, t) := Races (Race (Compute s e []) (Compute t e' []) (known r) (skipped r) None
          None None) in
        if length ss =? length ts then Some (Values (known r) v w :: map arm (combine ss ts))
          else None
    | _, _, _ => None
    end.

  Definition finishing (r : race) : option (list goal) :=
    match leader r, follower r with
    | Failed, _ => Some []
    | Return v [], Return w [] =>
        if implies (do a <- as_atom v; sort_of (known r) a) (wanted r)
          then Some [Values (known r) v w] else None
    | _, _ => None
    end.

  Definition racing (lemmas : list lemma) (m : move) (r : race) : option (list goal) :=
    match m with
    | run leads count => do next <- steps leads count (known r) (side leads r);
      Some [Races (with_side leads r next)]
    | split_cases leads =>
        do all <- cases_of leads (known r) (side leads r);
          Some (map (fun next => Races (with_side leads r next)) all)
    | use_given => giving r
    | skip frames => skipping frames r
    | cite leads position frames result => citing leads position frames result r
    | again position => repeating position r
    | both => pairing r
    | state_lemma _ _ _ _ _ _ => Some [Races r]
    | use number => do l <- at_position lemmas number; instance l r
    | finish => finishing r
    | leave => leaving r
    | descend place argument result =>
        do (Γ, s, d) <- descending (Ending place argument result) (known r) (follower r);
        Some [Ends Γ s d; Races (with_side false r (after_call (fresh r) result (known r) (follower r)))]
    | relate | recur => None
    end.

  Definition ending_by (m : move) (Γ : facts) (s : state) (d : descent) : option (list goal) :=
    let ends (next : facts * state) := Ends (fst next) (snd next) d in
    let σ := N.max (N.max (facts_age Γ) (state_age s)) (descent_age d) in
    match m with
    | run false count => do next <- steps false count Γ s; Some [ends next]
    | split_cases false => option_map (map ends) (cases_of false Γ s)
    | descend place argument result =>
        do (Δ, t, inner) <- descending (Ending place argument result) Γ s;
        Some [Ends Δ t inner; ends (after_call σ result Γ s)]
    | recur => if recurs d Γ s then Some [ends (after_call σ (result_sort (ending_of d)) Γ s)] else None
    | finish => if has_ended d Γ s then Some [] else None
    | _ => None
    end.

  Definition settled (r : race) : race :=
    Race (settle (leader r)) (settle (follower r)) (known r) (skipped r) (sequel_of r) (given r)
      (wanted r).

  Definition premises (lemmas : list lemma) (m : move) (g : goal) : option (list goal) :=
    match g with
    | Races r => racing lemmas m (settled r)
    | Values Γ v w => match m with relate => relating Γ v w | _ => None end
    | Ends Γ s d => ending_by m Γ (settle s) d
    end.

  (** * Derivations *)

  Inductive derivable (begun : list lemma) : goal -> Prop :=
  | by_move lemmas m g all :
      incl lemmas begun -> premises lemmas m g = Some all ->
      (forall p, In p all -> derivable begun p) -> derivable begun g.

  (** The proofs of lemmas may use one another. *)
  Definition proved (begun : list lemma) (l : lemma) : Prop :=
    exists r, goal_of l = Some r /\ derivable begun (Races r).

  Definition established (goals : list goal) : Prop :=
    exists begun, (forall l, In l begun -> proved begun l) /\ forall g, In g goals ->
      derivable begun g.

  (** Each move replaces the first open goal by its premises. A new lemma's goal comes before them.
      *)
  Fixpoint check_moves (moves : list move) (open : list goal) (lemmas : list lemma) : bool :=
    match moves, open with
    | [], [] => true
    | m :: moves, g :: open =>
        match premises lemmas m g, match g with Races r => stated (settled r) m | _ => None end with
        | None, _ => false
        | Some all, None => check_moves moves (all ++ open) lemmas
        | Some all, Some l =>
            match goal_of l with
            | Some r => check_moves moves (Races r :: all ++ open) (lemmas ++ [l])
            | None => false
            end
        end
    | _, _ => false
    end.

  Lemma check_moves_sound moves : forall open lemmas, check_moves moves open lemmas = true ->
    exists more, (forall l, In l more -> proved (lemmas ++ more) l)
      /\ forall g, In g open -> derivable (lemmas ++ more) g.
  Proof.
    induction moves as [|m moves IH]; intros [|g open] lemmas; try discriminate; [now exists []|].
    cbn [check_moves]. destruct (premises lemmas m g) as [all|] eqn:applies; [|discriminate].
    assert (rest : forall more, (forall p, In p (all ++ open) -> derivable (lemmas ++ more) p) ->
      forall p, In p (g :: open) -> derivable (lemmas ++ more) p).
    { intros more derived p [<-|]; eauto 6 using by_move, incl_appl, incl_refl, in_or_app. }
    destruct (match g with Races r => _ | _ => _ end) as [l|]; [|intros (more & ? & ?)%IH; eauto].
    destruct (goal_of l) as [r|] eqn:opens; [|discriminate]. intros (more & later & derived)%IH.
    rewrite <- app_assoc in *. exists (l :: more). split; [|auto using in_cons].
    intros ? [<-|]; [exists r|]; auto using in_eq.
  Qed.
End Rules.

(** * Steps *)

(** Whether a script accepts by returning unit, as in V3, or by returning anything. *)
Inductive acceptance := ReturnsUnit | Returns.

(** What a simulation is about: any use of the programs, or calls with arguments of these sorts. *)
Inductive scope :=
| EveryContext
| Ledger (accepting : acceptance) (calls : list (list sort)).

Record claim := Claim {
  scope_of : scope;
  named_of : Definitions;
  small_of : SmallValues;
  style_of : Erasure.style }.

Fixpoint arguments (σ : N) (sorts : list sort) (Γ : facts) : facts * list value :=
  match sorts with
  | [] => (Γ, [])
  | s :: rest =>
      let (Δ, others) := arguments (N.succ σ) rest ((Symbol σ, Has s) :: Γ) in (Δ,
        Plain (Symbol σ) :: others)
  end.

Definition call (accepting : acceptance) (sorts : list sort) (s t : term) : goal :=
  let (Γ, values) := arguments 0 sorts [] in
  let k := map Field values ++ if accepting then [] else [Binding (Constant Unit) Empty] in
  Races (Race (Compute s Empty k) (Compute t Empty k) Γ [] None (if accepting
    then Some (headed HUnit) else None) None).

(** Each program simulates the other. *)
Definition goals (where_ : scope) (pair : term * term) : list goal :=
  let each_way goal := [goal (fst pair) (snd pair); goal (snd pair) (fst pair)] in
  match where_ with
  | EveryContext => each_way (fun s t => Races
    (Race (Compute s Empty []) (Compute t Empty []) [] [] None None None))
  | Ledger accepting calls => flat_map (fun sorts => each_way (call accepting sorts)) calls
  end.

(** A step must hold under both lowerings of recursive groups. *)
Definition simulation (C : claim) (before after : Syntax.program) : Prop :=
  forall l, exists s t,
    Erasure.erase_as l (style_of C) before = Some s /\ Erasure.erase_as l (style_of C) after
      = Some t
    /\ established (named := named_of C) (small := small_of C) (goals (scope_of C) (s, t)).

(** The second lowering needs moves only if it gives other terms than the first. *)
Definition check (C : claim) (moves : list move) (before after : Syntax.program) : bool :=
  let erased l p := Erasure.erase_as l (style_of C) p in
  match erased Groups.SplitGroups before, erased Groups.SplitGroups after,
        erased Groups.WholeGroups before, erased Groups.WholeGroups after with
  | Some s, Some t, Some s', Some t' =>
      let pairs := (s, t) :: if term_eqb s s' && term_eqb t t' then [] else [(s', t')] in
      check_moves (named := named_of C) (small := small_of C) moves
        (flat_map (goals (scope_of C)) pairs) []
  | _, _, _, _ => false
  end.

Theorem check_sound C moves before after : check C moves before after = true ->
  simulation C before after.
Proof.
  unfold check.
  destruct (Erasure.erase_as Groups.SplitGroups _ before) as [s|] eqn:Es; [|discriminate].
  destruct (Erasure.erase_as Groups.SplitGroups _ after) as [t|] eqn:Et; [|discriminate].
  destruct (Erasure.erase_as Groups.WholeGroups _ before) as [s'|] eqn:Es'; [|discriminate].
  destruct (Erasure.erase_as Groups.WholeGroups _ after) as [t'|] eqn:Et'; [|discriminate].
  intros (begun & all_proved & derived)%check_moves_sound [|]; [exists s, t | exists s', t'];
    repeat (split; [assumption|]); exists begun; (split; [assumption|]); intros g listed;
    apply derived, in_flat_map; eexists; (split; [|exact listed]); [now left|].
  destruct (term_eqb s s' && term_eqb t t') eqn:equal; [left | right; now left].
  apply andb_prop in equal as [->%term_eq ->%term_eq]. reflexivity.
Qed.

(** Proves a step by running the checker, once, when Coq checks the whole proof. *)
Ltac reflect_moves moves := apply (check_sound _ moves); vm_cast_no_check (eq_refl true).
