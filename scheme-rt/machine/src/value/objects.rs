//! Typed views of heap objects. Holding a view proves that the type check was made.

use super::{Kind, Word, tag};
use std::ops::Range;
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

            /// Panics if `index` is out of range.
            #[inline(always)]
            pub fn place(self, index: usize) -> *mut Word {
                assert!(index < self.len());
                self.0.slot($tag, $first + index)
            }
        }
    };
}

view!(Pair, as_pair, |word| word.has_tag(tag::PAIR));
view!(
    /// A vector of words. One that Scheme code has held may be [`Packed`](super::Packed) instead.
    Vector, as_vector, |word| word.is_vector() && word.as_packed().is_none()
);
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
    /// A power of two. Walks of shorter lists meet no branch that is hard to predict.
    pub const STEPS_BEFORE_CYCLE_TEST: usize = 256;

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
        // Brent's cycle test: the landmark moves each time that the length doubles.
        let (mut tail, mut landmark, mut length) = (self, self, 0_usize);
        let mut next_move = Word::STEPS_BEFORE_CYCLE_TEST;
        while let Some(pair) = tail.as_pair() {
            tail = pair.cdr();
            length += 1;
            if tail == landmark {
                return None;
            }
            if length == next_move {
                std::hint::cold_path();
                (landmark, next_move) = (tail, 2 * length);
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

/// Defines readers for fields at fixed places.
macro_rules! fields {
    ($name:ident, $tag:expr, $($index:literal: $get:ident),+) => {
        impl $name {$(
            #[inline(always)]
            pub fn $get(self) -> Word {
                // SAFETY: every object of this type has the field.
                unsafe { self.0.slot($tag, $index).read() }
            }
        )+}
    };
}

fields!(Pair, tag::PAIR, 0: car, 1: cdr);
fields!(Record, tag::RECORD, 1: record_type);
fields!(Boxed, tag::OBJECT, 1: get);
fields!(Ratnum, tag::OBJECT, 1: numerator, 2: denominator);
fields!(Compnum, tag::OBJECT, 1: real, 2: imaginary);

/// Gives a view of raw elements its accessors.
macro_rules! elements {
    ($name:ident, $element:ty, $get:ident) => {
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

            /// The start of a range that is about to be written. Panics if it is out of bounds.
            #[inline(always)]
            fn start_of(self, at: usize, count: usize) -> *mut $element {
                assert!(at <= self.len() && count <= self.len() - at);
                self.0.slot(tag::OBJECT, 1).cast::<$element>().wrapping_add(at)
            }

            /// Overwrites the elements from `at` on. No `&mut` of them is ever handed out, since
            /// two views may be of one object.
            #[inline(always)]
            pub fn write(self, at: usize, elements: &[$element]) {
                let target = self.start_of(at, elements.len());
                // SAFETY: the range is inside the object.
                unsafe { target.copy_from(elements.as_ptr(), elements.len()) }
            }

            /// The same from a part of `source`, which may be this object.
            #[inline]
            pub fn copy_part(self, at: usize, source: $name, part: Range<usize>) {
                let from = source.start_of(part.start, part.len());
                // SAFETY: each range is inside its object.
                unsafe { self.start_of(at, part.len()).copy_from(from, part.len()) }
            }
        }
    };
}

elements!(Str, char, chars);
elements!(Bytevector, u8, bytes);

impl Str {
    /// The text as UTF-8.
    pub fn text(self) -> String {
        let chars = self.chars();
        // Narrowing characters is a loop that LLVM vectorises.
        if chars.iter().fold(0, |bits, &c| bits | u32::from(c)) < 0x80 {
            // SAFETY: they are all ASCII.
            return unsafe {
                String::from_utf8_unchecked(chars.iter().map(|&c| c as u8).collect())
            };
        }
        chars.iter().collect()
    }
}
