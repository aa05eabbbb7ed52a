//! Makes random values of a sort.

use super::{Assets, Dictionary, Form, Node};
use crate::ast::{Builtin, TypeConstructor};
use crate::input_search::sorts::{Sort, SortId, Sorts, Sum};
use crate::random::Rng;
use num_bigint::BigInt;
use std::sync::{Arc, LazyLock};

/// The most nodes tried for one value; a sum may have no finite values at all.
const EFFORT: usize = 10_000;
/// The deepest nesting of one new value. Mutation can build on it.
const DEPTH: usize = 48;

/// A few points of each group of BLS12-381.
static POINTS: LazyLock<Vec<([u8; 48], [u8; 96])>> = LazyLock::new(|| {
    let point = |seed| {
        let g1 = blst::min_pk::SecretKey::from_bytes(&[seed; 32]).ok()?.sk_to_pk();
        let g2 = blst::min_sig::SecretKey::from_bytes(&[seed; 32]).ok()?.sk_to_pk();
        Some((g1.compress(), g2.compress()))
    };
    let mut zero = ([0; 48], [0; 96]);
    (zero.0[0], zero.1[0]) = (0xc0, 0xc0);
    [zero].into_iter().chain((1..4).filter_map(point)).collect()
});

/// The outermost form of a `Data` value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum DataKind {
    Constr,
    Map,
    List,
    Integer,
    Bytes,
}

impl DataKind {
    pub const ALL: [Self; 5] = [Self::Constr, Self::Map, Self::List, Self::Integer, Self::Bytes];
}

pub(crate) struct Generator<'g, 'a> {
    pub sorts: &'g Sorts<'a>,
    pub dictionary: &'g Dictionary,
    pub rng: Rng,
    /// Makes the simplest value of each sort instead.
    pub simplest: bool,
    pub(super) nodes: Vec<Node>,
    /// The sorts of the variables in scope.
    pub(super) scope: Vec<SortId>,
    /// The sorts of the enclosing values.
    pub(super) path: Vec<SortId>,
    /// The bodies of the enclosing type abstractions.
    quantified: Vec<SortId>,
    /// Past this many nodes, the value is finished as soon as it can be.
    size: usize,
    effort: usize,
}

impl<'g, 'a> Generator<'g, 'a> {
    pub fn new(sorts: &'g Sorts<'a>, dictionary: &'g Dictionary, seed: u64) -> Self {
        let (nodes, scope, path, quantified) = Default::default();
        let rng = Rng(seed);
        Generator {
            sorts,
            dictionary,
            rng,
            simplest: false,
            nodes,
            scope,
            path,
            quantified,
            size: 0,
            effort: 0,
        }
    }

    /// A closed value, if one can be found.
    pub fn fresh(&mut self, sort: SortId) -> Option<Vec<Node>> {
        let size = self.rng.among([4, 10, 10, 24, 60]);
        self.tree(size, |generator| generator.value(sort))
    }

    /// A closed value with nothing in it that could be left out.
    pub fn small(&mut self, sort: SortId) -> Option<Vec<Node>> {
        self.tree(0, |generator| generator.value(sort))
    }

    pub fn small_data(&mut self, kind: DataKind) -> Option<Vec<Node>> {
        self.tree(0, |generator| generator.data_of(kind))
    }

    /// Runs one of the methods that append a tree to `nodes`.
    pub fn tree(
        &mut self,
        size: usize,
        make: impl FnOnce(&mut Self) -> Option<()>,
    ) -> Option<Vec<Node>> {
        (self.size, self.effort) = (size, 0);
        let made = make(self);
        let nodes = std::mem::take(&mut self.nodes);
        made.map(|()| nodes)
    }

    pub(super) fn push(&mut self, form: Form, slot: SortId, children: usize) -> Option<()> {
        self.nodes.push(form.at(slot, children));
        Some(())
    }

    pub(super) fn has_room(&self) -> bool {
        !self.simplest && self.nodes.len() < self.size && self.path.len() < DEPTH / 2
    }

    /// Appends a tree for a slot, or leaves everything as it was.
    pub(super) fn attempt(
        &mut self,
        slot: SortId,
        make: impl FnOnce(&mut Self) -> Option<()>,
    ) -> Option<()> {
        self.effort += 1;
        if self.effort > EFFORT || self.path.len() > DEPTH {
            return None;
        }
        let (start, variables) = (self.nodes.len(), self.scope.len());
        self.path.push(slot);
        let made = make(self);
        self.path.pop();
        self.scope.truncate(variables);
        match made {
            Some(()) => self.nodes[start].slot = slot,
            None => self.nodes.truncate(start),
        }
        made
    }

    pub(super) fn value(&mut self, slot: SortId) -> Option<()> {
        self.attempt(slot, |this| match this.sorts.get(slot) {
            Sort::Any => this.untyped(),
            Sort::Opaque => this.use_variable(slot),
            Sort::Atom(constructor) => this.atom(constructor),
            Sort::List(item) => this.container(Form::List(item)),
            Sort::Array(item) => this.container(Form::Array(item)),
            Sort::Pair(first, second) => {
                this.push(Form::Pair, slot, 2);
                this.value(first)?;
                this.value(second)
            }
            Sort::Function(from, to) => this.function(from, to),
            Sort::Forall { generic, .. } => this.polymorphic(generic),
            Sort::Sum(sum) => {
                let polymorphic = |this: &mut Self| this.polymorphic(sum.generic?);
                let early = this.has_room() && this.rng.one_in(6);
                (early.then(|| polymorphic(this)).flatten())
                    .or_else(|| this.sum(slot, &sum))
                    .or_else(|| polymorphic(this))
            }
        })
    }

    /// A type abstraction. One quantifier must not be opened inside itself, where its two
    /// variables would be confused, so only the constants in the body can be changed later.
    fn polymorphic(&mut self, body: SortId) -> Option<()> {
        if self.quantified.contains(&body) {
            return None;
        }
        let start = self.nodes.len();
        self.quantified.push(body);
        let made = self.delay(body);
        self.quantified.pop();
        for node in &mut self.nodes[start..] {
            if matches!(
                self.sorts.get(node.slot),
                Sort::Function(..) | Sort::Forall { .. } | Sort::Sum(_)
            ) {
                node.slot = SortId::OPAQUE;
            }
        }
        made
    }

    fn sum(&mut self, sort: SortId, sum: &Sum) -> Option<()> {
        let mut tags: Vec<_> = (0..sum.constructors.len()).collect();
        let arity = |&tag: &usize| sum.constructors[tag].len();
        let roomy = self.has_room();
        if roomy {
            // Constructors with fields are likelier, so that lists and trees grow.
            let drawn = [(); 2].map(|()| self.rng.below(tags.len()));
            let chosen =
                drawn.into_iter().filter(|_| !tags.is_empty()).max_by_key(|tag| arity(tag) > 0);
            tags.rotate_left(chosen.unwrap_or(0));
        } else {
            if !self.simplest {
                tags.rotate_left(self.rng.below(sum.constructors.len()));
            }
            let recurs = |tag: &usize| sum.constructors[*tag].iter().any(|f| self.path.contains(f));
            tags.sort_by_key(|tag| (recurs(tag), arity(tag)));
        }
        tags.into_iter().find_map(|tag| {
            self.attempt(SortId::OPAQUE, |this| {
                this.push(Form::Constr(sort, tag as u64), sort, arity(&tag));
                sum.constructors[tag].iter().try_for_each(|&field| this.value(field))
            })
        })
    }

    pub(super) fn container(&mut self, form: Form) -> Option<()> {
        let item = form.item()?;
        let length = if self.has_room() { self.rng.among([0, 1, 1, 2, 2, 3, 4, 7]) } else { 0 };
        self.push(form, SortId::OPAQUE, length);
        (0..length).try_for_each(|_| self.value(item))
    }

    fn atom(&mut self, constructor: TypeConstructor) -> Option<()> {
        let form = match constructor {
            TypeConstructor::Integer => self.integer(),
            TypeConstructor::ByteString => self.bytes(),
            TypeConstructor::String => self.text(),
            TypeConstructor::Bool => Form::Bool(!self.simplest && self.rng.one_in(2)),
            TypeConstructor::Data => return self.data(),
            TypeConstructor::G1 => Form::G1(&POINTS[self.below(POINTS.len())].0),
            TypeConstructor::G2 => Form::G2(&POINTS[self.below(POINTS.len())].1),
            TypeConstructor::MlResult => {
                self.push(Form::Call(Builtin::BlsMillerLoop), SortId::OPAQUE, 2);
                self.value(SortId::atom(TypeConstructor::G1))?;
                return self.value(SortId::atom(TypeConstructor::G2));
            }
            TypeConstructor::Value => self.assets(),
            _ => Form::Unit,
        };
        self.push(form, SortId::atom(constructor), 0)
    }

    fn below(&mut self, bound: usize) -> usize {
        if self.simplest { 0 } else { self.rng.below(bound) }
    }

    fn integer(&mut self) -> Form {
        if self.simplest {
            return Form::integer(0);
        }
        let rng = &mut self.rng;
        let sign = if rng.one_in(4) { -1 } else { 1 };
        match (rng.below(16), rng.pick(&self.dictionary.integers)) {
            (0..5, Some(Form::Integer(known))) => {
                Form::integer(&**known + rng.among([0, 0, 1, -1]))
            }
            (0..9, _) => Form::integer(rng.among([0, 0, 1, 1, -1, 2, 3])),
            (9..13, _) => Form::integer(sign * rng.below(20) as i64),
            (13, _) => Form::integer(sign * rng.below(2000) as i64),
            (14, _) => Form::integer(sign * (rng.word() >> (1 + rng.below(48))) as i64),
            _ => {
                let power = BigInt::from(sign) << rng.among([7, 8, 16, 31, 32, 63, 64, 127, 128]);
                Form::integer(power + rng.among([-1, 0, 1]))
            }
        }
    }

    fn bytes(&mut self) -> Form {
        if self.simplest {
            return Form::Bytes(Arc::default());
        }
        let rng = &mut self.rng;
        if let Some(known) = rng.pick(&self.dictionary.bytes).filter(|_| rng.one_in(3)) {
            return known.clone();
        }
        let length = rng.among([0, 1, 1, 2, 3, 4, 5, 8, 9, 28, 32, 33, 65]);
        let mask = rng.among([0xff, 0xff, 0xff, 0x7f, 0x01]);
        Form::Bytes((0..length).map(|_| rng.word() as u8 & mask).collect())
    }

    fn text(&mut self) -> Form {
        let length = self.below(5);
        let rng = &mut self.rng;
        match rng.pick(&self.dictionary.texts) {
            Some(known) if length > 2 => known.clone(),
            _ => {
                let letters = (0..length).map(|_| rng.among(['a', 'b', 'Z', '0', ' ', 'é', '😀']));
                Form::Text(letters.collect::<String>().into())
            }
        }
    }

    fn assets(&mut self) -> Form {
        let mut assets = Assets::new();
        for _ in 0..self.below(4) {
            let [currency, token] = [(); 2].map(|()| match self.bytes() {
                Form::Bytes(bytes) if bytes.len() <= 32 && self.rng.one_in(2) => bytes.to_vec(),
                _ => Vec::new(),
            });
            let amount = self.rng.among([1, 1, 2, 1000, -1, i128::MAX, i128::MIN]);
            assets.entry(currency).or_default().insert(token, amount);
        }
        Form::Assets(Arc::new(assets))
    }

    fn data(&mut self) -> Option<()> {
        use DataKind::*;
        if self.simplest {
            return self.data_of(Constr);
        }
        let known = self.has_room() && self.rng.one_in(8);
        if let Some(known) = self.rng.pick(&self.dictionary.data).filter(|_| known) {
            self.nodes.extend_from_slice(known);
            return Some(());
        }
        let kind = self.rng.among([Constr, Constr, Constr, Map, List, Integer, Integer, Bytes]);
        self.data_of(kind)
    }

    fn data_of(&mut self, kind: DataKind) -> Option<()> {
        let leaf = match kind {
            DataKind::Constr => {
                let tag =
                    if self.has_room() { self.rng.among([0, 0, 0, 1, 1, 2, 3, 7]) } else { 0 };
                return self.container(Form::DataConstr(tag));
            }
            DataKind::Map => return self.container(Form::DataMap),
            DataKind::List => return self.container(Form::DataList),
            DataKind::Integer => SortId::INTEGER,
            DataKind::Bytes => SortId::BYTES,
        };
        self.push(Form::DataLeaf, SortId::DATA, 1);
        self.value(leaf)
    }
}
