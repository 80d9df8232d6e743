//! Writing characters, text, bytes and data to ports.

use super::between;
use super::custom::delegate;
use crate::declare::{Argument, Rest, Returned, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::port::{Attempt, Port, PortRef, Stream, Trouble};
use crate::printer::{self, Dialect, Sharing, Style};
use crate::value::{Bytevector, Str, Word};

primitives! {
    "write-char" => write_char, Calls, OnPort(WriteChar);
    "put-char" => put_char, Calls, OnPort(PutChar);
    "newline" => newline, Calls;
    "write-string" => write_string, Calls;
    "put-string" => put_string, Calls;
    "write-u8" => write_u8, Calls, OnPort(WriteByte);
    "put-u8" => put_u8, Calls, OnPort(PutByte);
    "write-bytevector" => write_bytevector, Calls;
    "put-bytevector" => put_bytevector, Calls;
    "r6rs:display" => r6rs_display, Calls;
    "r7rs:display" => r7rs_display, Calls;
    "r6rs:write" => r6rs_write, Calls;
    "r7rs:write" => r7rs_write, Calls;
    "write-shared" => write_shared, Calls;
    "write-simple" => write_simple, Calls;
    "put-datum" => put_datum, Calls;
    "flush-output-port" => flush_output_port, Calls;
    "format" => format, Calls;
    "printf" => printf, Calls;
    "fprintf" => fprintf, Calls;
    "pretty-print" => pretty_print, Calls;
}

#[inline(always)]
fn or_current(cx: &mut Cx, port: Option<PortRef>) -> Outcome<PortRef> {
    port.map_or_else(|| Stream::Output.current(cx), Ok)
}

/// Runs an operation on an open output port, and sees to what may follow from it.
#[inline(never)]
fn writing(
    cx: &mut Cx,
    port: PortRef,
    textual: Option<bool>,
    operation: &dyn Fn(&mut Port) -> Attempt<()>,
) -> Outcome<Word> {
    port.expect_output(textual)?;
    port.attempt(operation)?;
    port.check_size(cx)?;
    port.count_memory(cx);
    Ok(delegate(cx, port, "drain", &[]).unwrap_or(Word::UNSPECIFIED))
}

#[inline]
fn put_text(cx: &mut Cx, port: PortRef, text: &str) -> Outcome<Word> {
    if port.state_mut().offer_utf8(text.as_bytes()) {
        return Ok(Word::UNSPECIFIED);
    }
    writing(cx, port, Some(true), &|port| port.put_text(text))
}

#[inline]
fn put_chars(cx: &mut Cx, port: PortRef, chars: &[char]) -> Outcome<Word> {
    if port.state_mut().offer_chars(chars) {
        return Ok(Word::UNSPECIFIED);
    }
    writing(cx, port, Some(true), &|port| port.put_chars(chars))
}

#[inline(always)]
fn put_char(cx: &mut Cx, port: PortRef, c: char) -> Outcome<Word> {
    if port.state_mut().offer_char(c) {
        return Ok(Word::UNSPECIFIED);
    }
    put_char_slowly(cx, port, c)
}

#[inline(never)]
fn put_char_slowly(cx: &mut Cx, port: PortRef, c: char) -> Outcome<Word> {
    put_text(cx, port, c.encode_utf8(&mut [0; 4]))
}

#[inline(always)]
fn write_char(cx: &mut Cx, c: char, port: Option<PortRef>) -> Outcome<Word> {
    let port = or_current(cx, port)?;
    put_char(cx, port, c)
}

fn newline(cx: &mut Cx, port: Option<PortRef>) -> Outcome<Word> {
    write_char(cx, '\n', port)
}

fn write_string(
    cx: &mut Cx,
    string: Str,
    port: Option<PortRef>,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<Word> {
    let (part, port) = (between(string.word(), string.len(), start, end)?, or_current(cx, port)?);
    put_chars(cx, port, &string.chars()[part])
}

/// The end of a run that R6RS gives as a start and a count.
fn end_of(start: Option<usize>, count: Option<usize>) -> Option<usize> {
    start.zip(count).map(|(start, count)| start + count)
}

fn put_string(
    cx: &mut Cx,
    port: PortRef,
    string: Str,
    start: Option<usize>,
    count: Option<usize>,
) -> Outcome<Word> {
    write_string(cx, string, Some(port), start, end_of(start, count))
}

#[inline(always)]
fn put_u8(cx: &mut Cx, port: PortRef, byte: u8) -> Outcome<Word> {
    if port.state_mut().offer_byte(byte) {
        return Ok(Word::UNSPECIFIED);
    }
    put_bytes(cx, port, &[byte])
}

fn put_bytes(cx: &mut Cx, port: PortRef, bytes: &[u8]) -> Outcome<Word> {
    writing(cx, port, Some(false), &|port| port.put_bytes(bytes).map_err(Trouble::Write))
}

fn write_u8(cx: &mut Cx, byte: u8, port: Option<PortRef>) -> Outcome<Word> {
    let port = or_current(cx, port)?;
    put_u8(cx, port, byte)
}

fn write_bytevector(
    cx: &mut Cx,
    source: Bytevector,
    port: Option<PortRef>,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<Word> {
    let (part, port) = (between(source.word(), source.len(), start, end)?, or_current(cx, port)?);
    put_bytes(cx, port, &source.bytes()[part])
}

fn put_bytevector(
    cx: &mut Cx,
    port: PortRef,
    source: Bytevector,
    start: Option<usize>,
    count: Option<usize>,
) -> Outcome<Word> {
    write_bytevector(cx, source, Some(port), start, end_of(start, count))
}

fn print(cx: &mut Cx, value: Word, port: Option<PortRef>, style: Style) -> Outcome<Word> {
    let port = or_current(cx, port)?;
    if let Some(n) = value.as_fixnum() {
        if port.state_mut().offer_utf8(printer::fixnum_digits(n, &mut [0; 20])) {
            return Ok(Word::UNSPECIFIED);
        }
    } else if !style.quoted {
        if let Some(string) = value.as_string() {
            return put_chars(cx, port, string.chars());
        } else if let Some(c) = value.as_char() {
            return put_char(cx, port, c);
        } else if let Some(symbol) = value.as_symbol()
            && port.state_mut().offer_utf8(cx.symbols.name(symbol).as_bytes())
        {
            return Ok(Word::UNSPECIFIED);
        }
    }
    port.expect_output(Some(true))?;
    let mut text = String::with_capacity(64);
    printer::print(cx, value, style, &mut text, &mut |text| {
        port.attempt(|port| port.put_text(text))?;
        text.clear();
        printer::check_growth(cx, 0).and_then(|()| port.check_size(cx))
    })?;
    put_text(cx, port, &text)
}

macro_rules! printers {
    ($($name:ident = $style:expr;)+) => {$(
        fn $name(cx: &mut Cx, value: Word, port: Option<PortRef>) -> Outcome<Word> {
            print(cx, value, port, $style)
        }
    )+};
}

printers! {
    r6rs_display = Style { dialect: Dialect::R6rs, ..Style::DISPLAY };
    r7rs_display = Style::DISPLAY;
    r6rs_write = Style { dialect: Dialect::R6rs, ..Style::WRITE };
    r7rs_write = Style::WRITE;
    write_shared = Style { sharing: Sharing::All, ..Style::WRITE };
}

/// Unlabelled, a cycle would print for ever, so it is refused.
fn write_simple(cx: &mut Cx, value: Word, port: Option<PortRef>) -> Outcome<Word> {
    if printer::is_cyclic(cx, value)? {
        return Err(Fault::assertion("cannot write a cycle without labels", &[value]));
    }
    print(cx, value, port, Style { sharing: Sharing::None, ..Style::WRITE })
}

fn put_datum(cx: &mut Cx, port: PortRef, value: Word) -> Outcome<Word> {
    r6rs_write(cx, value, Some(port))
}

fn flush_output_port(cx: &mut Cx, port: Option<PortRef>) -> Outcome<Word> {
    let port = or_current(cx, port)?;
    writing(cx, port, None, &|port| port.flush_fully().map_err(Trouble::Write))
}

/// Text for a port, or else for a new string. It is written once the primitive's [`Rest`] is gone,
/// since a custom port's procedures reuse the argument buffer.
struct Formatted(Option<PortRef>, String);

impl Returned for Formatted {
    fn into_word(self, cx: &mut Cx) -> Outcome<Word> {
        match self {
            Formatted(Some(port), text) => put_text(cx, port, &text),
            Formatted(None, text) => Ok(cx.string(&text).word()),
        }
    }
}

/// Before the template may come `#f` for a string, `#t` for the current output port, or a port.
fn format(cx: &mut Cx, first: Word, rest: Rest) -> Outcome<Formatted> {
    let (destination, template, arguments) = match rest.split_first() {
        Some((&template, arguments)) if first.as_string().is_none() => (first, template, arguments),
        _ => (Word::FALSE, first, rest),
    };
    let text = printer::format(cx, Str::check(template)?, arguments)?;
    let port = match destination {
        Word::FALSE => None,
        Word::TRUE => Some(Stream::Output.current(cx)?),
        port => Some(PortRef::check(port)?),
    };
    Ok(Formatted(port, text))
}

fn printf(cx: &mut Cx, template: Str, arguments: Rest) -> Outcome<Formatted> {
    let port = Stream::Output.current(cx)?;
    fprintf(cx, port, template, arguments)
}

fn fprintf(cx: &mut Cx, port: PortRef, template: Str, arguments: Rest) -> Outcome<Formatted> {
    Ok(Formatted(Some(port), printer::format(cx, template, arguments)?))
}

fn pretty_print(cx: &mut Cx, value: Word, port: Option<PortRef>) -> Outcome<Word> {
    let (port, text) = (or_current(cx, port)?, printer::pretty(cx, value)?);
    put_text(cx, port, &text)
}
