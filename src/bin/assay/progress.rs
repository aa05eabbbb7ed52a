//! Shows that long work is going on: on standard error, and only if that is a terminal.

use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressStyle};
use plutus_assay::testing::{Progress, Sampling};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// Work that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

pub enum Bar {
    /// For work that cannot be counted, with the words for it.
    Spinner(&'static str),
    Counter {
        plural: &'static str,
        progress: Progress,
        /// The most samples of one pair, if that is what ends its search.
        most: Option<u64>,
    },
}

impl Bar {
    /// For the steps or pairs that are checked with these settings.
    pub fn counting(plural: &'static str, sampling: &mut Sampling) -> Self {
        if is_seen() {
            sampling.progress = Progress::counting();
        }
        let most = sampling.time.is_none().then_some(sampling.samples as u64);
        Bar::Counter { plural, progress: sampling.progress.clone(), most }
    }

    /// Leaves nothing on the screen when `work` is over.
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        if !is_seen() {
            return work();
        }
        thread::scope(|scope| {
            let (_working, over) = mpsc::channel();
            // Without a thread to draw it there is no bar, which is no reason to stop.
            let _ = thread::Builder::new().spawn_scoped(scope, move || self.draw_until(&over));
            work()
        })
    }

    fn draw_until(&self, over: &Receiver<()>) {
        let (bar, mut wait) = (ProgressBar::no_length(), PATIENCE);
        while over.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
            let (share, message) = self.state();
            let template = match share {
                Some(_) => "{spinner} {elapsed:>3} {bar:30} {wide_msg}",
                None => "{spinner} {elapsed:>3} {wide_msg}",
            };
            bar.set_style(ProgressStyle::with_template(template).expect("it is well formed"));
            if let Some((done, total)) = share {
                bar.update(|state| {
                    state.set_len(total);
                    state.set_pos(done.min(total));
                });
            }
            bar.set_message(message);
            bar.tick();
            wait = TICK;
        }
        if wait == TICK {
            bar.finish_and_clear();
        } else {
            bar.set_draw_target(ProgressDrawTarget::hidden());
        }
    }

    /// How much is done of how much, if that is known, and the words beside the bar.
    fn state(&self) -> (Option<(u64, u64)>, String) {
        let (plural, progress, most) = match self {
            Bar::Spinner(doing) => return (None, (*doing).to_owned()),
            Bar::Counter { plural, progress, most } => (plural, progress, most),
        };
        let (done, pairs, samples) = (progress.pairs_done(), progress.pairs(), progress.samples());
        let sampled = format!("{} samples", HumanCount(samples));
        match (pairs, samples) {
            (0 | 1, 0) => (None, "checking".to_owned()),
            (0 | 1, _) => (most.map(|most| (samples, most)), sampled),
            (_, 0) => (Some((done, pairs)), format!("{done}/{pairs} {plural}")),
            _ => (Some((done, pairs)), format!("{done}/{pairs} {plural}, {sampled}")),
        }
    }
}

fn is_seen() -> bool {
    !ProgressDrawTarget::stderr().is_hidden()
}
