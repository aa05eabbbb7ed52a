//! Hundreds of small programs, in one run of Coq.

use super::run::{as_modules, compute, own_files};
use crate::{cases, corpus, files};
use plutus_assay::ast::{Arena, Language, Pass, Program};
use plutus_assay::certify::{self, Assumption, Certificate, CoqExport, Options, Trace};
use plutus_assay::eval::Observe;
use plutus_assay::format::{self, Script};
use plutus_assay::types;
use std::fs;

/// The export of one step, under the first of these options that certifies it.
fn export<'a>(before: Program<'a>, after: Program<'a>, passes: &[Pass]) -> Option<CoqExport> {
    let mut trace = Trace::new(before);
    trace.push(passes, after);
    let certificate = [Observe::Exact, Observe::Outcome].into_iter().find_map(|observe| {
        let mut options = Options::default();
        (options.observe, options.sampling.samples) = (observe, 0);
        [vec![], vec![Assumption::WellTyped]].into_iter().find_map(|assumptions| {
            options.assumptions = assumptions;
            Certificate::new(&trace, &certify::trace(&trace, &options).ok()?).ok()
        })
    })?;
    Some(certificate.to_coq().unwrap())
}

#[test]
#[ignore = "needs the corpus and Coq"]
fn coq_accepts_every_real_step_that_the_kernel_does() {
    let mut steps = Vec::new();
    for folder in ["pir-passes", "pir-passes-2024", "uplc-passes"] {
        let rows = cases(folder).into_iter();
        steps.extend(rows.map(|row| (corpus(folder).join(&row["name"]), row["pass"].clone())));
    }
    let whole = files("whole-compiler", "before.pir");
    steps.extend(whole.iter().map(|it| (it.parent().unwrap().to_owned(), "auto".to_owned())));
    let exports: Vec<_> = (steps.iter())
        .filter_map(|(case, label)| {
            let arena = Arena::new();
            let [before, after] = ["before", "after"].map(|stem| {
                let paths = ["pir", "plc", "uplc"].map(|it| case.join(stem).with_extension(it));
                format::load(&arena, paths.iter().find(|path| path.exists()).unwrap()).unwrap()
            });
            let passes: Vec<_> = label.split(',').map(|name| name.parse().unwrap()).collect();
            export(before, after, &passes)
        })
        .collect();
    let files: Vec<_> = exports.iter().map(|it| own_files(it.files())).collect();
    compute(&["Main"], &as_modules(&files));
    let counts = (exports.len(), exports.iter().filter(|it| it.proves_equivalence()).count());
    println!("{counts:?} exports, and those with the main theorem");
    assert!(counts.0 >= 354 && counts.1 >= 348, "{counts:?}");
}

#[test]
#[ignore = "needs the corpus and Coq"]
fn the_semantics_in_coq_passes_the_conformance_suite() {
    let (mut names, mut programs, mut encoded) = (Vec::new(), Vec::new(), 0);
    let mut questions = "Import Interpreter Flat.\n".to_owned();
    for path in files("conformance", ".uplc") {
        let arena = Arena::new();
        let program = format::load(&arena, &path).ok().filter(|it| types::check_scope(it).is_ok());
        let Some(program) = program else { continue };
        let expected = fs::read_to_string(path.with_extension("uplc.expected")).unwrap();
        let expected =
            if expected.starts_with("evaluation failure") { "(error)" } else { &expected };
        let expected = format::parse_as(&arena, expected, Language::Uplc).unwrap();
        let [t, expected] = [program, expected].map(|it| {
            let mut files = own_files(export(it, it, &[]).unwrap().files());
            files.retain(|[name, _]| name == "Programs");
            programs.push(files);
            format!("erase Scott AllPrograms.M{}.t0", programs.len() - 1)
        });
        questions +=
            &format!("Compute do t <- {t}; do expected <- {expected}; conforms t expected.\n");
        // The suite's own bytes, which Assay did not encode.
        let flat = path.with_extension("flat");
        if format::load(&arena, &flat).is_ok() {
            let script = Script::from_bytes(&fs::read(flat).unwrap()).unwrap();
            let lines = script.cbor().chunks(48).map(|it| format!("\"{}\"%bytes", hex::encode(it)));
            questions += &format!(
                "Compute do t <- {t}; do (_, u) <- decode (hex [{}]);\n\
                 Some (tt, term_eqb t u).\n",
                lines.collect::<Vec<_>>().join("; ")
            );
            encoded += 1;
        }
        names.push(path);
    }
    let mut answers = compute(&["Interpreter", "Flat"], &(as_modules(&programs) + &questions));
    let decoded = answers.extract_if(.., |it| it == "Some (tt, true)").count();
    println!("{decoded} flat files are decoded");
    assert!(decoded == encoded && decoded > 800, "{decoded} of {encoded}");
    assert_eq!(answers.len(), names.len());
    let given = |wanted| {
        names.iter().zip(&answers).filter(move |&(_, it)| it == wanted).collect::<Vec<_>>()
    };
    assert_eq!(given("Some false"), []);
    assert_eq!(given("Some true").len(), 299);
}
