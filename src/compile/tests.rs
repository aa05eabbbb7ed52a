use super::*;
use crate::ast::DatatypeStyle::{Scott, SumsOfProducts};
use crate::eval::{self, Outcome};
use crate::format;

fn parse<'a>(arena: &'a Arena, language: Language, text: &str) -> Program<'a> {
    format::parse_as(arena, text, language).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn turns(language: Language, pass: Pass, before: &str, expected: &str) {
    let arena = Arena::new();
    let after = run(&arena, pass, &parse(&arena, language, before), &Options::default()).unwrap();
    let expected = parse(&arena, language, expected);
    assert!(after.term.alpha_eq(expected.term), "{}", format::readable(after.term));
}

#[track_caller]
fn pir(pass: Pass, before: &str, expected: &str) {
    turns(Language::Pir, pass, before, expected);
}

#[track_caller]
fn uplc(pass: Pass, before: &str, expected: &str) {
    turns(Language::Uplc, pass, before, expected);
}

/// The result and the logs, as text.
fn behaviour(program: &Program<'_>) -> String {
    let arena = Arena::new();
    let evaluation = eval::evaluate(&arena, program, &[], &eval::Options::default());
    let Outcome::Value(value) = evaluation.outcome else { panic!("{:?}", evaluation.outcome) };
    format!("{} {}", format::readable(value), evaluation.logs.concat())
}

/// Every step, in both styles, keeps the type and has this behaviour.
#[track_caller]
fn always(text: &str, expected: &str) {
    for style in [Scott, SumsOfProducts] {
        let arena = Arena::new();
        let source = parse(&arena, Language::Pir, text);
        assert_eq!(behaviour(&source), expected);
        let options = Options { datatypes: Some(style), target: None };
        let before = types::infer(&arena, &source).unwrap();
        for (pass, program) in pipeline(&arena, &source, &options).unwrap() {
            assert_eq!(behaviour(&program), expected, "after {pass}");
            if let AnyTerm::Typed(_) = program.term {
                let after =
                    types::infer(&arena, &program).unwrap_or_else(|e| panic!("{pass}: {e}"));
                types::preserved(&arena, &before, &after, Some(style)).unwrap();
            }
        }
    }
}

#[test]
fn a_cycle_of_any_width_is_compiled_in_linear_size() {
    // The members' types differ, and each calls the next until the count runs out.
    let cycle = |width: usize| {
        let member = |i: usize| {
            let next = format!("f{} (subtractInteger n 1)", (i + 1) % width);
            let (ty, extra, given) =
                if i.is_multiple_of(2) { ("", "", "()") } else { ("unit ->", "(u : unit)", "") };
            format!(
                "!f{i} : integer -> {ty} integer = \\(n : integer) {extra} ->
                   case integer (equalsInteger n 0) [{next} {given}, {i}]\n"
            )
        };
        format!("letrec {} in f0 111", (0..width).map(member).collect::<String>())
    };
    always(&cycle(32), "15 ");
    always(&cycle(34), "9 ");
    let size = |width| {
        let arena = Arena::new();
        let source = parse(&arena, Language::Pir, &cycle(width));
        let encoded = run(&arena, Pass::LetRec, &source, &Options::default()).unwrap();
        format::classic(encoded.term).split_whitespace().count()
    };
    assert!(size(1200) < 12 * size(120));
}

#[test]
fn dead_code_keeps_effects_and_what_types_mention() {
    pir(
        Pass::DeadCode,
        "let !f : integer -> integer = addInteger 1\n    ~x : integer = f 1 in 2",
        "2",
    );
    for kept in [
        "let !x : integer = divideInteger 1 0 in 2",
        "let ~x : integer = error {integer}\n    !y : integer = x in 2",
        "let a = integer\n    data D | match where C : a -> D in C",
    ] {
        pir(Pass::DeadCode, kept, kept);
    }
    let unused = "letrec !f : integer -> integer = \\(n : integer) -> f n in 2";
    pir(Pass::DeadCode, unused, "2");
}

#[test]
fn inline_moves_an_effect_only_to_where_it_is_next() {
    let (a, b) = ("(trace {integer} \"a\" 1)", "(trace {integer} \"b\" 2)");
    pir(
        Pass::Inline,
        &format!("(\\(x : integer) -> addInteger x {b}) {a}"),
        &format!("addInteger {a} {b}"),
    );
    let kept = format!("let !x : integer = {a} in addInteger {b} x");
    pir(Pass::Inline, &kept, &kept);
    pir(
        Pass::Inline,
        &format!("let !f : integer -> integer = \\(n : integer) -> addInteger n n in f (f {a})"),
        &format!("let !m : integer = let !n : integer = {a} in addInteger n n in addInteger m m"),
    );
}

#[test]
fn bindings_float_to_what_they_need_and_merge() {
    pir(
        Pass::LetFloatOut,
        "\\(a : integer) (b : integer) -> let ~x : integer = divideInteger 1 a\n    !y : integer = x\n    !z : integer = 1 in y",
        "let !z : integer = 1 in \\(a : integer) -> let ~x : integer = divideInteger 1 a in \\(b : integer) -> let !y : integer = x in y",
    );
    pir(
        Pass::LetMerge,
        "let !x : integer = 1 in let !y : integer = x in y",
        "let !x : integer = 1\n    !y : integer = x in y",
    );
}

#[test]
fn recursive_groups_split_and_thunk() {
    let group = "letrec !x : integer = y\n    !y : integer = addInteger y 1 in x";
    pir(Pass::RecSplit, group, "letrec !y : integer = addInteger y 1 in let !x : integer = y in x");
    pir(
        Pass::ThunkRecursions,
        group,
        "letrec ~y : integer = addInteger y 1 in let !z : integer = y in let !x : integer = z in x",
    );
}

#[test]
fn a_dead_mention_keeps_a_group_cyclic() {
    // Were `dead` dropped, `y` would see the value of `x` and not run it again.
    always(
        "letrec !x : integer = let ~dead : integer = y in trace {integer} \"x\" 1
                !y : integer = trace {integer} \"y\" x in y",
        "1 xxy",
    );
}

#[test]
fn an_effectful_recursive_function_runs_on_entry_and_at_each_recursive_call() {
    always(
        "letrec !f : integer -> integer = trace {integer -> integer} \"f\" (\\(n : integer) ->
           case integer n [0, let !g : integer -> integer = f in addInteger (g 0) (g 0)]) in f 1",
        "0 fff",
    );
}

#[test]
fn groups_of_any_size_compile() {
    for size in [1, 2, 3, 12] {
        let members = (0..size).map(|i| {
            let next = format!("f{} (subtractInteger n 1)", (i + 1) % size);
            format!("!f{i} : integer -> integer = \\(n : integer) -> case integer (equalsInteger n 0) [{next}, {i}]")
        });
        let text = format!("letrec {} in f0 23", members.collect::<Vec<_>>().join("\n    "));
        always(&text, &format!("{} ", 23 % size));
    }
}

#[test]
fn escaping_datatypes_of_every_arity_keep_their_type() {
    for (kind, parameters) in [
        ("(type)", &[][..]),
        ("(fun (type) (type))", &["a"]),
        ("(fun (type) (fun (type) (type)))", &["a", "b"]),
    ] {
        let declared: String =
            parameters.iter().map(|p| format!("(tyvardecl {p} (type))")).collect();
        let at = |arguments: Vec<&&str>| {
            arguments.iter().fold("D".to_owned(), |f, x| format!("[{f} {x}]"))
        };
        let (itself, swapped) =
            (at(parameters.iter().collect()), at(parameters.iter().rev().collect()));
        let text = format!(
            "(let (rec) (datatypebind (datatype (tyvardecl D {kind}) {declared} match
               (vardecl Nil {itself}) (vardecl Cons (fun {swapped} {itself})))) match)"
        );
        for style in [Scott, SumsOfProducts] {
            let arena = Arena::new();
            let before = parse(&arena, Language::Pir, &text);
            let options = Options { datatypes: Some(style), target: None };
            let after = run(&arena, Pass::Datatypes, &before, &options).unwrap();
            let [before, after] = [before, after].map(|it| types::infer(&arena, &it).unwrap());
            assert!(after.datatypes.is_empty());
            assert_eq!(types::preserved(&arena, &before, &after, None), Ok(Some(style)));
        }
    }
}

#[test]
fn what_has_no_encoding_is_refused_with_its_place() {
    let datatype = |name: &str, other: &str| {
        format!(
            "(datatypebind (datatype (tyvardecl {name} (type)) m{name} (vardecl C{name} (fun {other} {name}))))"
        )
    };
    let refusal = |text: String| {
        let arena = Arena::new();
        pipeline(&arena, &parse(&arena, Language::Pir, &text), &Options::default()).err()
    };
    let error =
        refusal(format!("(let (rec)\n{} {} CA)", datatype("A", "B"), datatype("B", "A"))).unwrap();
    assert!(error.is_unsupported());
    assert!(
        error
            .to_string()
            .contains(":2:61: `datatypes` cannot compile mutually recursive datatypes (`A`, `B`)"),
        "{error}"
    );
    assert_eq!(
        refusal(format!("(let (rec) {} {} CA)", datatype("A", "B"), datatype("B", "B"))),
        None
    );
    let error =
        refusal("(let (rec) (typebind (tyvardecl a (type)) (fun a a)) (error a))".into()).unwrap();
    assert!(error.to_string().contains("recursive type bindings (`a`)"), "{error}");
}

#[test]
fn untyped_inlining_keeps_the_order_of_effects() {
    uplc(Pass::Inline, "(lam f [(lam x [f x]) [f f]])", "(lam f [f [f f]])");
    uplc(
        Pass::Inline,
        "(lam f [(lam x (lam y [x y])) [f f] [f (error)]])",
        "(lam f [(lam x [x [f (error)]]) [f f]])",
    );
    for kept in [
        "(lam f [(lam x (delay x)) [f f]])",
        "[(lam x (con unit ())) [(builtin ifThenElse) (con bool True)]]",
    ] {
        uplc(Pass::Inline, kept, kept);
    }
}

#[test]
fn untyped_redexes_cancel() {
    uplc(
        Pass::ForceDelay,
        "(force (force [(lam x (delay x)) (error)]))",
        "(force [(lam x x) (error)])",
    );
    uplc(Pass::CaseReduce, "(lam f (case (constr 1 f) (error) f))", "(lam f [f f])");
    for kept in ["(lam f (case (constr 0 [f f]) (error)))", "(case (con bool True) (con unit ()))"]
    {
        uplc(Pass::CaseReduce, kept, kept);
    }
}

#[test]
fn cse_shares_only_calls_that_were_sure_to_run() {
    let call = "[(builtin unIData) d]";
    uplc(
        Pass::Cse,
        &format!("(lam d (constr 0 {call} (delay {call})))"),
        &format!("(lam d [(lam n (constr 0 n (delay n))) {call}])"),
    );
    let traced = "[(force (builtin trace)) d d]";
    for kept in
        [format!("(lam d (case d {call} {call}))"), format!("(lam d (constr 0 {traced} {traced}))")]
    {
        uplc(Pass::Cse, &kept, &kept);
    }
}

#[test]
fn invalid_programs_and_missing_passes_are_errors() {
    let arena = Arena::new();
    let error = |language, pass, text| {
        run(&arena, pass, &parse(&arena, language, text), &Options::default()).unwrap_err()
    };
    assert!(matches!(error(Language::Uplc, Pass::Inline, "(lam x y)"), Error::Invalid(_)));
    assert!(matches!(error(Language::Pir, Pass::Inline, "1 1"), Error::Invalid(_)));
    assert!(
        error(Language::Uplc, Pass::LetRec, "(error)")
            .to_string()
            .contains("there are: identity, rename, inline")
    );
    assert!(error(Language::Pir, Pass::Erase, "let !x : integer = 1 in x").is_unsupported());
}
