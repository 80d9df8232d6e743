//! Sums and short products of integers, worked out straight into the heap.
//!
//! These take time linear in the result, so copying to and from num-bigint would double their cost.

use crate::machine::Cx;
use crate::value::{Word, compare_digits, count_bits};

/// With a longer factor than this, num-bigint's methods repay the copying.
const SHORT_FACTOR_DIGITS: usize = 24;

/// The sign and magnitude of a fixnum or a bignum.
#[derive(Clone, Copy)]
pub struct Digits {
    is_negative: bool,
    of_bignum: Option<&'static [u64]>,
    of_fixnum: [u64; 1],
}

impl Digits {
    #[inline]
    pub fn of(word: Word) -> Option<Digits> {
        if let Some(n) = word.as_fixnum() {
            return Some(Digits {
                is_negative: n < 0,
                of_bignum: None,
                of_fixnum: [n.unsigned_abs()],
            });
        }
        let n = word.as_bignum()?;
        Some(Digits { is_negative: n.is_negative(), of_bignum: Some(n.digits()), of_fixnum: [0] })
    }

    #[inline]
    fn magnitude(&self) -> &[u64] {
        self.of_bignum.unwrap_or(&self.of_fixnum)
    }

    #[inline]
    pub fn bits(&self) -> u64 {
        count_bits(self.magnitude())
    }

    #[inline]
    pub fn negated(self) -> Digits {
        Digits { is_negative: !self.is_negative, ..self }
    }

    pub fn sum(self, other: Digits, cx: &mut Cx) -> Word {
        let is_greater = compare_digits(self.magnitude(), other.magnitude()).is_ge();
        let (greater, lesser) = if is_greater { (self, other) } else { (other, self) };
        let (long, short) = (greater.magnitude(), lesser.magnitude());
        cx.bignum(greater.is_negative, long.len() + 1, |result| {
            if self.is_negative == other.is_negative {
                combine(result, long, short, u64::carrying_add);
            } else {
                combine(result, long, short, u64::borrowing_sub);
            }
        })
    }

    /// `None` if both factors are long.
    pub fn short_product(self, other: Digits, cx: &mut Cx) -> Option<Word> {
        let (a, b) = (self.magnitude(), other.magnitude());
        let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
        if short.len() > SHORT_FACTOR_DIGITS {
            return None;
        }
        let is_negative = self.is_negative != other.is_negative;
        Some(cx.bignum(is_negative, long.len() + short.len(), |result| {
            for (place, &factor) in short.iter().enumerate() {
                let mut carry = 0;
                for (total, &digit) in result[place..].iter_mut().zip(long) {
                    (*total, carry) = digit.carrying_mul_add(factor, *total, carry);
                }
                result[place + long.len()] = carry;
            }
        }))
    }
}

/// Adds or subtracts digit by digit. `result` has one more than `long`, for the last carry.
#[inline(always)]
fn combine(
    result: &mut [u64],
    long: &[u64],
    short: &[u64],
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) {
    // LLVM keeps the carry in the processor's flag only within straight code.
    const RUN: usize = 8;
    let mut carry = false;
    let runs = long.as_chunks::<RUN>().0.iter().zip(short.as_chunks::<RUN>().0);
    for (out, (a, b)) in result.as_chunks_mut::<RUN>().0.iter_mut().zip(runs) {
        for place in 0..RUN {
            (out[place], carry) = step(a[place], b[place], carry);
        }
    }
    for place in short.len() / RUN * RUN..long.len() {
        (result[place], carry) = step(long[place], short.get(place).copied().unwrap_or(0), carry);
    }
    result[long.len()] = carry.into();
}
