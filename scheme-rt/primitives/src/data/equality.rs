//! `eqv?` and `equal?`.
//!
//! `equal?` follows Adams and Dybvig, "Efficient Nondestructive Equality Checking for Trees and
//! Graphs": long runs of plain tree comparison alternate with short runs of union-find, which cut
//! off cycles and shared parts.

use crate::number;
use crate::value::{Kind, Word, tag};
use rustc_hash::FxHashMap;

/// Comparisons nested deeper than this wait on an explicit stack.
const NATIVE_DEPTH: u32 = 48;
/// The least count of objects in a run of tree comparison.
const TREE_RUN: isize = 512;
/// A run of union-find ends after this many new objects in a row.
const GRAPH_RUN: isize = 16;

#[inline(always)]
pub fn eqv(a: Word, b: Word) -> bool {
    a == b || ((a.has_tag(tag::OBJECT) || a.has_tag(tag::FLOAT)) && number::eqv(a, b))
}

#[inline]
pub fn equal(a: Word, b: Word) -> bool {
    a == b || if a.is_pointer() { equal_objects(a, b) } else { eqv(a, b) }
}

fn equal_objects(a: Word, b: Word) -> bool {
    if a.has_tag(tag::OBJECT) && a.as_box().is_none() {
        return equal_leaves(a, b);
    }
    let mut comparison = Comparison { fuel: TREE_RUN, overflow: None };
    let mut next = Some((a, b));
    while let Some((a, b)) = next {
        if !comparison.compare(a, b, NATIVE_DEPTH) {
            return false;
        }
        next = comparison.overflow.as_mut().and_then(|overflow| overflow.pending.pop());
    }
    true
}

struct Comparison {
    /// Positive in a run of tree comparison; counts on below zero in a run of union-find.
    fuel: isize,
    overflow: Option<Box<Overflow>>,
}

/// The state that small data never needs.
#[derive(Default)]
struct Overflow {
    pending: Vec<(Word, Word)>,
    /// Maps an object toward the representative of those assumed equal to it.
    parents: FxHashMap<Word, Word>,
}

impl Comparison {
    fn compare(&mut self, mut a: Word, mut b: Word, depth: u32) -> bool {
        while a != b {
            if let (Some(x), Some(y)) = (a.as_pair(), b.as_pair()) {
                if self.already_assumed(a, b, 1) {
                    break;
                }
                if !self.compare_part(x.car(), y.car(), depth) {
                    return false;
                }
                (a, b) = (x.cdr(), y.cdr());
            } else if let (Some(x), Some(y)) = (a.as_vector(), b.as_vector()) {
                let mut parts = x.items().iter().zip(y.items());
                return x.len() == y.len()
                    && (self.already_assumed(a, b, 1 + x.len() as isize / 8)
                        || parts.all(|(&a, &b)| self.compare_part(a, b, depth)));
            } else if let (Some(x), Some(y)) = (a.as_box(), b.as_box()) {
                if self.already_assumed(a, b, 1) {
                    break;
                }
                (a, b) = (x.get(), y.get());
            } else {
                return equal_leaves(a, b);
            }
        }
        true
    }

    #[inline(always)]
    fn compare_part(&mut self, a: Word, b: Word, depth: u32) -> bool {
        a == b || if depth > 0 { self.compare(a, b, depth - 1) } else { self.postpone(a, b) }
    }

    #[cold]
    fn postpone(&mut self, a: Word, b: Word) -> bool {
        self.overflow.get_or_insert_default().pending.push((a, b));
        true
    }

    /// Whether the two objects are known to be under comparison, or to have passed it.
    #[inline(always)]
    fn already_assumed(&mut self, a: Word, b: Word, cost: isize) -> bool {
        if self.fuel >= cost {
            self.fuel -= cost;
            return false;
        }
        self.unite(a, b)
    }

    #[inline(never)]
    fn unite(&mut self, a: Word, b: Word) -> bool {
        let overflow = self.overflow.get_or_insert_default();
        let (a, b) = (overflow.representative(a), overflow.representative(b));
        if a == b {
            self.fuel = 0;
            return true;
        }
        overflow.parents.insert(a, b);
        self.fuel = self.fuel.min(0) - 1;
        if self.fuel <= -GRAPH_RUN {
            // Runs of varying length cannot stay in step with a cycle.
            let scrambled = (overflow.parents.len() as u32).wrapping_mul(0x9E37_79B9) >> 16;
            self.fuel = TREE_RUN + scrambled as isize % TREE_RUN;
        }
        false
    }
}

impl Overflow {
    fn representative(&mut self, mut object: Word) -> Word {
        while let Some(&parent) = self.parents.get(&object) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(object, grandparent);
            object = grandparent;
        }
        object
    }
}

#[inline]
fn equal_leaves(a: Word, b: Word) -> bool {
    match a.object_kind() {
        Some(Kind::String) => a.as_string().map(|s| s.chars()) == b.as_string().map(|s| s.chars()),
        Some(Kind::Bytevector) => {
            a.as_bytevector().map(|v| v.bytes()) == b.as_bytevector().map(|v| v.bytes())
        }
        None if a.is_vector() => equal_floats(a, b),
        _ => eqv(a, b),
    }
}

/// For a vector and anything, which are not both vectors of words.
#[cold]
fn equal_floats(a: Word, b: Word) -> bool {
    let identity = |vector: Word, index: usize| {
        let float = match vector.as_packed() {
            Some(packed) => Some(packed.floats()[index]),
            None => vector.as_vector()?.get(index).as_flonum(),
        };
        float.map(number::identity)
    };
    a.vector_len() == b.vector_len()
        && (0..a.vector_len().unwrap_or(0)).all(|index| identity(a, index) == identity(b, index))
}
