//! Makes phrases, and keeps track of which tests have been passed.

use super::Vocabulary;
use super::phrase::{Form, Items, Kind, Operator, Origin, Phrase, Variable};
use crate::ast::{Builtin, Constant, Integer, Sort, TypeConstructor};
use bumpalo::Bump;
use hashbrown::HashMap;
use std::cell::Cell;

/// The longest name that is shown whole.
const LONGEST_NAME: usize = 80;

pub(crate) struct Composer<'p> {
    pub bump: &'p Bump,
    pub(super) vocabulary: &'p Vocabulary,
    /// Whether a datum, a redeemer and a parameter are taken to have their schemas.
    pub trusts_schemas: bool,
    /// The tests that have been passed, oldest first, with their outcomes.
    pub(super) passed: Vec<(&'p Phrase<'p>, bool)>,
    /// What those say of the tag of each identity: that it is, or is not, this.
    pub(super) tags: HashMap<u64, Vec<(u64, bool)>>,
    /// The identity of the purpose in a V3 context, once the redeemer has been taken from that.
    pub(super) purpose: u64,
    made: Cell<usize>,
}

impl<'p> Composer<'p> {
    pub fn new(bump: &'p Bump, vocabulary: &'p Vocabulary) -> Self {
        let (passed, tags, made) = Default::default();
        Composer { bump, vocabulary, trusts_schemas: false, passed, tags, purpose: 0, made }
    }

    fn fresh(&self) -> usize {
        self.made.set(self.made.get() + 1);
        self.made.get()
    }

    pub fn phrase(&self, form: Form<'p>, kind: Kind<'p>) -> &'p Phrase<'p> {
        self.bump.alloc(Phrase { form, kind, identity: self.fresh() as u64, origins: None })
    }

    pub fn plain(&self, form: Form<'p>) -> &'p Phrase<'p> {
        self.phrase(form, Kind::Unknown)
    }

    pub fn word(&self, text: &str) -> &'p Phrase<'p> {
        self.plain(Form::Word(self.bump.alloc_str(text)))
    }

    pub fn constant(&self, constant: &'p Constant<'p>) -> &'p Phrase<'p> {
        self.plain(Form::Constant(constant))
    }

    pub fn integer(&self, number: i64) -> &'p Phrase<'p> {
        self.constant(self.bump.alloc(Constant::Integer(Integer::Small(number))))
    }

    pub fn list(&self, items: &[&'p Phrase<'p>]) -> &'p Phrase<'p> {
        self.plain(Form::List(self.bump.alloc_slice_copy(items)))
    }

    pub fn call(&self, callee: &'p Phrase<'p>, arguments: &[&'p Phrase<'p>]) -> &'p Phrase<'p> {
        match arguments {
            [] => callee,
            _ => self.plain(Form::Call(callee, self.bump.alloc_slice_copy(arguments))),
        }
    }

    /// A call of a keyword or a builtin.
    pub fn named_call(&self, name: &str, arguments: &[&'p Phrase<'p>]) -> &'p Phrase<'p> {
        self.call(self.word(name), arguments)
    }

    /// The name of a field or a constructor comes from a file, so it is made a short word.
    pub(super) fn name(&self, text: &str) -> &'p str {
        self.fitted(text, |c| c.is_ascii_alphanumeric())
    }

    /// That of a variable may have signs too, and is then quoted where it is printed.
    pub(super) fn variable_name(&self, text: &str) -> &'p str {
        self.fitted(text, |c| c.is_ascii_graphic() && c != '`')
    }

    fn fitted(&self, text: &str, fits: fn(char) -> bool) -> &'p str {
        let fit = |c| if fits(c) { c } else { '_' };
        let text: String = text.chars().take(LONGEST_NAME).map(fit).collect();
        self.bump.alloc_str(if text.is_empty() { "_" } else { &text })
    }

    /// A new variable, and a mention of it. It is known to be what `like` is.
    pub fn variable(
        &self,
        name: &str,
        definition: Option<&'p Phrase<'p>>,
        like: Kind<'p>,
    ) -> (&'p Variable<'p>, &'p Phrase<'p>) {
        let (name, number, is_used) = (self.variable_name(name), self.fresh(), Cell::new(false));
        let variable = &*self.bump.alloc(Variable { name, number, definition, is_used });
        let identity = definition.map_or(number as u64, |it| it.identity);
        let mention =
            Phrase { form: Form::Variable(variable), kind: like, identity, origins: None };
        (variable, self.bump.alloc(mention))
    }

    pub(super) fn standing_for(&self, phrase: &'p Phrase<'p>, address: usize) -> &'p Phrase<'p> {
        let origins = Some(&*self.bump.alloc(Origin(address, phrase.origins)));
        self.bump.alloc(Phrase { origins, ..*phrase })
    }

    /// The same phrase, for use in another place.
    pub(super) fn copy(&self, phrase: &'p Phrase<'p>) -> &'p Phrase<'p> {
        self.bump.alloc(Phrase { origins: None, ..*phrase })
    }

    pub fn choice(&self, test: &'p Phrase<'p>, [yes, no]: [&'p Phrase<'p>; 2]) -> &'p Phrase<'p> {
        // Of `Some x` and `None`, the first says more.
        let kind = match (yes.kind, no.kind) {
            (Kind::Unknown, kind) | (kind, _) => kind,
        };
        let kind = match kind {
            Kind::HasTag(..) => Kind::Boolean,
            Kind::Opened(_) | Kind::Tag(_) | Kind::Items(Items::Fields(_)) => Kind::Unknown,
            Kind::Rest(..) => self.in_any_round(kind),
            kind => kind,
        };
        self.phrase(Form::If([test, yes, no]), kind)
    }

    /// The statement that a test has this outcome.
    pub fn outcome(&self, test: &'p Phrase<'p>, holds: bool) -> &'p Phrase<'p> {
        let answers = [&Constant::Bool(false), &Constant::Bool(true)];
        if holds { test } else { self.choice(test, answers.map(|it| self.constant(it))) }
    }

    /// Goes on as if a test had this outcome, until [`Self::forget`].
    pub fn suppose(&mut self, test: &'p Phrase<'p>, holds: bool) {
        self.passed.push((test, holds));
        if let Kind::HasTag(data, tag) = test.kind {
            self.tags.entry(data.identity).or_default().push((tag, holds));
        }
    }

    /// Undoes the last [`Self::suppose`].
    pub fn forget(&mut self) {
        if let Some(Kind::HasTag(data, _)) = self.passed.pop().map(|it| it.0.kind) {
            self.tags.get_mut(&data.identity).and_then(Vec::pop);
        }
    }

    /// A builtin on all of its arguments.
    pub fn builtin(&mut self, builtin: Builtin, arguments: &[&'p Phrase<'p>]) -> &'p Phrase<'p> {
        let known = match *arguments {
            [only] => self.select(builtin, only),
            [first, second] => self.binary(builtin, first, second),
            _ => None,
        };
        known.unwrap_or_else(|| {
            let is_test = builtin.result() == Sort::Atom(TypeConstructor::Bool);
            let kind = if is_test { Kind::Boolean } else { Kind::Unknown };
            let form = match (Operator::of(builtin), arguments) {
                (Some(operator), &[left, right]) => Form::Infix(operator, [left, right]),
                _ => self.named_call(builtin.name(), arguments).form,
            };
            self.phrase(form, kind)
        })
    }

    fn binary(
        &mut self,
        builtin: Builtin,
        left: &'p Phrase<'p>,
        right: &'p Phrase<'p>,
    ) -> Option<&'p Phrase<'p>> {
        use Builtin::*;
        let is_constant = |it: &Phrase<'_>| matches!(it.form, Form::Constant(_));
        if builtin.commutes() && is_constant(left) && !is_constant(right) {
            return Some(self.builtin(builtin, &[right, left]));
        }
        let number = |it: &Phrase<'_>| match it.form {
            Form::Constant(&Constant::Integer(Integer::Small(number))) => Some(number),
            _ => None,
        };
        match (builtin, left.kind) {
            (EqualsInteger, Kind::Tag(data)) => {
                Some(self.has_tag(left, data, number(right)?.try_into().ok()?))
            }
            (EqualsData, _) => {
                let sides = [self.as_type_of(left, right), self.as_type_of(right, left)];
                Some(self.phrase(Form::Infix(Operator::Equal, sides), Kind::Boolean))
            }
            (AddInteger, _) => {
                let negated = number(right).filter(|&it| it < 0)?.checked_neg()?;
                Some(self.plain(Form::Infix(Operator::Minus, [left, self.integer(negated)])))
            }
            (DropList, _) => Some(self.rest(right, number(left)?.try_into().ok()?)),
            (MkCons, kind) => {
                let form = match right.form {
                    Form::Constant(Constant::List(_, [])) => self.list(&[left]).form,
                    Form::List(rest @ [_, ..]) if rest.len() < 64 => {
                        self.list(&[&[left], rest].concat()).form
                    }
                    _ => Form::Infix(Operator::Cons, [left, right]),
                };
                let kind = match kind {
                    Kind::Data(ty) => Kind::Items(Items::Data(ty)),
                    Kind::Entry(types) => Kind::Items(Items::Entries(types)),
                    _ => Kind::Unknown,
                };
                Some(self.phrase(form, kind))
            }
            (ConstrData, _) => {
                let tag = number(left)?.try_into().ok()?;
                let kind = match right.form {
                    Form::List(fields) => Kind::Made(tag, fields),
                    _ => Kind::Unknown,
                };
                Some(self.phrase(self.named_call(&format!("Constr {tag}"), &[right]).form, kind))
            }
            _ => None,
        }
    }
}
