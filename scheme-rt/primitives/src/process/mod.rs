//! A Scheme program as a process: its command line, its run and its exit status.
#![allow(unsafe_code)]

mod report;
#[cfg(unix)]
mod termination;

pub use report::{describe, describe_raised, warn};
#[cfg(unix)]
pub use termination::interrupt_on_ctrl_c;

use crate::machine::{Cx, Machine, Settings, Stop, Trampoline, with_deep_stack};
use crate::port;
use crate::value::Word;
use std::cell::RefCell;
use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

/// `EX_SOFTWARE` of sysexits.h.
const FAILURE: u8 = 70;
/// What shells report for a process that Ctrl-C ended.
const INTERRUPTED: u8 = 130;

#[derive(Default)]
struct CommandLine(RefCell<Option<Vec<String>>>);

fn texts(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Vec<String> {
    arguments.into_iter().map(|argument| argument.into().to_string_lossy().into_owned()).collect()
}

/// The first argument is the program's name.
pub fn set_command_line(cx: &mut Cx, arguments: impl IntoIterator<Item = impl Into<OsString>>) {
    cx.extension::<CommandLine>().0.replace(Some(texts(arguments)));
}

/// What was set, or else the arguments of the process.
pub fn command_line(cx: &mut Cx) -> Vec<String> {
    let arguments = cx.extension::<CommandLine>().0.borrow().clone();
    arguments.unwrap_or_else(|| texts(std::env::args_os()))
}

/// A context that raises the standard conditions.
///
/// # Safety
/// As for [`Machine::new`].
pub unsafe fn new_machine(settings: Settings) -> Machine {
    // SAFETY: by the caller's promise.
    unsafe { Machine::new(settings, crate::condition::from_problem) }
}

/// Runs `program` in a new context, as the whole work of this process.
///
/// # Safety
/// As for [`Machine::new`].
pub unsafe fn main(
    arguments: impl IntoIterator<Item = impl Into<OsString>>,
    program: impl FnOnce(&mut Trampoline) -> Result<Word, Stop>,
) -> ExitCode {
    match Settings::from_environment() {
        Ok(settings) => with_deep_stack(settings, |settings| {
            // SAFETY: by the caller's promise.
            let mut machine = unsafe { new_machine(settings) };
            set_command_line(&mut machine, arguments);
            run_to_exit(machine, program)
        }),
        Err(message) => complain(&message),
    }
}

fn run_to_exit(
    mut machine: Machine,
    program: impl FnOnce(&mut Trampoline) -> Result<Word, Stop>,
) -> ExitCode {
    machine.keep_superseded_errors();
    #[cfg(unix)]
    termination::interrupt_on_signals(machine.interrupter());
    let result = program(&mut machine);
    let status = finish(&machine, result.err());
    #[cfg(unix)]
    termination::pass_on_signal();
    // Everything has been flushed, and the system frees the heap faster than we could. But the
    // destructor of a Rust object may have work of its own.
    if machine.host.after_collection.is_none() {
        std::mem::forget(machine);
    }
    status
}

/// Flushes every port, reports how a program ended, and gives its exit status.
pub fn finish(cx: &Cx, stop: Option<Stop>) -> ExitCode {
    let failures = port::flush_all(cx);
    for error in cx.superseded_errors() {
        complain(&describe(cx, error));
    }
    let status = match stop {
        None => ExitCode::SUCCESS,
        Some(Stop::Exit { status, .. }) => ExitCode::from(status as u8),
        Some(Stop::Interrupted) => ExitCode::from(INTERRUPTED),
        Some(stop) => complain(&describe(cx, &stop)),
    };
    failures.iter().fold(status, |_, failure| complain(failure))
}

fn complain(message: &str) -> ExitCode {
    // With standard error gone, the status is all that can be told.
    _ = std::io::stderr().write_all(format!("error: {message}\n").as_bytes());
    ExitCode::from(FAILURE)
}
