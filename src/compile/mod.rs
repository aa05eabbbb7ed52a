//! Reference passes from PIR to untyped Plutus Core. They are not trusted.
//!
//! Each pass keeps the result, failure, termination and trace messages of every well-typed
//! program, or of every closed one if it is untyped.
//!
//! ```
//! use plutus_assay::ast::{Arena, Pass};
//! use plutus_assay::{compile, format};
//!
//! let arena = Arena::new();
//! let before = format::parse(&arena, "(force (delay (con integer 1)))")?;
//! let after = compile::run(&arena, Pass::ForceDelay, &before, &compile::Options::default())?;
//! assert_eq!(format::classic(after.term), "(con integer 1)");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
#[cfg(test)]
mod tests;
pub(crate) mod typed;
mod untyped;

pub use error::Error;

use crate::ast::groups::{Lowering, Survey};
use crate::ast::{
    AnyTerm, Arena, Constant, DatatypeStyle, Integer, Language, Pass, Program, Version, address,
    pir, uplc,
};
use crate::types;
use error::Refusal;

/// What the passes produce.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How to encode datatypes. By default, as sums of products if the program's version has
    /// them. Asking for them raises the version to 1.1.0.
    pub datatypes: Option<DatatypeStyle>,
    /// The language at which [`pipeline`] stops; by default, optimised UPLC. For PIR it stops
    /// after the optimisations, with datatypes and recursion still in place.
    pub target: Option<Language>,
}

const OPTIMISE_PIR: &[Pass] = &[
    Pass::Rename,
    Pass::DeadCode,
    Pass::Inline,
    Pass::RecSplit,
    Pass::ThunkRecursions,
    Pass::LetFloatOut,
    Pass::LetMerge,
];
const LOWER_PIR: &[Pass] = &[
    Pass::NonStrict,
    Pass::Datatypes,
    Pass::LetTypes,
    Pass::LetRec,
    Pass::DeadCode,
    Pass::Inline,
    Pass::LetNonRec,
];
const OPTIMISE_UPLC: &[Pass] =
    &[Pass::ForceDelay, Pass::Inline, Pass::ForceDelay, Pass::Inline, Pass::CaseReduce, Pass::Cse];

/// The passes that [`run`] has for a language.
pub fn passes(language: Language) -> Vec<Pass> {
    Pass::ALL.iter().copied().filter(|&pass| supports(pass, language)).collect()
}

/// Whether [`run`] has this pass for a language.
pub fn supports(pass: Pass, language: Language) -> bool {
    let stages: &[&[Pass]] = match language {
        Language::Uplc => &[OPTIMISE_UPLC],
        Language::Plc => &[OPTIMISE_PIR, LOWER_PIR, &[Pass::Erase]],
        Language::Pir => &[OPTIMISE_PIR, LOWER_PIR],
    };
    matches!(pass, Pass::Identity | Pass::Rename) || stages.iter().any(|s| s.contains(&pass))
}

/// Runs one pass. The program must be closed, and well typed if it has types.
pub fn run<'a>(
    arena: &'a Arena,
    pass: Pass,
    program: &Program<'a>,
    options: &Options,
) -> Result<Program<'a>, Error> {
    validate(arena, program)?;
    run_unchecked(arena, pass, program, options)
}

/// [`run`], for a program that is known to be valid.
pub(crate) fn run_unchecked<'a>(
    arena: &'a Arena,
    pass: Pass,
    program: &Program<'a>,
    options: &Options,
) -> Result<Program<'a>, Error> {
    step(arena, pass, program, options).map_err(|refusal| refusal.locate(pass, program))
}

/// Runs every pass in turn, and returns each with the program after it.
pub fn pipeline<'a>(
    arena: &'a Arena,
    program: &Program<'a>,
    options: &Options,
) -> Result<Vec<(Pass, Program<'a>)>, Error> {
    validate(arena, program)?;
    let stages: &[&[Pass]] = match (program.term, options.target.unwrap_or(Language::Uplc)) {
        (AnyTerm::Typed(_), Language::Pir) => &[OPTIMISE_PIR],
        (AnyTerm::Typed(_), Language::Plc) => &[OPTIMISE_PIR, LOWER_PIR],
        (AnyTerm::Typed(_), _) => &[OPTIMISE_PIR, LOWER_PIR, &[Pass::Erase], OPTIMISE_UPLC],
        (AnyTerm::Untyped(_), Language::Uplc) => &[OPTIMISE_UPLC],
        (AnyTerm::Untyped(_), _) => return Err(Error::TypedTarget),
    };
    let mut latest = *program;
    let steps = stages.concat().into_iter().map(|pass| {
        latest = step(arena, pass, &latest, options).map_err(|why| why.locate(pass, program))?;
        Ok((pass, latest))
    });
    steps.collect()
}

/// Fails unless a program is closed, and well typed if it has types.
pub(crate) fn validate<'a>(arena: &'a Arena, program: &Program<'a>) -> Result<(), types::Error> {
    match program.term {
        term if Survey::of(term).is_too_wide() => Err(types::Error::too_wide()),
        AnyTerm::Typed(_) => types::infer(arena, program).map(drop),
        AnyTerm::Untyped(_) => types::check_scope(program),
    }
}

/// A program that means, however it is lowered, what a well-formed one does under `lowering`.
/// `None` if the lowering makes no difference.
pub(crate) fn as_lowered<'a>(
    arena: &'a Arena,
    program: &Program<'a>,
    lowering: Lowering,
) -> Option<Program<'a>> {
    let (groups, AnyTerm::Typed(term)) = (Survey::of(program.term), program.term) else {
        return None;
    };
    (groups.is_disputed && !groups.is_too_wide()).then(|| {
        let term = typed::thunk_recursions(arena, typed::rename(arena, term), lowering);
        Program { term: term.into(), ..*program }
    })
}

/// Every pass starts from a copy in which no name is bound twice and no node is shared.
fn step<'a>(
    arena: &'a Arena,
    pass: Pass,
    program: &Program<'a>,
    options: &Options,
) -> Result<Program<'a>, Refusal> {
    let (mut version, has_sums) = (program.version, program.version >= Version::V1_1_0);
    let usual = if has_sums { DatatypeStyle::SumsOfProducts } else { DatatypeStyle::Scott };
    let style = options.datatypes.unwrap_or(usual);
    if (pass, style) == (Pass::Datatypes, DatatypeStyle::SumsOfProducts) {
        version = version.max(Version::V1_1_0);
    }
    let term = match program.term {
        term if pass == Pass::Identity => term,
        AnyTerm::Typed(term) => guarded_step(arena, pass, typed::rename(arena, term), style)?,
        AnyTerm::Untyped(term) => untyped_step(arena, pass, untyped::rename(arena, term))?.into(),
    };
    Ok(Program { version, term, source: None })
}

/// Whether a recursive function looks pure can decide when it runs. Where a pass would change how
/// one looks, `thunk-recursions` goes first and settles that.
fn guarded_step<'a>(
    arena: &'a Arena,
    pass: Pass,
    term: pir::Term<'a>,
    style: DatatypeStyle,
) -> Result<AnyTerm<'a>, Refusal> {
    let result = typed_step(arena, pass, term, style)?;
    match result {
        AnyTerm::Typed(after)
            if pass != Pass::ThunkRecursions
                && typed::taken_for_pure(after) != typed::taken_for_pure(term) =>
        {
            let settled = typed::thunk_recursions(arena, term, Lowering::InOrder);
            typed_step(arena, pass, typed::rename(arena, settled), style)
        }
        _ => Ok(result),
    }
}

fn typed_step<'a>(
    arena: &'a Arena,
    pass: Pass,
    term: pir::Term<'a>,
    style: DatatypeStyle,
) -> Result<AnyTerm<'a>, Refusal> {
    Ok(AnyTerm::Typed(match pass {
        Pass::Rename => term,
        Pass::DeadCode => typed::dead_code(arena, term),
        Pass::Inline => typed::inline(arena, term),
        Pass::RecSplit => typed::rec_split(arena, term),
        Pass::ThunkRecursions => typed::thunk_recursions(arena, term, Lowering::InOrder),
        Pass::LetFloatOut => typed::float_out(arena, term),
        Pass::LetMerge => typed::let_merge(arena, term),
        Pass::NonStrict => typed::non_strict(arena, term),
        Pass::Datatypes => typed::datatypes(arena, term, style)?,
        Pass::LetTypes => typed::let_types(arena, term)?,
        Pass::LetRec => typed::let_rec(arena, term),
        Pass::LetNonRec => typed::let_nonrec(arena, term),
        Pass::Erase => return typed::erase(arena, term).map(AnyTerm::Untyped),
        _ => return Err(Refusal::NoSuchPass(Language::Pir)),
    }))
}

fn untyped_step<'a>(
    arena: &'a Arena,
    pass: Pass,
    term: uplc::Term<'a>,
) -> Result<uplc::Term<'a>, Refusal> {
    Ok(match pass {
        Pass::Rename => term,
        Pass::Inline => untyped::inline(arena, term),
        Pass::ForceDelay => untyped::force_delay(arena, term),
        Pass::CaseReduce => untyped::case_reduce(arena, term),
        Pass::Cse => untyped::cse(arena, term),
        _ => return Err(Refusal::NoSuchPass(Language::Uplc)),
    })
}

/// How many nodes a pass looks through to find what a term does first.
const LOOK_AHEAD: usize = 64;

/// Whether a constant is cheap enough to copy.
fn is_small(constant: &Constant<'_>) -> bool {
    matches!(constant, Constant::Unit | Constant::Bool(_) | Constant::Integer(Integer::Small(_)))
}
