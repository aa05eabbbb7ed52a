//! `let-rec` for a wide group, in a size that is linear in the group's.
//!
//! The functions are the leaves of a tree of tuples, which is the result of one recursive function,
//! `table`. A member is mentioned as `member table`, a function that looks it up and calls it. The
//! type of each tuple is hidden behind a variable, or every selector would spell out all the types
//! below it.
//!
//! ```text
//! (/\T. \hide first second third. …) {all r. (A -> B -> C -> r) -> r} (\x. x) (\t. t (\a b c. a)) …
//! ```

use super::rename::rename_with;
use super::syntax::{abstractions, bind, call, lams, numbered, strict, variable};
use crate::ast::pir::{Binding, Node, Recursivity, Term, TyVarDecl, VarDecl};
use crate::ast::{Arena, Constant, Kind, Type, TypeConstructor, TypeNode};
use crate::types::encoding::{self, arrows, foralls};

const FIELDS: usize = 3;

/// A member, or a tuple of them.
struct Part<'a> {
    ty: Type<'a>,
    term: Term<'a>,
    /// Each field, with the function that selects it. A member has none.
    fields: Vec<(Term<'a>, Part<'a>)>,
}

/// An abstract type with its operations, and what they stand for.
struct Hidden<'a> {
    variable: TyVarDecl<'a>,
    ty: Type<'a>,
    declared: Vec<VarDecl<'a>>,
    defined: Vec<Term<'a>>,
}

/// `fix` is the combinator for one function.
pub(super) fn encode<'a>(
    arena: &'a Arena,
    fix: Term<'a>,
    members: &[(VarDecl<'a>, Term<'a>)],
    body: Term<'a>,
) -> Term<'a> {
    let mut hidden = Vec::new();
    let root = tree(arena, members, &mut hidden);
    let unit = arena.ty(TypeNode::Builtin(TypeConstructor::Unit));
    let (table_decl, table) = variable(arena, "table", arrows(arena, &[unit], root.ty));
    let mut paths = Paths { arena, table_decl, table, bindings: Vec::new(), members: Vec::new() };
    paths.visit(&root, call(arena, table, &[], &[arena.pir(Node::Constant(&Constant::Unit))]));
    let Paths { mut bindings, members: mentions, .. } = paths;

    let names = members.iter().map(|(decl, _)| decl.name);
    let tuples = rename_with(arena, root.term, &names.zip(mentions.clone()).collect::<Vec<_>>());
    let generator = lams(arena, &[table_decl, variable(arena, "arg", unit).0], tuples);
    bindings.push(strict(table_decl, call(arena, fix, &[unit, root.ty], &[generator])));
    bindings.extend(members.iter().zip(mentions).map(|(&(decl, _), it)| strict(decl, it)));
    hidden.iter().rfold(bind(arena, Recursivity::NonRec, &bindings, body), |body, it| {
        let user = abstractions(arena, &[it.variable], lams(arena, &it.declared, body));
        call(arena, user, &[it.ty], &it.defined)
    })
}

/// Adds the types of its tuples to `hidden`, each after those that it mentions.
fn tree<'a>(
    arena: &'a Arena,
    members: &[(VarDecl<'a>, Term<'a>)],
    hidden: &mut Vec<Hidden<'a>>,
) -> Part<'a> {
    if let [(decl, term)] = *members {
        return Part { ty: decl.ty, term, fields: Vec::new() };
    }
    let shares = members.chunks(members.len().div_ceil(FIELDS));
    let parts: Vec<_> = shares.map(|share| tree(arena, share, hidden)).collect();
    let (types, terms): (Vec<_>, Vec<_>) = parts.iter().map(|part| (part.ty, part.term)).unzip();
    let (r_decl, r) = encoding::variable(arena, "r", Kind::Star);
    let (choose_decl, choose) = variable(arena, "choose", arrows(arena, &types, r));
    let chooser = lams(arena, &[choose_decl], call(arena, choose, &[], &terms));
    let tuple_type = foralls(arena, &[r_decl], arrows(arena, &[choose_decl.ty], r));
    let (tuple_decl, tuple) = variable(arena, "tup", tuple_type);

    let (abstract_decl, ty) = encoding::variable(arena, "Tuple", Kind::Star);
    let (hide_decl, hide) = variable(arena, "hide", arrows(arena, &[tuple_type], ty));
    let (mut declared, mut defined) = (vec![hide_decl], vec![lams(arena, &[tuple_decl], tuple)]);
    let (parameters, picked) = numbered(arena, "arg", &types);
    let fields = parts.into_iter().zip(picked).map(|(part, picked)| {
        let (select_decl, select) = variable(arena, "select", arrows(arena, &[ty], part.ty));
        let selection = call(arena, tuple, &[part.ty], &[lams(arena, &parameters, picked)]);
        declared.push(select_decl);
        defined.push(lams(arena, &[tuple_decl], selection));
        (select, part)
    });
    let fields = fields.collect();
    hidden.push(Hidden { variable: abstract_decl, ty: tuple_type, declared, defined });
    Part { ty, term: call(arena, hide, &[], &[abstractions(arena, &[r_decl], chooser)]), fields }
}

/// Binds, for each part, a function that finds it in the table.
struct Paths<'a> {
    arena: &'a Arena,
    table_decl: VarDecl<'a>,
    table: Term<'a>,
    bindings: Vec<Binding<'a>>,
    /// What stands for each member where `table` is in scope.
    members: Vec<Term<'a>>,
}

impl<'a> Paths<'a> {
    fn visit(&mut self, part: &Part<'a>, look_up: Term<'a>) {
        let arena = self.arena;
        let (text, found) = match *part.ty.node() {
            // The table then runs only at a call, so mentioning a member is cheap.
            TypeNode::Fun(from, _) => {
                let (x_decl, x) = variable(arena, "x", from);
                ("member", lams(arena, &[x_decl], call(arena, look_up, &[], &[x])))
            }
            _ => ("part", look_up),
        };
        let (decl, finder) = variable(arena, text, arrows(arena, &[self.table_decl.ty], part.ty));
        self.bindings.push(strict(decl, lams(arena, &[self.table_decl], found)));
        let mention = call(arena, finder, &[], &[self.table]);
        if part.fields.is_empty() {
            self.members.push(mention);
        }
        for (select, field) in &part.fields {
            self.visit(field, call(arena, *select, &[], &[mention]));
        }
    }
}
