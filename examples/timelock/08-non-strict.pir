(program 1.1.0
  (let (nonrec)
    (datatypebind (datatype
      (tyvardecl Bool (type))
      Bool_match
      (vardecl True Bool)
      (vardecl False Bool)))
    (termbind (strict)
      (vardecl lessThanEqInteger (fun (con integer) (fun (con integer) Bool)))
      (lam a (con integer)
        (lam b (con integer)
          [{(builtin ifThenElse) Bool} [(builtin lessThanEqualsInteger) a b] True False])))
    (datatypebind (datatype (tyvardecl Unit (type)) Unit_match (vardecl MkUnit Unit)))
    (datatypebind (datatype
      (tyvardecl EndDate (type))
      EndDate_match
      (vardecl Fixed (fun (con integer) EndDate))
      (vardecl Never EndDate)))
    (lam end EndDate
      (lam current (con integer)
        [{[EndDate_match end] (fun Unit Bool)}
          (lam n (con integer)
            (let (nonrec)
              (termbind (strict)
                (vardecl floatMe (all dead (type) (con integer)))
                (abs dead (type)
                  [{[Bool_match
                        [(lam a (con integer) (lam b (con integer) [lessThanEqInteger b a]))
                          current
                          (con integer 0)]]
                      (fun Unit (con integer))}
                    (lam thunk Unit n)
                    (lam thunk Unit (con integer 0))
                    MkUnit]))
              (lam thunk Unit [lessThanEqInteger {floatMe (all dead (type) dead)} current])))
          (lam thunk Unit False)
          MkUnit]))))
