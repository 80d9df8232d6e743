//! From the core language to Rust: convert to CPS, run the passes, emit.

mod convert;
mod cps;
mod emit;
mod passes;

use cps::Program;
use proc_macro2::TokenStream;
use scheme_rt::ast::{self, Package};
use scheme_rt::diagnostic::Diagnostic;
use scheme_rt::expander::{self, Company};
use scheme_rt::machine::Cx;

/// Each round can expose more: a lambda that was inlined may call another.
const ROUNDS: usize = 3;
/// How much inlining may add to a program of any size; a large one gets a share of its size more.
const INLINING_ALLOWANCE: usize = 1500;
/// syn and prettyplease recurse on nested blocks, of which a function has a bounded number.
const FORMATTING_STACK: usize = 256 << 20;

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Target {
    /// A crate root with `fn main`, which has its context to itself.
    #[default]
    Executable,
    /// Items that define `pub static LINKED`, for a host to load into any context.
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
pub struct Output(TokenStream);

impl Output {
    pub fn tokens(&self) -> TokenStream {
        self.0.clone()
    }

    /// The source as rustc needs it, which takes a fraction of the time that formatting does.
    pub fn unformatted(self) -> String {
        stacker::grow(FORMATTING_STACK, || self.0.to_string())
    }

    /// The formatted source.
    pub fn source(&self) -> String {
        format(self.tokens())
    }
}

/// Formats generated items.
pub fn format(tokens: TokenStream) -> String {
    stacker::grow(FORMATTING_STACK, || match syn::parse2(tokens) {
        Ok(file) => prettyplease::unparse(&file),
        Err(error) => unreachable!("generated Rust does not parse: {error}"),
    })
}

/// `imports` are expressions for the modules that hold the package's external libraries.
pub fn compile_package(cx: &mut Cx, package: &Package, imports: &[TokenStream]) -> Output {
    let program = run_until(cx, package, Stage::Rust);
    Output(emit::emit(cx, &program, package, imports))
}

pub fn compile(
    cx: &mut Cx,
    source: ast::Program,
    options: &Options,
) -> Result<Output, Vec<Diagnostic>> {
    package(cx, source, options).map(|package| compile_package(cx, &package, &[]))
}

pub fn print_stage(
    cx: &mut Cx,
    source: ast::Program,
    options: &Options,
    stage: Stage,
) -> Result<String, Vec<Diagnostic>> {
    Ok(match stage {
        Stage::Expanded => expander::print_program(cx, &source),
        Stage::Rust => compile(cx, source, options)?.source(),
        _ => {
            let package = package(cx, source, options)?;
            let program = run_until(cx, &package, stage);
            cps::print(cx, &program)
        }
    })
}

/// A package of one program, and all that it imports.
fn package(
    cx: &mut Cx,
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

fn run_until(cx: &mut Cx, package: &Package, stage: Stage) -> Program {
    let mut program = convert::convert(cx, package);
    verify(&program, "conversion", false);
    if stage == Stage::Cps {
        return program;
    }
    simplify(cx, &mut program);
    if stage == Stage::Simplified {
        return program;
    }
    passes::convert_closures(&mut program);
    passes::narrow_wide_objects(&mut program);
    passes::pack_variables(&mut program);
    passes::split_large_functions(&mut program);
    verify(&program, "closure conversion", true);
    if stage == Stage::Closed {
        return program;
    }
    passes::place_polls(&mut program);
    passes::make_resume_functions(&mut program);
    passes::reserve_room(&mut program);
    verify(&program, "making resume functions", true);
    program
}

fn simplify(cx: &mut Cx, program: &mut Program) {
    let mut run = |name: &str, program: &mut Program, pass: &mut dyn FnMut(&mut Program)| {
        pass(program);
        passes::fold(cx, program);
        passes::tidy(program);
        passes::prune(program);
        verify(program, name, false);
    };
    run("folding", program, &mut |_| {});
    let size: usize = program.functions.iter().map(cps::Function::size).sum();
    let mut budget = INLINING_ALLOWANCE + size / 8;
    for _ in 0..ROUNDS {
        run("contification", program, &mut passes::contify);
        run("inlining", program, &mut |program| {
            passes::localise_escapes(program);
            passes::inline(program, &mut budget);
        });
    }
    run("contification", program, &mut passes::contify);
    run("unboxing", program, &mut |program| {
        passes::mark_downward_continuations(program);
        passes::unbox(program);
    });
    run("peeling", program, &mut passes::peel_base_cases);
    run("specialisation", program, &mut passes::specialise);
    passes::tidy(program);
}

fn verify(program: &Program, after: &str, is_closed: bool) {
    if cfg!(debug_assertions)
        && let Err(problem) = cps::verify(program, is_closed)
    {
        panic!("after {after}: {problem}");
    }
}
