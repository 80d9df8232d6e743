//! The bytecode of one program or one `eval`, with what errors and saved frames need to know of it.

use super::instruction::{Instruction, Ip, Register};
use super::liveness;
use super::portable::Portable;
use super::stack::Stack;
use crate::ast::Unit;
use crate::declare::Primitive;
use crate::machine::TraceEntry;
use crate::source::Span;
use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

/// The payload of a code object, whose fields are the constants.
pub struct Code {
    pub instructions: Vec<Instruction>,
    /// One for each instruction.
    pub notes: Vec<Note>,
    /// Where each routine ends, in order. A routine is the clauses of one lambda.
    pub routine_ends: Vec<usize>,
    pub primitives: Vec<&'static Primitive>,
    /// The most registers that any clause has.
    pub widest: u32,
    pub stack: Rc<Stack>,
    /// The forms that it was compiled from, if its closures may have to be frozen.
    pub source: Option<Rc<Unit>>,
    /// Made when it is first copied to another context.
    pub portable: OnceCell<Arc<Portable>>,
}

/// What is seldom needed about an instruction.
#[derive(Default)]
pub struct Note {
    pub span: Span,
    pub procedure: Option<Rc<str>>,
    /// The variable that may be unbound, or the record accessor that may fail.
    pub subject: Option<Rc<str>>,
    /// What a frame that waits here must keep.
    pub live: OnceCell<Box<[Register]>>,
}

impl Code {
    #[inline]
    pub fn note(&self, ip: Ip) -> &Note {
        &self.notes[ip.index_in(&self.instructions)]
    }

    pub fn describe(&self, ip: Ip) -> TraceEntry {
        let note = self.note(ip);
        TraceEntry {
            procedure: note.procedure.as_deref().map(Into::into),
            position: note.span.position(),
        }
    }

    /// The registers that are read after the call or loop at `ip`.
    #[inline]
    pub fn live_after(&self, ip: Ip) -> &[Register] {
        self.note(ip).live.get().map(|live| &**live).unwrap_or_else(|| self.analyse_routine(ip))
    }

    /// Most routines never have a frame saved, so each is analysed only when one first is.
    #[cold]
    #[inline(never)]
    fn analyse_routine(&self, ip: Ip) -> &[Register] {
        let index = ip.index_in(&self.instructions);
        let routine = self.routine_ends.partition_point(|&end| end <= index);
        let start = routine.checked_sub(1).map_or(0, |before| self.routine_ends[before]);
        let instructions = &self.instructions[start..self.routine_ends[routine]];
        for (offset, live) in liveness::analyse(instructions) {
            self.notes[start + offset].live.get_or_init(|| live);
        }
        self.notes[index].live.get().expect("frames wait only where an instruction suspends")
    }

    pub fn bytes(&self) -> usize {
        self.instructions.capacity() * size_of::<Instruction>()
            + self.notes.capacity() * size_of::<Note>()
    }
}
