//! The operations of statements. Each inline one is a function of `scheme_rt::compiled`.

use super::{FunId, GlobalId, SiteId, Type};
use scheme_rt::compiled::INLINE_FIELDS;
use scheme_rt::primitives::{Effect, Primitive};

/// How generated code holds a value.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Rep {
    Word,
    Bool,
    /// An `f64`, for a value that is known to be a flonum.
    Float,
    /// An `f64` or a word, for a value that is expected to be a flonum.
    Real,
}

/// What a poll compares. A request for a collection or an interrupt makes either one fail.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Debug)]
pub struct Poll {
    pub stack: bool,
    pub heap: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Op {
    /// The argument itself. Folding removes it.
    Copy,
    Inline(Inline),
    /// Inline on fixnums; otherwise calls the primitive.
    Numeric(Numeric, &'static Primitive),
    /// Inline on flonums too, which stay unboxed.
    Real(Numeric, &'static Primitive),
    Primitive(&'static Primitive),
    GetGlobal(GlobalId),
    SetGlobal(GlobalId),
    /// A procedure, before closure conversion. A run of these may refer to one another.
    Lambda(FunId),
    /// A closure over the arguments.
    Closure(FunId),
    /// If it fails, yields to the trampoline, which later calls the function on the arguments.
    Poll(Poll, Option<FunId>),
    /// Adds a heap frame that holds the arguments.
    Push(FunId, SiteId),
}

impl From<Inline> for Op {
    fn from(inline: Inline) -> Op {
        Op::Inline(inline)
    }
}

impl Op {
    pub fn writes(self) -> bool {
        match self {
            Op::Inline(inline) => inline.info().shape == Shape::Write || inline.takes_barrier(),
            Op::Primitive(primitive) => primitive.effect == Effect::Writes,
            Op::SetGlobal(_) | Op::Poll(..) | Op::Push(..) => true,
            _ => false,
        }
    }

    /// The bytes that the operation allocates without checking for room.
    pub fn unchecked_bytes(self, args: usize) -> usize {
        let words = match self {
            Op::Inline(Inline::Cons | Inline::MakeBox) => 2,
            _ if args > INLINE_FIELDS => 0,
            Op::Inline(inline) if inline.takes_array() => 1 + args,
            Op::Closure(_) => 2 + args,
            _ => 0,
        };
        words * 8
    }

    /// Whether the operation may ask for a collection.
    pub fn may_fill_heap(self) -> bool {
        match self {
            Op::Inline(inline) => inline.takes_cx() || inline.result_rep() == Rep::Float,
            Op::Numeric(numeric, _) | Op::Real(numeric, _) => !numeric.is_test(),
            Op::Primitive(_) | Op::Closure(_) => true,
            _ => false,
        }
    }

    pub fn function(self) -> Option<FunId> {
        match self {
            Op::Lambda(id) | Op::Closure(id) | Op::Push(id, _) | Op::Poll(_, Some(id)) => Some(id),
            _ => None,
        }
    }

    /// The type of the result, whatever the arguments.
    pub fn result(self) -> Type {
        match self {
            Op::Inline(inline) => inline.info().result,
            Op::Numeric(numeric, _) | Op::Real(numeric, _) if numeric.is_test() => Type::BOOLEAN,
            Op::Numeric(..) | Op::Real(..) => Type::NUMBER,
            Op::Lambda(_) | Op::Closure(_) => Type::PROCEDURE,
            Op::Primitive(primitive) => Type::returned_by(primitive),
            _ => Type::ANY,
        }
    }
}

/// The Rust signature of an inline operation.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    /// Words to `bool`.
    Test,
    /// Words to a word.
    Value,
    /// Words to an `Option` of a word.
    Partial,
    /// Words to nothing.
    Write,
    /// The context and words to nothing, through the write barrier.
    Barrier,
    /// The context and words to a word.
    Allocate,
    /// The context and an array of words to a word.
    AllocateArray,
    /// Floats to a float.
    Float,
    FloatTest,
    ToFloat,
}

struct Info {
    name: &'static str,
    shape: Shape,
    result: Type,
}

macro_rules! inline_operations {
    ($($shape:ident -> $result:ident: $($variant:ident $name:ident),+;)+) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub enum Inline { $($($variant,)+)+ }

        impl Inline {
            fn info(self) -> Info {
                match self {$($(
                    Inline::$variant => {
                        Info { name: stringify!($name), shape: Shape::$shape, result: Type::$result }
                    }
                )+)+}
            }
        }
    };
}

inline_operations! {
    Test -> BOOLEAN:
        IsPair is_pair, IsVector is_vector, IsString is_string, IsBytevector is_bytevector,
        IsChar is_char, IsSymbol is_symbol, IsFixnum is_fixnum, IsFlonum is_flonum,
        IsNumber is_number, IsProcedure is_procedure, IsBoolean is_boolean, IsBox is_box,
        IsByte is_byte, IsScalar is_scalar_value, IsInstance is_instance, IsBound is_bound,
        Eq is_eq, IsExpected is_expected, Eqv is_eqv, Equal is_equal, Both both, Below is_below, NotAbove is_not_above,
        InVector in_vector, InString in_string, InBytevector in_bytevector,
        Holds4Bytes holds_4_bytes, Holds8Bytes holds_8_bytes, IsU32 is_u32,
        HasValues has_values, HasValuesOrMore has_values_or_more;
    Value -> ANY:
        Car car, Cdr cdr, Unbox unbox, VectorRef vector_ref, RecordRef record_ref,
        Captured captured, ValueRef value_ref;
    Value -> COUNTER:
        VectorLength vector_length, StringLength object_length, BytevectorRef bytevector_ref,
        U32Ref u32_ref, CharToInteger char_to_integer;
    Value -> CHAR: StringRef string_ref, IntegerToChar integer_to_char;
    Value -> FIXNUM:
        SmallAdd small_add, SmallSubtract small_subtract, FixnumAnd fixnum_and, FixnumOr fixnum_or,
        FixnumXor fixnum_xor, FixnumMin fixnum_min, FixnumMax fixnum_max;
    Partial -> FIXNUM:
        FixnumAdd fixnum_add, FixnumSubtract fixnum_subtract, FixnumMultiply fixnum_multiply,
        FixnumDiv fixnum_div, FixnumMod fixnum_mod, FixnumShiftLeft fixnum_shift_left,
        FixnumShiftRight fixnum_shift_right;
    Write -> OTHER:
        StringSet string_set, BytevectorSet bytevector_set, U32Set u32_set, PutCar put_car,
        PutCdr put_cdr, PutBox put_box, VectorPut vector_put, RecordPut record_put;
    Barrier -> OTHER:
        SetCar set_car, SetCdr set_cdr, SetBox set_box, VectorSet vector_set, RecordSet record_set,
        SetCaptured set_captured, MakeRoom make_room;
    Allocate -> PAIR: Cons cons;
    Allocate -> BOX: MakeBox make_box;
    Allocate -> ANY: RestOfValues rest_of_values;
    AllocateArray -> VECTOR: Vector vector;
    AllocateArray -> RECORD: Record record;
    AllocateArray -> OTHER: Values values;
    ToFloat -> FLOAT: FixnumToFloat fixnum_to_float, DoubleRef double_ref;
    Float -> FLOAT:
        FloatAdd float_add, FloatSubtract float_subtract, FloatMultiply float_multiply,
        FloatDivide float_divide, FloatNegate float_negate, FloatAbs float_abs, FloatSqrt float_sqrt,
        FloatSin float_sin, FloatCos float_cos;
    FloatTest -> BOOLEAN:
        FloatLess float_less, FloatAtMost float_at_most, FloatEqual float_equal;
}

impl Inline {
    pub fn name(self) -> &'static str {
        self.info().name
    }

    pub fn is_test(self) -> bool {
        self.result_rep() == Rep::Bool
    }

    pub fn is_partial(self) -> bool {
        self.info().shape == Shape::Partial
    }

    pub fn takes_array(self) -> bool {
        self.info().shape == Shape::AllocateArray
    }

    fn takes_barrier(self) -> bool {
        self.info().shape == Shape::Barrier
    }

    pub fn takes_cx(self) -> bool {
        matches!(self.info().shape, Shape::Barrier | Shape::Allocate | Shape::AllocateArray)
    }

    pub fn argument_rep(self) -> Rep {
        if matches!(self.info().shape, Shape::Float | Shape::FloatTest) {
            Rep::Float
        } else {
            Rep::Word
        }
    }

    pub fn result_rep(self) -> Rep {
        match self.info().shape {
            Shape::Test | Shape::FloatTest => Rep::Bool,
            Shape::Float | Shape::ToFloat => Rep::Float,
            _ => Rep::Word,
        }
    }

    /// The type that a test of one value is true for, and only for.
    pub fn tested_type(self) -> Option<Type> {
        Some(match self {
            Inline::IsPair => Type::PAIR,
            Inline::IsVector => Type::VECTOR,
            Inline::IsString => Type::STRING,
            Inline::IsBytevector => Type::BYTEVECTOR,
            Inline::IsChar => Type::CHAR,
            Inline::IsSymbol => Type::SYMBOL,
            Inline::IsFixnum => Type::FIXNUM,
            Inline::IsFlonum => Type::FLONUM,
            Inline::IsNumber => Type::NUMBER,
            Inline::IsProcedure => Type::PROCEDURE,
            Inline::IsBoolean => Type::BOOLEAN,
            Inline::IsBox => Type::BOX,
            _ => return None,
        })
    }

    /// The same store with no write barrier.
    pub fn without_barrier(self) -> Option<Inline> {
        Some(match self {
            Inline::SetCar => Inline::PutCar,
            Inline::SetCdr => Inline::PutCdr,
            Inline::SetBox => Inline::PutBox,
            Inline::VectorSet => Inline::VectorPut,
            Inline::RecordSet => Inline::RecordPut,
            _ => return None,
        })
    }
}

macro_rules! numeric_operations {
    ($($variant:ident $name:ident),+ $(,)?) => {
        /// Generic arithmetic.
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub enum Numeric { $($variant),+ }

        impl Numeric {
            pub fn name(self) -> &'static str {
                match self { $(Numeric::$variant => stringify!($name)),+ }
            }
        }
    };
}

numeric_operations! {
    Add add, Subtract subtract, Multiply multiply, Divide divide,
    Negate negate, Abs abs, Min min, Max max, Sqrt sqrt, Sin sin, Cos cos, Inexact inexact,
    Square square, SecondPower second_power,
    Floor floor, Ceiling ceiling, Truncate truncate, Round round,
    Quotient quotient, Remainder remainder, Modulo modulo, Div div, Mod euclidean_mod,
    And bitwise_and, Or bitwise_or, Xor bitwise_xor, Shift shift,
    ShiftLeft shift_left, ShiftRight shift_right, Increment increment, Decrement decrement,
    Less less, AtMost at_most, Greater greater, AtLeast at_least, Equal numerically_equal,
    IsZero is_zero, IsPositive is_positive, IsNegative is_negative, IsEven is_even, IsOdd is_odd,
}

impl Numeric {
    pub fn is_test(self) -> bool {
        self as u8 >= Numeric::Less as u8
    }

    /// Whether [`Op::Real`] has this operation.
    pub fn has_real_form(self) -> bool {
        use Numeric::*;
        !matches!(self, Quotient | Remainder | Modulo | Div | Mod | And | Or | Xor | Shift)
            && !matches!(self, ShiftLeft | ShiftRight | Increment | Decrement | IsEven | IsOdd)
    }
}
