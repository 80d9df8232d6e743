//! Flonums with no bound on the exponent, for steps that would overflow or underflow on the way to
//! a result that does neither.

use super::{Complex, Number, Real};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, LN_2};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Far beyond any exact number, and yet two can be added.
const LARGEST_EXPONENT: i64 = 1 << 60;

/// `significand` times 2^`exponent`. The significand is from 1 to 2 in magnitude, or else a zero,
/// an infinity or a NaN, which have the exponent 0.
#[derive(Clone, Copy, Debug)]
pub struct Wide {
    significand: f64,
    exponent: i64,
}

impl Wide {
    /// `x` times 2^`exponent`.
    pub fn scaled(x: f64, exponent: i64) -> Wide {
        const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
        const EXPONENT_MASK: u64 = f64::INFINITY.to_bits();
        if x.is_subnormal() {
            return Wide::scaled(x / f64::EPSILON, exponent - i64::from(FRACTION_BITS));
        } else if !x.is_normal() {
            return Wide { significand: x, exponent: 0 };
        }
        let own = ((x.to_bits() & EXPONENT_MASK) as i64 - 1_f64.to_bits() as i64) >> FRACTION_BITS;
        Wide {
            significand: f64::from_bits(x.to_bits() & !EXPONENT_MASK | 1_f64.to_bits()),
            exponent: exponent.saturating_add(own).clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT),
        }
    }

    pub fn to_f64(self) -> f64 {
        // In two steps, so that only the second rounds.
        let exponent = self.exponent.clamp(-2000, 2000) as i32;
        self.significand * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2)
    }

    pub fn is_zero(self) -> bool {
        self.significand == 0.0
    }

    pub fn abs(self) -> Wide {
        Wide { significand: self.significand.abs(), ..self }
    }

    /// 1 or -1, for a zero too.
    pub fn sign(self) -> f64 {
        self.significand.signum()
    }

    /// Applies a function that is `f(x / 4)` to the fourth power, as exponentials are. Where even
    /// that is out of range, no flonum as a factor would bring the result back.
    fn by_quarters(x: f64, f: impl Fn(f64) -> f64) -> Wide {
        if f(x).is_normal() {
            return f(x).into();
        }
        let quarter = Wide::from(f(x / 4.0));
        quarter * quarter * (quarter * quarter)
    }

    pub fn exp(x: f64) -> Wide {
        Wide::by_quarters(x, f64::exp)
    }

    /// `self` is not negative.
    pub fn powf(self, power: f64) -> Wide {
        let x = self.to_f64();
        if x.is_normal() || self.exponent == 0 || power.abs() >= 4.0 {
            return Wide::by_quarters(power, |power| x.powf(power));
        }
        let twos = self.exponent as f64 * power;
        Wide::scaled(self.significand.powf(power) * twos.fract().exp2(), twos as i64)
    }

    pub fn sqrt(self) -> Wide {
        let odd = self.exponent & 1;
        Wide::scaled((self.significand * (1 + odd) as f64).sqrt(), self.exponent >> 1)
    }

    pub fn ln(self) -> f64 {
        match self.to_f64() {
            x if x.is_normal() => x.ln(),
            _ => self.significand.ln() + self.exponent as f64 * LN_2,
        }
    }

    /// The two as flonums after division by one power of two, and the exponent of that.
    fn aligned(self, other: Wide) -> (f64, f64, i64) {
        let exponents = [self, other].into_iter().filter(|x| !x.is_zero()).map(|x| x.exponent);
        let common = exponents.max().unwrap_or(0);
        let reduce = |x: Wide| Wide::scaled(x.significand, x.exponent - common).to_f64();
        (reduce(self), reduce(other), common)
    }

    /// The angle of the point (`x`, `self`).
    pub fn atan2(self, x: Wide) -> f64 {
        let (y, x, _) = self.aligned(x);
        y.atan2(x)
    }
}

impl From<f64> for Wide {
    fn from(x: f64) -> Wide {
        Wide::scaled(x, 0)
    }
}

impl From<&Real> for Wide {
    fn from(real: &Real) -> Wide {
        match real {
            Real::Exact(ratio) if real.is_beyond_flonums() => {
                let twos = ratio.binary_exponent();
                Wide::scaled(ratio.scaled_to_f64(-twos), twos)
            }
            _ => real.to_f64().into(),
        }
    }
}

impl Neg for Wide {
    type Output = Wide;

    fn neg(self) -> Wide {
        Wide { significand: -self.significand, ..self }
    }
}

impl Add for Wide {
    type Output = Wide;

    fn add(self, other: Wide) -> Wide {
        let (x, y, exponent) = self.aligned(other);
        Wide::scaled(x + y, exponent)
    }
}

impl Sub for Wide {
    type Output = Wide;

    fn sub(self, other: Wide) -> Wide {
        self + -other
    }
}

impl Mul for Wide {
    type Output = Wide;

    fn mul(self, other: Wide) -> Wide {
        Wide::scaled(self.significand * other.significand, self.exponent + other.exponent)
    }
}

impl Div for Wide {
    type Output = Wide;

    fn div(self, other: Wide) -> Wide {
        Wide::scaled(self.significand / other.significand, self.exponent - other.exponent)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct WideComplex {
    pub re: Wide,
    pub im: Wide,
}

impl WideComplex {
    pub fn narrow(self) -> Complex {
        Complex::new(self.re.to_f64(), self.im.to_f64())
    }

    fn norm(self) -> Wide {
        self.re * self.re + self.im * self.im
    }

    pub fn magnitude(self) -> Wide {
        let (re, im, exponent) = self.re.aligned(self.im);
        Wide::scaled(re.hypot(im), exponent)
    }

    /// `self` is not zero.
    pub fn sqrt(self) -> Complex {
        let major = ((self.re.abs() + self.magnitude()) * 0.5.into()).sqrt();
        let minor = self.im.abs() / (major + major);
        let (re, magnitude) = if self.re.sign() < 0.0 { (minor, major) } else { (major, minor) };
        Complex::new(re.to_f64(), magnitude.to_f64() * self.im.sign())
    }

    /// For a number so far from zero that 1 is nothing beside it, as are the next two.
    pub fn distant_asin(self) -> Complex {
        Complex::new(self.re.atan2(self.im.abs()), (self.magnitude().ln() + LN_2) * self.im.sign())
    }

    pub fn distant_acos(self) -> Complex {
        Complex::new(self.im.abs().atan2(self.re), -self.distant_asin().im)
    }

    pub fn distant_atan(self) -> Complex {
        let im = (self.im / self.norm()).to_f64();
        let im = if im.is_nan() { 0.0 * self.im.sign() } else { im };
        Complex::new(FRAC_PI_2 * self.re.sign(), im)
    }

    /// The imaginary part is 1 or -1, and the real part is nothing beside it.
    pub fn atan_beside_pole(self) -> Complex {
        let im = (Wide::from(2.0) / self.re.abs()).ln() / 2.0;
        Complex::new(FRAC_PI_4 * self.re.sign(), im * self.im.sign())
    }
}

impl From<Complex> for WideComplex {
    fn from(z: Complex) -> WideComplex {
        WideComplex { re: z.re.into(), im: z.im.into() }
    }
}

impl From<&Number> for WideComplex {
    fn from(z: &Number) -> WideComplex {
        let (re, im) = z.clone().into_parts();
        WideComplex { re: (&re).into(), im: (&im).into() }
    }
}

impl Mul for WideComplex {
    type Output = WideComplex;

    fn mul(self, w: WideComplex) -> WideComplex {
        WideComplex { re: self.re * w.re - self.im * w.im, im: self.re * w.im + self.im * w.re }
    }
}

impl Div for WideComplex {
    type Output = WideComplex;

    fn div(self, w: WideComplex) -> WideComplex {
        let (product, norm) = (self * WideComplex { im: -w.im, ..w }, w.norm());
        WideComplex { re: product.re / norm, im: product.im / norm }
    }
}
