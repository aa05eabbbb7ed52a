use crate::ast::{Arena, Language};
use crate::format::parse_as;

/// `template` with `[]` for its `?` reads as with `constant` there. Tells whether that is a guess.
#[track_caller]
fn infers(language: Language, template: &str, constant: &str) -> bool {
    let arena = Arena::new();
    let read = |hole| parse_as(&arena, &template.replace('?', hole), language).unwrap();
    let bare = read(constant[1..].split(" ::").next().unwrap());
    assert!(bare.term.alpha_eq(read(constant).term), "{template}: {:?}", bare.term);
    !bare.gaps().is_empty()
}

const INTEGERS: &str = "([] :: (list integer))";

#[test]
fn typed_code_shows_the_type_by_any_use() {
    for template in [
        r"let !f : unit -> list integer = \(u : unit) -> ? in f",
        r"(/\a -> \(x : a) -> x) {list integer} ?",
        r"let !x : (\(f :: * -> *) -> f integer) list = ? in x",
        r"case (all t. list integer) True [(/\t -> ?), (/\t -> [1])]",
        r"case unit ? [(\(x : integer) (xs : list integer) -> ()), ()]",
        r"constr (sop [] [unit, list integer]) 1 [(), ?]",
        r"\(s : sop [unit]) -> case (list integer) s [\(u : unit) -> ?]",
        r"let data (Box :: * -> *) a | open where Box : a -> Box a in Box {list integer} ?",
        r"let data U | m where U : unit -> U in m (U ()) {list integer} (\(u : unit) -> ?)",
        r"(let b = list integer in \(x : b) -> x) ?",
        r"iwrap (\(r :: * -> *) a -> list a) integer ?",
        r"\(w : ifix (\(r :: * -> *) a -> list a -> r a) integer) -> unwrap w ?",
        r"nullList {integer} ((\(u : unit) -> let !v : unit = u in ?) ())",
    ] {
        assert!(!infers(Language::Pir, template, INTEGERS), "{template}");
    }
    for ty in ["(array bool)", "value"] {
        assert!(!infers(
            Language::Pir,
            &format!(r"(\(x : {ty}) -> x) ?"),
            &format!("([] :: {ty})")
        ));
    }
    let nested = "((1, [[]]) :: (pair integer (list (list bool))))";
    assert!(!infers(Language::Pir, "sndPair {integer} {list (list bool)} ?", nested));
}

#[test]
fn untyped_code_shows_it_through_variables_branches_and_recursion() {
    for template in [
        r"(\nil -> \n -> force mkCons (addInteger n 1) nil) ?",
        r"(\cons -> constr 0 [cons True [False], cons 1 ?]) (force mkCons)",
        r"case (constr 0 [1, ?]) [force mkCons]",
        r"\b -> force (force ifThenElse b (delay ?) (delay [1]))",
        r"(\s -> s s) (\r n -> case (equalsInteger n 0) [force mkCons n (r r 0), ?])",
    ] {
        assert!(!infers(Language::Uplc, template, INTEGERS), "{template}");
    }
}

#[test]
fn what_no_use_shows_is_a_guess() {
    let data = "([] :: (list data))";
    assert!(infers(Language::Pir, r"\(u : unit) -> ?", data));
    assert!(infers(Language::Pir, "?", "([[]] :: (list (list data)))"));
    assert!(infers(Language::Uplc, "force nullList ?", data));
    assert!(infers(
        Language::Uplc,
        r"(\id -> constr 0 [id [1], id True, id ?]) (\x -> x)",
        INTEGERS
    ));
}

#[test]
fn types_without_end_are_given_up_on() {
    let data = "([] :: (list data))";
    assert!(infers(Language::Pir, r"let !x : (\a -> a a) (\a -> a a) = ? in x", data));
    assert!(infers(Language::Uplc, r"(\x -> force mkCons x x) ?", data));
}
