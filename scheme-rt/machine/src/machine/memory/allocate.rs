//! Bump allocation.

use crate::heap::LARGE_BYTES;
use crate::machine::Cx;
use crate::value::{Header, Word};
use std::ptr;

impl Cx {
    /// Takes `words` words, which the caller must initialise.
    #[inline(always)]
    pub(crate) fn allocate(&mut self, words: usize) -> *mut Word {
        if !self.has_room(words) {
            self.find_room(words * 8);
        }
        // SAFETY: the room was just checked.
        unsafe { self.allocate_unchecked(words) }
    }

    /// Whether [`Cx::allocate`] would take its fast path. A short function that tests this first,
    /// and otherwise leaves by a tail call, needs no native frame.
    #[inline(always)]
    pub(crate) fn has_room(&self, words: usize) -> bool {
        self.heap.next + words * 8 <= self.heap.checked_end
    }

    /// # Safety
    /// The caller stays within [`UNCHECKED_BYTES`](crate::heap::UNCHECKED_BYTES) of its last check.
    #[inline(always)]
    pub(crate) unsafe fn allocate_unchecked(&mut self, words: usize) -> *mut Word {
        let start = self.heap.next;
        self.heap.next = start.wrapping_add(words * 8);
        ptr::with_exposed_provenance_mut(start)
    }

    /// Renews the allowance for unchecked allocation.
    #[inline(always)]
    pub fn make_room(&mut self) {
        self.allocate(0);
    }

    #[cold]
    #[inline(never)]
    fn find_room(&mut self, bytes: usize) {
        self.request_collection();
        self.heap.find_room(bytes);
    }

    /// Allocates an object and writes its header. The caller must initialise the rest.
    #[inline(always)]
    pub(crate) fn allocate_object(&mut self, header: Header, tag: u64) -> Word {
        let words = header.words();
        if words * 8 >= LARGE_BYTES {
            return self.allocate_large(header, tag);
        }
        let start = self.allocate(words);
        // SAFETY: the object has room for its header.
        unsafe { start.write(Word(header.0)) };
        Word::from_address(start, tag)
    }

    #[inline(never)]
    fn allocate_large(&mut self, header: Header, tag: u64) -> Word {
        let (object, bytes) = self.heap.allocate_large(header, tag);
        self.count_external(bytes);
        object
    }

    /// Counts memory outside the nursery toward the next collection.
    #[inline]
    pub fn count_external(&mut self, bytes: usize) {
        if self.heap.count_external(bytes) {
            self.request_collection();
        }
    }
}
