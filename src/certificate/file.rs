//! A certificate as bytes: JSON in a Zstandard frame.

use super::Certificate;
use crate::ast::DatatypeStyle;
use crate::eval::Observe;
use crate::format::{self, PlutusVersion};
use crate::kernel::Assumption;
use crate::kernel::simulate::{Domain, Move, Node};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::path::Path;

pub(crate) const FORMAT: &str = "assay-certificate";
/// A certificate has the oldest version that can hold it.
pub(crate) const FIRST_VERSION: u64 = 1;
/// It adds simulations.
pub(crate) const VERSION: u64 = 2;

/// The most JSON that a file may unpack to.
const MAX_BYTES: u64 = 1 << 30;
const ZSTANDARD_MAGIC: [u8; 4] = [0x28, 0xb5, 0x2f, 0xfd];

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Contents {
    pub format: String,
    pub version: u64,
    pub observe: Observe,
    pub assumptions: Vec<Assumption>,
    /// The ledger language of the scripts, if it was known. It only narrows the claim.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub plutus: Option<PlutusVersion>,
    pub source_hash: String,
    pub script_hashes: BTreeMap<String, String>,
    pub programs: Vec<Stored>,
    pub steps: Vec<StoredStep>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stored {
    pub language: StoredLanguage,
    pub text: String,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum StoredLanguage {
    Pir,
    Uplc,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredStep {
    /// Recorded, and no part of the proof.
    pub pass: String,
    pub datatypes: DatatypeStyle,
    pub links: String,
    /// In the place of links.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub simulation: Option<StoredSimulation>,
    /// Recorded, and no part of the proof.
    pub sampled: Option<Sampled>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredSimulation {
    pub calls: Option<Domain>,
    pub small_values: bool,
    pub sorts: Vec<Node>,
    pub moves: Vec<Move>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sampled {
    pub samples: usize,
    pub returned: usize,
    pub failed: usize,
    pub exhausted: usize,
}

impl Stored {
    pub fn hash(&self) -> String {
        hex::encode(Sha256::digest(&self.text))
    }
}

/// Why some bytes are not a certificate.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Unreadable {
    /// The compressed frame is cut short, or fails its checksum.
    #[error("the certificate is damaged: {0}")]
    Damaged(#[from] io::Error),
    /// It unpacks to more than 1 GiB.
    #[error("the certificate unpacks to more than {MAX_BYTES} bytes")]
    TooLarge,
    /// The JSON is not that of a certificate.
    #[error("this is not a certificate: {0}")]
    Malformed(#[from] serde_json::Error),
    /// It is in another format, or a later version of this one.
    #[error(
        "this is version {1} of {0:?}; this release reads up to version {VERSION} of {FORMAT:?}"
    )]
    Version(String, u64),
    /// It is neither compressed nor text.
    #[error("this is not a certificate: {0}")]
    NotText(format::Error),
}

impl Certificate {
    /// The file. The same certificate always gives the same bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let pack = || {
            let mut frame = zstd::Encoder::new(Vec::new(), 12)?;
            frame.include_checksum(true)?;
            // Most of each program repeats the one before it, which may be megabytes back.
            frame.long_distance_matching(true)?;
            frame.window_log(25)?;
            let json = serde_json::to_vec(&self.0)?;
            frame.set_pledged_src_size(Some(json.len() as u64))?;
            frame.write_all(&json)?;
            frame.finish()
        };
        pack().expect("writing to memory cannot fail")
    }

    /// Reads a file as [`from_bytes`](Self::from_bytes) does.
    ///
    /// # Errors
    ///
    /// If it cannot be read, is over 1 GiB, or does not have the form of a certificate.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, format::Error> {
        let path = path.as_ref();
        Self::from_bytes(&format::read_at_most(path, MAX_BYTES)?)
            .map_err(|error| format::Error::Content(error.to_string()).within(path.display()))
    }

    /// Reads the file, or the JSON inside it, which an editor may have saved as UTF-16 or with a
    /// byte-order mark.
    ///
    /// # Errors
    ///
    /// If the bytes do not have the form of a certificate.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Unreadable> {
        #[derive(Deserialize)]
        struct Header {
            format: String,
            version: u64,
        }

        let mut unpacked = Vec::new();
        if bytes.starts_with(&ZSTANDARD_MAGIC) {
            // Measured before it is kept, so that a small file cannot fill memory.
            if io::copy(&mut zstd::Decoder::new(bytes)?.take(MAX_BYTES + 1), &mut io::sink())?
                > MAX_BYTES
            {
                return Err(Unreadable::TooLarge);
            }
            zstd::Decoder::new(bytes)?.read_to_end(&mut unpacked)?;
        } else {
            unpacked = format::decode_text(bytes).map_err(Unreadable::NotText)?.into_bytes();
        }
        match serde_json::from_slice(&unpacked)? {
            Header { format, version: FIRST_VERSION..=VERSION } if format == FORMAT => {
                Ok(Certificate(serde_json::from_slice(&unpacked)?))
            }
            Header { format, version } => Err(Unreadable::Version(format, version)),
        }
    }
}
