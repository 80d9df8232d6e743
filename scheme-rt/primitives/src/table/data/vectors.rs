//! Vectors.

use super::{has_type, sequence};
use crate::declare::{AnyVector, Argument, Rest, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::value::{Str, Vector, Word};
use sequence::{Bound, Sequence, range_in};

primitives! {
    "vector?" => is_vector = has_type::<AnyVector>, Pure, IsVector;
    "vector" => vector, Reads, MakeVector;
    "make-vector" => make_vector = sequence::make::<Vector>, Reads, Returns(AVector);
    "vector-length" => vector_length = |_: &mut Cx, any: AnyVector| any.length, Pure, VectorLength;
    "vector-ref" => vector_ref, Reads, VectorRef;
    "vector-set!" => vector_set, Writes, VectorSet;
    "vector-copy" => vector_copy, Reads, Returns(AVector);
    "vector-copy!" => vector_copy_into, Writes;
    "vector-fill!" => vector_fill, Writes;
    "vector-append" => vector_append = sequence::append::<Vector>, Reads;
    "vector-grow" => vector_grow, Reads;
    "vector->list" => vector_to_list, Reads;
    "list->vector" => list_to_vector = sequence::from_list::<Vector>, Reads, Returns(AVector);
    "vector->string" => vector_to_string = sequence::convert::<Vector, Str>, Reads;
    "string->vector" => string_to_vector = sequence::convert::<Str, Vector>, Reads;
}

fn vector(cx: &mut Cx, items: Rest) -> Vector {
    cx.vector(items)
}

fn vector_grow(cx: &mut Cx, vector: Vector, length: usize) -> Outcome<Vector> {
    if length < vector.len() {
        return Err(Fault::assertion("the new length is too small", &[Word::index(length)]));
    }
    let grown = cx.filled_vector(length, Vector::BLANK)?;
    grown.copy_from(cx, 0, vector, 0..vector.len());
    Ok(grown)
}

fn vector_ref(cx: &mut Cx, vector: AnyVector, index: usize) -> Outcome<Word> {
    cx.vector_item(vector.word, index).ok_or_else(|| outside(vector, index))
}

fn vector_set(cx: &mut Cx, vector: AnyVector, index: usize, item: Word) -> Outcome<()> {
    cx.set_vector_item(vector.word, index, item).ok_or_else(|| outside(vector, index))
}

fn outside(vector: AnyVector, index: usize) -> Fault {
    Fault::out_of_range(Word::index(index), vector.word)
}

// These may take a small part of a large vector, which would not repay unpacking it.

fn vector_copy(cx: &mut Cx, vector: AnyVector, start: Bound, end: Bound) -> Outcome<Word> {
    let Some(packed) = vector.word.as_packed() else {
        return sequence::copy(cx, Vector::check(vector.word)?, start, end).map(Vector::word);
    };
    let floats = &packed.floats()[range_in(vector.word, vector.length, start, end)?];
    cx.check_spare(size_of_val(floats))?;
    Ok(cx.packed(floats).word())
}

fn vector_copy_into(
    cx: &mut Cx,
    target: AnyVector,
    at: usize,
    source: AnyVector,
    start: Bound,
    end: Bound,
) -> Outcome<()> {
    let range = range_in(source.word, source.length, start, end)?;
    if at + range.len() > target.length {
        return Err(outside(target, at));
    }
    match (target.word.as_packed(), source.word.as_packed()) {
        (Some(target), Some(source)) => target.copy_part(at, source, range),
        (None, None) => {
            Vector::check(target.word)?.copy_from(cx, at, Vector::check(source.word)?, range)
        }
        _ => {
            for (from, to) in range.zip(at..) {
                let item = vector_ref(cx, source, from)?;
                vector_set(cx, target, to, item)?;
            }
        }
    }
    Ok(())
}

fn vector_fill(
    cx: &mut Cx,
    vector: AnyVector,
    item: Word,
    start: Bound,
    end: Bound,
) -> Outcome<()> {
    let Some((packed, x)) = vector.word.as_packed().zip(item.as_flonum()) else {
        let vector = Vector::receive(cx, vector.word)?;
        return sequence::fill(cx, vector, item, start, end);
    };
    range_in(vector.word, vector.length, start, end)?.for_each(|index| packed.set(index, x));
    Ok(())
}

fn vector_to_list(cx: &mut Cx, vector: AnyVector, start: Bound, end: Bound) -> Outcome<Word> {
    let Some(packed) = vector.word.as_packed() else {
        return sequence::to_list(cx, Vector::check(vector.word)?, start, end);
    };
    let floats = &packed.floats()[range_in(vector.word, vector.length, start, end)?];
    cx.check_request(floats.len(), size_of::<[Word; 2]>())?;
    Ok(floats.iter().rfold(Word::NULL, |rest, &x| {
        let flonum = cx.flonum(x);
        cx.cons(flonum, rest)
    }))
}
