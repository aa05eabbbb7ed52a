//! Programs in which splitting one group changes what the Plutus compiler does with another.
//!
//! No `letrec` looks pure, but one with no cycle is split into plain `let`s, which may. A function
//! around it then escapes its thunk. That shows only if a guess at purity in its group is wrong.

use super::lowering::runs;
use super::roles::{is_function, may_be_computed};
use super::{Mentions, identify};
use crate::ast::pir::{Binding, Node, Recursivity, Strictness, Term};
use crate::ast::{AnyTerm, Name, descend};
use hashbrown::{HashMap, HashSet};

/// Whether that may happen in a program. Erasure does not follow it, so no rule may be applied.
pub(crate) fn is_unsettled(program: AnyTerm<'_>) -> bool {
    let AnyTerm::Typed(program) = program else { return false };
    let groups = program.subterms().filter_map(|term| match *term.node() {
        Node::Let(Recursivity::Rec, group, _) => Some(group),
        _ => None,
    });
    let mut guesser = None;
    groups.filter(|group| group.iter().any(may_be_computed) && !group.iter().all(is_function)).any(
        |group| {
            let guesser = guesser.get_or_insert_with(|| Guesser::of(program));
            let functions = group.iter().filter(|it| may_be_computed(it));
            let guesses = functions.filter_map(|it| guesser.guess(it.right_side()?, 0));
            let all = guesses.fold(Guess::default(), Guess::and);
            all.needs_split && all.may_be_wrong
        },
    )
}

/// How a term comes to look pure.
#[derive(Clone, Copy, Default)]
struct Guess {
    needs_split: bool,
    may_be_wrong: bool,
}

impl Guess {
    fn and(self, other: Guess) -> Guess {
        Guess {
            needs_split: self.needs_split || other.needs_split,
            may_be_wrong: self.may_be_wrong || other.may_be_wrong,
        }
    }
}

/// It ignores scope: a name that is bound twice counts as whichever makes a program unsettled.
#[derive(Default)]
struct Guesser<'a> {
    mentions: Mentions,
    /// Kept so that nested groups are read once.
    groups: HashMap<(usize, usize), Option<Guess>>,
    constructors: HashSet<Name<'a>>,
    may_get_thunks: HashSet<Name<'a>>,
}

impl<'a> Guesser<'a> {
    fn of(program: Term<'a>) -> Self {
        let mut this = Guesser::default();
        for term in program.subterms() {
            let Node::Let(recursivity, group, _) = *term.node() else { continue };
            for binding in group {
                match *binding {
                    Binding::Datatype(datatype) => {
                        this.constructors.extend(datatype.constructors.iter().map(|it| it.name));
                    }
                    Binding::Term(Strictness::Strict, decl, _)
                        if recursivity == Recursivity::Rec
                            && (!is_function(binding) || may_be_computed(binding)) =>
                    {
                        this.may_get_thunks.insert(decl.name);
                    }
                    _ => {}
                }
            }
        }
        this
    }

    /// `None` if the term cannot look pure, split or not, when given this many types and terms.
    fn guess(&mut self, term: Term<'a>, arguments: usize) -> Option<Guess> {
        let sure = Guess::default();
        descend(|| match *term.node() {
            Node::Apply(function, argument) => {
                Some(self.guess(function, arguments + 1)?.and(self.guess(argument, 0)?))
            }
            Node::TyInst(function, _) => self.guess(function, arguments + 1),
            Node::Builtin(it) => (arguments < it.forces() + it.arity()).then_some(sure),
            Node::Var(name) => (arguments == 0 || self.constructors.contains(&name))
                .then(|| Guess { may_be_wrong: self.may_get_thunks.contains(&name), ..sure }),
            _ if arguments > 0 => None,
            Node::Lam(..) | Node::TyAbs(..) | Node::Constant(_) => Some(sure),
            Node::Wrap(_, _, inner) | Node::Unwrap(inner) => self.guess(inner, 0),
            Node::Constr(_, _, fields) => self.all(sure, fields.iter().copied()),
            Node::Let(Recursivity::NonRec, group, body) => {
                let mut terms = group.iter().filter(|it| it.right_side().is_some());
                let first = terms.next().filter(|it| runs(it)).and_then(Binding::right_side);
                let unread = Guess { may_be_wrong: terms.any(runs), ..sure };
                self.all(unread, first.into_iter().chain([body]))
            }
            Node::Let(Recursivity::Rec, group, body) => {
                Some(self.once_split(group)?.and(self.guess(body, 0)?))
            }
            Node::Case(..) | Node::Error(_) => None,
        })
    }

    fn once_split(&mut self, group: &[Binding<'a>]) -> Option<Guess> {
        if let Some(&known) = self.groups.get(&identify(group)) {
            return known;
        }
        let has_cycle = self.mentions.split(group).iter().any(|part| part.cyclic);
        let read = group.iter().filter(|it| runs(it)).filter_map(Binding::right_side);
        let split = Guess { needs_split: true, may_be_wrong: false };
        let guess = if has_cycle { None } else { self.all(split, read) };
        self.groups.insert(identify(group), guess);
        guess
    }

    fn all(&mut self, start: Guess, mut terms: impl Iterator<Item = Term<'a>>) -> Option<Guess> {
        terms.try_fold(start, |all, term| Some(all.and(self.guess(term, 0)?)))
    }
}
