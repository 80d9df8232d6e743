//! The operations that vectors, strings and bytevectors have in common.

use crate::declare::{Argument, List, Rest};
use crate::machine::{Cx, Fault, Outcome};
use crate::value::{Bytevector, Str, Vector, Word};
use std::ops::Range;

pub(super) trait Sequence: Argument + Copy {
    type Item: Argument + Copy + 'static;
    /// What a new sequence holds when no fill is given.
    const BLANK: Self::Item;

    fn wrap(item: Self::Item) -> Word;
    fn word(self) -> Word;
    fn items<'a>(self) -> &'a [Self::Item];
    fn filled(cx: &mut Cx, length: usize, fill: Self::Item) -> Outcome<Self>;
    fn joined(cx: &mut Cx, parts: &[&[Self::Item]]) -> Self;
    fn store(self, cx: &mut Cx, index: usize, item: Self::Item);
    /// `source` may be this sequence.
    fn copy_from(self, cx: &mut Cx, at: usize, source: Self, range: Range<usize>);
}

impl Sequence for Vector {
    type Item = Word;
    const BLANK: Word = Word::ZERO;

    fn wrap(item: Word) -> Word {
        item
    }

    fn word(self) -> Word {
        self.word()
    }

    fn items<'a>(self) -> &'a [Word] {
        self.items()
    }

    fn filled(cx: &mut Cx, length: usize, fill: Word) -> Outcome<Vector> {
        cx.filled_vector(length, fill)
    }

    #[inline]
    fn joined(cx: &mut Cx, parts: &[&[Word]]) -> Vector {
        cx.joined_vector(parts)
    }

    #[inline(always)]
    fn store(self, cx: &mut Cx, index: usize, item: Word) {
        self.set(cx, index, item);
    }

    fn copy_from(self, cx: &mut Cx, at: usize, source: Vector, range: Range<usize>) {
        let copy = |offset| self.set(cx, at + offset, source.get(range.start + offset));
        if at <= range.start {
            (0..range.len()).for_each(copy);
        } else {
            (0..range.len()).rev().for_each(copy);
        }
    }
}

/// Implements [`Sequence`] for a type whose items the collector ignores.
macro_rules! raw_sequence {
    ($type:ty, $item:ty, $blank:expr, $wrap:expr, $get:ident, $filled:ident, $joined:ident) => {
        impl Sequence for $type {
            type Item = $item;
            const BLANK: $item = $blank;

            fn wrap(item: $item) -> Word {
                $wrap(item.into())
            }

            fn word(self) -> Word {
                self.word()
            }

            fn items<'a>(self) -> &'a [$item] {
                self.$get()
            }

            fn filled(cx: &mut Cx, length: usize, fill: $item) -> Outcome<Self> {
                cx.$filled(length, fill)
            }

            #[inline]
            fn joined(cx: &mut Cx, parts: &[&[$item]]) -> Self {
                cx.$joined(parts)
            }

            #[inline(always)]
            fn store(self, _: &mut Cx, index: usize, item: $item) {
                self.write(index, &[item]);
            }

            fn copy_from(self, _: &mut Cx, at: usize, source: Self, range: Range<usize>) {
                self.copy_part(at, source, range);
            }
        }
    };
}

raw_sequence!(Str, char, ' ', Word::char, chars, filled_string, joined_string);
raw_sequence!(Bytevector, u8, 0, Word::fixnum, bytes, filled_bytevector, joined_bytevector);

/// An optional argument that bounds a part of a sequence.
pub(super) type Bound = Option<usize>;

#[inline]
pub(super) fn range<S: Sequence>(sequence: S, start: Bound, end: Bound) -> Outcome<Range<usize>> {
    range_in(sequence.word(), sequence.items().len(), start, end)
}

#[inline]
pub(super) fn range_in(
    sequence: Word,
    length: usize,
    start: Bound,
    end: Bound,
) -> Outcome<Range<usize>> {
    let (start, end) = (start.unwrap_or(0), end.unwrap_or(length));
    if start <= end && end <= length {
        return Ok(start..end);
    }
    let culprit = if end > length { end } else { start };
    Err(Fault::out_of_range(Word::index(culprit), sequence))
}

#[inline]
pub(super) fn part<'a, S: Sequence>(
    sequence: S,
    start: Bound,
    end: Bound,
) -> Outcome<&'a [S::Item]> {
    Ok(&sequence.items()[range(sequence, start, end)?])
}

/// The range of `count` items from `start`.
#[inline]
pub(super) fn span<S: Sequence>(sequence: S, start: usize, count: usize) -> Outcome<Range<usize>> {
    // Both come from fixnums, so the sum cannot overflow.
    if start + count <= sequence.items().len() {
        Ok(start..start + count)
    } else {
        Err(Fault::out_of_range(Word::index(start), sequence.word()))
    }
}

/// A new sequence of these `length` values, each of which is checked.
#[inline]
pub(super) fn build<S: Sequence>(
    cx: &mut Cx,
    length: usize,
    values: impl Iterator<Item = Word>,
) -> Outcome<S> {
    let sequence = S::filled(cx, length, S::BLANK)?;
    for (index, value) in values.enumerate() {
        sequence.store(cx, index, S::Item::check(value)?);
    }
    Ok(sequence)
}

pub(super) fn of<S: Sequence>(cx: &mut Cx, values: Rest) -> Outcome<S> {
    build(cx, values.len(), values.iter().copied())
}

pub(super) fn make<S: Sequence>(cx: &mut Cx, length: usize, fill: Option<S::Item>) -> Outcome<S> {
    S::filled(cx, length, fill.unwrap_or(S::BLANK))
}

pub(super) fn length<S: Sequence>(_: &mut Cx, sequence: S) -> usize {
    sequence.items().len()
}

pub(super) fn get<S: Sequence>(_: &mut Cx, sequence: S, index: usize) -> Outcome<S::Item> {
    Ok(sequence.items()[span(sequence, index, 1)?.start])
}

pub(super) fn set<S: Sequence>(
    cx: &mut Cx,
    sequence: S,
    index: usize,
    item: S::Item,
) -> Outcome<()> {
    span(sequence, index, 1).map(|_| sequence.store(cx, index, item))
}

pub(super) fn copy<S: Sequence>(cx: &mut Cx, sequence: S, start: Bound, end: Bound) -> Outcome<S> {
    let items = part(sequence, start, end)?;
    cx.check_spare(size_of_val(items))?;
    Ok(S::joined(cx, &[items]))
}

pub(super) fn copy_into<S: Sequence>(
    cx: &mut Cx,
    target: S,
    at: usize,
    source: S,
    start: Bound,
    end: Bound,
) -> Outcome<()> {
    let range = range(source, start, end)?;
    span(target, at, range.len()).map(|_| target.copy_from(cx, at, source, range))
}

pub(super) fn fill<S: Sequence>(
    cx: &mut Cx,
    sequence: S,
    item: S::Item,
    start: Bound,
    end: Bound,
) -> Outcome<()> {
    range(sequence, start, end)?.for_each(|index| sequence.store(cx, index, item));
    Ok(())
}

pub(super) fn append<S: Sequence>(cx: &mut Cx, sequences: Rest) -> Outcome<S> {
    let mut few: [&[S::Item]; 8] = [&[]; 8];
    let mut many;
    let parts = if sequences.len() <= few.len() {
        &mut few[..sequences.len()]
    } else {
        many = vec![&[][..]; sequences.len()];
        &mut many[..]
    };
    for (part, &sequence) in parts.iter_mut().zip(sequences.iter()) {
        *part = S::receive(cx, sequence)?.items();
    }
    cx.check_request(parts.iter().map(|part| part.len()).sum(), size_of::<S::Item>())?;
    Ok(S::joined(cx, parts))
}

pub(super) fn to_list<S: Sequence>(
    cx: &mut Cx,
    sequence: S,
    start: Bound,
    end: Bound,
) -> Outcome<Word> {
    let items = part(sequence, start, end)?;
    cx.check_request(items.len(), size_of::<[Word; 2]>())?;
    Ok(items.iter().rfold(Word::NULL, |rest, &item| cx.cons(S::wrap(item), rest)))
}

pub(super) fn from_list<S: Sequence>(cx: &mut Cx, list: List) -> Outcome<S> {
    build(cx, list.length, list.items())
}

pub(super) fn from_reversed_list<S: Sequence>(cx: &mut Cx, list: List) -> Outcome<S> {
    let sequence = S::filled(cx, list.length, S::BLANK)?;
    for (index, value) in (0..list.length).rev().zip(list.items()) {
        sequence.store(cx, index, S::Item::check(value)?);
    }
    Ok(sequence)
}

pub(super) fn convert<S: Sequence, T: Sequence>(
    cx: &mut Cx,
    sequence: S,
    start: Bound,
    end: Bound,
) -> Outcome<T> {
    let items = part(sequence, start, end)?;
    build(cx, items.len(), items.iter().map(|&item| S::wrap(item)))
}
