//! The number.
