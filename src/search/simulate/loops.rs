//! Guesses the lemma for two loops: which variables change, which of them stay equal, and their
//! sorts. A recursive call that does not fit is added to the examples, and the proof starts again.

use super::Finder;
use super::pairing::arguments;
use super::race::{Blame, Failure, Outcome, Path};
use super::script::Item;
use crate::kernel::simulate::{
    Atom, Head, Move, Node, Parameter, Race, Role, Sort, Statement, Task,
};
use crate::kernel::{Env, Expr, Op, Value};
use hashbrown::HashMap;
use std::collections::BTreeSet;

const MOST_ROUNDS: usize = 8;
/// How often two loops may be compared inside themselves.
const MOST_NESTED: usize = 12;

/// A side, and a variable of its body.
type Place = (usize, usize);

/// The values of the bodies' variables in one call, and the facts there.
#[derive(Clone, Copy)]
struct Example<'k> {
    envs: [Env<'k>; 2],
    race: Race<'k>,
}

impl<'k> Example<'k> {
    fn at(&self, (side, place): Place) -> Value<'k> {
        let env = self.envs[side];
        env.get(env.len() - 1 - place).expect("a free variable is bound")
    }
}

struct Open<'k> {
    codes: [usize; 2],
    number: usize,
    goal: usize,
    examples: Vec<Example<'k>>,
    varying: BTreeSet<Place>,
    given: Option<Sort>,
    /// The result that calls inside the proof were taken to have.
    guess: Option<Option<Sort>>,
}

#[derive(Default)]
pub(super) struct Inductions<'k> {
    open: Vec<Open<'k>>,
    /// What varied when these bodies were last compared.
    varied: HashMap<[usize; 2], BTreeSet<Place>>,
}

impl<'k> Finder<'k> {
    /// Both sides end with a call of a loop.
    pub fn induct(&mut self, path: &Path<'k>) -> Outcome<'k> {
        let (race, task) = (path.race, Task::Race(path.race));
        let Ok(bodies) = self.simulator.bodies(&race) else { return self.fail(task) };
        let (codes, example) =
            (bodies.map(|it| it.0.address()), Example { envs: bodies.map(|it| it.1), race });
        let (free, direct) = (self.free_places(bodies.map(|it| it.0)), direct_places(&race));
        let open = &self.inductions.open;
        let like: Vec<_> = (0..open.len()).rev().filter(|&at| open[at].codes == codes).collect();
        for &depth in &like {
            let first = self.inductions.open[depth].examples[0];
            let differs =
                |place: &Place| !self.simulator.are_identical(first.at(*place), example.at(*place));
            let changed: Vec<_> = free.iter().copied().filter(differs).collect();
            // With other functions around it, it is another loop with the same code.
            let is_round = |&place: &Place| match [first, example].map(|it| it.at(place).closure())
            {
                [Some(old), Some(new)] => {
                    place.1 < direct[place.0] && old.code.address() == new.code.address()
                }
                _ => true,
            };
            if changed.iter().all(is_round) {
                return self.recur(path, depth, example, changed);
            }
        }
        if like.len() >= MOST_NESTED {
            return self.fail(task);
        }
        let is_unknown =
            |place: &Place| place.1 < direct[place.0] && example.at(*place).constant().is_none();
        let atoms: Vec<_> = free
            .iter()
            .copied()
            .filter(is_unknown)
            .filter_map(|place| {
                Some((place, self.simulator.operand(race.facts, example.at(place))?))
            })
            .collect();
        let on_both = |&&(place, atom): &&(Place, Atom)| {
            atoms.iter().any(|it| it.0.0 != place.0 && it.1 == atom)
        };
        let varying = match self.inductions.varied.get(&codes) {
            Some(varied) => varied.clone(),
            None => atoms.iter().filter(on_both).map(|it| it.0).collect(),
        };
        // The length of a list is seldom the same in the next call.
        let given = race.given.filter(|&it| {
            matches!(
                self.simulator.sorts.node(it),
                Node::Form(Head::True | Head::False | Head::Constr, ..)
            )
        });
        let examples = vec![example];
        self.inductions.open.push(Open {
            codes,
            number: 0,
            goal: 0,
            examples,
            varying,
            given,
            guess: None,
        });
        let outcome = self.rounds(path);
        let open = self.inductions.open.pop().expect("it was pushed above");
        outcome?;
        self.inductions.varied.insert(codes, open.varying);
        self.returns(path, self.results[open.goal]);
        self.close(task, Move::Use(open.number))
    }

    fn free_places(&mut self, bodies: [&Expr<'_>; 2]) -> Vec<Place> {
        let free = bodies.map(|code| self.simulator.kernel.identities.free_in(code));
        (0..2).flat_map(|side| free[side].iter().map(move |&place| (side, place))).collect()
    }

    /// Proves the innermost lemma, until its statement fits every call in its proof.
    fn rounds(&mut self, path: &Path<'k>) -> Outcome<'k> {
        let (depth, mark, task) =
            (self.inductions.open.len() - 1, self.mark(path), Task::Race(path.race));
        for round in 0..MOST_ROUNDS {
            self.go_back(mark);
            let Some(parameters) = self.parameters(depth, round) else { break };
            let (kept, given) = (path.race.facts.len(), self.inductions.open[depth].given);
            let statement =
                Box::new(Statement { kept, required: Vec::new(), parameters, given, result: None });
            let number = self.simulator.lemmas();
            let goal = self.races(path.race, &Move::Lemma(statement.clone()))?[0];
            let inner = self.path(goal);
            self.script.push(Item::Lemma(number, statement, inner.goal));
            let open = &mut self.inductions.open[depth];
            (open.number, open.goal) = (number, inner.goal);
            match self.prove(inner) {
                Err(failure) if failure.blame == Blame::Lemma(depth) => continue,
                outcome => outcome?,
            }
            let Some(guess) = self.inductions.open[depth].guess else { return Ok(()) };
            let joined = self.join_results(guess, self.results[inner.goal]);
            if joined == guess {
                self.results[inner.goal] = guess;
                return Ok(());
            }
            self.inductions.open[depth].guess = Some(joined.map(|sort| self.widen(sort, round)));
        }
        self.fail(task)
    }

    /// A call inside the proof of a lemma.
    fn recur(
        &mut self,
        path: &Path<'k>,
        depth: usize,
        example: Example<'k>,
        changed: Vec<Place>,
    ) -> Outcome<'k> {
        let (task, Open { number, goal, guess, given, .. }) =
            (Task::Race(path.race), &self.inductions.open[depth]);
        let (chosen, goal, guess, given) = (Move::Use(*number), *goal, *guess, *given);
        if let Err(failure) = self.premises(task, &chosen) {
            let is_given = given
                .zip(path.race.given)
                .is_some_and(|(it, own)| self.simulator.sorts.is_within(own, it));
            let open = &mut self.inductions.open[depth];
            open.given = given.filter(|_| is_given);
            open.varying.extend(changed);
            open.examples.push(example);
            return Err(Failure { blame: Blame::Lemma(depth), ..failure });
        }
        // A last call returns what the lemma does, whatever that is.
        if path.goal != goal {
            let guess =
                guess.unwrap_or_else(|| self.results[goal].map(|sort| self.widen_scalar(sort)));
            self.inductions.open[depth].guess = Some(guess);
            self.returns(path, guess);
        }
        self.close(task, chosen)
    }

    /// Places that hold the same constant in every example share a parameter. The rest are paired
    /// by their atoms, and then in order.
    fn parameters(&mut self, depth: usize, round: usize) -> Option<Vec<Parameter>> {
        let Open { examples, varying, .. } = &self.inductions.open[depth];
        let (examples, varying) = (examples.clone(), varying.clone());
        let (mut constants, mut others) =
            (Vec::<(_, _, [Vec<usize>; 2])>::new(), [Vec::new(), Vec::new()]);
        for place in varying {
            let atoms: Vec<_> = examples
                .iter()
                .map(|it| self.simulator.operand(it.race.facts, it.at(place)))
                .collect();
            let sorts = examples
                .iter()
                .zip(&atoms)
                .map(|(it, &atom)| self.simulator.sort(it.race.facts, atom?));
            let Some(sorts) = sorts.collect::<Option<Vec<_>>>() else {
                others[place.0].push((place.1, atoms));
                continue;
            };
            let at = constants.iter().position(|it| it.0 == atoms).unwrap_or_else(|| {
                constants.push((atoms, sorts, Default::default()));
                constants.len() - 1
            });
            constants[at].2[place.0].push(place.1);
        }
        let mut parameters = Vec::new();
        for (_, sorts, places) in constants {
            let joined = sorts.iter().fold(Sort::NEVER, |all, &sort| self.join(all, sort));
            let sort = if joined == sorts[0] {
                self.widen_scalar(joined)
            } else {
                self.widen(joined, round)
            };
            parameters.push(Parameter::Constant(sort, places));
        }
        let [firsts, mut seconds] = others;
        if firsts.len() != seconds.len() {
            return None;
        }
        for (first, atoms) in firsts {
            let (second, _) =
                seconds.remove(seconds.iter().position(|it| it.1 == atoms).unwrap_or(0));
            parameters.push(Parameter::Related([first, second]));
        }
        Some(parameters)
    }
}

/// How many of each body's variables are arguments of its call.
fn direct_places(race: &Race<'_>) -> [usize; 2] {
    [Role::Leader, Role::Follower].map(|role| match race.waiting(role) {
        Ok((Op::Call(call), _)) => arguments(call).count(),
        _ => 0,
    })
}
