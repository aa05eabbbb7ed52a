//! Turns normal types back into syntax.

use super::error::{Cause, Checked};
use super::store::{Former, Shape, Store, Ty, Variable};
use super::{Escaped, encoding};
use crate::ast::pir::{Datatype, TyVarDecl, VarDecl};
use crate::ast::{Arena, Kind, Name, Type, TypeNode, descend};
use crate::format;
use hashbrown::{HashMap, HashSet};

/// How many nodes of a type a message shows.
const SHOWN_NODES: usize = 60;
const SHOWN_KIND_BYTES: usize = 200;

/// A type, and the datatypes that escape into it. Each node takes one step of the limit.
pub(super) fn whole<'a>(
    arena: &'a Arena,
    store: &Store<'a>,
    ty: Ty,
) -> Checked<'a, (Type<'a>, Vec<Escaped<'a>>)> {
    let mut quoter = Quoter::new(arena, store, store.steps_left, Some(Vec::new()));
    let ty = quoter.ty(ty);
    if quoter.room == 0 {
        return Err(Cause::Limit.into());
    }
    Ok((ty, quoter.datatypes.unwrap_or_default()))
}

/// The start of a type, for a message.
pub(super) fn show(store: &Store<'_>, ty: Ty) -> String {
    abridged(Quoter::new(&Arena::new(), store, SHOWN_NODES, None).ty(ty))
}

pub(super) fn show_kind(store: &Store<'_>, kind: Ty) -> String {
    let text = Quoter::new(&Arena::new(), store, usize::MAX, None).kind(kind).to_string();
    let start = text.get(..SHOWN_KIND_BYTES).filter(|start| start.len() < text.len());
    start.map(|start| format!("{start}…")).unwrap_or(text)
}

/// The start of a written type, on one line.
pub(super) fn abridged(ty: Type<'_>) -> String {
    format::type_excerpt(ty, SHOWN_NODES)
}

/// Reads a store of lifetime `'s` into an arena that may not live as long.
struct Quoter<'q, 'a, 's> {
    arena: &'a Arena,
    store: &'q Store<'s>,
    /// How many more nodes to make; the rest is elided.
    room: usize,
    binders: Vec<Name<'a>>,
    names: HashMap<Variable, Name<'a>>,
    taken: HashSet<Name<'a>>,
    defined: HashSet<Ty>,
    /// `None` when the definitions are not wanted.
    datatypes: Option<Vec<Escaped<'a>>>,
}

impl<'q, 'a, 's: 'a> Quoter<'q, 'a, 's> {
    fn new(
        arena: &'a Arena,
        store: &'q Store<'s>,
        room: usize,
        datatypes: Option<Vec<Escaped<'a>>>,
    ) -> Self {
        let (binders, names, taken, defined) = Default::default();
        Quoter { arena, store, room, binders, names, taken, defined, datatypes }
    }

    fn kind(&mut self, kind: Ty) -> Kind<'a> {
        self.room = self.room.saturating_sub(1);
        match self.store.shape(kind) {
            Shape::Node(_, from, to) if self.room > 0 => {
                descend(|| Kind::arrow(self.arena, self.kind(from), self.kind(to)))
            }
            _ => Kind::Star,
        }
    }

    /// The variable's own name, unless another variable of the type has it too.
    fn name(&mut self, variable: Variable) -> Name<'a> {
        *self.names.entry(variable).or_insert_with(|| {
            let name = self.store.declaration(variable).name;
            if self.taken.insert(name) { name } else { name.fresh(self.arena) }
        })
    }

    fn ty(&mut self, ty: Ty) -> Type<'a> {
        self.room = self.room.saturating_sub(1);
        let node = descend(|| match self.store.shape(ty) {
            _ if self.room == 0 => TypeNode::Var(self.arena.name("…")),
            Shape::Builtin(constructor) => TypeNode::Builtin(constructor),
            Shape::Bound(index) => {
                TypeNode::Var(self.binders[self.binders.len() - 1 - index as usize])
            }
            Shape::Free(variable) | Shape::Datatype(variable) => TypeNode::Var(self.name(variable)),
            Shape::Node(Former::Fun, a, b) => TypeNode::Fun(self.ty(a), self.ty(b)),
            Shape::Node(Former::App, a, b) => TypeNode::App(self.ty(a), self.ty(b)),
            Shape::Node(Former::Fix, a, b) => TypeNode::Fix(self.ty(a), self.ty(b)),
            Shape::Node(former @ (Former::Forall | Former::Lam), kind, body) => {
                let (name, kind) = (self.bind(), self.kind(kind));
                let body = self.ty(body);
                self.binders.pop();
                let node = if former == Former::Lam { TypeNode::Lam } else { TypeNode::Forall };
                node(name, kind, body)
            }
            Shape::Node(Former::Sop, products, _) => {
                let (arena, store) = (self.arena, self.store);
                TypeNode::Sop(arena.collect(store.items(products).into_iter().map(|product| {
                    self.room = self.room.saturating_sub(1);
                    arena.collect(store.items(product).into_iter().map(|field| self.ty(field)))
                })))
            }
            Shape::Node(Former::Defined, datatype, group) => {
                if self.datatypes.is_some() && !self.defined.contains(&datatype) {
                    self.store
                        .items(group)
                        .chunks(2)
                        .for_each(|pair| self.define(pair[0], pair[1]));
                }
                *self.ty(datatype).node()
            }
            Shape::Star | Shape::Nil | Shape::Node(Former::Cons, ..) => {
                unreachable!("kinds and lists are not types")
            }
        });
        self.arena.ty(node)
    }

    fn bind(&mut self) -> Name<'a> {
        let letter = char::from(b'a' + (self.binders.len() % 26) as u8);
        let name = match self.binders.len() / 26 {
            0 => self.arena.name(letter.encode_utf8(&mut [0; 4])),
            round => self.arena.name(&format!("{letter}{round}")),
        };
        self.binders.push(name);
        name
    }

    /// Records a datatype, whose definition is a function from its parameters to a sum.
    fn define(&mut self, datatype: Ty, definition: Ty) {
        let Shape::Datatype(variable) = self.store.shape(datatype) else { return };
        let Some((recursivity, declared)) = self.store.declaration(variable).datatype else {
            return;
        };
        if !self.defined.insert(datatype) {
            return;
        }
        let (arena, mut body, mut parameters) = (self.arena, self.ty(definition), Vec::new());
        while let TypeNode::Lam(name, kind, rest) = *body.node() {
            parameters.push(TyVarDecl { name, kind });
            body = rest;
        }
        let TypeNode::Sop(sum) = *body.node() else { return };
        let decl = TyVarDecl { name: self.name(variable), kind: declared.decl.kind };
        let mut definition = Datatype { decl, parameters: arena.slice(&parameters), ..*declared };
        let result = encoding::value_type(arena, &definition);
        definition.constructors =
            arena.collect(declared.constructors.iter().zip(sum).map(|(constructor, fields)| {
                VarDecl { name: constructor.name, ty: encoding::arrows(arena, fields, result) }
            }));
        self.datatypes.get_or_insert_default().push(Escaped { definition, recursivity, declared });
    }
}
