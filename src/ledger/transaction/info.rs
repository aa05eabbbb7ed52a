//! A transaction as the `Data` that scripts of one language see.

use super::calls::Chain;
use super::output::{Assets, Datum, Output};
use super::{Certificate, Transaction, TransactionError, Utxos, input_name};
use crate::ast::{Arena, Data, Integer};
use crate::format::{self, PlutusVersion};
use crate::ledger::Purpose;
use crate::ledger::context::Part;
use pallas_addresses::{ShelleyAddress, ShelleyDelegationPart};
use pallas_primitives::{StakeCredential, TransactionInput, conway};
use std::collections::BTreeSet;

pub(super) type Built<'a> = Result<Data<'a>, TransactionError>;

/// The first protocol versions of two eras.
const BABBAGE: u32 = 7;
pub(super) const CONWAY: u32 = 9;
/// From this one, an input that a V3 script sees cannot be a reference input too.
const DISJOINT_INPUTS: u32 = 11;

#[derive(Clone, Copy)]
pub(super) struct Translator<'a, 't> {
    pub arena: &'a Arena,
    pub transaction: &'t Transaction,
    pub utxos: &'t Utxos,
    pub chain: Chain,
    pub language: PlutusVersion,
}

impl<'a> Translator<'a, '_> {
    pub fn constr(&self, tag: u64, fields: &[Data<'a>]) -> Data<'a> {
        Data::Constr(Integer::Small(tag as i64), self.arena.slice(fields))
    }

    pub fn bytes(&self, bytes: impl AsRef<[u8]>) -> Data<'a> {
        Data::Bytes(self.arena.slice(bytes.as_ref()))
    }

    pub fn integer<N: Copy + TryInto<i64> + Into<num_bigint::BigInt>>(&self, value: N) -> Data<'a> {
        let big = |_| Integer::new(self.arena, value);
        Data::Integer(value.try_into().map_or_else(big, Integer::Small))
    }

    pub fn maybe(&self, value: Option<Data<'a>>) -> Data<'a> {
        self.constr(value.is_none().into(), value.as_slice())
    }

    pub fn list(&self, items: impl IntoIterator<Item = Data<'a>>) -> Data<'a> {
        Data::List(self.arena.collect(items))
    }

    pub fn map(&self, entries: impl IntoIterator<Item = (Data<'a>, Data<'a>)>) -> Data<'a> {
        Data::Map(self.arena.collect(entries))
    }

    pub fn decoded(&self, cbor: &[u8], what: impl FnOnce() -> String) -> Built<'a> {
        Ok(format::data::from_cbor(self.arena, cbor).map_err(|error| error.within(what()))?)
    }

    fn is_v3(&self) -> bool {
        self.language >= PlutusVersion::V3
    }

    fn refuse<T>(&self, what: impl Into<String>) -> Result<T, TransactionError> {
        let (language, protocol) = (self.language, self.chain.protocol);
        Err(TransactionError::Inexpressible { language, protocol, what: what.into() })
    }

    /// The transaction's part of a context.
    pub fn info(&self) -> Built<'a> {
        self.check_expressible()?;
        let parts = Part::all(self.language).iter().map(|&part| self.part(part));
        Ok(self.constr(0, &parts.collect::<Result<Vec<_>, _>>()?))
    }

    /// Refuses what a language has no field for.
    fn check_expressible(&self) -> Result<(), TransactionError> {
        let Transaction { inputs, reference_inputs, .. } = self.transaction;
        let governance = [
            (!self.transaction.votes.is_empty(), "votes"),
            (!self.transaction.proposals.is_empty(), "proposals"),
            (self.transaction.treasury.is_some(), "the treasury's amount"),
            (self.transaction.donation.is_some(), "a donation"),
        ];
        let shared = inputs.intersection(reference_inputs).next();
        match (self.language, governance.iter().find(|it| it.0), shared) {
            (PlutusVersion::V4, ..) => self.refuse("a transaction of the Conway era or before"),
            (PlutusVersion::V3, _, Some(input)) if self.chain.protocol >= DISJOINT_INPUTS => {
                self.refuse(format!("{} as both input and reference input", input_name(input)))
            }
            (PlutusVersion::V1 | PlutusVersion::V2, Some((_, what)), _) => self.refuse(*what),
            (PlutusVersion::V1, ..) if self.chain.protocol >= CONWAY => {
                self.inputs(reference_inputs).map(drop)
            }
            (PlutusVersion::V1, ..) if !reference_inputs.is_empty() => {
                self.refuse("reference inputs")
            }
            _ => Ok(()),
        }
    }

    fn part(&self, part: Part) -> Built<'a> {
        let transaction = self.transaction;
        Ok(match part {
            Part::Inputs => self.inputs(&transaction.inputs)?,
            Part::ReferenceInputs => self.inputs(&transaction.reference_inputs)?,
            Part::Outputs => {
                let outputs = transaction.outputs.iter().enumerate();
                let built = outputs.map(|(at, it)| self.output(it, &|| format!("output {at}")));
                self.list(built.filter_map(Result::transpose).collect::<Result<Vec<_>, _>>()?)
            }
            Part::Fee if self.is_v3() => self.integer(transaction.fee),
            Part::Fee => self.value(Some(transaction.fee), &Assets::<u64>::new()),
            Part::Mint => self.value((!self.is_v3()).then_some(0), &transaction.mint),
            Part::Certificates => {
                let built = transaction.certificates.iter().map(|it| self.certificate(it));
                self.list(built.collect::<Result<Vec<_>, _>>()?)
            }
            Part::Withdrawals => {
                let mut all: Vec<_> = transaction.withdrawals.iter().collect();
                // Before V3 they are sorted again, with keys first.
                all.sort_by_key(|(it, _)| {
                    !self.is_v3() && matches!(it, StakeCredential::ScriptHash(_))
                });
                self.pairs(all.iter().map(|(it, amount)| (self.account(it), self.integer(*amount))))
            }
            Part::Validity => self.validity()?,
            Part::Signatories => self.list(transaction.signatories.iter().map(|it| self.bytes(it))),
            Part::Redeemers => {
                let built = transaction.redeemers.keys().map(|&(purpose, index)| {
                    let key = self.constr(purpose.tag(), &self.subject(purpose, index)?);
                    Ok((key, self.redeemer(purpose, index)?))
                });
                self.map(built.collect::<Result<Vec<_>, TransactionError>>()?)
            }
            Part::Datums => {
                let built = transaction.datums.iter().map(|(hash, cbor)| {
                    Ok((self.bytes(hash), self.decoded(cbor, || format!("the datum {hash}"))?))
                });
                self.pairs(built.collect::<Result<Vec<_>, TransactionError>>()?)
            }
            Part::Id => self.id(transaction.id),
            Part::Votes => self.votes(),
            Part::Proposals => {
                let built = transaction.proposals.iter().map(|it| self.proposal(it));
                self.list(built.collect::<Result<Vec<_>, _>>()?)
            }
            Part::Treasury => self.maybe(transaction.treasury.map(|it| self.integer(it))),
            Part::Donation => self.maybe(transaction.donation.map(|it| self.integer(it))),
        })
    }

    /// The transaction has this redeemer.
    pub fn redeemer(&self, purpose: Purpose, index: u32) -> Built<'a> {
        let cbor = &self.transaction.redeemers[&(purpose, index)].cbor;
        self.decoded(cbor, || format!("the redeemer of {purpose} {index}"))
    }

    /// The fields of the purpose that a redeemer points at.
    pub fn subject(&self, purpose: Purpose, index: u32) -> Result<Vec<Data<'a>>, TransactionError> {
        let (transaction, at) = (self.transaction, index as usize);
        let subject = match purpose {
            Purpose::Spend => transaction.inputs.iter().nth(at).map(|it| self.reference(it)),
            Purpose::Mint => transaction.mint.keys().nth(at).map(|it| self.bytes(it)),
            Purpose::Publish => {
                transaction.certificates.get(at).map(|it| self.certificate(it)).transpose()?
            }
            Purpose::Withdraw => transaction.withdrawals.get(at).map(|it| self.account(&it.0)),
            Purpose::Vote => transaction.votes.keys().nth(at).map(|it| self.voter(it)),
            Purpose::Propose => {
                transaction.proposals.get(at).map(|it| self.proposal(it)).transpose()?
            }
        };
        let subject = subject.ok_or(TransactionError::ExtraRedeemer { purpose, index })?;
        let is_numbered = self.is_v3() && matches!(purpose, Purpose::Publish | Purpose::Propose);
        Ok(is_numbered.then(|| self.integer(index)).into_iter().chain([subject]).collect())
    }

    /// V1 has lists of pairs where later languages have maps.
    fn pairs(&self, entries: impl IntoIterator<Item = (Data<'a>, Data<'a>)>) -> Data<'a> {
        match self.language {
            PlutusVersion::V1 => {
                self.list(entries.into_iter().map(|(k, v)| self.constr(0, &[k, v])))
            }
            _ => self.map(entries),
        }
    }

    fn id(&self, id: impl AsRef<[u8]>) -> Data<'a> {
        if self.is_v3() { self.bytes(id) } else { self.constr(0, &[self.bytes(id)]) }
    }

    fn reference(&self, input: &TransactionInput) -> Data<'a> {
        self.constr(0, &[self.id(input.transaction_id), self.integer(input.index)])
    }

    fn inputs(&self, inputs: &BTreeSet<TransactionInput>) -> Built<'a> {
        let mut built = Vec::new();
        for input in inputs {
            let name = || format!("the input {}", input_name(input));
            let output = self.output(self.utxos.resolve(input)?, &name)?;
            built.extend(output.map(|output| self.constr(0, &[self.reference(input), output])));
        }
        Ok(self.list(built))
    }

    /// `None` for a Byron address in the Alonzo era, which left such outputs out.
    fn output(
        &self,
        output: &Output,
        name: &dyn Fn() -> String,
    ) -> Result<Option<Data<'a>>, TransactionError> {
        let address = match &output.address {
            Some(address) => self.address(address),
            None if self.chain.protocol < BABBAGE => return Ok(None),
            None => return self.refuse(format!("the Byron address of {}", name())),
        };
        let value = self.value(Some(output.lovelace), &output.assets);
        let script = output.script.as_ref().map(|script| self.bytes(script.hash.0));
        if self.language == PlutusVersion::V1 {
            let hash = match &output.datum {
                _ if script.is_some() && self.chain.protocol < CONWAY => {
                    return self.refuse(format!("the reference script of {}", name()));
                }
                Datum::Inline(_) => return self.refuse(format!("the inline datum of {}", name())),
                Datum::Hash(hash) => Some(self.bytes(hash)),
                Datum::None => None,
            };
            return Ok(Some(self.constr(0, &[address, value, self.maybe(hash)])));
        }
        let datum = match &output.datum {
            Datum::None => self.constr(0, &[]),
            Datum::Hash(hash) => self.constr(1, &[self.bytes(hash)]),
            Datum::Inline(cbor) => {
                self.constr(2, &[self.decoded(cbor, || format!("the datum of {}", name()))?])
            }
        };
        Ok(Some(self.constr(0, &[address, value, datum, self.maybe(script)])))
    }

    fn value<N>(&self, lovelace: Option<u64>, assets: &Assets<N>) -> Data<'a>
    where
        N: Copy + TryInto<i64> + Into<num_bigint::BigInt>,
    {
        let nothing = Data::Bytes(&[]);
        let ada = lovelace.map(|amount| (nothing, self.map([(nothing, self.integer(amount))])));
        let tokens = assets.iter().map(|(policy, names)| {
            let amounts = names.iter().map(|(name, &it)| (self.bytes(&**name), self.integer(it)));
            (self.bytes(policy), self.map(amounts))
        });
        self.map(ada.into_iter().chain(tokens))
    }

    fn address(&self, address: &ShelleyAddress) -> Data<'a> {
        let credential = |is_script: bool, hash| self.constr(is_script.into(), &[self.bytes(hash)]);
        let stake = match address.delegation() {
            ShelleyDelegationPart::Key(hash) => Some(self.constr(0, &[credential(false, hash)])),
            ShelleyDelegationPart::Script(hash) => Some(self.constr(0, &[credential(true, hash)])),
            ShelleyDelegationPart::Pointer(it) => {
                // The ledger reads a pointer with a number out of range as all zeros.
                let fits = it.slot() >> 32 == 0 && (it.tx_idx() | it.cert_idx()) >> 16 == 0;
                let numbers = if fits { [it.slot(), it.tx_idx(), it.cert_idx()] } else { [0; 3] };
                Some(self.constr(1, &numbers.map(|number| self.integer(number))))
            }
            ShelleyDelegationPart::Null => None,
        };
        let payment = address.payment();
        self.constr(0, &[credential(payment.is_script(), payment.as_hash()), self.maybe(stake)])
    }

    pub fn credential(&self, credential: &StakeCredential) -> Data<'a> {
        match credential {
            StakeCredential::AddrKeyhash(hash) => self.constr(0, &[self.bytes(hash)]),
            StakeCredential::ScriptHash(hash) => self.constr(1, &[self.bytes(hash)]),
        }
    }

    fn account(&self, credential: &StakeCredential) -> Data<'a> {
        let credential = self.credential(credential);
        if self.is_v3() { credential } else { self.constr(0, &[credential]) }
    }

    fn validity(&self) -> Built<'a> {
        let bound = |slot: Option<u64>, infinity, is_inclusive: bool| -> Built<'a> {
            let at = match slot {
                Some(slot) => {
                    let time = self.chain.clock.time_of(slot);
                    self.constr(
                        1,
                        &[self.integer(time.ok_or(TransactionError::EarlySlot { slot })?)],
                    )
                }
                None => self.constr(infinity, &[]),
            };
            Ok(self.constr(0, &[at, self.constr(is_inclusive.into(), &[])]))
        };
        let [from, to] = self.transaction.validity;
        // Before Conway, an end with no start was inclusive.
        let includes_end = to.is_none() || (from.is_none() && self.chain.protocol < CONWAY);
        Ok(self.constr(0, &[bound(from, 0, true)?, bound(to, 2, includes_end)?]))
    }

    fn certificate(&self, certificate: &Certificate) -> Built<'a> {
        use conway::Certificate::*;
        let current = match certificate {
            Certificate::Current(it) if self.is_v3() => return Ok(self.conway_certificate(it)),
            Certificate::Current(current) => &**current,
            _ if self.chain.protocol >= CONWAY => {
                return self.refuse("a kind of certificate that Conway dropped");
            }
            Certificate::Genesis => return Ok(self.constr(5, &[])),
            Certificate::MoveRewards => return Ok(self.constr(6, &[])),
        };
        Ok(match current {
            StakeRegistration(it) | Reg(it, _) => self.constr(0, &[self.account(it)]),
            StakeDeregistration(it) | UnReg(it, _) => self.constr(1, &[self.account(it)]),
            StakeDelegation(it, pool) => self.constr(2, &[self.account(it), self.bytes(pool)]),
            PoolRegistration { operator, vrf_keyhash, .. } => {
                self.constr(3, &[self.bytes(operator), self.bytes(vrf_keyhash)])
            }
            PoolRetirement(pool, epoch) => {
                self.constr(4, &[self.bytes(pool), self.integer(*epoch)])
            }
            _ => return self.refuse("a governance certificate"),
        })
    }
}
