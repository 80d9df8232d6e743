//! Tables that know objects without keeping them alive.

use super::Heap;
use crate::value::Word;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::hash::Hash;
use std::mem;
use std::rc::Rc;

/// Where an object is after a collection, if it survived.
pub(super) type Survivor<'a> = &'a dyn Fn(Word) -> Option<Word>;

/// A table that the collector brings up to date.
pub(super) trait Follower {
    /// Only young objects have moved or died, unless the collection `is_major`.
    fn follow(&self, is_major: bool, survivor: Survivor);

    fn bytes(&self) -> usize;
}

/// A key or a value of a [`WeakTable`]. At least one of an entry's two holds an object.
pub trait Weak: Copy + 'static {
    /// The object in this, if there is one.
    fn object(&mut self) -> Option<&mut Word> {
        None
    }
}

impl Weak for u32 {}
impl Weak for usize {}

impl Weak for Word {
    fn object(&mut self) -> Option<&mut Word> {
        Some(self)
    }
}

/// An entry lasts as long as its object. Get a table with `Cx::weak_table`.
pub struct WeakTable<K, V> {
    entries: RefCell<FxHashMap<K, V>>,
    /// The keys of the entries made since the last collection.
    recent: RefCell<Vec<K>>,
}

impl<K, V> Default for WeakTable<K, V> {
    fn default() -> Self {
        WeakTable { entries: RefCell::default(), recent: RefCell::default() }
    }
}

impl<K: Weak + Eq + Hash, V: Weak> WeakTable<K, V> {
    /// With the spare room of a hash table.
    pub(crate) const ENTRY_BYTES: usize = 2 * size_of::<(K, V)>();

    pub fn get(&self, key: K) -> Option<V> {
        self.entries.borrow().get(&key).copied()
    }

    pub(crate) fn add(&self, key: K, value: V) {
        self.entries.borrow_mut().insert(key, value);
        self.recent.borrow_mut().push(key);
    }
}

impl<K: Weak + Eq + Hash, V: Weak> Follower for WeakTable<K, V> {
    fn follow(&self, is_major: bool, survivor: Survivor) {
        let moved = |(mut key, mut value): (K, V)| {
            for object in key.object().into_iter().chain(value.object()) {
                *object = survivor(*object)?;
            }
            Some((key, value))
        };
        let (mut entries, recent) = (self.entries.borrow_mut(), self.recent.take());
        if is_major {
            *entries = mem::take(&mut *entries).into_iter().filter_map(moved).collect();
        } else {
            let taken = recent.iter().filter_map(|key| entries.remove_entry(key));
            let survivors: Vec<_> = taken.filter_map(moved).collect();
            entries.extend(survivors);
        }
    }

    fn bytes(&self) -> usize {
        self.entries.borrow().len() * Self::ENTRY_BYTES
    }
}

impl Heap {
    pub(crate) fn follow<K: Weak + Eq + Hash, V: Weak>(&mut self, table: Rc<WeakTable<K, V>>) {
        self.followers.push(table);
    }

    pub(super) fn update_weak_tables(&self, is_major: bool, survivor: Survivor) {
        self.followers.iter().for_each(|table| table.follow(is_major, survivor));
    }

    pub(super) fn weak_table_bytes(&self) -> usize {
        self.followers.iter().map(|table| table.bytes()).sum()
    }
}
