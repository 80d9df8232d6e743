//! Lexical scopes. Each holds a persistent map of all that is visible in it, so the time to find
//! a name does not grow with the depth of nesting.

use super::binding::Binding;
use super::syntax::Key;
use super::top::Top;
use crate::ast::descend;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

#[derive(Clone)]
pub struct Scope(Rc<Frame>);

struct Frame {
    serial: u64,
    visible: RefCell<Trie>,
    /// Whether this is a body that may still gain definitions.
    is_open: Cell<bool>,
    /// A scope that was open when this one was made inside it, and so could not be copied.
    outer: Option<Scope>,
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
        Scope(Rc::new(Frame { serial: 0, visible, is_open, outer: None, top }))
    }

    /// An inner scope. Unless it is [open](Scope::set_open), bind all its names before using it.
    pub fn child(&self, serial: u64) -> Scope {
        let (visible, outer) = match self.0.is_open.get() {
            true => (RefCell::default(), Some(self.clone())),
            false => (self.0.visible.clone(), self.0.outer.clone()),
        };
        let top = self.0.top.clone();
        Scope(Rc::new(Frame { serial, visible, is_open: Cell::new(false), outer, top }))
    }

    pub fn set_open(&self, is_open: bool) {
        self.0.is_open.set(is_open);
    }

    pub fn top(&self) -> &Rc<Top> {
        &self.0.top
    }

    pub fn bind(&self, key: Key, binding: Binding) {
        let entry = Entry { digest: key.digest(), key, binding, owner: self.0.serial, next: None };
        self.0.visible.borrow_mut().insert(entry, 0);
    }

    /// The binding that this very scope gives the key.
    pub fn own(&self, key: &Key) -> Option<Binding> {
        let visible = self.0.visible.borrow();
        visible.find(key).filter(|entry| entry.owner == self.0.serial).map(|e| e.binding.clone())
    }

    pub fn lookup(&self, key: &Key) -> Option<Binding> {
        let mut frame = &self.0;
        loop {
            if let Some(entry) = frame.visible.borrow().find(key) {
                return Some(entry.binding.clone());
            }
            match &frame.outer {
                Some(outer) => frame = &outer.0,
                None => return frame.top.lookup(key),
            }
        }
    }

    /// The lexically bound keys.
    pub fn keys(&self) -> Vec<Key> {
        let mut keys = Vec::new();
        for scope in std::iter::successors(Some(self), |scope| scope.0.outer.as_ref()) {
            scope.0.visible.borrow().collect(&mut keys);
        }
        keys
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

    fn collect(&self, keys: &mut Vec<Key>) {
        match self {
            Trie::Empty => {}
            Trie::Leaf(entry) => keys.push(entry.key.clone()),
            Trie::Branch(children) => children.iter().for_each(|child| child.collect(keys)),
        }
    }
}
