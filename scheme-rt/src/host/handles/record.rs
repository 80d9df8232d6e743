//! Records, by the names of their fields.

use crate::data::record::RecordType;
use crate::host::{Error, ErrorKind, FromScheme, IntoScheme, Result, Value};
use crate::machine::Cx;
use crate::value::{Record, Word};

/// A Scheme record itself, unless its type is opaque.
///
/// ```
/// # use scheme_rt::{Context, RecordRef};
/// let mut cx = Context::new();
/// cx.run("(define-record-type point (make-point x) point? (x point-x set-point-x!))")?;
/// let point: RecordRef = cx.eval("(define p (make-point 1)) p")?;
/// point.set("x", point.get::<i64>("x")? + 1)?;
/// assert_eq!((point.type_name()?, cx.eval("(point-x p)")?), ("point".to_owned(), 2));
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone, PartialEq, Debug)]
pub struct RecordRef(pub(super) Value);

pub(super) fn transparent_type(word: Word) -> Option<RecordType> {
    RecordType::of_instance(word).filter(|record_type| !record_type.is_opaque())
}

impl RecordRef {
    /// The name of the record's type.
    pub fn type_name(&self) -> Result<String> {
        self.0.read("a record", |_, cx, word| {
            Some(cx.symbols.name(transparent_type(word)?.name()).to_string())
        })
    }

    /// The names of its fields, the inherited ones first.
    pub fn field_names(&self) -> Result<Vec<String>> {
        self.0.read("a record", |_, cx, word| {
            let fields = transparent_type(word)?.fields();
            Some(fields.map(|field| cx.symbols.name(field.name).to_string()).collect())
        })
    }

    /// Converts one field.
    pub fn get<T: FromScheme>(&self, field: &str) -> Result<T> {
        let world = self.0.world()?;
        self.with_field(field, false, |cx, record, index| world.handle(cx, record.get(index)))?
            .get()
    }

    /// Replaces one field, which must be mutable.
    pub fn set(&self, field: &str, value: impl IntoScheme) -> Result<()> {
        let value = self.0.adopt(value)?;
        self.with_field(field, true, |cx, record, index| record.set(cx, index, value.place.get()))?;
        self.0.mirror((field, value))
    }

    /// A type's own field hides an inherited one of the same name.
    fn with_field<T>(
        &self,
        name: &str,
        is_store: bool,
        task: impl FnOnce(&mut Cx, Record, usize) -> T,
    ) -> Result<T> {
        let outcome = self.0.read("a record", |_, cx, word| {
            let (record, symbol) = (word.as_record()?, cx.symbols.find(name));
            let fields = transparent_type(word)?.fields().enumerate();
            Some(match fields.filter(|(_, field)| Some(field.name) == symbol).last() {
                Some((index, field)) if field.mutable || !is_store => Ok(task(cx, record, index)),
                Some(_) => Err("has an immutable field"),
                None => Err("has no field"),
            })
        })?;
        outcome.or_else(|problem| {
            let message = format!("the record type {} {problem} `{name}`", self.type_name()?);
            Err(Error::of_kind(ErrorKind::Conversion, message))
        })
    }
}
