//! Files as people save them give the same result as clean ones.

use crate::{IDENTITY, Sandbox};

const PROGRAM: &str = "(program 1.1.0
  -- a comment
  (lam x
    [(force (builtin trace)) (con string \"café\") [(builtin unIData) x]]))
";

/// The text as editors and shells save it.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    vec![
        utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        marked.into(),
        windows.into(),
        text.replace('\n', "\r").into(),
        text.replace("\n  ", "\n\t").into(),
        text.trim_end().into(),
        format!("\n{text} \n\n\t\n").into(),
    ]
}

/// However `file` is saved, `line` does what it does with the clean `text`.
#[track_caller]
fn same_result(sandbox: &Sandbox, file: &str, text: &str, others: &[String], line: &str) {
    let clean = sandbox.write(file, text).expect(line, 0, "\n");
    for saved in savings(text).into_iter().chain(others.iter().map(|other| other.clone().into())) {
        assert_eq!(sandbox.write(file, &saved).run(line), clean, "{}", saved.escape_ascii());
    }
}

fn with_program() -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    let hex = sandbox.write("a.uplc", PROGRAM).run("assay convert a.uplc --to hex").stdout;
    (sandbox, hex.trim().to_owned())
}

#[test]
fn programs_and_scripts() {
    let (sandbox, hex) = with_program();
    let envelope = sandbox.run("assay convert a.uplc --to envelope --plutus v3").stdout;
    let blueprint =
        |code: &str| format!("{{\"validators\": [\n  {{\"compiledCode\": \"{code}\"}}]}}\n");
    let prefixed = format!("0x{}", hex.to_uppercase());
    let spellings =
        [prefixed.clone(), format!("\"{hex}\"\n"), format!("{}\n{}", &hex[..9], &hex[9..])];
    for (file, text, others) in [
        ("my café.UPLC", PROGRAM, &[][..]),
        ("a#1.hex", &format!("{hex}\n"), &spellings),
        ("a.plutus", &envelope, &[envelope.replace(&hex, &hex.to_uppercase())]),
        ("plutus.json", &blueprint(&hex), &[blueprint(&prefixed)]),
    ] {
        let line = format!("assay convert \"$HERE/{file}\" --to hex");
        same_result(&sandbox, file, text, others, &line);
        assert_eq!(sandbox.run(&line).stdout.trim(), hex);
    }
}

#[test]
fn inputs_arguments_and_cost_parameters() {
    let (sandbox, _) = with_program();
    let others =
        ["0x182A\n0XD8799F01FF\t00\n".into(), "\u{feff}182a\n\u{feff}d8799f01ff 00".into()];
    let diff = "assay diff a.uplc a.uplc --samples 1 --inputs file";
    same_result(&sandbox, "file", "# real\n182a\nd8799f01ff 00\n", &others, diff);
    same_result(
        &sandbox,
        "file",
        "{\n  \"int\": 42}\n",
        &["0x182A".into()],
        "assay eval a.uplc --arg @file",
    );
    let eval = "assay eval a.uplc --arg 01 --cost-model file";
    same_result(&sandbox, "file", "{\n  \"unIData-cpu-arguments\": 7000000000}\n", &[], eval);
    sandbox.expect(eval, 0, "cpu:   7000");
}

#[test]
fn a_certificate_as_bare_json() {
    let (sandbox, _) = with_program();
    sandbox.expect("assay certify a.uplc a.uplc --samples 0 -o a.cert", 0, "certified");
    let json = zstd::decode_all(std::fs::File::open(sandbox.path("a.cert")).unwrap()).unwrap();
    let json: serde_json::Value = serde_json::from_slice(&json).unwrap();
    same_result(
        &sandbox,
        "a.json",
        &format!("{json:#}\n"),
        &[],
        "assay verify a.json --source a.uplc",
    );
}

#[test]
fn traces_and_agda_projects() {
    let sandbox = Sandbox::new();
    sandbox.write("my trace/00-source.uplc", PROGRAM);
    same_result(
        &sandbox,
        "my trace/1-Inline.UPLC",
        PROGRAM,
        &[],
        "assay certify 'my trace/' --samples 0",
    );

    sandbox.write("src/Pass000/Proof.agda", "\nrelated : RelationOf (inj₂ cseT)\n");
    sandbox
        .write("src/Pass001/AST.agda", "\nraw = UError")
        .write("src/Pass001/Proof.agda", "\u{feff}");
    let module = "module AST where\n\nraw = UError\n\nast : 0 ⊢\n";
    same_result(&sandbox, "src/Pass000/AST.agda", module, &[], "assay certify . --samples 0");
}

#[test]
fn stray_files_do_not_change_a_trace() {
    let (sandbox, line) = (Sandbox::new(), "assay certify . --samples 0");
    sandbox.write("00-source.uplc", IDENTITY).write("01-inline.uplc", IDENTITY);
    let clean = sandbox.run(line);
    let silent =
        [".DS_Store", "._01-inline.uplc", "Thumbs.db", "#01-inline.uplc#", "02-old/a.uplc"];
    for name in silent {
        sandbox.write(name, "\0");
    }
    assert_eq!(sandbox.run(line), clean);
    // A step that is left out by mistake must not go unnoticed.
    for name in ["01-inline.uplc~", "01-inline.uplc.bak", "01-timings.json", "02_cse.uplc"] {
        let output = sandbox.write(name, "{}").expect(line, 0, &format!("skipped ./{name}"));
        assert_eq!(output.stdout, clean.stdout);
    }
    sandbox.write("02-cse.json", r#"{"cborHex": "#).expect(line, 2, "not valid JSON");
}

#[test]
fn an_ambiguous_trace_names_the_cause() {
    for (name, cause) in [
        ("00-source (copy).uplc", "have the same place in the trace"),
        ("01_inline.uplc", "01_inline.uplc is not named `NN-PASS.EXT`"),
        ("01-inline.uplc.txt", "01-inline.uplc.txt is not named `NN-PASS.EXT`"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("00-source.uplc", IDENTITY).write(name, IDENTITY);
        sandbox.expect("assay certify .", 2, cause);
    }
}

#[test]
fn a_damaged_file_names_the_cause() {
    let (sandbox, hex) = with_program();
    let latin: Vec<u8> = PROGRAM.chars().map(|c| c as u8).collect();
    let fenced = format!("```json\n{{\"type\": \"PlutusScriptV3\", \"cborHex\": \"{hex}\"}}\n```");
    for (file, content, cause) in [
        ("a.uplc", latin, "line 4 has the byte 0xe9, which is not UTF-8"),
        (
            "a.uplc",
            b"\x1b[1m(error)\x1b[0m".into(),
            "1:1: expected a term, found the character U+001B",
        ),
        ("a.hex", format!("{}O{}", &hex[..20], &hex[21..]).into(), "hex digit 21 is 'O'"),
        ("a.hex", hex[..hex.len() - 1].into(), "an odd number of digits"),
        ("a.plutus", fenced.into(), "not valid JSON"),
    ] {
        sandbox.write(file, content).expect(&format!("assay convert {file} --to hex"), 2, cause);
    }
}

#[test]
fn quoted_hex_in_a_program_is_a_string() {
    let (sandbox, hex) = with_program();
    sandbox.write("b.uplc", format!("\"{hex}\"")).expect("assay eval b.uplc", 0, "(con string");
}
