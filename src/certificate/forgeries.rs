//! Certificates whose every link is right, and which would be false if a type were believed.

use super::file::{Contents, FORMAT, StoredStep, VERSION};
use super::{Certificate, Ends, Established, Invalid, store};
use crate::ast::Arena;
use crate::ast::DatatypeStyle::{self, Scott, SumsOfProducts};
use crate::eval::Observe;
use crate::format;
use crate::kernel::Assumption;

fn verify(
    source: &str,
    steps: &[(DatatypeStyle, &str, &str)],
    assumptions: &[Assumption],
) -> Result<Established, Invalid> {
    let arena = Arena::new();
    let texts = [source].into_iter().chain(steps.iter().map(|&(_, _, text)| text));
    let programs: Vec<_> =
        texts.map(|text| store(&format::parse(&arena, text).unwrap()).unwrap()).collect();
    let steps = steps.iter().map(|&(datatypes, links, _)| StoredStep {
        simulation: None,
        pass: "auto".into(),
        datatypes,
        links: links.into(),
        sampled: None,
    });
    let contents = Contents {
        format: FORMAT.into(),
        version: VERSION,
        observe: Observe::Outcome,
        assumptions: assumptions.to_vec(),
        source_hash: programs[0].hash(),
        plutus: None,
        script_hashes: Default::default(),
        programs,
        steps: steps.collect(),
    };
    let certificate = Certificate(contents);
    match certificate.establish(|_, _| {}) {
        // The steps may well hold in one style, which migration would find.
        Err(Invalid::MixedStyles) => Err(Invalid::MixedStyles),
        _ => certificate.verify(&Ends::default()),
    }
}

/// A program that takes a value of type `held` out of a box.
fn unboxing(held: &str, using: impl Fn(&str) -> String) -> String {
    let body = using(&format!("(get {{{held}}} x)"));
    format!(
        r"let data (D :: * -> *) a | m where Box : a -> D a in \(get : all a. D a -> a) (x : D ({held})) -> {body}"
    )
}

/// With `unit` for the box, `get` gives any type.
const CASTING: &str = r"let data E | m where A : E B : E in
    \(get : all a. unit -> a) (x : unit) -> let !v : E = get {E} x in m v {integer} 1 2";
const UNBOX: &str = "finish bodies.0 finish bodies.0 step same step same same";
const CALL: &str = "step same step same same step same same";

#[test]
fn a_matcher_may_meet_anything_once_a_box_is_replaced() {
    // The third branch is lost.
    let source = unboxing("sop [] [] []", |value| format!("case integer {value} [1, 2, 3]"));
    let case = "select.b.2 select.a.2 finish same";
    let links = format!("{UNBOX} beta.a beta.a beta.a beta.a split.a.9.9 {case} {case}");
    let refused = verify(&source, &[(SumsOfProducts, &links, CASTING)], &[]);
    assert!(matches!(refused, Err(Invalid::Step(1, _))), "{refused:?}");
}

#[test]
fn the_style_stays_once_a_box_is_replaced() {
    let source = unboxing("all r. r -> r -> r", |value| format!("{value} {{integer}} 1 2"));
    let first = (Scott, &format!("{UNBOX} beta.a {CALL} finish same")[..], CASTING);
    assert_eq!(verify(&source, &[first], &[]).unwrap().datatypes, Some(Scott));
    let links = format!(
        "{UNBOX} beta.b beta.b beta.b beta.b step same finish same finish same finish same"
    );
    let second = (SumsOfProducts, &links[..], r"\get x -> case (force get x) [1, 2]");
    let refused = verify(&source, &[first, second], &[]);
    assert!(matches!(refused, Err(Invalid::MixedStyles)), "{refused:?}");
}

#[test]
fn an_encoding_does_not_pass_as_a_replacement() {
    let hidden = r"~l : unit = m x {unit} () () !u : unit = l";
    for (bindings, betas) in [
        (r"!u : unit = (\(w : unit) -> m x {unit} w w) ()", "beta.b beta.b"),
        (hidden, "beta.b beta.b"),
    ] {
        let declared = "data E | n where A : E B : E";
        let source = format!(
            r"let data D | m where P : D Q : D {declared} in \(x : D) (y : E) -> let {bindings} in y"
        );
        let replaced = format!(
            r"let {declared} in \(x : all r. unit -> unit -> unit) (y : E) -> let !u : unit = x {{unit}} () () in y"
        );
        let enter = "finish bodies.0 finish bodies.0";
        let first = (Scott, &format!("{enter} {betas} {CALL} finish same")[..], &replaced[..]);
        assert_eq!(verify(&source, &[first], &[]).unwrap().datatypes, Some(Scott));
        let links = format!("{enter} {CALL} beta.a finish same");
        let second = (SumsOfProducts, &links[..], r"\x y -> (\u -> y) (force x () ())");
        let refused = verify(&source, &[first, second], &[]);
        assert!(matches!(refused, Err(Invalid::MixedStyles)), "{refused:?}");
    }
}

#[test]
fn an_added_call_may_give_a_matcher_anything() {
    // The input that opens a `D` gives `after` an `E` with no field, and then it returns.
    let declared = "data E | m where A : integer -> E";
    let source = |argument| {
        format!(
            r"let {declared} data D | n where Box : E -> D in \(f : {argument} -> E) -> error {{unit}}"
        )
    };
    let fitting = "sop [sop []] []";
    let after = format!(
        r"let {declared} in \(f : {fitting} -> E) ->
          let !e : E = f (constr ({fitting}) 0 [constr (sop []) 0 []])
              !w : unit = m e {{unit -> unit}} (\(i : integer) (v : unit) -> error {{unit}}) ()
          in ()"
    );
    let links =
        "finish bodies.0 ahead.a beta.a beta.a beta.a split.a.9.9 select.a.1 beta.a beta.a finish";
    let (step, same_type) = ((SumsOfProducts, links, &after[..]), source(fitting));
    assert!(verify(&same_type, &[step], &[]).is_ok());
    let replacing = (SumsOfProducts, "finish bodies.0 finish", &same_type[..]);
    assert!(verify(&source("D"), &[replacing], &[]).is_ok());
    for steps in [&[step][..], &[replacing, step]] {
        let refused = verify(&source("D"), steps, &[]);
        assert!(
            matches!(refused, Err(Invalid::Step(last, _)) if last == steps.len()),
            "{refused:?}"
        );
    }
}

#[test]
fn so_may_a_call_that_leaves_dead_code() {
    let declared = "data E | m where A : integer -> E";
    let source =
        format!(r"let {declared} data D | n where Box : E -> D in \(f : D -> E) -> error {{unit}}");
    let with = |body: &str| format!(r"let {declared} in \(f : unit -> E) -> let {body}");
    let (fail, call) = ("!z : integer = divideInteger 1 0", "!e : E = f ()");
    let [dead, live] = [[fail, call], [call, fail]].map(|it| with(&(it.join(" ") + " in ()")));
    let failing = with(&format!("{call} in error {{unit}}"));
    let matching = with(&format!(r"{call} in m e {{unit}} (\(i : integer) -> error {{unit}})"));
    let called = "finish bodies.0 step same same";
    let steps = [
        ("finish bodies.0 fold.a finish", &dead),
        ("finish bodies.0 ahead.b step same same reuse.a.0 finish same", &live),
        (&format!("{called} fold.b finish"), &failing),
        (&format!("{called} beta.a beta.a beta.a split.a.9.9 select.a.1 beta.a finish"), &matching),
    ]
    .map(|(links, program)| (SumsOfProducts, links.to_owned(), program));
    let steps = steps.each_ref().map(|(style, links, text)| (*style, &links[..], &text[..]));
    assert!(verify(&source, &steps[..3], &[]).is_ok());
    assert!(verify(&dead, &steps[1..], &[]).is_ok());
    let refused = verify(&source, &steps, &[]);
    assert!(matches!(refused, Err(Invalid::Step(4, _))), "{refused:?}");
}

#[test]
fn a_case_on_a_replaced_value_gives_a_matcher_anything() {
    // `Box V` gives the branch a `U` for its `E`, and then the last program returns.
    let declared = "data E | m where A : integer -> integer -> E";
    let source = format!(
        r"let {declared} data U | u where V : U data D | n where Box : U -> D in \(x : D) -> error {{unit}}"
    );
    let [ignoring, matching] =
        ["error {unit}", r"m e {unit} (\(i : integer) (j : integer) -> error {unit})"].map(|body| {
            format!(
                r"let {declared} in \(x : sop []) ->
                  let !r : E -> unit = case (E -> unit) x [\(e : E) -> {body}] !z : unit = r (A 1 2) in ()"
            )
        });
    let steps = [
        (
            SumsOfProducts,
            "finish bodies.0 split.a.9.9 select.a.0 finish select.a.0 beta.a beta.a beta.a finish \
             select.a.0 beta.a finish",
            &ignoring[..],
        ),
        (
            SumsOfProducts,
            "finish bodies.0 step same finish bodies.0 beta.a beta.a beta.a split.a.9.9 select.a.0 \
             beta.a beta.a finish beta.b beta.b beta.a beta.a step parts same same same finish same",
            &matching[..],
        ),
    ];
    assert!(verify(&source, &steps[..1], &[]).is_ok());
    assert!(verify(&ignoring, &steps[1..], &[]).is_ok());
    let refused = verify(&source, &steps, &[]);
    assert!(matches!(refused, Err(Invalid::Step(2, _))), "{refused:?}");
}

#[test]
fn replacing_one_copy_of_a_datatype_is_no_cast_to_the_other() {
    // With the identity for `c`, the source tells the constructors of `s` apart.
    let program = |declared: &str, from: &str, body: &str| {
        format!(
            r"let {declared} data D | m where K : D in
              \(c : all (f :: * -> *). f ({from}) -> f D) (s : sop [] []) -> {body}"
        )
    };
    let choosing = r"case integer (c {\(t :: *) -> sop [] []} s) [1, 2]";
    let (source, copied) =
        (program("", "D", choosing), program("data C | n where L : C", "C", choosing));
    let cast = program("", "sop [] []", r"let !r : D = c {\(t :: *) -> t} s in m r {integer} 1");
    let links = [
        format!("{UNBOX} step same finish same finish same finish same"),
        format!("{UNBOX} beta.a beta.a beta.a split.a.9.9 select.b.2 select.a.2 finish same"),
    ];
    let steps = [(SumsOfProducts, &links[0][..], &copied[..]), (SumsOfProducts, &links[1], &cast)];
    assert!(verify(&source, &steps[..1], &[]).is_ok());
    let refused = verify(&source, &steps, &[]);
    assert!(matches!(refused, Err(Invalid::Step(2, _))), "{refused:?}");
}

#[test]
fn an_assumption_about_a_later_program_is_pointed_out() {
    let ill_typed = "(program 1.1.0 [(builtin unIData) [(builtin iData) (con unit ())]])";
    let steps =
        [(Scott, "fold.a finish", ill_typed), (Scott, "cancel.b finish same", r"(con unit ())")];
    let established = verify("(error)", &steps, &[Assumption::WellTyped]).unwrap();
    assert_eq!(established.assumed_of, [1]);
    assert!(established.to_string().contains("not the source (0): 1\n"), "{established}");
}
