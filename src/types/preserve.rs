//! Whether two programs have the same type.
//!
//! The two normal types are walked together. Where an escaping datatype meets:
//!
//! - another, their kinds and the fields of their constructors must be the same, in order. A pair
//!   is assumed the same while its fields are compared, which settles recursion.
//! - any other type, that must be its encoding.
//! - a type that is not its encoding, the earlier program must never build or match its values.
//!   It is then a parameter in all but name, and one closed type may replace it everywhere. A step
//!   may also remove the uses first, which no rule about types can follow. So it is enough that the
//!   later program has a type binding of the replacement; whether the uses could go is then for the
//!   relation and evaluation to say, on values of the datatype.

use super::encoding::{applied, encoded, is_free, layer};
use super::error::Cause;
use super::liveness;
use super::quote::abridged;
use super::{Error, Escaped, Typing, address, check_scope, normalise};
use crate::ast::pir::{Binding, Node, Recursivity, Term};
use crate::ast::{Arena, DatatypeStyle, Name, Program, Type, TypeNode, descend};
use hashbrown::hash_map::Entry;
use hashbrown::{HashMap, HashSet};
use std::cell::OnceCell;

/// Succeeds if `after` has the type that `before` had.
///
/// The answer is `None` if no datatype had to be encoded to see that. Otherwise it is the style
/// in which they were, which must be `style` if that is given.
pub fn preserved<'a>(
    arena: &'a Arena,
    before: &Typing<'a>,
    after: &Typing<'a>,
    style: Option<DatatypeStyle>,
) -> Result<Option<DatatypeStyle>, Error> {
    correspondence(arena, before, after, style).map(|found| found.encoding)
}

/// How the datatypes in two equal types correspond.
#[derive(Clone, Copy, Default)]
pub(crate) struct Correspondence {
    pub encoding: Option<DatatypeStyle>,
    /// Whether `after` has a datatype where `before` has its encoding, which has more values.
    pub decodes: bool,
    /// Whether `after` has an unrelated type where `before` has a datatype.
    pub replaces: bool,
}

/// [`preserved`], with all that it found.
pub(crate) fn correspondence<'a>(
    arena: &'a Arena,
    before: &Typing<'a>,
    after: &Typing<'a>,
    style: Option<DatatypeStyle>,
) -> Result<Correspondence, Error> {
    let by_name = |typing: &Typing<'a>| {
        typing.datatypes.iter().map(|escaped| (escaped.definition.decl.name, *escaped)).collect()
    };
    let (datatypes, inspected) = ([by_name(before), by_name(after)], OnceCell::new());
    let is_inspected = |escaped: &Escaped<'a>| {
        inspected
            .get_or_init(|| liveness::inspected(before.term))
            .contains(&address(escaped.declared))
    };
    let aliased = OnceCell::new();
    let is_aliased = |ty: Type<'a>| {
        aliased.get_or_init(|| aliases(after.term)).iter().any(|alias| alias.alpha_eq(ty))
    };
    let both = [DatatypeStyle::SumsOfProducts, DatatypeStyle::Scott];
    let styles = both.into_iter().filter(|&tried| style.is_none_or(|only| only == tried));
    let mut detail = String::new();
    // A datatype that is never inspected could pass as replaced, so an encoding is sought first.
    for may_replace in [false, true] {
        let may_replace = |escaped: &Escaped<'a>, by: Type<'a>| {
            may_replace && (!is_inspected(escaped) || is_aliased(by))
        };
        for style in styles.clone() {
            let (partners, pending, replaced, encodings) = Default::default();
            let (datatypes, may_replace) = (&datatypes, &may_replace);
            let mut walk = Walk {
                arena,
                datatypes,
                style,
                may_replace,
                partners,
                pending,
                replaced,
                encodings,
                decodes: false,
            };
            match walk.compare(before.ty, after.ty)? {
                Ok(()) => {
                    return Ok(Correspondence {
                        encoding: (walk.encodings > 0).then_some(style),
                        decodes: walk.decodes,
                        replaces: walk.replaced.values().any(Option::is_some),
                    });
                }
                Err(difference) => detail = difference,
            }
        }
    }
    Err(Cause::Changed { before: abridged(before.ty), after: abridged(after.ty), detail }.into())
}

struct Walk<'w, 'a> {
    arena: &'a Arena,
    datatypes: &'w [HashMap<Name<'a>, Escaped<'a>>; 2],
    style: DatatypeStyle,
    may_replace: &'w dyn Fn(&Escaped<'a>, Type<'a>) -> bool,
    /// For each side, the variable of the other that a variable corresponds to.
    partners: [HashMap<Name<'a>, Name<'a>>; 2],
    /// Pairs of datatypes that were assumed the same.
    pending: Vec<[Escaped<'a>; 2]>,
    /// What replaced each datatype of `before`; `None` for one that was kept or encoded.
    replaced: HashMap<Name<'a>, Option<Type<'a>>>,
    encodings: usize,
    decodes: bool,
}

impl<'a> Walk<'_, 'a> {
    /// The inner error says which datatypes differ, if the fault is not in the types themselves.
    fn compare(&mut self, before: Type<'a>, after: Type<'a>) -> Result<Result<(), String>, Error> {
        if !self.same(before, after)? {
            return Ok(Err(String::new()));
        }
        let mut compared = HashSet::new();
        while let Some(pair) = self.pending.pop() {
            let [a, b] = pair.map(|escaped| escaped.definition);
            if !compared.insert((a.decl.name, b.decl.name)) {
                continue;
            }
            let [first, second] = [a, b].map(|definition| {
                encoded(self.arena, &definition, Recursivity::NonRec, DatatypeStyle::SumsOfProducts)
            });
            if !self.same(first, second)? {
                let (name, first, second) = (a.decl.name.text(), abridged(first), abridged(second));
                return Ok(Err(format!(
                    "\n  the constructors of `{name}` were {first}, and are {second}"
                )));
            }
        }
        Ok(Ok(()))
    }

    fn same(&mut self, a: Type<'a>, b: Type<'a>) -> Result<bool, Error> {
        descend(|| match (self.datatype(0, a), self.datatype(1, b)) {
            (None, None) => self.same_form(a, b),
            (Some((first, these)), Some((second, those))) => {
                self.pending.push([first, second]);
                Ok(self.keep(first.definition.decl.name) && self.all_same(&these, &those)?)
            }
            (None, Some((escaped, arguments))) => {
                self.decodes = true;
                let b = self.encode(&escaped, arguments, a)?;
                self.same_form(a, b)
            }
            (Some((escaped, arguments)), None) => {
                let (assumed, encodings) = (self.pending.len(), self.encodings);
                let name = escaped.definition.decl.name;
                if let Some(Some(_)) = self.replaced.get(&name) {
                    return Ok(self.replace(&escaped, result(b)));
                }
                let a = self.encode(&escaped, arguments, b)?;
                if self.same_form(a, b)? {
                    return Ok(self.keep(name));
                }
                self.pending.truncate(assumed);
                self.encodings = encodings;
                Ok(self.replace(&escaped, result(b)))
            }
        })
    }

    /// The escaping datatype at the head of a type, and its arguments.
    fn datatype(&self, side: usize, mut ty: Type<'a>) -> Option<(Escaped<'a>, Vec<Type<'a>>)> {
        let mut arguments = Vec::new();
        while let TypeNode::App(function, argument) = *ty.node() {
            arguments.push(argument);
            ty = function;
        }
        arguments.reverse();
        let TypeNode::Var(name) = *ty.node() else { return None };
        Some((*self.datatypes[side].get(&name)?, arguments))
    }

    /// The encoding of a datatype at its arguments. One of a recursive `let` that does not
    /// mention itself may have been split from it, so it has a fixed point only if `other` does.
    fn encode(
        &mut self,
        escaped: &Escaped<'a>,
        arguments: Vec<Type<'a>>,
        other: Type<'a>,
    ) -> Result<Type<'a>, Error> {
        let (arena, definition) = (self.arena, &escaped.definition);
        let plain = !matches!(result(other).node(), TypeNode::Fix(..))
            && !is_free(definition.decl.name, layer(arena, definition, self.style));
        let recursivity = if plain { Recursivity::NonRec } else { escaped.recursivity };
        self.encodings += 1;
        normalise(
            arena,
            applied(arena, encoded(arena, definition, recursivity, self.style), arguments),
        )
    }

    fn keep(&mut self, datatype: Name<'a>) -> bool {
        self.replaced.entry(datatype).or_insert(None).is_none()
    }

    /// Takes a datatype, at any arguments, to be one closed type.
    fn replace(&mut self, datatype: &Escaped<'a>, ty: Type<'a>) -> bool {
        if check_scope(&Program::new(self.arena.pir(Node::Error(ty)))).is_err() {
            return false;
        }
        match self.replaced.entry(datatype.definition.decl.name) {
            Entry::Occupied(earlier) => earlier.get().is_some_and(|only| only.alpha_eq(ty)),
            Entry::Vacant(place) => {
                (self.may_replace)(datatype, ty) && place.insert(Some(ty)).is_some()
            }
        }
    }

    fn all_same(&mut self, these: &[Type<'a>], those: &[Type<'a>]) -> Result<bool, Error> {
        let alike = these.len() == those.len();
        these.iter().zip(those).try_fold(alike, |alike, (&a, &b)| Ok(alike && self.same(a, b)?))
    }

    /// Compares two types whose heads are not datatypes.
    fn same_form(&mut self, a: Type<'a>, b: Type<'a>) -> Result<bool, Error> {
        use TypeNode::*;
        Ok(match (*a.node(), *b.node()) {
            (Var(x), Var(y)) => {
                // Only a recursive type binding leaves a variable that has no partner yet.
                *self.partners[0].entry(x).or_insert(y) == y
                    && *self.partners[1].entry(y).or_insert(x) == x
            }
            (Builtin(c), Builtin(d)) => c == d,
            (Forall(x, j, s), Forall(y, k, t)) | (Lam(x, j, s), Lam(y, k, t)) => {
                self.partners[0].insert(x, y);
                self.partners[1].insert(y, x);
                j == k && self.same(s, t)?
            }
            (App(f, s), App(g, t)) => descend(|| self.same_form(f, g))? && self.same(s, t)?,
            (Fun(a, s), Fun(b, t)) | (Fix(a, s), Fix(b, t)) => self.all_same(&[a, s], &[b, t])?,
            (Sop(s), Sop(t)) => s.iter().zip(t).try_fold(s.len() == t.len(), |alike, (s, t)| {
                Ok::<_, Error>(alike && self.all_same(s, t)?)
            })?,
            _ => false,
        })
    }
}

/// What the type bindings of a program stand for, at any arguments.
fn aliases(program: Term<'_>) -> Vec<Type<'_>> {
    let bindings = program.subterms().flat_map(|term| match *term.node() {
        Node::Let(_, bindings, _) => bindings,
        _ => &[],
    });
    let right_sides = bindings.filter_map(|binding| match *binding {
        Binding::Type(_, ty) => Some(result(ty)),
        _ => None,
    });
    right_sides.collect()
}

/// The body of a type function of any number of parameters.
fn result(mut ty: Type<'_>) -> Type<'_> {
    while let TypeNode::Lam(_, _, body) = *ty.node() {
        ty = body;
    }
    ty
}
