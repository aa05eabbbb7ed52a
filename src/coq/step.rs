//! A step's relation and links, as `Translation.v` and `Goals.v` define them.

use super::shared::{Id, Shared};
use crate::ast::{Arena, Builtin, Constant};
use crate::eval::{Folded, Observe, fold};
use crate::kernel::simulate::is_folded;
use crate::kernel::{
    self, Claim, Content, Derivation, Goal, Link, Motion, Op, Reduction, Rule, Side,
};
use std::collections::BTreeSet;

/// What a builtin that Coq does not compute gives on a list of constants.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Equation {
    pub builtin: Builtin,
    pub arguments: Id,
    pub value: Id,
}

impl Equation {
    /// `None` if the kernel does not fold the call either.
    fn of(shared: &mut Shared, builtin: Builtin, arguments: &[&Constant<'_>]) -> Option<Self> {
        let value = match fold(&Arena::new(), builtin, arguments, &mut 0) {
            Folded::Value(value) => apply!(shared, "Some", shared.constant(&value)),
            Folded::Fails => shared.word("(@None constant)"),
            Folded::Unknown => return None,
        };
        let arguments = shared.list("constant", arguments.iter().copied(), Shared::constant);
        Some(Equation { builtin, arguments, value })
    }
}

pub(super) fn equations(shared: &mut Shared, all: &BTreeSet<Equation>) -> Id {
    shared.list("equation", all, |shared, it| {
        apply!(shared, "Equation", shared.word(it.builtin.name()), it.arguments, it.value)
    })
}

/// What a derivation rests on besides the rules.
#[derive(Default)]
pub(super) struct Needs {
    /// Whether some link may rely on a side's being well typed.
    pub types: bool,
    pub motion: Motion,
    pub equations: BTreeSet<Equation>,
}

impl Needs {
    /// Follows the links for as long as they apply. The equations are terms of `shared`.
    pub fn of(claim: &Claim<'_, '_>, derivation: &Derivation, shared: &mut Shared) -> Self {
        let mut needs = Needs::default();
        _ = kernel::follow(claim, derivation, |goal, link, _| {
            needs.motion.note(claim.observe, goal, link);
            needs.note(goal, link, shared);
        });
        // Which facts may be used out of turn depends on whether the other side is typed.
        needs.types |= needs.motion.out_of_turn;
        needs
    }

    fn note(&mut self, goal: &Goal<'_>, link: Link, shared: &mut Shared) {
        match (goal, link) {
            (Goal::Run(run), Link::Reduce(side, Reduction::Fold)) => {
                if let Ok((Op::Builtin(builtin, arguments), _)) = run.waiting(side)
                    && !is_folded(builtin)
                    && let Some(all) =
                        arguments.iter().map(|it| it.constant()).collect::<Option<Vec<_>>>()
                {
                    self.equations.extend(Equation::of(shared, builtin, &all));
                }
            }
            (Goal::Values(values), Link::Bodies(_)) => {
                self.types |= values.pair.iter().any(|it| matches!(it.content(), Content::Symbol));
            }
            (_, Link::Split(..) | Link::Absurd(..))
            | (_, Link::Reduce(_, Reduction::Cancel | Reduction::DropTrace)) => self.types = true,
            _ => {}
        }
    }
}

/// The narrowest relation that holds the derivation: only its own rules, and no word of types
/// that it does not need. `equations` names a list that has those which it needs.
pub(super) fn relation(
    claim: &Claim<'_, '_>,
    derivation: &Derivation,
    needs: &Needs,
    assumed: bool,
    equations: &str,
) -> String {
    let observe = if claim.observe == Observe::Exact { "Exact" } else { "Outcome" };
    let [before, after] = Side::BOTH.map(|side| {
        let subject = claim.subjects[side as usize];
        match (subject.reliable_typing(), subject.typing()) {
            _ if claim.only_proved => "Unknown",
            (Some(_), _) if needs.types => "TypeChecked",
            (_, None) if assumed && side == Side::Before => "AssumedWellTyped",
            _ => "Unknown",
        }
    });
    let motion = match needs.motion {
        motion if !motion.is_proved() => "AnyMovable",
        motion if motion.copies(Side::After) => "(InTurn After)",
        motion if motion.higher_order => "(InTurn Before)",
        _ => "FirstOrderBuiltins",
    };
    let equations = if needs.equations.is_empty() { "[]" } else { equations };
    let rules: Vec<_> = (derivation.rules().into_keys())
        .filter(|&rule| rule != Rule::Congruence)
        .map(|rule| format!("{rule:?}"))
        .collect();
    let (style, rules) = (derivation.style, rules.join("; "));
    format!("Relation {observe} {before} {after} {motion} {style:?} [{rules}] {equations}")
}

pub(super) fn links(shared: &mut Shared, links: &[Link]) -> Id {
    shared.list("link", links, |shared, &each| link(shared, each))
}

fn link(shared: &mut Shared, link: Link) -> Id {
    let side = |shared: &mut Shared, side| {
        shared.word(if side == Side::Before { "Before" } else { "After" })
    };
    let number = |shared: &mut Shared, number: usize| shared.number(number as u64, "N");
    let (head, on) = match link {
        Link::Rename => return shared.word("rename"),
        Link::Step => return shared.word("step"),
        Link::Thunks => return shared.word("thunks"),
        Link::Finish => return shared.word("finish"),
        Link::Same => return shared.word("same"),
        Link::Parts => return shared.word("parts"),
        Link::Known => return shared.word("cite"),
        Link::Bodies(kept) => return apply!(shared, "bodies", number(shared, kept)),
        Link::Reuse(on, fact) => {
            return apply!(shared, "reuse", side(shared, on), number(shared, fact));
        }
        Link::Absurd(on, fact) => {
            return apply!(shared, "absurd", side(shared, on), number(shared, fact));
        }
        Link::Split(on, [before, after]) => {
            return apply!(
                shared,
                "split_on",
                side(shared, on),
                number(shared, before),
                number(shared, after)
            );
        }
        Link::Reduce(on, Reduction::Select(Some(fact))) => {
            return apply!(shared, "select_by", side(shared, on), number(shared, fact));
        }
        Link::Ahead(on) => ("ahead", on),
        Link::Reduce(on, Reduction::Beta) => ("beta", on),
        Link::Reduce(on, Reduction::Select(None)) => ("select", on),
        Link::Reduce(on, Reduction::Fold) => ("fold", on),
        Link::Reduce(on, Reduction::Commute) => ("commute", on),
        Link::Reduce(on, Reduction::Negate) => ("negate", on),
        Link::Reduce(on, Reduction::Cancel) => ("cancel", on),
        Link::Reduce(on, Reduction::DropTrace) => ("drop_trace", on),
    };
    apply!(shared, head, side(shared, on))
}
