//! Handles to Scheme values.

use super::world::World;
use super::{Error, ErrorKind, FromScheme, Result};
use crate::heap::Constant;
use crate::machine::Cx;
use crate::value::Word;
use crate::{data, printer};
use std::fmt;
use std::rc::{Rc, Weak};

const GONE: &str = "#<value of a dropped context>";

/// Any Scheme value. The handle keeps it alive, and follows it when the collector moves it.
///
/// A value belongs to one context. Using it in another, or after its own has been dropped, gives
/// [`ErrorKind::Misuse`]. `==` is `equal?`, `Display` is `display` and `Debug` is `write`.
///
/// ```
/// # use scheme_rt::{Context, Value};
/// let mut cx = Context::new();
/// let value: Value = cx.eval(r#"(list 1 "two")"#)?;
/// cx.collect_garbage();
/// assert_eq!(format!("{value} {value:?}"), r#"(1 two) (1 "two")"#);
/// assert!(Context::new().define("stolen", &value).is_err());
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone)]
pub struct Value {
    pub(super) owner: Weak<World>,
    pub(super) place: Constant,
}

impl Value {
    /// Converts the value to a Rust type.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// let value: scheme_rt::Value = cx.eval("300")?;
    /// assert_eq!(value.get::<u16>()?, 300);
    /// assert!(value.get::<u8>().is_err());
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn get<T: FromScheme>(&self) -> Result<T> {
        self.convert(|| T::from_scheme(self.clone()))
    }

    /// Whether `if` would take the value as true, which is whether it is anything but `#f`.
    ///
    /// ```
    /// let found: scheme_rt::Value = scheme_rt::Context::new().eval("(memv 2 '(1 2 3))")?;
    /// assert!(found.is_true());
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn is_true(&self) -> bool {
        self.place.get().is_true()
    }

    #[inline]
    pub(super) fn world(&self) -> Result<Rc<World>> {
        let gone = || Error::of_kind(ErrorKind::Misuse, "the value's context has been dropped");
        let world = self.owner.upgrade().ok_or_else(gone)?;
        world.check_available().map(|()| world)
    }

    /// The word, which is valid until `world` next collects.
    #[inline(always)]
    pub(super) fn word_in(&self, world: &World) -> Result<Word> {
        if std::ptr::eq(self.owner.as_ptr(), world) {
            return Ok(self.place.get());
        }
        Err(self.foreign())
    }

    #[cold]
    fn foreign(&self) -> Error {
        let other = || Error::of_kind(ErrorKind::Misuse, "the value belongs to another context");
        self.world().err().unwrap_or_else(other)
    }

    /// What `read` finds in the value, or else an error that it is not what was `expected`.
    #[inline]
    pub(super) fn read<T>(
        &self,
        expected: &str,
        read: impl FnOnce(&Rc<World>, &mut Cx, Word) -> Option<T>,
    ) -> Result<T> {
        self.inspect(read)?.ok_or_else(|| self.mismatch(expected))
    }

    #[inline]
    pub(super) fn inspect<T>(
        &self,
        read: impl FnOnce(&Rc<World>, &mut Cx, Word) -> T,
    ) -> Result<T> {
        let world = self.world()?;
        Ok(world.with(|cx| read(&world, cx, self.place.get())))
    }

    #[cold]
    #[inline(never)]
    pub(super) fn mismatch(&self, expected: &str) -> Error {
        match self.inspect(|_, cx, word| printer::brief(cx, word)) {
            Ok(text) => Error::of_kind(ErrorKind::Conversion, format!("not {expected}: {text}")),
            Err(error) => error,
        }
    }

    fn print(&self, f: &mut fmt::Formatter<'_>, print: fn(&Cx, Word) -> String) -> fmt::Result {
        let text = self.inspect(|_, cx, word| print(cx, word));
        f.pad(text.as_deref().unwrap_or(if self.owner.strong_count() == 0 {
            GONE
        } else {
            "#<value>"
        }))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        Weak::ptr_eq(&self.owner, &other.owner)
            && self.inspect(|_, _, word| data::equal(word, other.place.get())).unwrap_or(false)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.print(f, printer::display_string)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.print(f, printer::write_string)
    }
}
