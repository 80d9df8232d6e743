//! Operations on Scheme data that the primitives share with the rest of the runtime.

mod chains;
mod equality;
pub(crate) mod hash;
pub mod hashtable;
pub mod record;

pub use equality::{equal, eqv};
