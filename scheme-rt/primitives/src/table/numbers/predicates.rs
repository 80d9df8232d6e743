//! The types and properties of numbers.

use super::integers::Whole;
use crate::declare::{Argument, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::number::{self, Number};
use crate::value::Word;
use std::cmp::Ordering;

primitives! {
    "number?" => is_number, Pure, IsNumber;
    "complex?" => is_complex = super::is_number, Pure, IsNumber;
    "real?" => is_real, Pure;
    "rational?" => is_rational, Pure;
    "integer?" => is_integer, Pure;
    "exact-integer?" => is_exact_integer, Pure;
    "real-valued?" => is_real_valued =
        |cx: &mut Cx, z| is_valued(cx, z, super::is_real), Pure;
    "rational-valued?" => is_rational_valued =
        |cx: &mut Cx, z| is_valued(cx, z, super::is_rational), Pure;
    "integer-valued?" => is_integer_valued =
        |cx: &mut Cx, z| is_valued(cx, z, super::is_integer), Pure;
    "exact?" => is_exact = |_: &mut Cx, z| has_exactness(z, true), Pure;
    "inexact?" => is_inexact = |_: &mut Cx, z| has_exactness(z, false), Pure;
    "zero?" => is_zero = |_: &mut Cx, z| number::equal(z, Word::ZERO), Pure, OnNumbers(IsZero);
    "positive?" => is_positive = |_: &mut Cx, x| has_sign(x, Ordering::Greater), Pure, OnNumbers(IsPositive);
    "negative?" => is_negative = |_: &mut Cx, x| has_sign(x, Ordering::Less), Pure, OnNumbers(IsNegative);
    "odd?" => is_odd = |_: &mut Cx, n: Whole| n.value.is_odd(), Pure, OnNumbers(IsOdd);
    "even?" => is_even = |_: &mut Cx, n: Whole| !n.value.is_odd(), Pure, OnNumbers(IsEven);
    "finite?" => is_finite = |_: &mut Cx, z| has_part(z, |x| !x.is_finite()).map(|has| !has), Pure;
    "infinite?" => is_infinite = |_: &mut Cx, z| has_part(z, f64::is_infinite), Pure;
    "nan?" => is_nan = |_: &mut Cx, z| has_part(z, f64::is_nan), Pure;
}

fn is_number(_: &mut Cx, value: Word) -> bool {
    value.is_number()
}

fn is_real(_: &mut Cx, value: Word) -> bool {
    value.is_number() && value.as_compnum().is_none()
}

fn is_rational(cx: &mut Cx, value: Word) -> bool {
    value.as_flonum().map_or_else(|| is_real(cx, value), f64::is_finite)
}

fn is_integer(cx: &mut Cx, value: Word) -> bool {
    is_exact_integer(cx, value) || value.as_flonum().is_some_and(|x| x.fract() == 0.0)
}

fn is_exact_integer(_: &mut Cx, value: Word) -> bool {
    value.is_fixnum() || value.as_bignum().is_some()
}

/// Applies a type's predicate, disregarding an inexact zero imaginary part.
fn is_valued(cx: &mut Cx, value: Word, has_type: fn(&mut Cx, Word) -> bool) -> bool {
    let on_real_axis = value.as_compnum().filter(|z| z.imaginary().as_flonum() == Some(0.0));
    has_type(cx, on_real_axis.map_or(value, |z| z.real()))
}

fn has_sign(x: Word, sign: Ordering) -> Outcome<bool> {
    Ok(number::compare(x, Word::ZERO)? == Some(sign))
}

#[inline(always)]
fn has_exactness(z: Word, is_exact: bool) -> Outcome<bool> {
    has_part(z, |_| true).map(|is_inexact| is_inexact != is_exact)
}

/// Whether an inexact part of a number passes `test`.
#[inline(always)]
fn has_part(z: Word, test: fn(f64) -> bool) -> Outcome<bool> {
    let passes = |part: Word| part.as_flonum().is_some_and(test);
    match z.as_compnum() {
        Some(z) => Ok(passes(z.real()) || passes(z.imaginary())),
        None if z.is_number() => Ok(passes(z)),
        None => Err(Fault::wrong_type(Number::EXPECTED, z)),
    }
}
