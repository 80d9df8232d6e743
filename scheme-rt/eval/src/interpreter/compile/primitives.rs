//! Compiles calls of primitives that call no procedure, inline where there is an instruction.

use super::super::inline;
use super::super::instruction::{Instruction, Op, Register, Role};
use super::assembler::Label;
use super::expressions::constant_value;
use super::{Compiler, Target};
use crate::ast::Expr;
use crate::declare::{Intrinsic, Primitive};
use crate::source::Span;
use crate::value::Word;
use std::rc::Rc;

/// As a test, `memq` or `memv` of a constant list up to this long becomes comparisons.
const LONGEST_UNROLLED_LIST: usize = 6;

/// A call that one instruction can make.
struct Inline<'e> {
    primitive: &'static Primitive,
    op: Op,
    literal_op: Option<Op>,
    /// The operands for the fields `b`, `c` and `a`, in the order of evaluation.
    operands: [Option<&'e Expr>; 3],
    /// A record's field, and the accessor that an error names.
    field: Option<(u8, Rc<str>)>,
}

impl Compiler<'_> {
    pub(super) fn primitive(
        &mut self,
        primitive: &'static Primitive,
        operands: &[Expr],
        span: &Span,
        target: Target,
    ) {
        let Some(call) = self.as_inline(primitive, operands) else {
            let register = self.destination(target);
            self.apply_primitive(primitive, operands, span, register);
            return self.deliver(register, target);
        };
        match call.op.roles()[0] {
            Role::Write => {
                let register = self.destination(target);
                self.emit_inline(call, register, false, span);
                self.deliver(register, target);
            }
            Role::Jump => self.either(
                target,
                |this, otherwise| this.emit_inline(call, otherwise.0, false, span),
                |this| this.constant(Word::TRUE, target),
                |this| this.constant(Word::FALSE, target),
            ),
            _ => {
                self.emit_inline(call, 0, false, span);
                self.constant(Word::UNSPECIFIED, target);
            }
        }
    }

    /// Like [`Compiler::branch`], if the call has a better form than testing its value.
    pub(super) fn branch_on_primitive(
        &mut self,
        primitive: &'static Primitive,
        operands: &[Expr],
        span: &Span,
        sense: bool,
        label: Label,
    ) -> bool {
        match (primitive.intrinsic, operands) {
            (Intrinsic::Not, [operand]) => self.branch(operand, !sense, label),
            (Intrinsic::Member, [key, list]) => {
                let Some(items) = constant_value(list).and_then(literal_items) else {
                    return false;
                };
                self.branch_on_membership(key, &items, sense, label);
            }
            _ => match self.as_inline(primitive, operands) {
                Some(call) if call.op.roles()[0] == Role::Jump => {
                    self.emit_inline(call, label.0, sense, span);
                }
                _ => return false,
            },
        }
        true
    }

    fn branch_on_membership(&mut self, key: &Expr, items: &[Word], sense: bool, label: Label) {
        let (key, end) = (self.operand(key), self.routine.out.label());
        for (index, &item) in items.iter().enumerate() {
            let is_last = index + 1 == items.len();
            let (when, to) = if sense || is_last { (sense, label) } else { (true, end) };
            self.keep(item);
            let test = Instruction::new(Op::EqLiteral, to.0, key, item.bits() as u32);
            self.routine.out.emit(Instruction { flag: when.into(), ..test });
        }
        self.routine.out.bind(end);
    }

    fn as_inline<'e>(
        &self,
        primitive: &'static Primitive,
        operands: &'e [Expr],
    ) -> Option<Inline<'e>> {
        let (op, literal_op) = inline::select(primitive.intrinsic)?;
        let [a_role, _, c_role] = op.roles();
        let mut field = None;
        let operands = match (op, operands) {
            (Op::RecordRef, [record, of_type, index, who]) => {
                field = Some(self.record_field(index, who)?);
                [Some(record), Some(of_type), None]
            }
            (Op::RecordSet, [record, of_type, index, value, who]) => {
                field = Some(self.record_field(index, who)?);
                [Some(record), Some(of_type), Some(value)]
            }
            (Op::RecordRef | Op::RecordSet, _) => return None,
            (_, [x, y]) if constant_value(x).is_some_and(|x| commutes(op, x)) => {
                [Some(y), Some(x), None]
            }
            _ => match (c_role == Role::Read, a_role == Role::Read, operands) {
                (false, false, [x]) => [Some(x), None, None],
                (true, false, [x, y]) => [Some(x), Some(y), None],
                (false, true, [x, value]) => [Some(x), None, Some(value)],
                (true, true, [x, y, value]) => [Some(x), Some(y), Some(value)],
                _ => return None,
            },
        };
        Some(Inline { primitive, op, literal_op, operands, field })
    }

    fn record_field(&self, index: &Expr, who: &Expr) -> Option<(u8, Rc<str>)> {
        let index = constant_value(index)?.as_index()?.try_into().ok()?;
        Some((index, self.cx.symbols.name(constant_value(who)?.as_symbol()?).clone()))
    }

    /// `a` is the register for the result or the label of a test, if the operation has either.
    fn emit_inline(&mut self, call: Inline, a: u32, sense: bool, span: &Span) {
        let [first, second, stored] = call.operands;
        let b = first.map_or(0, |operand| self.operand(operand));
        let constant = second.and_then(constant_value);
        let (op, c) = match call.literal_op.zip(constant.and_then(Instruction::literal_field)) {
            Some(with_literal) => {
                constant.map(|value| self.keep(value));
                with_literal
            }
            None => (call.op, second.map_or(0, |operand| self.operand(operand))),
        };
        let a = stored.map_or(a, |operand| self.operand(operand));
        let (field, who) = call.field.unzip();
        let flag = field.unwrap_or(sense.into());
        let instruction = Instruction { flag, ..Instruction::new(op, a, b, c) };
        let instruction = self.naming(call.primitive, instruction);
        self.routine.out.emit_about(instruction, span, who.as_ref());
    }

    fn apply_primitive(
        &mut self,
        primitive: &'static Primitive,
        operands: &[Expr],
        span: &Span,
        result: Register,
    ) {
        let (op, b, c) = match (operands, inline::select(primitive.intrinsic)) {
            ([x], _) => (Op::Primitive1, self.operand(x), 0),
            ([x, y], _) => (Op::Primitive2, self.operand(x), self.operand(y)),
            ([_, _, ..], Some((op, _))) if folds_from_left(op) => {
                let registers: Vec<_> = operands.iter().map(|x| self.operand(x)).collect();
                let mut so_far = registers[0];
                for &next in &registers[1..] {
                    let step = self.naming(primitive, Instruction::new(op, result, so_far, next));
                    self.routine.out.emit_at(step, span);
                    so_far = result;
                }
                return;
            }
            _ => {
                let first = self.routine.out.top;
                operands.iter().for_each(|operand| _ = self.push(operand));
                let is_record =
                    primitive.intrinsic == Intrinsic::MakeRecord && !operands.is_empty();
                (if is_record { Op::Record } else { Op::PrimitiveN }, first, operands.len() as u32)
            }
        };
        let instruction = self.naming(primitive, Instruction::new(op, result, b, c));
        self.routine.out.emit_at(instruction, span);
    }

    /// Tells `instruction` which primitive to call.
    pub(super) fn naming(
        &mut self,
        primitive: &'static Primitive,
        instruction: Instruction,
    ) -> Instruction {
        let table = &mut self.code.primitives;
        let small = *self.primitive_indices.entry(primitive.word()).or_insert_with(|| {
            table.push(primitive);
            table.len() as u16 - 1
        });
        Instruction { small, ..instruction }
    }
}

/// Whether a constant first operand can go last, where it may be a literal, with the same result
/// and the same errors.
fn commutes(op: Op, constant: Word) -> bool {
    matches!(op, Op::Eq | Op::Eqv)
        || (matches!(op, Op::Add | Op::Multiply | Op::Same) && constant.is_fixnum())
}

/// Whether the primitive, given more than two arguments, combines them two at a time.
fn folds_from_left(op: Op) -> bool {
    use Op::*;
    matches!(op, Add | Subtract | Multiply | FlAdd | FlSubtract | FlMultiply)
}

/// The items of a short list, if there are some and each can be a literal.
fn literal_items(list: Word) -> Option<Vec<Word>> {
    let mut items = list.list_items();
    let taken: Vec<Word> = items.by_ref().take(LONGEST_UNROLLED_LIST).collect();
    let are_literals = taken.iter().all(|&item| Instruction::literal_field(item).is_some());
    (items.tail.is_null() && are_literals && !taken.is_empty()).then_some(taken)
}
