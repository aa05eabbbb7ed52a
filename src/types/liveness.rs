//! Which datatypes a program builds or takes apart.

use super::address;
use crate::ast::pir::{Binding, Node, Recursivity, Strictness, Term};
use crate::ast::{Scope, descend};
use hashbrown::{HashMap, HashSet};

/// The addresses of the datatypes whose constructors or matcher the result can depend on.
pub(super) fn inspected(program: Term<'_>) -> HashSet<usize> {
    let mut walk = Walk::default();
    walk.visit(program, PROGRAM);
    let (mut pending, mut reached) = (vec![PROGRAM], HashSet::new());
    while let Some(user) = pending.pop() {
        reached.insert(user);
        pending.extend(walk.uses.remove(&user).unwrap_or_default());
    }
    reached
}

/// No binding has this address.
const PROGRAM: usize = 0;

#[derive(Default)]
struct Walk<'a> {
    /// The binding of each variable, and whether the variable is a constructor.
    scope: Scope<'a, Option<(usize, bool)>>,
    uses: HashMap<usize, Vec<usize>>,
}

impl<'a> Walk<'a> {
    fn visit(&mut self, term: Term<'a>, user: usize) {
        let outer = self.scope.depth();
        descend(|| match *term.node() {
            Node::Var(name) => {
                let binding = self.scope.get(name).flatten();
                self.uses.entry(user).or_default().extend(binding.map(|(binding, _)| binding));
            }
            Node::Lam(name, _, body) => {
                self.scope.bind(name, None);
                self.visit(body, user);
            }
            Node::Let(Recursivity::NonRec, bindings, body) => {
                for binding in bindings {
                    self.definition(binding, user);
                    self.declare(binding);
                }
                self.visit(body, user);
            }
            Node::Let(Recursivity::Rec, bindings, body) => {
                bindings.iter().for_each(|binding| self.declare(binding));
                bindings.iter().for_each(|binding| self.definition(binding, user));
                self.visit(body, user);
            }
            _ => term.for_each_child(|child| self.visit(child, user)),
        });
        self.scope.close(outer);
    }

    fn declare(&mut self, binding: &Binding<'a>) {
        for name in binding.term_names() {
            let entry = match *binding {
                Binding::Datatype(datatype) => (address(datatype), name != datatype.matcher),
                _ => (address(binding), false),
            };
            self.scope.bind(name, Some(entry));
        }
    }

    fn definition(&mut self, binding: &Binding<'a>, user: usize) {
        let Binding::Term(strictness, _, right_side) = *binding else { return };
        // No pass may drop an unused call. It may know any other right side to be harmless.
        if strictness == Strictness::Strict && self.is_call(right_side) {
            self.uses.entry(user).or_default().push(address(binding));
        }
        self.visit(right_side, address(binding));
    }

    /// Whether a term applies a variable that is not a constructor.
    fn is_call(&self, term: Term<'a>) -> bool {
        let Node::Apply(mut head, _) = *term.node() else { return false };
        while let Node::Apply(inner, _) | Node::TyInst(inner, _) = *head.node() {
            head = inner;
        }
        let Node::Var(name) = *head.node() else { return false };
        !self.scope.get(name).flatten().is_some_and(|(_, constructor)| constructor)
    }
}
