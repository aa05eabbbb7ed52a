//! Makes functions and delays to pass as arguments.
//!
//! They trace, fail, and depend on their own arguments, so that a change in when, how often or on
//! what they are called shows. Where there are types, they are well typed.

use super::{Form, Generator, Node};
use crate::ast::Builtin;
use crate::input_search::sorts::{Sort, SortId};

/// How far into an argument a function looks.
const INSPECTION_DEPTH: usize = 3;
/// The most arguments given to a variable.
const CALL_LENGTH: usize = 16;

impl Generator<'_, '_> {
    pub fn function(&mut self, from: SortId, to: SortId) -> Option<()> {
        self.bind(from);
        let body = self.computation(to);
        self.scope.pop();
        body
    }

    pub fn delay(&mut self, body: SortId) -> Option<()> {
        self.push(Form::Delay, SortId::OPAQUE, 1);
        self.computation(body)
    }

    /// A `constr` for a `case` of the programs, which has this many branches if that is known.
    pub fn constr(&mut self, branches: Option<usize>) -> Option<()> {
        let fits = |case: &&Vec<usize>| branches.is_none_or(|branches| case.len() == branches);
        let cases: Vec<_> = self.dictionary.cases.iter().filter(fits).collect();
        let (tag, mut arity) = match self.rng.pick(&cases) {
            Some(case) => Some(self.rng.below(case.len())).map(|tag| (tag, case[tag]))?,
            None => (self.rng.below(branches.unwrap_or(3)), self.rng.below(3)),
        };
        // Some of a branch's parameters may be for later arguments.
        if self.rng.one_in(6) {
            arity = self.rng.below(arity + 2);
        }
        self.push(Form::Constr(SortId::ANY, tag as u64), SortId::ANY, arity);
        (0..arity).try_for_each(|_| self.value(SortId::ANY))
    }

    /// What a Scott-encoded value of an unknown datatype is once it has been forced.
    pub fn matcher(&mut self) -> Option<()> {
        let (first, cases) = (self.scope.len(), self.rng.among([1, 2, 2, 2, 3, 4]));
        (0..cases).for_each(|_| self.bind(SortId::ANY));
        let (chosen, fields) = (first + self.rng.below(cases), self.rng.among([0, 0, 1, 1, 2, 3]));
        (0..fields).try_for_each(|_| self.push(Form::Apply, SortId::ANY, 2));
        self.push(Form::Variable(chosen), SortId::OPAQUE, 0);
        let made = (0..fields).try_for_each(|_| self.value(SortId::ANY));
        self.scope.truncate(first);
        made
    }

    pub(super) fn untyped(&mut self) -> Option<()> {
        if self.simplest {
            return self.value(SortId::UNIT);
        }
        let wanted = self.rng.pick(&self.dictionary.wanted).copied();
        match (self.rng.below(if self.has_room() { 24 } else { 18 }), wanted) {
            (0..12, Some(wanted)) => self.value(wanted),
            (0..18, _) => {
                use SortId as S;
                let sort =
                    self.rng.among([S::INTEGER, S::INTEGER, S::DATA, S::BOOL, S::BYTES, S::UNIT]);
                self.value(sort)
            }
            (18..20, _) => self.constr(None),
            (20, _) => self.delay(SortId::ANY),
            (21, _) => self.push(Form::Delay, SortId::ANY, 1).and_then(|()| self.matcher()),
            _ => self.function(SortId::ANY, SortId::ANY),
        }
    }

    /// Starts a function, and brings its parameter into scope.
    fn bind(&mut self, parameter: SortId) {
        self.push(Form::Lambda(self.scope.len()), SortId::OPAQUE, 1);
        self.scope.push(parameter);
    }

    /// A term that may have effects.
    fn computation(&mut self, slot: SortId) -> Option<()> {
        let open = !self.scope.is_empty();
        let choice = if self.has_room() { self.rng.below(24) } else { usize::MAX };
        let made = match choice {
            0..7 => self.attempt(slot, |this| {
                let number = this.rng.below(100);
                this.push(Form::Trace(number), slot, 1);
                this.computation(slot)
            }),
            7 => self.push(Form::Error, slot, 0),
            8..12 if open => self.attempt(slot, |this| {
                this.push(Form::If, slot, 3);
                this.condition()?;
                this.computation(slot)?;
                this.computation(slot)
            }),
            12..15 => self.attempt(slot, |this| this.use_variable(slot)),
            15..21 if open && slot == SortId::INTEGER => self.attempt(slot, Self::digest),
            15..17 if open && slot == SortId::ANY => self.attempt(slot, Self::digest),
            15..21 if open && slot == SortId::BOOL => self.attempt(slot, Self::condition),
            _ => None,
        };
        made.or_else(|| self.value(slot))
            .or_else(|| self.attempt(slot, |this| this.use_variable(slot)))
            .or_else(|| self.push(Form::Error, slot, 0))
    }

    /// A variable, applied until it has the sort `goal`.
    pub(super) fn use_variable(&mut self, goal: SortId) -> Option<()> {
        // All the types that could not be matched share this sort.
        if goal == SortId::OPAQUE {
            return None;
        }
        let calls = (0..self.scope.len()).filter_map(|number| {
            let (mut sort, mut parameters) = (self.scope[number], Vec::new());
            while sort != goal && parameters.len() < CALL_LENGTH {
                let Sort::Function(from, to) = self.sorts.get(sort) else { return None };
                parameters.push(from);
                sort = to;
            }
            (sort == goal).then_some((number, parameters))
        });
        let mut calls: Vec<_> = calls.collect();
        if !self.has_room() {
            let fewest = calls.iter().map(|(_, parameters)| parameters.len()).min()?;
            calls.retain(|(_, parameters)| parameters.len() == fewest);
        }
        let (number, parameters) =
            if self.simplest { calls.first() } else { self.rng.pick(&calls) }?;
        parameters.iter().try_for_each(|_| self.push(Form::Apply, SortId::OPAQUE, 2));
        self.push(Form::Variable(*number), SortId::OPAQUE, 0);
        parameters.iter().try_for_each(|&parameter| self.value(parameter))
    }

    fn call(&mut self, builtin: Builtin) {
        self.push(Form::Call(builtin), SortId::OPAQUE, builtin.arity());
    }

    fn number(&mut self, value: usize) -> Option<()> {
        self.push(Form::integer(value), SortId::INTEGER, 0)
    }

    /// A truth value that depends on the variables in scope.
    fn condition(&mut self) -> Option<()> {
        if self.rng.one_in(2) {
            let comparison = self.rng.among([Builtin::EqualsInteger, Builtin::LessThanInteger]);
            self.call(comparison);
            self.digest()?;
            return self.value(SortId::INTEGER);
        }
        self.call(Builtin::EqualsInteger);
        self.call(Builtin::ModInteger);
        self.digest()?;
        let modulus = self.rng.among([2, 3, 7]);
        self.push(Form::integer(modulus), SortId::OPAQUE, 0);
        self.number(1)
    }

    /// An integer that depends on the nearest variables, and on their order.
    fn digest(&mut self) -> Option<()> {
        let nearest = self.scope.len().saturating_sub(3)..self.scope.len();
        let offset = self.rng.below(4);
        self.combine(nearest, offset, INSPECTION_DEPTH)
    }

    /// `first - (second - (… - offset))`, of the measures of some variables.
    fn combine(
        &mut self,
        variables: std::ops::Range<usize>,
        offset: usize,
        depth: usize,
    ) -> Option<()> {
        for number in variables {
            self.call(Builtin::SubtractInteger);
            let variable = Form::Variable(number).at(SortId::OPAQUE, 0);
            self.measure(vec![variable], self.scope[number], depth)?;
        }
        self.number(offset)
    }

    /// An integer that depends on a term of a sort.
    fn measure(&mut self, term: Vec<Node>, sort: SortId, depth: usize) -> Option<()> {
        let within =
            |form: Form, children| [&[form.at(SortId::OPAQUE, children)], &term[..]].concat();
        let called = |builtin| within(Form::Call(builtin), 1);
        match (sort, self.sorts.get(sort)) {
            (SortId::INTEGER, _) => self.nodes.extend(term),
            (SortId::BOOL, _) => {
                self.nodes.extend(within(Form::If, 3));
                self.number(1);
                self.number(0);
            }
            (SortId::BYTES, _) => {
                self.call(Builtin::ByteStringToInteger);
                self.push(Form::Bool(true), SortId::BOOL, 0);
                self.nodes.extend(term);
            }
            (SortId::STRING, _) => {
                self.measure(called(Builtin::EncodeUtf8), SortId::BYTES, depth)?
            }
            (SortId::DATA, _) => {
                self.measure(called(Builtin::SerialiseData), SortId::BYTES, depth)?
            }
            _ if depth == 0 => self.number(0)?,
            (_, Sort::Any) => match self.rng.below(8) {
                0 => self.measure(within(Form::Force, 1), sort, depth - 1)?,
                1 => self.measure_call(&term, [sort, sort], depth)?,
                _ => {
                    let guess = self.rng.pick(&self.dictionary.wanted).copied();
                    self.measure(term, guess.unwrap_or(SortId::INTEGER), depth - 1)?;
                }
            },
            (_, Sort::List(item)) => {
                self.push(Form::If, SortId::OPAQUE, 3);
                self.nodes.extend(called(Builtin::NullList));
                self.number(5);
                self.measure(called(Builtin::HeadList), item, depth - 1)?;
            }
            (_, Sort::Array(_)) => self.nodes.extend(called(Builtin::LengthOfArray)),
            (_, Sort::Pair(first, second)) => {
                self.call(Builtin::SubtractInteger);
                self.measure(called(Builtin::FstPair), first, depth - 1)?;
                self.measure(called(Builtin::SndPair), second, depth - 1)?;
            }
            (_, Sort::Function(from, to)) => self.measure_call(&term, [from, to], depth)?,
            (_, Sort::Forall { instance, .. }) => {
                self.measure(within(Form::Force, 1), instance, depth - 1)?;
            }
            (_, Sort::Sum(sum)) => {
                self.nodes.extend(within(Form::Match(sort), 1 + sum.constructors.len()));
                let depth = if self.has_room() { depth - 1 } else { 0 };
                for (tag, fields) in sum.constructors.iter().enumerate() {
                    let first = self.scope.len();
                    fields.iter().for_each(|&field| self.bind(field));
                    self.combine(first..self.scope.len(), tag, depth)?;
                    self.scope.truncate(first);
                }
            }
            _ => self.number(0)?,
        }
        Some(())
    }

    fn measure_call(
        &mut self,
        function: &[Node],
        [from, to]: [SortId; 2],
        depth: usize,
    ) -> Option<()> {
        let start = self.nodes.len();
        if self.value(from).is_none() {
            return self.number(0);
        }
        let argument = self.nodes.split_off(start);
        let call = [&[Form::Apply.at(SortId::OPAQUE, 2)], function, &argument].concat();
        self.measure(call, to, depth - 1)
    }
}
