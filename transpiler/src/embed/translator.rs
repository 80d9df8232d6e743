//! Takes Scheme source to the items of a Rust module.

use super::documentation::Documentation;
use super::names::rust_name;
use super::wrappers::{allowances, expr, wrappers};
use crate::compiler::{self, Output, Target};
use proc_macro2::TokenStream;
use quote::quote;
use scheme_rt::ast::{ExprKind, Program};
use scheme_rt::diagnostic::Diagnostic;
use scheme_rt::expander::{self, LibraryInterface};
use scheme_rt::machine::Machine;
use scheme_rt::primitives;
use scheme_rt::source::SourceFile;
use std::path::{Path, PathBuf};
use std::rc::Rc;

type Translated<T> = Result<T, Vec<Diagnostic>>;

/// The Rust side of one library or program.
pub struct RustModule {
    pub name: String,
    documentation: Documentation,
    pub items: TokenStream,
}

impl RustModule {
    /// The `#[doc]` attributes that go before the module, or with `is_inner` inside it.
    pub fn documentation(&self, is_inner: bool) -> TokenStream {
        self.documentation.attributes(is_inner)
    }
}

/// Expands and compiles in a context of its own.
pub struct Translator {
    machine: Machine,
    pub warnings: Vec<Diagnostic>,
    /// Whether modules get their functions but no compiled code, which is enough for an editor.
    pub is_outline: bool,
}

impl Translator {
    pub fn new(options: expander::Options) -> Translator {
        let mut machine = Machine::default();
        expander::configure(&mut machine, options);
        Translator { machine, warnings: Vec::new(), is_outline: false }
    }

    pub fn read(&mut self, path: &Path) -> Translated<Rc<SourceFile>> {
        expander::read_source(&mut self.machine, path).map_err(|failure| failure.diagnostics)
    }

    /// The files on which the results so far depend, errors included.
    pub fn files_read(&mut self) -> Vec<PathBuf> {
        expander::files_read(&mut self.machine)
    }

    /// How the results so far depend on the features, errors included.
    pub fn feature_use(&mut self) -> expander::FeatureUse {
        expander::feature_use(&mut self.machine)
    }

    /// Whether the file holds libraries and nothing else.
    pub fn is_library(&mut self, file: &Rc<SourceFile>) -> bool {
        expander::is_library(&mut self.machine, file)
    }

    /// A module `compiled`, whose one procedure takes `parameters` and has the file as its body.
    pub fn procedure(
        &mut self,
        file: &Rc<SourceFile>,
        parameters: &[&str],
    ) -> Translated<TokenStream> {
        let mut program = expander::expand_procedure(&mut self.machine, file, parameters)?;
        let vector = primitives::find("vector").expect("it is a primitive");
        let procedure = program.forms.pop().into_iter().collect();
        let call = ExprKind::Call(Box::new(expr(ExprKind::Primitive(vector))), procedure);
        program.forms.push(expr(call));
        self.compiled_module(&program)
    }

    /// A module for each library in the file, or else one that runs it as a program.
    pub fn modules(&mut self, file: &Rc<SourceFile>) -> Translated<Vec<RustModule>> {
        if !self.is_library(file) {
            return Ok(vec![self.program_module(file)?]);
        }
        let libraries = expander::expand_libraries(&mut self.machine, file)?;
        libraries.into_iter().map(|library| self.library_module(library)).collect()
    }

    /// The source of a `main.rs` that runs the file.
    pub fn executable(&mut self, file: &Rc<SourceFile>) -> Translated<String> {
        let program = expander::expand_program(&mut self.machine, file)?;
        Ok(self.compile(&program, Target::Executable)?.source())
    }

    fn library_module(&mut self, mut library: LibraryInterface) -> Translated<RustModule> {
        let functions = wrappers(&mut library);
        let compiled = self.compiled_module(&library.program)?;
        let mut documentation = Documentation::above(&library.span)
            .and(&format!("The Scheme library `({})`.", library.name.join(" ")));
        if !library.macros.is_empty() {
            let names = library.macros.join("`, `");
            documentation =
                documentation.and(&format!("Only Scheme can use its syntax: `{names}`."));
        }
        let name = rust_name(&library.name.join("-"));
        Ok(RustModule { name, documentation, items: quote!(#functions #compiled) })
    }

    fn program_module(&mut self, file: &Rc<SourceFile>) -> Translated<RustModule> {
        let program = expander::expand_program(&mut self.machine, file)?;
        let (compiled, allowances) = (self.compiled_module(&program)?, allowances());
        let items = quote! {
            /// Runs the program, once in each context, and converts the value of its last form.
            #allowances
            pub fn run<R: ::scheme_rt::FromValues>(
                cx: &mut ::scheme_rt::Context,
            ) -> ::scheme_rt::Result<R> {
                ::scheme_rt::generated::run(cx, &compiled::MODULE)
            }
            #compiled
        };
        let documentation = Documentation::default().and("A Scheme program.");
        Ok(RustModule { name: name_of_file(Path::new(&*file.name)), documentation, items })
    }

    fn compiled_module(&mut self, program: &Program) -> Translated<TokenStream> {
        let items = if self.is_outline {
            quote! {
                pub static MODULE: ::std::sync::LazyLock<::scheme_rt::compiled::Module> =
                    ::std::sync::LazyLock::new(|| ::core::unreachable!());
            }
        } else {
            self.compile(program, Target::Module)?.tokens()
        };
        let allowances = allowances();
        Ok(quote!(#allowances mod compiled { #items }))
    }

    fn compile(&mut self, program: &Program, target: Target) -> Translated<Output> {
        self.warnings.extend(expander::take_warnings(&mut self.machine));
        compiler::compile(&mut self.machine, program, &compiler::Options { target })
    }
}

/// The Rust name for a file, which leaves out all its extensions.
pub fn name_of_file(path: &Path) -> String {
    rust_name(&path.file_prefix().unwrap_or_default().to_string_lossy())
}

/// Items as the formatted text of a generated file.
pub fn format_file(items: TokenStream) -> String {
    let version = env!("CARGO_PKG_VERSION");
    format!(
        "// Generated by scm2rs {version}. Edit the Scheme source instead.\n\n{}",
        compiler::format(items)
    )
}
