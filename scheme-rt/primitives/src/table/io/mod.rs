//! Ports, files and the process.

pub mod custom;
pub mod files;
pub mod input;
pub mod memory;
pub mod output;
pub mod ports;
pub mod system;
pub mod transcoders;

use crate::declare::Primitive;
use crate::machine::{Fault, Outcome};
use crate::value::Word;
use std::ops::Range;

pub static TABLES: &[&[&Primitive]] = &[
    custom::PRIMITIVES,
    files::PRIMITIVES,
    input::PRIMITIVES,
    memory::PRIMITIVES,
    output::PRIMITIVES,
    ports::PRIMITIVES,
    system::PRIMITIVES,
    transcoders::PRIMITIVES,
];

/// The part of `object`, which has `length` elements, between two optional indices.
#[inline]
fn between(
    object: Word,
    length: usize,
    start: Option<usize>,
    end: Option<usize>,
) -> Outcome<Range<usize>> {
    match (start.unwrap_or(0), end.unwrap_or(length)) {
        (start, end) if start <= end && end <= length => Ok(start..end),
        (start, end) => {
            let culprit = if start > end { start } else { end.min(Word::FIXNUM_MAX as usize) };
            Err(Fault::out_of_range(Word::index(culprit), object))
        }
    }
}
