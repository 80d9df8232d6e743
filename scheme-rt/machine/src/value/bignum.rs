//! Exact integers outside the fixnum range: a sign in the header, then the digits of the magnitude.
//!
//! The digits are in the Scheme heap, since most bignums die young, and freeing each from Rust's
//! allocator would cost more than computing it.

use super::{Header, Kind, Word, tag};
use num_bigint::{BigInt, BigUint, Sign};
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug)]
pub struct Bignum(Word);

impl Word {
    #[inline(always)]
    pub fn as_bignum(self) -> Option<Bignum> {
        self.is_object(Kind::Bignum).then_some(Bignum(self))
    }

    /// An exact integer that fits. Modular arithmetic and hashing seldom make longer ones.
    #[inline(always)]
    pub fn as_wide_integer(self) -> Option<i128> {
        self.as_fixnum().map(i128::from).or_else(|| self.as_bignum()?.to_i128())
    }
}

impl Bignum {
    #[inline(always)]
    pub fn word(self) -> Word {
        self.0
    }

    #[inline(always)]
    fn header(self) -> Header {
        // SAFETY: a bignum is an object.
        unsafe { self.0.header(tag::OBJECT) }
    }

    #[inline(always)]
    pub fn is_negative(self) -> bool {
        self.header().0 & Header::NEGATIVE != 0
    }

    /// The least significant comes first, and the last is not zero.
    #[inline(always)]
    pub fn digits<'a>(self) -> &'a [u64] {
        let length = self.header().length();
        // SAFETY: the header counts the digits.
        unsafe { std::slice::from_raw_parts(self.0.slot(tag::OBJECT, 1).cast(), length) }
    }

    /// The length of the magnitude.
    #[inline]
    pub fn bits(self) -> u64 {
        count_bits(self.digits())
    }

    #[inline(always)]
    pub fn to_i128(self) -> Option<i128> {
        let magnitude = match *self.digits() {
            [low] => u128::from(low),
            [low, high] => u128::from(high) << 64 | u128::from(low),
            _ => return None,
        };
        if self.is_negative() {
            0_i128.checked_sub_unsigned(magnitude)
        } else {
            magnitude.try_into().ok()
        }
    }

    pub fn to_big(self) -> BigInt {
        let digits = self.digits();
        let magnitude = if cfg!(target_endian = "little") {
            // SAFETY: any eight aligned bytes are two `u32`s.
            BigUint::from_slice(unsafe { digits.align_to().1 })
        } else {
            BigUint::new(digits.iter().flat_map(|&d| [d as u32, (d >> 32) as u32]).collect())
        };
        BigInt::from_biguint(if self.is_negative() { Sign::Minus } else { Sign::Plus }, magnitude)
    }

    pub fn compare(self, other: Bignum) -> Ordering {
        let by_size = || compare_digits(self.digits(), other.digits());
        match (self.is_negative(), other.is_negative()) {
            (false, false) => by_size(),
            (true, true) => by_size().reverse(),
            (mine, theirs) => theirs.cmp(&mine),
        }
    }
}

/// The length of a magnitude that has no leading zeros.
#[inline]
pub fn count_bits(digits: &[u64]) -> u64 {
    64 * digits.len() as u64 - digits.last().map_or(0, |top| top.leading_zeros().into())
}

/// The order of two magnitudes that have no leading zeros.
#[inline]
pub fn compare_digits(a: &[u64], b: &[u64]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}
