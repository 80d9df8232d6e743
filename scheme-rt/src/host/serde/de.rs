//! From Scheme values to serde's data model.

use super::MAYBE;
use super::notes::{Note, Place, Shape, looks_like_struct};
use super::reading::Reading;
use crate::data::hashtable::Hashtable;
use crate::host::{Bytevector, Error, Result, Symbol, Value};
use crate::value::Word;
use serde::de::{self, IntoDeserializer, Unexpected, Visitor};

pub struct Deserializer<'a> {
    pub value: Value,
    /// What the place that holds the value says about it.
    pub note: Note,
    pub reading: &'a Reading<'a>,
}

/// What a value other than an atom is taken for when the Rust type does not say, and what else it
/// might be.
fn guess(word: Word) -> (Option<Shape>, Option<Shape>) {
    let list = word.list_length().and(word.as_pair());
    match list.map(|pair| (pair.car().as_symbol(), pair.cdr())) {
        _ if word == Word::FALSE => (None, Some(Shape::None)),
        _ if word == Word::UNSPECIFIED => (Some(Shape::Unit), None),
        _ if word.is_null() => (Some(Shape::Sequence), Some(Shape::Map)),
        _ if word.is_vector() => (Some(Shape::Sequence), None),
        _ if word.as_record().is_some() || Hashtable::of(word).is_some() => {
            (Some(Shape::Map), None)
        }
        _ if looks_like_struct(word) => (Some(Shape::Map), Some(Shape::Sequence)),
        Some((Some(_), fields)) => {
            let variant = match fields.list_length() {
                _ if looks_like_struct(fields) => Shape::StructVariant,
                Some(1) => Shape::NewtypeVariant,
                _ => Shape::TupleVariant,
            };
            (Some(Shape::Sequence), fields.as_pair().map(|_| variant))
        }
        Some(_) => (Some(Shape::Sequence), None),
        None => (None, None),
    }
}

impl Deserializer<'_> {
    pub fn is(&self, test: impl FnOnce(Word) -> bool) -> bool {
        self.value.inspect(|_, _, word| test(word)).unwrap_or(false)
    }

    fn without_some(self) -> Self {
        Deserializer {
            note: Note { somes: self.note.somes.saturating_sub(1), ..self.note },
            ..self
        }
    }

    /// `None` for an atom.
    fn shape(&self) -> Result<Option<Shape>> {
        let (own, (plain, other)) = self
            .value
            .inspect(|_, cx, word| (Note::find(cx, word, Place::Whole, word), guess(word)))?;
        let is_false = !self.value.is_true();
        Ok(match self.note.shape.or(own.shape) {
            // The data may be read as another type than it was made from.
            Some(Shape::None) if self.reading.is_flipped(is_false) => plain,
            Some(noted) => Some(noted),
            None if other.is_some() && self.reading.is_flipped(is_false) => other,
            None => plain,
        })
    }

    fn visit_atom<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let (value, present) = (&self.value, |told| self.reading.present(told));
        if self.is(|word| word.as_boolean().is_some()) {
            present(Unexpected::Bool(value.is_true()));
            visitor.visit_bool(value.is_true())
        } else if self.is(|word| word.is_fixnum() || word.as_bignum().is_some()) {
            if let Ok(n) = value.get() {
                present(Unexpected::Signed(n));
                visitor.visit_i64(n)
            } else if let Ok(n) = value.get() {
                present(Unexpected::Unsigned(n));
                visitor.visit_u64(n)
            } else if let Ok(n) = value.get() {
                visitor.visit_u128(n)
            } else {
                visitor.visit_i128(value.get()?)
            }
        } else if self.is(Word::is_number) {
            visitor.visit_f64(value.get().inspect(|&x| present(Unexpected::Float(x)))?)
        } else if self.is(|word| word.as_char().is_some()) {
            visitor.visit_char(value.get().inspect(|&c| present(Unexpected::Char(c)))?)
        } else if self.is(|word| word.as_string().is_some() || word.as_symbol().is_some()) {
            let text = self.text()?;
            self.reading.present(Unexpected::Str(&text));
            visitor.visit_string(text)
        } else if self.is(|word| word.as_bytevector().is_some()) {
            present(Unexpected::Bytes(&[]));
            visitor.visit_byte_buf(value.get::<Bytevector>()?.0)
        } else {
            Err(value.mismatch("data that serde can describe"))
        }
    }

    fn text(&self) -> Result<String> {
        let is_symbol = self.is(|word| word.as_symbol().is_some());
        if is_symbol { self.value.get().map(|Symbol(name)| name) } else { self.value.get() }
    }
}

macro_rules! scalars {
    ($($method:ident $visit:ident),+) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            visitor.$visit(self.value.get()?)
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

impl<'de> de::Deserializer<'de> for Deserializer<'_> {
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
        if self.note.somes > 0 {
            return visitor.visit_some(self.without_some());
        }
        let Some(shape) = self.shape()? else { return self.visit_atom(visitor) };
        self.reading.present(match shape {
            Shape::None => Unexpected::Option,
            Shape::Unit => Unexpected::Unit,
            Shape::Sequence => Unexpected::Seq,
            _ => Unexpected::Map,
        });
        match shape {
            Shape::None => visitor.visit_none(),
            Shape::Unit => visitor.visit_unit(),
            Shape::Sequence => self.visit_elements(visitor),
            Shape::Map => self.visit_entries(visitor),
            variant => self.visit_as_entry(variant, visitor),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_string(self.text()?)
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_byte_buf(self.value.get::<Bytevector>()?.0)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let is_some = self.value.is_true() || self.note.somes > 0;
        if is_some { visitor.visit_some(self.without_some()) } else { visitor.visit_none() }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &str,
        visitor: V,
    ) -> Result<V::Value> {
        if name != MAYBE {
            self.value.clone().convert(|| visitor.visit_newtype_struct(self))
        } else if self.note.somes == 0 && self.is(|word| word == Word::UNSPECIFIED) {
            visitor.visit_none()
        } else {
            visitor.visit_some(self.without_some())
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.visit_elements(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.visit_entries(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value> {
        if !self.is(|word| word.as_pair().is_some()) {
            let Symbol(name) = self.value.get()?;
            return visitor.visit_enum(name.into_deserializer());
        }
        self.value.convert(|| visitor.visit_enum(self.variant()?))
    }
}
