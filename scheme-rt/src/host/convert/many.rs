//! Conversions of any number of values: arguments and multiple results.

use super::{FromScheme, Immediate, IntoScheme};
use crate::host::{Context, Error, ErrorKind, Result, Value};
use crate::machine::Cx;
use crate::value::Word;

/// The arguments of a call, or the results of a Rust procedure.
///
/// Anything [`IntoScheme`] is one value, a tuple is its parts in turn, a [`Variadic`] is its
/// elements, and a [`Result`] is its value or its error. `()` is no arguments, or an unspecified
/// result.
///
/// ```
/// let mut cx = scheme_rt::Context::new();
/// cx.define_procedure("min+max", |a: i64, b: i64| (a.min(b), a.max(b)))?;
/// assert_eq!(cx.eval::<i64>("(call-with-values (lambda () (min+max 9 4)) -)")?, -5);
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[diagnostic::on_unimplemented(message = "`{Self}` does not convert to Scheme values")]
pub trait IntoValues: Sized {
    /// Gives `each` the values for as long as they are immediate, and says whether all were.
    #[doc(hidden)]
    #[inline(always)]
    fn immediates(&self, _each: &mut impl FnMut(Immediate) -> bool) -> bool {
        false
    }

    #[doc(hidden)]
    fn push_values(self, cx: &mut Context, values: &mut Vec<Value>) -> Result<()>;

    /// The one word in which a procedure returns these values.
    #[doc(hidden)]
    fn into_returned(self, cx: &mut Context) -> Result<Value> {
        let mut values = Vec::new();
        self.push_values(cx, &mut values)?;
        cx.build(values, Cx::values)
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
    fn from_returned_immediate(_: Immediate) -> Option<Self> {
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
    Supply::new(values, "values").take_all(T::take_values)
}

/// Values that wait to be converted.
pub struct Supply {
    values: std::vec::IntoIter<Value>,
    count: usize,
    /// What an error calls them.
    noun: &'static str,
}

impl Supply {
    pub(in crate::host) fn new(values: Vec<Value>, noun: &'static str) -> Supply {
        Supply { count: values.len(), values: values.into_iter(), noun }
    }

    pub(in crate::host) fn take_all<T>(
        mut self,
        take: impl FnOnce(&mut Supply) -> Result<T>,
    ) -> Result<T> {
        let taken = take(&mut self)?;
        if self.values.len() == 0 { Ok(taken) } else { Err(self.wrong_count()) }
    }

    fn wrong_count(&self) -> Error {
        let message = format!("wrong number of {}: {}", self.noun, self.count);
        Error::of_kind(ErrorKind::Conversion, message)
    }
}

impl<T: IntoScheme> IntoValues for T {
    #[inline(always)]
    fn immediates(&self, each: &mut impl FnMut(Immediate) -> bool) -> bool {
        self.immediate().is_some_and(each)
    }

    #[inline(always)]
    fn push_values(self, cx: &mut Context, values: &mut Vec<Value>) -> Result<()> {
        values.push(self.into_scheme(cx)?);
        Ok(())
    }

    fn into_returned(self, cx: &mut Context) -> Result<Value> {
        self.into_scheme(cx)
    }
}

impl<T: FromScheme> FromValues for T {
    #[inline(always)]
    fn from_returned_immediate(returned: Immediate) -> Option<T> {
        T::from_immediate(returned)
    }

    fn take_values(supply: &mut Supply) -> Result<T> {
        match supply.values.next() {
            Some(value) => T::from_scheme(value),
            None => T::absent().ok_or_else(|| supply.wrong_count()),
        }
    }

    #[inline(always)]
    fn from_returned(returned: Value) -> Result<T> {
        if returned.inspect(|_, _, word| word.as_values().is_some())? {
            return unpack(returned);
        }
        T::from_scheme(returned)
    }
}

impl<T: IntoValues> IntoValues for Result<T> {
    fn push_values(self, cx: &mut Context, values: &mut Vec<Value>) -> Result<()> {
        self?.push_values(cx, values)
    }

    fn into_returned(self, cx: &mut Context) -> Result<Value> {
        self?.into_returned(cx)
    }
}

impl IntoValues for () {
    #[inline(always)]
    fn immediates(&self, _: &mut impl FnMut(Immediate) -> bool) -> bool {
        true
    }

    #[inline(always)]
    fn push_values(self, _: &mut Context, _: &mut Vec<Value>) -> Result<()> {
        Ok(())
    }

    fn into_returned(self, cx: &mut Context) -> Result<Value> {
        Ok(cx.world.make(|_| Word::UNSPECIFIED))
    }
}

impl FromValues for () {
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
    fn push_values(self, cx: &mut Context, values: &mut Vec<Value>) -> Result<()> {
        self.0.into_iter().try_for_each(|item| item.push_values(cx, values))
    }
}

impl<T: FromScheme> FromValues for Variadic<T> {
    fn take_values(supply: &mut Supply) -> Result<Self> {
        let Some(first) = supply.values.as_slice().first() else { return Ok(Variadic(Vec::new())) };
        let world = first.world()?;
        world.nested(|| supply.values.by_ref().map(T::from_scheme).collect()).map(Variadic)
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
            fn push_values(self, cx: &mut Context, values: &mut Vec<Value>) -> Result<()> {
                let ($first_name, $($name,)*) = self;
                $first_name.push_values(cx, values)?;
                $($name.push_values(cx, values)?;)*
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
