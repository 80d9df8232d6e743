//! The four operations on any two numbers.

use super::digits::Digits;
use super::gcd::word_gcd;
use super::wide::WideComplex;
use super::{Complex, Int, Number, Ratio, Real, SizeLimit};
use crate::declare::Argument;
use crate::machine::{Cx, Fault, Outcome};
use crate::value::Word;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

macro_rules! fixnums_first {
    ($($name:ident $operator:ident $on_fixnums:ident;)+) => {$(
        #[inline(always)]
        pub fn $name(cx: &mut Cx, a: Word, b: Word) -> Outcome<Word> {
            #[inline(never)]
            fn on_others(cx: &mut Cx, a: Word, b: Word) -> Outcome<Word> {
                Operator::$operator.words(cx, a, b)
            }
            let short = a.as_fixnum().zip(b.as_fixnum()).and_then(|(m, n)| m.$on_fixnums(n));
            short.and_then(Word::checked_fixnum).map_or_else(|| on_others(cx, a, b), Ok)
        }
    )+};
}

fixnums_first! {
    add Add checked_add;
    subtract Subtract checked_sub;
    multiply Multiply checked_mul;
}

pub fn divide(cx: &mut Cx, a: Word, b: Word) -> Outcome<Word> {
    Operator::Divide.words(cx, a, b)
}

/// A flonum, or a fixnum converted to one.
#[inline(always)]
fn machine_real(word: Word) -> Option<f64> {
    word.as_fixnum().map(|n| n as f64).or_else(|| word.as_flonum())
}

/// The numerator and denominator of an exact rational, if both are fixnums.
#[inline(always)]
pub fn short_fraction(word: Word) -> Option<[i64; 2]> {
    match word.as_ratnum() {
        Some(ratnum) => Some([ratnum.numerator().as_fixnum()?, ratnum.denominator().as_fixnum()?]),
        None => Some([word.as_fixnum()?, 1]),
    }
}

impl Operator {
    /// Machine numbers are tried first.
    #[inline(always)]
    fn words(self, cx: &mut Cx, a: Word, b: Word) -> Outcome<Word> {
        if let (Some(z), Some(w)) = (Complex::of(a), Complex::of(b)) {
            return Ok(self.complexes(z, w).store(cx));
        } else if let (Some(m), Some(n)) = (a.as_wide_integer(), b.as_wide_integer()) {
            if let Some(result) = self.wide_integers(m, n) {
                return Ok(cx.wide_integer(result));
            }
        } else if let (Some(x), Some(y)) = (machine_real(a), machine_real(b)) {
            return Ok(cx.flonum(self.flonums(x, y)));
        }
        self.other_words(cx, a, b)
    }

    #[inline(never)]
    fn other_words(self, cx: &mut Cx, a: Word, b: Word) -> Outcome<Word> {
        if let (Some(p), Some(q)) = (short_fraction(a), short_fraction(b))
            && let Some(result) = self.short_fractions(cx, p, q)
        {
            return Ok(result);
        }
        let limit = SizeLimit::of(cx);
        if let (Some(m), Some(n)) = (Digits::of(a), Digits::of(b)) {
            match self {
                Operator::Add => return Ok(m.sum(n, cx)),
                Operator::Subtract => return Ok(m.sum(n.negated(), cx)),
                Operator::Multiply => {
                    limit.check(m.bits() + n.bits())?;
                    return match m.short_product(n, cx) {
                        Some(product) => Ok(product),
                        None => Ok((&Int::check(a)? * &Int::check(b)?).store(cx)),
                    };
                }
                Operator::Divide if b == Word::ZERO => return Err(division_by_zero(&[a, b])),
                Operator::Divide => {}
            }
        }
        if let (Some(z), Some(y)) = (Complex::of(a), machine_real(b)) {
            return Ok(self.complex_and_real(z, y).store(cx));
        }
        if let (Some(x), Some(w)) = (machine_real(a), Complex::of(b)) {
            return Ok(self.real_and_complex(x, w).store(cx));
        }
        if let (Some(m), Some(n)) = (Int::from_word(a), Int::from_word(b)) {
            return Ok(Ratio::new(&m, &n).store(cx));
        }
        if let (Some(p), Some(q)) = (Ratio::of(a), Ratio::of(b)) {
            return Ok(self.ratios(&p, &q, limit)?.store(cx));
        }
        Ok(self.numbers(&Number::check(a)?, &Number::check(b)?, limit)?.store(cx))
    }

    /// `None` if a cross product overflows, or the divisor is zero.
    fn short_fractions(self, cx: &mut Cx, [a, b]: [i64; 2], [c, d]: [i64; 2]) -> Option<Word> {
        let (numerator, denominator) = match self {
            Operator::Add => (a.checked_mul(d)?.checked_add(c.checked_mul(b)?)?, b.checked_mul(d)?),
            Operator::Subtract => return Operator::Add.short_fractions(cx, [a, b], [-c, d]),
            Operator::Multiply => (a.checked_mul(c)?, b.checked_mul(d)?),
            Operator::Divide if c == 0 => return None,
            Operator::Divide => ((a * c.signum()).checked_mul(d)?, b.checked_mul(c.abs())?),
        };
        let common = word_gcd(numerator.unsigned_abs(), denominator as u64) as i64;
        let (numerator, denominator) = match common {
            1 => (numerator, denominator),
            _ => (numerator / common, denominator / common),
        };
        let (numerator, denominator) = (cx.integer(numerator), cx.integer(denominator));
        Some(if denominator == Word::fixnum(1) {
            numerator
        } else {
            cx.ratnum(numerator, denominator)
        })
    }

    /// `None` unless the result is an integer that is quick to find.
    #[inline(always)]
    fn wide_integers(self, m: i128, n: i128) -> Option<i128> {
        let narrow = || i64::try_from(m).ok().zip(i64::try_from(n).ok());
        match self {
            Operator::Add => m.checked_add(n),
            Operator::Subtract => m.checked_sub(n),
            Operator::Multiply => {
                let [low, high] = [m, n].map(|factor| u64::try_from(factor.unsigned_abs()).ok());
                let magnitude = i128::try_from(u128::from(low?) * u128::from(high?)).ok()?;
                Some(if (m < 0) == (n < 0) { magnitude } else { -magnitude })
            }
            Operator::Divide => {
                let (m, n) = narrow()?;
                (m.checked_rem(n)? == 0).then(|| (m / n).into())
            }
        }
    }

    #[inline(always)]
    pub fn flonums(self, x: f64, y: f64) -> f64 {
        match self {
            Operator::Add => x + y,
            Operator::Subtract => x - y,
            Operator::Multiply => x * y,
            Operator::Divide => x / y,
        }
    }

    #[inline(always)]
    fn is_additive(self) -> bool {
        matches!(self, Operator::Add | Operator::Subtract)
    }

    #[inline(always)]
    fn complexes(self, z: Complex, w: Complex) -> Complex {
        match self {
            Operator::Multiply => z * w,
            Operator::Divide => z / w,
            _ => Complex::new(self.flonums(z.re, w.re), self.flonums(z.im, w.im)),
        }
    }

    // A real's imaginary part is an exact zero, so it must not meet an infinity or a signed zero.
    #[inline(always)]
    fn complex_and_real(self, z: Complex, y: f64) -> Complex {
        let im = if self.is_additive() { z.im } else { self.flonums(z.im, y) };
        Complex::new(self.flonums(z.re, y), im)
    }

    #[inline(always)]
    fn real_and_complex(self, x: f64, w: Complex) -> Complex {
        match self {
            Operator::Subtract => Complex::new(x - w.re, -w.im),
            Operator::Divide => Complex::new(x, 0.0) / w,
            _ => self.complex_and_real(w, x),
        }
    }

    pub fn ratios(self, p: &Ratio, q: &Ratio, limit: SizeLimit) -> Outcome<Ratio> {
        if !(self.is_additive() && p.is_integer() && q.is_integer()) {
            limit.check(p.bits() + q.bits())?;
        }
        Ok(match self {
            Operator::Add => p + q,
            Operator::Subtract => p - q,
            Operator::Multiply => p * q,
            Operator::Divide if q.is_zero() => return Err(division_by_zero(&[])),
            Operator::Divide => p / q,
        })
    }

    pub fn reals(self, a: &Real, b: &Real, limit: SizeLimit) -> Outcome<Real> {
        let (exact, inexact) = match (a, b) {
            (Real::Exact(p), Real::Exact(q)) => return self.ratios(p, q, limit).map(Real::Exact),
            (Real::Inexact(x), Real::Inexact(y)) => return Ok(Real::Inexact(self.flonums(*x, *y))),
            (Real::Exact(p), Real::Inexact(x)) | (Real::Inexact(x), Real::Exact(p)) => (p, *x),
        };
        let mut converted = exact.to_f64();
        // The result may be within the range of flonums though the exact operand is not.
        if !converted.is_normal() && !exact.is_zero() {
            match (a.to_ratio(), b.to_ratio()) {
                (Some(p), Some(q)) if inexact != 0.0 || self.is_additive() => {
                    return Ok(Real::Inexact(self.ratios(&p, &q, limit)?.to_f64()));
                }
                _ => converted = converted.signum(),
            }
        }
        let (x, y) = if a.is_exact() { (converted, inexact) } else { (inexact, converted) };
        Ok(Real::Inexact(self.flonums(x, y)))
    }

    pub fn numbers(self, a: &Number, b: &Number, limit: SizeLimit) -> Outcome<Number> {
        Ok(match (a, b, a.exact_parts().zip(b.exact_parts())) {
            (Number::Real(a), Number::Real(b), _) => Number::Real(self.reals(a, b, limit)?),
            (_, _, Some((z, w))) => self.exact_complexes(z, w, limit)?,
            _ if a.is_beyond_flonums() || b.is_beyond_flonums() => self.widely(a, b, limit)?,
            (Number::Real(a), _, _) => self.real_and_complex(a.to_f64(), b.to_complex()).into(),
            (_, Number::Real(b), _) => self.complex_and_real(a.to_complex(), b.to_f64()).into(),
            _ => self.complexes(a.to_complex(), b.to_complex()).into(),
        })
    }

    /// One operand is inexact and one is complex, and the exact one is beyond the range of flonums.
    fn widely(self, a: &Number, b: &Number, limit: SizeLimit) -> Outcome<Number> {
        let ((p, q), (r, s)) = (a.clone().into_parts(), b.clone().into_parts());
        let by_parts = |q: &Real, s: &Real| -> Outcome<Number> {
            let (re, im) = (self.reals(&p, &r, limit)?, self.reals(q, s, limit)?);
            Ok(Complex::new(re.to_f64(), im.to_f64()).into())
        };
        match (self, a, b) {
            (Operator::Add | Operator::Subtract, ..) => by_parts(&q, &s),
            (_, _, Number::Real(_)) => by_parts(&q, &r),
            (Operator::Multiply, Number::Real(_), _) => by_parts(&p, &s),
            (Operator::Multiply, ..) => Ok((WideComplex::from(a) * b.into()).narrow().into()),
            (Operator::Divide, ..) => Ok((WideComplex::from(a) / b.into()).narrow().into()),
        }
    }

    fn exact_complexes(
        self,
        (a, b): (&Ratio, &Ratio),
        (c, d): (&Ratio, &Ratio),
        limit: SizeLimit,
    ) -> Outcome<Number> {
        if self.is_additive() {
            return Ok(Number::exact(self.ratios(a, c, limit)?, self.ratios(b, d, limit)?));
        }
        limit.check(a.bits() + b.bits() + c.bits() + d.bits())?;
        let (ac, ad, bc, bd) = (a * c, a * d, b * c, b * d);
        if self == Operator::Multiply {
            return Ok(Number::exact(&ac - &bd, &ad + &bc));
        }
        let norm = &(c * c) + &(d * d);
        let real = self.ratios(&(&ac + &bd), &norm, limit)?;
        Ok(Number::exact(real, self.ratios(&(&bc - &ad), &norm, limit)?))
    }
}

#[cold]
pub fn division_by_zero(operands: &[Word]) -> Fault {
    Fault::assertion("division by zero", operands)
}
