//! Walks two trees down the same branches, to the first place where they part.

use super::laws::{is_equation, is_selector, tested_number, unconverted};
use super::tree::{Head, Key, Tree, Trees};
use crate::ast::descend;
use crate::kernel::Side;
use hashbrown::HashSet;
use std::ops::ControlFlow::{self, Break, Continue};

/// What it costs to look at a parting, which may turn out to be none.
const WORK_PER_PARTING: usize = 10_000;

pub(super) type Pair<'k> = [Tree<'k>; 2];

/// A step on the way to a parting.
#[derive(Clone, Copy)]
pub(super) enum Step<'k> {
    Test(Tree<'k>, bool),
    /// Into the body of a loop or a function.
    Enter(Pair<'k>),
}

#[derive(Clone, Copy)]
pub(super) enum Difference<'k> {
    Tests,
    Results,
    /// Only this side makes its test. With this outcome it does as the other does, and otherwise it
    /// fails or gives this constant.
    ExtraTest(Side, bool, Tree<'k>),
}

pub(super) struct Parting<'w, 'k> {
    pub way: &'w [Step<'k>],
    pub difference: Difference<'k>,
    /// From the two tests or results down to the smallest parts that differ.
    pub route: &'w [Pair<'k>],
}

/// A break has what was made of a parting, or nothing if the fuel has run out.
type Flow<T> = ControlFlow<Option<T>>;

struct Walk<'w, 'k, T> {
    trees: &'w mut Trees<'k>,
    judge: &'w mut dyn FnMut(&Parting<'_, 'k>) -> Option<T>,
    way: Vec<Step<'k>>,
}

/// What `judge` makes of the first parting that it does not reject.
pub(super) fn first<'k, T>(
    trees: &mut Trees<'k>,
    pair: Pair<'k>,
    judge: &mut dyn FnMut(&Parting<'_, 'k>) -> Option<T>,
) -> Option<T> {
    Walk { trees, judge, way: Vec::new() }.results(pair).break_value().flatten()
}

/// The test that a tree makes first, if it starts with one.
fn first_test(tree: Tree<'_>) -> Option<Tree<'_>> {
    std::iter::successors(Some(tree), |it| (it.head == Head::If).then(|| it.parts[0]))
        .skip(1)
        .last()
}

/// A path is shown whole, unless the two take the same part of different computations.
fn are_different_paths(mut pair: Pair<'_>) -> bool {
    let is_path = pair.iter().all(|it| is_selector(it));
    while is_selector(pair[0]) && pair[0].head == pair[1].head && pair[1].parts.len() == 1 {
        pair = pair.map(|it| it.parts[0]);
    }
    let chooses = pair.iter().any(|it| it.head == Head::If);
    is_path && !chooses && pair.iter().any(|it| is_selector(it) || it.parts.is_empty())
}

fn question(tree: Tree<'_>) -> Key {
    tree.key.question().0
}

impl<'k, T> Walk<'_, 'k, T> {
    fn spend(&mut self, work: usize) -> Flow<T> {
        self.trees.spend(work).map_or(Break(None), Continue)
    }

    fn report(&mut self, difference: Difference<'k>, route: &[Pair<'k>]) -> Flow<T> {
        match (self.judge)(&Parting { way: &self.way, difference, route }) {
            None => self.spend(WORK_PER_PARTING),
            found => Break(found),
        }
    }

    /// What the tests on the way say of this one. A loop hides those of variables at its level.
    fn outcome(&mut self, test: Tree<'k>) -> Option<bool> {
        let (mut hidden, number) = (0, tested_number(test));
        self.trees.spend(self.way.len() / 16);
        self.way.iter().rev().find_map(|&step| match step {
            Step::Enter([entered, _]) => {
                hidden |= entered.scope().map_or(0, |(level, ..)| u128::MAX << level);
                None
            }
            Step::Test(passed, _) if passed.free & hidden != 0 => None,
            Step::Test(passed, holds) if question(passed) == question(test) => {
                Some(holds == (passed.key == test.key))
            }
            Step::Test(passed, holds) => {
                let ((own, sought), (other, found)) = (number?, tested_number(passed)?);
                (holds && own == other && sought != found).then_some(false)
            }
        })
    }

    /// The tree without the first tests whose outcomes are known.
    fn decided(&mut self, mut tree: Tree<'k>) -> Tree<'k> {
        while let (Head::If, &[test, yes, no]) = (tree.head, tree.parts) {
            let simpler = descend(|| self.decided(test));
            if std::ptr::eq(simpler, test) && test.constant().is_none() {
                return tree;
            }
            tree = self.trees.choice(simpler, [yes, no], tree.site);
            if tree.head == Head::If && std::ptr::eq(tree.parts[0], simpler) {
                return tree;
            }
        }
        self.outcome(tree).map_or(tree, |holds| self.trees.boolean(holds, tree.site))
    }

    fn supposing<R>(
        &mut self,
        test: Tree<'k>,
        holds: bool,
        then: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.way.push(Step::Test(test, holds));
        let result = descend(|| then(self));
        self.way.pop();
        result
    }

    fn after(&mut self, tree: Tree<'k>, test: Tree<'k>, holds: bool) -> Tree<'k> {
        self.supposing(test, holds, |it| it.decided(tree))
    }

    fn split(&mut self, pair: Pair<'k>, test: Tree<'k>) -> Flow<T> {
        self.supposing(test, true, |it| it.results(pair))?;
        self.supposing(test, false, |it| it.results(pair))
    }

    /// Whether some branch of a tree makes this test, or gives this result.
    fn reaches(&mut self, tree: Tree<'k>, sought: Tree<'k>) -> bool {
        let (mut pending, mut seen) = (vec![tree], HashSet::new());
        while let Some(next) = pending.pop().filter(|_| self.trees.spend(1).is_some()) {
            if question(next) == question(sought) {
                return true;
            }
            if next.head == Head::If && seen.insert(next.key) {
                pending.extend(next.parts);
            }
        }
        false
    }

    fn may_return(&mut self, tree: Tree<'k>) -> bool {
        let tree = self.decided(tree);
        let Some(test) = first_test(tree).filter(|_| self.trees.spend(1).is_some()) else {
            return !tree.fails();
        };
        [true, false].into_iter().any(|holds| self.supposing(test, holds, |it| it.may_return(tree)))
    }

    fn results(&mut self, pair: Pair<'k>) -> Flow<T> {
        self.spend(1)?;
        let pair = pair.map(|it| self.decided(it));
        if pair[0].key == pair[1].key {
            return Continue(());
        }
        let tests = pair.map(first_test);
        // A result may be the very test that the other side makes.
        let next = [0, 1].map(|side| tests[side].unwrap_or(pair[side]));
        let Some(side) = tests.iter().position(Option::is_some) else {
            return self.values(Difference::Results, &mut vec![pair]);
        };
        if question(next[0]) == question(next[1]) {
            return self.split(pair, next[side]);
        }
        if pair[1 - side].fails() && !self.may_return(pair[side]) {
            return Continue(());
        }
        let is_test = tests.iter().all(Option::is_some);
        let is_shared = [0, 1].map(|side| self.reaches(pair[1 - side], next[side]));
        match is_shared {
            _ if is_test && self.go_on_alike(pair, next) => self.different_tests(pair, next),
            [false, false] if is_test => self.different_tests(pair, next),
            [true, true] => self.split(pair, next[side]),
            [false, true] if tests[0].is_some() => self.extra_test(pair, next, Side::Before),
            [true, false] if tests[1].is_some() => self.extra_test(pair, next, Side::After),
            _ if is_shared[side] => self.split(pair, next[side]),
            _ => self.report(Difference::Results, &[pair]),
        }
    }

    /// They may turn out to be one test, written in two ways.
    fn different_tests(&mut self, pair: Pair<'k>, tests: Pair<'k>) -> Flow<T> {
        self.values(Difference::Tests, &mut vec![tests])?;
        [true, false].into_iter().try_for_each(|holds| {
            self.supposing(tests[0], holds, |it| {
                it.supposing(tests[1], holds, |it| it.results(pair))
            })
        })
    }

    /// Whether the first tests are all that differs.
    fn go_on_alike(&mut self, pair: Pair<'k>, tests: Pair<'k>) -> bool {
        [true, false].into_iter().all(|holds| {
            self.after(pair[0], tests[0], holds).key == self.after(pair[1], tests[1], holds).key
        })
    }

    /// What the other side does `next`, this one does only after its own test.
    fn extra_test(&mut self, pair: Pair<'k>, next: Pair<'k>, side: Side) -> Flow<T> {
        let (own, other) = (side as usize, side.other() as usize);
        if pair[other].fails() {
            return self.report(Difference::Results, &[pair]);
        }
        for holds in [true, false] {
            let otherwise = self.after(pair[own], next[own], !holds);
            let is_check = otherwise.fails() || otherwise.constant().is_some();
            if is_check && otherwise.key != next[other].key {
                self.report(Difference::ExtraTest(side, holds, otherwise), &[next])?;
                return self.supposing(next[own], holds, |it| it.results(pair));
            }
        }
        self.split(pair, next[own])
    }

    /// The last pair of the route differs.
    fn values(&mut self, difference: Difference<'k>, route: &mut Vec<Pair<'k>>) -> Flow<T> {
        self.spend(1)?;
        let pair = route[route.len() - 1];
        let chooses = |side: usize| pair[side].head == Head::If;
        if (0..2).any(|side| {
            chooses(side) && (chooses(1 - side) || self.reaches(pair[side], pair[1 - side]))
        }) {
            return self.results(pair);
        }
        if are_different_paths(pair) {
            return self.report(difference, route);
        }
        let Some(differing) = self.differing_parts(pair) else {
            return self.report(difference, route);
        };
        // Several parts may differ for one cause, in a loop or a test that they share.
        let is_deep = |it: &Pair<'k>| {
            it.iter().any(|it| it.branches)
                && (it[0].head == it[1].head || it.iter().any(|it| it.head == Head::If))
        };
        let is_swap =
            matches!(differing[..], [a, b] if a[0].key == b[1].key && a[1].key == b[0].key);
        for (position, &parts) in differing.iter().enumerate() {
            if is_swap || position + 1 < differing.len() && !is_deep(&parts) {
                return self.report(difference, route);
            }
            route.push(parts);
            descend(|| self.values(difference, route))?;
            route.pop();
        }
        if let [Some((.., before)), Some((.., after))] = pair.map(|it| it.scope()) {
            self.way.push(Step::Enter(pair));
            descend(|| self.results([before, after]))?;
            self.way.pop();
        }
        Continue(())
    }

    /// `None` unless the two do the same with their parts. The body of a loop is not one.
    fn differing_parts(&mut self, pair: Pair<'k>) -> Option<Vec<Pair<'k>>> {
        let are_equations = pair.iter().all(|it| is_equation(it));
        if !are_equations
            && (pair[0].head, pair[0].parts.len()) != (pair[1].head, pair[1].parts.len())
        {
            return None;
        }
        let [first, mut second] = pair.map(|it| it.scope().map_or(it.parts, |it| it.1).to_vec());
        let mut key =
            |it: Tree<'k>| if are_equations { self.trees.operand_key(it) } else { it.key };
        if matches!(pair[0].head, Head::Builtin(it) if it.commutes()) && first.len() == 2 {
            let mut likeness = |[a, b]: Pair<'k>| {
                let is_constant = |it: Tree<'k>| it.constant().is_some();
                4 * usize::from(key(a) == key(b)) + usize::from(is_constant(a) == is_constant(b))
            };
            let [straight, crossed] = [0, 1]
                .map(|at| likeness([first[0], second[at]]) + likeness([first[1], second[1 - at]]));
            second.rotate_left(usize::from(crossed > straight));
        }
        let parts = first.into_iter().zip(second).filter(|&(a, b)| key(a) != key(b));
        let bare =
            |it| if are_equations && pair[0].head != pair[1].head { unconverted(it) } else { it };
        Some(parts.map(|(a, b)| [bare(a), bare(b)]).collect())
    }
}
