(** Runs the semantics, so that it can be tested against the official conformance suite. *)

From Assay Require Export Laws Steps.

Section Interpreter.
  Context {world : World}.

  Definition ending := (list bytes * option val)%type.

  (** [None] if calls nest deeper than [n]. *)
  Fixpoint interpret (n : nat) : action -> option ending :=
    fix run a :=
      match a with
      | Give v => Some ([], Some v)
      | Fail => Some ([], None)
      | Log message => Some ([message], Some (Con Unit))
      | Then first rest =>
          match run first with
          | Some (log, Some v) => do (later, r) <- run (rest v); Some (log ++ later, r)
          | stopped => stopped
          end
      | Invoke f argument => match n with S n => interpret n (called f argument) | O => None end
      end.

  Theorem interpret_sound n : observing = Exact ->
    forall a log r, interpret n a = Some (log, r) -> evals n a log r.
  Proof.
    intros exact. induction n as [n shallower] using lt_wf_ind.
    assert (unfolded : forall first rest, interpret n (Then first rest) =
      match interpret n first with
      | Some (log, Some v) => do (later, r) <- interpret n (rest v); Some (log ++ later, r)
      | stopped => stopped
      end) by now destruct n.
    induction a as [v| |message|first IH rest IH'|f argument]; intros log r.
    1, 2: destruct n; intros [= <- <-]; now constructor.
    - generalize (evals_log n message). rewrite exact. destruct n; now intros ? [= <- <-].
    - rewrite unfolded. destruct (interpret n first) as [[? [v|]]|];
        [destruct (interpret n (rest v)) as [[]|] eqn:?| |]; intros [= <- <-]; econstructor;
          now eauto.
    - destruct n; [discriminate|]. intros. apply evals_call. auto.
  Qed.
End Interpreter.

(** Whether [least_world] defines every builtin that the term mentions. *)
Fixpoint is_covered (t : term) : bool :=
  match t with
  | Builtin b => match fold_builtin b [] with Unsettled => builtin_eqb b trace | _ => true end
  | Var _ | Constant _ | Error => true
  | Lam t | Delay t | Force t => is_covered t
  | Apply s t | Let s t => is_covered s && is_covered t
  | Constr _ ts => forallb is_covered ts
  | Case _ t ts | Rec ts t => is_covered t && forallb is_covered ts
  end.

(** Whether [t] fails, if [expected] is [Error]; gives [expected], if that is a constant; and
    otherwise gives something that is no constant. [None] if [t] is not covered. *)
Definition conforms (t expected : term) : option bool :=
  if is_covered t then
    Some match interpret (world := least_world Exact) 1000 (eval unbound t), expected with
    | Some (_, None), Error => true
    | Some (_, Some (Con c)), Constant d => constant_eqb c d
    | Some (_, Some (Con _)), _ | _, (Error | Constant _) | (None | Some (_, None)), _ => false
    | _, _ => true
    end
  else None.
