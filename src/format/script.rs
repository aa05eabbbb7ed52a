//! Scripts as the ledger stores them: flat inside a CBOR byte string.

use super::{Error, decode_hex, flat};
use crate::ast::{AnyTerm, Arena, Program, Source};
use blake2::digest::consts::U28;
use blake2::{Blake2b, Digest};
use minicbor::Decoder;
use serde::{Deserialize, Serialize, Serializer};
use std::fmt;
use std::str::FromStr;

/// The ledger's version of Plutus. It is part of a script's hash, but not of its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PlutusVersion {
    /// Since the Alonzo era.
    V1 = 1,
    /// Since the Vasil upgrade.
    V2,
    /// Since the Conway era.
    V3,
    /// Planned for the Dijkstra era.
    V4,
}

impl PlutusVersion {
    /// Every version, oldest first.
    pub const ALL: &[Self] = &[Self::V1, Self::V2, Self::V3, Self::V4];

    /// Whether a script accepts only by returning unit, and not by returning any value.
    pub fn must_return_unit(self) -> bool {
        self >= Self::V3
    }

    /// Whether the ledger ignores bytes after a script's CBOR byte string. They are still hashed.
    pub(crate) fn allows_trailing_bytes(self) -> bool {
        self < Self::V3
    }
}

impl fmt::Display for PlutusVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "v{}", *self as u8)
    }
}

/// Reads `v3`, `PlutusV3` or `PlutusScriptV3`, in any case.
impl FromStr for PlutusVersion {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let lower = text.to_ascii_lowercase();
        let short = lower.trim_start_matches("plutus").trim_start_matches("script");
        let unknown = || Error::Content(format!("`{text}` is not Plutus v1, v2, v3 or v4"));
        Self::ALL.iter().copied().find(|version| version.to_string() == short).ok_or_else(unknown)
    }
}

impl Program<'_> {
    /// The ledger language that this program was loaded as, if any. The same term is another
    /// script in another language.
    pub fn plutus_version(&self) -> Option<PlutusVersion> {
        let number = self.source?.plutus?;
        PlutusVersion::ALL.iter().copied().find(|&version| version as u8 == number)
    }

    /// This program as a script of a ledger language, or of none in particular.
    #[must_use]
    pub fn with_plutus_version(mut self, version: Option<PlutusVersion>) -> Self {
        if version.is_some() || self.source.is_some() {
            self.source.get_or_insert(Source::new("", "")).plutus = version.map(|it| it as u8);
        }
        self
    }
}

/// What identifies a script on chain. It is read and printed as hex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ScriptHash(pub [u8; 28]);

impl ScriptHash {
    /// The hash of the bytes that a transaction holds for a script.
    pub fn of(version: PlutusVersion, cbor: &[u8]) -> Self {
        let hasher = Blake2b::<U28>::new().chain_update([version as u8]).chain_update(cbor);
        ScriptHash(hasher.finalize().into())
    }
}

impl fmt::Display for ScriptHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&hex::encode(self.0))
    }
}

impl FromStr for ScriptHash {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        decode_hex(text)?.try_into().map(ScriptHash).map_err(|bytes: Vec<u8>| {
            Error::Content(format!("a script hash has 28 bytes, not {}", bytes.len()))
        })
    }
}

impl Serialize for ScriptHash {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// The exact bytes of a script. Encoding its program again could give others, with another hash.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Script {
    flat: Vec<u8>,
    cbor: Vec<u8>,
    /// The version, if the script's file gave it.
    pub version: Option<PlutusVersion>,
}

impl Script {
    /// Encodes a closed, untyped program.
    pub fn of(program: &Program) -> Result<Self, Error> {
        match program.term {
            AnyTerm::Untyped(term) => flat::to_flat(program.version, term).map(Self::from_flat),
            AnyTerm::Typed(_) => Err(Error::Unencodable(
                "only UPLC can be a script; compile the typed program first".into(),
            )),
        }
    }

    /// Takes flat that is bare, or inside one or two CBOR byte strings.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::from_bytes_as(bytes, None)
    }

    /// Takes the bytes that a transaction holds for a script: flat inside one CBOR byte string,
    /// which in V1 and V2 anything may follow.
    pub fn from_cbor(cbor: &[u8], version: PlutusVersion) -> Result<Self, Error> {
        Self::with_cbor(cbor, Some(version))
    }

    /// [`from_bytes`](Self::from_bytes), for a script whose version may be known.
    pub(super) fn from_bytes_as(
        bytes: &[u8],
        version: Option<PlutusVersion>,
    ) -> Result<Self, Error> {
        if !is_wrapped(bytes) {
            return Ok(Script { version, ..Self::from_flat(bytes.to_vec()) });
        }
        let once = Self::with_cbor(bytes, version)?;
        if !is_wrapped(&once.flat) {
            return Ok(once);
        }
        // An outer wrapper is no part of the script, so nothing may follow it.
        let twice = Self::with_cbor(bytes, None).and_then(|_| Self::with_cbor(&once.flat, version));
        // Flat with an unusual version starts as CBOR does.
        twice.or_else(
            |error| if once.program(&Arena::new()).is_ok() { Ok(once) } else { Err(error) },
        )
    }

    fn with_cbor(cbor: &[u8], version: Option<PlutusVersion>) -> Result<Self, Error> {
        let mut decoder = Decoder::new(cbor);
        let chunks: Result<Vec<_>, _> = decoder.bytes_iter().and_then(Iterator::collect);
        let flat = chunks.map_err(|_| no_byte_string(cbor))?.concat();
        let extra = cbor.len() - decoder.position();
        if extra > 0 && !version.is_some_and(PlutusVersion::allows_trailing_bytes) {
            return Err(Error::Content(format!(
                "{extra} more bytes follow the script's CBOR byte string, which only Plutus v1 and \
                 v2 allow"
            )));
        }
        Ok(Script { flat, cbor: cbor.to_vec(), version })
    }

    /// The content of the definite byte string that `cbor` starts with, and how many bytes follow.
    pub(crate) fn split(cbor: &[u8]) -> Result<(&[u8], usize), Error> {
        let mut decoder = Decoder::new(cbor);
        let content = decoder.bytes().map_err(|_| no_byte_string(cbor))?;
        Ok((content, cbor.len() - decoder.position()))
    }

    fn from_flat(flat: Vec<u8>) -> Self {
        Script { cbor: wrap(&flat), flat, version: None }
    }

    /// The script applied to arguments, each given as the CBOR of data.
    pub(crate) fn applied_to(&self, arguments: &[&[u8]]) -> Result<Self, Error> {
        Ok(Script { version: self.version, ..Self::from_flat(flat::apply(&self.flat, arguments)?) })
    }

    /// Decodes the program.
    pub fn program<'a>(&self, arena: &'a Arena) -> Result<Program<'a>, Error> {
        flat::from_flat(arena, &self.flat).map_err(|error| error.within("in the flat script"))
    }

    /// The bare flat encoding.
    pub fn flat(&self) -> &[u8] {
        &self.flat
    }

    /// What is hashed: the flat encoding inside one CBOR byte string, and any bytes after that.
    pub fn cbor(&self) -> &[u8] {
        &self.cbor
    }

    /// The script's hash, were it of this version.
    pub fn hash(&self, version: PlutusVersion) -> ScriptHash {
        ScriptHash::of(version, &self.cbor)
    }

    /// The text envelope that `cardano-cli` reads.
    pub fn envelope(&self, version: PlutusVersion) -> String {
        let (number, hex) = (version as u8, hex::encode(wrap(&self.cbor)));
        format!(
            "{{\n    \"type\": \"PlutusScriptV{number}\",\n    \"description\": \"\",\n    \
             \"cborHex\": \"{hex}\"\n}}\n"
        )
    }

    pub(super) fn from_envelope(envelope: &serde_json::Value) -> Result<Self, Error> {
        let field = |key| {
            let missing = || Error::Content(format!("a text envelope needs a string `{key}`"));
            envelope[key].as_str().ok_or_else(missing)
        };
        let version = field("type")?.parse().map_err(|error: Error| error.within("`type`"))?;
        decode_hex(field("cborHex")?)
            .and_then(|bytes| Self::from_bytes_as(&bytes, Some(version)))
            .map_err(|error| error.within("`cborHex`"))
    }
}

fn wrap(bytes: &[u8]) -> Vec<u8> {
    let bytes: &minicbor::bytes::ByteSlice = bytes.into();
    minicbor::to_vec(bytes).expect("writing to a vector cannot fail")
}

/// Whether bytes start as a CBOR byte string does. Flat starts with a small version number.
pub(super) fn is_wrapped(bytes: &[u8]) -> bool {
    matches!(bytes, [0x40..=0x5b | 0x5f, ..])
}

fn no_byte_string(cbor: &[u8]) -> Error {
    Error::Content(match is_wrapped(cbor) {
        true => "the script's CBOR byte string is cut short".into(),
        false => "the script is not inside a CBOR byte string".into(),
    })
}
