//! Futures on both sides: calls of Scheme that Rust awaits, and Rust that Scheme waits for.

mod call_future;
mod function;
mod pending;
#[cfg(feature = "pool")]
mod pool;
mod runtime;

pub use call_future::CallFuture;
#[cfg(feature = "eval")]
pub(super) use call_future::Start;
pub use function::AsyncFunction;
pub use pending::{Giver, Pending, catching};
#[cfg(feature = "pool")]
pub use pool::Pool;
pub(super) use runtime::enter_runtime;
pub use runtime::set_runtime;
