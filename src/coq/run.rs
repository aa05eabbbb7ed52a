//! For tests: runs Coq on the development in `semantics/`. `tests/corpus` has this file as a module too.

use std::path::Path;
use std::process::Command;

/// What it prints, which is an error if it fails.
fn printed_by(command: &mut Command) -> Result<String, String> {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    if output.status.success() { Ok(stdout.into_owned()) } else { Err(format!("{stdout}{stderr}")) }
}

/// Compiles each text as a module, all in one run of Coq, and gives the value of each `Compute`.
/// `Check` is imported, and `libraries` are there to import.
pub(crate) fn compute<'t>(
    libraries: &[&str],
    modules: impl IntoIterator<Item = &'t String>,
) -> Vec<String> {
    try_compute(libraries, modules).unwrap_or_else(|printed| panic!("Coq refuses: {printed}"))
}

/// The same, or what Coq prints if it refuses a module.
pub(crate) fn try_compute<'t>(
    libraries: &[&str],
    modules: impl IntoIterator<Item = &'t String>,
) -> Result<Vec<String>, String> {
    // The development takes longer to compile than the modules, so it is compiled where it is.
    let semantics = Path::new(env!("CARGO_MANIFEST_DIR")).join("semantics");
    let lock = std::fs::File::open(semantics.join("Makefile")).unwrap();
    lock.lock().unwrap();
    let libraries = || ["Check"].iter().chain(libraries);
    let targets = libraries().map(|it| format!("{it}.vo"));
    printed_by(Command::new("make").arg("-C").arg(&semantics).args(targets)).unwrap();
    drop(lock);

    let mut text = "From Coq Require Import Init.Byte.\n".to_owned();
    text.extend(libraries().map(|it| format!("From Assay Require {it}.\n")));
    text += "Import Check.\n";
    for (number, module) in modules.into_iter().enumerate() {
        text += &format!("Module M{number}.\n{module}End M{number}.\n");
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("All.v"), text).unwrap();
    // Coq recurses over deep terms, so it gets all the stack that it may have, as in an export.
    let line = r#"ulimit -s "$(ulimit -H -s)"; exec coqc -q -noglob -Q "$0" Assay All.v"#;
    let printed =
        printed_by(Command::new("sh").args(["-c", line]).arg(semantics).current_dir(&folder))?;
    Ok(printed
        .lines()
        .filter_map(|line| line.trim().strip_prefix("= "))
        .map(str::to_owned)
        .collect())
}

/// The files that are an export's own, as modules of one text, for one run of Coq to check many.
pub(crate) fn as_modules<'f>(
    files: impl Iterator<Item = (&'f str, &'f str)>,
    wanted: impl Fn(&str) -> bool,
) -> String {
    let own = files.skip_while(|(name, _)| *name != "Source.v");
    let mut text = String::new();
    for (name, source) in
        own.map(|it| (it.0.trim_end_matches(".v"), it.1)).filter(|it| wanted(it.0))
    {
        text += &format!("Module {name}.\n");
        for line in source.lines() {
            let line = line.replace("From Assay Require Import", "Import");
            // Asking for the assumptions takes longer than the proof.
            if !line.starts_with("From Assay") && !line.starts_with("Redirect") {
                text.extend([&line, "\n"]);
            }
        }
        text += &format!("End {name}.\n");
    }
    text
}
