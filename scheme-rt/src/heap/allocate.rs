//! Bump allocation, its slow paths and the write barrier.

use super::block::Block;
use super::{LARGE_BYTES, SPILL_BYTES, Space};
use crate::machine::Cx;
use crate::value::{Header, Word};
use std::ptr;

/// A longer remembered set asks for a collection, which empties it.
const REMEMBERED_LIMIT: usize = 1 << 18;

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
    /// The caller stays within [`UNCHECKED_BYTES`](super::UNCHECKED_BYTES) of its last check.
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
        let heap = &mut self.heap;
        if heap.next + bytes > heap.room_end {
            heap.close_allocation();
            if let Some(full) = heap.spills.last_mut() {
                full.block.truncate(full.used_bytes());
            }
            // Doubling keeps the blocks few, while memory is plentiful.
            let room = (SPILL_BYTES << heap.spills.len().min(6)).max(bytes);
            let block = Block::leaving(room + heap.slack, 7)
                .unwrap_or_else(|| Block::new(SPILL_BYTES.max(bytes) + heap.slack));
            let room = block.bytes() - heap.slack;
            heap.forget_grant();
            heap.next = block.start();
            heap.room_end = block.start() + room;
            heap.external_bytes += room;
            heap.spills.push(Space::new(block));
        }
        heap.checked_end = heap.room_end;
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

    /// A large object follows a mark word at the start of its own block.
    #[inline(never)]
    fn allocate_large(&mut self, header: Header, tag: u64) -> Word {
        let block = self.heap.pool.take((header.words() + 1) * 8);
        let mark: *mut Word = ptr::with_exposed_provenance_mut(block.start());
        self.count_external(block.bytes());
        self.heap.large.push(block);
        // SAFETY: the block has room for the mark and the object.
        let object = unsafe {
            mark.write(Word::FALSE);
            mark.add(1).write(Word(header.0 | Header::LARGE));
            Word::from_address(mark.add(1), tag)
        };
        self.heap.fresh_large.push(object);
        object
    }

    /// Counts memory outside the nursery toward the next collection.
    #[inline]
    pub fn count_external(&mut self, bytes: usize) {
        self.heap.external_bytes += bytes;
        if self.heap.external_bytes > self.heap.policy.nursery_bytes {
            self.heap.forget_grant();
            self.request_collection();
        }
    }

    /// Writes a slot of a heap object, through the write barrier.
    ///
    /// # Safety
    /// `slot` is an initialised value slot of a live object.
    #[inline(always)]
    pub(crate) unsafe fn store(&mut self, slot: *mut Word, value: Word) {
        // SAFETY: by the caller's promise.
        unsafe {
            if self.heap.in_nursery(value.0 as usize) && !self.heap.in_nursery(slot.addr()) {
                self.remember(slot);
            }
            slot.write(value);
        }
    }

    #[cold]
    #[inline(never)]
    unsafe fn remember(&mut self, slot: *mut Word) {
        // A slot that already holds a young value is already known to the collector.
        // SAFETY: as for `store`.
        if !self.heap.is_young(unsafe { slot.read() }) {
            self.heap.remembered.push(slot);
            if self.heap.remembered.len() > REMEMBERED_LIMIT {
                self.request_collection();
            }
        }
    }
}

impl super::Heap {
    /// Records how much of the space in use has been filled.
    pub(super) fn close_allocation(&mut self) {
        self.spills.last_mut().unwrap_or(&mut self.nursery).used_end = self.next;
    }
}
