//! What the tests of a run say about the arguments, in terms that do not depend on the code.

use super::{Origin, Piece, Question, Test, Trace};
use crate::ast::{Builtin, Data, Integer};
use crate::random::fingerprint;
use crate::transaction_search::cells::{At, Cells};
use crate::transaction_search::draft::Id;
use hashbrown::HashSet;

/// Larger constants are told apart by their kind alone.
const HASHED_DEPTH: usize = 6;

fn hash_of(data: &Data<'_>, depth: usize) -> u64 {
    let all = |items: &mut dyn Iterator<Item = &Data<'_>>| {
        items
            .take(if depth > 0 { 8 } else { 0 })
            .fold(1, |sum, it| fingerprint((sum, hash_of(it, depth - 1))))
    };
    match data {
        Data::Integer(Integer::Small(value)) => *value as u64,
        Data::Integer(_) | Data::Bytes(_) => fingerprint(data),
        Data::Constr(tag, fields) => fingerprint((tag, all(&mut fields.iter()))),
        Data::List(items) => all(&mut items.iter()),
        Data::Map(entries) => !all(&mut entries.iter().flat_map(|(key, value)| [key, value])),
    }
}

impl<'r> Trace<'r> {
    /// A number for each test, which is the same for two tests that find out the same thing about
    /// the same nodes. An integer is given the value of its polynomial at a random point, so that
    /// `a < b + 1` and `b >= a` have one number.
    pub fn signatures(&self, cells: &Cells<'_>) -> Vec<u64> {
        let mut values: Vec<u64> = Vec::with_capacity(self.calls.len());
        let value = |values: &[u64], traced: super::Traced<'r>| match traced.origin {
            Origin::Cell(at) => fingerprint(cells[at].node.id),
            Origin::Tag(at) => fingerprint((cells[at].node.id, 1)),
            Origin::Items(at) => fingerprint((cells[at].node.id, traced.value.list_len(), 2)),
            Origin::Call(at) => values[at as usize],
            _ => traced.piece().map_or(0, |piece| hash_of(&piece.data, HASHED_DEPTH)),
        };
        for call in &self.calls {
            let [a, b, c] = call.operands.map(|it| value(&values, it));
            values.push(match call.builtin {
                Builtin::AddInteger => a.wrapping_add(b),
                Builtin::SubtractInteger => a.wrapping_sub(b),
                Builtin::MultiplyInteger => a.wrapping_mul(b),
                builtin => fingerprint((builtin, a, b, c)),
            });
        }
        let signature = |test: &Test<'r>| match test.question {
            Question::Call(at) => {
                let call = &self.calls[at as usize];
                let [a, b, _] = call.operands.map(|it| value(&values, it));
                let (gap, holds) = (a.wrapping_sub(b), test.answer == 1);
                let at_most_zero = |it: u64| if holds { it } else { 1u64.wrapping_sub(it) };
                match (call.builtin, call.operands.map(|it| it.origin)) {
                    (_, [Origin::Tag(at), ..] | [_, Origin::Tag(at), _]) => {
                        fingerprint((cells[at].node.id, 1))
                    }
                    (Builtin::LessThanInteger, _) => at_most_zero(gap.wrapping_add(1)),
                    (Builtin::LessThanEqualsInteger, _) => at_most_zero(gap),
                    (builtin, _) if is_equality(builtin) => {
                        fingerprint(gap.min(gap.wrapping_neg()))
                    }
                    _ => values[at as usize],
                }
            }
            Question::Empty(on) | Question::Kind(on, _) | Question::Branch(on) => {
                value(&values, on)
            }
            Question::Count { by, .. } => fingerprint((by, 3)),
            Question::Settled => 0,
        };
        self.tests.iter().map(signature).collect()
    }

    /// Adds the nodes that some of the run's tests depend on.
    pub fn add_tested(&self, tests: &[Test<'r>], cells: &Cells<'_>, tested: &mut HashSet<Id>) {
        let (mut pending, mut seen) = (Vec::new(), vec![false; self.calls.len()]);
        for test in tests {
            match test.question {
                Question::Call(at) => pending.push(Origin::Call(at)),
                Question::Branch(on) => pending.push(on.origin),
                Question::Empty(on) | Question::Kind(on, _) => {
                    if let Origin::Cell(at) | Origin::Items(at) = on.origin {
                        tested.insert(cells[at].node.id);
                    }
                }
                Question::Count { .. } | Question::Settled => {}
            }
        }
        let mut whole: HashSet<At> = HashSet::new();
        while let Some(origin) = pending.pop() {
            match origin {
                Origin::Tag(at) => _ = tested.insert(cells[at].node.id),
                Origin::Cell(at) | Origin::Items(at) if whole.insert(at) => {
                    tested.extend(cells.inside(at).into_iter().map(|it| cells[it].node.id));
                }
                Origin::Call(at) if !std::mem::replace(&mut seen[at as usize], true) => {
                    pending.extend(self.calls[at as usize].operands.map(|it| it.origin));
                }
                _ => {}
            }
        }
    }

    /// Gives `found` each pair of integers or of byte strings that a test found to be equal.
    pub fn equal_leaves(
        &self,
        test: &Test<'r>,
        cells: &Cells<'_>,
        found: &mut impl FnMut(Piece<'r>, Piece<'r>),
    ) {
        let Question::Call(at) = test.question else { return };
        let call = &self.calls[at as usize];
        let both = call.operands[0].piece().zip(call.operands[1].piece());
        let mut pending: Vec<_> =
            both.filter(|_| test.answer == 1 && is_equality(call.builtin)).into_iter().collect();
        // Sharing can make data far larger than the run that built it.
        for _ in 0..4096 {
            let Some((a, b)) = pending.pop() else { return };
            match a.data {
                _ if !a.origin.is_variable() && !b.origin.is_variable() => {}
                Data::Integer(_) | Data::Bytes(_) => found(a, b),
                _ => pending.extend(self.parts(a, cells).into_iter().zip(self.parts(b, cells))),
            }
        }
    }
}

fn is_equality(builtin: Builtin) -> bool {
    use Builtin::*;
    matches!(builtin, EqualsInteger | EqualsByteString | EqualsString | EqualsData)
}
