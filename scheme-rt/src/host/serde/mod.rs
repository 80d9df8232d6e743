//! Conversions for any type that serde can describe.

mod access;
mod de;
mod notes;
mod path;
mod reading;
mod ser;

use super::{Context, Error, ErrorKind, FromScheme, IntoScheme, Maybe, Result, Value};
use serde::de::{DeserializeOwned, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt::{self, Display};
use std::marker::PhantomData;

/// The name by which our own serializer and deserializer know a [`Maybe`].
const MAYBE: &str = "scheme_rt::Maybe";

/// Converts a struct or an enum through serde. Needs the `serde` feature.
///
/// | Rust | Scheme |
/// |---|---|
/// | struct | association list with symbols as keys; also from a record or a hashtable |
/// | unit variant | symbol |
/// | other variant | list of its name and then its fields, or their associations |
/// | sequence, tuple | list; also from a vector |
/// | map | `equal?` hashtable; also from an association list |
/// | `None`, `()` | `#f`, the empty list |
/// | JSON's null, an untagged unit variant | the unspecified value |
///
/// An error names the field at fault. A value comes back as it went, in tagged, untagged and
/// flattened types too. But a `Some(false)` that is the whole value, or that Scheme wrote, is read
/// as `None`: use [`Maybe`] for those.
///
/// ```
/// # use scheme_rt::{Context, Serde};
/// #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
/// #[serde(rename_all = "kebab-case")]
/// enum Shape {
///     Circle { radius: f64 },
///     Square(f64),
/// }
///
/// let mut cx = Context::new();
/// let circle = cx.value(Serde(Shape::Circle { radius: 2.0 }))?;
/// assert_eq!(circle.to_string(), "(circle (radius . 2.0))");
/// assert_eq!(cx.eval::<Serde<Shape>>("'(square 3)")?.0, Shape::Square(3.0));
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Serde<T>(pub T);

impl<T: Serialize> IntoScheme for Serde<T> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        ser::to_value(cx, &self.0)
    }
}

impl<T: DeserializeOwned> FromScheme for Serde<T> {
    fn from_scheme(value: Value) -> Result<Serde<T>> {
        let (world, note) = (value.world()?, notes::Note::default());
        let read = |reading: &reading::Reading| {
            world.attempt(|| {
                T::deserialize(de::Deserializer { value: value.clone(), note, reading })
            })
        };
        world.nested(|| reading::search(&read)).map(Serde)
    }
}

/// Other formats see an `Option`.
impl<T: Serialize> Serialize for Maybe<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_newtype_struct(MAYBE, &self.0)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Maybe<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Maybe<T>, D::Error> {
        deserializer.deserialize_newtype_struct(MAYBE, MaybeVisitor(PhantomData)).map(Maybe)
    }
}

struct MaybeVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for MaybeVisitor<T> {
    type Value = Option<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an optional value")
    }

    fn visit_none<E>(self) -> Result<Option<T>, E> {
        Ok(None)
    }

    fn visit_some<D: Deserializer<'de>>(self, value: D) -> Result<Option<T>, D::Error> {
        T::deserialize(value).map(Some)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, option: D) -> Result<Option<T>, D::Error> {
        Option::deserialize(option)
    }
}

impl serde::ser::Error for Error {
    fn custom<T: Display>(message: T) -> Error {
        Error::of_kind(ErrorKind::Conversion, message.to_string())
    }
}

impl serde::de::Error for Error {
    fn custom<T: Display>(message: T) -> Error {
        serde::ser::Error::custom(message)
    }
}
