//! The built-in functions and their signatures.

use super::TypeConstructor;
use Sort::{Array, List, Pair};

/// The type of an argument or result of a builtin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Atom(TypeConstructor),
    List(&'static Sort),
    Array(&'static Sort),
    Pair(&'static Sort, &'static Sort),
    /// The builtin's type parameter at this position.
    Parameter(usize),
}

const INTEGER: Sort = Sort::Atom(TypeConstructor::Integer);
const BYTES: Sort = Sort::Atom(TypeConstructor::ByteString);
const STRING: Sort = Sort::Atom(TypeConstructor::String);
const UNIT: Sort = Sort::Atom(TypeConstructor::Unit);
const BOOL: Sort = Sort::Atom(TypeConstructor::Bool);
const DATA: Sort = Sort::Atom(TypeConstructor::Data);
const VALUE: Sort = Sort::Atom(TypeConstructor::Value);
const G1: Sort = Sort::Atom(TypeConstructor::G1);
const G2: Sort = Sort::Atom(TypeConstructor::G2);
const ML_RESULT: Sort = Sort::Atom(TypeConstructor::MlResult);
const A: Sort = Sort::Parameter(0);
const B: Sort = Sort::Parameter(1);

macro_rules! builtins {
    ($($variant:ident $name:literal $forces:literal [$($argument:expr),*] $result:expr;)*) => {
        /// A built-in function. Its discriminant is its tag in the flat encoding.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u8)]
        #[non_exhaustive]
        pub enum Builtin {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl Builtin {
            /// Every builtin, in order of tag.
            pub const ALL: &[Builtin] = &[$(Builtin::$variant),*];

            /// The spelling in program text.
            pub const fn name(self) -> &'static str {
                match self { $(Builtin::$variant => $name,)* }
            }

            /// The builtin with this spelling.
            pub fn from_name(name: &str) -> Option<Builtin> {
                match name {
                    $($name => Some(Builtin::$variant),)*
                    _ => None,
                }
            }

            /// How many times it is instantiated, or forced, before its first argument.
            pub const fn forces(self) -> usize {
                match self { $(Builtin::$variant => $forces,)* }
            }

            pub(crate) const fn arguments(self) -> &'static [Sort] {
                match self { $(Builtin::$variant => &[$($argument),*],)* }
            }

            pub(crate) const fn result(self) -> Sort {
                match self { $(Builtin::$variant => $result,)* }
            }
        }
    };
}

impl Builtin {
    /// How many term arguments it takes.
    pub const fn arity(self) -> usize {
        self.arguments().len()
    }
}

// Variant, spelling, type parameters, arguments, result.
builtins! {
    AddInteger "addInteger" 0 [INTEGER, INTEGER] INTEGER;
    SubtractInteger "subtractInteger" 0 [INTEGER, INTEGER] INTEGER;
    MultiplyInteger "multiplyInteger" 0 [INTEGER, INTEGER] INTEGER;
    DivideInteger "divideInteger" 0 [INTEGER, INTEGER] INTEGER;
    QuotientInteger "quotientInteger" 0 [INTEGER, INTEGER] INTEGER;
    RemainderInteger "remainderInteger" 0 [INTEGER, INTEGER] INTEGER;
    ModInteger "modInteger" 0 [INTEGER, INTEGER] INTEGER;
    EqualsInteger "equalsInteger" 0 [INTEGER, INTEGER] BOOL;
    LessThanInteger "lessThanInteger" 0 [INTEGER, INTEGER] BOOL;
    LessThanEqualsInteger "lessThanEqualsInteger" 0 [INTEGER, INTEGER] BOOL;
    AppendByteString "appendByteString" 0 [BYTES, BYTES] BYTES;
    ConsByteString "consByteString" 0 [INTEGER, BYTES] BYTES;
    SliceByteString "sliceByteString" 0 [INTEGER, INTEGER, BYTES] BYTES;
    LengthOfByteString "lengthOfByteString" 0 [BYTES] INTEGER;
    IndexByteString "indexByteString" 0 [BYTES, INTEGER] INTEGER;
    EqualsByteString "equalsByteString" 0 [BYTES, BYTES] BOOL;
    LessThanByteString "lessThanByteString" 0 [BYTES, BYTES] BOOL;
    LessThanEqualsByteString "lessThanEqualsByteString" 0 [BYTES, BYTES] BOOL;
    Sha2_256 "sha2_256" 0 [BYTES] BYTES;
    Sha3_256 "sha3_256" 0 [BYTES] BYTES;
    Blake2b256 "blake2b_256" 0 [BYTES] BYTES;
    VerifyEd25519Signature "verifyEd25519Signature" 0 [BYTES, BYTES, BYTES] BOOL;
    AppendString "appendString" 0 [STRING, STRING] STRING;
    EqualsString "equalsString" 0 [STRING, STRING] BOOL;
    EncodeUtf8 "encodeUtf8" 0 [STRING] BYTES;
    DecodeUtf8 "decodeUtf8" 0 [BYTES] STRING;
    IfThenElse "ifThenElse" 1 [BOOL, A, A] A;
    ChooseUnit "chooseUnit" 1 [UNIT, A] A;
    Trace "trace" 1 [STRING, A] A;
    FstPair "fstPair" 2 [Pair(&A, &B)] A;
    SndPair "sndPair" 2 [Pair(&A, &B)] B;
    ChooseList "chooseList" 2 [List(&A), B, B] B;
    MkCons "mkCons" 1 [A, List(&A)] List(&A);
    HeadList "headList" 1 [List(&A)] A;
    TailList "tailList" 1 [List(&A)] List(&A);
    NullList "nullList" 1 [List(&A)] BOOL;
    ChooseData "chooseData" 1 [DATA, A, A, A, A, A] A;
    ConstrData "constrData" 0 [INTEGER, List(&DATA)] DATA;
    MapData "mapData" 0 [List(&Pair(&DATA, &DATA))] DATA;
    ListData "listData" 0 [List(&DATA)] DATA;
    IData "iData" 0 [INTEGER] DATA;
    BData "bData" 0 [BYTES] DATA;
    UnConstrData "unConstrData" 0 [DATA] Pair(&INTEGER, &List(&DATA));
    UnMapData "unMapData" 0 [DATA] List(&Pair(&DATA, &DATA));
    UnListData "unListData" 0 [DATA] List(&DATA);
    UnIData "unIData" 0 [DATA] INTEGER;
    UnBData "unBData" 0 [DATA] BYTES;
    EqualsData "equalsData" 0 [DATA, DATA] BOOL;
    MkPairData "mkPairData" 0 [DATA, DATA] Pair(&DATA, &DATA);
    MkNilData "mkNilData" 0 [UNIT] List(&DATA);
    MkNilPairData "mkNilPairData" 0 [UNIT] List(&Pair(&DATA, &DATA));
    SerialiseData "serialiseData" 0 [DATA] BYTES;
    VerifyEcdsaSecp256k1Signature "verifyEcdsaSecp256k1Signature" 0 [BYTES, BYTES, BYTES] BOOL;
    VerifySchnorrSecp256k1Signature "verifySchnorrSecp256k1Signature" 0 [BYTES, BYTES, BYTES] BOOL;
    BlsG1Add "bls12_381_G1_add" 0 [G1, G1] G1;
    BlsG1Neg "bls12_381_G1_neg" 0 [G1] G1;
    BlsG1ScalarMul "bls12_381_G1_scalarMul" 0 [INTEGER, G1] G1;
    BlsG1Equal "bls12_381_G1_equal" 0 [G1, G1] BOOL;
    BlsG1Compress "bls12_381_G1_compress" 0 [G1] BYTES;
    BlsG1Uncompress "bls12_381_G1_uncompress" 0 [BYTES] G1;
    BlsG1HashToGroup "bls12_381_G1_hashToGroup" 0 [BYTES, BYTES] G1;
    BlsG2Add "bls12_381_G2_add" 0 [G2, G2] G2;
    BlsG2Neg "bls12_381_G2_neg" 0 [G2] G2;
    BlsG2ScalarMul "bls12_381_G2_scalarMul" 0 [INTEGER, G2] G2;
    BlsG2Equal "bls12_381_G2_equal" 0 [G2, G2] BOOL;
    BlsG2Compress "bls12_381_G2_compress" 0 [G2] BYTES;
    BlsG2Uncompress "bls12_381_G2_uncompress" 0 [BYTES] G2;
    BlsG2HashToGroup "bls12_381_G2_hashToGroup" 0 [BYTES, BYTES] G2;
    BlsMillerLoop "bls12_381_millerLoop" 0 [G1, G2] ML_RESULT;
    BlsMulMlResult "bls12_381_mulMlResult" 0 [ML_RESULT, ML_RESULT] ML_RESULT;
    BlsFinalVerify "bls12_381_finalVerify" 0 [ML_RESULT, ML_RESULT] BOOL;
    Keccak256 "keccak_256" 0 [BYTES] BYTES;
    Blake2b224 "blake2b_224" 0 [BYTES] BYTES;
    IntegerToByteString "integerToByteString" 0 [BOOL, INTEGER, INTEGER] BYTES;
    ByteStringToInteger "byteStringToInteger" 0 [BOOL, BYTES] INTEGER;
    AndByteString "andByteString" 0 [BOOL, BYTES, BYTES] BYTES;
    OrByteString "orByteString" 0 [BOOL, BYTES, BYTES] BYTES;
    XorByteString "xorByteString" 0 [BOOL, BYTES, BYTES] BYTES;
    ComplementByteString "complementByteString" 0 [BYTES] BYTES;
    ReadBit "readBit" 0 [BYTES, INTEGER] BOOL;
    WriteBits "writeBits" 0 [BYTES, List(&INTEGER), BOOL] BYTES;
    ReplicateByte "replicateByte" 0 [INTEGER, INTEGER] BYTES;
    ShiftByteString "shiftByteString" 0 [BYTES, INTEGER] BYTES;
    RotateByteString "rotateByteString" 0 [BYTES, INTEGER] BYTES;
    CountSetBits "countSetBits" 0 [BYTES] INTEGER;
    FindFirstSetBit "findFirstSetBit" 0 [BYTES] INTEGER;
    Ripemd160 "ripemd_160" 0 [BYTES] BYTES;
    ExpModInteger "expModInteger" 0 [INTEGER, INTEGER, INTEGER] INTEGER;
    DropList "dropList" 1 [INTEGER, List(&A)] List(&A);
    LengthOfArray "lengthOfArray" 1 [Array(&A)] INTEGER;
    ListToArray "listToArray" 1 [List(&A)] Array(&A);
    IndexArray "indexArray" 1 [Array(&A), INTEGER] A;
    BlsG1MultiScalarMul "bls12_381_G1_multiScalarMul" 0 [List(&INTEGER), List(&G1)] G1;
    BlsG2MultiScalarMul "bls12_381_G2_multiScalarMul" 0 [List(&INTEGER), List(&G2)] G2;
    InsertCoin "insertCoin" 0 [BYTES, BYTES, INTEGER, VALUE] VALUE;
    LookupCoin "lookupCoin" 0 [BYTES, BYTES, VALUE] INTEGER;
    UnionValue "unionValue" 0 [VALUE, VALUE] VALUE;
    ValueContains "valueContains" 0 [VALUE, VALUE] BOOL;
    ValueData "valueData" 0 [VALUE] DATA;
    UnValueData "unValueData" 0 [DATA] VALUE;
    ScaleValue "scaleValue" 0 [INTEGER, VALUE] VALUE;
    MultiIndexArray "multiIndexArray" 1 [Array(&A), List(&INTEGER)] List(&A);
    Policies "policies" 0 [VALUE] List(&BYTES);
    AssetCount "assetCount" 0 [VALUE] INTEGER;
}
