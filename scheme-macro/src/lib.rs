//! Scheme inside Rust source.
