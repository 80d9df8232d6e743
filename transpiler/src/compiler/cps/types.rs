//! Sets of types, with two hints that guide the choice of arithmetic but prove nothing.

use runtime::declare::Primitive;
use runtime::value::{Kind, Word};
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Debug)]
pub struct Type(u32);

impl Type {
    pub const NONE: Type = Type(0);
    /// A fixnum that began as a length, an index or a small constant, and has since moved by at
    /// most [`Type::COUNTER_STEP`] an operation. It would take years to carry one to overflow.
    pub const COUNTER: Type = Type(1);
    pub const FIXNUM: Type = Type(3);
    /// Bignums and ratnums.
    pub const BIG: Type = Type(1 << 2);
    pub const FLONUM: Type = Type(1 << 3);
    pub const COMPLEX: Type = Type(1 << 4);
    pub const PAIR: Type = Type(1 << 5);
    pub const NULL: Type = Type(1 << 6);
    pub const FALSE: Type = Type(1 << 7);
    pub const TRUE: Type = Type(1 << 8);
    pub const CHAR: Type = Type(1 << 9);
    pub const SYMBOL: Type = Type(1 << 10);
    pub const STRING: Type = Type(1 << 11);
    pub const VECTOR: Type = Type(1 << 12);
    pub const BYTEVECTOR: Type = Type(1 << 13);
    pub const PROCEDURE: Type = Type(1 << 14);
    pub const BOX: Type = Type(1 << 15);
    pub const RECORD: Type = Type(1 << 16);
    /// Multiple values, and every type not named above.
    pub const OTHER: Type = Type(1 << 17);
    pub const ANY: Type = Type((1 << 18) - 1);

    /// A float was seen to flow here.
    pub const LIKELY_FLOAT: Type = Type(1 << 18);
    /// The value came out of a kind of container into which some float was put.
    pub const STORED_FLOAT: Type = Type(1 << 19);
    pub const HINTS: Type = Type::LIKELY_FLOAT.or(Type::STORED_FLOAT);

    pub const BOOLEAN: Type = Type::FALSE.or(Type::TRUE);
    pub const EXACT: Type = Type::FIXNUM.or(Type::BIG);
    pub const REAL: Type = Type::EXACT.or(Type::FLONUM);
    pub const NUMBER: Type = Type::REAL.or(Type::COMPLEX);
    pub const FLOAT: Type = Type::FLONUM.or(Type::LIKELY_FLOAT);

    pub const COUNTER_STEP: i64 = 2;
    const COUNTER_START: i64 = 1 << 48;

    pub const fn or(self, other: Type) -> Type {
        Type(self.0 | other.0)
    }

    pub fn of(value: Word) -> Type {
        if let Some(n) = value.as_fixnum() {
            return if n.abs() < Type::COUNTER_START { Type::COUNTER } else { Type::FIXNUM };
        }
        let tests = [
            (value.as_flonum().is_some(), Type::FLOAT),
            (value.is_object(Kind::Compnum), Type::COMPLEX),
            (value.is_number(), Type::BIG),
            (value.as_pair().is_some(), Type::PAIR),
            (value == Word::NULL, Type::NULL),
            (value == Word::FALSE, Type::FALSE),
            (value == Word::TRUE, Type::TRUE),
            (value.as_char().is_some(), Type::CHAR),
            (value.as_symbol().is_some(), Type::SYMBOL),
            (value.as_string().is_some(), Type::STRING),
            (value.as_vector().is_some(), Type::VECTOR),
            (value.as_bytevector().is_some(), Type::BYTEVECTOR),
            (value.as_procedure().is_some(), Type::PROCEDURE),
            (value.as_box().is_some(), Type::BOX),
            (value.as_record().is_some(), Type::RECORD),
        ];
        tests.into_iter().find(|test| test.0).map_or(Type::OTHER, |test| test.1)
    }

    pub fn returned_by(primitive: &Primitive) -> Type {
        use runtime::declare::in_rows::*;
        match primitive.intrinsic {
            Returns(ALength) | VectorLength | StringLength | BytevectorLength => Type::COUNTER,
            Returns(AVector) | MakeVector => Type::VECTOR,
            Returns(AString) => Type::STRING,
            Returns(ABytevector) => Type::BYTEVECTOR,
            Cons => Type::PAIR,
            Returns(ANumber) | OnNumbers(Add | Subtract | Multiply | Divide | Expt | Exact) => {
                Type::NUMBER
            }
            Returns(ALikelyFlonum) | OnNumbers(Sqrt | Inexact | Exp | Log | Sin | Cos) => {
                Type::NUMBER | Type::LIKELY_FLOAT
            }
            Returns(AFlonum) | OnFlonums(Add | Subtract | Multiply | Divide | Min | Max) => {
                Type::FLOAT
            }
            _ => Type::ANY,
        }
    }

    /// Whether no value has this type, as in code that cannot run.
    pub fn is_empty(self) -> bool {
        !self.may_be(Type::ANY)
    }

    /// Whether every value of this type is in `other`.
    pub fn is(self, other: Type) -> bool {
        (self - other).is_empty()
    }

    pub fn may_be(self, other: Type) -> bool {
        self.0 & other.0 != 0
    }

    /// The values of this type that are in `other`.
    pub fn narrow(self, other: Type) -> Type {
        if other == Type::COUNTER && self.may_be(Type::FIXNUM) {
            return Type::COUNTER;
        }
        let values = self & other & Type::ANY;
        if values.may_be(Type::FLONUM) { values | self & Type::HINTS } else { values }
    }

    /// What a test for `other` gives on a value of this type, if that is certain.
    pub fn passes(self, other: Type) -> Option<bool> {
        if self.is_empty() {
            None
        } else if self.is(other) {
            Some(true)
        } else {
            (!self.may_be(other & Type::ANY)).then_some(false)
        }
    }

    /// Whether `eq?` on a value of this type, and any other, agrees with `eqv?`.
    pub fn has_identity(self) -> bool {
        !self.may_be(Type::NUMBER - Type::FIXNUM)
    }

    /// Whether a value of this type is never a pointer, so that storing it needs no barrier.
    pub fn is_immediate(self) -> bool {
        self.is(Type::FIXNUM | Type::BOOLEAN | Type::NULL | Type::CHAR | Type::SYMBOL)
    }
}

impl BitOr for Type {
    type Output = Type;

    fn bitor(self, other: Type) -> Type {
        self.or(other)
    }
}

impl BitOrAssign for Type {
    fn bitor_assign(&mut self, other: Type) {
        self.0 |= other.0;
    }
}

impl BitAnd for Type {
    type Output = Type;

    fn bitand(self, other: Type) -> Type {
        Type(self.0 & other.0)
    }
}

impl Sub for Type {
    type Output = Type;

    fn sub(self, other: Type) -> Type {
        Type(self.0 & !other.0)
    }
}
