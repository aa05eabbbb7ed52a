(** Decides, for given data and programs, what [Statement.v] only defines. *)

From Assay Require Import Steps Interpreter.
From Assay Require Export Statement.

(** * Calls *)

Definition each_fits (fits : shape -> data -> bool) (shapes : list shape) (all : list data) : bool :=
  if length shapes =? length all then forallb (fun '(s, d) => fits s d) (combine shapes all) else false.

Fixpoint fits (table : list shape) (depth : nat) (s : shape) (d : data) : bool :=
  match depth with
  | O => false
  | S depth =>
      let inner := fits table depth in
      match s, d with
      | Anything, _ | AnyInteger, DInteger _ | AnyBytes, DBytes _ => true
      | AnyList item, DList all => forallb (inner item) all
      | AnyMap key value, DMap all => forallb (fun '(k, v) => inner key k && inner value v) all
      | Sequence items, DList all => each_fits inner items all
      | Constructor tag fields, DConstr own all =>
          if (tag =? own)%Z then each_fits inner fields all else false
      | OneOf choices, _ => existsb (fun s => inner s d) choices
      | Defined position, _ => inner (nth position table Anything) d
      | _, _ => false
      end
  end.

Lemma each_fits_spec test shapes all : each_fits test shapes all = true ->
  length shapes = length all /\ forall s d, In (s, d) (combine shapes all) -> test s d = true.
Proof.
  intros [?%Nat.eqb_eq each]%andb_prop. rewrite forallb_forall in each.
  split; [assumption | now intros s d ?%each].
Qed.

Lemma fits_sound table depth : forall s d, fits table depth s d = true -> has_shape table s d.
Proof.
  induction depth as [|depth IH]; [easy|]. intros [] d; cbn [fits].
  8: intros (? & ? & ?)%existsb_exists; econstructor; now eauto.
  1, 8: constructor; now auto.
  all: destruct d; try discriminate; rewrite ?forallb_forall.
  1-3: constructor; now auto.
  - intros each. constructor; intros k v []%each%andb_prop; auto.
  - intros []%each_fits_spec. constructor; auto.
  - intros [->%Z.eqb_eq []%each_fits_spec]%andb_prop. constructor; auto.
Qed.

Definition is_in_domain (calls : domain) (arguments : list data) : bool :=
  existsb (fun h => each_fits (fits (defined_shapes calls) 1000)
    (parameter_shapes calls ++ argument_shapes (ledger_language calls) h) arguments) (handlers calls).

Theorem is_in_domain_sound calls arguments :
  is_in_domain calls arguments = true -> is_call calls arguments.
Proof.
  intros (h & ? & E%each_fits_spec)%existsb_exists. exists h. split; [assumption|].
  revert arguments E. generalize 1000 as depth.
  induction (parameter_shapes calls ++ _) as [|s shapes IH]; intros depth [|d all] [[=] each];
    constructor; cbn [combine In] in each; eauto using fits_sound.
Qed.

(** Every call of a script with no parameters and no schemas. *)
Definition every_call (l : language) : domain :=
  let any p := Handler p Anything Anything in
  {| ledger_language := l; parameter_shapes := []; defined_shapes := [];
     handlers := map any [Mint; Spend; Withdraw; Publish; Vote; Propose] |}.

(** * Runs *)

Lemma evals_once {world : World} n a log r : evals n a log r ->
  forall m log' r', evals m a log' r' -> log = log' /\ r = r'.
Proof.
  induction 1; intros m log' r' E; invert E; eauto;
    repeat match goal with
    | once : forall _ _ _, evals _ ?a _ _ -> _, E : evals m ?a _ _ |- _ =>
        destruct (once _ _ _ E) as [? same]; clear once; try injection same as ?; subst
    end; easy.
Qed.

Definition run (call : denotation) (t : term) : option (list bytes * option (option constant)) :=
  do (log, r) <- interpret (world := world_of call Exact) Checking.fuel (eval unbound t);
  Some (log, option_map as_constant r).

Theorem run_sound call t shown : run call t = Some shown ->
  forall log seen, shows (world := world_of call Exact) t log seen <-> (log, seen) = shown.
Proof.
  unfold run. destruct (interpret _ _) as [[logged r]|] eqn:E; [intros [= <-] | discriminate].
  apply (interpret_sound (world := world_of call Exact) _ eq_refl) in E. split.
  - now intros (n & r' & [-> ->]%(evals_once _ _ _ _ E) & ->).
  - intros [= -> ->]. now exists Checking.fuel, r.
Qed.

(** Whether the script accepts. [None] if calls nest too deep. *)
Definition verdict (call : denotation) (l : language) (script : term) (arguments : list data) :=
  do (_, seen) <- run call (applied_to script arguments);
  Some match seen, l with
       | Some (Some Unit), _ | Some _, (PlutusV1 | PlutusV2) => true
       | _, _ => false
       end.

Theorem verdict_sound call l script arguments answer :
  verdict call l script arguments = Some answer -> accepts call l script arguments <-> answer = true.
Proof.
  unfold verdict, accepts. destruct (run _ _) as [[logged seen]|] eqn:E; [intros [= <-] | easy].
  setoid_rewrite (run_sound _ _ _ E). split.
  - intros (? & value & [= <- <-] & unit). destruct l; rewrite ?unit by easy; trivial;
      now destruct value as [[]|].
  - destruct seen as [value|]; [|easy]. exists logged, value. split; [reflexivity|]. intros ->.
    now destruct value as [[]|].
Qed.
