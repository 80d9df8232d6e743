//! Numbers, booleans, characters, strings and symbols.

use super::{FromScheme, Immediate, IntoScheme};
use crate::declare::Argument;
use crate::host::{Context, Result, Value};
use crate::number::{Int, Real};
use crate::value::Word;
use num_bigint::BigInt;
use std::borrow::Cow;

macro_rules! into_scheme {
    ($($type:ty, |$value:ident, $cx:pat_param| $word:expr $(, $immediate:expr)?;)+) => {$(
        impl IntoScheme for $type {
            #[inline(always)]
            fn into_scheme(self, cx: &mut Context) -> Result<Value> {
                let $value = self;
                Ok(cx.world.make(|$cx| $word))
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
}

macro_rules! strings {
    ($($type:ty),+) => {$(
        impl IntoScheme for $type {
            #[inline]
            fn into_scheme(self, cx: &mut Context) -> Result<Value> {
                cx.world.afford(self.len().saturating_mul(size_of::<char>()))?;
                Ok(cx.world.make(|cx| cx.string(&self).word()))
            }
        }
    )+};
}

strings!(&str, String, Box<str>, Cow<'_, str>);

macro_rules! integers {
    ($($type:ident)+) => {$(
        into_scheme! {
            $type, |n, cx| match i64::try_from(n) {
                Ok(small) => cx.integer(small),
                Err(_) => cx.big_integer(n.into()),
            }, i64::try_from(n).ok().and_then(Word::checked_fixnum);
        }

        impl FromScheme for $type {
            #[inline(always)]
            fn from_immediate(Immediate(word): Immediate) -> Option<$type> {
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
    #[inline(always)]
    fn from_immediate(Immediate(word): Immediate) -> Option<f64> {
        word.as_unboxed_flonum()
    }

    #[inline]
    fn from_scheme(value: Value) -> Result<f64> {
        value.read("a real number", |_, _, word| {
            word.as_flonum().or_else(|| Real::from_word(word).map(|x| x.to_f64()))
        })
    }
}

impl FromScheme for f32 {
    fn from_scheme(value: Value) -> Result<f32> {
        f64::from_scheme(value).map(|x| x as f32)
    }
}

impl FromScheme for bool {
    #[inline]
    fn from_scheme(value: Value) -> Result<bool> {
        value.read("a boolean", |_, _, word| word.as_boolean())
    }
}

impl FromScheme for char {
    #[inline]
    fn from_scheme(value: Value) -> Result<char> {
        value.read("a character", |_, _, word| word.as_char())
    }
}

impl FromScheme for String {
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
