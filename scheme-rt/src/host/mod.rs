//! The safe API through which Rust programs use Scheme. `world.rs` says why it is safe.

mod builder;
mod context;
mod convert;
mod deferred;
mod error;
#[cfg(feature = "eval")]
mod eval;
mod function;
#[doc(hidden)]
pub mod generated;
mod interrupt;
#[cfg(feature = "eval")]
mod listed;
mod object;
mod procedure;
mod scope;
#[cfg(feature = "serde")]
mod serde;
mod transfer;
mod value;
mod world;

#[cfg(feature = "serde")]
pub use self::serde::Serde;
pub use builder::ContextBuilder;
pub use context::Context;
pub use convert::{
    Bytevector, FromScheme, FromValues, IntoScheme, IntoValues, Maybe, Pair, Symbol, Variadic,
    Vector,
};
pub use error::{Error, ErrorKind, Position, Result};
pub use function::Function;
pub use interrupt::InterruptHandle;
pub use object::Object;
pub use procedure::Procedure;
pub use scope::Scope;
pub use value::Value;
