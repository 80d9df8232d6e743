//! Scheme in Rust projects: the front end that build scripts, `scheme!` and generated crates share.

mod build;
#[cfg(feature = "cli")]
mod crates;
mod documentation;
mod groups;
mod ledger;
mod names;
mod out_dir;
mod runtime_name;
mod shape;
pub mod target;
mod translator;
mod unsafety;
mod wrappers;

pub use build::{Build, BuildError};
#[cfg(feature = "cli")]
pub use crates::{CrateOptions, Runtime, generate_crate, lock_file_of};
pub use runtime_name::RuntimeName;
pub use translator::{Exported, RustModule, Translator, compiled_module};
