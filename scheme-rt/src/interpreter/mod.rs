//! The interpreter: compiles the core language to a register bytecode, and runs that.
//!
//! An interpreted procedure is an ordinary closure, so compiled code calls it like any other. Calls
//! between interpreted procedures stay in one dispatch loop, on a value stack that unwinds into
//! heap frames just as the native stack does. So it is empty whenever the collector runs.

mod code;
mod compile;
mod dispatch;
mod frames;
mod inline;
mod instruction;
mod liveness;
mod stack;

use crate::ast::Program;
use crate::machine::{Cx, Stop};
use crate::value::Word;
use compile::LastForm;

/// A procedure of no arguments that runs the units not yet instantiated, and then the forms.
/// The last form is in tail position, as `eval` needs.
pub fn thunk(cx: &mut Cx, program: &Program) -> Word {
    procedure(cx, program, LastForm::InTail)
}

/// Runs a program to its end, under the rules of [`Cx::run`].
pub fn run(cx: &mut Cx, program: &Program) -> Result<Word, Stop> {
    let procedure = procedure(cx, program, LastForm::InBacktraces);
    cx.run(procedure, &[])
}

fn procedure(cx: &mut Cx, program: &Program, last_form: LastForm) -> Word {
    cx.describe_interpreted_frames(frames::describe);
    let (code, start) = compile::compile(cx, program, last_form);
    cx.closure(frames::entry, &[start.word(), code.word()]).word()
}
