(** Types of [data], for a blueprint's schemas and for the script context. *)

From Assay Require Export Constants.

Inductive shape :=
| Anything
| AnyInteger
| AnyBytes
| AnyList (item : shape)
| AnyMap (key value : shape)
(** A list with exactly these items. *)
| Sequence (items : list shape)
| Constructor (tag : Z) (fields : list shape)
| OneOf (choices : list shape)
(** The shape at this position of a table, which lets one be recursive. *)
| Defined (position : nat).

Section Fitting.
  Variable table : list shape.

  Inductive has_shape : shape -> data -> Prop :=
  | shape_anything d : has_shape Anything d
  | shape_integer z : has_shape AnyInteger (DInteger z)
  | shape_bytes b : has_shape AnyBytes (DBytes b)
  | shape_list item all : (forall d, In d all -> has_shape item d) ->
      has_shape (AnyList item) (DList all)
  | shape_map key value all :
      (forall k v, In (k, v) all -> has_shape key k) ->
      (forall k v, In (k, v) all -> has_shape value v) ->
      has_shape (AnyMap key value) (DMap all)
  | shape_sequence items all :
      length items = length all -> (forall s d, In (s, d) (combine items all) -> has_shape s d) ->
      has_shape (Sequence items) (DList all)
  | shape_constructor tag fields all :
      length fields = length all -> (forall s d, In (s, d) (combine fields all) -> has_shape s d) ->
      has_shape (Constructor tag fields) (DConstr tag all)
  | shape_choice choices s d : In s choices -> has_shape s d -> has_shape (OneOf choices) d
  | shape_defined position d : has_shape (nth position table Anything) d ->
      has_shape (Defined position) d.
End Fitting.
