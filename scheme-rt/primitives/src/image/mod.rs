//! Objects as bytes, which take them from the compiler's process to a program's. An image costs
//! rustc nothing, keeps sharing and cycles, and is read only as far as it is needed.
//!
//! It is a graph of numbered nodes, each a tag and some fields. *Freezing* writes one and *thawing*
//! reads it. This module knows data; the expander adds syntax, bindings and transformers.
#![forbid(unsafe_code)]

mod bytes;
mod data;
mod objects;

pub use bytes::{Fields, Image, Node, Reader, Tag, Writer};
pub use data::{Freezer, Thawer, freeze_plain, is_plain, thaw_plain};
pub use objects::{freeze_object, thaw_object};

use crate::heap::Root;
use crate::machine::Cx;
use crate::value::{Vector, Word};
use rustc_hash::FxHashMap;
use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

/// What a context has made of an image's nodes, so that each is thawed once.
pub struct Thawed {
    /// A vector with the value of each node that is a Scheme object.
    values: Root,
    others: RefCell<FxHashMap<Node, Box<dyn Any>>>,
}

#[derive(Default)]
struct ThawedImages(RefCell<FxHashMap<*const u8, Rc<Thawed>>>);

impl Thawed {
    fn new(cx: &mut Cx, image: Image) -> Thawed {
        let values = cx.vector(&vec![Word::UNBOUND; image.len()]).word();
        Thawed { values: cx.root(values), others: RefCell::default() }
    }

    pub fn of(cx: &mut Cx, image: Image) -> Rc<Thawed> {
        let images = cx.extension::<ThawedImages>();
        let mut images = images.0.borrow_mut();
        images.entry(image.address()).or_insert_with(|| Rc::new(Thawed::new(cx, image))).clone()
    }

    pub fn existing(cx: &Cx, image: Image) -> Option<Rc<Thawed>> {
        cx.existing_extension::<ThawedImages>()?.0.borrow().get(&image.address()).cloned()
    }

    /// By node. Those that have not been thawed are unbound.
    pub fn all_values(&self) -> Vec<Word> {
        self.values().items().to_vec()
    }

    fn values(&self) -> Vector {
        self.values.get().as_vector().expect("`new` made a vector")
    }

    pub fn value(&self, node: Node) -> Option<Word> {
        Some(self.values().get(node as usize)).filter(|&value| value != Word::UNBOUND)
    }

    pub fn set_value(&self, cx: &mut Cx, node: Node, value: Word) {
        self.values().set(cx, node as usize, value);
    }

    /// The Rust object that a node became.
    pub fn get<T: Clone + 'static>(&self, node: Node) -> Option<T> {
        self.others.borrow().get(&node)?.downcast_ref().cloned()
    }

    pub fn keep<T: Clone + 'static>(&self, node: Node, object: T) -> T {
        self.others.borrow_mut().insert(node, Box::new(object.clone()));
        object
    }
}
