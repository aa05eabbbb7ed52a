//! The variables of a typed subterm, and the tests around it. Typed terms are shown as written.

use super::site::{LINE, Sight, most_telling};
use crate::ast::pir::{Binding, Node, Term};
use crate::ast::{AnyTerm, Builtin, Name};
use crate::format;
use crate::kernel::Side;
use crate::search::Definition;
use hashbrown::{HashMap, HashSet};

const MOST_DEFINITIONS: usize = 6;

/// Adds to the sight of the last term of `path`, which starts at the root.
pub(super) fn surroundings(path: &[AnyTerm<'_>], side: Side, mut sight: Sight) -> Sight {
    let path: Vec<_> = path
        .iter()
        .filter_map(|&it| if let AnyTerm::Typed(it) = it { Some(it) } else { None })
        .collect();
    let (mut bound, mut tests) = (HashMap::new(), Vec::new());
    for (at, &term) in path.iter().enumerate() {
        let Some(&inner) = path.get(at + 1) else { break };
        let is_inner = |it: Term<'_>| AnyTerm::from(it).address() == AnyTerm::from(inner).address();
        match *term.node() {
            Node::Let(_, bindings, _) => bound.extend(bindings.iter().filter_map(|it| match *it {
                Binding::Term(_, decl, value) if !is_inner(value) => Some((decl.name, value)),
                _ => None,
            })),
            Node::Apply(function, argument) if is_inner(argument) => {
                tests.extend(guarding(function));
            }
            Node::Apply(function, argument) => {
                if let Node::Lam(name, ..) = *function.node() {
                    bound.insert(name, argument);
                }
            }
            _ => {}
        }
    }
    (sight.tests, sight.omitted_tests) = most_telling(tests, |_| false);
    let (mut shown, mut seen): (Vec<_>, HashSet<Name<'_>>) =
        (Vec::from_iter(path.last().copied()), HashSet::new());
    let mut next = 0;
    while let Some(&term) = shown.get(next) {
        next += 1;
        for part in term.subterms().take(LINE.nodes) {
            let Node::Var(name) = *part.node() else { continue };
            let Some(&value) =
                bound.get(&name).filter(|_| shown.len() <= MOST_DEFINITIONS && seen.insert(name))
            else {
                continue;
            };
            shown.push(value);
            let [name, text] = [part, value].map(|it| format::excerpt(it, LINE.nodes));
            sight.definitions.push(Definition { name, text, side: Some(side) });
        }
    }
    sight
}

/// The test under which the next argument of `function` is chosen, if it is an `ifThenElse`.
fn guarding(function: Term<'_>) -> Option<String> {
    let test_of = |term: Term<'_>| {
        let Node::Apply(head, test) = *term.node() else { return None };
        let Node::TyInst(builtin, _) = *head.node() else { return None };
        matches!(builtin.node(), Node::Builtin(Builtin::IfThenElse))
            .then(|| format::excerpt(test, LINE.nodes))
    };
    test_of(function).or_else(|| match *function.node() {
        Node::Apply(inner, _) => test_of(inner).map(|test| format!("not ({test})")),
        _ => None,
    })
}
