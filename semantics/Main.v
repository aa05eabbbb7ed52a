(** The main theorem: steps that Coq has checked make a statement of [Statement.v] true. *)

From Assay Require Laws Translation Simulation Preservation Acceptance Covering Consistency.
From Assay Require Import Levels.
From Assay Require Export Statement.

(** * Steps *)

Inductive step := Derivation (R : Translation.relation) | Simulation (C : Simulation.claim).

Definition relates (it : step) : program -> program -> Prop :=
  match it with
  | Derivation R => Translation.translation R
  | Simulation C => Simulation.simulation C
  end.

(** [R1 t0 t1 /\ … /\ Rn tn-1 tn], given each step with the program after it. *)
Fixpoint chained (first : program) (steps : list (step * program)) : Prop :=
  match steps with
  | [] => False
  | [(it, next)] => relates it first next
  | (it, next) :: rest => relates it first next /\ chained next rest
  end.

Fixpoint last_of (first : program) (steps : list (step * program)) : program :=
  match steps with [] => first | (_, next) :: rest => last_of next rest end.

(** * What the theorem asks of them *)

Definition same_style (a b : style) : bool :=
  match a, b with Scott, Scott | SumsOfProducts, SumsOfProducts => true | _, _ => false end.

Definition is_listed (table : list equation) (e : equation) : bool :=
  let (b, arguments, value) := e in
  match find (is_about b arguments) table with
  | Some (Equation _ _ own) => list_eqb constant_eqb (listed own) (listed value)
  | None => false
  end.

(** It trusts no type, keeps in turn, holds at the statement's level or above, and assumes no more than
    that does. *)
Definition supports (whole : statement) (it : step) : bool :=
  match it with
  | Derivation (Translation.Relation o Goals.Unknown Goals.Unknown
      (Goals.FirstOrderBuiltins | Goals.InTurn _) datatypes _ given) =>
      same_style datatypes (datatype_style whole) && is_implied_by o (claimed_level whole)
      && forallb (is_listed (assumed_equations whole)) given
  | Derivation _ => false
  | Simulation (Simulation.Claim scope named small datatypes) =>
      same_style datatypes (datatype_style whole) && implb small (assumes_no_bounds whole)
      && match scope, claimed_level whole with
         | Simulation.EveryContext, weaker => is_implied_by Outcome weaker
         | Simulation.Ledger accepting kinds, OnChain calls =>
             Covering.covers (named := named) accepting kinds calls
         | _, Observing _ => false
         end
  end.

(** Whether the code is the program, given these parameters, under both lowerings. *)
Definition is_code_of (datatypes : style) (c : code) (p : program) (parameters : list data) : bool :=
  forallb (fun groups =>
    match erase_as groups datatypes p, c with
    | Some t, Encoded (Version x y z) script =>
        match decode script with
        | Some (Version x' y' z', u) =>
            list_eqb N.eqb [x'; y'; z'] [x; y; z] && term_eqb u (applied_to t parameters)
        | None => false
        end
    | Some t, Written q =>
        match erase_as groups datatypes q with
        | Some u => term_eqb u (applied_to t parameters)
        | None => false
        end
    | None, _ => false
    end) [SplitGroups; WholeGroups].

Definition adds_up (whole : statement) (first : program) (steps : list (step * program)) : bool :=
  forallb (fun it => supports whole (fst it)) steps
  && is_code_of (datatype_style whole) (source_code whole) first []
  && is_code_of (datatype_style whole) (script_code whole) (last_of first steps)
       (given_parameters whole).

(** * The proof *)

Lemma same_style_eq a b : same_style a b = true -> a = b.
Proof. now destruct a, b. Qed.

Lemma is_code_of_sound datatypes c p parameters groups : is_code_of datatypes c p parameters = true ->
  exists t, erase_as groups datatypes p = Some t
    /\ stands_for groups datatypes c (applied_to t parameters).
Proof.
  intros E. eapply forallb_forall with (x := groups) in E; [|destruct groups; cbn; auto].
  destruct (erase_as groups datatypes p) as [t|]; [|discriminate]. exists t. split; [reflexivity|].
  destruct c as [[] script|q]; cbn [stands_for].
  - destruct (decode script) as [[[] u]|]; [|discriminate]. equations. congruence.
  - destruct (erase_as groups datatypes q); [|discriminate]. equations. congruence.
Qed.

Lemma is_listed_sound world table e :
  Forall (Laws.satisfies world) table -> is_listed table e = true -> Laws.satisfies world e.
Proof.
  rewrite Forall_forall. destruct e as [b arguments value]. unfold is_listed. intros all.
  destruct (find _ table) as [[? ? own]|] eqn:E; [|discriminate]. intros same.
  apply find_some in E as [holds%all [? ?]%andb_prop]. equations.
  destruct own, value; cbn in *; congruence.
Qed.

Lemma supposing_all call table (conclusion : Prop) :
  ((forall o, Forall (Laws.satisfies (world_of call o)) table) -> conclusion) ->
  supposing call table conclusion.
Proof.
  induction table as [|[] rest IH]; cbn; [auto|]. intros concluded ?. apply IH. auto.
Qed.

Section Steps.
  Variables (whole : statement) (call : denotation) (groups : lowering).
  Hypothesis laws : obey_laws call.
  Hypothesis no_bounds : assumes_no_bounds whole = true -> have_no_bounds call.
  Hypothesis equations_true :
    forall o, Forall (Laws.satisfies (world_of call o)) (assumed_equations whole).

  Definition same_meaning (before after : program) : Prop := exists s t,
    erase_as groups (datatype_style whole) before = Some s /\
    erase_as groups (datatype_style whole) after = Some t /\
    equivalent_at call (claimed_level whole) [] s t.

  Lemma step_sound it before after :
    supports whole it = true -> relates it before after -> same_meaning before after.
  Proof.
    unfold same_meaning.
    destruct it as [[o [] [] motion datatypes rules given] | [scope named small datatypes]];
      try discriminate; intros supported related.
    1: assert (motion <> Goals.AnyMovable) by (now intros ->);
      replace (supports whole _) with (supports whole (Derivation (Translation.Relation o Goals.Unknown
        Goals.Unknown Goals.FirstOrderBuiltins datatypes rules given))) in supported by now destruct motion.
    all: apply andb_prop in supported as [[<-%same_style_eq first]%andb_prop second].
    - eapply (Preservation.translation_equivalent (world_of call o)) in related
        as (s & t & ? & ? & same); [exists s, t | apply (laws o []) | | assumption].
      + repeat (split; [eassumption|]). apply (weaken_level _ o); [assumption|].
        intros ? ? ? _. apply same.
      + rewrite forallb_forall in second. apply Forall_forall. eauto using is_listed_sound.
    - eapply (Acceptance.simulation_alike (world_of call Outcome)) in related
        as (s & t & ? & ? & same); [exists s, t | reflexivity | apply (laws Outcome []) |].
      + repeat (split; [eassumption|]). destruct scope.
        * apply (weaken_level _ Outcome); [assumption|]. intros ? ? ? _. apply same.
        * destruct (claimed_level whole); [discriminate|]. eapply Covering.covers_sound; eassumption.
      + destruct small; [now apply no_bounds | apply laws].
  Qed.

  (** Steps of mixed levels and kinds compose. *)
  Theorem steps_compose steps : forall first,
    forallb (fun it => supports whole (fst it)) steps = true -> chained first steps ->
    same_meaning first (last_of first steps).
  Proof.
    induction steps as [|[it next] [|second rest] IH]; intros first; [easy | |];
      intros [supported later]%andb_prop; [now apply step_sound|].
    intros [(s & t & ? & ? & ?)%step_sound (t' & u & ? & ? & ?)%IH]; trivial.
    exists s, u. repeat (split; [assumption|]). replace t' with t in * by congruence.
    destruct (equivalent_at_equivalence call (claimed_level whole)) as [_ _ through].
    now apply (through s t u).
  Qed.
End Steps.

Theorem main whole first steps : chained first steps -> adds_up whole first steps = true -> is_so whole.
Proof.
  intros related [[supported source]%andb_prop script]%andb_prop call groups laws rest.
  enough ((assumes_no_bounds whole = true -> have_no_bounds call) -> rest) as proved
    by (destruct (assumes_no_bounds whole); auto; now apply proved).
  intros no_bounds. apply supposing_all. intros equations_true.
  destruct (steps_compose whole call groups laws no_bounds equations_true _ _ supported related)
    as (s & t & ? & ? & same).
  apply (is_code_of_sound _ _ _ _ groups) in source as (s' & ? & ?).
  apply (is_code_of_sound _ _ _ _ groups) in script as (t' & ? & ?).
  assert (s' = s /\ t' = t) as [-> ->] by (split; congruence).
  exists s, (applied_to t (given_parameters whole)). auto using with_parameters.
Qed.

(** * For exports *)

(** The steps of a conjunction of relations. *)
Ltac steps_in conjunction :=
  let step_of R :=
    lazymatch eval cbv delta [R] in R with
    | Translation.translation ?relation => constr:(Derivation relation)
    | Simulation.simulation ?claim => constr:(Simulation claim)
    end in
  lazymatch conjunction with
  | ?R _ ?next /\ ?rest =>
      let it := step_of R in let later := steps_in rest in constr:((it, next) :: later)
  | ?R _ ?next => let it := step_of R in constr:([(it, next)])
  end.

(** Proves what a statement says, from the proof of its relations and the first program. *)
Ltac conclude whole first certificate :=
  let conjunction := type of certificate in
  let steps := steps_in conjunction in
  refine (main whole first steps certificate _); vm_cast_no_check (eq_refl true).

Ltac compare_code c p parameters :=
  refine (is_code_of_sound Scott c p parameters SplitGroups _); vm_cast_no_check (eq_refl true).

Ltac satisfy table := Consistency.satisfy table.
