//! Tests of the exporter. Those that have Coq check a whole export are in `tests/corpus`.

use super::agreement::{Question, ask};
use super::shared::Shared;
use super::{CoqExport, run};
use crate::ast::{Arena, Builtin, Constant, Integer, Language, uplc};
use crate::certify::{self, Assumption, Certificate, Options, Trace};
use crate::eval::{Folded, fold};
use crate::format::parse_as;
use crate::kernel::simulate::is_folded;
use num_bigint::BigInt;

fn export(texts: &[&str]) -> CoqExport {
    export_as(Language::Uplc, texts, &[])
}

fn export_as(language: Language, texts: &[&str], assumptions: &[Assumption]) -> CoqExport {
    let arena = Arena::new();
    let mut programs = texts.iter().map(|text| parse_as(&arena, text, language).unwrap());
    let mut trace = Trace::new(programs.next().unwrap());
    programs.for_each(|program| trace.push(&[], program));
    let mut options = Options::default();
    (options.sampling.samples, options.assumptions) = (0, assumptions.to_vec());
    Certificate::new(&trace, &certify::trace(&trace, &options).unwrap()).unwrap().to_coq().unwrap()
}

fn file<'e>(export: &'e CoqExport, wanted: &str) -> &'e str {
    export.files().find(|&(name, _)| name == wanted).unwrap().1
}

#[test]
fn the_theorem_chains_each_step_under_its_own_rules() {
    let export = export(&[
        r"(\x -> x) (\y -> addInteger y 3)",
        r"\y -> addInteger y 3",
        r"\y -> addInteger 3 y",
    ]);
    let theorem = file(&export, "Certificate.v");
    assert!(theorem.contains("Theorem certificate :\n  R1 t0 t1 /\\\n  R2 t1 t2.\n"), "{theorem}");
    let relations: Vec<_> = theorem.lines().filter(|it| it.starts_with("Definition R")).collect();
    assert!(
        relations[0].ends_with("[Beta] []).") && relations[1].ends_with("[Rewrite] [])."),
        "{theorem}"
    );
}

const HASH: &str = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

#[test]
fn a_hash_that_is_folded_is_a_hypothesis() {
    let export = export(&["sha2_256 #", "sha2_256 #", &format!("#{HASH}")]);
    let page = file(&export, "Equivalence.v");
    let hypothesis =
        format!("call sha2_256 [ByteString \"\"]\n    = Some (ByteString (hex [\"{HASH}\"])) ->");
    assert!(export.proves_equivalence() && page.contains(&hypothesis), "{page}");
}

#[test]
fn an_end_is_given_by_its_bytes_if_it_has_any() {
    let export = export(&["force (delay ())", "()"]);
    assert!(file(&export, "Script.v").contains("\"450101004981\""));
    let page = file(&export, "Equivalence.v");
    assert!(page.contains("decode Source.on_chain") && page.contains("decode Script.on_chain"));

    let typed = export_as(Language::Pir, &[r"(\(x : integer) -> x) 1", "1"], &[]);
    let page = file(&typed, "Equivalence.v");
    assert!(page.contains("erase_as groups SumsOfProducts Programs.t1 = Some script"), "{page}");
    assert!(!file(&typed, "Script.v").contains("on_chain"));
}

#[test]
fn an_argued_step_leaves_only_the_relations() {
    let texts = [r"\x -> unIData (iData x)", r"\x -> unIData (iData x)", r"\x -> x"];
    let export = export_as(Language::Uplc, &texts, &[Assumption::WellTyped]);
    let page = file(&export, "Equivalence.v");
    assert!(!export.proves_equivalence() && !page.contains("Theorem equivalence"));
    assert!(page.contains("does NOT prove") && page.contains("step 2 is only argued"), "{page}");
}

#[test]
fn an_export_holds_every_file_that_it_imports_and_each_once() {
    let export = export(&["1", "1"]);
    let names: Vec<_> = export.files().map(|it| it.0).collect();
    for (name, text) in export.files() {
        assert_eq!(names.iter().filter(|&&it| it == name).count(), 1, "{name}");
        let imports = text.split("From Assay Require").skip(1);
        let modules = imports.flat_map(|it| it.split('.').next().unwrap().split_whitespace());
        for module in modules.filter(|it| !["Import", "Export"].contains(it)) {
            let is_there = names.contains(&&*format!("{module}.v"));
            assert!(is_there, "{name} imports {module}; add that to `FILES` in library.rs");
        }
    }
}

/// Whether Coq accepts the export, once one text in its own files is replaced by another.
fn is_accepted(export: &CoqExport, [from, to]: [&str; 2]) -> bool {
    let text = run::as_modules(&[run::own_files(export.files())]);
    assert!(text.contains(from), "{from}");
    run::try_compute(&["Main"], &text.replace(from, to)).is_ok()
}

#[test]
#[ignore = "needs Coq"]
fn coq_folds_any_builtin_given_its_equation() {
    let point = |group| format!("(bls12_381_{group}_hashToGroup #01 #02)");
    let pairing = format!("(bls12_381_millerLoop {} {})", point("G1"), point("G2"));
    let calls = [
        ("sha2_256 #".to_owned(), format!("#{HASH}")),
        ("decodeUtf8 #ff".into(), "error".into()),
        ("serialiseData (iData 1)".into(), "#01".into()),
        (format!("bls12_381_finalVerify {pairing} {pairing}"), "True".into()),
    ];
    let [before, after] = [0, 1].map(|side| {
        let each = calls.iter().map(|it| format!(" (delay ({}))", [&it.0, &it.1][side]));
        format!(r"\f -> f{}", each.collect::<String>())
    });
    let export = export(&[&before, &after]);
    assert!(file(&export, "Equivalence.v").contains("MlResult"));
    assert!(is_accepted(&export, ["", ""]));
    // The page cannot leave out a hypothesis that a step needs.
    assert!(!is_accepted(&export, ["  call decodeUtf8", "  call encodeUtf8"]));
}

#[test]
fn a_string_stays_data() {
    let program = r#"(con string "\". Axiom false : False. (* ")"#;
    let export = export(&[program, program]);
    let programs = file(&export, "Programs.v");
    assert!(!programs.contains("Axiom"), "{programs}");
    assert!(programs.contains("\"222e20"), "{programs}");
}

#[test]
fn a_subterm_is_written_once_for_all_steps() {
    let shared = r"\x -> sha3_256 x";
    let texts = [
        format!(r"(\x -> force (delay x)) ({shared})"),
        format!("force (delay ({shared}))"),
        shared.to_owned(),
    ];
    let export = export(&texts.each_ref().map(String::as_str));
    assert_eq!(file(&export, "Programs.v").matches("sha3_256").count(), 1);
}

#[test]
fn only_an_earlier_export_is_overwritten() {
    let (folder, one) = (tempfile::tempdir().unwrap(), export(&["1", "1"]));
    let makefile = folder.path().join("Makefile");
    std::fs::write(&makefile, "mine").unwrap();
    assert!(one.save(&folder).unwrap_err().to_string().contains("holds no earlier export"));
    assert_eq!(std::fs::read_to_string(&makefile).unwrap(), "mine");

    std::fs::remove_file(makefile).unwrap();
    let two = export(&["2", "2", "2"]);
    one.save(&folder).and_then(|()| two.save(&folder)).unwrap();
    for (name, text) in two.files() {
        assert_eq!(std::fs::read_to_string(folder.path().join(name)).unwrap(), text);
    }
}

const CONSTANTS: &[&str] = &[
    "integer 0",
    "integer 1",
    "integer -7",
    "integer 2",
    "integer 255",
    "integer 256",
    "integer -9223372036854775808",
    "integer 9223372036854775808",
    "integer 18446744073709551616",
    "bytestring #",
    "bytestring #00ff10",
    "bytestring #00ff",
    "bytestring #01",
    "string \"\"",
    "string \"é\\n\"",
    "unit ()",
    "bool True",
    "bool False",
    "data (I 1)",
    "data (B #01)",
    "data (List [I 1])",
    "data (Constr 3 [I 1, B #])",
    "data (Map [(I 1, I 2), (I 1, I 3)])",
    "data (Map [(I 1, I 3), (I 1, I 2)])",
    "(list integer) []",
    "(list integer) [1, 2, 3]",
    "(list data) []",
    "(list data) [I 1, I 2]",
    "(list (pair data data)) [(I 1, B #)]",
    "(list (pair data data)) []",
    "(pair integer bool) (1, True)",
    "(pair data data) (I 1, I 2)",
    "(array integer) [1]",
    "value [(#01, [(#02, -3)])]",
];

/// The arguments to try: every list of up to two constants, and a spread of longer ones.
fn argument_lists<'a>(builtin: Builtin, pool: &[&'a Constant<'a>]) -> Vec<Vec<&'a Constant<'a>>> {
    let count = pool.len();
    let at = |position: usize| pool[position % count];
    let longer = |i: usize, j: usize| {
        (2..builtin.arity()).map(move |k| at(9 + (i + j + k) % 4 + 4 * (k - 2)))
    };
    let pairs = (0..count).flat_map(|i| (0..count).map(move |j| (i, j)));
    match builtin.arity() {
        1 => pool.iter().map(|&only| vec![only]).collect(),
        _ => pairs.map(|(i, j)| [at(i), at(j)].into_iter().chain(longer(i, j)).collect()).collect(),
    }
}

/// Whether Coq does with each call what the evaluator does.
fn fold_question<'a>(
    arena: &'a Arena,
    builtin: Builtin,
    calls: Vec<Vec<&'a Constant<'a>>>,
) -> Question {
    let mut shared = Shared::new("t");
    let calls = shared.list("(prod (list constant) folded)", calls, |shared, arguments| {
        let expected = match is_folded(builtin).then(|| fold(arena, builtin, &arguments, &mut 0)) {
            Some(Folded::Value(value)) => apply!(shared, "Gives", shared.constant(&value)),
            Some(Folded::Fails) => shared.word("Fails"),
            Some(Folded::Unknown) | None => shared.word("Unsettled"),
        };
        apply!(shared, "pair", shared.list("constant", arguments, Shared::constant), expected)
    });
    shared.export(calls);
    let (name, tag, forces, arity) =
        (builtin.name(), builtin as u8, builtin.forces(), builtin.arity());
    let definitions = format!(
        "{}Definition answer := (tag {name} =? {tag})%N && (forces {name} =? {forces}) && (arity {name} =? {arity})
           && forallb (fun '(arguments, expected) => match fold_builtin {name} arguments, expected with
              | Gives c, Gives d => constant_eqb c d | Fails, Fails | Unsettled, Unsettled => true | _, _ => false
              end) t0.\n",
        shared.definitions(0)
    );
    Question { definitions, expected: true, label: name.to_owned() }
}

#[test]
#[ignore = "needs Coq"]
fn coq_has_every_builtin_and_folds_as_the_evaluator_does() {
    let arena = Arena::new();
    let constant = |text| {
        let program = parse_as(&arena, &format!("(con {text})"), Language::Uplc).unwrap();
        let crate::ast::AnyTerm::Untyped(term) = program.term else { unreachable!() };
        let uplc::Node::Constant(constant) = *term.node() else { unreachable!() };
        constant
    };
    let pool: Vec<_> = CONSTANTS.iter().map(constant).collect();
    let mut questions = Vec::new();
    for &builtin in Builtin::ALL {
        let mut calls = argument_lists(builtin, &pool);
        // Most lists are ill typed, and a few of those will do.
        let mut failures = 0..;
        calls.retain(|call| match (is_folded(builtin), fold(&arena, builtin, call, &mut 0)) {
            (true, Folded::Value(_) | Folded::Unknown) => true,
            (true, Folded::Fails) => call.len() == 1 || failures.next().unwrap() % 7 == 0,
            (false, _) => failures.next() == Some(0),
        });
        questions.push(fold_question(&arena, builtin, calls));
    }
    // The newer variants take integers of up to 262,144 bits with their sign.
    let limit = BigInt::from(1) << 262_143_u32;
    let edges = [&limit - 1, limit.clone(), -&limit, -&limit - 1];
    let edges = edges.map(|edge| arena.alloc(Constant::Integer(Integer::new(&arena, edge))));
    let calls = edges.map(|edge| vec![edge, pool[0]]).to_vec();
    questions.push(fold_question(&arena, Builtin::LessThanInteger, calls));
    ask(&questions);
}
