//! `assay compile`, and the example that it makes.

use crate::Sandbox;
use std::fs;
use std::path::{Path, PathBuf};

const MAYBE: &str = "(let (nonrec)
  (datatypebind (datatype (tyvardecl M (type)) match (vardecl No M) (vardecl Yes (fun (con integer) M))))
  (lam n (con integer) [{[match [Yes n]] (con integer)} (con integer 0) (lam k (con integer) k)]))";

fn example() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/timelock")
}

/// The names and contents of a folder's files, in order.
fn listing(folder: &Path) -> Vec<(String, String)> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap());
    let read = |entry: fs::DirEntry| {
        (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap())
    };
    let mut files: Vec<_> = entries.map(read).collect();
    files.sort();
    files
}

#[test]
fn the_example_is_current() {
    let (sandbox, source) = (Sandbox::with(&[]), example().join("00-source.pir"));
    assert_eq!(sandbox.assay(&["compile", source.to_str().unwrap(), "--trace", "t"]).code, 0);
    assert_eq!(listing(&sandbox.path().join("t"))[1..], listing(&example())[1..]);
}

#[test]
fn the_example_inlines_and_floats() {
    let step = |name| fs::read_to_string(example().join(name)).unwrap();
    assert!(step("02-dead-code.pir").contains("inlineMe"));
    assert!(!step("03-inline.pir").contains("inlineMe"));
    let before_its_thunk =
        |text: String| text.find("vardecl floatMe").unwrap() < text.find("(lam thunk").unwrap();
    assert!(!before_its_thunk(step("05-thunk-recursions.pir")));
    assert!(before_its_thunk(step("06-let-float-out.pir")));
}

#[test]
fn the_extension_chooses_the_target() {
    let sandbox = Sandbox::with(&[("a.pir", MAYBE)]);
    for (output, typecheck) in
        [("b.pir", 0), ("b.plc", 0), ("b.uplc", 2), ("b.flat", 2), ("b.cbor", 2)]
    {
        assert_eq!(sandbox.assay(&["compile", "a.pir", "-o", output]).code, 0);
        assert_eq!(sandbox.assay(&["typecheck", output]).code, typecheck, "{output}");
        let run = sandbox.assay(&["eval", output, "--arg", "(con integer 7)", "--json"]).json();
        assert_eq!(run["result"], "(con integer 7)", "{output}");
    }
    let has_let = |name| fs::read_to_string(sandbox.path().join(name)).unwrap().contains("(let");
    assert!(has_let("b.pir") && !has_let("b.plc"));
    assert_eq!(sandbox.assay(&["compile", "b.uplc", "-o", "c.plc"]).code, 2);
    let json = sandbox.assay(&["compile", "b.uplc", "--json"]).json();
    assert_eq!(json["steps"][0]["pass"], "force-delay");
    assert!(json["output"].as_str().unwrap().starts_with("(program 1.1.0"));
}

#[test]
fn the_style_follows_the_option_or_the_version() {
    let sandbox =
        Sandbox::with(&[("new.pir", MAYBE), ("old.pir", &format!("(program 1.0.0 {MAYBE})"))]);
    let compiled = |args: &[&str]| {
        assert_eq!(sandbox.assay(&[&["compile", "-o", "out.plc"], args].concat()).code, 0);
        let text = fs::read_to_string(sandbox.path().join("out.plc")).unwrap();
        (text[9..14].to_owned(), text.contains("(constr"))
    };
    assert_eq!(compiled(&["new.pir"]), ("1.1.0".into(), true));
    assert_eq!(compiled(&["new.pir", "--datatypes", "scott"]), ("1.1.0".into(), false));
    assert_eq!(compiled(&["old.pir"]), ("1.0.0".into(), false));
    assert_eq!(compiled(&["old.pir", "--datatypes", "sop"]), ("1.1.0".into(), true));
}

#[test]
fn no_existing_file_is_lost_or_mixed_with() {
    let sandbox = Sandbox::with(&[
        ("a.pir", MAYBE),
        ("t/05-mine.pir", "mine"),
        ("bad.pir", "[(con unit ()) (con unit ())]"),
    ]);
    for args in [
        &["a.pir", "--trace", "t"],
        &["a.pir", "--trace", "bad.pir"],
        &["a.pir", "-o", "./a.pir"],
        &["bad.pir", "-o", "a.pir"],
        &["bad.pir", "--trace", "new"],
    ] {
        let output = sandbox.assay(&[&["compile"], &args[..]].concat());
        assert_eq!((output.code, &*output.stdout), (2, ""), "{args:?}");
    }
    assert_eq!(listing(&sandbox.path().join("t")), [("05-mine.pir".into(), "mine".into())]);
    assert_eq!(fs::read_to_string(sandbox.path().join("a.pir")).unwrap(), MAYBE);
    assert!(!sandbox.path().join("new").exists());
}
