//! Unfolds a `case`. One on a built-in value becomes the tests that older compilers write for it.

use super::tree::{Head, Tree};
use super::unfold::{Env, Outcome, Stop, Unfolder, Value};
use crate::ast::{Builtin, Sort, TypeConstructor};
use crate::kernel::Expr;

impl<'k> Unfolder<'_, 'k> {
    /// `taken` has the results of the arms that were given no fields.
    pub fn case(
        &mut self,
        scrutinee: Value<'k>,
        (arms, env): (&'k [Expr<'k>], Env<'k>),
        taken: &mut [Option<Value<'k>>],
        site: &'k Expr<'k>,
    ) -> Outcome<Value<'k>> {
        let mut arm = |it: &mut Self, tag: usize, fields: &[Value<'k>]| {
            let code = arms.get(tag).ok_or(Stop::Fails)?;
            if !fields.is_empty() {
                let function = it.eval(code, env)?;
                return fields.iter().try_fold(function, |f, &field| it.call(f, Some(field), site));
            }
            let value = taken[tag].map_or_else(|| it.block(code, |it| it.eval(code, env)), Ok)?;
            it.settle(*taken[tag].insert(value))
        };
        let tree = match self.settle(scrutinee)? {
            Value::Constr(tag, fields) => {
                return arm(self, tag.try_into().unwrap_or(usize::MAX), fields);
            }
            Value::Choice(test, both) => {
                return self.branch(test, |it, holds| {
                    it.case(both[usize::from(!holds)], (arms, env), taken, site)
                });
            }
            Value::Tree(tree) => tree,
            Value::Closure(_) | Value::Partial(..) => return Err(Stop::Fails),
        };
        let parts = |it: &mut Self, selectors: [Builtin; 2]| {
            selectors.map(|selector| Value::Tree(it.trees.builtin(selector, &[tree], site)))
        };
        // What a loop gives is not known while its body is unfolded.
        let is_test = matches!(tree.head, Head::Again(_))
            && matches!(arms, [no, yes] if !no.form.is_abstraction() && !yes.form.is_abstraction());
        match tree.sort.get().or(is_test.then_some(Sort::Atom(TypeConstructor::Bool))) {
            Some(Sort::Atom(TypeConstructor::Bool)) => {
                self.branch(tree, |it, holds| arm(it, holds.into(), &[]))
            }
            Some(Sort::Atom(TypeConstructor::Integer)) => self.tags(tree, 0..arms.len(), &mut arm),
            Some(Sort::Pair(..)) => {
                let both = parts(self, [Builtin::FstPair, Builtin::SndPair]);
                arm(self, 0, &both)
            }
            Some(Sort::List(_)) => {
                let test = self.trees.builtin(Builtin::NullList, &[tree], site);
                self.branch(test, |it, is_empty| match is_empty {
                    true => arm(it, 1, &[]),
                    false => {
                        let both = parts(it, [Builtin::HeadList, Builtin::TailList]);
                        arm(it, 0, &both)
                    }
                })
            }
            _ => {
                let results = arms.iter().map(|code| self.block(code, |it| it.eval(code, env)));
                let all: Outcome<Vec<_>> =
                    [Ok(Value::Tree(tree))].into_iter().chain(results).collect();
                self.opaque(Head::Case, &all?, site)
            }
        }
    }

    /// A `case` on an integer, as one test after another.
    fn tags(
        &mut self,
        number: Tree<'k>,
        mut tags: std::ops::Range<usize>,
        arm: &mut impl FnMut(&mut Self, usize, &[Value<'k>]) -> Outcome<Value<'k>>,
    ) -> Outcome<Value<'k>> {
        let tag = tags.next().ok_or(Stop::Fails)?;
        let constant = self.trees.integer(tag as i64, number.site);
        let test = self.trees.builtin(Builtin::EqualsInteger, &[number, constant], number.site);
        self.branch(test, |it, holds| match holds {
            true => arm(it, tag, &[]),
            false => it.tags(number, tags.clone(), arm),
        })
    }
}
