(program 1.1.0
  [{(abs Bool (type)
        (lam True Bool
          (lam False Bool
            (lam Bool_match (fun Bool (all out_Bool (type) (fun out_Bool (fun out_Bool out_Bool))))
              (let (nonrec)
                (termbind (strict)
                  (vardecl lessThanEqInteger (fun (con integer) (fun (con integer) Bool)))
                  (lam a (con integer)
                    (lam b (con integer)
                      [{(builtin ifThenElse) Bool} [(builtin lessThanEqualsInteger) a b] True False])))
                [{(abs Unit (type)
                      (lam MkUnit Unit
                        (lam Unit_match (fun Unit (all out_Unit (type) (fun out_Unit out_Unit)))
                          [{(abs EndDate (type)
                                (lam Fixed (fun (con integer) EndDate)
                                  (lam Never EndDate
                                    (lam EndDate_match (fun
                                        EndDate
                                        (all out_EndDate (type)
                                          (fun
                                            (fun (con integer) out_EndDate)
                                            (fun out_EndDate out_EndDate))))
                                      (lam end EndDate
                                        (lam current (con integer)
                                          [{[EndDate_match end] (fun Unit Bool)}
                                            (lam n (con integer)
                                              (let (nonrec)
                                                (termbind (strict)
                                                  (vardecl floatMe (all dead (type) (con integer)))
                                                  (abs dead (type)
                                                    [{[Bool_match
                                                          [(lam a (con integer)
                                                            (lam b (con integer)
                                                            [lessThanEqInteger b a]))
                                                            current
                                                            (con integer 0)]]
                                                        (fun Unit (con integer))}
                                                      (lam thunk Unit n)
                                                      (lam thunk Unit (con integer 0))
                                                      MkUnit]))
                                                (lam thunk Unit
                                                  [lessThanEqInteger
                                                    {floatMe (all dead (type) dead)}
                                                    current])))
                                            (lam thunk Unit False)
                                            MkUnit]))))))
                              (sop [(con integer)] [])}
                            (lam arg_0 (con integer) (constr (sop [(con integer)] []) 0 arg_0))
                            (constr (sop [(con integer)] []) 1)
                            (lam x (sop [(con integer)] [])
                              (abs out_EndDate (type)
                                (lam case_Fixed (fun (con integer) out_EndDate)
                                  (lam case_Never out_EndDate
                                    (case out_EndDate x case_Fixed case_Never)))))])))
                    (sop [])}
                  (constr (sop []) 0)
                  (lam x (sop [])
                    (abs out_Unit (type) (lam case_MkUnit out_Unit (case out_Unit x case_MkUnit))))])))))
      (sop [] [])}
    (constr (sop [] []) 0)
    (constr (sop [] []) 1)
    (lam x (sop [] [])
      (abs out_Bool (type)
        (lam case_True out_Bool (lam case_False out_Bool (case out_Bool x case_True case_False)))))])
