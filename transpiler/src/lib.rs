//! Compiles R6RS and R7RS Scheme to Rust.

#[doc(hidden)]
pub mod compiler;
