//! How far a long check has got.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Counts that another thread can read while a check runs. Clones share them.
///
/// ```
/// use plutus_assay::testing::{Progress, Sampling, compare};
/// use plutus_assay::{ast::Arena, format};
///
/// let arena = Arena::new();
/// let program = format::parse(&arena, r"\n -> addInteger n 1")?;
/// let (progress, mut sampling) = (Progress::counting(), Sampling::default());
/// sampling.progress = progress.clone();
/// let comparison = compare(&program, &program, &sampling);
/// assert_eq!(progress.samples(), comparison.evidence.samples as u64);
/// # Ok::<(), format::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Progress(Option<Arc<Counts>>);

#[derive(Debug, Default)]
struct Counts {
    samples: AtomicU64,
    pairs_done: AtomicU64,
    pairs: AtomicU64,
}

impl Progress {
    /// One that counts. The default does not, and costs nothing.
    pub fn counting() -> Self {
        Progress(Some(Arc::default()))
    }

    /// The inputs that have been run, over all pairs.
    pub fn samples(&self) -> u64 {
        self.read(|counts| &counts.samples)
    }

    /// The steps of a trace, or the pairs of a [`diff`](crate::testing::diff()), that have been checked.
    pub fn pairs_done(&self) -> u64 {
        self.read(|counts| &counts.pairs_done)
    }

    /// How many of those there are to check, as far as is known.
    pub fn pairs(&self) -> u64 {
        self.read(|counts| &counts.pairs)
    }

    pub(crate) fn add_sample(&self) {
        self.add(|counts| &counts.samples, 1);
    }

    pub(crate) fn add_pair(&self) {
        self.add(|counts| &counts.pairs_done, 1);
    }

    pub(crate) fn expect_pairs(&self, more: usize) {
        self.add(|counts| &counts.pairs, more as u64);
    }

    fn read(&self, count: fn(&Counts) -> &AtomicU64) -> u64 {
        self.0.as_ref().map_or(0, |counts| count(counts).load(Relaxed))
    }

    fn add(&self, count: fn(&Counts) -> &AtomicU64, amount: u64) {
        if let Some(counts) = &self.0 {
            count(counts).fetch_add(amount, Relaxed);
        }
    }
}
