//! From the bytes of a transaction to a [`Transaction`].

use super::output::{Output, Provided, pruned};
use super::{Certificate, Redeemer, Transaction};
use crate::eval::Budget;
use crate::format::{self, Error, PlutusVersion};
use crate::ledger::Purpose;
use pallas_codec::minicbor::{self, Decode, Decoder};
use pallas_crypto::hash::Hasher;
use pallas_primitives::conway::{self, RedeemerTag, Redeemers};
use pallas_primitives::{ExUnits, Hash, KeepRaw, PlutusData, StakeCredential, alonzo, babbage};
use std::borrow::Cow;
use std::collections::BTreeMap;

/// What a file holds: CBOR, or the text of a JSON object.
pub(super) enum Content<'c> {
    Cbor(Cow<'c, [u8]>),
    Json(String),
}

/// Tells binary CBOR, which starts with an array or a map, from hex and JSON.
pub(super) fn content(bytes: &[u8]) -> Result<Content<'_>, Error> {
    if let [0x80..=0xbf | 0xd9, ..] = bytes {
        return Ok(Content::Cbor(bytes.into()));
    }
    let text = format::decode_text(bytes)?;
    match text.trim() {
        "" => Err(Error::Content("the file is empty".into())),
        json if json.starts_with(['{', '[']) => Ok(Content::Json(text)),
        hex => Ok(Content::Cbor(format::decode_hex(hex.trim_matches('"'))?.into())),
    }
}

pub(super) fn unwrapped(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    match content(bytes)? {
        Content::Cbor(cbor) => Ok(cbor),
        Content::Json(text) => {
            let envelope = format::parse_json(&text)?;
            let missing =
                || Error::Content("a transaction's envelope needs a string `cborHex`".into());
            let hex = envelope["cborHex"].as_str().ok_or_else(missing)?;
            Ok(format::decode_hex(hex).map_err(|error| error.within("`cborHex`"))?.into())
        }
    }
}

/// Decodes the next item. An error has the place at which the decoder stopped.
pub(super) fn next<'b, T: Decode<'b, ()>>(input: &mut Decoder<'b>, what: &str) -> Result<T, Error> {
    input.decode().map_err(|error| {
        let cause = error.to_string();
        // A place that the decoder names may be inside a nested byte string.
        let words = cause.split_once(" at position ").map_or(cause.clone(), |(before, after)| {
            before.to_owned() + after.trim_start_matches(|c: char| c.is_ascii_digit())
        });
        let message = match error.is_end_of_input() {
            true => format!("the CBOR of {what} ends too soon"),
            false => format!("this is not {what}: {words}"),
        };
        Error::Binary { offset: input.position(), message }
    })
}

/// Runs `decode` with stack enough for `pallas`, which drops data and metadata by recursion. A
/// level of nesting takes at least a byte.
pub(super) fn with_stack_for<T>(cbor: &[u8], decode: impl FnOnce() -> T) -> T {
    const BYTES_PER_LEVEL: usize = 512;
    let needed = (cbor.len().min(pallas_codec::MAX_DECODE_DEPTH) + 256) * BYTES_PER_LEVEL;
    stacker::maybe_grow(needed, needed, decode)
}

pub(super) fn transaction(cbor: &[u8]) -> Result<Transaction, Error> {
    const WHAT: &str = "a transaction with its witnesses";
    let (mut input, mut again) = (Decoder::new(cbor), Decoder::new(cbor));
    // Conway's form takes all earlier transactions but those with zeros or dropped certificates.
    let (transaction, end) = match next(&mut input, WHAT) {
        Ok(transaction) => (from_conway(&transaction)?, input.position()),
        Err(error) => {
            (from_babbage(&next(&mut again, WHAT).map_err(|_| error)?)?, again.position())
        }
    };
    if end < cbor.len() {
        let message = "more bytes follow the end of the transaction".into();
        return Err(Error::Binary { offset: end, message });
    }
    Ok(transaction)
}

fn items<'l, T: 'l, List: std::ops::Deref<Target = Vec<T>>>(
    list: &'l Option<List>,
) -> impl Iterator<Item = &'l T> {
    list.iter().flat_map(|list| list.iter())
}

fn from_conway(transaction: &conway::Tx<'_>) -> Result<Transaction, Error> {
    let (body, witnesses) = (&transaction.transaction_body, &transaction.transaction_witness_set);
    let redeemers = match witnesses.redeemer.as_deref() {
        None => BTreeMap::new(),
        // Of two with one pointer, the ledger keeps the last.
        Some(Redeemers::List(all)) => {
            all.iter().map(|it| redeemer(it.tag, it.index, &it.data, it.ex_units)).collect()
        }
        Some(Redeemers::Map(all)) => all
            .iter()
            .map(|(key, it)| redeemer(key.tag, key.index, &it.data, it.ex_units))
            .collect(),
    };
    let scripts = items(&witnesses.native_script)
        .map(|script| Provided::native(script.raw_cbor()))
        .chain(plutus(PlutusVersion::V1, items(&witnesses.plutus_v1_script)))
        .chain(plutus(PlutusVersion::V2, items(&witnesses.plutus_v2_script)))
        .chain(plutus(PlutusVersion::V3, items(&witnesses.plutus_v3_script)));
    let current = |it: &conway::Certificate| Certificate::Current(Box::new(it.clone()));
    Ok(Transaction {
        id: Hasher::<256>::hash(body.raw_cbor()),
        inputs: body.inputs.iter().cloned().collect(),
        reference_inputs: items(&body.reference_inputs).cloned().collect(),
        outputs: outputs(body.outputs.iter().map(Output::conway))?,
        fee: body.fee,
        mint: body.mint.as_ref().map(pruned).unwrap_or_default(),
        certificates: items(&body.certificates).map(current).collect(),
        withdrawals: accounts(body.withdrawals.iter().flatten())?,
        validity: [body.validity_interval_start, body.ttl],
        signatories: items(&body.required_signers).copied().collect(),
        votes: body.voting_procedures.clone().unwrap_or_default(),
        proposals: items(&body.proposal_procedures).cloned().collect(),
        treasury: body.treasury_value,
        donation: body.donation.map(u64::from),
        scripts: scripts.map(|script| (script.hash.0, script)).collect(),
        datums: witnesses.plutus_data.iter().flat_map(|all| all.iter()).map(datum).collect(),
        redeemers,
    })
}

fn from_babbage(transaction: &babbage::Tx<'_>) -> Result<Transaction, Error> {
    let (body, witnesses) = (&transaction.transaction_body, &transaction.transaction_witness_set);
    let redeemers = witnesses.redeemer.iter().flatten().map(|it| {
        let tag = match it.tag {
            alonzo::RedeemerTag::Spend => RedeemerTag::Spend,
            alonzo::RedeemerTag::Mint => RedeemerTag::Mint,
            alonzo::RedeemerTag::Cert => RedeemerTag::Cert,
            alonzo::RedeemerTag::Reward => RedeemerTag::Reward,
        };
        redeemer(tag, it.index, &it.data, it.ex_units)
    });
    let scripts = (witnesses.native_script.iter().flatten())
        .map(|script| Provided::native(script.raw_cbor()))
        .chain(plutus(PlutusVersion::V1, witnesses.plutus_v1_script.iter().flatten()))
        .chain(plutus(PlutusVersion::V2, witnesses.plutus_v2_script.iter().flatten()));
    let certificates = body.certificates.iter().flatten().map(|certificate| match certificate {
        alonzo::Certificate::GenesisKeyDelegation(..) => Ok(Certificate::Genesis),
        alonzo::Certificate::MoveInstantaneousRewardsCert(_) => Ok(Certificate::MoveRewards),
        // Conway kept the encoding of the others.
        kept => next(&mut Decoder::new(&encoded(kept)), "a certificate").map(Certificate::Current),
    });
    Ok(Transaction {
        id: Hasher::<256>::hash(body.raw_cbor()),
        inputs: body.inputs.iter().cloned().collect(),
        reference_inputs: body.reference_inputs.iter().flatten().cloned().collect(),
        outputs: outputs(body.outputs.iter().map(|output| Output::babbage(output)))?,
        fee: body.fee,
        mint: body.mint.as_ref().map(pruned).unwrap_or_default(),
        certificates: certificates.collect::<Result<_, _>>()?,
        withdrawals: accounts(body.withdrawals.iter().flatten())?,
        validity: [body.validity_interval_start, body.ttl],
        signatories: body.required_signers.iter().flatten().copied().collect(),
        votes: BTreeMap::new(),
        proposals: Vec::new(),
        treasury: None,
        donation: None,
        scripts: scripts.map(|script| (script.hash.0, script)).collect(),
        datums: witnesses.plutus_data.iter().flatten().map(datum).collect(),
        redeemers: redeemers.collect(),
    })
}

fn encoded(item: impl minicbor::Encode<()>) -> Vec<u8> {
    minicbor::to_vec(item).expect("writing to a vector cannot fail")
}

fn outputs(all: impl Iterator<Item = Result<Output, Error>>) -> Result<Vec<Output>, Error> {
    let named = |(index, output): (_, Result<_, Error>)| {
        output.map_err(|error| error.within(format!("output {index}")))
    };
    all.enumerate().map(named).collect()
}

fn plutus<'s, Script: AsRef<[u8]> + 's>(
    language: PlutusVersion,
    scripts: impl Iterator<Item = &'s Script>,
) -> impl Iterator<Item = Provided> {
    scripts.map(move |script| Provided::plutus(language, script.as_ref()))
}

fn datum(datum: &KeepRaw<'_, PlutusData>) -> (Hash<32>, Vec<u8>) {
    (Hasher::<256>::hash(datum.raw_cbor()), datum.raw_cbor().to_vec())
}

fn redeemer(
    tag: RedeemerTag,
    index: u32,
    data: &PlutusData,
    units: ExUnits,
) -> ((Purpose, u32), Redeemer) {
    let purpose = match tag {
        RedeemerTag::Spend => Purpose::Spend,
        RedeemerTag::Mint => Purpose::Mint,
        RedeemerTag::Cert => Purpose::Publish,
        RedeemerTag::Reward => Purpose::Withdraw,
        RedeemerTag::Vote => Purpose::Vote,
        RedeemerTag::Propose => Purpose::Propose,
    };
    let [cpu, mem] = [units.steps, units.mem].map(|it| i64::try_from(it).unwrap_or(i64::MAX));
    ((purpose, index), Redeemer { cbor: encoded(data), budget: Budget { cpu, mem } })
}

/// The credential of a reward account.
pub(super) fn account(bytes: &[u8]) -> Result<StakeCredential, Error> {
    let hash = bytes.get(1..).and_then(|hash| <[u8; 28]>::try_from(hash).ok()).map(Hash::from);
    match (bytes.first().map(|header| header >> 4), hash) {
        (Some(0xe), Some(hash)) => Ok(StakeCredential::AddrKeyhash(hash)),
        (Some(0xf), Some(hash)) => Ok(StakeCredential::ScriptHash(hash)),
        _ => Err(Error::Content(format!("{} is not a reward account", hex::encode(bytes)))),
    }
}

/// Amounts by credential, in the ledger's order, which has scripts first.
pub(super) fn accounts<'w>(
    amounts: impl Iterator<Item = (&'w pallas_primitives::Bytes, &'w u64)>,
) -> Result<Vec<(StakeCredential, u64)>, Error> {
    let sorted: Result<BTreeMap<_, _>, Error> =
        amounts.map(|(bytes, &amount)| Ok((account(bytes)?, amount))).collect();
    Ok(sorted?.into_iter().collect())
}
