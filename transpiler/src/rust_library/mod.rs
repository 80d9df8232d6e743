//! Rust files as Scheme libraries: finding one, reading its items, and writing the code that calls
//! them. `docs/rust-libraries.md` states the rules.
#![forbid(unsafe_code)]

mod export;
mod glue;
mod modules;
#[cfg(feature = "cli")]
pub mod package;
mod read;

pub use export::{Export, Returns};
pub use glue::{Glue, Way, table_of};
pub use modules::{ModuleFile, Placement, Uses};
pub use read::offset_of;

use proc_macro2::TokenStream;
use runtime::diagnostic::Diagnostic;
use runtime::expander::{Loader, Options, RustFinder, RustInterface};
use runtime::machine::on_segment;
use runtime::source::{SourceFile, Span};
use std::any::Any;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// syn recurses on nested syntax, as rustc does.
const PARSING_STACK: usize = 256 << 20;

type Failure = Box<Diagnostic>;

pub struct Library {
    pub name: Vec<String>,
    pub file: ModuleFile,
    pub interface: Rc<RustInterface>,
    /// One for each item of the interface.
    pub exports: Vec<Export>,
    /// The enums without data that its functions may take or give.
    enums: Vec<export::Enum>,
}

/// The Rust libraries that one expander has found.
pub struct RustLibraries {
    loader: Rc<dyn Loader>,
    placement: Placement,
    /// Searched after the expander's own.
    last_folder: Option<PathBuf>,
    found: RefCell<Vec<Rc<Library>>>,
    files_read: RefCell<Vec<PathBuf>>,
}

impl RustLibraries {
    /// Lets an expander with these options import Rust files.
    pub fn install(options: &mut Options, placement: Placement, last_folder: Option<PathBuf>) {
        let (loader, (found, files_read)) = (options.loader.clone(), Default::default());
        options.rust =
            Some(Rc::new(RustLibraries { loader, placement, last_folder, found, files_read }));
    }

    pub fn of(options: &Options) -> Option<Rc<RustLibraries>> {
        let finder: Rc<dyn Any> = options.rust.clone()?;
        finder.downcast().ok()
    }

    pub fn found(&self) -> Vec<Rc<Library>> {
        self.found.borrow().clone()
    }

    pub fn with_identity(&self, identity: &str) -> Option<Rc<Library>> {
        self.found.borrow().iter().find(|it| *it.interface.identity == *identity).cloned()
    }

    /// The library that a file of the crate is, named after its module.
    pub fn of_file(&self, path: &Path) -> Result<Rc<Library>, Failure> {
        let source = self.source(path)?.ok_or_else(|| {
            failure(format!("cannot read {}: there is no such file", path.display()))
        })?;
        let file = self.in_crate(path, source)?;
        self.library(file.library_name(), file)
    }

    fn library(&self, name: Vec<String>, file: ModuleFile) -> Result<Rc<Library>, Failure> {
        let is_same = |it: &&Rc<Library>| it.name == name && it.file.is_same(&file);
        if let Some(known) = self.found.borrow().iter().find(is_same) {
            return Ok(known.clone());
        }
        let library = Rc::new(on_segment(PARSING_STACK, || read::library(self, name, file))?);
        self.found.borrow_mut().push(library.clone());
        Ok(library)
    }

    /// The bytes of a file, unless there is none.
    pub fn bytes(&self, path: &Path) -> Result<Option<Vec<u8>>, Failure> {
        if !self.loader.is_file(path) {
            return Ok(None);
        }
        self.files_read.borrow_mut().push(path.into());
        let unreadable = |error| failure(format!("cannot read {}: {error}", path.display()));
        self.loader.read(path).map(Some).map_err(unreadable)
    }

    fn source(&self, path: &Path) -> Result<Option<Rc<SourceFile>>, Failure> {
        let Some(bytes) = self.bytes(path)? else { return Ok(None) };
        let text = String::from_utf8(bytes)
            .map_err(|_| failure(format!("{} is not UTF-8, as Rust must be", path.display())))?;
        Ok(Some(SourceFile::new(&path.to_string_lossy(), text, false)))
    }
}

impl RustFinder for RustLibraries {
    fn find(
        &self,
        name: &[String],
        folders: &[PathBuf],
    ) -> Result<Option<Rc<RustInterface>>, Failure> {
        let Some(file) = self.search(name, folders)? else { return Ok(None) };
        Ok(Some(self.library(name.to_vec(), file)?.interface.clone()))
    }

    fn files_read(&self) -> Vec<PathBuf> {
        self.files_read.borrow().clone()
    }
}

fn failure(message: String) -> Failure {
    Box::new(Diagnostic::error(Span::default(), message))
}

/// An identifier that may be a keyword.
pub fn identifier(name: &str) -> TokenStream {
    let text =
        if syn::parse_str::<syn::Ident>(name).is_ok() { name.into() } else { format!("r#{name}") };
    text.parse().expect("the name has been checked")
}
