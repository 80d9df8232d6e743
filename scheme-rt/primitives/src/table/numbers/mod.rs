//! The numeric procedures.

pub mod arithmetic;
pub mod bitwise;
pub mod elementary;
pub mod fixnums;
pub mod flonums;
pub mod integers;
pub mod parts;
pub mod predicates;
pub mod random;
pub mod text;

use crate::declare::Argument;
use crate::machine::Outcome;
use crate::value::Word;

pub static TABLES: &[&[&crate::declare::Primitive]] = &[
    arithmetic::PRIMITIVES,
    bitwise::PRIMITIVES,
    elementary::PRIMITIVES,
    fixnums::PRIMITIVES,
    flonums::PRIMITIVES,
    integers::PRIMITIVES,
    parts::PRIMITIVES,
    predicates::PRIMITIVES,
    random::PRIMITIVES,
    text::PRIMITIVES,
];

/// Whether each argument is related to the next. All are checked, whatever the answer.
#[inline(always)]
fn chain<T: Argument + Copy>(
    first: T,
    others: &[Word],
    related: impl Fn(T, T) -> Outcome<bool>,
) -> Outcome<bool> {
    let (mut previous, mut holds) = (first, true);
    for &word in others {
        let next = T::check(word)?;
        holds &= related(previous, next)?;
        previous = next;
    }
    Ok(holds)
}

/// Combines checked arguments from the left.
#[inline(always)]
fn fold<T: Argument>(first: T, others: &[Word], combine: impl Fn(T, T) -> T) -> Outcome<T> {
    others.iter().try_fold(first, |result, &word| Ok(combine(result, T::check(word)?)))
}
