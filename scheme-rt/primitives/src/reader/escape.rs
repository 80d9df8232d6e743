//! Character names, and the escapes of strings and symbols.

use super::Error;
use std::borrow::Cow;

const CHARACTER_NAMES: [(&str, char); 16] = [
    ("space", ' '),
    ("newline", '\n'),
    ("tab", '\t'),
    ("return", '\r'),
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("delete", '\x7F'),
    ("null", '\0'),
    ("nul", '\0'),
    ("escape", '\x1B'),
    ("esc", '\x1B'),
    ("altmode", '\x1B'),
    ("linefeed", '\n'),
    ("vtab", '\x0B'),
    ("page", '\x0C'),
    ("rubout", '\x7F'),
];

/// The character that `#\name` denotes, for a name longer than one character.
pub fn named_character(name: &str) -> Option<char> {
    let named = CHARACTER_NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    named.map(|&(_, c)| c).or_else(|| scalar_value(name.strip_prefix(['x', 'X'])?))
}

fn scalar_value(digits: &str) -> Option<char> {
    u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?.try_into().ok()
}

pub fn is_line_ending(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}')
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() && !is_line_ending(c)
}

/// What follows the line ending at the start of `text`.
fn after_line_ending(text: &str) -> Option<&str> {
    match text.strip_prefix('\r') {
        Some(rest) => Some(rest.strip_prefix(['\n', '\u{85}']).unwrap_or(rest)),
        None => text.strip_prefix(is_line_ending),
    }
}

/// Replaces the escapes and line endings in `text`, which starts `offset` bytes into the source.
pub fn unescape(text: &str, offset: usize) -> Result<Cow<'_, str>, Error> {
    let is_special = |c| c == '\\' || (c != '\n' && is_line_ending(c));
    let (mut result, mut rest) = (String::new(), text);
    while let Some(index) = rest.find(is_special) {
        let (plain, special) = rest.split_at(index);
        result.push_str(plain);
        let (c, after) = match after_line_ending(special) {
            Some(after) => (Some('\n'), after),
            None => escape(&special[1..], offset + text.len() - special.len())?,
        };
        result.extend(c);
        rest = after;
    }
    Ok(if rest.len() == text.len() { Cow::Borrowed(text) } else { Cow::Owned(result + rest) })
}

/// The meaning of the escape whose backslash is at `offset`, just before `text`, and what follows.
fn escape(text: &str, offset: usize) -> Result<(Option<char>, &str), Error> {
    if let Some(next_line) = after_line_ending(text.trim_start_matches(is_blank)) {
        return Ok((None, next_line.trim_start_matches(is_blank)));
    }
    let mut chars = text.chars();
    let c = match chars.next().unwrap_or(' ') {
        'a' => '\x07',
        'b' => '\x08',
        't' => '\t',
        'n' => '\n',
        'v' => '\x0B',
        'f' => '\x0C',
        'r' => '\r',
        c @ ('"' | '\\' | '|' | '\'') => c,
        'x' | 'X' => return hex_escape(chars.as_str(), offset).map(|(c, rest)| (Some(c), rest)),
        c => {
            let message = format!("`\\{c}` is not an escape; write `\\\\` for a backslash");
            return Err(Error::new(
                message,
                offset..offset + 1 + text.len() - chars.as_str().len(),
            ));
        }
    };
    Ok((Some(c), chars.as_str()))
}

fn hex_escape(text: &str, offset: usize) -> Result<(char, &str), Error> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_hexdigit).count());
    let range = offset..offset + 2 + digits.len();
    let Some(rest) = rest.strip_prefix(';').filter(|_| !digits.is_empty()) else {
        return Err(Error::new("a hex escape is `\\x`, hexadecimal digits and `;`", range));
    };
    match scalar_value(digits) {
        Some(c) => Ok((c, rest)),
        None => Err(Error::new(format!("`\\x{digits};` is not a Unicode scalar value"), range)),
    }
}
