//! From serde's data model to Scheme values.

use super::MAYBE;
use super::notes::{self, Note, Place, Shape};
use super::path::{self, Step};
use crate::host::{Bytevector, Context, Error, IntoScheme, Pair, Result, Symbol, Value};
use crate::value::Word;
use serde::ser::{self, Serialize};
use std::any::type_name;

/// A value, and the note that whatever holds it should keep.
pub type Noted = (Value, Note);

pub fn to_value<T: Serialize>(cx: &mut Context, value: &T) -> Result<Value> {
    let mut writer = Writer { cx, failed: Vec::new() };
    writer.write(value).map(|(value, _)| value).map_err(|error| {
        writer.failed.reverse();
        path::locate(error, &[writer.failed])
    })
}

struct Writer<'c> {
    cx: &'c mut Context,
    /// The way out from the part that failed.
    failed: Vec<Step>,
}

impl Writer<'_> {
    fn write<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<Noted> {
        // Serde gives no other way to tell `()`, in a reference or a box too, from a null.
        let is_unit_type = || type_name::<T>().trim_end_matches('>').ends_with("()");
        let world = self.cx.world.clone();
        world.nested(|| value.serialize(Serializer { writer: self, is_unit_type: &is_unit_type }))
    }

    fn write_part<T: Serialize + ?Sized>(&mut self, step: Step, value: &T) -> Result<Noted> {
        self.write(value).inspect_err(|_| self.failed.push(step))
    }
}

struct Serializer<'a, 'c> {
    writer: &'a mut Writer<'c>,
    is_unit_type: &'a dyn Fn() -> bool,
}

/// The elements of a list so far, or the keys and values of a map by turns.
struct Parts<'a, 'c> {
    writer: &'a mut Writer<'c>,
    shape: Shape,
    variant: Option<Value>,
    parts: Vec<Noted>,
}

impl<'a, 'c> Serializer<'a, 'c> {
    fn plain(self, value: impl IntoScheme) -> Result<Noted> {
        Ok((self.writer.cx.value(value)?, Note::default()))
    }

    fn constant(self, word: Word, shape: Shape) -> Result<Noted> {
        Ok((self.writer.cx.world.make(|_| word), shape.into()))
    }

    fn parts(self, shape: Shape, variant: Option<&str>) -> Result<Parts<'a, 'c>> {
        let variant = variant.map(|name| self.writer.cx.value(Symbol::from(name))).transpose()?;
        Ok(Parts { writer: self.writer, shape, variant, parts: Vec::new() })
    }
}

impl Parts<'_, '_> {
    fn write<T: Serialize + ?Sized>(&mut self, name: Option<Value>, value: &T) -> Result<Noted> {
        let result = match self.shape {
            Shape::NewtypeVariant => self.writer.write(value),
            _ => self.writer.write_part(Step { index: self.parts.len(), name }, value),
        };
        result.inspect_err(|_| {
            let variant = self.variant.clone();
            self.writer.failed.extend(variant.map(|name| Step { index: 0, name: Some(name) }));
        })
    }

    fn push<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.write(None, value).map(|part| self.parts.push(part))
    }

    fn push_named<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Result<()> {
        let name = self.writer.cx.value(Symbol::from(name))?;
        let (value, note) = self.write(Some(name.clone()), value)?;
        let field = self.writer.cx.value(Pair(name, &value))?;
        field.inspect(|_, cx, pair| note.keep(cx, pair, Place::Cdr, value.place.get()))?;
        self.parts.push((field, Note::default()));
        Ok(())
    }

    fn list(self) -> Result<Noted> {
        let values = self.variant.iter().chain(self.parts.iter().map(|(value, _)| value));
        let list = self.writer.cx.build(values, crate::machine::Cx::list)?;
        list.inspect(|_, cx, list| {
            let pairs = notes::spine(list).skip(self.variant.iter().len());
            for (pair, (_, note)) in pairs.zip(&self.parts) {
                note.keep(cx, pair.word(), Place::Car, pair.car());
            }
            let seems = if notes::looks_like_struct(list) { Shape::Map } else { Shape::Sequence };
            let note = Note { shape: (self.shape != seems).then_some(self.shape), somes: 0 };
            note.keep(cx, list, Place::Whole, list);
            note
        })
        .map(|note| (list, note))
    }
}

macro_rules! scalars {
    ($($method:ident $type:ty),+) => {$(
        fn $method(self, value: $type) -> Result<Noted> {
            self.plain(value)
        }
    )+};
}

impl<'a, 'c> ser::Serializer for Serializer<'a, 'c> {
    type Ok = Noted;
    type Error = Error;
    type SerializeSeq = Parts<'a, 'c>;
    type SerializeTuple = Parts<'a, 'c>;
    type SerializeTupleStruct = Parts<'a, 'c>;
    type SerializeTupleVariant = Parts<'a, 'c>;
    type SerializeMap = Parts<'a, 'c>;
    type SerializeStruct = Parts<'a, 'c>;
    type SerializeStructVariant = Parts<'a, 'c>;

    scalars!(serialize_bool bool, serialize_char char, serialize_str &str);
    scalars!(serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64);
    scalars!(serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64);
    scalars!(serialize_i128 i128, serialize_u128 u128, serialize_f32 f32, serialize_f64 f64);

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Noted> {
        self.plain(Bytevector(bytes.to_vec()))
    }

    fn serialize_none(self) -> Result<Noted> {
        self.constant(Word::FALSE, Shape::None)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Noted> {
        let (value, mut note) = self.writer.write(value)?;
        if !value.is_true() || note.shape == Some(Shape::Unit) {
            note.somes = note.somes.saturating_add(1);
        }
        Ok((value, note))
    }

    fn serialize_unit(self) -> Result<Noted> {
        let word = if (self.is_unit_type)() { Word::NULL } else { Word::UNSPECIFIED };
        self.constant(word, Shape::Unit)
    }

    fn serialize_unit_struct(self, _: &str) -> Result<Noted> {
        self.constant(Word::NULL, Shape::Unit)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result<Noted> {
        self.plain(Symbol::from(variant))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &str,
        value: &T,
    ) -> Result<Noted> {
        match self.writer.write(value)? {
            (_, note) if name == MAYBE && note == Shape::None.into() => {
                self.constant(Word::UNSPECIFIED, Shape::None)
            }
            noted => Ok(noted),
        }
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Result<Noted> {
        let mut parts = self.parts(Shape::NewtypeVariant, Some(variant))?;
        parts.push(value)?;
        parts.list()
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Parts<'a, 'c>> {
        self.parts(Shape::Sequence, None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Parts<'a, 'c>> {
        self.parts(Shape::Sequence, None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Parts<'a, 'c>> {
        self.parts(Shape::Sequence, None)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        name: &str,
        _: usize,
    ) -> Result<Parts<'a, 'c>> {
        self.parts(Shape::TupleVariant, Some(name))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Parts<'a, 'c>> {
        self.parts(Shape::Map, None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Parts<'a, 'c>> {
        self.parts(Shape::Map, None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        name: &str,
        _: usize,
    ) -> Result<Parts<'a, 'c>> {
        self.parts(Shape::StructVariant, Some(name))
    }
}

macro_rules! lists {
    ($($trait:ident::$method:ident($($name:ident)?) => $push:ident;)+) => {$(
        impl ser::$trait for Parts<'_, '_> {
            type Ok = Noted;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &str,)? value: &T) -> Result<()> {
                self.$push($($name,)? value)
            }

            fn end(self) -> Result<Noted> {
                self.list()
            }
        }
    )+};
}

lists! {
    SerializeSeq::serialize_element() => push;
    SerializeTuple::serialize_element() => push;
    SerializeTupleStruct::serialize_field() => push;
    SerializeTupleVariant::serialize_field() => push;
    SerializeStruct::serialize_field(name) => push_named;
    SerializeStructVariant::serialize_field(name) => push_named;
}

impl ser::SerializeMap for Parts<'_, '_> {
    type Ok = Noted;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.writer.write(key).map(|key| self.parts.push(key))
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let key = self.parts.last().map(|(key, _)| key.clone());
        self.write(key, value).map(|value| self.parts.push(value))
    }

    fn end(self) -> Result<Noted> {
        let entries = self.parts.as_chunks().0;
        let table =
            self.writer.cx.table(entries.iter().map(|[(key, _), (value, _)]| (key, value)))?;
        table.inspect(|_, cx, table| {
            let has_note = |entry: &&[Noted; 2]| entry.iter().any(|part| part.1 != Note::default());
            for entry in entries.iter().filter(has_note) {
                let places = Place::of_entry(cx, entry[0].0.place.get());
                for ((value, note), place) in entry.iter().zip(places) {
                    note.keep(cx, table, place, value.place.get());
                }
            }
        })?;
        Ok((table, Note::default()))
    }
}
