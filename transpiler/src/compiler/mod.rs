//! From the core language to Rust: convert to CPS, run the passes, emit.

mod convert;
mod cps;
mod emit;
mod passes;

use convert::Sharing;
use cps::Program;
use proc_macro2::TokenStream;
use scheme_rt::ast::{self, Expr, ExprKind};
use scheme_rt::diagnostic::Diagnostic;
use scheme_rt::expander;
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
    /// Items that define `pub static MODULE`, for a host to load into any context.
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

pub fn compile(
    cx: &mut Cx,
    source: &ast::Program,
    options: &Options,
) -> Result<Output, Vec<Diagnostic>> {
    let sharing = sharing(source, options);
    let program = run_until(cx, source, sharing, Stage::Rust)?;
    let for_eval =
        if sharing.uses_eval { Some(expander::sources_for_eval(cx, source)) } else { None };
    Ok(Output(emit::emit(cx, &program, options.target, for_eval.as_deref())))
}

pub fn print_stage(
    cx: &mut Cx,
    source: &ast::Program,
    options: &Options,
    stage: Stage,
) -> Result<String, Vec<Diagnostic>> {
    match stage {
        Stage::Expanded => Ok(expander::print_program(cx, source)),
        Stage::Rust => Ok(compile(cx, source, options)?.source()),
        _ => run_until(cx, source, sharing(source, options), stage)
            .map(|program| cps::print(cx, &program)),
    }
}

fn sharing(source: &ast::Program, options: &Options) -> Sharing {
    let mut pending: Vec<&Expr> =
        source.units.iter().flat_map(|unit| &unit.forms).chain(&source.forms).collect();
    let mut uses_eval = false;
    while let Some(expr) = pending.pop() {
        uses_eval |= matches!(expr.kind, ExprKind::Primitive(primitive) if primitive.is_in("eval"));
        expr.for_each_child(|child| pending.push(child));
    }
    Sharing { is_module: options.target == Target::Module, uses_eval }
}

fn run_until(
    cx: &mut Cx,
    source: &ast::Program,
    sharing: Sharing,
    stage: Stage,
) -> Result<Program, Vec<Diagnostic>> {
    let mut program = convert::convert(cx, source, sharing)?;
    verify(&program, "conversion", false);
    if stage == Stage::Cps {
        return Ok(program);
    }
    simplify(cx, &mut program);
    if stage == Stage::Simplified {
        return Ok(program);
    }
    passes::convert_closures(&mut program);
    passes::pack_variables(&mut program);
    passes::split_large_functions(&mut program);
    verify(&program, "closure conversion", true);
    if stage == Stage::Closed {
        return Ok(program);
    }
    passes::place_polls(&mut program);
    passes::make_resume_functions(&mut program);
    verify(&program, "making resume functions", true);
    Ok(program)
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
