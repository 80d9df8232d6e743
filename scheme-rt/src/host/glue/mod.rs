//! What the generated side of a Rust library calls. It is private, as all generated code's is.
//!
//! The transpiler reads only syntax, and cannot name the types that a Rust file uses. So generated
//! code takes [witnesses](Of) from a function's signature, and lets rustc [choose] how each type
//! crosses. Those types that need it are wrapped to be `FromScheme` or `IntoScheme`.

mod calls;
pub mod choose;
mod read;
mod witness;
mod write;

pub use super::convert::{Atom, Name};
pub use super::generator::Item;
pub use super::waiting::{catching, set_runtime};
pub use crate::machine::Trampoline;
pub use crate::{Result, Value, Variadic};
pub use calls::{
    Callee, Direct, Served, constant, directly, enter, left_out, other_variant, serve,
    serve_constant,
};
pub use choose::Variants;
pub use read::Text;
pub use witness::*;
pub use write::{Eagerly, Generated, Lazily, Table};

pub use crate::{__iterated as iterated, __written as written};
pub use crate::{__owned as owned, __read as read, __settled as settled};
