//! Decides what is marked on two listings. `page.js` draws it.

use super::align::Alignment;
use super::listing::Listing;
use super::sites::Rewrites;
use crate::certify::Rule;
use hashbrown::{HashMap, HashSet};
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// Terms to mark on each side, by their addresses.
#[derive(Default)]
pub(super) struct Findings {
    pub rewrites: Rewrites,
    pub unreached: [Vec<usize>; 2],
    pub failure: [Option<usize>; 2],
}

#[derive(Serialize)]
pub(super) struct View {
    pub sides: [Marks; 2],
    level_lines: Vec<[usize; 2]>,
    pub labels: BTreeSet<Label>,
}

/// Each kind of mark is a list of stretches of text, ascending and apart, in UTF-16 units.
#[derive(Serialize)]
pub(super) struct Marks {
    pub changed: Vec<[usize; 2]>,
    pub renamed: Vec<[usize; 2]>,
    pub site: Vec<[usize; 2]>,
    pub uncovered: Vec<[usize; 2]>,
    pub failure: Vec<[usize; 2]>,
}

/// A place to which a reader can step.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(super) struct Label {
    pub side: usize,
    pub line: usize,
    /// `None` for a change at which no link applies.
    pub rule: Option<Rule>,
}

/// For each rule at the first token of a term, how many terms start there and where they end.
type Heads = BTreeMap<(usize, Rule), (usize, usize)>;

impl View {
    pub fn new(listings: [&Listing; 2], findings: &Findings) -> Self {
        let alignment = Alignment::new(listings);
        let heads = [0, 1].map(|side| heads(listings[side], &findings.rewrites[side]));
        let changes = alignment.changes();
        let sites = [0, 1].map(|side| rewrite_sites(side, &heads, &alignment, &changes));
        let sites = without_moved_calls(sites, listings);
        let renamed = [0, 1].map(|side| {
            let partners = alignment.partners[side].iter().enumerate();
            let differs = |(own, other): (usize, &Option<usize>)| {
                (listings[side].word(own) != listings[1 - side].word((*other)?)).then_some(own)
            };
            partners.filter_map(differs).collect::<Vec<_>>()
        });

        let line = |side: usize, position: usize| listings[side].tokens[position].line;
        let mut labels = BTreeSet::new();
        for (side, sites) in sites.iter().enumerate() {
            let label = |&(head, rule)| Label { side, line: line(side, head), rule: Some(rule) };
            labels.extend(sites.iter().map(label));
        }
        let linked: HashSet<_> = labels.iter().map(|label| (label.side, label.line)).collect();
        for change in &changes {
            // A closing bracket goes with the change that opened it.
            let opens = |side: usize| {
                let closes = |&at: &usize| [")", "]", "}"].contains(&listings[side].word(at));
                Some((side, line(side, change[side].clone().find(|at| !closes(at))?)))
            };
            let starts = [0, 1].map(opens);
            if !starts.iter().flatten().any(|start| linked.contains(start)) {
                let start = starts.into_iter().flatten().next();
                labels.extend(start.map(|(side, line)| Label { side, line, rule: None }));
            }
        }
        if labels.is_empty() {
            let binds = |&&at: &&usize| listings[0].tokens[at].variable.is_some_and(|v| v.binds);
            let label = |&at| Label { side: 0, line: line(0, at), rule: None };
            labels.extend(renamed[0].iter().filter(binds).map(label));
        }

        let sides = [0, 1].map(|side| {
            let listing = listings[side];
            let unreached = findings.unreached[side].iter().flat_map(|&term| listing.exactly(term));
            let failure = findings.failure[side].into_iter().flat_map(|term| listing.around(term));
            Marks {
                changed: stretches(listing, changes.iter().map(|change| change[side].clone())),
                renamed: stretches(listing, renamed[side].iter().map(|&at| at..at + 1)),
                site: stretches(listing, sites[side].iter().map(|&(at, _)| at..at + 1)),
                uncovered: stretches(listing, unreached),
                failure: stretches(listing, failure),
            }
        });
        View { sides, level_lines: alignment.level_lines, labels }
    }
}

fn heads(listing: &Listing, rewrites: &BTreeSet<(usize, Rule)>) -> Heads {
    let mut heads = Heads::new();
    for &(address, rule) in rewrites {
        for term in listing.around(address) {
            let (count, end) = heads.entry((listing.head(term.clone()), rule)).or_default();
            (*count, *end) = (*count + 1, term.end.max(*end));
        }
    }
    heads
}

/// A derivation also runs code that the pass left alone. So a link is not shown if the other side
/// has as many of its rule in the same place, nor is a call that has no change in it.
fn rewrite_sites(
    side: usize,
    heads: &[Heads; 2],
    alignment: &Alignment,
    changes: &[[Range<usize>; 2]],
) -> Vec<(usize, Rule)> {
    let is_shown = |&(&(head, rule), &(count, end)): &(&(usize, Rule), &(usize, usize))| {
        let next = changes.get(changes.partition_point(|change| change[side].end < head));
        let holds_change = next.is_some_and(|change| change[side].start <= end);
        let mirrored = alignment.partners[side][head]
            .and_then(|other| heads[1 - side].get(&(other, rule)))
            .is_some_and(|&(others, _)| others >= count);
        (holds_change || rule != Rule::Beta) && !mirrored
    };
    heads[side].iter().filter(is_shown).map(|(&site, _)| site).collect()
}

/// A call that has only moved is entered on both sides. So calls of a name are not shown where the
/// other side enters as many.
fn without_moved_calls(
    sites: [Vec<(usize, Rule)>; 2],
    listings: [&Listing; 2],
) -> [Vec<(usize, Rule)>; 2] {
    let callee = |side: usize, &(head, rule): &(usize, Rule)| {
        let (listing, end) = (listings[side], listings[side].tokens.len());
        // A callee is seldom forced more than twice.
        let callee = (head..end).take(8).find(|&at| !["force", "("].contains(&listing.word(at)))?;
        listing.tokens[callee].variable.filter(|_| rule == Rule::Beta).map(|_| listing.word(callee))
    };
    let mut calls: HashMap<&str, [usize; 2]> = HashMap::new();
    for (side, sites) in sites.iter().enumerate() {
        for name in sites.iter().filter_map(|site| callee(side, site)) {
            calls.entry(name).or_default()[side] += 1;
        }
    }
    [0, 1].map(|side| {
        let is_extra = |name| calls[name][side] > calls[name][1 - side];
        sites[side].iter().copied().filter(|site| callee(side, site).is_none_or(is_extra)).collect()
    })
}

/// The text of these ranges of tokens, joined where they overlap.
fn stretches(listing: &Listing, ranges: impl Iterator<Item = Range<usize>>) -> Vec<[usize; 2]> {
    let units = |range: Range<usize>| {
        [listing.tokens[range.start].units.start, listing.tokens[range.end - 1].units.end]
    };
    let mut stretches: Vec<_> = ranges.filter(|range| !range.is_empty()).map(units).collect();
    stretches.sort_unstable();
    stretches.dedup_by(|next, kept| {
        let overlaps = next[0] < kept[1];
        if overlaps {
            kept[1] = kept[1].max(next[1]);
        }
        overlaps
    });
    stretches
}
