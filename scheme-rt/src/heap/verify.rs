//! Checks the heap after a collection, in the stress mode.

use super::Heap;
use crate::value::{Header, Kind, Word, tag};
use std::ptr;

impl Heap {
    /// Panics unless every pointer in the roots and the old generation leads to an object of the
    /// right type outside the nursery. A store that missed the write barrier fails here.
    pub(super) fn verify(&self, roots: &[*mut [Word]]) {
        let mut objects: Vec<(usize, usize)> =
            self.old.iter().map(|chunk| (chunk.block.start(), chunk.used_end)).collect();
        objects.extend(self.large.iter().map(|block| {
            let start = block.start() + 8;
            (start, start + Header(read(start).0).words() * 8)
        }));
        objects.sort_unstable();

        let root_runs = roots.iter().map(|run| (run.addr(), run.addr() + run.len() * 8));
        for (mut cursor, end) in root_runs.chain(objects.iter().copied()) {
            while cursor < end {
                let word = read(cursor);
                if Header::is_header(word.0) {
                    cursor += Header(word.0).raw_words() * 8;
                } else {
                    self.verify_value(word, &objects);
                    cursor += 8;
                }
            }
            assert_eq!(cursor, end, "an object overruns its block");
        }
    }

    fn verify_value(&self, value: Word, objects: &[(usize, usize)]) {
        assert!(value != Word::UNWIND && value.0 as u8 != tag::FORWARD, "{value:?} is no value");
        if !value.is_pointer() {
            return;
        }
        assert!(!self.is_young(value), "{value:?} points into the emptied nursery");
        let start = (value.0 & !tag::MASK) as usize;
        let after = objects.partition_point(|&(first, _)| first <= start);
        let in_heap = after > 0 && start < objects[after - 1].1;
        let value_tag = value.0 & tag::MASK;
        assert!(in_heap || value_tag == tag::PROCEDURE, "{value:?} points outside the heap");

        let first = read(start).0;
        assert_eq!(Header::is_header(first), value_tag != tag::PAIR, "{value:?} has a bad header");
        if value_tag != tag::PAIR {
            let expected_tag = match Header(first).kind() {
                Kind::Vector => tag::VECTOR,
                Kind::Procedure => tag::PROCEDURE,
                Kind::Record => tag::RECORD,
                _ => tag::OBJECT,
            };
            assert_eq!(value_tag, expected_tag, "{value:?} disagrees with its header");
            assert_eq!(first & Header::STATIC == 0, in_heap, "{value:?} is in the wrong place");
        }
    }
}

fn read(address: usize) -> Word {
    // SAFETY: callers pass addresses of roots, of live blocks or of static procedures.
    unsafe { ptr::with_exposed_provenance::<Word>(address).read() }
}
