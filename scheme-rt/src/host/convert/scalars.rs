//! Numbers, booleans, characters, strings and symbols.

use super::{Bare, FromScheme, Immediate, IntoScheme, Made, Room, SHORT};
use crate::declare::Argument;
use crate::host::{Context, Error, ErrorKind, Result, Value};
use crate::number::{Int, Real};
use crate::value::Word;
use num_bigint::BigInt;
use std::borrow::Cow;
use std::path::{Path, PathBuf};

macro_rules! into_scheme {
    ($($type:ty, |$value:ident, $cx:pat_param| $word:expr $(, $immediate:expr)?;)+) => {$(
        impl IntoScheme for $type {
            #[inline(always)]
            fn into_scheme(self, cx: &mut Context) -> Result<Value> {
                let $value = self;
                Ok(cx.world.make(|$cx| $word))
            }

            #[inline(always)]
            fn into_bare(self, Room($cx): Room) -> Result<Made, Self> {
                let $value = self;
                Ok(Made($word))
            }

            $(#[inline(always)]
            fn immediate(&self) -> Option<Immediate> {
                let $value = *self;
                $immediate.map(Immediate)
            })?
        }
    )+};
}

into_scheme! {
    bool, |b, _| Word::boolean(b), Some(Word::boolean(b));
    char, |c, _| Word::char(c), Some(Word::char(c));
    f32, |x, cx| cx.flonum(x.into());
    f64, |x, cx| cx.flonum(x), Word::unboxed_flonum(x);
    BigInt, |n, cx| cx.big_integer(n);
    Symbol, |symbol, cx| cx.symbol(&symbol.0).word();
    Name, |name, cx| cx.symbol(name.0).word();
    Atom, |atom, _| atom.0;
}

/// A symbol that generated code names.
pub struct Name(pub &'static str);

/// A constant for which Rust has no type.
pub struct Atom(Word);

impl Atom {
    pub const EOF: Atom = Atom(Word::EOF);
    pub const UNSPECIFIED: Atom = Atom(Word::UNSPECIFIED);
}

macro_rules! strings {
    ($($type:ty),+) => {$(
        impl IntoScheme for $type {
            #[inline]
            fn into_bare(self, Room(cx): Room) -> Result<Made, Self> {
                if self.len() < SHORT { Ok(Made(cx.string(&self).word())) } else { Err(self) }
            }

            #[inline]
            fn into_scheme(self, cx: &mut Context) -> Result<Value> {
                cx.world.afford(self.len().saturating_mul(size_of::<char>()))?;
                Ok(cx.world.make(|cx| cx.string(&self).word()))
            }
        }
    )+};
}

strings!(&str, String, Box<str>, Cow<'_, str>);

impl IntoScheme for &Path {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        let message = || format!("the path {self:?} is not Unicode");
        let text = self.to_str().ok_or_else(|| Error::of_kind(ErrorKind::Conversion, message()))?;
        text.into_scheme(cx)
    }
}

impl IntoScheme for PathBuf {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        self.as_path().into_scheme(cx)
    }
}

impl FromScheme for PathBuf {
    fn from_scheme(value: Value) -> Result<PathBuf> {
        String::from_scheme(value).map(PathBuf::from)
    }
}

macro_rules! integers {
    ($($type:ident)+) => {$(
        into_scheme! {
            $type, |n, cx| match i64::try_from(n) {
                Ok(small) => cx.integer(small),
                Err(_) => cx.big_integer(n.into()),
            }, i64::try_from(n).ok().and_then(Word::checked_fixnum);
        }

        impl FromScheme for $type {
            const IS_FLAT: bool = true;

            #[inline(always)]
            fn from_bare(Bare(_, word): Bare) -> Option<$type> {
                word.as_fixnum()?.try_into().ok()
            }

            #[inline]
            fn from_scheme(value: Value) -> Result<$type> {
                let expected = concat!("an exact integer in the range of ", stringify!($type));
                value.read(expected, |_, _, word| match word.as_fixnum() {
                    Some(small) => $type::try_from(small).ok(),
                    None => $type::try_from(word.as_bignum()?.to_big()).ok(),
                })
            }
        }
    )+};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl FromScheme for BigInt {
    fn from_scheme(value: Value) -> Result<BigInt> {
        let n = value.read("an exact integer", |_, _, word| {
            Int::from_word(word).map(|n| n.big().into_owned())
        })?;
        value.charge((n.bits() / 8) as usize)?;
        Ok(n)
    }
}

impl FromScheme for f64 {
    const IS_FLAT: bool = true;

    #[inline(always)]
    fn from_bare(Bare(_, word): Bare) -> Option<f64> {
        word.as_flonum().or_else(|| word.as_fixnum().map(|n| n as f64))
    }

    #[inline]
    fn from_scheme(value: Value) -> Result<f64> {
        value.read("a real number", |_, _, word| {
            word.as_flonum().or_else(|| Real::from_word(word).map(|x| x.to_f64()))
        })
    }
}

impl FromScheme for f32 {
    const IS_FLAT: bool = true;

    #[inline(always)]
    fn from_bare(bare: Bare) -> Option<f32> {
        f64::from_bare(bare).map(|x| x as f32)
    }

    fn from_scheme(value: Value) -> Result<f32> {
        f64::from_scheme(value).map(|x| x as f32)
    }
}

impl FromScheme for bool {
    const IS_FLAT: bool = true;

    #[inline(always)]
    fn from_bare(Bare(_, word): Bare) -> Option<bool> {
        word.as_boolean()
    }

    #[inline]
    fn from_scheme(value: Value) -> Result<bool> {
        value.read("a boolean", |_, _, word| word.as_boolean())
    }
}

impl FromScheme for char {
    const IS_FLAT: bool = true;

    #[inline(always)]
    fn from_bare(Bare(_, word): Bare) -> Option<char> {
        word.as_char()
    }

    #[inline]
    fn from_scheme(value: Value) -> Result<char> {
        value.read("a character", |_, _, word| word.as_char())
    }
}

impl FromScheme for String {
    #[inline]
    fn from_bare(Bare(_, word): Bare) -> Option<String> {
        word.as_string().filter(|string| string.len() < SHORT).map(|string| string.text())
    }

    fn from_scheme(value: Value) -> Result<String> {
        let text = value.read("a string", |_, _, word| Some(word.as_string()?.text()))?;
        value.charge(text.len())?;
        Ok(text)
    }
}

/// A symbol, by its name.
///
/// ```
/// # use scheme_rt::{Context, Symbol};
/// let Symbol(name) = Context::new().eval("'north-east")?;
/// assert_eq!(name, "north-east");
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Symbol(pub String);

impl From<&str> for Symbol {
    fn from(name: &str) -> Symbol {
        Symbol(name.into())
    }
}

impl FromScheme for Symbol {
    fn from_scheme(value: Value) -> Result<Symbol> {
        let name = value
            .read("a symbol", |_, cx, word| Some(cx.symbols.name(word.as_symbol()?).to_string()))?;
        value.charge(name.len())?;
        Ok(Symbol(name))
    }
}
