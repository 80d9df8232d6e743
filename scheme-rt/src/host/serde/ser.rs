//! From serde's data model to Scheme values.

use super::Serde;
use crate::host::{Bytevector, Context, Error, Pair, Result, Symbol, Value};
use serde::ser::{self, Serialize};

pub struct Serializer<'a>(pub &'a mut Context);

/// The elements of a list so far, or the keys and values of a map by turns.
pub struct Parts<'a> {
    cx: &'a mut Context,
    parts: Vec<Value>,
}

impl<'a> Serializer<'a> {
    fn parts(self, variant: Option<&str>) -> Result<Parts<'a>> {
        let name = variant.map(|name| self.0.value(Symbol::from(name))).transpose()?;
        Ok(Parts { cx: self.0, parts: name.into_iter().collect() })
    }
}

impl Parts<'_> {
    fn push<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.parts.push(self.cx.value(Serde(value))?);
        Ok(())
    }

    fn push_named<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Result<()> {
        self.parts.push(self.cx.value(Pair(Symbol::from(name), Serde(value)))?);
        Ok(())
    }

    fn list(self) -> Result<Value> {
        self.cx.value(self.parts)
    }
}

macro_rules! scalars {
    ($($method:ident $type:ty),+) => {$(
        fn $method(self, value: $type) -> Result<Value> {
            self.0.value(value)
        }
    )+};
}

impl<'a> ser::Serializer for Serializer<'a> {
    type Ok = Value;
    type Error = Error;
    type SerializeSeq = Parts<'a>;
    type SerializeTuple = Parts<'a>;
    type SerializeTupleStruct = Parts<'a>;
    type SerializeTupleVariant = Parts<'a>;
    type SerializeMap = Parts<'a>;
    type SerializeStruct = Parts<'a>;
    type SerializeStructVariant = Parts<'a>;

    scalars!(serialize_bool bool, serialize_char char, serialize_str &str);
    scalars!(serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64);
    scalars!(serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64);
    scalars!(serialize_i128 i128, serialize_u128 u128, serialize_f32 f32, serialize_f64 f64);

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Value> {
        self.0.value(Bytevector(bytes.to_vec()))
    }

    fn serialize_none(self) -> Result<Value> {
        self.0.value(false)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Value> {
        self.0.value(Serde(value))
    }

    fn serialize_unit(self) -> Result<Value> {
        self.parts(None)?.list()
    }

    fn serialize_unit_struct(self, _: &str) -> Result<Value> {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result<Value> {
        self.0.value(Symbol::from(variant))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Result<Value> {
        self.serialize_some(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Result<Value> {
        let mut parts = self.parts(Some(variant))?;
        parts.push(value)?;
        parts.list()
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Parts<'a>> {
        self.parts(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Parts<'a>> {
        self.parts(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Parts<'a>> {
        self.parts(None)
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, name: &str, _: usize) -> Result<Parts<'a>> {
        self.parts(Some(name))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Parts<'a>> {
        self.parts(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Parts<'a>> {
        self.parts(None)
    }

    fn serialize_struct_variant(self, _: &str, _: u32, name: &str, _: usize) -> Result<Parts<'a>> {
        self.parts(Some(name))
    }
}

macro_rules! lists {
    ($($trait:ident::$method:ident($($name:ident)?) => $push:ident;)+) => {$(
        impl ser::$trait for Parts<'_> {
            type Ok = Value;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &str,)? value: &T) -> Result<()> {
                self.$push($($name,)? value)
            }

            fn end(self) -> Result<Value> {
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

impl ser::SerializeMap for Parts<'_> {
    type Ok = Value;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.push(key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.push(value)
    }

    fn end(self) -> Result<Value> {
        self.cx.table(self.parts.as_chunks().0.iter().map(|[key, value]| (key, value)))
    }
}
