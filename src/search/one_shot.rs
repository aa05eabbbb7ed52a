//! Finds the functions and delays that have a single call.

use super::nodes::NodeSet;
use crate::ast::descend;
use crate::kernel::{Expr, Form};

/// Those that are called where they stand and, if `named`, those bound to a variable whose one use
/// is a call.
pub(super) fn find(programs: [&Expr<'_>; 2], named: bool) -> NodeSet {
    let mut walk = Walk { named, uses: Vec::new(), calls: Vec::new(), found: NodeSet::default() };
    programs.into_iter().for_each(|code| walk.alone(code));
    walk.found
}

#[derive(Clone, Copy)]
enum Uses {
    None,
    /// With this many arguments and forces.
    One(usize),
    Many,
}

struct Walk<'k> {
    named: bool,
    /// For each open binder, outermost first.
    uses: Vec<Uses>,
    /// The arguments that are waiting for a function, the first last; `None` for a force.
    calls: Vec<Option<&'k Expr<'k>>>,
    found: NodeSet,
}

impl<'k> Walk<'k> {
    /// Visits code that meets no argument.
    fn alone(&mut self, code: &'k Expr<'k>) {
        let others = self.calls.len();
        self.visit(code, others);
        self.calls.truncate(others);
    }

    /// `code` meets all of `calls` but the first `others`.
    fn visit(&mut self, code: &'k Expr<'k>, others: usize) {
        descend(|| match code.form {
            Form::Var(index) => {
                let level = self.uses.len() - 1 - index;
                self.uses[level] = if let Uses::None = self.uses[level] {
                    Uses::One(self.calls.len() - others)
                } else {
                    Uses::Many
                };
            }
            Form::Apply([function, argument]) => {
                self.alone(argument);
                self.calls.push(Some(argument));
                self.visit(function, others);
            }
            Form::Force(body) => {
                self.calls.push(None);
                self.visit(body, others);
            }
            Form::Lam(body) | Form::Delay(body) => {
                let call = if self.calls.len() > others { self.calls.pop() } else { None };
                if call.is_some() {
                    self.found.insert(code);
                }
                if let Form::Lam(_) = code.form {
                    self.bind(call.flatten(), body, others)
                } else {
                    self.visit(body, others)
                }
            }
            Form::Let([right_side, body]) => {
                self.alone(right_side);
                self.bind(Some(right_side), body, others);
            }
            Form::Case((scrutinee, branches)) => {
                self.alone(scrutinee);
                for arm in branches.arms {
                    self.alone(arm);
                    self.mark(arm, if let Form::Lam(_) = arm.form { usize::MAX } else { 0 });
                }
            }
            Form::Rec(group) => {
                let outer = self.uses.len();
                self.uses.resize(outer + group.members.len(), Uses::Many);
                code.form.for_each_child(|child, _| self.alone(child));
                self.uses.truncate(outer);
            }
            form => form.for_each_child(|child, _| self.alone(child)),
        });
    }

    fn bind(&mut self, value: Option<&Expr<'_>>, body: &'k Expr<'k>, others: usize) {
        self.uses.push(Uses::None);
        self.visit(body, others);
        if let (Some(Uses::One(calls)), Some(value), true) = (self.uses.pop(), value, self.named) {
            self.mark(value, calls);
        }
    }

    /// Marks up to `count` abstractions, one inside the other.
    fn mark(&mut self, mut code: &Expr<'_>, count: usize) {
        for _ in 0..count {
            let (Form::Lam(body) | Form::Delay(body)) = code.form else { return };
            self.found.insert(code);
            code = body;
        }
    }
}
