//! The `scm2rs` command.
#![deny(unsafe_code)]

mod arguments;
mod build;
mod loading;
mod messages;
mod native;
mod package;
mod progress;
mod repl;
mod run;
mod translate;

use arguments::{Command, Emit, Heap, Input};
use clap::Parser;
use messages::{Errors, failure};
use progress::{Audience, Progress};
use std::io::{self, Write};
use std::process::ExitCode;
use translate::Translation;

fn main() -> ExitCode {
    let (reporting, result) = match Command::parse() {
        Command::Run(run) => {
            limit_heap(&run.heap);
            if run.interpret {
                return run::interpreted(&run);
            }
            (run.reporting, run::compiled(&run).map(|never| match never {}))
        }
        Command::Build(build) => (build.input.reporting, build::build(&build)),
        Command::Emit(emit) => (emit.input.reporting, print_stage(&emit)),
        Command::Check(input) => (input.reporting, check(&input)),
        Command::Crate(package) => (package.input.reporting, package::generate(&package)),
        Command::Repl(repl) => {
            limit_heap(&repl.heap);
            return repl::run(repl.source.options());
        }
    };
    result.map_or_else(
        |errors| {
            reporting.report(&errors);
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// Both engines read the limit from the environment.
#[allow(unsafe_code)]
fn limit_heap(heap: &Heap) {
    if let Some(size) = &heap.heap_limit {
        // SAFETY: no other thread has been started.
        unsafe { std::env::set_var("SCM2RS_HEAP_LIMIT", size) };
    }
}

fn check(input: &Input) -> Result<(), Errors> {
    let Some(rust) = Translation::of_program_or_library(input)?.check(&input.file)? else {
        return Ok(());
    };
    let build = |progress: &Progress| rust.build(native::Product::Check, progress).map(drop);
    Progress::during(&input.file, input.reporting, Audience::Terminal, build)
}

fn print_stage(emit: &Emit) -> Result<(), Errors> {
    let text = Translation::of_program_or_library(&emit.input)?.print(emit.stage)?;
    match writeln!(io::stdout(), "{}", text.trim_end()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(vec![failure(format!("cannot write to standard output: {error}"))])
        }
        _ => Ok(()),
    }
}
