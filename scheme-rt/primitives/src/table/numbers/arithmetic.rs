//! Generic arithmetic and comparison.

use super::chain;
use crate::declare::{Argument, Rest, primitives};
use crate::machine::{Cx, Outcome};
use crate::number::{self, Number, Real};
use crate::value::Word;
use std::cmp::Ordering;

primitives! {
    "+" => add, Pure, OnNumbers(Add);
    "-" => subtract, Pure, OnNumbers(Subtract);
    "*" => multiply, Pure, OnNumbers(Multiply);
    "/" => divide, Pure, OnNumbers(Divide);
    "add1" => add1, Pure, OnNumbers(Increment);
    "1+" => one_plus = super::add1, Pure, OnNumbers(Increment);
    "sub1" => sub1, Pure, OnNumbers(Decrement);
    "1-" => one_minus = super::sub1, Pure, OnNumbers(Decrement);
    "-1+" => minus_one_plus = super::sub1, Pure;
    "square" => square, Pure, OnNumbers(Square);
    "abs" => abs, Pure, OnNumbers(Abs);
    "=" => equal, Pure, OnNumbers(Same);
    "<" => less = |_: &mut Cx, a, rest: Rest| ordered(a, rest, Ordering::is_lt), Pure, OnNumbers(Less);
    ">" => greater = |_: &mut Cx, a, rest: Rest| ordered(a, rest, Ordering::is_gt), Pure, OnNumbers(Greater);
    "<=" => at_most = |_: &mut Cx, a, rest: Rest| ordered(a, rest, Ordering::is_le), Pure, OnNumbers(AtMost);
    ">=" => at_least = |_: &mut Cx, a, rest: Rest| ordered(a, rest, Ordering::is_ge), Pure, OnNumbers(AtLeast);
    "max" => max = |cx: &mut Cx, a, rest: Rest| extreme(cx, a, rest, Ordering::Greater), Pure, OnNumbers(Max);
    "min" => min = |cx: &mut Cx, a, rest: Rest| extreme(cx, a, rest, Ordering::Less), Pure, OnNumbers(Min);
}

type Operation = fn(&mut Cx, Word, Word) -> Outcome<Word>;

const ONE: Word = Word::fixnum(1);

#[inline(always)]
fn add(cx: &mut Cx, terms: Rest) -> Outcome<Word> {
    match *terms {
        [a, b] => number::add(cx, a, b),
        [] => Ok(Word::ZERO),
        [first, ref others @ ..] => match sum_of_fixnums(terms) {
            Some(sum) => Ok(cx.integer(sum)),
            None => reduce(cx, first, others, number::add, number::add),
        },
    }
}

fn sum_of_fixnums(terms: &[Word]) -> Option<i64> {
    terms.iter().try_fold(0_i64, |sum, term| sum.checked_add(term.as_fixnum()?))
}

#[inline(always)]
fn subtract(cx: &mut Cx, first: Word, others: Rest) -> Outcome<Word> {
    match *others {
        [second] => number::subtract(cx, first, second),
        [] => negate(cx, first),
        _ => reduce(cx, first, others, number::subtract, number::add),
    }
}

#[inline(always)]
fn multiply(cx: &mut Cx, factors: Rest) -> Outcome<Word> {
    match *factors {
        [a, b] => number::multiply(cx, a, b),
        [] => Ok(ONE),
        [first, ref others @ ..] => reduce(cx, first, others, number::multiply, number::multiply),
    }
}

fn divide(cx: &mut Cx, first: Word, others: Rest) -> Outcome<Word> {
    match *others {
        [second] => number::divide(cx, first, second),
        [] => number::divide(cx, ONE, first),
        _ => reduce(cx, first, others, number::divide, number::multiply),
    }
}

/// Applies `operation` from the left. A long run of exact operands is first merged into one by
/// `merge`, pairwise, since a growing bignum would take quadratic time and space.
fn reduce(
    cx: &mut Cx,
    first: Word,
    others: &[Word],
    operation: Operation,
    merge: Operation,
) -> Outcome<Word> {
    const LONG: usize = 16;
    let is_exact = |word: Word| Number::from_word(word).is_some_and(|number| number.is_exact());
    let (mut result, mut others) = (first, others);
    if others.is_empty() {
        Number::check(first)?;
    } else if others.len() > LONG && is_exact(first) && is_exact(others[0]) {
        let run;
        (run, others) = others.split_at(others.iter().take_while(|&&word| is_exact(word)).count());
        let merged = merge_pairwise(cx, run, merge)?;
        result = operation(cx, first, merged)?;
    }
    others.iter().try_fold(result, |result, &word| operation(cx, result, word))
}

fn merge_pairwise(cx: &mut Cx, operands: &[Word], merge: Operation) -> Outcome<Word> {
    if let [only] = *operands {
        return Ok(only);
    }
    let (left, right) = operands.split_at(operands.len() / 2);
    let (left, right) = (merge_pairwise(cx, left, merge)?, merge_pairwise(cx, right, merge)?);
    merge(cx, left, right)
}

fn negate(cx: &mut Cx, z: Word) -> Outcome<Word> {
    if let Some(n) = z.as_fixnum() {
        Ok(cx.integer(-n))
    } else if let Some(x) = z.as_flonum() {
        Ok(cx.flonum(-x))
    } else {
        Ok(Number::check(z)?.negate().store(cx))
    }
}

fn add1(cx: &mut Cx, z: Word) -> Outcome<Word> {
    number::add(cx, z, ONE)
}

fn sub1(cx: &mut Cx, z: Word) -> Outcome<Word> {
    number::subtract(cx, z, ONE)
}

fn square(cx: &mut Cx, z: Word) -> Outcome<Word> {
    number::multiply(cx, z, z)
}

fn abs(cx: &mut Cx, x: Word) -> Outcome<Word> {
    if let Some(n) = x.as_fixnum() {
        Ok(cx.integer(n.abs()))
    } else if let Some(x) = x.as_flonum() {
        Ok(cx.flonum(x.abs()))
    } else {
        Ok(Real::check(x)?.abs().store(cx))
    }
}

#[inline(always)]
fn equal(_: &mut Cx, first: Word, others: Rest) -> Outcome<bool> {
    if others.is_empty() {
        Number::check(first)?;
    }
    chain(first, others, number::equal)
}

#[inline(always)]
fn ordered(first: Word, others: Rest, wanted: impl Fn(Ordering) -> bool) -> Outcome<bool> {
    if others.is_empty() {
        Real::check(first)?;
    }
    chain(first, others, |a, b| Ok(number::compare(a, b)?.is_some_and(&wanted)))
}

/// The result is inexact if any argument is, and a NaN if any is.
#[inline(always)]
fn extreme(cx: &mut Cx, first: Word, others: Rest, better: Ordering) -> Outcome<Word> {
    if first.is_fixnum() && others.iter().all(|word| word.is_fixnum()) {
        let beats =
            |word: Word, best: Word| (word.bits() as i64).cmp(&(best.bits() as i64)) == better;
        return Ok(others
            .iter()
            .fold(first, |best, &word| if beats(word, best) { word } else { best }));
    }
    extreme_of_reals(cx, first, others, better)
}

fn extreme_of_reals(cx: &mut Cx, first: Word, others: Rest, better: Ordering) -> Outcome<Word> {
    if others.is_empty() {
        Real::check(first)?;
    }
    let (mut best, mut inexact) = (first, first.as_flonum().is_some());
    for &word in others.iter() {
        let flonum = word.as_flonum();
        inexact |= flonum.is_some();
        if number::compare(word, best)? == Some(better) || flonum.is_some_and(f64::is_nan) {
            best = word;
        }
    }
    if inexact && best.as_flonum().is_none() {
        best = cx.flonum(Real::check(best)?.to_f64());
    }
    Ok(best)
}
