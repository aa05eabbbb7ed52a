//! BLS12-381, through `blst`'s C interface: its safe one offers signatures, not group operations.
//!
//! Every `unsafe` block passes pointers to initialised values of the types that `blst` declares.

use super::integer::fits;
use super::{Abort, Called, Context, ILL_TYPED, bytes, bytes_size, integer, integer_size};
use super::{list_of, require, undefined};
use crate::ast::{Builtin, ConstantType, Integer, TypeConstructor};
use crate::eval::Value;
use crate::eval::list::INTEGER;
use crate::eval::value::Boxed;
use blst::*;
use num_bigint::BigInt;
use num_integer::Integer as _;
use std::sync::LazyLock;

const SCALAR_BITS: u64 = 4096;
const BAD_POINT: Abort = undefined("the bytes are not a compressed point of the group");
const LARGE_SCALAR: &str = "a scalar does not fit 4,096 bits";

/// The order of both groups.
static ORDER: LazyLock<BigInt> = LazyLock::new(|| {
    let digits = b"73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001";
    BigInt::parse_bytes(digits, 16).unwrap_or_default()
});

/// G1 or G2. The default is the zero.
pub(in crate::eval) trait Group: Copy + Default + PartialEq + 'static {
    const TYPE: TypeConstructor;
    type Compressed: AsRef<[u8]>;
    type Affine;
    fn from_value(value: Value<'_>) -> Result<Self, Abort>;
    fn boxed(&self) -> Boxed<'_>;
    fn add(&self, other: &Self) -> Self;
    fn negate(self) -> Self;
    fn times(&self, scalar: Integer<'_>) -> Self;
    fn compress(&self) -> Self::Compressed;
    /// A point of the curve, which may be outside the group.
    fn uncompress(bytes: &[u8]) -> Option<Self>;
    fn is_in_group(&self) -> bool;
    fn hash(message: &[u8], domain: &[u8]) -> Self;
    fn affine(&self) -> Self::Affine;
}

macro_rules! group {
    ($point:ident $affine:ident $name:ident $compressed:ident $size:literal: $add:ident $negate:ident
     $times:ident $compress:ident $uncompress:ident $from_affine:ident $to_affine:ident
     $in_group:ident $hash:ident) => {
        impl Group for $point {
            const TYPE: TypeConstructor = TypeConstructor::$name;
            type Compressed = [u8; $size];
            type Affine = $affine;

            fn from_value(value: Value<'_>) -> Result<Self, Abort> {
                match value.as_boxed() {
                    Some(Boxed::$name(point)) => Ok(**point),
                    Some(Boxed::$compressed(bytes)) => Self::uncompress(*bytes).ok_or(BAD_POINT),
                    _ => Err(ILL_TYPED),
                }
            }

            fn boxed(&self) -> Boxed<'_> {
                Boxed::$name(self)
            }

            fn add(&self, other: &Self) -> Self {
                let mut sum = Self::default();
                // SAFETY: see the module.
                unsafe { $add(&mut sum, self, other) };
                sum
            }

            fn negate(mut self) -> Self {
                // SAFETY: see the module.
                unsafe { $negate(&mut self, true) };
                self
            }

            fn times(&self, scalar: Integer<'_>) -> Self {
                let mut digits = scalar.to_big().mod_floor(&ORDER).magnitude().to_bytes_le();
                digits.resize(32, 0);
                let mut product = Self::default();
                // SAFETY: `digits` has the 255 bits that are read.
                unsafe { $times(&mut product, self, digits.as_ptr(), 255) };
                product
            }

            fn compress(&self) -> [u8; $size] {
                let mut bytes = [0; $size];
                // SAFETY: `bytes` has the size that is written.
                unsafe { $compress(bytes.as_mut_ptr(), self) };
                bytes
            }

            fn uncompress(bytes: &[u8]) -> Option<Self> {
                let bytes: &[u8; $size] = bytes.try_into().ok()?;
                let (mut affine, mut point) = Default::default();
                // SAFETY: `bytes` has the size that is read.
                let status = unsafe { $uncompress(&mut affine, bytes.as_ptr()) };
                // SAFETY: see the module.
                unsafe { $from_affine(&mut point, &affine) };
                (status == BLST_ERROR::BLST_SUCCESS).then_some(point)
            }

            fn is_in_group(&self) -> bool {
                // SAFETY: see the module.
                unsafe { $in_group(self) }
            }

            fn hash(message: &[u8], domain: &[u8]) -> Self {
                let (mut point, nothing) = (Self::default(), std::ptr::null());
                let (message, len) = (message.as_ptr(), message.len());
                // SAFETY: each pointer comes with its length.
                unsafe {
                    $hash(&mut point, message, len, domain.as_ptr(), domain.len(), nothing, 0)
                };
                point
            }

            fn affine(&self) -> $affine {
                let mut affine = $affine::default();
                // SAFETY: see the module.
                unsafe { $to_affine(&mut affine, self) };
                affine
            }
        }
    };
}

group!(blst_p1 blst_p1_affine G1 CompressedG1 48: blst_p1_add_or_double blst_p1_cneg blst_p1_mult
    blst_p1_compress blst_p1_uncompress blst_p1_from_affine blst_p1_to_affine blst_p1_in_g1
    blst_hash_to_g1);
group!(blst_p2 blst_p2_affine G2 CompressedG2 96: blst_p2_add_or_double blst_p2_cneg blst_p2_mult
    blst_p2_compress blst_p2_uncompress blst_p2_from_affine blst_p2_to_affine blst_p2_in_g2
    blst_hash_to_g2);

pub(in crate::eval) fn from_limbs(limbs: &[u64; 72]) -> blst_fp12 {
    // SAFETY: `blst_fp12` is nested arrays of 64-bit limbs, with a C layout.
    unsafe { std::mem::transmute(*limbs) }
}

pub(in crate::eval) fn to_limbs(value: &blst_fp12) -> [u64; 72] {
    // SAFETY: as in `from_limbs`.
    unsafe { std::mem::transmute(*value) }
}

fn ml_result(value: Value<'_>) -> Result<&blst_fp12, Abort> {
    match value.as_boxed() {
        Some(Boxed::MlResult(result)) => Ok(result),
        _ => Err(ILL_TYPED),
    }
}

impl<'r> Context<'r> {
    pub(super) fn group<G: Group>(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        use Builtin::*;
        let point = match builtin {
            BlsG1Add | BlsG2Add | BlsG1Equal | BlsG2Equal => {
                let (x, y) = (G::from_value(a[0])?, G::from_value(a[1])?);
                self.charge_unit(builtin)?;
                if matches!(builtin, BlsG1Equal | BlsG2Equal) {
                    return Ok(Value::bool(x == y));
                }
                x.add(&y)
            }
            BlsG1Neg | BlsG2Neg | BlsG1Compress | BlsG2Compress => {
                let point = G::from_value(a[0])?;
                self.charge_unit(builtin)?;
                if matches!(builtin, BlsG1Compress | BlsG2Compress) {
                    return Ok(Value::bytes(self.heap.slice(point.compress().as_ref())));
                }
                point.negate()
            }
            BlsG1ScalarMul | BlsG2ScalarMul => {
                let (scalar, point) = (integer(a[0])?, G::from_value(a[1])?);
                self.charge(builtin, [integer_size(scalar)])?;
                require(
                    fits(scalar, SCALAR_BITS) || !self.model.variant.is_bounded(),
                    LARGE_SCALAR,
                )?;
                point.times(scalar)
            }
            BlsG1Uncompress | BlsG2Uncompress => {
                let bytes = bytes(a[0])?;
                self.charge_unit(builtin)?;
                G::uncompress(bytes).filter(G::is_in_group).ok_or(BAD_POINT)?
            }
            BlsG1HashToGroup | BlsG2HashToGroup => {
                let (message, domain) = (self.bounded_bytes(a[0])?, bytes(a[1])?);
                self.charge(builtin, [bytes_size(message)])?;
                require(domain.len() <= 255, "the domain tag is longer than 255 bytes")?;
                G::hash(message, domain)
            }
            _ => self.multi_scalar_mul(builtin, a[0], a[1])?,
        };
        Ok(Value::boxed(self.heap, self.heap.alloc(point).boxed()))
    }

    fn multi_scalar_mul<G: Group>(
        &mut self,
        builtin: Builtin,
        scalars: Value<'r>,
        points: Value<'r>,
    ) -> Result<G, Abort> {
        let count = list_of(scalars, INTEGER)?;
        list_of(points, &ConstantType::Atom(G::TYPE))?;
        self.charge(builtin, [count as i64])?;
        for scalar in scalars.iter() {
            require(fits(integer(scalar)?, SCALAR_BITS), LARGE_SCALAR)?;
        }
        scalars.iter().zip(points.iter()).try_fold(G::default(), |sum, (scalar, point)| {
            Ok(sum.add(&G::from_value(point)?.times(integer(scalar)?)))
        })
    }

    pub(super) fn pairing(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        let result = if builtin == Builtin::BlsMillerLoop {
            let (p, q) = (blst_p1::from_value(a[0])?, blst_p2::from_value(a[1])?);
            self.charge_unit(builtin)?;
            blst_fp12::miller_loop(&q.affine(), &p.affine())
        } else {
            let (x, y) = (ml_result(a[0])?, ml_result(a[1])?);
            self.charge_unit(builtin)?;
            if builtin == Builtin::BlsFinalVerify {
                return Ok(Value::bool(blst_fp12::finalverify(x, y)));
            }
            *x * *y
        };
        Ok(Value::boxed(self.heap, Boxed::MlResult(self.heap.alloc(result))))
    }
}
