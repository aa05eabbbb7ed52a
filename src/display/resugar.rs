//! Puts an untyped program into the display form, keeping its structure.
//!
//! Nothing is moved but what only names a builtin, a selector, a small constant or a path.

use super::phrase::{Form, Items, Kind, Phrase, Variable, is_generated, numbered};
use super::{Composer, TypeId};
use crate::ast::uplc::{Node, Term};
use crate::ast::{AnyTerm, Builtin, Constant, Name, Scope, descend};
use hashbrown::HashMap;

/// The most selectors that one hoisted function may stand for.
const MOST_SELECTORS: usize = 40;
/// The most parts of a path that is written out wherever its variable is used.
const LONGEST_PATH: usize = 7;

type Shown<'p> = &'p Phrase<'p>;

/// What a variable stands for.
#[derive(Clone, Copy)]
enum Meaning<'p> {
    /// The phrase, and the variable whose use it is.
    Phrase(Shown<'p>, &'p Variable<'p>),
    /// A function that only applies these, first to last.
    Selectors(&'p [Builtin]),
}

/// What the term in hand is given. The next is last.
#[derive(Clone, Copy)]
enum Pending<'p> {
    Term(Term<'p>),
    /// An argument that was made before a binder was entered.
    Shown(Shown<'p>),
    Force,
}

/// A subterm in the display form, and the tests that lead to it.
pub(crate) struct Sight<'p> {
    pub phrase: Shown<'p>,
    pub passed: Vec<(Shown<'p>, bool)>,
}

struct Sugarer<'c, 'p> {
    composer: &'c mut Composer<'p>,
    scope: Scope<'p, Meaning<'p>>,
    /// How many variables in scope have each name.
    taken: HashMap<&'p str, usize>,
    /// The script's arguments that it has not yet taken.
    arguments: &'p [(String, TypeId)],
    sought: Option<usize>,
    sight: Option<Sight<'p>>,
}

pub(crate) fn resugar<'p>(composer: &mut Composer<'p>, program: Term<'p>) -> Shown<'p> {
    Sugarer::new(composer, None).term(program, Vec::new(), true)
}

/// The subterm with this address, unless it is inside a hoisted selector.
pub(crate) fn sight<'p>(
    composer: &mut Composer<'p>,
    program: Term<'p>,
    address: usize,
) -> Option<Sight<'p>> {
    let mut sugarer = Sugarer::new(composer, Some(address));
    sugarer.term(program, Vec::new(), true);
    sugarer.sight
}

impl<'c, 'p> Sugarer<'c, 'p> {
    fn new(composer: &'c mut Composer<'p>, sought: Option<usize>) -> Self {
        let (arguments, (scope, taken)) =
            (composer.vocabulary.common_arguments(), Default::default());
        Sugarer { composer, scope, taken, arguments, sought, sight: None }
    }

    fn alone(&mut self, term: Term<'p>) -> Shown<'p> {
        self.term(term, Vec::new(), false)
    }

    /// `is_result` if its value is the program's, so that a function there takes an argument.
    fn term(&mut self, term: Term<'p>, pending: Vec<Pending<'p>>, is_result: bool) -> Shown<'p> {
        let (phrase, address) =
            (descend(|| self.form(term, pending, is_result)), AnyTerm::from(term).address());
        if self.sought.take_if(|it| *it == address).is_some() {
            self.sight = Some(Sight { phrase, passed: self.composer.passed.clone() });
        }
        self.composer.standing_for(phrase, address)
    }

    fn form(
        &mut self,
        term: Term<'p>,
        mut pending: Vec<Pending<'p>>,
        is_result: bool,
    ) -> Shown<'p> {
        let head = match (*term.node(), pending.last().copied()) {
            (Node::Apply(function, argument), _) => {
                pending.push(Pending::Term(argument));
                return self.term(function, pending, is_result);
            }
            (Node::Force(body), _) => {
                pending.push(Pending::Force);
                return self.term(body, pending, is_result);
            }
            (Node::Delay(body), Some(Pending::Force)) => {
                pending.pop();
                return self.term(body, pending, is_result);
            }
            (Node::Lam(name, body), Some(value @ (Pending::Term(_) | Pending::Shown(_)))) => {
                pending.pop();
                return self.binding(name, value, body, pending, is_result);
            }
            (Node::Case(scrutinee, arms), _) => match (*scrutinee.node(), arms) {
                (Node::Constr(0, fields), &[function]) => {
                    pending.extend(fields.iter().rev().map(|&it| Pending::Term(it)));
                    return self.term(function, pending, is_result);
                }
                _ => self.case(scrutinee, arms),
            },
            (Node::Lam(name, body), next) => self.function(name, body, is_result && next.is_none()),
            (Node::Var(name), _) => match self.scope.get(name) {
                Some(Meaning::Phrase(phrase, variable)) => {
                    variable.is_used.set(true);
                    phrase
                }
                Some(Meaning::Selectors(selectors)) => self.selected(selectors, &mut pending),
                None => self.composer.word(self.composer.name(name.text())),
            },
            (Node::Delay(body), _) => {
                let body = self.alone(body);
                self.composer.named_call("delay", &[body])
            }
            (Node::Constr(tag, fields), _) => {
                let fields: Vec<_> = fields.iter().map(|&it| self.alone(it)).collect();
                self.composer.named_call(&format!("constr {tag}"), &[self.composer.list(&fields)])
            }
            (Node::Builtin(builtin), _) => self.composer.plain(Form::Partial(builtin, 0, &[])),
            (Node::Constant(constant), _) => self.composer.constant(constant),
            (Node::Error, _) => return self.composer.plain(Form::Error),
        };
        self.applied(head, pending)
    }

    fn next_argument(&mut self, pending: &mut Vec<Pending<'p>>) -> Option<Shown<'p>> {
        match pending.pop_if(|it| !matches!(it, Pending::Force))? {
            Pending::Term(term) => Some(self.alone(term)),
            Pending::Shown(phrase) => Some(phrase),
            Pending::Force => None,
        }
    }

    fn applied(&mut self, mut head: Shown<'p>, mut pending: Vec<Pending<'p>>) -> Shown<'p> {
        while let Some(&next) = pending.last() {
            head = match (head.form, next) {
                (Form::Partial(builtin, forces, _), Pending::Force)
                    if forces < builtin.forces() =>
                {
                    pending.pop();
                    self.composer.plain(Form::Partial(builtin, forces + 1, &[]))
                }
                (_, Pending::Force) => {
                    pending.pop();
                    self.composer.named_call("force", &[head])
                }
                (Form::Partial(builtin, forces, given), _) if forces == builtin.forces() => {
                    let mut all = given.to_vec();
                    all.extend(self.next_argument(&mut pending));
                    let choice = match all[..] {
                        [subject] => self.choice(builtin, subject, &mut pending),
                        _ => None,
                    };
                    choice.unwrap_or_else(|| match all.len() == builtin.arity() {
                        true => self.composer.builtin(builtin, &all),
                        false => {
                            let all = self.composer.bump.alloc_slice_copy(&all);
                            self.composer.plain(Form::Partial(builtin, forces, all))
                        }
                    })
                }
                _ => {
                    let all: Vec<_> =
                        std::iter::from_fn(|| self.next_argument(&mut pending)).collect();
                    self.composer.call(head, &all)
                }
            };
        }
        head
    }

    /// `ifThenElse` or `chooseList` is an `if` when neither branch does anything unless it is chosen.
    fn choice(
        &mut self,
        builtin: Builtin,
        subject: Shown<'p>,
        pending: &mut Vec<Pending<'p>>,
    ) -> Option<Shown<'p>> {
        let [ref later @ .., Pending::Term(no), Pending::Term(yes)] = pending[..] else {
            return None;
        };
        let is_inert = |it: Term<'_>| {
            matches!(it.node(), Node::Delay(_) | Node::Lam(..) | Node::Var(_) | Node::Constant(_))
        };
        let test = match builtin {
            _ if !is_inert(yes) || !is_inert(no) => return None,
            Builtin::IfThenElse => subject,
            Builtin::ChooseList => self.composer.builtin(Builtin::NullList, &[subject]),
            _ => return None,
        };
        // What starts the chosen branch: a `force`, or a dummy argument.
        let start = later.last().copied().filter(|it| match it {
            Pending::Term(term) => matches!(term.node(), Node::Constant(Constant::Unit)),
            other => matches!(other, Pending::Force),
        });
        pending.truncate(later.len() - usize::from(start.is_some()));
        Some(self.branches(test, [yes, no], start))
    }

    fn branches(
        &mut self,
        test: Shown<'p>,
        [yes, no]: [Term<'p>; 2],
        start: Option<Pending<'p>>,
    ) -> Shown<'p> {
        let branches = [(yes, true), (no, false)].map(|(branch, holds)| {
            self.composer.suppose(test, holds);
            let phrase = self.term(branch, Vec::from_iter(start), false);
            self.composer.forget();
            phrase
        });
        self.composer.choice(test, branches)
    }

    fn case(&mut self, scrutinee: Term<'p>, arms: &[Term<'p>]) -> Shown<'p> {
        let scrutinee = self.alone(scrutinee);
        if let (Kind::Boolean | Kind::HasTag(..), &[no, yes]) = (scrutinee.kind, arms) {
            return self.branches(scrutinee, [yes, no], None);
        }
        let (Kind::Tag(data), true) = (scrutinee.kind, scrutinee.is_short(LONGEST_PATH)) else {
            let arms: Vec<_> = arms.iter().map(|&it| self.alone(it)).collect();
            return self.composer.named_call("case", &[scrutinee, self.composer.list(&arms)]);
        };
        let tested = (0..).zip(arms).map(|(tag, &arm)| {
            let test = self.composer.has_tag(scrutinee, data, tag);
            self.composer.suppose(test, true);
            let arm = self.alone(arm);
            self.composer.forget();
            (test, arm)
        });
        let (tested, error) = (tested.collect::<Vec<_>>(), self.composer.plain(Form::Error));
        tested.iter().rfold(error, |rest, &(test, arm)| self.composer.choice(test, [arm, rest]))
    }

    /// Runs `inside` with a new variable for `name`. One that hides another gets a number.
    fn with_variable(
        &mut self,
        (name, text): (Name<'p>, &str),
        (definition, kind): (Option<Shown<'p>>, Kind<'p>),
        alias: Option<Shown<'p>>,
        inside: impl FnOnce(&mut Self) -> Shown<'p>,
    ) -> (&'p Variable<'p>, Shown<'p>) {
        let (stem, depth) = (self.composer.variable_name(text), self.scope.depth());
        let (count, takes) = (self.taken.entry(stem).or_default(), usize::from(alias.is_none()));
        let text = numbered(stem, *count + 1);
        *count += takes;
        let (variable, mention) = self.composer.variable(&text, definition, kind);
        self.scope.bind(name, Meaning::Phrase(alias.unwrap_or(mention), variable));
        let body = inside(self);
        self.scope.close(depth);
        *self.taken.entry(stem).or_default() -= takes;
        (variable, body)
    }

    fn function(&mut self, name: Name<'p>, body: Term<'p>, is_result: bool) -> Shown<'p> {
        let (mut text, mut kind) = (name.text(), Kind::Unknown);
        if let (true, Some(((known, id), rest))) = (is_result, self.arguments.split_first()) {
            (self.arguments, kind) = (rest, Kind::Data(*id));
            text = if is_generated(text) && !known.is_empty() { known } else { text };
        }
        let inside = |it: &mut Self| it.term(body, Vec::new(), is_result);
        let (variable, body) = self.with_variable((name, text), (None, kind), None, inside);
        self.composer.plain(Form::Function(variable, body))
    }

    fn binding(
        &mut self,
        name: Name<'p>,
        value: Pending<'p>,
        body: Term<'p>,
        mut pending: Vec<Pending<'p>>,
        is_result: bool,
    ) -> Shown<'p> {
        let value = match (value, body.node()) {
            (Pending::Term(term), &Node::Var(own)) if own == name => {
                return self.term(term, pending, is_result);
            }
            (Pending::Term(term), _) => self.alone(term),
            (Pending::Shown(phrase), _) => phrase,
            (Pending::Force, _) => unreachable!("a function is given an argument"),
        };
        self.leave_scope(&mut pending);
        if let Some(selectors) = selectors(value) {
            let (depth, bump) = (self.scope.depth(), self.composer.bump);
            self.scope.bind(name, Meaning::Selectors(bump.alloc_slice_copy(&selectors)));
            let body = self.term(body, pending, is_result);
            self.scope.close(depth);
            return body;
        }
        let repeats = match value.bare().form {
            Form::Variable(variable) => variable.name.split('\'').next() == Some(name.text()),
            form => matches!(form, Form::Word(word) if word == name.text()),
        };
        let is_named = !is_generated(name.text()) && !repeats;
        let is_value = match value.form {
            Form::Partial(.., given) => given.iter().all(|it| it.is_short(1)),
            Form::Constant(_) | Form::Variable(_) => !is_named && value.is_short(1),
            _ => false,
        };
        let is_path = match value.kind {
            Kind::Opened(data) => data.is_short(LONGEST_PATH),
            Kind::Tag(_) | Kind::Items(Items::Fields(_)) => value.is_short(LONGEST_PATH),
            Kind::Rest(list, _) if matches!(list.kind, Kind::Items(Items::Fields(_))) => {
                value.is_short(LONGEST_PATH)
            }
            _ if is_named => false,
            _ if matches!(value.bare().form, Form::Word(_) | Form::Variable(_)) => true,
            _ => self.composer.is_ledgers(value) && value.is_short(LONGEST_PATH),
        };
        let alias = (is_value || is_path).then(|| self.composer.copy(value));
        let text = value.field().filter(|_| !is_named && alias.is_none()).unwrap_or(name.text());
        let inside = |it: &mut Self| it.term(body, pending, is_result);
        let (variable, body) =
            self.with_variable((name, text), (Some(value), value.kind), alias, inside);
        // A path that is never used may still fail.
        if is_value || is_path && variable.is_used.get() {
            return body;
        }
        self.composer
            .phrase(Form::Let(variable, [value, body]), self.composer.in_any_round(body.kind))
    }

    /// Makes the arguments that are still terms, since a binder may hide their variables.
    fn leave_scope(&mut self, pending: &mut [Pending<'p>]) {
        for next in pending.iter_mut().rev().take_while(|it| !matches!(it, Pending::Shown(_))) {
            if let Pending::Term(term) = *next {
                *next = Pending::Shown(self.alone(term));
            }
        }
    }

    /// A hoisted selector on its argument, or as a function if it has none.
    fn selected(&mut self, selectors: &[Builtin], pending: &mut Vec<Pending<'p>>) -> Shown<'p> {
        let argument = self.next_argument(pending);
        let (variable, mention) = self.composer.variable("it", None, Kind::Unknown);
        variable.is_used.set(true);
        let select = |whole, &builtin: &Builtin| self.composer.builtin(builtin, &[whole]);
        let part = selectors.iter().fold(argument.unwrap_or(mention), select);
        if argument.is_some() { part } else { self.composer.plain(Form::Function(variable, part)) }
    }
}

/// The builtins that a function applies to its argument, if it only takes it apart.
fn selectors(function: Shown<'_>) -> Option<Vec<Builtin>> {
    let Form::Function(parameter, mut body) = function.form else { return None };
    let mut found = Vec::new();
    while found.len() < MOST_SELECTORS {
        body = match (body.form, body.kind) {
            (Form::Variable(it), _) if it.number == parameter.number && !found.is_empty() => {
                found.reverse();
                return Some(found);
            }
            (Form::Path(whole, _), Kind::Rest(_, count @ ..MOST_SELECTORS)) => {
                found.extend(std::iter::repeat_n(Builtin::TailList, count));
                whole
            }
            (Form::Path(whole, selector), _) => {
                let position = selector.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
                match selector {
                    ".tag" => found.extend([Builtin::FstPair, Builtin::UnConstrData]),
                    ".fields" => found.extend([Builtin::SndPair, Builtin::UnConstrData]),
                    _ => {
                        let count = position?.parse().ok().filter(|&it| it < MOST_SELECTORS)?;
                        found.push(Builtin::HeadList);
                        found.extend(std::iter::repeat_n(Builtin::TailList, count));
                    }
                }
                whole
            }
            _ => return None,
        };
    }
    None
}
