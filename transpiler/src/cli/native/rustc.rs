//! Compiles the crates of one program, its parts on all the cores.

use super::cache::{Cache, Key, Shelf};
use super::cargo_config::Choices;
use super::toolchain::{self, Toolchain};
use super::{flags, libraries};
use crate::messages::{Errors, Unplaced, failure};
use crate::progress::Progress;
use scheme_transpiler::compiler::{Crates, Part};
use std::cmp::Reverse;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{fs, thread};

pub struct Compilation<'a> {
    pub cache: &'a Cache,
    pub toolchain: &'a Toolchain,
    pub choices: &'a Choices,
    /// The directory of the runtime's libraries.
    pub runtime: PathBuf,
    pub tuning: &'a [String],
    pub progress: &'a Progress,
}

/// A compiled part: its crate's name, and its file.
type Library = (String, PathBuf);

impl Compilation<'_> {
    pub fn executable(&self, crates: &Crates, scratch: &Path, output: &Path) -> Result<(), Errors> {
        self.progress.begin_compiling(crates.parts.len());
        let parts = self.parts(&crates.parts)?;
        let mut rustc = self.rustc(scratch, self.tuning);
        let mut source = crates.main.clone();
        for (name, file) in &parts {
            source += &format!("extern crate {name};\n");
            rustc.arg("--extern").arg(prefixed(&format!("{name}="), file));
        }
        rustc.args(flags::EXECUTABLE);
        rustc.args(self.choices.linker.iter().map(|linker| prefixed("-Clinker=", linker)));
        self.run(rustc, &source, scratch, output)
    }

    fn parts(&self, parts: &[Part]) -> Result<Vec<Library>, Errors> {
        // A part can be linked only with the very files that it was compiled against.
        let runtime = Cache::contents(&self.runtime).map_err(|it| self.cache.unwritable(&it))?;
        let mut queue: Vec<usize> = (0..parts.len()).collect();
        queue.sort_by_key(|&index| (parts[index].is_cold, Reverse(parts[index].source.len())));
        let results: Vec<OnceLock<_>> = parts.iter().map(|_| OnceLock::new()).collect();
        let taken = AtomicUsize::new(0);
        let work = || {
            while let Some(&index) = queue.get(taken.fetch_add(1, Relaxed)) {
                let result = self.part(&parts[index], &runtime).map_err(Unplaced::all);
                if results[index].get_or_init(|| result).is_err() {
                    taken.store(queue.len(), Relaxed);
                }
                self.progress.finish_part();
            }
        };
        let cores = thread::available_parallelism().map_or(1, usize::from);
        thread::scope(|scope| {
            // If the system refuses a thread, the others do its share.
            (1..cores.min(parts.len()))
                .for_each(|_| _ = thread::Builder::new().spawn_scoped(scope, work));
            work();
        });
        let results = results.into_iter().filter_map(OnceLock::into_inner);
        results.map(|result| result.map_err(Unplaced::restore)).collect()
    }

    fn part(&self, part: &Part, runtime: &str) -> Result<Library, Errors> {
        let tuning = if part.is_cold { &[] } else { self.tuning };
        let settings = format!("{tuning:?} {:?}", self.choices.flags);
        let key = Key::of([runtime, &settings, &part.source].into_iter().chain(flags::all()));
        let name = format!("part_{key}");
        let file = format!("lib{name}.rlib");
        let entry = self.cache.entry(Shelf::Parts, &key, |scratch, product| {
            let mut rustc = self.rustc(scratch, tuning);
            rustc.args(flags::PART).args(["--crate-name", &name]);
            self.run(rustc, &part.source, scratch, &product.join(&file))
        })?;
        Ok((name, entry.join(file)))
    }

    fn rustc(&self, scratch: &Path, tuning: &[String]) -> Command {
        let mut rustc = self.toolchain.rustc(scratch);
        rustc.env("RUST_MIN_STACK", flags::RUSTC_STACK_BYTES.to_string());
        rustc.args(flags::PROGRAM).args(tuning);
        rustc.arg("--extern").arg(prefixed("scheme_rt=", &self.runtime.join(libraries::LIBRARY)));
        rustc.arg("-L").arg(prefixed("dependency=", &self.runtime));
        rustc
    }

    fn run(
        &self,
        mut rustc: Command,
        source: &str,
        scratch: &Path,
        output: &Path,
    ) -> Result<(), Errors> {
        fs::write(scratch.join("program.rs"), source).map_err(|it| self.cache.unwritable(&it))?;
        // As with cargo, the user's flags come last and so prevail.
        rustc.args(["program.rs", "-o"]).arg(output).args(&self.choices.flags);
        toolchain::run(&mut rustc, |_| {})?.map_err(|failed| {
            self.cache.lack_of_space(scratch, &failed.log).unwrap_or_else(|| {
                let message = format!("rustc could not build `{}`", self.progress.subject);
                let help = "`scm2rs emit` prints the Rust; `scm2rs run --interpret` needs none";
                vec![failed.explain(failure(message)).with_help(help)]
            })
        })
    }
}

fn prefixed(prefix: &str, path: &Path) -> OsString {
    let mut text = OsString::from(prefix);
    text.push(path);
    text
}
