//! Relates values, and keeps each proof so that no pair is proved twice.
//!
//! A lemma outlives the attempt that first needed it. The derivation is therefore a tree until the
//! end, when each lemma is written out at its first use and cited at the others.

use super::prover::{Prover, Stuck, is_symbol};
use super::tally::Tally;
use crate::kernel::{Facts, Goal, Link, PairKey, PairMap, Rule, Value, Values};
use std::ops::Range;

#[derive(Clone, Copy)]
enum Item {
    Link(Link),
    Lemma(usize),
}

/// A lemma that depends on no unfinished one.
const FIRM: usize = usize::MAX;
/// How many of the newest lemmas with one key are looked at.
const CANDIDATES: usize = 8;

struct Lemma<'k> {
    pair: PairKey,
    facts: Facts<'k>,
    /// Its place in `proofs`.
    proof: Range<usize>,
    /// The last lemma that had the same key.
    earlier: Option<usize>,
    /// The oldest unfinished lemma that it assumes; itself while it is unfinished.
    assumes: usize,
    /// Whether the derivation so far uses it.
    used: bool,
    refuted: bool,
}

#[derive(Default)]
pub(super) struct Lemmas<'k> {
    items: Vec<Item>,
    proofs: Vec<Item>,
    all: Vec<Lemma<'k>>,
    newest: PairMap<usize>,
    failures: PairMap<Stuck<'k>>,
    /// The unfinished lemmas, each with the oldest that its proof has assumed so far.
    open: Vec<(usize, usize)>,
    /// How many of them compare each pair of codes.
    open_codes: Tally<[usize; 2]>,
    /// Finished lemmas that assume an unfinished one.
    conditional: Vec<usize>,
    used: Vec<usize>,
}

/// A point that the derivation can be taken back to.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize, usize);

impl<'k> Lemmas<'k> {
    pub fn record(&mut self, link: Link) {
        self.items.push(Item::Link(link));
    }

    pub fn mark(&self) -> Mark {
        Mark(self.items.len(), self.used.len())
    }

    pub fn abandon(&mut self, Mark(items, used): Mark) {
        self.items.truncate(items);
        self.used.drain(used..).for_each(|id| self.all[id].used = false);
    }

    pub fn innermost(&self) -> usize {
        self.open.last().map_or(FIRM, |&(id, _)| id)
    }

    pub fn into_links(mut self) -> Vec<Link> {
        let (mut links, mut pending) = (Vec::new(), self.items);
        pending.reverse();
        while let Some(item) = pending.pop() {
            match item {
                Item::Link(link) => links.push(link),
                Item::Lemma(id) if self.all[id].proof.is_empty() => links.push(Link::Known),
                Item::Lemma(id) => {
                    let proof = std::mem::take(&mut self.all[id].proof);
                    pending.extend(self.proofs[proof].iter().rev());
                }
            }
        }
        links
    }

    /// A proof follows how its values were made, so one that is not written out yet serves only
    /// for the very same values.
    fn find(&self, key: PairKey, values: &Values<'k>) -> Option<usize> {
        let fits = |lemma: &Lemma<'k>| {
            !lemma.refuted
                && (lemma.used || lemma.pair == PairKey::exactly(values.pair))
                && values.known.facts.extends(lemma.facts)
        };
        let candidates = std::iter::successors(self.newest.get(key), |&id| self.all[id].earlier);
        candidates.take(CANDIDATES).find(|&id| fits(&self.all[id]))
    }

    fn cite(&mut self, id: usize) {
        self.items.push(Item::Lemma(id));
        if !std::mem::replace(&mut self.all[id].used, true) {
            self.used.push(id);
        }
        if let Some((_, assumes)) = self.open.last_mut() {
            *assumes = self.all[id].assumes.min(*assumes);
        }
    }

    fn begin(&mut self, key: PairKey, pair: PairKey, facts: Facts<'k>) -> usize {
        let id = self.all.len();
        self.all.push(Lemma {
            pair,
            facts,
            proof: 0..0,
            earlier: self.newest.get(key),
            assumes: id,
            used: true,
            refuted: false,
        });
        self.used.push(id);
        self.newest.insert(key, id);
        self.open.push((id, FIRM));
        id
    }

    fn end(&mut self, id: usize, start: Mark, proved: bool) {
        let assumes = self.open.pop().map_or(FIRM, |(_, assumes)| assumes);
        if proved && assumes < id {
            self.all[id].assumes = assumes;
            self.conditional.push(id);
        } else {
            let inner = std::iter::from_fn(|| self.conditional.pop_if(|inner| *inner > id));
            for settled in inner.chain([id]) {
                (self.all[settled].assumes, self.all[settled].refuted) = (FIRM, !proved);
            }
        }
        if proved {
            let first = self.proofs.len();
            self.proofs.extend(self.items.drain(start.0..));
            self.all[id].proof = first..self.proofs.len();
            self.cite(id);
        }
    }
}

impl<'k> Prover<'k> {
    pub fn values(&mut self, values: Values<'k>) -> Result<(), Stuck<'k>> {
        if values.pair[0].is(values.pair[1]) {
            self.lemmas.record(Link::Same);
            return Ok(());
        }
        let (exact, key) = (PairKey::exactly(values.pair), self.kernel.identities.key(values.pair));
        if let Some(id) =
            self.lemmas.find(key, &values).or_else(|| self.lemmas.find(exact, &values))
        {
            self.lemmas.cite(id);
            return Ok(());
        }
        if let Some(stuck) = self.lemmas.failures.get(key) {
            return Err(stuck);
        }
        if self.spent() {
            return Err(self.stuck(Goal::Values(values)));
        }
        let Err(by_parts) = self.lemma(values, Link::Parts, exact, values.known.facts) else {
            return Ok(());
        };
        let Err(by_bodies) = self.bodies(values, key) else { return Ok(()) };
        let stuck = by_bodies.or(by_parts).unwrap_or_else(|| self.stuck(Goal::Values(values)));
        if values.pair.iter().any(|value| value.callee().is_some()) {
            self.lemmas.failures.insert(key, stuck);
        }
        Err(stuck)
    }

    fn bodies(&mut self, values: Values<'k>, key: PairKey) -> Result<(), Option<Stuck<'k>>> {
        // The facts that held when the younger closure was made hold wherever the pair can be met.
        let made = values
            .pair
            .map(Value::serial)
            .into_iter()
            .max()
            .filter(|_| self.effort.remembers)
            .unwrap_or(0);
        let facts = values
            .known
            .facts
            .drop_while(|facts| facts.top().is_some_and(|(_, learnt)| learnt >= made));
        let link = Link::Bodies(facts.len());
        let codes = values.pair.map(|value| Some(value.callee()?.code.address()));
        let [Some(before), Some(after)] = codes else {
            if values.pair.into_iter().any(is_symbol) && !self.may(Rule::Rewrite) {
                return Err(None);
            }
            return self.attempt(Goal::Values(values), link, false).map(drop);
        };
        if self.lemmas.open_codes.of([before, after]) > self.effort.repeats {
            return Err(Some(Stuck { at_bound: true, ..self.stuck(Goal::Values(values)) }));
        }
        self.lemmas.open_codes.add([before, after]);
        let result = self.lemma(values, link, key, facts);
        self.lemmas.open_codes.remove([before, after]);
        result
    }

    fn lemma(
        &mut self,
        values: Values<'k>,
        link: Link,
        key: PairKey,
        facts: Facts<'k>,
    ) -> Result<(), Option<Stuck<'k>>> {
        let first = self.open_premises(&Goal::Values(values), link).ok_or(None)?;
        let start = self.lemmas.mark();
        let id = self.lemmas.begin(key, PairKey::exactly(values.pair), facts);
        self.lemmas.record(link);
        let result = self.prove_premises(first);
        self.lemmas.end(id, start, result.is_ok());
        result.map_err(|stuck| {
            self.lemmas.abandon(start);
            Some(stuck)
        })
    }
}
