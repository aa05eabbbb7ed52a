//! Traces the integers and strings of a run back to its input, to make them something else.
//!
//! A value is traced through the builtin that took it out of `Data`, through builtins that have an
//! [inverse](super::inverses), or failing that by being equal to a leaf.

use super::inverses::{Call, inverse, unknowns};
use super::places::{Places, SIZE, small_leaf};
use crate::ast::{Arena, Builtin, Data, Integer};
use crate::format;
use crate::input_search::input::{Change, Edit, Form, Input, data_nodes, integer_form};
use crate::input_search::trial::{Event, Operation};
use crate::random::Rng;
use hashbrown::HashMap;
use num_traits::ToPrimitive;
use std::sync::Arc;

/// The most calls through which a value is traced.
const DEPTH: usize = 256;

/// How a value of a run depends on one node of the input.
#[derive(Clone, Copy)]
pub(super) struct Source<'r> {
    pub at: usize,
    reading: Reading<'r>,
    /// The last of the calls that were then made on it, in [`Sources::calls`], and their number.
    last_call: Option<usize>,
    depth: usize,
}

/// What the program read of a node.
#[derive(Clone, Copy, PartialEq)]
enum Reading<'r> {
    Leaf,
    Tag,
    Cbor,
    /// The amount of a currency's token.
    Coin(&'r [u8], &'r [u8]),
}

pub(super) struct Sources<'h, 'r> {
    input: &'h Input,
    places: &'h Places<'r>,
    pub rng: Rng,
    /// The sources of each integer and string, the likeliest last.
    known: HashMap<Form, Vec<Source<'r>>>,
    /// Each with the call that made its unknown operand.
    calls: Vec<(Call<'r>, Option<usize>)>,
    /// The `Data` that was last made into a `value`.
    last_value: Option<usize>,
}

impl<'h, 'r> Sources<'h, 'r> {
    pub fn new(input: &'h Input, places: &'h Places<'r>) -> Self {
        let (known, calls, last_value) = Default::default();
        let mut sources = Sources { input, places, rng: Rng(0), known, calls, last_value };
        for (at, node) in input.nodes.iter().enumerate() {
            if let Form::Integer(_) | Form::Bytes(_) | Form::Text(_) = node.form {
                sources.learn(node.form.clone(), Source::new(at, Reading::Leaf));
            }
        }
        sources
    }

    fn learn(&mut self, value: Form, source: Source<'r>) {
        self.known.entry(value).or_default().push(source);
    }

    /// Where a value may have come from.
    pub fn of(&mut self, value: &Form) -> Option<Source<'r>> {
        let sources = self.known.get(value)?;
        if self.rng.one_in(3) { self.rng.pick(sources) } else { sources.last() }.copied()
    }

    /// The same, for a value that was computed with. It can be equal to a tag only by chance.
    pub fn of_operand(&mut self, value: &Form) -> Option<Source<'r>> {
        self.of(value).filter(|source| source.reading != Reading::Tag)
    }

    /// Notes where the result of an event comes from.
    pub fn trace(&mut self, event: &Event<'r>) -> Option<()> {
        let (Operation::Builtin(builtin), [x, y, _]) = (event.operation, event.operands) else {
            return None;
        };
        let cell = || self.places.cell(x.as_data()?);
        let source = match builtin {
            Builtin::UnConstrData => {
                let Data::Constr(tag, _) = x.as_data()? else { return None };
                self.learn(integer_form(*tag), Source::new(cell()?, Reading::Tag));
                return Some(());
            }
            Builtin::UnValueData => {
                self.last_value = cell();
                return Some(());
            }
            Builtin::UnIData | Builtin::UnBData => {
                event.result?;
                Source::new(cell()? + 1, Reading::Leaf)
            }
            Builtin::SerialiseData => Source::new(cell()?, Reading::Cbor),
            Builtin::LookupCoin => {
                let at = self.last_value.or_else(|| {
                    let values = self.input.positions(|node| matches!(node.form, Form::Assets(_)));
                    self.rng.pick(&values).copied()
                })?;
                Source::new(at, Reading::Coin(x.as_bytes()?, y.as_bytes()?))
            }
            _ => self.through(builtin, event)?,
        };
        self.learn(small_leaf(event.result?)?, source);
        Some(())
    }

    /// The source of the result of a call, by way of one of its operands.
    fn through(&mut self, builtin: Builtin, event: &Event<'r>) -> Option<Source<'r>> {
        let (unknowns, operands, result) = (unknowns(builtin), event.operands, event.result?);
        let first = if unknowns.len() > 1 { self.rng.below(unknowns.len()) } else { 0 };
        let (unknown, source) =
            unknowns[first..].iter().chain(&unknowns[..first]).find_map(|&unknown| {
                let source = self.of_operand(&small_leaf(operands[unknown])?)?;
                (source.depth < DEPTH).then_some((unknown, source))
            })?;
        if builtin == Builtin::MultiplyInteger
            && operands[1 - unknown].as_integer() == Some(Integer::Small(0))
        {
            return None;
        }
        self.calls.push((Call { builtin, operands, result, unknown }, source.last_call));
        Some(Source { last_call: Some(self.calls.len() - 1), depth: source.depth + 1, ..source })
    }

    /// An edit after which the value that has this source should be `target`.
    pub fn solve(&mut self, source: Source<'r>, mut target: Form) -> Option<Edit> {
        let mut next = source.last_call;
        while let Some((call, earlier)) = next.map(|at| &self.calls[at]) {
            target = inverse(call, &target, &mut self.rng).filter(is_small)?;
            next = *earlier;
        }
        let change = match (source.reading, target) {
            (Reading::Leaf, target) => Change::Relabel(target),
            (Reading::Tag, Form::Integer(tag)) => Change::Relabel(Form::DataConstr(tag.to_u64()?)),
            (Reading::Cbor, Form::Bytes(cbor)) => {
                let arena = Arena::new();
                Change::Replace(data_nodes(&format::data::from_cbor(&arena, &cbor).ok()?, SIZE)?)
            }
            (Reading::Coin(currency, token), Form::Integer(amount)) => {
                with_coin(&self.input.nodes[source.at].form, currency, token, amount.to_i64()?)?
            }
            _ => return None,
        };
        Some(Edit { at: source.at, change })
    }
}

impl<'r> Source<'r> {
    fn new(at: usize, reading: Reading<'r>) -> Self {
        Source { at, reading, last_call: None, depth: 0 }
    }
}

fn is_small(form: &Form) -> bool {
    !matches!(form, Form::Integer(value) if value.bits() as usize / 8 > SIZE)
}

/// Makes a `value`, or the `Data` of one, hold this amount of a token.
fn with_coin(old: &Form, currency: &[u8], token: &[u8], amount: i64) -> Option<Change> {
    // No `value` holds a zero, or a longer name.
    if amount == 0 || currency.len().max(token.len()) > 32 {
        return None;
    }
    if let Form::Assets(assets) = old {
        let mut assets = (**assets).clone();
        assets.entry(currency.to_vec()).or_default().insert(token.to_vec(), amount.into());
        return Some(Change::Relabel(Form::Assets(Arc::new(assets))));
    }
    let tokens = [(Data::Bytes(token), Data::Integer(Integer::Small(amount)))];
    let currencies = [(Data::Bytes(currency), Data::Map(&tokens))];
    data_nodes(&Data::Map(&currencies), SIZE).map(Change::Replace)
}
