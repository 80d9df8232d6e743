//! Conversions for any type that serde can describe.

mod de;
mod ser;

use super::{Context, Error, ErrorKind, FromScheme, IntoScheme, Result, Value};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::Display;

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
        cx.world.clone().nested(|| self.0.serialize(ser::Serializer(cx)))
    }
}

impl<T: DeserializeOwned> FromScheme for Serde<T> {
    fn from_scheme(value: Value) -> Result<Serde<T>> {
        value.convert(|| T::deserialize(de::Deserializer(value.clone())).map(Serde))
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
