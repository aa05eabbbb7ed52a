//! Tells a fault of a program from a fault of its printer.
//!
//! The compiler tells two variables called `ds` apart by their *uniques*, as in `ds-1` and `ds-2`.
//! Some of its printers leave these out, so `\ds ds -> ds` may have been either of two programs.
//! The readable syntax also prints each empty list as `[]`, without its type. A reader takes the
//! nearest binder and infers the type. What is wrong with that *reading* may be right in another.
//!
//! ```
//! use plutus_assay::{ambiguity, ast::Arena, format};
//!
//! let arena = Arena::new();
//! let program = format::parse(&arena, r"\(ds : data) (ds : list data) -> unIData ds")?;
//! assert_eq!(ambiguity::in_type(&program).unwrap().variable.unwrap(), "ds");
//! # Ok::<(), format::Error>(())
//! ```

mod reach;
mod readings;
mod runs;

pub(crate) use readings::{Search, other_reading};
pub(crate) use runs::{in_lists, in_run};

use crate::ast::{AnyTerm, Arena, Gap, Lost, Place, Program};
use crate::format::{self, Reading};
use crate::types;
use serde::Serialize;
use std::fmt;

/// A place where a file does not say which program its printer meant. It prints with advice.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Ambiguity {
    /// Where it is.
    pub place: Place,
    /// The variable that has several meanings there, or none for a `[]` whose type is not known.
    pub variable: Option<String>,
    /// How many more such places the file has.
    pub others: usize,
}

impl Ambiguity {
    fn at(program: &Program<'_>, gap: &Gap) -> Option<Self> {
        let text = program.source?.text.get(gap.span.start as usize..gap.span.end as usize)?;
        let variable = (gap.lost != Lost::ListType).then(|| text.trim_matches('`').to_owned());
        Some(Ambiguity {
            place: program.place(gap.span)?,
            variable,
            others: program.gaps().len() - 1,
        })
    }

    /// One line that qualifies a good verdict.
    pub fn caveat(&self) -> String {
        let reading = match &self.variable {
            Some(name) => {
                format!("has no uniques, and `{name}` is taken to mean its nearest binder")
            }
            None => "leaves out the type of a `[]`, which is guessed".to_owned(),
        };
        format!("{}: the file {reading}; the answer is about that reading", self.place)
    }
}

impl fmt::Display for Ambiguity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Ambiguity { place, variable, others } = self;
        let (cause, printed, written) = match variable {
            Some(name) => (
                format!("the variable `{name}` is ambiguous: the file was printed without uniques"),
                "a printer that shows uniques (not a `…Simple` one)",
                "give each binder a name of its own",
            ),
            None => (
                "the type of `[]` is ambiguous: the readable syntax leaves it out".to_owned(),
                "the classic syntax",
                "write it as `([] :: (list integer))`",
            ),
        };
        write!(f, "{place}: {cause}")?;
        if *others > 0 {
            write!(
                f,
                " (and {others} more such {})",
                if *others == 1 { "place" } else { "places" }
            )?;
        }
        write!(
            f,
            "\nfor a faithful dump, use the plugin's `dump-pir` and `dump-uplc`, or {printed}"
        )?;
        write!(f, "\nif the file is written by hand, {written}")
    }
}

/// The first ambiguous place of a program's file, whether or not it matters.
pub fn first(program: &Program<'_>) -> Option<Ambiguity> {
    Ambiguity::at(program, program.gaps().iter().min_by_key(|gap| gap.span.start)?)
}

/// What may be the cause of a typed program's type error, or leaves a part of its type unknown.
pub fn in_type(program: &Program<'_>) -> Option<Ambiguity> {
    let AnyTerm::Typed(term) = program.term else { return None };
    if program.gaps().is_empty() || types::check_scope(program).is_err() {
        return None;
    }
    let arena = Arena::new();
    let error = match types::infer(&arena, program) {
        Ok(typing) => {
            let list = program.gaps().iter().find(|gap| gap.lost == Lost::ListType)?;
            let other =
                format::reread(&arena, program, Reading { choices: &[], other_lists: true })?;
            let same = types::infer(&arena, &other).ok()?.ty.to_string() == typing.ty.to_string();
            return if same { None } else { Ambiguity::at(program, list) };
        }
        Err(error) => error,
    };
    let offset = u32::try_from(program.source?.offset_of(error.place()?)).ok()?;
    let relevant = reach::of_error(term, program.gaps(), offset).into_iter();
    let nearest = relevant.min_by_key(|gap| offset.abs_diff(gap.span.start))?;
    let fits = |readings: &[Program<'_>]| types::infer(&Arena::new(), &readings[0]).is_ok();
    match other_reading(&[program], true, fits) {
        Search::Found(ambiguity) => Some(ambiguity),
        Search::NoneFits => None,
        Search::TooMany => Ambiguity::at(program, nearest),
    }
}
