//! The one package in which cargo builds every program that has Rust libraries, so that the runtime
//! and other crates are built once for all of them.

use super::cache::{Cache, Key};
use super::cargo_config::{CargoConfig, Choices};
use super::toolchain::{self, Failed, Toolchain};
use super::{flags, libraries, rust_messages};
use crate::messages::{Errors, failure};
use crate::progress::Progress;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

pub struct Job<'a> {
    pub files: BTreeMap<String, Vec<u8>>,
    /// The names by which the user knows some of those.
    pub origins: &'a BTreeMap<String, PathBuf>,
    pub flags: Vec<String>,
    /// The name of the file that cargo makes.
    pub product: String,
}

pub struct Workshop<'a> {
    cache: &'a Cache,
    progress: &'a Progress,
    toolchain: Toolchain,
    choices: Choices,
    directory: PathBuf,
    _lock: File,
}

impl<'a> Workshop<'a> {
    pub fn open(
        cache: &'a Cache,
        config: &CargoConfig,
        progress: &'a Progress,
    ) -> Result<Workshop<'a>, Errors> {
        // Cargo itself keeps apart what different toolchains and flags have built.
        let opened = cache.workshop(&Key::of([&*libraries::identity()]));
        let (directory, _lock) = opened.map_err(|error| cache.unwritable(&error))?;
        let toolchain = Toolchain::find(&directory)?;
        let choices = config.choices(&toolchain, &directory)?;
        Ok(Workshop { cache, progress, toolchain, choices, directory, _lock })
    }

    /// Gives the product, and the versions with which it was built.
    pub fn build(
        &self,
        job: &Job,
        pins: Option<&str>,
        has_crates: bool,
    ) -> Result<(PathBuf, String), Errors> {
        let unwritable = |error| self.cache.unwritable(&error);
        self.lay_out(job, pins.unwrap_or(libraries::source::LOCK)).map_err(unwritable)?;
        self.progress.begin_compiling(0);
        // Versions are chosen among all that exist, but once they are there is no need to ask.
        let is_choosing = has_crates && pins.is_none();
        let mut outcome = self.attempt(job, !is_choosing)?;
        if outcome.as_ref().is_err_and(|failed| !failed.log.contains("Compiling")) {
            let second = self.attempt(job, is_choosing)?;
            outcome = if is_choosing && self.messages(job).is_empty() {
                second.or(outcome)
            } else {
                second
            };
        }
        let messages = self.messages(job);
        let Err(failed) = outcome else {
            self.progress.reporting.report(&messages);
            let pins = fs::read_to_string(self.directory.join("Cargo.lock")).map_err(unwritable)?;
            let built = self.directory.join("target").join(self.toolchain.host()).join("release");
            return Ok((built.join(&job.product), pins));
        };
        Err(self.cache.lack_of_space(&self.directory.join("src"), &failed.log).unwrap_or_else(
            || {
                if messages.iter().any(|message| message.is_error()) {
                    return messages;
                }
                let message = format!(
                    "cargo could not build the Rust libraries of `{}`",
                    self.progress.subject
                );
                vec![failed.explain(failure(message))]
            },
        ))
    }

    fn messages(&self, job: &Job) -> Errors {
        let json = fs::read_to_string(self.directory.join("messages.json")).unwrap_or_default();
        rust_messages::read(&json, job.origins)
    }

    fn attempt(&self, job: &Job, is_offline: bool) -> Result<Result<(), Failed>, Errors> {
        let mut cargo = libraries::cargo(&self.toolchain, &self.choices, &self.directory, "rustc");
        // A panic in a Rust library is caught.
        for setting in flags::RUNTIME_PROFILE.iter().chain(&["panic='unwind'"]) {
            cargo.arg("--config").arg(format!("profile.release.{setting}"));
        }
        cargo
            .args(is_offline.then_some("--offline"))
            .args(["--message-format=json", "--"])
            .args(&job.flags);
        // rustc takes the last `=` for the one between the two names.
        let names = job.origins.iter().filter_map(|(copy, origin)| Some((copy, origin.to_str()?)));
        let names = names.filter(|(_, origin)| !origin.contains('='));
        cargo.args(names.map(|(copy, origin)| format!("--remap-path-prefix={copy}={origin}")));
        cargo.env("RUST_MIN_STACK", flags::RUSTC_STACK_BYTES.to_string());
        let messages = File::create(self.directory.join("messages.json"));
        let messages = messages.map_err(|error| self.cache.unwritable(&error))?;
        self.progress.apart(|| {
            toolchain::run_into(&mut cargo, messages.into(), |line| {
                if !line.starts_with("   Compiling program ") {
                    libraries::show_progress(line, self.progress.reporting);
                }
            })
        })
    }

    fn lay_out(&self, job: &Job, pins: &str) -> io::Result<()> {
        let sources = self.directory.join("src");
        if sources.exists() {
            remove_others(&sources, "src", &job.files)?;
        }
        let runtime = libraries::source::FILES
            .iter()
            .map(|(name, bytes)| (format!("scheme-rt/{name}"), *bytes));
        let own = job.files.iter().map(|(name, bytes)| (name.clone(), &bytes[..]));
        for (name, bytes) in runtime.chain(own).chain([("Cargo.lock".into(), pins.as_bytes())]) {
            // Cargo builds again whatever has been written again.
            let path = self.directory.join(name);
            if fs::read(&path).ok().as_deref() != Some(bytes) {
                fs::create_dir_all(path.parent().unwrap_or(&path))?;
                fs::write(path, bytes)?;
            }
        }
        Ok(())
    }
}

fn remove_others(directory: &Path, name: &str, kept: &BTreeMap<String, Vec<u8>>) -> io::Result<()> {
    for entry in fs::read_dir(directory)? {
        let entry = entry?;
        let name = format!("{name}/{}", entry.file_name().display());
        if entry.file_type()?.is_dir() {
            remove_others(&entry.path(), &name, kept)?;
            _ = fs::remove_dir(entry.path());
        } else if !kept.contains_key(&name) {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}
