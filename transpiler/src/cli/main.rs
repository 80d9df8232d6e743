//! The `scm2rs` command.

mod arguments;
mod messages;
mod repl;

use arguments::{Command, Heap, Run};
use clap::Parser;
use messages::Errors;
use scheme_rt::machine::{Cx, Stop};
use scheme_rt::{ast, expander, interpreter, process};
use std::path::Path;
use std::process::ExitCode;

fn main() -> ExitCode {
    match Command::parse() {
        Command::Run(run) => {
            limit_heap(&run.heap);
            interpret(&run)
        }
        Command::Repl(repl) => {
            limit_heap(&repl.heap);
            repl::run(repl.source.options())
        }
    }
}

/// Both engines read the limit from the environment.
fn limit_heap(heap: &Heap) {
    if let Some(size) = &heap.heap_limit {
        // SAFETY: no other thread has been started.
        unsafe { std::env::set_var("SCM2RS_HEAP_LIMIT", size) };
    }
}

fn interpret(run: &Run) -> ExitCode {
    let expand = |cx: &mut Cx| -> Result<ast::Program, Errors> {
        expander::configure(cx, run.source.options());
        let path = Path::new(&run.command_line[0]);
        let file = expander::read_source(cx, path).map_err(|failure| failure.diagnostics)?;
        expander::expand_program(cx, &file)
    };
    process::main(&run.command_line, |cx| match expand(cx) {
        Ok(program) => {
            run.reporting.report(&expander::take_warnings(cx));
            interpreter::run(cx, &program)
        }
        Err(errors) => {
            run.reporting.report(&errors);
            Err(Stop::Exit { status: 1, unwind: false })
        }
    })
}
