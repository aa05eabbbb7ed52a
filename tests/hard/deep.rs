//! Deep nesting, in the library and in every command.

use crate::shapes::{self, Family};
use crate::{Sandbox, nest};
use plutus_assay::ast::{AnyTerm, Arena, Constant, Kind, Language, Program, uplc};
use plutus_assay::certify::{self, Certificate, Trace, Verdict};
use plutus_assay::eval::{self, Outcome};
use plutus_assay::format::{self, Encoding, LoadOptions, data};
use plutus_assay::{compile, types};
use std::fmt::Debug;
use std::hash::{BuildHasher, Hash, RandomState};

const DEPTH: usize = 100_000;

/// Runs `test` with all its threads on stacks of this size.
fn on_stacks_of(bytes: usize, test: impl FnOnce() + Send) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(bytes);
    pool.build().unwrap().install(test);
}

/// At full depth this takes minutes. A recursion that does not grow the stack overflows a smaller
/// one sooner.
fn every_shape_works((language, shapes): Family) {
    let is_full = std::env::var_os("ASSAY_FULL_DEPTH").is_some();
    let (depth, stack) = if is_full { (DEPTH, 2 << 20) } else { (2500, 160 << 10) };
    for shape in shapes {
        println!("{shape}");
        on_stacks_of(stack, || {
            let arena = Arena::new();
            let program =
                format::parse_as(&arena, &shapes::expand(shape, depth), language).unwrap();
            assert!(format!("{:?}", program.term).len() > depth);
            reads_back(&arena, &program, language);
            evaluates(&arena, &program);
            compiles_with_a_certificate(&arena, &program);
            is_refuted_briefly(&arena, &program, language);
        });
    }
}

fn reads_back<'a>(arena: &'a Arena, program: &Program<'a>, language: Language) {
    let name = if language == Language::Pir { "a.pir" } else { "a.uplc" };
    for encoding in
        [Encoding::Classic, Encoding::Readable, Encoding::Flat, Encoding::Dump(language)]
    {
        let bytes = format::write(program, encoding).unwrap();
        let again = format::decode(arena, name, &bytes, &LoadOptions::default()).unwrap();
        assert!(again.program.term.alpha_eq(program.term), "{encoding:?}");
    }
}

fn evaluates<'a>(arena: &'a Arena, program: &Program<'a>) {
    let outcome = eval::evaluate(arena, program, &[], &eval::Options::default()).outcome;
    let Outcome::Value(result) = outcome else { panic!("{outcome:?}") };
    assert!(format::excerpt(result, 10).len() < 1000);
    if let AnyTerm::Typed(_) = program.term {
        let typing = types::infer(arena, program).unwrap();
        assert!(format!("{typing:?}").len() > typing.ty.to_string().len());
    }
}

fn compiles_with_a_certificate<'a>(arena: &'a Arena, program: &Program<'a>) {
    let steps = compile::pipeline(arena, program, &compile::Options::default()).unwrap();
    let mut trace = Trace::new(*program);
    trace.push(&[], steps.last().unwrap().1);
    let mut options = certify::Options::default();
    options.sampling.samples = 3;
    let report = certify::trace(&trace, &options).unwrap();
    // Making one verifies it.
    Certificate::new(&trace, &report).unwrap_or_else(|error| panic!("{error}\n{report}"));
}

fn is_refuted_briefly<'a>(arena: &'a Arena, program: &Program<'a>, language: Language) {
    let other = format::parse_as(arena, "(con bool True)", language).unwrap();
    let mut trace = Trace::new(*program);
    trace.push(&[], other);
    let report = certify::trace(&trace, &certify::Options::default()).unwrap();
    assert!(report.verdict == Verdict::Refuted && report.to_string().len() < 20_000, "{report}");
}

#[test]
fn untyped_terms() {
    every_shape_works(shapes::UNTYPED_TERMS);
}

#[test]
fn constants() {
    every_shape_works(shapes::CONSTANTS);
}

#[test]
fn typed_terms() {
    every_shape_works(shapes::TYPED_TERMS);
}

#[test]
fn bindings() {
    every_shape_works(shapes::BINDINGS);
}

#[test]
fn types_and_kinds() {
    every_shape_works(shapes::TYPES_AND_KINDS);
}

fn behave_as_values<T: Debug + Eq + Hash + ToString>(first: T, second: T) {
    let hasher = RandomState::new();
    assert!(first == second && hasher.hash_one(&first) == hasher.hash_one(&second));
    assert!(format!("{first:?}").len() > DEPTH && first.to_string().len() > DEPTH);
}

fn constant<'a>(arena: &'a Arena, text: &str) -> &'a Constant<'a> {
    match format::parse_argument(arena, text, Language::Uplc).unwrap() {
        AnyTerm::Untyped(term) if let uplc::Node::Constant(constant) = *term.node() => constant,
        _ => panic!("it is a constant"),
    }
}

#[test]
fn constants_and_kinds_compare_hash_and_print() {
    on_stacks_of(2 << 20, || {
        let arena = Arena::new();
        let text = shapes::expand(shapes::CONSTANTS.1[1], DEPTH);
        let [first, second] = [(); 2].map(|()| constant(&arena, &text));
        behave_as_values(first, second);
        behave_as_values(first.ty(&arena), second.ty(&arena));

        let kind = (0..DEPTH).fold(Kind::Star, |kind, _| Kind::arrow(&arena, kind, Kind::Star));
        behave_as_values(kind, kind);

        let json = nest(DEPTH, r#"{"list":["#, r#"{"int":1}"#, "]}");
        let data = data::from_json(&arena, &json).unwrap();
        behave_as_values(data, data::from_cbor(&arena, &data::to_cbor(&data)).unwrap());
        assert!(data::to_json(&data) == json);
    });
}

#[test]
fn empty_lists_differ_by_their_types() {
    let arena = Arena::new();
    let lists = |item: &str| {
        let ty = format!("(pair (list (list unit)) (list (list {item})))");
        constant(&arena, &format!("(con (list {ty}) [([], []), ([], [])])"))
    };
    assert_eq!(lists("bool"), lists("bool"));
    assert_ne!(lists("bool"), lists("unit"));
}

#[test]
fn every_command_takes_a_deep_program() {
    let sandbox = Sandbox::with_memory(1024);
    let deep = |core| format!("(lam x {})", nest(DEPTH, "(constr 0 ", core, ")"));
    sandbox.write("a.uplc", deep("(force (delay x))")).write("wrong.uplc", deep("(error)"));
    sandbox.expect("assay compile a.uplc -o b.flat", 0, "");
    sandbox.expect(
        "assay certify a.uplc b.flat --samples 2 -o c.cert --html c.html",
        0,
        "certified",
    );
    sandbox.expect("assay verify c.cert --script b.flat", 0, "valid");
    sandbox.expect("assay export-coq c.cert -o coq", 0, "wrote coq");
    sandbox.expect(
        "assay diff b.flat wrong.uplc --samples 2 --junit d.xml",
        1,
        "only one side fails",
    );
    sandbox.expect("assay eval b.flat --arg 07", 0, "(con data (I 7))");
    sandbox.expect("assay convert b.flat --to envelope --plutus v3 -o b.plutus", 0, "");
    sandbox.expect("assay convert b.plutus --to readable", 0, "constr 0 [v0]");

    sandbox.write("a.pir", shapes::expand("(lam x <(fun |U| U)> x)", DEPTH));
    sandbox.expect("assay typecheck a.pir", 0, "(((unit -> unit) -> unit)");
}

#[test]
fn an_optimiser_may_answer_with_a_deep_program() {
    let sandbox = Sandbox::with_memory(1024);
    sandbox.write("deep", nest(DEPTH, "(delay ", "(error)", ")"));
    let fuzz = "assay fuzz --command 'cat deep' --programs 1 --size 1 --samples 2 --jobs 1";
    sandbox.expect(fuzz, 1, "saved in");
}

#[test]
fn an_agda_project_may_be_deep() {
    let sandbox = Sandbox::new();
    let data = nest(DEPTH, "(ListDATA (", "(iDATA (ℤ.pos 1))", " ∷ []))");
    let term = nest(DEPTH, "(UDelay ", &format!("(UCon (tagCon pdata {data}))"), ")");
    sandbox.write("src/Pass000/AST.agda", format!("\nraw = {term}\n"));
    sandbox.write("src/Pass000/Proof.agda", "");
    on_stacks_of(2 << 20, || {
        let arena = Arena::new();
        let trace = Trace::load(&arena, sandbox.path("")).unwrap();
        assert_eq!(trace.programs().next().unwrap().term.size(), DEPTH + 1);
    });
}
