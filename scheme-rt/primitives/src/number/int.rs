//! Exact integers of any size.

use crate::declare::{Argument, Returned};
use crate::machine::{Cx, Outcome};
use crate::value::{Bignum, Word};
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Not, Shl, Shr, Sub};

/// An exact integer. It is `Small` whenever it fits.
#[derive(Clone, Debug)]
pub enum Int {
    Small(i64),
    /// A result of double-word arithmetic, which allocates nothing.
    Wide(i128),
    Heap(Bignum),
    Owned(BigInt),
}

impl Int {
    pub const ZERO: Int = Int::Small(0);
    pub const ONE: Int = Int::Small(1);

    /// A `Small` allocates nothing, since num-bigint keeps a single digit inline.
    #[inline]
    pub fn big(&self) -> Cow<'_, BigInt> {
        match self {
            Int::Small(n) => Cow::Owned(BigInt::from(*n)),
            Int::Wide(n) => Cow::Owned(BigInt::from(*n)),
            Int::Heap(n) => Cow::Owned(n.to_big()),
            Int::Owned(n) => Cow::Borrowed(n),
        }
    }

    #[inline]
    pub fn small(&self) -> Option<i64> {
        if let Int::Small(n) = self { Some(*n) } else { None }
    }

    /// The value, if it is short enough for double-word arithmetic.
    #[inline]
    pub(super) fn wide(&self) -> Option<i128> {
        match self {
            Int::Small(n) => Some((*n).into()),
            Int::Wide(n) => Some(*n),
            Int::Heap(n) => n.to_i128(),
            Int::Owned(n) => n.try_into().ok(),
        }
    }

    #[inline]
    pub fn store(self, cx: &mut Cx) -> Word {
        match self {
            Int::Small(n) => cx.integer(n),
            Int::Wide(n) => cx.wide_integer(n),
            Int::Heap(n) => n.word(),
            Int::Owned(n) => cx.big_integer(n),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Int::Small(0))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self, Int::Small(1))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Int::Small(n) => *n < 0,
            Int::Wide(n) => *n < 0,
            Int::Heap(n) => n.is_negative(),
            Int::Owned(n) => n.sign() == Sign::Minus,
        }
    }

    pub fn is_odd(&self) -> bool {
        match self {
            Int::Heap(n) => n.digits()[0].is_odd(),
            _ => self.big().is_odd(),
        }
    }

    /// The length of the magnitude.
    #[inline]
    pub fn bits(&self) -> u64 {
        match self {
            Int::Small(n) => (u64::BITS - n.unsigned_abs().leading_zeros()).into(),
            Int::Wide(n) => (u128::BITS - n.unsigned_abs().leading_zeros()).into(),
            Int::Heap(n) => n.bits(),
            Int::Owned(n) => n.bits(),
        }
    }

    pub fn trailing_zeros(&self) -> Option<u64> {
        self.big().trailing_zeros()
    }

    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The nearest flonum.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        self.small().map_or_else(|| self.scaled_to_f64(0, false), |n| n as f64)
    }

    /// The flonum nearest to `self` times 2^`exponent`. With `sticky`, the true magnitude is a
    /// little greater, and `self` has at least 55 bits.
    pub(super) fn scaled_to_f64(&self, exponent: i64, sticky: bool) -> f64 {
        const LEAST_EXPONENT: i64 = -1074;
        const GREATEST_EXPONENT: i64 = 971;
        let (big, bits) = (self.big(), self.bits() as i64);
        let unit = (bits + exponent - i64::from(f64::MANTISSA_DIGITS)).max(LEAST_EXPONENT);
        let dropped = unit - exponent;
        let magnitude = if unit > GREATEST_EXPONENT {
            f64::INFINITY
        } else {
            let low_digit = |n: BigUint| n.iter_u64_digits().next().unwrap_or(0);
            let significand = if dropped <= 0 {
                low_digit(big.magnitude() << -dropped)
            } else {
                let halves = low_digit(big.magnitude() >> (dropped - 1));
                let sticky = sticky || big.trailing_zeros() < Some(dropped as u64 - 1);
                (halves >> 1) + u64::from(halves & 1 == 1 && (sticky || halves & 2 == 2))
            };
            // The hidden bit, and any carry out of it, add to the exponent field.
            f64::from_bits((((unit - LEAST_EXPONENT) as u64) << 52) + significand)
        };
        if self.is_negative() { -magnitude } else { magnitude }
    }
}

impl From<BigInt> for Int {
    #[inline]
    fn from(n: BigInt) -> Int {
        i64::try_from(&n).map_or(Int::Owned(n), Int::Small)
    }
}

impl From<i128> for Int {
    #[inline]
    fn from(n: i128) -> Int {
        i64::try_from(n).map_or(Int::Wide(n), Int::Small)
    }
}

impl From<BigUint> for Int {
    fn from(n: BigUint) -> Int {
        BigInt::from(n).into()
    }
}

impl Argument for Int {
    const EXPECTED: &'static str = "an exact integer";

    #[inline]
    fn from_word(word: Word) -> Option<Int> {
        if let Some(n) = word.as_fixnum() {
            return Some(Int::Small(n));
        }
        let n = word.as_bignum()?;
        Some(n.to_i128().and_then(|n| n.try_into().ok()).map_or(Int::Heap(n), Int::Small))
    }
}

impl Returned for Int {
    #[inline]
    fn into_word(self, cx: &mut Cx) -> Outcome<Word> {
        Ok(self.store(cx))
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident |$a:ident, $b:ident| $checked:expr;)+) => {$(
        impl $trait for &Int {
            type Output = Int;

            #[inline]
            fn $method(self, other: &Int) -> Int {
                #[inline(never)]
                fn big(a: &Int, b: &Int) -> Int {
                    match a.wide().zip(b.wide()).and_then(|($a, $b)| $checked) {
                        Some(n) => n.into(),
                        None => (&*a.big()).$method(&*b.big()).into(),
                    }
                }
                match self.small().zip(other.small()).and_then(|($a, $b)| $checked) {
                    Some(n) => Int::Small(n),
                    None => big(self, other),
                }
            }
        }
    )+};
}

operators! {
    Add add |a, b| a.checked_add(b);
    Sub sub |a, b| a.checked_sub(b);
    Mul mul |a, b| a.checked_mul(b);
    BitAnd bitand |a, b| Some(a & b);
    BitOr bitor |a, b| Some(a | b);
    BitXor bitxor |a, b| Some(a ^ b);
}

impl Neg for &Int {
    type Output = Int;

    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl Not for &Int {
    type Output = Int;

    fn not(self) -> Int {
        &Int::Small(-1) - self
    }
}

impl Shl<u64> for &Int {
    type Output = Int;

    #[inline]
    fn shl(self, count: u64) -> Int {
        match self.wide() {
            Some(0) => Int::ZERO,
            Some(n) if count < 128 && n << count >> count == n => (n << count).into(),
            _ => (&*self.big() << count).into(),
        }
    }
}

impl Shr<u64> for &Int {
    type Output = Int;

    #[inline]
    fn shr(self, count: u64) -> Int {
        match self.wide() {
            Some(n) => (n >> count.min(127)).into(),
            None => (&*self.big() >> count).into(),
        }
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (self, other) {
            (Int::Small(a), Int::Small(b)) => a.cmp(b),
            (Int::Small(_), _) => {
                if other.is_negative() {
                    Ordering::Greater
                } else {
                    Ordering::Less
                }
            }
            (_, Int::Small(_)) => other.cmp(self).reverse(),
            (Int::Heap(a), Int::Heap(b)) => a.compare(*b),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Int {
    #[inline]
    fn eq(&self, other: &Int) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Int {}
