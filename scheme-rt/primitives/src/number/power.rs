//! Exponentiation.

use super::wide::{Wide, WideComplex};
use super::{Complex, Int, Number, Operator, Ratio, Real, SizeLimit};
use crate::machine::{Fault, Outcome};
use num_traits::Pow;

impl Number {
    pub fn expt(&self, exponent: &Number, limit: SizeLimit) -> Outcome<Number> {
        if let Number::Real(Real::Exact(exponent)) = exponent {
            if exponent.is_integer() {
                return self.integer_power(&exponent.numerator, limit);
            } else if let Some(root) = self.exact_root(&exponent.denominator) {
                return root.integer_power(&exponent.numerator, limit);
            }
        }
        let w = exponent.to_complex();
        if let (Number::Real(base), Number::Real(_)) = (self, exponent)
            && !(base.is_negative() && w.re.fract().abs() > 0.0)
        {
            return Ok(real_power(base, w.re).into());
        }
        if self.is_exact_zero() || !self.is_exact() && self.to_complex().magnitude() == 0.0 {
            return match (w.re, w.im) {
                (re, _) if re > 0.0 && self.is_exact() => Ok(Int::ZERO.into()),
                (re, _) if re > 0.0 => Ok(0.0.into()),
                (0.0, 0.0) => Ok(1.0.into()),
                _ => Err(undefined_for_zero()),
            };
        }
        Ok(match exponent {
            Number::Real(_) => {
                let angle = self.angle().to_f64() * w.re;
                let magnitude = match self.magnitude() {
                    Real::Inexact(x) if !x.is_normal() => WideComplex::from(self).magnitude(),
                    magnitude => (&magnitude).into(),
                };
                Complex::polar(magnitude.powf(w.re), angle).into()
            }
            _ => (w * self.logarithm().to_complex()).exp().into(),
        })
    }

    fn exact_root(&self, degree: &Int) -> Option<Number> {
        let degree = degree.small().unwrap_or(i64::MAX) as u64;
        match self {
            Number::Real(Real::Exact(base)) if !base.is_negative() => {
                base.exact_root(degree).map(Number::from)
            }
            _ if self.is_exact() && degree.is_power_of_two() => {
                let halve = |z: Number, _| Some(z.sqrt()).filter(Number::is_exact);
                (0..degree.ilog2()).try_fold(self.clone(), halve)
            }
            _ => None,
        }
    }

    fn integer_power(&self, exponent: &Int, limit: SizeLimit) -> Outcome<Number> {
        if exponent.is_zero() {
            return Ok(Number::Real(Real::with_exactness(Ratio::ONE, self.is_exact())));
        }
        match self {
            Number::Real(Real::Exact(base)) => {
                let base = match exponent.is_negative() {
                    true if base.is_zero() => return Err(undefined_for_zero()),
                    true => &base.reciprocal(),
                    false => base,
                };
                let count = exponent.abs();
                let numerator = base.numerator.power(&count, limit)?;
                Ok(Ratio { numerator, denominator: base.denominator.power(&count, limit)? }.into())
            }
            Number::Real(Real::Inexact(x)) => {
                // A long exponent loses its parity in conversion.
                let magnitude = x.abs().powf(exponent.to_f64());
                Ok(if exponent.is_odd() { magnitude.copysign(*x) } else { magnitude }.into())
            }
            Number::InexactComplex(z) if z.is_finite() && z.magnitude() != 0.0 => {
                let power = self.complex_power(exponent, limit)?;
                let is_in_range = power.to_complex().magnitude().is_normal();
                Ok(if is_in_range { power } else { wide_power(*z, exponent).into() })
            }
            _ => self.complex_power(exponent, limit),
        }
    }

    fn complex_power(&self, exponent: &Int, limit: SizeLimit) -> Outcome<Number> {
        if let Some((re, im)) = self.exact_parts() {
            let norm = &(re * re) + &(im * im);
            let denominator = (&re.denominator).max(&im.denominator);
            let growth = log2(&norm.numerator).max(log2(denominator)) / 2.0;
            limit.check((2.0 * growth * exponent.to_f64().abs()) as u64)?;
        }
        let one = Number::from(Int::ONE);
        let base = match exponent.is_negative() {
            true => &Operator::Divide.numbers(&one, self, limit)?,
            false => self,
        };
        let count = exponent.big();
        (0..count.bits() - 1).rev().try_fold(base.clone(), |power, index| {
            let square = Operator::Multiply.numbers(&power, &power, limit)?;
            match count.magnitude().bit(index) {
                true => Operator::Multiply.numbers(&square, base, limit),
                false => Ok(square),
            }
        })
    }
}

impl Int {
    /// `count` is positive.
    fn power(&self, count: &Int, limit: SizeLimit) -> Outcome<Int> {
        if self.bits() <= 1 {
            return Ok(if count.is_odd() { self.clone() } else { self.abs() });
        }
        let count = count.small().unwrap_or(i64::MAX) as u64;
        let small = self.small().zip(u32::try_from(count).ok());
        if let Some(power) = small.and_then(|(n, count)| n.checked_pow(count)) {
            return Ok(Int::Small(power));
        }
        limit.check((log2(self) * count as f64) as u64)?;
        let twos = self.trailing_zeros().unwrap_or(0);
        let odd_power = Int::from(Pow::pow(&*(self >> twos).big(), count));
        Ok(&odd_power << (twos * count))
    }
}

/// The binary logarithm of a magnitude that is not zero.
fn log2(n: &Int) -> f64 {
    n.scaled_to_f64(-(n.bits() as i64), false).abs().log2() + n.bits() as f64
}

/// The base may lie beyond the range of flonums. If it is negative, the exponent is whole.
fn real_power(base: &Real, exponent: f64) -> f64 {
    if !base.is_beyond_flonums() {
        return base.to_f64().powf(exponent);
    }
    let base = Wide::from(base);
    base.abs().powf(exponent).to_f64() * base.sign().powf(exponent)
}

/// `exponent` is not zero.
fn wide_power(z: Complex, exponent: &Int) -> Complex {
    let (base, count) = (WideComplex::from(z), exponent.big());
    let power = (0..count.bits() - 1).rev().fold(base, |power, index| {
        if count.magnitude().bit(index) { power * power * base } else { power * power }
    });
    let one = WideComplex::from(Complex::new(1.0, 0.0));
    if exponent.is_negative() { one / power } else { power }.narrow()
}

fn undefined_for_zero() -> Fault {
    Fault::restriction("zero has no such power", &[])
}
