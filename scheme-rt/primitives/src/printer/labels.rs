//! Decides which objects get datum labels.

use super::Sharing;
use super::structure::{has_parts, visit_parts};
use crate::machine::{Cx, Fault, Outcome};
use crate::value::Word;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

/// A tree of more objects than this may be a small graph with much sharing.
const LARGEST_TREE: usize = 1 << 24;

#[derive(Default)]
pub struct Labels {
    /// Each object that needs a label, with its number once it has been printed.
    numbers: FxHashMap<Word, Option<usize>>,
    count: usize,
    /// Whether the search stopped because the system refused memory.
    pub is_incomplete: bool,
}

/// Whether a walk that remembers nothing comes to an end.
///
/// An endless descent repeats itself, since each object leads to the same part every time. So
/// Brent's test applies: compare each object with its ancestor at the last power-of-two depth.
fn is_tree(cx: &Cx, root: Word) -> bool {
    let mut pending = vec![(root, 1_usize, Word::NULL)];
    let mut count = 0;
    while let Some((value, depth, landmark)) = pending.pop() {
        count += value.as_vector().map_or(1, |vector| vector.len());
        if value == landmark || count > LARGEST_TREE || !has_room(&mut pending, value) {
            return false;
        }
        let landmark = if depth.is_power_of_two() { value } else { landmark };
        visit_parts(cx, value, |part| pending.push((part, depth + 1, landmark)));
    }
    true
}

/// Makes room for the parts of `value`, if the system allows it.
fn has_room<T>(pending: &mut Vec<T>, value: Word) -> bool {
    let parts = value
        .as_vector()
        .map_or(2, |vector| vector.items().iter().filter(|&&item| has_parts(item)).count());
    pending.try_reserve(1 + parts).is_ok()
}

impl Labels {
    #[inline]
    pub fn of(cx: &Cx, root: Word, sharing: Sharing) -> Labels {
        match sharing {
            Sharing::None => Labels::default(),
            Sharing::Cycles if !has_parts(root) || is_tree(cx, root) => Labels::default(),
            _ => Labels::find(cx, root, sharing, usize::MAX),
        }
    }

    /// Searches the first `limit` objects, in the order in which they print.
    pub fn find(cx: &Cx, root: Word, sharing: Sharing, limit: usize) -> Labels {
        let mut labels = Labels::default();
        // Whether each object met so far is an ancestor of the current one.
        let mut is_ancestor = FxHashMap::default();
        let mut pending = vec![(root, false)];
        while let Some((value, is_leaving)) = pending.pop().filter(|_| is_ancestor.len() < limit) {
            labels.is_incomplete = is_ancestor.try_reserve(1).is_err()
                || labels.numbers.try_reserve(1).is_err()
                || !has_room(&mut pending, value);
            if labels.is_incomplete {
                break;
            }
            match is_ancestor.entry(value) {
                Entry::Occupied(mut entry) if is_leaving => *entry.get_mut() = false,
                Entry::Occupied(entry) if *entry.get() || sharing == Sharing::All => {
                    labels.numbers.insert(value, None);
                }
                Entry::Occupied(_) => {}
                Entry::Vacant(entry) => {
                    entry.insert(true);
                    pending.push((value, true));
                    visit_parts(cx, value, |part| pending.push((part, false)));
                }
            }
        }
        labels
    }

    #[inline]
    pub fn has(&self, value: Word) -> bool {
        self.numbers.contains_key(&value)
    }

    /// The label of `value`, if it has one, and whether this is its first use.
    #[inline]
    pub fn take(&mut self, value: Word) -> Option<(usize, bool)> {
        let number = self.numbers.get_mut(&value)?;
        let is_first = number.is_none();
        let number = *number.get_or_insert(self.count);
        self.count += usize::from(is_first);
        Some((number, is_first))
    }
}

pub fn is_cyclic(cx: &Cx, value: Word) -> Outcome<bool> {
    let labels = Labels::of(cx, value, Sharing::Cycles);
    if labels.is_incomplete { Err(Fault::memory_refused()) } else { Ok(!labels.numbers.is_empty()) }
}
