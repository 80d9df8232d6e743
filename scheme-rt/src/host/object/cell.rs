//! Where an object's value is, and who has borrowed it.
#![allow(unsafe_code)]

use super::{Object, short_name};
use crate::host::convert::Bare;
use crate::host::deferred::Deferred;
use crate::host::{Error, ErrorKind, FromScheme, Result, Value};
use std::cell::{Cell, Ref, RefCell, RefMut};
use std::mem::{self, transmute};
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
use std::rc::Rc;

pub(super) enum Slot<T> {
    Owned(T),
    /// Until its [`Loan`] is dropped.
    Lent(NonNull<T>),
    Returned,
    /// Into a function that took it by value.
    Moved,
}

thread_local! {
    static REFUSES_LOANS: Cell<bool> = const { Cell::new(false) };
}

/// For taking the arguments of a future, which could hold them past the end of a loan.
pub(in crate::host) fn refusing_loans<T>(take: impl FnOnce() -> T) -> T {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            REFUSES_LOANS.set(self.0);
        }
    }
    let _restore = Restore(REFUSES_LOANS.replace(true));
    take()
}

pub(super) struct Shared<T> {
    slot: RefCell<Slot<T>>,
    /// What the value holds elsewhere, if that is known.
    pub bytes: Option<usize>,
}

impl<T> Slot<T> {
    #[inline(always)]
    fn pointer(&mut self) -> Option<NonNull<T>> {
        match self {
            Slot::Owned(value) => Some(value.into()),
            Slot::Lent(pointer) => (!REFUSES_LOANS.get()).then_some(*pointer),
            Slot::Returned | Slot::Moved => None,
        }
    }

    #[inline(always)]
    fn shared_pointer(&self) -> Option<NonNull<T>> {
        match self {
            Slot::Owned(value) => Some(value.into()),
            Slot::Lent(pointer) => (!REFUSES_LOANS.get()).then_some(*pointer),
            Slot::Returned | Slot::Moved => None,
        }
    }
}

impl<T> Shared<T> {
    pub fn new(slot: Slot<T>, bytes: Option<usize>) -> Rc<Shared<T>> {
        Rc::new(Shared { slot: RefCell::new(slot), bytes })
    }

    /// A `Ref` could be kept past the end of a loan, so it is only for a value that is owned.
    #[inline]
    pub fn borrow(&self) -> Result<Ref<'_, T>> {
        let owned = self.slot.try_borrow().ok().and_then(|slot| {
            Ref::filter_map(slot, |slot| if let Slot::Owned(it) = slot { Some(it) } else { None })
                .ok()
        });
        owned.ok_or_else(|| self.refusal(false))
    }

    #[inline]
    pub fn borrow_mut(&self) -> Result<RefMut<'_, T>> {
        let owned = self.slot.try_borrow_mut().ok().and_then(|slot| {
            RefMut::filter_map(
                slot,
                |slot| if let Slot::Owned(it) = slot { Some(it) } else { None },
            )
            .ok()
        });
        owned.ok_or_else(|| self.refusal(false))
    }

    #[cold]
    #[inline(never)]
    fn refusal(&self, takes_loans: bool) -> Error {
        let reason = match self.slot.try_borrow().as_deref() {
            Ok(Slot::Lent(_)) if REFUSES_LOANS.get() => {
                "is only lent, so an async function cannot take it"
            }
            Ok(Slot::Lent(_)) if !takes_loans => {
                "is only lent, so take it as a `&` or `&mut` parameter"
            }
            Ok(Slot::Returned) => "was lent for a scope that has ended",
            Ok(Slot::Moved) => "has been consumed by a function that took it by value",
            _ => "is already borrowed",
        };
        Error::of_kind(ErrorKind::Misuse, format!("the {} {reason}", short_name::<T>()))
    }
}

macro_rules! guards {
    ($($(#[$doc:meta])* $name:ident $guard:ident $borrow:ident $pointer:ident $($mutable:ident)?;)+) => {$(
        $(#[$doc])*
        pub struct $name<T: 'static> {
            value: NonNull<T>,
            /// Borrows from `cell`, and so is dropped first.
            _guard: $guard<'static, Slot<T>>,
            _cell: Rc<Shared<T>>,
        }

        impl<T> $name<T> {
            #[inline(always)]
            fn of(cell: &Rc<Shared<T>>) -> Option<Self> {
                let $($mutable)? guard = cell.slot.$borrow().ok()?;
                let value = guard.$pointer()?;
                // SAFETY: the cell does not move, and outlives the guard.
                let _guard = unsafe { transmute::<$guard<'_, Slot<T>>, $guard<'static, Slot<T>>>(guard) };
                Some($name { value, _guard, _cell: cell.clone() })
            }
        }

        impl<T> FromScheme for $name<T> {
            const IS_ONLY_BARE: bool = true;

            #[inline(always)]
            fn from_bare(Bare(_, word): Bare) -> Option<Self> {
                Self::of(&Deferred::of(word)?.value)
            }

            fn from_scheme(value: Value) -> Result<Self> {
                let Object { cell } = Object::from_scheme(value)?;
                Self::of(&cell).ok_or_else(|| cell.refusal(true))
            }
        }

        impl<T> Deref for $name<T> {
            type Target = T;

            #[inline(always)]
            fn deref(&self) -> &T {
                // SAFETY: the guard keeps the slot as it is, and a loan does not end before it.
                unsafe { self.value.as_ref() }
            }
        }
    )+};
}

guards! {
    /// An object's value, for one call.
    Borrowed Ref try_borrow shared_pointer;
    BorrowedMut RefMut try_borrow_mut pointer mut;
}

impl<T> DerefMut for BorrowedMut<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: as for `deref`, and the guard is the only one.
        unsafe { self.value.as_mut() }
    }
}

impl<T> BorrowedMut<T> {
    /// Fails unless the value can be [moved out](BorrowedMut::take).
    pub(in crate::host) fn owning(value: Value) -> Result<Self> {
        Object::<T>::from_scheme(value.clone())?.borrow_mut()?;
        Self::from_scheme(value)
    }

    /// The guard must not be read afterwards.
    pub(in crate::host) fn take(&mut self) -> T {
        match mem::replace(&mut *self._guard, Slot::Moved) {
            Slot::Owned(value) => value,
            _ => unreachable!("`owning` refuses a loan, and an argument is taken once"),
        }
    }
}

/// Takes a lent value back when it is dropped.
pub(in crate::host) struct Loan<T>(Rc<Shared<T>>);

impl<T> Loan<T> {
    /// # Safety
    /// The loan is dropped before the borrow of `value` ends.
    pub unsafe fn new(value: &mut T) -> (Loan<T>, Object<T>) {
        let cell = Shared::new(Slot::Lent(value.into()), Some(0));
        (Loan(cell.clone()), Object { cell })
    }
}

impl<T> Drop for Loan<T> {
    fn drop(&mut self) {
        match self.0.slot.try_borrow_mut() {
            Ok(mut slot) => *slot = Slot::Returned,
            // A call's guards end within the scope. Only a misuse of the hidden glue keeps one.
            Err(_) => std::process::abort(),
        }
    }
}
