//! Branches, and what fails in them.
//!
//! A test on which one branch only fails is a *guard* of all that follows it in its *block*, which
//! is the nearest branch or body around it. So `let x = (if c then a else error); b` is the same as
//! `if c then (let x = a; b) else error`.

use super::tree::{Head, Key, Tree};
use super::unfold::{Outcome, Stop, Unfolder, Value};
use crate::ast::Constant;
use crate::kernel::Expr;
use hashbrown::HashMap;

pub(super) enum Guard<'k> {
    /// A test, the outcome on which the program goes on, and the failure on the other.
    Test(Tree<'k>, bool, Tree<'k>),
    /// A choice or a loop that may fail. It is a guard only if nothing uses its result.
    Run(Tree<'k>),
}

impl<'k> Unfolder<'_, 'k> {
    /// The result of `inside`, under the guards that it meets.
    pub fn block(
        &mut self,
        site: &'k Expr<'k>,
        inside: impl FnOnce(&mut Self) -> Outcome<Value<'k>>,
    ) -> Outcome<Value<'k>> {
        let outer = self.guards.len();
        let outcome = inside(self);
        let guards = self.guards.split_off(outer);
        let result = match outcome {
            Err(Stop::Fails) => return Ok(Value::Tree(self.trees.node(Head::Error, &[], site))),
            outcome => outcome?,
        };
        // A function or a `constr` may yet use anything.
        let is_complete = matches!(result, Value::Tree(_));
        if let Value::Tree(tree) = result {
            tree.is_used.set(true);
        }
        guards.into_iter().try_rfold(result, |rest, guard| {
            let (test, holds, failure) = match guard {
                Guard::Test(test, holds, failure) => (test, holds, failure),
                Guard::Run(tree) if is_complete && !tree.is_used.get() => {
                    let returns = self.returns(tree, &mut HashMap::new())?;
                    (returns, true, self.trees.node(Head::Error, &[], tree.site))
                }
                Guard::Run(_) => return Ok(rest),
            };
            let failure = Value::Tree(failure);
            Ok(self.either(test, if holds { [rest, failure] } else { [failure, rest] }))
        })
    }

    /// The test that a tree does not come to an `error`.
    fn returns(&mut self, tree: Tree<'k>, known: &mut HashMap<Key, Tree<'k>>) -> Outcome<Tree<'k>> {
        let test = match (tree.head, tree.parts) {
            _ if let Some(&test) = known.get(&tree.key) => test,
            (Head::If, &[test, yes, no]) if yes.may_fail || no.may_fail => {
                let mut returns = |branch| self.deeper(|it| it.returns(branch, known));
                let both = [returns(yes)?, returns(no)?];
                self.trees.choice(test, both, tree.site)
            }
            (Head::Loop(_), _) if tree.may_fail => {
                self.trees.node(Head::Returns, &[tree], tree.site)
            }
            _ => self.trees.boolean(!tree.fails(), tree.site),
        };
        known.insert(tree.key, test);
        Ok(test)
    }

    /// Goes on from a value, whose guards become those of the open block.
    pub fn settle(&mut self, mut value: Value<'k>) -> Outcome<Value<'k>> {
        loop {
            let choice = match value {
                Value::Tree(tree) if tree.fails() => return Err(Stop::Fails),
                Value::Tree(tree) if tree.head == Head::If => {
                    tree.is_used.set(true);
                    Some((tree.parts[0], [1, 2].map(|at| Value::Tree(tree.parts[at]))))
                }
                Value::Choice(test, &both) => Some((test, both)),
                _ => None,
            };
            let (guard, rest) = match choice {
                Some((test, [rest, Value::Tree(no)])) if no.fails() => {
                    (Guard::Test(test, true, no), rest)
                }
                Some((test, [Value::Tree(yes), rest])) if yes.fails() => {
                    (Guard::Test(test, false, yes), rest)
                }
                _ => return Ok(self.watched(value)),
            };
            self.trees.spend(1).ok_or(Stop::GivesUp)?;
            self.guards.push(guard);
            value = rest;
        }
    }

    /// If the value may fail, a copy of which it will be seen whether it is used.
    fn watched(&mut self, value: Value<'k>) -> Value<'k> {
        match value {
            Value::Tree(tree) if tree.may_fail && matches!(tree.head, Head::If | Head::Loop(_)) => {
                tree.is_used.set(true);
                let copy = self.trees.keyed(tree.key, tree.head, tree.parts, tree.site);
                copy.name.set(tree.name.get());
                self.guards.push(Guard::Run(copy));
                Value::Tree(copy)
            }
            _ => value,
        }
    }

    pub fn either(&mut self, test: Tree<'k>, both: [Value<'k>; 2]) -> Value<'k> {
        test.is_used.set(true);
        match (test.constant(), both) {
            (Some(&Constant::Bool(holds)), _) => both[usize::from(!holds)],
            (_, [Value::Tree(yes), Value::Tree(no)]) => {
                Value::Tree(self.trees.choice(test, [yes, no], test.site))
            }
            _ => Value::Choice(test, self.trees.bump.alloc(both)),
        }
    }

    /// Runs the branch for each outcome that the test may have.
    pub fn branch(
        &mut self,
        test: Tree<'k>,
        mut then: impl FnMut(&mut Self, bool) -> Outcome<Value<'k>>,
    ) -> Outcome<Value<'k>> {
        if let Some(&Constant::Bool(holds)) = test.constant() {
            return then(self, holds);
        }
        let mut run = |holds| {
            self.undecided += 1;
            let outcome = self.block(test.site, |it| it.deeper(|it| then(it, holds)));
            self.undecided -= 1;
            outcome
        };
        let both = [run(true)?, run(false)?];
        let value = self.either(test, both);
        self.settle(value)
    }
}
