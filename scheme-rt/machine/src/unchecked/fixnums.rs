//! Arithmetic on two fixnums.

use crate::value::{Word, tag};

macro_rules! on_fixnums {
    ($($name:ident($($arg:ident),+) -> $result:ty = $value:expr;)+) => {$(
        #[inline(always)]
        pub unsafe fn $name($($arg: Word),+) -> $result {
            $(let $arg = $arg.0 as i64;)+
            $value
        }
    )+};
}

#[inline(always)]
const fn unless_overflow((bits, overflows): (i64, bool)) -> Option<Word> {
    if overflows { None } else { Some(Word(bits as u64)) }
}

/// `a` and `b` keep their tag bits, which cancel in a quotient and stay in a remainder.
macro_rules! dividing {
    ($a:ident / $b:ident, $quotient:expr) => {
        if $b > 0 {
            Some(Word::fixnum($quotient))
        } else if $b < 0 {
            Word::checked_fixnum($quotient)
        } else {
            None
        }
    };
}

on_fixnums! {
    fixnum_abs(a) -> Option<Word> = unless_overflow(a.overflowing_abs());
    small_add(a, b) -> Word = Word(a.wrapping_add(b) as u64);
    small_subtract(a, b) -> Word = Word(a.wrapping_sub(b) as u64);
    fixnum_and(a, b) -> Word = Word((a & b) as u64);
    fixnum_or(a, b) -> Word = Word((a | b) as u64);
    fixnum_xor(a, b) -> Word = Word((a ^ b) as u64);
    fixnum_min(a, b) -> Word = Word(if a < b { a } else { b } as u64);
    fixnum_max(a, b) -> Word = Word(if a > b { a } else { b } as u64);
    fixnum_add(a, b) -> Option<Word> = unless_overflow(a.overflowing_add(b));
    fixnum_subtract(a, b) -> Option<Word> = unless_overflow(a.overflowing_sub(b));
    fixnum_multiply(a, b) -> Option<Word> = unless_overflow((a >> 3).overflowing_mul(b));
    fixnum_quotient(a, b) -> Option<Word> = dividing!(a / b, (a >> 3) / (b >> 3));
    fixnum_div(a, b) -> Option<Word> = dividing!(a / b, (a >> 3).div_euclid(b >> 3));
    fixnum_remainder(a, b) -> Option<Word> = (b != 0).then(|| Word::fixnum((a >> 3) % (b >> 3)));
    fixnum_mod(a, b) -> Option<Word> = (b != 0).then(|| Word::fixnum((a >> 3).rem_euclid(b >> 3)));
    fixnum_shift_left(a, b) -> Option<Word> = {
        let shifted = a.wrapping_shl((b >> 3) as u32);
        (is_shift(b) && shifted >> (b >> 3) == a).then_some(Word(shifted as u64))
    };
    fixnum_shift_right(a, b) -> Option<Word> = is_shift(b).then(|| Word((a >> (b >> 3)) as u64 & !tag::MASK));
}

#[inline(always)]
const fn is_shift(tagged: i64) -> bool {
    (tagged as u64) < (Word::FIXNUM_BITS as u64) << 3
}
