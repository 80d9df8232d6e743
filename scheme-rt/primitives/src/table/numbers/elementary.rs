//! Powers, roots, logarithms and trigonometry.

use crate::declare::{Argument, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::number::{Number, Operator, Real, SizeLimit};
use crate::value::Word;

primitives! {
    "exp" => exp = |cx: &mut Cx, z| apply(cx, z, Some, f64::exp, Number::exp), Pure, OnNumbers(Exp);
    "sin" => sin = |cx: &mut Cx, z| apply(cx, z, Some, f64::sin, Number::sin), Pure, OnNumbers(Sin);
    "cos" => cos = |cx: &mut Cx, z| apply(cx, z, Some, f64::cos, Number::cos), Pure, OnNumbers(Cos);
    "tan" => tan = |cx: &mut Cx, z| apply(cx, z, Some, f64::tan, Number::tan), Pure, Returns(ALikelyFlonum);
    "asin" => asin = |cx: &mut Cx, z| apply(cx, z, within_one, f64::asin, Number::asin), Pure, Returns(ALikelyFlonum);
    "acos" => acos = |cx: &mut Cx, z| apply(cx, z, within_one, f64::acos, Number::acos), Pure, Returns(ALikelyFlonum);
    "sqrt" => sqrt = |cx: &mut Cx, z| apply(cx, z, positive, f64::sqrt, Number::sqrt), Pure, OnNumbers(Sqrt);
    "atan" => atan, Pure, Returns(ALikelyFlonum);
    "log" => log, Pure, OnNumbers(Log);
    "expt" => expt, Pure, OnNumbers(Expt);
}

fn within_one(x: f64) -> Option<f64> {
    (x.abs() <= 1.0).then_some(x)
}

fn positive(x: f64) -> Option<f64> {
    (x > 0.0).then_some(x)
}

/// Applies `fast` to a flonum in its `domain`, and `general` to any other number.
#[inline(always)]
fn apply(
    cx: &mut Cx,
    z: Word,
    domain: fn(f64) -> Option<f64>,
    fast: fn(f64) -> f64,
    general: fn(&Number) -> Number,
) -> Outcome<Word> {
    match z.as_flonum().and_then(domain) {
        Some(x) => Ok(cx.flonum(fast(x))),
        None => Ok(general(&Number::check(z)?).store(cx)),
    }
}

#[cold]
fn undefined(arguments: &[Word]) -> Fault {
    Fault::assertion("the function is undefined here", arguments)
}

fn atan(cx: &mut Cx, y: Word, x: Option<Word>) -> Outcome<Word> {
    match (y.as_flonum(), x.map(Word::as_flonum), x) {
        (Some(y), None, _) => Ok(cx.flonum(y.atan())),
        (Some(y), Some(Some(x)), _) => Ok(cx.flonum(y.atan2(x))),
        (_, _, None) => Ok(Number::check(y)?.atan().ok_or_else(|| undefined(&[y]))?.store(cx)),
        (_, _, Some(x)) if [y, x] == [Word::ZERO; 2] => Err(undefined(&[y, x])),
        (_, _, Some(x)) => Ok(Real::check(y)?.atan2(&Real::check(x)?).store(cx)),
    }
}

fn log(cx: &mut Cx, z: Word, base: Option<Word>) -> Outcome<Word> {
    let natural = |z: Word| match z {
        Word::ZERO => Err(undefined(&[z])),
        _ => Ok(Number::check(z)?.logarithm()),
    };
    let logarithm = match (z.as_flonum().and_then(positive), base) {
        (Some(x), None) => return Ok(cx.flonum(x.ln())),
        (_, None) => natural(z)?,
        (_, Some(base)) => {
            Operator::Divide.numbers(&natural(z)?, &natural(base)?, SizeLimit::of(cx))?
        }
    };
    Ok(logarithm.store(cx))
}

fn expt(cx: &mut Cx, base: Word, exponent: Word) -> Outcome<Word> {
    let count = exponent.as_index().and_then(|count| u32::try_from(count).ok());
    if let Some(power) = base.as_fixnum().zip(count).and_then(|(n, count)| n.checked_pow(count)) {
        return Ok(cx.integer(power));
    }
    match (base.as_flonum(), count, exponent.as_flonum()) {
        (Some(x), Some(2), _) => Ok(cx.flonum(x * x)),
        (Some(x), Some(count), _) => Ok(cx.flonum(x.powf(count.into()))),
        (Some(x), _, Some(y)) if x > 0.0 => Ok(cx.flonum(x.powf(y))),
        _ => {
            let power = Number::check(base)?.expt(&Number::check(exponent)?, SizeLimit::of(cx))?;
            Ok(power.store(cx))
        }
    }
}
