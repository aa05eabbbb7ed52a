-- A validator that releases funds once a deadline has passed. Its datum is the deadline and its
-- redeemer the time of the claim, both as `I n`. A real one would take the time from its context.
(program 1.0.0
  (let (nonrec)
    (termbind (strict) (vardecl require (fun (con string) (fun (con bool) (con unit))))
      (lam complaint (con string) (lam condition (con bool)
        {[{(builtin ifThenElse) (all dead (type) (con unit))} condition
            (abs dead (type) (con unit ()))
            (abs dead (type)
              [(lam logged (con unit) (error (con unit)))
                [{(builtin trace) (con unit)} complaint (con unit ())]])]
          (con unit)})))
    (lam datum (con data) (lam redeemer (con data) (lam context (con data)
      (let (nonrec)
        (termbind (strict) (vardecl deadline (con integer)) [(builtin unIData) datum])
        (termbind (strict) (vardecl now (con integer)) [(builtin unIData) redeemer])
        [require (con string "too early") [(builtin lessThanEqualsInteger) deadline now]]))))))
