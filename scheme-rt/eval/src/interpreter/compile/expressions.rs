//! Compiles expressions for their value, for their effect, or as tests.

use super::super::instruction::{Instruction, Op, Register};
use super::assembler::Label;
use super::{Compiler, Target};
use crate::ast::{Expr, ExprKind, Formals, descend};
use crate::value::Word;

/// The value of an expression that is a constant.
pub fn constant_value(expr: &Expr) -> Option<Word> {
    match &expr.kind {
        ExprKind::Constant(constant) => Some(constant.get()),
        ExprKind::Primitive(primitive) => Some(primitive.word()),
        _ => None,
    }
}

impl Compiler<'_> {
    /// Leaves as many registers in use as it found.
    pub(super) fn expression(&mut self, expr: &Expr, target: Target) {
        let top = self.routine.out.top;
        match &expr.kind {
            ExprKind::Constant(constant) => self.constant(constant.get(), target),
            ExprKind::Primitive(primitive) => self.constant(primitive.word(), target),
            ExprKind::Local(local) => self.local(local, target),
            ExprKind::CheckedLocal(local) => self.checked_local(local, &expr.span, target),
            ExprKind::Global(global) => {
                let register = self.destination(target);
                self.on_cell(Op::Global, register, 0, global, &expr.span);
                self.deliver(register, target);
            }
            _ => descend(|| self.compound(expr, target)),
        }
        self.routine.out.top = top;
    }

    fn compound(&mut self, expr: &Expr, target: Target) {
        match &expr.kind {
            ExprKind::SetLocal(local, value) => {
                self.set_local(local, value);
                self.constant(Word::UNSPECIFIED, target);
            }
            ExprKind::SetGlobal(global, value) | ExprKind::Define(global, value) => {
                let defines = matches!(expr.kind, ExprKind::Define(..));
                let value = self.operand(value);
                let op = if defines { Op::Define } else { Op::SetGlobal };
                self.on_cell(op, value, 0, global, &expr.span);
                self.constant(Word::UNSPECIFIED, target);
            }
            ExprKind::If(parts) => self.conditional(parts, target),
            ExprKind::Lambda(lambda) => {
                let register = self.destination(target);
                self.closure(lambda, None, register, 0..0);
                self.deliver(register, target);
            }
            ExprKind::Call(operator, operands) => self.call(operator, operands, &expr.span, target),
            ExprKind::Sequence(steps) => self.sequence(steps, target),
            ExprKind::Let(bindings, body) => {
                bindings.iter().for_each(|(local, value)| self.bind_value(local, value));
                self.expression(body, target);
            }
            ExprKind::Fix(bindings, body) => {
                self.fix(bindings, target, |this| this.expression(body, target));
            }
            ExprKind::LetValues(formals, producer, body) => {
                self.receive(formals, producer, expr);
                self.expression(body, target);
            }
            _ => self.expression(expr, target),
        }
    }

    /// A register that holds the expression's value: a variable's own, or a new one.
    pub(super) fn operand(&mut self, expr: &Expr) -> Register {
        self.own_register(expr).unwrap_or_else(|| self.push(expr))
    }

    /// Computes a value in the next register.
    pub(super) fn push(&mut self, expr: &Expr) -> Register {
        let register = self.routine.out.reserve(1);
        self.expression(expr, Target::Value(register));
        register
    }

    pub(super) fn sequence(&mut self, steps: &[Expr], target: Target) {
        match self.all_but_last(steps) {
            Some(last) => self.expression(last, target),
            None => self.constant(Word::UNSPECIFIED, target),
        }
    }

    fn all_but_last<'e>(&mut self, steps: &'e [Expr]) -> Option<&'e Expr> {
        let (last, others) = steps.split_last()?;
        others.iter().for_each(|step| self.expression(step, Target::Effect));
        Some(last)
    }

    fn receive(&mut self, formals: &Formals, producer: &Expr, form: &Expr) {
        let first = self.routine.out.top;
        let returned = self.operand(producer);
        self.routine.out.top = first;
        self.routine.out.reserve(formals.variables().count() as u32);
        let spread = Instruction::new(Op::Receive, first, returned, formals.required.len() as u32);
        let flag = formals.rest.is_some().into();
        self.routine.out.emit_at(Instruction { flag, ..spread }, &form.span);
        self.bind_formals(formals, first);
    }

    fn conditional(&mut self, [test, consequent, alternative]: &[Expr; 3], target: Target) {
        self.either(
            target,
            |this, otherwise| this.branch(test, false, otherwise),
            |this| this.expression(consequent, target),
            |this| this.expression(alternative, target),
        );
    }

    /// Lays out a `test` that jumps to its label to choose `alternative`.
    pub(super) fn either(
        &mut self,
        target: Target,
        test: impl FnOnce(&mut Self, Label),
        consequent: impl FnOnce(&mut Self),
        alternative: impl FnOnce(&mut Self),
    ) {
        let (otherwise, end) = (self.routine.out.label(), self.routine.out.label());
        test(self, otherwise);
        consequent(self);
        if target != Target::Tail {
            self.routine.out.jump(end);
        }
        self.routine.out.bind(otherwise);
        alternative(self);
        self.routine.out.bind(end);
    }

    /// Jumps to `label` if the truth of `test` is `sense`, and otherwise carries on.
    pub(super) fn branch(&mut self, test: &Expr, sense: bool, label: Label) {
        let top = self.routine.out.top;
        descend(|| self.branch_in_scope(test, sense, label));
        self.routine.out.top = top;
    }

    fn branch_in_scope(&mut self, test: &Expr, sense: bool, label: Label) {
        if let Some(value) = constant_value(test) {
            if value.is_true() == sense {
                self.routine.out.jump(label);
            }
            return;
        }
        if let Some((first, second)) = self.survey.disjuncts(test) {
            return self.shortcut((first, true), true, second, sense, label);
        }
        match &test.kind {
            ExprKind::If(parts) => return self.branch_on_conditional(parts, sense, label),
            ExprKind::Let(bindings, body) => {
                bindings.iter().for_each(|(local, value)| self.bind_value(local, value));
                return self.branch(body, sense, label);
            }
            ExprKind::Call(operator, operands) => {
                if let ExprKind::Primitive(primitive) = operator.kind
                    && self.branch_on_primitive(primitive, operands, &test.span, sense, label)
                {
                    return;
                }
            }
            _ => {}
        }
        let value = self.operand(test);
        self.jump_if(value, sense, label);
    }

    fn branch_on_conditional(&mut self, parts: &[Expr; 3], sense: bool, label: Label) {
        let [test, consequent, alternative] = parts;
        if let Some(value) = constant_value(alternative) {
            self.shortcut((test, false), value.is_true(), consequent, sense, label);
        } else if let Some(value) = constant_value(consequent) {
            self.shortcut((test, true), value.is_true(), alternative, sense, label);
        } else {
            self.either(
                Target::Effect,
                |this, otherwise| this.branch(test, false, otherwise),
                |this| this.branch(consequent, sense, label),
                |this| this.branch(alternative, sense, label),
            );
        }
    }

    /// Branches on a test that is `answer` when `first` has the given truth, and else `second`.
    fn shortcut(
        &mut self,
        first: (&Expr, bool),
        answer: bool,
        second: &Expr,
        sense: bool,
        to: Label,
    ) {
        let end = self.routine.out.label();
        self.branch(first.0, first.1, if answer == sense { to } else { end });
        self.branch(second, sense, to);
        self.routine.out.bind(end);
    }

    pub(super) fn jump_if(&mut self, value: Register, sense: bool, label: Label) {
        let test = Instruction::new(Op::IsFalse, label.0, value, 0);
        self.routine.out.emit(Instruction { flag: (!sense).into(), ..test });
    }
}
