//! A cycle with a computed function, as bindings that say when each right side runs.
//!
//! ```text
//! letrec !f = s  !g = t in body
//!   ▷  letrec ~f' = s  !f = \x. let !v = f'  !w = g' in v x
//!             ~g' = t  !g = \x. let !v = f'  !w = g' in w x in body
//! ```
//!
//! The kernel does the same in its own language, and shares none of this.

use super::{Member, Role};
use crate::ast::pir::{Binding, Node, Recursivity, Strictness, Term, VarDecl};
use crate::ast::{Arena, TypeNode};

/// What stands for a cycle.
pub(crate) struct Explicit<'a> {
    /// A recursive group, in which only lambdas are strict.
    pub group: &'a [Binding<'a>],
    /// What runs on entry, as one non-recursive `let`.
    pub entry: &'a [Binding<'a>],
}

impl<'a> Explicit<'a> {
    /// `None` if no member is [`Role::Computed`].
    pub fn of(arena: &'a Arena, members: &[Member<'a>]) -> Option<Self> {
        use Strictness::{NonStrict, Strict};
        let computed: Vec<_> =
            (0..members.len()).filter(|&at| members[at].role == Role::Computed).collect();
        computed.first()?;
        let fresh = |decl: VarDecl<'a>| VarDecl { name: decl.name.fresh(arena), ..decl };
        let mention = |decl: VarDecl<'a>| arena.pir(Node::Var(decl.name));
        let codes: Vec<_> = members.iter().map(|member| fresh(member.decl)).collect();
        // The bindings that run every computed function, and then the value of one member.
        let call = |called: usize| {
            let mut value = codes[called];
            let runs = arena.collect(computed.iter().map(|&at| {
                let result = fresh(codes[at]);
                value = if at == called { result } else { value };
                Binding::Term(Strict, result, mention(codes[at]))
            }));
            (runs, mention(value))
        };
        let after = |runs, term: Term<'a>| arena.pir(Node::Let(Recursivity::NonRec, runs, term));

        let (mut group, mut entry) = (Vec::new(), Vec::new());
        for (at, &Member { strictness, decl, right_side, role }) in members.iter().enumerate() {
            let (runs, value) = call(at);
            group.push(Binding::Term(NonStrict, codes[at], right_side));
            group.push(match *decl.ty.node() {
                TypeNode::Fun(from, _) if role != Role::Thunk => {
                    let x = arena.name("x");
                    let body = after(runs, arena.pir(Node::Apply(value, arena.pir(Node::Var(x)))));
                    Binding::Term(Strict, decl, arena.pir(Node::Lam(x, from, body)))
                }
                _ => Binding::Term(NonStrict, decl, after(runs, value)),
            });
            if strictness == NonStrict {
                entry.extend(call(at).0);
                entry.push(Binding::Term(NonStrict, decl, mention(codes[at])));
            } else if role == Role::Thunk {
                entry.push(Binding::Term(Strict, decl, mention(decl)));
            } else if members.len() == 1 {
                entry.push(Binding::Term(Strict, decl, mention(codes[at])));
            }
        }
        Some(Explicit { group: arena.slice(&group), entry: arena.slice(&entry) })
    }
}
