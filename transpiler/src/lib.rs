//! Compiles R6RS and R7RS Scheme to Rust: the `scm2rs` command, and [`Build`] for build scripts.
//!
//! A build script needs none of the command, so depend on this package with
//! `default-features = false`. The code that it generates needs the `scheme-rt` crate.
#![deny(unsafe_code)]

pub use embed::{Build, BuildError};

// The hidden modules serve the scm2rs command and scheme-macro.
#[doc(hidden)]
pub mod compiler;
#[doc(hidden)]
pub mod embed;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod rust_library;
