//! From slots to the times that scripts see.

use crate::format::Error;
use std::str::FromStr;

/// The length of a slot of the Byron era, with which mainnet and preprod began.
const BYRON_SLOT: u64 = 20_000;

/// When a network's slots begin. It is read from `mainnet`, `preprod` or `preview`, or from the
/// numbers of [`Clock::new`] with commas between, of which the last may be left out for 1000.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock {
    slot: u64,
    time: u64,
    slot_length: u64,
}

impl Clock {
    /// Cardano's main network.
    pub const MAINNET: Clock = Clock::new(4_492_800, 1_596_059_091_000, 1000);
    /// The pre-production test network.
    pub const PREPROD: Clock = Clock::new(86_400, 1_655_769_600_000, 1000);
    /// The preview test network.
    pub const PREVIEW: Clock = Clock::new(0, 1_666_656_000_000, 1000);

    /// A network on which `slot` begins at `time`, and each later one `slot_length` after the
    /// last. Times are milliseconds since 1970.
    pub const fn new(slot: u64, time: u64, slot_length: u64) -> Clock {
        Clock { slot, time, slot_length }
    }

    /// When a slot begins. Nothing is known of those before a given origin.
    pub(super) fn time_of(self, slot: u64) -> Option<u128> {
        match slot.checked_sub(self.slot) {
            Some(slots) => {
                Some(u128::from(self.time) + u128::from(slots) * u128::from(self.slot_length))
            }
            None => [Self::MAINNET, Self::PREPROD]
                .contains(&self)
                .then(|| (self.time - (self.slot - slot) * BYRON_SLOT).into()),
        }
    }
}

impl Default for Clock {
    fn default() -> Self {
        Clock::MAINNET
    }
}

impl FromStr for Clock {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let numbers: Option<Vec<u64>> = text.split(',').map(|it| it.trim().parse().ok()).collect();
        match (&*text.to_ascii_lowercase(), numbers.as_deref()) {
            ("mainnet", _) => Ok(Clock::MAINNET),
            ("preprod", _) => Ok(Clock::PREPROD),
            ("preview", _) => Ok(Clock::PREVIEW),
            (_, Some(&[slot, time])) => Ok(Clock::new(slot, time, 1000)),
            (_, Some(&[slot, time, length @ 1..=u64::MAX])) => Ok(Clock::new(slot, time, length)),
            _ => Err(Error::Content(
                "expected mainnet, preprod, preview, or SLOT,TIME[,SLOT_LENGTH] in milliseconds"
                    .into(),
            )),
        }
    }
}
