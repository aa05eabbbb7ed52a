//! For tests: runs Coq on the development in `semantics/`. `tests/corpus` has this file as a module too.

use std::path::Path;
use std::process::Command;

fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    assert!(output.status.success(), "{command:?}: {stdout}{stderr}");
    stdout.into_owned()
}

/// Compiles each text as a module, all in one run of Coq, and gives the value of each `Compute`.
/// `Check` is imported, and `libraries` are there to import.
pub(crate) fn compute<'t>(
    libraries: &[&str],
    modules: impl IntoIterator<Item = &'t String>,
) -> Vec<String> {
    // The development takes longer to compile than the modules, so it is compiled where it is.
    let semantics = Path::new(env!("CARGO_MANIFEST_DIR")).join("semantics");
    let lock = std::fs::File::open(semantics.join("Makefile")).unwrap();
    lock.lock().unwrap();
    let libraries = || ["Check"].iter().chain(libraries);
    succeed(
        Command::new("make")
            .arg("-C")
            .arg(&semantics)
            .args(libraries().map(|it| format!("{it}.vo"))),
    );
    drop(lock);

    let mut text = "From Coq Require Import Init.Byte.\n".to_owned();
    text.extend(libraries().map(|it| format!("From Assay Require {it}.\n")));
    text += "Import Check.\n";
    for (number, module) in modules.into_iter().enumerate() {
        text += &format!("Module M{number}.\n{module}End M{number}.\n");
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("All.v"), text).unwrap();
    let mut coq = Command::new("coqc");
    let printed = succeed(
        coq.args(["-q", "-Q"]).arg(semantics).args(["Assay", "All.v"]).current_dir(&folder),
    );
    printed.lines().filter_map(|line| line.trim().strip_prefix("= ")).map(str::to_owned).collect()
}
