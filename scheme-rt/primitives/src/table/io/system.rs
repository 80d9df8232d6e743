//! The command line, the environment, the clock and the end of the program.

use crate::declare::primitives;
use crate::machine::{Cx, Outcome, Stop};
use crate::process;
use crate::value::{Str, Word};
use std::ffi::OsStr;
use std::time::{Instant, SystemTime};

primitives! {
    "command-line" => command_line, Reads;
    "exit" => exit, Raises;
    "emergency-exit" => emergency_exit, Raises;
    "get-environment-variable" => environment_variable, Reads;
    "get-environment-variables" => environment_variables, Reads;
    "current-second" => current_second, Writes;
    "current-jiffy" => current_jiffy, Writes;
    "jiffies-per-second" => jiffies_per_second, Pure;
}

fn command_line(cx: &mut Cx) -> Word {
    let arguments = process::command_line(cx);
    let strings: Vec<Word> = arguments.iter().map(|argument| cx.string(argument).word()).collect();
    cx.list(&strings)
}

/// Only `#t`, 0 or nothing means success, so a number whose low byte is zero becomes 1.
fn stop(status: Option<Word>, unwind: bool) -> Outcome<Word> {
    let status = match status.unwrap_or(Word::TRUE) {
        Word::TRUE | Word::ZERO | Word::UNSPECIFIED => 0,
        other => {
            let number = other.as_fixnum().and_then(|n| i32::try_from(n).ok());
            number.filter(|n| n % 256 != 0).unwrap_or(1)
        }
    };
    Err(Stop::Exit { status, unwind }.into())
}

fn exit(_: &mut Cx, status: Option<Word>) -> Outcome<Word> {
    stop(status, true)
}

fn emergency_exit(_: &mut Cx, status: Option<Word>) -> Outcome<Word> {
    stop(status, false)
}

fn string_of(cx: &mut Cx, text: &OsStr) -> Word {
    cx.string(&text.to_string_lossy()).word()
}

fn environment_variable(cx: &mut Cx, name: Str) -> Option<Word> {
    std::env::var_os(name.text()).map(|value| string_of(cx, &value))
}

fn environment_variables(cx: &mut Cx) -> Word {
    let entry = |(name, value): (std::ffi::OsString, std::ffi::OsString)| {
        let (name, value) = (string_of(cx, &name), string_of(cx, &value));
        cx.cons(name, value)
    };
    let entries: Vec<Word> = std::env::vars_os().map(entry).collect();
    cx.list(&entries)
}

fn current_second(_: &mut Cx) -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
}

/// When a context first asked for a jiffy.
struct FirstJiffy(Instant);

impl Default for FirstJiffy {
    fn default() -> FirstJiffy {
        FirstJiffy(Instant::now())
    }
}

fn current_jiffy(cx: &mut Cx) -> i64 {
    cx.extension::<FirstJiffy>().0.elapsed().as_micros() as i64
}

fn jiffies_per_second(_: &mut Cx) -> i64 {
    1_000_000
}
