//! Reads a whole text, finding out which syntax and language it is in.

use super::scanner::{Parsed, Scanner};
use super::{classic, readable};
use crate::ast::{AnyTerm, Arena, Gap, Language, Lost, Program, Source, Type, TypeConstructor};
use crate::format::empty_list;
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
    read_source(arena, source, language, Reading::default())
}

/// One way to fill the gaps of a text.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reading<'r> {
    /// For each gap that is a variable, how many of the nearest binders of its name it passes over.
    pub choices: &'r [usize],
    /// Whether a `[]` of unknown type is taken for a list of integers, and not of data.
    pub other_lists: bool,
}

/// Another reading of the text that a program came from.
pub(crate) fn reread<'a>(
    arena: &'a Arena,
    program: &Program<'a>,
    reading: Reading<'_>,
) -> Option<Program<'a>> {
    let language = match program.term {
        AnyTerm::Typed(_) => Language::Pir,
        AnyTerm::Untyped(_) => Language::Uplc,
    };
    let Source { name, text, .. } = program.source?;
    read_source(arena, Source::new(name, text), Some(language), reading).ok()
}

/// Tries each syntax and language. If none reads the text, the one that got furthest says why.
fn read_source<'a>(
    arena: &'a Arena,
    source: Source<'a>,
    language: Option<Language>,
    reading: Reading<'_>,
) -> Result<Program<'a>, Error> {
    let name = source.name;
    let languages =
        language.as_ref().map_or(&[Language::Uplc, Language::Pir][..], std::slice::from_ref);
    let mut faults = Vec::new();
    for unbound in [Unbound::Free, Unbound::Predefined] {
        for &language in languages {
            let scan = |older_indices| {
                let mut scanner = Scanner::new(arena, source.text);
                scanner.older_indices = older_indices;
                let term = whole(&mut scanner, unbound, language);
                (scanner, term)
            };
            let older =
                (language == Language::Uplc && source.text.contains("_i0")).then(|| scan(true));
            let (scanner, term) =
                older.filter(|(_, term)| term.is_ok()).unwrap_or_else(|| scan(false));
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
                Ok(term) => return Ok(resolved(&scanner, unbound, term, source, reading)),
                Err(fault) => faults.push(fault),
            }
        }
    }
    let fault = faults.into_iter().reduce(further);
    let fault = fault.unwrap_or_else(|| Fault::new(0, "the text mixes the two syntaxes"));
    Err(fault.in_text(name, source.text))
}

fn resolved<'a>(
    s: &Scanner<'a, '_>,
    unbound: Unbound,
    term: AnyTerm<'a>,
    source: Source<'a>,
    reading: Reading<'_>,
) -> Program<'a> {
    let mut resolver = Resolver::new(s.arena, &s.names, unbound);
    resolver.choices = may_have_lost_uniques(s, unbound, term).then_some(reading.choices);
    let mut term = resolver.term(term);
    if s.has_empty_list {
        let item =
            if reading.other_lists { TypeConstructor::Integer } else { TypeConstructor::Data };
        let guesses;
        (term, guesses) = empty_list::settle(s.arena, term, item);
        resolver.gaps.extend(guesses.into_iter().map(|span| Gap { span, lost: Lost::ListType }));
    }
    let source = Some(source.with_shadowed(resolver.shadowed));
    let mut program = Program { version: s.version, term, source };
    program.set_gaps(s.arena.slice(&resolver.gaps));
    program
}

/// Upstream has no parser for the readable syntax, so such text need not mean what it says. Classic
/// text does, as people and other compilers write it. Typed classic text has no other printer
/// than upstream's, which is known by the keywords that it leaves alone on a line.
fn may_have_lost_uniques(s: &Scanner, unbound: Unbound, term: AnyTerm) -> bool {
    let has_printers_layout =
        || ["(let\n", "(lam\n", "(abs\n"].iter().any(|opening| s.text.contains(opening));
    let is_typed = matches!(term, AnyTerm::Typed(_));
    (unbound == Unbound::Predefined || is_typed && has_printers_layout()) && !s.names.any_suffix()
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
