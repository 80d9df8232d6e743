//! Tests of the expander, on sources that exist only in memory.

mod core_language;
mod diagnostics;
mod fuzz;
mod libraries;
mod limits;

use scheme_rt_eval::ast::Program;
use scheme_rt_eval::diagnostic::Diagnostic;
use scheme_rt_eval::expander::{self, Loader, Options};
use scheme_rt_eval::machine::Settings;
use scheme_rt_eval::machine::{Machine, Trampoline};
use scheme_rt_eval::source::SourceFile;
use scheme_rt_eval::{interpreter, printer};
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

fn new_machine(settings: Settings) -> Machine {
    // SAFETY: these tests keep no word across a run, except in a root.
    unsafe { scheme_rt_eval::new_machine(settings) }
}

/// Paths and texts.
type Files<'a> = &'a [(&'a str, &'a str)];

struct Memory(Vec<(PathBuf, Vec<u8>)>);

impl Loader for Memory {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let found = self.0.iter().find(|file| file.0 == path);
        found.map(|file| file.1.clone()).ok_or(io::ErrorKind::NotFound.into())
    }
}

/// A context that has these files, with `lib` on its library path.
fn machine(files: Files, adjust: impl FnOnce(&mut Options)) -> Machine {
    let mut machine = new_machine(Default::default());
    let files = files.iter().map(|&(path, text)| (path.into(), text.into())).collect();
    let (loader, library_paths) = (Rc::new(Memory(files)), vec!["lib".into()]);
    let mut options = Options { loader, library_paths, ..Options::default() };
    adjust(&mut options);
    expander::configure(&mut machine, options);
    machine
}

fn expand(cx: &mut Trampoline, text: &str) -> Result<Program, Vec<Diagnostic>> {
    expander::expand_program(cx, &SourceFile::new("app/main.scm", text, false))
}

fn lines(diagnostics: &[Diagnostic]) -> String {
    let all: Vec<_> = diagnostics.iter().map(Diagnostic::to_string).collect();
    all.join("\n").replace("app/main.scm:", "")
}

/// The written value of the program's last form, or its errors.
fn outcome_in(cx: &mut Trampoline, text: &str) -> String {
    match expand(cx, text) {
        Ok(program) => {
            let value = interpreter::run(cx, &program).expect("the program runs");
            printer::write_string(cx, value)
        }
        Err(errors) => lines(&errors),
    }
}

fn outcome(files: Files, text: &str) -> String {
    outcome_in(&mut machine(files, |_| ()), text)
}
