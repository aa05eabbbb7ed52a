//! What a command prints, and how it ends.

use crate::colour;
use clap::ColorChoice;
use plutus_assay::testing;
use serde::Serialize;
use std::error::Error;
use std::fmt::Display;
use std::io::{self, Write};

/// The exit code of a command that ran to its end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Passed = 0,
    Failed = 1,
    Undecided = 3,
}

impl From<testing::Verdict> for Status {
    fn from(verdict: testing::Verdict) -> Self {
        match verdict {
            testing::Verdict::Agree => Status::Passed,
            testing::Verdict::Refuted => Status::Failed,
            _ => Status::Undecided,
        }
    }
}

/// An error is bad usage or unreadable input, and exits with 2.
pub type Fallible<T = Status> = Result<T, Box<dyn Error>>;

pub struct Console {
    pub json: bool,
    /// Whether standard output and standard error get colour.
    coloured: [bool; 2],
}

impl Console {
    pub fn new(json: bool, when: ColorChoice) -> Self {
        let coloured = [colour::is_used(when, io::stdout()), colour::is_used(when, io::stderr())];
        Console { json, coloured }
    }

    /// Prints a command's answer: `value` under `--json`, otherwise `text`.
    pub fn answer(&self, value: &impl Serialize, text: impl Display) -> Fallible<()> {
        let text = if self.json { serde_json::to_string(value)? } else { text.to_string() };
        self.bytes(format!("{}\n", text.trim_end()).as_bytes())
    }

    /// [`answer`](Self::answer), for a text whose verdicts get colour.
    pub fn verdict(&self, value: &impl Serialize, text: impl Display) -> Fallible<()> {
        match self.coloured[0] {
            true => self.answer(value, colour::verdicts(&text.to_string())),
            false => self.answer(value, text),
        }
    }

    /// Writes to standard output. A reader that has gone away is not an error.
    pub fn bytes(&self, bytes: &[u8]) -> Fallible<()> {
        let mut out = io::stdout().lock();
        match out.write_all(bytes).and_then(|()| out.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(format!("cannot write to standard output: {error}").into())
            }
            _ => Ok(()),
        }
    }

    /// Writes a line to standard error, where a failure has nowhere left to be reported.
    pub fn note(&self, text: impl Display) {
        let text = text.to_string();
        let text = if self.coloured[1] { colour::heading(&text) } else { text };
        let _ = writeln!(io::stderr(), "{text}");
    }

    pub fn error(&self, error: &dyn Error) {
        self.note(format_args!("error: {error}"));
        self.error_answer(&error.to_string());
    }

    /// Under `--json`, standard output has an object whatever happens.
    pub fn error_answer(&self, message: &str) {
        if self.json {
            let _ = self.answer(&serde_json::json!({ "error": message }), "");
        }
    }
}
