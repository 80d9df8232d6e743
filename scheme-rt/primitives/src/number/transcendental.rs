//! Exponentials, logarithms and trigonometry on any number.

use super::complex::HUGE;
use super::wide::{Wide, WideComplex};
use super::{Complex, Int, Number, Ratio, Real};
use std::f64::consts::PI;

impl Number {
    /// Applies a function that takes reals to reals, and an exact zero to `at_zero`.
    fn entire(
        &self,
        at_zero: Int,
        real: fn(f64) -> f64,
        complex: fn(Complex) -> Complex,
    ) -> Number {
        match self {
            _ if self.is_exact_zero() => at_zero.into(),
            Number::Real(x) => real(x.to_f64()).into(),
            _ => complex(self.to_complex()).into(),
        }
    }

    pub fn exp(&self) -> Number {
        self.entire(Int::ONE, f64::exp, Complex::exp)
    }

    pub fn sin(&self) -> Number {
        self.entire(Int::ZERO, f64::sin, Complex::sin)
    }

    pub fn cos(&self) -> Number {
        self.entire(Int::ONE, f64::cos, Complex::cos)
    }

    pub fn tan(&self) -> Number {
        self.entire(Int::ZERO, f64::tan, Complex::tan)
    }

    /// Applies a function that is real from -1 to 1. Beyond, the reports' formulas take the lower
    /// side of the cut on the right and the upper side on the left.
    fn arc(
        &self,
        real: fn(f64) -> f64,
        from_roots: fn(Complex, (Complex, Complex)) -> Complex,
        distant: fn(WideComplex) -> Complex,
    ) -> Number {
        let z = self.to_complex();
        let complex = |z: Complex| from_roots(z, z.roots_about_one());
        match self {
            Number::Real(x) if z.re.abs() > HUGE => {
                distant(WideComplex { re: x.into(), im: 0.0_f64.copysign(-z.re).into() }).into()
            }
            Number::Real(_) if z.re.abs() > 1.0 => {
                complex(Complex::new(z.re, 0.0_f64.copysign(-z.re))).into()
            }
            Number::Real(_) => real(z.re).into(),
            _ if z.magnitude() > HUGE => distant(self.into()).into(),
            Number::ExactComplex(re, im) if self.is_beyond_flonums() => {
                let root = |re, im| Number::exact(re, im).sqrt().to_complex();
                let (below, above) = (&Ratio::ONE - re, &Ratio::ONE + re);
                from_roots(z, (root(below, -im), root(above, im.clone()))).into()
            }
            _ => complex(z).into(),
        }
    }

    pub fn asin(&self) -> Number {
        match self.is_exact_zero() {
            true => Int::ZERO.into(),
            false => self.arc(f64::asin, Complex::asin_from, WideComplex::distant_asin),
        }
    }

    pub fn acos(&self) -> Number {
        match self.is_exact_one() {
            true => Int::ZERO.into(),
            false => self.arc(f64::acos, Complex::acos_from, WideComplex::distant_acos),
        }
    }

    /// `None` at the poles, `+i` and `-i`.
    pub fn atan(&self) -> Option<Number> {
        match self {
            Number::ExactComplex(re, im) if im.is_beyond_flonums() && im.binary_exponent() > 0 => {
                let mut z = WideComplex::from(self);
                z.re = if re.is_zero() { z.re * z.im.sign().into() } else { z.re };
                Some(z.distant_atan().into())
            }
            Number::ExactComplex(re, im)
                if im.abs() == Ratio::ONE && re.is_beyond_flonums() && re.binary_exponent() < 0 =>
            {
                Some(WideComplex::from(self).atan_beside_pole().into())
            }
            Number::ExactComplex(re, im) if re.is_zero() => {
                let z = Complex::new(0.0_f64.copysign(im.to_f64()), im.to_f64());
                (im.abs() != Ratio::ONE).then(|| z.atan().into())
            }
            _ => Some(self.entire(Int::ZERO, f64::atan, Complex::atan)),
        }
    }

    fn is_exact_one(&self) -> bool {
        matches!(self, Number::Real(Real::Exact(ratio)) if *ratio == Ratio::ONE)
    }

    /// The natural logarithm.
    pub fn logarithm(&self) -> Number {
        match self {
            _ if self.is_exact_one() => Int::ZERO.into(),
            Number::Real(real) if real.is_negative() => {
                Complex::new(real_logarithm(&real.abs()), PI).into()
            }
            Number::Real(Real::Inexact(x)) if x.to_bits() == (-0.0_f64).to_bits() => {
                Complex::new(f64::NEG_INFINITY, PI).into()
            }
            Number::Real(real) => real_logarithm(real).into(),
            Number::ExactComplex(re, im) => {
                let norm = Real::Exact(&(re * re) + &(im * im));
                Complex::new(real_logarithm(&norm) / 2.0, self.angle().to_f64()).into()
            }
            Number::InexactComplex(z) => z.ln().into(),
        }
    }

    pub fn angle(&self) -> Real {
        if self.is_exact() {
            let (re, im) = self.clone().into_parts();
            im.atan2(&re)
        } else {
            Real::Inexact(self.to_complex().angle())
        }
    }
}

impl Real {
    /// The angle of the point (`x`, `self`).
    pub fn atan2(&self, x: &Real) -> Real {
        match (self, x) {
            _ if self.is_exact_zero() && x.to_f64().signum() > 0.0 => Real::ZERO,
            (Real::Exact(y), Real::Exact(x)) => {
                let twos = y.binary_exponent().max(x.binary_exponent());
                Real::Inexact(y.scaled_to_f64(-twos).atan2(x.scaled_to_f64(-twos)))
            }
            _ if self.is_beyond_flonums() || x.is_beyond_flonums() => {
                Real::Inexact(Wide::from(self).atan2(x.into()))
            }
            _ => Real::Inexact(self.to_f64().atan2(x.to_f64())),
        }
    }
}

/// The argument is not negative. It may lie beyond the range of flonums.
fn real_logarithm(real: &Real) -> f64 {
    if real.is_beyond_flonums() { Wide::from(real).ln() } else { real.to_f64().ln() }
}
