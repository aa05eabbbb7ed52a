-- A timelock: funds may move once a date has passed, or never. It is the running example of
-- "Translation Certification for Smart Contracts", where it is written in Haskell:
--
--     data EndDate = Fixed Integer | Never
--
--     pastEnd :: EndDate -> Integer -> Bool
--     pastEnd end current =
--       let inlineMe = False
--       in case end of
--         Fixed n -> (let floatMe = if current >= 0 then n else 0 in floatMe) <= current
--         Never   -> inlineMe
--
-- The other files in this folder are what `assay compile --trace` makes of this one.
(program 1.1.0
  (let (nonrec)
    (datatypebind
      (datatype (tyvardecl Bool (type)) Bool_match (vardecl True Bool) (vardecl False Bool)))
    (datatypebind (datatype (tyvardecl Unit (type)) Unit_match (vardecl MkUnit Unit)))
    -- The builtin comparison, giving the datatype Bool.
    (termbind (strict) (vardecl lessThanEqInteger (fun (con integer) (fun (con integer) Bool)))
      (lam a (con integer) (lam b (con integer)
        [{(builtin ifThenElse) Bool} [(builtin lessThanEqualsInteger) a b] True False])))
    (termbind (strict) (vardecl greaterThanEqInteger (fun (con integer) (fun (con integer) Bool)))
      (lam a (con integer) (lam b (con integer) [lessThanEqInteger b a])))
    -- Nothing uses this: `dead-code` drops it.
    (termbind (strict) (vardecl equalsInteger (fun (con integer) (fun (con integer) Bool)))
      (lam a (con integer) (lam b (con integer)
        [{(builtin ifThenElse) Bool} [(builtin equalsInteger) a b] True False])))
    (datatypebind
      (datatype (tyvardecl EndDate (type)) EndDate_match
        (vardecl Fixed (fun (con integer) EndDate))
        (vardecl Never EndDate)))
    (lam end EndDate (lam current (con integer)
      -- `inline` replaces the one use of this by False.
      (let (nonrec) (termbind (nonstrict) (vardecl inlineMe Bool) False)
        -- A matcher runs all its branches, so each is a function of Unit, applied afterwards.
        [{[EndDate_match end] (fun Unit Bool)}
          (lam n (con integer) (lam thunk Unit
            [lessThanEqInteger
              -- `let-float-out` moves this out of the argument and the thunk, to just under `n`.
              (let (nonrec)
                (termbind (nonstrict) (vardecl floatMe (con integer))
                  [{[Bool_match [greaterThanEqInteger current (con integer 0)]]
                      (fun Unit (con integer))}
                    (lam thunk Unit n)
                    (lam thunk Unit (con integer 0))
                    MkUnit])
                floatMe)
              current]))
          (lam thunk Unit inlineMe)
          MkUnit])))))
