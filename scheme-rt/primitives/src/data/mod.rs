//! Operations on Scheme data that the primitives share with the rest of the runtime.
#![forbid(unsafe_code)]

mod chains;
mod equality;
pub mod hash;
pub mod hashtable;
pub mod record;

pub use equality::{equal, eqv};
