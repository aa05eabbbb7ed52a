//! The derivations that these tests check, so that another checker can be held to them.

use super::Setting;
use crate::ast::Language;
use crate::eval::Observe;
use crate::kernel::{Claim, Evidence};
use serde::{Deserialize, Serialize};
use std::process::Command;

/// The folder that [`replay`] has the tests write to.
const FOLDER: &str = "ASSAY_RECORD_DERIVATIONS";

#[derive(Serialize, Deserialize)]
struct Checked {
    typed: bool,
    observe: Observe,
    assume_well_typed: bool,
    texts: [String; 2],
    evidence: Evidence,
}

pub(super) fn note(setting: Setting, texts: [&str; 2], evidence: Evidence) {
    let Some(folder) = std::env::var_os(FOLDER) else { return };
    let checked = Checked {
        typed: setting.language != Language::Uplc,
        observe: setting.observe,
        assume_well_typed: setting.assume_well_typed,
        texts: texts.map(str::to_owned),
        evidence,
    };
    let (_, path) = tempfile::NamedTempFile::new_in(folder).unwrap().keep().unwrap();
    std::fs::write(path, serde_json::to_vec(&checked).unwrap()).unwrap();
}

/// Runs the tests in another process, and visits each derivation that they gave the kernel.
pub(crate) fn replay(mut visit: impl FnMut(&Claim<'_, '_>, &Evidence)) {
    let folder = tempfile::tempdir().unwrap();
    let mut tests = Command::new(std::env::current_exe().unwrap());
    let output = tests
        .args(["search::tests", "--skip", "_search::"])
        .env(FOLDER, folder.path())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    for entry in folder.path().read_dir().unwrap() {
        let Checked { typed, observe, assume_well_typed, texts, evidence } =
            serde_json::from_slice(&std::fs::read(entry.unwrap().path()).unwrap()).unwrap();
        let language = if typed { Language::Pir } else { Language::Uplc };
        Setting { language, observe, assume_well_typed }
            .claim([&texts[0], &texts[1]], |claim| visit(claim, &evidence));
    }
}
