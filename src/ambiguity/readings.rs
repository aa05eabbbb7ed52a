//! Tries every other way to point the ambiguous variables at binders.

use super::Ambiguity;
use crate::ast::{Arena, Lost, Program};
use crate::format::{self, Reading};

const MOST_READINGS: usize = 256;
/// The most text that is read again, over all readings.
const MOST_BYTES: usize = 4 << 20;

/// What came of looking for another reading.
pub(crate) enum Search {
    /// One fits, and this variable means something else in it.
    Found(Ambiguity),
    NoneFits,
    /// There are too many to try.
    TooMany,
}

/// Looks for a reading of the programs, other than the one given, that `fits`. Unless `with_types`,
/// type variables keep their nearest binders.
pub(crate) fn other_reading(
    programs: &[&Program<'_>],
    with_types: bool,
    mut fits: impl FnMut(&[Program<'_>]) -> bool,
) -> Search {
    // A reading is a number with one digit for each gap.
    let digits: Vec<_> = (programs.iter().enumerate())
        .flat_map(|(side, it)| it.gaps().iter().enumerate().map(move |(at, gap)| (side, at, gap)))
        .filter_map(|(side, at, gap)| match gap.lost {
            Lost::Variable { meanings } => Some((side, at, meanings)),
            Lost::TypeVariable { meanings } if with_types => Some((side, at, meanings)),
            _ => None,
        })
        .collect();
    let count = digits.iter().fold(1_usize, |count, digit| count.saturating_mul(digit.2));
    let bytes: usize = programs.iter().filter_map(|it| Some(it.source?.text.len())).sum();
    if count > MOST_READINGS || (count - 1) * bytes > MOST_BYTES {
        return Search::TooMany;
    }
    for mut number in 1..count {
        let mut choices: Vec<_> = programs.iter().map(|it| vec![0; it.gaps().len()]).collect();
        for &(side, at, meanings) in &digits {
            (choices[side][at], number) = (number % meanings, number / meanings);
        }
        let arena = Arena::new();
        let readings = programs.iter().zip(&choices).map(|(&program, choices)| {
            if choices.is_empty() {
                Some(*program)
            } else {
                format::reread(&arena, program, Reading { choices, other_lists: false })
            }
        });
        if readings.collect::<Option<Vec<_>>>().is_some_and(|readings| fits(&readings)) {
            let changed = digits.iter().find(|&&(side, at, _)| choices[side][at] > 0);
            let found = changed.and_then(|&(side, at, _)| {
                Ambiguity::at(programs[side], &programs[side].gaps()[at])
            });
            return found.map_or(Search::TooMany, Search::Found);
        }
    }
    Search::NoneFits
}
