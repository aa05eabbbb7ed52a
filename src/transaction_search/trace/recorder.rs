//! Calls builtins for the tracer, and notes what each call asks of the arguments.

use super::{Call, End, Freedom, Kind, Origin, Question, Test, Trace, Traced};
use crate::ast::{Builtin, Integer};
use crate::eval::{Limits, Primitives, Value};
use crate::ledger::context::Shape;
use crate::transaction_search::cells::{At, Cells, Zone};
use crate::transaction_search::draft::Form;

/// A run that makes more tests than this is taken to loop.
const MOST_TESTS: usize = 20_000;

/// A count that is further than this from its bound is not stretched to it.
const MOST_ADDED: i64 = 100;

/// A place, and its site.
type Place = (u32, u32);

pub(in crate::transaction_search) struct Recorder<'r> {
    pub(super) primitives: Primitives<'r>,
    cells: &'r Cells<'r>,
    tests: Vec<Test<'r>>,
    calls: Vec<Call<'r>>,
    blamed: Option<u32>,
    /// The test behind a choice of branch that has just been made.
    guard: Option<u32>,
    /// The last test of whether a list that may have any length is empty.
    last_walk: Option<u32>,
}

/// The least change to the operand at `count` that gives a comparison its other answer.
fn distance(builtin: Builtin, operands: [i64; 2], count: usize) -> Option<i64> {
    let answer = |value: i64| {
        let [a, b] = if count == 0 { [value, operands[1]] } else { [operands[0], value] };
        match builtin {
            Builtin::LessThanInteger => a < b,
            Builtin::LessThanEqualsInteger => a <= b,
            _ => a == b,
        }
    };
    let (now, bound) = (operands[count], operands[1 - count]);
    let near = [1, 0, -1].into_iter().filter_map(|it| bound.checked_add(it));
    let turning = near.filter(|&it| it >= 0 && answer(it) != answer(now));
    turning.filter_map(|it| it.checked_sub(now)).min_by_key(|it| it.unsigned_abs())
}

impl<'r> Recorder<'r> {
    pub fn new(primitives: Primitives<'r>, cells: &'r Cells<'r>) -> Self {
        Recorder {
            primitives,
            cells,
            tests: Vec::new(),
            calls: Vec::new(),
            blamed: None,
            guard: None,
            last_walk: None,
        }
    }

    pub(super) fn begin(&mut self, steps: u64) {
        self.primitives.renew(Limits::steps(steps));
    }

    pub(super) fn finish(&mut self, end: End, taken: usize, steps: u64) -> Trace<'r> {
        (self.guard, self.last_walk) = (None, None);
        let (tests, calls) = (std::mem::take(&mut self.tests), std::mem::take(&mut self.calls));
        let end = if tests.len() >= MOST_TESTS { End::Exhausted } else { end };
        Trace { tests, calls, blamed: self.blamed.take(), end, taken, steps }
    }

    /// The origin of a constant that is chosen now.
    pub(super) fn after(&self) -> Origin {
        self.blamed.map_or(Origin::Constant, Origin::After)
    }

    pub(super) fn take_guard(&mut self) -> Option<Origin> {
        self.guard.take().map(Origin::After)
    }

    fn ask(
        &mut self,
        question: Question<'r>,
        [answer, answers]: [u32; 2],
        fatal: u64,
        (place, site): Place,
    ) -> Origin {
        let (freedom, number) = (self.freedom(question, answer), self.tests.len() as u32);
        if self.tests.len() >= MOST_TESTS {
            return Origin::Constant;
        }
        self.tests.push(Test { place, site, question, answer, answers, fatal, freedom });
        // No edit can change the purpose, but it is worth knowing when that is what a run fails on.
        let purpose = self.cells.draft.own_purpose().id;
        if freedom == Freedom::None
            && question.constructor(&self.calls).is_none_or(|at| self.cells[at].node.id != purpose)
        {
            return Origin::Constant;
        }
        self.blamed = Some(number);
        Origin::Answer(number)
    }

    /// Notes a choice by a constant. It counts as a feature, though only an earlier test can turn it.
    pub(super) fn settled(&mut self, origin: Origin, answer: u32, place: Place) {
        (self.blamed, self.guard) = (origin.cause().or(self.blamed), origin.cause());
        if !matches!(origin, Origin::Answer(_)) {
            self.ask(Question::Settled, [answer, 0], 0, place);
        }
    }

    /// Notes a branch on a truth value. The bits of `fatal` are for no and for yes.
    fn branch_on(&mut self, condition: Traced<'r>, fatal: u64, place: Place) -> Option<bool> {
        let answer = condition.value.as_bool()?;
        if let Origin::Answer(test) = condition.origin {
            self.tests[test as usize].fatal |= fatal;
        }
        self.settled(condition.origin, answer.into(), place);
        Some(answer)
    }

    fn is_empty(&mut self, list: Traced<'r>, fatal: u64, place: Place) -> Option<(bool, Origin)> {
        let is_empty = list.value.list_len()? == 0;
        if matches!(list.origin, Origin::Items(_)) {
            let answer = self.ask(Question::Empty(list), [is_empty.into(), 2], fatal, place);
            self.guard = answer.cause();
            if list.origin.collection(self.cells).is_some() {
                self.last_walk = answer.cause().or(self.last_walk);
            }
            return Some((is_empty, answer));
        }
        let built = if let Origin::Call(at) = list.origin {
            self.calls[at as usize].after
        } else {
            list.origin
        };
        self.settled(built, is_empty.into(), place);
        Some((is_empty, self.after()))
    }

    /// Which of its other arguments a selecting builtin gives. `fatal` has a bit for each.
    pub(super) fn choose(
        &mut self,
        builtin: Builtin,
        on: Traced<'r>,
        fatal: u64,
        place: Place,
    ) -> Option<usize> {
        let swapped = (fatal & 1) << 1 | (fatal >> 1 & 1);
        match builtin {
            Builtin::IfThenElse => Some(usize::from(!self.branch_on(on, swapped, place)?)),
            Builtin::ChooseList => Some(usize::from(!self.is_empty(on, swapped, place)?.0)),
            _ => {
                let kind = Kind::of(on.value.as_data()?);
                self.guard =
                    self.ask(Question::Kind(on, None), [kind as u32, 5], fatal, place).cause();
                Some(kind as usize)
            }
        }
    }

    /// The branch that `case` takes on a constant, and its arguments.
    pub(super) fn case(
        &mut self,
        on: Traced<'r>,
        branches: usize,
        fatal: u64,
        place: Place,
    ) -> Option<(u64, Option<[Traced<'r>; 2]>)> {
        let mut parts = [Builtin::FstPair, Builtin::SndPair];
        if let Some(integer) = on.value.as_integer() {
            let (count, fatal) =
                (branches as u32, fatal | 1u64.checked_shl(branches as u32).unwrap_or(0));
            let within = if let Integer::Small(it @ 0..) = integer {
                it.min(count.into())
            } else {
                count.into()
            };
            match on.origin.is_variable() {
                true => {
                    self.guard = self
                        .ask(Question::Branch(on), [within as u32, count + 1], fatal, place)
                        .cause()
                }
                false => self.settled(on.origin, within as u32, place),
            }
        } else if on.value.list_len().is_some() {
            self.is_empty(on, fatal | u64::from(branches < 2) << 1, place);
            parts = [Builtin::HeadList, Builtin::TailList];
        } else {
            self.branch_on(on, fatal | u64::from(branches < 2) << 1, place);
        }
        let (chosen, values) = self.primitives.case(on.value, branches)?;
        let part = |at: usize| Traced { value: values[at], origin: self.part_of(parts[at], on) };
        Some((chosen, (values.len() == 2).then(|| [part(0), part(1)])))
    }

    /// The origin of what a builtin takes out of a pair or a list.
    fn part_of(&self, builtin: Builtin, whole: Traced<'r>) -> Origin {
        use Builtin::*;
        let which = usize::from(matches!(builtin, SndPair | TailList));
        match (whole.origin, builtin) {
            (Origin::Cell(at), _) if self.cells[at].node.form == Form::Entry => {
                Origin::Cell(self.cells.child(at, which))
            }
            (Origin::Cell(at), FstPair) => Origin::Tag(at),
            (Origin::Cell(at), _) | (Origin::Items(at), TailList) => Origin::Items(at),
            (Origin::Items(at), _) => Origin::Cell(
                self.cells.children(at).end - whole.value.list_len().unwrap_or(1) as At,
            ),
            (Origin::Call(at), _) => match &self.calls[at as usize] {
                Call { builtin: ConstrData | MkPairData | MkCons, operands, after, .. } => {
                    Some(operands[which].origin)
                        .filter(|&it| it != Origin::Constant)
                        .unwrap_or(*after)
                }
                call => call.after,
            },
            (constant, _) => constant,
        }
    }

    /// Calls any builtin but those that select among their arguments.
    pub(super) fn call(
        &mut self,
        builtin: Builtin,
        operands: &[Traced<'r>],
        place: Place,
    ) -> Option<Traced<'r>> {
        use Builtin::*;
        let (first, count) = (operands[0], operands.len());
        let values: [Value<'r>; 6] = std::array::from_fn(|at| operands[at.min(count - 1)].value);
        let result = self.primitives.call(builtin, &values[..count]);
        let origin = match builtin {
            NullList => self.is_empty(first, 0, place)?.1,
            HeadList | TailList if result.is_none() => self.is_empty(first, 0b10, place)?.1,
            HeadList | TailList | FstPair | SndPair => {
                result.map(|_| self.part_of(builtin, first))?
            }
            IData | BData | ListData | MapData => first.origin,
            UnConstrData | UnMapData | UnListData | UnIData | UnBData => {
                self.unwrap(builtin, first, result.is_some(), place)
            }
            _ if operands.iter().any(|it| it.origin.is_variable()) => {
                let operands = std::array::from_fn(|at| operands[at.min(count - 1)]);
                self.note(Call { builtin, operands, result, after: self.after() }, place)
            }
            _ => self.of_constants(builtin, operands, result?, place),
        };
        Some(Traced { value: result?, origin })
    }

    /// The origin of a result that only the path through the code decides.
    fn of_constants(
        &mut self,
        builtin: Builtin,
        operands: &[Traced<'r>],
        result: Value<'r>,
        (place, site): Place,
    ) -> Origin {
        let cause = operands.iter().filter_map(|it| it.origin.cause()).max();
        if builtin == Builtin::AddInteger {
            return cause.max(self.last_walk).map_or(Origin::Constant, Origin::Count);
        }
        let small = |at: usize| match operands.get(at)?.value.as_integer()? {
            Integer::Small(value) => Some(value),
            Integer::Big(_) => None,
        };
        if let (Some(a), Some(b), Some(answer), Some(after)) =
            (small(0), small(1), result.as_bool(), cause)
        {
            // How near a count is to its bound shows whether it is getting there.
            let gap = a.saturating_sub(b).clamp(-4, 4) + 4;
            self.ask(Question::Settled, [gap as u32, 0], 0, (!place, site));
            let count = operands.iter().position(|it| matches!(it.origin, Origin::Count(_)));
            if let Some(by) = count.and_then(|count| distance(builtin, [a, b], count)) {
                let (question, blamed) = (Question::Count { after, by }, self.blamed);
                self.ask(question, [answer.into(), 2], 0, (place, site));
                self.blamed = blamed;
            }
        }
        cause.map_or(Origin::Constant, Origin::After)
    }

    fn unwrap(
        &mut self,
        builtin: Builtin,
        data: Traced<'r>,
        succeeded: bool,
        place: Place,
    ) -> Origin {
        let kind = match builtin {
            Builtin::UnConstrData => Kind::Constr,
            Builtin::UnMapData => Kind::Map,
            Builtin::UnListData => Kind::List,
            Builtin::UnIData => Kind::Integer,
            _ => Kind::Bytes,
        };
        let Origin::Cell(at) = data.origin else { return data.origin };
        if self.cells[at].zone != Zone::Strict || !succeeded {
            self.ask(Question::Kind(data, Some(kind)), [succeeded.into(), 2], 0b01, place);
        }
        if matches!(kind, Kind::Map | Kind::List) { Origin::Items(at) } else { data.origin }
    }

    fn note(&mut self, call: Call<'r>, place: Place) -> Origin {
        let number = self.calls.len() as u32;
        self.calls.push(call);
        let [first, second, _] = call.operands;
        match (call.result.map(Value::as_bool), call.builtin, second.origin) {
            (Some(Some(answer)), ..) => {
                self.ask(Question::Call(number), [answer.into(), 2], 0, place)
            }
            (None, ..) => self.ask(Question::Call(number), [0, 2], 0b01, (!place.0, place.1)),
            (_, Builtin::DropList, Origin::Items(_)) => {
                if let Some(length) = second.value.list_len().filter(|_| first.origin.is_variable())
                {
                    let left = call.result.and_then(Value::list_len).unwrap_or(0);
                    let question = Question::Branch(first);
                    self.ask(question, [(length - left) as u32, length as u32 + 1], 0, place);
                }
                second.origin
            }
            _ => Origin::Call(number),
        }
    }

    fn freedom(&self, question: Question<'r>, answer: u32) -> Freedom {
        // What it takes to change a node's form, when its shape allows the change or not.
        let reshaping = |at: At, is_allowed: bool| match self.cells[at].zone {
            _ if self.cells[at].is_fixed => Freedom::None,
            _ if is_allowed => Freedom::Free,
            Zone::Strict => Freedom::None,
            Zone::Declared => Freedom::Malformed,
            Zone::Loose => Freedom::Free,
        };
        let has_choice = |at: At| match self.cells.interface.schemas.defined(self.cells[at].slot) {
            Shape::Sum(all) => all.len() > 1,
            shape => matches!(shape, Shape::Choice(_)),
        };
        let of_value = |origin| match origin {
            Origin::Tag(at) => reshaping(at, has_choice(at)),
            Origin::Cell(at) => reshaping(at, true),
            Origin::Items(_) | Origin::Call(_) => Freedom::Free,
            _ => Freedom::None,
        };
        match question {
            Question::Call(at) => {
                let operands = self.calls[at as usize].operands;
                operands.iter().map(|it| of_value(it.origin)).max().unwrap_or(Freedom::None)
            }
            Question::Branch(on) => of_value(on.origin),
            Question::Count { by, .. } if by <= MOST_ADDED => Freedom::Free,
            Question::Empty(Traced { origin: Origin::Items(at), .. }) => {
                let is_collection =
                    matches!(self.cells[at].shape, Shape::List(..) | Shape::Map(..));
                reshaping(at, is_collection || (has_choice(at) && answer == 1))
            }
            Question::Kind(Traced { origin: Origin::Cell(at), .. }, _) => {
                let slot = self.cells.interface.schemas.defined(self.cells[at].slot);
                reshaping(at, matches!(slot, Shape::Choice(_)))
            }
            _ => Freedom::None,
        }
    }
}
