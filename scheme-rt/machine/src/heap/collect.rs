//! Runs a collection: a minor one copies the nursery's survivors, and a major one compacts.

use super::{Heap, Root, Settings};
use crate::value::{Header, Symbols, Word, tag};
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

impl Heap {
    /// Collects garbage. Returns whether what is left fits the heap limit, and leaves room to go on.
    ///
    /// # Safety
    /// No word is used afterwards but those in `roots` and in each [`Root`].
    pub(crate) unsafe fn collect(
        &mut self,
        mut roots: Vec<*mut [Word]>,
        symbols: &mut Symbols,
        settings: &Settings,
        everything: bool,
    ) -> bool {
        let limit = settings.heap_bytes;
        if self.epoch.collections == 0 {
            self.nursery.block.prefer_huge_pages();
        }
        self.close_allocation();
        self.roots.retain(Root::is_held);
        let major = everything
            || !self.can_promote()
            || self.policy.wants_major(self.external_bytes, limit)
            || self.has_gained_unmeasured()
            || !self.has_elbow_room();
        roots.extend(self.roots.iter().map(|root| ptr::slice_from_raw_parts_mut(root.as_ptr(), 1)));
        roots.iter().for_each(|run| _ = run.expose_provenance());
        // SAFETY: the roots are complete, by the caller's promise.
        unsafe {
            if major {
                self.compact(&roots, symbols);
            } else {
                self.promote(&roots);
            }
        }
        self.epoch.collections += 1;
        self.reset_nursery();
        if settings.stress && self.stranded_bytes == 0 {
            self.verify(&roots);
        }
        if major && !(self.make_elbow_room() && self.old.is_some()) {
            self.ration_nursery();
            return false;
        }
        !major || self.policy.old_bytes <= limit
    }

    fn can_promote(&self) -> bool {
        self.old.as_ref().is_some_and(|old| {
            old.used_end + self.nursery.used_bytes() + OVERRUN_BYTES <= old.block.end()
        })
    }
}
