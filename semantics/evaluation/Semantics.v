(** A big-step semantics of untyped Plutus Core, with [let] and [letrec]. It is parameterised over
    what builtins do to constants, and knows nothing of the rules. Cost is not modelled. *)

From Assay Require Export Terms.

(** * Values *)

(** A closure holds the values of its code's free variables, and no others. *)
Inductive val :=
| Con (c : constant)
| Fun (code : term) (captured : list (option val))
| RecFun (members : list term) (position : nat) (captured : list (option val))
| Prim (b : builtin) (forced : nat) (arguments : list val)
| Tuple (tag : N) (fields : list val).

Definition as_constant (v : val) : option constant := match v with Con c => Some c | _ => None end.

Definition bindings := N -> option val.

Definition unbound : bindings := fun _ => None.
Definition push (v : val) (e : bindings) : bindings :=
  fun i => if (i =? 0)%N then Some v else e (i - 1)%N.
Definition push_all (vs : list val) (e : bindings) : bindings :=
  fold_left (fun e v => push v e) vs e.

Definition close (code : term) (e : bindings) : val := Fun code (map e (free code)).

Fixpoint restore (indices : list N) (captured : list (option val)) : bindings := fun i =>
  match indices, captured with
  | j :: indices, v :: captured => if (i =? j)%N then v else restore indices captured i
  | _, _ => None
  end.

Definition siblings (members : list term) (captured : list (option val)) : list val :=
  map (fun position => RecFun members position captured) (seq 0 (length members)).

(** The code of a closure, and its bindings. *)
Definition opened (f : val) : option (term * bindings) :=
  match f with
  | Fun code captured => Some (code, restore (free code) captured)
  | RecFun members position captured =>
      do code <- nth_error members position;
      Some (code, push_all (siblings members captured) (restore (free_in_group members) captured))
  | _ => None
  end.

(** What calling a closure runs. A function takes an argument, and a delay takes [None]. *)
Definition entry (f : val) (argument : option val) : option (term * bindings) :=
  match opened f, argument with
  | Some (Lam body, e), Some v => Some (body, push v e)
  | Some (Delay body, e), None => Some (body, e)
  | _, _ => None
  end.

(** The arm that a [case] with this many takes, and what the arm is applied to. *)
Definition branch_of (v : val) (arms : nat) : option (nat * list val) :=
  let numbered (tag : Z) fields :=
    if ((0 <=? tag) && (tag <? Z.of_nat arms))%Z then Some (Z.to_nat tag, fields) else None in
  match v, arms with
  | Tuple tag fields, _ => numbered (Z.of_N tag) fields
  | Con (Integer tag), _ => numbered tag []
  | Con Unit, 1 | Con (Truth false), (1 | 2) => Some (0, [])
  | Con (Truth true | Items _ []), 2 => Some (1, [])
  | Con (Items type (head :: tail)), (1 | 2) => Some (0, [Con head; Con (Items type tail)])
  | Con (Couple first second), 1 => Some (0, [Con first; Con second])
  | _, _ => None
  end.

(** * Builtins

    Five pass an argument through, whatever value it is. The others take constants only. *)

Class World := {
  denote : builtin -> list constant -> option constant;
  observing : observation }.

Definition passes_through (b : builtin) : bool :=
  match b with ifThenElse | chooseUnit | trace | chooseList | chooseData => true | _ => false end.

(** Which of the later arguments, given the first. *)
Definition passed (b : builtin) (first : constant) : option nat :=
  match b, first with
  | ifThenElse, Truth true | chooseUnit, Unit | trace, Text _ | chooseList, Items _ [] => Some 0
  | ifThenElse, Truth false | chooseList, Items _ (_ :: _) => Some 1
  | chooseData, Data d =>
      Some match d with
           | DConstr _ _ => 0 | DMap _ => 1 | DList _ => 2 | DInteger _ => 3 | DBytes _ => 4
           end
  | _, _ => None
  end.

Definition result {world : World} (b : builtin) (arguments : list val) : option val :=
  if passes_through b then
    match arguments with
    | Con first :: rest =>
        if length arguments =? arity b then do position <- passed b first;
          nth_error rest position else None
    | _ => None
    end
  else do constants <- map_option as_constant arguments; option_map Con (denote b constants).

(** * Evaluation

    [eval] says which evaluations a term's is made of, in order. [evals] carries them out. *)

Inductive action :=
| Give (v : val)
| Fail
| Log (message : bytes)
| Then (first : action) (rest : val -> action)
| Invoke (f : val) (argument : option val).

Notation "'let!' x := a 'in' b" := (Then a (fun x => b)) (at level 200, x name, b at level 200).

Definition attempt (outcome : option val) : action := match outcome with Some v => Give v | None =>
  Fail end.

Definition apply_to (f : action) (arguments : list val) : action :=
  fold_left (fun f v => let! f := f in Invoke f (Some v)) arguments f.

Definition choose (v : val) (arms : list action) : action :=
  match branch_of v (length arms) with
  | Some (arm, fields) => apply_to (nth arm arms Fail) fields
  | None => Fail
  end.

Fixpoint construct (tag : N) (done : list val) (rest : list action) : action :=
  match rest with
  | [] => Give (Tuple tag done)
  | next :: rest => let! v := next in construct tag (done ++ [v]) rest
  end.

Fixpoint eval (e : bindings) (t : term) : action :=
  match t with
  | Var i => attempt (e i)
  | Lam _ | Delay _ => Give (close t e)
  | Apply f argument => let! f := eval e f in let! v := eval e argument in Invoke f (Some v)
  | Force t => let! f := eval e t in Invoke f None
  | Constant c => Give (Con c)
  | Builtin b => Give (Prim b 0 [])
  | Error => Fail
  | Constr tag fields => construct tag [] (map (eval e) fields)
  | Case _ t arms => let! v := eval e t in choose v (map (eval e) arms)
  | Let t body => let! v := eval e t in eval (push v e) body
  | Rec members body => eval (push_all (siblings members (map e (free_in_group members))) e) body
  end.

Section Evaluation.
  Context {world : World}.

  Definition run_builtin (b : builtin) (arguments : list val) : action :=
    match builtin_eqb b trace, arguments with
    | true, [Con (Text message); v] => let! _ := Log message in Give v
    | true, _ => Fail
    | false, _ => attempt (result b arguments)
    end.

  Definition called (f : val) (argument : option val) : action :=
    match f, argument with
    | Prim b forced arguments, None =>
        if forced <? forces b then Give (Prim b (S forced) arguments) else Fail
    | Prim b forced arguments, Some v =>
        if negb (forced =? forces b) then Fail
        else if S (length arguments) =? arity b then run_builtin b (arguments ++ [v])
        else Give (Prim b forced (arguments ++ [v]))
    | _, _ => match entry f argument with Some (body, e) => eval e body | None => Fail end
    end.

  (** [evals n a log r]: with calls nested at most [n] deep, [a] logs these messages, and then gives
      [Some] value or fails. One that never ends has no derivation. When only the outcome is
      observed, nothing is logged, and failing is the same as never ending. *)
  Inductive evals : nat -> action -> list bytes -> option val -> Prop :=
  | evals_give n v : evals n (Give v) [] (Some v)
  | evals_fail n : observing = Exact -> evals n Fail [] None
  | evals_log n message :
      evals n (Log message) (if observing then [message] else []) (Some (Con Unit))
  | evals_then n first rest log v later r :
      evals n first log (Some v) -> evals n (rest v) later r ->
      evals n (Then first rest) (log ++ later) r
  | evals_abort n first rest log : evals n first log None -> evals n (Then first rest) log None
  | evals_call n f argument log r : evals n (called f argument) log r ->
      evals (S n) (Invoke f argument) log r.

  (** What can be seen of a run: its log, whether it failed, and its result if that is a
      constant. *)
  Definition shows (t : term) (log : list bytes) (seen : option (option constant)) : Prop :=
    exists n r, evals n (eval unbound t) log r /\ seen = option_map as_constant r.

  (** Nothing that is done with their results tells the programs apart. [use] has the result as its
      variable 0, and may apply it to any arguments. *)
  Definition equivalent (s t : term) : Prop :=
    forall use log seen, shows (Let s use) log seen <-> shows (Let t use) log seen.
End Evaluation.
