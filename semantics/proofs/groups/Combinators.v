(** What the fixed-point combinators do, for any number of functions. *)

From Assay Require Export Pointwise Fixpoints.

Definition nothing : val := Con Unit.

(** Does each action in turn, and goes on with their results. *)
Fixpoint collect (actions : list action) (k : list val -> action) : action :=
  match actions with
  | [] => k []
  | a :: rest => let! v := a in collect rest (fun vs => k (v :: vs))
  end.

Lemma push_all_outer vs : forall e i, push_all vs e (count vs + i)%N = e i.
Proof.
  unfold count. induction vs as [|v vs IH]; intros e i; [reflexivity|].
  replace (N.of_nat (length (v :: vs)) + i)%N with (N.of_nat (length vs) + N.succ i)%N
    by (cbn [length]; lia).
  etransitivity; [apply IH|]. unfold push. destruct (N.eqb_spec (N.succ i) 0); [|f_equal]; lia.
Qed.

Lemma push_all_beyond vs e : push_all vs e (N.of_nat (length vs)) = e 0%N.
Proof. rewrite <- (push_all_outer vs e 0). f_equal. unfold count. lia. Qed.

Lemma push_all_nth vs : forall e i v,
  nth_error vs i = Some v -> push_all vs e (N.of_nat (length vs - 1 - i)) = Some v.
Proof.
  induction vs as [|w vs IH]; intros e [|i] v E; try discriminate; cbn [length].
  - replace (S (length vs) - 1 - 0) with (length vs) by lia. rewrite <- E.
    apply (push_all_beyond vs (push w e)).
  - replace (S (length vs) - 1 - S i) with (length vs - 1 - i) by lia. now apply IH.
Qed.

Lemma in_lambdas n t : forall i, In i (free (lambdas n t)) -> In (i + N.of_nat n)%N (free t).
Proof.
  induction n as [|n IH]; intros i; [now rewrite N.add_0_r|]. intros ?%in_outside%IH.
  now replace (i + N.of_nat (S n))%N with (i + 1 + N.of_nat n)%N by lia.
Qed.

Section Combinators.
  Context {world : World}.

  Local Arguments close : simpl never.

  (** * Running a term whose values are known *)

  Lemma after_value a v k b : a ≽ Give v -> k v ≽ b -> Then a k ≽ b.
  Proof.
    intros ? ?. transitivity (Then (Give v) k); [now apply then_steps|].
    etransitivity; [apply give_then | assumption].
  Qed.

  Definition entering (code : term) (e : bindings) (argument : option val) : action :=
    match code, argument with
    | Lam body, Some v => eval (push v e) body
    | Delay body, None => eval e body
    | _, _ => Fail
    end.

  Lemma opened_entering f code e e' x :
    opened f = Some (code, e') -> equal_on (free code) e' e -> called f x ≽ entering code e x.
  Proof.
    intros is_open same.
    replace (called f x) with match entry f x with Some (body, e) => eval e body | None => Fail end
      by now destruct f.
    unfold entry. rewrite is_open. destruct code, x; try reflexivity; apply eval_equal;
      [apply push_equal|]; assumption.
  Qed.

  Lemma close_entering code e x : called (close code e) x ≽ entering code e x.
  Proof. eapply opened_entering; [reflexivity | apply restore_equal]. Qed.

  Lemma call_closed code e x b : entering code e x ≽ b -> Invoke (close code e) x ≽ b.
  Proof.
    intros. etransitivity; [apply invoke_steps|].
    etransitivity; [apply close_entering | assumption].
  Qed.

  Lemma collect_steps xs ys : Forall2 steps_to xs ys -> forall k h,
    (forall vs, length vs = length xs -> k vs ≽ h vs) -> collect xs k ≽ collect ys h.
  Proof.
    induction 1 as [|? ? ? ? ? _ IH]; intros k h rest; [now apply rest|].
    apply then_steps; [assumption|]. intros v. apply IH. intros vs ?. apply rest. cbn. congruence.
  Qed.

  Lemma collect_later xs k h :
    (forall vs, length vs = length xs -> k vs ≽ h vs) -> collect xs k ≽ collect xs h.
  Proof. apply collect_steps. induction xs; now constructor. Qed.

  Lemma collect_then xs : forall k h, Then (collect xs k) h ≽ collect xs (fun vs => Then (k vs) h).
  Proof.
    induction xs as [|x xs IH]; intros; [reflexivity|]. etransitivity; [apply then_then|].
    apply then_steps; [reflexivity | intros; apply IH].
  Qed.

  (** * Functions of several arguments *)

  (** [a] gives a function that does nothing until it has [n] arguments, and then does [k]. *)
  Fixpoint takes (n : nat) (a : action) (k : list val -> action) : Prop :=
    match n with
    | O => a ≽ k []
    | S n => exists f, a ≽ Give f /\ forall v, takes n (Invoke f (Some v)) (fun vs => k (v :: vs))
    end.

  Lemma takes_earlier n a b k : a ≽ b -> takes n b k -> takes n a k.
  Proof.
    destruct n; cbn; [etransitivity; eassumption|]. intros ? (f & ? & ?). exists f.
    split; [etransitivity; eassumption | assumption].
  Qed.

  Lemma lambdas_take n t : forall e,
    takes n (eval e (lambdas n t)) (fun vs => eval (push_all vs e) t).
  Proof.
    induction n as [|n IH]; intros e; [now cbn|]. exists (close (lambdas (S n) t) e).
    split; [reflexivity|]. intros v. eapply takes_earlier; [now apply call_closed | apply IH].
  Qed.

  Lemma lambdas_value n t e : n <> 0 -> eval e (lambdas n t) = Give (close (lambdas n t) e).
  Proof. now destruct n. Qed.

  Definition applied (f : action) (arguments : list action) : action :=
    fold_left (fun f x => let! f := f in let! v := x in Invoke f (Some v)) arguments f.

  Lemma applied_steps xs : forall a b, a ≽ b -> applied a xs ≽ applied b xs.
  Proof. induction xs as [|x xs IH]; intros; [assumption | now apply IH, then_steps]. Qed.

  Lemma applied_then xs : forall a k, applied (Then a k) xs ≽ Then a (fun f => applied (k f) xs).
  Proof.
    induction xs as [|x xs IH]; intros; [reflexivity|].
    etransitivity; [apply (applied_steps xs), then_then | apply IH].
  Qed.

  Lemma eval_applications e ts :
    forall f, eval e (applications f ts) = applied (eval e f) (map (eval e) ts).
  Proof. induction ts as [|t ts IH]; intros; [reflexivity | apply IH]. Qed.

  Lemma applied_takes xs : forall a k, takes (length xs) a k -> applied a xs ≽ collect xs k.
  Proof.
    induction xs as [|x xs IH]; intros a k; [trivial|]. intros (f & gives & rest).
    etransitivity; [apply (applied_steps xs), (after_value _ _ _ _ gives); reflexivity|].
    etransitivity; [apply applied_then|]. apply then_steps; [reflexivity|]. intros v.
    apply IH, rest.
  Qed.

  Lemma applied_values vs a k : takes (length vs) a k -> applied a (map Give vs) ≽ k vs.
  Proof.
    intros. etransitivity; [apply applied_takes; rewrite map_length; eassumption|]. clear.
    revert k. induction vs as [|v vs IH]; intros k; [reflexivity|].
    apply (after_value _ v); [reflexivity | apply (IH (fun vs => k (v :: vs)))].
  Qed.

  Lemma eval_nth vs e i : i < length vs ->
    eval (push_all vs e) (nth_variable (length vs) i) = Give (nth i vs nothing).
  Proof. intros. cbn. now rewrite (push_all_nth _ _ _ _ (nth_error_nth' vs nothing H)). Qed.

  (** Runs an action that only makes and calls known closures, up to its value. *)
  Ltac pure :=
    lazymatch goal with
    | |- ?a ≽ _ =>
        lazymatch eval hnf in a with
        | Give ?v => exact (PreOrder_Reflexive (R := steps_to) (Give v))
        | Then ?first ?rest => eapply (after_value first _ rest); [pure | cbv beta; pure]
        | Invoke _ _ => apply call_closed; pure
        end
    end.

  Ltac next := eapply after_value; [pure|].

  (** * [fix] *)

  Definition holding (v : val) : bindings := fun _ => Some v.

  (** The function that [fix] gives to [f], for it to call itself by. *)
  Definition recursion (f : val) : val :=
    close calls_itself (holding (close takes_itself (holding f))).

  Lemma unrolls e s : Then (eval e (Force unroll)) (fun f => let! v := Give s in Invoke f (Some v))
    ≽ Invoke s (Some s).
  Proof. do 2 next. apply call_closed. now do 2 next. Qed.

  Lemma takes_itself_call f :
    let s := close takes_itself (holding f) in Invoke s (Some s) ≽ Invoke f (Some (recursion f)).
  Proof. apply call_closed. do 2 next. reflexivity. Qed.

  Lemma recursion_call f x :
    called (recursion f) (Some x) ≽ let! g := Invoke f (Some (recursion f)) in Invoke g (Some x).
  Proof.
    etransitivity; [apply close_entering|]. apply then_steps; [|intros; apply give_then].
    etransitivity; [apply unrolls | apply takes_itself_call].
  Qed.

  Lemma fix_one_call e t f : eval e t = Give f ->
    eval e (Apply (Force (Force fix_one)) t) ≽ Invoke f (Some (recursion f)).
  Proof.
    intros E. cbn [eval]. rewrite E. do 2 next. apply call_closed.
    etransitivity; [apply unrolls | apply (takes_itself_call f)].
  Qed.

  (** * What a member of a tuple does *)

  (** A call of [g] runs all the [codes], where the functions are [gs], and calls the one at [i]. *)
  Definition runs_all (e : bindings) (codes : list term) (gs : list val) (i : nat) (g : val) :
    Prop :=
    is_callable g = true /\ called g None ≽ Fail /\ forall x, exists unused,
      called g (Some x)
      ≽ collect (map (eval (push_all gs (push unused e))) codes) (fun vs =>
        Invoke (nth i vs nothing) (Some x)).

  Definition tied (e : bindings) (codes : list term) (gs : list val) : Prop :=
    length gs = length codes /\ forall i g, nth_error gs i = Some g -> runs_all e codes gs i g.

  Theorem one_function e code body : exists g tuple unused, tied e [code] [g] /\
    eval e (with_functions [code] body)
    ≽ let! v := eval (push g (push unused e)) code in eval (push v (push tuple e)) body.
  Proof.
    pose (tuple := close (tuple_of [code]) e).
    pose (selector := close (Lam (Var 0)) (push tuple e)).
    pose (f := close (Lam code) (push selector e)). exists (recursion f), tuple, selector.
    assert (runs : Invoke f (Some (recursion f)) ≽ eval (push (recursion f) (push selector e)) code)
      by now apply call_closed.
    split; [split; [reflexivity|]|].
    - intros [|[]] g [= <-]. split; [reflexivity|]. split; [reflexivity|]. intros x.
      exists selector.
      etransitivity; [apply recursion_call | now apply then_steps].
    - do 2 next. apply call_closed. apply then_steps; [|reflexivity].
      next.
      next. apply call_closed. next.
      etransitivity; [|apply then_give]. apply then_steps; [|intros; now apply call_closed].
      etransitivity; [exact (fix_one_call (push selector e) (Lam code) f eq_refl) | exact runs].
  Qed.

  (** * [fixN] *)

  (** Forcing [tuple] and giving it a function passes [gs] to that. *)
  Definition passes (tuple : val) (gs : list val) : Prop :=
    exists t, Invoke tuple None ≽ Give t
      /\ forall c, Invoke t (Some c) ≽ applied (Give c) (map Give gs).

  Lemma branch_closure n i e k : i < n -> e 1%N = Some k -> close (branch n i) e
    = close (branch n i) (holding k).
  Proof.
    intros ? E. apply close_equal. intros j [|uses%in_lambdas]%in_outside;
      [now replace j with 1%N by lia|].
    cbn in uses. lia.
  Qed.

  Lemma forces_delays n e t : eval e (Nat.iter n Force (Nat.iter n Delay t)) ≽ eval e t.
  Proof.
    revert t. induction n as [|n IH]; intros t; [reflexivity|].
    replace (Nat.iter (S n) Delay t) with (Nat.iter n Delay (Delay t))
      by (clear IH; induction n; [reflexivity | exact (f_equal Delay IHn)]).
    eapply after_value; [exact (IH (Delay t)) | now apply call_closed].
  Qed.

  Section Many.
    Variables (e : bindings) (codes : list term).
    Let n := length codes.
    Let chooses := lambdas n (applications (Var (N.of_nat n)) codes).
    Let h := close (Delay (Lam chooses)) e.
    Let outer := push (close (by_branches n) (push h e)) (push h e).
    Let f := close (Lam (Lam this_tuple)) outer.
    Let inner := push h (push (recursion f) outer).
    Let tuple := close this_tuple inner.
    Let k := close next_tuple (push nothing inner).
    Let gs := map (fun i => close (branch n i) (holding k)) (seq 0 n).

    Lemma gives_tuple : (let! g := Invoke f (Some (recursion f)) in Invoke g (Some h)) ≽ Give tuple.
    Proof. pure. Qed.

    Lemma tuple_passes : passes tuple gs.
    Proof.
      eexists. split; [pure|]. intros c. apply call_closed.
      do 2 next. apply call_closed. cbn [entering]. rewrite eval_applications.
      unfold gs. rewrite !map_map. erewrite map_ext_in; [reflexivity|]. intros i ?%in_seq.
      cbn [eval branch]. f_equal. apply branch_closure; [lia | reflexivity].
    Qed.

    Lemma branches_tied : tied e codes gs.
    Proof.
      assert (size : length gs = n) by (unfold gs; now rewrite map_length, seq_length).
      split; [assumption|]. intros i g found.
      assert (i < n) by (rewrite <- size; apply nth_error_Some; congruence).
      unfold gs in found. rewrite nth_error_map, (nth_error_nth' _ 0), seq_nth in found
        by now rewrite ?seq_length.
      injection found as <-. split; [reflexivity|]. split; [reflexivity|]. intros x.
      pose (select := Apply (nth_variable n i) (Var (N.of_nat n))).
      pose (selector := close (lambdas n select) (push x (holding k))). exists selector.
      destruct tuple_passes as (t & forced & passed).
      assert (takes_all : forall t e,
        takes n (Give (close (lambdas n t) e)) (fun vs => eval (push_all vs e) t))
        by (intros; rewrite <- lambdas_value by lia; apply lambdas_take).
      etransitivity; [apply close_entering|].
      next.
      eapply after_value; [rewrite lambdas_value by lia; pure|]. apply call_closed.
      eapply after_value.
      { eapply after_value; [|exact forced]. do 2 next.
        etransitivity; [apply invoke_steps|].
        etransitivity; [apply recursion_call | apply gives_tuple]. }
      eapply after_value.
      { next.
        next. apply call_closed. cbn [entering]. unfold chooses.
        rewrite lambdas_value by lia. pure. }
      etransitivity; [apply passed|].
      etransitivity; [apply applied_values; rewrite size; apply takes_all|].
      cbv beta. rewrite eval_applications. cbn [eval].
      generalize (push_all_beyond gs). rewrite size. intros ->.
      etransitivity; [apply applied_takes; rewrite map_length; apply takes_all|].
      apply collect_later. rewrite map_length. fold n. intros vs lengths. rewrite <- lengths.
      eapply after_value; [rewrite eval_nth by lia; pure|]. cbn [eval]. rewrite push_all_beyond.
      apply give_then.
    Qed.

    Lemma many_tuple : n <> 1 -> exists tuple gs,
      eval e (tuple_of codes) ≽ Give tuple /\ passes tuple gs /\ tied e codes gs.
    Proof.
      intros ?. exists tuple, gs. split; [|auto using tuple_passes, branches_tied].
      replace (tuple_of codes) with
        (Apply (Nat.iter (2 * n) Force (fix_many n)) (Delay (Lam chooses)))
        by (subst n; now destruct codes as [|? []]).
      eapply after_value; [etransitivity; [apply forces_delays | pure]|]. next.
      apply call_closed. etransitivity; [|apply gives_tuple].
      apply then_steps; [|intros; apply give_then].
      next.
      next. apply call_closed. now apply fix_one_call.
    Qed.
  End Many.

  Lemma parts_bound tuple e body : forall back front, passes tuple (front ++ back) ->
    eval (push_all front (push tuple e)) (parts_from (length (front ++ back)) (length front) body)
    ≽ eval (push_all (front ++ back) (push tuple e)) body.
  Proof.
    induction back as [|g back IH]; intros front all; unfold parts_from.
    - now rewrite app_nil_r, Nat.sub_diag.
    - specialize (IH (front ++ [g])). rewrite <- app_assoc in IH. specialize (IH all).
      cbn [app] in IH.
      set (gs := front ++ g :: back) in *.
      assert (size : length gs = length front + S (length back)) by apply app_length.
      unfold parts_from, push_all in IH.
      rewrite fold_left_app, (app_length front [g]), Nat.add_1_r in IH.
      replace (length gs - length front) with (S (length gs - S (length front))) by lia.
      apply (after_value _ g); [|exact IH]. destruct all as (t & forced & passed).
      eapply after_value; [cbn [eval]; rewrite push_all_beyond; next; exact forced|].
      eapply after_value; [rewrite lambdas_value by lia; pure|]. etransitivity; [apply passed|].
      etransitivity; [apply applied_values; rewrite <- lambdas_value by lia; apply lambdas_take|].
      cbv beta. rewrite eval_nth by lia. unfold gs. now rewrite nth_middle.
  Qed.

  Theorem many_functions e codes body : length codes <> 1 -> exists gs tuple,
    tied e codes gs /\ eval e (with_functions codes body) ≽ eval (push_all gs (push tuple e)) body.
  Proof.
    intros (tuple & gs & gives & ? & knot)%(many_tuple e). exists gs, tuple. split; [assumption|].
    next. apply (after_value _ _ _ _ gives), call_closed.
    destruct knot as [<- _]. now apply (parts_bound _ _ _ gs []).
  Qed.
End Combinators.
