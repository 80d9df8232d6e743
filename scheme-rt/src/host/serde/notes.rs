//! What Scheme data does not show about the Rust value that it was made from.
//!
//! `None` and `false` are both `#f`, and a variant is a list like any other. A type that reads its
//! input before it knows what to expect, as tagged, untagged and flattened ones do, needs to be
//! told which it has. So the context keeps a note for as long as the data lives.

use crate::data::hash::stable_hash;
use crate::heap::Weak;
use crate::machine::Cx;
use crate::value::Word;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Shape {
    None,
    Unit,
    Sequence,
    Map,
    NewtypeVariant,
    TupleVariant,
    StructVariant,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Note {
    /// `None` if the data is what it seems.
    pub shape: Option<Shape>,
    /// How many `Some`s are around a value that would otherwise be taken for `None`.
    pub somes: u8,
}

impl From<Shape> for Note {
    fn from(shape: Shape) -> Note {
        Note { shape: Some(shape), somes: 0 }
    }
}

/// A list has a note itself. A constant has one in the pair or the table that holds it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Whole,
    Car,
    Cdr,
    /// These have the hash of an entry's key.
    Key(u32),
    Value(u32),
}

impl Place {
    pub fn of_entry(cx: &mut Cx, key: Word) -> [Place; 2] {
        let hash = stable_hash(cx, key);
        [Place::Key(hash), Place::Value(hash)]
    }
}

/// With the constant that the note is about, so that it lapses if Scheme stores another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Slot(Word, Place, Word);

impl Weak for Slot {
    fn object(&mut self) -> Option<&mut Word> {
        Some(&mut self.0)
    }
}

impl Weak for Note {}

/// Whether the place that holds this may have a note about it.
pub fn is_ambiguous_constant(value: Word) -> bool {
    matches!(value, Word::FALSE | Word::NULL | Word::UNSPECIFIED)
}

fn slot(holder: Word, place: Place, value: Word) -> Option<Slot> {
    match place {
        Place::Whole => holder.as_pair().map(|_| Slot(holder, place, Word::NULL)),
        _ => is_ambiguous_constant(value).then_some(Slot(holder, place, value)),
    }
}

impl Note {
    pub fn keep(self, cx: &mut Cx, holder: Word, place: Place, value: Word) {
        if let Some(slot) = slot(holder, place, value).filter(|_| self != Note::default()) {
            cx.weak_table().insert(cx, slot, self);
        }
    }

    pub fn find(cx: &mut Cx, holder: Word, place: Place, value: Word) -> Note {
        slot(holder, place, value).and_then(|slot| cx.weak_table().get(slot)).unwrap_or_default()
    }
}

/// The pairs of a proper list.
pub fn spine(list: Word) -> impl Iterator<Item = crate::value::Pair> {
    std::iter::successors(list.as_pair(), |pair| pair.cdr().as_pair())
}

/// Whether this is a list of pairs that start with symbols, as a struct is.
pub fn looks_like_struct(list: Word) -> bool {
    let is_field = |item: Word| item.as_pair().is_some_and(|pair| pair.car().as_symbol().is_some());
    list.list_length().is_some_and(|length| length > 0) && list.list_items().all(is_field)
}
