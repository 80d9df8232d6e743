//! From Scheme values to serde's data model.

use crate::data::hashtable::Hashtable;
use crate::data::record::RecordType;
use crate::host::{Bytevector, Error, Pair, Result, Symbol, Value};
use crate::value::Word;
use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeSeed, Deserializer as _, IntoDeserializer, Visitor};

pub struct Deserializer(pub Value);

/// What a value is taken for when the Rust type does not say.
enum Guess {
    Boolean,
    Integer,
    Float,
    Character,
    Text,
    Bytes,
    Map,
    Sequence,
}

fn guess(word: Word) -> Option<Guess> {
    let is_field = |item: Word| item.as_pair().is_some_and(|pair| pair.car().as_symbol().is_some());
    let is_list = word.list_length().is_some();
    let is_struct = is_list && !word.is_null() && word.list_items().all(is_field);
    Some(match word {
        _ if word.as_boolean().is_some() => Guess::Boolean,
        _ if word.is_fixnum() || word.as_bignum().is_some() => Guess::Integer,
        _ if word.is_number() => Guess::Float,
        _ if word.as_char().is_some() => Guess::Character,
        _ if word.as_string().is_some() || word.as_symbol().is_some() => Guess::Text,
        _ if word.as_bytevector().is_some() => Guess::Bytes,
        _ if is_struct || word.as_record().is_some() || Hashtable::of(word).is_some() => Guess::Map,
        _ if is_list || word.as_vector().is_some() => Guess::Sequence,
        _ => return None,
    })
}

impl Deserializer {
    fn is(&self, test: impl FnOnce(Word) -> bool) -> Result<bool> {
        self.0.inspect(|_, _, word| test(word))
    }

    /// The entries of a map, or the names and values of a record's fields.
    fn entries(&self) -> Result<Vec<(Value, Value)>> {
        if !self.is(|word| word.as_record().is_some())? {
            return self.0.entries();
        }
        self.0.paired_parts("a record that is not opaque", |word| {
            let record_type = RecordType::of_instance(word).filter(|type_| !type_.is_opaque())?;
            let fields = record_type.fields().zip(word.as_record()?.items());
            Some(fields.flat_map(|(field, &value)| [field.name.word(), value]).collect())
        })
    }
}

impl<'de> IntoDeserializer<'de, Error> for Deserializer {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

macro_rules! scalars {
    ($($method:ident $visit:ident),+) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            visitor.$visit(self.0.get()?)
        }
    )+};
}

/// Methods that differ from `$target` only in hints that a Scheme value does not need.
macro_rules! same_as {
    ($target:ident: $($method:ident($($hint:ty),*)),+) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $hint,)* visitor: V) -> Result<V::Value> {
            self.$target(visitor)
        }
    )+};
}

impl<'de> de::Deserializer<'de> for Deserializer {
    type Error = Error;

    scalars!(deserialize_bool visit_bool, deserialize_char visit_char);
    scalars!(deserialize_i8 visit_i8, deserialize_i16 visit_i16, deserialize_i32 visit_i32);
    scalars!(deserialize_u8 visit_u8, deserialize_u16 visit_u16, deserialize_u32 visit_u32);
    scalars!(deserialize_i64 visit_i64, deserialize_i128 visit_i128, deserialize_f32 visit_f32);
    scalars!(deserialize_u64 visit_u64, deserialize_u128 visit_u128, deserialize_f64 visit_f64);
    same_as!(deserialize_string: deserialize_str(), deserialize_identifier());
    same_as!(deserialize_byte_buf: deserialize_bytes());
    same_as!(deserialize_seq: deserialize_tuple(usize), deserialize_tuple_struct(&str, usize));
    same_as!(deserialize_map: deserialize_struct(&str, &[&str]));
    same_as!(deserialize_unit: deserialize_unit_struct(&str), deserialize_ignored_any());

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.0.read("data that serde can describe", |_, _, word| guess(word))? {
            Guess::Boolean => self.deserialize_bool(visitor),
            Guess::Integer if self.0.get::<i64>().is_ok() => self.deserialize_i64(visitor),
            Guess::Integer if self.0.get::<u64>().is_ok() => self.deserialize_u64(visitor),
            Guess::Integer => self.deserialize_i128(visitor),
            Guess::Float => self.deserialize_f64(visitor),
            Guess::Character => self.deserialize_char(visitor),
            Guess::Text => self.deserialize_string(visitor),
            Guess::Bytes => self.deserialize_byte_buf(visitor),
            Guess::Map => self.deserialize_map(visitor),
            Guess::Sequence => self.deserialize_seq(visitor),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let is_symbol = self.is(|word| word.as_symbol().is_some())?;
        visitor.visit_string(if is_symbol { self.0.get::<Symbol>()?.0 } else { self.0.get()? })
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_byte_buf(self.0.get::<Bytevector>()?.0)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.0.is_true() { visitor.visit_some(self) } else { visitor.visit_none() }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        self.0.clone().convert(|| visitor.visit_newtype_struct(self))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let elements = self.0.elements()?.into_iter().map(Deserializer);
        self.0.convert(|| SeqDeserializer::new(elements).deserialize_any(visitor))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let entry = |(key, value)| (Deserializer(key), Deserializer(value));
        let entries = self.entries()?.into_iter().map(entry);
        self.0.convert(|| MapDeserializer::new(entries).deserialize_any(visitor))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value> {
        if !self.is(|word| word.as_pair().is_some())? {
            let Symbol(name) = self.0.get()?;
            return visitor.visit_enum(name.into_deserializer());
        }
        self.0.clone().convert(|| visitor.visit_enum(self))
    }
}

/// A list that starts with the name of a variant.
impl<'de> de::EnumAccess<'de> for Deserializer {
    type Error = Error;
    type Variant = Deserializer;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Deserializer)> {
        let Pair(name, fields) = self.0.get()?;
        Ok((seed.deserialize(Deserializer(name))?, Deserializer(fields)))
    }
}

/// The rest of that list.
impl<'de> de::VariantAccess<'de> for Deserializer {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        self.0.get::<[Value; 0]>().map(drop)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        let [field] = self.0.get()?;
        seed.deserialize(Deserializer(field))
    }

    same_as!(deserialize_seq: tuple_variant(usize));
    same_as!(deserialize_map: struct_variant(&[&str]));
}
