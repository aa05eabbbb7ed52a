//! `assay certify --observe chain`, its certificates, and whole builds.

use crate::Sandbox;
use serde_json::{Value, json};

const ACCEPTS: &str = r"\key context -> ()";
const READS_KEY: &str = r"\key context -> (\unused -> ()) (unBData key)";
const READS_REDEEMER: &str = r"\key context -> (\unused -> ())
  (unIData (force headList (force tailList (force (force sndPair) (unConstrData context)))))";

/// A blueprint of minting policies, each with a byte string for its parameter and an integer for
/// its redeemer.
fn blueprint(validators: &[(&str, &str)]) -> String {
    let validator = |&(title, source): &(&str, &str)| {
        let hex = Sandbox::with(&[("a.uplc", source)]).assay(&["convert", "a.uplc", "--to", "hex"]);
        json!({
            "title": format!("{title}.mint"),
            "parameters": [{"schema": {"dataType": "bytes"}}],
            "redeemer": {"schema": {"dataType": "integer"}},
            "compiledCode": hex.stdout.trim(),
        })
    };
    let validators: Vec<_> = validators.iter().map(validator).collect();
    json!({"preamble": {"title": "t", "plutusVersion": "v3"}, "validators": validators}).to_string()
}

fn builds(old: &[(&str, &str)], new: &[(&str, &str)]) -> Sandbox {
    Sandbox::with(&[("old.json", &blueprint(old)), ("new.json", &blueprint(new))])
}

fn run(sandbox: &Sandbox, line: &str) -> crate::Output {
    sandbox.assay(&line.split(' ').collect::<Vec<_>>())
}

/// The JSON inside a certificate.
fn unpacked(sandbox: &Sandbox, name: &str) -> Value {
    let packed = std::fs::read(sandbox.path().join(name)).unwrap();
    serde_json::from_slice(&zstd::decode_all(&packed[..]).unwrap()).unwrap()
}

const CERTIFY: &str = "certify old.json new.json --observe chain --purpose mint --samples 0";

#[test]
fn a_certificate_carries_the_calls_and_holds_a_parameter_to_its_schema() {
    let sandbox = builds(&[("a", READS_KEY)], &[("a", ACCEPTS)]);
    let certified = run(&sandbox, &format!("{CERTIFY} --assume schemas -o a.cert --json")).json();
    assert_eq!(
        (&certified["verdict"], &certified["assumptions"]),
        (&json!("certified"), &json!([]))
    );
    let verified = run(&sandbox, "verify a.cert --json").json();
    assert_eq!((&verified["observe"], &verified["calls"]), (&json!("chain"), &certified["calls"]));
    assert_eq!(sandbox.assay(&["verify", "a.cert", "--param", "B #00"]).code, 0);
    assert_eq!(sandbox.assay(&["verify", "a.cert", "--param", "I 0"]).code, 1);
    assert_eq!(run(&sandbox, "verify a.cert --plutus v2").code, 1);
    assert_eq!(run(&sandbox, "certify old.json new.json --observe outcome --samples 0").code, 3);
}

#[test]
fn scripts_that_are_given_too_few_parameters_are_not_certified() {
    let sandbox = builds(&[("a", READS_REDEEMER)], &[("a", ACCEPTS)]);
    let output = run(&sandbox, &format!("{CERTIFY} --parameters 0"));
    assert!(
        output.code == 3 && output.stdout.contains("neither script accepts"),
        "{}",
        output.stdout
    );
}

#[test]
fn schemas_are_suggested_and_then_named() {
    let sandbox = builds(&[("a", READS_REDEEMER)], &[("a", ACCEPTS)]);
    let unproven = run(&sandbox, CERTIFY);
    assert!(
        unproven.code == 3 && unproven.stdout.contains("--assume schemas"),
        "{}",
        unproven.stdout
    );
    let certified = run(&sandbox, &format!("{CERTIFY} --assume schemas"));
    assert!(
        certified.code == 0 && certified.stdout.contains("assuming schemas"),
        "{}",
        certified.stdout
    );
}

#[test]
fn a_certificate_cannot_widen_its_claim() {
    let sandbox = builds(&[("a", READS_REDEEMER)], &[("a", ACCEPTS)]);
    assert_eq!(run(&sandbox, &format!("{CERTIFY} --assume schemas -o a.cert")).code, 0);
    let honest = unpacked(&sandbox, "a.cert");
    let verify = |certificate: &Value| {
        Sandbox::with(&[("b.cert", &certificate.to_string())]).assay(&["verify", "b.cert"]).code
    };
    assert_eq!(verify(&honest), 0);
    for (pointer, value) in
        [("/observe", json!("outcome")), ("/assumptions", json!([])), ("/plutus", json!("v2"))]
    {
        let mut forged = honest.clone();
        *forged.pointer_mut(pointer).unwrap() = value;
        assert_eq!(verify(&forged), 1, "{pointer}");
    }
    // Two steps, each right for its own calls.
    let mut mixed = honest.clone();
    let (last, mut again) = (honest["programs"][0].clone(), honest["steps"][0].clone());
    again["simulation"]["calls"]["parameters"][0] = json!("integer");
    mixed["programs"] = json!([last, honest["programs"][1], last, honest["programs"][1]]);
    let moves = honest["steps"][0]["simulation"]["moves"].as_array().unwrap();
    let half = moves.iter().position(|it| it == "relate").unwrap() + 1;
    let mut back = honest["steps"][0].clone();
    back["simulation"]["moves"] = json!([&moves[half..], &moves[..half]].concat());
    mixed["steps"] = json!([honest["steps"][0], back, honest["steps"][0]]);
    assert_eq!(verify(&mixed), 0);
    mixed["steps"][2] = again;
    assert_eq!(verify(&mixed), 1);
}

#[test]
fn two_blueprints_are_certified_validator_by_validator() {
    let old = [("a", READS_KEY), ("b", READS_REDEEMER)];
    let sandbox = builds(&old, &[("a", ACCEPTS), ("b", ACCEPTS)]);
    let report = run(&sandbox, &format!("{CERTIFY} --json")).json();
    let verdicts =
        [&report, &report["pairs"][0], &report["pairs"][1]].map(|it| it["verdict"].clone());
    assert_eq!(verdicts, ["unproven", "certified", "unproven"]);
    assert_eq!(run(&sandbox, &format!("{CERTIFY} --assume schemas")).code, 0);
    assert_eq!(run(&sandbox, &format!("{CERTIFY} -o a.cert")).code, 2);
    assert_eq!(run(&sandbox, &format!("{CERTIFY} --junit all.xml")).code, 3);
    let xml = sandbox.read("all.xml");
    let xml = roxmltree::Document::parse(&xml).unwrap();
    let cases = xml.descendants().filter(|it| it.has_tag_name("testcase"));
    let failed = cases.map(|case| case.children().any(|it| it.has_tag_name("failure")));
    assert_eq!(failed.collect::<Vec<_>>(), [false, true]);
    let fewer = run(&builds(&old, &[("a", ACCEPTS)]), CERTIFY);
    assert!(fewer.code == 3 && fewer.stdout.contains("only before"), "{}", fewer.stdout);
}

/// Changes the parameter's schema in one blueprint of [`builds`].
fn with_parameter(blueprint: &str, schema: Value) -> String {
    let mut json: Value = serde_json::from_str(blueprint).unwrap();
    json["validators"][0]["parameters"][0]["schema"] = schema;
    json["definitions"] = json!({"Number": {"dataType": "#integer"}});
    json.to_string()
}

#[test]
fn a_parameter_that_is_not_data_has_no_claim() {
    // With `Data` for `limit`, each fails wherever it would look at it.
    let [old, new] = ["5", "0"].map(|bound| {
        let source = format!(
            r"\limit context -> case (equalsInteger 0 (unIData (force headList (force tailList
                (force (force sndPair) (unConstrData context)))))) [case (lessThanInteger limit {bound}) [error, ()], ()]"
        );
        blueprint(&[("a", &source)])
    });
    for (schema, code) in [
        (json!({"dataType": "integer"}), 0),
        (json!({"dataType": "#integer"}), 3),
        (json!({"$ref": "#/definitions/Number"}), 3),
    ] {
        let [old, new] = [&old, &new].map(|it| with_parameter(it, schema.clone()));
        let output = run(&Sandbox::with(&[("old.json", &old), ("new.json", &new)]), CERTIFY);
        assert_eq!(output.code, code, "{schema}: {}", output.stdout);
    }
}

#[test]
fn the_second_blueprint_cannot_narrow_a_parameter() {
    let old = with_parameter(&blueprint(&[("a", ACCEPTS)]), json!({}));
    let sandbox =
        Sandbox::with(&[("old.json", &old), ("new.json", &blueprint(&[("a", READS_KEY)]))]);
    assert_eq!(run(&sandbox, CERTIFY).code, 3);
}

#[test]
fn an_older_script_is_not_certified_for_returning_a_function() {
    let [before, after] = ["()", "error"].map(|it| format!(r"\key redeemer context -> {it}"));
    let reads = r"\key redeemer context -> (\unused -> ()) (unConstrData context)";
    let sandbox = Sandbox::with(&[("a.uplc", &before), ("b.uplc", &after), ("c.uplc", reads)]);
    let options = "--observe chain --plutus v2 --purpose mint --samples 0 --parameters";
    assert_eq!(run(&sandbox, &format!("certify a.uplc b.uplc {options} 0")).code, 3);
    assert_eq!(run(&sandbox, &format!("certify a.uplc c.uplc {options} 1")).code, 0);
}

#[test]
fn a_typed_program_must_take_data() {
    for (argument, code) in [("data", 0), ("integer", 3)] {
        let source = format!("(program 1.1.0 (lam x (con {argument}) (con unit ())))");
        let sandbox = Sandbox::with(&[("a.pir", &source)]);
        let output = run(&sandbox, "certify a.pir a.pir --observe chain --plutus v3 --samples 0");
        assert_eq!(output.code, code, "{}{}", output.stdout, output.stderr);
    }
}

#[test]
fn a_certificate_must_cover_the_calls_of_a_blueprint() {
    let sandbox = builds(&[("a", READS_KEY)], &[("a", ACCEPTS)]);
    let whole = "certify old.json new.json --observe chain --samples 0 -o all.cert";
    assert_eq!(run(&sandbox, whole).code, 0);
    assert_eq!(run(&sandbox, "verify all.cert --source old.json --script new.json").code, 0);
    assert!(run(&sandbox, "verify all.cert").stdout.contains("as the certificate states them"));
    assert_eq!(run(&sandbox, &format!("{CERTIFY} -o mint.cert")).code, 0);
    assert_eq!(run(&sandbox, "verify mint.cert --script new.json").code, 1);

    let certificate = unpacked(&sandbox, "all.cert").to_string();
    let wider = with_parameter(&sandbox.read("new.json"), json!({}));
    let other = Sandbox::with(&[("all.cert", &certificate), ("new.json", &wider)]);
    let output = run(&other, "verify all.cert --script new.json");
    assert!(output.code == 1 && output.stdout.contains("does not cover"), "{}", output.stdout);

    // The auditor's blueprint counts beside the author's.
    std::fs::write(other.path().join("own.json"), sandbox.read("new.json")).unwrap();
    let alone = run(&other, "verify all.cert --script own.json --json");
    assert_eq!((alone.code, &alone.json()["checked"]), (0, &json!(["script", "calls"])));
    assert_eq!(run(&other, "verify all.cert --script own.json --blueprint new.json").code, 1);
}

#[test]
fn a_certificate_must_be_about_some_call() {
    let sandbox = builds(&[("a", READS_KEY)], &[("a", ACCEPTS)]);
    run(&sandbox, &format!("{CERTIFY} -o a.cert"));
    let mut forged = unpacked(&sandbox, "a.cert");
    let endless = json!({"constructor": [0, [{"defined": 0}]]});
    let ending = json!({"choice": [endless, {"defined": 1}]});
    for (definition, code) in [(endless, 1), (ending, 0)] {
        let calls = &mut forged["steps"][0]["simulation"]["calls"];
        calls["definitions"] = json!([definition, "integer"]);
        calls["handlers"][0]["redeemer"] = json!({"defined": 0});
        forged["assumptions"] = json!(["schemas"]);
        std::fs::write(sandbox.path().join("a.cert"), forged.to_string()).unwrap();
        let output = run(&sandbox, "verify a.cert");
        assert_eq!(output.code, code, "{}", output.stdout);
        assert_eq!(output.stdout.contains("no data fits"), code == 1, "{}", output.stdout);
    }
}

/// With one parameter too many, neither script accepts anything.
#[test]
fn a_certificate_may_not_count_a_parameter_that_the_blueprint_has_too() {
    let sandbox = builds(&[("a", ACCEPTS)], &[("a", r"\key context -> error")]);
    let [source, script] = ["old.json", "new.json"]
        .map(|it| run(&sandbox, &format!("convert {it} --to classic")).stdout);
    let honest = builds(&[("a", READS_KEY)], &[("a", ACCEPTS)]);
    run(&honest, "certify old.json new.json --observe chain --samples 0 -o a.cert");
    let mut forged = unpacked(&honest, "a.cert");
    forged["source_hash"] = hex::encode(<sha2::Sha256 as sha2::Digest>::digest(&source)).into();
    (forged["programs"][0]["text"], forged["programs"][1]["text"]) = (source.into(), script.into());
    forged["script_hashes"] = json!({});
    let simulation = &mut forged["steps"][0]["simulation"];
    simulation["calls"]["parameters"] = json!(["any", "any"]);
    simulation["moves"] =
        json!([{"run": ["leader", 2]}, "finish", {"run": ["leader", 2]}, "finish"]);
    std::fs::write(sandbox.path().join("a.cert"), forged.to_string()).unwrap();
    assert_eq!(run(&sandbox, "verify a.cert").code, 0);
    for blueprint in ["--script new.json", "--blueprint new.json"] {
        let output = run(&sandbox, &format!("verify a.cert {blueprint} --param 40"));
        assert!(output.code == 1 && output.stdout.contains("does not cover"), "{}", output.stdout);
    }
}

#[test]
fn scripts_that_never_accept_are_certified_only_for_returning_the_same_data() {
    let reads = |result| format!(r"\context -> (\unused -> {result}) (unConstrData context)");
    for (before, after, code) in [
        (reads("constr 0 []"), r"\context -> constr 0 []", 0),
        (reads("constr 0 []"), r"\context -> constr 1 []", 3),
        (r"\key context -> (\n -> ()) (unIData key)".into(), r"\key context -> error", 3),
    ] {
        let sandbox = Sandbox::with(&[("a.uplc", &before), ("b.uplc", after)]);
        let line = "certify a.uplc b.uplc --observe chain --plutus v3 --parameters 0 --samples 0";
        assert_eq!(run(&sandbox, line).code, code, "{after}");
    }
}

#[test]
fn a_loop_that_returns_does_not_count_as_accepting() {
    let [before, after] = ["()", "error"].map(|result| {
        format!(
            r"\context -> (\length -> (\xs -> (\n -> (\m -> {result}) (length (force tailList xs))) (length xs))
                  (force (force sndPair) (unConstrData context)))
                ((\f -> f f) (\self xs -> force (force (force chooseList) xs (delay 0)
                  (delay (addInteger 1 (self self (force tailList xs)))))))"
        )
    });
    let sandbox = Sandbox::with(&[("a.uplc", &before), ("b.uplc", &after)]);
    let line = "certify a.uplc b.uplc --observe chain --plutus v3 --parameters 1 --samples 0";
    assert_eq!(run(&sandbox, line).code, 3);
}
