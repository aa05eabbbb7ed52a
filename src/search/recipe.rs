//! What each pass may do.

use super::footprint::{Construct, Footprint};
use crate::ast::Pass;
use crate::eval::Observe;
use crate::kernel::Rule;

/// A set of rules. [`Rule::Congruence`] and [`Rule::Beta`] are in every one.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Rules(u16);

impl Rules {
    const ALL: Rules = Rules(u16::MAX);

    fn of(rules: &[Rule]) -> Self {
        Rules(rules.iter().fold(0, |set, &rule| set | 1 << rule as u16))
    }

    pub fn has(self, rule: Rule) -> bool {
        self.0 & Rules::of(&[rule]).0 != 0
    }
}

/// The rules that a derivation for this pass may use.
pub(crate) fn rules(pass: Pass) -> Vec<Rule> {
    use Rule::*;
    let Some(recipe) = Recipe::single(pass) else { return vec![Congruence] };
    let further = [Thunk, Select, Fold, Split, Reorder, Share, Rewrite, DropTrace];
    let further = further.into_iter().filter(|&rule| recipe.rules.has(rule));
    [Congruence, Beta].into_iter().chain(further).collect()
}

/// Whether a step with these labels may have a simulation, which holds it to no order of operations.
pub(crate) fn may_simulate(passes: &[Pass]) -> bool {
    Recipe::of(passes).is_some_and(|recipe| {
        recipe.rules.has(Rule::Reorder) && matches!(recipe.footprint, Footprint::Anything)
    })
}

pub(super) struct Recipe {
    rules: Rules,
    pub footprint: Footprint,
    /// Whether sharing results is what the pass is for.
    shares: bool,
}

/// How hard one attempt tries.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub rules: Rules,
    /// Whether to use what is known about earlier operations and cases.
    pub remembers: bool,
    /// What is done out of order in preference to entering a call.
    pub moves_early: Moves,
    /// Whether a function that is named, and called in one place, is entered at once.
    pub enters_single_uses: bool,
    /// Whether the cases of a split first try to join again, and do not each take the whole rest.
    pub joins: bool,
    /// Whether `after` does each operation first and `before` then pays for it, which leaves `before`
    /// free to repeat it anywhere.
    pub hoists: bool,
    /// Functions up to this size are entered without first trying to pair them.
    pub small: u32,
    /// How often one call may be entered, or one pair of functions compared, inside itself.
    pub repeats: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Moves {
    Nothing,
    Builtins,
    Everything,
}

impl Recipe {
    /// Every rule, and no footprint.
    pub const ANY: Recipe =
        Recipe { rules: Rules::ALL, footprint: Footprint::Anything, shares: false };

    /// `None` if the passes may only rename. Fused passes have all their rules and no footprint.
    pub fn of(passes: &[Pass]) -> Option<Recipe> {
        passes.iter().filter_map(|&pass| Recipe::single(pass)).reduce(|a, b| Recipe {
            rules: Rules(a.rules.0 | b.rules.0),
            footprint: Footprint::Anything,
            shares: a.shares || b.shares,
        })
    }

    fn single(pass: Pass) -> Option<Recipe> {
        use Construct::*;
        use Footprint::*;
        use Rule::*;
        // What is computed once in place of twice may hold a choice, or a `trace`.
        const SHARING: &[Rule] = &[Reorder, Share, Select, Split, DropTrace];
        let (rules, footprint): (&[Rule], _) = match pass {
            Pass::Identity | Pass::Rename => return None,
            Pass::Auto => return Some(Recipe::ANY),
            Pass::DeadCode => (&[Reorder], DropsBindings),
            Pass::LetFloatOut | Pass::LetFloatIn | Pass::LetMerge | Pass::RecSplit => {
                (&[Reorder], MovesBindings)
            }
            Pass::ThunkRecursions => (&[Reorder, Share], Removes(&[StrictBinding])),
            Pass::NonStrict => (&[Thunk], Removes(&[NonStrictBinding])),
            Pass::Strictify => (SHARING, Removes(&[NonStrictBinding])),
            Pass::Datatypes => (&[], Removes(&[Datatype, TypeBinding])),
            Pass::LetRec => {
                (&[Thunk, Share], Removes(&[RecursiveBinding, StrictBinding, NonStrictBinding]))
            }
            Pass::LetNonRec => (&[], Removes(&[StrictBinding, TypeBinding])),
            Pass::LetTypes => (&[], Removes(&[TypeBinding])),
            Pass::Beta => (&[], Removes(&[Function])),
            Pass::UnwrapCancel | Pass::Erase => (&[], Removes(&[])),
            Pass::FloatDelay | Pass::PolyBuiltin => (&[], Anything),
            Pass::Inline | Pass::RecInline => (&[Reorder], Anything),
            Pass::KnownConstructor | Pass::CaseReduce | Pass::ApplyToCase => {
                (&[Select, Reorder], Anything)
            }
            Pass::CaseOfCase | Pass::DeadCase | Pass::ForceDelay | Pass::ForceCaseDelay => {
                (&[Select, Split], Anything)
            }
            Pass::CollapseCase => (&[Select, Split, Reorder], Anything),
            Pass::ConstantFolding => (&[Fold, Select, DropTrace], Anything),
            Pass::Rewrite => (&[Rewrite, Select, Fold, DropTrace], Anything),
            Pass::Cse => (SHARING, Anything),
        };
        Some(Recipe { rules: Rules::of(rules), footprint, shares: pass == Pass::Cse })
    }

    /// The attempts to make, likeliest and cheapest first.
    pub fn efforts(&self, observe: Observe) -> impl Iterator<Item = Effort> {
        let plain = Effort {
            rules: self.rules,
            remembers: false,
            moves_early: Moves::Nothing,
            enters_single_uses: false,
            joins: true,
            hoists: false,
            small: 8,
            repeats: 2,
        };
        let remembering = Effort { remembers: true, moves_early: Moves::Builtins, ..plain };
        let gains =
            [Rule::Reorder, Rule::Share, Rule::Split].iter().any(|&rule| self.rules.has(rule));
        let moving =
            Effort { moves_early: Moves::Everything, enters_single_uses: true, ..remembering };
        let moves_calls = self.rules.has(Rule::Reorder) && observe == Observe::Outcome;
        let patient = Effort { remembers: true, enters_single_uses: true, small: 0, ..plain };
        let eager = Effort { small: 200, repeats: 64, ..remembering };
        let hoisting = Effort { hoists: true, ..remembering };
        let hoists = self.rules.has(Rule::Reorder) && self.rules.has(Rule::Share);
        [
            self.shares.then_some(remembering),
            Some(plain),
            (gains && !self.shares).then_some(remembering),
            moves_calls.then_some(moving),
            hoists.then_some(hoisting),
            hoists.then_some(Effort { moves_early: Moves::Everything, small: 0, ..hoisting }),
            Some(patient),
            Some(eager),
            self.rules.has(Rule::Split).then_some(Effort { joins: false, ..remembering }),
        ]
        .into_iter()
        .flatten()
    }
}
