//! Loops that end by forcing a delay, as Aiken's checks of data go on to the validator.
//!
//! The delay is the lemma's sequel, so it is proved outside the loop. What the loop has checked
//! by then is guessed in a first round, where a placeholder stands for what the calls inside check.

use super::Finder;
use super::attempt::Outcome;
use super::merges::SMALL;
use super::values::{arguments, is_continuation, parts};
use crate::ast::{Builtin, descend};
use crate::kernel::simulate::{Continuation, Head, Move, Node, Parameter, Race, Role, Sort, Task};
use crate::kernel::{Expr, Form, Op, Value};

/// How many operations into a loop to look for its test of a list.
const NEARBY: usize = 12;

/// What a lemma says of its sequel. Each is tried if the one before it fails.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Delays {
    /// The first round, with what has been seen of the checked parameter.
    Guessing(Sort),
    Checked(Sort),
    Unchecked,
    /// It has none.
    Plain,
}

impl Delays {
    pub const FIRST: Delays = Delays::Guessing(Sort::NEVER);

    pub fn weaker(self, exits: &Exits) -> Delays {
        match self {
            Delays::Checked(_) if exits.is_large => Delays::Unchecked,
            _ => Delays::Plain,
        }
    }
}

/// The delays that two loops may go on to.
pub(super) struct Exits {
    paths: [Vec<usize>; 2],
    /// The variables that hold them, unless they are written in the loops.
    pub places: Option<[usize; 2]>,
    /// Whether they are worth proving outside, even if the loops check nothing.
    is_large: bool,
}

/// The children that lead to a node, which is tested with the number of binders above it.
fn path_to(
    code: &Expr<'_>,
    binders: usize,
    is_it: &impl Fn(&Expr<'_>, usize) -> bool,
) -> Option<Vec<usize>> {
    let (mut found, mut position) = (is_it(code, binders).then(Vec::new), 0);
    code.form.for_each_child(|child, under| {
        if found.is_none() {
            found = descend(|| path_to(child, binders + under, is_it));
            found.iter_mut().for_each(|path| path.insert(0, position));
        }
        position += 1;
    });
    found
}

impl<'k> Finder<'k> {
    pub fn exits(&mut self, race: &Race<'k>) -> Option<Exits> {
        let mut exit = |role| {
            let body = self.simulator.called(race, role).ok()?.0;
            if let Some(place) = self.named_exit(race, role) {
                let is_it = |code: &Expr<'_>, binders| matches!(code.form, Form::Var(it) if it == place + binders);
                return Some((path_to(body, 0, &is_it)?, Some(place), true));
            }
            let delay = self.last_branch(race, role)?;
            let (code, parts) = (delay.closure()?.code, parts(&mut self.simulator.kernel, delay));
            let is_large = code.size
                + parts.iter().filter_map(|it| Some(it.closure()?.code.size)).sum::<u32>()
                > SMALL;
            let path = path_to(body, 0, &|it, _| it.address() == code.address())?;
            (is_large || !parts.is_empty()).then_some((path, None, is_large))
        };
        let (first, second) = (exit(Role::Leader)?, exit(Role::Follower)?);
        let places = first.1.zip(second.1).map(<[_; 2]>::from);
        Some(Exits { paths: [first.0, second.0], places, is_large: first.2 || second.2 })
    }

    /// The variable of a loop that holds a delay which is no branch of a choice: the only one, or the
    /// one for the empty list.
    fn named_exit(&mut self, race: &Race<'k>, role: Role) -> Option<usize> {
        let (code, env) = self.simulator.called(race, role).ok()?;
        let free = self.simulator.kernel.identities.free_in(code);
        let is_exit = |value: Value<'k>| match value.closure().filter(|_| is_continuation(value)) {
            Some(it) => it.code.size > 2 && !self.merges.is_branch(it.code),
            None => race.sequel.is_some_and(|it| it.delays[role as usize].is(value)),
        };
        let held = free.iter().filter_map(|&place| Some((place, env.get(env.len() - 1 - place)?)));
        let exits: Vec<_> = held.filter(|it| is_exit(it.1)).collect();
        if let [(place, _)] = exits[..] {
            return Some(place);
        }
        let last = self.last_branch(race, role)?;
        let relayed = parts(&mut self.simulator.kernel, last);
        exits
            .iter()
            .find(|it| it.1.is(last) || matches!(relayed[..], [only] if it.1.is(only)))
            .map(|it| it.0)
    }

    /// The delay that a loop ends with on the empty list, if it is the same in every round.
    fn last_branch(&mut self, race: &Race<'k>, role: Role) -> Option<Value<'k>> {
        let (Op::Call(call), _) = race.waiting(role).ok()? else { return None };
        let mut ahead = *race;
        for _ in 0..NEARBY {
            if let (Op::Builtin(Builtin::ChooseList, &[_, delay, _]), stack) =
                ahead.waiting(role).ok()?
            {
                let parts = parts(&mut self.simulator.kernel, delay);
                let varies =
                    arguments(call).any(|it| parts.iter().any(|part| part.serial() == it.serial()));
                return (stack.len() == 1 && is_continuation(delay) && !varies).then_some(delay);
            }
            self.simulator.step(&mut ahead, role).ok()?;
        }
        None
    }

    /// Whether a side ends by forcing its delay of the goal's sequel.
    pub fn is_at_sequel(&mut self, race: &Race<'k>, role: Role) -> bool {
        match (race.sequel, race.waiting(role)) {
            (Some(sequel), Ok((Op::Call((delay, None)), stack))) if stack.is_empty() => {
                let own = sequel.delays[role as usize];
                own.closure().map(|it| it.code.address())
                    == delay.closure().map(|it| it.code.address())
                    && self.simulator.are_identical(own, delay)
            }
            _ => false,
        }
    }

    /// A sort of all data that is the lemma's own, at this depth.
    fn placeholder(&mut self, depth: usize) -> Sort {
        let sorts = &mut self.simulator.sorts;
        sorts.add(Node::Named(sorts.definitions().len() + depth))
    }

    /// The place and the sort of the first parameter of which nothing is known yet.
    fn unchecked(&mut self, parameters: &[Parameter]) -> Option<(usize, Sort)> {
        let sorts = &mut self.simulator.sorts;
        let plain = [Sort::DATA, sorts.contents(Head::List), sorts.contents(Head::Map)];
        parameters.iter().find_map(|it| match it {
            Parameter::Constant(sort, [places, _]) if plain.contains(sort) => {
                Some((*places.first()?, *sort))
            }
            _ => None,
        })
    }

    /// The sequel of the lemma at this depth.
    pub fn continuation(
        &mut self,
        exits: &Exits,
        parameters: &[Parameter],
        depth: usize,
    ) -> Continuation {
        let sort = match *self.inductions.delays(depth) {
            Delays::Guessing(_) => Some(self.placeholder(depth)),
            Delays::Checked(sort) => Some(sort),
            Delays::Unchecked => None,
            Delays::Plain => return Continuation::None,
        };
        match self.unchecked(parameters).map(|it| it.0).zip(sort) {
            None if !exits.is_large => Continuation::None,
            checked => Continuation::At(exits.paths.clone(), checked),
        }
    }

    /// Ends a round that was only for a guess. Tells whether it was one.
    pub fn settle_guess(&mut self, exits: &Exits, parameters: &[Parameter], depth: usize) -> bool {
        let (Delays::Guessing(seen), Some((_, before))) =
            (*self.inductions.delays(depth), self.unchecked(parameters))
        else {
            return false;
        };
        let placeholder = self.placeholder(depth);
        let sorts = &mut self.simulator.sorts;
        let sort = match *sorts.node(before) {
            Node::Many(items, _) => {
                let cons = sorts.headed(Head::Cons);
                let longer = sorts.meet(seen, cons);
                let item = sorts.part(longer, Head::Cons, 0).unwrap_or(Sort::ANY);
                sorts.add(Node::Many(items, item))
            }
            _ => {
                let itself = sorts.add(Node::Itself);
                let body = sorts.replace(seen, [placeholder, itself]);
                if body == seen { seen } else { sorts.add(Node::Recursive(body)) }
            }
        };
        let is_news = !sorts.is_within(before, sort);
        let checked = Delays::Checked(sort);
        *self.inductions.delays(depth) = if is_news { checked } else { checked.weaker(exits) };
        true
    }

    /// Closes a goal whose sides are at its sequel.
    pub fn leave(&mut self, race: Race<'k>) -> Outcome<'k> {
        let guess = race.sequel.and_then(|it| it.checked).and_then(|(atom, sort)| {
            let depth = (0..self.inductions.depth()).find(|&it| self.placeholder(it) == sort)?;
            Some((depth, self.simulator.sort(race.facts, atom)?, *self.inductions.delays(depth)))
        });
        let Some((depth, own, Delays::Guessing(seen))) = guess else {
            return self.close(Task::Race(race), Move::Leave);
        };
        *self.inductions.delays(depth) = Delays::Guessing(self.join(seen, own));
        Ok(())
    }
}
