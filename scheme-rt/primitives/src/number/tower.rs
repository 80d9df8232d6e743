//! Real and complex numbers of either exactness, and their passage to and from the heap.

use super::{Complex, Int, Ratio};
use crate::declare::{Argument, Returned};
use crate::machine::{Cx, Outcome};
use crate::value::Word;
use std::cmp::Ordering;

/// A real number. Comparison is exact, whatever the exactness of the operands.
#[derive(Clone, Debug)]
pub enum Real {
    Exact(Ratio),
    Inexact(f64),
}

#[derive(Clone, Debug)]
pub enum Number {
    Real(Real),
    /// The imaginary part is not zero.
    ExactComplex(Ratio, Ratio),
    InexactComplex(Complex),
}

impl Real {
    pub const ZERO: Real = Real::Exact(Ratio::ZERO);

    pub fn store(self, cx: &mut Cx) -> Word {
        match self {
            Real::Exact(ratio) => ratio.store(cx),
            Real::Inexact(x) => cx.flonum(x),
        }
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Real::Exact(ratio) => ratio.to_f64(),
            Real::Inexact(x) => *x,
        }
    }

    /// The exact value, unless this is an infinity or a NaN.
    pub fn to_ratio(&self) -> Option<Ratio> {
        match self {
            Real::Exact(ratio) => Some(ratio.clone()),
            Real::Inexact(x) => Ratio::from_f64(*x),
        }
    }

    pub fn with_exactness(ratio: Ratio, exact: bool) -> Real {
        if exact { Real::Exact(ratio) } else { Real::Inexact(ratio.to_f64()) }
    }

    pub fn is_exact(&self) -> bool {
        matches!(self, Real::Exact(_))
    }

    pub fn is_exact_zero(&self) -> bool {
        matches!(self, Real::Exact(ratio) if ratio.is_zero())
    }

    /// Whether conversion to a flonum would overflow or underflow.
    pub(super) fn is_beyond_flonums(&self) -> bool {
        matches!(self, Real::Exact(ratio) if ratio.is_beyond_flonums())
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Real::Exact(ratio) => ratio.is_negative(),
            Real::Inexact(x) => *x < 0.0,
        }
    }

    pub fn negate(&self) -> Real {
        match self {
            Real::Exact(ratio) => Real::Exact(-ratio),
            Real::Inexact(x) => Real::Inexact(-x),
        }
    }

    pub fn abs(&self) -> Real {
        match self {
            Real::Exact(ratio) => Real::Exact(ratio.abs()),
            Real::Inexact(x) => Real::Inexact(x.abs()),
        }
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Real) -> Option<Ordering> {
        match (self, other) {
            (Real::Exact(a), Real::Exact(b)) => Some(a.cmp(b)),
            (Real::Inexact(a), Real::Inexact(b)) => a.partial_cmp(b),
            (Real::Exact(a), Real::Inexact(b)) => match Ratio::from_f64(*b) {
                Some(b) => Some(a.cmp(&b)),
                None => 0.0.partial_cmp(b),
            },
            (Real::Inexact(_), Real::Exact(_)) => other.partial_cmp(self).map(Ordering::reverse),
        }
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Real) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl Number {
    pub fn rectangular(real: Real, imaginary: Real) -> Number {
        match (real, imaginary) {
            (real, imaginary) if imaginary.is_exact_zero() => Number::Real(real),
            (Real::Exact(real), Real::Exact(imaginary)) => Number::ExactComplex(real, imaginary),
            (real, imaginary) => Complex::new(real.to_f64(), imaginary.to_f64()).into(),
        }
    }

    pub fn exact(real: Ratio, imaginary: Ratio) -> Number {
        Number::rectangular(Real::Exact(real), Real::Exact(imaginary))
    }

    pub fn polar(magnitude: Real, angle: Real) -> Number {
        if magnitude.is_exact_zero() || angle.is_exact_zero() {
            return Number::Real(magnitude);
        }
        Complex::polar((&magnitude).into(), angle.to_f64()).into()
    }

    pub fn store(self, cx: &mut Cx) -> Word {
        match self {
            Number::Real(real) => real.store(cx),
            Number::ExactComplex(real, imaginary) => {
                let (real, imaginary) = (real.store(cx), imaginary.store(cx));
                cx.compnum(real, imaginary)
            }
            Number::InexactComplex(z) => z.store(cx),
        }
    }

    /// The real and the imaginary part.
    pub fn into_parts(self) -> (Real, Real) {
        match self {
            Number::Real(real) => (real, Real::ZERO),
            Number::ExactComplex(real, imaginary) => (Real::Exact(real), Real::Exact(imaginary)),
            Number::InexactComplex(z) => (Real::Inexact(z.re), Real::Inexact(z.im)),
        }
    }

    /// The parts of an exact number.
    pub fn exact_parts(&self) -> Option<(&Ratio, &Ratio)> {
        static ZERO: Ratio = Ratio::ZERO;
        match self {
            Number::Real(Real::Exact(real)) => Some((real, &ZERO)),
            Number::ExactComplex(real, imaginary) => Some((real, imaginary)),
            _ => None,
        }
    }

    pub fn is_exact(&self) -> bool {
        self.exact_parts().is_some()
    }

    pub fn is_exact_zero(&self) -> bool {
        matches!(self, Number::Real(real) if real.is_exact_zero())
    }

    /// Whether [`Number::to_complex`] would overflow or underflow.
    pub(super) fn is_beyond_flonums(&self) -> bool {
        self.exact_parts().is_some_and(|(re, im)| re.is_beyond_flonums() || im.is_beyond_flonums())
    }

    pub fn to_complex(&self) -> Complex {
        match self {
            Number::Real(real) => Complex::new(real.to_f64(), 0.0),
            Number::ExactComplex(real, imaginary) => {
                Complex::new(real.to_f64(), imaginary.to_f64())
            }
            Number::InexactComplex(z) => *z,
        }
    }

    /// `None` if a part is an infinity or a NaN.
    pub fn into_exact(self) -> Option<Number> {
        let (real, imaginary) = self.into_parts();
        Some(Number::exact(real.to_ratio()?, imaginary.to_ratio()?))
    }

    pub fn into_inexact(self) -> Number {
        match self {
            Number::Real(real) => real.to_f64().into(),
            _ => self.to_complex().into(),
        }
    }

    pub fn negate(self) -> Number {
        let (real, imaginary) = self.into_parts();
        Number::rectangular(real.negate(), imaginary.negate())
    }
}

impl From<f64> for Number {
    fn from(x: f64) -> Number {
        Number::Real(Real::Inexact(x))
    }
}

impl From<Ratio> for Number {
    fn from(ratio: Ratio) -> Number {
        Number::Real(Real::Exact(ratio))
    }
}

impl From<Int> for Number {
    fn from(n: Int) -> Number {
        Ratio::from(n).into()
    }
}

impl From<Complex> for Number {
    fn from(z: Complex) -> Number {
        Number::InexactComplex(z)
    }
}

impl Argument for Real {
    const EXPECTED: &'static str = "a real number";

    fn from_word(word: Word) -> Option<Real> {
        word.as_flonum().map(Real::Inexact).or_else(|| Ratio::of(word).map(Real::Exact))
    }
}

impl Argument for Number {
    const EXPECTED: &'static str = "a number";

    fn from_word(word: Word) -> Option<Number> {
        match word.as_compnum() {
            Some(z) => Some(Number::rectangular(
                Real::from_word(z.real())?,
                Real::from_word(z.imaginary())?,
            )),
            None => Real::from_word(word).map(Number::Real),
        }
    }
}

impl Returned for Real {
    fn into_word(self, cx: &mut Cx) -> Outcome<Word> {
        Ok(self.store(cx))
    }
}

impl Returned for Number {
    fn into_word(self, cx: &mut Cx) -> Outcome<Word> {
        Ok(self.store(cx))
    }
}
