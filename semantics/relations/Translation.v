(** The translation relation: what a certificate's theorem says of each step. *)

From Assay Require Export Beta Erasure Fold Reorder Rewrite Split.

Section Derivations.
  Context {store : Store} {setting : Setting} (allowed : list rule) (begun : lemma -> Prop).

  Definition primitive (r : rule) : goal -> list goal -> Prop :=
    match r with
    | Congruence => congruence begun
    | Beta => beta_rule
    | Thunk => thunk_rule
    | Select => select_rule
    | Fold => fold_rule
    | Split => fun g premises => split_rule g premises \/ absurd_rule g premises
    | Reorder => reorder_rule
    | Share => share_rule
    | Rewrite => rewrite_rule
    | DropTrace => drop_trace_rule
    end.

  Inductive derivable : goal -> Prop :=
  | by_rule r g premises :
      In r (Congruence :: allowed) -> primitive r g premises ->
      (forall p, In p premises -> derivable p) ->
      derivable g.

  Definition proved (l : lemma) : Prop :=
    exists premises, justifies l premises /\ forall p, In p premises -> derivable p.
End Derivations.

Definition start (before after : term) : goal :=
  Runs (inside []) (Compute before empty []) (Compute after empty []).

(** Closed terms are related if they are equal, or if there is a derivation in which every lemma
    that may be cited has a proof. Those proofs may cite one another, so the relation is
    coinductive. *)
Inductive related (setting : Setting) (allowed : list rule) : term -> term -> Prop :=
| Rename t : related setting allowed t t
| Derived (store : Store) (begun : lemma -> Prop) before after :
    ordered store ->
    (forall l, begun l -> proved allowed begun l) ->
    derivable allowed begun (start before after) ->
    related setting allowed before after.

Record relation := Relation {
  observation_of : observation;
  safety_before : safety;
  safety_after : safety;
  motion_of : motion;
  datatypes : style;
  (** Besides Congruence. *)
  rules : list rule;
  equations_of : list equation }.

Definition setting_of (R : relation) : Setting := {|
  observed := observation_of R;
  moved := motion_of R;
  assumed := equations_of R;
  safety_of d := match d with Before => safety_before R | After => safety_after R end |}.

(** A step must hold under both lowerings of recursive groups. *)
Definition translation (R : relation) (before after : program) : Prop :=
  forall l, exists s t,
    erase_as l (datatypes R) before = Some s /\ erase_as l (datatypes R) after = Some t /\
    related (setting_of R) (rules R) s t.
