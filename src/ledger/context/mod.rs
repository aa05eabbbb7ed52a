//! The script context: what the ledger tells a script about the transaction that runs it.
//!
//! [`shapes`] describes its type for each language, in the terms of [`Shape`]. [`check_context`]
//! adds what else is true of every context that the ledger builds.

mod check;
mod shape;
pub(crate) mod shapes;

pub use check::{Impossible, check_context};
pub(crate) use shape::{Constructor, Number, Order, Role, Shape, Text};
pub(crate) use shapes::Part;

use crate::format::PlutusVersion;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;

/// Why the ledger runs a script. The order is that of a transaction's redeemers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Purpose {
    /// To spend an output that the script locks.
    Spend,
    /// To mint or burn tokens of its policy.
    Mint,
    /// To publish a certificate about its credential.
    Publish,
    /// To withdraw its rewards.
    Withdraw,
    /// To vote as it.
    Vote,
    /// To propose a governance action that it guards.
    Propose,
}

impl Purpose {
    const ALL: [Purpose; 6] =
        [Self::Spend, Self::Mint, Self::Publish, Self::Withdraw, Self::Vote, Self::Propose];

    /// The purposes that a script of this language can have.
    pub fn of_language(language: PlutusVersion) -> &'static [Purpose] {
        if language < PlutusVersion::V3 { &Self::ALL[..4] } else { &Self::ALL }
    }

    /// The word for it in a blueprint and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Purpose::Spend => "spend",
            Purpose::Mint => "mint",
            Purpose::Publish => "publish",
            Purpose::Withdraw => "withdraw",
            Purpose::Vote => "vote",
            Purpose::Propose => "propose",
        }
    }

    /// How many arguments the ledger gives a script: the context alone in V3; before that the
    /// redeemer and the context, after the datum when it spends.
    pub fn arguments(self, language: PlutusVersion) -> usize {
        match self {
            _ if language >= PlutusVersion::V3 => 1,
            Purpose::Spend => 3,
            _ => 2,
        }
    }

    /// Its constructor in a context.
    pub(crate) fn tag(self) -> u64 {
        match self {
            Purpose::Mint => 0,
            Purpose::Spend => 1,
            Purpose::Withdraw => 2,
            Purpose::Publish => 3,
            Purpose::Vote => 4,
            Purpose::Propose => 5,
        }
    }

    /// The field of the transaction that holds what a script is run for.
    pub(crate) fn part(self) -> Part {
        match self {
            Purpose::Spend => Part::Inputs,
            Purpose::Mint => Part::Mint,
            Purpose::Publish => Part::Certificates,
            Purpose::Withdraw => Part::Withdrawals,
            Purpose::Vote => Part::Votes,
            Purpose::Propose => Part::Proposals,
        }
    }

    pub(crate) fn from_tag(tag: u64) -> Option<Purpose> {
        Self::ALL.into_iter().find(|purpose| purpose.tag() == tag)
    }
}

impl fmt::Display for Purpose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Purpose {
    type Err = crate::format::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::ALL.into_iter().find(|it| it.name().eq_ignore_ascii_case(text)).ok_or_else(|| {
            let names = Self::ALL.map(Purpose::name).join(", ");
            Self::Err::Content(format!("`{text}` is not a purpose; they are {names}"))
        })
    }
}
