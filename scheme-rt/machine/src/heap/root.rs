//! Locations outside the heap that the collector keeps up to date.

use super::Heap;
use crate::value::Word;
use std::cell::Cell;
use std::rc::Rc;

/// A location that keeps its value alive. Clones share the location, whose address is stable.
#[derive(Clone, Debug)]
pub struct Root(Rc<Cell<Word>>);

impl Root {
    #[inline(always)]
    pub fn get(&self) -> Word {
        self.0.get()
    }

    #[inline(always)]
    pub fn set(&self, value: Word) {
        self.0.set(value);
    }

    #[inline(always)]
    pub fn as_ptr(&self) -> *mut Word {
        self.0.as_ptr()
    }

    /// The location as a word, which looks like a fixnum to the collector since it is aligned.
    pub fn address(&self) -> Word {
        Word::from_address(self.as_ptr(), 0)
    }

    pub(super) fn is_held(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }
}

impl Heap {
    #[inline]
    pub(crate) fn root(&mut self, value: Word) -> Root {
        let roots = &mut self.roots;
        // Code that makes roots but never allocates gets no collection to prune them.
        if roots.len() == roots.capacity() {
            roots.retain(Root::is_held);
            roots.reserve(roots.len().max(16));
        }
        let root = Root(Rc::new(Cell::new(value)));
        roots.push(root.clone());
        root
    }
}

/// A value that is kept for long, in a root if the collector must know of it.
#[derive(Clone, Debug)]
pub enum Constant {
    Immediate(Word),
    Object(Root),
}

impl Constant {
    pub const UNSPECIFIED: Constant = Constant::Immediate(Word::UNSPECIFIED);

    #[inline(always)]
    pub fn get(&self) -> Word {
        match self {
            Constant::Immediate(value) => *value,
            Constant::Object(root) => root.get(),
        }
    }
}
