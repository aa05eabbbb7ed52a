(program 1.1.0
  [(lam False
      [(lam lessThanEqInteger
          [(lam MkUnit
              (lam end
                (lam current
                  [(case
                      end
                      (lam n
                        (lam thunk
                          [lessThanEqInteger
                            [(case
                                [lessThanEqInteger (con integer 0) current]
                                (lam thunk-1 n)
                                (lam thunk-2 (con integer 0)))
                              MkUnit]
                            current]))
                      (lam thunk False))
                    MkUnit])))
            (constr 0)])
        (lam a
          (lam b
            [(force (builtin ifThenElse)) [(builtin lessThanEqualsInteger) a b] (constr 0) False]))])
    (constr 1)])
