//! The interpreter: compiles the core language to a register bytecode, and runs that.
//!
//! An interpreted procedure is an ordinary closure, so compiled code calls it like any other. Calls
//! between interpreted procedures stay in one dispatch loop, on a value stack that unwinds into
//! heap frames just as the native stack does. So it is empty whenever the collector runs.
//!
//! # Safety
//! Bytecode is not checked as it runs. It comes only from `compile`, which keeps each jump inside
//! its routine, names only the registers and captured values that exist, and reads none before it
//! is written. An `unsafe` function here takes a live window, and an address in that window's code.

mod code;
mod compile;
mod dispatch;
mod frames;
mod inline;
mod instruction;
mod liveness;
mod portable;
mod stack;

use crate::ast::{Expr, Program, Unit, UnitKind};
use crate::expander::ClosureParts;
use crate::machine::{Cx, Stop, Trampoline};
use crate::value::Word;
use code::Code;
use compile::LastForm;
use frames::{Closure, FIRST_FREE};
use instruction::Ip;
use std::rc::Rc;

/// A procedure of no arguments that runs the units not yet instantiated, and then the forms.
/// The last form is in tail position, as `eval` needs.
pub fn thunk(cx: &mut Cx, program: &Program) -> Word {
    procedure(cx, (&program.units, &program.forms), LastForm::InTail, None)
}

/// Runs a program to its end, under the rules of [`Trampoline::run`].
pub fn run(cx: &mut Trampoline, program: &Program) -> Result<Word, Stop> {
    let procedure = procedure(cx, (&program.units, &program.forms), LastForm::InBacktraces, None);
    cx.run(procedure, &[])
}

/// Runs one unit in the same way. The closures that it makes can be [taken apart](closure_parts).
pub fn run_unit(cx: &mut Trampoline, unit: Rc<Unit>) -> Result<Word, Stop> {
    let code = match unit.kind {
        UnitKind::Unguarded => (&[][..], &unit.forms[..]),
        _ => (std::slice::from_ref(&unit), &[][..]),
    };
    let procedure = procedure(cx, code, LastForm::InBacktraces, Some(unit.clone()));
    cx.run(procedure, &[])
}

fn procedure(
    cx: &mut Cx,
    code: (&[Rc<Unit>], &[Expr]),
    last_form: LastForm,
    source: Option<Rc<Unit>>,
) -> Word {
    let (code, start) = compile::compile(cx, code, last_form, source);
    introduce(cx);
    // SAFETY: these are a closure's items.
    unsafe { cx.closure(frames::entry, &[start.word(), code.word()]).word() }
}

/// Tells the context about the interpreter's objects.
fn introduce(cx: &mut Cx) {
    cx.host.describe_interpreted = Some(portable::describe);
    // SAFETY: only the interpreter makes frames with its site.
    unsafe { cx.describe_interpreted_frames(frames::describe) };
}

/// The unit that made a closure, which of its lambdas that is, and what it captured.
pub fn closure_parts(value: Word) -> Option<ClosureParts> {
    let (closure, items) = (Closure::of(value)?, value.as_procedure()?.items());
    let (code, captured) = (closure.code(), items[FIRST_FREE as usize..].to_vec());
    let start = closure.first_clause().index_in(&code.instructions);
    Some((code.source.clone()?, code.routine_ends.partition_point(|&end| end <= start), captured))
}

/// The code of a unit's forms, which is not run.
pub fn code(cx: &mut Cx, forms: &[Expr]) -> Word {
    let thunk = procedure(cx, (&[], forms), LastForm::InBacktraces, None);
    Closure::of(thunk).expect("the interpreter made it").code().word()
}

/// A closure that does nothing until it has been [filled](fill_closure).
pub fn empty_closure(cx: &mut Cx, captured: usize) -> Word {
    let idle = procedure(cx, (&[], &[]), LastForm::InBacktraces, None);
    let mut items = idle.as_procedure().expect("it is a thunk").items().to_vec();
    items.resize(FIRST_FREE as usize + captured, Word::ZERO);
    // SAFETY: these are a closure's items, and some that it does not read.
    unsafe { cx.closure(frames::entry, &items).word() }
}

/// Puts together again what [`closure_parts`] gave.
pub fn fill_closure(cx: &mut Cx, closure: Word, code: Word, lambda: usize, captured: &[Word]) {
    let compiled = code.as_native::<Code>().expect("`code` made it");
    let start = lambda.checked_sub(1).map_or(0, |before| compiled.routine_ends[before]);
    fill_closure_at(cx, closure, (code, start), captured);
}

fn fill_closure_at(cx: &mut Cx, closure: Word, (code, start): (Word, usize), captured: &[Word]) {
    let closure = closure.as_procedure().expect("it is a closure");
    let compiled = code.as_native::<Code>().expect("it is code");
    let head = [Ip::at(&compiled.instructions, start).word(), code];
    for (index, &item) in head.iter().chain(captured).enumerate() {
        closure.set(cx, index, item);
    }
}
