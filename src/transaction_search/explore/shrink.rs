//! Makes a counterexample small.

use super::runner::Runner;
use crate::random::Rng;
use crate::transaction_search::draft::{Draft, Form, Node};
use crate::transaction_search::edit::{Editor, Path, simplifications};

/// The most steps of the evaluator that shrinking takes, and the most attempts.
const STEPS: u64 = 200_000_000;
const ATTEMPTS: usize = 3000;

/// The number of nodes, and then of digits other than zero.
fn weight(nodes: &[Node]) -> (usize, usize) {
    nodes.iter().fold((0, 0), |(size, digits), node| {
        let own =
            if let Form::Integer(value) = node.form { value.to_string() } else { String::new() };
        let (inner_size, inner_digits) = weight(&node.children);
        (
            size + 1 + inner_size,
            digits + inner_digits + own.len() + 4 * own.matches(|it| it != '0').count(),
        )
    })
}

impl Runner<'_> {
    /// The same script accepts the result, and it is no less well formed.
    pub fn shrink(&mut self, mut draft: Draft, rng: &mut Rng) -> Draft {
        let accepting = self.judge(&draft).only_accepting();
        let (mut steps, mut attempts) = (0, 0);
        loop {
            let (mut at, mut has_shrunk) = (0, false);
            loop {
                let candidates = self.inspect(&draft, [0, 1], |cells, traces| {
                    let paths = traces.each_ref().map(|trace| Path { trace, turned: None });
                    let mut places =
                        (at..cells.all.len() as u32).map(|at| (at, simplifications(cells, at)));
                    let (place, changes) =
                        places.find(|(at, it)| !it.is_empty() && !cells[*at].is_fixed)?;
                    at = place;
                    let edited = changes.into_iter().filter_map(|change| {
                        let mut editor = Editor::new(cells, &paths, &[], false, rng);
                        editor.simplify(place, change).and_then(|()| editor.finish())
                    });
                    Some(edited.map(|it| it.draft).collect::<Vec<_>>())
                });
                let Some(candidates) = candidates else { break };
                let (heaviest, faults) =
                    (weight(&draft.arguments), self.interface.malformed(&draft).len());
                let smaller = candidates.into_iter().find(|it| {
                    weight(&it.arguments) < heaviest
                        && self.interface.malformed(it).len() <= faults
                        && {
                            let judged = self.judge(it);
                            steps += judged.steps;
                            judged.only_accepting() == accepting
                        }
                });
                match smaller {
                    Some(smaller) => (draft, has_shrunk) = (smaller, true),
                    None => at += 1,
                }
                attempts += 1;
                if steps > STEPS || attempts > ATTEMPTS {
                    return draft;
                }
            }
            if !has_shrunk {
                return draft;
            }
        }
    }
}
