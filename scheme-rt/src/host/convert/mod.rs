//! Conversions between Rust and Scheme values.

mod budget;
mod collections;
mod many;
mod maybe;
mod scalars;
mod sets;
mod stack;

pub(super) use budget::Budget;
pub use collections::{Bytevector, Pair, Vector};
pub use many::{FromValues, IntoValues, Variadic};
pub use maybe::Maybe;
pub use scalars::{Atom, Name, Symbol};
pub(super) use stack::{Pile, Supply};

use super::{Context, Result, Value};
use crate::machine::Cx;
use crate::value::Word;

/// A value that is outside the heap. Users cannot make one, and so cannot forge a pointer.
#[derive(Clone, Copy)]
pub struct Immediate(pub(super) Word);

// Users cannot name these three, and so cannot implement the short cuts that take them. A short cut
// makes no handle, and runs no code of the user's.

/// A word, while the context is borrowed.
pub struct Bare<'a>(pub(super) &'a mut Cx, pub(super) Word);

/// A borrowed context in which to make one.
pub struct Room<'a>(pub(super) &'a mut Cx);

/// What was made there.
pub struct Made(pub(super) Word);

/// Longer text and lists take the way that asks whether the system has room.
pub(super) const SHORT: usize = 1 << 14;

/// A Rust type that converts to one Scheme value. The [crate's page](crate#conversions) lists them.
///
/// ```
/// # use scheme_rt::{Context, IntoScheme, Pair, Result, Value};
/// struct Point(f64, f64);
///
/// impl IntoScheme for Point {
///     fn into_scheme(self, cx: &mut Context) -> Result<Value> {
///         Pair(self.0, self.1).into_scheme(cx)
///     }
/// }
///
/// let mut cx = Context::new();
/// assert_eq!(cx.value(Point(1.0, 2.5))?.to_string(), "(1.0 . 2.5)");
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not convert to a Scheme value",
    note = "wrap a closure in `Procedure::wrap`, an opaque value in `Object::new`, or a serializable one in `Serde`"
)]
pub trait IntoScheme {
    /// The value, if it needs no context. A call on such arguments makes no handles.
    #[doc(hidden)]
    #[inline(always)]
    fn immediate(&self) -> Option<Immediate> {
        None
    }

    /// A short cut to what `into_scheme` would give.
    #[doc(hidden)]
    #[inline(always)]
    fn into_bare(self, _: Room) -> Result<Made, Self>
    where
        Self: Sized,
    {
        Err(self)
    }

    /// Makes the value in `cx`.
    fn into_scheme(self, cx: &mut Context) -> Result<Value>;
}

/// A Rust type that one Scheme value converts to. The [crate's page](crate#conversions) lists them.
///
/// ```
/// # use scheme_rt::{Context, FromScheme, Pair, Result, Value};
/// struct Point(f64, f64);
///
/// impl FromScheme for Point {
///     fn from_scheme(value: Value) -> Result<Point> {
///         value.get().map(|Pair(x, y)| Point(x, y))
///     }
/// }
///
/// let point: Point = Context::new().eval("(cons 1 5/2)")?;
/// assert_eq!((point.0, point.1), (1.0, 2.5));
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[diagnostic::on_unimplemented(message = "a Scheme value does not convert to `{Self}`")]
pub trait FromScheme: Sized {
    /// Whether the short cut gives a value of a fixed size, whose copies need not be counted.
    #[doc(hidden)]
    const IS_FLAT: bool = false;

    /// Whether `from_scheme` fails wherever `from_bare` does.
    #[doc(hidden)]
    const IS_ONLY_BARE: bool = false;

    /// A short cut to what `from_scheme` would give.
    #[doc(hidden)]
    #[inline(always)]
    fn from_bare(_: Bare) -> Option<Self> {
        None
    }

    /// Checks and converts the value. Convert its parts with [`Value::get`], which refuses to
    /// follow a cycle for ever.
    fn from_scheme(value: Value) -> Result<Self>;

    /// What stands for an argument that was left out, if it may be.
    #[doc(hidden)]
    fn absent() -> Option<Self> {
        None
    }
}

impl IntoScheme for Value {
    #[inline]
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        self.word_in(&cx.world)?;
        Ok(self)
    }
}

impl FromScheme for Value {
    #[inline]
    fn from_scheme(value: Value) -> Result<Value> {
        Ok(value)
    }
}

impl<T: IntoScheme + Clone> IntoScheme for &T {
    #[inline(always)]
    fn immediate(&self) -> Option<Immediate> {
        T::immediate(self)
    }

    #[inline]
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        self.clone().into_scheme(cx)
    }
}

impl<T: IntoScheme> IntoScheme for Option<T> {
    #[inline(always)]
    fn into_bare(self, room: Room) -> Result<Made, Self> {
        self.map_or(Ok(Made(Word::FALSE)), |value| value.into_bare(room).map_err(Some))
    }

    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        match self {
            Some(value) => value.into_scheme(cx),
            None => false.into_scheme(cx),
        }
    }
}

impl<T: FromScheme> FromScheme for Option<T> {
    #[inline(always)]
    fn from_bare(bare: Bare) -> Option<Option<T>> {
        if bare.1.is_true() { T::from_bare(bare).map(Some) } else { Some(None) }
    }

    fn from_scheme(value: Value) -> Result<Option<T>> {
        value.is_true().then(|| T::from_scheme(value)).transpose()
    }

    fn absent() -> Option<Option<T>> {
        Some(None)
    }
}
