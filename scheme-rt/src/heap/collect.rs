//! The copying collector (Cheney's algorithm). Survivors of the nursery are promoted at once.

use super::block::Pool;
use super::{CHUNK_BYTES, Chunk, Heap, Owned, Root};
use crate::machine::{Cx, Symbols};
use crate::value::{Header, Word, tag};
use std::{mem, ptr};

/// One collection. A minor one moves only the nursery's objects.
struct Copier<'a, const MAJOR: bool> {
    young_start: usize,
    young_bytes: usize,
    next: usize,
    end: usize,
    chunks: Vec<Chunk>,
    /// The chunk, and the address in it, up to which copies have been scanned.
    scanned: (usize, usize),
    unscanned_large: Vec<Word>,
    pool: &'a mut Pool,
    symbols: &'a mut Symbols,
}

fn address<T>(address: usize) -> *mut T {
    ptr::with_exposed_provenance_mut(address)
}

fn start_of(object: Word) -> *mut Word {
    address((object.0 & !tag::MASK) as usize)
}

impl<'a, const MAJOR: bool> Copier<'a, MAJOR> {
    fn new(heap: &'a mut Heap, symbols: &'a mut Symbols) -> Self {
        let chunks = mem::take(&mut heap.old);
        let (next, end) = chunks.last().map_or((0, 0), |last| (last.used_end, last.block.end()));
        Copier {
            young_start: heap.young_start,
            young_bytes: heap.young_bytes,
            next,
            end,
            scanned: (chunks.len().saturating_sub(1), next),
            chunks,
            unscanned_large: Vec::new(),
            pool: &mut heap.pool,
            symbols,
        }
    }

    #[inline(always)]
    fn is_condemned(&self, value: Word) -> bool {
        (MAJOR || (value.0 as usize).wrapping_sub(self.young_start) < self.young_bytes)
            && value.is_pointer()
    }

    #[cold]
    #[inline(never)]
    fn add_chunk(&mut self, bytes: usize) {
        let block = self.pool.take(CHUNK_BYTES.max(bytes));
        match self.chunks.last_mut() {
            Some(last) => last.used_end = self.next,
            None => self.scanned = (0, block.start()),
        }
        (self.next, self.end) = (block.start(), block.end());
        self.chunks.push(Chunk { used_end: block.start(), block });
    }

    /// Takes room for the copy of the object at `from`, and leaves its new address there.
    #[inline(always)]
    unsafe fn relocate(&mut self, from: *mut Word, words: usize) -> *mut Word {
        if self.next + words * 8 > self.end {
            self.add_chunk(words * 8);
        }
        let to = self.next;
        self.next += words * 8;
        // SAFETY: `from` is the first word of a condemned object, which the caller has read.
        unsafe { from.write(Word((to as u64) << 8 | u64::from(tag::FORWARD))) };
        address(to)
    }

    /// Makes `slot` point to the surviving copy of its value.
    #[inline(always)]
    unsafe fn trace(&mut self, slot: *mut Word) {
        // SAFETY: the caller passes an initialised slot, and a pointer in one leads to an object.
        unsafe {
            let value = slot.read();
            if !self.is_condemned(value) {
                if MAJOR && let Some(symbol) = value.as_symbol() {
                    self.symbols.mark(symbol);
                }
                return;
            }
            let value_tag = value.0 & tag::MASK;
            let from = start_of(value);
            let first = from.read();
            if first.0 as u8 == tag::FORWARD {
                slot.write(Word(first.0 >> 8 | value_tag));
                return;
            }
            let to = if value_tag == tag::PAIR {
                let to = self.relocate(from, 2);
                to.add(1).write(from.add(1).read());
                to
            } else if MAJOR && first.0 & (Header::LARGE | Header::STATIC) != 0 {
                if first.0 & Header::LARGE != 0 && from.sub(1).replace(Word::TRUE) == Word::FALSE {
                    self.unscanned_large.push(value);
                }
                return;
            } else {
                let words = Header(first.0).words();
                let to = self.relocate(from, words);
                copy_body(from, to, words);
                to
            };
            to.write(first);
            slot.write(Word::from_address(to, value_tag));
        }
    }

    /// Traces the slot at `cursor`, or steps over raw words there. Returns the next place.
    #[inline(always)]
    unsafe fn step(&mut self, cursor: usize) -> usize {
        // SAFETY: the caller keeps `cursor` on a header or a value.
        unsafe {
            let bits = address::<u64>(cursor).read();
            if Header::is_header(bits) {
                return cursor + Header(bits).raw_words() * 8;
            }
            self.trace(address(cursor));
        }
        cursor + 8
    }

    unsafe fn scan(&mut self, mut cursor: usize, end: usize) {
        while cursor < end {
            // SAFETY: the caller passes a run of whole objects.
            cursor = unsafe { self.step(cursor) };
        }
    }

    /// Scans copies until no new ones appear.
    fn finish(&mut self) {
        loop {
            let (chunk, mut cursor) = self.scanned;
            // SAFETY: chunks and large blocks hold whole objects up to the ends used here.
            unsafe {
                while cursor < self.next && chunk + 1 == self.chunks.len() {
                    cursor = self.step(cursor);
                }
                if chunk + 1 < self.chunks.len() {
                    self.scan(cursor, self.chunks[chunk].used_end);
                    self.scanned = (chunk + 1, self.chunks[chunk + 1].block.start());
                    continue;
                }
                if let Some(last) = self.chunks.last_mut() {
                    last.used_end = self.next;
                }
                self.scanned = (chunk, cursor);
                let Some(large) = self.unscanned_large.pop() else { return };
                let start = start_of(large);
                self.scan(start.addr(), start.add(Header(start.read().0).words()).addr());
            }
        }
    }

    /// Where an object is after the collection, if it survived.
    fn survivor(&self, object: Word) -> Option<Word> {
        if !self.is_condemned(object) {
            return Some(object);
        }
        let start = start_of(object);
        // SAFETY: condemned memory is still mapped, and a large object follows its mark.
        unsafe {
            let first = start.read().0;
            if first as u8 == tag::FORWARD {
                Some(Word(first >> 8 | object.0 & tag::MASK))
            } else {
                (first & Header::LARGE != 0 && start.sub(1).read().is_true()).then_some(object)
            }
        }
    }

    /// Drops the payloads of dead objects, and returns the bytes that the others hold.
    fn sweep(&self, payloads: &mut Vec<Owned>) -> usize {
        payloads
            .retain_mut(|owned| self.survivor(owned.owner).map(|to| owned.owner = to).is_some());
        payloads.iter().map(|owned| owned.bytes).sum()
    }
}

/// Copies all but the first word. Most objects are too short to repay a call to `memcpy`.
#[inline(always)]
unsafe fn copy_body(from: *const Word, to: *mut Word, words: usize) {
    // SAFETY: the caller passes distinct objects of `words` words.
    unsafe {
        if words > 8 {
            ptr::copy_nonoverlapping(from.add(1), to.add(1), words - 1);
        } else {
            for index in 1..words {
                to.add(index).write(from.add(index).read_volatile());
            }
        }
    }
}

fn used_bytes(chunks: &[Chunk]) -> usize {
    chunks.iter().map(|chunk| chunk.used_end - chunk.block.start()).sum()
}

impl Cx {
    /// Collects garbage. Returns whether what is left fits the heap limit.
    ///
    /// # Safety
    /// No Scheme frame is on the native stack, and no word outside the roots is used afterwards.
    pub(crate) unsafe fn collect(&mut self, everything: bool) -> bool {
        let limit = self.settings.heap_bytes;
        let heap = &mut self.heap;
        if heap.epoch.collections == 0 {
            heap.nursery.prefer_huge_pages();
        }
        heap.close_spill();
        heap.roots.retain(Root::is_held);
        let major = everything || heap.policy.wants_major(heap.external_bytes, limit);
        let roots = self.root_slots();
        // SAFETY: the roots are complete, by the caller's promise.
        unsafe {
            if major {
                self.heap.collect_all(&roots, &mut self.symbols);
            } else {
                self.heap.collect_young(&roots, &mut self.symbols);
            }
        }
        self.heap.epoch.collections += 1;
        self.heap.reset_nursery();
        if self.settings.stress {
            self.heap.verify(&roots);
        }
        !major || self.heap.policy.old_bytes <= limit
    }
}

impl Heap {
    unsafe fn collect_young(&mut self, roots: &[*mut [Word]], symbols: &mut Symbols) {
        let mut remembered = mem::take(&mut self.remembered);
        let mut payloads = mem::take(&mut self.young_payloads);
        let spills = mem::take(&mut self.spills);
        let fresh_large = mem::take(&mut self.fresh_large);
        let all_payload_bytes: usize = payloads.iter().map(|owned| owned.bytes).sum();
        let first_chunk = self.old.len().saturating_sub(1);
        let bytes_before = used_bytes(&self.old[first_chunk..]);

        let mut copier = Copier::<false>::new(self, symbols);
        copier.unscanned_large = fresh_large;
        // SAFETY: these are all the places outside the nursery that can point into it.
        unsafe {
            for &run in roots {
                copier.scan(run.addr(), run.addr() + run.len() * 8);
            }
            for slot in remembered.drain(..) {
                copier.trace(slot);
            }
            for spill in &spills {
                copier.scan(spill.block.start(), spill.used_end);
            }
        }
        copier.finish();
        let payload_bytes = copier.sweep(&mut payloads);
        self.old = copier.chunks;

        let promoted = used_bytes(&self.old[first_chunk..]) - bytes_before;
        self.policy.after_minor(promoted, self.external_bytes - all_payload_bytes + payload_bytes);
        // The last chunk is the one that promotion goes on filling.
        let last = self.old.pop();
        self.old.extend(spills.into_iter().chain(last));
        self.old_payloads.append(&mut payloads);
        self.young_payloads = payloads;
        self.remembered = remembered;
    }

    unsafe fn collect_all(&mut self, roots: &[*mut [Word]], symbols: &mut Symbols) {
        let mut condemned = mem::take(&mut self.old);
        condemned.append(&mut self.spills);
        let mut payloads = mem::take(&mut self.old_payloads);
        payloads.append(&mut self.young_payloads);
        self.remembered.clear();
        self.fresh_large.clear();

        let mut copier = Copier::<true>::new(self, symbols);
        for &run in roots {
            // SAFETY: each run is a slice of values.
            unsafe { copier.scan(run.addr(), run.addr() + run.len() * 8) };
        }
        copier.finish();
        let mut live_bytes = copier.sweep(&mut payloads) + used_bytes(&copier.chunks);
        self.old = copier.chunks;
        self.old_payloads = payloads;
        live_bytes += symbols.sweep();

        for block in mem::take(&mut self.large) {
            // SAFETY: a large block starts with its mark.
            if unsafe { address::<Word>(block.start()).replace(Word::FALSE) }.is_true() {
                live_bytes += block.bytes();
                self.large.push(block);
            } else {
                self.pool.give(block);
            }
        }
        condemned.into_iter().for_each(|chunk| self.pool.give(chunk.block));
        self.policy.after_major(live_bytes);
        self.pool.shrink_to(self.policy.spare_bytes());
        self.epoch.major_collections += 1;
    }
}
