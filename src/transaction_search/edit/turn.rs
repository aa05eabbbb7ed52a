//! Makes a test of a run give another answer.

use super::Editor;
use super::integers::{Goal, relation};
use super::solver::Relation;
use crate::ast::{Builtin, Data, Integer};
use crate::transaction_search::trace::{Call, Kind, Origin, Piece, Question, Traced};

fn constant<'r>(value: i64) -> Piece<'r> {
    Piece { data: Data::Integer(Integer::Small(value)), origin: Origin::Constant }
}

fn small(piece: Piece<'_>) -> Option<i64> {
    if let Data::Integer(Integer::Small(value)) = piece.data { Some(value) } else { None }
}

impl<'r> Editor<'_, 'r> {
    /// Plans for the turned test of the first path to give this answer.
    pub fn turn(&mut self, answer: u32) -> Option<()> {
        let test = self.trace().tests[self.paths[0].turned?];
        match test.question {
            Question::Call(at) => {
                let call = self.trace().calls[at as usize];
                if call.result.is_some() {
                    self.compare(&call, answer == 1)
                } else {
                    self.rescue(&call)
                }
            }
            Question::Empty(Traced { value, origin: Origin::Items(at) }) => {
                match value.list_len()? {
                    0 => self.grow(at),
                    left => self.shorten(at, left),
                }
            }
            Question::Kind(Traced { value, origin: Origin::Cell(at) }, wanted) => {
                let had = Kind::of(value.as_data()?) as usize;
                let other = Kind::ALL[(had + 1 + self.rng.below(4)) % 5];
                match wanted {
                    Some(wanted) => self.recast(at, if answer == 1 { wanted } else { other }),
                    None => self.recast(at, Kind::ALL[answer as usize]),
                }
            }
            Question::Branch(on) => self.equate(on.piece()?, constant(answer.into()), 0),
            Question::Count { after, by } => {
                // A loop may walk other lists before it counts an item of its own.
                let tests = self.trace().tests[..=after as usize].iter().rev();
                let mut walked: Vec<_> = (tests.take(200))
                    .filter_map(|it| match it.question {
                        Question::Empty(list) => list.origin.collection(self.cells),
                        _ => None,
                    })
                    .collect();
                walked.dedup();
                let list = *walked.iter().find(|_| self.rng.below(3) > 0).or(walked.first())?;
                let count = usize::try_from(by.unsigned_abs()).ok()?;
                if by > 0 { self.stretch(list, count) } else { self.shorten(list, count) }
            }
            _ => None,
        }
    }

    fn compare(&mut self, call: &Call<'r>, holds: bool) -> Option<()> {
        use Builtin::*;
        let [a, b] = [call.operands[0].piece()?, call.operands[1].piece()?];
        match call.builtin {
            EqualsInteger | EqualsByteString | EqualsString | EqualsData if holds => {
                self.equate(a, b, 0)
            }
            EqualsInteger | EqualsByteString | EqualsString | EqualsData => self.separate(a, b),
            LessThanInteger | LessThanEqualsInteger => {
                let goal = relation(call.builtin, holds, a, b)?;
                match [goal.1, goal.2].map(|it| it.origin) {
                    [Origin::Tag(at), _] | [_, Origin::Tag(at)] => self.retag(at, None),
                    _ => self.aim(goal),
                }
            }
            LessThanByteString | LessThanEqualsByteString => {
                // Sorted maps are searched with these, and the search wants the key itself.
                let may_equal = holds == (call.builtin == LessThanEqualsByteString);
                match (may_equal && self.rng.below(3) > 0, holds) {
                    (true, _) => self.equate(a, b, 0),
                    (false, true) => self.order_bytes(a, b),
                    (false, false) => self.order_bytes(b, a),
                }
            }
            ReadBit => self.flip_bit(a, usize::try_from(small(b)?).ok()?),
            _ if holds => self.sign(call),
            _ => {
                let spoilt = call.operands[self.rng.below(3)].piece()?;
                self.disturb(spoilt)
            }
        }
    }

    pub(super) fn aim(&mut self, goal: Goal<'r>) -> Option<()> {
        (goal.1.origin.is_variable() || goal.2.origin.is_variable()).then(|| self.goals.push(goal))
    }

    /// Gives a builtin that failed operands that it is defined on.
    fn rescue(&mut self, call: &Call<'r>) -> Option<()> {
        use Builtin::*;
        let [a, b, c] = call.operands.map(Traced::piece);
        let mut within = |piece: Piece<'r>, end: i64| {
            self.aim(Goal(Relation::AtMost, constant(0), piece))?;
            self.aim(Goal(Relation::Less, piece, constant(end)))
        };
        match call.builtin {
            DivideInteger | QuotientInteger | ModInteger | RemainderInteger => {
                self.aim(Goal(Relation::Less, constant(0), b?))
            }
            ConsByteString => within(a?, 256),
            IntegerToByteString => {
                within(c?, 1 << (8 * small(b?).filter(|it| (1..7).contains(it)).unwrap_or(7)))
            }
            IndexByteString | ReadBit => {
                let length = call.operands[0].value.as_bytes()?.len() as i64;
                let unit = if call.builtin == ReadBit { 8 } else { 1 };
                (length > 0)
                    .then(|| within(b?, length * unit))
                    .flatten()
                    .or_else(|| self.resize(a?, usize::try_from(small(b?)? / unit + 1).ok()?))
            }
            DecodeUtf8 => self.want_bytes(self.trace(), a?, b"text", true),
            BlsG1Uncompress | BlsG2Uncompress => {
                // The point at infinity.
                let mut point = vec![0; if call.builtin == BlsG1Uncompress { 48 } else { 96 }];
                point[0] = 0xc0;
                self.want_bytes(self.trace(), a?, &point, true)
            }
            _ => self.sign(call),
        }
    }
}
