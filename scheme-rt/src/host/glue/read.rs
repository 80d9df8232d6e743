//! The wrappers in which arguments of any type arrive.

use super::Variants;
use crate::host::convert::Bare;
use crate::host::object::{Borrowed, BorrowedMut, is_object};
use crate::host::{FromScheme, FromValues, Result, Value};
use std::marker::PhantomData;
use std::ops::Deref;

/// A string for a `&str`. A short one needs no allocation.
pub enum Text {
    Ascii([u8; Text::INLINE], u8),
    Other(String),
}

impl Text {
    const INLINE: usize = 46;
}

impl FromScheme for Text {
    #[inline]
    fn from_bare(bare: Bare) -> Option<Text> {
        let (chars, mut bytes) = (bare.1.as_string()?.chars(), [0; Text::INLINE]);
        if chars.len() > bytes.len() || !chars.iter().all(char::is_ascii) {
            return String::from_bare(bare).map(Text::Other);
        }
        bytes.iter_mut().zip(chars).for_each(|(byte, &c)| *byte = c as u8);
        Some(Text::Ascii(bytes, chars.len() as u8))
    }

    fn from_scheme(value: Value) -> Result<Text> {
        String::from_scheme(value).map(Text::Other)
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match self {
            Text::Ascii(bytes, length) => {
                str::from_utf8(&bytes[..usize::from(*length)]).unwrap_or("")
            }
            Text::Other(text) => text,
        }
    }
}

/// A tuple from a list. `T` is nested pairs that end in `()`.
pub struct Listed<T>(pub T);

impl<T: FromValues> FromScheme for Listed<T> {
    fn from_scheme(value: Value) -> Result<Listed<T>> {
        value.convert(|| value.take_parts(value.elements()?, "elements")).map(Listed)
    }
}

/// How a `T` is made from Scheme data, if it can be.
pub trait Conversion<T> {
    const EXISTS: bool = true;

    fn from_bare(bare: Bare) -> Option<T>;

    fn from_scheme(value: Value) -> Result<T>;
}

pub struct Converted;
pub struct Named<Tag>(pub(super) PhantomData<Tag>);
pub struct Opaque;

impl<T: FromScheme> Conversion<T> for Converted {
    #[inline(always)]
    fn from_bare(bare: Bare) -> Option<T> {
        T::from_bare(bare)
    }

    fn from_scheme(value: Value) -> Result<T> {
        T::from_scheme(value)
    }
}

impl<T: Variants<Tag>, Tag> Conversion<T> for Named<Tag> {
    #[inline]
    fn from_bare(Bare(cx, word): Bare) -> Option<T> {
        T::named(cx.symbols.name(word.as_symbol()?))
    }

    fn from_scheme(value: Value) -> Result<T> {
        let expected = format!("one of the symbols {}", T::NAMES.join(", "));
        value.read(&expected, |_, cx, word| Self::from_bare(Bare(cx, word)))
    }
}

impl<T> Conversion<T> for Opaque {
    const EXISTS: bool = false;

    #[inline(always)]
    fn from_bare(_: Bare) -> Option<T> {
        None
    }

    fn from_scheme(value: Value) -> Result<T> {
        Err(value.not_an_object::<T>())
    }
}

const TAKEN_ONCE: &str = "an argument is taken once";

/// An object that `Guard` has borrowed, or else a copy.
pub enum Held<T, C, Guard> {
    Object(Guard),
    /// Until it is taken.
    Copied(Option<T>, PhantomData<C>),
}

impl<T: 'static, C: Conversion<T>, Guard: FromScheme> FromScheme for Held<T, C, Guard> {
    const IS_ONLY_BARE: bool = Guard::IS_ONLY_BARE && !C::EXISTS;

    #[inline(always)]
    fn from_bare(Bare(cx, word): Bare) -> Option<Self> {
        match Guard::from_bare(Bare(cx, word)) {
            Some(guard) => Some(Held::Object(guard)),
            None => C::from_bare(Bare(cx, word)).map(|copy| Held::Copied(Some(copy), PhantomData)),
        }
    }

    fn from_scheme(value: Value) -> Result<Self> {
        match value.is_object::<T>() {
            true => Guard::from_scheme(value).map(Held::Object),
            false => C::from_scheme(value).map(|copy| Held::Copied(Some(copy), PhantomData)),
        }
    }
}

impl<T, C> Deref for Held<T, C, Borrowed<T>> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        match self {
            Held::Object(guard) => guard,
            Held::Copied(copy, _) => copy.as_ref().expect(TAKEN_ONCE),
        }
    }
}

impl<T: Clone, C> Held<T, C, Borrowed<T>> {
    #[inline(always)]
    pub fn take(&mut self) -> T {
        match self {
            Held::Object(guard) => T::clone(guard),
            Held::Copied(copy, _) => copy.take().expect(TAKEN_ONCE),
        }
    }
}

/// An object whose value will be moved out, once every argument has been found good.
pub struct Moving<T: 'static>(BorrowedMut<T>);

impl<T> FromScheme for Moving<T> {
    fn from_scheme(value: Value) -> Result<Moving<T>> {
        BorrowedMut::owning(value).map(Moving)
    }
}

impl<T, C> Held<T, C, Moving<T>> {
    pub fn take(&mut self) -> T {
        match self {
            Held::Object(Moving(guard)) => guard.take(),
            Held::Copied(copy, _) => copy.take().expect(TAKEN_ONCE),
        }
    }
}

/// A value as a `T`, if it can be one.
pub struct Tested<T: 'static, C>(Option<Held<T, C, Borrowed<T>>>, bool);

impl<T, C> Tested<T, C> {
    /// Whether it is one, even if it cannot be borrowed.
    pub fn is_one(&self) -> bool {
        self.1
    }

    pub fn get(&self) -> Option<&T> {
        self.0.as_deref()
    }
}

impl<T, C: Conversion<T>> FromScheme for Tested<T, C> {
    #[inline(always)]
    fn from_bare(Bare(cx, word): Bare) -> Option<Self> {
        let held = Held::from_bare(Bare(cx, word));
        let is_one = held.is_some() || is_object::<T>(word);
        (is_one || !C::EXISTS).then_some(Tested(held, is_one))
    }

    fn from_scheme(value: Value) -> Result<Self> {
        let held = Held::from_scheme(value.clone()).ok();
        let is_one = held.is_some() || value.is_object::<T>();
        Ok(Tested(held, is_one))
    }
}
