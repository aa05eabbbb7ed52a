//! A script in the form that the tracer runs.

use crate::ast::uplc::{Node, Term};
use crate::ast::{Builtin, Constant, Name, address, descend};
use hashbrown::{HashMap, HashSet};
use std::ops::Range;

#[derive(Clone)]
pub(super) enum Op<'a> {
    /// With the number of binders outside its own.
    Var(u32),
    Lambda(u32),
    Apply(u32, u32),
    /// A lambda that is applied at once: its argument and its body.
    Let(u32, u32),
    Delay(u32),
    Force(u32),
    Constant(&'a Constant<'a>),
    Builtin(Builtin),
    Error,
    /// The ranges are of [`Code::lists`].
    Constr(u64, Range<u32>),
    Case(u32, Range<u32>),
}

#[derive(Default)]
pub(in crate::transaction_search) struct Code<'a> {
    pub(super) ops: Vec<Op<'a>>,
    pub(super) lists: Vec<u32>,
    /// For each op, whether it [is a failure](is_failure).
    pub(super) fails: Vec<bool>,
    /// For each op, whether the innermost branch around it is one that changed.
    pub is_changed: Vec<bool>,
    pub(super) root: u32,
}

/// Whether a term fails whenever it is run, having done nothing but trace.
pub(in crate::transaction_search) fn is_failure(term: Term<'_>) -> bool {
    let (mut term, mut forces) = (term, 0);
    // Far more than any compiler wraps around `error`.
    for _ in 0..12 {
        match *term.node() {
            Node::Error => return true,
            Node::Force(inner) => (term, forces) = (inner, forces + 1),
            Node::Delay(inner) if forces > 0 => (term, forces) = (inner, forces - 1),
            Node::Apply(function, argument) => match *function.node() {
                _ if matches!(argument.node(), Node::Error) => return true,
                // `force (trace message (delay error))`, where `trace` may be a variable.
                Node::Apply(tracer, _) if forces > 0 && is_named(tracer) => term = argument,
                Node::Force(_) | Node::Error => (term, forces) = (function, 0),
                _ => return false,
            },
            _ => return false,
        }
    }
    false
}

fn is_named(term: Term<'_>) -> bool {
    match *term.node() {
        Node::Force(inner) => matches!(inner.node(), Node::Builtin(Builtin::Trace)),
        Node::Var(_) => true,
        _ => false,
    }
}

struct Compiler<'c, 'a> {
    code: Code<'a>,
    levels: HashMap<Name<'a>, u32>,
    changed: &'c HashSet<usize>,
}

impl<'a> Code<'a> {
    /// `changed` has the addresses of the branches that the other script lacks.
    pub fn new(term: Term<'a>, changed: &HashSet<usize>) -> Self {
        let mut compiler = Compiler { code: Code::default(), levels: HashMap::new(), changed };
        let root = compiler.term(term, 0, false);
        Code { root, ..compiler.code }
    }
}

impl<'a> Compiler<'_, 'a> {
    fn branch(&mut self, body: Term<'a>, depth: u32) -> u32 {
        self.term(body, depth, self.changed.contains(&address(body.node())))
    }

    fn under(&mut self, name: Name<'a>, depth: u32, body: impl FnOnce(&mut Self) -> u32) -> u32 {
        let outer = self.levels.insert(name, depth);
        let body = body(self);
        match outer {
            Some(level) => self.levels.insert(name, level),
            None => self.levels.remove(&name),
        };
        body
    }

    fn list(&mut self, ops: Vec<u32>) -> Range<u32> {
        let start = self.code.lists.len() as u32;
        self.code.lists.extend(ops);
        start..self.code.lists.len() as u32
    }

    fn term(&mut self, term: Term<'a>, depth: u32, is_changed: bool) -> u32 {
        let op = descend(|| match *term.node() {
            Node::Var(name) => self.levels.get(&name).map_or(Op::Error, |&level| Op::Var(level)),
            Node::Lam(name, body) => {
                Op::Lambda(self.under(name, depth, |it| it.branch(body, depth + 1)))
            }
            Node::Apply(function, argument) => {
                let argument = self.term(argument, depth, is_changed);
                match *function.node() {
                    Node::Lam(name, body) => Op::Let(
                        argument,
                        self.under(name, depth, |it| it.term(body, depth + 1, is_changed)),
                    ),
                    _ => Op::Apply(self.term(function, depth, is_changed), argument),
                }
            }
            Node::Delay(body) => Op::Delay(self.branch(body, depth)),
            Node::Force(inner) => Op::Force(self.term(inner, depth, is_changed)),
            Node::Constant(constant) => Op::Constant(constant),
            Node::Builtin(builtin) => Op::Builtin(builtin),
            Node::Error => Op::Error,
            Node::Constr(tag, fields) => {
                let fields = fields.iter().map(|&it| self.term(it, depth, is_changed)).collect();
                Op::Constr(tag, self.list(fields))
            }
            Node::Case(scrutinee, branches) => {
                let scrutinee = self.term(scrutinee, depth, is_changed);
                let branches = branches.iter().map(|&it| self.branch(it, depth)).collect();
                Op::Case(scrutinee, self.list(branches))
            }
        });
        self.code.ops.push(op);
        self.code.fails.push(is_failure(term));
        self.code.is_changed.push(is_changed);
        self.code.ops.len() as u32 - 1
    }
}
