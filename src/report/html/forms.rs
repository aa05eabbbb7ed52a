//! Chooses the forms in which two programs are listed.

use super::listing::Listing;
use super::page::{Block, Sides};
use super::view::{Findings, View};
use crate::ast::Program;
use crate::display::Vocabulary;
use rayon::prelude::*;

/// Of some programs in order: each as it is written, and then each untyped one in the display form.
pub(super) struct Listings {
    all: Vec<Listing>,
    /// For each program, the position of its display form.
    displayed: Vec<Option<usize>>,
}

impl Listings {
    pub fn new(programs: &[&Program<'_>], vocabulary: Option<&Vocabulary>) -> Self {
        let unknown = Vocabulary::default();
        let vocabulary = vocabulary.unwrap_or(&unknown);
        let both =
            |it: &&Program<'_>| (Listing::new(it.term), Listing::displayed(it.term, vocabulary));
        let (mut all, displayed): (Vec<_>, Vec<_>) = programs.par_iter().map(both).unzip();
        let add = |listing: Option<Listing>| {
            all.push(listing?);
            Some(all.len() - 1)
        };
        Listings { displayed: displayed.into_iter().map(add).collect(), all }
    }

    /// For a program and the next. The display form is left out if it would hide what there is to
    /// see, as it does of a pass that only hoists builtins.
    pub fn forms(&self, first: usize, findings: &Findings) -> Vec<Sides> {
        let view = |at: [usize; 2]| (at, View::new(at.map(|it| &self.all[it]), findings));
        let shows = |view: &View| {
            let changes =
                view.sides.iter().any(|it| !it.changed.is_empty() || !it.renamed.is_empty());
            [changes, view.sides.iter().any(|it| !it.failure.is_empty())]
        };
        let written = view([first, first + 1]);
        let displayed = self.displayed[first].zip(self.displayed[first + 1]).map(<[_; 2]>::from);
        let differs = |at: &[usize; 2]| {
            (0..2).any(|side| self.all[at[side]].text != self.all[first + side].text)
        };
        let displayed =
            displayed.filter(differs).map(view).filter(|it| shows(&it.1) == shows(&written.1));
        let sides = |(listings, view)| Sides { listings, view: Block::of(&view) };
        [written].into_iter().chain(displayed).map(sides).collect()
    }

    pub fn blocks(&self) -> Vec<Block> {
        self.all.par_iter().map(|listing| Block::of(&listing.text)).collect()
    }
}
