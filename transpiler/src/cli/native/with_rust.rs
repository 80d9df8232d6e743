//! Builds what holds Rust libraries. Cargo does all of it, as they may use any crate.

use super::cache::{Cache, Key, Shelf};
use super::cargo_config::CargoConfig;
use super::workshop::{Job, Workshop};
use super::{flags, libraries};
use crate::messages::Errors;
use crate::progress::Progress;
use runtime::diagnostic::Diagnostic;
use runtime::expander;
use runtime::machine::Cx;
use runtime::source::Span;
use scheme_transpiler::compiler::Crates;
use scheme_transpiler::embed::lock_file_of;
use scheme_transpiler::rust_library::package::RustPart;
use scheme_transpiler::rust_library::{Library, RustLibraries, table_of};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// Some Rust libraries, ready to be built.
pub struct Rust {
    libraries: Vec<Rc<Library>>,
    pub part: RustPart,
    lock_file: PathBuf,
}

#[derive(Clone, Copy)]
pub enum Product<'a> {
    /// With its optimisation level.
    Program(&'a Crates, &'a [String]),
    /// An executable that interprets the program that it is given.
    Interpreter,
    /// A dynamic library for the REPL.
    Loadable,
    /// Nothing but rustc's messages.
    Check,
}

impl Rust {
    /// All that the context has imported for `program`, if it has any.
    pub fn imported(cx: &mut Cx, program: &Path) -> Result<Option<Rust>, Errors> {
        let finder = RustLibraries::of(&expander::options(cx)).filter(|it| !it.found().is_empty());
        finder.map(|finder| Rust::of(&finder, finder.found(), program)).transpose()
    }

    pub fn of(
        finder: &RustLibraries,
        libraries: Vec<Rc<Library>>,
        program: &Path,
    ) -> Result<Rust, Errors> {
        let part = finder.part(&libraries, Path::new("")).map_err(|error| vec![*error])?;
        Ok(Rust { libraries, part, lock_file: lock_file_of(program) })
    }

    /// The cached product, built now if need be.
    pub fn build(&self, product: Product, progress: &Progress) -> Result<PathBuf, Errors> {
        let (cache, config) = (Cache::locate(progress.reporting)?, CargoConfig::read()?);
        let (job, dependencies) = (self.job(product), &self.part.dependencies);
        let key = |pins: Option<&str>, extra: &str| {
            let hash = |(name, bytes): (&String, &Vec<u8>)| {
                format!("{name} {:x}", xxhash_rust::xxh3::xxh3_128(bytes))
            };
            let settings =
                format!("{} {config:?} {:?} {:?}", libraries::identity(), job.flags, job.origins);
            let files: Vec<String> = job.files.iter().map(hash).collect();
            Key::of(files.iter().map(String::as_str).chain([&settings, pins.unwrap_or(""), extra]))
        };
        let pins = fs::read_to_string(&self.lock_file).ok().filter(|_| !dependencies.is_empty());
        let known = cache.existing(Shelf::Programs, &key(pins.as_deref(), ""));
        if let Some(entry) = known.filter(|_| pins.is_some() || dependencies.is_empty()) {
            return Ok(entry.join(&job.product));
        }

        let unwritable = |error: io::Error| cache.unwritable(&error);
        let workshop = Workshop::open(&cache, &config, progress)?;
        let (file, new_pins) = workshop.build(&job, pins.as_deref(), !dependencies.is_empty())?;
        let pins = match pins {
            _ if dependencies.is_empty() => None,
            Some(same) if same == new_pins => Some(same),
            old => self.keep(&new_pins, progress).then_some(new_pins).or(old),
        };
        // Only cargo knows whether a dependency in a folder has changed, so it is always asked.
        let contents =
            dependencies.has_path.then(|| fs::read(&file)).transpose().map_err(unwritable)?;
        let extra =
            contents.map_or(String::new(), |it| xxhash_rust::xxh3::xxh3_128(&it).to_string());
        let entry = cache.entry(Shelf::Programs, &key(pins.as_deref(), &extra), |_, entry| {
            fs::copy(&file, entry.join(&job.product)).map(drop).map_err(unwritable)
        })?;
        Ok(entry.join(&job.product))
    }

    /// Writes the lock file whole or not at all, and says which.
    fn keep(&self, pins: &str, progress: &Progress) -> bool {
        let write = || -> io::Result<()> {
            let path = std::path::absolute(&self.lock_file)?;
            let mut builder = tempfile::Builder::new();
            #[cfg(unix)]
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
            let mut file = builder.prefix(".scm2rs").tempfile_in(path.parent().unwrap_or(&path))?;
            file.write_all(pins.as_bytes())?;
            Ok(file.persist(&path).map(drop)?)
        };
        let warn = |error: &io::Error| {
            let message = format!("cannot write `{}`: {error}", self.lock_file.display());
            let note = "a later build may choose other versions of the crates";
            progress
                .reporting
                .report(&[Diagnostic::warning(Span::default(), message).with_note(note)]);
        };
        write().inspect_err(warn).is_ok()
    }

    fn job(&self, product: Product) -> Job<'_> {
        let table = || table_of(&self.libraries);
        let optimised = &["-Copt-level=3".to_owned()][..];
        let (code, features, tuning): (_, &[&str], _) = match product {
            Product::Program(crates, tuning) => {
                (crates.main.clone(), if crates.uses_expander { &["eval"] } else { &[] }, tuning)
            }
            Product::Interpreter => {
                (format!("{}{INTERPRETING}", table()), &["command", "eval"], optimised)
            }
            Product::Loadable => (format!("{}{OPENING}", table()), &["command"], optimised),
            Product::Check => (
                format!("{}\nfn main() {{ _ = __LIBRARIES; }}", table()),
                &["command"],
                &["-Copt-level=0".to_owned()][..],
            ),
        };
        let is_library = matches!(product, Product::Loadable);
        let wanted = self.part.dependencies.features.iter().map(String::as_str);
        let features: toml::Value =
            wanted.chain(features.iter().copied()).collect::<Vec<_>>().into();
        let (kind, root) =
            if is_library { ("[lib]\ncrate-type = [\"cdylib\"]", "lib") } else { ("", "main") };
        let manifest = format!(
            "[package]\nname = \"program\"\nedition = \"2024\"\n{kind}\n[workspace]\n[dependencies]\n\
             scheme-rt = {{ path = \"scheme-rt\", default-features = false, features = {features} }}\n{}",
            self.part.dependencies.manifest()
        );
        let mut files = self.part.files.clone();
        files.insert("Cargo.toml".into(), manifest.into());
        files.insert(format!("src/{root}.rs"), (code + &self.part.declarations).into());
        let own = if is_library { flags::LOADABLE } else { flags::WITH_RUST };
        Job {
            files,
            origins: &self.part.origins,
            flags: tuning.iter().cloned().chain(own.iter().map(|&it| it.into())).collect(),
            product: match is_library {
                true => format!("{DLL_PREFIX}program{DLL_SUFFIX}"),
                false => format!("program{EXE_SUFFIX}"),
            },
        }
    }
}

const INTERPRETING: &str = "
fn main() -> ::std::process::ExitCode {
    ::scheme_rt::command::interpret(__LIBRARIES)
}";

const OPENING: &str = "
#[unsafe(no_mangle)]
extern \"C\" fn scm2rs_open(
    peer: ::scheme_rt::command::Endpoint,
    number: u32,
) -> ::scheme_rt::command::Endpoint {
    ::scheme_rt::command::open(__LIBRARIES, peer, number)
}";
