//! `(rnrs arithmetic bitwise)`: exact integers as endless two's-complement bit strings.

use super::fold;
use super::integers::Natural;
use crate::declare::{Argument, Rest, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::number::{Int, SizeLimit};
use crate::value::Word;
use num_bigint::BigUint;

primitives! {
    "bitwise-not" => not = |_: &mut Cx, n: Int| !&n, Pure, OnNumbers(Complement);
    "bitwise-and" => and = |cx: &mut Cx, all: Rest| combine(cx, all, -1, |a, b| a & b, |a, b| a & b), Pure, OnNumbers(And);
    "bitwise-ior" => ior = |cx: &mut Cx, all: Rest| combine(cx, all, 0, |a, b| a | b, |a, b| a | b), Pure, OnNumbers(Or);
    "bitwise-xor" => xor = |cx: &mut Cx, all: Rest| combine(cx, all, 0, |a, b| a ^ b, |a, b| a ^ b), Pure, OnNumbers(Xor);
    "bitwise-if" => select = |_: &mut Cx, mask: Int, a: Int, b: Int| merge(&mask, &a, &b), Pure;
    "bitwise-bit-count" => bit_count, Pure;
    "bitwise-length" => length, Pure;
    "bitwise-first-bit-set" => first_bit_set, Pure;
    "bitwise-bit-set?" => is_bit_set, Pure;
    "bitwise-copy-bit" => copy_bit, Pure;
    "bitwise-bit-field" => bit_field, Pure;
    "bitwise-copy-bit-field" => copy_bit_field, Pure;
    "bitwise-arithmetic-shift" => shift, Pure, OnNumbers(Shift);
    "bitwise-arithmetic-shift-left" => shift_left, Pure, OnNumbers(ShiftLeft);
    "bitwise-arithmetic-shift-right" => shift_right = |_: &mut Cx, n: Int, Index(i)| &n >> i, Pure, OnNumbers(ShiftRight);
    "bitwise-rotate-bit-field" => rotate_bit_field, Pure;
    "bitwise-reverse-bit-field" => reverse_bit_field, Pure;
}

/// A bit's position or a count of bits. All that are beyond any number's length count as one.
struct Index(u64);

impl Index {
    fn of(n: &Int) -> Index {
        Index(n.abs().small().unwrap_or(i64::MAX) as u64)
    }
}

impl Argument for Index {
    const EXPECTED: &'static str = Natural::EXPECTED;

    #[inline]
    fn from_word(word: Word) -> Option<Index> {
        Natural::from_word(word).map(|Natural(n)| Index::of(&n))
    }
}

pub(super) struct Bit(pub bool);

impl Argument for Bit {
    const EXPECTED: &'static str = "0 or 1";

    fn from_word(word: Word) -> Option<Bit> {
        word.as_index().filter(|&bit| bit <= 1).map(|bit| Bit(bit == 1))
    }
}

/// A run of bits.
pub(super) struct Field {
    start: u64,
    width: u64,
    limit: SizeLimit,
}

impl Field {
    pub fn new(cx: &Cx, start: Word, end: Word) -> Outcome<Field> {
        let (Natural(first), Natural(limit)) = (Natural::check(start)?, Natural::check(end)?);
        if first > limit {
            return Err(Fault::assertion("the field ends before it starts", &[start, end]));
        }
        let (start, width) = (Index::of(&first).0, Index::of(&(&limit - &first)).0);
        Ok(Field { start, width, limit: SizeLimit::of(cx) })
    }

    /// The lowest bits of `n`, as many as the field has.
    fn truncate(&self, n: Int) -> Outcome<Int> {
        if !n.is_negative() && n.bits() <= self.width {
            return Ok(n);
        }
        Ok(&n & &(&shifted(&Int::ONE, self.width, self.limit)? - &Int::ONE))
    }

    pub fn get(&self, n: &Int) -> Outcome<Int> {
        self.truncate(n >> self.start)
    }

    pub fn set(&self, n: &Int, bits: &Int) -> Outcome<Int> {
        let changes = self.truncate(&(n >> self.start) ^ bits)?;
        Ok(n ^ &shifted(&changes, self.start, self.limit)?)
    }

    pub fn rotate(&self, n: &Int, count: &Int) -> Outcome<Int> {
        if self.width == 0 {
            return Ok(n.clone());
        }
        let Index(count) = Index::of(&(&*count.big() % self.width).into());
        let bits = self.get(n)?;
        self.set(n, &(&shifted(&bits, count, self.limit)? | &(&bits >> (self.width - count))))
    }

    pub fn reverse(&self, n: &Int) -> Outcome<Int> {
        let bits = self.get(n)?;
        let mut bytes = bits.big().magnitude().to_bytes_le();
        bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        let reversed = Int::from(BigUint::from_bytes_be(&bytes));
        self.set(n, &(&shifted(&reversed, self.width, self.limit)? >> (8 * bytes.len() as u64)))
    }
}

#[inline]
fn shifted(n: &Int, count: u64, limit: SizeLimit) -> Outcome<Int> {
    if !n.is_zero() {
        limit.check(n.bits() + count)?;
    }
    Ok(n << count)
}

#[inline(always)]
fn combine(
    cx: &mut Cx,
    integers: Rest,
    identity: i64,
    on_wide: fn(i128, i128) -> i128,
    operation: fn(&Int, &Int) -> Int,
) -> Outcome<Word> {
    if let [a, b] = *integers
        && let (Some(a), Some(b)) = (a.as_wide_integer(), b.as_wide_integer())
    {
        return Ok(cx.wide_integer(on_wide(a, b)));
    }
    let Some((&first, others)) = integers.split_first() else { return Ok(Word::fixnum(identity)) };
    Ok(fold(Int::check(first)?, others, |a, b| operation(&a, &b))?.store(cx))
}

fn merge(mask: &Int, ones: &Int, zeros: &Int) -> Int {
    zeros ^ &(mask & &(ones ^ zeros))
}

fn without_sign(n: &Int) -> Int {
    if n.is_negative() { !n } else { n.clone() }
}

#[inline(always)]
fn bit_count(_: &mut Cx, n: Word) -> Outcome<i64> {
    if let Some(n) = n.as_fixnum() {
        return Ok(if n < 0 { !i64::from(n.count_zeros()) } else { n.count_ones().into() });
    }
    let n = Int::check(n)?;
    let count = without_sign(&n).big().magnitude().count_ones() as i64;
    Ok(if n.is_negative() { !count } else { count })
}

#[inline(always)]
fn length(_: &mut Cx, n: Word) -> Outcome<usize> {
    Ok(match n.as_fixnum() {
        Some(n) => (i64::BITS - (n ^ n >> 63).leading_zeros()) as usize,
        None => without_sign(&Int::check(n)?).bits() as usize,
    })
}

#[inline(always)]
fn is_bit_set(_: &mut Cx, n: Word, index: Word) -> Outcome<bool> {
    Ok(match (n.as_fixnum(), index.as_index()) {
        (Some(n), Some(index)) => n >> index.min(63) & 1 != 0,
        _ => Int::check(n)?.big().bit(Index::check(index)?.0),
    })
}

fn first_bit_set(_: &mut Cx, n: Int) -> i64 {
    n.trailing_zeros().map_or(-1, |index| index as i64)
}

fn copy_bit(cx: &mut Cx, n: Int, Index(start): Index, Bit(bit): Bit) -> Outcome<Int> {
    Field { start, width: 1, limit: SizeLimit::of(cx) }.set(&n, &Int::Small(bit.into()))
}

fn bit_field(cx: &mut Cx, n: Int, start: Word, end: Word) -> Outcome<Int> {
    Field::new(cx, start, end)?.get(&n)
}

fn copy_bit_field(cx: &mut Cx, n: Int, start: Word, end: Word, bits: Int) -> Outcome<Int> {
    Field::new(cx, start, end)?.set(&n, &bits)
}

fn shift(cx: &mut Cx, n: Int, count: Int) -> Outcome<Int> {
    let distance = Index::of(&count);
    if count.is_negative() { Ok(&n >> distance.0) } else { shift_left(cx, n, distance) }
}

fn shift_left(cx: &mut Cx, n: Int, Index(count): Index) -> Outcome<Int> {
    shifted(&n, count, SizeLimit::of(cx))
}

fn rotate_bit_field(cx: &mut Cx, n: Int, start: Word, end: Word, count: Natural) -> Outcome<Int> {
    Field::new(cx, start, end)?.rotate(&n, &count.0)
}

fn reverse_bit_field(cx: &mut Cx, n: Int, start: Word, end: Word) -> Outcome<Int> {
    Field::new(cx, start, end)?.reverse(&n)
}
