//! Arithmetic in a fast copy, on fixnums and flonums.

use super::copier::Copier;
use super::counting::{ADD, MULTIPLY, SUBTRACT};
use super::guesses::on_fixnums;
use super::values::{Kind, Value};
use crate::compiler::cps::{Atom, Inline, Numeric, Op, Raw, Rep, Statement, Type};
use crate::compiler::passes::support::arithmetic::on_flonums;
use Numeric::*;

impl Copier<'_> {
    /// `None` leaves the operation generic.
    pub fn arithmetic(&mut self, numeric: Numeric, statement: &Statement) -> Option<Value> {
        let args = &statement.args[..];
        if on_fixnums(statement.op).is_none() {
            if let Some(value) = self.on_bits(numeric, statement) {
                return Some(value);
            }
            let kinds: Vec<Kind> = args.iter().map(|&arg| self.guess(arg)).collect();
            if kinds.contains(&Kind::Word) {
                return None;
            } else if kinds.contains(&Kind::Float) {
                let value = self.on_floats(numeric, args)?;
                self.gains.floats += 1;
                return Some(value);
            } else if kinds.contains(&Kind::Unsigned) {
                return None;
            }
        }
        let (a, b) =
            (self.operand(args[0], Kind::Fixnum), self.operand(args[args.len() - 1], Kind::Fixnum));
        self.on_fixnums(numeric, a, b)
    }

    fn compare(&mut self, relation: Inline, a: Value, b: Value) -> Value {
        let outcome = self.compute(relation, &[a, b], Kind::Word);
        self.comparisons.insert(outcome.atom, (relation, a, b));
        outcome
    }

    pub fn require_positive(&mut self, divisor: Value) {
        if divisor.atom.fixnum().is_none_or(|n| n <= 0) {
            self.require(Inline::Below, &[Value::fixnum(0), divisor]);
        }
    }

    fn on_fixnums(&mut self, numeric: Numeric, a: Value, b: Value) -> Option<Value> {
        let [zero, one] = [0, 1].map(Value::fixnum);
        let (op, args): (Op, _) = match numeric {
            Add => return Some(self.checked(ADD, a, b)),
            Subtract => return Some(self.checked(SUBTRACT, a, b)),
            Multiply => return Some(self.checked(MULTIPLY, a, b)),
            Increment => return Some(self.checked(ADD, a, one)),
            Decrement => return Some(self.checked(SUBTRACT, a, one)),
            Negate => return Some(self.checked(SUBTRACT, zero, a)),
            Square | SecondPower => return Some(self.checked(MULTIPLY, a, a)),
            Floor | Ceiling | Truncate | Round | Exact => return Some(a),
            Inexact => return Some(self.compute(Inline::FixnumToFloat, &[a], Kind::Float)),
            Less => return Some(self.compare(Inline::Below, a, b)),
            Greater => return Some(self.compare(Inline::Below, b, a)),
            AtMost => return Some(self.compare(Inline::NotAbove, a, b)),
            AtLeast => return Some(self.compare(Inline::NotAbove, b, a)),
            Equal => return Some(self.compare(Inline::Eq, a, b)),
            IsZero => return Some(self.compare(Inline::Eq, a, zero)),
            IsPositive => return Some(self.compare(Inline::Below, zero, a)),
            IsNegative => return Some(self.compare(Inline::Below, a, zero)),
            IsEven | IsOdd => {
                let low_bit = self.compute(Inline::FixnumAnd, &[a, one], Kind::Fixnum);
                return Some(self.compare(
                    Inline::Eq,
                    low_bit,
                    if numeric == IsOdd { one } else { zero },
                ));
            }
            Abs => (Inline::FixnumMax.into(), [a, self.checked(SUBTRACT, zero, a)]),
            Min => (Inline::FixnumMin.into(), [a, b]),
            Max => (Inline::FixnumMax.into(), [a, b]),
            And => (Inline::FixnumAnd.into(), [a, b]),
            Or => (Inline::FixnumOr.into(), [a, b]),
            Xor => (Inline::FixnumXor.into(), [a, b]),
            Complement => (Inline::FixnumXor.into(), [a, Value::fixnum(-1)]),
            Quotient | Remainder | Div | Mod | Modulo => {
                self.require_positive(b);
                let op = match numeric {
                    Quotient => Raw::SmallQuotient,
                    Remainder => Raw::SmallRemainder,
                    Div => Raw::SmallDiv,
                    _ => Raw::SmallMod,
                };
                (op.into(), [a, b])
            }
            Shift => {
                let count = b.atom.fixnum().filter(|n| n.abs() < 61)?;
                let direction = if count < 0 { ShiftRight } else { ShiftLeft };
                return self.on_fixnums(direction, a, Value::fixnum(count.abs()));
            }
            ShiftLeft => {
                self.require(Raw::CanShiftLeft, &[a, b]);
                (Raw::SmallShiftLeft.into(), [a, b])
            }
            ShiftRight => {
                self.require(Raw::IsIndex, &[b, Value::fixnum(61)]);
                (Raw::SmallShiftRight.into(), [a, b])
            }
            Divide | Sqrt | Sin | Cos | Exp | Log => return None,
        };
        Some(self.compute(op, &args, Kind::Fixnum))
    }

    fn has_hint(&self, atom: Atom) -> bool {
        atom.var().is_some_and(|var| self.program.vars[var].ty.may_be(Type::HINTS))
    }

    /// One operand must be a flonum. Beside it, one of which little is known may be an integer.
    fn floats(&mut self, numeric: Numeric, args: &[Atom]) -> Option<Vec<Value>> {
        let sureness = |&index: &usize| {
            let (value, is_guessed) =
                (self.value(args[index]), self.guess(args[index]) == Kind::Float);
            let is_plausible =
                is_guessed && (self.has_hint(args[index]) || !self.can_hoist(&[value]));
            (value.kind == Kind::Float, is_plausible, !value.is_fixed(), self.has_hint(args[index]))
        };
        let surest =
            (0..args.len()).max_by_key(sureness).filter(|it| sureness(it).0 || sureness(it).1)?;
        let is_exact = numeric.is_test() || matches!(numeric, Min | Max);
        let mut floats = Vec::new();
        for (index, &arg) in args.iter().enumerate() {
            let (value, kind) = (self.value(arg), self.guess(arg));
            floats.push(match kind {
                Kind::Float if index == surest || value.kind == kind => self.convert(value, kind),
                Kind::Float if self.has_hint(arg) && !value.is_fixed() => self.convert(value, kind),
                Kind::Float => self.tested(value, [Raw::IsLikeFloat, Raw::LikeFloat], kind),
                Kind::Unsigned if is_exact => return None,
                _ => {
                    let integer = self.convert(value, kind);
                    let is_plain = arg.fixnum().is_some_and(|n| n != 0 && n.abs() < 1 << 32);
                    if is_exact && !is_plain {
                        self.require(Raw::IsFloatSized, &[integer]);
                    }
                    if numeric == Divide && index == 1 && !is_plain {
                        let word = self.word(integer);
                        self.require(Raw::Differ, &[word, Value::fixnum(0)]);
                    }
                    let op: Op = if kind == Kind::Fixnum {
                        Inline::FixnumToFloat.into()
                    } else {
                        Raw::UnsignedFloat.into()
                    };
                    self.compute(op, &[integer], Kind::Float)
                }
            });
        }
        Some(floats)
    }

    fn on_floats(&mut self, numeric: Numeric, args: &[Atom]) -> Option<Value> {
        let is_known = on_flonums(numeric).is_some()
            || matches!(
                numeric,
                Square | SecondPower | Sqrt | Log | Exact | Inexact | Increment | Decrement
            )
            || matches!(numeric, IsZero | IsPositive | IsNegative);
        let operands = if numeric == SecondPower { &args[..1] } else { args };
        let floats = is_known.then(|| self.floats(numeric, operands))??;
        let a = floats[0];
        let mut constant =
            |n| self.compute(Inline::FixnumToFloat, &[Value::fixnum(n)], Kind::Float);
        let (op, args) = match numeric {
            Inexact => return Some(a),
            Exact => return Some(self.tested(a, [Raw::IsWhole, Raw::Whole], Kind::Fixnum)),
            Square | SecondPower => (Inline::FloatMultiply, vec![a, a]),
            Increment => (Inline::FloatAdd, vec![a, constant(1)]),
            Decrement => (Inline::FloatSubtract, vec![a, constant(1)]),
            IsZero => (Inline::FloatEqual, vec![a, constant(0)]),
            IsPositive => (Inline::FloatLess, vec![constant(0), a]),
            IsNegative => (Inline::FloatLess, vec![a, constant(0)]),
            Sqrt | Log => {
                let zero = constant(0);
                let (test, op) = if numeric == Sqrt {
                    (Inline::FloatAtMost, Inline::FloatSqrt)
                } else {
                    (Inline::FloatLess, Inline::FloatLog)
                };
                self.require(test, &[zero, a]);
                (op, floats)
            }
            _ => match on_flonums(numeric)? {
                (op, true) => (op, vec![floats[1], a]),
                (op, false) => (op, floats),
            },
        };
        Some(self.compute(op, &args, if op.is_test() { Kind::Word } else { Kind::Float }))
    }

    /// The tests and the flonum operations that the original has inline.
    pub fn inline(&mut self, statement: &Statement) -> Option<Value> {
        use Inline::*;
        let (Op::Inline(inline), args) = (statement.op, &statement.args[..]) else { return None };
        let passed = Value::fixed(Atom::TRUE, Kind::Word);
        let are_fixnums = args.iter().all(|&arg| self.guess(arg) == Kind::Fixnum);
        let is_fixnum = |&arg: &Atom| self.value(arg).kind == Kind::Fixnum;
        Some(match (inline, statement.is_guard()) {
            (IsFixnum | IsFlonum, true) => {
                self.operand(args[0], if inline == IsFixnum { Kind::Fixnum } else { Kind::Float });
                passed
            }
            _ if inline.argument_rep() == Rep::Float => {
                let floats: Vec<_> =
                    args.iter().map(|&arg| self.operand(arg, Kind::Float)).collect();
                self.compute(
                    inline,
                    &floats,
                    if inline.is_test() { Kind::Word } else { Kind::Float },
                )
            }
            (Below | NotAbove | Eq, false)
                if are_fixnums
                    || (args.iter().any(is_fixnum)
                        && args.iter().all(|arg| {
                            is_fixnum(arg)
                                || arg
                                    .var()
                                    .is_some_and(|it| self.program.vars[it].ty.is(Type::FIXNUM))
                        })) =>
            {
                let [a, b] = [0, 1].map(|index| self.operand(args[index], Kind::Fixnum));
                self.compare(inline, a, b)
            }
            // These read memory that their arguments do not prove to be there, or to be unchanged.
            (Equal | Holds4Bytes | Holds8Bytes, _) => return None,
            (_, true) => {
                let words = self.words(args);
                self.require(if inline == IsInstance { IsLikelyInstance } else { inline }, &words);
                passed
            }
            _ if inline.is_test() || inline == CharToInteger => {
                let words = self.words(args);
                self.compute(
                    inline,
                    &words,
                    if inline.is_test() { Kind::Word } else { Kind::Fixnum },
                )
            }
            _ => return None,
        })
    }
}
