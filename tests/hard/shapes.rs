//! A well-formed program for each kind of nesting. One that mixed the kinds would hide a recursion
//! that grows the stack for only some of them.

use plutus_assay::ast::Language;

/// In a shape, `<a|b|c>` stands for `a` many times, `b`, and `c` as many times. `U` is the unit
/// type, and `V` its value.
pub fn expand(shape: &str, depth: usize) -> String {
    let shape = shape.replace('U', "(con unit)").replace('V', "(con unit ())");
    let piece = |piece: &str| match piece.split('|').collect::<Vec<_>>()[..] {
        [open, core, close] => crate::nest(depth, open, core, close),
        _ => piece.to_owned(),
    };
    shape.split(['<', '>']).map(piece).collect()
}

pub type Family = (Language, &'static [&'static str]);

pub const UNTYPED_TERMS: Family = (
    Language::Uplc,
    &[
        "<(lam x |x|)>",
        "(lam y <(lam x [y |x|])>)",
        "(lam f <[f |f|]>)",
        "(lam f <[|f| f]>)",
        "<(delay |V|)>",
        "(lam x <(force |x|)>)",
        "<(constr 0 |V|)>",
        "(lam x <(case |x| (constr 0))>)",
        "(lam x <(case x |x|)>)",
        "<[(lam x |x|) V]>",
        "(lam x <[(builtin addInteger) x |x|]>)",
    ],
);

pub const CONSTANTS: Family = (
    Language::Uplc,
    &[
        "(con <(list |unit|)> [])",
        "(con (list <(list |unit|)>) <[|[]|, []]>)",
        "(con <(array |unit|)> <[|()|]>)",
        "(con <(pair unit |unit|)> <((), |()|)>)",
        "(con <(pair |unit| unit)> <(|()|, ())>)",
        "(con data (<Constr 0 [|I 1|]>))",
        "(con data (<Map [(I 0, |I 1|)]>))",
        "(lam x [(builtin equalsData) x (con data (<List [|I 1|]>))])",
        "(lam x [(force (builtin mkCons)) x (con <(list |unit|)> <[|()|]>)])",
    ],
);

pub const TYPED_TERMS: Family = (
    Language::Pir,
    &[
        "<(lam x U |x|)>",
        "<(abs a (type) |V|)>",
        "<{||><(abs a (type) |V|)><|| U}>",
        "(lam f (fun U U) <[f |V|]>)",
        "<[||><(lam x U |x|)><|| V]>",
        "<(unwrap (iwrap (lam r (fun (type) (type)) (lam a (type) a)) U |V|))>",
        "(lam x (sop [] []) <(case U x V |V|)>)",
        "<(case U (constr (sop [U]) 0 |V|) (lam x U x))>",
    ],
);

pub const BINDINGS: Family = (
    Language::Pir,
    &[
        "<(let (nonrec) (termbind (strict) (vardecl x U) V) |x|)>",
        "<(let (nonrec) (termbind (nonstrict) (vardecl x U) |V|) x)>",
        "<(let (rec) (termbind (strict) (vardecl f (fun U U)) (lam x U [f x])) |V|)>",
        "<(let (rec) (termbind (nonstrict) (vardecl x U) |V|) x)>",
        "<(let (nonrec) (typebind (tyvardecl a (type)) U) |V|)>",
        "<(let (nonrec) (datatypebind (datatype (tyvardecl T (type)) m (vardecl C T))) |C|)>",
    ],
);

pub const TYPES_AND_KINDS: Family = (
    Language::Pir,
    &[
        "(lam x <(fun U |U|)> x)",
        "(lam x <(fun |U| U)> x)",
        "(lam x <(all a (type) |a|)> x)",
        "(lam x <[(lam a (type) a) |U|]> x)",
        "(lam x <[||><(lam a (type) |a|)><|| U]> x)",
        "(lam x <(sop [|U|])> x)",
        "(lam x <(ifix (lam r (fun (type) (type)) (lam a (type) a)) |U|)> x)",
        "(lam x (con <(list |unit|)>) x)",
        "(abs a <(fun (type) |(type)|)> V)",
        "(abs a <(fun |(type)| (type))> V)",
        "(con (list <(list |unit|)>) <[|[]|, []]>)",
        "(con <(pair unit |unit|)> <((), |()|)>)",
    ],
);
