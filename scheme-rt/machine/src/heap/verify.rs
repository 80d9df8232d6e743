//! Checks the heap after a collection, in the stress mode.

use super::collect::{address, bounds, extent, scan, start_of};
use super::{Heap, Space};
use crate::value::{Header, Kind, Word, tag};

impl Heap {
    /// Panics unless every pointer in the roots and the old generation leads to an object of the
    /// right type outside the nursery. A store that missed the write barrier fails here.
    pub(super) fn verify(&self, roots: &[*mut [Word]]) {
        let spaces = self.old.iter().chain(&self.old_spills).map(Space::bounds);
        // SAFETY: a large block holds a mark and one object.
        let large = self.large.iter().map(|block| unsafe { extent(block.start() + 8) });
        let mut objects: Vec<(usize, usize)> = spaces.chain(large).collect();
        objects.sort_unstable();
        for range in roots.iter().map(|&run| bounds(run)).chain(objects.iter().copied()) {
            // SAFETY: the ranges hold values and whole objects.
            unsafe { scan(range, |slot| self.verify_value(slot.read(), &objects)) };
        }
    }

    fn verify_value(&self, value: Word, objects: &[(usize, usize)]) {
        assert!(value != Word::UNWIND && value.0 as u8 != tag::FORWARD, "{value:?} is no value");
        if !value.is_pointer() {
            return;
        }
        assert!(!self.is_young(value), "{value:?} points into the emptied nursery");
        let start = start_of(value);
        let after = objects.partition_point(|&(first, _)| first <= start);
        let in_heap = after > 0 && start < objects[after - 1].1;
        let value_tag = value.0 & tag::MASK;
        let may_be_static = matches!(value_tag, tag::PROCEDURE | tag::OBJECT);
        assert!(in_heap || may_be_static, "{value:?} points outside the heap");

        // SAFETY: the object is in a live block, or else is a static procedure or frame.
        let first = unsafe { address::<u64>(start).read() };
        assert_eq!(Header::is_header(first), value_tag != tag::PAIR, "{value:?} has a bad header");
        if value_tag != tag::PAIR {
            let expected_tag = match Header(first).kind() {
                Kind::Vector | Kind::Packed => tag::VECTOR,
                Kind::Procedure => tag::PROCEDURE,
                Kind::Record => tag::RECORD,
                _ => tag::OBJECT,
            };
            assert_eq!(value_tag, expected_tag, "{value:?} disagrees with its header");
            assert_eq!(first & Header::STATIC == 0, in_heap, "{value:?} is in the wrong place");
        }
    }
}
