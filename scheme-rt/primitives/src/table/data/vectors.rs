//! Vectors.

use super::{has_type, sequence};
use crate::declare::{Rest, primitives};
use crate::machine::{Cx, Fault, Outcome};
use crate::value::{Str, Vector, Word};
use sequence::Sequence;

primitives! {
    "vector?" => is_vector = has_type::<Vector>, Pure, IsVector;
    "vector" => vector, Reads, MakeVector;
    "make-vector" => make_vector = sequence::make::<Vector>, Reads, Returns(AVector);
    "vector-length" => vector_length = sequence::length::<Vector>, Pure, VectorLength;
    "vector-ref" => vector_ref = sequence::get::<Vector>, Reads, VectorRef;
    "vector-set!" => vector_set = sequence::set::<Vector>, Writes, VectorSet;
    "vector-copy" => vector_copy = sequence::copy::<Vector>, Reads, Returns(AVector);
    "vector-copy!" => vector_copy_into = sequence::copy_into::<Vector>, Writes;
    "vector-fill!" => vector_fill = sequence::fill::<Vector>, Writes;
    "vector-append" => vector_append = sequence::append::<Vector>, Reads;
    "vector-grow" => vector_grow, Reads;
    "vector->list" => vector_to_list = sequence::to_list::<Vector>, Reads;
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
