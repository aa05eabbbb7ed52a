-- Whoever knows the secret that the datum is the hash of may spend the output.
(program 1.0.0
  (lam datum (lam redeemer (lam context
    (force
      [(force (builtin ifThenElse))
        [(builtin equalsByteString)
          [(builtin unBData) datum]
          [(builtin sha2_256) [(builtin unBData) redeemer]]]
        (delay (con unit ()))
        (delay (force [(force (builtin trace)) (con string "wrong secret") (delay (error))]))])))))
