//! Gives a byte string or an integer of a run a value, by changing what it was computed from.

use super::{Change, Editor};
use crate::ast::{Builtin, Data};
use crate::input_search::input::Form as Wanted;
use crate::input_search::inverses;
use crate::ledger::context::{Shape, Text};
use crate::transaction_search::cells::At;
use crate::transaction_search::draft::{Form, Id};
use crate::transaction_search::trace::{Call, Origin, Piece, Trace};
use num_bigint::BigInt;
use std::sync::Arc;

/// Shorter byte strings are equal by chance too often for equal ones to be changed together.
const DISTINCTIVE: usize = 4;
const DEEPEST: usize = 24;

fn bytes_of(piece: Piece<'_>) -> Option<&[u8]> {
    if let Data::Bytes(bytes) = piece.data { Some(bytes) } else { None }
}

impl<'r> Editor<'_, 'r> {
    fn admits(&self, at: At, bytes: &[u8]) -> bool {
        let cell = &self.cells[at];
        let fits = match *cell.shape {
            // Only ada has no policy, and it has its entry already.
            Shape::Bytes(Text::Currency) => bytes.len() == 28,
            Shape::Bytes(text) => text.admits(bytes.len()),
            _ => true,
        };
        fits && !cell.is_fixed && !(cell.is_parameter && *bytes == *self.cells.draft.own_hash)
    }

    /// A node, and those that earlier edits have made equal to it.
    fn alike(&self, at: At) -> Vec<At> {
        let bytes = self.cells[at].node.bytes();
        if bytes.len() < DISTINCTIVE || *bytes == *self.cells.draft.own_hash {
            return vec![at];
        }
        (0..self.cells.all.len() as At).filter(|&it| self.cells[it].node.bytes() == bytes).collect()
    }

    fn set_bytes(&mut self, places: &[At], bytes: &[u8]) -> Option<()> {
        let (form, mut done) = (Form::Bytes(Arc::from(bytes)), None);
        for &at in places {
            if self.admits(at, bytes) {
                done = self.change(at, Change::Form(form.clone())).or(done);
            }
        }
        done
    }

    /// How much is lost by giving a piece another value.
    fn reluctance(&self, piece: Piece<'r>, target: &[u8]) -> usize {
        let Origin::Cell(at) = piece.origin else { return 6 };
        let refused = self.alike(at).into_iter().filter(|&it| !self.admits(it, target)).count();
        let cell = &self.cells[at];
        3 * refused.min(3)
            + 3 * usize::from(self.spared.contains(&cell.node.id))
            + 3 * usize::from(*cell.node.bytes() == *self.cells.draft.own_hash)
    }

    pub(super) fn equate_bytes(&mut self, a: Piece<'r>, b: Piece<'r>, depth: usize) -> Option<()> {
        let trace = self.trace();
        // Two hashes are made equal by what they are hashes of.
        if let (Some(x), Some(y)) = (trace.call(a.origin), trace.call(b.origin))
            && x.builtin == y.builtin
            && (x.builtin.arity() == 1 || self.rng.one_in(2))
        {
            let pairs = x.operands.iter().zip(&y.operands).take(x.builtin.arity());
            let pairs = pairs.filter_map(|(x, y)| x.piece().zip(y.piece()));
            return pairs.fold(None, |done, (x, y)| self.equate(x, y, depth + 1).or(done));
        }
        let ways = [(a, bytes_of(b)?), (b, bytes_of(a)?)];
        if depth == 0 && (self.add_key(a, b).is_some() || self.add_key(b, a).is_some()) {
            return Some(());
        }
        let mut ways =
            ways.map(|(piece, to)| (self.reluctance(piece, to) + self.rng.below(5), piece, to));
        ways.sort_by_key(|way| way.0);
        let everywhere = self.rng.below(6) > 0;
        ways.into_iter().find_map(|(_, piece, to)| self.want_bytes(trace, piece, to, everywhere))
    }

    /// A search of a map may be better served by a new entry than by another key for an old one,
    /// and nearly always is if the old one is ada.
    fn add_key(&mut self, key: Piece<'r>, wanted: Piece<'r>) -> Option<()> {
        let (Origin::Cell(at), cells) = (key.origin, self.cells) else { return None };
        let entry = cells[at].parent;
        let is_key = cells[entry].node.form == Form::Entry && cells.child(entry, 0) == at;
        let is_chosen = if cells[at].is_fixed { !self.rng.one_in(6) } else { self.rng.one_in(5) };
        let is_ada_name =
            cells[at].is_fixed && matches!(cells[at].shape, Shape::Bytes(Text::AssetName));
        (is_key && is_chosen && !is_ada_name && matches!(cells[at].shape, Shape::Bytes(_)))
            .then_some(())?;
        let (mut item, bytes) = (self.maker().item(cells[entry].shape), bytes_of(wanted)?);
        if matches!(*cells[at].shape, Shape::Bytes(text) if text.admits(bytes.len())) {
            item.children[0].form = Form::Bytes(bytes.into());
        } else {
            self.want_bytes(self.trace(), wanted, item.children[0].bytes(), true)?;
        }
        self.change(cells[entry].parent, Change::Insert(usize::MAX, item))
    }

    pub(super) fn want_bytes(
        &mut self,
        trace: &Trace<'r>,
        piece: Piece<'r>,
        target: &[u8],
        everywhere: bool,
    ) -> Option<()> {
        self.want(trace, piece, &Wanted::Bytes(target.into()), everywhere, 0)
    }

    pub(super) fn want_integer(
        &mut self,
        trace: &Trace<'r>,
        piece: Piece<'r>,
        target: &BigInt,
    ) -> Option<()> {
        self.want(trace, piece, &Wanted::integer(target.clone()), true, 0)
    }

    fn want(
        &mut self,
        trace: &Trace<'r>,
        piece: Piece<'r>,
        target: &Wanted,
        everywhere: bool,
        depth: usize,
    ) -> Option<()> {
        match (piece.origin, target) {
            (Origin::Cell(at), Wanted::Bytes(bytes)) if self.admits(at, bytes) => {
                self.set_bytes(&if everywhere { self.alike(at) } else { vec![at] }, bytes)
            }
            (Origin::Cell(at), Wanted::Integer(value)) => {
                let node = self.ids.node(Form::big(value), Vec::new());
                self.replace(at, node)
            }
            (Origin::Tag(at), Wanted::Integer(tag)) => {
                self.retag(at, Some(u64::try_from(&**tag).ok()?))
            }
            (_, Wanted::Text(text)) => {
                self.want(trace, piece, &Wanted::Bytes(text.as_bytes().into()), everywhere, depth)
            }
            (Origin::Call(at), _) if depth < DEEPEST => {
                self.invert(trace, &trace.calls[at as usize], target, everywhere, depth)
            }
            _ => None,
        }
    }

    fn invert(
        &mut self,
        trace: &Trace<'r>,
        call: &Call<'r>,
        target: &Wanted,
        everywhere: bool,
        depth: usize,
    ) -> Option<()> {
        let (builtin, operands, result) =
            (call.builtin, call.operands.map(|it| it.value), call.result?);
        if let (Builtin::LookupCoin, Wanted::Integer(amount)) = (builtin, target) {
            return self.hold(trace, call, amount);
        }
        let mut unknowns = inverses::unknowns(builtin).to_vec();
        unknowns.retain(|&it| call.operands[it].origin.is_variable());
        let start = self.rng.below(unknowns.len());
        unknowns.rotate_left(start);
        // The parts of a joined string must all be right; of other operands, one is enough.
        let is_joined = matches!(
            builtin,
            Builtin::AppendByteString | Builtin::AppendString | Builtin::ConsByteString
        );
        let mut done = None;
        for unknown in unknowns {
            let wanted = inverses::inverse(
                &inverses::Call { builtin, operands, result, unknown },
                target,
                self.rng,
            );
            let both = wanted.zip(call.operands[unknown].piece());
            done = both
                .and_then(|(to, piece)| self.want(trace, piece, &to, everywhere, depth + 1))
                .or(done);
            if done.is_some() && !is_joined {
                break;
            }
        }
        done
    }

    /// Gives the value that `lookupCoin` read this amount of its asset.
    fn hold(&mut self, trace: &Trace<'r>, call: &Call<'r>, amount: &BigInt) -> Option<()> {
        let source =
            trace.call(call.operands[2].origin).filter(|it| it.builtin == Builtin::UnValueData)?;
        let (Origin::Cell(at) | Origin::Items(at)) = source.operands[0].origin else { return None };
        let [policy, name] =
            [call.operands[0].value.as_bytes()?, call.operands[1].value.as_bytes()?];
        let (mut value, ids) = (self.cells[at].node.clone(), &mut self.ids);
        let mut inner = &mut value;
        for key in [policy, name] {
            let at = inner
                .children
                .partition_point(|it| it.children.first().is_some_and(|it| it.bytes() < key));
            if inner
                .children
                .get(at)
                .and_then(|it| it.children.first())
                .is_none_or(|it| it.bytes() != key)
            {
                let (key, empty) = (ids.bytes(key), ids.node(Form::Map, Vec::new()));
                inner.children.insert(at, ids.entry(key, empty));
            }
            inner = inner.children[at].children.get_mut(1)?;
        }
        inner.form = Form::big(amount);
        self.replace(at, value)
    }

    /// Makes the first sort before the second.
    pub(super) fn order_bytes(&mut self, low: Piece<'r>, high: Piece<'r>) -> Option<()> {
        let mut ways = [(low, high, false), (high, low, true)];
        ways.rotate_left(self.rng.below(2));
        ways.into_iter().find_map(|(piece, other, is_up)| {
            let (mut new, bound) = (bytes_of(piece)?.to_vec(), bytes_of(other)?.first().copied());
            let first = match (bound, is_up) {
                (None, true) => 0,
                (Some(bound @ ..0xff), true) => {
                    bound + 1 + self.rng.below(usize::from(0xff - bound)) as u8
                }
                (Some(bound @ 1..), false) => self.rng.below(bound.into()) as u8,
                _ => return None,
            };
            new.splice(..new.len().min(1), [first]);
            self.want_bytes(self.trace(), piece, &new, true)
        })
    }

    pub(super) fn resize(&mut self, piece: Piece<'r>, length: usize) -> Option<()> {
        let wanted = inverses::resized(bytes_of(piece)?, length)?;
        self.want(self.trace(), piece, &wanted, true, 0)
    }

    /// Bits are counted from the end.
    pub(super) fn flip_bit(&mut self, piece: Piece<'r>, bit: usize) -> Option<()> {
        let mut new = bytes_of(piece)?.to_vec();
        let at = new.len().checked_sub(bit / 8 + 1)?;
        new[at] ^= 1 << (bit % 8);
        self.want_bytes(self.trace(), piece, &new, true)
    }

    /// Changes something that a piece depends on.
    pub(super) fn disturb(&mut self, mut piece: Piece<'r>) -> Option<()> {
        for _ in 0..DEEPEST {
            match (piece.origin, self.trace().call(piece.origin)) {
                (Origin::Cell(at) | Origin::Tag(at) | Origin::Items(at), _) => {
                    let at = *self.rng.pick(&self.cells.inside(at))?;
                    return self.mutate(at);
                }
                (_, Some(call)) => {
                    let operands: Vec<_> =
                        call.operands.iter().filter(|it| it.origin.is_variable()).collect();
                    piece = Piece { origin: self.rng.pick(&operands)?.origin, ..piece };
                }
                _ => break,
            }
        }
        None
    }

    /// Gives a node new bytes, and with it those that other tests need to equal it.
    pub(super) fn separate_bytes(&mut self, at: At, other: Piece<'r>) -> Option<()> {
        let cells = self.cells;
        let id_of = |piece: Piece| {
            if let Origin::Cell(at) = piece.origin { Some(cells[at].node.id) } else { None }
        };
        let mut links: Vec<[Option<Id>; 2]> = Vec::new();
        for path in self.paths {
            let kept = &path.trace.tests[..path.turned.unwrap_or(path.trace.tests.len())];
            for test in kept {
                path.trace.equal_leaves(test, cells, &mut |a, b| links.push([id_of(a), id_of(b)]));
            }
        }
        let mut class = vec![cells[at].node.id];
        let is_leaving = |class: &[Id], link: &[Option<Id>; 2]| match *link {
            [Some(a), Some(b)] => class.contains(&a) != class.contains(&b),
            _ => false,
        };
        while let Some(link) = links.iter().find(|link| is_leaving(&class, link)) {
            class.extend(link.iter().flatten());
        }
        if id_of(other).is_some_and(|id| class.contains(&id)) {
            class.truncate(1);
        }
        let length = cells[at].node.bytes().len();
        let new = self.maker().random_bytes(if length < DISTINCTIVE { 28 } else { length });
        let places: Vec<_> =
            (0..cells.all.len() as At).filter(|&it| class.contains(&cells[it].node.id)).collect();
        self.admits(at, &new).then(|| self.set_bytes(&places, &new))?
    }

    /// Gives a node the bytes of another, of a constant, or new ones.
    pub(super) fn mutate_bytes(&mut self, at: At) -> Option<()> {
        let cells = self.cells;
        let others: Vec<_> =
            cells.all.iter().filter(|it| matches!(it.node.form, Form::Bytes(_))).collect();
        let length = cells[at].node.bytes().len();
        let new = match self.rng.below(6) {
            0 | 1 => self.rng.pick(&others)?.node.bytes().to_vec(),
            2 => {
                let length = self.rng.among([0, 1, 28, 32, length + 1, length.saturating_sub(1)]);
                self.maker().random_bytes(length)
            }
            _ => self.maker().random_bytes(length.max(1)),
        };
        let places = if self.rng.one_in(2) { self.alike(at) } else { vec![at] };
        self.admits(at, &new).then(|| self.set_bytes(&places, &new))?
    }
}
