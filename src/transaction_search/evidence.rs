//! Decides whether the runs of a search are enough to say that two scripts agree.

use super::align::Changed;
use super::explore::{Findings, Reached};
use crate::ast::AnyTerm;
use crate::calls::Interface;
use crate::eval::Prepared;
use crate::format;
use crate::sampling::HandlerEvidence;
use crate::sampling::rerun::one_line;
use hashbrown::HashSet;

/// How much of a branch is shown.
const SHOWN_NODES: usize = 14;

pub(super) fn handlers(interface: &Interface<'_>, findings: &Findings) -> Vec<HandlerEvidence> {
    let both = interface.handlers.iter().zip(&findings.handlers).enumerate();
    let each = both.map(|(at, (handler, count))| HandlerEvidence {
        purpose: handler.purpose,
        samples: count.samples,
        accepted: count.accepted,
        refused: count.accepted == 0 && count.deepest.refuses_purpose,
        constructors: (handler.constructors.iter())
            .map(|it| {
                let name = if it.name.is_empty() {
                    format!("Constr {}", it.tag)
                } else {
                    it.name.to_owned()
                };
                (name, findings.constructors.get(&(at, it.tag)).map_or(0, |it| it.accepted))
            })
            .collect(),
    });
    each.collect()
}

/// The handlers and the redeemers that the scripts do not refuse outright, and that no accepted
/// call had.
pub(super) fn unaccepted(
    interface: &Interface<'_>,
    findings: &Findings,
    handlers: &[HandlerEvidence],
) -> Vec<String> {
    let mut gaps = Vec::new();
    for (at, evidence) in handlers.iter().enumerate().filter(|(_, it)| !it.refused) {
        let purpose = evidence.purpose;
        let both = interface.handlers[at].constructors.iter().zip(&evidence.constructors);
        let open = both.filter(|(it, (_, accepted))| {
            let count = findings.constructors.get(&(at, it.tag));
            *accepted == 0 && !count.is_some_and(|it| it.deepest.refuses_constructor)
        });
        let open: Vec<_> = open.map(|(_, (name, _))| format!("`{name}`")).collect();
        if evidence.accepted == 0 {
            gaps.push(format!("an accepted `{purpose}` call"));
        } else if !open.is_empty() {
            gaps.push(format!(
                "an accepted `{purpose}` call with the redeemer {}",
                open.join(", and one with ")
            ));
        }
    }
    if gaps.is_empty() && handlers.iter().all(|it| it.accepted == 0) {
        gaps.push("an accepted call for any purpose".to_owned());
    }
    gaps
}

/// One script's changed branches.
#[derive(Default)]
pub(super) struct Changes<'a> {
    pub count: usize,
    /// Those that no accepting run went through, each with whether any run did.
    pub unreached: Vec<(AnyTerm<'a>, bool)>,
}

impl<'a> Changes<'a> {
    /// With no alignment, every branch has changed.
    pub fn of(prepared: &Prepared<'a>, changed: Option<&Changed>, reached: &Reached) -> Self {
        let mut changes = Changes::default();
        for (at, &branch) in prepared.branches().iter().enumerate() {
            let is_in = |set: &HashSet<usize>| set.contains(&branch.address());
            if changed.is_some_and(|changed| !is_in(&changed.all)) {
                continue;
            }
            // The `False` of a check can be on no accepting run, and has been seen once it is reached.
            let is_constant = changed.is_some_and(|changed| is_in(&changed.constant));
            let is_seen = reached.by_accepting[at] || (reached.by_any[at] && is_constant);
            changes.count += 1;
            changes.unreached.extend((!is_seen).then_some((branch, reached.by_any[at])));
        }
        changes
    }

    /// The largest of those that were not reached.
    pub fn gap(&self, side: &str) -> Option<String> {
        let &(branch, has_run) = self.unreached.iter().take(200).max_by_key(|it| it.0.size())?;
        let code = one_line(&format::excerpt(branch, SHOWN_NODES));
        let (count, ran) =
            (self.unreached.len(), if has_run { "only rejected calls" } else { "no call" });
        let which = if count == 1 {
            "a changed branch".into()
        } else {
            format!("{count} changed branches")
        };
        Some(format!("an accepted call through {which} of {side}; {ran} reached `{code}`"))
    }
}
