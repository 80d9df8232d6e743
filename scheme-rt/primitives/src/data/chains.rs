//! The buckets of a hashtable: chains of places, as 32-bit numbers in a bytevector.
//!
//! The first half holds the head of each bucket, and the rest a hash and a successor for each
//! place. Two buckets to a place keep the chains short. A link is a place plus one, so that zeroed memory is empty.

use crate::value::Bytevector;

const END: u32 = 0;

/// Its count of places is a power of two.
#[derive(Clone, Copy)]
pub(super) struct Chains(pub Bytevector);

impl Chains {
    pub const BYTES_PER_PLACE: usize = 4 * size_of::<u32>();

    #[inline(always)]
    fn buckets(self) -> usize {
        2 * (self.0.len() / Chains::BYTES_PER_PLACE)
    }

    #[inline(always)]
    fn get(self, cell: usize) -> u32 {
        u32::from_ne_bytes(self.0.bytes().as_chunks().0[cell])
    }

    #[inline(always)]
    fn set(self, cell: usize, number: u32) {
        self.0.write(cell * size_of::<u32>(), &number.to_ne_bytes());
    }

    #[inline(always)]
    fn head_cell(self, hash: u32) -> usize {
        hash as usize & (self.buckets() - 1)
    }

    #[inline(always)]
    fn hash_cell(self, place: usize) -> usize {
        self.buckets() + 2 * place
    }

    #[inline(always)]
    fn next_cell(self, place: usize) -> usize {
        self.hash_cell(place) + 1
    }

    #[inline(always)]
    pub fn hash(self, place: usize) -> u32 {
        self.get(self.hash_cell(place))
    }

    /// The places in the bucket that `hash` selects.
    #[inline(always)]
    pub fn bucket(self, hash: u32) -> impl Iterator<Item = usize> {
        let mut cell = self.head_cell(hash);
        std::iter::from_fn(move || {
            let link = self.get(cell);
            (link != END).then(|| link as usize - 1).inspect(|&place| cell = self.next_cell(place))
        })
    }

    #[inline(always)]
    pub fn with_hash(self, hash: u32) -> impl Iterator<Item = usize> {
        self.bucket(hash).filter(move |&place| self.hash(place) == hash)
    }

    #[inline(always)]
    pub fn link(self, place: usize, hash: u32) {
        self.set(self.hash_cell(place), hash);
        self.set(self.next_cell(place), self.get(self.head_cell(hash)));
        self.set(self.head_cell(hash), place as u32 + 1);
    }

    /// `place` must be linked.
    pub fn unlink(self, place: usize) {
        let hash = self.hash(place);
        let previous = self.bucket(hash).take_while(|&other| other != place).last();
        let cell = previous.map_or(self.head_cell(hash), |previous| self.next_cell(previous));
        self.set(cell, self.get(self.next_cell(place)));
    }
}
