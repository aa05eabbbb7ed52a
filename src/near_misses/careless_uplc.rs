//! Rewrites of untyped terms that ignore their side conditions.

use super::Dice;
use crate::ast::uplc::{Node, Term};
use crate::ast::{AnyTerm, Arena, Builtin, Constant};

/// Rewrites one place of `term`. Where `plant` allows, the input is changed too, to hold a pattern
/// that generated programs seldom have; it may then be ill typed.
pub(super) fn rewrite<'a>(
    arena: &'a Arena,
    term: Term<'a>,
    plant: bool,
    dice: &mut Dice,
) -> Option<[Term<'a>; 2]> {
    let make = Make(arena);
    let kind = dice.below(if plant { 20 } else { 11 });
    let sites: Vec<_> =
        term.subterms().filter_map(|site| Some((site, make.at(site, kind, dice)?))).collect();
    let (site, new) = dice.pick(sites)?;
    Some(new.map(|new| {
        make.replace(term, &|other| std::ptr::eq(other.node(), site.node()).then_some(new))
    }))
}

#[derive(Clone, Copy)]
struct Make<'a>(&'a Arena);

impl<'a> Make<'a> {
    fn node(self, node: Node<'a>) -> Term<'a> {
        self.0.uplc(node)
    }

    fn apply(self, function: Term<'a>, arguments: &[Term<'a>]) -> Term<'a> {
        arguments
            .iter()
            .fold(function, |function, &argument| self.node(Node::Apply(function, argument)))
    }

    fn call(self, builtin: Builtin, arguments: &[Term<'a>]) -> Term<'a> {
        let head = (0..builtin.forces())
            .fold(self.node(Node::Builtin(builtin)), |head, _| self.node(Node::Force(head)));
        self.apply(head, arguments)
    }

    fn lambda(self, body: impl FnOnce(Term<'a>) -> Term<'a>) -> Term<'a> {
        let name = self.0.name("new");
        self.node(Node::Lam(name, body(self.node(Node::Var(name)))))
    }

    fn replace(self, term: Term<'a>, with: &impl Fn(Term<'a>) -> Option<Term<'a>>) -> Term<'a> {
        with(term).unwrap_or_else(|| term.map_children(self.0, |child| self.replace(child, with)))
    }

    /// `parent` with `new` in the place of its child or descendant `old`, and of any like it.
    fn swap(self, parent: Term<'a>, old: Term<'a>, new: Term<'a>) -> Term<'a> {
        let same = |term: Term<'a>| AnyTerm::from(term).alpha_eq(old.into());
        parent.map_children(self.0, |child| self.replace(child, &|term| same(term).then_some(new)))
    }

    fn at(self, term: Term<'a>, kind: usize, dice: &mut Dice) -> Option<[Term<'a>; 2]> {
        let inner = dice.pick(term.subterms().skip(1).take(30).filter(|inner| inner.size() > 1));
        let unit = self.node(Node::Constant(&Constant::Unit));
        let force = |term| self.node(Node::Force(term));
        let before = match kind {
            ..11 => return Some([term, self.rewritten(term, kind, inner, dice)?]),
            11 => self.call(
                Builtin::Trace,
                &[
                    dice.pick(
                        inner
                            .into_iter()
                            .chain([self.node(Node::Constant(&Constant::String("m")))]),
                    )?,
                    term,
                ],
            ),
            12 => {
                let [outer, inner] = dice.pick([
                    [Builtin::UnIData, Builtin::IData],
                    [Builtin::IData, Builtin::UnIData],
                ])?;
                self.call(outer, &[self.call(inner, &[term])])
            }
            13 => dice.pick([
                self.lambda(|x| self.apply(term, &[x])),
                self.node(Node::Delay(force(term))),
            ])?,
            14 => self.apply(self.lambda(|_| term), &[inner.unwrap_or(term)]),
            15 => self.call(Builtin::IfThenElse, &[inner?, term, term]),
            16 => force(
                self.node(Node::Case(inner?, self.0.slice(&[self.node(Node::Delay(term)); 2]))),
            ),
            // Share a term with what may be its copy, under a delay.
            17 => {
                let copy = dice.pick([term, term].into_iter().chain(inner))?;
                let user = self.0.name("user");
                let using = |later, now| {
                    self.apply(self.node(Node::Var(user)), &[self.node(Node::Delay(later)), now])
                };
                let shared = self.apply(self.lambda(|it| using(it, it)), &[term]);
                return Some([using(copy, term), shared].map(|it| self.node(Node::Lam(user, it))));
            }
            // Case of case, where a branch may be no constructor.
            18 => {
                let case = |of, arm| self.node(Node::Case(of, self.0.slice(&[arm])));
                let built = self.node(Node::Constr(0, self.0.slice(&[term])));
                let (arm, outer) = (dice.pick([built, term])?, self.lambda(|field| field));
                return Some([case(case(inner?, arm), outer), case(inner?, case(arm, outer))]);
            }
            _ => {
                let thunks = [
                    self.node(Node::Delay(term)),
                    self.lambda(|_| inner.filter(|_| dice.below(3) == 0).unwrap_or(term)),
                ];
                let uses = [self.lambda(force), self.lambda(|thunk| self.apply(thunk, &[unit]))];
                return Some([0, 1].map(|side| self.apply(uses[side], &[thunks[side]])));
            }
        };
        Some([before, term])
    }

    fn rewritten(
        self,
        term: Term<'a>,
        kind: usize,
        inner: Option<Term<'a>>,
        dice: &mut Dice,
    ) -> Option<Term<'a>> {
        let mut children = Vec::new();
        term.for_each_child(|child| children.push(child));
        let child = dice.pick(children)?;
        Some(match (kind, *term.node(), *child.node()) {
            // Drop a binding, a force, a trace, or every branch but one.
            (0, Node::Apply(..), Node::Lam(_, body)) | (0, Node::Force(_), Node::Delay(body)) => {
                body
            }
            (1, ..) => inner.filter(|_| dice.below(2) == 0).unwrap_or(child),
            (2, Node::Apply(_, argument), Node::Lam(name, body)) => self.replace(body, &|term| {
                matches!(term.node(), Node::Var(used) if *used == name).then_some(argument)
            }),
            // Float a binding out, or hoist and share any subterm.
            (3, _, Node::Apply(function, argument))
                if let Node::Lam(name, body) = *function.node() =>
            {
                self.apply(self.node(Node::Lam(name, self.swap(term, child, body))), &[argument])
            }
            (4 | 5, ..) => self.apply(
                self.lambda(|shared| self.swap(term, inner.unwrap_or(child), shared)),
                &[inner.unwrap_or(child)],
            ),
            (6, Node::Case(_, arms), Node::Constr(tag, fields)) => {
                self.apply(*arms.get(tag as usize)?, fields)
            }
            (6, Node::Apply(function, argument), _) => self.node(Node::Case(
                self.node(Node::Constr(0, self.0.slice(&[argument]))),
                self.0.slice(&[function]),
            )),
            // Push the parent into the branches.
            (7 | 8, _, Node::Case(scrutinee, arms)) => self.node(Node::Case(
                scrutinee,
                self.0.collect(arms.iter().map(|&arm| self.push(term, child, arm, kind == 8))),
            )),
            (9, _, Node::Apply(partial, second))
                if let Node::Apply(head, first) = *partial.node() =>
            {
                head.subterms().take(3).find(|head| {
                    matches!(head.node(), Node::Builtin(Builtin::IfThenElse | Builtin::ChooseList))
                })?;
                self.apply(head, &[first, second].map(|arm| self.push(term, child, arm, false)))
            }
            (10, Node::Apply(partial, second), Node::Apply(head, first))
                if std::ptr::eq(partial.node(), child.node()) =>
            {
                self.apply(head, &[second, first])
            }
            _ => return None,
        })
    }

    fn push(
        self,
        parent: Term<'a>,
        hole: Term<'a>,
        arm: Term<'a>,
        under_lambdas: bool,
    ) -> Term<'a> {
        match *arm.node() {
            Node::Lam(name, body) if under_lambdas => {
                self.node(Node::Lam(name, self.push(parent, hole, body, true)))
            }
            _ => self.swap(parent, hole, arm),
        }
    }
}
