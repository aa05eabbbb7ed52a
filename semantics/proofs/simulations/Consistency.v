(** The hypotheses of an export's theorem can all hold at once, its equations included. *)

From Assay Require Import Boundless.
From Assay Require Export Statement.

(** Whether [Denotations.v] defines it, or a rule does. *)
Definition is_computed (b : builtin) : bool :=
  match fold_builtin b [] with Unsettled => passes_through b | _ => true end.

Definition settles (b : builtin) (arguments : list constant) (e : equation) : bool :=
  is_about b arguments e || commutes b && is_about b (rev arguments) e.

(** The builtins without bounds, and with these values for those that are not computed. *)
Definition from_table (table : list equation) : denotation := fun b arguments =>
  match (if is_computed b then None else find (settles b arguments) table) with
  | Some (Equation _ _ value) => value
  | None => denote (World := boundless_world) b arguments
  end.

Definition agrees (call : denotation) (e : equation) : bool :=
  let (b, arguments, value) := e in list_eqb constant_eqb (listed (call b arguments)) (listed value).

Lemma agrees_sound call b arguments value :
  agrees call (Equation b arguments value) = true -> call b arguments = value.
Proof. cbn. intros E. equations. destruct (call b arguments), value; cbn in *; congruence. Qed.

Lemma table_lawful table o : lawful (world_of (from_table table) o).
Proof.
  destruct boundless_world_lawful as [folds commuting]. split; trivial.
  - intros b arguments passes. generalize (folds b arguments passes). now destruct b.
  - intros b x y is_one. cbn [denote world_of]. unfold from_table.
    rewrite (commuting b x y is_one).
    replace (find (settles b [x; y]) table) with (find (settles b [y; x]) table); trivial.
    induction table as [|e rest IH]; trivial. cbn [find]. rewrite IH. unfold settles at 1 3.
    rewrite is_one. cbn [rev app andb]. now rewrite orb_comm.
Qed.

Section Sorted.
  Context {named : Definitions} {small : SmallValues}.

  Definition is_plausible (e : equation) : bool :=
    let is_of s c := is_within (sort_of_constant 32 c) s in
    match e with
    | Equation b _ None => negb (is_total b)
    | Equation b arguments (Some c) =>
        is_of (snd (sorts_of b)) c
        &&& forallb (fun '(x, s) => is_of s x) (combine arguments (fst (sorts_of b)))
    end.

  Definition is_plausible_either_way (e : equation) : bool :=
    let (b, arguments, value) := e in
    is_plausible e && implb (commutes b) (is_plausible (Equation b (rev arguments) value)).

  Lemma table_sorted table o :
    forallb is_plausible_either_way table = true -> sorted (world_of (from_table table) o).
  Proof.
    intros all. rewrite forallb_forall in all.
    assert (either : forall b arguments,
      from_table table b arguments = denote (World := boundless_world) b arguments
      \/ is_plausible (Equation b arguments (from_table table b arguments)) = true).
    { intros b arguments. unfold from_table. destruct (is_computed b); auto.
      destruct (find _ table) as [[own others value]|] eqn:E; auto.
      apply find_some in E as [[? reversed]%all%andb_prop found]. right.
      apply orb_prop in found as [[E F]%andb_prop | [is_one [E F]%andb_prop]%andb_prop];
        apply builtin_eqb_eq in E as ->; apply (list_eqb_sound _ constant_eq) in F as ->; trivial.
      now rewrite is_one, rev_involutive in reversed. }
    destruct boundless_world_sorted as [signatures totals]. split; trivial; cbn [denote world_of].
    - intros b arguments c ?. destruct (either b arguments) as [->|plausible]; [now apply signatures|].
      intros E. rewrite E in plausible. apply andb_prop in plausible as [? each].
      rewrite forallb_forall in each.
      split; [|intros x s ?%each]; eauto using is_within_sound, has_own_sort.
    - intros b arguments total. destruct (either b arguments) as [->|plausible]; [now apply totals|].
      intros _ E. rewrite E in plausible. cbn [is_plausible] in plausible. now rewrite total in plausible.
  Qed.
End Sorted.

Theorem consistent table :
  (forall named small, forallb (@is_plausible_either_way named small) table
                       && forallb (agrees (from_table table)) table = true) ->
  exists call, obey_laws call /\ have_no_bounds call /\ all_true_of call table.
Proof.
  intros checked. exists (from_table table).
  assert (forall named small o, @sorted named small (world_of (from_table table) o)).
  { intros named small o. apply table_sorted. now destruct (andb_prop _ _ (checked named small)). }
  split; [split; auto using table_lawful | split; [now intros ? ?|]].
  destruct (andb_prop _ _ (checked [] true)) as [_ all]. revert all. generalize (from_table table).
  clear. intros call. induction table as [|[] rest IH]; [easy|].
  intros [?%agrees_sound ?]%andb_prop. split; auto.
Qed.

Ltac satisfy table := apply (consistent table); intros ? ?; vm_compute; reflexivity.
