//! Which datatypes a program builds or takes apart.

use super::address;
use crate::ast::pir::{Binding, Node, Recursivity, Strictness, Term};
use crate::ast::{Name, Scope, descend};
use hashbrown::{HashMap, HashSet};

/// When the right side of an unused strict binding is ignored.
#[derive(Clone, Copy)]
pub(super) enum Unused {
    /// Unless it calls a variable, which no pass may drop. A pass may know any other to be harmless.
    UnlessCalled,
    /// Only if it is plain that it calls nothing but constructors.
    IfPure,
}

/// The addresses of the datatypes whose constructors or matcher the result can depend on.
pub(super) fn inspected(program: Term<'_>, unused: Unused) -> HashSet<usize> {
    let mut walk =
        Walk { unused, scope: Scope::default(), by_name: HashSet::new(), uses: HashMap::new() };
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

struct Walk<'a> {
    unused: Unused,
    /// The binding of each variable, and whether the variable is a constructor.
    scope: Scope<'a, Option<(usize, bool)>>,
    /// The names that any binding so far may run at each use.
    by_name: HashSet<Name<'a>>,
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
                let members = bindings.iter().filter(|binding| binding.right_side().is_some());
                self.by_name.extend(members.flat_map(Binding::term_names));
                bindings.iter().for_each(|binding| self.definition(binding, user));
                self.visit(body, user);
            }
            _ => term.for_each_child(|child| self.visit(child, user)),
        });
        self.scope.close(outer);
    }

    fn declare(&mut self, binding: &Binding<'a>) {
        if let Binding::Term(Strictness::NonStrict, decl, _) = *binding {
            self.by_name.insert(decl.name);
        }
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
        let counts = || match self.unused {
            Unused::UnlessCalled => self.is_call(right_side),
            Unused::IfPure => !self.is_pure(right_side),
        };
        if strictness == Strictness::Strict && counts() {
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
        !self.is_constructor(name)
    }

    fn is_constructor(&self, name: Name<'a>) -> bool {
        self.scope.get(name).flatten().is_some_and(|(_, constructor)| constructor)
    }

    /// Whether a term is a value, or constructors applied to values. A variable that is not strict
    /// may run anything.
    fn is_pure(&self, term: Term<'a>) -> bool {
        descend(|| match *term.node() {
            Node::Lam(..) | Node::TyAbs(..) | Node::Constant(_) | Node::Builtin(_) => true,
            Node::Var(name) => !self.by_name.contains(&name),
            Node::Wrap(_, _, inside) | Node::Unwrap(inside) => self.is_pure(inside),
            Node::Constr(_, _, fields) => fields.iter().all(|&field| self.is_pure(field)),
            _ => self.is_construction(term),
        })
    }

    fn is_construction(&self, mut term: Term<'a>) -> bool {
        loop {
            term = match *term.node() {
                Node::Var(name) => return self.is_constructor(name),
                Node::TyInst(function, _) => function,
                Node::Apply(function, field) if self.is_pure(field) => function,
                _ => return false,
            };
        }
    }
}
