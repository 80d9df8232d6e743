//! The read-eval-print loop.

mod editor;
mod scanner;
mod session;

use crate::messages::say;
use editor::Editor;
use runtime::expander::{self, Options};
use runtime::machine::{Settings, Stop};
use runtime::process;
use session::Session;
use std::io::{self, IsTerminal};
use std::process::ExitCode;

pub fn run(mut options: Options) -> ExitCode {
    let mut machine = match Settings::from_environment() {
        Ok(settings) => crate::translate::new_machine(settings),
        Err(message) => return refuse(&message),
    };
    #[cfg(unix)]
    process::interrupt_on_ctrl_c(machine.interrupter());
    // The current folder stands in for the one that a program is in.
    options.library_paths.push(".".into());
    expander::configure(&mut machine, options);
    crate::loading::install(&mut machine, Default::default());
    let mut session = Session::new(&mut machine);
    let ending = if io::stdin().is_terminal() && io::stdout().is_terminal() {
        match converse(&mut session) {
            Ok(ending) => ending,
            Err(error) => return refuse(&format!("cannot read from the terminal: {error}")),
        }
    } else {
        session.run_piped().err()
    };
    process::finish(&machine, ending)
}

/// Prompts until the input ends, or until the code does something that ends the session.
fn converse(session: &mut Session) -> rustyline::Result<Option<Stop>> {
    let mut editor = Editor::new(session.environment())?;
    say(concat!("scm2rs ", env!("CARGO_PKG_VERSION"), ". Ctrl-C interrupts and Ctrl-D leaves."));
    while let Some(entry) = editor.read()? {
        if let Err(stop) = session.run_typed(&entry) {
            return Ok(Some(stop));
        }
    }
    Ok(None)
}

fn refuse(message: &str) -> ExitCode {
    say(&format!("error: {message}"));
    ExitCode::FAILURE
}
