//! Compiles the binding, use and capture of variables.

use super::super::frames::FIRST_FREE;
use super::super::instruction::{Instruction, Op, Register};
use super::super::stack::{CLOSURE, FIRST_ARGUMENT};
use super::survey::fixed_arity;
use super::{Compiler, Location, Loop, Routine, Target};
use crate::ast::{Expr, ExprKind, Formals, Global, Lambda, Local};
use crate::source::Span;
use std::mem;
use std::ops::Range;
use std::rc::Rc;

/// No call has this many arguments, so it serves a `case-lambda` that has no clauses.
const IMPOSSIBLE_ARITY: u32 = 1 << 30;

fn procedure_name(lambda: &Lambda) -> Rc<str> {
    lambda.name.clone().unwrap_or_else(|| "lambda".into())
}

impl Compiler<'_> {
    /// A variable that this routine has not bound belongs to an enclosing one, and is captured.
    pub(super) fn locate(&mut self, local: &Local) -> Location {
        let Routine { locations, captured, .. } = &mut self.routine;
        *locations.entry(local.clone()).or_insert_with(|| {
            captured.push(local.clone());
            Location::Free(FIRST_FREE + captured.len() as u32 - 1)
        })
    }

    /// Where the value of `expr` already is, if it is a variable that needs no box.
    pub(super) fn location_of(&mut self, expr: &Expr) -> Option<Location> {
        match &expr.kind {
            ExprKind::Local(local) if !local.assigned.get() => Some(self.locate(local)),
            _ => None,
        }
    }

    pub(super) fn own_register(&mut self, expr: &Expr) -> Option<Register> {
        match self.location_of(expr)? {
            Location::Register(register) => Some(register),
            Location::Free(_) => None,
        }
    }

    /// A register that holds the variable or its box, fetched for `target` if it is free.
    fn fetch(&mut self, local: &Local, target: Target) -> Register {
        match self.locate(local) {
            Location::Register(register) => register,
            Location::Free(item) => {
                let register = self.destination(target);
                self.routine.out.emit(Instruction::new(Op::Free, register, item, 0));
                register
            }
        }
    }

    fn read(&mut self, local: &Local, target: Target) -> Register {
        let place = self.fetch(local, target);
        if !local.assigned.get() {
            return place;
        }
        let register = self.destination(target);
        self.routine.out.emit(Instruction::new(Op::Unbox, register, place, 0));
        register
    }

    pub(super) fn local(&mut self, local: &Local, target: Target) {
        if target != Target::Effect {
            let register = self.read(local, target);
            self.deliver(register, target);
        }
    }

    pub(super) fn checked_local(&mut self, local: &Local, span: &Span, target: Target) {
        let register = self.read(local, target);
        let check = Instruction::new(Op::Check, 0, register, 0);
        self.routine.out.emit_about(check, span, Some(&local.name));
        self.deliver(register, target);
    }

    pub(super) fn set_local(&mut self, local: &Local, value: &Expr) {
        let value = self.operand(value);
        let place = self.fetch(local, Target::Effect);
        self.routine.out.emit(Instruction::new(Op::SetBox, value, place, 0));
    }

    /// Emits an instruction whose wide operand is the cell of `global`.
    pub(super) fn on_cell(&mut self, op: Op, a: u32, small: u16, global: &Global, span: &Span) {
        let cell = self.cx.cell(&global.key()).as_ptr().expose_provenance();
        let instruction = Instruction { small, ..Instruction::with_wide(op, a, cell as u64) };
        self.routine.out.emit_about(instruction, span, Some(&global.name));
    }

    /// Frames are copies, so an assigned variable is boxed even if no closure captures it.
    fn bind(&mut self, local: &Local, register: Register) {
        if local.assigned.get() {
            self.routine.out.emit(Instruction::new(Op::Box, register, register, 0));
        }
        self.routine.locations.insert(local.clone(), Location::Register(register));
    }

    pub(super) fn bind_value(&mut self, local: &Local, value: &Expr) {
        let register = if local.assigned.get() { self.push(value) } else { self.operand(value) };
        self.bind(local, register);
    }

    pub(super) fn bind_formals(&mut self, formals: &Formals, first: Register) {
        formals.variables().zip(first..).for_each(|(local, register)| self.bind(local, register));
    }

    /// Binds procedures around the code that `body` emits for `target`.
    pub(super) fn fix(
        &mut self,
        bindings: &[(Local, Lambda)],
        target: Target,
        body: impl FnOnce(&mut Self),
    ) {
        if self.survey.are_loops(bindings) {
            return self.loops(bindings, target, body);
        }
        let first = self.routine.out.reserve(bindings.len() as u32);
        let end = self.routine.out.top;
        bindings.iter().zip(first..).for_each(|((local, _), register)| self.bind(local, register));
        let mut patches = Vec::new();
        for ((local, lambda), register) in bindings.iter().zip(first..) {
            patches.extend(self.closure(lambda, Some(local), register, register..end));
        }
        patches.into_iter().for_each(|patch| self.routine.out.emit(patch));
        body(self);
    }

    fn loops(
        &mut self,
        bindings: &[(Local, Lambda)],
        target: Target,
        body: impl FnOnce(&mut Self),
    ) {
        for (local, lambda) in bindings {
            let parameters = lambda.clauses[0].formals.required.len();
            let first_parameter = self.routine.out.reserve(parameters as u32);
            let head = self.routine.out.label();
            self.routine.loops.insert(local.clone(), Loop { head, first_parameter, parameters });
        }
        let (top, end) = (self.routine.out.top, self.routine.out.label());
        body(self);
        self.routine.out.top = top;
        let enclosing = self.routine.out.procedure.take();
        for (local, lambda) in bindings {
            self.routine.out.procedure = Some(procedure_name(lambda));
            if target != Target::Tail {
                self.routine.out.jump(end);
            }
            let Loop { head, first_parameter, .. } = self.routine.loops[local];
            self.routine.out.bind(head);
            self.bind_formals(&lambda.clauses[0].formals, first_parameter);
            self.expression(&lambda.clauses[0].body, target);
        }
        self.routine.out.procedure = enclosing;
        self.routine.out.bind(end);
    }

    /// Makes a closure in `register`. The registers `unmade` are those of its siblings that do not
    /// exist yet: the instructions that this returns store them in it once they do.
    pub(super) fn closure(
        &mut self,
        lambda: &Lambda,
        name: Option<&Local>,
        register: Register,
        unmade: Range<Register>,
    ) -> Vec<Instruction> {
        let outer = mem::take(&mut self.routine);
        self.clauses(lambda, name);
        let Routine { out, captured, .. } = mem::replace(&mut self.routine, outer);
        let start = out.finish(&mut self.code) as u32;
        self.routine.out.emit(Instruction::new(Op::Close, register, start, captured.len() as u32));
        let mut patches = Vec::new();
        for (local, item) in captured.iter().zip(FIRST_FREE..) {
            let (op, source) = match self.locate(local) {
                Location::Register(sibling) if unmade.contains(&sibling) => {
                    patches.push(Instruction::new(Op::Patch, register, sibling, item));
                    (Op::CaptureLater, 0)
                }
                Location::Register(source) => (Op::CaptureRegister, source),
                Location::Free(source) => (Op::CaptureFree, source),
            };
            self.routine.out.emit(Instruction::new(op, 0, source, 0));
        }
        patches
    }

    fn clauses(&mut self, lambda: &Lambda, name: Option<&Local>) {
        self.routine.out.procedure = Some(procedure_name(lambda));
        if let Some(name) = name {
            self.bind(name, CLOSURE);
        }
        if lambda.clauses.is_empty() {
            self.routine.out.begin_clause(IMPOSSIBLE_ARITY, false);
        }
        for clause in &lambda.clauses {
            let Formals { required, rest } = &clause.formals;
            let out = &mut self.routine.out;
            out.begin_clause(required.len() as u32, rest.is_some());
            if let Some((name, parameters)) = name.zip(fixed_arity(lambda)) {
                let own = Loop { head: out.label(), first_parameter: FIRST_ARGUMENT, parameters };
                out.bind(own.head);
                self.routine.own_loop = Some((name.clone(), own));
            }
            self.bind_formals(&clause.formals, FIRST_ARGUMENT);
            self.expression(&clause.body, Target::Tail);
        }
    }
}
