//! Vectors that hold their flonums as raw doubles.
//!
//! A compiled loop packs a vector that it has found to hold only flonums, and a store of anything
//! else unpacks it. Both happen in place, and Scheme cannot tell.

use super::{Kind, Word, tag};

#[derive(Clone, Copy, Debug)]
pub struct Packed(pub(crate) Word);

impl Word {
    /// Whether this is a vector of either kind.
    #[inline(always)]
    pub fn is_vector(self) -> bool {
        self.has_tag(tag::VECTOR)
    }

    /// The length of a vector of either kind.
    #[inline(always)]
    pub fn vector_len(self) -> Option<usize> {
        // SAFETY: a vector has a header.
        self.is_vector().then(|| unsafe { self.header(tag::VECTOR) }.length())
    }

    #[inline(always)]
    pub fn as_packed(self) -> Option<Packed> {
        // SAFETY: as above.
        let is_packed =
            self.is_vector() && unsafe { self.header(tag::VECTOR) }.kind() == Kind::Packed;
        is_packed.then_some(Packed(self))
    }
}

impl Packed {
    #[inline(always)]
    pub fn word(self) -> Word {
        self.0
    }

    /// Do not hold the slice across a store into this vector.
    #[inline(always)]
    pub fn floats<'a>(self) -> &'a [f64] {
        // SAFETY: the header counts the doubles.
        unsafe {
            let length = self.0.header(tag::VECTOR).length();
            std::slice::from_raw_parts(self.0.slot(tag::VECTOR, 1).cast(), length)
        }
    }

    /// Panics if `index` is out of range.
    #[inline(always)]
    pub fn set(self, index: usize, x: f64) {
        assert!(index < self.floats().len());
        // SAFETY: the place is inside the vector.
        unsafe { self.0.slot(tag::VECTOR, 1 + index).cast::<f64>().write(x) }
    }

    /// Copies a part of `source`, which may be this vector. Panics if either is too short.
    pub fn copy_part(self, at: usize, source: Packed, part: std::ops::Range<usize>) {
        let count = self.floats()[at..][..source.floats()[part.clone()].len()].len();
        let from = source.0.slot(tag::VECTOR, 1 + part.start);
        // SAFETY: each range is inside its vector.
        unsafe { self.0.slot(tag::VECTOR, 1 + at).copy_from(from, count) }
    }
}
