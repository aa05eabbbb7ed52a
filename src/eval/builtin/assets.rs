//! Constants of type `value`: amounts of tokens.

use super::data::Measure;
use super::{Abort, Called, Context, ILL_TYPED, bytes, integer, integer_size, require, undefined};
use crate::ast::{Builtin, Currency, Data, Integer, Token};
use crate::eval::Value;
use crate::eval::list::BYTES;
use crate::eval::value::{Assets, Boxed};

const LONGEST_KEY: usize = 32;
const MOST_TOKENS_AS_DATA: usize = 40_000;
const OVERFLOW: Abort = undefined("a quantity does not fit 128 bits");

fn assets(value: Value<'_>) -> Result<Assets<'_>, Abort> {
    match value.as_boxed() {
        Some(&Boxed::Assets(assets)) => Ok(assets),
        _ => Err(ILL_TYPED),
    }
}

fn quantity(value: Integer<'_>) -> Result<i128, Abort> {
    match value {
        Integer::Small(value) => Ok(value.into()),
        Integer::Big(value) => i128::try_from(value).map_err(|_| OVERFLOW),
    }
}

impl Assets<'_> {
    fn size(self) -> i64 {
        self.tokens as i64
    }

    /// The depth of the two search trees that upstream keeps.
    fn depth(self) -> i64 {
        let bits = |count: usize| i64::from(usize::BITS - count.leading_zeros());
        bits(self.currencies.len()) + bits(self.widest)
    }

    fn amount(self, id: &[u8], name: &[u8]) -> i128 {
        let Ok(at) = self.currencies.binary_search_by_key(&id, |c| c.id) else { return 0 };
        let tokens = self.currencies[at].tokens;
        tokens.binary_search_by_key(&name, |token| token.name).map_or(0, |at| tokens[at].quantity)
    }
}

/// Merges two ascending lists. `both` makes one item, or none, of two with the same key.
fn merge<'k, T: Copy>(
    mut x: &[T],
    mut y: &[T],
    key: impl Fn(&T) -> &'k [u8],
    mut both: impl FnMut(T, T) -> Result<Option<T>, Abort>,
) -> Result<Vec<T>, Abort> {
    let mut merged = Vec::with_capacity(x.len() + y.len());
    while let ([a, x_rest @ ..], [b, y_rest @ ..]) = (x, y) {
        let item;
        (item, x, y) = match key(a).cmp(key(b)) {
            std::cmp::Ordering::Less => (Some(*a), x_rest, y),
            std::cmp::Ordering::Greater => (Some(*b), x, y_rest),
            std::cmp::Ordering::Equal => (both(*a, *b)?, x_rest, y_rest),
        };
        merged.extend(item);
    }
    merged.extend(x.iter().chain(y));
    Ok(merged)
}

impl<'r> Context<'r> {
    fn new_assets(&self, currencies: &[Currency<'r>]) -> Value<'r> {
        Value::boxed(self.heap, Boxed::Assets(Assets::new(self.heap.slice(currencies))))
    }

    /// The tokens of both. `both` gives the quantity of a token that each has.
    fn union(
        &self,
        x: &[Currency<'r>],
        y: &[Currency<'r>],
        both: impl Fn(i128, i128) -> Option<i128>,
    ) -> Called<'r> {
        let token = |a: Token<'r>, b: Token<'r>| {
            let quantity = both(a.quantity, b.quantity).ok_or(OVERFLOW)?;
            Ok((quantity != 0).then_some(Token { quantity, ..a }))
        };
        let currency = |a: Currency<'r>, b: Currency<'r>| {
            let tokens = &*self.heap.slice(&merge(a.tokens, b.tokens, |it| it.name, token)?);
            Ok((!tokens.is_empty()).then_some(Currency { tokens, ..a }))
        };
        Ok(self.new_assets(&merge(x, y, |it| it.id, currency)?))
    }

    pub(super) fn insert_coin(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (id, name, amount, into) = (bytes(a[0])?, bytes(a[1])?, integer(a[2])?, assets(a[3])?);
        self.charge(Builtin::InsertCoin, [0, 0, 0, into.depth()])?;
        let quantity = quantity(amount)?;
        if quantity == into.amount(id, name) {
            return Ok(a[3]);
        }
        require(id.len().max(name.len()) <= LONGEST_KEY, "a key is longer than 32 bytes")?;
        let tokens = self.heap.alloc([Token { name, quantity }]);
        self.union(into.currencies, &[Currency { id, tokens }], |_, new| Some(new))
    }

    pub(super) fn lookup_coin(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (id, name, assets) = (bytes(a[0])?, bytes(a[1])?, assets(a[2])?);
        self.charge(Builtin::LookupCoin, [0, 0, assets.depth()])?;
        Ok(self.big(assets.amount(id, name)))
    }

    pub(super) fn combine_assets(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        let (x, y) = (assets(a[0])?, assets(a[1])?);
        self.charge(builtin, [x.size(), y.size()])?;
        if builtin == Builtin::UnionValue {
            return self.union(x.currencies, y.currencies, i128::checked_add);
        }
        require(!x.has_negative && !y.has_negative, "a quantity is negative")?;
        let is_covered = |currency: &Currency<'_>| {
            currency.tokens.iter().all(|it| it.quantity <= x.amount(currency.id, it.name))
        };
        Ok(Value::bool(x.tokens >= y.tokens && y.currencies.iter().all(is_covered)))
    }

    pub(super) fn scale_assets(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (factor, assets) = (integer(a[0])?, assets(a[1])?);
        self.charge(Builtin::ScaleValue, [integer_size(factor), assets.size()])?;
        if factor == Integer::Small(0) {
            return Ok(self.new_assets(&[]));
        }
        let scale = |amount: i128| match factor {
            Integer::Small(factor) => amount.checked_mul(factor.into()),
            Integer::Big(factor) => i128::try_from(factor * amount).ok(),
        };
        let mut currencies = assets.currencies.to_vec();
        for currency in &mut currencies {
            let tokens = self.heap.slice(currency.tokens);
            for token in &mut *tokens {
                token.quantity = scale(token.quantity).ok_or(OVERFLOW)?;
            }
            currency.tokens = tokens;
        }
        Ok(self.new_assets(&currencies))
    }

    pub(super) fn survey_assets(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        let assets = assets(a[0])?;
        // Upstream has not priced these two yet, and charges a prohibitive constant.
        self.charge_dear(builtin, [], 0)?;
        if builtin == Builtin::AssetCount {
            return Ok(Value::small(assets.size()));
        }
        let ids = assets.currencies.iter().map(|currency| Value::bytes(currency.id));
        Ok(Value::list(self.heap, BYTES, ids))
    }

    pub(super) fn assets_to_data(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (assets, heap) = (assets(a[0])?, self.heap);
        self.charge(Builtin::ValueData, [assets.size()])?;
        require(assets.tokens <= MOST_TOKENS_AS_DATA, "there are more than 40,000 tokens")?;
        let token =
            |it: Token<'r>| (Data::Bytes(it.name), Data::Integer(heap.integer(it.quantity.into())));
        let entries = heap.fill(assets.currencies.len(), |at| {
            let Currency { id, tokens } = assets.currencies[at];
            (Data::Bytes(id), Data::Map(heap.fill(tokens.len(), |at| token(tokens[at]))))
        });
        Ok(Value::data(heap.alloc(Data::Map(entries))))
    }

    pub(super) fn data_to_assets(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let data = a[0].as_data().ok_or(ILL_TYPED)?;
        self.charge_data(Builtin::UnValueData, Measure::Nodes, &[data])?;
        let currencies = read_map(data, |id, tokens| {
            let tokens = read_map(tokens, |name, amount| match *amount {
                Data::Integer(Integer::Small(0)) => Err(undefined("a quantity is zero")),
                Data::Integer(amount) => Ok(Token { name, quantity: quantity(amount)? }),
                _ => Err(undefined("a quantity is not an integer")),
            })?;
            require(!tokens.is_empty(), "a currency has no tokens")?;
            Ok(Currency { id, tokens: self.heap.slice(&tokens) })
        })?;
        Ok(self.new_assets(&currencies))
    }
}

/// Reads a map whose keys are short byte strings in strictly ascending order.
fn read_map<'r, T>(
    data: &Data<'r>,
    mut read: impl FnMut(&'r [u8], &Data<'r>) -> Result<T, Abort>,
) -> Result<Vec<T>, Abort> {
    let Data::Map(entries) = *data else { return Err(undefined("the data is not a map")) };
    let mut previous = None;
    let read_entry = |&(key, ref value): &(Data<'r>, Data<'r>)| {
        let Data::Bytes(key) = key else { return Err(undefined("a key is not a byte string")) };
        require(key.len() <= LONGEST_KEY, "a key is longer than 32 bytes")?;
        require(previous.replace(key) < Some(key), "the keys are not in strictly ascending order")?;
        read(key, value)
    };
    entries.iter().map(read_entry).collect()
}
