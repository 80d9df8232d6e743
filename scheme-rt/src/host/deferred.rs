//! Users' values in the heap. Their destructors may panic or use the context, so they must not
//! run inside the collector.

use super::world::World;
use crate::machine::Cx;
use crate::value::{Print, Word};
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// The values that the collector has found dead.
#[derive(Default)]
pub(super) struct Discarded(RefCell<Vec<Rc<dyn Any>>>);

impl Discarded {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    pub fn add(&self, value: Rc<dyn Any>) {
        self.0.borrow_mut().push(value);
    }

    /// Runs their destructors.
    #[inline(always)]
    pub fn release(&self) {
        if !self.is_empty() {
            drop(self.0.take());
        }
    }
}

/// The payload of a heap object that shares a `T`.
pub(super) struct Deferred<T: 'static> {
    pub value: Rc<T>,
    /// Whether the context can find the object by the address of its value.
    pub is_registered: Cell<bool>,
    discarded: Rc<Discarded>,
}

impl<T> Deferred<T> {
    /// `bytes` estimates the memory that `value` holds besides its own.
    pub fn object(cx: &mut Cx, value: Rc<T>, bytes: usize, print: Print) -> Word {
        cx.host.after_collection = Some(World::after_collection);
        let discarded = World::of(cx).discarded.clone();
        let payload = Deferred { value, is_registered: Cell::new(false), discarded };
        cx.foreign(payload, size_of::<T>() + bytes, print).word()
    }

    /// The payload, which stays where it is for as long as the object lives.
    #[inline(always)]
    pub fn of<'a>(object: Word) -> Option<&'a Deferred<T>> {
        object.as_native::<Deferred<T>>().map(|native| native.get())
    }
}

impl<T> Drop for Deferred<T> {
    fn drop(&mut self) {
        self.discarded.add(self.value.clone());
    }
}
