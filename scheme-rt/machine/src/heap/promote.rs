//! The minor collection: copies the nursery's survivors to the old space (Cheney's algorithm).
//!
//! Its cost follows the survivors, the roots and the remembered slots, and not the old data.

use super::Heap;
use super::collect::{address, bounds, extent, scan, start_of, step};
use crate::value::{Header, Word, tag};
use std::ptr;

struct Copier {
    young_start: usize,
    young_bytes: usize,
    next: usize,
}

impl Copier {
    #[inline(always)]
    fn is_young(&self, value: Word) -> bool {
        (value.0 as usize).wrapping_sub(self.young_start) < self.young_bytes && value.is_pointer()
    }

    /// Makes `slot` point to the surviving copy of its value.
    #[inline(always)]
    unsafe fn trace(&mut self, slot: *mut Word) {
        // SAFETY: the caller passes an initialised slot, a pointer in one leads to an object, and
        // the old space has room for the whole nursery.
        unsafe {
            let value = slot.read();
            if !self.is_young(value) {
                return;
            }
            let (from, to) = (address::<Word>(start_of(value)), address::<Word>(self.next));
            let (first, value_tag) = (from.read(), value.0 & tag::MASK);
            if first.0 as u8 == tag::FORWARD {
                return slot.write(Word(first.0 >> 8 | value_tag));
            }
            let words = if value_tag == tag::PAIR { 2 } else { Header(first.0).words() };
            // Most objects are short. Both spaces have slack, so copying too much is harmless.
            match words {
                ..=2 => ptr::copy_nonoverlapping(from, to, 2),
                3..=6 => ptr::copy_nonoverlapping(from, to, 6),
                _ => ptr::copy_nonoverlapping(from, to, words),
            }
            from.write(Word((self.next as u64) << 8 | u64::from(tag::FORWARD)));
            slot.write(Word(self.next as u64 | value_tag));
            self.next += words * 8;
        }
    }

    /// Where an object is after the collection, if it survived.
    fn survivor(&self, object: Word) -> Option<Word> {
        if !self.is_young(object) {
            return Some(object);
        }
        // SAFETY: the nursery has not been reused yet.
        let first = unsafe { address::<u64>(start_of(object)).read() };
        (first as u8 == tag::FORWARD).then_some(Word(first >> 8 | object.0 & tag::MASK))
    }
}

impl Heap {
    /// # Safety
    /// `roots` is complete, and the old space has room for the nursery.
    pub(super) unsafe fn promote(&mut self, roots: &[*mut [Word]]) {
        let Some(old) = &mut self.old else { return };
        let mut copier = Copier {
            young_start: self.young_start,
            young_bytes: self.young_bytes,
            next: old.used_end,
        };
        // SAFETY: these are all the places outside the nursery that can point into it.
        unsafe {
            let spills = self.spills.iter().map(|spill| spill.bounds());
            let large = self.fresh_large.drain(..).map(|object| extent(start_of(object)));
            for range in roots.iter().map(|&run| bounds(run)).chain(spills).chain(large) {
                scan(range, |slot| copier.trace(slot));
            }
            self.remembered.drain(..).for_each(|slot| copier.trace(slot));
            let mut cursor = old.used_end;
            while cursor < copier.next {
                cursor = step(cursor, |slot| copier.trace(slot));
            }
        }
        let promoted = copier.next - std::mem::replace(&mut old.used_end, copier.next);

        self.update_weak_tables(false, &|object| copier.survivor(object));
        let mut freed = 0;
        for mut owned in self.young_payloads.drain(..) {
            match copier.survivor(owned.owner) {
                Some(owner) => {
                    owned.owner = owner;
                    self.old_payloads.push(owned);
                }
                None => freed += owned.bytes,
            }
        }
        self.old_spills.append(&mut self.spills);
        self.policy.after_minor(promoted, self.external_bytes - freed);
    }
}
