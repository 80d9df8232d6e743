//! The rows of the table of primitives that need the expander.
#![forbid(unsafe_code)]

mod engine;
pub mod eval;
pub mod syntax;

pub use engine::attach;

use crate::declare::Primitive;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// Every primitive, of this layer and the lower one. Calling this links them all into the program.
pub fn all() -> &'static [&'static Primitive] {
    static ALL: LazyLock<Vec<&Primitive>> = LazyLock::new(|| {
        let own = [eval::TABLES, syntax::TABLES].into_iter().flatten().copied().flatten();
        crate::primitives::all().chain(own.copied()).collect()
    });
    &ALL
}

pub fn find(name: &str) -> Option<&'static Primitive> {
    static BY_NAME: LazyLock<FxHashMap<&str, &Primitive>> =
        LazyLock::new(|| all().iter().map(|&primitive| (primitive.name, primitive)).collect());
    BY_NAME.get(name).copied()
}
