//! `assay fuzz`.

use crate::{Output, Sandbox};

fn fuzz(sandbox: &Sandbox, command: &str, more: &[&str]) -> Output {
    sandbox.assay(&[&["fuzz", "--json", "--programs", "6", "--command", command], more].concat())
}

#[test]
fn reference_passes_agree_and_leave_no_folder() {
    let sandbox = Sandbox::with(&[]);
    for pass in ["dead-code", "cse", "erase", "rename,inline"] {
        let output = sandbox.assay(&[
            "fuzz",
            "--pass",
            pass,
            "--programs",
            "20",
            "--shard",
            "2/2",
            "--json",
        ]);
        assert_eq!((output.code, output.json()["programs"].as_u64()), (0, Some(10)), "{pass}");
        assert_eq!(output.json()["verdict"], "agree");
    }
    assert!(!sandbox.path().join("findings").exists());
}

#[test]
fn a_command_gets_files_in_each_format() {
    let assay = env!("CARGO_BIN_EXE_assay");
    let command = format!("'{assay}' convert {{in}} --to readable --output={{out}}");
    for options in [["--format", "flat"], ["--format", "hex"], ["--language", "pir"]] {
        let output = fuzz(&Sandbox::with(&[]), &command, &options);
        assert_eq!(output.code, 0, "{}{}", output.stdout, output.stderr);
    }
}

#[test]
fn bad_usage_is_no_finding() {
    for (command, more, cause) in [
        ("no-such-optimiser {in}", &[][..], "cannot run `no-such-optimiser`"),
        ("cat {in} > {out}", &[], "no shell"),
        ("cat 'a", &[], "never closed"),
        ("cat", &["--shard", "0/2"], "from 1 to N"),
        ("cat", &["--language", "pir", "--format", "cbor"], "only UPLC"),
    ] {
        let output = fuzz(&Sandbox::with(&[]), command, more);
        assert!(output.code == 2 && output.stderr.contains(cause), "{command}: {}", output.stderr);
    }
}

#[cfg(unix)]
#[test]
fn a_miscompilation_is_saved_as_a_pair_that_diff_refutes() {
    let sandbox = Sandbox::with(&[]);
    let output = fuzz(&sandbox, "echo (error)", &["--max-findings", "1", "-o", "out"]);
    assert_eq!((output.code, output.json()["verdict"].as_str()), (1, Some("refuted")));
    let folder = output.json()["saved"][0].as_str().unwrap().to_owned();
    let [before, after] = ["before", "after"].map(|side| format!("{folder}/{side}.uplc"));
    assert_eq!(sandbox.assay(&["diff", &before, &after]).code, 1);
}

#[cfg(unix)]
#[test]
fn crashes_time_outs_and_nonsense_are_findings_of_their_own() {
    for (command, timeout, fault) in [
        ("false", "10", "crash"),
        ("sleep 60", "0.02", "time-out"),
        ("echo (((", "10", "unreadable"),
    ] {
        let answer = fuzz(&Sandbox::with(&[]), command, &["--timeout", timeout]).json();
        assert_eq!(answer["findings"].as_array().unwrap().len(), 1, "{answer}");
        assert_eq!(answer["findings"][0]["fault"], fault);
        assert_eq!(answer["findings"][0]["occurrences"], 6);
    }
}

/// The command interrupts its parent while the first finding is being shrunk.
#[cfg(unix)]
#[test]
fn an_interrupted_run_saves_what_it_found() {
    let script = "if [ -e seen ]; then kill -INT $PPID; sleep 60; fi; touch seen; echo lost";
    let sandbox = Sandbox::with(&[("pass.sh", script)]);
    let output = fuzz(&sandbox, "sh pass.sh", &["--jobs", "1"]);
    assert_eq!((output.code, output.json()["interrupted"].as_bool()), (1, Some(true)));
    let folder = sandbox.path().join(output.json()["saved"][0].as_str().unwrap());
    assert!(folder.join("after.uplc").exists());
}
