//! The types that a closure's parameters may have.

use super::call::Call;
use super::convert::Bare;
use super::object::{Borrowed, BorrowedMut};
use super::{Context, FromScheme, FromValues, Procedure, Result, Symbol, Value};
use std::any::{Any, TypeId};
use std::path::{Path, PathBuf};

/// `Kind` tells apart implementations that rustc could not otherwise prove to be disjoint.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a parameter of a Scheme procedure",
    note = "derive `FromScheme` to take a copy, or take a reference to use an `Object`"
)]
pub trait Parameter<Kind> {
    /// What the call keeps while the closure runs.
    type Held;
    type Lent<'a>;

    fn hold(call: &mut Call) -> Result<Self::Held>;

    fn lend(held: &mut Self::Held) -> Self::Lent<'_>;
}

pub struct ByValue;
pub struct ByReference;

impl<T: FromValues> Parameter<ByValue> for T {
    type Held = Option<T>;
    type Lent<'a> = T;

    #[inline(always)]
    fn hold(call: &mut Call) -> Result<Option<T>> {
        T::take_values(&mut call.arguments).map(Some)
    }

    #[inline(always)]
    fn lend(held: &mut Option<T>) -> T {
        held.take().expect("a parameter is lent once")
    }
}

/// A reference, and what it borrows from.
pub trait Reference {
    type Owner: FromScheme;
    type Lent<'a>;

    #[inline(always)]
    fn hold(call: &mut Call) -> Result<Self::Owner> {
        call.arguments.take()
    }

    fn lend(owner: &mut Self::Owner) -> Self::Lent<'_>;
}

macro_rules! references {
    ($($(<$generic:ident>)? for $referent:ty: $owner:ty;)+) => {$(
        impl$(<$generic: FromScheme + 'static>)? Reference for &$referent {
            type Owner = $owner;
            type Lent<'a> = &'a $referent;

            #[inline(always)]
            fn lend(owner: &mut $owner) -> &$referent {
                owner
            }
        }
    )+};
}

references! {
    for str: String;
    for Path: PathBuf;
    <T> for [T]: Vec<T>;
}

/// An object's value, or else what `&T` means for the types that Scheme has of its own.
pub enum Referent<T: 'static> {
    Object(Borrowed<T>),
    Copied(Box<T>),
    Context(Context),
}

fn is<T: 'static, U: 'static>() -> bool {
    TypeId::of::<T>() == TypeId::of::<U>()
}

impl<T: 'static> Referent<T> {
    #[inline(always)]
    fn hold(call: &mut Call) -> Result<Self> {
        if is::<T, Context>() {
            Ok(Referent::Context(call.context()))
        } else {
            call.arguments.take()
        }
    }
}

impl<T: 'static> FromScheme for Referent<T> {
    #[inline(always)]
    fn from_bare(bare: Bare) -> Option<Self> {
        Borrowed::from_bare(bare).map(Referent::Object)
    }

    fn from_scheme(value: Value) -> Result<Self> {
        macro_rules! copies {
            ($($type:ty),+) => {$(
                if is::<T, $type>() {
                    let copy: Box<dyn Any> = Box::new(<$type>::from_scheme(value)?);
                    return Ok(Referent::Copied(copy.downcast().expect("it is that type")));
                }
            )+};
        }
        if !value.is_object::<T>() {
            copies!(Value, Procedure, Symbol, String, PathBuf, bool, char, f64, i64, u64, usize);
        }
        Borrowed::from_scheme(value).map(Referent::Object)
    }
}

impl<T: 'static> Reference for &T {
    type Owner = Referent<T>;
    type Lent<'a> = &'a T;

    #[inline(always)]
    fn hold(call: &mut Call) -> Result<Self::Owner> {
        Referent::hold(call)
    }

    #[inline(always)]
    fn lend(owner: &mut Self::Owner) -> &T {
        match owner {
            Referent::Object(guard) => guard,
            Referent::Copied(copy) => copy,
            Referent::Context(cx) => <dyn Any>::downcast_ref(cx).expect("it is that type"),
        }
    }
}

/// A change to a copy would be lost, so only an object will do.
pub enum MutableReferent<T: 'static> {
    Object(BorrowedMut<T>),
    Context(Context),
}

impl<T: 'static> FromScheme for MutableReferent<T> {
    #[inline(always)]
    fn from_bare(bare: Bare) -> Option<Self> {
        BorrowedMut::from_bare(bare).map(MutableReferent::Object)
    }

    fn from_scheme(value: Value) -> Result<Self> {
        BorrowedMut::from_scheme(value).map(MutableReferent::Object)
    }
}

impl<T: 'static> Reference for &mut T {
    type Owner = MutableReferent<T>;
    type Lent<'a> = &'a mut T;

    #[inline(always)]
    fn hold(call: &mut Call) -> Result<Self::Owner> {
        match is::<T, Context>() {
            true => Ok(MutableReferent::Context(call.context())),
            false => call.arguments.take(),
        }
    }

    #[inline(always)]
    fn lend(owner: &mut Self::Owner) -> &mut T {
        match owner {
            MutableReferent::Object(guard) => guard,
            MutableReferent::Context(cx) => <dyn Any>::downcast_mut(cx).expect("it is that type"),
        }
    }
}

impl<R: Reference> Reference for Option<R> {
    type Owner = Option<R::Owner>;
    type Lent<'a> = Option<R::Lent<'a>>;

    #[inline(always)]
    fn lend(owner: &mut Self::Owner) -> Self::Lent<'_> {
        owner.as_mut().map(R::lend)
    }
}

impl<R: Reference> Parameter<ByReference> for R {
    type Held = R::Owner;
    type Lent<'a> = R::Lent<'a>;

    #[inline(always)]
    fn hold(call: &mut Call) -> Result<R::Owner> {
        R::hold(call)
    }

    #[inline(always)]
    fn lend(held: &mut R::Owner) -> R::Lent<'_> {
        R::lend(held)
    }
}
