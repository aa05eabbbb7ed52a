//! The protocol version from which each ledger language has each feature.

use super::Ledger;
use crate::ast::{Builtin, Version};
use crate::format::PlutusVersion::{self, V1, V2, V3};

/// From this protocol version, `case` works on constants and the two limits below apply.
pub(super) const VAN_ROSSEM: u32 = 11;
/// The most fields of a `constr`.
pub(super) const MOST_FIELDS: usize = 1024;
/// The most constructors and applications in the type of a constant.
pub(super) const LARGEST_TYPE: usize = 32;

/// `None` if no protocol version has it yet.
pub(super) fn builtin_since(language: PlutusVersion, builtin: Builtin) -> Option<u32> {
    use Builtin::*;
    // Tags were given out in order of release. The columns are V1, V2 and V3.
    let releases = [
        (MkNilPairData, [5, 7, 9]),
        (SerialiseData, [11, 7, 9]),
        (VerifySchnorrSecp256k1Signature, [11, 8, 9]),
        (Blake2b224, [11, 11, 9]),
        (ByteStringToInteger, [11, 10, 9]),
        (Ripemd160, [11, 11, 10]),
        (ScaleValue, [11, 11, 11]),
    ];
    let (_, [v1, v2, v3]) = releases.into_iter().find(|&(last, _)| builtin <= last)?;
    Some(match language {
        V1 => v1,
        V2 => v2,
        V3 => v3,
        later => Ledger::first_protocol(later),
    })
}

/// `None` if no protocol version has this version of Plutus Core.
pub(super) fn version_since(language: PlutusVersion, version: Version) -> Option<u32> {
    match (version, language) {
        (Version::V1_1_0, V1 | V2) => Some(VAN_ROSSEM),
        (Version::V1_0_0 | Version::V1_1_0, _) => Some(Ledger::first_protocol(language)),
        _ => None,
    }
}
