//! Inexact complex numbers.
//!
//! The inverse functions follow Kahan, "Branch Cuts for Complex Elementary Functions": on a cut,
//! the sign of a zero part says which side is meant.

use super::wide::{Wide, WideComplex};
use crate::machine::Cx;
use crate::value::Word;
use std::ops::{Div, Mul};

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Complex {
    pub re: f64,
    pub im: f64,
}

/// Above this, the square of a part would overflow.
pub(super) const HUGE: f64 = 1e150;
/// Between this and its reciprocal, three parts can be multiplied and divided at will.
const MODERATE: f64 = 1e100;

impl Complex {
    #[inline(always)]
    pub const fn new(re: f64, im: f64) -> Complex {
        Complex { re, im }
    }

    #[inline(always)]
    pub fn of(word: Word) -> Option<Complex> {
        let z = word.as_compnum()?;
        Some(Complex::new(z.real().as_flonum()?, z.imaginary().as_flonum()?))
    }

    #[inline(always)]
    pub fn store(self, cx: &mut Cx) -> Word {
        let (real, imaginary) = (cx.flonum(self.re), cx.flonum(self.im));
        cx.compnum(real, imaginary)
    }

    pub(super) fn polar(magnitude: Wide, angle: f64) -> Complex {
        Complex::new(times(magnitude, angle.cos()), times(magnitude, angle.sin()))
    }

    pub(super) fn is_finite(self) -> bool {
        self.re.is_finite() && self.im.is_finite()
    }

    fn is_moderate(self) -> bool {
        let is_moderate = |x: f64| x == 0.0 || (MODERATE.recip()..MODERATE).contains(&x.abs());
        is_moderate(self.re) && is_moderate(self.im)
    }

    fn widen(self) -> WideComplex {
        self.into()
    }

    pub fn magnitude(self) -> f64 {
        self.re.hypot(self.im)
    }

    pub fn angle(self) -> f64 {
        self.im.atan2(self.re)
    }

    fn largest_part(self) -> f64 {
        self.re.abs().max(self.im.abs())
    }

    pub fn exp(self) -> Complex {
        Complex::polar(Wide::exp(self.re), self.im)
    }

    pub fn ln(self) -> Complex {
        let smallest = self.re.abs().min(self.im.abs());
        let re = match self.magnitude() {
            // The magnitude would round the smaller part away.
            _ if self.largest_part() == 1.0 && smallest < 0.01 => {
                (smallest * smallest).ln_1p() / 2.0
            }
            magnitude if magnitude.is_normal() => magnitude.ln(),
            _ => self.widen().magnitude().ln(),
        };
        Complex::new(re, self.angle())
    }

    pub fn sqrt(self) -> Complex {
        let Complex { re, im } = self;
        let largest = self.largest_part();
        if im.is_infinite() {
            return Complex::new(f64::INFINITY, im);
        } else if re == 0.0 && im == 0.0 {
            return Complex::new(0.0, im);
        } else if self.is_finite() && !(HUGE.recip()..HUGE).contains(&largest) {
            return self.widen().sqrt();
        }
        let major = ((re.abs() + self.magnitude()) / 2.0).sqrt();
        let minor = im.abs() / (2.0 * major);
        let (re, magnitude) = if re < 0.0 { (minor, major) } else { (major, minor) };
        Complex::new(re, magnitude.copysign(im))
    }

    pub fn sin(self) -> Complex {
        let (cosh, sinh) = hyperbolic(self.im);
        Complex::new(times(cosh, self.re.sin()), times(sinh, self.re.cos()))
    }

    pub fn cos(self) -> Complex {
        let (cosh, sinh) = hyperbolic(self.im);
        Complex::new(times(cosh, self.re.cos()), times(sinh, -self.re.sin()))
    }

    pub fn tan(self) -> Complex {
        let (tangent, sinh) = (self.re.tan(), self.im.sinh());
        if sinh.abs() > HUGE.sqrt() {
            let factor = if self.re.is_finite() { self.re.sin() * self.re.cos() } else { 0.0 };
            let re = times(Wide::exp(-2.0 * self.im.abs()), 4.0 * factor);
            return Complex::new(re, sinh.signum());
        }
        let secant_squared = 1.0 + tangent * tangent;
        let divisor = 1.0 + secant_squared * sinh * sinh;
        Complex::new(tangent / divisor, secant_squared * self.im.cosh() * sinh / divisor)
    }

    /// The square roots of 1 - z and 1 + z.
    pub(super) fn roots_about_one(self) -> (Complex, Complex) {
        (Complex::new(1.0 - self.re, -self.im).sqrt(), Complex::new(1.0 + self.re, self.im).sqrt())
    }

    /// The arc sine, given [`Complex::roots_about_one`].
    pub(super) fn asin_from(self, (below, above): (Complex, Complex)) -> Complex {
        let cross = below.re * above.im - below.im * above.re;
        Complex::new(self.re.atan2((below * above).re), cross.asinh())
    }

    pub(super) fn acos_from(self, (below, above): (Complex, Complex)) -> Complex {
        let cross = above.re * below.im - above.im * below.re;
        Complex::new(2.0 * below.re.atan2(above.re), cross.asinh())
    }

    pub fn atan(self) -> Complex {
        let (x, y) = (self.re, self.im.abs());
        if self.largest_part() > HUGE {
            return self.widen().distant_atan();
        } else if y == 1.0 && x != 0.0 && x.abs() < HUGE.recip() {
            return self.widen().atan_beside_pole();
        }
        let re = (2.0 * x).atan2((1.0 - y) * (1.0 + y) - x * x) / 2.0;
        let im = (4.0 * y / ((1.0 - y) * (1.0 - y) + x * x)).ln_1p() / 4.0;
        Complex::new(re, im.copysign(self.im))
    }

    #[cold]
    #[inline(never)]
    fn overflowed_product(self, w: Complex, product: Complex) -> Complex {
        if self.is_finite() && w.is_finite() {
            (self.widen() * w.widen()).narrow()
        } else {
            product
        }
    }
}

/// An infinite `magnitude` does not turn a zero into a NaN.
fn times(magnitude: Wide, factor: f64) -> f64 {
    if factor == 0.0 { factor * magnitude.sign() } else { (magnitude * factor.into()).to_f64() }
}

/// The hyperbolic cosine and sine.
fn hyperbolic(x: f64) -> (Wide, Wide) {
    let cosh = x.cosh();
    if cosh.is_finite() {
        return (cosh.into(), x.sinh().into());
    }
    let half = Wide::exp(x.abs()) * 0.5.into();
    (half, half * x.signum().into())
}

impl Mul for Complex {
    type Output = Complex;

    #[inline(always)]
    fn mul(self, w: Complex) -> Complex {
        let (re, im) = (self.re * w.re - self.im * w.im, self.re * w.im + self.im * w.re);
        let product = Complex::new(re, im);
        if (re + im).is_finite() { product } else { self.overflowed_product(w, product) }
    }
}

impl Div for Complex {
    type Output = Complex;

    /// Smith's method, which squares neither part of the divisor.
    fn div(self, w: Complex) -> Complex {
        let Complex { re, im } = self;
        if w.im == 0.0 {
            Complex::new(re / w.re, im / w.re)
        } else if !(self.is_moderate() && w.is_moderate()) && self.is_finite() && w.is_finite() {
            (self.widen() / w.widen()).narrow()
        } else if w.re.abs() >= w.im.abs() {
            let slope = w.im / w.re;
            let divisor = w.re + w.im * slope;
            Complex::new((re + im * slope) / divisor, (im - re * slope) / divisor)
        } else {
            let slope = w.re / w.im;
            let divisor = w.re * slope + w.im;
            Complex::new((re * slope + im) / divisor, (im * slope - re) / divisor)
        }
    }
}
