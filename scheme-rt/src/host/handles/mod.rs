//! Handles that read and write Scheme's containers in place.

mod kind;
mod record;
mod sequences;
mod table;

pub use kind::ValueKind;
pub use record::RecordRef;
pub use sequences::{BytevectorRef, VectorRef};
pub use table::TableRef;

use super::{Context, FromScheme, FromValues, IntoScheme, IntoValues, Result, Value};
use crate::data::hashtable::Hashtable;
use crate::declare::Primitive;
use crate::value::Word;

macro_rules! handles {
    ($($name:ident $expected:literal $test:expr;)+) => {$(
        impl FromScheme for $name {
            fn from_scheme(value: Value) -> Result<$name> {
                value.read($expected, |_, _, word| $test(word))?;
                Ok($name(value))
            }
        }

        impl IntoScheme for $name {
            fn into_scheme(self, cx: &mut Context) -> Result<Value> {
                self.0.into_scheme(cx)
            }
        }
    )+};
}

handles! {
    VectorRef "a vector" Word::vector_len;
    BytevectorRef "a bytevector" Word::as_bytevector;
    RecordRef "a record" record::transparent_type;
    TableRef "a hashtable" Hashtable::of;
}

impl Value {
    fn context(&self) -> Result<Context> {
        Ok(Context { world: self.world()?, environment: None })
    }

    /// Converts a part for this container.
    fn adopt(&self, part: impl IntoScheme) -> Result<Value> {
        let part = self.context()?.value(part)?;
        part.word_in(&*self.world()?)?;
        Ok(part)
    }

    /// Repeats a store in the container of which this one is a copy.
    fn mirror(&self, store: impl IntoValues) -> Result<()> {
        self.world()?.mirror.get().map_or(Ok(()), |mirror| mirror.call((self, store)))
    }

    /// Calls a primitive on this value and the arguments.
    fn apply<R: FromValues>(
        &self,
        primitive: &'static Primitive,
        others: impl IntoValues,
    ) -> Result<R> {
        self.context()?.call((self, others), |_| Ok(primitive.procedure.word()))
    }
}
