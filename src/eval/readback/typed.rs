//! Values to typed terms. The datatypes that a result mentions are declared around it.

use super::{Closure, Reader, given};
use crate::ast::pir::{Binding, Datatype, Node, Recursivity, Strictness, Term, TyVarDecl, VarDecl};
use crate::ast::{AnyTerm, Kind, Name, Scope, Type, TypeConstructor, TypeNode, descend};
use crate::eval::Value;
use crate::eval::code::Op;
use crate::eval::translate::Namespace::{self, Terms, Types};
use crate::eval::translate::Origin;
use hashbrown::HashMap;

pub(super) fn read<'r, 'a>(reader: Reader<'_, 'r, 'a>, value: Value<'r>) -> Option<Term<'a>> {
    let arena = reader.arena;
    let mut result = Typed { reader, declared: HashMap::new(), declarations: Vec::new() };
    let term = result.value(value)?;
    let declare = |body, (recursivity, group)| arena.pir(Node::Let(recursivity, group, body));
    Some(result.declarations.into_iter().rev().fold(term, declare))
}

struct Typed<'v, 'r, 'a> {
    reader: Reader<'v, 'r, 'a>,
    /// The new names of all that `declarations` binds. A declaration that ran more than once is
    /// read where it is first met.
    declared: HashMap<(Namespace, Name<'r>), Name<'a>>,
    /// Each comes after those that it mentions.
    declarations: Vec<(Recursivity, &'a [Binding<'a>])>,
}

fn is_type(value: Value<'_>) -> bool {
    value.as_closure().is_some_and(|(header, _)| header.get().op == Op::TYPE)
}

impl<'v, 'r, 'a> Typed<'v, 'r, 'a> {
    fn within<'t>(&'t mut self, closure: Closure<'v, 'r>) -> Source<'t, 'v, 'r, 'a> {
        Source { result: self, closure, inner: Default::default() }
    }

    fn value(&mut self, value: Value<'r>) -> Option<Term<'a>> {
        self.reader.left.take(1)?;
        descend(|| self.node(value))
    }

    fn node(&mut self, value: Value<'r>) -> Option<Term<'a>> {
        let arena = self.reader.arena;
        if let Some(partial) = value.as_partial() {
            return self.applied(arena.pir(Node::Builtin(partial.builtin)), given(partial));
        }
        let closure = self.reader.closure(value.origin().unwrap_or(value));
        match (closure.map(|closure| closure.origin), value.as_constr()) {
            (Some(Origin::Declared { name, group, applied }), _) => {
                let closure = closure?;
                let head = arena.pir(Node::Var(self.declare((Terms, name), group, closure)?));
                // SAFETY: the mark counts the parameters that are written.
                self.applied(head, (1..=applied).map(|slot| unsafe { closure.frame.get(slot) }))
            }
            (_, Some((tag, fields))) => {
                let fields = fields.iter().map(|&field| self.value(field));
                let fields = arena.slice(&fields.collect::<Option<Vec<_>>>()?);
                let ty = self.ty(value.origin().unwrap_or(Value::UNIT))?;
                Some(arena.pir(Node::Constr(ty, tag, fields)))
            }
            (Some(Origin::Term(AnyTerm::Typed(source))), _) => self.within(closure?).term(source),
            (Some(Origin::Member(cycle, position)), _) => {
                let mut source = self.within(closure?);
                let by_name = source.group(cycle)?.iter().map(|binding| match *binding {
                    Binding::Term(_, decl, term) => {
                        Binding::Term(Strictness::NonStrict, decl, term)
                    }
                    other => other,
                });
                let cycle = arena.collect(by_name);
                let member = arena.pir(Node::Var(cycle[position].term_names().next()?));
                Some(arena.pir(Node::Let(Recursivity::Rec, cycle, member)))
            }
            _ => Some(arena.pir(Node::Constant(self.reader.constant(value)?))),
        }
    }

    fn applied(
        &mut self,
        head: Term<'a>,
        arguments: impl IntoIterator<Item = Value<'r>>,
    ) -> Option<Term<'a>> {
        arguments.into_iter().try_fold(head, |head, argument| {
            let node = if is_type(argument) {
                Node::TyInst(head, self.ty(argument)?)
            } else {
                Node::Apply(head, self.value(argument)?)
            };
            Some(self.reader.arena.pir(node))
        })
    }

    /// The type that a closure holds. One that came from outside the program reads as `unit`.
    fn ty(&mut self, value: Value<'r>) -> Option<Type<'a>> {
        let (arena, closure) = (self.reader.arena, self.reader.closure(value));
        match closure.map(|closure| closure.origin) {
            Some(Origin::Type(ty)) => self.within(closure?).ty(ty),
            Some(Origin::Declared { name, group, .. }) => {
                Some(arena.ty(TypeNode::Var(self.declare((Types, name), group, closure?)?)))
            }
            _ => Some(arena.ty(TypeNode::Builtin(TypeConstructor::Unit))),
        }
    }

    /// The new name of something that a group of datatypes declares.
    fn declare(
        &mut self,
        name: (Namespace, Name<'r>),
        (recursivity, group): (Recursivity, &'r [Binding<'r>]),
        closure: Closure<'v, 'r>,
    ) -> Option<Name<'a>> {
        if !self.declared.contains_key(&name) {
            let copy = descend(|| self.within(closure).group(group))?;
            let renamed = copy.iter().flat_map(names).map(|(_, name)| name);
            self.declared.extend(group.iter().flat_map(names).zip(renamed));
            self.declarations.push((recursivity, copy));
        }
        self.declared.get(&name).copied()
    }
}

fn names<'a>(binding: &Binding<'a>) -> impl Iterator<Item = (Namespace, Name<'a>)> + use<'a> {
    let terms = binding.term_names().map(|name| (Terms, name));
    binding.type_decl().map(|decl| (Types, decl.name)).into_iter().chain(terms)
}

/// Copies a closure's source, filling in its free variables.
struct Source<'t, 'v, 'r, 'a> {
    result: &'t mut Typed<'v, 'r, 'a>,
    closure: Closure<'v, 'r>,
    /// The new names of the variables bound within the source, in each namespace.
    inner: [Scope<'r, Name<'a>>; 2],
}

impl<'r, 'a> Source<'_, '_, 'r, 'a> {
    fn bind(&mut self, space: Namespace, name: Name<'r>) -> Name<'a> {
        let renamed = self.result.reader.fresh(name);
        self.inner[space as usize].bind(name, renamed);
        renamed
    }

    fn bound(&mut self, space: Namespace, name: Name<'r>) -> Option<Name<'a>> {
        self.inner[space as usize].get(name)
    }

    /// Copies one node, and closes the scopes that it opens.
    fn nested<T>(&mut self, copy: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.result.reader.left.take(1)?;
        let depths = self.inner.each_ref().map(Scope::depth);
        let copied = descend(|| copy(self));
        self.inner.iter_mut().zip(depths).for_each(|(scope, depth)| scope.close(depth));
        copied
    }

    fn each<T, U: Copy>(
        &mut self,
        items: &[T],
        mut copy: impl FnMut(&mut Self, &T) -> Option<U>,
    ) -> Option<&'a [U]> {
        let copies = items.iter().map(|item| copy(self, item)).collect::<Option<Vec<_>>>()?;
        Some(self.result.reader.arena.slice(&copies))
    }

    fn kind(&mut self, kind: Kind<'r>) -> Option<Kind<'a>> {
        let (arena, Kind::Arrow(from, to)) = (self.result.reader.arena, kind) else {
            return Some(Kind::Star);
        };
        self.nested(|this| Some(Kind::arrow(arena, this.kind(*from)?, this.kind(*to)?)))
    }

    fn ty(&mut self, ty: Type<'r>) -> Option<Type<'a>> {
        let arena = self.result.reader.arena;
        self.nested(|this| {
            Some(arena.ty(match *ty.node() {
                TypeNode::Var(name) => match this.bound(Types, name) {
                    Some(renamed) => TypeNode::Var(this.result.reader.left.mention(renamed)),
                    None => match this.closure.lookup(Types, name) {
                        Some(value) => return this.result.ty(value),
                        None => TypeNode::Var(this.result.reader.fresh(name)),
                    },
                },
                TypeNode::Builtin(constructor) => TypeNode::Builtin(constructor),
                TypeNode::Fun(a, b) => TypeNode::Fun(this.ty(a)?, this.ty(b)?),
                TypeNode::App(a, b) => TypeNode::App(this.ty(a)?, this.ty(b)?),
                TypeNode::Fix(a, b) => TypeNode::Fix(this.ty(a)?, this.ty(b)?),
                TypeNode::Forall(name, kind, body) => {
                    TypeNode::Forall(this.bind(Types, name), this.kind(kind)?, this.ty(body)?)
                }
                TypeNode::Lam(name, kind, body) => {
                    TypeNode::Lam(this.bind(Types, name), this.kind(kind)?, this.ty(body)?)
                }
                TypeNode::Sop(sum) => TypeNode::Sop(
                    this.each(sum, |this, product| this.each(product, |this, &ty| this.ty(ty)))?,
                ),
            }))
        })
    }

    fn terms(&mut self, terms: &[Term<'r>]) -> Option<&'a [Term<'a>]> {
        self.each(terms, |this, &term| this.term(term))
    }

    fn term(&mut self, term: Term<'r>) -> Option<Term<'a>> {
        let arena = self.result.reader.arena;
        self.nested(|this| {
            Some(arena.pir(match *term.node() {
                Node::Var(name) => match this.bound(Terms, name) {
                    Some(renamed) => Node::Var(this.result.reader.left.mention(renamed)),
                    None => match this.closure.lookup(Terms, name) {
                        Some(value) => return this.result.value(value),
                        None => Node::Var(this.result.reader.fresh(name)),
                    },
                },
                Node::Lam(name, ty, body) => {
                    let ty = this.ty(ty)?;
                    Node::Lam(this.bind(Terms, name), ty, this.term(body)?)
                }
                Node::TyAbs(name, kind, body) => {
                    Node::TyAbs(this.bind(Types, name), this.kind(kind)?, this.term(body)?)
                }
                Node::Apply(a, b) => Node::Apply(this.term(a)?, this.term(b)?),
                Node::TyInst(inner, ty) => Node::TyInst(this.term(inner)?, this.ty(ty)?),
                Node::Wrap(a, b, inner) => Node::Wrap(this.ty(a)?, this.ty(b)?, this.term(inner)?),
                Node::Unwrap(inner) => Node::Unwrap(this.term(inner)?),
                Node::Constant(constant) => Node::Constant(this.result.reader.copy(constant)?),
                Node::Builtin(builtin) => Node::Builtin(builtin),
                Node::Error(ty) => Node::Error(this.ty(ty)?),
                Node::Constr(ty, tag, fields) => {
                    Node::Constr(this.ty(ty)?, tag, this.terms(fields)?)
                }
                Node::Case(ty, scrutinee, branches) => {
                    Node::Case(this.ty(ty)?, this.term(scrutinee)?, this.terms(branches)?)
                }
                Node::Let(Recursivity::Rec, group, body) => {
                    Node::Let(Recursivity::Rec, this.group(group)?, this.term(body)?)
                }
                Node::Let(Recursivity::NonRec, bindings, body) => {
                    let bindings = this.each(bindings, Self::next_binding)?;
                    Node::Let(Recursivity::NonRec, bindings, this.term(body)?)
                }
            }))
        })
    }

    /// Copies bindings that all see one another, and leaves them in scope.
    fn group(&mut self, group: &[Binding<'r>]) -> Option<&'a [Binding<'a>]> {
        for (space, name) in group.iter().flat_map(names) {
            self.bind(space, name);
        }
        self.each(group, |this, binding| this.binding(binding, Self::bound))
    }

    /// Copies a binding that sees only those before it, and leaves it in scope.
    fn next_binding(&mut self, binding: &Binding<'r>) -> Option<Binding<'a>> {
        if let Binding::Datatype(_) = binding {
            return Some(self.group(&[*binding])?[0]);
        }
        self.binding(binding, |this, space, name| Some(this.bind(space, name)))
    }

    /// `rename` is asked for the new name of what is bound, after the right side is copied.
    fn binding(
        &mut self,
        binding: &Binding<'r>,
        rename: fn(&mut Self, Namespace, Name<'r>) -> Option<Name<'a>>,
    ) -> Option<Binding<'a>> {
        Some(match *binding {
            Binding::Term(strictness, VarDecl { name, ty }, term) => {
                let (ty, term) = (self.ty(ty)?, self.term(term)?);
                Binding::Term(strictness, VarDecl { name: rename(self, Terms, name)?, ty }, term)
            }
            Binding::Type(TyVarDecl { name, kind }, ty) => {
                let (kind, ty) = (self.kind(kind)?, self.ty(ty)?);
                Binding::Type(TyVarDecl { name: rename(self, Types, name)?, kind }, ty)
            }
            Binding::Datatype(&Datatype { decl, parameters, matcher, constructors }) => {
                let decl = TyVarDecl {
                    name: rename(self, Types, decl.name)?,
                    kind: self.kind(decl.kind)?,
                };
                let datatype = self.nested(|this| {
                    let parameters = this.each(parameters, |this, it| {
                        Some(TyVarDecl {
                            name: this.bind(Types, it.name),
                            kind: this.kind(it.kind)?,
                        })
                    })?;
                    let constructors = this.each(constructors, |this, it| {
                        Some(VarDecl { name: rename(this, Terms, it.name)?, ty: this.ty(it.ty)? })
                    })?;
                    Some(Datatype {
                        decl,
                        parameters,
                        matcher: rename(this, Terms, matcher)?,
                        constructors,
                    })
                })?;
                Binding::Datatype(self.result.reader.arena.alloc(datatype))
            }
        })
    }
}
