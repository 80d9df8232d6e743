//! Takes a file through the expander and the compiler.

use crate::arguments::{Input, Reporting, Source};
use crate::messages::{Errors, failure};
use crate::native::Rust;
use runtime::machine::{Machine, Settings, Trampoline};
use runtime::source::SourceFile;
use runtime::{ast, expander, port};
use scheme_transpiler::compiler::{self, Crates, Options, Stage, Target};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The command keeps heap values only in roots.
#[allow(unsafe_code)]
pub fn new_machine(settings: Settings) -> Machine {
    // SAFETY: as said above.
    unsafe { runtime::new_machine(settings) }
}

fn read(cx: &mut Trampoline, path: &Path, source: &Source) -> Result<Rc<SourceFile>, Errors> {
    expander::configure(cx, source.options());
    expander::read_source(cx, path).map_err(|failure| failure.diagnostics)
}

pub fn expand_program(
    cx: &mut Trampoline,
    path: &Path,
    source: &Source,
    reporting: Reporting,
) -> Result<ast::Program, Errors> {
    let file = read(cx, path, source)?;
    let program = expander::expand_program(cx, &file)?;
    reporting.report(&expander::take_warnings(cx));
    Ok(program)
}

/// Expanded code, with the context in which its macros ran.
pub struct Translation {
    program: ast::Program,
    options: Options,
    machine: Machine,
}

impl Translation {
    pub fn of_program(
        path: &Path,
        source: &Source,
        reporting: Reporting,
    ) -> Result<Translation, Errors> {
        Translation::new(|cx| {
            Ok((expand_program(cx, path, source, reporting)?, Target::Executable))
        })
    }

    pub fn of_program_or_library(input: &Input) -> Result<Translation, Errors> {
        Translation::new(|cx| {
            let file = read(cx, &input.file, &input.source)?;
            let expanded = if expander::is_library(cx, &file) {
                (expander::expand_library(cx, &file)?.program, Target::Module)
            } else {
                (expander::expand_program(cx, &file)?, Target::Executable)
            };
            input.reporting.report(&expander::take_warnings(cx));
            Ok(expanded)
        })
    }

    fn new(
        expand: impl FnOnce(&mut Trampoline) -> Result<(ast::Program, Target), Errors>,
    ) -> Result<Translation, Errors> {
        let settings = Settings::from_environment().map_err(|message| vec![failure(message)])?;
        let mut machine = new_machine(settings);
        let expanded = expand(&mut machine);
        // Macros may have printed something.
        let unwritten: Errors = port::flush_all(&machine).into_iter().map(failure).collect();
        let (program, target) = expanded?;
        if !unwritten.is_empty() {
            return Err(unwritten);
        }
        Ok(Translation { program, options: Options { target }, machine })
    }

    pub fn files_read(&mut self) -> Vec<PathBuf> {
        expander::files_read(&mut self.machine)
    }

    /// Gives the Rust libraries of the program in this file, which are not checked yet.
    pub fn check(mut self, file: &Path) -> Result<Option<Rust>, Errors> {
        compiler::compile(&mut self.machine, self.program, &self.options)?;
        Rust::imported(&mut self.machine, file)
    }

    pub fn compile_to_crates(mut self, file: &Path) -> Result<(Crates, Option<Rust>), Errors> {
        let crates = compiler::compile_to_crates(&mut self.machine, self.program)?;
        Ok((crates, Rust::imported(&mut self.machine, file)?))
    }

    pub fn print(mut self, stage: Stage) -> Result<String, Errors> {
        compiler::print_stage(&mut self.machine, self.program, &self.options, stage)
    }
}
