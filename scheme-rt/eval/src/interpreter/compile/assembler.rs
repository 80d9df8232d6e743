//! Gathers the instructions of one routine, and hands out its registers and labels.

use super::super::code::{Code, Note};
use super::super::instruction::{Instruction, Op, Register, Role};
use super::super::stack::FIRST_ARGUMENT;
use crate::source::Span;
use std::rc::Rc;

/// [`Assembler::redirect`] looks this far for a read, which keeps compilation linear.
const LOOKAHEAD: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Label(pub u32);

/// An instruction that alone computes a temporary, and could as well write another register.
#[derive(Clone, Copy)]
pub struct Producer(usize);

/// Until [`Assembler::finish`], a jump holds its label and `Close` the index of its routine.
#[derive(Default)]
pub struct Assembler {
    instructions: Vec<Instruction>,
    notes: Vec<Note>,
    labels: Vec<Option<usize>>,
    last_bound: usize,
    /// The `Enter` of the clause in hand.
    clause: usize,
    /// The first register that is not in use.
    pub top: Register,
    /// The procedure that backtraces name for the next instructions.
    pub procedure: Option<Rc<str>>,
}

impl Assembler {
    /// Starts a clause, and takes the registers of its parameters.
    pub fn begin_clause(&mut self, required: u32, has_rest: bool) {
        let index = self.instructions.len();
        if index > 0 {
            self.instructions[self.clause].c = (index - self.clause) as u32;
        }
        self.clause = index;
        let arity = if has_rest { !required } else { required };
        self.emit_at(Instruction::new(Op::Enter, 0, arity, 0), &Span::default());
        self.top = 0;
        self.reserve(FIRST_ARGUMENT + required + u32::from(has_rest));
    }

    /// Takes `count` registers, and returns the first. They are given back by lowering `top`.
    pub fn reserve(&mut self, count: u32) -> Register {
        self.top += count;
        let registers = &mut self.instructions[self.clause].a;
        *registers = self.top.max(*registers);
        self.top - count
    }

    /// Adds an instruction that cannot fail or wait.
    pub fn emit(&mut self, instruction: Instruction) {
        self.instructions.push(instruction);
        self.notes.push(Note::default());
    }

    pub fn emit_at(&mut self, instruction: Instruction, span: &Span) {
        self.emit_about(instruction, span, None);
    }

    /// Adds an instruction whose error names `subject`.
    pub fn emit_about(&mut self, instruction: Instruction, span: &Span, subject: Option<&Rc<str>>) {
        self.instructions.push(instruction);
        self.notes.push(Note {
            span: span.clone(),
            procedure: self.procedure.clone(),
            subject: subject.cloned(),
            live: Default::default(),
        });
    }

    pub fn copy(&mut self, to: Register, from: Register) {
        if to != from {
            self.emit(Instruction::new(Op::Move, to, from, 0));
        }
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(None);
        Label(self.labels.len() as u32 - 1)
    }

    pub fn bind(&mut self, label: Label) {
        self.take_last(|last| last.op == Op::Jump && last.a == label.0);
        self.last_bound = self.instructions.len();
        self.labels[label.0 as usize] = Some(self.last_bound);
    }

    /// Jumps forward.
    pub fn jump(&mut self, label: Label) {
        self.emit(Instruction::new(Op::Jump, label.0, 0, 0));
    }

    /// Jumps to the head of a loop, from before it or inside it.
    pub fn jump_to_head(&mut self, head: Label, span: &Span) {
        if self.labels[head.0 as usize].is_none() {
            return self.jump(head);
        }
        let instruction = match self.take_last(|last| last.op == Op::Move) {
            Some(copy) => Instruction::new(Op::MoveAndLoop, head.0, copy.a, copy.b),
            None => Instruction::new(Op::Loop, head.0, 0, 0),
        };
        self.emit_at(instruction, span);
    }

    /// The last instruction, unless control can reach the next by another way.
    fn last(&self) -> Option<&Instruction> {
        self.instructions.last().filter(|_| self.last_bound < self.instructions.len())
    }

    fn take_last(&mut self, test: impl FnOnce(&Instruction) -> bool) -> Option<Instruction> {
        self.last().filter(|last| test(last))?;
        self.notes.pop();
        self.instructions.pop()
    }

    /// The instruction that has just computed `temporary`, if it can be redirected.
    pub fn producer(&self, temporary: Register) -> Option<Producer> {
        let last = self.last()?;
        let writes = last.op.roles()[0] == Role::Write && last.a == temporary;
        // A call's result goes where its window starts.
        (writes && !last.op.suspends()).then(|| Producer(self.instructions.len() - 1))
    }

    /// Makes `producer` write `target`, unless a later instruction may read the old value.
    pub fn redirect(&mut self, Producer(index): Producer, target: Register) -> bool {
        let later = &self.instructions[index + 1..];
        let mut is_read = later.len() > LOOKAHEAD;
        for instruction in later.iter().take(LOOKAHEAD) {
            instruction.for_each_read(|register| is_read |= register == target);
        }
        if !is_read {
            self.instructions[index].a = target;
        }
        !is_read
    }

    /// Appends the routine to `code`, and returns the index at which it starts there.
    pub fn finish(mut self, code: &mut Code) -> usize {
        let start = code.instructions.len();
        for (index, instruction) in self.instructions.iter_mut().enumerate() {
            match instruction.op {
                Op::Enter => code.widest = code.widest.max(instruction.a),
                Op::Close => instruction.b = instruction.b.wrapping_sub((start + index) as u32),
                op if op.roles()[0] == Role::Jump => {
                    let target = self.labels[instruction.a as usize].expect("each label is bound");
                    instruction.a = target.wrapping_sub(index) as u32;
                }
                _ => {}
            }
        }
        code.instructions.append(&mut self.instructions);
        code.notes.append(&mut self.notes);
        code.routine_ends.push(code.instructions.len());
        start
    }
}
