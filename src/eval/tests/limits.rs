//! Loops, immense values and deep programs.

use super::*;
use crate::ast::uplc::{Node, Term};
use crate::ast::{AnyTerm, Builtin, Constant, Data, Program};
use crate::format::Encoding;

const DEEP: usize = 100_000;

fn within(limits: Limits, text: &str) -> String {
    ending_with(text, &Options { limits, ..Options::default() })
}

/// A loop that replaces `x`, which starts as `start`, with `next`.
fn iterate(start: &str, next: &str) -> String {
    format!("[(lam f [f f {start}]) (lam f (lam x [f f {next}]))]")
}

#[test]
fn limits_are_exact() {
    let text = "[(builtin addInteger) (con integer 1) (con integer 2)]";
    let budget = |cpu, mem| Limits { budget: Budget { cpu, mem }, ..Limits::default() };
    assert_eq!(within(budget(181_308, 602), text), "(con integer 3)");
    assert_eq!(within(budget(181_307, 602), text), "Exhausted(Budget)");
    assert_eq!(within(budget(181_308, 601), text), "Exhausted(Budget)");
    assert_eq!(within(Limits::steps(5), text), "(con integer 3)");
    assert_eq!(within(Limits::steps(4), text), "Exhausted(Steps)");
}

#[test]
fn loops_end_at_a_limit() {
    let small = Limits { memory: 1 << 20, ..Limits::default() };
    assert_eq!(within(Limits::steps(10_000), "[(lam x [x x]) (lam x [x x])]"), "Exhausted(Steps)");
    assert_eq!(within(small, "[(lam x [x x x]) (lam x [x x x])]"), "Exhausted(Memory)");
    let doubling = iterate(r#"(con string "a")"#, "[(builtin appendString) x x]");
    assert_eq!(within(small, &doubling), "Exhausted(Memory)");
    let squaring = iterate("(con integer 3)", "[(builtin multiplyInteger) x x]");
    let unbounded = Options { limits: Limits::steps(10_000), ..under(Variant::C) };
    assert_eq!(ending_with(&squaring, &unbounded), "Exhausted(Steps)");
}

#[test]
fn shared_data_is_not_walked_to_its_end() {
    let cons = "(force (builtin mkCons))";
    let pair = format!("(lam x [(builtin listData) [{cons} x [{cons} x (con (list data) [])]]])");
    let immense =
        format!("[(lam d {} (con data (I 0)) {}) {pair}]", "[d ".repeat(80), "]".repeat(80));
    let with = |body: &str| within(Limits::steps(10_000), &format!("[(lam x {body}) {immense}]"));
    assert_eq!(with("[(builtin equalsData) x (con data (I 0))]"), "(con bool False)");
    assert_eq!(with("[(builtin equalsData) x x]"), "Exhausted(Steps)");
    assert_eq!(with("[(builtin serialiseData) x]"), "Exhausted(Steps)");
    assert_eq!(with("[(builtin unValueData) x]"), "Exhausted(Steps)");
    assert_eq!(with("x"), "Unwritable");
}

fn on_a_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

fn assert_evaluates_to<'a>(arena: &'a Arena, term: Term<'a>, expected: Term<'a>) {
    let model = CostModel::standard(Variant::E);
    let flat = format::write(&Program::new(term), Encoding::Flat).unwrap();
    for program in [Prepared::new(term, model), Prepared::from_flat(&flat, model).unwrap()] {
        let outcome = Machine::new().evaluate(arena, &program, &[], Limits::default()).outcome;
        assert!(matches!(outcome, Outcome::Value(found) if found.alpha_eq(expected.into())));
    }
}

#[test]
fn deep_terms_need_little_stack() {
    on_a_small_stack(|| {
        let arena = &Arena::new();
        let (make, x) = (|node| arena.uplc(node), arena.name("x"));
        let unit = make(Node::Constant(&Constant::Unit));
        let identity = make(Node::Lam(x, make(Node::Var(x))));
        let nest = |wrap: &dyn Fn(_) -> _| (0..DEEP).fold(unit, |inner, _| make(wrap(inner)));
        assert_evaluates_to(arena, nest(&|inner| Node::Apply(identity, inner)), unit);
        assert_evaluates_to(arena, nest(&|inner| Node::Force(make(Node::Delay(inner)))), unit);
        assert_evaluates_to(
            arena,
            nest(&|inner| Node::Apply(make(Node::Lam(x, inner)), unit)),
            unit,
        );
        assert_evaluates_to(arena, nest(&|inner| Node::Case(inner, arena.slice(&[unit]))), unit);
        for value in [nest(&|it| Node::Constr(0, arena.slice(&[it]))), nest(&|it| Node::Lam(x, it))]
        {
            assert_evaluates_to(arena, value, value);
        }
    });
}

/// Every level is a frame of its own, and reads a variable of the outermost function.
#[test]
fn distant_variables_are_found_quickly() {
    on_a_small_stack(|| {
        let arena = &Arena::new();
        let make = |node| arena.uplc(node);
        let [far, x] = ["far", "x"].map(|text| arena.name(text));
        let unit = make(Node::Constant(&Constant::Unit));
        let level = |inner, _| {
            let argument = make(Node::Constr(0, arena.slice(&[make(Node::Var(far))])));
            make(Node::Case(argument, arena.slice(&[make(Node::Lam(x, inner))])))
        };
        let function = make(Node::Lam(far, (0..DEEP).fold(make(Node::Var(far)), level)));
        let call = make(Node::Lam(x, make(Node::Apply(make(Node::Var(x)), unit))));
        assert_evaluates_to(arena, make(Node::Apply(call, function)), unit);
    });
}

#[test]
fn a_deeply_nested_list_reads_back() {
    on_a_small_stack(|| {
        let (arena, mut list) = (Arena::new(), Constant::Unit);
        for _ in 0..DEEP {
            list = Constant::List(arena.alloc(list.ty(&arena)), arena.slice(&[list]));
        }
        let program = Program::new(arena.uplc(Node::Constant(&list)));
        let outcome = evaluate(&arena, &program, &[], &Options::default()).outcome;
        assert!(matches!(outcome, Outcome::Value(_)));
    });
}

#[test]
fn deep_data_and_typed_terms_need_little_stack() {
    on_a_small_stack(|| {
        let arena = &Arena::new();
        let make = |node| arena.uplc(node);
        let deep = || {
            let data =
                (0..DEEP).fold(Data::Bytes(&[]), |inner, _| Data::List(arena.slice(&[inner])));
            make(Node::Constant(arena.alloc(Constant::Data(arena.alloc(data)))))
        };
        let partial = make(Node::Apply(make(Node::Builtin(Builtin::EqualsData)), deep()));
        assert_evaluates_to(arena, partial, partial);
        let yes = make(Node::Constant(&Constant::Bool(true)));
        assert_evaluates_to(arena, make(Node::Apply(partial, deep())), yes);

        let level = "(let (nonrec) (termbind (nonstrict) (vardecl x (con unit)) x) ";
        let text = format!(
            "[(lam x (con unit) {}x{}) (con unit ())]",
            level.repeat(DEEP),
            ")".repeat(DEEP)
        );
        let program = format::parse(arena, &text).unwrap();
        let outcome = evaluate(arena, &program, &[], &Options::default()).outcome;
        assert!(matches!(outcome, Outcome::Value(term @ AnyTerm::Typed(_)) if term.size() == 1));
    });
}
