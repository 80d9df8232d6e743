//! Stores into objects, which pass the write barrier.

use crate::machine::Cx;
use crate::value::{Boxed, Fields, Native, Pair, Procedure, Record, Vector, Word, tag};

impl Cx {
    /// Writes a slot of a heap object, through the write barrier.
    ///
    /// # Safety
    /// `slot` is an initialised value slot of a live object.
    #[inline(always)]
    pub(crate) unsafe fn store(&mut self, slot: *mut Word, value: Word) {
        // SAFETY: by the caller's promise.
        unsafe {
            if self.heap.in_nursery(value.0 as usize) && !self.heap.in_nursery(slot.addr()) {
                self.remember(slot);
            }
            slot.write(value);
        }
    }

    #[cold]
    #[inline(never)]
    unsafe fn remember(&mut self, slot: *mut Word) {
        // SAFETY: as for `store`.
        if unsafe { self.heap.remember(slot) } {
            self.request_collection();
        }
    }
}

macro_rules! indexed {
    ($($view:ident),+) => {$(
        impl $view {
            /// Panics if `index` is out of range.
            #[inline(always)]
            pub fn set(self, cx: &mut Cx, index: usize, value: Word) {
                // SAFETY: the slot is inside the object.
                unsafe { cx.store(self.place(index), value) }
            }
        }
    )+};
}

indexed!(Vector, Procedure, Record, Fields);

macro_rules! fixed {
    ($($view:ident $set:ident $tag:ident $index:literal;)+) => {$(
        impl $view {
            #[inline(always)]
            pub fn $set(self, cx: &mut Cx, value: Word) {
                // SAFETY: every object of this type has the field.
                unsafe { cx.store(self.0.slot(tag::$tag, $index), value) }
            }
        }
    )+};
}

fixed! {
    Pair set_car PAIR 0;
    Pair set_cdr PAIR 1;
    Boxed set OBJECT 1;
}

impl<T> Native<T> {
    /// Panics if `index` is out of range.
    #[inline]
    pub fn set_field(self, cx: &mut Cx, index: usize, value: Word) {
        assert!(index < self.fields().len());
        // SAFETY: the slot is inside the object.
        unsafe { cx.store(self.0.slot(tag::OBJECT, 2 + index), value) }
    }
}
