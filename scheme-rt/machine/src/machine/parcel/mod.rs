//! Objects on their way from one context to another, which may be on another thread.
//!
//! Most are copied word for word, closures among them, since code is the process's. The others are
//! [`Part`]s, which their own modules describe. Sharing and cycles are kept.

mod identity;
mod pack;

pub use identity::{Identity, Name};
pub use pack::{Describe, Packer};

use super::{Cx, Outcome};
use crate::value::{Header, Word, tag};
use std::mem::MaybeUninit;

/// An object that is more than its words.
pub trait Part: Send + Sync {
    /// The object, and whether it is new, and so has to be filled.
    fn make(&self, cx: &mut Cx) -> Outcome<(Word, bool)>;

    /// Every other kind of object is complete by now.
    fn fill(&self, _cx: &mut Cx, _object: Word, _items: &[Word]) -> Outcome<()> {
        Ok(())
    }
}

/// How an object travels.
pub enum Piece {
    Words,
    /// With the values that it is filled from.
    Part(Box<dyn Part>, Vec<Word>),
    /// The same, but the copy may never use the values, so they need not be fit to copy.
    Code(Box<dyn Part>, Vec<Word>),
    /// It cannot. The text has its article: "a port".
    Refused(&'static str),
}

/// Each number is where the object's words start in the parcel.
enum Node {
    Static(Word),
    Pair(usize),
    Object { tag: u8, header: Header, raw: usize, values: usize },
    Part(Box<(Box<dyn Part>, std::ops::Range<usize>)>),
}

/// In `values` and `contents`, a pointer or a symbol is an index, under its usual tag.
#[derive(Default)]
pub struct Parcel {
    nodes: Vec<Node>,
    /// A string may end in padding.
    raw: Vec<MaybeUninit<Word>>,
    values: Vec<Word>,
    names: Vec<Name>,
    contents: Vec<Word>,
}

impl Parcel {
    /// Makes a copy of each value that was added, in order.
    ///
    /// # Safety
    /// Before any of its procedures is called, the context has the modules and the initialised
    /// variables that the packing one had.
    pub unsafe fn unpack(&self, cx: &mut Cx) -> Outcome<Vec<Word>> {
        cx.check_request(self.raw.len() + self.values.len(), size_of::<Word>())?;
        let symbols: Vec<Word> = self.names.iter().map(|name| name.symbol(cx).word()).collect();
        let (mut objects, mut unfilled) = (Vec::with_capacity(self.nodes.len()), Vec::new());
        for node in &self.nodes {
            objects.push(match node {
                Node::Static(word) => *word,
                Node::Pair(_) => cx.cons(Word::ZERO, Word::ZERO),
                &Node::Object { tag, header, raw, .. } => self.blank(cx, tag.into(), header, raw),
                Node::Part(part) => {
                    let (object, is_new) = part.0.make(cx)?;
                    unfilled.extend(is_new.then_some((object, part)));
                    object
                }
            });
        }
        let copy = |value: &Word| match value.as_symbol() {
            Some(symbol) => symbols[symbol.0 as usize],
            None if value.is_pointer() => objects[(value.0 >> 3) as usize],
            None => *value,
        };
        for (node, object) in self.nodes.iter().zip(&objects) {
            let (first, values) = match *node {
                Node::Pair(values) => (object.slot(tag::PAIR, 0), &self.values[values..][..2]),
                Node::Object { tag, header, values, .. } => (
                    object.slot(tag.into(), header.raw_words()),
                    &self.values[values..][..header.words() - header.raw_words()],
                ),
                Node::Static(_) | Node::Part(_) => continue,
            };
            for (index, value) in values.iter().enumerate() {
                // SAFETY: these are the slots of an object that no collection has seen yet.
                unsafe { first.add(index).write(copy(value)) };
            }
        }
        for (object, part) in unfilled.into_iter().rev() {
            let items: Vec<Word> = self.values[part.1.clone()].iter().map(copy).collect();
            part.0.fill(cx, object, &items)?;
        }
        Ok(self.contents.iter().map(copy).collect())
    }

    /// An object with its raw words, and zeros for its values.
    fn blank(&self, cx: &mut Cx, tag: u64, header: Header, raw: usize) -> Word {
        let (object, first_value) = (cx.allocate_object(header, tag), header.raw_words());
        let raw = &self.raw[raw..][..first_value - 1];
        // SAFETY: the header counts both runs.
        unsafe {
            object.slot(tag, 1).cast::<MaybeUninit<Word>>().copy_from(raw.as_ptr(), raw.len());
            object.slot(tag, first_value).write_bytes(0, header.words() - first_value);
        }
        object
    }
}
