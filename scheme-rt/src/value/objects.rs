//! Typed views of heap objects. Holding a view proves that the type check was made.

use super::{Kind, Word, tag};
use crate::machine::{Cx, Entry};
use std::slice;

macro_rules! view {
    ($(#[$doc:meta])* $name:ident, $as:ident, |$word:ident| $test:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub struct $name(pub(crate) Word);

        impl $name {
            #[inline(always)]
            pub fn word(self) -> Word {
                self.0
            }
        }

        impl Word {
            #[inline(always)]
            pub fn $as(self) -> Option<$name> {
                let $word = self;
                if $test { Some($name(self)) } else { None }
            }
        }
    };
}

/// Gives a view a run of values that starts `$first` words into the object.
macro_rules! slots {
    ($name:ident, $tag:expr, $first:expr) => {
        impl $name {
            #[inline(always)]
            pub fn len(self) -> usize {
                // SAFETY: the view's word carries this tag.
                unsafe { self.0.header($tag) }.length() + 1 - $first
            }

            #[inline(always)]
            pub fn is_empty(self) -> bool {
                self.len() == 0
            }

            /// The values. Do not hold the slice across a store into this object.
            #[inline(always)]
            pub fn items<'a>(self) -> &'a [Word] {
                // SAFETY: the header counts these words, and all are initialised.
                unsafe { slice::from_raw_parts(self.0.slot($tag, $first), self.len()) }
            }

            /// Panics if `index` is out of range.
            #[inline(always)]
            pub fn get(self, index: usize) -> Word {
                self.items()[index]
            }

            /// Stores through the write barrier. Panics if `index` is out of range.
            #[inline(always)]
            pub fn set(self, cx: &mut Cx, index: usize, value: Word) {
                assert!(index < self.len());
                // SAFETY: the slot is inside the object.
                unsafe { cx.store(self.0.slot($tag, $first + index), value) }
            }
        }
    };
}

view!(Pair, as_pair, |word| word.has_tag(tag::PAIR));
view!(Vector, as_vector, |word| word.has_tag(tag::VECTOR));
view!(
    /// A closure: its entry point, then the values that it captured.
    Procedure, as_procedure, |word| word.has_tag(tag::PROCEDURE)
);
view!(Record, as_record, |word| word.has_tag(tag::RECORD));
view!(
    /// A string: one `char` an element, so that indexing takes constant time.
    Str, as_string, |word| word.is_object(Kind::String)
);
view!(Bytevector, as_bytevector, |word| word.is_object(Kind::Bytevector));
view!(
    /// A `box`, or the location of an assigned variable.
    Boxed, as_box, |word| word.is_object(Kind::Box)
);
view!(Values, as_values, |word| word.is_object(Kind::Values));
view!(Ratnum, as_ratnum, |word| word.is_object(Kind::Ratnum));
view!(Compnum, as_compnum, |word| word.is_object(Kind::Compnum));

/// An object whose fields only its own module understands, such as a hashtable.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Fields(pub(crate) Word);

slots!(Vector, tag::VECTOR, 1);
slots!(Procedure, tag::PROCEDURE, 2);
slots!(Record, tag::RECORD, 2);
slots!(Values, tag::OBJECT, 1);
slots!(Fields, tag::OBJECT, 1);

impl Fields {
    #[inline(always)]
    pub fn word(self) -> Word {
        self.0
    }
}

impl Word {
    #[inline(always)]
    pub fn as_fields(self, kind: Kind) -> Option<Fields> {
        let holds_values = (kind as u8) < Kind::Procedure as u8;
        if holds_values && self.is_object(kind) { Some(Fields(self)) } else { None }
    }

    /// The elements of a list, up to its first tail that is not a pair. Endless on a cycle.
    pub fn list_items(self) -> ListItems {
        ListItems { tail: self }
    }

    /// The length of a proper list; `None` if it is dotted or circular.
    pub fn list_length(self) -> Option<usize> {
        // Brent's cycle test: the landmark moves at each power of two.
        let (mut tail, mut landmark, mut length) = (self, self, 0_usize);
        while let Some(pair) = tail.as_pair() {
            tail = pair.cdr();
            length += 1;
            if tail == landmark {
                return None;
            }
            if length.is_power_of_two() {
                landmark = tail;
            }
        }
        tail.is_null().then_some(length)
    }
}

/// See [`Word::list_items`].
#[derive(Clone, Debug)]
pub struct ListItems {
    /// The part of the list that has not been visited.
    pub tail: Word,
}

impl Iterator for ListItems {
    type Item = Word;

    #[inline]
    fn next(&mut self) -> Option<Word> {
        let pair = self.tail.as_pair()?;
        self.tail = pair.cdr();
        Some(pair.car())
    }
}

/// Defines readers, and optionally writers, for fields at fixed places.
macro_rules! fields {
    ($name:ident, $tag:expr, $($index:literal: $get:ident $($set:ident)?),+) => {
        impl $name {$(
            #[inline(always)]
            pub fn $get(self) -> Word {
                // SAFETY: every object of this type has the field.
                unsafe { self.0.slot($tag, $index).read() }
            }
            $(
                #[inline(always)]
                pub fn $set(self, cx: &mut Cx, value: Word) {
                    // SAFETY: every object of this type has the field.
                    unsafe { cx.store(self.0.slot($tag, $index), value) }
                }
            )?
        )+}
    };
}

fields!(Pair, tag::PAIR, 0: car set_car, 1: cdr set_cdr);
fields!(Record, tag::RECORD, 1: record_type);
fields!(Boxed, tag::OBJECT, 1: get set);
fields!(Ratnum, tag::OBJECT, 1: numerator, 2: denominator);
fields!(Compnum, tag::OBJECT, 1: real, 2: imaginary);

impl Procedure {
    #[inline(always)]
    pub fn entry(self) -> Entry {
        // SAFETY: a procedure keeps its entry point in the word after the header.
        unsafe { self.0.slot(tag::PROCEDURE, 1).cast::<Entry>().read() }
    }
}

/// Gives a view of raw elements its accessors.
macro_rules! elements {
    ($name:ident, $element:ty, $get:ident, $get_mut:ident) => {
        impl $name {
            #[inline(always)]
            pub fn len(self) -> usize {
                // SAFETY: the view's word carries this tag.
                unsafe { self.0.header(tag::OBJECT) }.length()
            }

            #[inline(always)]
            pub fn is_empty(self) -> bool {
                self.len() == 0
            }

            #[inline(always)]
            pub fn $get<'a>(self) -> &'a [$element] {
                // SAFETY: the header counts these elements, and all are initialised.
                unsafe { slice::from_raw_parts(self.0.slot(tag::OBJECT, 1).cast(), self.len()) }
            }

            /// Hold no other slice of the object meanwhile: two arguments may be one object.
            #[inline(always)]
            pub fn $get_mut<'a>(self) -> &'a mut [$element] {
                // SAFETY: as above, and the caller keeps the slice unique.
                unsafe { slice::from_raw_parts_mut(self.0.slot(tag::OBJECT, 1).cast(), self.len()) }
            }
        }
    };
}

elements!(Str, char, chars, chars_mut);
elements!(Bytevector, u8, bytes, bytes_mut);

impl Str {
    /// The text as UTF-8.
    pub fn text(self) -> String {
        self.chars().iter().collect()
    }
}
