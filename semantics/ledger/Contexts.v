(** The shape of the script context in Plutus V1, V2 and V3. It holds every context that the ledger
    makes, and more: it says nothing of lengths, order, or how one part bears on another. *)

From Assay Require Export Shapes.

(** The constructors 0, 1 and so on, each with these fields. *)
Definition constructors (all : list (list shape)) : list shape :=
  map (fun '(tag, fields) => Constructor (Z.of_nat tag) fields) (combine (seq 0 (length all)) all).

Definition variants (all : list (list shape)) : shape := OneOf (constructors all).
Definition record_of : list shape -> shape := Constructor 0.
Definition maybe (s : shape) : shape := variants [[s]; []].

Module Common.
  Definition hash := AnyBytes.
  Definition lovelace := AnyInteger.
  (** By currency, and then by asset name. *)
  Definition value := AnyMap AnyBytes (AnyMap AnyBytes AnyInteger).
  Definition credential := variants [(* key *) [hash]; (* script *) [hash]].
  Definition stake := variants [[credential]; (* pointer *) [AnyInteger; AnyInteger; AnyInteger]].
  Definition address := record_of [credential; maybe stake].
  Definition bound := record_of [variants [[]; (* finite *) [AnyInteger]; []]; variants [[]; []]].
  Definition validity := record_of [bound; bound].
  Definition signatories := AnyList hash.
  Definition datums := AnyMap hash Anything.
  Definition inputs (reference output : shape) := AnyList (record_of [reference; output]).
End Common.

Module V1.
  Import Common.
  Definition id := record_of [hash].
  Definition reference := record_of [id; AnyInteger].
  (** The ledger never names a reward account by a pointer. *)
  Definition account := record_of [credential].
  Definition certificate := variants [
    (* register *) [account]; (* unregister *) [account]; (* delegate *) [account; hash];
    (* register a pool *) [hash; hash]; (* retire one *) [hash; AnyInteger];
    (* genesis *) []; (* move rewards *) []].
  Definition purposes := constructors [[hash]; [reference]; [account]; [certificate]].
  Definition output := record_of [address; value; (* datum *) maybe hash].
  Definition transaction := record_of [
    inputs reference output; AnyList output; (* fee *) value; (* mint *) value; AnyList certificate;
    (* withdrawals *) AnyList (record_of [account; lovelace]); validity; signatories;
    (* datums *) AnyList (record_of [hash; Anything]); id].
End V1.

Module V2.
  Import Common V1.
  Definition output := record_of [
    address; value; (* datum *) variants [[]; [hash]; [Anything]]; (* script *) maybe hash].
  Definition transaction := record_of [
    inputs reference output; (* referenced *) inputs reference output; AnyList output;
    (* fee *) value; (* mint *) value; AnyList certificate;
    (* withdrawals *) AnyMap account lovelace; validity; signatories;
    (* redeemers *) AnyMap (OneOf purposes) Anything; datums; id].
End V2.

Module V3.
  Import Common.
  Definition reference := record_of [hash; AnyInteger].
  Definition drep := variants [[credential]; (* abstain *) []; (* no confidence *) []].
  Definition delegatee := variants [(* pool *) [hash]; [drep]; [hash; drep]].
  Definition certificate := variants [
    (* register *) [credential; maybe lovelace]; (* unregister *) [credential; maybe lovelace];
    (* delegate *) [credential; delegatee]; (* both *) [credential; delegatee; lovelace];
    (* register a DRep *) [credential; lovelace]; (* update one *) [credential];
    (* unregister one *) [credential; lovelace];
    (* register a pool *) [hash; hash]; (* retire one *) [hash; AnyInteger];
    (* authorise a hot key *) [credential; credential]; (* resign *) [credential]].
  Definition voter := variants [(* committee *) [credential]; (* DRep *) [credential]; [hash]].
  Definition action_id := record_of [hash; AnyInteger].
  Definition previous := maybe action_id.
  Definition guardrail := maybe hash.
  Definition withdrawals := AnyMap credential lovelace.
  Definition two_integers := record_of [AnyInteger; AnyInteger].
  Definition action := variants [
    (* change parameters *) [previous; Anything; guardrail];
    (* hard fork *) [previous; two_integers];
    (* withdraw from the treasury *) [withdrawals; guardrail];
    (* no confidence *) [previous];
    (* update the committee *)
    [previous; AnyList credential; AnyMap credential AnyInteger; two_integers];
    (* new constitution *) [previous; record_of [guardrail]];
    (* information *) []].
  Definition proposal := record_of [lovelace; credential; action].
  (** Spending has a datum in the script's own purpose, and none in the keys of the redeemers. *)
  Definition purposes (datum : list shape) := constructors [
    [hash]; reference :: datum; [credential]; [AnyInteger; certificate]; [voter];
    [AnyInteger; proposal]].
  Definition transaction := record_of [
    inputs reference V2.output; (* referenced *) inputs reference V2.output; AnyList V2.output;
    (* fee *) lovelace; (* mint *) value; AnyList certificate; withdrawals; validity; signatories;
    (* redeemers *) AnyMap (OneOf (purposes [])) Anything; datums; (* id *) hash;
    (* votes *) AnyMap voter (AnyMap action_id (variants [[]; []; []])); AnyList proposal;
    (* treasury *) maybe lovelace; (* donation *) maybe lovelace].
End V3.
