//! When to collect, and how much.

use super::Settings;

/// A context that allocates little should touch little memory.
const FIRST_NURSERY_BYTES: usize = 512 << 10;
/// The nursery grows by up to this factor while much survives it.
const NURSERY_GROWTH: usize = 4;
const SMALLEST_HEADROOM: usize = 16 << 20;
/// A major collection of very little costs very little. So a context that keeps almost nothing, as a
/// server's does, gets one after promoting this much, or this many times what it keeps.
const SMALLEST_GARBAGE: usize = 1 << 20;
const GARBAGE_FACTOR: usize = 16;
/// Beyond this, headroom is less than the live data, so that the peak stays under twice that.
const GENEROUS_HEADROOM: usize = 256 << 20;
/// How many major collections stand in for minor ones before a minor one is tried again.
const MAJOR_STREAK: u32 = 16;
const STRESS_MAJOR_PERIOD: u64 = 8;

pub(super) struct Policy {
    pub nursery_bytes: usize,
    /// The old generation with its large objects and payloads, garbage included.
    pub old_bytes: usize,
    usual_nursery_bytes: usize,
    /// What the last major collection found alive.
    live_bytes: usize,
    /// How much may be added to that before the next.
    headroom: usize,
    /// What has been added outside the old space.
    external_bytes: usize,
    /// How much of the old space keeps its pages, and how much of that the live data left free.
    kept_bytes: usize,
    free_kept_bytes: usize,
    last_promoted: usize,
    majors_in_a_row: u32,
    collections: u64,
    stress: bool,
}

impl Policy {
    pub fn new(settings: &Settings) -> Policy {
        Policy {
            nursery_bytes: settings.nursery_bytes.min(FIRST_NURSERY_BYTES),
            old_bytes: 0,
            usual_nursery_bytes: settings.nursery_bytes,
            live_bytes: 0,
            headroom: SMALLEST_HEADROOM,
            external_bytes: 0,
            kept_bytes: 0,
            free_kept_bytes: 0,
            last_promoted: 0,
            majors_in_a_row: 0,
            collections: 0,
            stress: settings.stress,
        }
    }

    pub fn largest_nursery(&self) -> usize {
        self.usual_nursery_bytes * NURSERY_GROWTH
    }

    pub fn wants_major(&self, external_bytes: usize, heap_limit: usize) -> bool {
        let total = self.old_bytes + external_bytes;
        let promoted = self.old_bytes - self.external_bytes - self.live_bytes;
        // Filling pages that are kept anyway adds nothing to the peak.
        if total - self.live_bytes > self.headroom.max(self.free_kept_bytes)
            || self.external_bytes + external_bytes > self.headroom
            || promoted > SMALLEST_GARBAGE.max(self.live_bytes.saturating_mul(GARBAGE_FACTOR))
            || total > heap_limit.saturating_add(heap_limit / 8)
        {
            return true;
        }
        if self.stress {
            return self.collections % STRESS_MAJOR_PERIOD == STRESS_MAJOR_PERIOD - 1;
        }
        // One dead old cell of a stream or queue keeps every later cell alive in a minor
        // collection. While little is live, collecting everything is cheaper.
        (1..MAJOR_STREAK).contains(&self.majors_in_a_row) && self.old_bytes * 4 < self.last_promoted
    }

    pub fn after_minor(&mut self, promoted_bytes: usize, other_bytes: usize) {
        self.old_bytes += promoted_bytes + other_bytes;
        self.external_bytes += other_bytes;
        self.last_promoted = promoted_bytes;
        self.majors_in_a_row = 0;
        // A small nursery stays in the cache, and a large one gives objects time to die.
        if promoted_bytes > self.nursery_bytes / 16 {
            self.nursery_bytes *= 2;
        } else if promoted_bytes < self.nursery_bytes / 128 {
            self.nursery_bytes /= 2;
        }
        self.after_any();
    }

    /// The old space had `used_bytes`, and now has `moved_bytes` of the `live_bytes`.
    pub fn after_major(&mut self, live_bytes: usize, used_bytes: usize, moved_bytes: usize) {
        // A collection that freed little is a sign that the next one would too.
        let is_growing = live_bytes > self.old_bytes / 8 * 7;
        let most = GENEROUS_HEADROOM.max(live_bytes / 4 * 3);
        self.headroom = (live_bytes << usize::from(is_growing)).clamp(SMALLEST_HEADROOM, most);
        (self.old_bytes, self.live_bytes, self.external_bytes) = (live_bytes, live_bytes, 0);
        // Work often comes in rounds, so the pages of a past peak are given back slowly.
        self.kept_bytes = (used_bytes / 4 * 3).max(moved_bytes + self.spare_bytes());
        self.free_kept_bytes = self.kept_bytes - moved_bytes - self.largest_nursery();
        self.majors_in_a_row += 1;
        self.after_any();
    }

    fn after_any(&mut self) {
        self.collections += 1;
        self.nursery_bytes =
            self.nursery_bytes.clamp(self.usual_nursery_bytes, self.largest_nursery());
    }

    /// How large the old space must be to hold this much and what comes until the next major
    /// collection.
    pub fn old_space_for(&self, live_bytes: usize) -> usize {
        3 * live_bytes + SMALLEST_HEADROOM + 2 * self.largest_nursery()
    }

    /// How much memory will be wanted before the next major collection.
    pub fn spare_bytes(&self) -> usize {
        self.headroom + self.largest_nursery()
    }

    pub fn kept_bytes(&self) -> usize {
        self.kept_bytes
    }
}
