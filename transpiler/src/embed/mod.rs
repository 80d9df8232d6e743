//! Scheme in Rust projects.
