//! Numbers as text that reads back as the same number.

use super::Ratio;
use crate::value::Word;
use num_traits::Float;
use std::fmt::Write;

/// The magnitudes that are written without an exponent.
const POSITIONAL: std::ops::Range<f64> = 1e-7..1e21;

/// The text of a number in a radix from 2 to 36.
pub fn format(number: Word, radix: u32) -> String {
    format_with_precision(number, radix, None)
}

/// With a `precision`, each decimal flonum carries a mantissa width of at least that many bits.
pub fn format_with_precision(number: Word, radix: u32, precision: Option<u64>) -> String {
    let mut writer = Writer { text: String::new(), radix, precision };
    let (real, imaginary) = match number.as_compnum() {
        Some(z) => (z.real(), Some(z.imaginary())),
        None => (number, None),
    };
    // Only decimals have a point, so in other radixes a flonum is an inexact fraction.
    let is_fraction = |part: Word| part.as_flonum().is_some_and(f64::is_finite);
    if radix != 10 && (is_fraction(real) || imaginary.is_some_and(is_fraction)) {
        writer.text.push_str("#i");
    }
    if imaginary.is_none() || real != Word::ZERO {
        writer.real(real);
    }
    if let Some(imaginary) = imaginary {
        writer.imaginary(imaginary);
    }
    writer.text
}

pub fn write_flonum(x: f64, text: &mut String) {
    let mut writer = Writer { text: std::mem::take(text), radix: 10, precision: None };
    writer.flonum(x);
    *text = writer.text;
}

struct Writer {
    text: String,
    radix: u32,
    precision: Option<u64>,
}

impl Writer {
    fn imaginary(&mut self, part: Word) {
        let start = self.text.len();
        match part.as_fixnum() {
            Some(1) => {}
            Some(-1) => self.text.push('-'),
            _ => self.real(part),
        }
        if !self.text[start..].starts_with(['+', '-']) {
            self.text.insert(start, '+');
        }
        self.text.push('i');
    }

    fn real(&mut self, real: Word) {
        if let Some(n) = real.as_fixnum() {
            self.fixnum(n);
        } else if let Some(x) = real.as_flonum() {
            self.flonum(x);
        } else if let Some(n) = real.as_bignum() {
            self.text.push_str(&n.to_big().to_str_radix(self.radix));
        } else if let Some(ratio) = real.as_ratnum() {
            self.real(ratio.numerator());
            self.text.push('/');
            self.real(ratio.denominator());
        }
    }

    fn fixnum(&mut self, n: i64) {
        if self.radix == 10 {
            let _ = write!(self.text, "{n}");
        } else {
            self.text.push_str(&num_bigint::BigInt::from(n).to_str_radix(self.radix));
        }
    }

    fn flonum(&mut self, x: f64) {
        if !x.is_finite() {
            let sign = if x < 0.0 { '-' } else { '+' };
            self.text.push(sign);
            return self.text.push_str(if x.is_nan() { "nan.0" } else { "inf.0" });
        }
        if x.is_sign_negative() {
            self.text.push('-');
        }
        if self.radix == 10 {
            self.decimal(x.abs());
        } else if let Some(ratio) = Ratio::from_f64(x.abs()) {
            self.text.push_str(&ratio.numerator.big().to_str_radix(self.radix));
            if !ratio.is_integer() {
                self.text.push('/');
                self.text.push_str(&ratio.denominator.big().to_str_radix(self.radix));
            }
        }
    }

    /// The fewest digits that identify `x`, always with a point.
    fn decimal(&mut self, x: f64) {
        let start = self.text.len();
        let _ = if x == 0.0 || POSITIONAL.contains(&x) {
            write!(self.text, "{x}")
        } else {
            write!(self.text, "{x:e}")
        };
        let written = &self.text[start..];
        if !written.contains('.') {
            self.text.insert_str(start + written.find('e').unwrap_or(written.len()), ".0");
        }
        if let Some(precision) = self.precision {
            let significand = x.integer_decode().0;
            let needed =
                significand.checked_ilog2().map_or(0, |top| top + 1 - significand.trailing_zeros());
            let _ = write!(self.text, "|{}", precision.max(needed.into()));
        }
    }
}
