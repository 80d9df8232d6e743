//! `(rnrs arithmetic flonums)`: the operations of `f64`.

use super::{chain, fold};
use crate::declare::{Argument, Rest, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::number::Rounding::{Centered, Euclidean};
use crate::number::{Operator, Ratio, Real};
use crate::value::Word;

primitives! {
    "flonum?" => is_flonum = |_: &mut Cx, value: Word| value.as_flonum().is_some(), Pure, IsFlonum;
    "real->flonum" => real_to_flonum = |_: &mut Cx, x: Real| x.to_f64(), Pure, Returns(AFlonum);
    "fixnum->flonum" => fixnum_to_flonum = |_: &mut Cx, n: i64| n as f64, Pure, OnFixnums(Inexact);
    "fl=?" => equal = |_: &mut Cx, x, rest: Rest| ordered(x, rest, f64::eq), Pure, OnFlonums(Same);
    "fl<?" => less = |_: &mut Cx, x, rest: Rest| ordered(x, rest, f64::lt), Pure, OnFlonums(Less);
    "fl>?" => greater = |_: &mut Cx, x, rest: Rest| ordered(x, rest, f64::gt), Pure, OnFlonums(Greater);
    "fl<=?" => at_most = |_: &mut Cx, x, rest: Rest| ordered(x, rest, f64::le), Pure, OnFlonums(AtMost);
    "fl>=?" => at_least = |_: &mut Cx, x, rest: Rest| ordered(x, rest, f64::ge), Pure, OnFlonums(AtLeast);
    "flinteger?" => is_integer = |_: &mut Cx, x: f64| x.fract() == 0.0, Pure;
    "flzero?" => is_zero = |_: &mut Cx, x: f64| x == 0.0, Pure;
    "flpositive?" => is_positive = |_: &mut Cx, x: f64| x > 0.0, Pure;
    "flnegative?" => is_negative = |_: &mut Cx, x: f64| x < 0.0, Pure;
    "flodd?" => is_odd, Pure;
    "fleven?" => is_even = |cx: &mut Cx, x| super::is_odd(cx, x).map(|odd| !odd), Pure;
    "flfinite?" => is_finite = |_: &mut Cx, x: f64| x.is_finite(), Pure;
    "flinfinite?" => is_infinite = |_: &mut Cx, x: f64| x.is_infinite(), Pure;
    "flnan?" => is_nan = |_: &mut Cx, x: f64| x.is_nan(), Pure;
    "flmax" => max = |_: &mut Cx, x, rest: Rest| extreme(x, rest, f64::gt), Pure, OnFlonums(Max);
    "flmin" => min = |_: &mut Cx, x, rest: Rest| extreme(x, rest, f64::lt), Pure, OnFlonums(Min);
    "fl+" => add = |_: &mut Cx, all: Rest| combine(all, 0.0, Operator::Add), Pure, OnFlonums(Add);
    "fl*" => multiply = |_: &mut Cx, all: Rest| combine(all, 1.0, Operator::Multiply), Pure, OnFlonums(Multiply);
    "fl-" => subtract, Pure, OnFlonums(Subtract);
    "fl/" => divide, Pure, OnFlonums(Divide);
    "flabs" => abs = |_: &mut Cx, x: f64| x.abs(), Pure, OnFlonums(Abs);
    "fldiv-and-mod" => div_and_mod = |_: &mut Cx, x, y| Euclidean.divide_flonums(x, y), Reads;
    "fldiv" => div = |_: &mut Cx, x, y| Euclidean.divide_flonums(x, y).0, Pure;
    "flmod" => mod_ = |_: &mut Cx, x, y| Euclidean.divide_flonums(x, y).1, Pure;
    "fldiv0-and-mod0" => div0_and_mod0 = |_: &mut Cx, x, y| Centered.divide_flonums(x, y), Reads;
    "fldiv0" => div0 = |_: &mut Cx, x, y| Centered.divide_flonums(x, y).0, Pure;
    "flmod0" => mod0 = |_: &mut Cx, x, y| Centered.divide_flonums(x, y).1, Pure;
    "flnumerator" => numerator, Pure;
    "fldenominator" => denominator, Pure;
    "flfloor" => floor = |_: &mut Cx, x: f64| x.floor(), Pure, OnFlonums(Floor);
    "flceiling" => ceiling = |_: &mut Cx, x: f64| x.ceil(), Pure, OnFlonums(Ceiling);
    "fltruncate" => truncate = |_: &mut Cx, x: f64| x.trunc(), Pure, OnFlonums(Truncate);
    "flround" => round = |_: &mut Cx, x: f64| x.round_ties_even(), Pure, OnFlonums(Round);
    "flexp" => exp = |_: &mut Cx, x: f64| x.exp(), Pure, OnFlonums(Exp);
    "fllog" => log, Pure, Returns(AFlonum);
    "flsin" => sin = |_: &mut Cx, x: f64| x.sin(), Pure, OnFlonums(Sin);
    "flcos" => cos = |_: &mut Cx, x: f64| x.cos(), Pure, OnFlonums(Cos);
    "fltan" => tan = |_: &mut Cx, x: f64| x.tan(), Pure, Returns(AFlonum);
    "flasin" => asin = |_: &mut Cx, x: f64| x.asin(), Pure, Returns(AFlonum);
    "flacos" => acos = |_: &mut Cx, x: f64| x.acos(), Pure, Returns(AFlonum);
    "flatan" => atan, Pure, Returns(AFlonum);
    "flsqrt" => sqrt = |_: &mut Cx, x: f64| x.sqrt(), Pure, OnFlonums(Sqrt);
    "flexpt" => expt = |_: &mut Cx, x: f64, y: f64| x.powf(y), Pure, Returns(AFlonum);
}

#[inline(always)]
fn ordered(first: f64, others: Rest, related: fn(&f64, &f64) -> bool) -> Outcome<bool> {
    chain(first, others, |x, y| Ok(related(&x, &y)))
}

/// The result is a NaN if any argument is.
#[inline(always)]
fn extreme(first: f64, others: Rest, better: fn(&f64, &f64) -> bool) -> Outcome<f64> {
    fold(first, others, |best, x| if better(&x, &best) || x.is_nan() { x } else { best })
}

#[inline(always)]
fn combine(flonums: Rest, identity: f64, operator: Operator) -> Outcome<f64> {
    let Some((&first, others)) = flonums.split_first() else { return Ok(identity) };
    fold(f64::check(first)?, others, |x, y| operator.flonums(x, y))
}

fn subtract(_: &mut Cx, first: f64, others: Rest) -> Outcome<f64> {
    if others.is_empty() { Ok(-first) } else { fold(first, others, |x, y| x - y) }
}

fn divide(_: &mut Cx, first: f64, others: Rest) -> Outcome<f64> {
    if others.is_empty() { Ok(1.0 / first) } else { fold(first, others, |x, y| x / y) }
}

fn is_odd(cx: &mut Cx, x: f64) -> Outcome<bool> {
    if x.fract() != 0.0 {
        return Err(Fault::wrong_type("an integer", cx.flonum(x)));
    }
    Ok(x % 2.0 != 0.0)
}

fn numerator(_: &mut Cx, x: f64) -> f64 {
    Ratio::from_f64(x).map_or(x, |ratio| ratio.numerator.to_f64().copysign(x))
}

fn denominator(_: &mut Cx, x: f64) -> f64 {
    if x.is_nan() { x } else { Ratio::from_f64(x).map_or(1.0, |ratio| ratio.denominator.to_f64()) }
}

fn log(_: &mut Cx, x: f64, base: Option<f64>) -> f64 {
    base.map_or_else(|| x.ln(), |base| x.ln() / base.ln())
}

fn atan(_: &mut Cx, y: f64, x: Option<f64>) -> f64 {
    x.map_or_else(|| y.atan(), |x| y.atan2(x))
}
