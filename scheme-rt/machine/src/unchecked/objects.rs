//! Type tests, loads, stores and allocation.
//!
//! rustc inlines each of these thousands of times in a large program, so they work on the bits of
//! a word directly, rather than through the typed views.

use crate::machine::{Cx, Entry};
use crate::value::{Header, Kind, Native, Symbol, Word, tag};
use std::marker::PhantomData;

/// An object with more fields than this is allocated with a check for room.
pub const INLINE_FIELDS: usize = 24;

/// The place that is `$offset` bytes into the object.
macro_rules! place {
    ($object:expr, $tag:ident, $offset:expr) => {
        $object.0.wrapping_add($offset).wrapping_sub(tag::$tag) as *mut _
    };
}

macro_rules! tests {
    ($($name:ident($($arg:ident),+) $test:expr;)+) => {$(
        #[inline(always)]
        pub unsafe fn $name($($arg: Word),+) -> bool {
            $test
        }
    )+};
}

tests! {
    is_pair(x) x.has_tag(tag::PAIR);
    is_vector(x) x.has_tag(tag::VECTOR);
    is_procedure(x) x.has_tag(tag::PROCEDURE);
    is_string(x) x.is_object(Kind::String);
    is_bytevector(x) x.is_object(Kind::Bytevector);
    is_box(x) x.is_object(Kind::Box);
    is_char(x) x.0 as u8 == tag::CHAR;
    is_symbol(x) x.0 as u8 == tag::SYMBOL;
    is_fixnum(x) x.0 & tag::MASK == 0;
    is_flonum(x) x.has_tag(tag::FLOAT) || x.is_object(Kind::Flonum);
    is_number(x) x.is_number();
    is_boolean(x) x.0 | 8 == Word::TRUE.0;
    is_byte(x) x.0 & !(0xFF << 3) == 0;
    is_scalar_value(x) x.0 & !(0x1F_FFFF << 3) == 0 && char::from_u32((x.0 >> 3) as u32).is_some();
    is_bound(x) x.0 != Word::UNBOUND.0;
    is_eq(a, b) a.0 == b.0;
    is_below(a, b) (a.0 as i64) < b.0 as i64;
    is_not_above(a, b) a.0 as i64 <= b.0 as i64;
    both(a, b) a.0 & b.0 == Word::TRUE.0;
    in_vector(x, index) index.0 < vector_length(x).0;
    in_string(x, index) index.0 < object_length(x).0;
    in_bytevector(x, index) index.0 < object_length(x).0;
    holds_4_bytes(x, index) index.0 & (3 << 3) == 0 && index.0 < object_length(x).0 & !(3 << 3);
    holds_8_bytes(x, index) index.0 & (7 << 3) == 0 && index.0 < object_length(x).0 & !(7 << 3);
    is_u32(x) x.0 & !(0xFFFF_FFFF << 3) == 0;
    is_instance(x, of) x.has_tag(tag::RECORD) && (type_of(x) == of.0 || inherits(x, of));
    is_likely_instance(x, of) x.has_tag(tag::RECORD) && (type_of(x) == of.0 || rarely_inherits(x, of));
    has_values(x, count) value_count(x) == count.0;
    has_values_or_more(x, count) value_count(x) >= count.0;
}

#[inline(always)]
unsafe fn inherits(x: Word, of: Word) -> bool {
    of.is_object(Kind::RecordType) && has_ancestor(Word(type_of(x)), of)
}

/// A record type has each ancestor just past that ancestor's own length.
#[inline(always)]
unsafe fn has_ancestor(record_type: Word, ancestor: Word) -> bool {
    let place = ancestor.header(tag::OBJECT).length();
    place < record_type.header(tag::OBJECT).length()
        && *record_type.slot(tag::OBJECT, 1 + place) == ancestor
}

#[cold]
#[inline(never)]
unsafe fn rarely_inherits(x: Word, of: Word) -> bool {
    inherits(x, of)
}

#[inline(always)]
unsafe fn type_of(record: Word) -> u64 {
    let place: *mut u64 = place!(record, RECORD, 8);
    *place
}

#[inline(always)]
unsafe fn value_count(returned: Word) -> u64 {
    if returned.is_object(Kind::Values) { object_length(returned).0 } else { Word::index(1).0 }
}

#[inline(always)]
pub unsafe fn value_ref(returned: Word, index: Word) -> Word {
    let place: *mut Word = place!(returned, OBJECT, index.0.wrapping_add(8));
    if returned.is_object(Kind::Values) { *place } else { returned }
}

pub fn rest_of_values(cx: &mut Cx, returned: Word, skipped: Word) -> Word {
    let one = [returned];
    let values = returned.as_values().map_or(&one[..], |values| values.items());
    cx.list(&values[(skipped.0 >> 3) as usize..])
}

/// A load, a store with no barrier and a store with one. An index is a fixnum, so its bits are
/// already an offset in bytes.
macro_rules! fields {
    ($($get:ident $put:ident $set:ident($($index:ident)?) $tag:ident $offset:literal;)+) => {$(
        #[inline(always)]
        pub unsafe fn $get(object: Word, $($index: Word)?) -> Word {
            let place: *mut Word = place!(object, $tag, $offset $(.wrapping_add($index.0))?);
            *place
        }

        #[inline(always)]
        pub unsafe fn $put(object: Word, $($index: Word,)? value: Word) {
            let place: *mut Word = place!(object, $tag, $offset $(.wrapping_add($index.0))?);
            *place = value;
        }

        #[inline(always)]
        pub unsafe fn $set(cx: &mut Cx, object: Word, $($index: Word,)? value: Word) {
            cx.store(place!(object, $tag, $offset $(.wrapping_add($index.0))?), value);
        }
    )+};
}

fields! {
    car put_car set_car() PAIR 0_u64;
    cdr put_cdr set_cdr() PAIR 8_u64;
    unbox put_box set_box() OBJECT 8_u64;
    vector_ref vector_put vector_set(index) VECTOR 8_u64;
    record_ref record_put record_set(index) RECORD 16_u64;
    captured put_captured set_captured(index) PROCEDURE 16_u64;
}

#[inline(always)]
pub unsafe fn is_packed(vector: Word) -> bool {
    let header: *mut u64 = place!(vector, VECTOR, 0);
    *header as u8 == Kind::Packed as u8
}

/// Like [`vector_ref`], for a vector of either kind.
#[inline(always)]
pub unsafe fn item(cx: &mut Cx, vector: Word, index: Word) -> Word {
    let item = vector_ref(vector, index);
    if is_packed(vector) {
        std::hint::cold_path();
        return cx.flonum(f64::from_bits(item.0));
    }
    item
}

#[inline(always)]
pub unsafe fn set_item(cx: &mut Cx, vector: Word, index: Word, value: Word) {
    if is_packed(vector) {
        set_packed(cx, vector, index, value)
    } else {
        vector_set(cx, vector, index, value)
    }
}

#[inline(always)]
pub unsafe fn put_item(cx: &mut Cx, vector: Word, index: Word, value: Word) {
    if is_packed(vector) {
        set_packed(cx, vector, index, value)
    } else {
        vector_put(vector, index, value)
    }
}

#[cold]
#[inline(never)]
fn set_packed(cx: &mut Cx, vector: Word, index: Word, value: Word) {
    cx.set_vector_item(vector, (index.0 >> 3) as usize, value);
}

#[inline(always)]
pub unsafe fn vector_length(vector: Word) -> Word {
    let header: *mut u64 = place!(vector, VECTOR, 0);
    // The top three bits of the flags are never set, so one shift leaves a fixnum.
    Word(*header >> (Header::LENGTH_SHIFT - 3))
}

#[inline(always)]
pub unsafe fn object_length(object: Word) -> Word {
    let header: *mut u64 = place!(object, OBJECT, 0);
    Word(*header >> (Header::LENGTH_SHIFT - 3))
}

#[inline(always)]
pub unsafe fn string_ref(string: Word, index: Word) -> Word {
    let place: *mut u32 = place!(string, OBJECT, (index.0 >> 1).wrapping_add(8));
    Word((*place as u64) << 8 | tag::CHAR as u64)
}

#[inline(always)]
pub unsafe fn string_set(string: Word, index: Word, c: Word) {
    let place: *mut u32 = place!(string, OBJECT, (index.0 >> 1).wrapping_add(8));
    *place = (c.0 >> 8) as u32;
}

#[inline(always)]
pub unsafe fn bytevector_ref(bytes: Word, index: Word) -> Word {
    let place: *mut u8 = place!(bytes, OBJECT, (index.0 >> 3).wrapping_add(8));
    Word((*place as u64) << 3)
}

#[inline(always)]
pub unsafe fn bytevector_set(bytes: Word, index: Word, byte: Word) {
    let place: *mut u8 = place!(bytes, OBJECT, (index.0 >> 3).wrapping_add(8));
    *place = (byte.0 >> 3) as u8;
}

#[inline(always)]
pub unsafe fn u32_ref(bytes: Word, index: Word) -> Word {
    let place: *mut u32 = place!(bytes, OBJECT, (index.0 >> 3).wrapping_add(8));
    Word((*place as u64) << 3)
}

#[inline(always)]
pub unsafe fn u32_set(bytes: Word, index: Word, n: Word) {
    let place: *mut u32 = place!(bytes, OBJECT, (index.0 >> 3).wrapping_add(8));
    *place = (n.0 >> 3) as u32;
}

#[inline(always)]
pub unsafe fn double_ref(bytes: Word, index: Word) -> f64 {
    let place: *mut f64 = place!(bytes, OBJECT, (index.0 >> 3).wrapping_add(8));
    *place
}

#[inline(always)]
pub unsafe fn double_put(bytes: Word, index: Word, x: f64) {
    let place: *mut f64 = place!(bytes, OBJECT, (index.0 >> 3).wrapping_add(8));
    *place = x;
}

#[inline(always)]
pub unsafe fn boxed_float(flonum: Word) -> f64 {
    let place: *mut f64 = place!(flonum, OBJECT, 8);
    *place
}

#[inline(always)]
pub unsafe fn char_to_integer(c: Word) -> Word {
    Word(c.0 >> 8 << 3)
}

#[inline(always)]
pub unsafe fn integer_to_char(n: Word) -> Word {
    Word(n.0 << 5 | tag::CHAR as u64)
}

pub const fn symbol(index: u32) -> Word {
    Symbol(index).word()
}

#[inline(always)]
pub fn make_room(cx: &mut Cx) {
    cx.make_room();
}

#[inline(always)]
unsafe fn two_words(cx: &mut Cx, tag: u64, first: Word, second: Word) -> Word {
    let start = cx.heap.next as u64;
    cx.heap.next = start.wrapping_add(16) as usize;
    *(start as *mut Word) = first;
    *(start.wrapping_add(8) as *mut Word) = second;
    Word(start.wrapping_add(tag))
}

#[inline(always)]
pub unsafe fn cons(cx: &mut Cx, car: Word, cdr: Word) -> Word {
    two_words(cx, tag::PAIR, car, cdr)
}

#[inline(always)]
pub unsafe fn make_box(cx: &mut Cx, value: Word) -> Word {
    two_words(cx, tag::OBJECT, Word(Header::new(Kind::Box, 1).0), value)
}

/// An object whose last `N` words are `fields`, after `raw` words that the caller fills.
#[inline(always)]
unsafe fn object<const N: usize>(
    cx: &mut Cx,
    kind: Kind,
    tag: u64,
    raw: usize,
    fields: [Word; N],
) -> Word {
    let header = Header::new(kind, raw + N);
    let object = if N > INLINE_FIELDS {
        cx.allocate_object(header, tag)
    } else {
        let start = cx.allocate_unchecked(1 + raw + N);
        *start = Word(header.0);
        Word((start as u64).wrapping_add(tag))
    };
    *object.slot(tag, 1 + raw).cast() = fields;
    object
}

#[inline(always)]
pub unsafe fn vector<const N: usize>(cx: &mut Cx, items: [Word; N]) -> Word {
    object(cx, Kind::Vector, tag::VECTOR, 0, items)
}

/// The first item is the record's type.
#[inline(always)]
pub unsafe fn record<const N: usize>(cx: &mut Cx, items: [Word; N]) -> Word {
    object(cx, Kind::Record, tag::RECORD, 0, items)
}

#[inline(always)]
pub unsafe fn values<const N: usize>(cx: &mut Cx, items: [Word; N]) -> Word {
    object(cx, Kind::Values, tag::OBJECT, 0, items)
}

#[inline(always)]
pub unsafe fn closure<const N: usize>(cx: &mut Cx, entry: Entry, captured: [Word; N]) -> Word {
    let closure = object(cx, Kind::Procedure, tag::PROCEDURE, 1, captured);
    *closure.slot(tag::PROCEDURE, 1).cast() = entry;
    closure
}

/// A closure whose `count` captured values the caller must put.
#[inline(always)]
pub unsafe fn blank_closure(cx: &mut Cx, entry: Entry, count: usize) -> Word {
    let closure = cx.allocate_object(Header::new(Kind::Procedure, 1 + count), tag::PROCEDURE);
    *closure.slot(tag::PROCEDURE, 1).cast() = entry;
    closure
}

/// The view of a native object that owns a `T`.
#[inline(always)]
pub unsafe fn native<T>(object: Word) -> Native<T> {
    Native(object, PhantomData)
}

/// A copy of a vector or a closure, with `extra` more fields for the caller to set.
pub unsafe fn widen(cx: &mut Cx, object: Word, extra: Word) -> Word {
    let (kind, tag) = if is_vector(object) {
        (Kind::Vector, tag::VECTOR)
    } else {
        (Kind::Procedure, tag::PROCEDURE)
    };
    let (length, extra) = (object.header(tag).words() - 1, (extra.0 >> 3) as usize);
    let wide = cx.allocate_object(Header::new(kind, length + extra), tag);
    object.slot(tag, 1).copy_to_nonoverlapping(wide.slot(tag, 1), length);
    wide.slot(tag, 1 + length).write_bytes(0, extra);
    wide
}

/// Copies `count` fields of one vector or closure to another.
pub unsafe fn copy_fields(
    cx: &mut Cx,
    target: Word,
    at: Word,
    source: Word,
    start: Word,
    count: Word,
) {
    let field = |object: Word, index: Word| -> *mut Word {
        match is_vector(object) {
            true => place!(object, VECTOR, index.0 + 8),
            false => place!(object, PROCEDURE, index.0 + 16),
        }
    };
    let (target, source) = (field(target, at), field(source, start));
    (0..(count.0 >> 3) as usize).for_each(|index| cx.store(target.add(index), *source.add(index)));
}
