//! Compiles calls, tail calls and the jumps that stand for calls.

use super::super::instruction::{Instruction, Op, Register};
use super::super::stack::FIRST_ARGUMENT;
use super::assembler::Producer;
use super::survey::as_named_let;
use super::{Compiler, Location, Loop, Target};
use crate::ast::{Expr, ExprKind, Global};
use crate::declare::Effect;
use crate::source::Span;

enum Callee<'e> {
    Local(Location),
    /// With the count of arguments, which must fit the instruction's small field.
    Global(&'e Global, u16),
}

/// Values that have been computed, and must now replace the registers from `first` all at once.
struct Shuffle {
    first: Register,
    sources: Vec<(Register, Option<Producer>)>,
}

impl Shuffle {
    /// The index of the value that replaces `register`, if that changes it.
    fn overwriter(&self, register: Register) -> Option<usize> {
        let index = register.checked_sub(self.first)? as usize;
        (self.sources.get(index)?.0 != register).then_some(index)
    }
}

impl Compiler<'_> {
    pub(super) fn call(&mut self, operator: &Expr, operands: &[Expr], span: &Span, target: Target) {
        if let Some((bindings, name)) = as_named_let(operator) {
            return self.fix(bindings, target, |this| this.call(name, operands, span, target));
        }
        if let ExprKind::Primitive(primitive) = operator.kind
            && primitive.effect != Effect::Calls
        {
            return self.primitive(primitive, operands, span, target);
        }
        if let Some(Loop { head, first_parameter, .. }) = self.as_loop(operator, operands, target) {
            let shuffle = self.prepare_shuffle(first_parameter, operands);
            self.finish_shuffle(shuffle);
            self.routine.out.jump_to_head(head, span);
        } else if target == Target::Tail {
            self.tail_call(operator, operands, span);
        } else {
            self.nested_call(operator, operands, span, target);
        }
    }

    fn as_loop(&self, operator: &Expr, operands: &[Expr], target: Target) -> Option<Loop> {
        let ExprKind::Local(local) = &operator.kind else { return None };
        match &self.routine.own_loop {
            Some((name, own)) if name == local => {
                (target == Target::Tail && own.parameters == operands.len()).then_some(*own)
            }
            _ => self.routine.loops.get(local).copied(),
        }
    }

    fn nested_call(&mut self, operator: &Expr, operands: &[Expr], span: &Span, target: Target) {
        let out = &mut self.routine.out;
        // The result arrives where the window starts, so that had best be the target.
        if target == Target::Value(out.top - 1) {
            out.top -= 1;
        }
        let window = out.reserve(FIRST_ARGUMENT);
        operands.iter().for_each(|operand| _ = self.push(operand));
        let callee = self.callee(operator, operands.len());
        self.emit_call([Op::Call, Op::CallFree, Op::CallGlobal], window, callee, operands, span);
        self.deliver(window, target);
    }

    fn tail_call(&mut self, operator: &Expr, operands: &[Expr], span: &Span) {
        let shuffle = self.prepare_shuffle(FIRST_ARGUMENT, operands);
        let mut callee = self.callee(operator, operands.len());
        if let Callee::Local(Location::Register(register)) = &mut callee
            && shuffle.overwriter(*register).is_some()
        {
            *register = self.set_aside(*register);
        }
        self.finish_shuffle(shuffle);
        let ops = [Op::TailCall, Op::TailCallFree, Op::TailCallGlobal];
        self.emit_call(ops, 0, callee, operands, span);
    }

    fn callee<'e>(&mut self, operator: &'e Expr, count: usize) -> Callee<'e> {
        if let (ExprKind::Global(global), Ok(count)) = (&operator.kind, count.try_into()) {
            return Callee::Global(global, count);
        }
        let location = self.location_of(operator);
        Callee::Local(location.unwrap_or_else(|| Location::Register(self.push(operator))))
    }

    fn emit_call(
        &mut self,
        ops: [Op; 3],
        window: u32,
        callee: Callee,
        operands: &[Expr],
        at: &Span,
    ) {
        let (op, source) = match callee {
            Callee::Local(Location::Register(register)) => (ops[0], register),
            Callee::Local(Location::Free(item)) => (ops[1], item),
            Callee::Global(global, count) => {
                return self.on_cell(ops[2], window, count, global, at);
            }
        };
        self.routine.out.emit_at(Instruction::new(op, window, source, operands.len() as u32), at);
    }

    fn set_aside(&mut self, register: Register) -> Register {
        let spare = self.routine.out.reserve(1);
        self.routine.out.copy(spare, register);
        spare
    }

    /// Computes the operands, in temporaries that are clear of the registers they are meant for.
    fn prepare_shuffle(&mut self, first: Register, operands: &[Expr]) -> Shuffle {
        let out = &mut self.routine.out;
        out.reserve((first + operands.len() as u32).saturating_sub(out.top));
        let source = |operand| match self.own_register(operand) {
            Some(register) => (register, None),
            None => {
                let temporary = self.push(operand);
                (temporary, self.routine.out.producer(temporary))
            }
        };
        Shuffle { first, sources: operands.iter().map(source).collect() }
    }

    fn finish_shuffle(&mut self, mut shuffle: Shuffle) {
        let count = shuffle.sources.len();
        let mut is_source = vec![false; count];
        for index in 0..count {
            let source = shuffle.sources[index].0;
            match shuffle.overwriter(source) {
                Some(earlier) if earlier < index => {
                    shuffle.sources[index].0 = self.set_aside(source)
                }
                Some(later) => is_source[later] = true,
                None => {}
            }
        }
        let out = &mut self.routine.out;
        for (index, (source, producer)) in shuffle.sources.iter_mut().enumerate() {
            let target = shuffle.first + index as u32;
            if !is_source[index] && producer.is_some_and(|producer| out.redirect(producer, target))
            {
                *source = target;
            }
        }
        for (&(source, _), target) in shuffle.sources.iter().zip(shuffle.first..) {
            out.copy(target, source);
        }
    }
}
