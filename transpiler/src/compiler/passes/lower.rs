//! The inline form of each primitive that has one: guards, then unchecked operations.
//!
//! A guard that fails calls the primitive itself, so errors read as they do in the interpreter.

use crate::compiler::cps::{Atom, Cause, Inline, Numeric, Op, Program, SiteId, Statement};
use Inline::*;
use scheme_rt::primitives::Primitive;
use scheme_rt::value::Word;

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
    let inline = match primitive.name {
        "values" | "%record" => lowering.data(),
        _ if !for_speed || args.len() > WIDEST => None,
        _ => (lowering.predicate())
            .or_else(|| lowering.data())
            .or_else(|| lowering.generic_arithmetic())
            .or_else(|| lowering.fixnum_arithmetic())
            .or_else(|| lowering.flonum_arithmetic()),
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
        relation: &str,
        check: Inline,
        [equal, less, at_most]: [Inline; 3],
    ) -> Option<Atom> {
        let (op, is_swapped) = match relation {
            "=?" => (equal, false),
            "<?" => (less, false),
            ">?" => (less, true),
            "<=?" => (at_most, false),
            ">=?" => (at_most, true),
            _ => return None,
        };
        self.require_all(check);
        let [first, second] = if is_swapped { [1, 0] } else { [0, 1] };
        Some(self.chain(|this, pair| this.emit(op, &[pair[first], pair[second]])))
    }

    fn predicate(&mut self) -> Option<Atom> {
        let is = |this: &mut Self, word| this.emit(Eq, &[this.args[0], Atom::Immediate(word)]);
        let test = match self.primitive.name {
            "not" => return Some(is(self, Word::FALSE)),
            "null?" => return Some(is(self, Word::NULL)),
            "eof-object?" => return Some(is(self, Word::EOF)),
            "pair?" => IsPair,
            "vector?" => IsVector,
            "string?" => IsString,
            "bytevector?" => IsBytevector,
            "char?" => IsChar,
            "symbol?" => IsSymbol,
            "fixnum?" => IsFixnum,
            "flonum?" => IsFlonum,
            "number?" | "complex?" => IsNumber,
            "procedure?" => IsProcedure,
            "boolean?" => IsBoolean,
            "box?" => IsBox,
            "%record-of?" => IsInstance,
            "eq?" => Eq,
            "eqv?" => Eqv,
            "equal?" => Equal,
            name => {
                return self.ordering(name.strip_prefix("char")?, IsChar, [Eq, Below, NotAbove]);
            }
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
        Some(match (self.primitive.name, args) {
            ("values", &[value]) => value,
            ("values", _) => self.emit(Values, args),
            ("cons", _) => self.emit(Cons, args),
            ("list", _) => self.list_onto(args, Atom::NULL),
            ("cons*", [items @ .., tail]) => self.list_onto(items, *tail),
            ("vector", _) => self.emit(Vector, args),
            ("box", _) => self.emit(MakeBox, args),
            ("%record", _) => self.emit(Record, args),
            ("unbox", _) => self.checked(IsBox, Unbox),
            ("vector-length", _) => self.checked(IsVector, VectorLength),
            ("string-length", _) => self.checked(IsString, StringLength),
            ("bytevector-length", _) => self.checked(IsBytevector, StringLength),
            ("char->integer", _) => self.checked(IsChar, CharToInteger),
            ("integer->char", _) => self.checked(IsScalar, IntegerToChar),
            (name @ ("set-car!" | "set-cdr!"), _) => {
                self.require(IsPair, &args[..1]);
                self.store(if name == "set-car!" { SetCar } else { SetCdr }, args)
            }
            ("set-box!", _) => {
                self.require(IsBox, &args[..1]);
                self.store(SetBox, args)
            }
            ("vector-ref", _) => {
                self.require_index(IsVector, InVector);
                self.emit(VectorRef, args)
            }
            ("vector-set!", _) => {
                self.require_index(IsVector, InVector);
                self.store(VectorSet, args)
            }
            ("string-ref", _) => {
                self.require_index(IsString, InString);
                self.emit(StringRef, args)
            }
            ("string-set!", _) => {
                self.require_index(IsString, InString);
                self.require(IsChar, &args[2..]);
                self.store(StringSet, args)
            }
            ("bytevector-u8-ref", _) => {
                self.require_index(IsBytevector, InBytevector);
                self.emit(BytevectorRef, args)
            }
            ("bytevector-u8-set!", _) => {
                self.require_index(IsBytevector, InBytevector);
                self.require(IsByte, &args[2..]);
                self.store(BytevectorSet, args)
            }
            ("bytevector-u32-native-ref", _) => {
                self.require_index(IsBytevector, Holds4Bytes);
                self.emit(U32Ref, args)
            }
            ("bytevector-u32-native-set!", _) => {
                self.require_index(IsBytevector, Holds4Bytes);
                self.require(IsU32, &args[2..]);
                self.store(U32Set, args)
            }
            ("bytevector-ieee-double-native-ref", _) => {
                self.require_index(IsBytevector, Holds8Bytes);
                self.emit(DoubleRef, args)
            }
            ("bytevector-ieee-double-native-set!", _) => {
                self.recording(Op::DoubleSet(self.primitive), args)
            }
            // Only the expander makes these calls, with an index that the type has.
            ("%record-ref", &[record, _, index, _]) => {
                self.require(IsInstance, &args[..2]);
                self.emit(RecordRef, &[record, index])
            }
            ("%record-set!", &[record, _, index, value, _]) => {
                self.require(IsInstance, &args[..2]);
                self.store(RecordSet, &[record, index, value])
            }
            (name, &[pair]) => {
                let path = name.strip_prefix('c')?.strip_suffix('r')?;
                if !path.bytes().all(|step| matches!(step, b'a' | b'd')) {
                    return None;
                }
                path.bytes().rfold(pair, |pair, step| {
                    self.require(IsPair, &[pair]);
                    self.emit(if step == b'a' { Car } else { Cdr }, &[pair])
                })
            }
            _ => return None,
        })
    }

    fn generic_arithmetic(&mut self) -> Option<Atom> {
        use Numeric::*;
        let numeric = match (self.primitive.name, self.args.len()) {
            ("+", 2..) => Add,
            ("-", 2..) => Subtract,
            ("*", 2..) => Multiply,
            ("/", 2..) => Divide,
            ("-", 1) => Negate,
            ("abs", _) => Abs,
            ("square", _) => Square,
            ("expt", _) if self.args[1].fixnum() == Some(2) => SecondPower,
            ("floor", _) => Floor,
            ("ceiling", _) => Ceiling,
            ("truncate", _) => Truncate,
            ("round", _) => Round,
            ("min", 2..) => Min,
            ("max", 2..) => Max,
            ("sqrt", _) => Sqrt,
            ("sin", _) => Sin,
            ("cos", _) => Cos,
            ("inexact" | "exact->inexact", _) => Inexact,
            ("quotient" | "truncate-quotient", _) => Quotient,
            ("remainder" | "truncate-remainder", _) => Remainder,
            ("modulo" | "floor-remainder", _) => Modulo,
            ("div", _) => Div,
            ("mod", _) => Mod,
            ("bitwise-and", 2..) => And,
            ("bitwise-ior", 2..) => Or,
            ("bitwise-xor", 2..) => Xor,
            ("bitwise-arithmetic-shift", _) => Shift,
            ("bitwise-arithmetic-shift-left", _) => ShiftLeft,
            ("bitwise-arithmetic-shift-right", _) => ShiftRight,
            ("add1" | "1+", _) => Increment,
            ("sub1" | "1-", _) => Decrement,
            ("<", 2..) => Less,
            ("<=", 2..) => AtMost,
            (">", 2..) => Greater,
            (">=", 2..) => AtLeast,
            ("=", 2..) => Equal,
            ("zero?", _) => IsZero,
            ("positive?", _) => IsPositive,
            ("negative?", _) => IsNegative,
            ("even?", _) => IsEven,
            ("odd?", _) => IsOdd,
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

    fn fixnum_arithmetic(&mut self) -> Option<Atom> {
        let name = self.primitive.name.strip_prefix("fx")?;
        let (zero, one) = (Atom::index(0), Atom::index(1));
        let (op, args) = match (name, self.args) {
            ("+", &[a, b]) => (FixnumAdd, [a, b]),
            ("-", &[a, b]) => (FixnumSubtract, [a, b]),
            ("-", &[a]) => (FixnumSubtract, [zero, a]),
            ("*", &[a, b]) => (FixnumMultiply, [a, b]),
            ("div", &[a, b]) => (FixnumDiv, [a, b]),
            ("mod", &[a, b]) => (FixnumMod, [a, b]),
            ("arithmetic-shift-left", &[a, b]) => (FixnumShiftLeft, [a, b]),
            ("arithmetic-shift-right", &[a, b]) => (FixnumShiftRight, [a, b]),
            ("and", &[a, b]) => (FixnumAnd, [a, b]),
            ("ior", &[a, b]) => (FixnumOr, [a, b]),
            ("xor", &[a, b]) => (FixnumXor, [a, b]),
            ("not", &[a]) => (FixnumXor, [a, Atom::Immediate(Word::fixnum(-1))]),
            ("min", &[a, b]) => (FixnumMin, [a, b]),
            ("max", &[a, b]) => (FixnumMax, [a, b]),
            ("zero?", &[a]) => (Eq, [a, zero]),
            ("positive?", &[a]) => (Below, [zero, a]),
            ("negative?", &[a]) => (Below, [a, zero]),
            ("even?" | "odd?", &[a]) => {
                self.require_all(IsFixnum);
                let low_bit = self.emit(FixnumAnd, &[a, one]);
                return Some(self.emit(Eq, &[low_bit, if name == "odd?" { one } else { zero }]));
            }
            _ => return self.ordering(name, IsFixnum, [Eq, Below, NotAbove]),
        };
        self.require_all(IsFixnum);
        Some(if op.is_partial() { self.require(op, &args) } else { self.emit(op, &args) })
    }

    fn flonum_arithmetic(&mut self) -> Option<Atom> {
        if self.primitive.name == "fixnum->flonum" {
            return Some(self.checked(IsFixnum, FixnumToFloat));
        }
        let name = self.primitive.name.strip_prefix("fl")?;
        let op = match (name, self.args.len()) {
            ("+", 2..) => FloatAdd,
            ("-", 2..) => FloatSubtract,
            ("*", 2..) => FloatMultiply,
            ("/", 2..) => FloatDivide,
            ("-", 1) => FloatNegate,
            ("abs", _) => FloatAbs,
            ("sqrt", _) => FloatSqrt,
            ("sin", _) => FloatSin,
            ("cos", _) => FloatCos,
            _ => return self.ordering(name, IsFlonum, [FloatEqual, FloatLess, FloatAtMost]),
        };
        self.require_all(IsFlonum);
        Some(match self.args {
            [_] => self.emit(op, self.args),
            _ => self.fold(|this, pair| this.emit(op, pair)),
        })
    }
}
