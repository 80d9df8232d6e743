//! Strings to and from UTF-8, UTF-16 and UTF-32. What cannot be decoded becomes U+FFFD.

use super::bytevectors::Endianness;
use super::sequence::{Bound, part};
use crate::declare::primitives;
use crate::machine::{Cx, Outcome};
use crate::value::{Bytevector, Str, Symbol, Word};
use std::char::REPLACEMENT_CHARACTER;

primitives! {
    "string->utf8" => string_to_utf8, Reads, Returns(ABytevector);
    "string->utf16" => string_to_utf16, Reads;
    "string->utf32" => string_to_utf32, Reads;
    "utf8->string" => utf8_to_string, Reads;
    "utf16->string" => utf16_to_string, Reads;
    "utf32->string" => utf32_to_string, Reads;
}

fn string_to_utf8(cx: &mut Cx, string: Str, start: Bound, end: Bound) -> Outcome<Bytevector> {
    let chars = part(string, start, end)?;
    cx.check_text(chars)?;
    let text: String = chars.iter().collect();
    Ok(cx.bytevector(text.as_bytes()))
}

fn utf8_to_string(cx: &mut Cx, bytes: Bytevector, start: Bound, end: Bound) -> Outcome<Str> {
    let bytes = part(bytes, start, end)?;
    cx.check_request(bytes.len(), size_of::<char>())?;
    Ok(cx.string(&String::from_utf8_lossy(bytes)))
}

fn string_to_utf16(cx: &mut Cx, string: Str, endianness: Option<Symbol>) -> Outcome<Bytevector> {
    encode(cx, cx.text_of(string)?.encode_utf16().map(u16::to_le_bytes), endianness)
}

fn string_to_utf32(cx: &mut Cx, string: Str, endianness: Option<Symbol>) -> Outcome<Bytevector> {
    cx.check_spare(2 * size_of_val(string.chars()))?;
    encode(cx, string.chars().iter().map(|&c| u32::from(c).to_le_bytes()), endianness)
}

/// Joins little-endian code units in the order asked for, which is big-endian by default.
fn encode<const SIZE: usize>(
    cx: &mut Cx,
    units: impl Iterator<Item = [u8; SIZE]>,
    endianness: Option<Symbol>,
) -> Outcome<Bytevector> {
    let endianness = endianness.map_or(Ok(Endianness::Big), |name| Endianness::named(cx, name))?;
    let mut units: Vec<_> = units.collect();
    units.iter_mut().for_each(|unit| endianness.reorder(unit));
    Ok(cx.bytevector(units.as_flattened()))
}

fn utf16_to_string(
    cx: &mut Cx,
    bytes: Bytevector,
    endianness: Symbol,
    mandatory: Option<Word>,
) -> Outcome<String> {
    let (units, truncated) = split(cx, bytes, endianness, mandatory)?;
    let decoded = char::decode_utf16(units.map(u16::from_le_bytes));
    Ok(decoded.map(|c| c.unwrap_or(REPLACEMENT_CHARACTER)).chain(truncated).collect())
}

fn utf32_to_string(
    cx: &mut Cx,
    bytes: Bytevector,
    endianness: Symbol,
    mandatory: Option<Word>,
) -> Outcome<String> {
    let (units, truncated) = split(cx, bytes, endianness, mandatory)?;
    let decoded = units.map(|unit| char::from_u32(u32::from_le_bytes(unit)));
    Ok(decoded.map(|c| c.unwrap_or(REPLACEMENT_CHARACTER)).chain(truncated).collect())
}

/// The little-endian code units, and a replacement if bytes are left over. Unless `endianness` is
/// mandatory, a byte-order mark overrides it and is dropped.
fn split<const SIZE: usize>(
    cx: &Cx,
    bytes: Bytevector,
    endianness: Symbol,
    mandatory: Option<Word>,
) -> Outcome<(impl Iterator<Item = [u8; SIZE]> + use<SIZE>, Option<char>)> {
    cx.check_spare(bytes.len() / SIZE * 2 * size_of::<char>())?;
    let ordered = |mut unit: [u8; SIZE], endianness: Endianness| {
        endianness.reorder(&mut unit);
        unit
    };
    let (mut units, remainder) = bytes.bytes().as_chunks::<SIZE>();
    let mut endianness = Endianness::named(cx, endianness)?;
    if let Some(&first) = units.first().filter(|_| !mandatory.is_some_and(Word::is_true)) {
        let is_mark =
            |&order: &Endianness| ordered(first, order) == 0xFEFF_u32.to_le_bytes()[..SIZE];
        if let Some(marked) = [Endianness::Big, Endianness::Little].into_iter().find(is_mark) {
            (endianness, units) = (marked, &units[1..]);
        }
    }
    let truncated = (!remainder.is_empty()).then_some(REPLACEMENT_CHARACTER);
    Ok((units.iter().map(move |&unit| ordered(unit, endianness)), truncated))
}
