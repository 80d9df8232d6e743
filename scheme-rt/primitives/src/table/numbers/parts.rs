//! Exactness, rounding, and the parts of rational and complex numbers.

use crate::declare::{Argument, Returned, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::number::{Int, Number, Ratio, Real, Rounding, short_fraction};
use crate::value::{Compnum, Word};

primitives! {
    "exact" => exact, Pure, OnNumbers(Exact);
    "inexact->exact" => inexact_to_exact = super::exact, Pure, OnNumbers(Exact);
    "inexact" => inexact, Pure, OnNumbers(Inexact);
    "exact->inexact" => exact_to_inexact = super::inexact, Pure, OnNumbers(Inexact);
    "floor" => floor, Pure, OnNumbers(Floor);
    "ceiling" => ceiling, Pure, OnNumbers(Ceiling);
    "truncate" => truncate, Pure, OnNumbers(Truncate);
    "round" => round, Pure, OnNumbers(Round);
    "numerator" => numerator = |cx: &mut Cx, q| fraction_part(cx, q, 0), Pure;
    "denominator" => denominator = |cx: &mut Cx, q| fraction_part(cx, q, 1), Pure;
    "rationalize" => rationalize, Pure;
    "make-rectangular" => make_rectangular, Pure;
    "make-polar" => make_polar = |_: &mut Cx, r, a| Number::polar(r, a), Pure;
    "real-part" => real_part = |_: &mut Cx, z| complex_part(z, Compnum::real, z), Pure;
    "imag-part" => imag_part =
        |_: &mut Cx, z| complex_part(z, Compnum::imaginary, Word::ZERO), Pure;
    "magnitude" => magnitude, Pure;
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
    if let Some([numerator, denominator]) = short_fraction(x) {
        return Ok(Word::fixnum(numerator.div_euclid(denominator)));
    }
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

/// The numerator is part 0, and the denominator part 1.
#[inline(always)]
fn fraction_part(cx: &mut Cx, q: Word, part: usize) -> Outcome<Word> {
    match q.as_ratnum() {
        Some(ratnum) => Ok([ratnum.numerator(), ratnum.denominator()][part]),
        None if q.is_fixnum() || q.as_bignum().is_some() => Ok([q, Word::fixnum(1)][part]),
        None => inexact_part(cx, q, part),
    }
}

fn inexact_part(cx: &mut Cx, q: Word, part: usize) -> Outcome<Word> {
    let ratio = q.as_flonum().and_then(Ratio::from_f64);
    let ratio = ratio.ok_or_else(|| Fault::wrong_type("a rational number", q))?;
    Ok(cx.flonum([ratio.numerator, ratio.denominator][part].to_f64()))
}

fn magnitude(cx: &mut Cx, z: Word) -> Outcome<Word> {
    match (z.as_fixnum(), z.as_flonum()) {
        (Some(n), _) => Ok(cx.integer(n.abs())),
        (_, Some(x)) => Ok(cx.flonum(x.abs())),
        _ => Number::check(z)?.magnitude().into_word(cx),
    }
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
