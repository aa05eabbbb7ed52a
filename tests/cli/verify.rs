//! `assay certify -o` and `assay verify`.

use crate::Sandbox;

fn certified() -> Sandbox {
    let sandbox = Sandbox::with(&[
        ("source.pir", r"\(d : data) -> let !n : integer = unIData d in addInteger n 1"),
        (
            "renamed.pir",
            "-- the same program\n\\(x : data) -> let !y : integer = unIData x in addInteger y 1",
        ),
        ("script.uplc", r"\d -> addInteger (unIData d) 1"),
        ("other.uplc", r"\d -> addInteger (unIData d) 2"),
    ]);
    assert_eq!(sandbox.assay(&["certify", "source.pir", "script.uplc", "-o", "c.cert"]).code, 0);
    sandbox
}

#[test]
fn the_source_the_script_and_the_hash_are_checked() {
    let sandbox = certified();
    for (name, to) in [("script", "script.hex"), ("other", "other.hex")] {
        assert_eq!(
            sandbox.assay(&["convert", &format!("{name}.uplc"), "--to", "hex", "-o", to]).code,
            0
        );
    }
    let json = sandbox.assay(&["verify", "c.cert", "--json"]).json();
    let hash =
        json["script_hashes"].as_object().unwrap().values().next().unwrap().as_str().unwrap();
    let code = std::fs::read_to_string(sandbox.path().join("script.hex")).unwrap();
    let blueprint = serde_json::json!({
        "preamble": { "title": "t", "plutusVersion": "v1" },
        "validators": [{ "title": "v", "compiledCode": code.trim(), "hash": hash }],
    });
    std::fs::write(sandbox.path().join("plutus.json"), blueprint.to_string()).unwrap();
    for script in ["script.uplc", "script.hex", "plutus.json", "plutus.json#v"] {
        let output = sandbox.assay(&[
            "verify",
            "c.cert",
            "--source",
            "renamed.pir",
            "--script",
            script,
            "--hash",
            hash,
        ]);
        assert!(
            output.code == 0 && !output.stdout.contains("not checked"),
            "{}{}",
            output.stdout,
            output.stderr
        );
    }
    for wrong in
        [["--source", "script.uplc"], ["--script", "other.hex"], ["--hash", &"ab".repeat(28)]]
    {
        let output = sandbox.assay(&["verify", "c.cert", wrong[0], wrong[1], "--json"]);
        assert_eq!((output.code, &output.json()["verdict"]), (1, &"invalid".into()), "{wrong:?}");
    }
}

#[test]
fn a_step_that_is_not_certified_writes_nothing() {
    let sandbox = certified();
    let read = || std::fs::read(sandbox.path().join("c.cert")).unwrap();
    let earlier = read();
    assert_eq!(
        sandbox
            .assay(&["certify", "source.pir", "other.uplc", "-o", "c.cert", "--samples", "0"])
            .code,
        3
    );
    assert_eq!(read(), earlier);
}

#[test]
fn what_is_no_certificate_is_bad_input() {
    let sandbox = Sandbox::with(&[
        ("text", "hello"),
        ("later", r#"{"format": "assay-certificate", "version": 3}"#),
    ]);
    for (file, cause) in
        [("text", "not a certificate"), ("later", "version 3"), ("missing", "cannot read")]
    {
        let output = sandbox.assay(&["verify", file]);
        assert!(output.code == 2 && output.stderr.contains(cause), "{}", output.stderr);
    }
}
