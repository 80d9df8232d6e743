//! Stops a program before the system refuses it memory, which would abort the process.
//!
//! Most allocation cannot fail. So a request that a program sizes asks the system first, and as the
//! heap grows it makes sure of *elbow room*: enough to collect, or to copy what a primitive is given.

use super::block::{self, Block};
use super::{Heap, SPILL_BYTES, can_spare};
use crate::machine::{Cx, Fault, Outcome};
use crate::value::{Str, Word};

/// The margin covers a request of this size.
pub(super) const SMALL_REQUEST_BYTES: usize = 1 << 20;
const RATION_BYTES: usize = 32 << 10;

impl Cx {
    /// Refuses a request for `count` items of `item_bytes` each that the heap limit cannot hold, or
    /// the system cannot meet. A primitive calls this before it allocates an amount that its
    /// arguments choose.
    #[inline]
    pub fn check_request(&self, count: usize, item_bytes: usize) -> Outcome<()> {
        let bytes = count.saturating_mul(item_bytes);
        if bytes > self.settings.heap_bytes {
            return Err(Fault::request_too_large(self.settings.heap_bytes));
        }
        self.check_spare(bytes)
    }

    /// The same for memory that the heap limit does not bound, such as a primitive's scratch space.
    #[inline]
    pub fn check_spare(&self, bytes: usize) -> Outcome<()> {
        if bytes > self.heap.granted_bytes.get() { self.heap.ask_for(bytes) } else { Ok(()) }
    }

    /// Checks for room to work on these characters in UTF-8, and to make a string of the result.
    #[inline]
    pub fn check_text(&self, chars: &[char]) -> Outcome<()> {
        if size_of_val(chars) < SMALL_REQUEST_BYTES {
            return Ok(());
        }
        self.check_spare(size_of_val(chars) + 3 * chars.iter().map(|c| c.len_utf8()).sum::<usize>())
    }

    /// [`Str::text`], after [`Cx::check_text`].
    #[inline]
    pub fn text_of(&self, string: Str) -> Outcome<String> {
        self.check_text(string.chars()).map(|()| string.text())
    }

    /// Checks for room to copy a list, if a copy since the last poll may have taken the elbow room.
    #[inline]
    pub fn check_list_copy(&self, list: Word) -> Outcome<()> {
        if self.heap.spills.is_empty() { Ok(()) } else { self.check_list_copy_slowly(list) }
    }

    #[cold]
    fn check_list_copy_slowly(&self, list: Word) -> Outcome<()> {
        self.check_spare(list.list_length().unwrap_or(0) * size_of::<[Word; 2]>())
    }
}

impl Heap {
    #[cold]
    fn ask_for(&self, bytes: usize) -> Outcome<()> {
        // A caller whose need grows by small steps asks the system only now and then.
        let granted = bytes.saturating_add(bytes / 8);
        if !(can_spare(bytes) && self.can_take(granted.saturating_add(bytes / 4))) {
            return Err(Fault::memory_refused());
        }
        self.granted_bytes.set(granted);
        Ok(())
    }

    /// Whether the system would give this much now, and still leave the margin.
    pub(crate) fn can_take(&self, bytes: usize) -> bool {
        block::can_reserve(bytes.saturating_add(self.margin()))
    }

    /// Notes that memory has been taken, so that earlier answers of the system no longer hold.
    #[inline]
    pub(super) fn forget_grant(&self) {
        self.granted_bytes.set(SMALL_REQUEST_BYTES);
    }

    /// For the survivors of the nursery, a spill block, and the report of an error.
    fn margin(&self) -> usize {
        self.policy.largest_nursery() + 3 * SPILL_BYTES
    }

    /// Asks the system only when the heap has grown by a step.
    pub(super) fn has_elbow_room(&mut self) -> bool {
        let in_use = self.bytes_in_use();
        if in_use < self.assured_bytes {
            return true;
        }
        let step = (in_use / 32).max(self.policy.nursery_bytes);
        // A primitive copies only one large object without asking.
        let large = self.large.iter().map(Block::bytes);
        let lesser = large.clone().sum::<usize>() - large.max().unwrap_or(0);
        let copied = in_use.saturating_sub(lesser);
        let has_room = self.can_take(copied.saturating_add(copied / 2 + step));
        self.assured_bytes = if has_room { in_use + step } else { 0 };
        has_room
    }

    /// After a major collection: gives back all that is idle, if there is no elbow room otherwise.
    pub(super) fn make_elbow_room(&mut self) -> bool {
        self.assured_bytes = 0;
        self.has_elbow_room() || {
            self.pool.shrink_to(0);
            if let Some(old) = &mut self.old {
                old.block.truncate(old.used_bytes() + 2 * self.policy.largest_nursery());
            }
            self.has_elbow_room()
        }
    }

    /// Leaves a heap that has no elbow room enough of a nursery for code that frees some data, and
    /// too little for code that goes on hoarding to make things much worse.
    pub(super) fn ration_nursery(&mut self) {
        let most = self.policy.largest_nursery() + SPILL_BYTES / 2;
        self.policy.nursery_bytes = most.min(self.stranded_bytes + RATION_BYTES);
        self.checked_end = self.nursery_end();
    }
}
