//! Takes Scheme source to the items of Rust modules.

use super::documentation::Documentation;
use super::names::rust_name;
use super::wrappers::{allowances, expr, wrappers};
use crate::compiler::{self, Output, Target};
use crate::rust_library::RustLibraries;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use runtime::ast::{ExprKind, Program, SectionKind};
use runtime::diagnostic::Diagnostic;
use runtime::expander::{self, Company, LibraryInterface, Part};
use runtime::machine::Machine;
use runtime::source::SourceFile;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub type Translated<T> = Result<T, Vec<Diagnostic>>;

/// The Rust side of one library or program.
pub struct RustModule {
    pub name: String,
    documentation: Documentation,
    functions: TokenStream,
}

impl RustModule {
    /// The `#[doc]` attributes that go before the module, or with `is_inner` inside it.
    pub fn documentation(&self, is_inner: bool) -> TokenStream {
        self.documentation.attributes(is_inner)
    }

    /// Its items. `code` defines `linked`, of whose parts this module's was number `entry`.
    pub fn items(&self, code: &TokenStream, entry: usize) -> TokenStream {
        let (functions, compiled) = (&self.functions, compiled_module(code, entry));
        quote!(#functions #compiled)
    }
}

/// The module `compiled`, through which functions call Scheme.
pub fn compiled_module(code: &TokenStream, entry: usize) -> TokenStream {
    let (allowances, entry) = (allowances(), Literal::usize_unsuffixed(entry));
    quote! {
        #allowances
        #[allow(unused_imports)]
        mod compiled {
            use ::scheme_rt::{__unsafe_generated_code, compiled::{Module, link}};
            pub const ENTRY: usize = #entry;
            #code
        }
    }
}

/// Compiled Scheme.
pub struct Code {
    /// They define `linked`.
    pub items: TokenStream,
    /// The keys of the libraries that it instantiates.
    pub libraries: Vec<Rc<str>>,
}

/// The name under which other code is exported, by the key of each library that it instantiates.
pub type Exported = BTreeMap<String, String>;

/// Expands and compiles in a context of its own.
pub struct Translator {
    machine: Machine,
    pub warnings: Vec<Diagnostic>,
}

impl Translator {
    pub fn new(options: expander::Options) -> Translator {
        // SAFETY: the compiler keeps heap values only as constants, which are roots.
        #[allow(unsafe_code)]
        let mut machine = unsafe { runtime::new_machine(Default::default()) };
        expander::configure(&mut machine, options);
        Translator { machine, warnings: Vec::new() }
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

    /// A part whose one procedure takes `parameters` and has the file as its body.
    pub fn procedure(
        &mut self,
        file: &Rc<SourceFile>,
        parameters: &[&str],
    ) -> Translated<Vec<Part>> {
        let mut program = expander::expand_procedure(&mut self.machine, file, parameters)?;
        let vector = runtime::table::find("vector").expect("it is a primitive");
        let procedure = program.forms.pop().into_iter().collect();
        let call = ExprKind::Call(Box::new(expr(ExprKind::Primitive(vector))), procedure);
        program.forms.push(expr(call));
        Ok(self.parts(vec![program]))
    }

    /// The modules of a file that the user names, which may be Scheme or Rust.
    pub fn modules(&mut self, file: &Rc<SourceFile>) -> Translated<Vec<(RustModule, Part)>> {
        let path = Path::new(&*file.name);
        if path.extension().is_none_or(|it| it != "rs") {
            return self.scheme_modules(file);
        }
        let expanded = self.rust_module(path);
        self.with_parts(expanded.map(|(module, program)| (vec![module], vec![program])))
    }

    /// A module for each library in the text, or else one that runs it as a program.
    pub fn scheme_modules(&mut self, file: &Rc<SourceFile>) -> Translated<Vec<(RustModule, Part)>> {
        let expanded = if self.is_library(file) {
            let libraries = expander::expand_libraries(&mut self.machine, file);
            libraries.map(|libraries| libraries.into_iter().map(library_module).unzip())
        } else {
            let program = expander::expand_program(&mut self.machine, file);
            program.map(|program| (vec![program_module(file)], vec![program]))
        };
        self.with_parts(expanded)
    }

    fn with_parts(
        &mut self,
        expanded: Translated<(Vec<RustModule>, Vec<Program>)>,
    ) -> Translated<Vec<(RustModule, Part)>> {
        // Even a failure ends the file, whose libraries the next must not find by name.
        let (modules, programs) = expanded.inspect_err(|_| drop(self.parts(Vec::new())))?;
        Ok(modules.into_iter().zip(self.parts(programs)).collect())
    }

    /// A module that only links a Rust library, for `eval` to import.
    fn rust_module(&mut self, path: &Path) -> Translated<(RustModule, Program)> {
        let libraries = RustLibraries::of(&expander::options(&mut self.machine));
        let library =
            libraries.expect("every driver reads Rust").of_file(path).map_err(|it| vec![*it])?;
        let interface =
            expander::expand_rust_library(&mut self.machine, &library.name, &library.interface)?;
        let text = format!("Lets `eval` import the Rust library `({})`.", library.name.join(" "));
        let (name, documentation) =
            (rust_name(&library.name.join("-")), Documentation::default().and(&text));
        let name = format!("{}_rs", name.trim_end_matches('_'));
        Ok((RustModule { name, documentation, functions: TokenStream::new() }, interface.program))
    }

    fn parts(&mut self, programs: Vec<Program>) -> Vec<Part> {
        self.warnings.extend(expander::take_warnings(&mut self.machine));
        expander::parts(&mut self.machine, programs)
    }

    /// A `main.rs` that runs the file.
    pub fn executable(&mut self, file: &Rc<SourceFile>) -> Translated<Output> {
        let program = expander::expand_program(&mut self.machine, file)?;
        self.warnings.extend(expander::take_warnings(&mut self.machine));
        let options = compiler::Options { target: Target::Executable };
        compiler::compile(&mut self.machine, program, &options)
    }

    /// Compiles the parts together, without the libraries that are `exported` already.
    pub fn compile(&mut self, parts: Vec<Part>, exported: &Exported) -> Translated<Code> {
        let company = Company::Modules(&|key| exported.contains_key(key));
        let package = expander::package(&mut self.machine, parts, company)?;
        let keys =
            |kind| package.sections.iter().filter(move |it| it.kind == kind).map(|it| &it.key);
        let mut names: Vec<_> = keys(SectionKind::External).map(|key| &exported[&**key]).collect();
        names.sort();
        names.dedup();
        let import = |name| {
            quote!({
                use ::scheme_rt::{__unsafe_generated_code, compiled::Module};
                rt::link::import!(#name);
                linked
            })
        };
        let imports: Vec<_> = names.into_iter().map(import).collect();
        let items = compiler::compile_package(&mut self.machine, &package, &imports).tokens();
        Ok(Code { items, libraries: keys(SectionKind::Library).cloned().collect() })
    }
}

fn library_module(mut library: LibraryInterface) -> (RustModule, Program) {
    let functions = wrappers(&mut library);
    let mut documentation = Documentation::above(&library.span)
        .and(&format!("The Scheme library `({})`.", library.name.join(" ")));
    if !library.macros.is_empty() {
        let names = library.macros.join("`, `");
        documentation = documentation.and(&format!("Only Scheme can use its syntax: `{names}`."));
    }
    let name = rust_name(&library.name.join("-"));
    (RustModule { name, documentation, functions }, library.program)
}

fn program_module(file: &SourceFile) -> RustModule {
    let allowances = allowances();
    let functions = quote! {
        /// Runs the program, once in each context, and converts the value of its last form.
        #allowances
        pub fn run<R: ::scheme_rt::FromValues>(
            cx: &mut ::scheme_rt::Context,
        ) -> ::scheme_rt::Result<R> {
            ::scheme_rt::generated::run(cx, (compiled::linked(), compiled::ENTRY))
        }
        /// Like [`run()`], but the program may wait for futures.
        #allowances
        pub fn run_async<R: ::scheme_rt::FromValues>(cx: &::scheme_rt::Context) -> ::scheme_rt::CallFuture<R> {
            ::scheme_rt::generated::run_async(cx, (compiled::linked(), compiled::ENTRY))
        }
    };
    let documentation = Documentation::default().and("A Scheme program.");
    RustModule { name: name_of_file(Path::new(&*file.name)), documentation, functions }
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
