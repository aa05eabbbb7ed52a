//! `let-rec`: computes a group of functions as a tuple, with a fixed-point combinator.
//!
//! The combinators are bound once, around the program: `fix1` for one function, and `fixN` over
//! `fixBy` for more. A wide group becomes a [table](super::table). A group that holds anything but
//! strict lambdas is left as it is; `thunk-recursions` and `non-strict` leave none.

use super::groups::function;
use super::syntax::{abstractions, bind, bottom_up, call, lams, numbered, strict, variable};
use super::table;
use crate::ast::pir::{Binding, Node, Recursivity, Term, TyVarDecl, VarDecl};
use crate::ast::{AnyTerm, Arena, Kind, Language, Name};
use crate::format;
use crate::types::encoding::{self, arrows, foralls, lambdas};
use std::collections::BTreeMap;

/// The size of `fixN` is quadratic in `N`.
const WIDEST_TUPLE: usize = 32;

pub(crate) fn let_rec<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    let mut combinators: BTreeMap<usize, Name<'a>> = BTreeMap::new();
    let body = bottom_up(arena, term, &mut |_, term| {
        let Node::Let(Recursivity::Rec, group, body) = *term.node() else { return term };
        let Some(signatures) = group.iter().map(function).collect::<Option<Vec<_>>>() else {
            return term;
        };
        let mut fix = |size| {
            let name = combinators.entry(size).or_insert_with(|| arena.name(&format!("fix{size}")));
            arena.pir(Node::Var(*name))
        };
        let members = group.iter().filter_map(|binding| match *binding {
            Binding::Term(_, decl, right_side) => Some((decl, right_side)),
            _ => None,
        });
        let members: Vec<_> = members.collect();
        match members.len() {
            0 => body,
            size @ ..=WIDEST_TUPLE => {
                let types: Vec<_> = signatures.into_iter().flat_map(<[_; 2]>::from).collect();
                encode(arena, call(arena, fix(size), &types, &[]), &members, body)
            }
            _ => table::encode(arena, fix(1), &members, body),
        }
    });
    let mut definitions = Vec::new();
    let by = arena.name("fixBy");
    if combinators.keys().any(|&size| size > 1) {
        definitions.push(template(arena, by, fix_by()));
    }
    definitions.extend(combinators.into_iter().map(|(size, name)| match size {
        1 => template(arena, name, fix()),
        _ => fix_n(arena, name, size, by),
    }));
    definitions.iter().rfold(body, |body, &it| bind(arena, Recursivity::NonRec, &[it], body))
}

/// `(\tup. let f1 = first tup in … body) tuple`, where `fix` is already instantiated.
fn encode<'a>(
    arena: &'a Arena,
    fix: Term<'a>,
    members: &[(VarDecl<'a>, Term<'a>)],
    body: Term<'a>,
) -> Term<'a> {
    let (decls, right_sides): (Vec<_>, Vec<_>) = members.iter().copied().unzip();
    let types: Vec<_> = decls.iter().map(|decl| decl.ty).collect();
    let (r_decl, r) = encoding::variable(arena, "r", Kind::Star);
    let (choose_decl, choose) = variable(arena, "choose", arrows(arena, &types, r));
    let chooser = |body| abstractions(arena, &[r_decl], lams(arena, &[choose_decl], body));
    let tuple = if let [only] = right_sides[..] {
        chooser(call(arena, choose, &[], &[call(arena, fix, &[], &[lams(arena, &decls, only)])]))
    } else {
        call(
            arena,
            fix,
            &[],
            &[chooser(lams(arena, &decls, call(arena, choose, &[], &right_sides)))],
        )
    };
    let tuple_type = foralls(arena, &[r_decl], arrows(arena, &[choose_decl.ty], r));
    let (tup_decl, tup) = variable(arena, "tup", tuple_type);
    let (parts, picked) = numbered(arena, "arg", &types);
    let body = decls.iter().zip(picked).rfold(body, |body, (&decl, part)| {
        let member = call(arena, tup, &[decl.ty], &[lams(arena, &parts, part)]);
        bind(arena, Recursivity::NonRec, &[strict(decl, member)], body)
    });
    call(arena, lams(arena, &[tup_decl], body), &[], &[tuple])
}

/// Binds a name to a type and term in the classic syntax.
fn template<'a>(arena: &'a Arena, name: Name<'a>, (ty, term): (String, String)) -> Binding<'a> {
    let parsed = format::parse_as(arena, &term, Language::Plc).map(|program| program.term);
    let (Ok(ty), Ok(AnyTerm::Typed(term))) = (format::parse_type(arena, &ty), parsed) else {
        unreachable!("the combinators are well formed")
    };
    strict(VarDecl { name, ty }, term)
}

/// `\f. (\s. s s) (\s. f (\x. s s x))`, with the types that make it Plutus Core.
fn fix() -> (String, String) {
    let functor = "(lam self (fun (type) (type)) (lam a (type) (fun [self a] a)))";
    let itself = format!("(lam a (type) (ifix {functor} a))");
    let unroll = format!("{{(abs a (type) (lam s [{itself} a] [(unwrap s) s])) (fun a b)}}");
    let step = format!("(lam s [{itself} (fun a b)] [f (lam x a [{unroll} s x])])");
    let body = format!("[{unroll} (iwrap {functor} (fun a b) {step})]");
    (
        "(all a (type) (all b (type) (fun (fun (fun a b) (fun a b)) (fun a b))))".into(),
        format!("(abs a (type) (abs b (type) (lam f (fun (fun a b) (fun a b)) {body})))"),
    )
}

/// `\by. fix (\rec h fr. by (\fq. rec h (h fq)) fr)`.
fn fix_by() -> (String, String) {
    let (step, finish) = ("(all Q (type) (fun [F Q] [F Q]))", "(all Q (type) (fun [F Q] Q))");
    let again = "[by (abs Q (type) (lam fq [F Q] [{[rec h] Q} [{h Q} fq]]))]";
    let body = format!("(lam h {step} (abs R (type) (lam fr [F R] [{{{again} R}} fr])))");
    let fixed =
        format!("[{{{{{} {step}}} {finish}}} (lam rec (fun {step} {finish}) {body})]", fix().1);
    (
        format!("(all F (fun (type) (type)) (fun (fun {finish} {finish}) (fun {step} {finish})))"),
        format!("(abs F (fun (type) (type)) (lam by (fun {finish} {finish}) {fixed}))"),
    )
}

/// `\f. fixBy (\k h. h (\x. k (\f_0 …. f_0 x)) … (\x. k (\f_0 …. f_n x))) f`.
fn fix_n<'a>(arena: &'a Arena, name: Name<'a>, size: usize, by: Name<'a>) -> Binding<'a> {
    let star = |text| encoding::variable(arena, text, Kind::Star);
    let (parameters, types): (Vec<TyVarDecl<'a>>, Vec<_>) =
        (0..size).flat_map(|_| [star("a"), star("b")]).unzip();
    let functions: Vec<_> = types.chunks(2).map(|ab| arrows(arena, &ab[..1], ab[1])).collect();
    let (q_decl, q) = star("Q");
    let consumer = arrows(arena, &functions, q);
    let from_consumer = |to| foralls(arena, &[q_decl], arrows(arena, &[consumer], to));
    let (f_decl, f) = variable(arena, "f", from_consumer(consumer));
    let (k_decl, k) = variable(arena, "k", from_consumer(q));
    let (s_decl, s) = star("S");
    let (h_decl, h) = variable(arena, "h", arrows(arena, &functions, s));
    let (members, picked) = numbered(arena, "f", &functions);
    let branches = types.chunks(2).zip(picked).map(|(ab, member)| {
        let (x_decl, x) = variable(arena, "x", ab[0]);
        let select = lams(arena, &members, call(arena, member, &[], &[x]));
        lams(arena, &[x_decl], call(arena, k, &ab[1..], &[select]))
    });
    let spread = lams(arena, &[h_decl], call(arena, h, &[], &branches.collect::<Vec<_>>()));
    let split = lams(arena, &[k_decl], abstractions(arena, &[s_decl], spread));
    let body =
        call(arena, arena.pir(Node::Var(by)), &[lambdas(arena, &[q_decl], consumer)], &[split, f]);
    let ty = foralls(arena, &parameters, arrows(arena, &[f_decl.ty], k_decl.ty));
    strict(VarDecl { name, ty }, abstractions(arena, &parameters, lams(arena, &[f_decl], body)))
}
