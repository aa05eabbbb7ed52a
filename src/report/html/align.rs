//! Pairs the tokens of two listings. Those left over are what changed.
//!
//! Whole lines are paired first, and then the tokens between them, so new line breaks and
//! indentation are no change. Two mentions stay paired only if their binders are.

use super::listing::Listing;
use hashbrown::{HashMap, HashSet};
use imara_diff::{Algorithm, Diff, InternedInput};
use std::hash::Hash;
use std::ops::Range;

/// Equal lines with fewer tokens than this, such as `in`, are likely to be equal by chance.
const TELLING_TOKENS: usize = 8;
/// Beyond these lengths the algorithms take more than linear time, so a faster one pairs the lines,
/// and tokens are paired piece by piece. That can only mark more than has changed.
const MANY_LINES: usize = 20_000;
const MANY_TOKENS: usize = 30_000;
/// How far a change is moved to where it reads best.
const FURTHEST_SLIDE: usize = 64;

pub(super) struct Alignment {
    /// For each token of each side, its like on the other.
    pub partners: [Vec<Option<usize>>; 2],
    /// Lines that belong in one row, ascending on both sides.
    pub level_lines: Vec<[usize; 2]>,
}

/// A stretch that is equal on both sides.
#[derive(Clone, Copy)]
struct Run {
    start: [usize; 2],
    len: usize,
}

impl Run {
    fn end(self) -> [usize; 2] {
        self.start.map(|start| start + self.len)
    }

    fn gap_to(self, next: Run) -> [Range<usize>; 2] {
        [0, 1].map(|side| self.end()[side]..next.start[side])
    }
}

impl Alignment {
    pub fn new(listings: [&Listing; 2]) -> Self {
        let by_name = Alignment::by(listings, true);
        let changed = by_name.unpaired();
        // Names mislead where a pass has renumbered them, or an encoding has dropped them.
        let nameless = (changed > 0).then(|| Alignment::by(listings, false));
        nameless.filter(|nameless| nameless.unpaired() * 3 < changed * 2).unwrap_or(by_name)
    }

    fn unpaired(&self) -> usize {
        self.partners.iter().flatten().filter(|partner| partner.is_none()).count()
    }

    fn by(listings: [&Listing; 2], names: bool) -> Self {
        let mut numbers = HashMap::new();
        let keys = listings.map(|listing| {
            let key = |position: usize| {
                let binds = listing.tokens[position].variable.map(|variable| variable.binds);
                let word = if binds.is_none() || names { listing.word(position) } else { "" };
                let next = numbers.len();
                *numbers.entry((binds, word)).or_insert(next)
            };
            (0..listing.tokens.len()).map(key).collect::<Vec<_>>()
        });
        let mut runs = without_islands(&token_runs(listings, &keys));
        slide(&mut runs, listings, &keys);

        let mut partners = keys.map(|keys| vec![None; keys.len()]);
        let mut level_lines: Vec<[usize; 2]> = Vec::new();
        for pair in runs.iter().flat_map(|run| (0..run.len).map(|at| run.start.map(|s| s + at))) {
            (partners[0][pair[0]], partners[1][pair[1]]) = (Some(pair[1]), Some(pair[0]));
            let lines = [0, 1].map(|side| listings[side].tokens[pair[side]].line);
            if level_lines.last().is_none_or(|last| last[0] < lines[0] && last[1] < lines[1]) {
                level_lines.push(lines);
            }
        }
        let mut alignment = Alignment { partners, level_lines };
        alignment.part_different_variables(listings);
        alignment
    }

    /// A variable whose binder has moved stands for the first that it is paired with.
    fn part_different_variables(&mut self, listings: [&Listing; 2]) {
        let (mut same, mut taken) = (HashSet::new(), [HashSet::new(), HashSet::new()]);
        for binders in [true, false] {
            for (left, token) in listings[0].tokens.iter().enumerate() {
                let Some(right) = self.partners[0][left] else { continue };
                let both = token.variable.zip(listings[1].tokens[right].variable);
                let Some((a, b)) = both.filter(|(a, _)| a.binds == binders) else { continue };
                let (a, b) = (a.identity, b.identity);
                if binders || !taken[0].contains(&a) && !taken[1].contains(&b) {
                    same.insert((a, b));
                    taken[0].insert(a);
                    taken[1].insert(b);
                } else if !same.contains(&(a, b)) {
                    (self.partners[0][left], self.partners[1][right]) = (None, None);
                }
            }
        }
    }

    /// The stretches between paired tokens, of which one side may be empty.
    pub fn changes(&self) -> Vec<[Range<usize>; 2]> {
        let ends = self.partners.each_ref().map(Vec::len);
        let pairs = self.partners[0].iter().enumerate();
        let pairs = pairs.filter_map(|(left, right)| Some([left, (*right)?])).chain([ends]);
        let (mut next, mut changes) = ([0, 0], Vec::new());
        for pair in pairs {
            if pair != next {
                changes.push([next[0]..pair[0], next[1]..pair[1]]);
            }
            next = pair.map(|position| position + 1);
        }
        changes
    }
}

/// The equal stretches of two sequences. The first and the last touch the ends, and may be empty.
fn common<T: Default + Eq + Hash>(
    algorithm: Algorithm,
    sides: [impl Iterator<Item = T>; 2],
) -> Vec<Run> {
    let ([before, after], mut input) = (sides, InternedInput::default());
    input.update_before(before);
    input.update_after(after);
    let (mut runs, mut start) = (Vec::new(), [0, 0]);
    for hunk in Diff::compute(algorithm, &input).hunks() {
        runs.push(Run { start, len: hunk.before.start as usize - start[0] });
        start = [hunk.before.end as usize, hunk.after.end as usize];
    }
    runs.push(Run { start, len: input.before.len() - start[0] });
    runs
}

fn token_runs(listings: [&Listing; 2], keys: &[Vec<usize>; 2]) -> Vec<Run> {
    let lines = listings.map(Listing::lines);
    let keyed = [0, 1].map(|side| lines[side].iter().map(move |line| &keys[side][line.clone()]));
    let first_token = |at: [usize; 2]| {
        [0, 1].map(|side| lines[side].get(at[side]).map_or(keys[side].len(), |line| line.start))
    };
    let in_tokens = |run: Run| {
        let start = first_token(run.start);
        Run { start, len: first_token(run.end())[0] - start[0] }
    };
    let is_long = lines.iter().any(|lines| lines.len() > MANY_LINES);
    let anchors = common(if is_long { Algorithm::Myers } else { Algorithm::Histogram }, keyed)
        .into_iter()
        .map(in_tokens);
    let end = Run { start: keys.each_ref().map(Vec::len), len: 0 };

    let mut runs = vec![Run { start: [0, 0], len: 0 }];
    for anchor in anchors.filter(|run| run.len >= TELLING_TOKENS).chain([end]) {
        let gap = runs[runs.len() - 1].gap_to(anchor);
        let pieces = gap[0].len().min(gap[1].len()) / MANY_TOKENS + 1;
        let piece = |number: usize| {
            let cut = |gap: &Range<usize>, number| gap.start + gap.len() * number / pieces;
            let piece = gap.each_ref().map(|gap| cut(gap, number)..cut(gap, number + 1));
            let tokens = [0, 1].map(|side| keys[side][piece[side].clone()].iter().copied());
            let placed =
                move |run: Run| Run { start: [0, 1].map(|s| piece[s].start + run.start[s]), ..run };
            common(Algorithm::Myers, tokens).into_iter().map(placed)
        };
        for run in (0..pieces).flat_map(piece).chain([anchor]) {
            match runs.last_mut() {
                Some(last) if last.end() == run.start => last.len += run.len,
                _ => runs.push(run),
            }
        }
    }
    runs
}

/// Drops the few equal tokens that two unrelated stretches have by chance.
fn without_islands(runs: &[Run]) -> Vec<Run> {
    let is_island = |at: usize| {
        let gaps = [runs[at - 1].gap_to(runs[at]), runs[at].gap_to(runs[at + 1])];
        let sea = gaps.iter().map(|gap| gap[0].len().max(gap[1].len())).min().unwrap_or(0);
        runs[at].len <= 4 && runs[at].len * 6 <= sea || runs[at].len == 0
    };
    let kept = (0..runs.len()).filter(|&at| at == 0 || at == runs.len() - 1 || !is_island(at));
    kept.map(|at| runs[at]).collect()
}

/// Dropping `(a)` from `(a) (b)` is also dropping `a) (`. This chooses the first.
fn slide(runs: &mut [Run], listings: [&Listing; 2], keys: &[Vec<usize>; 2]) {
    for at in 1..runs.len() {
        let gap = runs[at - 1].gap_to(runs[at]);
        let Some(empty) = gap.iter().position(Range::is_empty) else { continue };
        let (listing, keys, gap) = (listings[1 - empty], &keys[1 - empty], &gap[1 - empty]);
        let back = (1..=runs[at - 1].len.min(FURTHEST_SLIDE))
            .take_while(|by| keys[gap.start - by] == keys[gap.end - by]);
        let on = (0..runs[at].len.min(FURTHEST_SLIDE))
            .take_while(|by| keys[gap.start + by] == keys[gap.end + by]);
        let awkwardness = |&start: &usize| {
            let inside_lines = [start, start + gap.len()].map(|end| !listing.starts_line(end));
            (listing.tokens[start].depth, inside_lines)
        };
        let starts = gap.start - back.count()..=gap.start + on.count();
        let best = starts.min_by_key(awkwardness).unwrap_or(gap.start);
        runs[at - 1].len = runs[at - 1].len + best - gap.start;
        runs[at].len = runs[at].len + gap.start - best;
        runs[at].start = runs[at].start.map(|start| start + best - gap.start);
    }
}
