//! Finds integers that satisfy some comparisons, by local search.
//!
//! Each move takes a comparison that fails and one of its unknowns, and finds the nearest value of
//! that unknown at which it holds. That needs only evaluation, so products and quotients are no
//! harder than sums. If that breaks something, the equations are solved together, as linear ones.
//! It may fail to find a solution that exists.

use super::lattice::{self, Linear};
use crate::ast::Builtin;
use crate::random::Rng;

const MOVES: usize = 40;
/// The most unknowns that are solved for together.
const TOGETHER: usize = 10;
/// How many terms may be evaluated in all.
const WORK: usize = 150_000;

/// A position in [`Problem::terms`]. Operands come before their uses.
pub(super) type TermId = usize;

#[derive(Clone, Copy)]
pub(super) enum Term {
    Constant(i128),
    Unknown(usize),
    /// One of the seven arithmetic builtins.
    Binary(Builtin, TermId, TermId),
}

#[derive(Clone, Copy)]
pub(super) struct Unknown {
    pub value: i128,
    pub least: i128,
    pub most: i128,
    /// It moves to multiples of this.
    pub step: i128,
    /// Whether it should change only if nothing else will do.
    pub is_spared: bool,
}

/// How a left side must compare with a right side.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
}

#[derive(Clone, Copy)]
pub(super) struct Constraint {
    pub relation: Relation,
    pub sides: [TermId; 2],
    /// How much breaking it counts for. [`GOAL`] must hold.
    pub weight: usize,
}

pub(super) const GOAL: usize = 1000;

#[derive(Default)]
pub(super) struct Problem {
    pub terms: Vec<Term>,
    pub unknowns: Vec<Unknown>,
    pub constraints: Vec<Constraint>,
}

fn apply(builtin: Builtin, a: i128, b: i128) -> Option<i128> {
    let floor = || a.checked_div(b).map(|it| it - i128::from(a % b != 0 && (a < 0) != (b < 0)));
    match builtin {
        Builtin::AddInteger => a.checked_add(b),
        Builtin::SubtractInteger => a.checked_sub(b),
        Builtin::MultiplyInteger => a.checked_mul(b),
        Builtin::QuotientInteger => a.checked_div(b),
        Builtin::RemainderInteger => a.checked_rem(b),
        Builtin::DivideInteger => floor(),
        _ => a.checked_sub(floor()?.checked_mul(b)?),
    }
}

impl Relation {
    /// By how much a difference between the sides misses, and in which direction.
    fn miss(self, gap: i128) -> i128 {
        match self {
            Relation::Equal => gap,
            Relation::Unequal => (gap == 0).into(),
            Relation::Less => gap.saturating_add(1).max(0),
            Relation::AtMost => gap.max(0),
        }
    }
}

struct Search<'p> {
    problem: &'p Problem,
    values: Vec<i128>,
    /// `None` after an overflow or a division by zero.
    results: Vec<Option<i128>>,
    /// For each unknown that has been looked at, the terms that depend on it, in order.
    dependants: Vec<Option<Vec<TermId>>>,
    work: usize,
}

impl Problem {
    /// Values with which the goals hold and as little else as could be managed breaks. With
    /// `slack`, an inequality is passed by a margin, which leaves room for later changes.
    pub fn solve(&self, slack: bool, rng: &mut Rng) -> Option<Vec<i128>> {
        let values = self.unknowns.iter().map(|it| it.value).collect();
        let (results, dependants) = (vec![None; self.terms.len()], vec![None; self.unknowns.len()]);
        let mut search = Search { problem: self, values, results, dependants, work: 0 };
        (0..self.terms.len()).for_each(|term| search.evaluate(term));
        let (mut best, mut moved) = ((GOAL, None), vec![0; self.unknowns.len()]);
        for turn in 1..=MOVES {
            let broken: Vec<_> =
                self.constraints.iter().filter(|it| search.miss(it) != Some(0)).collect();
            let penalty = broken.iter().map(|it| it.weight).sum();
            if penalty < best.0 {
                best = (penalty, Some(search.values.clone()));
            }
            let heaviest = broken.iter().map(|it| it.weight).max();
            let urgent: Vec<_> = broken.iter().filter(|it| Some(it.weight) == heaviest).collect();
            let Some(constraint) = rng.pick(&urgent).filter(|_| search.work < WORK) else { break };
            let mut choices = Vec::new();
            for unknown in search.unknowns_of(constraint, rng) {
                let Some(value) = search.critical(constraint, unknown, slack, rng) else {
                    continue;
                };
                let is_recent = moved[unknown] > 0 && turn - moved[unknown] <= 2;
                let reluctance =
                    6 * usize::from(is_recent) + 3 * usize::from(self.unknowns[unknown].is_spared);
                let reluctance =
                    reluctance + 2 * usize::from(value <= 0 && search.values[unknown] > 0);
                choices.push((
                    search.penalty_with(unknown, value) + reluctance + rng.below(4),
                    unknown,
                    value,
                ));
            }
            let Some(&(_, unknown, value)) = choices.iter().min() else { break };
            search.set(unknown, value);
            moved[unknown] = turn;
        }
        if best.0 > 1 && search.solve_together(rng).is_some() {
            let broken = self.constraints.iter().filter(|it| search.miss(it) != Some(0));
            if broken.map(|it| it.weight).sum::<usize>() < best.0 {
                return Some(search.values);
            }
        }
        best.1
    }
}

impl Search<'_> {
    fn evaluate(&mut self, term: TermId) {
        self.results[term] = match self.problem.terms[term] {
            Term::Constant(value) => Some(value),
            Term::Unknown(unknown) => Some(self.values[unknown]),
            Term::Binary(builtin, a, b) => {
                self.results[a].zip(self.results[b]).and_then(|(a, b)| apply(builtin, a, b))
            }
        };
    }

    fn set(&mut self, unknown: usize, value: i128) {
        self.values[unknown] = value;
        let dependants = self.dependants[unknown].take().unwrap_or_else(|| {
            let mut depends = Vec::with_capacity(self.problem.terms.len());
            for term in &self.problem.terms {
                depends.push(match *term {
                    Term::Constant(_) => false,
                    Term::Unknown(it) => it == unknown,
                    Term::Binary(_, a, b) => depends[a] || depends[b],
                });
            }
            (0..depends.len()).filter(|&term| depends[term]).collect()
        });
        dependants.iter().for_each(|&term| self.evaluate(term));
        self.work += dependants.len();
        self.dependants[unknown] = Some(dependants);
    }

    fn gap(&self, constraint: &Constraint) -> Option<i128> {
        self.results[constraint.sides[0]]?.checked_sub(self.results[constraint.sides[1]]?)
    }

    fn miss(&self, constraint: &Constraint) -> Option<i128> {
        self.gap(constraint).map(|gap| constraint.relation.miss(gap))
    }

    fn penalty_with(&mut self, unknown: usize, value: i128) -> usize {
        let old = self.values[unknown];
        self.set(unknown, value);
        let broken = self.problem.constraints.iter().filter(|it| self.miss(it) != Some(0));
        // A goal that breaks can be mended by the next move, as any other constraint can.
        let penalty = broken.map(|it| it.weight.min(5)).sum();
        self.work += self.problem.constraints.len();
        self.set(unknown, old);
        penalty
    }

    /// Starts again, and takes every constraint to be linear in the unknowns of the broken ones.
    fn solve_together(&mut self, rng: &mut Rng) -> Option<()> {
        let problem = self.problem;
        self.values = problem.unknowns.iter().map(|it| it.value).collect();
        (0..problem.terms.len()).for_each(|term| self.evaluate(term));
        let mut constraints: Vec<_> = problem.constraints.iter().collect();
        constraints.sort_by_key(|it| std::cmp::Reverse(it.weight));
        let (mut unknowns, mut has_equation) = (Vec::new(), false);
        for constraint in &constraints {
            let is_equation = constraint.relation == Relation::Equal;
            let is_broken = self.miss(constraint) != Some(0);
            if !is_equation && !is_broken {
                continue;
            }
            let mut own = self.unknowns_of(constraint, rng);
            if is_broken || own.iter().any(|it| unknowns.contains(it)) {
                has_equation |= is_equation && own.len() > 1;
                own.retain(|it| !unknowns.contains(it));
                unknowns.extend(own.into_iter().take(TOGETHER - unknowns.len()));
            }
        }
        has_equation.then_some(())?;
        let gaps = |search: &Self| constraints.iter().map(|it| search.gap(it)).collect::<Vec<_>>();
        let (here, mut nearby) = (gaps(self), Vec::new());
        let (mut zeros, mut at_most_zero) = (Vec::new(), Vec::new());
        for (axis, &unknown) in unknowns.iter().enumerate() {
            let Unknown { value, least, most, step, .. } = problem.unknowns[unknown];
            self.set(unknown, value.checked_add(step)?);
            nearby.push(gaps(self));
            self.set(unknown, value);
            let bounds = [(least.checked_sub(value)?, -step), (value.checked_sub(most)?, step)];
            at_most_zero.extend(bounds.map(|(constant, slope)| {
                let coefficients = (0..unknowns.len()).map(|at| if at == axis { slope } else { 0 });
                Linear { constant, coefficients: coefficients.collect() }
            }));
        }
        for (at, constraint) in constraints.iter().enumerate() {
            let slopes = nearby.iter().map(|gaps| gaps[at]?.checked_sub(here[at]?));
            let Some((constant, coefficients)) = here[at].zip(slopes.collect()) else { continue };
            match constraint.relation {
                Relation::Equal => zeros.push(Linear { constant, coefficients }),
                Relation::AtMost => at_most_zero.push(Linear { constant, coefficients }),
                Relation::Less => {
                    at_most_zero.push(Linear { constant: constant.checked_add(1)?, coefficients })
                }
                Relation::Unequal => {}
            }
        }
        let steps = lattice::solve(unknowns.len(), &zeros, &at_most_zero, rng)?;
        for (unknown, steps) in unknowns.into_iter().zip(steps) {
            let Unknown { value, least, most, step, .. } = problem.unknowns[unknown];
            self.set(unknown, value.checked_add(steps.checked_mul(step)?)?.clamp(least, most));
        }
        Some(())
    }

    /// A few of the unknowns that a constraint depends on.
    fn unknowns_of(&mut self, constraint: &Constraint, rng: &mut Rng) -> Vec<usize> {
        let (mut pending, mut found) = (constraint.sides.to_vec(), Vec::new());
        let mut seen = vec![false; self.problem.terms.len()];
        while let Some(term) = pending.pop() {
            match self.problem.terms[term] {
                _ if std::mem::replace(&mut seen[term], true) => {}
                Term::Unknown(unknown) => found.push(unknown),
                Term::Binary(_, a, b) => pending.extend([a, b]),
                Term::Constant(_) => {}
            }
        }
        while found.len() > 6 {
            found.swap_remove(rng.below(found.len()));
        }
        found
    }

    /// A value of one unknown at which a constraint holds, or else one at which it comes nearest.
    fn critical(
        &mut self,
        constraint: &Constraint,
        unknown: usize,
        slack: bool,
        rng: &mut Rng,
    ) -> Option<i128> {
        let Unknown { least, most, step, .. } = self.problem.unknowns[unknown];
        let (old, first_miss) = (self.values[unknown], self.miss(constraint));
        let range = (least.div_euclid(step) + i128::from(least.rem_euclid(step) != 0))
            ..=most.div_euclid(step);
        let mut miss_at = |at: i128| {
            self.set(unknown, at * step);
            self.miss(constraint)
        };
        // Past the point where it holds, the miss is zero or has the other sign.
        let is_past = |miss: Option<i128>| {
            miss.is_some_and(|miss| {
                miss == 0 || first_miss.is_some_and(|first| miss.signum() != first.signum())
            })
        };
        let start = old.div_euclid(step).clamp(*range.start(), *range.end());
        let mut found = None;
        let forwards = rng.one_in(2);
        let mut near = [start; 2];
        'widen: for exponent in 0..32 {
            for (side, is_up) in [forwards, !forwards].into_iter().enumerate() {
                let distance = if is_up { 1i128 << (2 * exponent) } else { -1 << (2 * exponent) };
                let far = start.saturating_add(distance).clamp(*range.start(), *range.end());
                if (far != near[side] || exponent == 0) && is_past(miss_at(far)) {
                    found = Some((near[side], far));
                    break 'widen;
                }
                near[side] = far;
            }
        }
        let value = found.map(|(mut before, mut past)| {
            while (past - before).abs() > 1 {
                let middle = before + (past - before) / 2;
                if is_past(miss_at(middle)) { past = middle } else { before = middle }
            }
            if slack && constraint.relation != Relation::Equal {
                let margin = (past.abs().min((past - start).abs().max(8)) as usize / 2).max(3);
                let further = past + (past - before) * (1 + rng.below(margin) as i128);
                past = Some(further)
                    .filter(|&it| range.contains(&it) && miss_at(it) == Some(0))
                    .unwrap_or(past);
            }
            past * step
        });
        self.set(unknown, old);
        // A product with a zero in it does not move until that factor does.
        let shaken = || (start + 1 + rng.below(100) as i128).min(*range.end()) * step;
        value.or_else(|| (old == 0).then(shaken)).filter(|&value| value != old)
    }
}
