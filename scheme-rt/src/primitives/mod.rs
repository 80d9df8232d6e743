//! The one table of primitives: procedures written in Rust, which both engines call.
//!
//! A primitive is an ordinary function of the context and typed arguments, listed once in its
//! file's `primitives!` table. Names that start with `%` serve the standard libraries' Scheme
//! source, and a prefix such as `r7rs:` tells apart two bindings that the reports name alike.

mod convert;
mod declare;

pub mod control;
pub mod data;
pub mod eval;
pub mod io;
pub mod linking;
pub mod numbers;
pub mod syntax;

pub use convert::{Argument, List, Rest, Returned};
pub(crate) use declare::primitives;
pub use declare::{Effect, Primitive, Signature, arity_of, display_name};

use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// Every primitive. Calling this links them all into the program.
pub fn all() -> impl Iterator<Item = &'static Primitive> {
    let areas = [data::TABLES, eval::TABLES, io::TABLES, numbers::TABLES, syntax::TABLES];
    areas
        .into_iter()
        .flatten()
        .copied()
        .chain([control::PRIMITIVES, linking::PRIMITIVES])
        .flatten()
        .copied()
}

pub fn find(name: &str) -> Option<&'static Primitive> {
    static BY_NAME: LazyLock<FxHashMap<&str, &Primitive>> =
        LazyLock::new(|| all().map(|primitive| (primitive.name, primitive)).collect());
    BY_NAME.get(name).copied()
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_name_is_declared_twice() {
        for primitive in super::all() {
            assert_eq!(super::find(primitive.name), Some(primitive));
        }
    }
}
