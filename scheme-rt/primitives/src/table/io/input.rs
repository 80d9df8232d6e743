//! Reading characters, text, bytes and data from ports.

use super::between;
use super::custom::delegate;
use crate::declare::{Primitive, primitives};
use crate::machine::{Cx, Outcome};
use crate::port::{Attempt, Port, PortRef, Stream, Trouble};
use crate::value::{Bytevector, Str, Word};

primitives! {
    "read-char" => read_char, Calls, OnPort(TakeChar);
    "peek-char" => peek_char, Calls, OnPort(PeekChar);
    "read-u8" => read_u8, Calls, OnPort(TakeByte);
    "peek-u8" => peek_u8, Calls, OnPort(PeekByte);
    "get-char" => get_char, Calls, OnPort(TakeChar);
    "lookahead-char" => lookahead_char, Calls, OnPort(PeekChar);
    "get-u8" => get_u8, Calls, OnPort(TakeByte);
    "lookahead-u8" => lookahead_u8, Calls, OnPort(PeekByte);
    "read-line" => read_line, Calls;
    "get-line" => get_line, Calls;
    "read-string" => read_string, Calls;
    "get-string-n" => get_string_n, Calls;
    "get-string-n!" => get_string_n_into, Calls;
    "get-string-all" => get_string_all, Calls;
    "read-bytevector" => read_bytevector, Calls;
    "read-bytevector!" => read_bytevector_into, Calls;
    "get-bytevector-n" => get_bytevector_n, Calls;
    "get-bytevector-n!" => get_bytevector_n_into, Calls;
    "get-bytevector-some" => get_bytevector_some, Calls;
    "get-bytevector-all" => get_bytevector_all, Calls;
    "read" => read, Calls;
    "get-datum" => get_datum, Calls;
    "port-eof?" => is_port_eof, Calls;
    "char-ready?" => is_char_ready, Writes;
    "u8-ready?" => is_u8_ready, Writes;
    "eof-object" => eof_object, Pure;
    "eof-object?" => is_eof_object, Pure, IsEof;
}

const TEXTUAL: Option<bool> = Some(true);
const BINARY: Option<bool> = Some(false);

/// The call that repeats an operation after a custom port has been filled.
type Retry<'a> = (&'static Primitive, &'a [Word]);

#[inline(always)]
fn or_current(cx: &mut Cx, port: Option<PortRef>) -> Outcome<PortRef> {
    port.map_or_else(|| Stream::Input.current(cx), Ok)
}

/// Runs an operation on an open input port. Its `None` is the end of the file.
#[inline]
fn reading(
    cx: &mut Cx,
    port: PortRef,
    textual: Option<bool>,
    retry: Retry<'_>,
    operation: impl FnOnce(&mut Cx, &mut Port) -> Attempt<Option<Word>>,
) -> Outcome<Word> {
    port.expect_input(textual)?;
    let result = operation(cx, &mut port.state_mut());
    result.map(|value| value.unwrap_or(Word::EOF)).or_else(|why| recover(cx, port, why, retry))
}

#[cold]
#[inline(never)]
fn recover(cx: &mut Cx, port: PortRef, trouble: Trouble, retry: Retry<'_>) -> Outcome<Word> {
    let call = [retry.0.word(), cx.list(retry.1)];
    port.count_memory(cx);
    let filled = matches!(trouble, Trouble::Starved).then(|| delegate(cx, port, "fill", &call));
    filled.flatten().ok_or_else(|| trouble.into_fault(port))
}

#[inline(always)]
fn next_char(cx: &mut Cx, port: PortRef, take: bool) -> Outcome<Word> {
    let buffered = port.state_mut().buffered_ascii(take);
    buffered.map_or_else(|| next_char_slowly(cx, port, take), |c| Ok(Word::char(c)))
}

#[inline(never)]
fn next_char_slowly(cx: &mut Cx, port: PortRef, take: bool) -> Outcome<Word> {
    let primitive = if take { &table::get_char } else { &table::lookahead_char };
    reading(cx, port, TEXTUAL, (primitive, &[port.word()]), |cx, port| {
        Ok(port.next_char(cx, take)?.map(Word::char))
    })
}

#[inline(always)]
fn next_byte(cx: &mut Cx, port: PortRef, take: bool) -> Outcome<Word> {
    let buffered = port.state_mut().buffered_byte(take);
    buffered.map_or_else(|| next_byte_slowly(cx, port, take), |byte| Ok(Word::index(byte.into())))
}

#[inline(never)]
fn next_byte_slowly(cx: &mut Cx, port: PortRef, take: bool) -> Outcome<Word> {
    let primitive = if take { &table::get_u8 } else { &table::lookahead_u8 };
    reading(cx, port, BINARY, (primitive, &[port.word()]), |cx, port| {
        Ok(port.next_byte(cx, take)?.map(|byte| Word::index(byte.into())))
    })
}

/// Defines a procedure of R7RS, whose port is optional, and its fellow of R6RS.
macro_rules! with_and_without_default {
    ($($optional:ident, $required:ident, |$cx:ident, $port:ident| $body:expr;)+) => {$(
        #[inline(always)]
        fn $optional(cx: &mut Cx, port: Option<PortRef>) -> Outcome<Word> {
            let port = or_current(cx, port)?;
            $required(cx, port)
        }

        #[inline(always)]
        fn $required($cx: &mut Cx, $port: PortRef) -> Outcome<Word> {
            $body
        }
    )+};
}

with_and_without_default! {
    read_char, get_char, |cx, port| next_char(cx, port, true);
    peek_char, lookahead_char, |cx, port| next_char(cx, port, false);
    read_u8, get_u8, |cx, port| next_byte(cx, port, true);
    peek_u8, lookahead_u8, |cx, port| next_byte(cx, port, false);
    read, get_datum, |cx, port| next_datum(cx, port);
}

fn next_datum(cx: &mut Cx, port: PortRef) -> Outcome<Word> {
    reading(cx, port, TEXTUAL, (&table::get_datum, &[port.word()]), |cx, port| port.next_datum(cx))
}

fn next_line(cx: &mut Cx, port: PortRef, only_line_feed: bool) -> Outcome<Word> {
    let primitive = if only_line_feed { &table::get_line } else { &table::read_line };
    reading(cx, port, TEXTUAL, (primitive, &[port.word()]), |cx, port| {
        Ok(port.next_line(cx, only_line_feed)?.map(|line| cx.string(line).word()))
    })
}

fn read_line(cx: &mut Cx, port: Option<PortRef>) -> Outcome<Word> {
    let port = or_current(cx, port)?;
    next_line(cx, port, false)
}

fn get_line(cx: &mut Cx, port: PortRef) -> Outcome<Word> {
    next_line(cx, port, true)
}

fn read_string(cx: &mut Cx, count: usize, port: Option<PortRef>) -> Outcome<Word> {
    let port = or_current(cx, port)?;
    get_string_n(cx, port, count)
}

fn get_string_n(cx: &mut Cx, port: PortRef, count: usize) -> Outcome<Word> {
    let arguments = [port.word(), Word::index(count)];
    reading(cx, port, TEXTUAL, (&table::get_string_n, &arguments), |cx, port| {
        Ok(port.next_text(cx, count)?.map(|text| cx.string(text).word()))
    })
}

fn get_string_all(cx: &mut Cx, port: PortRef) -> Outcome<Word> {
    get_string_n(cx, port, Word::FIXNUM_MAX as usize)
}

fn get_string_n_into(
    cx: &mut Cx,
    port: PortRef,
    string: Str,
    start: usize,
    count: usize,
) -> Outcome<Word> {
    let part = between(string.word(), string.len(), Some(start), Some(start + count))?;
    let arguments = [port.word(), string.word(), Word::index(start), Word::index(count)];
    reading(cx, port, TEXTUAL, (&table::get_string_n_into, &arguments), |cx, port| {
        Ok(port.next_text(cx, count)?.map(|text| {
            let store = |(index, c)| string.write(index, &[c]);
            Word::index(part.zip(text.chars()).map(store).count())
        }))
    })
}

fn read_bytevector(cx: &mut Cx, count: usize, port: Option<PortRef>) -> Outcome<Word> {
    let port = or_current(cx, port)?;
    get_bytevector_n(cx, port, count)
}

fn get_bytevector_n(cx: &mut Cx, port: PortRef, count: usize) -> Outcome<Word> {
    let arguments = [port.word(), Word::index(count)];
    reading(cx, port, BINARY, (&table::get_bytevector_n, &arguments), |cx, port| {
        Ok(port.next_bytes(cx, count, count)?.map(|bytes| cx.bytevector(bytes).word()))
    })
}

fn get_bytevector_all(cx: &mut Cx, port: PortRef) -> Outcome<Word> {
    get_bytevector_n(cx, port, Word::FIXNUM_MAX as usize)
}

fn get_bytevector_some(cx: &mut Cx, port: PortRef) -> Outcome<Word> {
    reading(cx, port, BINARY, (&table::get_bytevector_some, &[port.word()]), |cx, port| {
        Ok(port.next_bytes(cx, 1, usize::MAX)?.map(|bytes| cx.bytevector(bytes).word()))
    })
}

fn read_bytevector_into(
    cx: &mut Cx,
    target: Bytevector,
    port: Option<PortRef>,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<Word> {
    let (part, port) = (between(target.word(), target.len(), start, end)?, or_current(cx, port)?);
    get_bytevector_n_into(cx, port, target, part.start, part.len())
}

fn get_bytevector_n_into(
    cx: &mut Cx,
    port: PortRef,
    target: Bytevector,
    start: usize,
    count: usize,
) -> Outcome<Word> {
    between(target.word(), target.len(), Some(start), Some(start + count))?;
    let arguments = [port.word(), target.word(), Word::index(start), Word::index(count)];
    reading(cx, port, BINARY, (&table::get_bytevector_n_into, &arguments), |cx, port| {
        Ok(port.next_bytes(cx, count, count)?.map(|bytes| {
            target.write(start, bytes);
            Word::index(bytes.len())
        }))
    })
}

fn is_port_eof(cx: &mut Cx, port: PortRef) -> Outcome<Word> {
    reading(cx, port, None, (&table::is_port_eof, &[port.word()]), |cx, port| {
        Ok(Some(Word::boolean(port.is_at_end(cx)?)))
    })
}

fn is_ready(cx: &mut Cx, port: Option<PortRef>, textual: Option<bool>) -> Outcome<bool> {
    let port = or_current(cx, port)?;
    port.expect_input(textual)?;
    port.attempt(|port| port.is_ready(cx))
}

fn is_char_ready(cx: &mut Cx, port: Option<PortRef>) -> Outcome<bool> {
    is_ready(cx, port, TEXTUAL)
}

fn is_u8_ready(cx: &mut Cx, port: Option<PortRef>) -> Outcome<bool> {
    is_ready(cx, port, BINARY)
}

fn eof_object(_: &mut Cx) -> Word {
    Word::EOF
}

fn is_eof_object(_: &mut Cx, value: Word) -> bool {
    value == Word::EOF
}
