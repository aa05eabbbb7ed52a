//! Passes a signature check whose key and signature are both in the arguments.

use super::Editor;
use crate::ast::Builtin;
use crate::transaction_search::trace::Call;
use ed25519_dalek::Signer;

/// How many secret keys there are. They are public knowledge, and guard nothing.
const KEYS: u8 = 8;

fn secret(number: u8) -> [u8; 32] {
    [number + 1; 32]
}

fn public_key(builtin: Builtin, number: u8) -> Option<Vec<u8>> {
    let curve_key = || secp256k1::SecretKey::from_secret_bytes(secret(number)).ok();
    Some(match builtin {
        Builtin::VerifyEd25519Signature => {
            ed25519_dalek::SigningKey::from_bytes(&secret(number)).verifying_key().to_bytes().into()
        }
        Builtin::VerifyEcdsaSecp256k1Signature => curve_key()?.public_key().serialize().into(),
        Builtin::VerifySchnorrSecp256k1Signature => {
            curve_key()?.x_only_public_key().0.to_byte_array().into()
        }
        _ => return None,
    })
}

fn signature(builtin: Builtin, number: u8, message: &[u8]) -> Option<[u8; 64]> {
    let curve_key = || secp256k1::SecretKey::from_secret_bytes(secret(number)).ok();
    Some(match builtin {
        Builtin::VerifyEd25519Signature => {
            ed25519_dalek::SigningKey::from_bytes(&secret(number)).sign(message).to_bytes()
        }
        Builtin::VerifyEcdsaSecp256k1Signature => {
            let digest = secp256k1::Message::from_digest(message.try_into().ok()?);
            secp256k1::ecdsa::sign(digest, &curve_key()?).serialize_compact()
        }
        _ => secp256k1::schnorr::sign_no_aux_rand(message, &curve_key()?.keypair()).to_byte_array(),
    })
}

impl<'r> Editor<'_, 'r> {
    /// Makes the key one whose secret is known, if it is not yet, and signs the message with it.
    pub(super) fn sign(&mut self, call: &Call<'r>) -> Option<()> {
        let (builtin, [key, message, signed]) = (call.builtin, call.operands);
        public_key(builtin, 0)?;
        let known =
            (0..KEYS).find(|&it| public_key(builtin, it).as_deref() == key.value.as_bytes());
        let number = known.unwrap_or(self.rng.below(KEYS.into()) as u8);
        if known.is_none() {
            self.want_bytes(self.trace(), key.piece()?, &public_key(builtin, number)?, true)?;
        }
        match signature(builtin, number, message.value.as_bytes()?) {
            Some(signature) => self.want_bytes(self.trace(), signed.piece()?, &signature, false),
            None => self.resize(message.piece()?, 32),
        }
    }
}
