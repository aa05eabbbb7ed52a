//! Which typed terms can fail, loop or trace, and what they do first.

use crate::ast::pir::{Binding, Node, Recursivity, Strictness, Term};
use crate::ast::{Name, descend};
use crate::compile::{LOOK_AHEAD, address};
use hashbrown::{HashMap, HashSet};

pub(super) struct Effects<'a> {
    /// Variables whose mention may run a right side.
    lazy: HashSet<Name<'a>>,
    /// How many types and terms each constructor takes.
    constructors: HashMap<Name<'a>, usize>,
    spare: HashMap<usize, Option<usize>>,
}

fn is_value(term: Term<'_>) -> bool {
    matches!(term.node(), Node::Lam(..) | Node::TyAbs(..) | Node::Constant(_) | Node::Builtin(_))
}

/// Whether entering a recursive group runs nothing.
///
/// In any other group the members' mentions of one another decide the order of their effects and
/// how often they happen, so a pass may not drop a member or a mention.
pub(super) fn is_quiet(group: &[Binding<'_>]) -> bool {
    !group.iter().any(|b| matches!(*b, Binding::Term(Strictness::Strict, _, t) if !is_value(t)))
}

impl<'a> Effects<'a> {
    pub fn of(program: Term<'a>) -> Self {
        let (mut lazy, mut constructors) = (HashSet::new(), HashMap::new());
        for term in program.subterms() {
            let Node::Let(recursivity, bindings, _) = *term.node() else { continue };
            for binding in bindings {
                match *binding {
                    Binding::Term(strictness, decl, right_side) => {
                        let by_name = recursivity == Recursivity::Rec && !is_value(right_side);
                        if by_name || strictness == Strictness::NonStrict {
                            lazy.insert(decl.name);
                        }
                    }
                    Binding::Datatype(datatype) => {
                        constructors.extend(datatype.constructors.iter().map(|constructor| {
                            let fields = constructor.ty.uncurry().0.len();
                            (constructor.name, datatype.parameters.len() + fields)
                        }));
                    }
                    Binding::Type(..) => {}
                }
            }
        }
        Effects { lazy, constructors, spare: HashMap::new() }
    }

    /// Whether a term is sure to return, without tracing.
    pub fn is_pure(&mut self, term: Term<'a>) -> bool {
        self.spare(term).is_some()
    }

    /// Whether a binding can be dropped or moved without losing or moving an effect.
    pub fn is_inert(&mut self, binding: &Binding<'a>) -> bool {
        match *binding {
            Binding::Term(Strictness::Strict, _, right_side) => self.is_pure(right_side),
            _ => true,
        }
    }

    /// For a pure term, how many more types and terms it can be given and stay pure.
    fn spare(&mut self, term: Term<'a>) -> Option<usize> {
        if let Some(&known) = self.spare.get(&address(term.node())) {
            return known;
        }
        let spare = descend(|| match *term.node() {
            Node::Var(name) if self.lazy.contains(&name) => None,
            Node::Var(name) => Some(self.constructors.get(&name).copied().unwrap_or(0)),
            Node::Builtin(builtin) => Some(builtin.forces() + builtin.arity() - 1),
            Node::Lam(..) | Node::TyAbs(..) | Node::Constant(_) => Some(0),
            Node::TyInst(general, _) => self.spare(general)?.checked_sub(1),
            Node::Apply(function, argument) => {
                self.spare(function)?.checked_sub(1).filter(|_| self.is_pure(argument))
            }
            Node::Wrap(_, _, inner) => self.is_pure(inner).then_some(0),
            Node::Constr(_, _, fields) => fields.iter().all(|&f| self.is_pure(f)).then_some(0),
            Node::Unwrap(_) | Node::Error(_) | Node::Case(..) | Node::Let(..) => None,
        });
        self.spare.insert(address(term.node()), spare);
        spare
    }

    /// Whether running these bindings and then the body evaluates `name` before any effect.
    pub fn comes_first(&mut self, name: Name<'a>, earlier: &[Binding<'a>], body: Term<'a>) -> bool {
        self.scan_let(name, earlier, body, &mut { LOOK_AHEAD }) == Some(true)
    }

    fn scan_let(
        &mut self,
        name: Name<'a>,
        bindings: &[Binding<'a>],
        body: Term<'a>,
        budget: &mut usize,
    ) -> Option<bool> {
        if bindings.len() > *budget {
            return self.scan_bindings(name, &bindings[..*budget], budget).or(Some(false));
        }
        self.scan_bindings(name, bindings, budget).or_else(|| self.scan(name, body, budget))
    }

    fn scan_bindings(
        &mut self,
        name: Name<'a>,
        bindings: &[Binding<'a>],
        budget: &mut usize,
    ) -> Option<bool> {
        bindings.iter().find_map(|binding| match *binding {
            Binding::Term(Strictness::Strict, _, term) => self.scan(name, term, budget),
            _ => None,
        })
    }

    /// `None` if the term runs to its end with no effect and without evaluating `name`.
    fn scan(&mut self, name: Name<'a>, term: Term<'a>, budget: &mut usize) -> Option<bool> {
        let Some(left) = budget.checked_sub(1) else { return Some(false) };
        *budget = left;
        let parts = match term.node() {
            Node::Var(found) if *found == name => return Some(true),
            Node::Let(Recursivity::NonRec, bindings, body) => {
                return self.scan_let(name, bindings, *body, budget).or(Some(false));
            }
            Node::Apply(function, argument) => &[*function, *argument][..],
            Node::TyInst(part, _) | Node::Wrap(_, _, part) | Node::Unwrap(part) => &[*part],
            Node::Case(_, scrutinee, _) => &[*scrutinee],
            Node::Constr(_, _, fields) => fields,
            _ => &[],
        };
        let found = parts.iter().find_map(|&part| self.scan(name, part, budget));
        found.or_else(|| (!self.is_pure(term)).then_some(false))
    }
}
