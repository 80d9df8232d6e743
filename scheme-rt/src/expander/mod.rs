//! The expander.
#![allow(unused_variables)]

mod options;

pub use options::{FileLoader, LibraryFilter, Limits, Loader, Options};

use crate::ast::{Expr, Program};
use crate::diagnostic::Diagnostic;
use crate::machine::{Cx, Fault, Stop};
use crate::source::{SourceFile, Span};
use crate::value::Word;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub fn configure(cx: &mut Cx, options: Options) {}
pub fn options(cx: &mut Cx) -> Options { Options::default() }
/// Reads and decodes a file through the loader, as `load` does.
pub fn read_source(cx: &mut Cx, path: &Path) -> Result<Rc<SourceFile>, Failure> { todo!() }
/// Every file that was read through the loader.
pub fn files_read(cx: &mut Cx) -> Vec<PathBuf> { todo!() }
/// The warnings of the latest expansion.
pub fn take_warnings(cx: &mut Cx) -> Vec<Diagnostic> { todo!() }
pub fn expand_program(cx: &mut Cx, file: &Rc<SourceFile>) -> Result<Program, Vec<Diagnostic>> { todo!() }
/// A program whose value is a procedure of `parameters` with the file's forms as its body.
pub fn expand_procedure(cx: &mut Cx, file: &Rc<SourceFile>, parameters: &[&str]) -> Result<Program, Vec<Diagnostic>> { todo!() }
pub fn expand_library(cx: &mut Cx, file: &Rc<SourceFile>) -> Result<LibraryInterface, Vec<Diagnostic>> { todo!() }
/// Whether the file holds library forms and nothing else.
pub fn is_library(cx: &mut Cx, file: &Rc<SourceFile>) -> bool { todo!() }

pub struct LibraryInterface {
    pub name: Vec<String>,
    /// The exported variables, in the order of the export list.
    pub exports: Vec<Export>,
    /// Its value is the vector of the exports' values.
    pub program: Program,
}

pub struct Export {
    pub name: Rc<str>,
    /// The formals of each clause, if the variable is defined as a lambda and never assigned.
    pub clauses: Option<Vec<Parameters>>,
    /// The name in its definition.
    pub span: Span,
}

#[derive(Clone)]
pub struct Parameters {
    pub required: Vec<Rc<str>>,
    pub rest: Option<Rc<str>>,
}

#[derive(Debug)]
pub struct Failure {
    pub diagnostics: Vec<Diagnostic>,
    /// What ended a transformer or interrupted the expander, if that was the first fault.
    pub stop: Option<Stop>,
}

impl Failure {
    /// What `eval` raises.
    pub fn into_fault(self, cx: &mut Cx) -> Fault { todo!() }
}

#[derive(Clone)]
pub struct Syntax;
#[derive(Clone)]
pub struct Environment;

impl Environment {
    pub fn interaction(cx: &mut Cx) -> Environment { todo!() }
    pub fn importing(cx: &mut Cx, import_sets: &[Word]) -> Result<Environment, Failure> { todo!() }
    pub fn report(cx: &mut Cx) -> Result<Environment, Failure> { todo!() }
    pub fn null(cx: &mut Cx) -> Result<Environment, Failure> { todo!() }
    /// Every visible name, sorted.
    pub fn names(&self) -> Vec<Rc<str>> { todo!() }
}

/// Defines a variable in the interaction environment.
pub fn define(cx: &mut Cx, name: &str, value: Word) { todo!() }
pub fn read_forms(cx: &mut Cx, file: &Rc<SourceFile>) -> Result<Vec<Syntax>, Failure> { todo!() }
pub fn expand_form(cx: &mut Cx, form: &Syntax, environment: &Environment) -> Result<Program, Failure> { todo!() }
pub fn expand_datum(cx: &mut Cx, datum: Word, environment: &Environment) -> Result<Program, Failure> { todo!() }
pub fn portable_constant(cx: &mut Cx, value: Word) -> Option<Expr> { None }
pub fn sources_for_eval(cx: &mut Cx, program: &Program) -> Vec<(String, Rc<str>)> { Vec::new() }
pub fn use_embedded_sources(cx: &mut Cx, sources: &'static [(&'static str, &'static str)]) {}
pub fn print_program(cx: &mut Cx, program: &Program) -> String { todo!() }
