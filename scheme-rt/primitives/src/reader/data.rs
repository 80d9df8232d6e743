//! Builds plain Scheme data, as `read` returns it.

use super::Builder;
use crate::machine::Cx;
use crate::value::Word;
use std::ops::Range;
use std::vec::Drain;

/// A placeholder is a box, which has no other way into a datum. It holds a list of the places that
/// contain it, and at last a box with the datum that it stands for.
#[derive(Default)]
pub struct DataBuilder {
    has_placeholders: bool,
}

/// What `item` has turned out to mean. A label may have been given to a placeholder.
fn resolve(item: Word) -> Word {
    item.as_box().and_then(|placeholder| placeholder.get().as_box()).map_or(item, |done| done.get())
}

/// Notes that `holder` contains `item`, if that is a placeholder.
fn note(cx: &mut Cx, holder: Word, item: Word) {
    if let Some(placeholder) = item.as_box() {
        let holders = cx.cons(holder, placeholder.get());
        placeholder.set(cx, holders);
    }
}

impl Builder for DataBuilder {
    type Datum = Word;

    #[inline]
    fn atom(&mut self, _: &mut Cx, value: Word, _: Range<usize>) -> Word {
        value
    }

    #[inline]
    fn list(
        &mut self,
        cx: &mut Cx,
        items: Drain<'_, Word>,
        tail: Option<Word>,
        _: Range<usize>,
    ) -> Word {
        let tail = tail.unwrap_or(Word::NULL);
        if !self.has_placeholders {
            return cx.list_onto(items.as_slice(), tail);
        }
        items.map(resolve).rfold(resolve(tail), |rest, item| {
            let pair = cx.cons(item, rest);
            note(cx, pair, item);
            note(cx, pair, rest);
            pair
        })
    }

    fn vector(&mut self, cx: &mut Cx, items: Drain<'_, Word>, _: Range<usize>) -> Word {
        let vector = cx.vector(items.as_slice());
        if self.has_placeholders {
            for (index, item) in items.map(resolve).enumerate() {
                vector.set(cx, index, item);
                if item.as_box().is_some() {
                    let place = cx.values(&[vector.word(), Word::index(index)]);
                    note(cx, place, item);
                }
            }
        }
        vector.word()
    }

    fn placeholder(&mut self, cx: &mut Cx, _: Range<usize>) -> Word {
        self.has_placeholders = true;
        cx.boxed(Word::NULL)
    }

    fn close_cycle(&mut self, cx: &mut Cx, placeholder: Word, datum: Word) -> Word {
        let Some(record) = placeholder.as_box() else { return datum };
        for holder in record.get().list_items() {
            if let Some(pair) = holder.as_pair() {
                if pair.car() == placeholder {
                    pair.set_car(cx, datum);
                }
                if pair.cdr() == placeholder {
                    pair.set_cdr(cx, datum);
                }
            } else if let Some(&[vector, index]) = holder.as_values().map(|place| place.items())
                && let (Some(vector), Some(index)) = (vector.as_vector(), index.as_index())
            {
                vector.set(cx, index, datum);
            }
        }
        let done = cx.boxed(datum);
        record.set(cx, done);
        datum
    }
}
