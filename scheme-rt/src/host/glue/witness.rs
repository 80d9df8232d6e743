//! Values that stand for types.

use super::read::Listed;
use crate::host::object::BorrowedMut;
use std::marker::PhantomData;
use std::ops::Deref;

pub struct Of<T: ?Sized>(PhantomData<*const T>);

impl<T: ?Sized> Clone for Of<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Of<T> {}

impl<T: ?Sized> Default for Of<T> {
    fn default() -> Self {
        Of::new()
    }
}

impl<T: ?Sized> Of<T> {
    pub const fn new() -> Of<T> {
        Of(PhantomData)
    }

    pub const fn value(_: &T) -> Of<T> {
        Of::new()
    }

    pub fn field<F: ?Sized>(self, _: fn(&T) -> &F) -> Of<F> {
        Of::new()
    }

    pub const fn target(self) -> Of<T::Target>
    where
        T: Deref,
    {
        Of::new()
    }
}

impl<T> Of<[T]> {
    pub const fn element(self) -> Of<T> {
        Of::new()
    }
}

impl<T> Of<T> {
    pub const fn item(self) -> Of<T::Item>
    where
        T: IntoIterator,
    {
        Of::new()
    }

    pub const fn optional(self) -> Of<Option<T>> {
        Of::new()
    }

    pub const fn many(self) -> Of<Vec<T>> {
        Of::new()
    }

    pub const fn mapped_to<V>(self, _: Of<V>) -> Of<Vec<(T, V)>> {
        Of::new()
    }

    pub const fn and<Rest>(self, _: Of<Rest>) -> Of<(T, Rest)> {
        Of::new()
    }

    pub const fn listed(self) -> Of<Listed<T>> {
        Of::new()
    }

    pub const fn exclusive(self) -> Of<BorrowedMut<T>> {
        Of::new()
    }

    /// Stands for an argument in a call that is never made, and so learns the parameter's type.
    pub fn argument(self) -> T {
        unreachable!("the call is only for its types")
    }
}

/// States the type of an expression.
#[inline(always)]
pub const fn same<T>(value: T) -> T {
    value
}
