//! Errors and warnings, placed in the user's source.

pub mod lint;
pub mod report;
pub mod suggest;
pub mod unknown_macro;
