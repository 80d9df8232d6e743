//! Generic arithmetic, which tries fixnums before calling its primitive. An operation gives `None`
//! once the primitive has recorded a fault.

use super::calls::primitive;
use crate::declare::Primitive;
use crate::machine::Cx;
use crate::number;
use crate::value::{Word, tag};
use scheme_rt_machine::unchecked::*;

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
            if ($($arg.bits())|+) & tag::MASK == 0 && let Some(result) = $fast {
                return Some(result);
            }
            let result = $slow(cx, callee, $($arg),+);
            if result.bits() == Word::UNWIND.bits() { None } else { Some(result) }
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
    abs(a) slow1 fixnum_abs(a);
    square(a) slow1 fixnum_multiply(a, a);
    second_power(a, two) slow2 fixnum_multiply(a, a);
    sqrt(a) slow1 NO_FAST_PATH;
    sin(a) slow1 NO_FAST_PATH;
    cos(a) slow1 NO_FAST_PATH;
    exp(a) slow1 NO_FAST_PATH;
    log(a) slow1 NO_FAST_PATH;
    exact(a) slow1 Some(a);
    complement(a) slow1 Some(fixnum_xor(a, Word::fixnum(-1)));
    inexact(a) slow1 NO_FAST_PATH;
    floor(a) slow1 Some(a);
    ceiling(a) slow1 Some(a);
    truncate(a) slow1 Some(a);
    round(a) slow1 Some(a);
    min(a, b) slow2 Some(fixnum_min(a, b));
    max(a, b) slow2 Some(fixnum_max(a, b));
    quotient(a, b) slow2 fixnum_quotient(a, b);
    remainder(a, b) slow2 fixnum_remainder(a, b);
    modulo(a, b) slow2 if b.bits() as i64 > 0 { fixnum_mod(a, b) } else { None };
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
            if ($($arg.bits())|+) & tag::MASK == 0 {
                $(let $arg = $arg.bits() as i64;)+
                return Some($fast);
            }
            let result = $slow(cx, callee, $($arg),+);
            if result.bits() == Word::UNWIND.bits() { None } else { Some(result.bits() != Word::FALSE.bits()) }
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
