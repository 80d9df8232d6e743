//! From generated Rust to an executable. Cargo builds the runtime once; after that each program
//! takes one call of rustc, and an unchanged one takes none.

mod cache;
mod cargo_config;
mod flags;
mod prune;
mod runtime;
mod toolchain;

pub use runtime::source::FILES as RUNTIME_FILES;

use crate::arguments::Reporting;
use crate::messages::{Errors, failure};
use cache::{Cache, Key, Shelf};
use cargo_config::CargoConfig;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use toolchain::Toolchain;

/// The cached executable for a generated program, built now if need be.
pub fn executable(
    name: &Path,
    source: &str,
    opt_level: u8,
    reporting: Reporting,
) -> Result<PathBuf, Errors> {
    let cache = Cache::locate(reporting)?;
    let level = format!("-Copt-level={opt_level}");
    let arguments = [flags::PROGRAM, &[&level]].concat();
    let config = CargoConfig::read()?;
    // The version of rustc is left out, as asking for it takes longer than most programs run.
    let (runtime, settings) = (runtime::identity(), format!("{config:?}"));
    let key = Key::of([&[&runtime, &settings, source], &arguments[..]].concat());
    let file_name = format!("program{}", std::env::consts::EXE_SUFFIX);

    let entry = cache.entry(Shelf::Programs, &key, |scratch, product| {
        let toolchain = Toolchain::find(scratch)?;
        let choices = config.choices(&toolchain, scratch)?;
        let runtime = runtime::libraries(&cache, &toolchain, &choices, reporting)?;
        reporting.progress_on_terminal(&format!("   Compiling {}", name.display()));
        fs::write(scratch.join("program.rs"), source).map_err(|error| cache.unwritable(&error))?;

        let mut rustc = toolchain.rustc(scratch);
        rustc.env("RUST_MIN_STACK", flags::RUSTC_STACK_BYTES.to_string());
        rustc.args(&arguments).args(["program.rs", "-o"]).arg(product.join(&file_name));
        rustc.arg("--extern").arg(prefixed("scheme_rt=", &runtime.join(runtime::LIBRARY)));
        rustc.arg("-L").arg(prefixed("dependency=", &runtime));
        rustc.args(choices.linker.iter().map(|linker| prefixed("-Clinker=", linker)));
        // As with cargo, the user's flags come last and so prevail.
        rustc.args(&choices.flags);
        toolchain::run(&mut rustc, |_| {})?.map_err(|failed| {
            cache.lack_of_space(scratch, &failed.log).unwrap_or_else(|| {
                let message = format!("rustc could not build `{}`", name.display());
                let help = "`scm2rs emit` prints the Rust; `scm2rs run --interpret` needs none";
                vec![failed.explain(failure(message)).with_help(help)]
            })
        })
    })?;
    Ok(entry.join(file_name))
}

fn prefixed(prefix: &str, path: &Path) -> OsString {
    let mut text = OsString::from(prefix);
    text.push(path);
    text
}
