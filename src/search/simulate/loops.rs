//! Guesses the lemma for two loops: which variables change, which of them stay equal, and their
//! sorts. A recursive call that does not fit is added to the examples, and the proof starts again.

use super::Finder;
use super::attempt::{Blame, Failure, Outcome, Path};
use super::library::{Place, Proved};
use super::sequels::Delays;
use super::values::{arguments, function_code, is_continuation, is_knot, is_tree};
use crate::kernel::simulate::{
    Atom, Continuation, Head, Move, Node, Parameter, Race, Role, Sort, Statement, Task,
};
use crate::kernel::{Env, Expr, Op, Value};
use hashbrown::HashMap;
use std::collections::BTreeSet;

const MOST_ROUNDS: usize = 10;
/// How often two loops may be compared inside themselves.
const MOST_NESTED: usize = 12;
/// After how many of those a function that a loop is given is taken to grow with each round.
const GROWING: usize = 3;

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
    /// The numbers of the open lemmas that its proof has used.
    rests_on: Vec<usize>,
    root: usize,
    delays: Delays,
    /// Whether its statement has a continuation.
    continues: bool,
}

#[derive(Default)]
pub(super) struct Inductions<'k> {
    open: Vec<Open<'k>>,
    /// How many goals have been closed by an open lemma that has a sequel.
    returns: usize,
    /// What varied when these bodies were last compared.
    varied: HashMap<[usize; 2], BTreeSet<Place>>,
}

impl Inductions<'_> {
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn delays(&mut self, depth: usize) -> &mut Delays {
        &mut self.open[depth].delays
    }

    pub fn is_open(&self, number: usize) -> bool {
        self.open.iter().any(|it| it.number == number)
    }

    /// Notes that the innermost open lemma uses these.
    pub fn rest_on(&mut self, numbers: &[usize]) {
        let Some(open) = self.open.last_mut() else { return };
        for &number in numbers {
            if number != open.number && !open.rests_on.contains(&number) {
                open.rests_on.push(number);
            }
        }
    }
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
            let is_round =
                |&place: &Place| match [first, example].map(|it| function_code(it.at(place))) {
                    [Some(old), Some(new)] => {
                        place.1 < direct[place.0]
                            && (old == new && like.len() >= GROWING
                                || is_continuation(example.at(place)))
                            && !is_knot(
                                &mut self.simulator.kernel,
                                example.at(place),
                                bodies[place.0].0,
                            )
                    }
                    _ => true,
                };
            if changed.iter().all(is_round) {
                return self.recur(path, depth, example, changed);
            }
        }
        if self.reuse(path, codes, |place| example.at(place))? {
            return Ok(());
        }
        if like.len() >= MOST_NESTED {
            self.met_limit = true;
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
            None => {
                let is_tree =
                    |place: &Place| place.1 < direct[place.0] && is_tree(example.at(*place));
                let trees: Vec<_> = free.iter().copied().filter(is_tree).collect();
                let are_paired = 2 * trees.iter().filter(|it| it.0 == 0).count() == trees.len();
                let trees = trees.into_iter().filter(|_| are_paired);
                atoms.iter().filter(on_both).map(|it| it.0).chain(trees).collect()
            }
        };
        // The length of a list is seldom the same in the next call.
        let given = race.given.filter(|&it| {
            matches!(
                self.simulator.sorts.node(it),
                Node::Form(Head::Unit | Head::True | Head::False | Head::Constr, ..)
            )
        });
        let examples = vec![example];
        self.inductions.open.push(Open {
            codes,
            number: usize::MAX,
            goal: 0,
            examples,
            varying,
            given,
            guess: None,
            rests_on: Vec::new(),
            root: path.root,
            delays: Delays::FIRST,
            continues: false,
        });
        let (arrivals, returns) = (self.merges.arrivals(), self.inductions.returns);
        let outcome = self.rounds(path, &free);
        let Open { number, goal, varying, rests_on, continues, .. } =
            self.inductions.open.pop().expect("it was pushed above");
        outcome?;
        self.inductions.rest_on(&rests_on);
        self.returns(path, self.results[goal]);
        let is_whole =
            !continues && self.inductions.returns == returns && !self.merges.has_waiting(arrivals);
        if !is_whole {
            self.results.make_part(goal, path.goal);
        }
        let sort = |&place: &Place| {
            let atom = self.simulator.operand(race.facts, example.at(place))?;
            Some((place, self.simulator.sort(race.facts, atom)?))
        };
        let made_for = varying.iter().filter_map(sort).collect();
        self.library.file(is_whole.then_some(codes), Proved { number, goal, made_for, rests_on });
        if !continues {
            self.inductions.varied.insert(codes, varying);
        }
        self.apply(path, number)
    }

    fn free_places(&mut self, bodies: [&Expr<'_>; 2]) -> Vec<Place> {
        let free = bodies.map(|code| self.simulator.kernel.identities.free_in(code));
        (0..2).flat_map(|side| free[side].iter().map(move |&place| (side, place))).collect()
    }

    /// Proves the innermost lemma, until its statement fits every call in its proof.
    fn rounds(&mut self, path: &Path<'k>, free: &[Place]) -> Outcome<'k> {
        let (depth, mark, task) =
            (self.inductions.open.len() - 1, self.mark(path), Task::Race(path.race));
        let (start, arrivals) = (self.script.len(), self.merges.arrivals());
        let (mut outer_forks, exits) = (path.outer_forks, self.exits(&path.race));
        for round in 0..MOST_ROUNDS {
            self.go_back(mark);
            let sequel = exits.as_ref().filter(|_| *self.inductions.delays(depth) != Delays::Plain);
            let Some(parameters) = self.parameters(depth, round, sequel.and_then(|it| it.places))
            else {
                return self.fail(task);
            };
            let continuation =
                sequel.map_or(Continuation::None, |it| self.continuation(it, &parameters, depth));
            let sequel = sequel.filter(|_| continuation != Continuation::None);
            let Open { examples, varying, given, .. } = &self.inductions.open[depth];
            let fixed =
                free.iter().filter(|it| !varying.contains(it)).map(|&it| examples[0].at(it));
            let (fixed, given) = (fixed.collect(), *given);
            let kept = if self.are_closed(fixed) { 0 } else { path.race.facts.len() };
            let statement = Statement {
                kept,
                required: Vec::new(),
                parameters,
                continuation,
                given,
                result: None,
            };
            let number = self.simulator.lemmas();
            let goal = self.races(path.race, &Move::Lemma(Box::new(statement.clone())))?[0];
            // What the loop goes on to may wait for a fork outside it.
            let (mut inner, returns) =
                (Path { root: path.root, ..self.path(goal) }, self.inductions.returns);
            if kept == path.race.facts.len() && sequel.is_none() && path.race.sequel.is_none() {
                inner.outer_forks = outer_forks;
            }
            let open = &mut self.inductions.open[depth];
            (open.number, open.goal, open.rests_on) = (number, inner.goal, Vec::new());
            let continues = sequel.is_some();
            open.continues = continues;
            match self.prove(inner) {
                Err(failure) if failure.blame == Blame::Lemma(depth) => {
                    if let delays @ (Delays::Guessing(_) | Delays::Checked(_)) =
                        self.inductions.delays(depth)
                    {
                        *delays = Delays::FIRST;
                    }
                    continue;
                }
                Err(Failure { blame: Blame::Nothing | Blame::Skip(_), .. })
                    if !self.is_spent()
                        && let Some(exits) = sequel =>
                {
                    let delays = self.inductions.delays(depth);
                    *delays = delays.weaker(exits);
                    continue;
                }
                outcome => outcome?,
            }
            // A loop that goes on after its own call does not end with the delays.
            if sequel.is_some_and(|it| it.places.is_none())
                && self.inductions.open[depth].guess.is_some()
            {
                *self.inductions.delays(depth) = Delays::Plain;
                continue;
            }
            if sequel.is_some_and(|it| self.settle_guess(it, &statement.parameters, depth)) {
                continue;
            }
            if let Some(guess) = self.inductions.open[depth].guess {
                if self.merges.has_waiting(arrivals) {
                    outer_forks = self.merges.depth();
                    continue;
                }
                let own = self.results[inner.goal]
                    .filter(|_| !continues && self.inductions.returns == returns);
                let joined = self.join_results(guess, own);
                if joined != guess {
                    let wider = joined.map(|sort| self.widen(sort, round));
                    self.inductions.open[depth].guess = Some(wider);
                    continue;
                }
                self.results[inner.goal] = guess;
            }
            self.script.file(number, statement, inner.goal, start);
            return Ok(());
        }
        self.met_limit = true;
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
        let (number, goal, guess, given) = (*number, *goal, *guess, *given);
        if let Err(failure) = self.premises(task, &Move::Use(number)) {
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
        if path.root != self.inductions.open[depth].root
            || self.results.owner(path.goal) != goal && !self.inductions.open[depth].continues
        {
            let guess =
                guess.unwrap_or_else(|| self.results[goal].map(|sort| self.widen_scalar(sort)));
            self.inductions.open[depth].guess = Some(guess);
            self.returns(path, guess);
        }
        self.inductions.returns += usize::from(self.inductions.open[depth].continues);
        self.inductions.rest_on(&[number]);
        self.apply(path, number)
    }

    /// Places that hold the same constant in every example share a parameter. The rest are paired
    /// by their atoms, and then in order.
    fn parameters(
        &mut self,
        depth: usize,
        round: usize,
        sequel: Option<[usize; 2]>,
    ) -> Option<Vec<Parameter>> {
        let Open { examples, varying, .. } = &self.inductions.open[depth];
        let (examples, mut varying, mut parameters) =
            (examples.clone(), varying.clone(), Vec::new());
        if let Some([first, second]) = sequel
            && (varying.remove(&(0, first)) | varying.remove(&(1, second)))
        {
            parameters.push(Parameter::Unrelated([first, second]));
        }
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
