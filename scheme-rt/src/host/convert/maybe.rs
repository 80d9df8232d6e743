//! An optional value for which `#f` is a value like any other.

use super::{FromScheme, IntoScheme};
use crate::host::{Context, Result, Value};
use crate::value::Word;

/// An `Option` that reads `#f` as `Some(false)`. Its `None` is an argument that was left out, or
/// the unspecified value. As a field for `Serde`, it may be left out if it has `#[serde(default)]`.
///
/// ```
/// # use scheme_rt::{Context, Maybe};
/// let mut cx = Context::new();
/// cx.define_procedure("verbose?", |Maybe(flag): Maybe<bool>| flag.unwrap_or(true))?;
/// assert_eq!(cx.eval::<Vec<bool>>("(list (verbose?) (verbose? #f))")?, [true, false]);
/// assert_eq!(cx.eval::<Maybe<bool>>("#f")?, Maybe(Some(false)));
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Maybe<T>(pub Option<T>);

impl<T> Default for Maybe<T> {
    fn default() -> Maybe<T> {
        Maybe(None)
    }
}

impl<T: IntoScheme> IntoScheme for Maybe<T> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        match self.0 {
            Some(value) => value.into_scheme(cx),
            None => Ok(cx.world.make(|_| Word::UNSPECIFIED)),
        }
    }
}

impl<T: FromScheme> FromScheme for Maybe<T> {
    fn from_scheme(value: Value) -> Result<Maybe<T>> {
        let is_given = value.place.get() != Word::UNSPECIFIED;
        is_given.then(|| T::from_scheme(value)).transpose().map(Maybe)
    }

    fn absent() -> Option<Maybe<T>> {
        Some(Maybe(None))
    }
}
