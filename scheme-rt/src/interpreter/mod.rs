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

/// A procedure of no arguments that runs the units not yet instantiated, and then the forms.
pub fn thunk(cx: &mut Cx, program: &Program) -> Word {
    cx.describe_interpreted_frames(frames::describe);
    let (code, start) = compile::compile(cx, program);
    cx.closure(frames::entry, &[start.word(), code.word()]).word()
}

/// Runs a program to its end, under the rules of [`Cx::run`].
pub fn run(cx: &mut Cx, program: &Program) -> Result<Word, Stop> {
    let thunk = thunk(cx, program);
    cx.run(thunk, &[])
}
