use super::*;
use crate::ast::DatatypeStyle::{self, Scott, SumsOfProducts};
use crate::ast::pir::{Binding, Node, Strictness, TyVarDecl, VarDecl};
use crate::ast::{Kind, TypeNode};
use crate::format;

fn typing<'a>(arena: &'a Arena, text: &str) -> Result<Typing<'a>, Error> {
    let text = text.replace("INT", "(con integer)").replace("ONE", "(con integer 1)");
    infer(arena, &format::parse(arena, &text).unwrap())
}

#[track_caller]
fn has_type(text: &str, expected: &str) {
    let arena = Arena::new();
    let found = typing(&arena, text).unwrap().ty;
    assert!(found.alpha_eq(format::parse_type(&arena, expected).unwrap()), "{found}");
}

#[track_caller]
fn rejected(text: &str, cause: &str) {
    let error = typing(&Arena::new(), text).unwrap_err();
    assert!(error.to_string().contains(cause) && !error.is_limit(), "{error}");
}

fn compare(before: &str, after: &str) -> Result<Option<DatatypeStyle>, Error> {
    let arena = Arena::new();
    preserved(&arena, &typing(&arena, before).unwrap(), &typing(&arena, after).unwrap(), None)
}

/// `let` of a datatype without parameters, whose constructors `NAME0`, `NAME1`… have these fields.
fn data(recursivity: &str, name: &str, constructors: &[&[&str]], body: &str) -> String {
    format!("(let ({recursivity}) {} {body})", datatype(name, constructors))
}

fn datatype(name: &str, constructors: &[&[&str]]) -> String {
    let constructors = constructors.iter().enumerate().map(|(tag, fields)| {
        let ty = fields.iter().rfold(name.to_owned(), |ty, field| format!("(fun {field} {ty})"));
        format!("(vardecl {name}{tag} {ty})")
    });
    let constructors = constructors.collect::<String>();
    format!("(datatypebind (datatype (tyvardecl {name} (type)) match{name} {constructors}))")
}

#[test]
fn substitution_does_not_capture() {
    let constant = "(abs a (type) (abs b (type) (lam x a (lam y b x))))";
    has_type(&format!("(abs b (type) {{{constant} b}})"), "all b c. b -> c -> b");
    let ty = "(all b (type) [(lam a (type) (all b (type) (fun a b))) b])";
    has_type(&format!("(error {ty})"), "all b c. b -> c");
}

#[test]
fn one_name_may_be_bound_in_several_places() {
    let arena = Arena::new();
    let (a, x) = (arena.name("a"), arena.name("x"));
    let over_a = |body| arena.pir(Node::TyAbs(a, Kind::Star, body));
    let of_x = arena.pir(Node::Lam(x, arena.ty(TypeNode::Var(a)), over_a(arena.pir(Node::Var(x)))));
    let found = infer(&arena, &Program::new(over_a(of_x))).unwrap().ty;
    assert!(found.alpha_eq(format::parse_type(&arena, "all a. a -> (all b. a)").unwrap()));
}

#[test]
fn case_takes_apart_the_constants_that_it_can() {
    has_type("(case INT (con bool True) ONE)", "integer");
    has_type("(case INT ONE)", "integer");
    let cons = "(lam h INT (lam t (con (list integer)) h))";
    has_type(&format!("(case INT (con (list integer) []) {cons} ONE)"), "integer");
    let pair = "(con (pair integer bool) (1, True))";
    has_type(&format!("(case INT {pair} (lam a INT (lam b (con bool) a)))"), "integer");
    rejected(&format!("(case INT {pair} (lam b (con bool) (lam a INT a)))"), "type mismatch");
    rejected(&format!("(case INT (con (list integer) []) ONE {cons})"), "type mismatch");
    rejected("(case INT (con bool True) ONE ONE ONE)", "3 branches");
    rejected("(case INT (con unit ()))", "0 branches");
    rejected("(case INT (con data (I 1)) ONE)", "1 branch");
    rejected("(case (lam a (type) a) ONE)", "kind mismatch");
}

#[test]
fn an_error_shows_place_expected_and_found() {
    let error = typing(&Arena::new(), "[(lam x INT x)\n  (con bool True)]").unwrap_err();
    assert_eq!(error.place().map(|place| (place.line, place.column)), Some((2, 3)));
    assert!(error.to_string().contains("expected: integer\n     found: bool"), "{error}");
}

#[test]
fn a_datatype_escapes_only_outside_right_sides() {
    let escaping = data("nonrec", "D", &[&[]], "(abs f (fun (type) (type)) (error [f D]))");
    let used = format!("{{{escaping} (lam a (type) INT)}}");
    has_type(&used, "integer");
    rejected(&format!("(let (nonrec) (termbind (strict) (vardecl x INT) {used}) x)"), "escapes");
    let both = |body| data("nonrec", "D", &[&[]], body);
    rejected(&format!("[{} {}]", both("(lam x D x)"), both("D0")), "type mismatch");
}

#[test]
fn a_recursive_type_binding_is_substituted_once() {
    let program = "(let (rec) (typebind (tyvardecl a (type)) (fun a INT)) (error a))";
    has_type(program, "a -> integer");
    assert_eq!(compare(program, program), Ok(None));
    rejected(
        &format!("(let (nonrec) (termbind (strict) (vardecl x INT) [{program} ONE]) x)"),
        "escapes",
    );
}

#[test]
fn datatypes_are_compared_by_structure_and_order() {
    let of = |name, constructors| data("rec", name, constructors, &format!("{name}0"));
    assert_eq!(compare(&of("A", &[&[], &["A"]]), &of("B", &[&[], &["B"]])), Ok(None));
    let changed = compare(&of("A", &[&[], &["A"], &["INT"]]), &of("A", &[&[], &["INT"], &["A"]]));
    assert!(changed.unwrap_err().to_string().contains("the constructors of `A`"));
    let (tree, forest) = (datatype("T", &[&["F"]]), datatype("F", &[&[], &["T", "F"]]));
    let before = format!("(let (rec) {tree} {forest} T0)");
    assert_eq!(compare(&before, &format!("(let (rec) {forest} {tree} T0)")), Ok(None));
    let other = datatype("F", &[&[], &["F", "F"]]);
    assert!(compare(&before, &format!("(let (rec) {tree} {other} T0)")).is_err());
}

#[test]
fn an_escaping_datatype_follows_the_variables_in_its_fields() {
    let general = format!("(abs a (type) {})", data("nonrec", "D", &[&["a"]], "[D0 (error a)]"));
    assert_eq!(compare(&general, "(error (all a (type) (sop [a])))"), Ok(Some(SumsOfProducts)));
    assert_eq!(
        compare(&format!("{{{general} INT}}"), "(error (sop [INT]))"),
        Ok(Some(SumsOfProducts))
    );
    assert!(compare(&format!("{{{general} INT}}"), &format!("{{{general} (con bool)}}")).is_err());
}

#[test]
fn some_datatypes_may_be_encoded_but_in_one_style() {
    let before = data("nonrec", "A", &[&[]], &data("nonrec", "B", &[&["A"]], "[B0 A0]"));
    let scott = "(all r (type) (fun r r))";
    let inner = data("nonrec", "A", &[&[]], "(error (sop [A]))");
    assert_eq!(compare(&before, &inner), Ok(Some(SumsOfProducts)));
    assert_eq!(compare(&before, &data("nonrec", "B", &[&[scott]], "(error B)")), Ok(Some(Scott)));
    assert!(compare(&before, &format!("(error (sop [{scott}]))")).is_err());
}

#[test]
fn a_datatype_is_replaced_only_if_never_inspected_or_by_a_type_binding() {
    let after = "(lam x (con unit) x)";
    let before = |body| data("nonrec", "D", &[&[], &["INT"]], body);
    assert_eq!(compare(&before("(lam x D x)"), after), Ok(None));
    let dead = "(let (nonrec) (termbind (strict) (vardecl y D) [D1 ONE]) (lam x D x))";
    assert_eq!(compare(&before(dead), after), Ok(None));
    assert!(compare(&before("(lam x D D0)"), after).is_err());
    let matched = "[{[matchD x] INT} ONE (lam n INT n)]";
    let strict =
        format!("(lam x D (let (nonrec) (termbind (strict) (vardecl y INT) {matched}) x))");
    assert!(compare(&before(&strict), after).is_err());
    assert!(compare(&before("(lam x D x)"), "(lam x (con unit) ONE)").is_err());
    assert!(compare(after, &before("(lam x D x)")).is_err());
    let bound = |ty, body| format!("(let (nonrec) (typebind (tyvardecl D (type)) {ty}) {body})");
    assert_eq!(compare(&before(&strict), &bound("(con unit)", "(lam x D x)")), Ok(None));
    assert!(compare(&before(&strict), &bound("INT", after)).is_err());
}

#[test]
fn exponential_types_meet_the_limit() {
    let twice = "(lam f (fun (type) (type)) (lam a (type) [f [f a]]))";
    let tower = |height| {
        let function = "(lam a (type) (fun a a))".to_owned();
        format!("(error [{} INT])", (0..height).fold(function, |f, _| format!("[{twice} {f}]")))
    };
    assert!(typing(&Arena::new(), &tower(3)).is_ok());
    for height in [6, 60] {
        assert!(typing(&Arena::new(), &tower(height)).unwrap_err().is_limit());
    }
}

#[test]
fn deep_programs_check_on_a_small_stack() {
    let arena = Arena::new();
    let integer = arena.ty(TypeNode::Builtin(TypeConstructor::Integer));
    let mut term = arena.pir(Node::Error(integer));
    for level in 0..100_000 {
        let (name, alias) =
            (arena.name("x"), TyVarDecl { name: arena.name("a"), kind: Kind::Star });
        let value = Binding::Term(
            Strictness::Strict,
            VarDecl { name, ty: integer },
            arena.pir(Node::Error(integer)),
        );
        let bindings = arena.slice(&[Binding::Type(alias, integer), value]);
        term = arena.pir(Node::Lam(name, arena.ty(TypeNode::Var(alias.name)), term));
        term = arena.pir(match level % 2 {
            0 => Node::TyAbs(alias.name, Kind::Star, term),
            _ => Node::Let(Recursivity::NonRec, bindings, term),
        });
    }
    let program = Program::new(term);
    check_scope(&program).unwrap();
    let typing = infer(&arena, &program).unwrap();
    assert_eq!(preserved(&arena, &typing, &typing, None), Ok(None));
}

#[test]
fn a_long_run_of_type_bindings_stays_within_the_limit() {
    let bind = |ty| format!("(let (nonrec) (typebind (tyvardecl a (type)) {ty}) ");
    let text = bind("INT") + &bind("(fun INT a)").repeat(5000) + "(error a)" + &")".repeat(5001);
    assert_eq!(typing(&Arena::new(), &text).unwrap().ty.uncurry().0.len(), 5000);
}

#[test]
fn so_does_a_long_run_of_abstractions_and_instantiations() {
    let each = |part: &dyn Fn(usize) -> String| (0..5000).map(part).collect::<String>();
    let binders = each(&|i| format!("(abs a{i} (type) ")) + &each(&|i| format!("(lam x a{i} "));
    let general = binders + "x" + &")".repeat(10_000);
    let arguments = each(&|i| if i == 7 { " (con bool)}" } else { " INT}" }.into());
    let arena = Arena::new();
    let ty = typing(&arena, &("{".repeat(5000) + &general + &arguments)).unwrap().ty;
    let parameters = ty.uncurry().0;
    let booleans = (0..5000).filter(|&i| parameters[i].to_string() == "bool");
    assert_eq!(booleans.collect::<Vec<_>>(), [7]);
}

#[test]
fn so_do_many_recursive_datatypes_that_escape() {
    let each = |part: &dyn Fn(usize) -> String| (0..5000).map(part).collect::<String>();
    let body = each(&|i| format!("(lam x D{i}x ")) + "x" + &")".repeat(5000);
    let declared = |i, field| datatype(&format!("D{i}x"), &[&[&format!("D{field}x")]]);
    let nested = each(&|i| format!("(let (rec) {} ", declared(i, i))) + &body + &")".repeat(5000);
    let mutual = format!("(let (rec) {} {body})", each(&|i| declared(i, (i + 1) % 5000)));
    for text in [nested, mutual] {
        assert_eq!(typing(&Arena::new(), &text).unwrap().datatypes.len(), 5000);
    }
}

#[test]
fn an_instantiation_may_bring_the_next_quantifier_into_view() {
    let anything = "(error (all a (type) (all b (type) a)))";
    let pair = "(all c (type) (all d (type) (fun d c)))";
    has_type(
        &format!("(abs e (type) {{{{{{{{{anything} {pair}}} INT}} e}} (con bool)}})"),
        "(all e (type) (fun (con bool) e))",
    );
    rejected(&format!("{{{{{{{anything} INT}} INT}} INT}}"), "a universal type");
    rejected(&format!("{{{{{anything} INT}} (con list)}}"), "kind mismatch");
}

#[test]
fn scope_is_checked_in_every_language() {
    let closed = |text| {
        let arena = Arena::new();
        check_scope(&format::parse(&arena, text).unwrap()).map_err(|error| error.to_string())
    };
    assert_eq!(closed("(lam x (delay x))"), Ok(()));
    assert!(closed("[(lam x (delay x)) x]").unwrap_err().contains(":1:20: the variable `x`"));
    assert!(closed("(lam x a x)").unwrap_err().contains("type variable `a`"));
    assert!(closed("(let (nonrec) (termbind (strict) (vardecl x (con unit)) x) x)").is_err());
    assert_eq!(closed("(let (rec) (termbind (strict) (vardecl x (con unit)) x) x)"), Ok(()));
}

#[test]
fn a_fixed_point_unfolds_at_the_kind_of_its_index() {
    let index = "(fun (type) (type))";
    let functor = format!("(fun (fun {index} (type)) (fun {index} (type)))");
    let over = |binder, body| format!("({binder} f {functor} ({binder} g {index} {body}))");
    let unfolded = format!("(fun (ifix f g) [f (lam h {index} (ifix f h)) g])");
    has_type(&over("abs", "(lam x (ifix f g) (unwrap x))"), &over("all", &unfolded));
}
