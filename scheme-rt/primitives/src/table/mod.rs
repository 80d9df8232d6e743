//! The one table of primitives: procedures written in Rust, which both engines call.
//!
//! A primitive is an ordinary function of the context and typed arguments, listed once in its
//! file's `primitives!` table. Names that start with `%` serve the standard libraries' Scheme
//! source, and a prefix such as `r7rs:` tells apart two bindings that the reports name alike.
#![forbid(unsafe_code)]

pub mod concurrency;
pub mod control;
pub mod data;
pub mod io;
pub mod linking;
pub mod numbers;
pub mod rust;

use crate::declare::Primitive;

/// Every primitive of this layer. Calling this links them all into the program.
pub fn all() -> impl Iterator<Item = &'static Primitive> {
    let areas = [concurrency::TABLES, data::TABLES, io::TABLES, numbers::TABLES]
        .into_iter()
        .flatten()
        .copied();
    areas.chain([control::PRIMITIVES, linking::PRIMITIVES, rust::PRIMITIVES]).flatten().copied()
}
