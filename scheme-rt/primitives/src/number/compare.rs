//! Order, equality, equivalence and hashing.

use super::{Int, Number, Real, short_fraction};
use crate::declare::Argument;
use crate::machine::Outcome;
use crate::value::Word;
use rustc_hash::FxBuildHasher;
use std::cmp::Ordering;
use std::hash::BuildHasher;

/// The exact order of two reals, or `None` if one is a NaN.
#[inline(always)]
pub fn compare(a: Word, b: Word) -> Outcome<Option<Ordering>> {
    if let (Some(m), Some(n)) = (a.as_fixnum(), b.as_fixnum()) {
        Ok(Some(m.cmp(&n)))
    } else if let (Some(x), Some(y)) = (lossless_f64(a), lossless_f64(b)) {
        Ok(x.partial_cmp(&y))
    } else {
        compare_others(a, b)
    }
}

#[inline(always)]
fn lossless_f64(word: Word) -> Option<f64> {
    match word.as_fixnum() {
        Some(n) => (n.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS).then_some(n as f64),
        None => word.as_flonum(),
    }
}

#[inline(never)]
fn compare_others(a: Word, b: Word) -> Outcome<Option<Ordering>> {
    if let (Some([a, b]), Some([c, d])) = (short_fraction(a), short_fraction(b)) {
        return Ok(Some((i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)))));
    }
    if let (Some(m), Some(n)) = (Int::from_word(a), Int::from_word(b)) {
        return Ok(Some(m.cmp(&n)));
    }
    Ok(Real::check(a)?.partial_cmp(&Real::check(b)?))
}

/// Scheme's `=`.
#[inline(always)]
pub fn equal(a: Word, b: Word) -> Outcome<bool> {
    if a.is_fixnum() && b.is_fixnum() {
        Ok(a == b)
    } else if let (Some(x), Some(y)) = (lossless_f64(a), lossless_f64(b)) {
        Ok(x == y)
    } else {
        equal_others(a, b)
    }
}

#[inline(never)]
fn equal_others(a: Word, b: Word) -> Outcome<bool> {
    if let (Some(m), Some(n)) = (Int::from_word(a), Int::from_word(b)) {
        return Ok(m == n);
    }
    Ok(Number::check(a)?.into_parts() == Number::check(b)?.into_parts())
}

/// The bits of a flonum, the same for every NaN.
pub fn identity(x: f64) -> u64 {
    if x.is_nan() { f64::NAN.to_bits() } else { x.to_bits() }
}

/// Scheme's `eqv?` on numbers, and `eq?` on anything else. All NaNs are equivalent.
pub fn eqv(a: Word, b: Word) -> bool {
    if a == b {
        true
    } else if let (Some(x), Some(y)) = (a.as_flonum(), b.as_flonum()) {
        identity(x) == identity(y)
    } else if let (Some(m), Some(n)) = (a.as_bignum(), b.as_bignum()) {
        m.compare(n).is_eq()
    } else if let (Some(p), Some(q)) = (a.as_ratnum(), b.as_ratnum()) {
        eqv(p.numerator(), q.numerator()) && eqv(p.denominator(), q.denominator())
    } else if let (Some(z), Some(w)) = (a.as_compnum(), b.as_compnum()) {
        eqv(z.real(), w.real()) && eqv(z.imaginary(), w.imaginary())
    } else {
        false
    }
}

/// A hash of a number that agrees with [`eqv`] and does not depend on its address.
pub fn hash(number: Word) -> u64 {
    if let Some(x) = number.as_flonum() {
        // Short flonums differ only in their high bits.
        FxBuildHasher.hash_one(identity(x) ^ identity(x) >> 32)
    } else if let Some(n) = number.as_bignum() {
        FxBuildHasher.hash_one((n.is_negative(), n.digits()))
    } else if let Some(p) = number.as_ratnum() {
        FxBuildHasher.hash_one((hash(p.numerator()), hash(p.denominator())))
    } else if let Some(z) = number.as_compnum() {
        FxBuildHasher.hash_one((hash(z.real()), hash(z.imaginary())))
    } else {
        FxBuildHasher.hash_one(number.as_fixnum().unwrap_or(0))
    }
}
