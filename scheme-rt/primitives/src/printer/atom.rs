//! The text of values that have no parts.

use super::{Dialect, Style};
use crate::data::record::RecordType;
use crate::machine::Parameter;
use crate::port::{Handle, Transcoder};
use crate::value::{Kind, Symbols, Word};
use crate::{number, reader};
use std::fmt::Write;

/// Prints at most `limit` elements of a string or bytevector.
pub fn print(symbols: &Symbols, value: Word, style: Style, limit: usize, text: &mut String) {
    if let Some(n) = value.as_fixnum() {
        text.extend(fixnum_digits(n, &mut [0; 20]).iter().map(|&digit| char::from(digit)));
    } else if let Some(symbol) = value.as_symbol() {
        match symbols.name(symbol) {
            name if style.quoted => print_symbol(name, style.dialect, text),
            name => text.push_str(name),
        }
    } else if let Some(string) = value.as_string() {
        let chars = string.chars().iter().copied().take(limit);
        if style.quoted { print_quoted(chars, '"', text) } else { text.extend(chars) }
    } else if let Some(c) = value.as_char() {
        if style.quoted { print_character(c, style.dialect, text) } else { text.push(c) }
    } else if let Some(bits) =
        value.as_bignum().map(|n| n.bits()).filter(|&n| n / 64 > limit as u64)
    {
        _ = write!(text, "#<integer of {bits} bits>");
    } else if let Some(n) = value.as_fixnum() {
        _ = write!(text, "{n}");
    } else if value.is_number() {
        text.push_str(&number::format(value, 10));
    } else if let Some(bytevector) = value.as_bytevector() {
        text.push_str(if style.dialect == Dialect::R6rs { "#vu8(" } else { "#u8(" });
        for (index, byte) in bytevector.bytes().iter().take(limit).enumerate() {
            _ = write!(text, "{}{byte}", if index > 0 { " " } else { "" });
        }
        text.push(')');
    } else if let Some(port) = value.as_native::<Handle>() {
        _ = write!(text, "#<{}>", port.description());
    } else if let Some(print) = value.native_print() {
        print(value, symbols, text);
    } else if let Some(record_type) = RecordType::of(value) {
        _ = write!(text, "#<record-type {}>", symbols.name(record_type.name()));
    } else {
        text.push_str(fixed_text(value));
    }
}

/// About the length of the text of a large string or bytevector, and otherwise zero.
#[inline]
pub fn bulk(value: Word) -> usize {
    const LARGE: usize = 1 << 16;
    if let Some(string) = value.as_string().filter(|string| string.len() > LARGE) {
        string.chars().iter().map(|c| if matches!(c, ' '..='~') { 1 } else { 5 }).sum()
    } else {
        value.as_bytevector().map_or(0, |bytes| bytes.len() * "255 ".len())
    }
}

/// The decimal text of `n`, at the end of `buffer`.
#[inline]
pub fn fixnum_digits(n: i64, buffer: &mut [u8; 20]) -> &[u8] {
    let (mut rest, mut start) = (n.unsigned_abs(), buffer.len());
    while rest > 0 || start == buffer.len() {
        start -= 1;
        buffer[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
    }
    if n < 0 {
        start -= 1;
        buffer[start] = b'-';
    }
    &buffer[start..]
}

fn fixed_text(value: Word) -> &'static str {
    match value {
        Word::TRUE => "#t",
        Word::FALSE => "#f",
        Word::NULL => "()",
        Word::EOF => "#<eof>",
        Word::UNSPECIFIED => "#<void>",
        Word::UNBOUND => "#<unbound>",
        _ if Parameter::of(value).is_some() => "#<parameter>",
        _ if value.as_procedure().is_some() => "#<procedure>",
        _ if value.is_object(Kind::Hashtable) => "#<hashtable>",
        _ if value.as_native::<Transcoder>().is_some() => "#<transcoder>",
        _ => "#<object>",
    }
}

/// Whether `c` would be lost on a reader's eyes, or changed by the reader.
fn is_invisible(c: char) -> bool {
    c.is_control() || (c.is_whitespace() && c != ' ') || matches!(c, '\u{200B}' | '\u{FEFF}')
}

fn print_hex_escape(c: char, text: &mut String) {
    _ = write!(text, "\\x{:x};", u32::from(c));
}

fn print_quoted(chars: impl Iterator<Item = char>, quote: char, text: &mut String) {
    text.push(quote);
    for c in chars {
        match c {
            '\n' => text.push_str("\\n"),
            '\t' => text.push_str("\\t"),
            '\r' => text.push_str("\\r"),
            '\x07' => text.push_str("\\a"),
            '\x08' => text.push_str("\\b"),
            _ if c == quote || c == '\\' => text.extend(['\\', c]),
            _ if is_invisible(c) => print_hex_escape(c, text),
            _ => text.push(c),
        }
    }
    text.push(quote);
}

fn print_character(c: char, dialect: Dialect, text: &mut String) {
    text.push_str("#\\");
    text.push_str(match (c, dialect) {
        (' ', _) => "space",
        ('\n', _) => "newline",
        ('\t', _) => "tab",
        ('\r', _) => "return",
        ('\x07', _) => "alarm",
        ('\x08', _) => "backspace",
        ('\x7F', _) => "delete",
        ('\0', Dialect::R6rs) => "nul",
        ('\0', Dialect::R7rs) => "null",
        ('\x1B', Dialect::R6rs) => "esc",
        ('\x1B', Dialect::R7rs) => "escape",
        ('\x0B', Dialect::R6rs) => "vtab",
        ('\x0C', Dialect::R6rs) => "page",
        _ if is_invisible(c) => return text.push_str(&format!("x{:x}", u32::from(c))),
        _ => return text.push(c),
    });
}

/// Whether a symbol that starts this way would read as a number or a dot, or is outside the report.
fn has_awkward_start(name: &str, dialect: Dialect) -> bool {
    let starts_like = |text: &[u8], word: &[u8]| {
        text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    match name.as_bytes() {
        b"+" | b"-" | b"..." | [b'-', b'>', ..] => false,
        [b'+' | b'-' | b'.' | b'@', ..] if dialect == Dialect::R6rs => true,
        [b'0'..=b'9', ..] | [b'.'] | [b'.', b'0'..=b'9', ..] => true,
        [b'+' | b'-', rest @ ..] => {
            matches!(rest, [b'0'..=b'9', ..] | [b'.'] | [b'.', b'0'..=b'9', ..] | [b'i' | b'I'])
                || starts_like(rest, b"inf.0")
                || starts_like(rest, b"nan.0")
        }
        _ => false,
    }
}

/// Prints a symbol so that it reads back.
fn print_symbol(name: &str, dialect: Dialect, text: &mut String) {
    let is_plain = |c: char| c != '\'' && reader::is_constituent(c);
    let is_awkward = has_awkward_start(name, dialect);
    if !is_awkward && !name.is_empty() && name.chars().all(is_plain) {
        text.push_str(name);
    } else if dialect == Dialect::R7rs || name.is_empty() {
        print_quoted(name.chars(), '|', text);
    } else {
        for (index, c) in name.char_indices() {
            if is_plain(c) && !(index == 0 && is_awkward) {
                text.push(c);
            } else {
                print_hex_escape(c, text);
            }
        }
    }
}
