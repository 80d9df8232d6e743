//! Libraries: finding, declaring and importing them, their keys, and what a program needs of them.

pub mod declaration;
pub mod digest;
pub mod exposure;
pub mod files;
pub mod given;
pub mod import;
pub mod instance;
pub mod link;
pub mod package;
pub mod quoted;
pub mod rust;
pub mod search;
