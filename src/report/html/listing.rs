//! A program as the page shows it: text, cut into tokens, with the tokens of each term.

use crate::ast::{AnyTerm, pir, uplc};
use crate::display::{self, Composer, Vocabulary};
use crate::format;
use bumpalo::Bump;
use hashbrown::HashMap;
use std::hash::Hash;
use std::ops::Range;

pub(super) struct Listing {
    pub text: String,
    pub tokens: Vec<Token>,
    /// In order of address. A tree that shares a subterm has it in several places.
    terms: Vec<Placed>,
}

#[derive(Clone)]
pub(super) struct Token {
    bytes: Range<usize>,
    /// In UTF-16 units, which is how the page's script counts.
    pub units: Range<usize>,
    pub line: usize,
    /// The brackets that are open before it.
    pub depth: usize,
    pub variable: Option<Variable>,
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub identity: usize,
    pub binds: bool,
}

struct Placed {
    address: usize,
    tokens: Range<usize>,
    /// Whether it has no text of its own, and `tokens` are those of the term that it is part of.
    merged: bool,
}

impl Listing {
    /// In the readable syntax.
    pub fn new(term: AnyTerm<'_>) -> Self {
        let printed = format::annotated(term);
        let names = printed.names.into_iter().map(|it| (it.name, it.range, it.binds));
        let tokens = tokens(&printed.text, names);
        let at = |byte| tokens.partition_point(|token| token.bytes.start < byte);
        let mut terms = Vec::new();
        for (term, bytes) in printed.terms {
            let tokens = at(bytes.start)..at(bytes.end);
            let parts = std::iter::successors(Some(term), |&term| merged_part(term));
            terms.extend(parts.enumerate().map(|(depth, part)| Placed {
                address: part.address(),
                tokens: tokens.clone(),
                merged: depth > 0,
            }));
        }
        terms.sort_by_key(|placed| (placed.address, placed.tokens.start));
        Listing { text: printed.text, tokens, terms }
    }

    /// In the display form, if the term is untyped. What that leaves out has no place.
    pub fn displayed(term: AnyTerm<'_>, vocabulary: &Vocabulary) -> Option<Self> {
        let (AnyTerm::Untyped(term), bump) = (term, Bump::new()) else { return None };
        let printed =
            display::listing(display::resugar(&mut Composer::new(&bump, vocabulary), term));
        let tokens = tokens(&printed.text, printed.names.into_iter());
        let at = |byte| tokens.partition_point(|token| token.bytes.start < byte);
        let placed = |(address, bytes): (usize, Range<usize>)| Placed {
            address,
            tokens: at(bytes.start)..at(bytes.end),
            merged: false,
        };
        let mut terms: Vec<_> = printed.terms.into_iter().map(placed).collect();
        terms.sort_by_key(|placed| (placed.address, placed.tokens.start));
        Some(Listing { text: printed.text, tokens, terms })
    }

    /// Where the term with this address is printed, alone or as a part of a longer form.
    pub fn around(&self, address: usize) -> impl Iterator<Item = Range<usize>> {
        self.places(address).map(|placed| placed.tokens.clone())
    }

    /// Where it is printed alone.
    pub fn exactly(&self, address: usize) -> impl Iterator<Item = Range<usize>> {
        self.places(address).filter(|placed| !placed.merged).map(|placed| placed.tokens.clone())
    }

    fn places(&self, address: usize) -> impl Iterator<Item = &Placed> {
        let first = self.terms.partition_point(|placed| placed.address < address);
        self.terms[first..].iter().take_while(move |placed| placed.address == address)
    }

    /// A token's text. A variable's is without its unique, which says only how many came before.
    pub fn word(&self, position: usize) -> &str {
        let token = &self.tokens[position];
        let text = &self.text[token.bytes.clone()];
        let numbered = token.variable.is_some() && !text.ends_with('`');
        text.rsplit_once('-').filter(|_| numbered).map_or(text, |(name, _)| name)
    }

    /// The first token of a term that is not a parenthesis.
    pub fn head(&self, term: Range<usize>) -> usize {
        term.clone().find(|&position| self.word(position) != "(").unwrap_or(term.start)
    }

    pub fn starts_line(&self, position: usize) -> bool {
        let line = |position: usize| self.tokens.get(position).map(|token| token.line);
        position == 0 || line(position - 1) != line(position)
    }

    /// The tokens of each line.
    pub fn lines(&self) -> Vec<Range<usize>> {
        let starts: Vec<_> = (0..=self.tokens.len()).filter(|&at| self.starts_line(at)).collect();
        starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }
}

/// The part of an application or abstraction that the printer runs together with it.
fn merged_part(term: AnyTerm<'_>) -> Option<AnyTerm<'_>> {
    use {pir::Node as P, uplc::Node as U};
    match term {
        AnyTerm::Typed(term) => match *term.node() {
            P::Apply(f, _) | P::TyInst(f, _)
                if matches!(f.node(), P::Apply(..) | P::TyInst(..)) =>
            {
                Some(f.into())
            }
            P::Lam(.., body) if matches!(body.node(), P::Lam(..)) => Some(body.into()),
            P::TyAbs(.., body) if matches!(body.node(), P::TyAbs(..)) => Some(body.into()),
            _ => None,
        },
        AnyTerm::Untyped(term) => match *term.node() {
            U::Apply(f, _) if matches!(f.node(), U::Apply(..)) => Some(f.into()),
            U::Lam(_, body) if matches!(body.node(), U::Lam(..)) => Some(body.into()),
            _ => None,
        },
    }
}

/// `names` are the variables, from left to right, each with whether it is bound there.
fn tokens<N: Eq + Hash>(
    text: &str,
    names: impl Iterator<Item = (N, Range<usize>, bool)>,
) -> Vec<Token> {
    let mut names = names.peekable();
    let (mut tokens, mut identities) = (Vec::new(), HashMap::new());
    let (mut start, mut unit, mut line, mut depth) = (0, 0, 0, 0_usize);
    while let Some(&first) = text.as_bytes().get(start) {
        if first == b' ' || first == b'\n' {
            (start, unit, line) = (start + 1, unit + 1, line + usize::from(first == b'\n'));
            continue;
        }
        let name = names.next_if(|name| name.1.start == start);
        let end =
            name.as_ref().map_or_else(|| start + token_length(&text[start..]), |name| name.1.end);
        let variable = name.map(|(name, _, binds)| {
            let next = identities.len();
            Variable { identity: *identities.entry(name).or_insert(next), binds }
        });
        let units = unit..unit + text[start..end].encode_utf16().count();
        unit = units.end;
        tokens.push(Token { bytes: start..end, units, line, depth, variable });
        match first {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        start = end;
    }
    tokens
}

/// The length of the word, string or sign that `text` starts with.
fn token_length(text: &str) -> usize {
    if ["->", "/\\", "::", "()", "==", "!=", "<=", ">=", "&&", "||", "++"]
        .iter()
        .any(|sign| text.starts_with(sign))
    {
        return 2;
    }
    if text.starts_with('"') {
        let mut escaped = true;
        let closes = |byte| {
            let closes = byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            closes
        };
        return text.bytes().position(closes).map_or(text.len(), |quote| quote + 1);
    }
    let in_word = |c: char| c.is_ascii_alphanumeric() || "_#-".contains(c);
    match text.find(|c| !in_word(c)) {
        Some(0) => text.chars().next().map_or(1, char::len_utf8),
        length => length.unwrap_or(text.len()),
    }
}
