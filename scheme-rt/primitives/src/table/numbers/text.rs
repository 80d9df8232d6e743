//! Conversion between numbers and strings.

use crate::declare::{Argument, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::number::{self, Number};
use crate::value::{Str, Word};

primitives! {
    "number->string" => number_to_string, Reads, Returns(AString);
    "string->number" => string_to_number, Reads;
}

struct Radix(u32);

impl Argument for Radix {
    const EXPECTED: &'static str = "a radix from 2 to 36";

    fn from_word(word: Word) -> Option<Radix> {
        word.as_fixnum().filter(|n| (2..=36).contains(n)).map(|n| Radix(n as u32))
    }
}

fn number_to_string(
    cx: &mut Cx,
    z: Word,
    radix: Option<Radix>,
    precision: Option<usize>,
) -> Outcome<Str> {
    let radix = radix.map_or(10, |radix| radix.0);
    if let (Some(n), 10, None) = (z.as_fixnum(), radix, precision) {
        return Ok(decimal_fixnum(cx, n));
    }
    let exact = Number::check(z)?.is_exact();
    if precision.is_some_and(|bits| bits == 0 || exact || radix != 10) {
        let message = "a precision must be positive, and needs an inexact number in radix 10";
        return Err(Fault::assertion(message, &[z]));
    }
    let text = number::format_with_precision(z, radix, precision.map(|bits| bits as u64));
    cx.check_request(text.len(), size_of::<char>())?;
    Ok(cx.string(&text))
}

/// The common case, which needs no `String`.
fn decimal_fixnum(cx: &mut Cx, n: i64) -> Str {
    let mut chars = ['-'; 20];
    let (mut start, mut rest) = (chars.len(), n.unsigned_abs());
    while rest != 0 || start == chars.len() {
        start -= 1;
        chars[start] = char::from(b'0' + (rest % 10) as u8);
        rest /= 10;
    }
    cx.joined_string(&[&chars[start - usize::from(n < 0)..]])
}

fn string_to_number(cx: &mut Cx, text: Str, radix: Option<Radix>) -> Outcome<Option<Word>> {
    number::parse(cx, &text.text(), radix.map_or(10, |radix| radix.0))
}
