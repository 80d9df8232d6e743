//! Operations on Scheme data that the primitives share with the rest of the runtime.

mod equality;
pub mod record;

pub use equality::{equal, eqv};
