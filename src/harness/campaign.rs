//! Runs generated programs on all cores. Results are taken in the order of the programs, so the
//! report does not depend on the number of threads.

use super::judge::Judge;
use super::{BadSetting, Finding, Harness, Report};
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::str::FromStr;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc;
use std::thread;

/// A pass under test may recurse freely, as it would on a main thread.
const STACK_BYTES: usize = 16 << 20;

/// One of several runs that share out the programs. It is written `I/N`, counting from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    first: u64,
    count: u64,
}

impl Default for Shard {
    fn default() -> Self {
        Shard { first: 0, count: 1 }
    }
}

impl Shard {
    /// How many of `programs` fall to this shard.
    pub fn share(self, programs: u64) -> u64 {
        programs.saturating_sub(self.first).div_ceil(self.count)
    }
}

impl FromStr for Shard {
    type Err = BadSetting;

    fn from_str(text: &str) -> Result<Self, BadSetting> {
        let numbers = text.split_once('/').map(|(i, n)| (i.trim().parse(), n.trim().parse()));
        match numbers {
            Some((Ok(index @ 1..), Ok(count))) if index <= count => {
                Ok(Shard { first: index - 1, count })
            }
            _ => Err(BadSetting("a shard is I/N with I from 1 to N, such as 2/4".into())),
        }
    }
}

/// The state of a run after one more program.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'r> {
    /// Everything so far.
    pub report: &'r Report,
    /// The finding, if this program gave a new one.
    pub finding: Option<&'r Finding>,
}

pub(super) fn run(harness: &Harness, mut watch: impl FnMut(Progress)) -> Report {
    let (judge, next, shard) = (Judge::of_generated(harness), AtomicU64::new(0), harness.shard);
    let threads = harness.threads.or_else(|| thread::available_parallelism().ok());
    let mut report = Report::default();
    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        let mut started = 0;
        for _ in 0..threads.map_or(1, NonZeroUsize::get) {
            let (sender, judge, next) = (sender.clone(), &judge, &next);
            let work = move || {
                while !judge.stopped() {
                    let turn = next.fetch_add(1, Ordering::Relaxed);
                    if turn >= shard.share(harness.programs) {
                        break;
                    }
                    let case = judge.generated(shard.first + turn * shard.count);
                    if sender.send((turn, case)).is_err() {
                        break;
                    }
                }
            };
            match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work) {
                Ok(_) => started += 1,
                Err(_) if started > 0 => break,
                Err(error) => {
                    return report.aborted = Some(format!("cannot start a thread: {error}"));
                }
            }
        }
        drop(sender);
        let (mut early, mut due) = (BTreeMap::new(), 0);
        for (turn, case) in results {
            early.insert(turn, case);
            while let Some(case) = early.remove(&due) {
                due += 1;
                let known = report.findings.len();
                report.add(case);
                watch(Progress { report: &report, finding: report.findings.get(known) });
                if report.is_over(harness) {
                    return judge.over.store(true, Ordering::Relaxed);
                }
            }
        }
    });
    report
}
