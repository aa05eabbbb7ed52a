//! Which scripts a transaction runs, and on what.

use super::info::{CONWAY, Translator};
use super::output::{Datum, Provided};
use super::{Certificate, Clock, Transaction, TransactionError, Utxos, input_name, script_hash};
use crate::ast::{Arena, Data};
use crate::eval::Budget;
use crate::format::{self, PlutusVersion, ScriptHash};
use crate::ledger::Purpose;
use pallas_primitives::conway::{self, GovAction, Voter};
use pallas_primitives::{Hash, StakeCredential};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// The chain that a transaction is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Chain {
    /// The major protocol version. The default is 11, the last of the Conway era.
    pub protocol: u32,
    /// When its slots begin. The default is mainnet.
    pub clock: Clock,
}

impl Default for Chain {
    fn default() -> Self {
        Chain { protocol: 11, clock: Clock::MAINNET }
    }
}

/// One run of a script that the ledger makes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Call<'a> {
    /// Why it is run.
    pub purpose: Purpose,
    /// Which input, policy, certificate, withdrawal, voter or proposal it is run for, counted
    /// from 0 in the ledger's order.
    pub index: u32,
    /// The script's hash.
    pub script_hash: ScriptHash,
    /// The script's language.
    pub language: PlutusVersion,
    /// The script, as flat inside a CBOR byte string.
    pub script: &'a [u8],
    /// What it is applied to. The context is the last.
    pub arguments: Vec<Data<'a>>,
    /// The budget that the transaction declares for it.
    pub budget: Budget,
}

impl Call<'_> {
    /// The arguments as a line for [`Inputs`](crate::testing::Inputs).
    pub fn line(&self) -> String {
        let words = self.arguments.iter().map(|it| hex::encode(format::data::to_cbor(it)));
        words.collect::<Vec<_>>().join(" ")
    }
}

fn script_of(credential: &StakeCredential) -> Option<&Hash<28>> {
    if let StakeCredential::ScriptHash(hash) = credential { Some(hash) } else { None }
}

/// The credential that must agree to a certificate.
fn witness_of(certificate: &Certificate) -> Option<&StakeCredential> {
    use conway::Certificate::*;
    let Certificate::Current(certificate) = certificate else { return None };
    match &**certificate {
        StakeRegistration(_) | PoolRegistration { .. } | PoolRetirement(..) => None,
        StakeDeregistration(it)
        | StakeDelegation(it, _)
        | Reg(it, _)
        | UnReg(it, _)
        | VoteDeleg(it, _)
        | StakeVoteDeleg(it, ..)
        | StakeRegDeleg(it, ..)
        | VoteRegDeleg(it, ..)
        | StakeVoteRegDeleg(it, ..)
        | AuthCommitteeHot(it, _)
        | ResignCommitteeCold(it, _)
        | RegDRepCert(it, ..)
        | UnRegDRepCert(it, _)
        | UpdateDRepCert(it, _) => Some(it),
    }
}

impl Transaction {
    /// The calls of Plutus scripts that the ledger makes, in the order of the redeemers. Nothing
    /// else of the transaction is checked: not its signatures, native scripts, fee or balance.
    pub fn calls<'a>(
        &'a self,
        arena: &'a Arena,
        utxos: &'a Utxos,
        chain: Chain,
    ) -> Result<Vec<Call<'a>>, TransactionError> {
        let mut provided: BTreeMap<_, &Provided> = self.scripts.iter().collect();
        for input in self.inputs.iter().chain(&self.reference_inputs) {
            provided.extend(utxos.resolve(input)?.script.iter().map(|it| (&it.hash.0, it)));
        }
        let mut calls = Vec::new();
        for ((purpose, index), hash) in self.scripts_needed(utxos, chain)? {
            let missing = TransactionError::MissingScript { purpose, index, hash };
            let Some((language, script)) = &provided.get(&hash.0).ok_or(missing)?.plutus else {
                continue;
            };
            let missing = TransactionError::MissingRedeemer { purpose, index, hash };
            let budget = self.redeemers.get(&(purpose, index)).ok_or(missing)?.budget;
            let (script_hash, language, arguments) = (hash, *language, Vec::new());
            calls.push(Call { purpose, index, script_hash, language, script, arguments, budget });
        }
        let is_used =
            |key: &&_| calls.binary_search_by_key(*key, |it| (it.purpose, it.index)).is_ok();
        if let Some(&(purpose, index)) = self.redeemers.keys().find(|key| !is_used(key)) {
            return Err(TransactionError::ExtraRedeemer { purpose, index });
        }
        let mut infos = BTreeMap::new();
        for call in &mut calls {
            let language = call.language;
            let translator = Translator { arena, transaction: self, utxos, chain, language };
            let info = match infos.entry(language) {
                Entry::Occupied(built) => *built.get(),
                Entry::Vacant(slot) => *slot.insert(translator.info()?),
            };
            call.arguments = translator.arguments(info, call.purpose, call.index)?;
        }
        Ok(calls)
    }

    fn scripts_needed(
        &self,
        utxos: &Utxos,
        chain: Chain,
    ) -> Result<BTreeMap<(Purpose, u32), ScriptHash>, TransactionError> {
        let mut needed = BTreeMap::new();
        let mut add = |purpose, index: usize, hash: Option<&Hash<28>>| {
            needed.extend(hash.map(|hash| ((purpose, index as u32), script_hash(hash))));
        };
        for (index, input) in self.inputs.iter().enumerate() {
            let payment = utxos.resolve(input)?.address.as_ref().map(|it| it.payment());
            add(Purpose::Spend, index, payment.filter(|it| it.is_script()).map(|it| it.as_hash()));
        }
        self.mint.keys().enumerate().for_each(|(at, policy)| add(Purpose::Mint, at, Some(policy)));
        for (index, certificate) in self.certificates.iter().enumerate() {
            // Before Conway a certificate could repeat, and its first redeemer served them all.
            if chain.protocol >= CONWAY || !self.certificates[..index].contains(certificate) {
                add(Purpose::Publish, index, witness_of(certificate).and_then(script_of));
            }
        }
        for (index, (account, _)) in self.withdrawals.iter().enumerate() {
            add(Purpose::Withdraw, index, script_of(account));
        }
        for (index, voter) in self.votes.keys().enumerate() {
            if let Voter::ConstitutionalCommitteeScript(hash) | Voter::DRepScript(hash) = voter {
                add(Purpose::Vote, index, Some(hash));
            }
        }
        for (index, proposal) in self.proposals.iter().enumerate() {
            if let GovAction::ParameterChange(.., hash) | GovAction::TreasuryWithdrawals(_, hash) =
                &proposal.gov_action
            {
                add(Purpose::Propose, index, hash.as_ref());
            }
        }
        Ok(needed)
    }
}

impl<'a> Translator<'a, '_> {
    /// What a script gets for the redeemer at `index`, which the transaction has.
    pub fn arguments(
        &self,
        info: Data<'a>,
        purpose: Purpose,
        index: u32,
    ) -> Result<Vec<Data<'a>>, TransactionError> {
        let (mut subject, redeemer) =
            (self.subject(purpose, index)?, self.redeemer(purpose, index)?);
        let datum = if purpose == Purpose::Spend { self.datum(index)? } else { None };
        if self.language < PlutusVersion::V3 {
            let context = self.constr(0, &[info, self.constr(purpose.tag(), &subject)]);
            return Ok(datum.into_iter().chain([redeemer, context]).collect());
        }
        subject.extend((purpose == Purpose::Spend).then(|| self.maybe(datum)));
        Ok(vec![self.constr(0, &[info, redeemer, self.constr(purpose.tag(), &subject)])])
    }

    /// The datum of an input. Only V3 can do without.
    fn datum(&self, index: u32) -> Result<Option<Data<'a>>, TransactionError> {
        let Some(input) = self.transaction.inputs.iter().nth(index as usize) else {
            return Err(TransactionError::ExtraRedeemer { purpose: Purpose::Spend, index });
        };
        let missing = |hash| TransactionError::MissingDatum { input: input_name(input), hash };
        let cbor = match &self.utxos.resolve(input)?.datum {
            Datum::Inline(cbor) => cbor,
            Datum::Hash(hash) => {
                self.transaction.datums.get(hash).ok_or_else(|| missing(Some(hash.to_string())))?
            }
            Datum::None if self.language >= PlutusVersion::V3 => return Ok(None),
            Datum::None => return Err(missing(None)),
        };
        self.decoded(cbor, || format!("the datum of the input {}", input_name(input))).map(Some)
    }
}
