//! Primitives on everything that is neither a number nor a port.

mod sequence;

pub mod atoms;
pub mod bytevectors;
pub mod chars;
pub mod conditions;
pub mod encodings;
pub mod hashtables;
pub mod lists;
pub mod mapping;
pub mod pairs;
pub mod records;
pub mod strings;
pub mod unicode;
pub mod vectors;

use crate::declare::{Argument, Primitive, Rest};
use crate::machine::{Cx, Fault, Outcome};
use crate::value::{Symbol, Word};

pub static TABLES: &[&[&Primitive]] = &[
    atoms::PRIMITIVES,
    bytevectors::PRIMITIVES,
    chars::PRIMITIVES,
    conditions::PRIMITIVES,
    encodings::PRIMITIVES,
    hashtables::PRIMITIVES,
    lists::PRIMITIVES,
    mapping::PRIMITIVES,
    pairs::PRIMITIVES,
    records::PRIMITIVES,
    strings::PRIMITIVES,
    unicode::PRIMITIVES,
    vectors::PRIMITIVES,
];

/// The type predicate of `T`.
#[inline(always)]
fn has_type<T: Argument>(_: &mut Cx, value: Word) -> bool {
    T::from_word(value).is_some()
}

/// An n-ary comparison: whether `holds` of each argument and the next. All of them are checked.
#[inline(always)]
fn chain<T: Argument + Copy>(
    first: T,
    others: Rest,
    holds: impl Fn(T, T) -> bool,
) -> Outcome<bool> {
    let (mut previous, mut all_hold) = (first, true);
    for &other in others.iter() {
        let next = T::check(other)?;
        all_hold = all_hold && holds(previous, next);
        previous = next;
    }
    Ok(all_hold)
}

/// The orderings that a comparison accepts, as a set of bits.
mod accept {
    use std::cmp::Ordering;

    pub const LESS: u8 = 1;
    pub const EQUAL: u8 = 2;
    pub const GREATER: u8 = 4;
    pub const NOT_GREATER: u8 = LESS | EQUAL;
    pub const NOT_LESS: u8 = GREATER | EQUAL;

    #[inline(always)]
    pub fn includes(accepted: u8, ordering: Ordering) -> bool {
        accepted & 1 << (ordering as i8 + 1) != 0
    }
}

/// Names the procedure on whose behalf a `%` primitive failed.
#[cold]
fn blame(cx: &Cx, who: Symbol, fault: Fault) -> Fault {
    fault.by(cx.symbols.name(who).to_string())
}
