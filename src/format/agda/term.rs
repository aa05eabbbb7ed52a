//! Terms as the official certifier prints them, with de Bruijn indices from 0.

use super::{Misread, Tokens};
use crate::ast::uplc::{Node, Term};
use crate::ast::{Builtin, Name};
use crate::format::extent::Bounded;

impl<'a> Tokens<'a> {
    pub(super) fn term(&mut self, scope: &mut Vec<Name<'a>>) -> Result<Term<'a>, Misread> {
        let (first, span) = (self.next(), self.span());
        let node = match first {
            "UError" => Node::Error,
            "(" => self
                .nested(|tokens| tokens.node(scope))
                .and_then(|node| self.take(")").map(|()| node))?,
            _ => return Err(self.expected("a term")),
        };
        Ok(self.arena.uplc_at(node, span))
    }

    fn node(&mut self, scope: &mut Vec<Name<'a>>) -> Result<Node<'a>, Misread> {
        let arena = self.arena;
        Ok(match self.next() {
            "UVar" => {
                let bound = scope.iter().rev().nth(self.number()?);
                Node::Var(bound.copied().unwrap_or_else(|| arena.name("unbound")))
            }
            "ULambda" => {
                let name = arena.name(&format!("x{}", scope.len()));
                scope.push(name);
                let body = self.term(scope)?;
                scope.pop();
                Node::Lam(name, body)
            }
            "UApp" => Node::Apply(self.term(scope)?, self.term(scope)?),
            "UDelay" => Node::Delay(self.term(scope)?),
            "UForce" => Node::Force(self.term(scope)?),
            "UCon" => Node::Constant(self.constant()?),
            "UBuiltin" => {
                let builtin = Builtin::from_name(&self.next().replace('-', "_"));
                Node::Builtin(builtin.ok_or_else(|| self.expected("the name of a builtin"))?)
            }
            "UConstr" => {
                Node::Constr(self.number()?, arena.slice(&self.list(|tokens| tokens.term(scope))?))
            }
            "UCase" => {
                Node::Case(self.term(scope)?, arena.slice(&self.list(|tokens| tokens.term(scope))?))
            }
            _ => return Err(self.expected("a term")),
        })
    }
}
