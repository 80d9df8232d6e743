//! Syntax objects, which print as their place and the start of their code.

use super::{Kind, Syntax};
use crate::printer::{self, BRIEF_BYTES};
use crate::value::{Symbols, Word};
use std::fmt::Write;

pub fn print(wrapped: Word, symbols: &Symbols, text: &mut String) {
    let syntax = &Syntax::unwrap(wrapped).expect("only syntax prints this way");
    text.push_str("#<syntax ");
    if let Some(position) = syntax.span().position() {
        _ = write!(text, "{position} ");
    }
    sketch(symbols, syntax, text.len() + BRIEF_BYTES / 2, text);
    text.push('>');
}

/// Stops once the text has `length` bytes, which also bounds the recursion.
fn sketch(symbols: &Symbols, syntax: &Syntax, length: usize, text: &mut String) {
    match syntax.kind() {
        Kind::Identifier(identifier) => _ = write!(text, "{}", identifier.name),
        Kind::Null => text.push_str("()"),
        Kind::Vector(items) => {
            text.push('#');
            sketch(symbols, items, length, text);
        }
        Kind::Pair(..) => sketch_list(symbols, syntax, length, text),
        Kind::Constant(constant) => printer::sketch(symbols, constant.get(), text),
    }
}

fn sketch_list(symbols: &Symbols, mut rest: &Syntax, length: usize, text: &mut String) {
    let mut separator = '(';
    while !rest.is_null() {
        text.push(std::mem::replace(&mut separator, ' '));
        if text.len() >= length {
            text.push_str("...");
            break;
        }
        let Some((item, tail)) = rest.pair() else {
            text.push_str(". ");
            sketch(symbols, rest, length, text);
            break;
        };
        sketch(symbols, item, length, text);
        rest = tail;
    }
    text.push(')');
}
