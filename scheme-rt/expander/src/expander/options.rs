//! What the user or the host decides about expansion.

use crate::expander::{Features, RustFinder};
use crate::machine::Cx;
use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

/// The expander's only way to files.
pub trait Loader {
    /// The search for a library goes on after [`io::ErrorKind::NotFound`].
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// Whether there is a file that can be read ahead of time, as a pipe or a device cannot.
    fn is_file(&self, path: &Path) -> bool {
        self.read(path).is_ok()
    }
}

/// Reads the file system.
pub struct FileLoader;

impl Loader for FileLoader {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        std::fs::read(path)
    }

    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }
}

/// Says whether code may import a library, whose name is written as `(rnrs io ports)`.
pub type LibraryFilter = Rc<dyn Fn(&str) -> bool>;

#[derive(Clone)]
pub struct Options {
    pub loader: Rc<dyn Loader>,
    /// Without one, only the Rust libraries that have been compiled can be imported.
    pub rust: Option<Rc<dyn RustFinder>>,
    /// Searched first. Then come the program's folder and the folders in `SCM2RS_PATH`.
    pub library_paths: Vec<PathBuf>,
    /// Whether the user's files start as if with `#!fold-case`.
    pub fold_case: bool,
    /// What `cond-expand` tests and `features` lists.
    pub features: Features,
    pub limits: Limits,
    /// Also narrows what scripts and the interaction environment see. A library that passes, and
    /// is found in a file, may itself import anything.
    pub library_filter: Option<LibraryFilter>,
    /// Whether code outside library files may use `include` and `load`.
    pub allow_files: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            loader: Rc::new(FileLoader),
            rust: None,
            library_paths: Vec::new(),
            fold_case: false,
            features: Features::NATIVE,
            limits: Limits::from_environment(),
            library_filter: None,
            allow_files: true,
        }
    }
}

/// The bounds that turn an endless expansion into an error.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// How deeply code may nest, before or after expansion.
    pub nesting: usize,
    /// How many macro uses one top-level form may take. A use that builds much counts as several.
    pub macro_steps: usize,
}

impl Limits {
    /// How long one call of a procedural transformer may run. It grows with `macro_steps`.
    pub fn transformer_time(&self) -> Duration {
        const MICROSECONDS_PER_STEP: u64 = 5;
        Duration::from_micros((self.macro_steps as u64).saturating_mul(MICROSECONDS_PER_STEP))
            .max(Duration::from_secs(1))
    }

    /// The defaults, or `SCM2RS_NESTING_LIMIT` and `SCM2RS_MACRO_LIMIT` where they are numbers.
    fn from_environment() -> Limits {
        let read = |name| std::env::var(name).ok()?.trim().parse().ok();
        Limits {
            nesting: read("SCM2RS_NESTING_LIMIT").unwrap_or(50_000),
            macro_steps: read("SCM2RS_MACRO_LIMIT").unwrap_or(1_000_000),
        }
    }
}

pub(crate) const NESTING_HELP: &str = "SCM2RS_NESTING_LIMIT sets the limit";

/// Kept apart from the expander's state, so that configuring does not link the expander.
#[derive(Default)]
pub struct Configuration(pub RefCell<Rc<Options>>);

pub fn configure(cx: &mut Cx, options: Options) {
    cx.extension::<Configuration>().0.replace(Rc::new(options));
}

pub fn options(cx: &mut Cx) -> Options {
    Options::clone(&cx.extension::<Configuration>().0.borrow())
}
