//! The places in a term of any language, and editing one of them.

use crate::ast::pir::{self, Recursivity};
use crate::ast::{AnyTerm, Arena, Constant, Name, Program, uplc};
use crate::compile;

#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub term: AnyTerm<'a>,
    /// The parent's site, and the position among its children.
    parent: Option<(usize, usize)>,
}

/// Every subterm, in preorder.
pub(super) struct Sites<'a>(pub Vec<Site<'a>>);

impl<'a> Sites<'a> {
    pub fn of(term: AnyTerm<'a>) -> Self {
        let (mut pending, mut sites) = (vec![Site { term, parent: None }], Vec::new());
        while let Some(site) = pending.pop() {
            let below = children(site.term).into_iter().enumerate().rev();
            pending.extend(below.map(|(i, term)| Site { term, parent: Some((sites.len(), i)) }));
            sites.push(site);
        }
        Sites(sites)
    }

    /// The terms around a site, from the inside out, each with the position of the way down.
    fn path(&self, site: usize) -> impl Iterator<Item = (AnyTerm<'a>, usize)> {
        let steps =
            std::iter::successors(self.0[site].parent, |&(parent, _)| self.0[parent].parent);
        steps.map(|(parent, position)| (self.0[parent].term, position))
    }

    /// The whole term with `new` at a site.
    pub fn replace(&self, arena: &'a Arena, site: usize, new: AnyTerm<'a>) -> AnyTerm<'a> {
        self.path(site).fold(new, |new, (parent, position)| {
            let mut positions = 0..;
            map_children(
                arena,
                parent,
                |old| if positions.next() == Some(position) { new } else { old },
            )
        })
    }

    /// The term variables in scope at a site, nearest first.
    pub fn scope(&self, site: usize) -> impl Iterator<Item = Name<'a>> {
        self.path(site).flat_map(|(parent, position)| binders(parent, position))
    }
}

fn binders(parent: AnyTerm<'_>, position: usize) -> Vec<Name<'_>> {
    match parent {
        AnyTerm::Untyped(term) => match *term.node() {
            uplc::Node::Lam(name, _) => vec![name],
            _ => Vec::new(),
        },
        AnyTerm::Typed(term) => match *term.node() {
            pir::Node::Lam(name, ..) => vec![name],
            pir::Node::Let(recursivity, bindings, _) => {
                let mut with_terms =
                    (0..bindings.len()).filter(|&i| bindings[i].right_side().is_some());
                let own = with_terms.nth(position).filter(|_| recursivity == Recursivity::NonRec);
                let visible = &bindings[..own.unwrap_or(bindings.len())];
                visible.iter().rev().flat_map(|binding| binding.term_names()).collect()
            }
            _ => Vec::new(),
        },
    }
}

pub(super) fn children(term: AnyTerm<'_>) -> Vec<AnyTerm<'_>> {
    let mut children = Vec::new();
    match term {
        AnyTerm::Typed(term) => term.for_each_child(|child| children.push(child.into())),
        AnyTerm::Untyped(term) => term.for_each_child(|child| children.push(child.into())),
    }
    children
}

/// The same node over new children, which `change` must keep in the same language.
pub(super) fn map_children<'a>(
    arena: &'a Arena,
    term: AnyTerm<'a>,
    mut change: impl FnMut(AnyTerm<'a>) -> AnyTerm<'a>,
) -> AnyTerm<'a> {
    match term {
        AnyTerm::Typed(term) => {
            AnyTerm::Typed(term.map_children(arena, |old| match change(old.into()) {
                AnyTerm::Typed(new) => new,
                AnyTerm::Untyped(_) => old,
            }))
        }
        AnyTerm::Untyped(term) => {
            AnyTerm::Untyped(term.map_children(arena, |old| match change(old.into()) {
                AnyTerm::Untyped(new) => new,
                AnyTerm::Typed(_) => old,
            }))
        }
    }
}

/// The forms that both languages have.
#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Var(Name<'a>),
    Lam(Name<'a>, AnyTerm<'a>),
    Apply(AnyTerm<'a>, AnyTerm<'a>),
    Constant(&'a Constant<'a>),
    Builtin(crate::ast::Builtin),
    Constr,
    Case,
    Other,
}

macro_rules! form_of {
    ($language:ident $term:ident) => {
        match *$term.node() {
            $language::Node::Var(name) => Form::Var(name),
            $language::Node::Lam(name, .., body) => Form::Lam(name, body.into()),
            $language::Node::Apply(function, argument) => {
                Form::Apply(function.into(), argument.into())
            }
            $language::Node::Constant(constant) => Form::Constant(constant),
            $language::Node::Builtin(builtin) => Form::Builtin(builtin),
            $language::Node::Constr(..) => Form::Constr,
            $language::Node::Case(..) => Form::Case,
            _ => Form::Other,
        }
    };
}

pub(super) fn form(term: AnyTerm<'_>) -> Form<'_> {
    match term {
        AnyTerm::Typed(term) => form_of!(pir term),
        AnyTerm::Untyped(term) => form_of!(uplc term),
    }
}

/// One of two nodes: that in the language of `like`.
pub(super) fn either<'a>(
    arena: &'a Arena,
    like: AnyTerm<'a>,
    typed: pir::Node<'a>,
    untyped: uplc::Node<'a>,
) -> AnyTerm<'a> {
    match like {
        AnyTerm::Typed(_) => arena.pir(typed).into(),
        AnyTerm::Untyped(_) => arena.uplc(untyped).into(),
    }
}

pub(super) fn variable<'a>(arena: &'a Arena, like: AnyTerm<'a>, name: Name<'a>) -> AnyTerm<'a> {
    either(arena, like, pir::Node::Var(name), uplc::Node::Var(name))
}

pub(super) fn constant<'a>(
    arena: &'a Arena,
    like: AnyTerm<'a>,
    value: Constant<'a>,
) -> AnyTerm<'a> {
    let value = arena.alloc(value);
    either(arena, like, pir::Node::Constant(value), uplc::Node::Constant(value))
}

/// Whether a program is closed, and well typed if it has types.
pub(super) fn is_valid(program: &Program<'_>) -> bool {
    compile::validate(&Arena::new(), program).is_ok()
}
