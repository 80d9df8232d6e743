//! Rust values that Scheme holds without looking inside, and the host's state.

use super::deferred::Deferred;
use super::{Context, Error, ErrorKind, FromScheme, IntoScheme, Result, Value};
use crate::value::Word;
use rustc_hash::FxHashMap;
use std::any::{Any, TypeId, type_name};
use std::cell::{Ref, RefCell, RefMut};
use std::fmt;
use std::rc::Rc;

/// A shared Rust value that is opaque to Scheme. It is dropped once Rust has no handle to it and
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
    cell: Rc<RefCell<T>>,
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
        Object { cell: Rc::new(RefCell::new(value)) }
    }

    /// Borrows the value, or fails if it is borrowed mutably.
    ///
    /// ```
    /// let object = scheme_rt::Object::new(7);
    /// assert_eq!(*object.borrow()?, 7);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn borrow(&self) -> Result<Ref<'_, T>> {
        self.cell.try_borrow().map_err(|_| Self::in_use())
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
        self.cell.try_borrow_mut().map_err(|_| Self::in_use())
    }

    fn in_use() -> Error {
        Error::of_kind(ErrorKind::Misuse, format!("the {} is already borrowed", type_name::<T>()))
    }
}

impl<T> Clone for Object<T> {
    fn clone(&self) -> Self {
        Object { cell: self.cell.clone() }
    }
}

impl<T: fmt::Debug> fmt::Debug for Object<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Object").field(&self.cell).finish()
    }
}

impl<T: 'static> IntoScheme for Object<T> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        // The Scheme object shares the cell, so no other can have this address while it lives.
        let address = Rc::as_ptr(&self.cell).addr();
        Ok(cx.world.make(|cx| {
            let objects = cx.weak_table::<usize, Word>();
            objects.get(address).unwrap_or_else(|| {
                let object = Deferred::object(cx, self.cell, 0);
                objects.insert(cx, address, object);
                object
            })
        }))
    }
}

impl<T: 'static> FromScheme for Object<T> {
    fn from_scheme(value: Value) -> Result<Object<T>> {
        match value.inspect(|_, _, word| Deferred::of(word))? {
            Some(cell) => Ok(Object { cell }),
            None => Err(value.mismatch(&format!("a Rust {}", type_name::<T>()))),
        }
    }
}

/// One value of each type.
#[derive(Default)]
struct States(RefCell<FxHashMap<TypeId, Rc<dyn Any>>>);

impl Context {
    /// Stores a value in the context, in place of any other of its type, for Rust procedures to
    /// find with [`Context::state`].
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// cx.set_state(String::from("ready"));
    /// assert_eq!(*cx.state::<String>()?.borrow()?, "ready");
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn set_state<T: 'static>(&mut self, state: T) {
        let states = self.world.with(|cx| cx.extension::<States>());
        let old = states.0.borrow_mut().insert(TypeId::of::<T>(), Rc::new(RefCell::new(state)));
        drop(old);
    }

    /// The value of this type that [`Context::set_state`] stored, or an error if there is none.
    ///
    /// ```
    /// # use scheme_rt::Context;
    /// struct Score(u32);
    ///
    /// let mut cx = Context::new();
    /// cx.set_state(Score(0));
    /// cx.define_procedure("score!", |cx: &mut Context, points: u32| {
    ///     cx.state::<Score>()?.borrow_mut()?.0 += points;
    ///     Ok(())
    /// })?;
    /// cx.eval::<()>("(score! 3) (score! 4)")?;
    /// assert_eq!(cx.state::<Score>()?.borrow()?.0, 7);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn state<T: 'static>(&self) -> Result<Object<T>> {
        let states = self.world.with(|cx| cx.extension::<States>());
        let state = states.0.borrow().get(&TypeId::of::<T>()).cloned();
        let cell = state.and_then(|state| state.downcast().ok()).ok_or_else(|| {
            let message = format!("the context has no state of type {}", type_name::<T>());
            Error::of_kind(ErrorKind::Misuse, message)
        })?;
        Ok(Object { cell })
    }
}
