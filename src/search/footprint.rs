//! What a pass must leave alone.
//!
//! The kernel does not see the names, places or number of pure bindings, so its rules alone would
//! accept inlining as dead-code elimination. A footprint holds a labelled PIR step to its label.
//! It only ever refuses, so it has no bearing on soundness.

use super::Mismatch;
use crate::ast::pir::{Binding, Node, Recursivity, Strictness, Term};
use crate::ast::{AnyTerm, Program, Scope, descend};
use hashbrown::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Footprint {
    Anything,
    /// Only bindings change, and only by going.
    DropsBindings,
    /// Only the places and grouping of bindings change.
    MovesBindings,
    /// Only these constructs may become fewer.
    Removes(&'static [Construct]),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Construct {
    /// A constant, builtin or `error`.
    Leaf,
    /// A function or a term binding.
    Binder,
    Function,
    StrictBinding,
    NonStrictBinding,
    RecursiveBinding,
    TypeBinding,
    Datatype,
}

const CONSTRUCTS: [(Construct, &str); 8] = [
    (Construct::Leaf, "constants or builtins"),
    (Construct::Binder, "bound variables"),
    (Construct::Function, "functions"),
    (Construct::StrictBinding, "strict bindings"),
    (Construct::NonStrictBinding, "non-strict bindings"),
    (Construct::RecursiveBinding, "recursive bindings"),
    (Construct::TypeBinding, "type bindings"),
    (Construct::Datatype, "datatypes"),
];

impl Footprint {
    pub fn check(self, programs: [&Program<'_>; 2]) -> Result<(), Box<Mismatch>> {
        let [AnyTerm::Typed(before), AnyTerm::Typed(after)] = programs.map(|program| program.term)
        else {
            return Ok(());
        };
        let (terms, change) = match self {
            Footprint::Anything => return Ok(()),
            Footprint::Removes(removable) => {
                let (had, has) = (census(before), census(after));
                let lost = |&&(kind, _): &&(Construct, _)| {
                    has[kind as usize] < had[kind as usize] && !removable.contains(&kind)
                };
                let Some((_, name)) = CONSTRUCTS.iter().find(lost) else { return Ok(()) };
                ([before, after], format!("remove {name}"))
            }
            Footprint::DropsBindings | Footprint::MovesBindings => {
                let drops = self == Footprint::DropsBindings;
                let Some(terms) = changed_piece(before, after, drops) else { return Ok(()) };
                (terms, format!("do more than {} bindings", if drops { "drop" } else { "move" }))
            }
        };
        let reason = format!("the two programs behave alike, but this pass may not {change}");
        let terms = terms.map(AnyTerm::from);
        Err(Mismatch::new(
            programs,
            terms[0].first_difference(terms[1]).map_or(terms, Into::into),
            reason,
        ))
    }
}

fn census(term: Term<'_>) -> [usize; CONSTRUCTS.len()] {
    use Construct::*;
    let mut counts = [0; CONSTRUCTS.len()];
    let mut count = |kinds: &[Construct]| kinds.iter().for_each(|&kind| counts[kind as usize] += 1);
    for term in term.subterms() {
        match *term.node() {
            Node::Constant(_) | Node::Builtin(_) | Node::Error(_) => count(&[Leaf]),
            Node::Lam(..) => count(&[Binder, Function]),
            Node::Let(recursivity, bindings, _) => {
                bindings.iter().for_each(|binding| match binding {
                    Binding::Term(strictness, ..) => {
                        count(&[
                            Binder,
                            if *strictness == Strictness::Strict {
                                StrictBinding
                            } else {
                                NonStrictBinding
                            },
                        ]);
                        count(if recursivity == Recursivity::Rec {
                            &[RecursiveBinding]
                        } else {
                            &[]
                        });
                    }
                    Binding::Type(..) => count(&[TypeBinding]),
                    Binding::Datatype(_) => count(&[Datatype]),
                })
            }
            _ => {}
        }
    }
    counts
}

/// The root or the right side of a binding, with the `let`s inside it taken out.
struct Piece<'a> {
    term: Term<'a>,
    outline: u64,
    place: u64,
}

/// A piece of `after` that `before` lacks, or the reverse unless bindings may go. Those that may
/// not go may move.
fn changed_piece<'a>(before: Term<'a>, after: Term<'a>, drops: bool) -> Option<[Term<'a>; 2]> {
    let [had, has] = [before, after].map(pieces);
    let key = |piece: &Piece| (piece.outline, drops.then_some(piece.place));
    let extra = |pieces: &[Piece<'a>], others: &[Piece<'a>]| {
        let mut unmatched: HashMap<_, usize> = HashMap::new();
        others.iter().for_each(|piece| *unmatched.entry(key(piece)).or_default() += 1);
        let mut is_extra = |piece| {
            unmatched
                .get_mut(&key(piece))
                .filter(|count| **count > 0)
                .map(|count| *count -= 1)
                .is_none()
        };
        pieces.iter().find(|piece| is_extra(piece)).map(|piece| piece.term)
    };
    let (lost, gained) = (extra(&had, &has), extra(&has, &had));
    (gained.is_some() || lost.is_some() && !drops)
        .then(|| [lost.unwrap_or(before), gained.unwrap_or(after)])
}

fn pieces(term: Term<'_>) -> Vec<Piece<'_>> {
    let mut walk = Outliner::default();
    let outline = walk.outline(term, 0);
    walk.pieces.push(Piece { term, outline, place: 0 });
    walk.pieces
}

fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

#[derive(Default)]
struct Outliner<'a> {
    is_parameter: Scope<'a, bool>,
    pieces: Vec<Piece<'a>>,
}

impl<'a> Outliner<'a> {
    fn group(&mut self, recursivity: Recursivity, bindings: &[Binding<'a>], place: u64) {
        if recursivity == Recursivity::Rec {
            bindings
                .iter()
                .flat_map(Binding::term_names)
                .for_each(|name| self.is_parameter.bind(name, false));
        }
        for binding in bindings {
            if let Binding::Term(strictness, _, term) = *binding {
                let outline = digest((strictness, descend(|| self.outline(term, place))));
                self.pieces.push(Piece { term, outline, place });
            }
            binding.term_names().for_each(|name| self.is_parameter.bind(name, false));
        }
    }

    fn outline(&mut self, term: Term<'a>, place: u64) -> u64 {
        let depth = self.is_parameter.depth();
        let detail = match *term.node() {
            Node::Let(recursivity, bindings, body) => {
                self.group(recursivity, bindings, digest((place, usize::MAX)));
                let outline = descend(|| self.outline(body, place));
                self.is_parameter.close(depth);
                return outline;
            }
            Node::Lam(name, ..) => {
                self.is_parameter.bind(name, true);
                0
            }
            Node::Var(name) => (self.is_parameter.get(name) == Some(true)).into(),
            Node::Constant(constant) => digest(constant),
            Node::Builtin(builtin) => builtin as u64,
            _ => 0,
        };
        let (mut outline, mut position) =
            (digest((std::mem::discriminant(term.node()), detail)), 0_usize);
        term.for_each_child(|child| {
            position += 1;
            outline = digest((outline, descend(|| self.outline(child, digest((place, position))))));
        });
        self.is_parameter.close(depth);
        outline
    }
}
