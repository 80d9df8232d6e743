//! The major collection: marks what is live, then slides it to the start of the old space. Unlike
//! copying, this needs no second heap.

use super::block::Block;
use super::collect::{address, bounds, extent, scan};
use super::marks::Marks;
use super::{Heap, Space};
use crate::machine::Symbols;
use crate::value::Word;
use std::{mem, ptr};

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
        let spills = mem::take(&mut self.old_spills);
        let old = self.old.take();
        let mut marks = Marks::new(old.iter().chain([&self.nursery]).chain(&spills));
        // SAFETY: by the caller's promise.
        unsafe { marks.mark_from(roots, symbols) };
        let moved_bytes = marks.live_bytes();

        let wanted = self.policy.old_space_for(moved_bytes);
        let is_in_place = old.as_ref().is_some_and(|old| old.block.bytes() >= wanted);
        let larger = (!is_in_place).then(|| Block::roomy(wanted));
        let start = larger.as_ref().or(old.as_ref().map(|old| &old.block)).map_or(0, Block::start);
        marks.plan(start);
        self.old_payloads.append(&mut self.young_payloads);
        self.old_payloads
            .retain_mut(|owned| marks.survivor(owned.owner).map(|to| owned.owner = to).is_some());
        self.update_weak_tables(true, &|object| marks.survivor(object));
        let large_bytes = self.sweep_large();
        // SAFETY: the marks are complete, and the destination has room for every live word.
        unsafe {
            let large = self.large.iter().map(|block| extent(block.start() + 8));
            for range in roots.iter().map(|&run| bounds(run)).chain(large) {
                scan(range, |slot| slot.write(marks.forward(slot.read())));
            }
            for (space, &region) in
                old.iter().chain([&self.nursery]).chain(&spills).zip(&marks.regions)
            {
                let is_abandoned = region.start != start && !ptr::eq(space, &self.nursery);
                marks.slide(region, |bytes| {
                    space.block.release(0..if is_abandoned { bytes } else { 0 })
                });
            }
        }

        let payload_bytes: usize = self.old_payloads.iter().map(|owned| owned.bytes).sum();
        let outside_bytes = payload_bytes + self.weak_table_bytes() + symbols.sweep();
        let live_bytes = moved_bytes + large_bytes + outside_bytes;
        self.policy.after_major(live_bytes, old.as_ref().map_or(0, Space::used_bytes), moved_bytes);
        self.old = larger.or(old.map(|old| old.block)).map(|block| {
            block.release(self.policy.kept_bytes()..block.bytes());
            Space { used_end: start + moved_bytes, block }
        });
        self.pool.shrink_to(self.policy.spare_bytes());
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
