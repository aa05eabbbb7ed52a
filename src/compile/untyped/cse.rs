//! `cse`: runs a repeated builtin call once.
//!
//! A call is shared if it is made only of variables, constants and builtins other than `trace`, so
//! that a second run could only return the same value. It may still fail, so it is bound at the
//! start of a body or branch only where it was going to be the next effect anyway.

use super::call;
use super::effects::{acts, builtin_call, first_steps};
use crate::ast::uplc::{Node, Term};
use crate::ast::{Arena, Builtin, Constant, Name, descend};
use crate::compile::address;
use hashbrown::HashMap;
use std::ops::Range;

pub(crate) fn cse<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    let mut index = Index::default();
    index.number(term);
    Sharer { arena, index, bound: HashMap::new() }.region(term)
}

/// The number that all copies of an expression have.
type Expression = usize;

#[derive(PartialEq, Eq, Hash)]
enum Form<'a> {
    Var(Name<'a>),
    Constant(&'a Constant<'a>),
    Builtin(Builtin),
    Force(Expression),
    Apply(Expression, Expression),
}

#[derive(Default)]
struct Index<'a> {
    forms: HashMap<Form<'a>, Expression>,
    /// Where each expression occurs, as ascending positions in postorder.
    positions: Vec<Vec<usize>>,
    /// By address: the positions of a term's nodes, and its number if it may be shared.
    terms: HashMap<usize, (Range<usize>, Option<Expression>)>,
}

impl<'a> Index<'a> {
    fn number(&mut self, term: Term<'a>) {
        let start = self.terms.len();
        term.for_each_child(|child| descend(|| self.number(child)));
        let expression = self.form(term).map(|form| {
            let expression = *self.forms.entry(form).or_insert(self.positions.len());
            self.positions.resize_with(self.forms.len(), Vec::new);
            self.positions[expression].push(self.terms.len());
            expression
        });
        self.terms.insert(address(term.node()), (start..self.terms.len() + 1, expression));
    }

    fn form(&self, term: Term<'a>) -> Option<Form<'a>> {
        let silent = builtin_call(term).is_some_and(|(builtin, _)| builtin != Builtin::Trace);
        Some(match *term.node() {
            Node::Var(name) => Form::Var(name),
            Node::Constant(constant) => Form::Constant(constant),
            Node::Builtin(builtin) => Form::Builtin(builtin),
            Node::Force(inner) if silent => Form::Force(self.expression(inner)?),
            Node::Apply(f, x) if silent => Form::Apply(self.expression(f)?, self.expression(x)?),
            _ => return None,
        })
    }

    fn expression(&self, term: Term<'a>) -> Option<Expression> {
        self.terms[&address(term.node())].1
    }

    fn repeats_within(&self, expression: Expression, region: Term<'a>) -> bool {
        let (positions, range) =
            (&self.positions[expression], &self.terms[&address(region.node())].0);
        let first = positions.partition_point(|&position| position < range.start);
        positions.get(first + 1).is_some_and(|second| range.contains(second))
    }
}

struct Sharer<'a> {
    arena: &'a Arena,
    index: Index<'a>,
    bound: HashMap<Expression, Name<'a>>,
}

impl<'a> Sharer<'a> {
    /// Rewrites a term that runs at a time of its own, binding the repeated calls that start it.
    fn region(&mut self, region: Term<'a>) -> Term<'a> {
        let mut shared = Vec::new();
        for step in first_steps(region, false).into_iter().filter(|&step| acts(step)) {
            match self.index.expression(step) {
                Some(expression) if self.bound.contains_key(&expression) => {}
                Some(expression) if self.index.repeats_within(expression, region) => {
                    let (name, definition) = (self.arena.name("cse"), self.term(step));
                    self.bound.insert(expression, name);
                    shared.push((expression, name, definition));
                }
                _ => break,
            }
        }
        let body = self.term(region);
        shared.into_iter().rfold(body, |body, (expression, name, definition)| {
            self.bound.remove(&expression);
            call(self.arena, self.arena.uplc(Node::Lam(name, body)), &[definition])
        })
    }

    fn term(&mut self, term: Term<'a>) -> Term<'a> {
        if let Some(&name) = self.index.expression(term).and_then(|it| self.bound.get(&it)) {
            return self.arena.uplc(Node::Var(name));
        }
        term.map_children(self.arena, |child| match term.node() {
            Node::Lam(..) | Node::Delay(_) => self.region(child),
            Node::Case(on, _) if !std::ptr::eq(on.node(), child.node()) => self.region(child),
            _ => self.term(child),
        })
    }
}
