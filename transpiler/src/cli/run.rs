//! `scm2rs run`, on either engine.

use crate::arguments::Run;
use crate::loading;
use crate::messages::{Errors, failure};
use crate::native::{self, Product, Rust};
use crate::progress::{Audience, Progress};
use crate::translate::{self, Translation};
use runtime::ast::Program;
use runtime::expander::{self, Options};
use runtime::machine::{Stop, Trampoline};
use runtime::{interpreter, port, process};
use std::convert::Infallible;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, io};

#[allow(unsafe_code)]
pub fn interpreted(run: &Run) -> ExitCode {
    let file = Path::new(&run.command_line[0]);
    let program = |cx: &mut Trampoline| {
        runtime::attach(cx);
        match prepare(cx, file, run) {
            Ok(program) => {
                loading::install(cx, run.reporting);
                interpreter::run(cx, &program)
            }
            Err(errors) => {
                run.reporting.report(&errors);
                Err(Stop::Exit { status: 1, unwind: false })
            }
        }
    };
    // SAFETY: the program's constants are roots, and nothing else is kept.
    unsafe { process::main(&run.command_line, program) }
}

/// A program that imports Rust libraries goes on in an interpreter that is linked with them.
fn prepare(cx: &mut Trampoline, file: &Path, run: &Run) -> Result<Program, Errors> {
    let program = translate::expand_program(cx, file, &run.source, run.reporting)?;
    // A pipe cannot be read again.
    if !file.is_file() || Rust::imported(cx, file)?.is_none() {
        return Ok(program);
    }
    // This finds the libraries that only `eval` imports.
    expander::parts(cx, vec![program]);
    port::flush_all(cx);
    let rust = Rust::imported(cx, file)?.expect("there is one at least");
    let build = |progress: &Progress| rust.build(Product::Interpreter, progress);
    let executable = Progress::during(file, run.reporting, Audience::Terminal, build)?;
    let Options { fold_case, limits, library_paths, .. } = expander::options(cx);
    let numbers = [fold_case.into(), limits.nesting, limits.macro_steps, library_paths.len()];
    let mut interpreter = Command::new(&executable);
    interpreter.args(numbers.map(|it| it.to_string())).args(library_paths).args(&run.command_line);
    Err(cannot_start(&executable, &become_program(&mut interpreter, file.as_os_str())))
}

/// Returns only if the program could not be started.
pub fn compiled(run: &Run) -> Result<Infallible, Errors> {
    let file = Path::new(&run.command_line[0]);
    let executable = Progress::during(file, run.reporting, Audience::Terminal, |progress| {
        let translation = Translation::of_program(file, &run.source, run.reporting)?;
        let (crates, rust) = translation.compile_to_crates(file)?;
        native::executable(&crates, rust, &run.optimisation, progress)
    })?;

    let mut program = Command::new(&executable);
    program.args(&run.command_line[1..]);
    // The program's `eval` should find and expand code as the interpreter's would.
    program.env("SCM2RS_PATH", search_path(file, &run.source.library_paths));
    let limits = run.source.options().limits;
    program.env("SCM2RS_NESTING_LIMIT", limits.nesting.to_string());
    program.env("SCM2RS_MACRO_LIMIT", limits.macro_steps.to_string());

    Err(cannot_start(&executable, &become_program(&mut program, file.as_os_str())))
}

fn cannot_start(executable: &Path, error: &io::Error) -> Errors {
    let message = format!("cannot start `{}`: {error}", executable.display());
    vec![failure(message).with_help("set SCM2RS_CACHE to a directory that programs may run from")]
}

fn search_path(file: &Path, library_paths: &[PathBuf]) -> OsString {
    let folder = file.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let inherited = env::var_os("SCM2RS_PATH").filter(|value| !value.is_empty());
    let paths = (library_paths.iter().cloned())
        .chain([folder.to_owned()])
        .chain(inherited.iter().flat_map(env::split_paths));
    // A name that holds the separator cannot be passed on.
    env::join_paths(paths.filter(|path| env::join_paths([path]).is_ok())).unwrap_or_default()
}

/// Replaces this process, so that signals and the exit status are the program's own.
#[cfg(unix)]
fn become_program(program: &mut Command, name: &OsStr) -> io::Error {
    use std::os::unix::process::CommandExt;
    program.arg0(name).exec()
}

#[cfg(not(unix))]
fn become_program(program: &mut Command, _name: &OsStr) -> io::Error {
    match program.status() {
        Ok(status) => std::process::exit(status.code().unwrap_or(1)),
        Err(error) => error,
    }
}
