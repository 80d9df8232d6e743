//! The compiled.
