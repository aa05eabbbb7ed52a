//! `assay passes`, `assay completions`, and mistyped pass names.

use crate::Sandbox;
use plutus_assay::ast::Pass;
use serde_json::json;

#[test]
fn every_pass_is_listed_with_its_languages_and_rules() {
    let sandbox = Sandbox::with(&[]);
    let text = sandbox.assay(&["passes"]).stdout;
    for pass in Pass::ALL {
        let starts = format!("{pass} ");
        assert!(text.lines().any(|it| it.starts_with(&starts) && it.ends_with(pass.summary())));
    }
    let listed = sandbox.assay(&["passes", "cse", "rename", "--json"]).json();
    let cse = json!({
        "name": "cse",
        "languages": ["uplc"],
        "summary": "Shares repeated computations.",
        "rules": ["congruence", "beta", "select", "split", "reorder", "share", "drop-trace"],
        "reference": ["uplc"],
    });
    assert_eq!(listed["passes"][0], cse);
    assert_eq!(listed["passes"][1]["rules"], json!(["congruence"]));
}

#[test]
fn a_mistyped_pass_gets_a_suggestion_wherever_it_stands() {
    for (typed, advice) in [
        ("inlien", "the nearest is `inline`"),
        ("dead_code", "the nearest is `dead-code`"),
        ("DeadCode", "the nearest is `dead-code`"),
        ("constant-fold", "the nearest is `constant-folding`"),
        ("dead-code-elimination", "the nearest is `dead-code`"),
        ("let-float", "the nearest are `let-float-out`, `let-float-in`"),
        ("dce", "`assay passes` lists them"),
        ("simplifier", "`assay passes` lists them"),
    ] {
        let file = format!("t/01-rename,{typed}.uplc");
        let sandbox = Sandbox::with(&[("t/00-source.uplc", "1"), (&file, "1")]);
        for command in [
            &["certify", "t"][..],
            &["certify", "a", "b", "--pass", &format!("cse,{typed}")],
            &["fuzz", "--pass", typed],
            &["fuzz", "--pass", "cse", "--certify", typed],
            &["passes", typed],
        ] {
            let output = sandbox.assay(command);
            assert!(output.code == 2 && output.stderr.contains(advice), "{}", output.stderr);
        }
    }
}

#[test]
fn completions_hold_the_pass_names() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Sandbox::with(&[]).assay(&["completions", shell]).stdout;
        assert!(Pass::ALL.iter().all(|pass| script.contains(pass.name())), "{shell}");
    }
}

#[test]
#[ignore = "needs bash"]
fn bash_completes_commands_options_and_passes() {
    let script = Sandbox::with(&[]).assay(&["completions", "bash"]).stdout;
    for (line, expected) in [
        ("assay cert", "certify"),
        ("assay diff --ju", "--junit"),
        ("assay certify a b --pass dead-", "dead-code dead-case"),
        ("assay fuzz --certify poly", "poly-builtin"),
    ] {
        let ask = format!(
            r#"COMP_WORDS=({line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _assay assay "${{COMP_WORDS[COMP_CWORD]}}" "${{COMP_WORDS[COMP_CWORD-1]}}"
            echo "${{COMPREPLY[@]}}""#
        );
        let sandbox = Sandbox::with(&[("ask.sh", &format!("{script}\n{ask}"))]);
        let output = std::process::Command::new("bash").arg(sandbox.path().join("ask.sh")).output();
        assert_eq!(String::from_utf8(output.unwrap().stdout).unwrap().trim(), expected);
    }
}
