//! Finds where two scripts differ.
//!
//! Each term gets a hash in which a variable stands for its definition, so that moving or renaming
//! a definition changes nothing, and changing one changes each use of it. A branch has *changed*
//! if the other script has none with its hash, in the same position of code that looks the same.

use super::trace::is_failure;
use crate::ast::uplc::{Node, Term};
use crate::ast::{Builtin, Constant, Name, address, descend};
use crate::random::fingerprint;
use hashbrown::{HashMap, HashSet};

/// The hash of a term, and that of its code outside its branches and definitions.
#[derive(Clone, Copy)]
struct Hashes {
    whole: u64,
    outline: u64,
}

#[derive(Default)]
struct Hasher<'a> {
    bound: HashMap<Name<'a>, Hashes>,
    /// The branches of the code being hashed, with their hashes.
    pending: Vec<(Term<'a>, u64)>,
    branches: Vec<(Term<'a>, u64)>,
    /// The hashes of constants, and the addresses of the variables that stand for one.
    constants: HashSet<u64>,
    constant_variables: HashSet<usize>,
    /// The addresses of the variables that stand for `force trace`.
    trace_variables: HashSet<usize>,
}

/// The addresses of one script's branches that the other lacks, but for those that only fail.
#[derive(Default)]
pub(super) struct Changed {
    pub all: HashSet<usize>,
    /// Those that only give a constant, perhaps after a message.
    pub constant: HashSet<usize>,
}

fn both(hash: impl std::hash::Hash) -> Hashes {
    let hash = fingerprint(hash);
    Hashes { whole: hash, outline: hash }
}

fn joined(kind: u64, parts: impl IntoIterator<Item = Hashes>) -> Hashes {
    parts.into_iter().fold(both(kind), |sum, it| Hashes {
        whole: fingerprint((sum.whole, it.whole)),
        outline: fingerprint((sum.outline, it.outline)),
    })
}

fn is_value(mut term: Term<'_>) -> bool {
    while let Node::Force(inner) = *term.node() {
        term = inner;
        if !matches!(term.node(), Node::Force(_) | Node::Builtin(_)) {
            return false;
        }
    }
    matches!(
        term.node(),
        Node::Lam(..) | Node::Delay(_) | Node::Constant(_) | Node::Builtin(_) | Node::Var(_)
    )
}

impl<'a> Hasher<'a> {
    /// `level` counts the parameters in scope.
    fn branch(&mut self, body: Term<'a>, level: u64) -> Hashes {
        let first = self.pending.len();
        let hashes = self.term(body, &[], level);
        let inner = self.pending.drain(first..).enumerate();
        self.branches
            .extend(inner.map(|(at, (it, whole))| (it, fingerprint((hashes.outline, at, whole)))));
        self.pending.push((body, hashes.whole));
        Hashes { outline: 0, ..hashes }
    }

    /// A definition's branches do not depend on where it stands.
    fn definition(&mut self, term: Term<'a>, level: u64) -> Hashes {
        let first = self.pending.len();
        let hashes = self.term(term, &[], level);
        if is_value(term) {
            self.branches.extend(self.pending.drain(first..));
        }
        hashes
    }

    /// A term, applied to `arguments` with the first last.
    fn term(&mut self, term: Term<'a>, arguments: &[Term<'a>], level: u64) -> Hashes {
        let head = descend(|| match (*term.node(), arguments) {
            (Node::Apply(..), _) => {
                let (mut function, mut all) = (term, arguments.to_vec());
                while let Node::Apply(inner, argument) = *function.node() {
                    function = inner;
                    all.push(argument);
                }
                Err(self.term(function, &all, level))
            }
            (Node::Case(scrutinee, &[function]), [])
                if let Node::Constr(0, fields) = *scrutinee.node() =>
            {
                Err(self.term(function, &fields.iter().rev().copied().collect::<Vec<_>>(), level))
            }
            (Node::Lam(name, body), [later @ .., definition]) => {
                let defined = self.definition(*definition, level);
                let hashes = self.under(name, defined, |it| it.term(body, later, level));
                Err(if is_value(*definition) { hashes } else { joined(1, [defined, hashes]) })
            }
            (Node::Lam(name, body), []) => {
                let inner = |it: &mut Self| match body.node() {
                    Node::Lam(..) => it.term(body, &[], level + 1),
                    _ => it.branch(body, level + 1),
                };
                Ok(joined(2, [self.under(name, both(level), inner)]))
            }
            (Node::Var(name), _) => Ok(self.bound.get(&name).copied().unwrap_or(both(()))),
            (Node::Delay(body), _) => Ok(joined(3, [self.branch(body, level)])),
            (Node::Force(inner), _) => Ok(joined(4, [self.term(inner, &[], level)])),
            (Node::Constant(constant), _) => Ok(both((5, constant))),
            (Node::Builtin(builtin), _) => Ok(both((6, builtin))),
            (Node::Error, _) => Ok(both(7u8)),
            (Node::Constr(tag, fields), _) => Ok(joined(
                !tag,
                fields.iter().map(|&it| self.term(it, &[], level)).collect::<Vec<_>>(),
            )),
            (Node::Case(scrutinee, branches), _) => {
                let mut parts = vec![self.term(scrutinee, &[], level)];
                parts.extend(branches.iter().map(|&it| self.branch(it, level)));
                Ok(joined(8, parts))
            }
        });
        match (term.node(), head) {
            (Node::Constant(_) | Node::Constr(_, []), Ok(it)) => {
                _ = self.constants.insert(it.whole)
            }
            (Node::Var(_), Ok(it)) if self.constants.contains(&it.whole) => {
                self.constant_variables.insert(address(term.node()));
            }
            (Node::Var(_), Ok(it)) if it.whole == joined(4, [both((6, Builtin::Trace))]).whole => {
                self.trace_variables.insert(address(term.node()));
            }
            _ => {}
        }
        match head {
            Ok(head) => arguments
                .iter()
                .rev()
                .fold(head, |sum, &it| joined(9, [sum, self.term(it, &[], level)])),
            Err(applied) => applied,
        }
    }

    fn gives_constant(&self, branch: Term<'a>) -> bool {
        let is_constant = |it: Term<'a>| {
            matches!(it.node(), Node::Constant(_) | Node::Constr(_, []))
                || self.constant_variables.contains(&address(it.node()))
        };
        // `trace message constant`, or `force (trace message (delay constant))`.
        let call = if let Node::Force(inner) = *branch.node() { inner } else { branch };
        let is_traced = matches!(*call.node(), Node::Apply(tracer, last)
            if matches!(*tracer.node(), Node::Apply(function, message) if is_constant(message) && self.is_trace(function))
                && is_constant(if let Node::Delay(body) = *last.node() { body } else { last }));
        is_constant(branch) || is_traced
    }

    fn is_trace(&self, function: Term<'a>) -> bool {
        matches!(*function.node(), Node::Force(it) if matches!(it.node(), Node::Builtin(Builtin::Trace)))
            || self.trace_variables.contains(&address(function.node()))
    }

    fn under(
        &mut self,
        name: Name<'a>,
        hashes: Hashes,
        body: impl FnOnce(&mut Self) -> Hashes,
    ) -> Hashes {
        let outer = self.bound.insert(name, hashes);
        let body = body(self);
        match outer {
            Some(outer) => self.bound.insert(name, outer),
            None => self.bound.remove(&name),
        };
        body
    }
}

pub(super) fn changed_branches(terms: [Term<'_>; 2]) -> [Changed; 2] {
    let hashers = terms.map(|term| {
        let mut hasher = Hasher::default();
        hasher.branch(term, 0);
        hasher
    });
    [0, 1].map(|side| {
        let others: HashSet<_> = hashers[1 - side].branches.iter().map(|it| it.1).collect();
        let changed =
            hashers[side].branches.iter().filter(|it| !others.contains(&it.1) && !is_failure(it.0));
        let constant = changed.clone().filter(|it| hashers[side].gives_constant(it.0));
        Changed {
            all: changed.map(|it| address(it.0.node())).collect(),
            constant: constant.map(|it| address(it.0.node())).collect(),
        }
    })
}

/// If two scripts are the same but for names and constants, the pairs of constants that differ.
pub(super) fn changed_constants<'a>(terms: [Term<'a>; 2]) -> Option<Vec<[&'a Constant<'a>; 2]>> {
    let (mut partners, mut changed) = ([HashMap::new(), HashMap::new()], Vec::new());
    for (a, b) in terms[0].subterms().zip(terms[1].subterms()) {
        let is_same = match (*a.node(), *b.node()) {
            // A tree that binds a name twice may be misread, so it is not vouched for.
            (Node::Lam(x, _), Node::Lam(y, _)) => {
                partners[0].insert(x, y).is_none() && partners[1].insert(y, x).is_none()
            }
            (Node::Var(x), Node::Var(y)) => partners[0].get(&x) == Some(&y),
            (Node::Constant(x), Node::Constant(y)) => {
                changed.extend((x != y).then_some([x, y]));
                true
            }
            (Node::Builtin(x), Node::Builtin(y)) => x == y,
            (Node::Constr(i, x), Node::Constr(j, y)) => i == j && x.len() == y.len(),
            (Node::Case(_, x), Node::Case(_, y)) => x.len() == y.len(),
            (x, y) => std::mem::discriminant(&x) == std::mem::discriminant(&y),
        };
        is_same.then_some(())?;
    }
    let mut seen = HashSet::new();
    changed.retain(|pair| seen.insert(*pair));
    Some(changed)
}
