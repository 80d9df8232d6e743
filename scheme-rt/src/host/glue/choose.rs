//! Lets rustc choose how a type crosses, by the traits that it has.
//!
//! Each choice is a ladder of traits with one method name, for ever fewer references to a
//! [`Pick`]. Method lookup removes references until it meets an implementation whose bounds hold.

use super::read::{Converted, Held, Moving, Named, Opaque, Tested};
use super::write::{Generated, Unavailable};
use super::{Name, Of};
use crate::host::object::Borrowed;
use crate::host::{Error, ErrorKind, FromScheme, IntoScheme, IntoValues, Object, Result};
use std::fmt::{Debug, Display};
use std::marker::PhantomData;

/// An enum without data. Each generated module has its own `Tag`, and so may implement this for
/// an enum that another does too.
pub trait Variants<Tag>: Sized {
    const NAMES: &'static [&'static str];

    fn named(name: &str) -> Option<Self>;

    fn name(&self) -> &'static str;
}

pub struct Pick<T: ?Sized, Tag = (), Way = ()>(PhantomData<(Of<T>, Tag, Way)>);

pub const fn pick<T: ?Sized, Tag, Way>(_: Of<T>) -> Pick<T, Tag, Way> {
    Pick(PhantomData)
}

macro_rules! rungs {
    ($($name:ident: impl[$($generics:tt)*] for $pick:ty {
        fn $method:ident($($parameter:ident: $type:ty),*) -> $result:ty $body:block
    })+) => {$(
        pub trait $name<Parameters> {
            type Output;

            fn $method(&self, parameters: Parameters) -> Self::Output;
        }

        impl<$($generics)*> $name<($($type,)*)> for $pick {
            type Output = $result;

            #[inline(always)]
            fn $method(&self, ($($parameter,)*): ($($type,)*)) -> $result $body
        }
    )+};
}

rungs! {
    ByFromScheme: impl[T: FromScheme, Tag] for &&Pick<T, Tag> {
        fn conversion() -> Of<Converted> { Of::new() }
    }
    BySymbol: impl[T: Variants<Tag>, Tag] for &Pick<T, Tag> {
        fn conversion() -> Of<Named<Tag>> { Of::new() }
    }
    ByNothing: impl[T, Tag] for Pick<T, Tag> {
        fn conversion() -> Of<Opaque> { Of::new() }
    }

    ByCloning: impl[T: Clone + 'static, Tag, C] for &Pick<T, Tag> {
        fn taken(_conversion: Of<C>) -> Of<Held<T, C, Borrowed<T>>> { Of::new() }
    }
    ByMoving: impl[T: 'static, Tag, C] for Pick<T, Tag> {
        fn taken(_conversion: Of<C>) -> Of<Held<T, C, Moving<T>>> { Of::new() }
    }

    Viewing: impl[T: 'static, Tag, C] for Pick<T, Tag> {
        fn viewed(_conversion: Of<C>) -> Of<Held<T, C, Borrowed<T>>> { Of::new() }
    }

    Testing: impl[T: 'static, Tag, C] for Pick<T, Tag> {
        fn tested(_conversion: Of<C>) -> Of<Tested<T, C>> { Of::new() }
    }
}

/// The wrapper for a parameter: `taken` by value, `viewed` by reference, or only `tested`.
#[doc(hidden)]
#[macro_export]
macro_rules! __read {
    ($how:ident, $tag:ty, $of:expr) => {{
        use $crate::glue::choose::*;
        let pick = pick::<_, $tag, ()>($of);
        (&&pick).$how(((&&&pick).conversion(()),))
    }};
}

/// A function's whole result, which may be several values.
pub struct Whole;
/// A part of one.
pub struct Part;
/// A part that borrows, and so cannot be an object.
pub struct Borrowing;

pub trait Fallback<T> {
    type Output;

    fn wrap(value: T) -> Self::Output;
}

macro_rules! objects {
    ($($way:ty),+) => {$(
        impl<T> Fallback<T> for $way {
            type Output = Object<T>;

            #[inline(always)]
            fn wrap(value: T) -> Object<T> {
                Object::new(value)
            }
        }
    )+};
}

objects!(Whole, Part);

impl<T> Fallback<T> for Borrowing {
    type Output = Unavailable;

    fn wrap(_: T) -> Unavailable {
        Unavailable::of::<T>("borrows, and is not `IntoScheme`")
    }
}

rungs! {
    AsValues: impl[T: IntoValues, Tag] for &&&Pick<T, Tag, Whole> {
        fn written(value: T) -> T { value }
    }
    AsValue: impl[T: IntoScheme, Tag, Way] for &&Pick<T, Tag, Way> {
        fn written(value: T) -> T { value }
    }
    AsSymbol: impl[T: Variants<Tag>, Tag, Way] for &Pick<T, Tag, Way> {
        fn written(value: T) -> Name { Name(value.name()) }
    }
    AsObject: impl[T, Tag, Way: Fallback<T>] for Pick<T, Tag, Way> {
        fn written(value: T) -> Way::Output { Way::wrap(value) }
    }

    AsCopy: impl['a, T: ToOwned + ?Sized, Tag] for &&Pick<T, Tag> {
        fn owned(value: &'a T) -> T::Owned { value.to_owned() }
    }
    AsName: impl['a, T: Variants<Tag>, Tag] for &Pick<T, Tag> {
        fn owned(value: &'a T) -> Name { Name(value.name()) }
    }
    AsRefusal: impl['a, T: ?Sized, Tag] for Pick<T, Tag> {
        fn owned(_value: &'a T) -> Unavailable { Unavailable::of::<T>("is borrowed, and is not `Clone`") }
    }

    AsGenerator: impl[T: Iterator<Item: IntoValues>, Way] for &Pick<T> {
        fn iterated(way: Way, items: T) -> Generated<Way, T> { Generated(way, items) }
    }
    AsItself: impl[T, Way] for Pick<T> {
        fn iterated(_way: Way, value: T) -> T { value }
    }

    AsError: impl[T, E: Into<Box<dyn std::error::Error + Send + Sync>>] for &&&&Pick<Result<T, E>> {
        fn settled(result: Result<T, E>) -> Result<T> { result.map_err(Error::new) }
    }
    AsDisplayed: impl[T, E: Display] for &&&Pick<Result<T, E>> {
        fn settled(result: Result<T, E>) -> Result<T> { result.map_err(|it| failure(it.to_string())) }
    }
    AsDebugged: impl[T, E: Debug] for &&Pick<Result<T, E>> {
        fn settled(result: Result<T, E>) -> Result<T> { result.map_err(|it| failure(format!("{it:?}"))) }
    }
    AsTypeName: impl[T, E] for &Pick<Result<T, E>> {
        fn settled(result: Result<T, E>) -> Result<T> {
            result.map_err(|_| failure(crate::host::object::short_name::<E>()))
        }
    }
    AsSuccess: impl[T] for Pick<T> {
        fn settled(value: T) -> Result<T> { Ok(value) }
    }
}

fn failure(message: String) -> Error {
    Error::of_kind(ErrorKind::External, message)
}

/// A variable's value as something that converts.
#[doc(hidden)]
#[macro_export]
macro_rules! __written {
    ($way:ident, $tag:ty, $value:ident) => {{
        use $crate::glue::choose::*;
        (&&&&pick::<_, $tag, $way>($crate::glue::Of::value(&$value))).written(($value,))
    }};
}

/// A copy of what a variable refers to.
#[doc(hidden)]
#[macro_export]
macro_rules! __owned {
    ($tag:ty, $value:ident) => {{
        use $crate::glue::choose::*;
        (&&&pick::<_, $tag, ()>($crate::glue::Of::value(&*$value))).owned((&*$value,))
    }};
}

/// A generator, if the value is an iterator.
#[doc(hidden)]
#[macro_export]
macro_rules! __iterated {
    ($way:expr, $value:ident) => {{
        use $crate::glue::choose::*;
        (&&pick::<_, (), ()>($crate::glue::Of::value(&$value))).iterated(($way, $value))
    }};
}

/// A `Result` with the host's error, whether or not the value is any `Result`.
#[doc(hidden)]
#[macro_export]
macro_rules! __settled {
    ($value:ident) => {{
        use $crate::glue::choose::*;
        (&&&&&pick::<_, (), ()>($crate::glue::Of::value(&$value))).settled(($value,))
    }};
}
