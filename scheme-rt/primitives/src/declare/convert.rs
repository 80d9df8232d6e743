//! The types that primitives take and return.

use crate::machine::{self, Arguments, Cx, Fault, Outcome};
use crate::value::{
    Boxed, Bytevector, ListItems, Native, Pair, Procedure, Record, Str, Symbol, Vector, Word,
};

/// A type that one argument is checked against.
pub trait Argument: Sized {
    /// What the argument must be, with its article: "a pair".
    const EXPECTED: &'static str;

    fn from_word(word: Word) -> Option<Self>;

    /// Like [`Argument::check`], and may first change how the value is held.
    #[inline(always)]
    fn receive(_: &mut Cx, word: Word) -> Outcome<Self> {
        Self::check(word)
    }

    #[inline(always)]
    fn check(word: Word) -> Outcome<Self> {
        Self::from_word(word).ok_or_else(|| Fault::wrong_type(Self::EXPECTED, word))
    }
}

macro_rules! arguments {
    ($($type:ty, $expected:literal, $convert:expr;)+) => {$(
        impl Argument for $type {
            const EXPECTED: &'static str = $expected;

            #[inline(always)]
            fn from_word(word: Word) -> Option<Self> {
                $convert(word)
            }
        }
    )+};
}

arguments! {
    Word, "a value", Some;
    bool, "a boolean", Word::as_boolean;
    char, "a character", Word::as_char;
    i64, "a fixnum", Word::as_fixnum;
    usize, "a valid index or length", Word::as_index;
    u8, "a byte", |word: Word| word.as_fixnum().and_then(|n| u8::try_from(n).ok());
    f64, "a flonum", Word::as_flonum;
    Symbol, "a symbol", Word::as_symbol;
    Pair, "a pair", Word::as_pair;
    Str, "a string", Word::as_string;
    Bytevector, "a bytevector", Word::as_bytevector;
    Procedure, "a procedure", Word::as_procedure;
    Record, "a record", Word::as_record;
    Boxed, "a box", Word::as_box;
    machine::Parameter, "a parameter", machine::Parameter::of;
    AnyVector, "a vector", |word: Word| word.vector_len().map(|length| AnyVector { word, length });
    List, "a proper list", |word: Word| word.list_length().map(|length| List { word, length });
}

impl Argument for Vector {
    const EXPECTED: &'static str = "a vector";

    #[inline(always)]
    fn from_word(word: Word) -> Option<Vector> {
        word.as_vector()
    }

    #[inline(always)]
    fn receive(cx: &mut Cx, word: Word) -> Outcome<Vector> {
        Vector::check(cx.unpacked(word))
    }
}

/// A vector that stays packed if it is.
#[derive(Clone, Copy)]
pub struct AnyVector {
    pub word: Word,
    pub length: usize,
}

/// A list that is known to be proper.
#[derive(Clone, Copy)]
pub struct List {
    pub word: Word,
    pub length: usize,
}

impl List {
    pub fn items(self) -> ListItems {
        self.word.list_items()
    }
}

/// The remaining arguments, as a primitive's last parameter.
pub type Rest<'a> = &'a [Word];

/// A parameter of a primitive: an [`Argument`], or an `Option` of one that may be left out.
pub trait Parameter: Sized {
    const LEAST: usize;
    const MOST: usize;

    fn take(cx: &mut Cx, arguments: &Arguments, index: usize) -> Outcome<Self>;
}

impl<T: Argument> Parameter for T {
    const LEAST: usize = 1;
    const MOST: usize = 1;

    #[inline(always)]
    fn take(cx: &mut Cx, arguments: &Arguments, index: usize) -> Outcome<T> {
        T::receive(cx, arguments.get(cx, index))
    }
}

impl<T: Argument> Parameter for Option<T> {
    const LEAST: usize = 0;
    const MOST: usize = 1;

    #[inline(always)]
    fn take(cx: &mut Cx, arguments: &Arguments, index: usize) -> Outcome<Option<T>> {
        if index < arguments.count {
            T::receive(cx, arguments.get(cx, index)).map(Some)
        } else {
            Ok(None)
        }
    }
}

/// A type that a primitive may return. `None` is `#f`, and a tuple is multiple values.
pub trait Returned {
    fn into_word(self, cx: &mut Cx) -> Outcome<Word>;
}

macro_rules! returned {
    ($($type:ty, |$value:pat_param, $cx:pat_param| $word:expr;)+) => {$(
        impl Returned for $type {
            #[inline(always)]
            fn into_word(self, $cx: &mut Cx) -> Outcome<Word> {
                let $value = self;
                Ok($word)
            }
        }
    )+};
}

returned! {
    Word, |word, _| word;
    (), |(), _| Word::UNSPECIFIED;
    bool, |b, _| Word::boolean(b);
    char, |c, _| Word::char(c);
    u8, |n, _| Word::fixnum(n.into());
    usize, |n, _| Word::index(n);
    i64, |n, cx| cx.integer(n);
    f64, |x, cx| cx.flonum(x);
    num_bigint::BigInt, |n, cx| cx.big_integer(n);
    String, |text, cx| cx.string(&text).word();
    Symbol, |symbol, _| symbol.word();
    Pair, |pair, _| pair.word();
    Vector, |vector, _| vector.word();
    Str, |string, _| string.word();
    Bytevector, |bytes, _| bytes.word();
    Procedure, |procedure, _| procedure.word();
    machine::Parameter, |parameter, _| parameter.word();
}

impl<T> Returned for Native<T> {
    #[inline(always)]
    fn into_word(self, _: &mut Cx) -> Outcome<Word> {
        Ok(self.word())
    }
}

impl<T: Returned> Returned for Option<T> {
    #[inline(always)]
    fn into_word(self, cx: &mut Cx) -> Outcome<Word> {
        self.map_or(Ok(Word::FALSE), |value| value.into_word(cx))
    }
}

impl<T: Returned> Returned for Outcome<T> {
    #[inline(always)]
    fn into_word(self, cx: &mut Cx) -> Outcome<Word> {
        self?.into_word(cx)
    }
}

impl<A: Returned, B: Returned> Returned for (A, B) {
    fn into_word(self, cx: &mut Cx) -> Outcome<Word> {
        let values = [self.0.into_word(cx)?, self.1.into_word(cx)?];
        Ok(cx.values(&values))
    }
}
