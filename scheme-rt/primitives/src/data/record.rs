//! Record types.
//!
//! A type ends with its ancestors, the base type first, so a subtype test is one comparison.
//! Compiled code makes the same one, in `unchecked/objects.rs`.

use crate::heap::Root;
use crate::machine::Cx;
use crate::value::{Fields, Kind, Record, Symbol, Word};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

const NAME: usize = 0;
const UID: usize = 1;
const SEALED: usize = 2;
const OPAQUE: usize = 3;
/// A vector with a pair for each field that the type adds: its name, and whether it is mutable.
const OWN_FIELDS: usize = 4;
const FIELD_COUNT: usize = 5;
const ANCESTORS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct RecordType(Fields);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Field {
    pub name: Symbol,
    pub mutable: bool,
}

/// What a record type is made from.
#[derive(Clone, Copy)]
pub struct Description<'a> {
    pub name: Symbol,
    pub parent: Option<RecordType>,
    pub uid: Option<Symbol>,
    pub sealed: bool,
    pub opaque: bool,
    pub fields: &'a [Field],
}

impl<'a> Description<'a> {
    /// A generative base type that is neither sealed nor opaque.
    pub fn new(name: Symbol, fields: &'a [Field]) -> Description<'a> {
        Description { name, parent: None, uid: None, sealed: false, opaque: false, fields }
    }

    /// Whether the type would be opaque, which a child of an opaque type always is.
    fn is_opaque(&self) -> bool {
        self.opaque || self.parent.is_some_and(RecordType::is_opaque)
    }
}

/// The nongenerative types of a context, by uid.
#[derive(Default)]
struct Nongenerative(RefCell<FxHashMap<Symbol, Root>>);

impl RecordType {
    /// The type that has the description's uid, or else a new one. `None` if that type is different.
    pub fn find_or_make(cx: &mut Cx, description: Description) -> Option<RecordType> {
        let Some(uid) = description.uid else { return Some(RecordType::new(cx, description)) };
        let types = cx.extension::<Nongenerative>();
        let mut types = types.0.borrow_mut();
        let root = types.entry(uid).or_insert_with(|| {
            let record_type = RecordType::new(cx, description);
            cx.root(record_type.word())
        });
        RecordType::of(root.get()).filter(|known| known.matches(description))
    }

    pub fn new(cx: &mut Cx, description: Description) -> RecordType {
        let Description { name, parent, uid, sealed, fields, .. } = description;
        let pair = |field: &Field| cx.cons(field.name.word(), Word::boolean(field.mutable));
        let own_fields: Vec<Word> = fields.iter().map(pair).collect();
        let mut words = vec![
            name.word(),
            uid.map_or(Word::FALSE, Symbol::word),
            Word::boolean(sealed),
            Word::boolean(description.is_opaque()),
            cx.vector(&own_fields).word(),
            Word::index(parent.map_or(0, RecordType::field_count) + fields.len()),
        ];
        if let Some(parent) = parent {
            words.extend(parent.ancestors());
            words.push(parent.word());
        }
        RecordType(cx.fields(Kind::RecordType, &words))
    }

    /// The type that `word` is, if it is a record-type descriptor.
    #[inline(always)]
    pub fn of(word: Word) -> Option<RecordType> {
        word.as_fields(Kind::RecordType).map(RecordType)
    }

    /// The type that `value` is a direct instance of, if it is a record.
    #[inline(always)]
    pub fn of_instance(value: Word) -> Option<RecordType> {
        RecordType::of(value.as_record()?.record_type())
    }

    #[inline(always)]
    pub fn word(self) -> Word {
        self.0.word()
    }

    pub fn name(self) -> Symbol {
        self.0.get(NAME).as_symbol().expect("a record type is named by a symbol")
    }

    pub fn uid(self) -> Option<Symbol> {
        self.0.get(UID).as_symbol()
    }

    pub fn is_sealed(self) -> bool {
        self.0.get(SEALED).is_true()
    }

    pub fn is_opaque(self) -> bool {
        self.0.get(OPAQUE).is_true()
    }

    pub fn parent(self) -> Option<RecordType> {
        RecordType::of(*self.ancestors().last()?)
    }

    #[inline(always)]
    fn ancestors<'a>(self) -> &'a [Word] {
        &self.0.items()[ANCESTORS..]
    }

    /// The count of fields, inherited ones included.
    #[inline(always)]
    pub fn field_count(self) -> usize {
        self.0.get(FIELD_COUNT).as_index().unwrap_or(0)
    }

    /// One of the fields that this type adds to its parent's.
    pub fn own_field(self, index: usize) -> Option<Field> {
        let pair = self.0.get(OWN_FIELDS).as_vector()?.items().get(index)?.as_pair()?;
        Some(Field { name: pair.car().as_symbol()?, mutable: pair.cdr().is_true() })
    }

    pub fn own_fields(self) -> impl Iterator<Item = Field> {
        (0..).map_while(move |index| self.own_field(index))
    }

    /// Whether `description` would make a type like this one, whatever its name.
    pub fn matches(self, description: Description) -> bool {
        self.parent() == description.parent
            && self.is_sealed() == description.sealed
            && self.is_opaque() == description.is_opaque()
            && self.own_fields().eq(description.fields.iter().copied())
    }

    /// All the fields, in the order of an instance's values.
    pub fn fields(self) -> impl Iterator<Item = Field> {
        let ancestors = self.ancestors().iter().filter_map(|&word| RecordType::of(word));
        ancestors.chain([self]).flat_map(RecordType::own_fields)
    }

    /// Whether this type is `other` or descends from it.
    #[inline(always)]
    pub fn extends(self, other: RecordType) -> bool {
        self == other || self.0.items().get(other.0.len()) == Some(&other.word())
    }

    /// `value` as a record, if it is an instance of this type or of a subtype.
    #[inline(always)]
    pub fn instance(self, value: Word) -> Option<Record> {
        value
            .as_record()
            .filter(|_| RecordType::of_instance(value).is_some_and(|t| t.extends(self)))
    }
}

/// Whether `value` is an instance of `record_type` or of a subtype.
#[inline]
pub fn is_instance(value: Word, record_type: Word) -> bool {
    RecordType::of(record_type).is_some_and(|record_type| record_type.instance(value).is_some())
}
