//! A fault of a pass, with the smallest program found to show it.

use crate::ast::{AnyTerm, Builtin, Program, pir, uplc};
use crate::eval::Observe;
use crate::format;
use crate::testing::{Comparison, Difference};
use serde::{Serialize, Serializer};
use sha2::{Digest, Sha256};
use std::collections::BTreeSet;
use std::fmt;
use std::mem::discriminant;
use std::path::{Path, PathBuf};

/// What a pass did wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// Its output behaves differently on some input.
    Diverges(Difference),
    /// Its output is ill scoped, ill typed or of another type.
    IllFormed,
    /// A derivation was demanded, and none was found.
    Unproven,
    /// It panicked, or exited with a failure.
    Crash,
    /// It did not end in time.
    TimeOut,
    /// Its output cannot be read.
    Unreadable,
}

impl Fault {
    /// The word for it in JSON and in folder names.
    pub fn name(self) -> &'static str {
        match self {
            Fault::Diverges(Difference::Result) => "result",
            Fault::Diverges(Difference::Failure) => "failure",
            Fault::Diverges(Difference::Logs) => "logs",
            Fault::Diverges(Difference::SuspectedNonTermination) => "non-termination",
            Fault::IllFormed => "ill-formed",
            Fault::Unproven => "unproven",
            Fault::Crash => "crash",
            Fault::TimeOut => "time-out",
            Fault::Unreadable => "unreadable",
        }
    }
}

impl Serialize for Fault {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Fault::Diverges(difference) => return difference.fmt(f),
            Fault::IllFormed => "the output is ill formed, or of another type",
            Fault::Unproven => "the step has no derivation",
            Fault::Crash => "the pass crashed",
            Fault::TimeOut => "the pass timed out",
            Fault::Unreadable => "the output cannot be read",
        })
    }
}

/// A program on which a pass is at fault.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What went wrong.
    pub fault: Fault,
    /// The number of the first program that showed it, counted from 0.
    pub program: u64,
    /// How many programs showed it.
    pub occurrences: u64,
    /// The number of nodes of `before`.
    pub size: usize,
    /// The shrunk input of the pass.
    pub before: Listing,
    /// Its output, if there is one.
    pub after: Option<Listing>,
    /// The input and both outcomes, or the pass's own message.
    pub explanation: String,
    /// The comparison that refuted the pair.
    pub comparison: Option<Comparison>,
    /// What the pass was to preserve.
    pub observe: Observe,
}

/// A program as text.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Listing {
    /// The name of its file in a saved finding.
    pub file: &'static str,
    /// The whole program, in the classic syntax.
    pub classic: String,
    /// Its term, in the readable syntax.
    pub readable: String,
}

/// The files of a saved pair.
pub(super) fn file_names(before: AnyTerm, after: AnyTerm) -> [&'static str; 2] {
    let pick =
        |term, typed, untyped| if matches!(term, AnyTerm::Typed(_)) { typed } else { untyped };
    [pick(before, "before.pir", "before.uplc"), pick(after, "after.pir", "after.uplc")]
}

impl Listing {
    pub(super) fn new(file: &'static str, program: &Program) -> Self {
        // A program whose version is too old for its term is still worth seeing.
        let classic = match format::write(program, format::Encoding::Classic) {
            Ok(text) => String::from_utf8_lossy(&text).into_owned(),
            Err(_) => format::classic(program.term) + "\n",
        };
        Listing { file, classic, readable: format::readable(program.term) }
    }
}

/// Writes to the disk itself, so that the folder is whole by the time that it has its name.
fn write_through(path: &Path, text: &str) -> std::io::Result<()> {
    let mut file = std::fs::File::create_new(path)?;
    std::io::Write::write_all(&mut file, text.as_bytes())?;
    file.sync_all()
}

impl Finding {
    /// Writes the pair and a report to a new folder inside `parent`, and returns its path. The
    /// folder is named after its content, so runs and shards can share a parent.
    pub fn save(&self, parent: impl AsRef<Path>) -> Result<PathBuf, format::Error> {
        let parent = parent.as_ref();
        let listings = || [&self.before].into_iter().chain(&self.after);
        let digest = listings().fold(Sha256::new(), |hash, side| hash.chain_update(&side.classic));
        let name = format!("{}-{}", self.fault.name(), hex::encode(&digest.finalize()[..5]));
        let folder = parent.join(name);
        let write = || {
            std::fs::create_dir_all(parent)?;
            let draft = tempfile::Builder::new().prefix(".draft").tempdir_in(parent)?;
            // Made inside the draft, so that it does not get a temporary folder's permissions.
            let complete = draft.path().join("finding");
            std::fs::create_dir(&complete)?;
            for side in listings() {
                write_through(&complete.join(side.file), &side.classic)?;
            }
            write_through(&complete.join("report.txt"), &self.to_string())?;
            std::fs::rename(complete, &folder)
        };
        match write() {
            Err(cause) if !folder.join(self.before.file).exists() => {
                Err(format::Error::Write { path: folder, cause })
            }
            _ => Ok(folder),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let indented = |text: &str| text.trim_end().replace('\n', "\n    ");
        let nodes = if self.size == 1 { "node" } else { "nodes" };
        writeln!(f, "{} (program {}, shrunk to {} {nodes})", self.fault, self.program, self.size)?;
        for side in [&self.before].into_iter().chain(&self.after) {
            writeln!(f, "  {}\n    {}", side.file, indented(&side.readable))?;
        }
        writeln!(f, "{}", self.explanation.trim_end())
    }
}

/// Findings with equal signatures are taken to be the same fault.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Signature {
    /// A message, without the parts that depend on the program.
    Message(Fault, String),
    /// The builtins and the forms of term that a shrunk program still needs.
    Features(Fault, BTreeSet<Builtin>, BTreeSet<String>),
}

impl Signature {
    /// The words of the last lines that are neither numbers nor quoted.
    pub fn of_message(fault: Fault, message: &str) -> Self {
        let lines = message.lines().rev().take(2);
        let unquoted = lines.flat_map(|line| line.split(['"', '`', '\'']).step_by(2).take(2));
        let words = unquoted.flat_map(str::split_whitespace);
        let plain = words.filter(|word| !word.contains(|c: char| c.is_ascii_digit() || c == '/'));
        Signature::Message(fault, plain.take(16).collect::<Vec<_>>().join(" "))
    }

    pub fn of_program(fault: Fault, term: AnyTerm) -> Self {
        let (mut builtins, mut forms) = (BTreeSet::new(), BTreeSet::new());
        // Any leaf will do to fill a hole, so the shrinker's choice among them means nothing.
        match term {
            AnyTerm::Typed(term) => term.subterms().for_each(|term| match term.node() {
                pir::Node::Builtin(builtin) => drop(builtins.insert(*builtin)),
                pir::Node::Var(_) | pir::Node::Constant(_) | pir::Node::Error(_) => {}
                node => drop(forms.insert(format!("{:?}", discriminant(node)))),
            }),
            AnyTerm::Untyped(term) => term.subterms().for_each(|term| match term.node() {
                uplc::Node::Builtin(builtin) => drop(builtins.insert(*builtin)),
                uplc::Node::Var(_) | uplc::Node::Constant(_) | uplc::Node::Error => {}
                node => drop(forms.insert(format!("{:?}", discriminant(node)))),
            }),
        }
        Signature::Features(fault, builtins, forms)
    }
}
