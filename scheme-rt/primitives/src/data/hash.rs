//! Hash functions that agree with `equal?`.

use super::record::RecordType;
use crate::machine::Cx;
use crate::number;
use crate::value::Symbols;
use crate::value::{Symbol, Word};
use rustc_hash::FxHasher;
use std::cell::Cell;
use std::hash::Hasher;

/// A hash enters this many lists, vectors and boxes, and looks at this many of their elements, so
/// that it ends on a cycle.
const MOST_CONTAINERS: usize = 1 << 12;
const MOST_ELEMENTS: usize = 1 << 16;
/// Containers nested deeper than this wait on an explicit stack.
const NATIVE_DEPTH: u32 = 32;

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

/// How many objects have been given a number by [`identity_number`].
#[derive(Default)]
struct Numbered(Cell<u32>);

/// A number that an object keeps when it moves. Objects are numbered as they are first asked for.
pub fn identity_number(cx: &mut Cx, object: Word) -> u32 {
    let numbers = cx.weak_table::<Word, u32>();
    numbers.get(object).unwrap_or_else(|| {
        let numbered = &cx.extension::<Numbered>().0;
        let number = numbered.replace(numbered.get().wrapping_add(1));
        numbers.insert(cx, object, number);
        number
    })
}

/// The hash for a table's key. It holds for as long as the symbols in the key live.
pub(super) fn key_hash(cx: &mut Cx, value: Word) -> u32 {
    Walk::hash(cx, value, |_, symbol| symbol.0, identity_number)
}

/// The hash that programs see, which is the same in every run.
pub fn stable_hash(cx: &mut Cx, value: Word) -> u32 {
    Walk::hash(cx, value, hash_name, identity_number)
}

/// Like [`stable_hash`], but the same for all records of one type, and so fit for an equivalence
/// that compares their fields.
pub fn shape_hash(cx: &mut Cx, value: Word) -> u32 {
    Walk::hash(cx, value, hash_name, |cx, object| {
        RecordType::of_instance(object).map_or(0, |type_| hash_name(&cx.symbols, type_.name()))
    })
}

/// Visits the start of the tree that a value unfolds into, which equal values share.
struct Walk<'a, F> {
    cx: &'a mut Cx,
    hasher: FxHasher,
    containers_left: usize,
    elements_left: usize,
    postponed: Vec<Word>,
    hash_symbol: F,
    /// For an object that `equal?` does not look into.
    hash_opaque: fn(&mut Cx, Word) -> u32,
}

impl<F: Fn(&Symbols, Symbol) -> u32> Walk<'_, F> {
    fn hash(
        cx: &mut Cx,
        value: Word,
        hash_symbol: F,
        hash_opaque: fn(&mut Cx, Word) -> u32,
    ) -> u32 {
        let mut walk = Walk {
            cx,
            hasher: FxHasher::default(),
            containers_left: MOST_CONTAINERS,
            elements_left: MOST_ELEMENTS,
            postponed: Vec::new(),
            hash_symbol,
            hash_opaque,
        };
        walk.visit(value, NATIVE_DEPTH);
        while let Some(value) = walk.postponed.pop() {
            walk.visit(value, NATIVE_DEPTH);
        }
        finish(walk.hasher)
    }

    #[inline(always)]
    fn visit(&mut self, value: Word, depth: u32) {
        self.elements_left = self.elements_left.saturating_sub(1);
        if let Some(n) = value.as_fixnum() {
            self.hasher.write_i64(n);
        } else if value.as_pair().is_some() || value.is_vector() || value.as_box().is_some() {
            self.enter(value, depth);
        } else {
            self.visit_leaf(value);
        }
    }

    fn enter(&mut self, mut value: Word, depth: u32) {
        if self.containers_left == 0 {
            return;
        } else if depth == 0 {
            return self.postponed.push(value);
        }
        self.containers_left -= 1;
        if let Some(length) = value.vector_len() {
            self.hasher.write_usize(length);
            for index in 0..length {
                let item = self.cx.vector_item(value, index).filter(|_| self.elements_left > 0);
                let Some(item) = item else { break };
                self.visit(item, depth - 1);
            }
        } else if let Some(boxed) = value.as_box() {
            self.hasher.write_u8(2);
            self.visit(boxed.get(), depth - 1);
        } else {
            while let Some(pair) = value.as_pair() {
                if self.elements_left == 0 {
                    return;
                }
                self.hasher.write_u8(1);
                self.visit(pair.car(), depth - 1);
                value = pair.cdr();
            }
            self.visit(value, depth - 1);
        }
    }

    fn visit_leaf(&mut self, value: Word) {
        if let Some(symbol) = value.as_symbol() {
            self.hasher.write_u32((self.hash_symbol)(&self.cx.symbols, symbol));
        } else if let Some(string) = value.as_string() {
            self.hasher.write_u32(hash_chars(string.chars()));
        } else if let Some(bytes) = value.as_bytevector() {
            self.hasher.write(bytes.bytes());
        } else if value.is_number() {
            self.hasher.write_u32(spread(number::hash(value)));
        } else if value.is_pointer() {
            self.hasher.write_u32((self.hash_opaque)(self.cx, value));
        } else {
            self.hasher.write_u64(value.bits());
        }
    }
}
