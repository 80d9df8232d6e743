//! The operations of statements. The tables name a function of `scheme_rt::compiled` for each,
//! and this crate compiles only if that function exists with the signature that is emitted.

use super::{FunId, GlobalId, Raw, RustId, SiteId, Type};
use crate::rust_library::Returns;
use runtime::declare::{Effect, Primitive};
use scheme_rt::compiled::{self as rt, Cx, INLINE_FIELDS, Word};

/// How generated code holds a value.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Rep {
    Word,
    Bool,
    /// An `f64`, for a value that is known to be a flonum.
    Float,
    /// An `f64` or a word, for a value that is expected to be a flonum.
    Real,
    /// A `u64`, which only a fast copy has.
    Bits,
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
    Raw(Raw),
    /// Inline on fixnums; otherwise calls the primitive.
    Numeric(Numeric, &'static Primitive),
    /// Inline on flonums too, which stay unboxed.
    Real(RealNumeric, &'static Primitive),
    /// Stores an unboxed flonum in a bytevector. The primitive takes any real, so no guard can
    /// stand for it, and it is called for all else.
    DoubleSet(&'static Primitive),
    Primitive(&'static Primitive),
    /// Calls a Rust library's function, which cannot reach Scheme.
    CallRust(RustId, Returns),
    /// A Rust library's constant, or the procedure for a function that can.
    RustValue(RustId),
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

impl From<Raw> for Op {
    fn from(raw: Raw) -> Op {
        Op::Raw(raw)
    }
}

impl Op {
    pub fn writes(self) -> bool {
        match self {
            Op::Inline(inline) => inline.info().shape == Shape::Write || inline.takes_barrier(),
            Op::Primitive(primitive) => primitive.effect == Effect::Writes,
            Op::Raw(raw) => raw.result_rep().is_none(),
            Op::CallRust(..) => true,
            Op::DoubleSet(_) | Op::SetGlobal(_) | Op::Poll(..) | Op::Push(..) => true,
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
            Op::Numeric(..) | Op::Real(..) => self.result_rep() != Rep::Bool,
            Op::Primitive(_) | Op::DoubleSet(_) | Op::Closure(_) => true,
            Op::CallRust(..) | Op::RustValue(_) | Op::Raw(Raw::UnsignedWord) => true,
            _ => false,
        }
    }

    pub fn result_rep(self) -> Rep {
        match self {
            Op::Inline(inline) => inline.result_rep(),
            Op::Raw(raw) => raw.result_rep().unwrap_or(Rep::Word),
            Op::Numeric(numeric, _) if numeric.is_test() => Rep::Bool,
            Op::Real(real, _) if real.generic().is_test() => Rep::Bool,
            Op::Real(..) => Rep::Real,
            Op::CallRust(_, Returns::Float) => Rep::Float,
            _ => Rep::Word,
        }
    }

    /// How many arguments the operation's function takes, if that is fixed.
    pub fn arity(self) -> Option<usize> {
        match self {
            Op::Inline(inline) => (!inline.takes_array()).then_some(inline.info().arity),
            Op::Numeric(numeric, _) => Some(numeric.arity()),
            Op::Real(real, _) => Some(real.generic().arity()),
            Op::DoubleSet(_) => Some(3),
            Op::Raw(raw) => Some(raw.argument_reps().len()),
            _ => None,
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
            Op::Numeric(..) | Op::Real(..) if self.result_rep() == Rep::Bool => Type::BOOLEAN,
            Op::Numeric(..) | Op::Real(..) => Type::NUMBER,
            Op::Lambda(_) | Op::Closure(_) => Type::PROCEDURE,
            Op::Primitive(primitive) | Op::DoubleSet(primitive) => Type::returned_by(primitive),
            Op::CallRust(_, Returns::Fixnum) => Type::FIXNUM,
            Op::CallRust(_, Returns::Integer) => Type::EXACT,
            Op::CallRust(_, Returns::Float) => Type::FLOAT,
            _ => Type::ANY,
        }
    }
}

/// The kind of Rust function that an inline operation is. `signature!` spells each out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Test,
    Value,
    Partial,
    Write,
    Barrier,
    Allocate,
    AllocateArray,
    Float,
    FloatTest,
    ToFloat,
}

/// The type of a function of some shape, with that many operands.
macro_rules! signature {
    (Test $n:tt) => { signature!($n Word () -> bool) };
    (Value $n:tt) => { signature!($n Word () -> Word) };
    (Partial $n:tt) => { signature!($n Word () -> Option<Word>) };
    (Write $n:tt) => { signature!($n Word () -> ()) };
    (Barrier $n:tt) => { signature!($n Word (&mut Cx) -> ()) };
    (Allocate $n:tt) => { signature!($n Word (&mut Cx) -> Word) };
    (AllocateArray $n:tt) => { unsafe fn(&mut Cx, [Word; $n]) -> Word };
    (Float $n:tt) => { signature!($n f64 () -> f64) };
    (FloatTest $n:tt) => { signature!($n f64 () -> bool) };
    (ToFloat $n:tt) => { signature!($n Word () -> f64) };
    (Value $n:tt of $t:ty) => { signature!($n $t (&mut Cx, &'static Primitive) -> Option<$t>) };
    (Test $n:tt of $t:ty) => { signature!($n $t (&mut Cx, &'static Primitive) -> Option<bool>) };
    (0 $t:tt ($($first:ty),*) -> $result:ty) => { unsafe fn($($first),*) -> $result };
    (1 $t:tt ($($first:ty),*) -> $result:ty) => { unsafe fn($($first,)* $t) -> $result };
    (2 $t:tt ($($first:ty),*) -> $result:ty) => { unsafe fn($($first,)* $t, $t) -> $result };
    (3 $t:tt ($($first:ty),*) -> $result:ty) => { unsafe fn($($first,)* $t, $t, $t) -> $result };
    (5 $t:tt ($($first:ty),*) -> $result:ty) => { unsafe fn($($first,)* $t, $t, $t, $t, $t) -> $result };
}

struct Info {
    name: &'static str,
    shape: Shape,
    arity: usize,
    result: Type,
}

macro_rules! inline_operations {
    ($($shape:ident($arity:tt) -> $result:ident: $($variant:ident $name:ident),+;)+) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub enum Inline { $($($variant,)+)+ }

        $($(const _: signature!($shape $arity) = rt::$name;)+)+

        impl Inline {
            fn info(self) -> Info {
                match self {$($(
                    Inline::$variant => Info {
                        name: stringify!($name),
                        shape: Shape::$shape,
                        arity: $arity,
                        result: Type::$result,
                    },
                )+)+}
            }
        }
    };
}

inline_operations! {
    Test(1) -> BOOLEAN:
        IsPair is_pair, IsVector is_vector, IsString is_string, IsBytevector is_bytevector,
        IsChar is_char, IsSymbol is_symbol, IsFixnum is_fixnum, IsFlonum is_flonum,
        IsNumber is_number, IsProcedure is_procedure, IsBoolean is_boolean, IsBox is_box,
        IsByte is_byte, IsScalar is_scalar_value, IsBound is_bound, IsU32 is_u32;
    Test(2) -> BOOLEAN:
        IsInstance is_instance, IsLikelyInstance is_likely_instance, IsExpected is_expected,
        Eq is_eq, Eqv is_eqv, Equal is_equal, Both both, Below is_below, NotAbove is_not_above,
        InVector in_vector, InString in_string, InBytevector in_bytevector,
        Holds4Bytes holds_4_bytes, Holds8Bytes holds_8_bytes,
        HasValues has_values, HasValuesOrMore has_values_or_more;
    Value(1) -> ANY: Car car, Cdr cdr, Unbox unbox;
    Value(2) -> ANY:
        VectorRef vector_ref, RecordRef record_ref, Captured captured, ValueRef value_ref;
    Value(1) -> COUNTER:
        VectorLength vector_length, StringLength object_length, CharToInteger char_to_integer;
    Value(2) -> COUNTER: BytevectorRef bytevector_ref, U32Ref u32_ref;
    Value(1) -> CHAR: IntegerToChar integer_to_char;
    Value(2) -> CHAR: StringRef string_ref;
    Value(2) -> FIXNUM:
        SmallAdd small_add, SmallSubtract small_subtract, FixnumAnd fixnum_and, FixnumOr fixnum_or,
        FixnumXor fixnum_xor, FixnumMin fixnum_min, FixnumMax fixnum_max;
    Partial(2) -> FIXNUM:
        FixnumAdd fixnum_add, FixnumSubtract fixnum_subtract, FixnumMultiply fixnum_multiply,
        FixnumDiv fixnum_div, FixnumMod fixnum_mod, FixnumShiftLeft fixnum_shift_left,
        FixnumShiftRight fixnum_shift_right;
    Write(2) -> OTHER: PutCar put_car, PutCdr put_cdr, PutBox put_box;
    Write(3) -> OTHER:
        StringSet string_set, BytevectorSet bytevector_set, U32Set u32_set, VectorPut vector_put,
        RecordPut record_put;
    Barrier(0) -> OTHER: MakeRoom make_room;
    Barrier(2) -> OTHER: SetCar set_car, SetCdr set_cdr, SetBox set_box;
    Barrier(3) -> OTHER:
        VectorSet vector_set, RecordSet record_set, SetCaptured set_captured, SetItem set_item,
        PutItem put_item;
    Barrier(5) -> OTHER: CopyFields copy_fields;
    Allocate(2) -> PAIR: Cons cons;
    Allocate(1) -> BOX: MakeBox make_box;
    Allocate(2) -> ANY: RestOfValues rest_of_values, Widen widen, Item item;
    AllocateArray(1) -> VECTOR: Vector vector;
    AllocateArray(1) -> RECORD: Record record;
    AllocateArray(1) -> OTHER: Values values;
    ToFloat(1) -> FLOAT: FixnumToFloat fixnum_to_float;
    ToFloat(2) -> FLOAT: DoubleRef double_ref;
    Float(1) -> FLOAT:
        FloatNegate float_negate, FloatAbs float_abs, FloatSqrt float_sqrt, FloatSin float_sin,
        FloatCos float_cos, FloatExp float_exp, FloatLog float_log, FloatFloor float_floor,
        FloatCeiling float_ceiling, FloatTruncate float_truncate, FloatRound float_round;
    Float(2) -> FLOAT:
        FloatAdd float_add, FloatSubtract float_subtract, FloatMultiply float_multiply,
        FloatDivide float_divide, FloatMin float_min, FloatMax float_max;
    FloatTest(2) -> BOOLEAN:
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
            Inline::SetItem => Inline::PutItem,
            Inline::RecordSet => Inline::RecordPut,
            _ => return None,
        })
    }
}

impl Numeric {
    pub fn is_bitwise(self) -> bool {
        use Numeric::*;
        matches!(self, And | Or | Xor | Complement | Shift | ShiftLeft | ShiftRight)
    }
}

/// Each operation has a function on words, and after a `/` one on reals.
macro_rules! numeric_operations {
    ($($shape:ident($arity:tt): $($variant:ident $name:ident $(/ $real:ident)?),+;)+) => {
        /// Generic arithmetic.
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub enum Numeric { $($($variant,)+)+ }

        $($(
            const _: signature!($shape $arity of Word) = rt::$name;
            $(const _: signature!($shape $arity of rt::Real) = rt::$real;)?
        )+)+

        impl Numeric {
            pub fn name(self) -> &'static str {
                match self { $($(Numeric::$variant => stringify!($name),)+)+ }
            }

            fn arity(self) -> usize {
                match self { $($(Numeric::$variant)|+ => $arity,)+ }
            }

            pub fn is_test(self) -> bool {
                Shape::Test == match self { $($(Numeric::$variant)|+ => Shape::$shape,)+ }
            }

            pub fn on_reals(self) -> Option<RealNumeric> {
                let name = match self {
                    $($($(Numeric::$variant => &stringify!($real),)?)+)+
                    _ => return None,
                };
                Some(RealNumeric { generic: self, name })
            }
        }
    };
}

numeric_operations! {
    Value(1):
        Negate negate / real_negate, Abs abs / real_abs, Square square / real_square,
        Sqrt sqrt / real_sqrt, Sin sin / real_sin, Cos cos / real_cos,
        Inexact inexact / real_inexact, Floor floor / real_floor, Ceiling ceiling / real_ceiling,
        Truncate truncate / real_truncate, Round round / real_round,
        Exp exp / real_exp, Log log / real_log, Exact exact / real_exact,
        Increment increment, Decrement decrement, Complement complement;
    Value(2):
        Add add / real_add, Subtract subtract / real_subtract, Multiply multiply / real_multiply,
        Divide divide / real_divide, Min min / real_min, Max max / real_max,
        SecondPower second_power / real_second_power,
        Quotient quotient, Remainder remainder, Modulo modulo, Div div, Mod euclidean_mod,
        And bitwise_and, Or bitwise_or, Xor bitwise_xor, Shift shift, ShiftLeft shift_left,
        ShiftRight shift_right;
    Test(1):
        IsZero is_zero / real_is_zero, IsPositive is_positive / real_is_positive,
        IsNegative is_negative / real_is_negative, IsEven is_even, IsOdd is_odd;
    Test(2):
        Less less / real_less, AtMost at_most / real_at_most, Greater greater / real_greater,
        AtLeast at_least / real_at_least, Equal numerically_equal / real_numerically_equal;
}

/// An operation that has a function on reals. Only [`Numeric::on_reals`] makes one.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct RealNumeric {
    generic: Numeric,
    name: &'static &'static str,
}

impl RealNumeric {
    pub fn generic(self) -> Numeric {
        self.generic
    }

    pub fn name(self) -> &'static str {
        self.name
    }
}
