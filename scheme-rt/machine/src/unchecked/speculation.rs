//! The operations of the fast copies of code. None fails: a test comes before each that could.

use super::{boxed_float, fixnum_multiply, fixnum_shift_left, is_flonum, is_packed};
use crate::machine::Cx;
use crate::value::{Header, Kind, Word, tag};
use std::ptr;

macro_rules! operations {
    ($($(#[$doc:meta])* $name:ident($($arg:ident: $type:ty),*) -> $result:ty = $value:expr;)+) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub unsafe fn $name($($arg: $type),*) -> $result {
            $value
        }
    )+};
}

/// The tagged bits, which add and compare as the number does.
#[inline(always)]
const fn bits(fixnum: Word) -> i64 {
    fixnum.0 as i64
}

#[inline(always)]
const fn number(fixnum: Word) -> i64 {
    fixnum.0 as i64 >> 3
}

/// LLVM vectorises a loop only if its addresses are offsets from a pointer that stays the same.
#[inline(always)]
unsafe fn element(vector: Word, index: Word) -> *mut u64 {
    let first = ptr::with_exposed_provenance_mut::<u8>((vector.0 + 8 - tag::VECTOR) as usize);
    first.add(index.0 as usize).cast()
}

// Fixnums.
operations! {
    can_add(a: Word, b: Word) -> bool = !bits(a).overflowing_add(bits(b)).1;
    can_subtract(a: Word, b: Word) -> bool = !bits(a).overflowing_sub(bits(b)).1;
    can_multiply(a: Word, b: Word) -> bool = fixnum_multiply(a, b).is_some();
    small_multiply(a: Word, b: Word) -> Word = Word(number(a).wrapping_mul(bits(b)) as u64);
    can_shift_left(a: Word, b: Word) -> bool = fixnum_shift_left(a, b).is_some();
    is_shift_count(a: Word) -> bool = a.0 < 64 << 3;
    small_shift_left(a: Word, b: Word) -> Word = Word(a.0.wrapping_shl(number(b) as u32));
    small_shift_right(a: Word, b: Word) -> Word = Word(bits(a).wrapping_shr(number(b) as u32) as u64 & !tag::MASK);
    /// These divide by a positive number.
    small_quotient(a: Word, b: Word) -> Word = divided(a, b, |a, b| a / b, |a, b| a / b);
    small_remainder(a: Word, b: Word) -> Word = divided(a, b, |a, b| a % b, |a, b| a % b);
    small_div(a: Word, b: Word) -> Word = divided(a, b, |a, b| a / b, i64::div_euclid);
    small_mod(a: Word, b: Word) -> Word = divided(a, b, |a, b| a % b, i64::rem_euclid);
    /// Of `a * b + c`.
    product_remainder(a: Word, b: Word, c: Word, by: Word) -> Word = {
        let whole = i128::from(number(a)) * i128::from(number(b)) + i128::from(number(c));
        Word::fixnum(match i64::try_from(whole) {
            Ok(short) => short % positive(by),
            Err(_) => (whole % i128::from(positive(by))) as i64,
        })
    };
    remainder_to_mod(a: Word, by: Word) -> Word = if bits(a) < 0 { Word(a.0.wrapping_add(by.0)) } else { a };
    /// Whether a float can stand for it exactly.
    is_float_sized(a: Word) -> bool = number(a).unsigned_abs() <= 1 << 53;
}

#[inline(always)]
unsafe fn positive(divisor: Word) -> i64 {
    std::hint::assert_unchecked(number(divisor) > 0);
    number(divisor)
}

/// Unsigned division needs no correction afterwards.
#[inline(always)]
unsafe fn divided(
    a: Word,
    b: Word,
    usual: fn(u64, u64) -> u64,
    other: fn(i64, i64) -> i64,
) -> Word {
    if bits(a) < 0 {
        std::hint::cold_path();
        return Word::fixnum(other(number(a), positive(b)));
    }
    Word(usual(a.0 >> 3, positive(b) as u64) << 3)
}

// Integers below 2^64, and the low 64 bits of any.
operations! {
    is_unsigned(x: Word) -> bool = x.0 & (1 << 63 | tag::MASK) == 0
        || (x.has_tag(tag::OBJECT) && x.header(tag::OBJECT) == Header::new(Kind::Bignum, 1));
    unsigned_of(x: Word) -> u64 = if x.is_fixnum() { x.0 >> 3 } else { x.slot(tag::OBJECT, 1).read().0 };
    low_bits(fixnum: Word) -> u64 = number(fixnum) as u64;
    fits_fixnum(a: u64) -> bool = a <= Word::FIXNUM_MAX as u64;
    fixnum_of(a: u64) -> Word = Word(a << 3);
    unsigned_word(cx: &mut Cx, a: u64) -> Word = if fits_fixnum(a) {
        fixnum_of(a)
    } else {
        let start = cx.allocate(2);
        start.cast::<[u64; 2]>().write([Header::new(Kind::Bignum, 1).0, a]);
        Word::from_address(start, tag::OBJECT)
    };
    unsigned_float(a: u64) -> f64 = a as f64;
    bits_add(a: u64, b: u64) -> u64 = a.wrapping_add(b);
    bits_subtract(a: u64, b: u64) -> u64 = a.wrapping_sub(b);
    bits_multiply(a: u64, b: u64) -> u64 = a.wrapping_mul(b);
    bits_and(a: u64, b: u64) -> u64 = a & b;
    bits_or(a: u64, b: u64) -> u64 = a | b;
    bits_xor(a: u64, b: u64) -> u64 = a ^ b;
    bits_shift_left(a: u64, b: Word) -> u64 = a.wrapping_shl(number(b) as u32);
    bits_shift_right(a: u64, b: Word) -> u64 = a.wrapping_shr(number(b) as u32);
    bits_quotient(a: u64, b: Word) -> u64 = a / positive(b) as u64;
    bits_remainder(a: u64, b: Word) -> Word = fixnum_of(a % positive(b) as u64);
    bits_below(a: u64, b: u64) -> bool = a < b;
    bits_not_above(a: u64, b: u64) -> bool = a <= b;
    bits_equal(a: u64, b: u64) -> bool = a == b;
}

// Flonums, and the vectors and records that hold them.
operations! {
    can_tag(x: f64) -> bool = Word::unboxed_flonum(x).is_some();
    tagged(x: f64) -> Word = Word::unboxed_flonum(x).unwrap_unchecked();
    is_whole(x: f64) -> bool = x.abs() < (1_u64 << 60) as f64 && x.to_int_unchecked::<i64>() as f64 == x;
    whole(x: f64) -> Word = Word::fixnum(x.to_int_unchecked());
    is_plain(vector: Word) -> bool = !is_packed(vector);
    element_bits(vector: Word, index: Word) -> u64 = *element(vector, index);
    holds_float(bits: u64, is_packed: bool) -> bool = is_packed || Word(bits).has_tag(tag::FLOAT) || {
        std::hint::cold_path();
        is_flonum(Word(bits))
    };
    held_float(bits: u64, is_packed: bool) -> f64 = match Word(bits).as_unboxed_flonum() {
        _ if is_packed => f64::from_bits(bits),
        Some(x) => x,
        None => boxed_float(Word(bits)),
    };
    can_hold(x: f64, is_packed: bool) -> bool = is_packed || can_tag(x);
    put_float(vector: Word, index: Word, x: f64, is_packed: bool) -> () =
        *element(vector, index) = if is_packed { x.to_bits() } else { tagged(x).0 };
    has_field(x: Word, index: Word) -> bool = x.as_record().is_some_and(|it| (number(index) as usize) < it.len());
    is_object(x: Word) -> bool = x.has_tag(tag::OBJECT);
    is_index(index: Word, length: Word) -> bool = index.0 < length.0;
    differ(a: Word, b: Word) -> bool = a.0 != b.0;
    credit_boxing(cx: &mut Cx, vector: Word) -> () = cx.credit_packing(vector, 4);
    credit_packing(cx: &mut Cx, vector: Word, turns: u64) -> () = cx.credit_packing(vector, turns as usize);
}

// The count of a loop's turns.
operations! {
    unpolled_turns(cx: &mut Cx) -> u64 = cx.unpolled_turns;
    /// Those for which `low` stays below `high`, as the gap closes by `step`.
    turns_below(low: Word, high: Word, step: Word) -> u64 = turns_within(number(high) - number(low), step);
    turns_up_to(low: Word, high: Word, step: Word) -> u64 = turns_within(number(high) - number(low) + 1, step);
    fewer_turns(a: u64, b: u64) -> u64 = a.min(b);
    has_turns(turns: u64) -> bool = turns != 0;
    count_down(turns: u64) -> u64 = turns.wrapping_sub(1);
    side_exit() -> () = std::hint::cold_path();
}

#[inline(always)]
fn turns_within(gap: i64, step: Word) -> u64 {
    if gap > 0 && number(step) > 0 { (gap as u64).div_ceil(number(step) as u64) } else { 0 }
}
