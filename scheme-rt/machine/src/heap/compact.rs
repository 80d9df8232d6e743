//! The major collection: marks what is live, then slides it to the start of the old space. Unlike
//! copying, this needs no second heap.

use super::block::Block;
use super::collect::{address, bounds, extent, scan};
use super::destination::Destination;
use super::marks::Marks;
use super::{Capacity, Heap, Space};
use crate::value::Symbols;
use crate::value::Word;
use std::mem;

impl Heap {
    /// # Safety
    /// `roots` is complete.
    pub(super) unsafe fn compact(&mut self, roots: &[*mut [Word]], symbols: &mut Symbols) {
        // The baseline of x86-64 has no instruction that counts bits.
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("popcnt") && is_x86_feature_detected!("bmi2") {
            #[target_feature(enable = "popcnt,bmi2")]
            unsafe fn counting_fast(heap: &mut Heap, roots: &[*mut [Word]], symbols: &mut Symbols) {
                // SAFETY: by the caller's promise.
                unsafe { heap.mark_and_slide(roots, symbols) }
            }
            // SAFETY: the processor has the features.
            return unsafe { counting_fast(self, roots, symbols) };
        }
        // SAFETY: by the caller's promise.
        unsafe { self.mark_and_slide(roots, symbols) }
    }

    #[inline(always)]
    unsafe fn mark_and_slide(&mut self, roots: &[*mut [Word]], symbols: &mut Symbols) {
        self.old_spills.append(&mut self.spills);
        let mut marks = Marks::new(self.spaces());
        // SAFETY: by the caller's promise.
        unsafe { marks.mark_from(roots, symbols) };
        let moved_bytes = marks.live_bytes(0..marks.regions.len());
        let young_bytes = marks.live_bytes(self.nursery_index()..self.nursery_index() + 1);
        let used_bytes = self.old.as_ref().map_or(0, Space::used_bytes);

        let destination = self.choose_destination(moved_bytes, young_bytes);
        let ends = self.plan(&mut marks, &destination);
        self.old_payloads.append(&mut self.young_payloads);
        self.old_payloads
            .retain_mut(|owned| marks.survivor(owned.owner).map(|to| owned.owner = to).is_some());
        self.lasting_payloads = self.old_payloads.len();
        self.update_weak_tables(true, &|object| marks.survivor(object));
        let large_bytes = self.sweep_large();
        // SAFETY: the marks are complete, and the destination has room for every live word.
        unsafe {
            let large = self.large.iter().map(|block| extent(block.start() + 8));
            for range in roots.iter().map(|&run| bounds(run)).chain(large) {
                scan(range, |slot| slot.write(marks.forward(slot.read())));
            }
            for (index, (space, &region)) in self.spaces().zip(&marks.regions).enumerate() {
                let is_abandoned = match destination {
                    Destination::Same => index > self.nursery_index(),
                    Destination::Larger(_) => index != self.nursery_index(),
                    Destination::Scattered(_) => false,
                };
                marks.slide(region, |bytes| {
                    space.block.release(0..if is_abandoned { bytes } else { 0 })
                });
            }
        }

        let payload_bytes: usize = self.old_payloads.iter().map(|owned| owned.bytes).sum();
        let outside_bytes = payload_bytes + self.weak_table_bytes() + symbols.sweep();
        let live_bytes = moved_bytes + large_bytes + outside_bytes;
        self.policy.after_major(live_bytes, used_bytes, moved_bytes);
        self.settle(destination, ends);
        if let Some(Space { block, .. }) = &self.old {
            block.release(self.policy.kept_bytes()..block.bytes());
        }
        let most_idle = Capacity::of_process().granted().map_or(usize::MAX, |bytes| bytes / 16);
        self.pool.shrink_to(self.policy.spare_bytes().min(most_idle));
        self.remembered.clear();
        self.fresh_large.clear();
        self.epoch.major_collections += 1;
    }

    /// Frees the unmarked large objects, and returns the size of the others.
    fn sweep_large(&mut self) -> usize {
        for block in mem::take(&mut self.large) {
            // SAFETY: a large block starts with its mark.
            if unsafe { address::<Word>(block.start()).replace(Word::FALSE) }.is_true() {
                self.large.push(block);
            } else {
                self.pool.give(block);
            }
        }
        self.large.iter().map(Block::bytes).sum()
    }
}
