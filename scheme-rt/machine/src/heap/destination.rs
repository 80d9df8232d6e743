//! Where a major collection puts what it keeps. It can always finish, whatever the system refuses.

use super::block::Block;
use super::marks::Marks;
use super::{Capacity, Heap, Space};

pub(super) enum Destination {
    /// All goes to the start of the old space.
    Same,
    /// All goes to a new one.
    Larger(Block),
    /// No block can hold it all, so each space keeps its own objects. Those of the nursery go to a
    /// new old space, or else stay too, and then the next collection is major.
    Scattered(Option<Block>),
}

impl Heap {
    pub(super) fn choose_destination(
        &mut self,
        live_bytes: usize,
        young_bytes: usize,
    ) -> Destination {
        let room = self.old.as_ref().map_or(0, |old| old.block.bytes());
        let wanted = self.policy.old_space_for(live_bytes);
        if room >= wanted {
            if let (Some(old), Some(_)) = (&mut self.old, Capacity::of_process().address_space) {
                old.block.truncate(old.used_bytes().max(2 * wanted));
            }
            return Destination::Same;
        } else if let Some(block) = Block::roomy(wanted) {
            return Destination::Larger(block);
        }
        let growth = live_bytes / 8 + 2 * self.policy.largest_nursery();
        if room >= live_bytes + growth {
            Destination::Same
        } else if let Some(block) = Block::leaving(live_bytes + 2 * growth, 1) {
            Destination::Larger(block)
        } else {
            self.pool.shrink_to(0);
            let block = |growth| Block::leaving(young_bytes + growth, 1);
            Destination::Scattered(block(growth).or_else(|| block(self.policy.largest_nursery())))
        }
    }

    /// The spaces in the order of their marks, the nursery coming after the old space.
    pub(super) fn spaces(&self) -> impl Iterator<Item = &Space> {
        self.old.iter().chain([&self.nursery]).chain(&self.old_spills)
    }

    pub(super) fn nursery_index(&self) -> usize {
        usize::from(self.old.is_some())
    }

    /// Gives each live word its new address. Returns where those of each space end.
    #[inline(always)]
    pub(super) fn plan(&self, marks: &mut Marks, destination: &Destination) -> Vec<usize> {
        let mut ends: Vec<usize> = Vec::new();
        for (index, space) in self.spaces().enumerate() {
            let start = match (destination, ends.last()) {
                (Destination::Scattered(Some(block)), _) if index == self.nursery_index() => {
                    block.start()
                }
                (Destination::Scattered(_), _) | (Destination::Same, None) => space.block.start(),
                (Destination::Larger(block), None) => block.start(),
                (_, Some(&end)) => end,
            };
            ends.push(marks.plan(index, start));
        }
        ends
    }

    /// Rearranges the spaces once the objects have moved.
    pub(super) fn settle(&mut self, destination: Destination, mut ends: Vec<usize>) {
        let nursery_index = self.nursery_index();
        let (old, spills) = (self.old.take(), std::mem::take(&mut self.old_spills));
        let used_end = ends[ends.len() - 1];
        self.stranded_bytes = 0;
        self.old = match destination {
            Destination::Same => old.map(|old| Space { used_end, ..old }),
            Destination::Larger(block) => Some(Space { block, used_end }),
            Destination::Scattered(block) => {
                let used_end = ends.remove(nursery_index);
                for (mut space, end) in old.into_iter().chain(spills).zip(ends) {
                    space.used_end = end;
                    space.block.truncate(space.used_bytes());
                    self.old_spills.extend((space.used_bytes() > 0).then_some(space));
                }
                self.stranded_bytes = if block.is_none() { used_end - self.young_start } else { 0 };
                block.map(|block| Space { block, used_end })
            }
        };
    }
}
