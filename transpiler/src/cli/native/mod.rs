//! From generated Rust to an executable. Cargo builds the runtime once. After that rustc compiles
//! only the crates of a program that are not in the cache, and an unchanged program takes no call.

mod cache;
mod cargo_config;
mod flags;
mod libraries;
mod prune;
mod rust_messages;
mod rustc;
mod toolchain;
mod tuning;
mod with_rust;
mod workshop;

pub use libraries::source::FILES as RUNTIME_FILES;
pub use with_rust::{Product, Rust};

use crate::arguments::Optimisation;
use crate::messages::Errors;
use crate::progress::Progress;
use cache::{Cache, Key, Shelf};
use cargo_config::CargoConfig;
use rustc::Compilation;
use scheme_transpiler::compiler::Crates;
use std::path::PathBuf;
use toolchain::Toolchain;

/// The cached executable for a generated program, built now if need be.
pub fn executable(
    crates: &Crates,
    rust: Option<Rust>,
    optimisation: &Optimisation,
    progress: &Progress,
) -> Result<PathBuf, Errors> {
    let tuning = &tuning::flags(optimisation, &std::env::temp_dir())?;
    if let Some(rust) = rust {
        return rust.build(Product::Program(crates, tuning), progress);
    }
    let (cache, config) = (Cache::locate(progress.reporting)?, CargoConfig::read()?);
    // The version of rustc is left out, as asking for it takes longer than most programs run.
    let (runtime, settings) = (libraries::identity(), format!("{config:?} {tuning:?}"));
    let sources = crates.parts.iter().map(|part| &*part.source).chain([&*crates.main]);
    let key = Key::of([&*runtime, &settings].into_iter().chain(flags::all()).chain(sources));
    let file_name = format!("program{}", std::env::consts::EXE_SUFFIX);

    let entry = cache.entry(Shelf::Programs, &key, |scratch, product| {
        let toolchain = &Toolchain::find(scratch)?;
        let choices = &config.choices(toolchain, scratch)?;
        let runtime = progress.apart(|| {
            libraries::find(&cache, toolchain, choices, crates.uses_expander, progress.reporting)
        })?;
        let compilation =
            Compilation { cache: &cache, toolchain, choices, runtime, tuning, progress };
        compilation.executable(crates, scratch, &product.join(&file_name))
    })?;
    Ok(entry.join(file_name))
}
