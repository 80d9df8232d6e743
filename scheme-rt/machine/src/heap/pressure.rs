//! Stops a program before the system refuses it memory, which would abort the process.
//!
//! Most allocation cannot fail. So a request that a program sizes asks the system first, and as the
//! heap grows it makes sure of *elbow room*: enough to collect, or to copy what a primitive is given.

use super::block::{self, Block};
use super::{Heap, SPILL_BYTES, can_spare};

/// The margin covers a request of this size.
pub(crate) const SMALL_REQUEST_BYTES: usize = 1 << 20;
const RATION_BYTES: usize = 32 << 10;

impl Heap {
    /// Whether there is this much to spare.
    #[inline]
    pub(crate) fn grants(&self, bytes: usize) -> bool {
        bytes <= self.granted_bytes.get() || self.ask_for(bytes)
    }

    #[inline]
    pub(crate) fn has_spilt(&self) -> bool {
        !self.spills.is_empty()
    }

    #[cold]
    fn ask_for(&self, bytes: usize) -> bool {
        // A caller whose need grows by small steps asks the system only now and then.
        let granted = bytes.saturating_add(bytes / 8);
        if !(can_spare(bytes) && self.can_take(granted.saturating_add(bytes / 4))) {
            return false;
        }
        self.granted_bytes.set(granted);
        true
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
