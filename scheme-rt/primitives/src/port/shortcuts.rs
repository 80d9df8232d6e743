//! What compiled code tries inline before it calls a primitive on a port.

use super::PortRef;
use crate::declare::Argument;
use crate::value::Word;

#[inline(always)]
pub fn next_char(port: Word, takes: bool) -> Option<Word> {
    PortRef::from_word(port)?.idle_state()?.buffered_ascii(takes).map(Word::char)
}

#[inline(always)]
pub fn next_byte(port: Word, takes: bool) -> Option<Word> {
    let byte = PortRef::from_word(port)?.idle_state()?.buffered_byte(takes)?;
    Some(Word::index(byte.into()))
}

#[inline(always)]
pub fn put_char(port: Word, c: Word) -> Option<Word> {
    PortRef::from_word(port)?.idle_state()?.offer_char(c.as_char()?).then_some(Word::UNSPECIFIED)
}

#[inline(always)]
pub fn put_byte(port: Word, byte: Word) -> Option<Word> {
    let byte = u8::from_word(byte)?;
    PortRef::from_word(port)?.idle_state()?.offer_byte(byte).then_some(Word::UNSPECIFIED)
}
