//! Shares a round among threads, each with a runner that knows what earlier rounds reached.

use super::effort::Effort;
use super::runner::{Origin, Outing, Runner};
use crate::eval::Prepared;
use crate::input_search::input::{Dictionary, Generator, Input};
use crate::input_search::sorts::{SortId, Sorts};
use crate::input_search::trial::{Bench, Features, Gain, Novelty};
use crate::random::Rng;
use crate::sampling::{Coverage, Sampling};
use hashbrown::HashSet;
use rayon::prelude::*;
use std::sync::{Mutex, MutexGuard};

/// Runners, each with how many of each side's gains it has learnt.
type Idle<'g, 'a> = Vec<(Box<Runner<'g, 'a>>, [usize; 2])>;

pub(super) struct Crew<'g, 'a> {
    programs: &'g [Prepared<'g>; 2],
    sorts: &'g Sorts<'a>,
    dictionary: &'g Dictionary,
    sampling: &'g Sampling,
    idle: Mutex<Idle<'g, 'a>>,
    features: [Features; 2],
    /// All that `features` has learnt, in order.
    gains: [Vec<Gain>; 2],
}

impl<'g, 'a> Crew<'g, 'a> {
    pub fn new(
        programs: &'g [Prepared<'g>; 2],
        sorts: &'g Sorts<'a>,
        dictionary: &'g Dictionary,
        sampling: &'g Sampling,
    ) -> Self {
        let (features, (idle, gains)) =
            (programs.each_ref().map(Features::new), Default::default());
        Crew { programs, sorts, dictionary, sampling, idle, features, gains }
    }

    fn idle(&self) -> MutexGuard<'_, Idle<'g, 'a>> {
        self.idle.lock().expect("no thread has panicked")
    }

    /// What `work` does depends on `seed`, and not on which runner it gets.
    pub fn with_runner<R>(&self, seed: u64, work: impl FnOnce(&mut Runner<'g, 'a>) -> R) -> R {
        let waiting = self.idle().pop();
        let (mut runner, learnt) = waiting.unwrap_or_else(|| {
            let bench = Bench::new(self.programs, self.sampling, self.sorts.root == SortId::ANY);
            let generator = Generator::new(self.sorts, self.dictionary, seed);
            (Box::new(Runner { sampling: self.sampling, bench, generator }), [0; 2])
        });
        for (side, features) in runner.bench.features.iter_mut().enumerate() {
            features.take_gains();
            self.gains[side][learnt[side]..].iter().for_each(|&gain| _ = features.learn(gain));
        }
        runner.generator.rng = Rng(seed);
        let result = work(&mut runner);
        self.idle().push((runner, self.gains.each_ref().map(Vec::len)));
        result
    }

    /// Tries each input with its seed, and gives what came of them in the same order.
    pub fn try_all(
        &self,
        round: Vec<(Input, Origin, u64)>,
        effort: &Effort,
        seen: &HashSet<u64>,
    ) -> Vec<Outing> {
        let try_one = |(input, origin, seed)| {
            self.with_runner(seed, |runner| runner.try_input(input, origin, effort.clone(), seen))
        };
        // A thread of the pool that waits may take up another pair, and use up this one's time.
        let may_wait = self.sampling.time.is_none() || rayon::current_thread_index().is_none();
        if round.len() > 1 && may_wait && effort.is_worth_sharing(round.len()) {
            round.into_par_iter().with_max_len(1).map(try_one).collect()
        } else {
            round.into_iter().map(try_one).collect()
        }
    }

    /// Makes gains known to later rounds, and tells how novel they still were.
    pub fn learn(&mut self, gains: [Vec<Gain>; 2]) -> Novelty {
        let mut novelty = Novelty::None;
        for (side, gains) in gains.into_iter().enumerate() {
            for gain in gains {
                let learnt = self.features[side].learn(gain);
                self.gains[side].extend((learnt != Novelty::None).then_some(gain));
                novelty = novelty.max(learnt);
            }
        }
        novelty
    }

    pub fn coverage(&mut self) -> [Coverage; 2] {
        for (runner, _) in self.idle.get_mut().expect("no thread has panicked") {
            let sides = self.features.iter_mut().zip(&runner.bench.features);
            sides.for_each(|(all, its)| all.cover(its));
        }
        self.features.each_ref().map(Features::coverage)
    }

    /// Which branches [`coverage`](Self::coverage) last counted.
    pub fn reached(&self) -> [Vec<bool>; 2] {
        self.features.each_ref().map(|side| side.reached.clone())
    }
}
