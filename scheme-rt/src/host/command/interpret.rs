//! The `main` of an executable that interprets a program beside its Rust libraries.
#![allow(unsafe_code)]

use super::{Item, Library, find_item};
use crate::diagnostic::Diagnostic;
use crate::expander::{self, Limits, Options, RustFinder, RustInterface, RustItem, RustShape};
use crate::machine::{Fault, Outcome, Stop, Trampoline};
use crate::port::{Device, Ports, Stream};
use crate::value::Word;
use crate::{interpreter, process};
use scheme_rt_primitives::module::rust::{Installer, RustRunner, install_runner};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::rc::Rc;

struct Linked(&'static [Library]);

impl RustFinder for Linked {
    fn find(
        &self,
        name: &[String],
        _: &[PathBuf],
    ) -> Result<Option<Rc<RustInterface>>, Box<Diagnostic>> {
        let item = |(name, item): &(&str, Item)| {
            let shape = match *item {
                Item::Constant(_) => RustShape::Constant,
                Item::Procedure(_, parameters, defaults, has_rest) => {
                    let parameters = parameters.iter().map(|&name| name.into()).collect();
                    RustShape::Procedure { parameters, defaults: defaults.into(), has_rest }
                }
                Item::Unusable(reason) => RustShape::Unusable(reason.into()),
            };
            RustItem { name: (*name).into(), span: Default::default(), shape }
        };
        Ok(self.0.iter().find(|library| library.name == name).map(|library| {
            let items = library.items.iter().map(item).collect();
            Rc::new(RustInterface { identity: library.identity.into(), items })
        }))
    }

    fn files_read(&self) -> Vec<PathBuf> {
        Vec::new()
    }
}

impl RustRunner for Linked {
    fn start(&self, _: &mut Trampoline, _: &str) -> Outcome<()> {
        Ok(())
    }

    fn item(&self, _: &mut Trampoline, library: &str, index: usize) -> Outcome<Word> {
        let item = find_item(self.0, library, index).map(|procedure| procedure.word());
        item.ok_or_else(|| Fault::assertion("this Rust library is not linked", &[]))
    }

    fn for_workers(&self) -> Installer {
        let libraries = self.0;
        Box::new(move |cx| install_runner(cx, Rc::new(Linked(libraries))))
    }
}

/// The arguments are whether to fold case, the two limits of expansion, the count of library paths
/// and those paths, and then the program's command line.
pub fn interpret(libraries: &'static [Library]) -> ExitCode {
    let mut arguments = std::env::args_os().skip(1);
    let mut number = || arguments.next().and_then(|it| it.to_str()?.parse().ok()).unwrap_or(0);
    let (fold_case, limits) = (number() != 0, Limits { nesting: number(), macro_steps: number() });
    let count = number();
    let library_paths = arguments.by_ref().take(count).map(PathBuf::from).collect();
    let (command_line, linked): (Vec<OsString>, _) =
        (arguments.collect(), Rc::new(Linked(libraries)));
    let options = Options {
        rust: Some(linked.clone()),
        library_paths,
        fold_case,
        limits,
        ..Options::default()
    };
    let program = |cx: &mut Trampoline| {
        scheme_rt_eval::attach(cx);
        expander::configure(cx, options);
        let program = expand_quietly(cx, command_line.first().map_or(Path::new(""), Path::new));
        install_runner(cx, linked);
        interpreter::run(cx, &program?)
    };
    // SAFETY: the program's constants are roots, and nothing else is kept.
    unsafe { process::main(&command_line, program) }
}

/// The command has expanded the program once, and shown what its macros print.
fn expand_quietly(cx: &mut Trampoline, path: &Path) -> Result<scheme_rt_eval::ast::Program, Stop> {
    let (ports, streams) = (cx.extension::<Ports>(), [Stream::Output, Stream::Error]);
    let silence =
        |stream| (stream, ports.redirect(stream, Device::Writer(Box::new(std::io::sink()))));
    let devices = streams.map(silence);
    let file = expander::read_source(cx, path).map_err(|failure| failure.diagnostics);
    let program = file.and_then(|file| expander::expand_program(cx, &file));
    devices.into_iter().for_each(|(stream, device)| drop(ports.redirect(stream, device)));
    program.map_err(|errors| {
        errors.iter().for_each(|error| eprintln!("{error}"));
        Stop::Exit { status: 1, unwind: false }
    })
}
