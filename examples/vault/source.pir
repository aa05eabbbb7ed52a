-- A Plutus V3 validator that holds funds for a beneficiary until a deadline.
--
--   parameter  owner: the hash of a key
--   datum      Lock { beneficiary: the hash of a key, deadline: a time in milliseconds }
--   redeemer   Claim:  the beneficiary signs, and the transaction is valid only from the deadline on
--              Cancel: the owner signs
--
-- `case` on a boolean has the branch for false first, and on a list the one for a head and tail.
let !tag : data -> integer = \(d : data) -> fstPair {integer} {list data} (unConstrData d)
    !field : integer -> data -> data = \(n : integer) (d : data) ->
      headList {data} (dropList {data} n (sndPair {integer} {list data} (unConstrData d)))
    !require : string -> bool -> unit = \(complaint : string) (condition : bool) ->
      case unit condition [(\(logged : unit) -> error {unit}) (trace {unit} complaint ()), ()]
in
letrec !has : bytestring -> list data -> bool = \(key : bytestring) (keys : list data) ->
  case bool keys
    [ \(first : data) (rest : list data) ->
        case bool (equalsByteString key (unBData first)) [has key rest, True]
    , False ]
in
\(ownerData : data) (context : data) ->
  let !owner : bytestring = unBData ownerData
      !transaction : data = field 0 context
      !signatories : list data = unListData (field 8 transaction)
      !start : data = field 0 (field 0 (field 7 transaction))
      !purpose : data = field 2 context
      !spends : unit = require "only spends" (equalsInteger (tag purpose) 1)
      !lock : data = field 0 (field 1 purpose)
  in
  case unit (tag (field 1 context))
    [ let !signed : unit = require "not the beneficiary" (has (unBData (field 0 lock)) signatories)
      in require "too early" (lessThanEqualsInteger (unIData (field 1 lock)) (unIData (field 0 start)))
    , require "not the owner" (has owner signatories) ]
