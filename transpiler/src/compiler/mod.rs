//! From the core language to Rust.
