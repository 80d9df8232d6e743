//! The inline form of each primitive that has one: guards, then unchecked operations.
//!
//! A guard that fails calls the primitive itself, so errors read as they do in the interpreter.

use crate::compiler::cps::{Atom, Cause, Inline, Numeric, Op, Program, SiteId, Statement};
use Inline::*;
use runtime::declare::{Arithmetic as A, Intrinsic as I, Primitive, Step};
use runtime::value::Word;

/// A longer `list` or sum is left to the primitive.
const WIDEST: usize = 16;

struct Lowering<'a> {
    program: &'a mut Program,
    primitive: &'static Primitive,
    args: &'a [Atom],
    site: SiteId,
    statements: Vec<Statement>,
}

/// The statements for a call whose count of arguments is right, and its result.
pub fn lower(
    program: &mut Program,
    primitive: &'static Primitive,
    args: &[Atom],
    site: SiteId,
    for_speed: bool,
) -> (Vec<Statement>, Atom) {
    let mut lowering = Lowering { program, primitive, args, site, statements: Vec::new() };
    let inline = match primitive.intrinsic {
        I::MakeValues | I::MakeRecord => lowering.data(),
        _ if !for_speed || args.len() > WIDEST => None,
        I::OnNumbers(operation) => lowering.generic_arithmetic(operation),
        I::OnFixnums(operation) => lowering.fixnum_arithmetic(operation),
        I::OnFlonums(operation) => lowering.flonum_arithmetic(operation),
        I::OnChars(relation) => lowering.ordering(relation, IsChar, [Eq, Below, NotAbove]),
        _ => lowering.predicate().or_else(|| lowering.data()),
    };
    let result = inline.unwrap_or_else(|| lowering.recording(Op::Primitive(primitive), args));
    (lowering.statements, result)
}

impl Lowering<'_> {
    fn emit(&mut self, op: impl Into<Op>, args: &[Atom]) -> Atom {
        let statement = self.program.statement(op, args.to_vec());
        self.push(statement)
    }

    fn push(&mut self, statement: Statement) -> Atom {
        let result = Atom::Var(statement.var);
        self.statements.push(statement);
        result
    }

    fn store(&mut self, op: Inline, args: &[Atom]) -> Atom {
        self.emit(op, args);
        Atom::UNSPECIFIED
    }

    /// A test or a partial operation, which fails just when the primitive would.
    fn require(&mut self, op: Inline, args: &[Atom]) -> Atom {
        let statement = self.program.statement(op, args.to_vec());
        self.push(statement.or_fail(
            Cause::Primitive(self.primitive),
            self.args.to_vec(),
            self.site,
        ))
    }

    fn require_all(&mut self, test: Inline) {
        for &arg in self.args {
            self.require(test, &[arg]);
        }
    }

    /// An operation that records its own fault.
    fn recording(&mut self, op: Op, args: &[Atom]) -> Atom {
        let statement = self.program.statement(op, args.to_vec());
        self.push(statement.or_fail(Cause::Recorded, Vec::new(), self.site))
    }

    fn fold(&mut self, mut combine: impl FnMut(&mut Self, &[Atom]) -> Atom) -> Atom {
        let args = self.args;
        args[1..].iter().fold(args[0], |total, &arg| combine(self, &[total, arg]))
    }

    /// Whether `compare` holds between each argument and the next.
    fn chain(&mut self, mut compare: impl FnMut(&mut Self, &[Atom]) -> Atom) -> Atom {
        let results: Vec<Atom> = self.args.windows(2).map(|pair| compare(self, pair)).collect();
        results.into_iter().reduce(|all, next| self.emit(Both, &[all, next])).unwrap_or(Atom::TRUE)
    }

    /// A comparison of checked arguments, given the operations for `=`, `<` and `<=`.
    fn ordering(
        &mut self,
        relation: A,
        check: Inline,
        [equal, less, at_most]: [Inline; 3],
    ) -> Option<Atom> {
        let (op, is_swapped) = match relation {
            A::Same => (equal, false),
            A::Less => (less, false),
            A::Greater => (less, true),
            A::AtMost => (at_most, false),
            A::AtLeast => (at_most, true),
            _ => return None,
        };
        self.require_all(check);
        let [first, second] = if is_swapped { [1, 0] } else { [0, 1] };
        Some(self.chain(|this, pair| this.emit(op, &[pair[first], pair[second]])))
    }

    fn predicate(&mut self) -> Option<Atom> {
        let is = |this: &mut Self, word| this.emit(Eq, &[this.args[0], Atom::Immediate(word)]);
        let test = match self.primitive.intrinsic {
            I::Not => return Some(is(self, Word::FALSE)),
            I::IsNull => return Some(is(self, Word::NULL)),
            I::IsEof => return Some(is(self, Word::EOF)),
            I::IsPair => IsPair,
            I::IsVector => IsVector,
            I::IsString => IsString,
            I::IsBytevector => IsBytevector,
            I::IsChar => IsChar,
            I::IsSymbol => IsSymbol,
            I::IsFixnum => IsFixnum,
            I::IsFlonum => IsFlonum,
            I::IsNumber => IsNumber,
            I::IsProcedure => IsProcedure,
            I::IsBoolean => IsBoolean,
            I::IsBox => IsBox,
            I::IsInstance => IsInstance,
            I::IsEq => Eq,
            I::IsEqv => Eqv,
            I::IsEqual => Equal,
            _ => return None,
        };
        Some(self.emit(test, self.args))
    }

    fn checked(&mut self, check: Inline, op: Inline) -> Atom {
        self.require(check, &self.args[..1]);
        self.emit(op, self.args)
    }

    fn require_index(&mut self, is_sequence: Inline, is_inside: Inline) {
        self.require(is_sequence, &self.args[..1]);
        self.require(IsFixnum, &self.args[1..2]);
        self.require(is_inside, &self.args[..2]);
    }

    fn list_onto(&mut self, items: &[Atom], tail: Atom) -> Atom {
        items.iter().rfold(tail, |rest, &item| self.emit(Cons, &[item, rest]))
    }

    fn data(&mut self) -> Option<Atom> {
        let args = self.args;
        Some(match (self.primitive.intrinsic, args) {
            (I::MakeValues, &[value]) => value,
            (I::MakeValues, _) => self.emit(Values, args),
            (I::Cons, _) => self.emit(Cons, args),
            (I::MakeList, _) => self.list_onto(args, Atom::NULL),
            (I::ConsStar, [items @ .., tail]) => self.list_onto(items, *tail),
            (I::MakeVector, _) => self.emit(Vector, args),
            (I::MakeBox, _) => self.emit(MakeBox, args),
            (I::MakeRecord, _) => self.emit(Record, args),
            (I::Unbox, _) => self.checked(IsBox, Unbox),
            (I::VectorLength, _) => self.checked(IsVector, VectorLength),
            (I::StringLength, _) => self.checked(IsString, StringLength),
            (I::BytevectorLength, _) => self.checked(IsBytevector, StringLength),
            (I::CharToInteger, _) => self.checked(IsChar, CharToInteger),
            (I::IntegerToChar, _) => self.checked(IsScalar, IntegerToChar),
            (intrinsic @ (I::SetCar | I::SetCdr), _) => {
                self.require(IsPair, &args[..1]);
                self.store(if intrinsic == I::SetCar { SetCar } else { SetCdr }, args)
            }
            (I::SetBox, _) => {
                self.require(IsBox, &args[..1]);
                self.store(SetBox, args)
            }
            (I::VectorRef, _) => {
                self.require_index(IsVector, InVector);
                self.emit(Item, args)
            }
            (I::VectorSet, _) => {
                self.require_index(IsVector, InVector);
                self.store(SetItem, args)
            }
            (I::StringRef, _) => {
                self.require_index(IsString, InString);
                self.emit(StringRef, args)
            }
            (I::StringSet, _) => {
                self.require_index(IsString, InString);
                self.require(IsChar, &args[2..]);
                self.store(StringSet, args)
            }
            (I::ByteRef, _) => {
                self.require_index(IsBytevector, InBytevector);
                self.emit(BytevectorRef, args)
            }
            (I::ByteSet, _) => {
                self.require_index(IsBytevector, InBytevector);
                self.require(IsByte, &args[2..]);
                self.store(BytevectorSet, args)
            }
            (I::U32Ref, _) => {
                self.require_index(IsBytevector, Holds4Bytes);
                self.emit(U32Ref, args)
            }
            (I::U32Set, _) => {
                self.require_index(IsBytevector, Holds4Bytes);
                self.require(IsU32, &args[2..]);
                self.store(U32Set, args)
            }
            (I::DoubleRef, _) => {
                self.require_index(IsBytevector, Holds8Bytes);
                self.emit(DoubleRef, args)
            }
            (I::DoubleSet, _) => self.recording(Op::DoubleSet(self.primitive), args),
            // Only the expander makes these calls, with an index that the type has.
            (I::RecordRef, &[record, _, index, _]) => {
                self.require(IsInstance, &args[..2]);
                self.emit(RecordRef, &[record, index])
            }
            (I::RecordSet, &[record, _, index, value, _]) => {
                self.require(IsInstance, &args[..2]);
                self.store(RecordSet, &[record, index, value])
            }
            (I::Path(steps), &[pair]) => steps.iter().rfold(pair, |pair, &step| {
                self.require(IsPair, &[pair]);
                self.emit(if step == Step::Car { Car } else { Cdr }, &[pair])
            }),
            _ => return None,
        })
    }

    fn generic_arithmetic(&mut self, operation: A) -> Option<Atom> {
        use Numeric::*;
        let numeric = match (operation, self.args.len()) {
            (A::Add, 2..) => Add,
            (A::Subtract, 2..) => Subtract,
            (A::Multiply, 2..) => Multiply,
            (A::Divide, 2..) => Divide,
            (A::Subtract, 1) => Negate,
            (A::Abs, _) => Abs,
            (A::Square, _) => Square,
            (A::Expt, _) if self.args[1].fixnum() == Some(2) => SecondPower,
            (A::Floor, _) => Floor,
            (A::Ceiling, _) => Ceiling,
            (A::Truncate, _) => Truncate,
            (A::Round, _) => Round,
            (A::Min, 2..) => Min,
            (A::Max, 2..) => Max,
            (A::Sqrt, _) => Sqrt,
            (A::Sin, _) => Sin,
            (A::Cos, _) => Cos,
            (A::Exp, _) => Exp,
            (A::Log, 1) => Log,
            (A::Exact, _) => Exact,
            (A::Complement, _) => Complement,
            (A::Inexact, _) => Inexact,
            (A::Quotient, _) => Quotient,
            (A::Remainder, _) => Remainder,
            (A::Modulo, _) => Modulo,
            (A::Div, _) => Div,
            (A::Mod, _) => Mod,
            (A::And, 2..) => And,
            (A::Or, 2..) => Or,
            (A::Xor, 2..) => Xor,
            (A::Shift, _) => Shift,
            (A::ShiftLeft, _) => ShiftLeft,
            (A::ShiftRight, _) => ShiftRight,
            (A::Increment, _) => Increment,
            (A::Decrement, _) => Decrement,
            (A::Less, 2..) => Less,
            (A::AtMost, 2..) => AtMost,
            (A::Greater, 2..) => Greater,
            (A::AtLeast, 2..) => AtLeast,
            (A::Same, 2..) => Equal,
            (A::IsZero, _) => IsZero,
            (A::IsPositive, _) => IsPositive,
            (A::IsNegative, _) => IsNegative,
            (A::IsEven, _) => IsEven,
            (A::IsOdd, _) => IsOdd,
            _ => return None,
        };
        let op = Op::Numeric(numeric, self.primitive);
        let step = |this: &mut Self, args: &[Atom]| this.recording(op, args);
        Some(match self.args {
            [_] => step(self, self.args),
            _ if numeric.is_test() => self.chain(step),
            _ => self.fold(step),
        })
    }

    fn fixnum_arithmetic(&mut self, operation: A) -> Option<Atom> {
        let (zero, one) = (Atom::index(0), Atom::index(1));
        let (op, args) = match (operation, self.args) {
            (A::Add, &[a, b]) => (FixnumAdd, [a, b]),
            (A::Subtract, &[a, b]) => (FixnumSubtract, [a, b]),
            (A::Subtract, &[a]) => (FixnumSubtract, [zero, a]),
            (A::Multiply, &[a, b]) => (FixnumMultiply, [a, b]),
            (A::Div, &[a, b]) => (FixnumDiv, [a, b]),
            (A::Mod, &[a, b]) => (FixnumMod, [a, b]),
            (A::ShiftLeft, &[a, b]) => (FixnumShiftLeft, [a, b]),
            (A::ShiftRight, &[a, b]) => (FixnumShiftRight, [a, b]),
            (A::And, &[a, b]) => (FixnumAnd, [a, b]),
            (A::Or, &[a, b]) => (FixnumOr, [a, b]),
            (A::Xor, &[a, b]) => (FixnumXor, [a, b]),
            (A::Complement, &[a]) => (FixnumXor, [a, Atom::Immediate(Word::fixnum(-1))]),
            (A::Min, &[a, b]) => (FixnumMin, [a, b]),
            (A::Max, &[a, b]) => (FixnumMax, [a, b]),
            (A::IsZero, &[a]) => (Eq, [a, zero]),
            (A::IsPositive, &[a]) => (Below, [zero, a]),
            (A::IsNegative, &[a]) => (Below, [a, zero]),
            (A::Inexact, _) => return Some(self.checked(IsFixnum, FixnumToFloat)),
            (A::IsEven | A::IsOdd, &[a]) => {
                self.require_all(IsFixnum);
                let low_bit = self.emit(FixnumAnd, &[a, one]);
                return Some(
                    self.emit(Eq, &[low_bit, if operation == A::IsOdd { one } else { zero }]),
                );
            }
            _ => return self.ordering(operation, IsFixnum, [Eq, Below, NotAbove]),
        };
        self.require_all(IsFixnum);
        Some(if op.is_partial() { self.require(op, &args) } else { self.emit(op, &args) })
    }

    fn flonum_arithmetic(&mut self, operation: A) -> Option<Atom> {
        let op = match (operation, self.args.len()) {
            (A::Add, 2..) => FloatAdd,
            (A::Subtract, 2..) => FloatSubtract,
            (A::Multiply, 2..) => FloatMultiply,
            (A::Divide, 2..) => FloatDivide,
            (A::Subtract, 1) => FloatNegate,
            (A::Abs, _) => FloatAbs,
            (A::Sqrt, _) => FloatSqrt,
            (A::Sin, _) => FloatSin,
            (A::Cos, _) => FloatCos,
            (A::Exp, _) => FloatExp,
            (A::Floor, _) => FloatFloor,
            (A::Ceiling, _) => FloatCeiling,
            (A::Truncate, _) => FloatTruncate,
            (A::Round, _) => FloatRound,
            (A::Min, 2..) => FloatMin,
            (A::Max, 2..) => FloatMax,
            _ => return self.ordering(operation, IsFlonum, [FloatEqual, FloatLess, FloatAtMost]),
        };
        self.require_all(IsFlonum);
        Some(match self.args {
            [_] => self.emit(op, self.args),
            _ => self.fold(|this, pair| this.emit(op, pair)),
        })
    }
}
