//! Users' values in the heap. Their destructors may panic or use the context, so they must not
//! run inside the collector.

use crate::machine::Cx;
use crate::value::Word;
use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

/// The values that the collector has found dead.
#[derive(Default)]
pub(super) struct Discarded(RefCell<Vec<Rc<dyn Any>>>);

impl Discarded {
    /// Runs their destructors.
    #[inline(always)]
    pub fn release(&self) {
        if !self.0.borrow().is_empty() {
            drop(self.0.take());
        }
    }
}

/// The payload of a heap object that shares a `T`.
pub(super) struct Deferred<T: 'static> {
    value: Rc<T>,
    discarded: Rc<Discarded>,
}

impl<T> Deferred<T> {
    /// `bytes` estimates the memory that `value` holds besides its own.
    pub fn object(cx: &mut Cx, value: Rc<T>, bytes: usize) -> Word {
        let discarded = cx.extension();
        cx.native(Deferred { value, discarded }, size_of::<T>() + bytes, &[]).word()
    }

    pub fn of(object: Word) -> Option<Rc<T>> {
        object.as_native::<Deferred<T>>().map(|deferred| deferred.value.clone())
    }
}

impl<T> Drop for Deferred<T> {
    fn drop(&mut self) {
        self.discarded.0.borrow_mut().push(self.value.clone());
    }
}
