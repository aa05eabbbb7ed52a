(program 1.1.0
  (let (nonrec)
    (datatypebind (datatype
      (tyvardecl Bool (type))
      Bool_match
      (vardecl True Bool)
      (vardecl False Bool)))
    (datatypebind (datatype (tyvardecl Unit (type)) Unit_match (vardecl MkUnit Unit)))
    (termbind (strict)
      (vardecl lessThanEqInteger (fun (con integer) (fun (con integer) Bool)))
      (lam a (con integer)
        (lam b (con integer)
          [{(builtin ifThenElse) Bool} [(builtin lessThanEqualsInteger) a b] True False])))
    (datatypebind (datatype
      (tyvardecl EndDate (type))
      EndDate_match
      (vardecl Fixed (fun (con integer) EndDate))
      (vardecl Never EndDate)))
    (lam end EndDate
      (lam current (con integer)
        [{[EndDate_match end] (fun Unit Bool)}
          (lam n (con integer)
            (lam thunk Unit
              [lessThanEqInteger
                (let (nonrec)
                  (termbind (nonstrict)
                    (vardecl floatMe (con integer))
                    [{[Bool_match
                          [(lam a (con integer) (lam b (con integer) [lessThanEqInteger b a]))
                            current
                            (con integer 0)]]
                        (fun Unit (con integer))}
                      (lam thunk-1 Unit n)
                      (lam thunk-2 Unit (con integer 0))
                      MkUnit])
                  floatMe)
                current]))
          (lam thunk Unit False)
          MkUnit]))))
