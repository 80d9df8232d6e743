//! Syntax objects, which print as their place and the start of their code.

use super::structure::has_parts;
use super::{BRIEF_BYTES, Style, atom};
use crate::expander::syntax::{Kind, Syntax};
use crate::machine::Cx;
use std::fmt::Write;

pub fn print(cx: &Cx, syntax: &Syntax, text: &mut String) {
    text.push_str("#<syntax ");
    if let Some(position) = syntax.span().position() {
        _ = write!(text, "{position} ");
    }
    sketch(cx, syntax, text.len() + BRIEF_BYTES / 2, text);
    text.push('>');
}

/// Stops once the text has `length` bytes, which also bounds the recursion.
fn sketch(cx: &Cx, syntax: &Syntax, length: usize, text: &mut String) {
    match syntax.kind() {
        Kind::Identifier(identifier) => _ = write!(text, "{}", identifier.name),
        Kind::Null => text.push_str("()"),
        Kind::Vector(items) => {
            text.push('#');
            sketch(cx, items, length, text);
        }
        Kind::Pair(..) => sketch_list(cx, syntax, length, text),
        Kind::Constant(_) => match syntax.constant().filter(|&value| !has_parts(value)) {
            Some(value) => atom::print(cx, value, Style::WRITE, BRIEF_BYTES, text),
            None => text.push_str("..."),
        },
    }
}

fn sketch_list(cx: &Cx, mut rest: &Syntax, length: usize, text: &mut String) {
    let mut separator = '(';
    while !rest.is_null() {
        text.push(std::mem::replace(&mut separator, ' '));
        if text.len() >= length {
            text.push_str("...");
            break;
        }
        let Some((item, tail)) = rest.pair() else {
            text.push_str(". ");
            sketch(cx, rest, length, text);
            break;
        };
        sketch(cx, item, length, text);
        rest = tail;
    }
    text.push(')');
}
