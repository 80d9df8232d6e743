//! The parts of lists, maps and variants, as serde asks for them.

use super::de::Deserializer;
use super::notes::{self, Note, Place, Shape};
use super::path::Step;
use crate::data::hashtable::Hashtable;
use crate::data::record::RecordType;
use crate::host::{Error, Pair, Result, Value};
use crate::machine::Cx;
use crate::value::Word;
use serde::de::{self, DeserializeSeed, Deserializer as _, Error as _, Visitor};
use std::iter::Enumerate;
use std::vec::IntoIter;

pub struct Elements<'a>(Enumerate<IntoIter<Deserializer<'a>>>);

pub struct Entries<'a> {
    entries: Enumerate<IntoIter<[Deserializer<'a>; 2]>>,
    /// The value whose key has just been read.
    waiting: Option<(Step, Deserializer<'a>)>,
}

/// The notes about the keys and values of a hashtable or a proper association list.
fn entry_notes(cx: &mut Cx, map: Word) -> Vec<[Note; 2]> {
    if let Some(table) = Hashtable::of(map) {
        let find = |(key, value)| {
            if !(notes::is_ambiguous_constant(key) || notes::is_ambiguous_constant(value)) {
                return [Note::default(); 2];
            }
            let [of_key, of_value] = Place::of_entry(cx, key);
            [Note::find(cx, map, of_key, key), Note::find(cx, map, of_value, value)]
        };
        return table.entries().map(find).collect();
    }
    let find = |entry: Word| {
        let value = entry.as_pair().map_or(entry, |pair| pair.cdr());
        [Note::default(), Note::find(cx, entry, Place::Cdr, value)]
    };
    map.list_items().map(find).collect()
}

impl<'a> Deserializer<'a> {
    fn part(&self, value: Value, note: Note) -> Deserializer<'a> {
        Deserializer { value, note, reading: self.reading }
    }

    fn elements(&self) -> Result<Vec<Deserializer<'a>>> {
        let values = self.value.elements()?;
        let notes: Vec<Note> = self.value.inspect(|_, cx, list| {
            let find =
                |pair: crate::value::Pair| Note::find(cx, pair.word(), Place::Car, pair.car());
            notes::spine(list).map(find).collect()
        })?;
        let notes = notes.into_iter().chain(std::iter::repeat(Note::default()));
        Ok(values.into_iter().zip(notes).map(|(value, note)| self.part(value, note)).collect())
    }

    /// The entries of a map, or the names and values of a record's fields.
    fn entries(&self) -> Result<Vec<[Deserializer<'a>; 2]>> {
        let entries = match self.is(|word| word.as_record().is_some()) {
            false => self.value.entries()?,
            true => self.value.paired_parts("a record that is not opaque", |word| {
                let record_type =
                    RecordType::of_instance(word).filter(|type_| !type_.is_opaque())?;
                let fields = record_type.fields().zip(word.as_record()?.items());
                Some(fields.flat_map(|(field, &value)| [field.name.word(), value]).collect())
            })?,
        };
        let notes = self.value.inspect(|_, cx, map| entry_notes(cx, map))?;
        let notes = notes.into_iter().chain(std::iter::repeat([Note::default(); 2]));
        let entry = |((key, value), [of_key, of_value]): (_, [Note; 2])| {
            [self.part(key, of_key), self.part(value, of_value)]
        };
        Ok(entries.into_iter().zip(notes).map(entry).collect())
    }

    pub fn visit_elements<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let elements = self.elements()?;
        let (length, mut access) = (elements.len(), Elements(elements.into_iter().enumerate()));
        let result = self.value.convert(|| visitor.visit_seq(&mut access))?;
        check_all_read(length, access.0.len()).map(|()| result)
    }

    pub fn visit_entries<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.visit_these(self.entries()?, visitor)
    }

    /// Shows a variant as serde's own buffers expect it: a map from its name to its fields.
    pub fn visit_as_entry<'de, V: Visitor<'de>>(
        self,
        shape: Shape,
        visitor: V,
    ) -> Result<V::Value> {
        let Variant { name, fields } = self.variant()?;
        let fields = match shape {
            Shape::NewtypeVariant => fields.only_element()?,
            Shape::StructVariant => Deserializer { note: Shape::Map.into(), ..fields },
            _ => Deserializer { note: Shape::Sequence.into(), ..fields },
        };
        self.visit_these(vec![[self.part(name, Note::default()), fields]], visitor)
    }

    fn visit_these<'de, V: Visitor<'de>>(
        &self,
        entries: Vec<[Deserializer; 2]>,
        visitor: V,
    ) -> Result<V::Value> {
        let length = entries.len();
        let mut access = Entries { entries: entries.into_iter().enumerate(), waiting: None };
        let result = self.value.convert(|| visitor.visit_map(&mut access))?;
        check_all_read(length, access.entries.len()).map(|()| result)
    }

    pub fn variant(&self) -> Result<Variant<'a>> {
        let Pair(name, fields) = self.value.get()?;
        Ok(Variant { name, fields: self.part(fields, Note::default()) })
    }

    fn only_element(&self) -> Result<Deserializer<'a>> {
        let wrong_length = |_| self.value.mismatch("a list or a vector of length 1");
        let [only] = self.elements()?.try_into().map_err(wrong_length)?;
        Ok(only)
    }
}

fn check_all_read(length: usize, unread: usize) -> Result<()> {
    match unread {
        0 => Ok(()),
        _ => Err(Error::invalid_length(length, &&*format!("{} elements", length - unread))),
    }
}

impl<'de> de::SeqAccess<'de> for Elements<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some((index, element)) = self.0.next() else { return Ok(None) };
        element.reading.part(Step { index, name: None }, || seed.deserialize(element)).map(Some)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.0.len())
    }
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some((index, [key, value])) = self.entries.next() else { return Ok(None) };
        self.waiting = Some((Step { index, name: Some(key.value.clone()) }, value));
        seed.deserialize(key).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let (step, value) =
            self.waiting.take().ok_or_else(|| Error::custom("a value has no key"))?;
        value.reading.part(step, || seed.deserialize(value))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.entries.len())
    }
}

/// The first element of a list, and the rest.
pub struct Variant<'a> {
    name: Value,
    fields: Deserializer<'a>,
}

impl<'a> Variant<'a> {
    fn read<T>(self, read: impl FnOnce(Deserializer<'a>) -> Result<T>) -> Result<T> {
        self.fields.reading.part(Step { index: 0, name: Some(self.name) }, || read(self.fields))
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        Ok((seed.deserialize(self.fields.part(self.name.clone(), Note::default()))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        self.read(|fields| fields.value.get::<[Value; 0]>().map(drop))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.read(|fields| seed.deserialize(fields.only_element()?))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.read(|fields| fields.deserialize_seq(visitor))
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value> {
        self.read(|fields| fields.deserialize_map(visitor))
    }
}
