//! Inexact complex numbers.
//!
//! The inverse functions follow Kahan, "Branch Cuts for Complex Elementary Functions": on a cut,
//! the sign of a zero part says which side is meant.

use crate::machine::Cx;
use crate::value::Word;
use std::f64::consts::{FRAC_PI_2, LN_2};
use std::ops::{Div, Mul};

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Complex {
    pub re: f64,
    pub im: f64,
}

/// Above this, the square of a part would overflow.
const HUGE: f64 = 1e150;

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

    pub fn polar(magnitude: f64, angle: f64) -> Complex {
        // An infinite magnitude must not turn a zero angle into a NaN.
        let im = if angle == 0.0 { angle * magnitude.signum() } else { magnitude * angle.sin() };
        Complex::new(magnitude * angle.cos(), im)
    }

    pub fn magnitude(self) -> f64 {
        self.re.hypot(self.im)
    }

    pub fn angle(self) -> f64 {
        self.im.atan2(self.re)
    }

    fn scale(self, factor: f64) -> Complex {
        Complex::new(self.re * factor, self.im * factor)
    }

    fn largest_part(self) -> f64 {
        self.re.abs().max(self.im.abs())
    }

    pub fn exp(self) -> Complex {
        Complex::polar(self.re.exp(), self.im)
    }

    pub fn ln(self) -> Complex {
        let re = if self.largest_part() > HUGE {
            self.scale(0.5).magnitude().ln() + LN_2
        } else {
            self.magnitude().ln()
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
        } else if largest > f64::MAX / 4.0 && largest.is_finite() {
            return self.scale(0.25).sqrt().scale(2.0);
        } else if largest < f64::MIN_POSITIVE && largest > 0.0 {
            return self.scale(f64::EPSILON.powi(-2)).sqrt().scale(f64::EPSILON);
        }
        let major = ((re.abs() + self.magnitude()) / 2.0).sqrt();
        let minor = im.abs() / (2.0 * major);
        let (re, magnitude) = if re < 0.0 { (minor, major) } else { (major, minor) };
        Complex::new(re, magnitude.copysign(im))
    }

    pub fn sin(self) -> Complex {
        Complex::new(self.re.sin() * self.im.cosh(), self.re.cos() * self.im.sinh())
    }

    pub fn cos(self) -> Complex {
        Complex::new(self.re.cos() * self.im.cosh(), -self.re.sin() * self.im.sinh())
    }

    pub fn tan(self) -> Complex {
        let (tangent, sinh) = (self.re.tan(), self.im.sinh());
        if sinh.abs() > HUGE.sqrt() {
            return Complex::new(0.0_f64.copysign(tangent), sinh.signum());
        }
        let secant_squared = 1.0 + tangent * tangent;
        let divisor = 1.0 + secant_squared * sinh * sinh;
        Complex::new(tangent / divisor, secant_squared * self.im.cosh() * sinh / divisor)
    }

    /// The square roots of 1 - z and 1 + z.
    fn roots_about_one(self) -> (Complex, Complex) {
        (Complex::new(1.0 - self.re, -self.im).sqrt(), Complex::new(1.0 + self.re, self.im).sqrt())
    }

    pub fn asin(self) -> Complex {
        let (below, above) = self.roots_about_one();
        let cross = below.re * above.im - below.im * above.re;
        Complex::new(self.re.atan2((below * above).re), cross.asinh())
    }

    pub fn acos(self) -> Complex {
        let (below, above) = self.roots_about_one();
        let cross = above.re * below.im - above.im * below.re;
        Complex::new(2.0 * below.re.atan2(above.re), cross.asinh())
    }

    pub fn atan(self) -> Complex {
        let (x, y) = (self.re, self.im.abs());
        if self.largest_part() > HUGE {
            return Complex::new(FRAC_PI_2.copysign(x), 0.0_f64.copysign(self.im));
        }
        let re = (2.0 * x).atan2((1.0 - y) * (1.0 + y) - x * x) / 2.0;
        let im = (4.0 * y / ((1.0 - y) * (1.0 - y) + x * x)).ln_1p() / 4.0;
        Complex::new(re, im.copysign(self.im))
    }
}

impl Mul for Complex {
    type Output = Complex;

    #[inline(always)]
    fn mul(self, w: Complex) -> Complex {
        Complex::new(self.re * w.re - self.im * w.im, self.re * w.im + self.im * w.re)
    }
}

impl Div for Complex {
    type Output = Complex;

    /// Smith's method, which squares neither part of the divisor.
    fn div(self, w: Complex) -> Complex {
        let Complex { re, im } = self;
        if w.im == 0.0 {
            Complex::new(re / w.re, im / w.re)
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
