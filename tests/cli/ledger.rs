//! Ledger languages, admission, script parameters and cost files, in every command.

use crate::{Output, Sandbox};
use serde_json::json;

const UNIT: &str = "(program 1.1.0 (lam d (con unit ())))";
const CONS: &str =
    "(program 1.0.0 (lam d [(builtin consByteString) [(builtin unIData) d] (con bytestring #)]))";
const IF: &str = r"\(d : data) -> ifThenElse {integer} (equalsData d d) 1 0";
const CASE: &str = "(lam d (case [(builtin equalsData) d d] (con integer 0) (con integer 1)))";

impl Sandbox {
    /// Runs a command that must exit with `code` and say `phrase`.
    #[track_caller]
    fn says(&self, line: &str, code: i32, phrase: &str) -> Output {
        let output = self.assay(&line.split(' ').collect::<Vec<_>>());
        let text = format!("{}{}", output.stdout, output.stderr);
        assert!(output.code == code && text.contains(phrase), "exit {}: {text}", output.code);
        output
    }

    #[track_caller]
    fn hash_of(&self, options: &str) -> String {
        self.says(&format!("convert {options} --to hash"), 0, "").stdout.trim().to_owned()
    }

    fn put(&self, name: &str, content: impl ToString) {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content.to_string()).unwrap();
    }

    /// `v2.plutus` and `v3.plutus`, and blueprints of the same names, which all hold one program.
    fn in_both_languages(program: &str) -> Self {
        let sandbox = Sandbox::with(&[("s.uplc", program)]);
        let code = sandbox.says("convert s.uplc --to hex", 0, "").stdout;
        for version in ["v2", "v3"] {
            let line =
                format!("convert s.uplc --to envelope --plutus {version} -o {version}.plutus");
            sandbox.says(&line, 0, "");
            sandbox.put(&format!("{version}/s.plutus"), sandbox.read(&format!("{version}.plutus")));
            let owner = json!({"title": "owner", "schema": {"dataType": "bytes"}});
            let validator =
                json!({"title": "s", "compiledCode": code.trim(), "parameters": [owner]});
            let blueprint =
                json!({"preamble": {"plutusVersion": version}, "validators": [validator]});
            sandbox.put(&format!("{version}.json"), blueprint);
        }
        sandbox
    }
}

#[test]
fn the_same_bytes_in_two_languages_are_never_the_same_script() {
    let sandbox = Sandbox::in_both_languages(UNIT);
    let why = "a Plutus v2 script and the second a Plutus v3 one";
    for pair in ["v2.plutus v3.plutus", "v2.json v3.json", "v2.json#s v3.plutus", "v2 v3"] {
        sandbox.says(&format!("diff {pair} --samples 20"), 3, why);
    }
    sandbox.says("certify v2.plutus v3.plutus --samples 0", 3, why);
    sandbox.says("certify v2.plutus s.uplc --plutus v3", 3, why);
    sandbox.says("diff v2.plutus s.uplc --samples 20", 0, "agree");
    // The two languages are not in one step.
    for (name, from) in [
        ("00-source.plutus", "v2.plutus"),
        ("01-auto.uplc", "s.uplc"),
        ("02-auto.plutus", "v3.plutus"),
    ] {
        sandbox.put(&format!("trace/{name}"), sandbox.read(from));
    }
    sandbox.says("certify trace", 3, why);
    sandbox.says("diff v3.plutus v3.plutus --protocol-version 8", 3, "needs protocol version 9");
}

#[test]
fn each_side_runs_under_its_own_language_and_replays_so() {
    let sandbox = Sandbox::in_both_languages(CONS);
    sandbox.says("certify v3.plutus v2.plutus", 1, "refuted");
    for protocol in [10, 12] {
        let line = format!("diff v3.plutus v2.plutus --json --protocol-version {protocol}");
        let report = sandbox.says(&line, 1, "").json();
        let codes = report["counterexample"]["runs"].as_array().unwrap().iter().map(|run| {
            let words = run["replay"].as_array().unwrap().iter().map(|word| word.as_str().unwrap());
            sandbox.assay(&words.skip(1).collect::<Vec<_>>()).code
        });
        assert_eq!(codes.collect::<Vec<_>>(), [1, 0]);
    }
}

#[test]
fn a_hash_verifies_only_a_script_of_its_language() {
    let sandbox = Sandbox::in_both_languages(UNIT);
    let (v2, v3) = (sandbox.hash_of("v2.plutus"), sandbox.hash_of("v3.plutus"));
    sandbox.says(
        "certify s.uplc s.uplc -o any.cert",
        0,
        "needs protocol version 9 as v3, 11 as v1 or v2",
    );
    sandbox.says("certify s.uplc v3.plutus -o v3.cert", 0, "needs protocol version 9 as v3\n");
    sandbox.says("certify s.uplc s.uplc --plutus v3 -o told.cert", 0, "");
    sandbox.says(&format!("verify any.cert --hash {v2}"), 0, "needs protocol version 11 as v2");
    for told in [
        "any.cert --script v3.plutus",
        "any.cert --source v3.plutus",
        "any.cert --plutus v3",
        "any.cert --blueprint v3.json",
        "v3.cert",
        "told.cert",
    ] {
        sandbox.says(&format!("verify {told} --hash {v2}"), 1, "same bytes as Plutus v2");
        sandbox.says(&format!("verify {told} --hash {v3}"), 0, "valid");
    }
    sandbox.says("verify any.cert --source v2.plutus --script v3.plutus", 1, "would equate");
    sandbox.says("verify v3.cert --script v2.plutus", 1, "would equate");
    assert_eq!(
        sandbox.says("verify v3.cert --json", 0, "").json()["script_hashes"],
        json!({"v3": v3})
    );
}

#[test]
fn a_script_that_is_not_admitted_gets_no_hash() {
    let wide = format!(
        "(program 1.1.0 [(lam x (lam d (con unit ()))) (constr 0 {})])",
        "(constr 0)".repeat(1025)
    );
    let sandbox = Sandbox::with(&[("unit.uplc", UNIT), ("wide.uplc", &wide)]);
    for target in ["hash", "envelope"] {
        sandbox.says(&format!("convert wide.uplc --to {target} --plutus v3"), 2, "1025 fields");
    }
    sandbox.says("convert unit.uplc --to hash --plutus v2 --protocol-version 10", 2, "1.1.0");
    let hash = sandbox.hash_of("wide.uplc --plutus v3 --protocol-version 10");
    sandbox.says("certify unit.uplc wide.uplc -o c.cert --samples 5", 0, "cannot go on chain");
    sandbox.says("certify unit.uplc wide.uplc --protocol-version 11 --samples 5", 3, "1025 fields");
    sandbox.says("diff unit.uplc wide.uplc --plutus v3 --samples 5", 3, "1025 fields");
    assert_eq!(sandbox.says("verify c.cert --json", 0, "").json()["script_hashes"], json!({}));
    sandbox.says(&format!("verify c.cert --hash {hash}"), 1, "does not admit");
    sandbox.says("verify c.cert --protocol-version 11", 1, "does not admit");
    sandbox.says(&format!("verify c.cert --hash {hash} --protocol-version 10"), 0, "valid");
}

#[test]
fn case_on_a_constant_is_certified_only_from_protocol_11() {
    let sandbox = Sandbox::with(&[
        ("if.pir", IF),
        ("case.uplc", CASE),
        ("unit.uplc", UNIT),
        ("known.uplc", "(lam d (case (con unit ()) (con unit ())))"),
        ("known.pir", r"\(d : data) -> case unit () [()]"),
    ]);
    let needs = &sandbox.says("certify if.pir case.uplc -o c.cert --json", 0, "").json()["needs"];
    assert_eq!(
        (&needs["protocol_version"], &needs["case_on_constant"]),
        (&json!(11), &json!("yes"))
    );
    sandbox.says("verify c.cert", 0, "needs protocol version 11");
    sandbox.says("verify c.cert --protocol-version 11", 0, "valid");
    sandbox.says("verify c.cert --protocol-version 10", 1, "fails at protocol version 10");
    for pair in ["if.pir case.uplc", "known.uplc unit.uplc"] {
        sandbox.says(&format!("certify {pair} --samples 0"), 0, "certified");
        sandbox.says(&format!("certify {pair} --protocol-version 10 --samples 0"), 3, ".uplc:1:8");
        let refuted = sandbox.says(
            &format!("certify {pair} --protocol-version 10"),
            1,
            "--protocol-version 10",
        );
        assert!(!refuted.stdout.contains("bug in Assay"));
    }
    // A typed `case` on a constant means the same whatever it is compiled for.
    sandbox.says("certify known.pir unit.uplc --protocol-version 10", 0, "certified");
}

#[test]
fn a_call_is_judged_as_the_ledger_judges_it() {
    let sandbox = Sandbox::in_both_languages("(lam d d)");
    sandbox.says("eval v3.plutus --arg 00", 0, "warning: a Plutus v3 script must return unit");
    sandbox.says("eval v3.plutus --arg 00 --observe chain", 1, "rejected: a Plutus v3 script must");
    sandbox.says("eval v2.plutus --arg 00 --observe chain --json", 0, r#""accepted":true"#);
    sandbox.says("eval v2.plutus --observe chain", 0, "is an argument missing?");
    sandbox.says("eval v2.plutus --arg 00 --observe chain --protocol-version 10", 1, "not admit");
    sandbox.says("eval v2.plutus --arg (1) --observe chain", 2, "not data");
    sandbox.put("costly.uplc", "[(lam f [f f]) (lam f [f f])]");
    sandbox.says("eval costly.uplc --observe chain", 1, "16500000 memory");
}

#[test]
fn wrappers_are_read_as_the_ledger_reads_them() {
    let envelope = |kind: &str| json!({"type": kind, "cborHex": "47450100004981ff"}).to_string();
    let sandbox = Sandbox::with(&[
        ("v2.plutus", &envelope("PlutusScriptV2")),
        ("v3.plutus", &envelope("PlutusScriptV3")),
        ("trailing.hex", "450100004981ff"),
        ("plain.hex", "450100004981"),
        ("chunked.hex", "5f450100004981ff"),
        ("digits.hex", "4502000049 81"),
        ("short.hex", "12"),
    ]);
    assert_eq!(sandbox.hash_of("v2.plutus"), sandbox.hash_of("trailing.hex --plutus v2"));
    assert_ne!(sandbox.hash_of("v2.plutus"), sandbox.hash_of("plain.hex --plutus v2"));
    sandbox.says("convert v2.plutus --to envelope", 0, "47450100004981ff");
    for script in ["v3.plutus", "v2.plutus --plutus v3", "trailing.hex --plutus v3"] {
        sandbox.says(&format!("convert {script} --to hash"), 2, "more bytes follow");
    }
    sandbox.says("convert chunked.hex --to hash --plutus v2", 2, "indefinite");
    sandbox.says("convert digits.hex --to classic", 0, "(program 2.0.0");
    sandbox.says("convert short.hex --to classic", 2, "");
}

#[test]
fn parameters_give_the_script_that_is_on_chain() {
    let body = "(lam owner (lam d [(builtin unBData) owner]))";
    let sandbox = Sandbox::in_both_languages(body);
    sandbox.put("applied.uplc", format!("[{body} (con data (B #cafe))]"));
    let hash = sandbox.hash_of("applied.uplc --plutus v3");
    assert_eq!(sandbox.hash_of("v3.json --param 42cafe"), hash);
    assert_eq!(sandbox.hash_of(r#"s.uplc --blueprint v3.json#s --param {"bytes":"cafe"}"#), hash);
    sandbox.says("convert v3.json --to hash", 0, "has 0 of its 1 parameters");
    sandbox.says("convert v3.json --to hash --param 40 --param 40", 2, "takes 1, not 2");
    sandbox.says("convert v2.plutus --to hash --blueprint v3.json", 2, "the blueprint is for v3");
    sandbox.says("eval s.uplc --blueprint v3.json --param 01", 2, "at `owner`, expected a byte");
    let cost = |line| sandbox.says(line, 0, "#cafe").stdout;
    assert_eq!(
        cost("eval v2.json --param 42cafe --arg 00"),
        cost("eval applied.uplc --plutus v2 --arg 00")
    );

    sandbox.says("certify s.uplc s.uplc -o c.cert", 0, "");
    for script in ["", " --script v3.json", " --script applied.uplc", " --blueprint v3.json"] {
        sandbox.says(&format!("verify c.cert --hash {hash} --param 42cafe{script}"), 0, &hash);
        sandbox.says(&format!("verify c.cert --hash {hash} --param 42caff{script}"), 1, "another");
        sandbox.says(&format!("verify c.cert --hash {hash}{script}"), 1, "another");
    }
    // Either encoding of a list is found from the definite one.
    for list in ["8101", "9f01ff"] {
        let hash = sandbox.hash_of(&format!("v3.plutus --param {list}"));
        sandbox.says(&format!("verify c.cert --hash {hash} --param 8101"), 0, "valid");
    }
}

#[test]
fn a_typed_source_must_take_its_parameters_as_data() {
    let sandbox =
        Sandbox::with(&[("s.pir", r"\(d : data) (n : integer) -> n"), ("s.uplc", r"\d n -> n")]);
    sandbox.says("certify s.pir s.uplc -o c.cert", 0, "");
    sandbox.says("verify c.cert --param 00", 0, "valid");
    sandbox.says("verify c.cert --param 00 --param 00", 1, "takes no data as argument 2");
}

#[test]
fn a_cost_file_gives_the_protocol_version_and_the_limit() {
    let sandbox = Sandbox::with(&[
        ("unit.uplc", UNIT),
        ("sum.uplc", "(constr 0)"),
        ("hash.uplc", "[(builtin ripemd_160) (con bytestring #)]"),
    ]);
    sandbox.put(
        "p.json",
        json!({"costModels": {"PlutusV3": vec![1; 251], "PlutusV2": vec![1; 175]},
        "protocolVersion": {"major": 10}, "maxTxExecutionUnits": {"steps": 4, "memory": 100}}),
    );
    let eval = |options: &str, code, phrase| {
        sandbox.says(&format!("eval {options} --cost-model p.json"), code, phrase)
    };
    eval("unit.uplc --json", 0, r#""variant":"C""#);
    eval("unit.uplc --json --protocol-version 11", 0, r#""variant":"E""#);
    eval("unit.uplc --arg 00 --observe chain", 1, "the limit is 4 CPU");
    eval("unit.uplc --arg 00 --observe chain --budget 5,5", 0, "cpu:   5");
    eval("hash.uplc", 1, "do not price `ripemd_160`");
    eval("sum.uplc --plutus v2 --protocol-version 11", 1, "do not price `constr`");
    eval("unit.uplc --plutus v1", 2, "p.json: the protocol parameters have no cost model for v1");
}
