//! Hash functions that agree with `equal?`.

use super::record::RecordType;
use crate::machine::Symbols;
use crate::number;
use crate::value::{Symbol, Word};
use rustc_hash::FxHasher;
use std::hash::Hasher;

/// A hash looks at this many objects, so that it ends on a cycle.
const BUDGET: usize = 4096;
const DEPTH: u32 = 32;

/// Scatters integers, but keeps runs of sixteen together, as those share a cache line of buckets.
#[inline(always)]
pub fn spread(n: u64) -> u32 {
    let product = u128::from(n >> 4) * 0x9E37_79B9_7F4A_7C15;
    let folded = (product >> 64) as u64 ^ product as u64;
    (n as u32).wrapping_add((folded >> 32) as u32 ^ folded as u32)
}

fn finish(hasher: FxHasher) -> u32 {
    spread(hasher.finish())
}

#[inline]
pub fn hash_chars(chars: &[char]) -> u32 {
    let mut hasher = FxHasher::with_seed(chars.len());
    let (couples, odd) = chars.as_chunks();
    for &[a, b] in couples {
        // The shift brings the second character's bits within reach of the low ones.
        hasher.write_u64(u64::from(a) | u64::from(b) << 21);
    }
    odd.iter().for_each(|&c| hasher.write_u32(c.into()));
    finish(hasher)
}

pub fn hash_name(symbols: &Symbols, symbol: Symbol) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(symbols.name(symbol).as_bytes());
    finish(hasher)
}

/// The hash for a table's key. It holds for as long as the symbols in the key live.
pub(super) fn key_hash(value: Word) -> u32 {
    Walk::hash(value, |symbol| symbol.0)
}

/// The hash that programs see, which is the same in every run.
pub fn stable_hash(symbols: &Symbols, value: Word) -> u32 {
    Walk::hash(value, |symbol| hash_name(symbols, symbol))
}

/// Visits the start of the tree that a value unfolds into, which equal values share.
struct Walk<F> {
    hasher: FxHasher,
    budget: usize,
    hash_symbol: F,
}

impl<F: Fn(Symbol) -> u32> Walk<F> {
    fn hash(value: Word, hash_symbol: F) -> u32 {
        let mut walk = Walk { hasher: FxHasher::default(), budget: BUDGET, hash_symbol };
        walk.visit(value, DEPTH);
        finish(walk.hasher)
    }

    fn visit(&mut self, mut value: Word, depth: u32) {
        while self.budget > 0 && depth > 0 {
            self.budget -= 1;
            if let Some(pair) = value.as_pair() {
                self.hasher.write_u8(1);
                self.visit(pair.car(), depth - 1);
                value = pair.cdr();
            } else if let Some(vector) = value.as_vector() {
                self.hasher.write_usize(vector.len());
                let mut items = vector.items().iter();
                while let Some(&item) = items.next().filter(|_| self.budget > 0 && depth > 1) {
                    self.visit(item, depth - 1);
                }
                return;
            } else if let Some(boxed) = value.as_box() {
                value = boxed.get();
            } else {
                return self.visit_leaf(value);
            }
        }
    }

    #[inline]
    fn visit_leaf(&mut self, value: Word) {
        if let Some(n) = value.as_fixnum() {
            self.hasher.write_i64(n);
        } else if let Some(symbol) = value.as_symbol() {
            self.hasher.write_u32((self.hash_symbol)(symbol));
        } else if let Some(string) = value.as_string() {
            self.hasher.write_u32(hash_chars(string.chars()));
        } else if let Some(bytes) = value.as_bytevector() {
            self.hasher.write(bytes.bytes());
        } else if value.is_number() {
            self.hasher.write_u32(spread(number::hash(value)));
        } else if let Some(record_type) = RecordType::of_instance(value) {
            // An object that is compared by identity has nothing else that lasts.
            self.hasher.write_u32((self.hash_symbol)(record_type.name()));
        } else if !value.is_pointer() {
            self.hasher.write_u64(value.bits());
        }
    }
}
