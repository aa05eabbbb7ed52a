//! Outputs, in one form for every era.

use crate::format::{Error, PlutusVersion, ScriptHash};
use pallas_addresses::{Address, ShelleyAddress};
use pallas_crypto::hash::Hasher;
use pallas_primitives::babbage::{DatumOption, GenPostAlonzoTransactionOutput};
use pallas_primitives::{Bytes, Hash, alonzo, babbage, conway};
use std::collections::BTreeMap;

pub(super) type Assets<Amount> = BTreeMap<Hash<28>, BTreeMap<Bytes, Amount>>;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Output {
    /// `None` for an address of the Byron era.
    pub address: Option<ShelleyAddress>,
    pub lovelace: u64,
    pub assets: Assets<u64>,
    pub datum: Datum,
    pub script: Option<Provided>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Datum {
    None,
    Hash(Hash<32>),
    /// As CBOR.
    Inline(Vec<u8>),
}

/// A script that a transaction can use.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Provided {
    pub hash: ScriptHash,
    /// `None` for a native script, which is not run here.
    pub plutus: Option<(PlutusVersion, Vec<u8>)>,
}

impl Provided {
    pub fn native(cbor: &[u8]) -> Self {
        Provided { hash: ScriptHash(*Hasher::<224>::hash_tagged(cbor, 0)), plutus: None }
    }

    /// `cbor` is flat inside one byte string.
    pub fn plutus(language: PlutusVersion, cbor: &[u8]) -> Self {
        let hash = ScriptHash::of(language, cbor);
        Provided { hash, plutus: Some((language, cbor.to_vec())) }
    }

    fn referenced(script: &conway::ScriptRef<'_>) -> Self {
        match script {
            conway::ScriptRef::NativeScript(script) => Self::native(script.raw_cbor()),
            conway::ScriptRef::PlutusV1Script(it) => Self::plutus(PlutusVersion::V1, it.as_ref()),
            conway::ScriptRef::PlutusV2Script(it) => Self::plutus(PlutusVersion::V2, it.as_ref()),
            conway::ScriptRef::PlutusV3Script(it) => Self::plutus(PlutusVersion::V3, it.as_ref()),
        }
    }
}

/// Amounts without the zeros that were allowed before Conway, and that scripts never saw.
pub(super) fn pruned<A: Copy, B: Default + PartialEq + From<A>>(assets: &Assets<A>) -> Assets<B> {
    let policies = assets.iter().map(|(policy, names)| {
        let amounts = names.iter().map(|(name, &amount)| (name.clone(), B::from(amount)));
        (*policy, amounts.filter(|(_, amount)| *amount != B::default()).collect::<BTreeMap<_, _>>())
    });
    policies.filter(|(_, names)| !names.is_empty()).collect()
}

pub(super) fn payment_address(
    address: Result<Address, pallas_addresses::Error>,
) -> Result<Option<ShelleyAddress>, Error> {
    match address {
        Ok(Address::Shelley(address)) => Ok(Some(address)),
        Ok(Address::Byron(_)) => Ok(None),
        Ok(Address::Stake(_)) => {
            Err(Error::Content("a reward account cannot hold an output".into()))
        }
        Err(error) => Err(Error::Content(format!("the address is malformed: {error}"))),
    }
}

fn amounts(value: &alonzo::Value) -> (u64, Assets<u64>) {
    match value {
        alonzo::Value::Coin(lovelace) => (*lovelace, Assets::new()),
        alonzo::Value::Multiasset(lovelace, assets) => (*lovelace, pruned(assets)),
    }
}

/// The form that takes an output of any era: Babbage's values with Conway's scripts.
pub(super) type Lenient<'b> =
    GenPostAlonzoTransactionOutput<'b, alonzo::Value, conway::ScriptRef<'b>>;

impl Output {
    pub fn legacy(output: &alonzo::TransactionOutput) -> Result<Self, Error> {
        let (lovelace, assets) = amounts(&output.amount);
        let datum = output.datum_hash.map_or(Datum::None, Datum::Hash);
        let address = payment_address(Address::from_bytes(&output.address))?;
        Ok(Output { address, lovelace, assets, datum, script: None })
    }

    pub fn lenient(output: &Lenient<'_>) -> Result<Self, Error> {
        Self::keyed(output, amounts(&output.value), Provided::referenced)
    }

    pub fn babbage(output: &babbage::TransactionOutput<'_>) -> Result<Self, Error> {
        match output {
            babbage::TransactionOutput::Legacy(output) => Self::legacy(output),
            babbage::TransactionOutput::PostAlonzo(output) => {
                let script = |it: &babbage::ScriptRef| Provided::referenced(&it.clone().into());
                Self::keyed(output, amounts(&output.value), script)
            }
        }
    }

    pub fn conway(output: &conway::TransactionOutput<'_>) -> Result<Self, Error> {
        match output {
            conway::TransactionOutput::Legacy(output) => Self::legacy(output),
            conway::TransactionOutput::PostAlonzo(output) => {
                let amounts = match &output.value {
                    conway::Value::Coin(lovelace) => (*lovelace, Assets::new()),
                    conway::Value::Multiasset(lovelace, assets) => (*lovelace, pruned(assets)),
                };
                Self::keyed(output, amounts, Provided::referenced)
            }
        }
    }

    fn keyed<Value, Script>(
        output: &GenPostAlonzoTransactionOutput<'_, Value, Script>,
        (lovelace, assets): (u64, Assets<u64>),
        script: impl Fn(&Script) -> Provided,
    ) -> Result<Self, Error> {
        let datum = match output.datum_option.as_deref() {
            None => Datum::None,
            Some(DatumOption::Hash(hash)) => Datum::Hash(*hash),
            Some(DatumOption::Data(datum)) => Datum::Inline(datum.0.raw_cbor().to_vec()),
        };
        let address = payment_address(Address::from_bytes(&output.address))?;
        let script = output.script_ref.as_ref().map(|wrapped| script(&wrapped.0));
        Ok(Output { address, lovelace, assets, datum, script })
    }
}
