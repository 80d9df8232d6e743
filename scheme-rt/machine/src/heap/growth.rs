//! What the heap takes on between collections: room, large objects, payloads and remembered slots.
//! A method that returns `bool` says whether a collection is now due.

use super::block::Block;
use super::{Heap, Owned, SPILL_BYTES, Space};
use crate::value::{Header, Word};
use std::any::Any;
use std::ptr;

/// A longer remembered set asks for a collection, which empties it.
const REMEMBERED_LIMIT: usize = 1 << 18;
/// Rust's allocator is fastest when it reuses memory that is still in the cache.
const YOUNG_PAYLOAD_LIMIT: usize = 512;
const YOUNG_UNMEASURED_LIMIT: usize = 16;
const BYTES_PER_OLD_UNMEASURED: usize = 64 << 10;

impl Heap {
    /// Lets allocation go on past the nursery's end.
    pub(crate) fn find_room(&mut self, bytes: usize) {
        if self.next + bytes > self.room_end {
            self.close_allocation();
            if let Some(full) = self.spills.last_mut() {
                full.block.truncate(full.used_bytes());
            }
            // Doubling keeps the blocks few, while memory is plentiful.
            let room = (SPILL_BYTES << self.spills.len().min(6)).max(bytes);
            let block = Block::leaving(room + self.slack, 7)
                .unwrap_or_else(|| Block::new(SPILL_BYTES.max(bytes) + self.slack));
            let room = block.bytes() - self.slack;
            self.forget_grant();
            self.next = block.start();
            self.room_end = block.start() + room;
            self.external_bytes += room;
            self.spills.push(Space::new(block));
        }
        self.checked_end = self.room_end;
    }

    /// A large object follows a mark word at the start of its own block, whose size comes second.
    pub(crate) fn allocate_large(&mut self, header: Header, tag: u64) -> (Word, usize) {
        let block = self.pool.take((header.words() + 1) * 8);
        let mark: *mut Word = ptr::with_exposed_provenance_mut(block.start());
        let bytes = block.bytes();
        self.large.push(block);
        // SAFETY: the block has room for the mark and the object.
        let object = unsafe {
            mark.write(Word::FALSE);
            mark.add(1).write(Word(header.0 | Header::LARGE));
            Word::from_address(mark.add(1), tag)
        };
        self.fresh_large.push(object);
        (object, bytes)
    }

    /// Spares the newest object a scan, if it is large. It must hold no young value.
    #[inline]
    pub(crate) fn note_only_old(&mut self, object: Word) {
        self.fresh_large.pop_if(|large| *large == object);
    }

    #[inline]
    pub(crate) fn count_external(&mut self, bytes: usize) -> bool {
        self.external_bytes += bytes;
        let is_due = self.external_bytes > self.policy.nursery_bytes;
        if is_due {
            self.forget_grant();
        }
        is_due
    }

    /// Keeps `payload`, which holds about `bytes`, for as long as `owner` lives.
    pub(crate) fn own(&mut self, owner: Word, payload: Box<dyn Any>, bytes: usize) -> bool {
        let bytes = bytes + size_of_val(&*payload) + size_of::<Owned>();
        self.young_payloads.push(Owned { owner, bytes, _payload: payload });
        // A collection visits every root, so it must not come more often than that repays.
        self.count_external(bytes)
            || self.young_payloads.len() + self.extra_payloads
                >= YOUNG_PAYLOAD_LIMIT + self.roots.len()
    }

    /// Notes a payload that may hold any amount of memory, so that few such wait for a collection.
    pub fn expect_unmeasured_payload(&mut self) {
        self.extra_payloads += YOUNG_PAYLOAD_LIMIT / YOUNG_UNMEASURED_LIMIT;
        self.has_unmeasured = true;
    }

    /// Whether enough such payloads may have died old to repay a major collection.
    pub(super) fn has_gained_unmeasured(&self) -> bool {
        let repaying = self.policy.old_bytes / BYTES_PER_OLD_UNMEASURED;
        let most = 2 * self.lasting_payloads + YOUNG_UNMEASURED_LIMIT + repaying;
        self.has_unmeasured && self.old_payloads.len() > most
    }

    /// # Safety
    /// `slot` is an initialised value slot of a live object.
    #[inline]
    pub(crate) unsafe fn remember(&mut self, slot: *mut Word) -> bool {
        // A slot that already holds a young value is already known to the collector.
        // SAFETY: by the caller's promise.
        if !self.is_young(unsafe { slot.read() }) {
            self.remembered.push(slot);
        }
        self.remembered.len() > REMEMBERED_LIMIT
    }

    pub(crate) fn remembered_count(&self) -> usize {
        self.remembered.len()
    }

    /// For slots that are about to hold raw bits.
    pub(crate) fn forget_slots(&mut self, slots: std::ops::Range<*mut Word>) {
        self.remembered.retain(|slot| !slots.contains(slot));
    }

    /// Records how much of the space in use has been filled.
    pub(super) fn close_allocation(&mut self) {
        self.spills.last_mut().unwrap_or(&mut self.nursery).used_end = self.next;
    }
}
