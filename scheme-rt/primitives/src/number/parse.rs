//! The number syntax of both reports.

use super::{Int, Number, Ratio, Real, SizeLimit};
use crate::machine::{Cx, Outcome};
use crate::value::Word;
use num_bigint::BigUint;
use std::f64::consts::LOG2_10;

/// The number that `text` denotes, if any. `radix`, from 2 to 36, applies unless a prefix gives
/// another. Fails only for an exact number beyond the size limit.
pub fn parse(cx: &mut Cx, text: &str, radix: u32) -> Outcome<Option<Word>> {
    if let Ok(n) = i64::from_str_radix(text, radix) {
        return Ok(Some(cx.integer(n)));
    }
    let mut scanner = Scanner { rest: text, radix, exact: None };
    let Some(literal) = scanner.literal().filter(|_| scanner.rest.is_empty()) else {
        return Ok(None);
    };
    let limit = SizeLimit::of(cx);
    let value = |part: &Part| part.value(scanner.radix, scanner.exact, limit);
    let number = match &literal {
        Literal::Real(real) => value(real)?.map(Number::Real),
        Literal::Rectangular(real, imaginary) => {
            value(real)?.zip(value(imaginary)?).map(|(re, im)| Number::rectangular(re, im))
        }
        Literal::Polar(magnitude, angle) => {
            let number = value(magnitude)?.zip(value(angle)?).map(|(r, a)| Number::polar(r, a));
            if scanner.exact == Some(true) { number.and_then(Number::into_exact) } else { number }
        }
    };
    Ok(number.map(|number| number.store(cx)))
}

enum Literal<'a> {
    Real(Part<'a>),
    Rectangular(Part<'a>, Part<'a>),
    Polar(Part<'a>, Part<'a>),
}

/// A real number as written. `sign` is `None` if it was left out.
struct Part<'a> {
    sign: Option<char>,
    magnitude: Magnitude<'a>,
}

enum Magnitude<'a> {
    Fraction { numerator: &'a str, denominator: &'a str },
    Decimal { whole: &'a str, fraction: &'a str, exponent: i64 },
    NotFinite(f64),
}

impl<'a> Magnitude<'a> {
    fn integer(numerator: &'a str) -> Magnitude<'a> {
        Magnitude::Fraction { numerator, denominator: "1" }
    }
}

struct Scanner<'a> {
    rest: &'a str,
    radix: u32,
    exact: Option<bool>,
}

impl<'a> Scanner<'a> {
    /// Takes the next character if, in lower case, it is among `choices`.
    fn take(&mut self, choices: &str) -> Option<char> {
        let next = self.rest.chars().next()?.to_ascii_lowercase();
        choices.contains(next).then(|| self.rest = &self.rest[1..])?;
        Some(next)
    }

    fn take_word(&mut self, word: &str) -> bool {
        let split = self.rest.split_at_checked(word.len());
        let found = split.filter(|(head, _)| head.eq_ignore_ascii_case(word));
        found.map(|(_, rest)| self.rest = rest).is_some()
    }

    fn digits(&mut self) -> &'a str {
        let count = self.rest.bytes().take_while(|&b| char::from(b).is_digit(self.radix)).count();
        let (digits, rest) = self.rest.split_at(count);
        self.rest = rest;
        digits
    }

    fn some_digits(&mut self) -> Option<&'a str> {
        Some(self.digits()).filter(|digits| !digits.is_empty())
    }

    fn prefixes(&mut self) -> Option<()> {
        let mut radix = None;
        while self.take("#").is_some() {
            let repeated = match self.take("eibodx")? {
                'b' => radix.replace(2).is_some(),
                'o' => radix.replace(8).is_some(),
                'd' => radix.replace(10).is_some(),
                'x' => radix.replace(16).is_some(),
                exactness => self.exact.replace(exactness == 'e').is_some(),
            };
            if repeated {
                return None;
            }
        }
        self.radix = radix.unwrap_or(self.radix);
        Some(())
    }

    fn literal(&mut self) -> Option<Literal<'a>> {
        self.prefixes()?;
        let first = self.part()?;
        if self.rest.is_empty() {
            Some(Literal::Real(first))
        } else if self.take("@").is_some() {
            Some(Literal::Polar(first, self.part()?))
        } else if first.sign.is_some() && self.take("i").is_some() {
            let zero = Part { sign: None, magnitude: Magnitude::integer("0") };
            Some(Literal::Rectangular(zero, first))
        } else {
            let second = self.part().filter(|part| part.sign.is_some())?;
            self.take("i").map(|_| Literal::Rectangular(first, second))
        }
    }

    fn part(&mut self) -> Option<Part<'a>> {
        let sign = self.take("+-");
        let magnitude = match sign {
            Some(_) if self.take_word("inf.0") => Magnitude::NotFinite(f64::INFINITY),
            Some(_) if self.take_word("nan.0") => Magnitude::NotFinite(f64::NAN),
            Some(_) if self.rest.eq_ignore_ascii_case("i") => Magnitude::integer("1"),
            _ => self.magnitude()?,
        };
        Some(Part { sign, magnitude })
    }

    fn magnitude(&mut self) -> Option<Magnitude<'a>> {
        let whole = self.digits();
        if !whole.is_empty() && self.take("/").is_some() {
            return Some(Magnitude::Fraction {
                numerator: whole,
                denominator: self.some_digits()?,
            });
        }
        let after_whole = self.rest.len();
        let (fraction, exponent) = if self.radix == 10 { self.decimal_tail()? } else { ("", 0) };
        if whole.is_empty() && fraction.is_empty() {
            None
        } else if self.rest.len() == after_whole {
            Some(Magnitude::integer(whole))
        } else {
            Some(Magnitude::Decimal { whole, fraction, exponent })
        }
    }

    /// The fraction and the exponent. A mantissa width is met by using all 53 bits.
    fn decimal_tail(&mut self) -> Option<(&'a str, i64)> {
        let fraction = if self.take(".").is_some() { self.digits() } else { "" };
        let mut exponent = 0;
        if self.take("esfdl").is_some() {
            let sign = if self.take("+-") == Some('-') { -1 } else { 1 };
            exponent = sign * i64::from(self.some_digits()?.parse().unwrap_or(u32::MAX));
        }
        if self.take("|").is_some() {
            self.some_digits()?;
        }
        Some((fraction, exponent))
    }
}

impl Part<'_> {
    /// `None` if there is no such number, as for `1/0` and `#e+inf.0`.
    fn value(&self, radix: u32, exact: Option<bool>, limit: SizeLimit) -> Outcome<Option<Real>> {
        let magnitude = match self.magnitude {
            Magnitude::NotFinite(x) => (exact != Some(true)).then_some(Real::Inexact(x)),
            Magnitude::Fraction { numerator, denominator } => {
                let (n, d) =
                    (integer(numerator, radix, limit)?, integer(denominator, radix, limit)?);
                let exact = exact.unwrap_or(true);
                if d.is_zero() {
                    (!exact).then(|| Real::Inexact(n.to_f64() / 0.0))
                } else {
                    Some(Real::with_exactness(Ratio::new(&n, &d), exact))
                }
            }
            Magnitude::Decimal { whole, fraction, exponent } => {
                let digits = [whole, fraction].concat();
                let digits = digits.trim_start_matches('0');
                let exponent = exponent - fraction.len() as i64;
                if exact == Some(true) {
                    Some(Real::Exact(exact_decimal(digits, exponent, limit)?))
                } else {
                    // With the point first, the exponent is small unless the value is extreme.
                    let text = format!("0.{digits}e{}", exponent + digits.len() as i64);
                    text.parse().ok().map(Real::Inexact)
                }
            }
        };
        Ok(magnitude.map(|real| if self.sign == Some('-') { real.negate() } else { real }))
    }
}

fn exact_decimal(digits: &str, exponent: i64, limit: SizeLimit) -> Outcome<Ratio> {
    if digits.is_empty() {
        return Ok(Ratio::ZERO);
    }
    let significand = integer(digits, 10, limit)?;
    limit.check(significand.bits() + (exponent.abs() as f64 * LOG2_10) as u64)?;
    let scale = Int::from(num_traits::Pow::pow(BigUint::from(10_u32), exponent.unsigned_abs()));
    Ok(if exponent < 0 { Ratio::new(&significand, &scale) } else { (&significand * &scale).into() })
}

fn integer(digits: &str, radix: u32, limit: SizeLimit) -> Outcome<Int> {
    /// The length up to which num-bigint's quadratic conversion is the faster.
    const RUN: usize = 2048;
    if let Ok(n) = i64::from_str_radix(digits, radix) {
        return Ok(Int::Small(n));
    }
    limit.check((digits.len() as f64 * f64::from(radix).log2()) as u64)?;
    let run = if radix.is_power_of_two() { digits.len() } else { RUN };
    let convert = |digits| BigUint::parse_bytes(digits, radix).unwrap_or_default();
    let mut pieces: Vec<BigUint> = digits.as_bytes().rchunks(run).map(convert).collect();
    let mut weight: Option<BigUint> = None;
    while pieces.len() > 1 {
        let base = weight.map_or_else(|| BigUint::from(radix).pow(RUN as u32), |w| &w * &w);
        let join = |pair: &[BigUint]| pair.iter().rfold(BigUint::ZERO, |sum, n| sum * &base + n);
        pieces = pieces.chunks(2).map(join).collect();
        weight = Some(base);
    }
    Ok(pieces.pop().unwrap_or_default().into())
}
