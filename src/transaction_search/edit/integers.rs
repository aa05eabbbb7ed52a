//! Turns the integer tests of a run into a problem for the solver, and its answer into changes.

use super::solver::{Constraint, GOAL, Problem, Relation, Term, TermId, Unknown};
use super::{Editor, Path};
use crate::ast::{Builtin, Data, Integer};
use crate::ledger::context::{Number, Shape};
use crate::random::Rng;
use crate::transaction_search::cells::At;
use crate::transaction_search::draft::{Id, LEAST_LOVELACE, SHELLEY_START, SLOT};
use crate::transaction_search::trace::{Origin, Piece, Question, Test, Trace};
use hashbrown::HashMap;

/// What breaking a test counts for, before the one that is turned and after it.
const EARLIER: usize = 4;
const LATER: usize = 1;

/// Two integers of the run that is being changed, and how they must compare.
pub(super) struct Goal<'r>(pub Relation, pub Piece<'r>, pub Piece<'r>);

struct Builder<'b, 'e, 'r> {
    editor: &'b Editor<'e, 'r>,
    problem: Problem,
    /// What each unknown is, in which path.
    sources: Vec<(Piece<'r>, usize)>,
    cells: HashMap<(Id, bool), TermId>,
    calls: HashMap<(usize, u32), TermId>,
    /// Whether times are kept to the starts of mainnet's slots.
    is_realistic: bool,
}

fn modest(data: Data<'_>) -> Option<i128> {
    match data {
        Data::Integer(Integer::Small(value)) => Some(value.into()),
        Data::Integer(Integer::Big(value)) => i128::try_from(value).ok(),
        _ => None,
    }
}

/// What holds of two integers if a comparison of them gives this answer.
pub(super) fn relation<'r>(
    builtin: Builtin,
    holds: bool,
    a: Piece<'r>,
    b: Piece<'r>,
) -> Option<Goal<'r>> {
    Some(match (builtin, holds) {
        (Builtin::EqualsInteger, true) => Goal(Relation::Equal, a, b),
        (Builtin::EqualsInteger, false) => Goal(Relation::Unequal, a, b),
        (Builtin::LessThanInteger, true) => Goal(Relation::Less, a, b),
        (Builtin::LessThanInteger, false) => Goal(Relation::AtMost, b, a),
        (Builtin::LessThanEqualsInteger, true) => Goal(Relation::AtMost, a, b),
        (Builtin::LessThanEqualsInteger, false) => Goal(Relation::Less, b, a),
        _ => return None,
    })
}

impl<'r> Builder<'_, '_, 'r> {
    fn push(&mut self, term: Term) -> TermId {
        self.problem.terms.push(term);
        self.problem.terms.len() - 1
    }

    fn unknown(
        &mut self,
        piece: Piece<'r>,
        path: usize,
        [least, most, step]: [i128; 3],
        is_spared: bool,
    ) -> Option<TermId> {
        self.problem.unknowns.push(Unknown {
            value: modest(piece.data)?,
            least,
            most,
            step,
            is_spared,
        });
        self.sources.push((piece, path));
        Some(self.push(Term::Unknown(self.sources.len() - 1)))
    }

    fn bounds(&self, at: At) -> [i128; 3] {
        let number = if let Shape::Integer(number) = *self.editor.cells[at].shape {
            number
        } else {
            Number::Any
        };
        let (least, most) = number.range().into_inner();
        match number {
            Number::Held if self.editor.cells.is_ada(at) => [LEAST_LOVELACE, i64::MAX.into(), 1],
            Number::Time if self.is_realistic => [SHELLEY_START, 4 * SHELLEY_START, SLOT],
            _ => [least.max(-1 << 100), most.min(1 << 100), 1],
        }
    }

    fn term(&mut self, piece: Piece<'r>, path: usize, depth: usize) -> Option<TermId> {
        use Builtin::*;
        let editor = self.editor;
        match piece.origin {
            Origin::Cell(at) | Origin::Tag(at) if !editor.cells[at].is_fixed => {
                let key = (editor.cells[at].node.id, piece.origin == Origin::Tag(at));
                if let Some(&term) = self.cells.get(&key) {
                    return Some(term);
                }
                let bounds = if key.1 { [0, 1 << 16, 1] } else { self.bounds(at) };
                let term = self.unknown(piece, path, bounds, editor.spared.contains(&key.0))?;
                Some(*self.cells.entry(key).or_insert(term))
            }
            Origin::Call(at) if depth < 256 => {
                if let Some(&term) = self.calls.get(&(path, at)) {
                    return Some(term);
                }
                let call = editor.paths[path].trace.calls[at as usize];
                let term = match call.builtin {
                    AddInteger | SubtractInteger | MultiplyInteger | DivideInteger
                    | QuotientInteger | ModInteger | RemainderInteger => {
                        let a = self.term(call.operands[0].piece()?, path, depth + 1)?;
                        let b = self.term(call.operands[1].piece()?, path, depth + 1)?;
                        self.push(Term::Binary(call.builtin, a, b))
                    }
                    LengthOfByteString => self.unknown(piece, path, [0, 512, 1], false)?,
                    IndexByteString => self.unknown(piece, path, [0, 255, 1], false)?,
                    ByteStringToInteger | LookupCoin => {
                        self.unknown(piece, path, [0, 1 << 100, 1], false)?
                    }
                    _ => self.push(Term::Constant(modest(piece.data)?)),
                };
                Some(*self.calls.entry((path, at)).or_insert(term))
            }
            _ => Some(self.push(Term::Constant(modest(piece.data)?))),
        }
    }

    fn require(
        &mut self,
        Goal(relation, a, b): &Goal<'r>,
        path: usize,
        weight: usize,
    ) -> Option<()> {
        let sides = [self.term(*a, path, 0)?, self.term(*b, path, 0)?];
        self.problem.constraints.push(Constraint { relation: *relation, sides, weight });
        Some(())
    }

    /// Requires a test to keep its answer.
    fn keep(
        &mut self,
        trace: &Trace<'r>,
        test: &Test<'r>,
        path: usize,
        weight: usize,
    ) -> Option<()> {
        let is_tag = |it: Piece| matches!(it.origin, Origin::Tag(_));
        let mut goals = Vec::new();
        match test.question {
            Question::Call(at) if trace.calls[at as usize].builtin == Builtin::EqualsData => {
                trace.equal_leaves(test, self.editor.cells, &mut |a, b| {
                    goals.push(Goal(Relation::Equal, a, b))
                });
            }
            Question::Call(at) => {
                let call = &trace.calls[at as usize];
                let [a, b] = [call.operands[0].piece()?, call.operands[1].piece()?];
                goals.extend(relation(call.builtin, test.answer == 1, a, b));
            }
            Question::Branch(on) => {
                let on = on.piece()?;
                goals.push(Goal(Relation::Equal, on, Piece { origin: Origin::Constant, ..on }));
            }
            _ => {}
        }
        goals.retain(|Goal(_, a, b)| {
            matches!(a.data, Data::Integer(_)) && !is_tag(*a) && !is_tag(*b)
        });
        goals.iter().try_for_each(|goal| self.require(goal, path, weight))
    }

    /// Requires the validity range to end after it starts.
    fn keep_range(&mut self) -> Option<()> {
        let cells = self.editor.cells;
        let is_time = |&at: &At| matches!(cells[at].shape, Shape::Integer(Number::Time));
        let mut times = (0..cells.all.len() as At).filter(is_time).map(|at| {
            let time = i64::try_from(cells[at].node.integer()).ok()?;
            Some(Piece { data: Data::Integer(Integer::Small(time)), origin: Origin::Cell(at) })
        });
        self.require(&Goal(Relation::Less, times.next()??, times.next()??), 0, EARLIER)
    }
}

impl<'r> Editor<'_, 'r> {
    /// Meets the goals, keeping as many of the other tests' answers as it can.
    pub(super) fn solve(&mut self) -> Option<()> {
        let goals = std::mem::take(&mut self.goals);
        if goals.is_empty() {
            return Some(());
        }
        let slack = !self.is_contrast() && self.rng.below(3) > 0;
        let (mut rng, mut solved) = (Rng(self.rng.word()), None);
        for is_realistic in [true, false] {
            let (problem, sources, cells, calls) = Default::default();
            let mut builder =
                Builder { editor: self, problem, sources, cells, calls, is_realistic };
            let weight = GOAL.div_ceil(goals.len()).max(2 * EARLIER);
            for goal in &goals {
                builder.require(goal, 0, weight);
            }
            let moves_time = builder.problem.unknowns.iter().any(|it| it.step > 1);
            for (path, &Path { trace, turned }) in self.paths.iter().enumerate() {
                for (at, test) in
                    trace.tests.iter().enumerate().filter(|&(at, _)| Some(at) != turned)
                {
                    let weight = if turned.is_some_and(|it| at > it) { LATER } else { EARLIER };
                    if weight == EARLIER || !self.is_contrast() {
                        builder.keep(trace, test, path, weight);
                    }
                }
            }
            builder.keep_range();
            let Builder { problem, sources, .. } = builder;
            solved =
                problem.solve(slack, &mut rng).map(|values| (values, problem.unknowns, sources));
            if solved.is_some() || !moves_time {
                break;
            }
        }
        let Some((values, unknowns, sources)) = solved else { return self.copy_across(&goals) };
        for ((value, unknown), (piece, path)) in values.into_iter().zip(unknowns).zip(sources) {
            if value != unknown.value {
                self.want_integer(self.paths[path].trace, piece, &value.into());
            }
        }
        Some(())
    }

    /// Meets goals about integers too large for the solver, where one side can simply be set.
    fn copy_across(&mut self, goals: &[Goal<'r>]) -> Option<()> {
        let Goal(relation, a, b) =
            goals.iter().find(|it| modest(it.1.data).and(modest(it.2.data)).is_none())?;
        let (Data::Integer(x), Data::Integer(y)) = (a.data, b.data) else { return None };
        let gap = u8::from(matches!(relation, Relation::Less | Relation::Unequal));
        let mut ways = [(*a, &*y.to_big() - gap), (*b, &*x.to_big() + gap)];
        ways.rotate_left(self.rng.below(2));
        ways.iter().find_map(|(piece, value)| self.want_integer(self.trace(), *piece, value))
    }
}
