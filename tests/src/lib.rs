//! What the end-to-end tests and the benchmarks share: one `scm2rs`, one cache, and a way
//! to run a process and see what it cost.

mod finished;
mod folder;
pub mod large;
pub mod random;

pub use finished::{Finish, Finished};
pub use folder::{ENGINES, Folder, assert_mentions};

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::{Duration, Instant};
use std::{env, fs};

/// The root of the checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("this package is in the workspace")
}

pub fn target_directory() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// The cache in which every test finds the runtime built.
pub fn shared_cache() -> PathBuf {
    target_directory().join("scm2rs-cache")
}

pub fn cargo() -> Command {
    Command::new(env!("CARGO"))
}

/// Cargo in a user's crate. All such crates share a target directory and the checkout's choice of
/// versions, so that dependencies are built once.
pub fn user_cargo(directory: &Path, subcommand: &str) -> Command {
    if !directory.join("Cargo.lock").exists() {
        fs::copy(root().join("Cargo.lock"), directory.join("Cargo.lock"))
            .expect("a writable crate");
    }
    let mut cargo = cargo();
    cargo.args([subcommand, "--quiet"]).current_dir(directory);
    cargo.env("CARGO_TARGET_DIR", target_directory().join("tmp/embedding"));
    cargo.env("CARGO_PROFILE_DEV_DEBUG", "false").env("CARGO_INCREMENTAL", "0");
    cargo
}

/// The command under test: `SCM2RS` if that is set, or else this checkout's, in the profile of
/// the caller.
pub fn scm2rs() -> Command {
    static PATH: LazyLock<PathBuf> = LazyLock::new(|| match env::var_os("SCM2RS") {
        Some(path) => root().join(path),
        None => build_command(),
    });
    isolated(&PATH)
}

/// A command with the shared cache, and none of the developer's settings for scm2rs.
pub fn isolated(program: &Path) -> Command {
    let mut command = Command::new(program);
    for (name, _) in env::vars_os() {
        if name.as_encoded_bytes().starts_with(b"SCM2RS_") {
            command.env_remove(name);
        }
    }
    command.env("SCM2RS_CACHE", shared_cache());
    command
}

fn build_command() -> PathBuf {
    // With the features that `cargo test --workspace` chooses, nothing is built a second time.
    let (options, folder) = match cfg!(debug_assertions) {
        true => ("--workspace --bin scm2rs --test random", "debug"),
        false => ("--release --package scheme-transpiler", "release"),
    };
    let mut cargo = cargo();
    cargo.args(["build", "--quiet"]).args(options.split(' ')).arg("--target-dir");
    let status = cargo.arg(target_directory()).current_dir(root()).status().expect("cargo starts");
    assert!(status.success(), "scm2rs does not build");
    target_directory().join(folder).join("scm2rs")
}

/// Builds the runtime into the shared cache, so that no later run is slowed by it or reports it.
pub fn warm_cache() {
    static DONE: LazyLock<()> = LazyLock::new(|| {
        // The first needs only the lower layers.
        for program in ["examples/hello.scm", "tests/corpus/linking/instantiated-by-eval.scm"] {
            let mut run = scm2rs();
            run.args(["build", "-L", "tests/corpus/linking/lib", program, "-o", "/dev/null"]);
            let status = run.current_dir(root()).status().expect("scm2rs starts");
            assert!(status.success(), "the runtime does not build");
        }
    });
    *DONE
}

/// A new cache that holds only the runtime.
pub fn cache_with_runtime() -> tempfile::TempDir {
    warm_cache();
    let cache = tempfile::tempdir().expect("a temporary directory");
    symlink(shared_cache().join("runtimes"), cache.path().join("runtimes")).expect("a new link");
    cache
}

/// Builds a program with a cache that holds only the runtime, and says how long that took.
pub fn build_afresh(source: &Path, executable: &Path, opt_level: &str) -> Result<Duration, String> {
    let cache = cache_with_runtime();
    let mut build = scm2rs();
    build.args(["build", "--quiet", "-O", opt_level, "-o"]).args([executable, source]);
    build.arg("-L").arg(source.with_file_name("lib")).env("SCM2RS_CACHE", cache.path());
    let start = Instant::now();
    build.finish().checked().map(|_| start.elapsed())
}

/// The entries of a directory, in order.
pub fn entries(directory: &Path) -> Vec<PathBuf> {
    let listing =
        fs::read_dir(directory).unwrap_or_else(|e| panic!("{}: {e}", directory.display()));
    let mut paths: Vec<_> = listing.map(|entry| entry.expect("a readable entry").path()).collect();
    paths.sort();
    paths
}

/// The `.scm` files of a directory, in order.
pub fn programs(directory: &Path) -> Vec<PathBuf> {
    let is_program = |path: &PathBuf| path.extension().is_some_and(|ending| ending == "scm");
    entries(directory).into_iter().filter(is_program).collect()
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn copy_directory(from: &Path, to: &Path) {
    fs::create_dir_all(to).expect("a writable directory");
    for path in entries(from) {
        let copy = to.join(path.file_name().expect("an entry has a name"));
        if path.is_dir() {
            copy_directory(&path, &copy);
        } else {
            fs::copy(&path, &copy).expect("a writable directory");
        }
    }
}
