//! The safe API through which Rust programs use Scheme. `world.rs` says why it is safe.

mod builder;
mod call;
#[cfg(feature = "command")]
#[doc(hidden)]
pub mod command;
mod context;
mod convert;
mod deferred;
#[cfg(feature = "derive")]
#[doc(hidden)]
pub mod derived;
mod error;
#[cfg(feature = "eval")]
mod eval;
mod function;
#[doc(hidden)]
pub mod generated;
mod generator;
#[doc(hidden)]
pub mod glue;
mod handles;
mod interrupt;
mod limits;
mod local_error;
mod object;
mod output;
mod panics;
mod parameter;
mod procedure;
mod scope;
#[cfg(feature = "serde")]
mod serde;
mod transfer;
mod value;
mod waiting;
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
#[cfg(feature = "eval")]
pub use eval::{Script, Warning};
pub use function::Function;
pub use generator::Generator;
pub use handles::{BytevectorRef, RecordRef, TableRef, ValueKind, VectorRef};
pub use interrupt::InterruptHandle;
pub use object::Object;
pub use procedure::Procedure;
#[cfg(feature = "derive")]
pub use scheme_rt_derive::{FromScheme, IntoScheme};
pub use scope::Scope;
pub use value::Value;
#[cfg(feature = "pool")]
pub use waiting::Pool;
pub use waiting::{AsyncFunction, CallFuture};
