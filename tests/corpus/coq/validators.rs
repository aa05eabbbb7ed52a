//! Real scripts and real calls, given to Coq as bytes.

use super::run::compute;
use super::{is_whole, slice};
use crate::{cases, corpus, files};
use plutus_assay::ast::{Arena, Language, Program};
use plutus_assay::eval::{self, Options, Outcome};
use plutus_assay::format::{self, LoadOptions, PlutusVersion};
use std::fs;
use std::path::{Path, PathBuf};

fn ask(questions: impl Iterator<Item = String>) -> Vec<String> {
    let mut text = "Import Deciding Consistency.\nOpen Scope bytes_scope.\n".to_owned();
    text.extend(questions);
    compute(&["Deciding", "Consistency"], &text)
}

/// Bytes in hexadecimal, as a term of Coq.
fn bytes(hex: &str) -> String {
    let lines = hex.as_bytes().chunks(96).map(|it| format!("\"{}\"", it.escape_ascii()));
    format!("(hex [{}])", lines.collect::<Vec<_>>().join("; "))
}

/// A line of a `.args` file.
fn arguments(line: &str) -> String {
    let each: Vec<_> = line.split(' ').map(bytes).collect();
    format!("map_option Cbor.decode_data [{}]", each.join("; "))
}

#[derive(Clone, Copy)]
enum Type {
    Bytes,
    Data,
    Text,
    Truth,
}

/// The arguments and the result of the builtins that real validators use and Coq does not compute.
fn signature(builtin: &str) -> Option<&'static [Type]> {
    use Type::*;
    match builtin {
        "sha2_256" | "sha3_256" | "blake2b_224" | "blake2b_256" => Some(&[Bytes, Bytes]),
        "verifyEd25519Signature" => Some(&[Bytes, Bytes, Bytes, Truth]),
        "serialiseData" => Some(&[Data, Bytes]),
        "decodeUtf8" => Some(&[Bytes, Text]),
        _ => None,
    }
}

const TO_HEX: &str = r#"((\digit -> (\go -> go go) (\go rest -> force (force ifThenElse
    (equalsInteger (lengthOfByteString rest) 0) (delay "")
    (delay (appendString
      (appendString (digit (divideInteger (indexByteString rest 0) 16))
        (digit (modInteger (indexByteString rest 0) 16)))
      (go go (sliceByteString 1 (lengthOfByteString rest) rest)))))))
  (\n -> decodeUtf8 (sliceByteString n 1 (encodeUtf8 "0123456789abcdef"))))"#;

/// The builtin, as a function that also logs `@name`, its arguments and its result.
fn logging(builtin: &str, types: &[Type]) -> String {
    let message = types.iter().enumerate().fold(format!("\"@{builtin}\""), |text, (at, ty)| {
        let word = match ty {
            Type::Bytes => format!("{TO_HEX} x{at}"),
            Type::Data => format!("{TO_HEX} (serialiseData x{at})"),
            Type::Text => format!("{TO_HEX} (encodeUtf8 x{at})"),
            Type::Truth => format!("force ifThenElse x{at} \"true\" \"false\""),
        };
        format!("appendString ({text}) (appendString \" \" ({word}))")
    });
    let result = types.len() - 1;
    let given: String = (0..result).map(|at| format!("x{at} ")).collect();
    let text = format!(
        "\\{given}-> (\\x{result} -> force trace ({message}) x{result}) ({builtin} {given})"
    );
    format::classic(format::parse_as(&Arena::new(), &text, Language::Uplc).unwrap().term)
}

fn evaluate<'a>(arena: &'a Arena, program: &Program<'a>, line: &str) -> eval::Evaluation<'a> {
    let argument = |cbor| format::parse_argument(arena, cbor, Language::Uplc).unwrap();
    let arguments: Vec<_> = line.split(' ').map(argument).collect();
    eval::evaluate(arena, program, &arguments, &Options::default())
}

/// The calls of those builtins that the evaluator makes, as equations.
fn hashes(program: &Program<'_>, line: &str) -> Vec<String> {
    let text = format::classic(program.term);
    let mut parts = text.split("(builtin ");
    let mut logged = parts.next().unwrap().to_owned();
    for (name, rest) in parts.map(|it| it.split_once(')').unwrap()) {
        logged += &signature(name).map_or(format!("(builtin {name})"), |it| logging(name, it));
        logged += rest;
    }
    let arena = Arena::new();
    let logged = format::parse_as(&arena, &logged, Language::Uplc).unwrap();
    let equation = |call: &str| {
        let mut words = call.split(' ');
        let name = words.next().unwrap();
        let constant = |(word, ty)| match ty {
            Type::Bytes => format!("ByteString {}", bytes(word)),
            Type::Text => format!("Text {}", bytes(word)),
            Type::Truth => format!("Truth {word}"),
            Type::Data => {
                format!("Data (hd (DList []) (listed (Cbor.decode_data {})))", bytes(word))
            }
        };
        let mut all: Vec<_> =
            words.zip(signature(name).unwrap().iter().copied()).map(constant).collect();
        let result = all.pop().unwrap();
        format!("Equation {name} [{}] (Some ({result}))", all.join("; "))
    };
    let logs = evaluate(&arena, &logged, line).logs;
    logs.iter().filter_map(|it| it.strip_prefix('@')).map(equation).collect()
}

/// A question for Coq, the evaluator's verdict, and how many equations it needs.
fn run(path: &Path, line: &str) -> Option<(String, bool, usize)> {
    let arena = Arena::new();
    let loaded = format::load_with(&arena, path, &LoadOptions::default()).unwrap();
    let (program, script) = (loaded.program, loaded.script.unwrap());
    // The result of a Miller loop cannot be logged.
    if format::classic(program.term).contains("bls12_381_millerLoop") {
        return None;
    }
    let language = script.version.unwrap();
    let accepts = match evaluate(&arena, &program, line).outcome {
        Outcome::Value(it) => {
            language < PlutusVersion::V3 || format::classic(it) == "(con unit ())"
        }
        Outcome::Failed(_) => false,
        other => panic!("{}: {other:?}", path.display()),
    };
    let table = hashes(&program, line);
    let question = format!(
        "Compute do (_, script) <- decode {}; do given <- {};\n\
         verdict (from_table [{}]) Plutus{language:?} script given.\n",
        bytes(&hex::encode(script.cbor())),
        arguments(line),
        table.join("; ")
    );
    Some((question, accepts, table.len()))
}

/// Each script of the transactions, with each of its calls.
fn real_calls() -> Vec<(PathBuf, String)> {
    let with_script = |path: PathBuf| {
        let text = fs::read_to_string(&path).unwrap();
        Vec::from_iter(text.lines().map(|it| (path.with_extension("plutus"), it.to_owned())))
    };
    files("transactions/scripts", ".args").into_iter().flat_map(with_script).collect()
}

#[test]
#[ignore = "needs the corpus and Coq"]
fn real_contexts_are_in_the_domain() {
    let language =
        |path: &Path| format::load(&Arena::new(), path).unwrap().plutus_version().unwrap();
    let mut calls: Vec<_> =
        real_calls().into_iter().map(|(path, line)| (language(&path), line)).collect();
    calls.sort();
    let by_language = calls.chunk_by(|a, b| a.0 == b.0);
    let calls: Vec<_> = by_language.flat_map(|it| slice(it.to_vec(), 8)).collect();
    // Each is a call in its own language, and in no other.
    let question = |(_, line): &(_, String)| {
        format!(
            "Compute do given <- {};\nSome (filter (fun l => is_in_domain (every_call l) given)\n\
             [PlutusV1; PlutusV2; PlutusV3]).\n",
            arguments(line)
        )
    };
    let answers = ask(calls.iter().map(question));
    let expected: Vec<_> = calls.iter().map(|it| format!("Some [Plutus{:?}]", it.0)).collect();
    assert_eq!(answers, expected);
    assert!(calls.iter().any(|it| it.0 == PlutusVersion::V3));
}

#[test]
#[ignore = "needs the corpus and Coq"]
fn the_semantics_in_coq_runs_real_validators_as_the_evaluator_does() {
    let mut calls = real_calls();
    calls.dedup_by(|a, b| a.0 == b.0);
    let mut calls = slice(calls, 2);
    // Exactly one of two builds accepts each witness. The password is hashed.
    for case in cases("aiken-builds").iter().filter(|it| it["name"] == "password" || is_whole()) {
        let folder = corpus("aiken-builds").join(&case["name"]);
        let line = fs::read_to_string(folder.join("faulty-1/witness.args")).unwrap();
        let builds = ["plutus.json", "faulty-1/plutus.json"];
        let script = |it| folder.join(format!("{it}#{}", case["title"]));
        calls.extend(builds.map(|it| (script(it), line.trim().to_owned())));
    }
    let runs: Vec<_> = calls.iter().filter_map(|(path, line)| run(path, line)).collect();
    let answers = ask(runs.iter().map(|it| it.0.clone()));
    assert_eq!(answers, Vec::from_iter(runs.iter().map(|it| format!("Some {}", it.1))));
    let (accepted, hashing) =
        (runs.iter().filter(|it| it.1).count(), runs.iter().filter(|it| it.2 > 0).count());
    println!("{} runs, of which {accepted} accept and {hashing} need equations", runs.len());
    assert!(0 < accepted && accepted < runs.len() && hashing > 0);
}
