//! Roots, which are exact whenever they can be.

use super::wide::{Wide, WideComplex};
use super::{Complex, Int, Number, Ratio, Real, Rounding};
use num_bigint::BigUint;
use num_traits::{Pow, ToPrimitive};

impl Int {
    /// The integer square root and what is left over, by Zimmermann's "Karatsuba Square Root".
    /// `self` is not negative.
    pub fn sqrt_and_rest(&self) -> (Int, Int) {
        if let Int::Small(n) = *self {
            // Below this size, the rounded root of a flonum never reaches the next integer.
            let root = if n < 1 << 50 { (n as f64).sqrt() as i64 } else { n.isqrt() };
            return (Int::Small(root), Int::Small(n - root * root));
        }
        if let Some(n) = self.big().to_u128() {
            let root = n.isqrt();
            return (BigUint::from(root).into(), BigUint::from(n - root * root).into());
        }
        let quarter = (self.bits() - 1) / 4;
        let mask = &(&Int::ONE << quarter) - &Int::ONE;
        let upper = self >> quarter;
        let (high, rest) = (&upper >> quarter).sqrt_and_rest();
        let dividend = &(&rest << quarter) + &(&upper & &mask);
        let (low, rest) = dividend.divide(&(&high << 1), Rounding::Truncate);
        let root = &(&high << quarter) + &low;
        let rest = &(&(&rest << quarter) + &(self & &mask)) - &(&low * &low);
        if rest.is_negative() {
            (&root - &Int::ONE, &(&rest + &(&root << 1)) - &Int::ONE)
        } else {
            (root, rest)
        }
    }

    /// `self` is not negative, and `degree` is at least 2.
    fn exact_root(&self, degree: u64) -> Option<Int> {
        if degree == 2 {
            let (root, rest) = self.sqrt_and_rest();
            rest.is_zero().then_some(root)
        } else if self.bits() <= degree {
            (self.bits() <= 1).then(|| self.clone())
        } else {
            let big = self.big();
            let root = floor_root(big.magnitude(), degree);
            (Pow::pow(&root, degree) == *big.magnitude()).then(|| root.into())
        }
    }
}

/// Newton's method from just above, since from further off a high degree converges slowly.
fn floor_root(n: &BigUint, degree: u64) -> BigUint {
    let root_bits = n.bits() / degree;
    let mut guess = if root_bits < 40 {
        let dropped = n.bits().saturating_sub(64);
        let log2 = (n >> dropped).to_f64().unwrap_or(1.0).log2() + dropped as f64;
        BigUint::from((log2 / degree as f64).exp2() as u64 + 2)
    } else {
        let half = root_bits / 2;
        (floor_root(&(n >> (half * degree)), degree) + 1_u32) << half
    };
    loop {
        let next = (&guess * (degree - 1) + n / Pow::pow(&guess, degree - 1)) / degree;
        if next >= guess {
            return guess;
        }
        guess = next;
    }
}

impl Ratio {
    /// `self` is not negative, and `degree` is at least 2.
    pub(super) fn exact_root(&self, degree: u64) -> Option<Ratio> {
        Some(Ratio {
            denominator: self.denominator.exact_root(degree)?,
            numerator: self.numerator.exact_root(degree)?,
        })
    }

    /// `self` is not negative. It may lie beyond the range of flonums.
    fn sqrt(&self) -> Real {
        self.exact_root(2).map(Real::Exact).unwrap_or_else(|| {
            let half = self.binary_exponent() / 2;
            let root = self.scaled_to_f64(-2 * half).sqrt();
            Real::Inexact(Wide::scaled(root, half).to_f64())
        })
    }
}

impl Number {
    pub fn sqrt(&self) -> Number {
        match self {
            Number::Real(real) => {
                let root = match real.abs() {
                    Real::Exact(ratio) => ratio.sqrt(),
                    Real::Inexact(_) if !real.is_negative() => Real::Inexact(real.to_f64().sqrt()),
                    Real::Inexact(x) => Real::Inexact(x.sqrt()),
                };
                if real.is_negative() {
                    Number::rectangular(Real::ZERO, root)
                } else {
                    Number::Real(root)
                }
            }
            Number::ExactComplex(re, im) => {
                exact_complex_sqrt(re, im).unwrap_or_else(|| WideComplex::from(self).sqrt().into())
            }
            // Both reports put the root of a negative number above the axis, even from below the cut.
            Number::InexactComplex(z) if z.re < 0.0 && z.im == 0.0 => {
                Complex::new(z.re, 0.0).sqrt().into()
            }
            Number::InexactComplex(z) => z.sqrt().into(),
        }
    }

    pub fn magnitude(&self) -> Real {
        match self {
            Number::Real(real) => real.abs(),
            Number::ExactComplex(re, im) => (&(re * re) + &(im * im)).sqrt(),
            Number::InexactComplex(z) => Real::Inexact(z.magnitude()),
        }
    }
}

fn exact_complex_sqrt(re: &Ratio, im: &Ratio) -> Option<Number> {
    let two = Ratio::from(Int::Small(2));
    let magnitude = (&(re * re) + &(im * im)).exact_root(2)?;
    let real = (&(&magnitude + re) / &two).exact_root(2)?;
    let imaginary = im / &(&real * &two);
    Some(Number::exact(real, imaginary))
}
