//! A side that is only slow is not taken to loop where a proof says otherwise.

use super::Sandbox;

/// Counts the leaves of a tree of depth 20. `twice` adds the count of a subtree to itself.
fn leaves(twice: &str) -> String {
    format!(
        r"letrec !count : integer -> integer = \(n : integer) ->
            case integer (lessThanInteger 0 n) [1, let !m : integer = subtractInteger n 1 in {twice}]
          in count 20"
    )
}

fn pair() -> Sandbox {
    let slow = leaves("addInteger (count m) (count m)");
    let fast = leaves("let !half : integer = count m in addInteger half half");
    Sandbox::with(&[("slow.pir", &slow), ("fast.pir", &fast)])
}

#[test]
fn a_proof_stands_though_one_side_runs_out_of_steps() {
    let args = ["certify", "slow.pir", "fast.pir", "--observe=outcome", "--pass=cse", "--json"];
    let report = pair().assay(&args).json();
    assert_eq!(report["verdict"], "certified", "{report}");
    assert_eq!(report["steps"][0]["evaluation"]["evidence"]["exhausted"], 1);
}

#[test]
fn diff_drops_a_suspicion_that_a_proof_contradicts() {
    let output = pair().assay(&["diff", "slow.pir", "fast.pir", "--observe=outcome"]);
    assert_eq!(output.code, 3, "{}{}", output.stdout, output.stderr);
    assert!(output.stdout.contains("no evidence: 1 ran out of steps"), "{}", output.stdout);
}

#[test]
fn a_loop_is_still_refuted() {
    let sandbox =
        Sandbox::with(&[("a.uplc", r"(\u -> 1) ((\x -> x x) (\x -> x x))"), ("b.uplc", "(1)")]);
    for command in ["certify", "diff"] {
        let output = sandbox.assay(&[command, "a.uplc", "b.uplc", "--observe=outcome"]);
        assert_eq!(output.code, 1, "{}{}", output.stdout, output.stderr);
        assert!(output.stdout.contains("suspected non-termination"), "{}", output.stdout);
    }
}
