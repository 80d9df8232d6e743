//! Exactness, rounding, and the parts of rational and complex numbers.

use crate::declare::{Argument, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::number::{Int, Number, Ratio, Real, Rounding};
use crate::value::{Compnum, Word};

primitives! {
    "exact" => exact, Pure, Returns(ANumber);
    "inexact->exact" => inexact_to_exact = super::exact, Pure;
    "inexact" => inexact, Pure, OnNumbers(Inexact);
    "exact->inexact" => exact_to_inexact = super::inexact, Pure, OnNumbers(Inexact);
    "floor" => floor, Pure, OnNumbers(Floor);
    "ceiling" => ceiling, Pure, OnNumbers(Ceiling);
    "truncate" => truncate, Pure, OnNumbers(Truncate);
    "round" => round, Pure, OnNumbers(Round);
    "numerator" => numerator = |_: &mut Cx, q| fraction_part(q, |q| q.numerator), Pure;
    "denominator" => denominator = |_: &mut Cx, q| fraction_part(q, |q| q.denominator), Pure;
    "rationalize" => rationalize, Pure;
    "make-rectangular" => make_rectangular, Pure;
    "make-polar" => make_polar = |_: &mut Cx, r, a| Number::polar(r, a), Pure;
    "real-part" => real_part = |_: &mut Cx, z| complex_part(z, Compnum::real, z), Pure;
    "imag-part" => imag_part =
        |_: &mut Cx, z| complex_part(z, Compnum::imaginary, Word::ZERO), Pure;
    "magnitude" => magnitude = |_: &mut Cx, z: Number| z.magnitude(), Pure;
    "angle" => angle = |_: &mut Cx, z: Number| z.angle(), Pure;
}

fn exact(cx: &mut Cx, z: Word) -> Outcome<Word> {
    match z.as_flonum() {
        Some(x) if x.abs() < 1e18 && x as i64 as f64 == x => Ok(cx.integer(x as i64)),
        _ if z.is_fixnum() => Ok(z),
        _ => match Number::check(z)?.into_exact() {
            Some(number) => Ok(number.store(cx)),
            None => Err(Fault::restriction("no exact number has this value", &[z])),
        },
    }
}

fn inexact(cx: &mut Cx, z: Word) -> Outcome<Word> {
    match z.as_fixnum() {
        Some(n) => Ok(cx.flonum(n as f64)),
        None if z.as_flonum().is_some() => Ok(z),
        None => Ok(Number::check(z)?.into_inexact().store(cx)),
    }
}

#[inline(always)]
fn to_integer(
    cx: &mut Cx,
    x: Word,
    flonum: fn(f64) -> f64,
    ratio: fn(&Ratio) -> Int,
) -> Outcome<Word> {
    match x.as_flonum() {
        Some(x) => Ok(cx.flonum(flonum(x))),
        None if x.is_fixnum() => Ok(x),
        None => match Ratio::of(x) {
            Some(x) => Ok(ratio(&x).store(cx)),
            None => Err(Fault::wrong_type(Real::EXPECTED, x)),
        },
    }
}

fn floor(cx: &mut Cx, x: Word) -> Outcome<Word> {
    to_integer(cx, x, f64::floor, |q| q.to_integer(Rounding::Floor))
}

fn ceiling(cx: &mut Cx, x: Word) -> Outcome<Word> {
    to_integer(cx, x, f64::ceil, |q| -&(-q).to_integer(Rounding::Floor))
}

fn truncate(cx: &mut Cx, x: Word) -> Outcome<Word> {
    to_integer(cx, x, f64::trunc, |q| q.to_integer(Rounding::Truncate))
}

fn round(cx: &mut Cx, x: Word) -> Outcome<Word> {
    to_integer(cx, x, f64::round_ties_even, Ratio::round)
}

fn fraction_part(q: Word, part: fn(Ratio) -> Int) -> Outcome<Real> {
    let real = Real::from_word(q);
    let value =
        |real: Real| Some(Real::with_exactness(part(real.to_ratio()?).into(), real.is_exact()));
    real.and_then(value).ok_or_else(|| Fault::wrong_type("a rational number", q))
}

fn rationalize(_: &mut Cx, x: Real, tolerance: Real) -> Real {
    let (Some(middle), Some(radius)) = (x.to_ratio(), tolerance.abs().to_ratio()) else {
        let finite = |real: &Real| if real.is_exact() { 1.0 } else { real.to_f64() };
        let (x, radius) = (finite(&x), finite(&tolerance));
        return Real::Inexact(if radius.is_finite() { x } else { (x / radius).abs() });
    };
    let (low, high) = (&middle.abs() - &radius, &middle.abs() + &radius);
    let magnitude = if low > Ratio::ZERO { simplest_between(low, high) } else { Ratio::ZERO };
    let simplest = if middle.is_negative() { -&magnitude } else { magnitude };
    Real::with_exactness(simplest, x.is_exact() && tolerance.is_exact())
}

/// Follows the continued fractions of two positive bounds until they differ.
fn simplest_between(mut low: Ratio, mut high: Ratio) -> Ratio {
    let (mut previous, mut convergent) = ([Int::ZERO, Int::ONE], [Int::ONE, Int::ZERO]);
    loop {
        let (whole, low_rest) = low.numerator.divide(&low.denominator, Rounding::Floor);
        let high_rest = &high.numerator - &(&whole * &high.denominator);
        let spans_integer = !low_rest.is_zero() && high_rest >= high.denominator;
        let term = if spans_integer { &whole + &Int::ONE } else { whole };
        let next = [0, 1].map(|i| &(&term * &convergent[i]) + &previous[i]);
        if spans_integer || low_rest.is_zero() {
            let [numerator, denominator] = next;
            return Ratio { numerator, denominator };
        }
        (previous, convergent) = (convergent, next);
        (low, high) = (
            Ratio { numerator: high.denominator, denominator: high_rest },
            Ratio { numerator: low.denominator, denominator: low_rest },
        );
    }
}

fn make_rectangular(cx: &mut Cx, real: Word, imaginary: Word) -> Outcome<Word> {
    if real.as_flonum().is_some() && imaginary.as_flonum().is_some() {
        return Ok(cx.compnum(real, imaginary));
    }
    Ok(Number::rectangular(Real::check(real)?, Real::check(imaginary)?).store(cx))
}

#[inline(always)]
fn complex_part(z: Word, part: fn(Compnum) -> Word, of_real: Word) -> Outcome<Word> {
    match z.as_compnum() {
        Some(z) => Ok(part(z)),
        None if z.is_number() => Ok(of_real),
        None => Err(Fault::wrong_type(Number::EXPECTED, z)),
    }
}
