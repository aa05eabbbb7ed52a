//! The trusted checker of derivations.
//!
//! # The idea
//!
//! Run both programs side by side on unknown inputs. Each side runs until it *waits*: at a call, a
//! `force`, a `case` or a saturated builtin. A [`Link`] then says what happens next: one side
//! reduces, or both do the same thing and go on with the same unknown result. If both always end
//! in related values, or both fail, no context can tell the programs apart.
//!
//! # The definition
//!
//! A *symbol* stands for any pair of related values, one on each side. A goal is `Γ ⊢ s ≈ t` on
//! running programs or `Γ ⊢ v ≈ w` on values, where `Γ` holds facts about symbols. A link names a
//! [`Rule`], which replaces the first open goal by its premises or refuses. A derivation is a list
//! of links that leaves no goal open. `docs/relations.md` states every rule.
//!
//! A claim that ignores logs may instead have a *simulation*, whose rules are in [`simulate`].
//!
//! # What is not checked
//!
//! Cost, and that the rules are sound: `docs/trust.md` says how much of that is proved.
//! The kernel relies on `ast`, on the type checker, and on the evaluator's builtins.

mod basis;
mod chain;
mod check;
mod effect;
mod encode;
mod erase;
mod expr;
mod goal;
mod identity;
mod link;
mod machine;
mod motion;
mod reduce;
mod relate;
mod shape;
pub(crate) mod simulate;
mod split;
mod subject;
mod value;

pub(crate) use basis::Bases;
pub use basis::Basis;
pub(crate) use chain::Chain;
pub use check::Proof;
pub(crate) use check::{Claim, Evidence, check, check_simulation, follow};
pub(crate) use erase::origins;
pub(crate) use expr::{Expr, Form};
pub(crate) use goal::{Fact, Facts, Goal, Kernel, Run, Values};
pub(crate) use identity::{PairKey, PairMap};
#[cfg(test)]
pub(crate) use link::Refusal;
pub use link::{Assumption, Rule, Side};
pub(crate) use link::{Derivation, Link, Reduction};
pub(crate) use machine::{Frame, Located, Op, Stack, State, body};
pub(crate) use motion::Motion;
pub(crate) use subject::{Inputs, Subject};
pub(crate) use value::{Closure, Content, Env, Value};
