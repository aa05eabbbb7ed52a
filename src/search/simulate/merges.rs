//! Proves once what several branches go on to, as the checks of a datum go on to the validator.
//!
//! A branch that calls a closure from before the fork waits there. When all branches are done, a
//! lemma is proved from what they know in common.

use super::Finder;
use super::attempt::{Outcome, Path};
use super::script::Item;
use super::values::parts;
use crate::ast::descend;
use crate::kernel::simulate::{Atom, Continuation, Fact, Facts, Move, Role, Sort, Statement};
use crate::kernel::{Expr, Form, Op, Value};
use crate::search::nodes::NodeSet;
use hashbrown::HashSet;

/// A closure this small, with the largest that it holds, is proved again in each branch.
pub(super) const SMALL: u32 = 40;

struct Fork {
    /// The serial of a value that was made then.
    time: usize,
    facts: usize,
}

#[derive(Clone, Copy)]
struct Arrival<'k> {
    fork: Option<usize>,
    closures: [usize; 2],
    path: Path<'k>,
    hole: usize,
}

pub(super) struct Merges<'k> {
    /// The delays that are written as the branches of a choice, and so have one way in.
    branches: NodeSet,
    forks: Vec<Fork>,
    arrivals: Vec<Arrival<'k>>,
}

fn is_forced_name(code: &Expr<'_>) -> bool {
    matches!(code.form, Form::Force(it) if matches!(it.form, Form::Var(_)))
}

fn find_branches(code: &Expr<'_>, found: &mut NodeSet) {
    if let Form::Force(mut choice) = code.form {
        let mut operands = Vec::new();
        while let Form::Apply([function, argument]) = choice.form {
            operands.push(argument);
            choice = function;
        }
        if let Form::Case((scrutinee, branches)) = choice.form {
            operands.extend(branches.arms);
            if let (Form::Constr((_, fields)), [function]) = (scrutinee.form, branches.arms) {
                operands.extend(*fields);
                choice = function;
            }
        }
        if !matches!(choice.form, Form::Lam(_)) {
            operands.into_iter().for_each(|it| _ = found.insert(it));
        }
    }
    code.form.for_each_child(|child, _| descend(|| find_branches(child, found)));
}

impl Merges<'_> {
    pub fn new(programs: &[[&Expr<'_>; 2]]) -> Self {
        let mut branches = NodeSet::default();
        programs.iter().flatten().for_each(|code| find_branches(code, &mut branches));
        Merges { branches, forks: Vec::new(), arrivals: Vec::new() }
    }

    pub fn is_branch(&self, code: &Expr<'_>) -> bool {
        self.branches.contains(code)
    }

    pub fn depth(&self) -> usize {
        self.forks.len()
    }

    pub fn arrivals(&self) -> usize {
        self.arrivals.len()
    }

    /// Whether a branch that has arrived since then is still waiting.
    pub fn has_waiting(&self, arrivals: usize) -> bool {
        self.arrivals[arrivals..].iter().any(|it| it.fork.is_some())
    }

    pub fn forget(&mut self, arrivals: usize) {
        self.arrivals.truncate(arrivals);
    }

    /// The first fork of a goal that came after a value was made.
    fn fork_after(&self, path: &Path<'_>, serial: usize) -> Option<usize> {
        (path.outer_forks..self.forks.len()).find(|&at| self.forks[at].time > serial)
    }
}

/// The delay that a side ends by forcing.
fn forced<'k>(path: &Path<'k>, role: Role) -> Option<Value<'k>> {
    match path.race.waiting(role) {
        Ok((Op::Call((delay, None)), stack)) if stack.is_empty() => Some(delay),
        _ => None,
    }
}

impl<'k> Finder<'k> {
    pub fn may_merge(&mut self, path: &Path<'k>, role: Role) -> bool {
        let Some((delay, closure)) = forced(path, role).and_then(|it| Some((it, it.closure()?)))
        else {
            return false;
        };
        let is_relay = matches!(closure.code.form, Form::Delay(body) if is_forced_name(body));
        let is_shared = is_forced_name(path.race.sites()[role as usize])
            || !self.merges.is_branch(closure.code);
        let size = |value: &Value<'k>| value.closure().map_or(0, |it| it.code.size);
        is_shared
            && !is_relay
            && !self.one_shot.contains(closure.code)
            && self.merges.fork_after(path, delay.serial()).is_some()
            && size(&delay)
                + parts(&mut self.simulator.kernel, delay).iter().map(size).max().unwrap_or(0)
                > SMALL
    }

    pub fn arrive(&mut self, path: Path<'k>) -> Outcome<'k> {
        let closures =
            [Role::Leader, Role::Follower].map(|role| forced(&path, role).map_or(0, Value::serial));
        let (fork, hole) =
            (self.merges.fork_after(&path, closures[0].max(closures[1])), self.script.hole());
        self.script.push(Item::Hole(hole));
        self.merges.arrivals.push(Arrival { fork, closures, path, hole });
        Ok(())
    }

    /// Proves each case of a side's choice.
    pub fn fork(&mut self, path: Path<'k>, role: Role) -> Outcome<'k> {
        let cases = self.races(path.race, &Move::Split(role))?;
        self.script.record(Move::Split(role));
        let (time, first) = (self.simulator.kernel.symbol().serial(), self.merges.arrivals());
        self.merges.forks.push(Fork { time, facts: path.race.facts.len() });
        let tried = if role == Role::Leader { path.tried } else { 0 };
        let outcome =
            cases.into_iter().try_for_each(|race| self.prove(Path { race, tried, ..path }));
        let outcome = outcome.and_then(|()| self.merge_all(first));
        self.merges.forks.pop();
        outcome
    }

    /// The youngest closures come first, since they may go on to older ones.
    fn merge_all(&mut self, first: usize) -> Outcome<'k> {
        let fork = self.merges.depth() - 1;
        loop {
            let waiting =
                self.merges.arrivals[first..].iter_mut().filter(|it| it.fork == Some(fork));
            let waiting: Vec<_> = waiting.collect();
            let Some(closures) = waiting.iter().map(|it| it.closures).max() else { return Ok(()) };
            let group = waiting.into_iter().filter(|it| it.closures == closures).map(|it| {
                it.fork = None;
                *it
            });
            let (group, start) = (group.collect::<Vec<_>>(), self.script.len());
            if let [Arrival { mut path, hole, .. }] = group[..] {
                self.make(&mut path, Move::Run(Role::Leader, 1))?;
                self.make(&mut path, Move::Run(Role::Follower, 1))?;
                self.prove(Path { tried: 0, ..path })?;
                self.script.fill(hole, start);
            } else {
                self.merge(&group, self.merges.forks[fork].facts)?;
            }
        }
    }

    fn merge(&mut self, group: &[Arrival<'k>], kept: usize) -> Outcome<'k> {
        let (path, start) = (group[0].path, self.script.len());
        let common = self.common_facts(group, kept);
        let required = |facts: Facts<'k>| -> Vec<_> {
            let position =
                |atom| (0..facts.len()).rev().find(|&at| facts.subject(at) == Some(atom));
            common.iter().filter_map(|&(atom, sort)| Some((position(atom)?, sort))).collect()
        };
        let given = path
            .race
            .given
            .filter(|_| group.iter().all(|it| it.path.race.given == path.race.given));
        let (own, parameters) = (required(path.race.facts), Vec::new());
        let is_kept = group.iter().all(|it| {
            it.path.race.sequel.map(std::ptr::from_ref) == path.race.sequel.map(std::ptr::from_ref)
        });
        let continuation = if is_kept { Continuation::Kept } else { Continuation::None };
        let statement =
            Statement { kept, required: own, parameters, continuation, given, result: None };
        let number = self.simulator.lemmas();
        let race = self.races(path.race, &Move::Lemma(Box::new(statement.clone())))?[0];
        self.prove(Path { root: path.root, ..Path::new(race, path.goal, path.outer_forks) })?;
        self.script.file(number, statement, path.goal, start);
        for arrival in group {
            self.races(arrival.path.race, &Move::Use(number))?;
            self.script.push(Item::Use(number, required(arrival.path.race.facts)));
            self.script.fill(arrival.hole, start);
        }
        Ok(())
    }

    /// What every branch has learnt since the fork.
    fn common_facts(&mut self, group: &[Arrival<'k>], kept: usize) -> Vec<(Atom, Sort)> {
        let (facts, mut seen) = (group[0].path.race.facts, HashSet::new());
        let atoms =
            (kept..facts.len()).filter_map(|at| facts.subject(at)).filter(|&it| seen.insert(it));
        let joined = atoms.filter_map(|atom| {
            let sort = group.iter().try_fold(Sort::NEVER, |all, it| {
                match it.path.race.facts.about(atom) {
                    Some(Fact::Has(sort)) => Some(self.join(all, sort)),
                    _ => None,
                }
            });
            Some((atom, sort?))
        });
        joined.collect()
    }
}
