//! Tells whether the ledger could have built a context.

use super::{Number, Order, Part, Purpose, Shape, shapes};
use crate::ast::{Data, Integer};
use crate::format::PlutusVersion;
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// Why no transaction has some context.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place} {problem}")]
#[non_exhaustive]
pub struct Impossible {
    /// A path such as `context.transaction.inputs[0].output.value`.
    pub place: String,
    /// What is wrong there.
    pub problem: String,
}

type Checked<T = ()> = Result<T, Impossible>;

fn require(holds: bool, place: &str, problem: &str) -> Checked {
    if holds { Ok(()) } else { Err(Impossible { place: place.into(), problem: problem.into() }) }
}

fn inside(place: impl FnOnce() -> String) -> impl FnOnce(Impossible) -> Impossible {
    |error| Impossible { place: place() + &error.place, ..error }
}

/// Checks that the ledger could give a script these arguments, and says for which purpose. The
/// context is the last; any before the ledger's own are parameters, and are not looked at.
///
/// Every field must be there and well formed, sets and maps sorted, the validity range closed as
/// the ledger closes it, the purpose in the transaction with its redeemer and datum, and value
/// conserved. Script hashes, the transaction's id, fees and the least ada in an output are not
/// checked, nor is ada balanced where a certificate hides its deposit.
pub fn check_context(language: PlutusVersion, arguments: &[Data<'_>]) -> Checked<Purpose> {
    let (Some(shape), Some(context)) = (shapes::context(language), arguments.last()) else {
        let problem = format!("is missing, or is not known for Plutus {language}");
        return Err(Impossible { place: "context".into(), problem });
    };
    let checked = fits(context, shape).and_then(|()| {
        let transaction = Transaction { language, fields: parts(&parts(context)[0]) };
        transaction.check().map_err(inside(|| ".transaction".into()))?;
        transaction.check_call(arguments, parts(context))
    });
    checked.map_err(inside(|| "context".into()))
}

/// The recursion follows the shape, which is shallow.
fn fits(data: &Data<'_>, shape: &Shape<'_>) -> Checked {
    match (*shape, *data) {
        (Shape::Any(_), _) => Ok(()),
        (Shape::Integer(number), Data::Integer(_)) => {
            require(number.range().contains(&amount(data)), "", "is out of range")
        }
        (Shape::Bytes(text), Data::Bytes(bytes)) => {
            require(text.admits(bytes.len()), "", "has the wrong length")
        }
        (Shape::List(item, order), Data::List(items)) => {
            for (index, each) in items.iter().enumerate() {
                fits(each, item).map_err(inside(|| format!("[{index}]")))?;
            }
            sorted(items.iter(), order)
        }
        (Shape::Map(key, value, order), Data::Map(entries)) => {
            for (index, (k, v)) in entries.iter().enumerate() {
                fits(k, key).and(fits(v, value)).map_err(inside(|| format!("[{index}]")))?;
            }
            sorted(entries.iter().map(|entry| &entry.0), order)?;
            match *value {
                Shape::Map(_, &Shape::Integer(number), _) => check_value(entries, key, number),
                Shape::Map(..) => {
                    let is_empty = |(_, votes): &(_, Data)| pairs(votes).is_empty();
                    require(!entries.iter().any(is_empty), "", "has a voter with no vote")
                }
                _ => Ok(()),
            }
        }
        (Shape::Sum(_), Data::Constr(_, fields)) => {
            let known = shape.constructor(tag(data)).filter(|it| it.fields.len() == fields.len());
            require(known.is_some(), "", "has the wrong constructor or number of fields")?;
            let named = known.into_iter().flat_map(|it| it.fields);
            named.zip(fields).try_for_each(|((name, shape), field)| {
                fits(field, shape).map_err(inside(|| format!(".{name}")))
            })
        }
        _ => require(false, "", "is the wrong kind of data"),
    }
}

fn sorted<'a>(keys: impl Iterator<Item = &'a Data<'a>> + Clone, order: Order) -> Checked {
    let mut steps = keys.clone().zip(keys.skip(1)).filter_map(|(a, b)| order.compare(a, b));
    require(steps.all(Ordering::is_lt), "", "is not sorted, or has a repeat")
}

fn check_value(entries: &[(Data<'_>, Data<'_>)], key: &Shape<'_>, number: Number) -> Checked {
    let mut tokens = entries;
    if matches!(key, Shape::Bytes(text) if text.admits(0)) {
        let [(Data::Bytes([]), Data::Map([(Data::Bytes([]), ada)])), rest @ ..] = entries else {
            return require(false, "", "does not start with ada alone");
        };
        require(number != Number::Minted || amount(ada) == 0, "", "mints ada")?;
        require(number != Number::Lovelace || rest.is_empty(), "", "holds more than ada")?;
        tokens = rest;
    }
    let is_held = |(_, assets): &(_, Data)| {
        !pairs(assets).is_empty() && pairs(assets).iter().all(|(_, it)| amount(it) != 0)
    };
    require(tokens.iter().all(is_held), "", "has an empty policy or a zero")
}

// These take apart data that fits its shape.

fn parts<'a>(data: &Data<'a>) -> &'a [Data<'a>] {
    if let Data::Constr(_, parts) | Data::List(parts) = *data { parts } else { &[] }
}

fn tag(data: &Data<'_>) -> u64 {
    if let Data::Constr(Integer::Small(tag), _) = *data { tag as u64 } else { u64::MAX }
}

fn amount(data: &Data<'_>) -> i128 {
    match data {
        Data::Integer(value) => i128::try_from(&*value.to_big()).unwrap_or(i128::MIN),
        _ => 0,
    }
}

fn bytes<'a>(data: &Data<'a>) -> &'a [u8] {
    if let Data::Bytes(bytes) = *data { bytes } else { &[] }
}

/// V1 has lists of pairs where later languages have maps.
fn pairs<'a>(data: &Data<'a>) -> Vec<(Data<'a>, Data<'a>)> {
    match *data {
        Data::Map(entries) => entries.to_vec(),
        _ => parts(data).iter().map(|pair| (parts(pair)[0], parts(pair)[1])).collect(),
    }
}

/// Whether the credential in an address, an account, a certificate or a voter is a script.
fn is_script(holder: &Data<'_>) -> bool {
    match parts(holder) {
        [Data::Bytes(_)] => tag(holder) == 1,
        [first @ Data::Constr(..), ..] => is_script(first),
        _ => false,
    }
}

struct Transaction<'a> {
    language: PlutusVersion,
    fields: &'a [Data<'a>],
}

impl<'a> Transaction<'a> {
    /// An empty list stands for a field that the language lacks.
    fn part(&self, part: Part) -> Data<'a> {
        part.position(self.language).map_or(Data::List(&[]), |at| self.fields[at])
    }

    fn items(&self, part: Part) -> &'a [Data<'a>] {
        parts(&self.part(part))
    }

    fn check(&self) -> Checked {
        require(!self.items(Part::Inputs).is_empty(), ".inputs", "is empty")?;
        let [from, to] = [0, 1].map(|end| {
            let bound = parts(&self.items(Part::Validity)[end]);
            (tag(&bound[0]), parts(&bound[0]).first().map(amount), tag(&bound[1]) == 1)
        });
        // Before Conway, an end with no start was inclusive.
        let may_include = self.language < PlutusVersion::V3 && from.1.is_none();
        let is_closed = matches!(from, (0 | 1, _, true))
            && matches!((to, may_include), ((2, _, true) | (1, _, false), _) | ((1, ..), true));
        require(is_closed, ".validity", "is not closed as the ledger closes it")?;
        require(from.1.zip(to.1).is_none_or(|(from, to)| from < to), ".validity", "is empty")?;

        let needed = self.script_uses();
        let mut left = needed.iter();
        let is_needed =
            |(key, _): &(Data, _)| left.any(|it| *it == (tag(key), parts(key).to_vec()));
        let in_order = pairs(&self.part(Part::Redeemers)).iter().all(is_needed);
        require(in_order, ".redeemers", "is out of order, or has one for nothing")?;
        self.check_datums()?;
        self.check_balance()
    }

    fn outputs_of(&self, part: Part) -> impl Iterator<Item = &'a [Data<'a>]> {
        let output = move |item| if part == Part::Outputs { item } else { &parts(item)[1] };
        self.items(part).iter().map(move |item| parts(output(item)))
    }

    fn check_datums(&self) -> Checked {
        let lists = [Part::Inputs, Part::ReferenceInputs, Part::Outputs];
        let outputs = lists.into_iter().flat_map(|part| self.outputs_of(part));
        let named: Vec<_> = outputs.filter_map(|output| parts(&output[2]).first()).collect();
        let is_named = |(hash, _): &(Data, _)| named.contains(&hash);
        require(
            pairs(&self.part(Part::Datums)).iter().all(is_named),
            ".datums",
            "has one of no output",
        )
    }

    fn check_balance(&self) -> Checked {
        let mut balance = BTreeMap::<_, i128>::new();
        let mut add = |value: &Data<'a>, sign: i128| match value {
            Data::Integer(_) => {
                *balance.entry((&[][..], &[][..])).or_default() += sign * amount(value)
            }
            _ => pairs(value).iter().for_each(|(policy, assets)| {
                for (name, quantity) in pairs(assets) {
                    *balance.entry((bytes(policy), bytes(&name))).or_default() +=
                        sign * amount(&quantity);
                }
            }),
        };
        self.outputs_of(Part::Inputs).for_each(|output| add(&output[1], 1));
        self.outputs_of(Part::Outputs).for_each(|output| add(&output[1], -1));
        add(&self.part(Part::Mint), 1);
        add(&self.part(Part::Fee), -1);
        pairs(&self.part(Part::Withdrawals)).iter().for_each(|(_, reward)| add(reward, 1));
        self.items(Part::Proposals).iter().for_each(|proposal| add(&parts(proposal)[0], -1));
        self.items(Part::Donation).iter().for_each(|donation| add(donation, -1));
        let mut hides_deposit = false;
        for certificate in self.items(Part::Certificates) {
            let is_v3 = self.language >= PlutusVersion::V3;
            match (is_v3, tag(certificate), parts(certificate)) {
                (true, kind @ (0 | 1), [_, Data::Constr(_, [stated])]) => {
                    add(stated, if kind == 0 { -1 } else { 1 });
                }
                (true, 3 | 4, [.., deposit]) => add(deposit, -1),
                (true, 6, [_, refund]) => add(refund, 1),
                (_, 0 | 1, _) | (true, 7, _) | (false, 3, _) => hides_deposit = true,
                _ => {}
            }
        }
        balance.retain(|(policy, _), left| *left != 0 && !(hides_deposit && policy.is_empty()));
        require(balance.is_empty(), "", "does not conserve value")
    }

    /// Each purpose that a script of the transaction has, as its tag and fields, in the order of
    /// the redeemers. A native script has no redeemer.
    fn script_uses(&self) -> Vec<(u64, Vec<Data<'a>>)> {
        let is_v3 = self.language >= PlutusVersion::V3;
        let keys = |part| pairs(&self.part(part)).into_iter().map(|(key, _)| key);
        let numbered = |part| {
            let number = |index| Data::Integer(Integer::Small(index));
            (0..).map(number).zip(self.items(part).iter().copied())
        };
        let mut uses = Vec::new();
        let mut add = |purpose: Purpose, fields| uses.push((purpose.tag(), fields));
        for input in self.items(Part::Inputs).iter().filter(|it| is_script(&parts(it)[1])) {
            add(Purpose::Spend, vec![parts(input)[0]]);
        }
        for policy in keys(Part::Mint).filter(|policy| !bytes(policy).is_empty()) {
            add(Purpose::Mint, vec![policy]);
        }
        for (index, it) in numbered(Part::Certificates).filter(|(_, it)| is_script(it)) {
            add(Purpose::Publish, if is_v3 { vec![index, it] } else { vec![it] });
        }
        keys(Part::Withdrawals).filter(is_script).for_each(|it| add(Purpose::Withdraw, vec![it]));
        keys(Part::Votes).filter(is_script).for_each(|voter| add(Purpose::Vote, vec![voter]));
        for (index, proposal) in numbered(Part::Proposals) {
            let action = &parts(&proposal)[2];
            if matches!((tag(action), parts(action)), (0 | 2, [.., Data::Constr(_, [_])])) {
                add(Purpose::Propose, vec![index, proposal]);
            }
        }
        uses
    }

    /// Checks the script's own purpose, redeemer and datum against the transaction.
    fn check_call(&self, arguments: &[Data<'a>], context: &[Data<'a>]) -> Checked<Purpose> {
        let own = &context[context.len() - 1];
        let purpose = Purpose::from_tag(tag(own)).expect("the context fits its shape");
        let given = arguments.len().checked_sub(purpose.arguments(self.language));
        require(given.is_some(), ".purpose", "needs more arguments before the context")?;
        let arguments = &arguments[given.unwrap_or_default()..];
        let (subject, datum, redeemer) = match (purpose, parts(own), arguments) {
            (Purpose::Spend, [_, datum], _) => {
                (&parts(own)[..1], parts(datum).first(), &context[1])
            }
            (_, subject, [datum, redeemer, _]) => (subject, Some(datum), redeemer),
            (_, subject, [redeemer, _]) => (subject, None, redeemer),
            (_, subject, _) => (subject, None, &context[1]),
        };
        let is_used = self.script_uses().contains(&(purpose.tag(), subject.to_vec()));
        require(is_used, ".purpose", "is not one that a script of the transaction has")?;
        let is_own = |(key, value): &(Data<'a>, Data<'a>)| {
            tag(key) == purpose.tag() && parts(key) == subject && value == redeemer
        };
        let is_listed = self.language == PlutusVersion::V1
            || pairs(&self.part(Part::Redeemers)).iter().any(is_own);
        require(is_listed, ".transaction.redeemers", "lacks the script's own")?;
        if purpose == Purpose::Spend {
            let inputs = self.items(Part::Inputs).iter().map(parts);
            let mut attached = inputs.filter(|it| it[0] == subject[0]).map(|it| parts(&it[1])[2]);
            let is_attached = attached.all(|attached| match (parts(&attached), datum) {
                ([inline], Some(datum)) if tag(&attached) == 2 => inline == datum,
                ([hash], Some(datum)) => pairs(&self.part(Part::Datums)).contains(&(*hash, *datum)),
                (attached, datum) => attached.is_empty() && datum.is_none(),
            });
            require(is_attached, ".purpose", "spends an input with another datum")?;
        }
        Ok(purpose)
    }
}
