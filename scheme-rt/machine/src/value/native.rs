//! Heap objects that own a Rust value: ports, syntax, interpreted code, host objects.

use super::{Kind, Symbols, Word, tag};
use std::any::TypeId;
use std::marker::PhantomData;
use std::ops::Deref;

/// Writes the text of a native object.
pub type Print = fn(Word, &Symbols, &mut String);

/// What a native object points to. The heap's side table owns it.
#[repr(C)]
pub(crate) struct Payload<T> {
    pub type_id: TypeId,
    pub print: Option<Print>,
    /// Whether the value is the host's.
    pub is_foreign: bool,
    pub value: T,
}

impl<T: 'static> Payload<T> {
    pub fn new(value: T) -> Payload<T> {
        Payload { type_id: TypeId::of::<T>(), print: None, is_foreign: false, value }
    }
}

/// A view of an object that owns a `T`, and may have fields that the collector traces.
///
/// The `T` never moves, and is dropped when the object is collected. A `Word` inside it is not
/// traced: keep values in the fields.
pub struct Native<T>(pub(crate) Word, pub(crate) PhantomData<T>);

impl<T> Clone for Native<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Native<T> {}

impl<T> Native<T> {
    #[inline(always)]
    pub fn word(self) -> Word {
        self.0
    }

    #[inline(always)]
    pub fn get<'a>(self) -> &'a T {
        // SAFETY: the view was made after checking the payload's type.
        unsafe { &(*self.0.slot(tag::OBJECT, 1).cast::<*const Payload<T>>().read()).value }
    }

    #[inline(always)]
    pub fn fields<'a>(self) -> &'a [Word] {
        // SAFETY: the header counts the payload pointer and the fields after it.
        unsafe {
            let count = self.0.header(tag::OBJECT).length() - 1;
            std::slice::from_raw_parts(self.0.slot(tag::OBJECT, 2), count)
        }
    }
}

impl<T> Deref for Native<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.get()
    }
}

impl Word {
    fn payload_head<'a>(self) -> Option<&'a Payload<()>> {
        // SAFETY: a native object points to a `Payload`, whose first fields are the same for all.
        let head = || unsafe { &*self.slot(tag::OBJECT, 1).cast::<*const Payload<()>>().read() };
        self.is_object(Kind::Native).then(head)
    }

    /// How this prints, if it is a native object that says.
    pub fn native_print(self) -> Option<Print> {
        self.payload_head()?.print
    }

    pub fn is_foreign(self) -> bool {
        self.payload_head().is_some_and(|head| head.is_foreign)
    }

    #[inline(always)]
    pub fn as_native<T: 'static>(self) -> Option<Native<T>> {
        if !self.is_object(Kind::Native) {
            return None;
        }
        // SAFETY: a native object points to a `Payload`, which starts with its type.
        let type_id = unsafe { *self.slot(tag::OBJECT, 1).cast::<*const TypeId>().read() };
        (type_id == TypeId::of::<T>()).then_some(Native(self, PhantomData))
    }
}
