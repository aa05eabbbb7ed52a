//! For tests: runs Coq on the development in `semantics/`. `tests/corpus` has this file as a module too.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

/// What it prints, which is an error if it fails.
fn printed_by(command: &mut Command) -> Result<String, String> {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    if output.status.success() { Ok(stdout.into_owned()) } else { Err(format!("{stdout}{stderr}")) }
}

/// Compiles the text, and gives the value of each `Compute`.
/// `Check` is imported, and `libraries` are there to import.
pub(crate) fn compute(libraries: &[&str], text: &str) -> Vec<String> {
    try_compute(libraries, text).unwrap_or_else(|printed| panic!("Coq refuses: {printed}"))
}

/// The same, or what Coq prints if it refuses the text.
pub(crate) fn try_compute(libraries: &[&str], text: &str) -> Result<Vec<String>, String> {
    // The development takes longer to compile than the text, so it is compiled where it is.
    let semantics = Path::new(env!("CARGO_MANIFEST_DIR")).join("semantics");
    let lock = std::fs::File::open(semantics.join("Makefile")).unwrap();
    lock.lock().unwrap();
    let libraries = || ["Check"].iter().chain(libraries);
    let targets = libraries().map(|it| format!("{it}.vo"));
    printed_by(Command::new("make").arg("-C").arg(&semantics).args(targets)).unwrap();
    drop(lock);

    let required: String = libraries().map(|it| format!("From Assay Require {it}.\n")).collect();
    let text = format!("{required}Import Check.\n{text}");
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

/// The names and texts of the files that are an export's own, and not the library's.
pub(crate) fn own_files<'f>(files: impl Iterator<Item = (&'f str, &'f str)>) -> Vec<[String; 2]> {
    let own = files.skip_while(|(name, _)| *name != "Source.v");
    own.map(|(name, text)| [name.trim_end_matches(".v"), text].map(str::to_owned)).collect()
}

/// The own files of many exports as one text, in which `Programs.v` of the first is the module
/// `AllPrograms.M0`. Files of one name stand together, since to import a library takes longer than
/// to check a small export.
pub(crate) fn as_modules(exports: &[Vec<[String; 2]>]) -> String {
    let names: Vec<_> = exports[0].iter().map(|it| it[0].as_str()).collect();
    let mut text = String::new();
    for (position, name) in names.iter().enumerate() {
        let (mut libraries, mut modules) = (BTreeSet::new(), String::new());
        for (number, export) in exports.iter().enumerate() {
            modules += &format!("Module M{number}.\n");
            // Asking for the assumptions takes longer than the proof.
            for line in export[position][1].lines().filter(|it| !it.starts_with("Redirect")) {
                let Some(required) = line.strip_prefix("From Assay Require ") else {
                    modules.extend([line, "\n"]);
                    continue;
                };
                let imported = required.strip_prefix("Import ");
                for it in imported.unwrap_or(required).trim_end_matches('.').split(' ') {
                    let import = imported.map(|_| format!("Import {it}.\n"));
                    if names.contains(&it) {
                        modules += &format!("Module {it} := All{it}.M{number}.\n");
                        modules.extend(import);
                    } else {
                        libraries.extend(import);
                    }
                }
            }
            modules += &format!("End M{number}.\n");
        }
        text += &format!(
            "Module All{name}.\n{}{modules}End All{name}.\n",
            String::from_iter(libraries)
        );
    }
    text
}
