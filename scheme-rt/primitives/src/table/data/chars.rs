//! The operations on characters that need no Unicode tables.

use super::accept::{self, EQUAL, GREATER, LESS, NOT_GREATER, NOT_LESS};
use super::{chain, has_type};
use crate::declare::{Rest, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::value::Word;

primitives! {
    "char?" => is_char = has_type::<char>, Pure, IsChar;
    "char->integer" => char_to_integer, Pure, CharToInteger;
    "integer->char" => integer_to_char, Pure, IntegerToChar;
    "char=?" => chars_equal = compare::<EQUAL>, Pure, OnChars(Same);
    "char<?" => char_less = compare::<LESS>, Pure, OnChars(Less);
    "char>?" => char_greater = compare::<GREATER>, Pure, OnChars(Greater);
    "char<=?" => char_not_greater = compare::<NOT_GREATER>, Pure, OnChars(AtMost);
    "char>=?" => char_not_less = compare::<NOT_LESS>, Pure, OnChars(AtLeast);
}

fn char_to_integer(_: &mut Cx, c: char) -> usize {
    c as usize
}

fn integer_to_char(_: &mut Cx, code: Word) -> Outcome<char> {
    let scalar = code.as_index().and_then(|code| char::from_u32(code.try_into().ok()?));
    scalar.ok_or_else(|| Fault::wrong_type("a Unicode scalar value", code))
}

fn compare<const ACCEPTED: u8>(_: &mut Cx, first: char, others: Rest) -> Outcome<bool> {
    chain(first, others, |a, b| accept::includes(ACCEPTED, a.cmp(&b)))
}
