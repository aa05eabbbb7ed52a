//! Makes a test of a run give another answer.

use super::integers::{Goal, relation};
use super::solver::Relation;
use super::{Change, Editor};
use crate::ast::{Builtin, Data, Integer};
use crate::ledger::context::{Order, Role, Shape};
use crate::testing::chain::cells::At;
use crate::testing::chain::draft::{Form, Node};
use crate::testing::chain::trace::{Call, Kind, Origin, Piece, Question, Traced};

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

    /// Gives a list or a map another item, or a constructor another field.
    pub(super) fn grow(&mut self, at: At) -> Option<()> {
        let cell = self.cells[at];
        let sibling = self.rng.pick(&cell.node.children).filter(|_| cell.node.tag().is_none());
        let item = match (*cell.shape, sibling) {
            // A copy has passed the tests that its original did.
            (Shape::List(_, order) | Shape::Map(.., order), Some(sibling))
                if self.rng.one_in(3) =>
            {
                let mut copy = self.ids.copy(sibling);
                if order != Order::Given || cell.node.form == Form::Map {
                    let mut new = self.maker().item(cell.shape);
                    match copy.children.first_mut() {
                        Some(key) => *key = new.children.swap_remove(0),
                        None => copy = new,
                    }
                }
                copy
            }
            (Shape::List(..) | Shape::Map(..), _) => self.maker().item(cell.shape),
            (Shape::Sum(_), _) if !self.may_break(at) || self.rng.one_in(2) => {
                return self.retag(at, None);
            }
            _ if !self.may_break(at) => return None,
            (_, Some(sibling)) if self.rng.one_in(2) => self.ids.copy(sibling),
            _ if cell.node.form == Form::Map => {
                let (key, value) = (self.ids.constr(0, []), self.ids.constr(0, []));
                self.ids.entry(key, value)
            }
            _ => self.ids.constr(0, []),
        };
        self.change(at, Change::Insert(usize::MAX, item))
    }

    /// Takes `count` children away: the last, unless the script is run for one of them.
    pub(super) fn shorten(&mut self, at: At, count: usize) -> Option<()> {
        let cell = self.cells[at];
        if !matches!(cell.shape, Shape::List(..) | Shape::Map(..)) && !self.may_break(at) {
            return None;
        }
        let is_free =
            |&child: &At| !self.cells.inside(child).into_iter().any(|it| self.cells[it].is_fixed);
        let mut free: Vec<_> = self.cells.children(at).filter(is_free).collect();
        while free.len() > count {
            // An item that has been passed over is as good to lose as one not yet reached.
            free.remove(if self.rng.one_in(4) { self.rng.below(free.len()) } else { 0 });
        }
        free.into_iter()
            .try_for_each(|child| self.change(at, Change::Remove(self.cells[child].node.id)))
    }

    /// Gives a node this constructor, or any other than its own.
    pub(super) fn retag(&mut self, at: At, tag: Option<u64>) -> Option<()> {
        let (cell, schemas) = (self.cells[at], &self.cells.interface.schemas);
        let (old, mut known) = (cell.node.tag()?, schemas.constructors(cell.slot));
        if known.is_empty() {
            known = schemas.constructors(cell.shape);
        }
        known.retain(|it| tag.map_or(it.tag != old, |tag| it.tag == tag));
        let may_stray = self.may_break(at) && (known.is_empty() || self.rng.one_in(8));
        let Some(&constructor) = self.rng.pick(&known).filter(|_| !may_stray) else {
            let other = if old > 0 && self.rng.one_in(2) { old - 1 } else { old.saturating_add(1) };
            let form = Form::Constr(tag.unwrap_or(other));
            return may_stray.then(|| self.change(at, Change::Form(form)))?;
        };
        let mut node = self.maker().constructed(constructor);
        // Fields that still fit have been through earlier tests.
        for ((new, old), (_, shape)) in
            node.children.iter_mut().zip(&cell.node.children).zip(constructor.fields)
        {
            let is_hash = matches!(shape, Shape::Bytes(text) if text.admits(32) || !text.admits(old.bytes().len()));
            if schemas.fits(shape, old) && !is_hash && !matches!(shape, Shape::Any(_)) {
                let mut kept = old.clone();
                if self.conform(&mut kept, shape, false).is_some() {
                    *new = kept;
                }
            }
        }
        self.change(at, Change::Replace(node))
    }

    /// Gives a node a value of a kind, of a schema that the project has if there is one.
    pub(super) fn recast(&mut self, at: At, kind: Kind) -> Option<()> {
        let (cell, cells) = (self.cells[at], self.cells);
        let mut shapes = match *cells.interface.schemas.defined(cell.slot) {
            Shape::Choice(all) => all.iter().collect(),
            Shape::Any(role) => cells.interface.likely(cells.draft.handler, role).collect(),
            _ => vec![cell.slot],
        };
        shapes.truncate(if cell.role() == Some(Role::Datum) && self.rng.one_in(2) {
            1
        } else {
            usize::MAX
        });
        let made = self.rng.pick(&shapes).map(|shape| self.maker().make(shape));
        let is_right = |node: &Node| Kind::of(&node.data(&crate::ast::Arena::new())) == kind;
        let node = match (made.filter(is_right), kind) {
            (Some(made), _) if !self.may_break(at) || self.rng.below(4) > 0 => made,
            (_, Kind::Constr) => self.ids.constr(0, []),
            (_, Kind::Map) => self.ids.node(Form::Map, Vec::new()),
            (_, Kind::List) => self.ids.node(Form::List, Vec::new()),
            (_, Kind::Integer) => {
                self.maker().make(&Shape::Integer(crate::ledger::context::Number::Any))
            }
            (_, Kind::Bytes) => self.maker().make(&Shape::Bytes(crate::ledger::context::Text::Any)),
        };
        self.replace(at, node)
    }
}
