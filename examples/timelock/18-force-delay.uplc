(program 1.1.0
  [(lam False
      [(lam lessThanEqInteger
          [(lam MkUnit
              (lam end
                (lam current
                  [(lam x (lam case_Fixed (lam case_Never (case x case_Fixed case_Never))))
                    end
                    (lam n
                      (lam thunk
                        [lessThanEqInteger
                          [(lam x (lam case_True (lam case_False (case x case_True case_False))))
                            [lessThanEqInteger (con integer 0) current]
                            (lam thunk-1 n)
                            (lam thunk-2 (con integer 0))
                            MkUnit]
                          current]))
                    (lam thunk False)
                    MkUnit])))
            (constr 0)])
        (lam a
          (lam b
            [(force (builtin ifThenElse)) [(builtin lessThanEqualsInteger) a b] (constr 0) False]))])
    (constr 1)])
