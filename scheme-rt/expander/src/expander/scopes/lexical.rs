//! Lexical scopes. Each holds a persistent map of all that is visible in it, so the time to find
//! a name does not grow with the depth of nesting.

use super::binding::Binding;
use super::top_level::Top;
use crate::ast::descend;
use crate::expander::syntax::Key;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

const LONGEST_CHAIN: usize = 4;

#[derive(Clone)]
pub struct Scope(Rc<Frame>);

struct Frame {
    serial: u64,
    visible: RefCell<Trie>,
    /// Whether this is a body that may still gain definitions.
    is_open: Cell<bool>,
    /// A scope that was open when this one was made inside it, and so could not be copied.
    outer: RefCell<Option<Scope>>,
    top: Rc<Top>,
}

impl Drop for Frame {
    fn drop(&mut self) {
        if let Some(outer) = self.outer.take() {
            descend(|| drop(outer));
        }
    }
}

impl Scope {
    /// The scope of top-level forms.
    pub fn of(top: Rc<Top>) -> Scope {
        let (visible, is_open) = Default::default();
        Scope(Rc::new(Frame { serial: 0, visible, is_open, outer: None.into(), top }))
    }

    /// A scope with these [entries](Scope::entries).
    pub fn with_entries(top: Rc<Top>, entries: Vec<(Key, Binding, u64)>) -> Scope {
        let scope = Scope::of(top);
        entries.into_iter().for_each(|(key, binding, owner)| scope.insert(key, binding, owner));
        scope
    }

    pub fn address(&self) -> *const () {
        Rc::as_ptr(&self.0).cast()
    }

    pub fn is(&self, other: &Scope) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    /// An inner scope. Unless it is [open](Scope::set_open), bind all its names before using it.
    pub fn child(&self, serial: u64) -> Scope {
        self.shorten_chain();
        let (visible, outer) = match self.0.is_open.get() {
            true => (RefCell::default(), Some(self.clone()).into()),
            false => (self.0.visible.clone(), self.0.outer.clone()),
        };
        let top = self.0.top.clone();
        Scope(Rc::new(Frame { serial, visible, is_open: Cell::new(false), outer, top }))
    }

    /// This scope, and those that it could not copy.
    fn chain(&self) -> impl Iterator<Item = Scope> {
        std::iter::successors(Some(self.clone()), |scope| scope.0.outer.borrow().clone())
    }

    /// Makes the copy that could not be made while the outer scope was open.
    fn shorten_chain(&self) {
        let Some(outer) = self.0.outer.borrow().clone() else { return };
        if outer.0.is_open.get() || outer.chain().nth(LONGEST_CHAIN).is_none() {
            return;
        }
        let mut merged = outer.0.visible.borrow().clone();
        self.0
            .visible
            .borrow()
            .for_each(&mut |entry| merged.insert(Entry { next: None, ..entry.clone() }, 0));
        self.0.visible.replace(merged);
        self.0.outer.replace(outer.0.outer.borrow().clone());
    }

    pub fn set_open(&self, is_open: bool) {
        self.0.is_open.set(is_open);
    }

    pub fn top(&self) -> &Rc<Top> {
        &self.0.top
    }

    pub fn bind(&self, key: Key, binding: Binding) {
        self.insert(key, binding, self.0.serial);
    }

    fn insert(&self, key: Key, binding: Binding, owner: u64) {
        let entry = Entry { digest: key.digest(), key, binding, owner, next: None };
        self.0.visible.borrow_mut().insert(entry, 0);
    }

    /// The binding that this very scope gives the key.
    pub fn own(&self, key: &Key) -> Option<Binding> {
        let visible = self.0.visible.borrow();
        visible.find(key).filter(|entry| entry.owner == self.0.serial).map(|e| e.binding.clone())
    }

    pub fn lookup(&self, key: &Key) -> Option<Binding> {
        let find = |scope: Scope| Some(scope.0.visible.borrow().find(key)?.binding.clone());
        self.chain().find_map(find).or_else(|| self.0.top.lookup(key))
    }

    /// The serial number of the scope that binds the key lexically.
    pub fn binder_of(&self, key: &Key) -> Option<u64> {
        self.chain().find_map(|scope| Some(scope.0.visible.borrow().find(key)?.owner))
    }

    /// The lexical bindings with the serial numbers of their scopes, each after any that it hides.
    pub fn entries(&self) -> Vec<(Key, Binding, u64)> {
        let mut entries = Vec::new();
        for scope in self.chain().collect::<Vec<_>>().into_iter().rev() {
            let mut add = |it: &Entry| entries.push((it.key.clone(), it.binding.clone(), it.owner));
            scope.0.visible.borrow().for_each(&mut add);
        }
        entries
    }

    /// The lexically bound keys.
    pub fn keys(&self) -> Vec<Key> {
        self.entries().into_iter().map(|(key, ..)| key).collect()
    }
}

const BITS: u32 = 3;

/// A hash trie. Changing it copies only the nodes that another scope shares.
#[derive(Clone, Default)]
enum Trie {
    #[default]
    Empty,
    Leaf(Rc<Entry>),
    Branch(Rc<[Trie; 1 << BITS]>),
}

#[derive(Clone)]
struct Entry {
    digest: u64,
    key: Key,
    binding: Binding,
    owner: u64,
    /// An older entry with the same digest.
    next: Option<Rc<Entry>>,
}

fn branch_index(digest: u64, level: u32) -> usize {
    digest.rotate_left(BITS * (level + 1)) as usize % (1 << BITS)
}

impl Trie {
    fn find(&self, key: &Key) -> Option<&Entry> {
        let (mut node, mut level, digest) = (self, 0, key.digest());
        while let Trie::Branch(children) = node {
            (node, level) = (&children[branch_index(digest, level)], level + 1);
        }
        let Trie::Leaf(first) = node else { return None };
        let mut entry = &**first;
        while entry.key != *key {
            entry = entry.next.as_deref()?;
        }
        Some(entry)
    }

    fn insert(&mut self, mut entry: Entry, level: u32) {
        match self {
            Trie::Empty => *self = Trie::Leaf(Rc::new(entry)),
            Trie::Leaf(old) if old.digest == entry.digest => {
                entry.next =
                    if old.key == entry.key { old.next.clone() } else { Some(old.clone()) };
                *old = Rc::new(entry);
            }
            Trie::Leaf(old) => {
                let mut children: [Trie; 1 << BITS] = Default::default();
                children[branch_index(old.digest, level)] = Trie::Leaf(old.clone());
                *self = Trie::Branch(Rc::new(children));
                self.insert(entry, level);
            }
            Trie::Branch(children) => {
                Rc::make_mut(children)[branch_index(entry.digest, level)].insert(entry, level + 1);
            }
        }
    }

    /// Visits older entries before any that hide them.
    fn for_each(&self, visit: &mut dyn FnMut(&Entry)) {
        match self {
            Trie::Empty => {}
            Trie::Leaf(entry) => {
                entry.next.clone().map_or(Trie::Empty, Trie::Leaf).for_each(visit);
                visit(entry);
            }
            Trie::Branch(children) => children.iter().for_each(|child| child.for_each(visit)),
        }
    }
}
