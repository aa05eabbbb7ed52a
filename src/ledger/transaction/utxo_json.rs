//! The JSON of `cardano-cli query utxo`.

use super::output::{Assets, Datum, Output, Provided, payment_address, pruned};
use super::utxos::Unpaired;
use crate::ast::Arena;
use crate::format::{self, Error, Script};
use pallas_addresses::Address;
use pallas_primitives::{Hash, TransactionInput};
use serde::Deserialize;
use serde_json::value::RawValue;
use std::collections::BTreeMap;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Entry<'j> {
    address: String,
    value: BTreeMap<String, Amounts>,
    #[serde(alias = "datumHash", alias = "data")]
    datumhash: Option<String>,
    /// Left as text, since a datum's integers may be of any size.
    #[serde(borrow)]
    inline_datum: Option<&'j RawValue>,
    inline_datum_raw: Option<String>,
    reference_script: Option<Reference>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "an amount of lovelace, or amounts by asset name")]
enum Amounts {
    Lovelace(u64),
    ByName(BTreeMap<String, u64>),
}

#[derive(Deserialize)]
struct Reference {
    script: Envelope,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Envelope {
    r#type: String,
    cbor_hex: String,
}

pub(super) fn read(text: &str) -> Result<Unpaired, Error> {
    let entries: BTreeMap<String, Entry> = serde_json::from_str(text).map_err(|error| {
        Error::Content(format!("not the JSON of `cardano-cli query utxo`: {error}"))
    })?;
    let mut read = Unpaired::default();
    for (key, entry) in entries {
        let place = |error: Error| error.within(format!("`{key}`"));
        read.inputs.push(input(&key).map_err(place)?);
        read.outputs.push(entry.output().map_err(place)?);
    }
    Ok(read)
}

fn hash<const BYTES: usize>(hex: &str, what: &str) -> Result<Hash<BYTES>, Error> {
    let bytes = format::decode_hex(hex).ok().and_then(|it| <[u8; BYTES]>::try_from(it).ok());
    let wrong = || Error::Content(format!("{what} is not {BYTES} bytes of hex"));
    bytes.map(Hash::from).ok_or_else(wrong)
}

fn input(key: &str) -> Result<TransactionInput, Error> {
    let parts = key.split_once('#').and_then(|(id, index)| Some((id, index.parse().ok()?)));
    let (id, index) = parts.ok_or_else(|| Error::Content("an input is written ID#INDEX".into()))?;
    Ok(TransactionInput { transaction_id: hash(id, "the transaction's id")?, index })
}

impl Entry<'_> {
    fn output(self) -> Result<Output, Error> {
        let (mut lovelace, mut assets) = (0, Assets::<u64>::new());
        for (key, amounts) in self.value {
            match amounts {
                Amounts::Lovelace(amount) if key == "lovelace" => lovelace = amount,
                Amounts::Lovelace(_) => {
                    return Err(Error::Content(format!("`{key}` needs amounts by asset name")));
                }
                Amounts::ByName(amounts) => {
                    let policy = assets.entry(hash(&key, "a policy")?).or_default();
                    for (name, amount) in amounts {
                        let name = format::decode_hex(&name);
                        policy
                            .insert(name.map_err(|it| it.within("an asset name"))?.into(), amount);
                    }
                }
            }
        }
        let datum = match (self.inline_datum_raw, self.inline_datum, self.datumhash) {
            (Some(hex), ..) => {
                Datum::Inline(format::decode_hex(&hex).map_err(|it| it.within("`inlineDatumRaw`"))?)
            }
            (_, Some(json), _) => {
                let arena = Arena::new();
                let data = format::data::from_json(&arena, json.get());
                let data =
                    data.map_err(|error| Error::Content(format!("`inlineDatum`: {error}")))?;
                Datum::Inline(format::data::to_cbor(&data))
            }
            (.., Some(hex)) => Datum::Hash(hash(&hex, "`datumhash`")?),
            _ => Datum::None,
        };
        let script = self.reference_script.map(|reference| reference.script.provided());
        let script = script.transpose().map_err(|error| error.within("`referenceScript`"))?;
        let address = payment_address(self.address.parse::<Address>())?;
        Ok(Output { address, lovelace, assets: pruned(&assets), datum, script })
    }
}

impl Envelope {
    fn provided(&self) -> Result<Provided, Error> {
        let bytes = format::decode_hex(&self.cbor_hex)?;
        if self.r#type.starts_with("SimpleScript") {
            return Ok(Provided::native(&bytes));
        }
        Ok(Provided::plutus(self.r#type.parse()?, Script::from_bytes(&bytes)?.cbor()))
    }
}
