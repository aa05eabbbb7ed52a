//! Types with unknown parts, and their unification.
//!
//! It reports no error: parts that do not fit are left as they are. All its work is counted, so
//! that a type with no normal form, or a huge one, only leaves a list's type a guess.

use super::UNKNOWN;
use crate::ast::{
    AnyTerm, Arena, Builtin, Constant, ConstantType, Name, Sort, TypeConstructor, descend,
};
use crate::format::validity;
use hashbrown::HashMap;

const BASE_STEPS: usize = 1 << 18;
const STEPS_PER_NODE: usize = 64;
/// A constant's type that is nested deeper is taken to contain itself.
const DEEPEST: usize = 32;

/// A type, by its position among the solver's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Id(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Former {
    Fun,
    App,
    Fix,
    /// A sum of products is a list of lists.
    Cons,
}

#[derive(Clone, Copy)]
pub(super) enum Ty<'a> {
    Unknown,
    Same(Id),
    Atom(TypeConstructor),
    Var(Name<'a>),
    Nil,
    Node(Former, Id, Id),
    All(Name<'a>, Id),
    Lam(Name<'a>, Id),
}

pub(super) struct Solver<'a> {
    pub arena: &'a Arena,
    /// The type of each variable. A reader gives each binder a name of its own.
    pub variables: HashMap<Name<'a>, Id>,
    /// The untyped variables that stand for a builtin, which each use may take at another type.
    pub aliases: HashMap<Name<'a>, Builtin>,
    types: Vec<Ty<'a>>,
    /// The type of each constant that has a `[]`, by the address of its term.
    lists: HashMap<usize, Id>,
    steps_left: usize,
    is_untyped: bool,
    has_conflict: bool,
}

impl<'a> Solver<'a> {
    pub fn new(arena: &'a Arena, term: AnyTerm<'a>) -> Self {
        let (variables, aliases, types, lists) = Default::default();
        let steps_left = BASE_STEPS + STEPS_PER_NODE * term.size();
        let (is_untyped, has_conflict) = (matches!(term, AnyTerm::Untyped(_)), false);
        Solver { arena, variables, aliases, types, lists, steps_left, is_untyped, has_conflict }
    }

    pub fn make(&mut self, ty: Ty<'a>) -> Id {
        self.types.push(ty);
        Id(self.types.len() - 1)
    }

    pub fn node(&mut self, former: Former, first: Id, second: Id) -> Id {
        self.make(Ty::Node(former, first, second))
    }

    /// `last`, after a `former` for each of `parts`.
    pub fn chain(&mut self, former: Former, parts: &[Id], last: Id) -> Id {
        parts.iter().rfold(last, |rest, &part| self.node(former, part, rest))
    }

    fn applied(&mut self, head: TypeConstructor, arguments: &[Id]) -> Id {
        let head = self.make(Ty::Atom(head));
        arguments.iter().fold(head, |head, &argument| self.node(Former::App, head, argument))
    }

    pub fn variable(&mut self, name: Name<'a>) -> Id {
        self.variables.get(&name).copied().unwrap_or_else(|| self.make(Ty::Unknown))
    }

    fn step(&mut self) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.steps_left > 0
    }

    /// A type, reduced until its outermost form shows.
    pub fn head(&mut self, start: Id) -> (Id, Ty<'a>) {
        let mut id = start;
        while self.step() {
            let ty = self.types[id.0];
            id = match ty {
                Ty::Same(other) => other,
                Ty::Node(Former::App, function, argument)
                    if let (_, Ty::Lam(name, body)) = descend(|| self.head(function)) =>
                {
                    self.substitute(body, name, argument)
                }
                ty => {
                    if let Ty::Same(shortcut) = &mut self.types[start.0] {
                        *shortcut = id;
                    }
                    return (id, ty);
                }
            };
        }
        (id, Ty::Nil)
    }

    /// An unknown stands for a built-in type, so it holds no variable.
    pub fn substitute(&mut self, id: Id, name: Name<'a>, by: Id) -> Id {
        if !self.step() {
            return id;
        }
        let ty = self.types[id.0];
        let mut part = |part| descend(|| self.substitute(part, name, by));
        let changed = match ty {
            Ty::Var(found) if found == name => return by,
            Ty::Node(former, a, b) => Ty::Node(former, part(a), part(b)),
            Ty::All(bound, body) if bound != name => Ty::All(bound, part(body)),
            Ty::Lam(bound, body) if bound != name => Ty::Lam(bound, part(body)),
            _ => return id,
        };
        self.make(changed)
    }

    /// Type variables are not compared, since no unknown depends on them.
    pub fn unify(&mut self, first: Id, second: Id) {
        match (self.head(first), self.head(second)) {
            ((a, _), (b, _)) if a == b => {}
            ((unknown, Ty::Unknown), (other, _)) | ((other, _), (unknown, Ty::Unknown)) => {
                self.types[unknown.0] = Ty::Same(other);
            }
            ((first, Ty::Node(former, a, b)), (second, Ty::Node(same, c, d))) if former == same => {
                // The type of an untyped fixed point contains itself.
                if self.is_untyped && former == Former::Fun {
                    self.types[first.0] = Ty::Same(second);
                }
                descend(|| self.unify(a, c));
                descend(|| self.unify(b, d));
            }
            ((_, Ty::All(_, a)), (_, Ty::All(_, b))) | ((_, Ty::Lam(_, a)), (_, Ty::Lam(_, b))) => {
                descend(|| self.unify(a, b));
            }
            ((_, Ty::Atom(a)), (_, Ty::Atom(b))) if a == b => {}
            _ => self.has_conflict = true,
        }
    }

    /// The type of a call.
    pub fn call(&mut self, function: Id, argument: Id) -> Id {
        let result = self.make(Ty::Unknown);
        if let (_, Ty::Node(Former::Fun, parameter, result)) = self.head(function) {
            self.unify(parameter, argument);
            return result;
        }
        let expected = self.node(Former::Fun, argument, result);
        self.unify(function, expected);
        result
    }

    /// The type of a builtin, given its type parameters.
    pub fn builtin(&mut self, builtin: Builtin, parameters: &[Id]) -> Id {
        let arguments = builtin.arguments().iter().map(|sort| self.sort(sort, parameters));
        let arguments: Vec<_> = arguments.collect();
        let result = self.sort(&builtin.result(), parameters);
        self.chain(Former::Fun, &arguments, result)
    }

    fn sort(&mut self, sort: &Sort, parameters: &[Id]) -> Id {
        let (head, parts) = match *sort {
            Sort::Parameter(index) => return parameters[index],
            Sort::Atom(atom) => (atom, Vec::new()),
            Sort::List(item) => (TypeConstructor::List, vec![item]),
            Sort::Array(item) => (TypeConstructor::Array, vec![item]),
            Sort::Pair(first, second) => (TypeConstructor::Pair, vec![first, second]),
        };
        let parts: Vec<_> = parts.into_iter().map(|part| self.sort(part, parameters)).collect();
        self.applied(head, &parts)
    }

    pub fn constant(&mut self, term: AnyTerm<'a>, constant: &Constant<'a>) -> Id {
        let mut is_open = false;
        let id = self.constant_type(&constant.ty(self.arena), &mut is_open);
        if is_open {
            self.lists.insert(term.address(), id);
        }
        id
    }

    fn constant_type(&mut self, ty: &ConstantType<'a>, is_open: &mut bool) -> Id {
        // An empty array or value is printed as `[]` too.
        if matches!(*ty, ConstantType::List(item) if std::ptr::eq(item, &UNKNOWN)) {
            *is_open = true;
            return self.make(Ty::Unknown);
        }
        let (head, parts) = ty.spine();
        let parts: Vec<_> = parts.map(|it| descend(|| self.constant_type(it, is_open))).collect();
        self.applied(head, &parts)
    }

    /// The built-in type constructor at the head of a type, with its arguments.
    pub fn spine(&mut self, mut id: Id) -> Option<(TypeConstructor, Vec<Id>)> {
        let mut arguments = Vec::new();
        loop {
            match self.head(id).1 {
                Ty::Node(Former::App, function, argument) if arguments.len() < 2 => {
                    arguments.insert(0, argument);
                    id = function;
                }
                Ty::Atom(head) if head.arity() == arguments.len() => {
                    return Some((head, arguments));
                }
                _ => return None,
            }
        }
    }

    /// What a branch of a `case` on a constant is given.
    pub fn fields(&mut self, scrutinee: Id, branch: usize) -> Option<Vec<Id>> {
        Some(match self.spine(scrutinee)? {
            (TypeConstructor::List, item) if branch == 0 => vec![item[0], scrutinee],
            (TypeConstructor::Pair, parts) => parts,
            _ => Vec::new(),
        })
    }

    /// For a constant with a `[]`: its type if that is a built-in one, and whether it is a guess.
    pub fn solution(
        &mut self,
        term: AnyTerm<'a>,
        constant: &Constant<'a>,
        fallback: TypeConstructor,
    ) -> Option<(Option<ConstantType<'a>>, bool)> {
        let id = *self.lists.get(&term.address())?;
        let mut is_guess = self.is_untyped && self.has_conflict;
        let written = constant.ty(self.arena);
        let ty = self.built_in(id, Some(written), DEEPEST, &mut || {
            is_guess = true;
            ConstantType::Atom(fallback)
        });
        Some((ty, is_guess || self.steps_left == 0 || self.is_untyped && ty.is_none()))
    }

    /// `written` is what the constant shows of this part of its type.
    fn built_in(
        &mut self,
        id: Id,
        written: Option<ConstantType<'a>>,
        depth: usize,
        guess: &mut dyn FnMut() -> ConstantType<'a>,
    ) -> Option<ConstantType<'a>> {
        let arena = self.arena;
        if let (_, Ty::Unknown) = self.head(id) {
            return Some(match written {
                Some(ConstantType::List(_)) => ConstantType::List(arena.alloc(guess())),
                _ => guess(),
            });
        }
        let ((head, parts), depth) = (self.spine(id)?, depth.checked_sub(1)?);
        let mut shown = written.iter().flat_map(|ty| ty.spine().1).copied();
        let parts = parts.into_iter().map(|part| self.built_in(part, shown.next(), depth, guess));
        validity::constant_type(arena, head, &parts.collect::<Option<Vec<_>>>()?).ok()
    }
}
