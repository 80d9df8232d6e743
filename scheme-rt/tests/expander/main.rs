//! Tests of the expander, on sources that exist only in memory.

mod core_language;
mod diagnostics;
mod fuzz;
mod libraries;
mod limits;

use scheme_rt::ast::Program;
use scheme_rt::diagnostic::Diagnostic;
use scheme_rt::expander::{self, Loader, Options};
use scheme_rt::machine::{Cx, Machine};
use scheme_rt::source::SourceFile;
use scheme_rt::{interpreter, printer};
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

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
    let mut machine = Machine::default();
    let files = files.iter().map(|&(path, text)| (path.into(), text.into())).collect();
    let (loader, library_paths) = (Rc::new(Memory(files)), vec!["lib".into()]);
    let mut options = Options { loader, library_paths, ..Options::default() };
    adjust(&mut options);
    expander::configure(&mut machine, options);
    machine
}

fn expand(cx: &mut Cx, text: &str) -> Result<Program, Vec<Diagnostic>> {
    expander::expand_program(cx, &SourceFile::new("app/main.scm", text, false))
}

fn lines(diagnostics: &[Diagnostic]) -> String {
    let all: Vec<_> = diagnostics.iter().map(Diagnostic::to_string).collect();
    all.join("\n").replace("app/main.scm:", "")
}

/// The written value of the program's last form, or its errors.
fn outcome_in(cx: &mut Cx, text: &str) -> String {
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
