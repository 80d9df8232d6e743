//! The expander: from source text or data to the core language of [`crate::ast`].
//!
//! A function here that expands code may run transformers, and so the collector. A primitive must
//! call it from [`Cx::on_trampoline`].

mod engine;
mod errors;
mod forms;
pub mod image;
mod libraries;
mod options;
mod output;
mod programs;
mod scopes;
mod state;
pub mod syntax;

pub use engine::{Calls, ClosureParts, Engine, attach};
pub use errors::report::Failure;
pub use forms::features::{FeatureUse, Features, feature_use};
pub use libraries::package::{Company, Part};
pub use libraries::rust::{RustFinder, RustInterface, RustItem, RustShape};
pub use options::{FileLoader, LibraryFilter, Limits, Loader, Options, configure, options};
pub use output::print::print_program;
pub use programs::prepared::Prepared;
pub use programs::running;
pub use scopes::environment::Environment;
pub use scopes::separate::{
    current_environment, enter_environment, environment_parameter, new_environment,
};
pub use syntax::Syntax;

use crate::ast::{Package, Program};
use crate::diagnostic::Diagnostic;
use crate::machine::Trampoline;
use crate::source::{SourceFile, Span};
use crate::value::Word;
use errors::report::Expansion;
use state::{Expander, State};
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// What Rust code can see of a library.
pub struct LibraryInterface {
    pub name: Vec<String>,
    /// The name in the library's form.
    pub span: Span,
    /// The exported variables, in the order of the export list.
    pub exports: Vec<Export>,
    /// The exported names that are not variables.
    pub macros: Vec<Rc<str>>,
    /// Its one form calls `vector` on the exported variables.
    pub program: Program,
}

pub struct Export {
    pub name: Rc<str>,
    /// The name in its definition.
    pub span: Span,
}

fn run<T>(
    cx: &mut Trampoline,
    work: impl FnOnce(&mut Expander) -> Expansion<T>,
) -> Result<T, Failure> {
    let mut expander = Expander::new(cx);
    let result = crate::ast::descend(|| work(&mut expander));
    expander.finish(result)
}

/// Like [`run`], for work whose warnings replace the earlier ones.
fn expand<T>(
    cx: &mut Trampoline,
    work: impl FnOnce(&mut Expander) -> Expansion<T>,
) -> Result<T, Failure> {
    take_warnings(cx);
    run(cx, work)
}

/// Like [`expand`], for a whole file, whose code may be compiled.
fn expand_file<T>(
    cx: &mut Trampoline,
    file: &SourceFile,
    work: impl FnOnce(&mut Expander) -> Expansion<T>,
) -> Result<T, Vec<Diagnostic>> {
    let mut digest = libraries::digest::Digest::new();
    digest.text(&file.text);
    let result = expand(cx, |ex| {
        ex.is_ahead = true;
        ex.naming(&digest.finish(), work)
    });
    result.map_err(|failure| failure.diagnostics)
}

/// The warnings of the latest expansion.
pub fn take_warnings(cx: &mut Trampoline) -> Vec<Diagnostic> {
    cx.extension::<State>().warnings.take()
}

/// Every file that was read through the loader.
pub fn files_read(cx: &mut Trampoline) -> Vec<PathBuf> {
    let rust = options(cx).rust.map_or(Vec::new(), |finder| finder.files_read());
    cx.extension::<State>().files.borrow().iter().cloned().chain(rust).collect()
}

/// Reads and decodes a file through the loader, as `load` does.
pub fn read_source(cx: &mut Trampoline, path: &Path) -> Result<Rc<SourceFile>, Failure> {
    run(cx, |ex| {
        let refusal =
            || io::Error::new(io::ErrorKind::PermissionDenied, "loading files is not allowed");
        let file = if ex.options.allow_files { ex.load_file(path)? } else { Err(refusal()) };
        file.map_err(|error| ex.file_error(Span::default(), path, &error))
    })
}

pub fn read_forms(cx: &mut Trampoline, file: &Rc<SourceFile>) -> Result<Vec<Syntax>, Failure> {
    run(cx, |ex| ex.read(file, false))
}

/// Whether the file holds library forms and nothing else.
pub fn is_library(cx: &mut Trampoline, file: &Rc<SourceFile>) -> bool {
    read_forms(cx, file).is_ok_and(|forms| {
        !forms.is_empty() && forms.iter().all(libraries::declaration::is_library_form)
    })
}

/// A program or a script, either of which may start with library forms.
pub fn expand_program(
    cx: &mut Trampoline,
    file: &Rc<SourceFile>,
) -> Result<Program, Vec<Diagnostic>> {
    expand_file(cx, file, |ex| ex.program(file))
}

/// A program whose one form is a lambda of `parameters`, with the file's forms as its body.
pub fn expand_procedure(
    cx: &mut Trampoline,
    file: &Rc<SourceFile>,
    parameters: &[&str],
) -> Result<Program, Vec<Diagnostic>> {
    expand_file(cx, file, |ex| {
        ex.search_beside(&file.name, 1);
        ex.procedure_program(file, parameters)
    })
}

/// The libraries of a file that holds at least one, and nothing else.
pub fn expand_libraries(
    cx: &mut Trampoline,
    file: &Rc<SourceFile>,
) -> Result<Vec<LibraryInterface>, Vec<Diagnostic>> {
    expand_file(cx, file, |ex| ex.library_interfaces(file))
}

/// The last of the file's libraries.
pub fn expand_library(
    cx: &mut Trampoline,
    file: &Rc<SourceFile>,
) -> Result<LibraryInterface, Vec<Diagnostic>> {
    expand_libraries(cx, file)?.pop().ok_or_else(Vec::new)
}

/// A library that a Rust file gives.
pub fn expand_rust_library(
    cx: &mut Trampoline,
    name: &[String],
    interface: &RustInterface,
) -> Result<LibraryInterface, Vec<Diagnostic>> {
    expand_file(cx, &SourceFile::new("", interface.identity.clone(), false), |ex| {
        let name = libraries::import::LibraryName::new(name.to_vec());
        let library = ex.rust_library(&name, interface)?;
        ex.interface(name, &library, &Syntax::null())
    })
}

/// Makes the next import of a library that was found in a file seek it again.
pub fn forget_library(cx: &mut Trampoline, name: &[String]) {
    let name = libraries::import::LibraryName::new(name.to_vec()).text;
    cx.extension::<State>()
        .libraries
        .borrow_mut()
        .remove(&(libraries::declaration::Realm::Found, name));
}

/// One form, to be run at once: the program omits the units that have run in this context.
pub fn expand_form(
    cx: &mut Trampoline,
    form: &Syntax,
    environment: &Environment,
) -> Result<Program, Failure> {
    expand(cx, |ex| ex.input(form, environment.scope()))
}

/// Like [`expand_form`], for a datum, in which there may be syntax objects.
pub fn expand_datum(
    cx: &mut Trampoline,
    datum: Word,
    environment: &Environment,
) -> Result<Program, Failure> {
    let mut renamer = syntax::Renamer::new(cx.extension(), None);
    let form = Syntax::from_output(cx, datum, &mut renamer);
    expand_form(cx, &form, environment)
}

/// A whole file for the current environment, which stays as it is until [`begin_script`].
pub fn prepare_script(
    cx: &mut Trampoline,
    file: &Rc<SourceFile>,
) -> Result<(Program, Prepared), Failure> {
    expand(cx, |ex| ex.prepare_script(file))
}

/// What must run just before a prepared script.
pub fn begin_script(cx: &mut Trampoline, script: &Prepared) -> Result<Program, Failure> {
    run(cx, |ex| ex.begin_script(script))
}

/// Lets code import the libraries in a file that the host holds.
pub fn declare_libraries(cx: &mut Trampoline, file: &Rc<SourceFile>) -> Result<(), Failure> {
    run(cx, |ex| ex.declare_given(file))
}

/// Lets code import the definitions of an environment, by the name that is the file's text.
pub fn export_environment(
    cx: &mut Trampoline,
    name: &Rc<SourceFile>,
    environment: usize,
) -> Result<(), Failure> {
    run(cx, |ex| ex.export_environment(name, environment))
}

/// Defines a variable in the environment with this number.
pub fn define(cx: &mut Trampoline, environment: usize, name: &str, value: Word) {
    // Any name may be defined there, so this cannot fail.
    run(cx, |ex| ex.define_value(environment, name, value)).ok();
}

/// Ends the expansion of one file, whose programs these are. The next may mean other libraries by
/// the same names, and shares those that are the same.
pub fn parts(cx: &mut Trampoline, programs: Vec<Program>) -> Vec<Part> {
    let mut expander = Expander::new(cx);
    expander.is_ahead = true;
    let parts = programs.into_iter().map(|program| expander.part(program)).collect();
    expander.forget_names();
    parts
}

/// Prepares parts to be compiled together.
pub fn package(
    cx: &mut Trampoline,
    parts: Vec<Part>,
    company: Company,
) -> Result<Package, Vec<Diagnostic>> {
    let package = run(cx, |ex| {
        ex.is_ahead = true;
        ex.package(parts, company)
    });
    package.map_err(|failure| failure.diagnostics)
}
