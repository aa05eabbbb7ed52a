//! Runs a program on unknown arguments, down every branch, and gives the tree of what it does.
//!
//! The two branches of a test join again, so the tree is about as large as the program would be
//! with its functions inlined. A builtin whose result is not used leaves no trace.

use super::guards::Guard;
use super::loops::Recursion;
use super::tree::{Head, MOST_LEVELS, Tree, Trees};
use crate::ast::{AnyTerm, Builtin, address, descend, pir, uplc};
use crate::display::is_generated;
use crate::kernel::{Chain, Expr, Form};
use hashbrown::HashMap;
use std::cell::Cell;

/// How many evaluations may be nested.
const MOST_DEPTH: usize = 30_000;

pub(super) type Env<'k> = Chain<'k, Value<'k>>;

#[derive(Clone, Copy)]
pub(super) enum Value<'k> {
    Tree(Tree<'k>),
    Closure(&'k Closure<'k>),
    /// A builtin that has had this many forces and these arguments.
    Partial(Builtin, usize, &'k [Value<'k>]),
    Constr(u64, &'k [Value<'k>]),
    /// One of two, which are not both trees.
    Choice(Tree<'k>, &'k [Value<'k>; 2]),
}

pub(super) struct Closure<'k> {
    pub code: &'k Expr<'k>,
    pub env: Cell<Env<'k>>,
    /// What a delay gave, and in which [scope](Unfolder::scope). Many branches may go on to one.
    forced: Cell<Option<(usize, Value<'k>)>>,
}

pub(super) enum Stop {
    Fails,
    /// The call at this depth has come round again, with other values at these places.
    Recurs(usize, Vec<usize>),
    GivesUp,
}

pub(super) type Outcome<T> = Result<T, Stop>;

pub(super) struct Unfolder<'t, 'k> {
    pub trees: &'t mut Trees<'k>,
    origins: &'t [AnyTerm<'k>],
    pub recursion: Recursion<'k>,
    pub guards: Vec<Guard<'k>>,
    /// How many tests of what is unknown have been passed on the way.
    pub undecided: usize,
    /// How many loops and functions are open.
    levels: usize,
    /// Tells the innermost of them from every other.
    scope: usize,
    scopes: usize,
    depth: usize,
}

impl<'t, 'k> Unfolder<'t, 'k> {
    pub fn new(trees: &'t mut Trees<'k>, origins: &'t [AnyTerm<'k>]) -> Self {
        let (recursion, guards) = Default::default();
        Unfolder {
            trees,
            origins,
            recursion,
            guards,
            undecided: 0,
            levels: 0,
            scope: 0,
            scopes: 0,
            depth: 0,
        }
    }

    /// `None` if it takes too much work.
    pub fn run(mut self, code: &'k Expr<'k>, arguments: usize) -> Option<Tree<'k>> {
        let result = self.block(code, |it| {
            (0..arguments).try_fold(it.eval(code, Chain::EMPTY)?, |function, position| {
                let argument = it.trees.node(Head::Argument(position), &[], code);
                it.call(function, Some(Value::Tree(argument)), code)
            })
        });
        result.and_then(|it| self.tree(it, code)).ok()
    }

    /// Charges for one level of a recursion.
    pub fn deeper<T>(&mut self, level: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.trees.spend(1).filter(|()| self.depth < MOST_DEPTH).ok_or(Stop::GivesUp)?;
        self.depth += 1;
        let outcome = descend(|| level(self));
        self.depth -= 1;
        outcome
    }

    /// The tree of a body with `count` new variables, and those.
    pub fn under(
        &mut self,
        count: usize,
        site: &'k Expr<'k>,
        body: impl FnOnce(&mut Self, usize, &[Tree<'k>]) -> Outcome<Value<'k>>,
    ) -> Outcome<(usize, Vec<Tree<'k>>)> {
        let (level, scope) = (self.levels, self.scope);
        if level == MOST_LEVELS {
            return Err(Stop::GivesUp);
        }
        let variable = |position| self.trees.node(Head::Variable { level, position }, &[], site);
        let mut parts: Vec<_> = (0..count).map(variable).collect();
        self.scopes += 1;
        (self.levels, self.scope) = (level + 1, self.scopes);
        let result = self.block(site, |it| body(it, level, &parts));
        let result = result.and_then(|it| self.tree(it, site));
        (self.levels, self.scope) = (level, scope);
        parts.push(result?);
        Ok((level, parts))
    }

    pub fn tree(&mut self, value: Value<'k>, site: &'k Expr<'k>) -> Outcome<Tree<'k>> {
        let (head, parts) = match value {
            Value::Tree(tree) => return Ok(tree),
            Value::Partial(builtin, _, given) => (Head::Builtin(builtin), self.all(given, site)?),
            Value::Constr(tag, fields) => (Head::Constr(tag), self.all(fields, site)?),
            Value::Choice(test, both) => {
                let both = self.all(both, site)?;
                return Ok(self.trees.choice(test, [both[0], both[1]], test.site));
            }
            Value::Closure(&Closure { code, .. }) if matches!(code.form, Form::Lam(_)) => {
                let (level, parts) = self.under(1, code, |it, _, variables| {
                    it.name_after(code, Value::Tree(variables[0]));
                    it.call(value, Some(Value::Tree(variables[0])), code)
                })?;
                return Ok(self.trees.node(Head::Function(level), &parts, code));
            }
            Value::Closure(closure) => {
                let body = self.block(closure.code, |it| it.call(value, None, closure.code))?;
                let body = self.all(&[body], site)?;
                if body[0].head == Head::Force {
                    return Ok(body[0].parts[0]);
                }
                (Head::Delay, body)
            }
        };
        Ok(self.trees.node(head, &parts, site))
    }

    pub fn all(&mut self, values: &[Value<'k>], site: &'k Expr<'k>) -> Outcome<Vec<Tree<'k>>> {
        values.iter().map(|&value| self.deeper(|it| it.tree(value, site))).collect()
    }

    pub fn opaque(
        &mut self,
        head: Head<'k>,
        of: &[Value<'k>],
        site: &'k Expr<'k>,
    ) -> Outcome<Value<'k>> {
        let parts = self.all(of, site)?;
        Ok(Value::Tree(self.trees.node(head, &parts, site)))
    }

    pub fn eval(&mut self, code: &'k Expr<'k>, env: Env<'k>) -> Outcome<Value<'k>> {
        self.deeper(|it| it.form(code, env))
    }

    fn close(&self, code: &'k Expr<'k>, env: Env<'k>) -> Value<'k> {
        let (env, forced) = (Cell::new(env), Cell::new(None));
        Value::Closure(self.trees.bump.alloc(Closure { code, env, forced }))
    }

    fn form(&mut self, code: &'k Expr<'k>, env: Env<'k>) -> Outcome<Value<'k>> {
        let bump = self.trees.bump;
        Ok(match code.form {
            Form::Var(index) => {
                let value = env.get(env.len() - 1 - index).expect("erasure binds every index");
                // A typed `let` has several names, so each is taken from where it is used.
                let is_typed = matches!(self.origins[code.number()], AnyTerm::Typed(_));
                if is_typed || matches!(value, Value::Tree(it) if it.parts.is_empty()) {
                    self.name_after(code, value);
                }
                value
            }
            Form::Lam(_) | Form::Delay(_) => self.close(code, env),
            Form::Apply([function, argument]) => {
                let (callee, argument) = (self.eval(function, env)?, self.eval(argument, env)?);
                if matches!(function.form, Form::Lam(_)) {
                    self.name_after(function, argument);
                }
                self.call(callee, Some(argument), code)?
            }
            Form::Force(body) => {
                let delay = self.eval(body, env)?;
                self.call(delay, None, code)?
            }
            Form::Constant(constant) => Value::Tree(self.trees.constant(constant, code)),
            Form::Builtin(builtin) => Value::Partial(builtin, 0, &[]),
            Form::Error => return Err(Stop::Fails),
            Form::Constr(&(tag, fields)) => {
                let fields: Outcome<Vec<_>> = fields.iter().map(|it| self.eval(it, env)).collect();
                Value::Constr(tag, bump.alloc_slice_copy(&fields?))
            }
            Form::Case((scrutinee, branches)) => {
                let scrutinee = self.eval(scrutinee, env)?;
                let taken = &mut vec![None; branches.arms.len()];
                self.case(scrutinee, (branches.arms, env), taken, code)?
            }
            Form::Let([value, body]) => {
                let value = self.eval(value, env)?;
                self.eval(body, env.push(bump, value))?
            }
            Form::Rec(group) => {
                let members = group.members.iter();
                let env = members.fold(env, |inner, it| inner.push(bump, self.close(it, env)));
                for member in env.iter().take(group.members.len()) {
                    let Value::Closure(closure) = member else { continue };
                    closure.env.set(env);
                }
                self.eval(&group.body, env)?
            }
        })
    }

    /// Gives a value with no name that of a variable or a parameter, if the source chose it.
    fn name_after(&self, code: &Expr<'k>, value: Value<'k>) {
        use {pir::Node as P, uplc::Node as U};
        let name = match self.origins[code.number()] {
            AnyTerm::Typed(term) if let P::Var(name) | P::Lam(name, ..) = *term.node() => name,
            AnyTerm::Untyped(term) if let U::Var(name) | U::Lam(name, _) = *term.node() => name,
            _ => return,
        };
        if let Value::Tree(tree) = value
            && tree.name.get().is_none()
            && !is_generated(name.text())
        {
            tree.name.set(Some(name.text()));
        }
    }

    /// Applies a value, or forces it.
    pub fn call(
        &mut self,
        callee: Value<'k>,
        argument: Option<Value<'k>>,
        site: &'k Expr<'k>,
    ) -> Outcome<Value<'k>> {
        let bump = self.trees.bump;
        match (callee, argument) {
            (Value::Closure(closure), _) => match (closure.code.form, argument) {
                (Form::Lam(body), Some(argument)) => {
                    self.enter(body, closure.env.get().push(bump, argument), site)
                }
                (Form::Delay(body), None) => {
                    let value = match closure.forced.get() {
                        Some((scope, value)) if scope == self.scope => value,
                        _ => self.block(body, |it| it.enter(body, closure.env.get(), site))?,
                    };
                    closure.forced.set(Some((self.scope, value)));
                    self.settle(value)
                }
                _ => Err(Stop::Fails),
            },
            (Value::Partial(builtin, forces, _), None) if forces < builtin.forces() => {
                Ok(Value::Partial(builtin, forces + 1, &[]))
            }
            (Value::Partial(builtin, forces, given), Some(last)) if forces == builtin.forces() => {
                let all = &*bump.alloc_slice_copy(&[given, &[last]].concat());
                if all.len() < builtin.arity() {
                    return Ok(Value::Partial(builtin, forces, all));
                }
                let value = self.builtin(builtin, all, site)?;
                self.settle(value)
            }
            (Value::Choice(..), _) => self.call_each(callee, argument, site, &mut HashMap::new()),
            (Value::Tree(tree), _) if tree.constant().is_some() => Err(Stop::Fails),
            (Value::Tree(_), Some(argument)) => self.opaque(Head::Call, &[callee, argument], site),
            (Value::Tree(_), None) => self.opaque(Head::Force, &[callee], site),
            (Value::Partial(..) | Value::Constr(..), _) => Err(Stop::Fails),
        }
    }

    /// Calls each value of a choice. Those that several branches share are called once.
    fn call_each(
        &mut self,
        callee: Value<'k>,
        argument: Option<Value<'k>>,
        site: &'k Expr<'k>,
        called: &mut HashMap<usize, Value<'k>>,
    ) -> Outcome<Value<'k>> {
        let key = match callee {
            Value::Choice(_, both) => address(both),
            Value::Closure(closure) => address(closure),
            _ => return self.settle(callee).and_then(|it| self.call(it, argument, site)),
        };
        let result = match (called.get(&key), callee) {
            (Some(&result), _) => result,
            (None, Value::Choice(test, both)) => self.block(site, |it| {
                it.branch(test, |it, holds| {
                    it.call_each(both[usize::from(!holds)], argument, site, called)
                })
            })?,
            (None, _) => self.block(site, |it| it.call(callee, argument, site))?,
        };
        called.insert(key, result);
        self.settle(result)
    }

    fn builtin(
        &mut self,
        builtin: Builtin,
        all: &[Value<'k>],
        site: &'k Expr<'k>,
    ) -> Outcome<Value<'k>> {
        let first = self.tree(all[0], site)?;
        Ok(match builtin {
            Builtin::Trace | Builtin::ChooseUnit => all[1],
            Builtin::IfThenElse => self.either(first, [all[1], all[2]]),
            Builtin::ChooseList => {
                let test = self.trees.builtin(Builtin::NullList, &[first], site);
                self.either(test, [all[1], all[2]])
            }
            Builtin::ChooseData => (0..4).rfold(all[5], |rest, form| {
                let test = self.trees.node(Head::HasForm(form), &[first], site);
                self.either(test, [all[form + 1], rest])
            }),
            _ => {
                let parts = self.all(all, site)?;
                Value::Tree(self.trees.builtin(builtin, &parts, site))
            }
        })
    }
}
