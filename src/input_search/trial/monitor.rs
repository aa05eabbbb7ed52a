//! Watches one side of a trial: which branches it takes, and what it asks of its input.

use crate::ast::Builtin;
use crate::eval::{Observer, Prepared, Value};
use crate::sampling::Coverage;

/// The most events kept of one run. The later ones are nearer to how it ended.
const EVENTS: usize = 1 << 16;

/// What all the runs of one program have reached.
///
/// A feature is a branch or the answer of a comparison, with the branch before it. A run is novel
/// if it meets a feature a number of times that is new, to within a factor of two.
pub(crate) struct Features {
    pub reached: Vec<bool>,
    /// For each feature, the hits in this run and a bit for each magnitude seen before.
    cells: Vec<(u8, u8)>,
    touched: Vec<u32>,
    gains: Vec<Gain>,
}

/// A feature, and a magnitude at which it had not been seen.
#[derive(Clone, Copy)]
pub(crate) struct Gain(u32, u8);

impl Features {
    pub fn new(program: &Prepared<'_>) -> Self {
        let cells = vec![(0, 0); (program.sites() * 8).next_power_of_two().clamp(1 << 10, 1 << 20)];
        let reached = vec![false; program.branches().len()];
        Features { reached, cells, touched: Vec::new(), gains: Vec::new() }
    }

    /// Forgets what runs have gained since the last call, and gives it.
    pub fn take_gains(&mut self) -> Vec<Gain> {
        for &Gain(index, magnitude) in &self.gains {
            self.cells[index as usize].1 &= !magnitude;
        }
        std::mem::take(&mut self.gains)
    }

    /// Takes in a gain for good, and tells how novel it was here.
    pub fn learn(&mut self, Gain(index, magnitude): Gain) -> Novelty {
        let seen = &mut self.cells[index as usize].1;
        match std::mem::replace(seen, *seen | magnitude) {
            0 => Novelty::Feature,
            earlier if earlier & magnitude == 0 => Novelty::Count,
            _ => Novelty::None,
        }
    }

    /// Counts the branches that another thread's runs reached.
    pub fn cover(&mut self, other: &Features) {
        self.reached.iter_mut().zip(&other.reached).for_each(|(ours, theirs)| *ours |= theirs);
    }

    pub fn coverage(&self) -> Coverage {
        Coverage::of(&self.reached)
    }

    #[inline]
    fn hit(&mut self, feature: u32) {
        let index = (feature.wrapping_mul(0x9e37_79b1) >> 12) & (self.cells.len() as u32 - 1);
        let hits = &mut self.cells[index as usize].0;
        if *hits == 0 {
            self.touched.push(index);
        }
        *hits = hits.saturating_add(1);
    }

    /// Ends a run, and tells how novel it was.
    fn settle(&mut self) -> Novelty {
        let mut novelty = Novelty::None;
        while let Some(index) = self.touched.pop() {
            let hits = std::mem::take(&mut self.cells[index as usize].0);
            let gain = Gain(index, 1 << hits.ilog2().min(5));
            let learnt = self.learn(gain);
            if learnt != Novelty::None {
                self.gains.push(gain);
                novelty = novelty.max(learnt);
            }
        }
        novelty
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Novelty {
    None,
    Count,
    Feature,
}

/// A call of a builtin, or a `case`.
#[derive(Clone, Copy)]
pub(crate) struct Event<'r> {
    /// A hash of the site and of the last few branches before it.
    pub place: u32,
    pub operation: Operation,
    /// The first three. If there are fewer, the last is repeated.
    pub operands: [Value<'r>; 3],
    pub result: Option<Value<'r>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Builtin(Builtin),
    /// With the number of branches.
    Case(usize),
}

pub(super) struct Monitor<'r> {
    features: &'r mut Features,
    /// The last branches, a byte apart, the latest lowest.
    history: u32,
    previous: u32,
    events: Option<Vec<Event<'r>>>,
}

impl<'r> Monitor<'r> {
    pub fn new(features: &'r mut Features, record: bool) -> Self {
        Monitor { features, history: 0, previous: 0, events: record.then(Vec::new) }
    }

    /// Ends the run. How it ended is a feature too.
    pub fn finish(&mut self, ending: u32) -> (Novelty, Vec<Event<'r>>) {
        self.feature(u32::MAX - ending);
        (self.features.settle(), self.events.take().unwrap_or_default())
    }

    #[inline]
    fn feature(&mut self, what: u32) {
        self.features.hit(self.previous.wrapping_mul(0x85eb_ca6b) ^ what);
    }

    #[inline]
    fn record(
        &mut self,
        site: u32,
        operation: Operation,
        of: &[Value<'r>],
        result: Option<Value<'r>>,
    ) {
        if let Some(events) = &mut self.events {
            if events.len() == EVENTS {
                events.drain(..EVENTS / 2);
            }
            let place = self.history ^ site.wrapping_mul(0x9e37_79b1);
            events.push(Event {
                place,
                operation,
                operands: [0, 1, 2].map(|at| of[at.min(of.len() - 1)]),
                result,
            });
        }
    }
}

impl<'r> Observer<'r> for Monitor<'r> {
    #[inline]
    fn branch(&mut self, id: u32) {
        self.features.reached[id as usize] = true;
        self.feature(id);
        self.previous = id;
        self.history = (self.history << 8) ^ id.wrapping_mul(0xc2b2_ae35);
    }

    #[inline]
    fn builtin(
        &mut self,
        site: u32,
        builtin: Builtin,
        of: &[Value<'r>],
        result: Option<Value<'r>>,
    ) {
        if let Some(answer) = result.and_then(Value::as_bool) {
            let ordering =
                matches!(builtin, Builtin::LessThanInteger | Builtin::LessThanEqualsInteger);
            let on_boundary = ordering && of[0].as_integer() == of[1].as_integer();
            self.feature(!(site << 2) ^ u32::from(answer) ^ u32::from(on_boundary) << 1);
        }
        self.record(site, Operation::Builtin(builtin), of, result);
    }

    #[inline]
    fn case(&mut self, site: u32, scrutinee: Value<'r>, branches: usize) {
        self.record(site, Operation::Case(branches), &[scrutinee], None);
    }
}
