//! Tests of the standard libraries as a whole.

mod exports;
mod misuse;

use scheme_rt_eval::expander::{self, Environment};
use scheme_rt_eval::interpreter;
use scheme_rt_eval::machine::Trampoline;
use scheme_rt_eval::machine::{Machine, Settings};
use scheme_rt_eval::source::SourceFile;
use scheme_rt_eval::value::Word;

fn new_machine(settings: Settings) -> Machine {
    // SAFETY: these tests keep no word across a run, except in a root.
    unsafe { scheme_rt_eval::new_machine(settings) }
}

/// The names that each library exports according to its report, in alphabetical order.
const REPORTS: [&str; 2] = [include_str!("r6rs.txt"), include_str!("r7rs.txt")];

/// Each library's name with its exports.
fn reported_libraries() -> impl Iterator<Item = (String, Vec<&'static str>)> {
    REPORTS.iter().flat_map(|report| report.split('(').skip(1)).map(|entry| {
        let (name, exports) = entry.split_once(')').expect("a library's name");
        (format!("({name})"), exports.split_whitespace().collect())
    })
}

fn run_script(cx: &mut Trampoline, text: &str) -> Word {
    let program = expander::expand_program(cx, &SourceFile::new("test", text, false));
    interpreter::run(cx, &program.expect("a valid script")).expect("no error")
}

fn import(cx: &mut Trampoline, library: &str) -> Environment {
    let name = run_script(cx, &format!("'{library}"));
    Environment::importing(cx, &[name]).expect("an importable library")
}

/// The value of an exported variable, or else the expander's complaint.
fn look_up(cx: &mut Trampoline, environment: &Environment, name: &str) -> Result<Word, String> {
    let symbol = cx.symbols.intern(name).word();
    match expander::expand_datum(cx, symbol, environment) {
        Ok(program) => Ok(interpreter::run(cx, &program).expect(name)),
        Err(failure) => Err(failure.diagnostics[0].message.clone()),
    }
}
