//! What is known: that an atom is a constant of some sort.
//!
//! What is learnt of a part or of a test is recorded for the whole that it comes from. So a test
//! of a tag also tells what the fields are.

use super::Simulator;
use super::atom::{Atom, Term, Test};
use super::sort::{Head, Node, Sort};
use crate::kernel::chain::Chain;
use crate::kernel::value::Value;
use bumpalo::Bump;

#[derive(Clone, Copy)]
pub(crate) enum Fact {
    Has(Sort),
    /// It is the follower's symbol for a value that is related to this one of the leader's.
    Follows(Atom),
}

/// A search tree on the bits of an atom, which shares what does not change.
#[derive(Clone, Copy)]
struct Index<'k>(Option<&'k (Atom, Fact, [Index<'k>; 2])>);

impl<'k> Index<'k> {
    fn with(self, bump: &'k Bump, atom: Atom, fact: Fact, bits: usize) -> Self {
        let node = match self.0 {
            None => (atom, fact, [Index(None); 2]),
            Some(&(own, _, below)) if own == atom => (atom, fact, below),
            Some(&(own, known, mut below)) => {
                below[bits % 2] = below[bits % 2].with(bump, atom, fact, bits / 2);
                (own, known, below)
            }
        };
        Index(Some(bump.alloc(node)))
    }
}

/// Facts in the order that they were learnt. The newest about an atom hides the others.
#[derive(Clone, Copy)]
pub(crate) struct Facts<'k>(Chain<'k, (Atom, Fact, Index<'k>)>);

impl<'k> Facts<'k> {
    pub const NONE: Self = Facts(Chain::EMPTY);

    fn index(self) -> Index<'k> {
        self.0.top().map_or(Index(None), |top| top.2)
    }

    pub(super) fn with(self, bump: &'k Bump, atom: Atom, fact: Fact) -> Self {
        Facts(self.0.push(bump, (atom, fact, self.index().with(bump, atom, fact, atom.0))))
    }

    pub fn about(self, atom: Atom) -> Option<Fact> {
        let (mut node, mut bits) = (self.index().0?, atom.0);
        while node.0 != atom {
            (node, bits) = (node.2[bits % 2].0?, bits / 2);
        }
        Some(node.1)
    }

    pub fn len(self) -> usize {
        self.0.len()
    }

    /// The atom that a fact is about, counting from the oldest.
    pub fn subject(self, position: usize) -> Option<Atom> {
        self.0.get(position).map(|(atom, ..)| atom)
    }

    pub(super) fn prefix(self, len: usize) -> Self {
        Facts(self.0.prefix(len))
    }

    pub(super) fn extends(self, older: Self) -> bool {
        self.0.extends(older.0)
    }
}

impl<'k> Simulator<'k> {
    /// The atom that a builtin sees in a value. Related constants are equal.
    pub fn operand(&mut self, facts: Facts<'k>, value: Value<'k>) -> Option<Atom> {
        let atom = self.atom(value)?;
        Some(if let Some(Fact::Follows(leader)) = facts.about(atom) { leader } else { atom })
    }

    /// The constants that pass a test, and those that fail it.
    fn answers(&mut self, test: Test) -> [Sort; 2] {
        let sorts = &mut self.sorts;
        match test {
            Test::IsNil => [sorts.nil(), sorts.headed(Head::Cons)],
            Test::IsFalse => [Head::False, Head::True].map(|head| sorts.headed(head)),
            Test::Equals(k) => [Node::Exactly(k), Node::Integer(vec![k])].map(|it| sorts.add(it)),
        }
    }

    /// The constants that have an answer.
    pub(super) fn tested(&mut self, test: Test) -> Sort {
        let answers = self.answers(test);
        if let Test::Equals(_) = test { Sort::INTEGER } else { self.sorts.any_of(&answers) }
    }

    /// `None` unless the atom is known to be a constant.
    pub fn sort(&mut self, facts: Facts<'k>, atom: Atom) -> Option<Sort> {
        let (mut path, mut root) = (Vec::new(), atom);
        while let term @ (Term::Part(.., whole) | Term::Test(_, whole)) = self.term(root) {
            path.push(term);
            root = whole;
        }
        self.kernel.steps += path.len() / 8;
        let mut sort = match (self.term(root), facts.about(root)) {
            (Term::Constant(constant), _) => self.sort_of_literal(root, constant),
            (_, Some(Fact::Has(sort))) => sort,
            _ => return None,
        };
        for term in path.into_iter().rev() {
            sort = match term {
                Term::Part(head, position, _) => self.sorts.part(sort, head, position)?,
                Term::Test(test, _) => self.sort_of_test(test, sort)?,
                _ => unreachable!("the path holds nothing else"),
            };
        }
        Some(sort)
    }

    fn sort_of_test(&mut self, test: Test, sort: Sort) -> Option<Sort> {
        let (tested, [passing, failing]) = (self.tested(test), self.answers(test));
        let sorts = &mut self.sorts;
        sorts.is_within(sort, tested).then(|| match () {
            () if sorts.is_within(sort, passing) => sorts.headed(Head::True),
            () if sorts.is_within(sort, failing) => sorts.headed(Head::False),
            () => sorts.boolean(),
        })
    }

    pub fn holds(&mut self, facts: Facts<'k>, atom: Atom, sort: Sort) -> bool {
        self.sort(facts, atom).is_some_and(|known| self.sorts.is_within(known, sort))
    }

    /// The facts once the atom is known to have this sort. `None` if it cannot have it.
    pub(super) fn suppose(
        &mut self,
        facts: Facts<'k>,
        mut atom: Atom,
        mut sort: Sort,
    ) -> Option<Facts<'k>> {
        loop {
            self.kernel.steps += 1;
            (atom, sort) = match self.term(atom) {
                Term::Part(head, 0, whole) => (whole, self.sorts.form(head, sort, Sort::ANY)),
                Term::Part(head, _, whole) => (whole, self.sorts.form(head, Sort::ANY, sort)),
                Term::Test(test, whole) => {
                    let boolean = self.sorts.boolean();
                    if self.sorts.meet(boolean, sort) == Sort::NEVER {
                        return None;
                    }
                    let mut answers = [Head::True, Head::False].into_iter().zip(self.answers(test));
                    let answer = answers.find(|&(head, _)| {
                        let answer = self.sorts.headed(head);
                        self.sorts.is_within(sort, answer)
                    });
                    (whole, answer.map_or_else(|| self.tested(test), |it| it.1))
                }
                _ => break,
            };
        }
        let known = self.sort(facts, atom).unwrap_or(Sort::ANY);
        let sort = self.sorts.meet(known, sort);
        (sort != Sort::NEVER).then(|| facts.with(self.kernel.bump, atom, Fact::Has(sort)))
    }
}
