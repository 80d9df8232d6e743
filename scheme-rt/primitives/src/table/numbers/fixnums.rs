//! `(rnrs arithmetic fixnums)`.

use super::bitwise::{Bit, Field};
use super::{chain, fold};
use crate::declare::{Argument, Rest, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::number::Rounding::{self, Centered, Euclidean};
use crate::number::{Int, division_by_zero};
use crate::value::Word;

primitives! {
    "fixnum?" => is_fixnum = |_: &mut Cx, value: Word| value.is_fixnum(), Pure, IsFixnum;
    "fixnum-width" => width = |_: &mut Cx| WIDTH, Pure;
    "least-fixnum" => least = |_: &mut Cx| Word::FIXNUM_MIN, Pure;
    "greatest-fixnum" => greatest = |_: &mut Cx| Word::FIXNUM_MAX, Pure;
    "fx=?" => equal = |_: &mut Cx, n, rest: Rest| ordered(n, rest, i64::eq), Pure, OnFixnums(Same);
    "fx<?" => less = |_: &mut Cx, n, rest: Rest| ordered(n, rest, i64::lt), Pure, OnFixnums(Less);
    "fx>?" => greater = |_: &mut Cx, n, rest: Rest| ordered(n, rest, i64::gt), Pure, OnFixnums(Greater);
    "fx<=?" => at_most = |_: &mut Cx, n, rest: Rest| ordered(n, rest, i64::le), Pure, OnFixnums(AtMost);
    "fx>=?" => at_least = |_: &mut Cx, n, rest: Rest| ordered(n, rest, i64::ge), Pure, OnFixnums(AtLeast);
    "fxzero?" => is_zero = |_: &mut Cx, n: i64| n == 0, Pure, OnFixnums(IsZero);
    "fxpositive?" => is_positive = |_: &mut Cx, n: i64| n > 0, Pure, OnFixnums(IsPositive);
    "fxnegative?" => is_negative = |_: &mut Cx, n: i64| n < 0, Pure, OnFixnums(IsNegative);
    "fxodd?" => is_odd = |_: &mut Cx, n: i64| n & 1 == 1, Pure, OnFixnums(IsOdd);
    "fxeven?" => is_even = |_: &mut Cx, n: i64| n & 1 == 0, Pure, OnFixnums(IsEven);
    "fxmax" => max = |_: &mut Cx, n, rest: Rest| fold(n, rest, i64::max), Pure, OnFixnums(Max);
    "fxmin" => min = |_: &mut Cx, n, rest: Rest| fold(n, rest, i64::min), Pure, OnFixnums(Min);
    "fx+" => add = |_: &mut Cx, a: i64, b: i64| fitting((a + b).into(), &[a, b]), Pure, OnFixnums(Add);
    "fx*" => multiply = |_: &mut Cx, a: i64, b: i64| fitting(product(a, b), &[a, b]), Pure, OnFixnums(Multiply);
    "fx-" => subtract, Pure, OnFixnums(Subtract);
    "fxdiv-and-mod" => div_and_mod = |_: &mut Cx, n, d| divide(n, d, Euclidean), Reads;
    "fxdiv" => div = |_: &mut Cx, n, d| divide(n, d, Euclidean).map(|(q, _)| q), Pure, OnFixnums(Div);
    "fxmod" => mod_ = |_: &mut Cx, n, d| unbounded_divide(n, d, Euclidean).map(|(_, r)| r), Pure, OnFixnums(Mod);
    "fxdiv0-and-mod0" => div0_and_mod0 = |_: &mut Cx, n, d| divide(n, d, Centered), Reads;
    "fxdiv0" => div0 = |_: &mut Cx, n, d| divide(n, d, Centered).map(|(q, _)| q), Pure;
    "fxmod0" => mod0 = |_: &mut Cx, n, d| unbounded_divide(n, d, Centered).map(|(_, r)| r), Pure;
    "fx+/carry" => add_carry =
        |_: &mut Cx, a: i64, b: i64, c: i64| split((a + b + c).into()), Reads;
    "fx-/carry" => subtract_carry =
        |_: &mut Cx, a: i64, b: i64, c: i64| split((a - b - c).into()), Reads;
    "fx*/carry" => multiply_carry =
        |_: &mut Cx, a, b, c| split(product(a, b) + product(c, 1)), Reads;
    "fxnot" => not = |_: &mut Cx, n: i64| !n, Pure, OnFixnums(Complement);
    "fxand" => and = |_: &mut Cx, all: Rest| fold(-1_i64, all, |a, b| a & b), Pure, OnFixnums(And);
    "fxior" => ior = |_: &mut Cx, all: Rest| fold(0_i64, all, |a, b| a | b), Pure, OnFixnums(Or);
    "fxxor" => xor = |_: &mut Cx, all: Rest| fold(0_i64, all, |a, b| a ^ b), Pure, OnFixnums(Xor);
    "fxif" => select = |_: &mut Cx, mask: i64, a: i64, b: i64| mask & a | !mask & b, Pure;
    "fxbit-count" => bit_count, Pure;
    "fxlength" => length = |_: &mut Cx, n: i64| i64::from(64 - n.max(!n).leading_zeros()), Pure;
    "fxfirst-bit-set" => first_bit_set, Pure;
    "fxbit-set?" => is_bit_set = |_: &mut Cx, n: i64, i: usize| n >> i.min(63) & 1 == 1, Pure;
    "fxcopy-bit" => copy_bit, Pure;
    "fxbit-field" => bit_field, Pure;
    "fxcopy-bit-field" => copy_bit_field, Pure;
    "fxarithmetic-shift" => shift, Pure;
    "fxarithmetic-shift-left" => shift_left, Pure, OnFixnums(ShiftLeft);
    "fxarithmetic-shift-right" => shift_right = |_: &mut Cx, n: i64, Index(i)| n >> i, Pure, OnFixnums(ShiftRight);
    "fxrotate-bit-field" => rotate_bit_field, Pure;
    "fxreverse-bit-field" => reverse_bit_field, Pure;
}

const WIDTH: i64 = Word::FIXNUM_BITS as i64;

/// A bit's position in a fixnum.
struct Index(i64);

impl Argument for Index {
    const EXPECTED: &'static str = "a fixnum from 0 to 60";

    #[inline]
    fn from_word(word: Word) -> Option<Index> {
        word.as_fixnum().filter(|index| (0..WIDTH).contains(index)).map(Index)
    }
}

#[inline(always)]
fn ordered(first: i64, others: Rest, related: fn(&i64, &i64) -> bool) -> Outcome<bool> {
    chain(first, others, |a, b| Ok(related(&a, &b)))
}

#[inline(always)]
fn product(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

#[inline(always)]
fn fitting(result: i128, operands: &[i64]) -> Outcome<Word> {
    i64::try_from(result).ok().and_then(Word::checked_fixnum).ok_or_else(|| overflow(operands))
}

#[cold]
fn overflow(operands: &[i64]) -> Fault {
    let operands: Vec<Word> = operands.iter().copied().map(Word::fixnum).collect();
    Fault::restriction("the result is not a fixnum", &operands)
}

fn subtract(_: &mut Cx, a: i64, b: Option<i64>) -> Outcome<Word> {
    match b {
        Some(b) => fitting((a - b).into(), &[a, b]),
        None => fitting((-a).into(), &[a]),
    }
}

#[inline(always)]
fn unbounded_divide(n: i64, d: i64, rounding: Rounding) -> Outcome<(i64, i64)> {
    if d == 0 {
        return Err(division_by_zero(&[Word::fixnum(n), Word::ZERO]));
    }
    Ok(rounding.divide(n, d))
}

#[inline(always)]
fn divide(n: i64, d: i64, rounding: Rounding) -> Outcome<(Word, i64)> {
    let (q, r) = unbounded_divide(n, d, rounding)?;
    Ok((fitting(q.into(), &[n, d])?, r))
}

/// The low fixnum of `n`, and the carry.
fn split(n: i128) -> (Word, i64) {
    (Word::fixnum(n as i64), ((n + (1 << (WIDTH - 1))) >> WIDTH) as i64)
}

fn bit_count(_: &mut Cx, n: i64) -> i64 {
    if n < 0 { !i64::from(n.count_zeros()) } else { n.count_ones().into() }
}

fn first_bit_set(_: &mut Cx, n: i64) -> i64 {
    if n == 0 { -1 } else { n.trailing_zeros().into() }
}

fn copy_bit(_: &mut Cx, n: i64, Index(index): Index, Bit(bit): Bit) -> Word {
    Word::fixnum(n & !(1 << index) | i64::from(bit) << index)
}

fn field(cx: &Cx, Index(start): Index, Index(end): Index) -> Outcome<Field> {
    Field::new(cx, Word::fixnum(start), Word::fixnum(end))
}

fn bit_field(cx: &mut Cx, n: i64, start: Index, end: Index) -> Outcome<Int> {
    field(cx, start, end)?.get(&Int::Small(n))
}

fn copy_bit_field(cx: &mut Cx, n: i64, start: Index, end: Index, bits: i64) -> Outcome<Int> {
    field(cx, start, end)?.set(&Int::Small(n), &Int::Small(bits))
}

fn rotate_bit_field(cx: &mut Cx, n: i64, start: Index, end: Index, count: Index) -> Outcome<Int> {
    field(cx, start, end)?.rotate(&Int::Small(n), &Int::Small(count.0))
}

fn reverse_bit_field(cx: &mut Cx, n: i64, start: Index, end: Index) -> Outcome<Int> {
    field(cx, start, end)?.reverse(&Int::Small(n))
}

fn shift(cx: &mut Cx, n: i64, count: i64) -> Outcome<Word> {
    match count {
        _ if count.abs() >= WIDTH => {
            Err(Fault::wrong_type("a fixnum from -60 to 60", Word::fixnum(count)))
        }
        ..0 => Ok(Word::fixnum(n >> -count)),
        _ => shift_left(cx, n, Index(count)),
    }
}

fn shift_left(_: &mut Cx, n: i64, Index(count): Index) -> Outcome<Word> {
    fitting(i128::from(n) << count, &[n, count])
}
