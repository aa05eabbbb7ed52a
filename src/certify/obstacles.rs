//! What the ledger has against a step, whatever its derivation shows.

use super::{Step, Verdict};
use crate::ast::{AnyTerm, Program};
use crate::format::Script;
use crate::ledger;
use crate::testing::Sampling;

impl Step {
    /// A derivation is about one ledger language, under the rules of protocol version 11 and later.
    pub(super) fn check_rules(&mut self, programs: [&Program<'_>; 2], sampling: &Sampling) {
        let older = || {
            let protocol = sampling.protocol?;
            programs.iter().rev().find_map(|program| ledger::older_meaning(program, protocol))
        };
        self.obstruct(sampling.ledger_conflict(programs).or_else(older));
    }

    /// A protocol version that is asked for must admit the last program.
    pub(super) fn check_admission(&mut self, programs: [&Program<'_>; 2], sampling: &Sampling) {
        if let (Some(_), AnyTerm::Untyped(_)) = (sampling.protocol, programs[1].term) {
            self.obstruct(ledger::refusal(sampling.ledgers(programs)[1], Script::of(programs[1])));
        }
    }

    fn obstruct(&mut self, obstacle: Option<String>) {
        if obstacle.is_some() && self.obstacle.is_none() {
            self.verdict = self.verdict.max(Verdict::Unproven);
            (self.obstacle, self.remedy) = (obstacle, None);
        }
    }
}
