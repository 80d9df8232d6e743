//! The expander: from source text or data to the core language of [`crate::ast`].
//!
//! A function here that expands code may run transformers, and so the collector. A primitive must
//! call it from [`Cx::on_trampoline`].

mod binding;
mod body;
mod carry;
mod construct;
mod embedded;
mod environment;
mod expression;
mod files;
mod forms;
mod import;
mod letrec;
mod library;
mod link;
mod lint;
mod macros;
mod options;
mod print;
mod program;
mod report;
mod scope;
mod search;
mod state;
mod suggest;
pub(crate) mod syntax;
mod system;
mod top;
mod top_level;
mod walk;

pub use environment::Environment;
pub use forms::features::{FeatureUse, Features, feature_use};
pub use options::{
    FileLoader, LibraryFilter, Limits, Loader, Options, configure, options, use_embedded_sources,
};
pub use print::print_program;
pub use report::Failure;
pub use syntax::Syntax;

use crate::ast::{Expr, Program};
use crate::diagnostic::Diagnostic;
use crate::machine::Cx;
use crate::source::{SourceFile, Span};
use crate::value::Word;
use report::Expansion;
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

fn run<T>(cx: &mut Cx, work: impl FnOnce(&mut Expander) -> Expansion<T>) -> Result<T, Failure> {
    let mut expander = Expander::new(cx);
    let result = crate::ast::descend(|| work(&mut expander));
    expander.finish(result)
}

/// Like [`run`], for work whose warnings replace the earlier ones.
fn expand<T>(cx: &mut Cx, work: impl FnOnce(&mut Expander) -> Expansion<T>) -> Result<T, Failure> {
    take_warnings(cx);
    run(cx, work)
}

/// The warnings of the latest expansion.
pub fn take_warnings(cx: &mut Cx) -> Vec<Diagnostic> {
    cx.extension::<State>().warnings.take()
}

/// Every file that was read through the loader.
pub fn files_read(cx: &mut Cx) -> Vec<PathBuf> {
    cx.extension::<State>().files.borrow().iter().cloned().collect()
}

/// Reads and decodes a file through the loader, as `load` does.
pub fn read_source(cx: &mut Cx, path: &Path) -> Result<Rc<SourceFile>, Failure> {
    run(cx, |ex| {
        let refusal =
            || io::Error::new(io::ErrorKind::PermissionDenied, "loading files is not allowed");
        let file = if ex.options.allow_files { ex.load_file(path)? } else { Err(refusal()) };
        file.map_err(|error| ex.file_error(Span::default(), path, &error))
    })
}

pub fn read_forms(cx: &mut Cx, file: &Rc<SourceFile>) -> Result<Vec<Syntax>, Failure> {
    run(cx, |ex| ex.read(file, false))
}

/// Whether the file holds library forms and nothing else.
pub fn is_library(cx: &mut Cx, file: &Rc<SourceFile>) -> bool {
    read_forms(cx, file)
        .is_ok_and(|forms| !forms.is_empty() && forms.iter().all(library::is_library_form))
}

/// A program or a script, either of which may start with library forms.
pub fn expand_program(cx: &mut Cx, file: &Rc<SourceFile>) -> Result<Program, Vec<Diagnostic>> {
    expand(cx, |ex| ex.program(file)).map_err(|failure| failure.diagnostics)
}

/// A program whose one form is a lambda of `parameters`, with the file's forms as its body.
pub fn expand_procedure(
    cx: &mut Cx,
    file: &Rc<SourceFile>,
    parameters: &[&str],
) -> Result<Program, Vec<Diagnostic>> {
    expand(cx, |ex| ex.procedure_program(file, parameters)).map_err(|failure| failure.diagnostics)
}

/// The libraries of a file that holds at least one, and nothing else.
pub fn expand_libraries(
    cx: &mut Cx,
    file: &Rc<SourceFile>,
) -> Result<Vec<LibraryInterface>, Vec<Diagnostic>> {
    expand(cx, |ex| ex.library_interfaces(file)).map_err(|failure| failure.diagnostics)
}

/// The last of the file's libraries.
pub fn expand_library(
    cx: &mut Cx,
    file: &Rc<SourceFile>,
) -> Result<LibraryInterface, Vec<Diagnostic>> {
    expand_libraries(cx, file)?.pop().ok_or_else(Vec::new)
}

/// One form, to be run at once: the program omits the units that have run in this context.
pub fn expand_form(
    cx: &mut Cx,
    form: &Syntax,
    environment: &Environment,
) -> Result<Program, Failure> {
    expand(cx, |ex| ex.input(form, environment.scope()))
}

/// Like [`expand_form`], for a datum, in which there may be syntax objects.
pub fn expand_datum(
    cx: &mut Cx,
    datum: Word,
    environment: &Environment,
) -> Result<Program, Failure> {
    let mut renamer = syntax::Renamer::new(cx.extension(), None);
    let form = Syntax::from_output(cx, datum, &mut renamer);
    expand_form(cx, &form, environment)
}

/// Defines a variable in the interaction environment.
pub fn define(cx: &mut Cx, name: &str, value: Word) {
    // Any name may be defined there, so this cannot fail.
    run(cx, |ex| ex.define_value(name, value)).ok();
}

/// An expression over primitives and plain data that makes `value` in another process, if it is
/// one of the syntax objects, patterns or templates that the expander puts in code.
pub fn portable_constant(cx: &mut Cx, value: Word) -> Option<Expr> {
    Expander::new(cx).portable_constant(value)
}

/// What an executable must carry for `eval` to find the user's libraries: those that have been
/// imported, and those that the program's constants name.
pub fn sources_for_eval(cx: &mut Cx, program: &Program) -> Vec<(String, Rc<str>)> {
    Expander::new(cx).sources_for_eval(program)
}
