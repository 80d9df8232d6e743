//! `eqv?` and `equal?`, which look at the words before they call anything.

use crate::data;
use crate::value::{Word, tag};

#[inline(always)]
pub fn is_eqv(a: Word, b: Word) -> bool {
    a.bits() == b.bits()
        || ((a.has_tag(tag::OBJECT) || a.has_tag(tag::FLOAT)) && are_eqv_objects(a, b))
}

#[inline(always)]
pub fn is_equal(a: Word, b: Word) -> bool {
    a.bits() == b.bits() || ((a.is_pointer() || a.has_tag(tag::FLOAT)) && are_equal_objects(a, b))
}

#[inline(never)]
fn are_eqv_objects(a: Word, b: Word) -> bool {
    data::eqv(a, b)
}

#[inline(never)]
fn are_equal_objects(a: Word, b: Word) -> bool {
    data::equal(a, b)
}
