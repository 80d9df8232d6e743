//! Exact rational numbers.

use super::{Int, Rounding};
use crate::declare::Argument;
use crate::machine::Cx;
use crate::value::Word;
use num_traits::Float;
use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A fraction in lowest terms, with a positive denominator. It may be an integer.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Ratio {
    pub numerator: Int,
    pub denominator: Int,
}

impl Ratio {
    pub const ZERO: Ratio = Ratio { numerator: Int::ZERO, denominator: Int::ONE };
    pub const ONE: Ratio = Ratio { numerator: Int::ONE, denominator: Int::ONE };

    /// The denominator is not zero.
    pub fn new(numerator: &Int, denominator: &Int) -> Ratio {
        let common = numerator.gcd(denominator);
        let common = if denominator.is_negative() { -&common } else { common };
        Ratio { numerator: numerator.quotient(&common), denominator: denominator.quotient(&common) }
    }

    pub fn of(word: Word) -> Option<Ratio> {
        match word.as_ratnum() {
            Some(ratnum) => Some(Ratio {
                numerator: Int::from_word(ratnum.numerator())?,
                denominator: Int::from_word(ratnum.denominator())?,
            }),
            None => Int::from_word(word).map(Ratio::from),
        }
    }

    pub fn store(self, cx: &mut Cx) -> Word {
        let numerator = self.numerator.store(cx);
        if self.denominator.is_one() {
            return numerator;
        }
        let denominator = self.denominator.store(cx);
        cx.ratnum(numerator, denominator)
    }

    /// The exact value of a finite flonum.
    pub fn from_f64(x: f64) -> Option<Ratio> {
        if x == 0.0 || !x.is_finite() {
            return x.is_finite().then_some(Ratio::ZERO);
        }
        let (significand, exponent, sign) = x.integer_decode();
        let twos = significand.trailing_zeros();
        let odd = Int::Small((significand >> twos) as i64 * i64::from(sign));
        let exponent = i64::from(exponent) + i64::from(twos);
        Some(Ratio {
            numerator: &odd << exponent.max(0) as u64,
            denominator: &Int::ONE << (-exponent).max(0) as u64,
        })
    }

    /// The nearest flonum.
    pub fn to_f64(&self) -> f64 {
        self.scaled_to_f64(0)
    }

    /// The flonum nearest to `self` times 2^`exponent`.
    pub fn scaled_to_f64(&self, exponent: i64) -> f64 {
        let (n, d) = (&self.numerator, &self.denominator);
        let exactly_flonums = n.bits().max(d.bits()) <= f64::MANTISSA_DIGITS.into();
        if n.is_zero() || exponent == 0 && (d.is_one() || exactly_flonums) {
            return n.to_f64() / d.to_f64();
        }
        // A quotient of 56 bits or so, and whether anything is left over, decide the rounding.
        let shift = 56 - self.binary_exponent();
        let (n, d) = (n << shift.max(0) as u64, d << (-shift).max(0) as u64);
        let (quotient, remainder) = n.divide(&d, Rounding::Truncate);
        quotient.scaled_to_f64(exponent - shift, !remainder.is_zero())
    }

    /// Whether conversion to a flonum would overflow or underflow.
    pub(super) fn is_beyond_flonums(&self) -> bool {
        self.binary_exponent().abs() > 1000 && !self.to_f64().is_normal()
    }

    /// The binary logarithm of the magnitude, to within one.
    pub fn binary_exponent(&self) -> i64 {
        self.numerator.bits() as i64 - self.denominator.bits() as i64
    }

    /// The length of the longer part.
    pub fn bits(&self) -> u64 {
        self.numerator.bits().max(self.denominator.bits())
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub fn is_negative(&self) -> bool {
        self.numerator.is_negative()
    }

    pub fn is_integer(&self) -> bool {
        self.denominator.is_one()
    }

    pub fn abs(&self) -> Ratio {
        Ratio { numerator: self.numerator.abs(), denominator: self.denominator.clone() }
    }

    /// `self` is not zero.
    pub fn reciprocal(&self) -> Ratio {
        let numerator =
            if self.is_negative() { -&self.denominator } else { self.denominator.clone() };
        Ratio { numerator, denominator: self.numerator.abs() }
    }

    pub fn to_integer(&self, rounding: Rounding) -> Int {
        self.numerator.divide(&self.denominator, rounding).0
    }

    /// The nearest integer, and the even one of two.
    pub fn round(&self) -> Int {
        let nearest = self.to_integer(Rounding::Centered);
        let tie = self.denominator == Int::Small(2);
        if tie && nearest.is_odd() { &nearest - &Int::ONE } else { nearest }
    }

    /// Knuth's method, which takes divisors of smaller numbers than the obvious one does.
    fn sum(&self, other: &Ratio, combine: fn(&Int, &Int) -> Int) -> Ratio {
        let common = self.denominator.gcd(&other.denominator);
        let own_part = self.denominator.quotient(&common);
        let other_part = other.denominator.quotient(&common);
        let total = combine(&(&self.numerator * &other_part), &(&other.numerator * &own_part));
        match total.gcd(&common) {
            Int::Small(1) => {
                Ratio { numerator: total, denominator: &own_part * &other.denominator }
            }
            excess => Ratio {
                numerator: total.quotient(&excess),
                denominator: &own_part * &other.denominator.quotient(&excess),
            },
        }
    }
}

impl From<Int> for Ratio {
    fn from(numerator: Int) -> Ratio {
        Ratio { numerator, denominator: Int::ONE }
    }
}

impl Add for &Ratio {
    type Output = Ratio;

    fn add(self, other: &Ratio) -> Ratio {
        self.sum(other, |a, b| a + b)
    }
}

impl Sub for &Ratio {
    type Output = Ratio;

    fn sub(self, other: &Ratio) -> Ratio {
        self.sum(other, |a, b| a - b)
    }
}

impl Mul for &Ratio {
    type Output = Ratio;

    fn mul(self, other: &Ratio) -> Ratio {
        let left = Ratio::new(&self.numerator, &other.denominator);
        let right = Ratio::new(&other.numerator, &self.denominator);
        Ratio {
            numerator: &left.numerator * &right.numerator,
            denominator: &left.denominator * &right.denominator,
        }
    }
}

impl Div for &Ratio {
    type Output = Ratio;

    /// The divisor is not zero.
    fn div(self, other: &Ratio) -> Ratio {
        self.mul(&other.reciprocal())
    }
}

impl Neg for &Ratio {
    type Output = Ratio;

    fn neg(self) -> Ratio {
        Ratio { numerator: -&self.numerator, denominator: self.denominator.clone() }
    }
}

impl Ord for Ratio {
    fn cmp(&self, other: &Ratio) -> Ordering {
        if self.denominator == other.denominator {
            return self.numerator.cmp(&other.numerator);
        }
        (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
    }
}

impl PartialOrd for Ratio {
    fn partial_cmp(&self, other: &Ratio) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
