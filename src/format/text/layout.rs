//! Breaks text into lines, in time and space linear in its length however deeply it nests.

use std::ops::Range;

const WIDTH: usize = 100;
/// Indentation stops growing here, or a deep term would print in quadratic space.
const MAX_INDENT: usize = 60;

#[derive(Clone, Copy)]
enum Mark {
    /// Starts a group, with its width on one line and the indentation of its breaks.
    Open {
        width: usize,
        indent: u8,
    },
    Close,
    /// Stands on a space, which becomes a new line if its group does not fit.
    Break,
}

/// One line of text, with marks that say where it may be broken.
#[derive(Default)]
pub(crate) struct Layout {
    pub line: String,
    marks: Vec<(usize, Mark)>,
    /// The marks of the unclosed groups.
    open: Vec<usize>,
    /// Where the last forced break is.
    forced: Option<usize>,
}

impl Layout {
    pub fn text(&mut self, text: &str) {
        self.line.push_str(text);
    }

    pub fn open(&mut self, indent: u8) {
        self.open.push(self.marks.len());
        self.marks.push((self.line.len(), Mark::Open { width: 0, indent }));
    }

    pub fn close(&mut self) {
        if let Some((start, Mark::Open { width, .. })) = self.open.pop().map(|i| &mut self.marks[i])
        {
            *width =
                if self.forced >= Some(*start) { usize::MAX } else { self.line.len() - *start };
            self.marks.push((self.line.len(), Mark::Close));
        }
    }

    pub fn space(&mut self) {
        self.marks.push((self.line.len(), Mark::Break));
        self.line.push(' ');
    }

    /// A space that is always broken, as are the groups around it.
    pub fn newline(&mut self) {
        self.forced = Some(self.line.len());
        self.space();
    }

    pub fn lines(&self) -> String {
        self.lines_within(WIDTH, |indent| indent.min(MAX_INDENT))
    }

    /// The lines of a listing, whose indentation starts again every `period` columns. `ranges` are
    /// of the unbroken line, and are moved to where they are then.
    pub fn listing<'r>(
        &self,
        columns: usize,
        period: usize,
        ranges: impl Iterator<Item = &'r mut Range<usize>>,
    ) -> String {
        let text = self.lines_within(columns, |indent| indent % period);
        // Each break took the place of one space. For each line, where it starts in the unbroken
        // text and how much indentation has been added so far.
        let (mut starts, mut start, mut added) = (Vec::new(), 0, 0);
        for line in text.split('\n') {
            let content = line.trim_start_matches(' ').len();
            added += line.len() - content;
            starts.push((start, added));
            start += content + 1;
        }
        let moved =
            |at: usize| at + starts[starts.partition_point(|&(start, _)| start <= at) - 1].1;
        ranges.for_each(|range| *range = moved(range.start)..moved(range.end));
        text
    }

    /// `bounded` must keep the indentation from growing without end.
    pub fn lines_within(&self, columns: usize, bounded: impl Fn(usize) -> usize) -> String {
        let mut out = String::with_capacity(self.line.len() * 2);
        let (mut copied, mut line_start) = (0, 0);
        // For each open group, its indentation and whether it is broken.
        let mut groups = vec![(0, true)];
        for &(position, mark) in &self.marks {
            out.push_str(&self.line[copied..position]);
            copied = position;
            let (outer, broken) = groups[groups.len() - 1];
            match mark {
                Mark::Open { width, indent } => {
                    let fits = width <= columns.saturating_sub(out.len() - line_start);
                    groups.push((bounded(outer + usize::from(indent)), broken && !fits));
                }
                Mark::Close => drop(groups.pop()),
                Mark::Break if broken => {
                    out.push('\n');
                    line_start = out.len();
                    out.extend(std::iter::repeat_n(' ', outer));
                    copied += 1;
                }
                Mark::Break => {}
            }
        }
        out + &self.line[copied..]
    }
}
