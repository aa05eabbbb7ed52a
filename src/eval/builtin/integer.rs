//! Arithmetic.

use super::{Abort, Called, Context, integer, integer_size, require, undefined};
use crate::ast::{Builtin, Integer};
use crate::eval::Value;
use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::{One, Signed, Zero};

/// Whether a number fits this many bits in two's complement. `bits` is above 64.
pub(super) fn fits(value: Integer<'_>, bits: u64) -> bool {
    let Integer::Big(value) = value else { return true };
    let is_least = || value.is_negative() && value.trailing_zeros() == Some(bits - 1);
    value.bits() < bits || value.bits() == bits && is_least()
}

impl<'r> Context<'r> {
    /// Refuses an integer that is too large for the newer variants.
    #[inline]
    pub(super) fn check_bound(&self, value: Integer<'_>) -> Result<(), Abort> {
        let is_allowed = fits(value, 262_144) || !self.model.variant.is_bounded();
        require(is_allowed, "an integer does not fit 262,144 bits")
    }

    /// Reads and charges for two integers, which the newer variants bound.
    fn operands(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Result<[Integer<'r>; 2], Abort> {
        let operands = [integer(a[0])?, integer(a[1])?];
        if builtin != Builtin::EqualsInteger {
            operands.iter().try_for_each(|&operand| self.check_bound(operand))?;
        }
        match operands {
            [Integer::Small(_), Integer::Small(_)] => self.charge_unit(builtin)?,
            _ => self.charge(builtin, operands.map(integer_size))?,
        }
        Ok(operands)
    }

    pub(super) fn arithmetic(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        let [x, y] = self.operands(builtin, a)?.map(Integer::to_big);
        let (x, y) = (&*x, &*y);
        Ok(match builtin {
            Builtin::AddInteger => self.big(x + y),
            Builtin::SubtractInteger => self.big(x - y),
            Builtin::MultiplyInteger => self.big(x * y),
            Builtin::EqualsInteger => Value::bool(x == y),
            Builtin::LessThanInteger => Value::bool(x < y),
            _ => Value::bool(x <= y),
        })
    }

    pub(super) fn divide(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        fn divide<T: num_integer::Integer>(builtin: Builtin, x: &T, y: &T) -> T {
            match builtin {
                Builtin::DivideInteger => x.div_floor(y),
                Builtin::ModInteger => x.mod_floor(y),
                Builtin::QuotientInteger => x.div_rem(y).0,
                _ => x.div_rem(y).1,
            }
        }
        match self.operands(builtin, a)? {
            [_, Integer::Small(0)] => Err(undefined("division by zero")),
            [Integer::Small(x), Integer::Small(y)] if x != i64::MIN => {
                Ok(Value::small(divide(builtin, &x, &y)))
            }
            [x, y] => Ok(self.big(divide::<BigInt>(builtin, &x.to_big(), &y.to_big()))),
        }
    }

    pub(super) fn exp_mod(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let operands = [integer(a[0])?, integer(a[1])?, integer(a[2])?];
        let all_fit = operands.iter().all(|&operand| fits(operand, 8192));
        let work = if all_fit { i64::MAX } else { 0 };
        self.charge_dear(Builtin::ExpModInteger, operands.map(integer_size), work)?;
        let [base, exponent, modulus] = operands.map(Integer::to_big);
        require(modulus.is_positive(), "the modulus is not positive")?;
        if modulus.is_one() {
            return Ok(Value::small(0));
        }
        require(all_fit, "an integer does not fit 8,192 bits")?;
        let mut base = base.mod_floor(&modulus);
        if exponent.is_negative() {
            let inverse = if base.is_zero() { None } else { base.modinv(&modulus) };
            base = inverse.ok_or(undefined("the base has no inverse"))?;
        }
        Ok(self.big(base.modpow(&exponent.abs(), &modulus)))
    }
}
