//! The operations on strings that need no Unicode tables.

use super::accept::{self, GREATER, LESS, NOT_GREATER, NOT_LESS};
use super::{chain, has_type, sequence};
use crate::declare::{Rest, primitives};
use crate::machine::{Cx, Outcome};
use crate::value::Str;

primitives! {
    "string?" => is_string = has_type::<Str>, Pure, IsString;
    "string" => string = sequence::of::<Str>, Reads, Returns(AString);
    "make-string" => make_string = sequence::make::<Str>, Reads, Returns(AString);
    "string-length" => string_length = sequence::length::<Str>, Pure, StringLength;
    "string-ref" => string_ref = sequence::get::<Str>, Reads, StringRef;
    "string-set!" => string_set = sequence::set::<Str>, Writes, StringSet;
    "substring" => substring, Reads, Returns(AString);
    "string-copy" => string_copy = sequence::copy::<Str>, Reads, Returns(AString);
    "string-copy!" => string_copy_into = sequence::copy_into::<Str>, Writes;
    "string-fill!" => string_fill = sequence::fill::<Str>, Writes;
    "string-append" => string_append = sequence::append::<Str>, Reads, Returns(AString);
    "string->list" => string_to_list = sequence::to_list::<Str>, Reads;
    "list->string" => list_to_string = sequence::from_list::<Str>, Reads, Returns(AString);
    "string=?" => strings_equal, Reads;
    "string<?" => string_less = compare::<LESS>, Reads;
    "string>?" => string_greater = compare::<GREATER>, Reads;
    "string<=?" => string_not_greater = compare::<NOT_GREATER>, Reads;
    "string>=?" => string_not_less = compare::<NOT_LESS>, Reads;
}

fn substring(cx: &mut Cx, string: Str, start: usize, end: Option<usize>) -> Outcome<Str> {
    sequence::copy(cx, string, Some(start), end)
}

#[inline(always)]
fn strings_equal(_: &mut Cx, first: Str, others: Rest) -> Outcome<bool> {
    chain(first, others, |a, b| a.chars() == b.chars())
}

#[inline(always)]
fn compare<const ACCEPTED: u8>(_: &mut Cx, first: Str, others: Rest) -> Outcome<bool> {
    chain(first, others, |a, b| accept::includes(ACCEPTED, a.chars().cmp(b.chars())))
}
