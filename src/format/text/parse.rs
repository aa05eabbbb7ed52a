//! Reads a whole text, finding out which syntax and language it is in.

use super::scanner::{Parsed, Scanner};
use super::{classic, readable};
use crate::ast::{AnyTerm, Arena, Language, Program, Source, Type};
use crate::format::error::{Error, Fault};
use crate::format::extent::Bounded;
use crate::format::resolve::{Resolver, Unbound, is_predefined_term, type_constructor};

/// What messages call text that came from no file.
const UNNAMED: &str = "<input>";

/// Reads a program or a bare term in either text syntax. Text that could be typed or untyped,
/// such as a lone constant, is untyped.
///
/// ```
/// use plutus_assay::{ast::Arena, format};
///
/// let arena = Arena::new();
/// let classic = format::parse(&arena, "(lam x [(builtin iData) x])")?;
/// let readable = format::parse(&arena, r"\y -> iData y")?;
/// assert!(classic.term.alpha_eq(readable.term));
/// # Ok::<(), format::Error>(())
/// ```
pub fn parse<'a>(arena: &'a Arena, text: &str) -> Result<Program<'a>, Error> {
    read(arena, UNNAMED, text, None)
}

/// Reads a program or a bare term of a known language, in either text syntax.
pub fn parse_as<'a>(
    arena: &'a Arena,
    text: &str,
    language: Language,
) -> Result<Program<'a>, Error> {
    read(arena, UNNAMED, text, Some(language))
}

/// Reads a type in either text syntax.
pub fn parse_type<'a>(arena: &'a Arena, text: &str) -> Result<Type<'a>, Error> {
    let attempt = |syntax| {
        let read = if syntax == Unbound::Free { classic::read::ty } else { readable::read::ty };
        let mut scanner = Scanner::new(arena, text);
        let ty = read(&mut scanner).and_then(|ty| scanner.end().map(|()| ty))?;
        Ok(Resolver::new(arena, &scanner.names, syntax).ty(ty))
    };
    // A lone word is a variable in the classic syntax, but more likely a built-in type.
    let lone = type_constructor(text.trim()).is_some();
    let first = attempt(if lone { Unbound::Predefined } else { Unbound::Free });
    first
        .or_else(|classic| attempt(Unbound::Predefined).map_err(|other| further(classic, other)))
        .map_err(|fault| fault.in_text(UNNAMED, text))
}

/// Runs a reader that must use all of the text.
pub(in crate::format) fn read_whole<'a, 't, T>(
    arena: &'a Arena,
    text: &'t str,
    read: impl FnOnce(&mut Scanner<'a, 't>) -> Parsed<T>,
) -> Result<T, Error> {
    let mut scanner = Scanner::new(arena, text);
    let value = read(&mut scanner).and_then(|value| scanner.end().map(|()| value));
    value.map_err(|fault| fault.in_text(UNNAMED, text))
}

fn further(first: Fault, second: Fault) -> Fault {
    if second.offset() > first.offset() { second } else { first }
}

/// Tries each syntax and language. If none reads the text, the one that got furthest says why.
pub(in crate::format) fn read<'a>(
    arena: &'a Arena,
    name: &str,
    text: &str,
    language: Option<Language>,
) -> Result<Program<'a>, Error> {
    if u32::try_from(text.len()).is_err() {
        return Err(Error::Content("the text is longer than the limit of 4 GiB".into()));
    }
    let source = Source::new(arena.text(name), arena.text(text.trim_start_matches('\u{feff}')));
    let languages =
        language.as_ref().map_or(&[Language::Uplc, Language::Pir][..], std::slice::from_ref);
    let mut faults = Vec::new();
    for unbound in [Unbound::Free, Unbound::Predefined] {
        for &language in languages {
            let mut scanner = Scanner::new(arena, source.text);
            let term = whole(&mut scanner, unbound, language);
            if let Some(excess) = scanner.extent.excess() {
                let fault = term.err().unwrap_or_else(|| scanner.refusal(excess));
                return Err(fault.in_text(name, source.text));
            }
            let is_free = |word: &&str| scanner.names.is_declared(word) == Some(false);
            if unbound == Unbound::Predefined && readable::CLASSIC_WORDS.iter().any(is_free) {
                continue;
            }
            match term {
                // `True` and `(force headList)` are classic text too, with a free variable.
                Ok(_) if unbound == Unbound::Free && looks_readable(&scanner) => {}
                Ok(term) => {
                    let mut resolver = Resolver::new(arena, &scanner.names, unbound);
                    let term = resolver.term(term);
                    let source = Some(source.with_shadowed(resolver.shadowed));
                    return Ok(Program { version: scanner.version, term, source });
                }
                Err(fault) => faults.push(fault),
            }
        }
    }
    let fault = faults.into_iter().reduce(further);
    let fault = fault.unwrap_or_else(|| Fault::new(0, "the text mixes the two syntaxes"));
    Err(fault.in_text(name, source.text))
}

/// Whether text that reads as classic has only readable forms, and a word that is predefined there.
fn looks_readable(s: &Scanner) -> bool {
    let marks_classic = |word: &str| word != "program" && readable::CLASSIC_WORDS.contains(&word);
    let mut words = s.text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    !s.text.contains(['[', '{', '-'])
        && !words.any(marks_classic)
        && s.names.any_free(is_predefined_term)
}

fn whole<'a>(s: &mut Scanner<'a, '_>, unbound: Unbound, language: Language) -> Parsed<AnyTerm<'a>> {
    s.allows_indices = language == Language::Uplc;
    let term = match unbound {
        Unbound::Free => classic::read::program(s, language)?,
        Unbound::Predefined => readable::read::program(s, language)?,
    };
    s.end().map(|()| term)
}
