//! Reads the Agda project of the official `--certify` option as a trace.
//!
//! `src/PassNNN/AST.agda` holds a term on its `raw =` line, and `src/PassNNN/Proof.agda` names the
//! pass that leads to the next term. The inliner's hints are not needed.

mod constant;
mod term;
#[cfg(test)]
mod tests;

use super::{Trace, TraceError};
use crate::ast::{Arena, Pass, Program, Source, Span};
use crate::format::{
    self,
    extent::{Bounded, Excess, Extent},
};
use std::path::{Path, PathBuf};

const STAGES: [(&str, Pass); 11] = [
    ("floatDelayT", Pass::FloatDelay),
    ("forceDelayT", Pass::ForceDelay),
    ("forceCaseDelayT", Pass::ForceCaseDelay),
    ("inlineT", Pass::Inline),
    ("cseT", Pass::Cse),
    ("applyToCaseT", Pass::ApplyToCase),
    ("caseReduceT", Pass::CaseReduce),
    ("letFloatOutT", Pass::LetFloatOut),
    ("caseOfCaseT", Pass::CaseOfCase),
    ("constantFoldingT", Pass::ConstantFolding),
    ("polyBuiltinT", Pass::PolyBuiltin),
];

fn module(project: &Path, number: usize, name: &str) -> PathBuf {
    project.join("src").join(format!("Pass{number:03}")).join(format!("{name}.agda"))
}

pub(super) fn is_project(folder: &Path) -> bool {
    module(folder, 0, "AST").is_file()
}

pub(super) fn load<'a>(arena: &'a Arena, project: &Path) -> Result<Trace<'a>, TraceError> {
    let program = |number| {
        let mut tokens = Tokens::after(arena, &module(project, number, "AST"), "raw =")?;
        let mut program = Program::new(tokens.term(&mut Vec::new())?);
        program.source = Some(tokens.source);
        Ok::<_, TraceError>(program)
    };
    let source = program(0)?;
    let mut trace = Trace::new(source);
    // The last term's proof module is empty. Going by that, a missing term is an error.
    for number in 0.. {
        let proof = module(project, number, "Proof");
        if read(arena, &proof)?.text.trim().is_empty() {
            break;
        }
        let mut tokens = Tokens::after(arena, &proof, "related : RelationOf")?;
        let words = [tokens.next(), tokens.next(), tokens.next()];
        // A pass that is newer than this table can still be checked.
        let pass = STAGES
            .iter()
            .find(|(name, _)| words.contains(name))
            .map_or(Pass::Auto, |&(_, pass)| pass);
        trace.push(&[pass], program(number + 1)?);
    }
    // The writer leaves out every pass that changed nothing, which may be all of them.
    if trace.pairs().next().is_none() {
        trace.push(&[Pass::Identity], source);
    }
    Ok(trace)
}

fn read<'a>(arena: &'a Arena, path: &Path) -> Result<Source<'a>, TraceError> {
    let text = format::read_text(path).map_err(|error| match error {
        format::Error::Read { path, cause } => TraceError::Io(path, cause),
        other => other.into(),
    })?;
    Ok(Source::new(arena.text(&path.display().to_string()), arena.text(&text)))
}

/// Parentheses, string literals, and the words between them.
struct Tokens<'a> {
    arena: &'a Arena,
    source: Source<'a>,
    /// Where the last token starts and ends.
    last: (usize, usize),
    extent: Extent,
}

impl Bounded<TraceError> for Tokens<'_> {
    fn extent(&mut self) -> &mut Extent {
        &mut self.extent
    }

    fn refusal(&self, excess: Excess) -> TraceError {
        format::Error::Content(excess.to_string()).within(self.source.name).into()
    }
}

impl<'a> Tokens<'a> {
    /// The tokens after the first line that starts with `opening`.
    fn after(arena: &'a Arena, path: &Path, opening: &'static str) -> Result<Self, TraceError> {
        let mut tokens =
            Tokens { arena, source: read(arena, path)?, last: (0, 0), extent: Extent::default() };
        let line = tokens
            .source
            .text
            .find(&format!("\n{opening}"))
            .ok_or_else(|| tokens.expected(opening))?;
        tokens.last = (line + 1, line + 1 + opening.len());
        Ok(tokens)
    }

    /// Empty at the end of the text.
    fn next(&mut self) -> &'a str {
        let rest = self.source.text[self.last.1..].trim_start();
        let mut escaped = true;
        let mut closes = |c| {
            let closes = c == '"' && !escaped;
            escaped = c == '\\' && !escaped;
            closes
        };
        let length = match rest.chars().next() {
            Some('(' | ')') => Some(1),
            Some('"') => rest.find(&mut closes).map(|quote| quote + 1),
            _ => rest.find(|c: char| c.is_whitespace() || c == '(' || c == ')'),
        };
        let (start, token) =
            (self.source.text.len() - rest.len(), &rest[..length.unwrap_or(rest.len())]);
        self.last = (start, start + token.len());
        token
    }

    fn span(&self) -> Span {
        let start = u32::try_from(self.last.0).unwrap_or(0);
        Span { start, end: start.saturating_add(1) }
    }

    fn expected(&self, what: &'static str) -> TraceError {
        TraceError::Agda(self.source.place_of(self.last.0), what)
    }

    fn take(&mut self, token: &'static str) -> Result<(), TraceError> {
        if self.next() == token { Ok(()) } else { Err(self.expected(token)) }
    }

    fn number<T: std::str::FromStr>(&mut self) -> Result<T, TraceError> {
        self.next().parse().map_err(|_| self.expected("a number"))
    }

    /// `(a ∷ b ∷ [])`
    fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, TraceError>,
    ) -> Result<Vec<T>, TraceError> {
        let mut items = Vec::new();
        self.take("(")?;
        loop {
            let position = self.last;
            if self.next() == "[]" {
                return self.take(")").map(|()| items);
            }
            self.last = position;
            items.push(item(self)?);
            self.take("∷")?;
        }
    }
}
