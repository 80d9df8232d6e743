//! Keeping values across collections, and running one.

use crate::heap::{Constant, Root, Weak, WeakTable};
use crate::machine::Cx;
use crate::value::Word;
use std::hash::Hash;
use std::rc::Rc;

impl Cx {
    #[inline]
    pub fn root(&mut self, value: Word) -> Root {
        self.heap.root(value)
    }

    /// This context's table with these types of key and value, made on first use.
    pub fn weak_table<K: Weak + Eq + Hash, V: Weak>(&mut self) -> Rc<WeakTable<K, V>> {
        self.existing_extension().unwrap_or_else(|| {
            let table = self.extension::<WeakTable<K, V>>();
            self.heap.follow(table.clone());
            table
        })
    }

    /// Collects garbage. Returns whether what is left fits the heap limit, and leaves room to go on.
    ///
    /// # Safety
    /// No Scheme frame is on the native stack, and no word outside the roots is used afterwards.
    pub(crate) unsafe fn collect(&mut self, everything: bool) -> bool {
        self.symbols.forget_strings();
        let slots = self.root_slots();
        // SAFETY: these and the heap's own are all the roots, by the caller's promise.
        unsafe { self.heap.collect(slots, &mut self.symbols, &self.settings, everything) }
    }
}

impl Constant {
    #[inline(always)]
    pub fn new(cx: &mut Cx, value: Word) -> Constant {
        if value.is_pointer() || value.as_symbol().is_some() {
            Constant::Object(cx.root(value))
        } else {
            Constant::Immediate(value)
        }
    }
}

impl<K: Weak + Eq + Hash, V: Weak> WeakTable<K, V> {
    pub fn insert(&self, cx: &mut Cx, key: K, value: V) {
        self.add(key, value);
        cx.count_external(Self::ENTRY_BYTES);
    }
}
