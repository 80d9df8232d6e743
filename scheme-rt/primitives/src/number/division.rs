//! Division with a whole quotient and a remainder.

use super::{Int, Ratio, Real};
use num_integer::Integer;
use std::cmp::Ordering;

/// How a quotient becomes an integer.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Rounding {
    Truncate,
    Floor,
    /// The remainder is never negative.
    Euclidean,
    /// The remainder is at least minus half the divisor's magnitude, and below plus half.
    Centered,
}

impl Rounding {
    /// Divides integers narrow enough that nothing overflows. The divisor is not zero.
    #[inline(always)]
    pub fn divide(self, n: i64, d: i64) -> (i64, i64) {
        let (q, r) = (n / d, n % d);
        match self {
            Rounding::Floor if r != 0 && (r < 0) != (d < 0) => (q - 1, r + d),
            Rounding::Euclidean if r < 0 => (q - d.signum(), r + d.abs()),
            Rounding::Centered if 2 * r < -d.abs() => (q - d.signum(), r + d.abs()),
            Rounding::Centered if 2 * r >= d.abs() => (q + d.signum(), r - d.abs()),
            _ => (q, r),
        }
    }

    pub fn divide_flonums(self, x: f64, y: f64) -> (f64, f64) {
        let r = x % y;
        let r = match self {
            Rounding::Floor if r != 0.0 && (r < 0.0) != (y < 0.0) => r + y,
            Rounding::Euclidean if r < 0.0 => r + y.abs(),
            Rounding::Centered if 2.0 * r < -y.abs() => r + y.abs(),
            Rounding::Centered if 2.0 * r >= y.abs() => r - y.abs(),
            _ => r,
        };
        // Adding zero turns a negative zero into a positive one.
        let q = if r.is_finite() { ((x - r) / y).round() } else { (x / y).floor() };
        (q + 0.0, r + 0.0)
    }
}

impl Int {
    /// The truncated quotient. The divisor is not zero.
    #[inline]
    pub fn quotient(&self, divisor: &Int) -> Int {
        match (self, divisor) {
            (_, Int::Small(1)) => self.clone(),
            (Int::Small(n), Int::Small(d)) if *d != -1 => Int::Small(n / d),
            _ => (&*self.big() / &*divisor.big()).into(),
        }
    }

    /// The quotient and the remainder. The divisor is not zero.
    pub fn divide(&self, divisor: &Int, rounding: Rounding) -> (Int, Int) {
        if let (Some(n), Some(d)) = (self.small(), divisor.small())
            && (n.unsigned_abs() | d.unsigned_abs()) < 1 << 62
        {
            let (q, r) = rounding.divide(n, d);
            return (Int::Small(q), Int::Small(r));
        }
        let (q, r): (Int, Int) = if let (Some(n), Some(d)) = (self.wide(), divisor.wide())
            && let Some(q) = n.checked_div(d)
        {
            (q.into(), (n - q * d).into())
        } else {
            let (q, r) = self.big().div_rem(&divisor.big());
            (q.into(), r.into())
        };
        let away_from_zero = match rounding {
            Rounding::Truncate => false,
            Rounding::Floor => !r.is_zero() && r.is_negative() != divisor.is_negative(),
            Rounding::Euclidean => r.is_negative(),
            Rounding::Centered => match (&r.abs() << 1).cmp(&divisor.abs()) {
                Ordering::Equal => !r.is_negative(),
                order => order.is_gt(),
            },
        };
        match (away_from_zero, r.is_negative() == divisor.is_negative()) {
            (false, _) => (q, r),
            (true, true) => (&q + &Int::ONE, &r - divisor),
            (true, false) => (&q - &Int::ONE, &r + divisor),
        }
    }
}

impl Real {
    /// The quotient and the remainder. The divisor is not zero.
    pub fn divide(&self, divisor: &Real, rounding: Rounding) -> (Real, Real) {
        if (self.is_exact() || divisor.is_exact())
            && let (Some(n), Some(d)) = (self.to_ratio(), divisor.to_ratio())
        {
            let exact = self.is_exact() && divisor.is_exact();
            let dividend = &n.numerator * &d.denominator;
            let (q, r) = dividend.divide(&(&d.numerator * &n.denominator), rounding);
            let r = Ratio::new(&r, &(&n.denominator * &d.denominator));
            return (Real::with_exactness(q.into(), exact), Real::with_exactness(r, exact));
        }
        let (q, r) = rounding.divide_flonums(self.to_f64(), divisor.to_f64());
        (Real::Inexact(q), Real::Inexact(r))
    }
}
