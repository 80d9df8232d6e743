//! The bitmap of a major collection, which has a bit for each live word.
//!
//! An object's new address is a count of the bits before it (Kermany and Petrank, "The
//! Compressor"), so objects need no room for a forwarding pointer.

use super::Space;
use super::collect::{address, bounds, start_of};
use crate::value::Symbols;
use crate::value::{Header, Kind, Word, tag};
use std::cell::Cell;
use std::ops::Range;

const GROUP_WORDS: usize = 64;
/// How much of a space that is being abandoned is moved before its pages are given back.
const RELEASE_GROUPS: usize = (8 << 20) / (GROUP_WORDS * 8);

/// The marks of 64 words, and where the first live one goes.
#[derive(Clone, Copy, Default)]
struct Group {
    marks: u64,
    destination: usize,
}

/// The used part of a space.
#[derive(Clone, Copy)]
pub(super) struct Region {
    pub start: usize,
    bytes: usize,
    first_group: usize,
}

impl Region {
    #[inline(always)]
    fn holds(self, place: usize) -> bool {
        place.wrapping_sub(self.start) < self.bytes
    }
}

pub(super) struct Marks {
    /// The old space comes first, and the nursery second.
    pub regions: Vec<Region>,
    /// The first of those, which holds most objects.
    first: Region,
    by_address: Vec<Region>,
    /// The latest that was looked up there.
    recent: Cell<Region>,
    groups: Vec<Group>,
}

impl Marks {
    pub fn new<'a>(spaces: impl Iterator<Item = &'a Space>) -> Marks {
        let mut group_count = 0;
        let region = |space: &Space| {
            let first_group = group_count;
            // The spare group ends every run of marks.
            group_count += space.used_bytes().div_ceil(GROUP_WORDS * 8) + 1;
            Region { start: space.block.start(), bytes: space.used_bytes(), first_group }
        };
        let regions: Vec<Region> = spaces.map(region).collect();
        let mut by_address = regions.clone();
        by_address.sort_unstable_by_key(|region| region.start);
        let (first, recent) = (regions[0], Cell::new(regions[0]));
        Marks { first, by_address, recent, regions, groups: vec![Group::default(); group_count] }
    }

    /// The number of the bit for the word at `place`, unless it is in a large or static object.
    #[inline(always)]
    fn bit(&self, place: usize) -> Option<usize> {
        if self.first.holds(place) {
            return Some((place - self.first.start) / 8);
        }
        if !self.recent.get().holds(place) {
            let after = self.by_address.partition_point(|region| region.start <= place);
            let region = self.by_address[after.checked_sub(1)?];
            self.recent.set(region.holds(place).then_some(region)?);
        }
        let region = self.recent.get();
        Some(region.first_group * GROUP_WORDS + (place - region.start) / 8)
    }

    #[inline(always)]
    fn is_set(&self, bit: usize) -> bool {
        self.groups[bit / GROUP_WORDS].marks >> (bit % GROUP_WORDS) & 1 != 0
    }

    #[inline(always)]
    fn set(&mut self, mut bit: usize, mut count: usize) {
        loop {
            let here = count.min(GROUP_WORDS - bit % GROUP_WORDS);
            self.groups[bit / GROUP_WORDS].marks |=
                u64::MAX >> (GROUP_WORDS - here) << (bit % GROUP_WORDS);
            (bit, count) = (bit + here, count - here);
            if count == 0 {
                return;
            }
        }
    }

    /// Marks an object. Returns its value slots, if it was not marked already.
    #[inline(always)]
    unsafe fn mark(&mut self, object: Word) -> Option<(usize, usize)> {
        let start = start_of(object);
        let bit = self.bit(start);
        if bit.is_some_and(|bit| self.is_set(bit)) {
            return None;
        }
        if let Some(bit) = bit.filter(|_| object.has_tag(tag::PAIR)) {
            self.set(bit, 2);
            return Some((start, start + 16));
        }
        // SAFETY: any other object starts with a header, and a large one follows its mark.
        unsafe {
            let header = Header(address::<u64>(start).read());
            match bit {
                Some(bit) => self.set(bit, header.words()),
                None if header.0 & Header::LARGE == 0 => return None,
                None if address::<Word>(start - 8).replace(Word::TRUE).is_true() => return None,
                None => {}
            }
            Some((start + header.raw_words() * 8, start + header.words() * 8))
        }
    }

    #[inline(always)]
    pub unsafe fn mark_from(&mut self, roots: &[*mut [Word]], symbols: &mut Symbols) {
        let mut pending: Vec<(usize, usize)> = roots.iter().map(|&run| bounds(run)).collect();
        while let Some((mut cursor, mut end)) = pending.pop() {
            while cursor < end {
                // SAFETY: the ranges hold only values.
                let value = unsafe { address::<Word>(cursor).read() };
                cursor += 8;
                if let Some(symbol) = value.as_symbol() {
                    symbols.mark(symbol);
                // SAFETY: a pointer leads to an object.
                } else if value.is_pointer()
                    && let Some(slots) = unsafe { self.mark(value) }
                {
                    // A chain takes no stack if what follows its link needs no visit.
                    // SAFETY: as above.
                    while cursor < end
                        && needs_no_visit(unsafe { address::<Word>(cursor).read() }, value)
                    {
                        cursor += 8;
                    }
                    if cursor < end {
                        pending.push((cursor, end));
                    }
                    (cursor, end) = slots;
                    // The link comes first in a frame, so it waits for the other slots.
                    if value.is_object(Kind::Frame) && cursor + 8 < end {
                        pending.push((cursor, cursor + 8));
                        cursor += 8;
                    }
                }
            }
        }
    }

    fn groups_of(&self, regions: Range<usize>) -> Range<usize> {
        let first = |index| self.regions.get(index).map(|region: &Region| region.first_group);
        let [start, end] = [regions.start, regions.end].map(first);
        start.unwrap_or(self.groups.len())..end.unwrap_or(self.groups.len())
    }

    #[inline(always)]
    pub fn live_bytes(&self, regions: Range<usize>) -> usize {
        let groups = &self.groups[self.groups_of(regions)];
        groups.iter().map(|group| group.marks.count_ones() as usize * 8).sum()
    }

    /// Sends the live words of one region to `destination`, and returns where they end.
    #[inline(always)]
    pub fn plan(&mut self, region: usize, mut destination: usize) -> usize {
        let groups = self.groups_of(region..region + 1);
        for group in &mut self.groups[groups] {
            group.destination = destination;
            destination += group.marks.count_ones() as usize * 8;
        }
        destination
    }

    /// What a value will be once the live objects have moved.
    #[inline(always)]
    pub fn forward(&self, value: Word) -> Word {
        let Some(bit) = value.is_pointer().then(|| self.bit(start_of(value))).flatten() else {
            return value;
        };
        let group = self.groups[bit / GROUP_WORDS];
        let before = (group.marks & !(u64::MAX << (bit % GROUP_WORDS))).count_ones() as usize;
        Word((group.destination + before * 8) as u64 | value.0 & tag::MASK)
    }

    /// Moves the live words of a space, updating the values among them. `passed` learns how many
    /// bytes at its start are no longer needed.
    #[inline(always)]
    pub unsafe fn slide(&self, region: Region, passed: impl Fn(usize)) {
        let groups = &self.groups[region.first_group..][..region.bytes.div_ceil(GROUP_WORDS * 8)];
        let mut raw_end = 0;
        for (index, group) in groups.iter().enumerate().filter(|(_, group)| group.marks != 0) {
            let (mut marks, mut to) = (group.marks, address::<Word>(group.destination));
            let first = region.start + index * GROUP_WORDS * 8;
            while marks != 0 {
                let from = first + marks.trailing_zeros() as usize * 8;
                marks &= marks - 1;
                // SAFETY: `from` is a word of a live object, and `to` is not above any unread one.
                unsafe {
                    let mut word = address::<Word>(from).read();
                    if from >= raw_end {
                        if Header::is_header(word.0) {
                            raw_end = from + Header(word.0).raw_words() * 8;
                        } else {
                            word = self.forward(word);
                        }
                    }
                    to.write(word);
                    to = to.add(1);
                }
            }
            if index % RELEASE_GROUPS == RELEASE_GROUPS - 1 {
                passed(first - region.start);
            }
        }
    }

    pub fn survivor(&self, object: Word) -> Option<Word> {
        let start = start_of(object);
        let is_live = match self.bit(start) {
            Some(bit) => self.is_set(bit),
            // SAFETY: this object has a header, and is static or else follows its mark.
            None => unsafe {
                address::<u64>(start).read() & Header::LARGE == 0
                    || address::<Word>(start - 8).read().is_true()
            },
        };
        is_live.then(|| self.forward(object))
    }
}

#[inline(always)]
fn needs_no_visit(value: Word, just_marked: Word) -> bool {
    value == just_marked || !(value.is_pointer() || value.as_symbol().is_some())
}
