-- source.pir, written as an optimiser would leave it. It has no messages, and reads a part of its
-- arguments only where it needs it. plutus.json holds this script.
(\fields has ->
  (\field ownerData context ->
    (\transaction purpose ->
      case (equalsInteger (force (force fstPair) (unConstrData purpose)) 1)
        [ error
        , (\lock ->
            case (force (force fstPair) (unConstrData (field 1 context)))
              [ case (has has (unBData (field 0 lock)) (unListData (field 8 transaction)))
                  [ error
                  , case (lessThanEqualsInteger
                            (unIData (field 1 lock))
                            (unIData (field 0 (field 0 (field 0 (field 7 transaction))))))
                      [error, ()] ]
              , case (has has (unBData ownerData) (unListData (field 8 transaction))) [error, ()] ])
            (field 0 (field 1 purpose)) ])
      (field 0 context)
      (field 2 context))
    (\n d -> force headList (force dropList n (fields d))))
  (\d -> force (force sndPair) (unConstrData d))
  (\self key keys ->
    case keys
      [\first rest -> case (equalsByteString key (unBData first)) [self self key rest, True], False])
