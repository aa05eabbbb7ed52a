//! Small transactions, written in the notation of [`cbor`].

#[path = "cbor.rs"]
mod notation;

pub use notation::cbor;
use plutus_assay::ast::Arena;
use plutus_assay::format::{self, PlutusVersion, Script, ScriptHash};
use std::collections::BTreeMap;

/// The keys of a transaction's body.
pub mod field {
    pub const INPUTS: u8 = 0;
    pub const OUTPUTS: u8 = 1;
    pub const FEE: u8 = 2;
    pub const END: u8 = 3;
    pub const CERTIFICATES: u8 = 4;
    pub const WITHDRAWALS: u8 = 5;
    pub const START: u8 = 8;
    pub const MINT: u8 = 9;
    pub const SIGNATORIES: u8 = 14;
    pub const REFERENCE_INPUTS: u8 = 18;
    pub const VOTES: u8 = 19;
    pub const PROPOSALS: u8 = 20;
    pub const TREASURY: u8 = 21;
    pub const DONATION: u8 = 22;
}

/// The keys of its witnesses.
pub mod witness {
    pub const NATIVE: u8 = 1;
    pub const DATUMS: u8 = 4;
    pub const REDEEMERS: u8 = 5;
}

/// The hash of the datum `42`.
pub const DATUM_HASH: &str = "9e1199a988ba72ffd6e9c269cadb3b53b5f360ff99f112d9b2ee30c4d74ad88b";
/// A redeemer's memory and CPU units.
pub const BUDGET: &str = "[10000, 2000000]";

pub fn script(language: PlutusVersion, term: &str) -> Script {
    let (arena, text) = (Arena::new(), format!("(program 1.0.0 {term})"));
    let mut script = Script::of(&format::parse(&arena, &text).unwrap()).unwrap();
    script.version = Some(language);
    script
}

/// A transaction with one script. In its text, `SCRIPT` stands for that script's hash.
#[derive(Clone)]
pub struct Draft {
    pub script: Script,
    pub body: BTreeMap<u8, String>,
    pub witnesses: BTreeMap<u8, String>,
    pub metadata: String,
    /// Outputs by input.
    pub resolved: BTreeMap<String, String>,
}

impl Draft {
    /// It spends an output of a script that accepts anything, with the datum 42 and the redeemer 7.
    pub fn spending(language: PlutusVersion) -> Self {
        let is_v3 = language == PlutusVersion::V3;
        let term = if is_v3 { "(lam c (con unit ()))" } else { "(lam a (lam b (lam c c)))" };
        Self::of(script(language, term))
    }

    pub fn of(script: Script) -> Self {
        let [body, witnesses] = Default::default();
        let (metadata, resolved) = ("null".into(), BTreeMap::new());
        let draft = Draft { script, body, witnesses, metadata, resolved };
        (draft.clone().witness(draft.script_key(), &format!("[{}]", draft.script_bytes())))
            .with(field::INPUTS, "[[#11*32, 0]]")
            .with(field::OUTPUTS, "[[#60.aa*28, 4800000]]")
            .with(field::FEE, "200000")
            .witness(witness::DATUMS, "[42]")
            .redeemers(&[(0, 0)])
            .resolving("[#11*32, 0]", &format!("[#70.SCRIPT, 5000000, #{DATUM_HASH}]"))
    }

    /// The same, but a key locks the input, so it needs a purpose and a redeemer.
    pub fn paying(language: PlutusVersion) -> Self {
        let mut draft = Self::spending(language).resolving("[#11*32, 0]", "[#60.aa*28, 5000000]");
        draft.witnesses.remove(&witness::DATUMS);
        draft
    }

    /// It needs no witness for its script, which the reference input `22…22#0` holds.
    pub fn by_reference(mut self) -> Self {
        self.witnesses.remove(&self.script_key());
        let script = format!("[{}, {}]", self.script.version.unwrap() as u8, self.script_bytes());
        self.with(field::REFERENCE_INPUTS, "[[#22*32, 0]]")
            .resolving("[#22*32, 0]", &format!("{{0: #60.bb*28, 1: 9, 3: 24(<{script}>)}}"))
    }

    pub fn with(mut self, field: u8, value: &str) -> Self {
        self.body.insert(field, value.into());
        self
    }

    pub fn witness(mut self, key: u8, value: &str) -> Self {
        self.witnesses.insert(key, value.into());
        self
    }

    /// Gives each tag and index the redeemer 7.
    pub fn redeemers(self, pointers: &[(u8, u32)]) -> Self {
        let each = pointers.iter().map(|(tag, index)| format!("[{tag}, {index}, 7, {BUDGET}]"));
        self.witness(witness::REDEEMERS, &format!("[{}]", each.collect::<String>()))
    }

    pub fn resolving(mut self, input: &str, output: &str) -> Self {
        self.resolved.insert(input.into(), output.into());
        self
    }

    pub fn script_key(&self) -> u8 {
        [3, 6, 7][self.script.version.unwrap() as usize - 1]
    }

    fn script_bytes(&self) -> String {
        format!("#{}", hex::encode(self.script.cbor()))
    }

    pub fn hash(&self) -> ScriptHash {
        self.script.hash(self.script.version.unwrap())
    }

    pub fn cbor(&self, text: &str) -> Vec<u8> {
        cbor(&text.replace("SCRIPT", &self.hash().to_string()))
    }

    pub fn transaction(&self) -> Vec<u8> {
        let (body, witnesses) = (map(&self.body), map(&self.witnesses));
        self.cbor(&format!("[{body}, {witnesses}, true, {}]", self.metadata))
    }

    pub fn utxos(&self) -> Vec<u8> {
        self.cbor(&map(&self.resolved))
    }
}

pub fn map(entries: &BTreeMap<impl std::fmt::Display, String>) -> String {
    let entries = entries.iter().map(|(key, value)| format!("{key}: {value}, "));
    format!("{{{}}}", entries.collect::<String>())
}
