//! Runs a collection: a minor one copies the nursery's survivors, and a major one compacts.

use super::{Heap, Root};
use crate::machine::Cx;
use crate::value::{Header, Word, tag};
use std::ptr;

/// How far past its end the copy of a short object may reach.
const OVERRUN_BYTES: usize = 64;

pub(super) fn address<T>(address: usize) -> *mut T {
    ptr::with_exposed_provenance_mut(address)
}

/// The address of the object that a pointer leads to.
pub(super) fn start_of(object: Word) -> usize {
    (object.0 & !tag::MASK) as usize
}

/// The addresses that a run of root slots starts and ends at.
pub(super) fn bounds(run: *mut [Word]) -> (usize, usize) {
    (run.addr(), run.addr() + run.len() * 8)
}

/// Calls `visit` on the value slot at `cursor`, or steps over the raw words there. Returns the
/// next place.
///
/// # Safety
/// `cursor` is on a header or a value.
#[inline(always)]
pub(super) unsafe fn step(cursor: usize, visit: impl FnOnce(*mut Word)) -> usize {
    // SAFETY: by the caller's promise.
    let bits = unsafe { address::<u64>(cursor).read() };
    if Header::is_header(bits) {
        return cursor + Header(bits).raw_words() * 8;
    }
    visit(address(cursor));
    cursor + 8
}

/// Calls `visit` on each value slot in a range.
///
/// # Safety
/// The range holds whole objects, or only values.
#[inline(always)]
pub(super) unsafe fn scan((mut cursor, end): (usize, usize), mut visit: impl FnMut(*mut Word)) {
    while cursor < end {
        // SAFETY: by the caller's promise.
        cursor = unsafe { step(cursor, &mut visit) };
    }
}

/// # Safety
/// A header is at `start`.
pub(super) unsafe fn extent(start: usize) -> (usize, usize) {
    // SAFETY: by the caller's promise.
    (start, start + Header(unsafe { address::<u64>(start).read() }).words() * 8)
}

impl Cx {
    /// Collects garbage. Returns whether what is left fits the heap limit, and leaves room to go on.
    ///
    /// # Safety
    /// No Scheme frame is on the native stack, and no word outside the roots is used afterwards.
    pub(crate) unsafe fn collect(&mut self, everything: bool) -> bool {
        let limit = self.settings.heap_bytes;
        let heap = &mut self.heap;
        if heap.epoch.collections == 0 {
            heap.nursery.block.prefer_huge_pages();
        }
        heap.close_allocation();
        heap.roots.retain(Root::is_held);
        let major = everything
            || !heap.can_promote()
            || heap.policy.wants_major(heap.external_bytes, limit)
            || !heap.has_elbow_room();
        let roots = self.root_slots();
        // SAFETY: the roots are complete, by the caller's promise.
        unsafe {
            if major {
                self.heap.compact(&roots, &mut self.symbols);
            } else {
                self.heap.promote(&roots);
            }
        }
        self.heap.epoch.collections += 1;
        self.heap.reset_nursery();
        let heap = &mut self.heap;
        if self.settings.stress && heap.stranded_bytes == 0 {
            heap.verify(&roots);
        }
        if major && !(heap.make_elbow_room() && heap.old.is_some()) {
            heap.ration_nursery();
            return false;
        }
        !major || heap.policy.old_bytes <= limit
    }
}

impl Heap {
    fn can_promote(&self) -> bool {
        self.old.as_ref().is_some_and(|old| {
            old.used_end + self.nursery.used_bytes() + OVERRUN_BYTES <= old.block.end()
        })
    }
}
