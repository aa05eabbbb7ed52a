//! Folders and transactions as the inputs of a comparison.

use crate::build::{Draft, field::*, script, witness};
use crate::{at, folder};
use plutus_assay::ast::Arena;
use plutus_assay::format::PlutusVersion::{self, V2, V3};
use plutus_assay::format::{Script, data};
use plutus_assay::ledger;
use plutus_assay::testing::{InputOptions, Inputs, Sampling, Verdict, compare};

fn first_call(draft: &Draft, protocol: u32) -> Vec<Vec<u8>> {
    draft.calls(at(protocol)).unwrap()[0].2.iter().map(data::to_cbor).collect()
}

#[test]
fn a_folder_gives_its_lines_and_its_calls_once() {
    let (first, second) = (Draft::spending(V2), Draft::spending(V2).with(FEE, "1"));
    let line = first_call(&first, 11).iter().map(hex::encode).collect::<Vec<_>>().join(" ");
    let folder = folder(&[
        ("all.UTxOs.cbor", &first.utxos()),
        ("a.args", format!("8101\n{line}\n").as_bytes()),
        ("deeper/b.args", b"# the same, and one more\n9f01ff\n02"),
        ("deeper/empty.args", b""),
        ("deeper/first.tx", &first.transaction()),
        ("deeper/again", hex::encode(first.transaction()).as_bytes()),
        (
            "second.json",
            format!(r#"{{"cborHex": "{}"}}"#, hex::encode(second.transaction())).as_bytes(),
        ),
        ("script.plutus", first.script.envelope(V2).as_bytes()),
        ("README.md", b"not an input"),
        (".hidden/c.args", b"03"),
    ]);
    #[cfg(unix)]
    std::os::unix::fs::symlink(".", folder.path().join("deeper/loop")).unwrap();
    let expected =
        [first_call(&first, 11), first_call(&second, 11), vec![vec![0x81, 1]], vec![vec![2]]];
    assert_eq!(Inputs::load(folder.path()).unwrap().iter().collect::<Vec<_>>(), expected);
    assert_eq!(Inputs::load(folder.path().join("second.json")).unwrap().len(), 1);

    // Files above the given folder are not looked at, but can be named.
    let error = Inputs::load(folder.path().join("deeper")).unwrap_err().to_string();
    assert!(error.contains("again: the input 1111") && error.contains("*utxo*"), "{error}");
    let mut options = InputOptions::default();
    options.utxos.push(folder.path().join("all.UTxOs.cbor"));
    assert_eq!(Inputs::load_with(folder.path().join("deeper"), &options).unwrap().len(), 3);
}

#[test]
fn a_bad_file_in_a_folder_is_named() {
    let cut = &hex::encode(Draft::spending(V2).transaction())[..99];
    for (name, content, words) in [
        ("a.args", "01\n0g", "a.args:2: argument 1"),
        ("tx.hex", &cut[..98], "ends too soon"),
        ("tx.hex", cut, "tx.hex: the hex has an odd number"),
        ("notes.txt", "nothing", "holds no inputs"),
    ] {
        let error = Inputs::load(folder(&[(name, content.as_bytes())]).path()).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_transaction_gets_the_newest_rules_that_allow_it() {
    let old = Draft::spending(V2).with(CERTIFICATES, "[[6, [0, 100]]]");
    let folder = folder(&[("tx", &old.transaction()), ("utxo", &old.utxos())]);
    let inputs = Inputs::load(folder.path()).unwrap();
    assert_eq!(inputs.iter().collect::<Vec<_>>(), [first_call(&old, 8)]);
}

/// A folder with one transaction for each script, whose redeemer is its position.
fn calling(scripts: &[Script]) -> Inputs {
    let folder = folder(&[]);
    for (number, script) in scripts.iter().enumerate() {
        let redeemers = format!("[[0, 0, {number}, [0, 0]]]");
        let draft = Draft::of(script.clone()).witness(witness::REDEEMERS, &redeemers);
        let own = folder.path().join(number.to_string());
        std::fs::create_dir(&own).unwrap();
        std::fs::write(own.join("tx"), draft.transaction()).unwrap();
        std::fs::write(own.join("utxos"), draft.utxos()).unwrap();
    }
    Inputs::load(folder.path()).unwrap()
}

/// The first input that is run, as a script that differs on every input shows.
fn first_given(inputs: &Inputs, language: PlutusVersion, term: &str) -> Vec<String> {
    let (arena, mut sampling) = (Arena::new(), Sampling::default());
    (sampling.inputs, sampling.shrink) = (inputs.clone(), false);
    let failing = term.replace("(con unit ())", "(error)");
    let [before, after] = [term, &failing].map(|term| {
        script(language, term).program(&arena).unwrap().with_plutus_version(Some(language))
    });
    let comparison = compare(&before, &after, &sampling);
    assert_eq!(comparison.verdict, Verdict::Refuted);
    comparison.counterexample.unwrap().line().unwrap().split(' ').map(Into::into).collect()
}

#[test]
fn a_comparison_takes_the_calls_of_its_own_script_or_else_of_its_language() {
    let taking = |count| format!("{}(con unit ()){}", "(lam x ".repeat(count), ")".repeat(count));
    let other = |tail: &str| taking(3).replace("(con unit ())", &format!("[(lam u u) {tail}]"));
    let parameters = ["41ff", "05"].map(|it| it.parse().unwrap());
    let inputs = calling(&[
        script(V3, &taking(3)),
        script(V2, &other("x")),
        script(V2, &taking(3)),
        ledger::apply(&script(V2, &taking(5)), &parameters).unwrap(),
    ]);
    assert_eq!(first_given(&inputs, V2, &taking(3))[..2], ["182a", "02"]);
    assert_eq!(first_given(&inputs, V2, &taking(5))[..4], ["41ff", "05", "182a", "03"]);
    assert_eq!(first_given(&inputs, V2, &other("(con unit ())"))[..2], ["182a", "01"]);
}
