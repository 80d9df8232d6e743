//! The host's own values in a context.

use super::Object;
use crate::host::{Context, Error, ErrorKind, Result};
use rustc_hash::FxHashMap;
use std::any::{Any, TypeId, type_name};
use std::cell::RefCell;
use std::rc::Rc;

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
        let old = states.0.borrow_mut().insert(TypeId::of::<T>(), Object::new(state).cell);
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
