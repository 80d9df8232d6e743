//! Compiles R6RS and R7RS Scheme to Rust.

// The hidden modules serve the scm2rs command and scheme-macro.
#[doc(hidden)]
pub mod compiler;
#[doc(hidden)]
pub mod embed;
#[doc(hidden)]
pub mod report;
