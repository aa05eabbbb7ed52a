(\field ->
  \context ->
    (\until ->
      force (force ifThenElse (lessThanEqualsInteger until 1800000000000) (delay ()) (delay error)))
    (unIData (field 0 (field 0 (field 1 (field 7 (field 0 context)))))))
(\n d -> force headList (force dropList n (force (force sndPair) (unConstrData d))))
