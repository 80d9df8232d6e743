//! Division with a remainder, divisors, multiples and integer square roots.

use crate::declare::{Argument, Rest, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::number::Rounding::{self, Centered, Euclidean, Floor, Truncate};
use crate::number::{Int, Ratio, Real, SizeLimit, division_by_zero, word_gcd};
use crate::value::Word;

primitives! {
    "quotient" => quotient = |cx: &mut Cx, n, d| divide(cx, n, d, Truncate, Keep::Quotient), Pure, OnNumbers(Quotient);
    "remainder" => remainder =
        |cx: &mut Cx, n, d| divide(cx, n, d, Truncate, Keep::Remainder), Pure, OnNumbers(Remainder);
    "modulo" => modulo = |cx: &mut Cx, n, d| divide(cx, n, d, Floor, Keep::Remainder), Pure, OnNumbers(Modulo);
    "truncate/" => truncate_divide =
        |cx: &mut Cx, n, d| divide(cx, n, d, Truncate, Keep::Both), Reads;
    "truncate-quotient" => truncate_quotient =
        |cx: &mut Cx, n, d| divide(cx, n, d, Truncate, Keep::Quotient), Pure, OnNumbers(Quotient);
    "truncate-remainder" => truncate_remainder =
        |cx: &mut Cx, n, d| divide(cx, n, d, Truncate, Keep::Remainder), Pure, OnNumbers(Remainder);
    "floor/" => floor_divide = |cx: &mut Cx, n, d| divide(cx, n, d, Floor, Keep::Both), Reads;
    "floor-quotient" => floor_quotient =
        |cx: &mut Cx, n, d| divide(cx, n, d, Floor, Keep::Quotient), Pure;
    "floor-remainder" => floor_remainder =
        |cx: &mut Cx, n, d| divide(cx, n, d, Floor, Keep::Remainder), Pure, OnNumbers(Modulo);
    "div-and-mod" => div_and_mod =
        |cx: &mut Cx, n, d| divide(cx, n, d, Euclidean, Keep::Both), Reads;
    "div" => div = |cx: &mut Cx, n, d| divide(cx, n, d, Euclidean, Keep::Quotient), Pure, OnNumbers(Div);
    "mod" => mod_ = |cx: &mut Cx, n, d| divide(cx, n, d, Euclidean, Keep::Remainder), Pure, OnNumbers(Mod);
    "div0-and-mod0" => div0_and_mod0 =
        |cx: &mut Cx, n, d| divide(cx, n, d, Centered, Keep::Both), Reads;
    "div0" => div0 = |cx: &mut Cx, n, d| divide(cx, n, d, Centered, Keep::Quotient), Pure;
    "mod0" => mod0 = |cx: &mut Cx, n, d| divide(cx, n, d, Centered, Keep::Remainder), Pure;
    "gcd" => gcd, Pure, Returns(ANumber);
    "lcm" => lcm, Pure;
    "exact-integer-sqrt" => exact_integer_sqrt, Reads;
}

/// An integer of either exactness.
pub(super) struct Whole {
    pub value: Int,
    exact: bool,
}

impl Argument for Whole {
    const EXPECTED: &'static str = "an integer";

    #[inline]
    fn from_word(word: Word) -> Option<Whole> {
        if let Some(value) = Int::from_word(word) {
            return Some(Whole { value, exact: true });
        }
        let ratio = Ratio::from_f64(word.as_flonum()?).filter(Ratio::is_integer)?;
        Some(Whole { value: ratio.numerator, exact: false })
    }
}

impl Whole {
    fn store(self, cx: &mut Cx) -> Word {
        if self.exact { self.value.store(cx) } else { cx.flonum(self.value.to_f64()) }
    }
}

/// Which results of a division are returned.
#[derive(Clone, Copy)]
enum Keep {
    Quotient,
    Remainder,
    Both,
}

impl Keep {
    #[inline(always)]
    fn store<T>(self, cx: &mut Cx, (q, r): (T, T), store: impl Fn(T, &mut Cx) -> Word) -> Word {
        match self {
            Keep::Quotient => store(q, cx),
            Keep::Remainder => store(r, cx),
            Keep::Both => {
                let both = [store(q, cx), store(r, cx)];
                cx.values(&both)
            }
        }
    }
}

#[inline(always)]
fn divide(cx: &mut Cx, n: Word, d: Word, rounding: Rounding, keep: Keep) -> Outcome<Word> {
    match (n.as_fixnum(), d.as_fixnum()) {
        (Some(n), Some(d)) if d != 0 => {
            Ok(keep.store(cx, rounding.divide(n, d), |result, cx| cx.integer(result)))
        }
        _ => match (n.as_wide_integer(), d.as_wide_integer()) {
            // Every rounding but one agrees on these.
            (Some(n @ 0..), Some(d @ 1..)) if rounding != Centered => {
                let (n, d) = (n as u128, d as u128);
                let q = if d.is_power_of_two() { n >> d.trailing_zeros() } else { n / d };
                Ok(keep.store(cx, (q, n - q * d), |result, cx| cx.wide_integer(result as i128)))
            }
            _ => divide_others(cx, [n, d], rounding, keep),
        },
    }
}

#[inline(never)]
fn divide_others(
    cx: &mut Cx,
    operands: [Word; 2],
    rounding: Rounding,
    keep: Keep,
) -> Outcome<Word> {
    let [n, d] = operands;
    if let (Some(n), Some(d)) = (Int::from_word(n), Int::from_word(d))
        && !d.is_zero()
    {
        return Ok(keep.store(cx, n.divide(&d, rounding), Int::store));
    }
    // Only `div`, `mod` and their centred forms take any real.
    if matches!(rounding, Truncate | Floor) {
        Whole::check(n)?;
        Whole::check(d)?;
    } else if n.as_flonum().is_some_and(|x| !x.is_finite()) {
        return Err(Fault::wrong_type("a finite number", n));
    }
    let (n, d) = (Real::check(n)?, Real::check(d)?);
    if d == Real::ZERO {
        return Err(division_by_zero(&operands));
    }
    Ok(keep.store(cx, n.divide(&d, rounding), Real::store))
}

#[inline(always)]
fn combine(
    cx: &mut Cx,
    identity: Int,
    integers: &[Word],
    operation: impl Fn(&Int, &Int) -> Outcome<Int>,
) -> Outcome<Word> {
    let mut result = Whole { value: identity, exact: true };
    for &word in integers {
        let next = Whole::check(word)?;
        result.value = operation(&result.value, &next.value)?;
        result.exact &= next.exact;
    }
    Ok(result.store(cx))
}

fn gcd(cx: &mut Cx, integers: Rest) -> Outcome<Word> {
    if let [a, b] = *integers
        && let (Some(a), Some(b)) = (a.as_fixnum(), b.as_fixnum())
    {
        return Ok(cx.integer(word_gcd(a.unsigned_abs(), b.unsigned_abs()) as i64));
    }
    combine(cx, Int::ZERO, integers, |a, b| Ok(if a.is_zero() { b.abs() } else { a.gcd(b) }))
}

fn lcm(cx: &mut Cx, integers: Rest) -> Outcome<Word> {
    if let [a, b] = *integers
        && let (Some(a @ 1..), Some(b @ 1..)) = (a.as_fixnum(), b.as_fixnum())
    {
        let factor = b / word_gcd(a as u64, b as u64) as i64;
        return Ok(cx.wide_integer(i128::from(a) * i128::from(factor)));
    }
    let limit = SizeLimit::of(cx);
    combine(cx, Int::ONE, integers, |a, b| {
        let factor = if b.is_zero() { Int::ZERO } else { b.quotient(&a.gcd(b)).abs() };
        limit.check(a.bits() + factor.bits())?;
        Ok(a * &factor)
    })
}

/// An exact integer that is not negative.
pub(super) struct Natural(pub Int);

impl Argument for Natural {
    const EXPECTED: &'static str = "an exact non-negative integer";

    #[inline]
    fn from_word(word: Word) -> Option<Natural> {
        Int::from_word(word).filter(|n| !n.is_negative()).map(Natural)
    }
}

fn exact_integer_sqrt(_: &mut Cx, Natural(n): Natural) -> (Int, Int) {
    n.sqrt_and_rest()
}
