//! From the core language to Rust: convert to CPS, run the passes, emit.
#![forbid(unsafe_code)]

mod convert;
mod cps;
mod emit;
mod passes;
mod pipeline;

use proc_macro2::TokenStream;
use runtime::ast::{self, Package};
use runtime::diagnostic::Diagnostic;
use runtime::expander::{self, Company};
use runtime::machine::{Trampoline, on_segment};

/// syn and prettyplease recurse on nested blocks, of which a function has a bounded number.
const FORMATTING_STACK: usize = 256 << 20;

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Target {
    /// A crate root with `fn main`, which has its context to itself.
    #[default]
    Executable,
    /// Items that define `pub fn linked`, for a host to load into any context.
    Module,
}

#[derive(Clone, Default, Debug)]
pub struct Options {
    pub target: Target,
}

/// A point in the pipeline at which the program can be printed.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stage {
    Expanded,
    Cps,
    Simplified,
    Closed,
    Frames,
    Rust,
}

impl Stage {
    pub const ALL: [Stage; 6] =
        [Stage::Expanded, Stage::Cps, Stage::Simplified, Stage::Closed, Stage::Frames, Stage::Rust];

    pub fn name(self) -> &'static str {
        match self {
            Stage::Expanded => "expanded",
            Stage::Cps => "cps",
            Stage::Simplified => "simplified",
            Stage::Closed => "closed",
            Stage::Frames => "frames",
            Stage::Rust => "rust",
        }
    }
}

/// Generated Rust.
pub struct Output {
    tokens: TokenStream,
    /// Whether it needs scheme-rt's `eval` feature.
    pub uses_expander: bool,
}

impl Output {
    pub fn tokens(&self) -> TokenStream {
        self.tokens.clone()
    }

    /// The formatted source.
    pub fn source(&self) -> String {
        format(self.tokens())
    }
}

/// An executable as rustc needs it, which takes a fraction of the time that formatting does.
pub struct Crates {
    /// It is to be linked with all the parts.
    pub main: String,
    pub parts: Vec<Part>,
    /// Whether it needs scheme-rt's `eval` feature.
    pub uses_expander: bool,
}

/// A library crate that holds some of an executable's functions.
pub struct Part {
    pub source: String,
    /// Whether its code runs only once, and so is not worth optimising.
    pub is_cold: bool,
}

/// Formats generated items.
pub fn format(tokens: TokenStream) -> String {
    on_segment(FORMATTING_STACK, || match syn::parse2(tokens) {
        Ok(file) => prettyplease::unparse(&file),
        Err(error) => unreachable!("generated Rust does not parse: {error}"),
    })
}

/// `imports` are expressions for the modules that hold the package's external libraries.
pub fn compile_package(cx: &mut Trampoline, package: &Package, imports: &[TokenStream]) -> Output {
    let program = pipeline::run_until(cx, package, Stage::Rust);
    emit::one_file(cx, &program, package, imports)
}

pub fn compile(
    cx: &mut Trampoline,
    source: ast::Program,
    options: &Options,
) -> Result<Output, Vec<Diagnostic>> {
    package(cx, source, options).map(|package| compile_package(cx, &package, &[]))
}

pub fn compile_to_crates(
    cx: &mut Trampoline,
    source: ast::Program,
) -> Result<Crates, Vec<Diagnostic>> {
    let package = package(cx, source, &Options { target: Target::Executable })?;
    let program = pipeline::run_until(cx, &package, Stage::Rust);
    Ok(on_segment(FORMATTING_STACK, || emit::crates(cx, &program, &package)))
}

pub fn print_stage(
    cx: &mut Trampoline,
    source: ast::Program,
    options: &Options,
    stage: Stage,
) -> Result<String, Vec<Diagnostic>> {
    Ok(match stage {
        Stage::Expanded => expander::print_program(cx, &source),
        Stage::Rust => compile(cx, source, options)?.source(),
        _ => {
            let package = package(cx, source, options)?;
            let program = pipeline::run_until(cx, &package, stage);
            cps::print(cx, &program)
        }
    })
}

/// A package of one program, and all that it imports.
fn package(
    cx: &mut Trampoline,
    source: ast::Program,
    options: &Options,
) -> Result<Package, Vec<Diagnostic>> {
    let company = match options.target {
        Target::Executable => Company::Nobody,
        Target::Module => Company::Modules(&|_| false),
    };
    let parts = expander::parts(cx, vec![source]);
    expander::package(cx, parts, company)
}
