//! Builds the embedded source of scheme-rt into libraries that rustc can link programs with.

use super::cache::{Cache, Key, Shelf};
use super::cargo_config::{Choices, variable_spelling};
use super::flags;
use super::toolchain::{self, Failed, Toolchain};
use crate::arguments::Reporting;
use crate::messages::{Errors, failure};
use std::env::consts::DLL_SUFFIX;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

pub mod source {
    include!(concat!(env!("OUT_DIR"), "/runtime_source.rs"));
}

pub const LIBRARY: &str = "libscheme_rt.rlib";

/// Everything but the toolchain and the user's flags that decides what the runtime is.
pub fn identity() -> String {
    [&[source::HASH], flags::RUNTIME_PROFILE, flags::RUNTIME].concat().join(" ")
}

/// The directory that holds [`LIBRARY`] and its dependencies. The expander and the interpreter are
/// half of the work, and are built only once a program needs them.
pub fn find(
    cache: &Cache,
    toolchain: &Toolchain,
    choices: &Choices,
    with_eval: bool,
    reporting: Reporting,
) -> Result<PathBuf, Errors> {
    // The linker makes only build scripts and macros, and so leaves no trace in a program.
    let flags = || choices.flags.iter().map(String::as_str);
    let (identity, version) = (&*identity(), &*toolchain.version);
    let key = |what| Key::of([what, identity, version].into_iter().chain(flags()));
    let (lower, whole) = (key("lower layers"), key("all layers"));
    let existing = |key| cache.existing(Shelf::Runtimes, key);
    if !with_eval && let Some(entry) = existing(&lower).or_else(|| existing(&whole)) {
        return Ok(entry);
    }
    let leftovers = cache.leftovers(&key("work on the lower layers"));
    cache.entry(Shelf::Runtimes, if with_eval { &whole } else { &lower }, |scratch, product| {
        let what = if with_eval { "the Scheme runtime with `eval`" } else { "the Scheme runtime" };
        reporting.progress(&format!("    Building {what}, which is done only once"));
        let package = &scratch.join("package");
        let features: &[&str] = if with_eval { &[] } else { &["--no-default-features"] };
        let build = || build(toolchain, choices, package, features, reporting);
        if !(with_eval && fs::rename(&leftovers, package).is_ok() && build()?.is_ok()) {
            _ = fs::remove_dir_all(package);
            write_package(package).map_err(|error| cache.unwritable(&error))?;
            build()?.map_err(|failed| {
                cache.lack_of_space(scratch, &failed.log).unwrap_or_else(|| {
                    vec![failed.explain(failure("cargo could not build the Scheme runtime"))]
                })
            })?;
        }
        let built = package.join("target").join(toolchain.host());
        let is_library = |name: &str| name.ends_with(".rlib") && !name.starts_with("libscheme_rt-");
        gather(&built, product, &is_library).map_err(|error| cache.unwritable(&error))?;
        // rustc loads the macros that the runtime exports, which are built for the host.
        let is_macro = |name: &str| name.contains("scheme_rt_link-") && name.ends_with(DLL_SUFFIX);
        let built = package.join("target/release");
        gather(&built, product, &is_macro).map_err(|error| cache.unwritable(&error))?;
        if !with_eval {
            _ = fs::rename(package, &leftovers);
        }
        reporting.progress("    Finished the Scheme runtime");
        Ok(())
    })
}

fn write_package(directory: &Path) -> io::Result<()> {
    for &(name, bytes) in source::FILES {
        let path = directory.join(name);
        fs::create_dir_all(path.parent().unwrap_or(directory))?;
        // The cache may lie inside somebody's workspace, which must not claim this package.
        let ending: &[u8] = if name == "Cargo.toml" { b"\n[workspace]\n" } else { b"" };
        fs::write(path, [bytes, ending].concat())?;
    }
    fs::write(directory.join("Cargo.lock"), source::LOCK)
}

/// Cargo for a release build in the cache, with the user's linker and flags.
pub fn cargo(
    toolchain: &Toolchain,
    choices: &Choices,
    package: &Path,
    subcommand: &str,
) -> Command {
    let mut cargo = toolchain.cargo(package);
    cargo.args([subcommand, "--release", "--color=never", "--target", toolchain.host()]);
    let chosen = choices.flags.iter().map(String::as_str);
    let rustflags: Vec<&str> = flags::RUNTIME.iter().copied().chain(chosen).collect();
    cargo.env("CARGO_ENCODED_RUSTFLAGS", rustflags.join("\x1f"));
    let variable = format!("CARGO_TARGET_{}_LINKER", variable_spelling(toolchain.host()));
    cargo.envs(choices.effective_linker().map(|linker| (variable, linker)));
    // The user's other settings for their own projects must not move this build.
    cargo.env("CARGO_TARGET_DIR", "target").env("CARGO_BUILD_BUILD_DIR", "target");
    cargo.env("CARGO_TERM_QUIET", "false");
    cargo
}

pub fn show_progress(line: &str, reporting: Reporting) {
    if line.starts_with("   Compiling") || line.starts_with(" Downloading") {
        reporting.progress(line.split(" (").next().unwrap_or(line));
    }
}

/// Prefers the pinned dependencies as already downloaded, then downloading them, and last whatever
/// versions are at hand.
fn build(
    toolchain: &Toolchain,
    choices: &Choices,
    package: &Path,
    features: &[&str],
    reporting: Reporting,
) -> Result<Result<(), Failed>, Errors> {
    let attempt = |options: &[&str]| {
        let mut cargo = cargo(toolchain, choices, package, "build");
        for setting in flags::RUNTIME_PROFILE {
            cargo.arg("--config").arg(format!("profile.release.{setting}"));
        }
        toolchain::run(cargo.args(features).args(options), |line| show_progress(line, reporting))
    };
    let lacks_dependencies = |result: &Result<(), Failed>| {
        result.as_ref().is_err_and(|failed| !failed.log.contains("Compiling"))
    };

    let offline = attempt(&["--offline"])?;
    if !lacks_dependencies(&offline) {
        return Ok(offline);
    }
    let online = attempt(&[])?;
    if !lacks_dependencies(&online) || fs::remove_file(package.join("Cargo.lock")).is_err() {
        return Ok(online);
    }
    Ok(attempt(&["--offline"])?.or(online))
}

/// Copies out the libraries, wherever this version of cargo puts them.
fn gather(directory: &Path, product: &Path, is_wanted: &dyn Fn(&str) -> bool) -> io::Result<()> {
    for entry in fs::read_dir(directory)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.file_type()?.is_dir() {
            gather(&entry.path(), product, is_wanted)?;
        } else if is_wanted(&name) {
            fs::copy(entry.path(), product.join(name))?;
        }
    }
    Ok(())
}
