//! The built-in functions. Each checks the types of its arguments, charges, and then computes.

mod assets;
mod bits;
pub(super) mod bls;
mod bytes;
mod crypto;
mod data;
mod integer;
mod list;

use super::cost::Sizes;
use super::heap::Heap;
use super::meter::Meter;
use super::value::Tag;
use super::{Budget, CostModel, Limits, Refusal, Resource, Value};
use crate::ast::{Builtin, Data, Integer};

/// Why a call has no result.
#[derive(Clone, Copy, Debug)]
pub(super) enum Abort {
    Refused(Refusal),
    Exhausted(Resource),
}

impl From<Resource> for Abort {
    fn from(resource: Resource) -> Self {
        Abort::Exhausted(resource)
    }
}

const ILL_TYPED: Abort = Abort::Refused(Refusal::Type);

const fn undefined(why: &'static str) -> Abort {
    Abort::Refused(Refusal::Domain(why))
}

#[inline]
fn require(condition: bool, otherwise: &'static str) -> Result<(), Abort> {
    if condition { Ok(()) } else { Err(undefined(otherwise)) }
}

type Called<'r> = Result<Value<'r>, Abort>;

/// What builtins use and change.
pub(super) struct Context<'r> {
    pub heap: &'r Heap,
    pub model: &'r CostModel,
    pub meter: Meter,
    pub logs: Vec<&'r str>,
    /// What a copy of the log would take.
    logged_bytes: usize,
}

impl<'r> Context<'r> {
    pub fn new(heap: &'r Heap, model: &'r CostModel, limits: Limits) -> Self {
        Context { heap, model, meter: Meter::new(model, limits), logs: Vec::new(), logged_bytes: 0 }
    }

    /// The bytes in use, but for the stack.
    pub fn memory(&self) -> usize {
        self.heap.used() + self.logged_bytes
    }

    /// Calls a builtin on all of its arguments. The commonest calls take no further call.
    #[inline(always)]
    pub fn call(&mut self, builtin: Builtin, arguments: &[Value<'r>]) -> Called<'r> {
        match self.call_cheap(builtin, arguments) {
            Some(value) => {
                self.charge_unit(builtin)?;
                Ok(value)
            }
            None => self.call_any(builtin, arguments),
        }
    }

    /// The result of a call that succeeds in constant time at the price for sizes of 1.
    #[inline(always)]
    fn call_cheap(&self, builtin: Builtin, a: &[Value<'r>]) -> Option<Value<'r>> {
        use Builtin::*;
        let first = *a.first()?;
        let smalls = || Some((first.as_small()?, a.get(1)?.as_small()?));
        let wrap = |data| Value::data(self.heap.alloc(data));
        Some(match builtin {
            AddInteger => smalls().and_then(|(x, y)| x.checked_add(y)).map(Value::small)?,
            SubtractInteger => smalls().and_then(|(x, y)| x.checked_sub(y)).map(Value::small)?,
            MultiplyInteger => smalls().and_then(|(x, y)| x.checked_mul(y)).map(Value::small)?,
            EqualsInteger => smalls().map(|(x, y)| Value::bool(x == y))?,
            LessThanInteger => smalls().map(|(x, y)| Value::bool(x < y))?,
            LessThanEqualsInteger => smalls().map(|(x, y)| Value::bool(x <= y))?,
            LengthOfByteString => Value::small(first.as_bytes()?.len() as i64),
            IfThenElse => *a.get(if first.as_bool()? { 1 } else { 2 })?,
            ChooseUnit if first.tag() == Tag::Unit => *a.get(1)?,
            FstPair => first.as_pair(self.heap)?.0,
            SndPair => first.as_pair(self.heap)?.1,
            ChooseList => *a.get(if first.list_len()? == 0 { 1 } else { 2 })?,
            HeadList => first.uncons()?.0,
            TailList => first.uncons()?.1,
            NullList => Value::bool(first.list_len()? == 0),
            ChooseData => *a.get(match first.as_data()? {
                Data::Constr(..) => 1,
                Data::Map(_) => 2,
                Data::List(_) => 3,
                Data::Integer(_) => 4,
                Data::Bytes(_) => 5,
            })?,
            IData => wrap(Data::Integer(first.as_integer()?)),
            BData => wrap(Data::Bytes(first.as_bytes()?)),
            UnConstrData => match first.as_data()? {
                constr @ Data::Constr(..) => Value::unpacked(constr),
                _ => return None,
            },
            UnMapData => match first.as_data()? {
                Data::Map(entries) => Value::entries(entries),
                _ => return None,
            },
            UnListData => match first.as_data()? {
                Data::List(items) => Value::items(items),
                _ => return None,
            },
            UnIData => match first.as_data()? {
                Data::Integer(value) => Value::integer(self.heap, *value),
                _ => return None,
            },
            UnBData => match first.as_data()? {
                Data::Bytes(bytes) => Value::bytes(bytes),
                _ => return None,
            },
            MkNilData if first.tag() == Tag::Unit => Value::items(&[]),
            MkNilPairData if first.tag() == Tag::Unit => Value::entries(&[]),
            _ => return None,
        })
    }

    /// Every call that [`Context::call_cheap`] has no answer for.
    #[inline(never)]
    fn call_any(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        use Builtin::*;
        let value = match builtin {
            AddInteger
            | SubtractInteger
            | MultiplyInteger
            | EqualsInteger
            | LessThanInteger
            | LessThanEqualsInteger => self.arithmetic(builtin, a),
            DivideInteger | QuotientInteger | RemainderInteger | ModInteger => {
                self.divide(builtin, a)
            }
            ExpModInteger => self.exp_mod(a),

            EqualsByteString | LessThanByteString | LessThanEqualsByteString => {
                return self.compare_bytes(builtin, a);
            }
            AppendByteString => self.append_bytes(a),
            ConsByteString => self.cons_byte(a),
            SliceByteString => self.slice_bytes(a),
            IndexByteString => self.index_bytes(a),
            AppendString | EqualsString | EncodeUtf8 | DecodeUtf8 | Trace => self.text(builtin, a),

            Sha2_256 | Sha3_256 | Blake2b256 | Blake2b224 | Keccak256 | Ripemd160 => {
                self.hash(builtin, a)
            }
            VerifyEd25519Signature
            | VerifyEcdsaSecp256k1Signature
            | VerifySchnorrSecp256k1Signature => self.verify(builtin, a),
            BlsG1Add | BlsG1Neg | BlsG1ScalarMul | BlsG1Equal | BlsG1Compress | BlsG1Uncompress
            | BlsG1HashToGroup | BlsG1MultiScalarMul => self.group::<blst::blst_p1>(builtin, a),
            BlsG2Add | BlsG2Neg | BlsG2ScalarMul | BlsG2Equal | BlsG2Compress | BlsG2Uncompress
            | BlsG2HashToGroup | BlsG2MultiScalarMul => self.group::<blst::blst_p2>(builtin, a),
            BlsMillerLoop | BlsMulMlResult | BlsFinalVerify => self.pairing(builtin, a),

            IntegerToByteString => self.integer_to_bytes(a),
            ByteStringToInteger => self.bytes_to_integer(a),
            AndByteString | OrByteString | XorByteString => self.combine_bits(builtin, a),
            ComplementByteString | CountSetBits | FindFirstSetBit => self.scan_bits(builtin, a),
            ReadBit => self.read_bit(a),
            WriteBits => self.write_bits(a),
            ReplicateByte => self.replicate_byte(a),
            ShiftByteString | RotateByteString => self.move_bits(builtin, a),

            MkCons => self.cons(a),
            DropList => self.drop_list(a),
            ListToArray => self.list_to_array(a),
            LengthOfArray | IndexArray | MultiIndexArray => self.read_array(builtin, a),

            ConstrData | MapData | ListData | MkPairData => self.build_data(builtin, a),
            EqualsData => self.equals_data(a),
            SerialiseData => self.serialise_data(a),

            InsertCoin => self.insert_coin(a),
            LookupCoin => self.lookup_coin(a),
            UnionValue | ValueContains => self.combine_assets(builtin, a),
            ValueData => self.assets_to_data(a),
            UnValueData => self.data_to_assets(a),
            ScaleValue => self.scale_assets(a),
            Policies | AssetCount => self.survey_assets(builtin, a),

            // For the rest, `call_cheap` has every success.
            HeadList | TailList if a[0].list_len().is_some() => {
                self.charge_unit(builtin)?;
                Err(undefined("the list is empty"))
            }
            UnConstrData | UnMapData | UnListData | UnIData | UnBData => {
                a[0].as_data().ok_or(ILL_TYPED)?;
                self.charge_unit(builtin)?;
                Err(undefined("the data is of another form"))
            }
            LengthOfByteString | IfThenElse | ChooseUnit | FstPair | SndPair | ChooseList
            | HeadList | TailList | NullList | ChooseData | IData | BData | MkNilData
            | MkNilPairData => Err(ILL_TYPED),
        }?;
        self.meter.check_memory(self.memory())?;
        Ok(value)
    }

    /// The branch that `case` takes on a constant, and the arguments that the branch gets.
    #[inline(always)]
    pub fn case(&self, value: Value<'r>, branches: usize) -> Option<(u64, &'r [Value<'r>])> {
        if !self.model.case_on_constants {
            return None;
        }
        let with = |(first, second)| (0, &self.heap.alloc([first, second])[..]);
        match value.tag() {
            Tag::Bool if branches <= 2 => Some((value.as_bool()?.into(), &[])),
            Tag::Small => Some((u64::try_from(value.as_small()?).ok()?, &[])),
            Tag::Unit if branches == 1 => Some((0, &[])),
            _ if value.list_len().is_some() && branches <= 2 => {
                Some(value.uncons().map_or((1, &[]), with))
            }
            _ if branches == 1 => value.as_pair(self.heap).map(with),
            _ => None,
        }
    }

    /// Charges a builtin whose price is constant, or whose arguments all have size 1.
    #[inline(always)]
    fn charge_unit(&mut self, builtin: Builtin) -> Result<(), Abort> {
        Ok(self.meter.charge(self.model.unit_price(builtin))?)
    }

    /// Charges by the sizes of the first arguments. Those that no formula reads are given as 0.
    #[inline]
    fn charge<const N: usize>(&mut self, builtin: Builtin, sizes: [i64; N]) -> Result<(), Abort> {
        Ok(self.meter.charge(self.model.price(builtin, &padded(sizes)))?)
    }

    /// Charges a price that can be far above the work, which is about `work` CPU units at most.
    fn charge_dear<const N: usize>(
        &mut self,
        builtin: Builtin,
        sizes: [i64; N],
        work: i64,
    ) -> Result<(), Abort> {
        let price = self.model.price(builtin, &padded(sizes));
        let work = work.min(price.cpu);
        self.meter.charge_idle(Budget { cpu: price.cpu - work, ..price })?;
        Ok(self.meter.charge(Budget { cpu: work, mem: 0 })?)
    }

    /// A byte string that the newer variants bound.
    #[inline]
    fn bounded_bytes(&self, value: Value<'r>) -> Result<&'r [u8], Abort> {
        let bytes = bytes(value)?;
        let fits = bytes.len() <= 65_536 || !self.model.variant.is_bounded();
        require(fits, "a byte string is longer than 65,536 bytes").map(|()| bytes)
    }

    fn big(&self, value: impl Into<num_bigint::BigInt>) -> Value<'r> {
        Value::integer(self.heap, self.heap.integer(value.into()))
    }
}

#[inline(always)]
fn padded<const N: usize>(sizes: [i64; N]) -> Sizes {
    std::array::from_fn(|at| sizes.get(at).copied().unwrap_or(0))
}

#[inline]
fn bytes(value: Value<'_>) -> Result<&[u8], Abort> {
    value.as_bytes().ok_or(ILL_TYPED)
}

#[inline]
fn integer(value: Value<'_>) -> Result<Integer<'_>, Abort> {
    value.as_integer().ok_or(ILL_TYPED)
}

fn boolean(value: Value<'_>) -> Result<bool, Abort> {
    value.as_bool().ok_or(ILL_TYPED)
}

/// An integer that must fit a machine word.
fn word(value: Value<'_>) -> Result<i64, Abort> {
    integer(value)?;
    value.as_small().ok_or(undefined("an integer does not fit 64 bits"))
}

fn byte(value: Value<'_>) -> Result<u8, Abort> {
    u8::try_from(word(value)?).map_err(|_| undefined("an integer is not a byte"))
}

/// The nearest machine word.
fn clamp(value: Integer<'_>) -> i64 {
    match value {
        Integer::Small(value) => value,
        Integer::Big(value) if value.sign() == num_bigint::Sign::Minus => i64::MIN,
        Integer::Big(_) => i64::MAX,
    }
}

/// The length of a list that must have items of this type.
fn list_of(value: Value<'_>, item: &crate::ast::ConstantType<'_>) -> Result<usize, Abort> {
    value.as_list().filter(|(own, _)| *own == item).map(|(_, len)| len).ok_or(ILL_TYPED)
}

/// In words, and at least 1.
#[inline]
fn integer_size(value: Integer<'_>) -> i64 {
    match value {
        Integer::Small(_) => 1,
        Integer::Big(value) => value.bits().div_ceil(64) as i64,
    }
}

/// In words, and at least 1.
#[inline]
fn bytes_size(bytes: &[u8]) -> i64 {
    (bytes.len() as i64 - 1) / 8 + 1
}
