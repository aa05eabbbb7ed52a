(program 1.1.0
  [(lam True
      (lam False
        (lam Bool_match
          [(lam lessThanEqInteger
              [(lam MkUnit
                  (lam Unit_match
                    [(lam Fixed
                        (lam Never
                          (lam EndDate_match
                            (lam end
                              (lam current
                                [(force [EndDate_match end])
                                  (lam n
                                    (lam thunk
                                      [lessThanEqInteger
                                        [(force
                                            [Bool_match [lessThanEqInteger (con integer 0) current]])
                                          (lam thunk-1 n)
                                          (lam thunk-2 (con integer 0))
                                          MkUnit]
                                        current]))
                                  (lam thunk False)
                                  MkUnit])))))
                      (lam arg_0 (constr 0 arg_0))
                      (constr 1)
                      (lam x
                        (delay (lam case_Fixed (lam case_Never (case x case_Fixed case_Never)))))]))
                (constr 0)
                (lam x (delay (lam case_MkUnit (case x case_MkUnit))))])
            (lam a
              (lam b
                [(force (builtin ifThenElse)) [(builtin lessThanEqualsInteger) a b] True False]))])))
    (constr 0)
    (constr 1)
    (lam x (delay (lam case_True (lam case_False (case x case_True case_False)))))])
