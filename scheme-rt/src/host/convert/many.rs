//! Conversions of any number of values: arguments and multiple results.

use super::{Bare, FromScheme, Immediate, IntoScheme, Made, Pile, Room, Supply};
use crate::host::{Error, Result, Value};
use crate::value::Word;
use std::fmt::Display;

/// The arguments of a call, or the results of a Rust procedure.
///
/// Anything [`IntoScheme`] is one value, a tuple is its parts in turn, a [`Variadic`] is its
/// elements, and a [`Result`] is its value or its error, which may be of any type that is
/// `Display`. `()` is no arguments, or an unspecified result.
///
/// ```
/// let mut cx = scheme_rt::Context::new();
/// cx.define_procedure("min+max", |a: i64, b: i64| (a.min(b), a.max(b)))?;
/// assert_eq!(cx.eval::<i64>("(call-with-values (lambda () (min+max 9 4)) -)")?, -5);
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not convert to Scheme values",
    note = "derive `IntoScheme` to copy a value, or wrap it in `Object::new` to share it"
)]
pub trait IntoValues: Sized {
    #[doc(hidden)]
    const IS_UNIT: bool = false;

    /// Gives `each` the values for as long as they are immediate, and says whether all were.
    #[doc(hidden)]
    #[inline(always)]
    fn immediates(&self, _each: &mut impl FnMut(Immediate) -> bool) -> bool {
        false
    }

    #[doc(hidden)]
    fn push_values(self, pile: &mut Pile) -> Result<()>;

    /// A short cut to the one word in which a procedure returns these values.
    #[doc(hidden)]
    #[inline(always)]
    fn into_returned_bare(self, _: Room) -> Result<Made, Self> {
        Err(self)
    }
}

/// The results of a call, or the parameters of a Rust procedure.
///
/// Anything [`FromScheme`] takes one value, a tuple takes values for its parts in turn, and a
/// [`Variadic`] takes all that remain. Too few or too many is an error, except that `()` ignores
/// any results.
///
/// ```
/// let mut cx = scheme_rt::Context::new();
/// let (root, rest): (u64, u64) = cx.eval("(exact-integer-sqrt 17)")?;
/// assert_eq!((root, rest), (4, 1));
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "Scheme values do not convert to `{Self}`",
    note = "to ignore a result, give it the type `()`: `let () = ...`"
)]
pub trait FromValues: Sized {
    #[doc(hidden)]
    #[inline(always)]
    fn from_returned_bare(_: Bare) -> Option<Self> {
        None
    }

    #[doc(hidden)]
    fn take_values(supply: &mut Supply) -> Result<Self>;

    /// Converts the one word in which a procedure returned its values.
    #[doc(hidden)]
    fn from_returned(returned: Value) -> Result<Self> {
        unpack(returned)
    }
}

fn unpack<T: FromValues>(returned: Value) -> Result<T> {
    let values = returned.parts("values", |word| {
        Some(word.as_values().map_or(vec![word], |values| values.items().to_vec()))
    })?;
    returned.take_parts(values, "values")
}

impl Value {
    /// Converts some parts of this value, which an error calls by `noun`.
    pub(in crate::host) fn take_parts<T: FromValues>(
        &self,
        parts: Vec<Value>,
        noun: &'static str,
    ) -> Result<T> {
        let world = self.world()?;
        let mut pile = Pile::new(&world, None);
        Variadic(parts).push_values(&mut pile)?;
        let mut supply = pile.supply(noun);
        let taken = T::take_values(&mut supply)?;
        supply.finish().map(|()| taken)
    }
}

impl<T: IntoScheme> IntoValues for T {
    #[inline(always)]
    fn immediates(&self, each: &mut impl FnMut(Immediate) -> bool) -> bool {
        self.immediate().is_some_and(each)
    }

    #[inline(always)]
    fn push_values(self, pile: &mut Pile) -> Result<()> {
        pile.push(self)
    }

    #[inline(always)]
    fn into_returned_bare(self, room: Room) -> Result<Made, T> {
        self.into_bare(room)
    }
}

impl<T: FromScheme> FromValues for T {
    #[inline(always)]
    fn from_returned_bare(returned: Bare) -> Option<T> {
        T::from_bare(returned)
    }

    #[inline(always)]
    fn take_values(supply: &mut Supply) -> Result<T> {
        supply.take()
    }

    #[inline(always)]
    fn from_returned(returned: Value) -> Result<T> {
        if returned.inspect(|_, _, word| word.as_values().is_some())? {
            return unpack(returned);
        }
        T::from_scheme(returned)
    }
}

/// Holds for any `E`. But while `E` is unknown, as in `|text: String| Ok(text.parse::<i64>()?)`,
/// rustc prefers a trait object's own implementation, and so infers that `E` is [`Error`].
pub trait Or<E> {
    type Output;
}

impl<T: ?Sized, E> Or<E> for T {
    type Output = ();
}

impl<T: IntoValues, E: Display + 'static> IntoValues for Result<T, E>
where
    <dyn Or<Error, Output = ()> as Or<E>>::Output: Sized,
{
    const IS_UNIT: bool = T::IS_UNIT;

    #[inline(always)]
    fn push_values(self, pile: &mut Pile) -> Result<()> {
        self.map_err(Error::of_any)?.push_values(pile)
    }

    #[inline(always)]
    fn into_returned_bare(self, room: Room) -> Result<Made, Self> {
        self.map_err(Err)?.into_returned_bare(room).map_err(Ok)
    }
}

impl IntoValues for () {
    const IS_UNIT: bool = true;

    #[inline(always)]
    fn immediates(&self, _: &mut impl FnMut(Immediate) -> bool) -> bool {
        true
    }

    #[inline(always)]
    fn push_values(self, _: &mut Pile) -> Result<()> {
        Ok(())
    }

    #[inline(always)]
    fn into_returned_bare(self, _: Room) -> Result<Made, ()> {
        Ok(Made(Word::UNSPECIFIED))
    }
}

impl FromValues for () {
    #[inline(always)]
    fn from_returned_bare(_: Bare) -> Option<()> {
        Some(())
    }

    fn take_values(_: &mut Supply) -> Result<()> {
        Ok(())
    }

    #[inline(always)]
    fn from_returned(_: Value) -> Result<()> {
        Ok(())
    }
}

/// Any number of values of one type, where a plain `Vec` would be one list.
///
/// ```
/// # use scheme_rt::{Context, Procedure, Variadic};
/// let mut cx = Context::new();
/// let join = cx.procedure(|glue: String, Variadic(parts): Variadic<String>| parts.join(&glue));
/// assert_eq!(join.call::<String>(("-", Variadic(vec!["a", "b"])))?, "a-b");
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Variadic<T>(pub Vec<T>);

impl<T: IntoScheme> IntoValues for Variadic<T> {
    fn push_values(self, pile: &mut Pile) -> Result<()> {
        self.0.into_iter().try_for_each(|item| item.push_values(pile))
    }
}

impl<T: FromScheme> FromValues for Variadic<T> {
    fn take_values(supply: &mut Supply) -> Result<Self> {
        let world = supply.world;
        world.nested(|| supply.rest().map(T::from_scheme).collect()).map(Variadic)
    }
}

macro_rules! tuples {
    () => {};
    ($first:ident $first_name:ident $($type:ident $name:ident)*) => {
        impl<$first: IntoValues, $($type: IntoValues),*> IntoValues for ($first, $($type,)*) {
            #[inline(always)]
            fn immediates(&self, each: &mut impl FnMut(Immediate) -> bool) -> bool {
                let ($first_name, $($name,)*) = self;
                $first_name.immediates(each) $(&& $name.immediates(each))*
            }

            #[inline(always)]
            fn push_values(self, pile: &mut Pile) -> Result<()> {
                let ($first_name, $($name,)*) = self;
                $first_name.push_values(pile)?;
                $($name.push_values(pile)?;)*
                Ok(())
            }
        }

        impl<$first: FromValues, $($type: FromValues),*> FromValues for ($first, $($type,)*) {
            fn take_values(supply: &mut Supply) -> Result<Self> {
                Ok(($first::take_values(supply)?, $($type::take_values(supply)?,)*))
            }
        }

        tuples!($($type $name)*);
    };
}

tuples!(A a B b C c D d E e F f G g H h I i J j K k L l);
