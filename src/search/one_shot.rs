//! Finds the functions and delays that have a single call.

use crate::ast::descend;
use crate::kernel::{Expr, Form};
use hashbrown::HashSet;

pub(super) struct OneShot(HashSet<usize>);

impl OneShot {
    /// Those that are called where they stand and, if `named`, those bound to a variable whose one
    /// use is a call.
    pub fn of(programs: [&Expr<'_>; 2], named: bool) -> Self {
        let mut walk = Walk { named, uses: Vec::new(), found: HashSet::new() };
        programs.into_iter().for_each(|code| walk.visit(code, Vec::new()));
        OneShot(walk.found)
    }

    pub fn contains(&self, code: &Expr<'_>) -> bool {
        self.0.contains(&code.address())
    }
}

#[derive(Clone, Copy)]
enum Uses {
    None,
    /// With this many arguments and forces.
    One(usize),
    Many,
}

struct Walk {
    named: bool,
    /// For each open binder, outermost first.
    uses: Vec<Uses>,
    found: HashSet<usize>,
}

impl Walk {
    /// `calls` holds the arguments that `code` meets, the first last; `None` for a force.
    fn visit<'k>(&mut self, code: &'k Expr<'k>, mut calls: Vec<Option<&'k Expr<'k>>>) {
        descend(|| match code.form {
            Form::Var(index) => {
                let level = self.uses.len() - 1 - index;
                self.uses[level] = if let Uses::None = self.uses[level] {
                    Uses::One(calls.len())
                } else {
                    Uses::Many
                };
            }
            Form::Apply(function, argument) => {
                self.visit(argument, Vec::new());
                calls.push(Some(argument));
                self.visit(function, calls);
            }
            Form::Force(body) => {
                calls.push(None);
                self.visit(body, calls);
            }
            Form::Lam(body) | Form::Delay(body) => {
                let call = calls.pop();
                self.found.extend(call.map(|_| code.address()));
                if let Form::Lam(_) = code.form {
                    self.bind(call.flatten(), body, calls)
                } else {
                    self.visit(body, calls)
                }
            }
            Form::Let(right_side, body) => {
                self.visit(right_side, Vec::new());
                self.bind(Some(right_side), body, calls);
            }
            Form::Case(scrutinee, branches) => {
                self.visit(scrutinee, Vec::new());
                for arm in branches.arms {
                    self.visit(arm, Vec::new());
                    self.mark(arm, if let Form::Lam(_) = arm.form { usize::MAX } else { 0 });
                }
            }
            form => form.for_each_child(|child, bound| {
                let outer = self.uses.len();
                self.uses.resize(outer + bound, Uses::Many);
                self.visit(child, Vec::new());
                self.uses.truncate(outer);
            }),
        });
    }

    fn bind<'k>(
        &mut self,
        value: Option<&Expr<'_>>,
        body: &'k Expr<'k>,
        calls: Vec<Option<&'k Expr<'k>>>,
    ) {
        self.uses.push(Uses::None);
        self.visit(body, calls);
        if let (Some(Uses::One(calls)), Some(value), true) = (self.uses.pop(), value, self.named) {
            self.mark(value, calls);
        }
    }

    /// Marks up to `count` abstractions, one inside the other.
    fn mark(&mut self, mut code: &Expr<'_>, count: usize) {
        for _ in 0..count {
            let (Form::Lam(body) | Form::Delay(body)) = code.form else { return };
            self.found.insert(code.address());
            code = body;
        }
    }
}
