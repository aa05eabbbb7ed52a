//! Hashes and signatures.

use super::{Abort, Called, Context, bytes, bytes_size, undefined};
use crate::ast::Builtin;
use crate::eval::Value;
use blake2::Blake2b;
use blake2::digest::consts::{U28, U32};
use sha2::Digest;

const BAD_KEY: Abort = undefined("the public key is malformed");
const BAD_SIGNATURE: Abort = undefined("the signature is malformed");

fn exactly<const N: usize>(bytes: &[u8], otherwise: Abort) -> Result<[u8; N], Abort> {
    bytes.try_into().map_err(|_| otherwise)
}

/// As libsodium has it: a key that is no point verifies nothing, and nor does a weak one.
fn ed25519(key: &[u8], message: &[u8], signature: &[u8]) -> Result<bool, Abort> {
    let key = ed25519_dalek::VerifyingKey::from_bytes(&exactly(key, BAD_KEY)?);
    let signature = ed25519_dalek::Signature::from_bytes(&exactly(signature, BAD_SIGNATURE)?);
    Ok(key.is_ok_and(|key| key.verify_strict(message, &signature).is_ok()))
}

fn ecdsa(key: &[u8], hash: &[u8], signature: &[u8]) -> Result<bool, Abort> {
    let key = secp256k1::PublicKey::from_byte_array_compressed(exactly(key, BAD_KEY)?);
    let key = key.map_err(|_| BAD_KEY)?;
    let signature = secp256k1::ecdsa::Signature::from_compact(signature);
    let signature = signature.map_err(|_| BAD_SIGNATURE)?;
    let hash = exactly(hash, undefined("the message is not a hash of 32 bytes"))?;
    Ok(signature.verify(secp256k1::Message::from_digest(hash), &key).is_ok())
}

fn schnorr(key: &[u8], message: &[u8], signature: &[u8]) -> Result<bool, Abort> {
    let key = secp256k1::XOnlyPublicKey::from_byte_array(exactly(key, BAD_KEY)?);
    let key = key.map_err(|_| BAD_KEY)?;
    let signature = exactly(signature, BAD_SIGNATURE)?;
    Ok(secp256k1::schnorr::Signature::from_byte_array(signature).verify(message, &key).is_ok())
}

impl<'r> Context<'r> {
    pub(super) fn hash(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        let input = self.bounded_bytes(a[0])?;
        self.charge(builtin, [bytes_size(input)])?;
        Ok(Value::bytes(match builtin {
            Builtin::Sha2_256 => self.heap.slice(&sha2::Sha256::digest(input)),
            Builtin::Sha3_256 => self.heap.slice(&sha3::Sha3_256::digest(input)),
            Builtin::Keccak256 => self.heap.slice(&sha3::Keccak256::digest(input)),
            Builtin::Blake2b256 => self.heap.slice(&Blake2b::<U32>::digest(input)),
            Builtin::Blake2b224 => self.heap.slice(&Blake2b::<U28>::digest(input)),
            _ => self.heap.slice(&ripemd::Ripemd160::digest(input)),
        }))
    }

    pub(super) fn verify(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        let (key, message, signature) = (bytes(a[0])?, self.bounded_bytes(a[1])?, bytes(a[2])?);
        self.charge(builtin, [key, message, signature].map(bytes_size))?;
        let verify = match builtin {
            Builtin::VerifyEd25519Signature => ed25519,
            Builtin::VerifyEcdsaSecp256k1Signature => ecdsa,
            _ => schnorr,
        };
        verify(key, message, signature).map(Value::bool)
    }
}
