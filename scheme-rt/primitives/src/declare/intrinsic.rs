//! The operations that an engine may do itself, instead of calling a primitive.

/// What a primitive does, as far as the engines know. It is named in the primitive's row.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Intrinsic {
    /// They only call it.
    Opaque,
    /// They only call it, but know this of its result.
    Returns(Class),

    Not,
    IsNull,
    IsEof,
    IsPair,
    IsVector,
    IsString,
    IsBytevector,
    IsChar,
    IsSymbol,
    IsFixnum,
    IsFlonum,
    IsNumber,
    IsProcedure,
    IsBoolean,
    IsBox,
    IsInstance,
    IsEq,
    IsEqv,
    IsEqual,

    MakeValues,
    Cons,
    MakeList,
    ConsStar,
    MakeVector,
    MakeBox,
    MakeRecord,
    MakeParameter,

    /// `cadr` is `[Car, Cdr]`, and takes the last step first.
    Path(&'static [Step]),
    SetCar,
    SetCdr,
    Unbox,
    SetBox,
    VectorLength,
    VectorRef,
    VectorSet,
    StringLength,
    StringRef,
    StringSet,
    BytevectorLength,
    ByteRef,
    ByteSet,
    U32Ref,
    U32Set,
    DoubleRef,
    DoubleSet,
    RecordRef,
    RecordSet,
    /// `memq` and `memv`, which agree on immediates.
    Member,

    CharToInteger,
    IntegerToChar,
    OnNumbers(Arithmetic),
    OnFixnums(Arithmetic),
    OnFlonums(Arithmetic),
    OnChars(Arithmetic),

    /// The port is the first argument, except in R7RS's output procedures.
    OnPort(Transfer),

    Apply,
    ApplyValues,
    Eval,
    InteractionEnvironment,
    StartRust,
    CallRust,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Class {
    ALength,
    AVector,
    AString,
    ABytevector,
    ANumber,
    ALikelyFlonum,
    AFlonum,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Transfer {
    TakeChar,
    PeekChar,
    TakeByte,
    PeekByte,
    PutChar,
    WriteChar,
    PutByte,
    WriteByte,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Step {
    Car,
    Cdr,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Increment,
    Decrement,
    Abs,
    Square,
    Expt,
    Floor,
    Ceiling,
    Truncate,
    Round,
    Min,
    Max,
    Sqrt,
    Sin,
    Cos,
    Exp,
    Log,
    Exact,
    Inexact,
    Quotient,
    Remainder,
    Modulo,
    Div,
    Mod,
    And,
    Or,
    Xor,
    Complement,
    Shift,
    ShiftLeft,
    ShiftRight,
    Same,
    Less,
    Greater,
    AtMost,
    AtLeast,
    IsZero,
    IsPositive,
    IsNegative,
    IsEven,
    IsOdd,
}

/// The names that a row may use.
pub mod in_rows {
    pub use super::Arithmetic::*;
    pub use super::Class::*;
    pub use super::Intrinsic::*;
    pub use super::Step::*;
    pub use super::Transfer::*;
}
