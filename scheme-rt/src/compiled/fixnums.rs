//! Arithmetic on fixnums, and the generic operations that try it before calling their primitive.
//! A generic operation gives `None` once the primitive has recorded a fault.

use super::calls::primitive;
use crate::machine::Cx;
use crate::number;
use crate::primitives::Primitive;
use crate::value::{Word, tag};

macro_rules! on_fixnums {
    ($($name:ident($($arg:ident),+) -> $result:ty = $value:expr;)+) => {$(
        #[inline(always)]
        pub fn $name($($arg: Word),+) -> $result {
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

/// The slow path of an operation on one number.
#[cold]
#[inline(never)]
pub(super) unsafe fn slow1(cx: &mut Cx, callee: &'static Primitive, a: Word) -> Word {
    primitive(cx, callee, a, Word::ZERO, Word::ZERO, 1)
}

#[cold]
#[inline(never)]
pub(super) unsafe fn slow2(cx: &mut Cx, callee: &'static Primitive, a: Word, b: Word) -> Word {
    primitive(cx, callee, a, b, Word::ZERO, 2)
}

/// Slow paths that try flonums first, for float code that the transpiler did not recognise.
macro_rules! flonums_first {
    ($($name:ident($relation:tt);)+) => {$(
        #[cold]
        #[inline(never)]
        unsafe fn $name(cx: &mut Cx, callee: &'static Primitive, a: Word, b: Word) -> Word {
            match (a.as_unboxed_flonum(), b.as_unboxed_flonum()) {
                (Some(x), Some(y)) => Word::boolean(x $relation y),
                _ => primitive(cx, callee, a, b, Word::ZERO, 2),
            }
        }
    )+};
}

flonums_first! {
    slow_less(<);
    slow_at_most(<=);
    slow_greater(>);
    slow_at_least(>=);
    slow_equal(==);
}

/// The same for the four operations, which then go straight to the tower.
macro_rules! four_operations {
    ($($name:ident $operation:ident $operator:tt;)+) => {$(
        #[cold]
        #[inline(never)]
        pub(super) fn $name(cx: &mut Cx, callee: &'static Primitive, a: Word, b: Word) -> Word {
            if let (Some(x), Some(y)) = (a.as_unboxed_flonum(), b.as_unboxed_flonum()) {
                return cx.flonum(x $operator y);
            }
            number::$operation(cx, a, b).unwrap_or_else(|fault| callee.fail(cx, fault))
        }
    )+};
}

four_operations! {
    slow_add add +;
    slow_subtract subtract -;
    slow_multiply multiply *;
    slow_divide divide /;
}

macro_rules! generic {
    ($($name:ident($($arg:ident),+) $slow:ident $fast:expr;)+) => {$(
        #[inline(always)]
        pub unsafe fn $name(cx: &mut Cx, callee: &'static Primitive, $($arg: Word),+) -> Option<Word> {
            if ($($arg.0)|+) & tag::MASK == 0 && let Some(result) = $fast {
                return Some(result);
            }
            let result = $slow(cx, callee, $($arg),+);
            if result.0 == Word::UNWIND.0 { None } else { Some(result) }
        }
    )+};
}

const ONE: Word = Word::fixnum(1);
/// For an operation whose result is seldom a fixnum, and which is usually on reals instead.
const NO_FAST_PATH: Option<Word> = None;

generic! {
    add(a, b) slow_add fixnum_add(a, b);
    subtract(a, b) slow_subtract fixnum_subtract(a, b);
    multiply(a, b) slow_multiply fixnum_multiply(a, b);
    divide(a, b) slow_divide fixnum_quotient(a, b).filter(|_| fixnum_remainder(a, b) == Some(Word::ZERO));
    increment(a) slow1 fixnum_add(a, ONE);
    decrement(a) slow1 fixnum_subtract(a, ONE);
    negate(a) slow1 fixnum_subtract(Word::ZERO, a);
    abs(a) slow1 unless_overflow((a.0 as i64).overflowing_abs());
    square(a) slow1 fixnum_multiply(a, a);
    second_power(a, two) slow2 fixnum_multiply(a, a);
    sqrt(a) slow1 NO_FAST_PATH;
    sin(a) slow1 NO_FAST_PATH;
    cos(a) slow1 NO_FAST_PATH;
    inexact(a) slow1 NO_FAST_PATH;
    floor(a) slow1 Some(a);
    ceiling(a) slow1 Some(a);
    truncate(a) slow1 Some(a);
    round(a) slow1 Some(a);
    min(a, b) slow2 Some(fixnum_min(a, b));
    max(a, b) slow2 Some(fixnum_max(a, b));
    quotient(a, b) slow2 fixnum_quotient(a, b);
    remainder(a, b) slow2 fixnum_remainder(a, b);
    modulo(a, b) slow2 if b.0 as i64 > 0 { fixnum_mod(a, b) } else { None };
    div(a, b) slow2 fixnum_div(a, b);
    euclidean_mod(a, b) slow2 fixnum_mod(a, b);
    bitwise_and(a, b) slow2 Some(fixnum_and(a, b));
    bitwise_or(a, b) slow2 Some(fixnum_or(a, b));
    bitwise_xor(a, b) slow2 Some(fixnum_xor(a, b));
    shift_left(a, b) slow2 fixnum_shift_left(a, b);
    shift_right(a, b) slow2 fixnum_shift_right(a, b);
    shift(a, b) slow2 fixnum_shift_left(a, b).or(fixnum_shift_right(a, small_subtract(Word::ZERO, b)));
}

macro_rules! generic_tests {
    ($($name:ident($($arg:ident),+) $slow:ident $fast:expr;)+) => {$(
        #[inline(always)]
        pub unsafe fn $name(cx: &mut Cx, callee: &'static Primitive, $($arg: Word),+) -> Option<bool> {
            if ($($arg.0)|+) & tag::MASK == 0 {
                $(let $arg = $arg.0 as i64;)+
                return Some($fast);
            }
            let result = $slow(cx, callee, $($arg),+);
            if result.0 == Word::UNWIND.0 { None } else { Some(result.0 != Word::FALSE.0) }
        }
    )+};
}

generic_tests! {
    less(a, b) slow_less a < b;
    at_most(a, b) slow_at_most a <= b;
    greater(a, b) slow_greater a > b;
    at_least(a, b) slow_at_least a >= b;
    numerically_equal(a, b) slow_equal a == b;
    is_zero(a) slow1 a == 0;
    is_positive(a) slow1 a > 0;
    is_negative(a) slow1 a < 0;
    is_even(a) slow1 a & 8 == 0;
    is_odd(a) slow1 a & 8 != 0;
}
