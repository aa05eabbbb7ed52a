//! The type of the script context in Plutus V1, V2 and V3.
//!
//! Names are for reports. Tags, and the order of fields, are what scripts see.

use super::Order::{Ascending, ByFirstField, Given, ScriptsFirst};
use super::{Constructor, Number, Role, Shape, Text};
use crate::format::PlutusVersion;

/// A sum, as `Name = tag { field: SHAPE, … }` for each constructor.
macro_rules! sum {
    ($($name:ident = $tag:literal { $($field:ident: $shape:expr),* $(,)? })*) => {
        Shape::Sum(&[$(Constructor {
            tag: $tag,
            name: stringify!($name),
            fields: &[$((stringify!($field), $shape)),*],
        }),*])
    };
}

macro_rules! maybe {
    ($shape:expr) => {
        sum! { Some = 0 { value: $shape } None = 1 {} }
    };
}

type Fixed = Shape<'static>;

const LOVELACE: Fixed = Shape::Integer(Number::Lovelace);
const INDEX: Fixed = Shape::Integer(Number::Index);
const NATURAL: Fixed = Shape::Integer(Number::Natural);
const KEY_HASH: Fixed = Shape::Bytes(Text::KeyHash);
const SCRIPT_HASH: Fixed = Shape::Bytes(Text::ScriptHash);
const VRF_HASH: Fixed = Shape::Bytes(Text::VrfHash);
const DATUM_HASH: Fixed = Shape::Bytes(Text::DatumHash);
const TRANSACTION_ID: Fixed = Shape::Bytes(Text::TransactionId);
const DATUM: Fixed = Shape::Any(Role::Datum);
const REDEEMER: Fixed = Shape::Any(Role::Redeemer);

/// Amounts by currency and then by asset name.
macro_rules! value {
    ($currency:expr, $amount:expr) => {
        Shape::Map(
            &Shape::Bytes($currency),
            &Shape::Map(&Shape::Bytes(Text::AssetName), &Shape::Integer($amount), Ascending),
            Ascending,
        )
    };
}

const VALUE: Fixed = value!(Text::Currency, Number::Held);
const CREDENTIAL: Fixed = sum! { Key = 0 { hash: KEY_HASH } Script = 1 { hash: SCRIPT_HASH } };
const STAKE: Fixed = sum! {
    Inline = 0 { credential: CREDENTIAL }
    Pointer = 1 { slot: NATURAL, transaction: INDEX, certificate: INDEX }
};
/// The ledger never names a reward account by a pointer.
const ACCOUNT: Fixed = sum! { Inline = 0 { credential: CREDENTIAL } };
const ADDRESS: Fixed = sum! { Address = 0 { payment: CREDENTIAL, stake: maybe!(STAKE) } };

const BOUND: Fixed = sum! { Bound = 0 {
    at: sum! { NegativeInfinity = 0 {} Finite = 1 { time: Shape::Integer(Number::Time) } PositiveInfinity = 2 {} },
    inclusive: sum! { False = 0 {} True = 1 {} },
} };
const RANGE: Fixed = sum! { Interval = 0 { from: BOUND, to: BOUND } };
const SIGNATORIES: Fixed = Shape::List(&KEY_HASH, Ascending);
const DATUMS: Fixed = Shape::Map(&DATUM_HASH, &DATUM, Ascending);

macro_rules! inputs {
    ($reference:expr, $output:expr) => {
        Shape::List(&sum! { Input = 0 { reference: $reference, output: $output } }, ByFirstField)
    };
}

mod v1 {
    use super::*;

    pub const ID: Fixed = sum! { TransactionId = 0 { hash: TRANSACTION_ID } };
    pub const REFERENCE: Fixed = sum! { OutputReference = 0 { transaction: ID, index: INDEX } };
    pub const FEE: Fixed = value!(Text::Currency, Number::Lovelace);
    pub const MINT: Fixed = value!(Text::Currency, Number::Minted);
    pub const CERTIFICATE: Fixed = sum! {
        Register = 0 { account: ACCOUNT }
        Unregister = 1 { account: ACCOUNT }
        Delegate = 2 { account: ACCOUNT, pool: KEY_HASH }
        RegisterPool = 3 { pool: KEY_HASH, vrf: VRF_HASH }
        RetirePool = 4 { pool: KEY_HASH, epoch: NATURAL }
        Genesis = 5 {}
        MoveRewards = 6 {}
    };
    pub const PURPOSE: Fixed = sum! {
        Mint = 0 { policy: SCRIPT_HASH }
        Spend = 1 { reference: REFERENCE }
        Withdraw = 2 { account: ACCOUNT }
        Publish = 3 { certificate: CERTIFICATE }
    };
    const OUTPUT: Fixed =
        sum! { Output = 0 { address: ADDRESS, value: VALUE, datum_hash: maybe!(DATUM_HASH) } };
    const TRANSACTION: Fixed = sum! { Transaction = 0 {
        inputs: inputs!(REFERENCE, OUTPUT),
        outputs: Shape::List(&OUTPUT, Given),
        fee: FEE,
        mint: MINT,
        certificates: Shape::List(&CERTIFICATE, Given),
        withdrawals: Shape::List(&sum! { Pair = 0 { account: ACCOUNT, amount: LOVELACE } }, ByFirstField),
        validity: RANGE,
        signatories: SIGNATORIES,
        datums: Shape::List(&sum! { Pair = 0 { hash: DATUM_HASH, datum: DATUM } }, ByFirstField),
        id: ID,
    } };
    pub static CONTEXT: Fixed = sum! { Context = 0 { transaction: TRANSACTION, purpose: PURPOSE } };
}

mod v2 {
    use super::v1::{CERTIFICATE, FEE, ID, MINT, PURPOSE, REFERENCE};
    use super::*;

    pub const OUTPUT: Fixed = sum! { Output = 0 {
        address: ADDRESS,
        value: VALUE,
        datum: sum! { None = 0 {} Hash = 1 { hash: DATUM_HASH } Inline = 2 { datum: DATUM } },
        reference_script: maybe!(SCRIPT_HASH),
    } };
    const TRANSACTION: Fixed = sum! { Transaction = 0 {
        inputs: inputs!(REFERENCE, OUTPUT),
        reference_inputs: inputs!(REFERENCE, OUTPUT),
        outputs: Shape::List(&OUTPUT, Given),
        fee: FEE,
        mint: MINT,
        certificates: Shape::List(&CERTIFICATE, Given),
        withdrawals: Shape::Map(&ACCOUNT, &LOVELACE, Ascending),
        validity: RANGE,
        signatories: SIGNATORIES,
        redeemers: Shape::Map(&PURPOSE, &REDEEMER, Given),
        datums: DATUMS,
        id: ID,
    } };
    pub static CONTEXT: Fixed = sum! { Context = 0 { transaction: TRANSACTION, purpose: PURPOSE } };
}

mod v3 {
    use super::v2::OUTPUT;
    use super::*;

    const REFERENCE: Fixed =
        sum! { OutputReference = 0 { transaction: TRANSACTION_ID, index: INDEX } };
    const DREP: Fixed = sum! {
        Registered = 0 { credential: CREDENTIAL } AlwaysAbstain = 1 {} AlwaysNoConfidence = 2 {}
    };
    const DELEGATEE: Fixed = sum! {
        Stake = 0 { pool: KEY_HASH } Vote = 1 { drep: DREP } Both = 2 { pool: KEY_HASH, drep: DREP }
    };
    const CERTIFICATE: Fixed = sum! {
        Register = 0 { account: CREDENTIAL, deposit: maybe!(LOVELACE) }
        Unregister = 1 { account: CREDENTIAL, refund: maybe!(LOVELACE) }
        Delegate = 2 { account: CREDENTIAL, to: DELEGATEE }
        RegisterAndDelegate = 3 { account: CREDENTIAL, to: DELEGATEE, deposit: LOVELACE }
        RegisterDRep = 4 { drep: CREDENTIAL, deposit: LOVELACE }
        UpdateDRep = 5 { drep: CREDENTIAL }
        UnregisterDRep = 6 { drep: CREDENTIAL, refund: LOVELACE }
        RegisterPool = 7 { pool: KEY_HASH, vrf: VRF_HASH }
        RetirePool = 8 { pool: KEY_HASH, epoch: NATURAL }
        AuthoriseHotKey = 9 { cold: CREDENTIAL, hot: CREDENTIAL }
        Resign = 10 { cold: CREDENTIAL }
    };
    const VOTER: Fixed = sum! {
        Committee = 0 { hot: CREDENTIAL } DRep = 1 { drep: CREDENTIAL } Pool = 2 { pool: KEY_HASH }
    };
    const ACTION_ID: Fixed = sum! { ActionId = 0 { transaction: TRANSACTION_ID, index: INDEX } };
    const VOTE: Fixed = sum! { No = 0 {} Yes = 1 {} Abstain = 2 {} };
    const PREVIOUS: Fixed = maybe!(ACTION_ID);
    const GUARDRAIL: Fixed = maybe!(SCRIPT_HASH);
    const WITHDRAWALS: Fixed = Shape::Map(&CREDENTIAL, &LOVELACE, ScriptsFirst);
    const ACTION: Fixed = sum! {
        ChangeParameters = 0 { previous: PREVIOUS, changes: Shape::Any(Role::Changes), guardrail: GUARDRAIL }
        HardFork = 1 { previous: PREVIOUS, version: sum! { Version = 0 { major: NATURAL, minor: NATURAL } } }
        WithdrawFromTreasury = 2 { withdrawals: WITHDRAWALS, guardrail: GUARDRAIL }
        NoConfidence = 3 { previous: PREVIOUS }
        UpdateCommittee = 4 {
            previous: PREVIOUS,
            removed: Shape::List(&CREDENTIAL, ScriptsFirst),
            added: Shape::Map(&CREDENTIAL, &NATURAL, ScriptsFirst),
            quorum: sum! { Fraction = 0 { numerator: NATURAL, denominator: NATURAL } },
        }
        NewConstitution = 5 { previous: PREVIOUS, constitution: sum! { Constitution = 0 { guardrail: GUARDRAIL } } }
        Information = 6 {}
    };
    const PROPOSAL: Fixed =
        sum! { Proposal = 0 { deposit: LOVELACE, refund_to: CREDENTIAL, action: ACTION } };

    /// The redeemers' keys and the script's own purpose differ only in the datum.
    macro_rules! purpose {
        ($($datum:ident)?) => {
            sum! {
                Mint = 0 { policy: SCRIPT_HASH }
                Spend = 1 { reference: REFERENCE $(, $datum: maybe!(DATUM))? }
                Withdraw = 2 { account: CREDENTIAL }
                Publish = 3 { index: INDEX, certificate: CERTIFICATE }
                Vote = 4 { voter: VOTER }
                Propose = 5 { index: INDEX, proposal: PROPOSAL }
            }
        };
    }

    const TRANSACTION: Fixed = sum! { Transaction = 0 {
        inputs: inputs!(REFERENCE, OUTPUT),
        reference_inputs: inputs!(REFERENCE, OUTPUT),
        outputs: Shape::List(&OUTPUT, Given),
        fee: LOVELACE,
        mint: value!(Text::ScriptHash, Number::Minted),
        certificates: Shape::List(&CERTIFICATE, Given),
        withdrawals: WITHDRAWALS,
        validity: RANGE,
        signatories: SIGNATORIES,
        redeemers: Shape::Map(&purpose!(), &REDEEMER, Given),
        datums: DATUMS,
        id: TRANSACTION_ID,
        votes: Shape::Map(&VOTER, &Shape::Map(&ACTION_ID, &VOTE, Ascending), ScriptsFirst),
        proposals: Shape::List(&PROPOSAL, Given),
        treasury: maybe!(LOVELACE),
        donation: maybe!(Shape::Integer(Number::Held)),
    } };
    pub static CONTEXT: Fixed = sum! {
        Context = 0 { transaction: TRANSACTION, redeemer: REDEEMER, purpose: purpose!(datum) }
    };
}

/// The context of a language. That of V4 is not settled.
pub(crate) fn context(language: PlutusVersion) -> Option<&'static Shape<'static>> {
    match language {
        PlutusVersion::V1 => Some(&v1::CONTEXT),
        PlutusVersion::V2 => Some(&v2::CONTEXT),
        PlutusVersion::V3 => Some(&v3::CONTEXT),
        PlutusVersion::V4 => None,
    }
}

/// A field of the transaction, in the order of V3. Earlier languages lack some.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Part {
    Inputs,
    ReferenceInputs,
    Outputs,
    Fee,
    Mint,
    Certificates,
    Withdrawals,
    Validity,
    Signatories,
    Redeemers,
    Datums,
    Id,
    Votes,
    Proposals,
    Treasury,
    Donation,
}

impl Part {
    /// The fields that a language has.
    pub fn all(language: PlutusVersion) -> &'static [Part] {
        use Part::*;
        #[rustfmt::skip]
        const V3: &[Part] = &[
            Inputs, ReferenceInputs, Outputs, Fee, Mint, Certificates, Withdrawals, Validity,
            Signatories, Redeemers, Datums, Id, Votes, Proposals, Treasury, Donation,
        ];
        #[rustfmt::skip]
        const V1: &[Part] = &[
            Inputs, Outputs, Fee, Mint, Certificates, Withdrawals, Validity, Signatories, Datums, Id,
        ];
        match language {
            PlutusVersion::V1 => V1,
            PlutusVersion::V2 => &V3[..=Id as usize],
            _ => V3,
        }
    }

    pub fn position(self, language: PlutusVersion) -> Option<usize> {
        Part::all(language).binary_search(&self).ok()
    }
}
