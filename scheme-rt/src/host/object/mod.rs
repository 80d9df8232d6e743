//! Rust values that Scheme holds without looking inside.

mod cell;
mod state;

pub(super) use cell::Loan;
pub(super) use cell::refusing_loans;
pub use cell::{Borrowed, BorrowedMut};

use super::convert::{Bare, Made, Room};
use super::deferred::Deferred;
use super::{Context, FromScheme, IntoScheme, Result, Value};
use crate::machine::Cx;
use crate::value::Word;
use cell::{Shared, Slot};
use std::any::type_name;
use std::cell::{Ref, RefMut};
use std::fmt;
use std::rc::Rc;

/// A shared Rust value that is opaque to Scheme, and prints as `#<Account>`. It is dropped once Rust has no handle to it and
/// the collector has found that Scheme cannot reach it, or with the context.
///
/// An object and its clones are `eq?` in a context, however they get there. A [`Value`] stored
/// inside an object is a root, so a cycle through one lasts as long as the context.
///
/// ```
/// # use scheme_rt::{Context, Object};
/// struct Account(i64);
///
/// let mut cx = Context::new();
/// cx.define_procedure("open-account", || Object::new(Account(0)))?;
/// cx.define_procedure("deposit!", |account: Object<Account>, amount: i64| {
///     account.borrow_mut()?.0 += amount;
///     Ok(account)
/// })?;
/// let account: Object<Account> = cx.eval("(deposit! (open-account) 5)")?;
/// assert_eq!(account.borrow()?.0, 5);
/// # Ok::<(), scheme_rt::Error>(())
/// ```
pub struct Object<T> {
    cell: Rc<Shared<T>>,
}

impl<T> Object<T> {
    /// Wraps a value.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// cx.define("started", scheme_rt::Object::new(std::time::Instant::now()))?;
    /// assert!(!cx.eval::<bool>("(number? started)")?);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn new(value: T) -> Object<T> {
        Object { cell: Shared::new(Slot::Owned(value), None) }
    }

    /// Wraps a value that holds this many bytes elsewhere, which count toward the heap limit. The
    /// size of the `T` itself always counts.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// let pixels = vec![0_u8; 1 << 20];
    /// let _image = cx.value(scheme_rt::Object::with_size(pixels, 1 << 20))?;
    /// assert!(cx.heap_in_use() >= 1 << 20);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn with_size(value: T, bytes: usize) -> Object<T> {
        // No allocation is this large, and a sum of such sizes does not overflow.
        Object { cell: Shared::new(Slot::Owned(value), Some(bytes.min(usize::MAX >> 24))) }
    }

    /// Borrows the value, or fails if it is borrowed mutably.
    ///
    /// ```
    /// let object = scheme_rt::Object::new(7);
    /// assert_eq!(*object.borrow()?, 7);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn borrow(&self) -> Result<Ref<'_, T>> {
        self.cell.borrow()
    }

    /// Borrows the value mutably, or fails if it is borrowed.
    ///
    /// ```
    /// let object = scheme_rt::Object::new(7);
    /// let mut number = object.borrow_mut()?;
    /// *number += 1;
    /// assert!(object.borrow_mut().is_err());
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn borrow_mut(&self) -> Result<RefMut<'_, T>> {
        self.cell.borrow_mut()
    }
}

impl<T> Clone for Object<T> {
    fn clone(&self) -> Self {
        Object { cell: self.cell.clone() }
    }
}

impl<T: fmt::Debug> fmt::Debug for Object<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.borrow() {
            Ok(value) => f.debug_tuple("Object").field(&*value).finish(),
            Err(_) => f.debug_tuple("Object").finish_non_exhaustive(),
        }
    }
}

/// A type's name without its paths, as `Vec<Cart>`.
pub(super) fn short_name<T: ?Sized>() -> String {
    without_paths(type_name::<T>())
}

fn without_paths(name: &str) -> String {
    let is_in_path = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
    let pieces = name.split_inclusive(|c| !is_in_path(c));
    pieces.map(|piece| piece.rsplit("::").next().unwrap_or(piece)).collect()
}

impl<T: 'static> Object<T> {
    fn word(self, cx: &mut Cx) -> Word {
        // While only Scheme holds an object, nobody can ask for it by its address.
        if Rc::strong_count(&self.cell) == 1 {
            return self.new_word(cx);
        }
        let known = cx.weak_table::<usize, Word>().get(Rc::as_ptr(&self.cell).addr());
        known.unwrap_or_else(|| {
            let word = self.new_word(cx);
            Object::<T>::from_bare(Bare(cx, word));
            word
        })
    }

    fn new_word(self, cx: &mut Cx) -> Word {
        if self.cell.bytes.is_none() && std::mem::needs_drop::<T>() {
            cx.heap.expect_unmeasured_payload();
        }
        let print = |_, _: &_, text: &mut String| text.extend(["#<", &short_name::<T>(), ">"]);
        let bytes = self.cell.bytes.unwrap_or(0);
        Deferred::object(cx, self.cell, bytes, print)
    }
}

impl<T: 'static> IntoScheme for Object<T> {
    #[inline]
    fn into_bare(self, Room(cx): Room) -> Result<Made, Self> {
        Ok(Made(self.word(cx)))
    }

    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        Ok(cx.world.make(|cx| self.word(cx)))
    }
}

impl<T: 'static> FromScheme for Object<T> {
    #[inline]
    fn from_bare(Bare(cx, word): Bare) -> Option<Object<T>> {
        let payload = Deferred::<Shared<T>>::of(word)?;
        if !payload.is_registered.replace(true) {
            register(cx, Rc::as_ptr(&payload.value).addr(), word);
        }
        Some(Object { cell: payload.value.clone() })
    }

    fn from_scheme(value: Value) -> Result<Object<T>> {
        let object = value.inspect(|_, cx, word| Object::from_bare(Bare(cx, word)))?;
        object.ok_or_else(|| value.not_an_object::<T>())
    }
}

/// The Scheme object shares the cell, so no other can have this address while it lives.
#[cold]
fn register(cx: &mut Cx, address: usize, object: Word) {
    cx.weak_table::<usize, Word>().insert(cx, address, object);
}

impl Value {
    pub(super) fn is_object<T: 'static>(&self) -> bool {
        self.inspect(|_, _, word| is_object::<T>(word)).unwrap_or(false)
    }

    pub(super) fn not_an_object<T>(&self) -> super::Error {
        self.mismatch(&format!("a Rust {}", short_name::<T>()))
    }
}

#[inline(always)]
pub(super) fn is_object<T: 'static>(word: Word) -> bool {
    Deferred::<Shared<T>>::of(word).is_some()
}
