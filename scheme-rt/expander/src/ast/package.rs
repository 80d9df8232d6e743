//! Programs and libraries that are compiled together, in a form that can leave this process.

use super::Expr;
use crate::heap::Root;
use crate::image::Node;
use std::rc::Rc;

/// Every constant in it is plain data, or else a [`Pool::vector`] or the [`Package::image_name`].
pub struct Package {
    /// Each comes after those that it imports, and the system's come first.
    pub sections: Vec<Section>,
    /// Whether a host and other modules share its context.
    pub is_module: bool,
    pub uses_eval: bool,
    pub image: Vec<u8>,
    /// The constant that stands for the image.
    pub image_name: Root,
    /// The name of each library that `eval` may import, and its interface in the image.
    pub libraries: Vec<(Rc<str>, Node)>,
}

pub struct Section {
    pub kind: SectionKind,
    pub key: Rc<str>,
    /// The sections of the libraries that must run first.
    pub imports: Vec<usize>,
    pub forms: Vec<Expr>,
    /// Absent where there can be no other copy of the code.
    pub pool: Option<Pool>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum SectionKind {
    System,
    Library,
    /// A library that another module instantiates. Its forms are here only to be inlined.
    External,
    /// Forms that Rust runs for their value.
    Entry,
}

/// The literals that have an identity.
pub struct Pool {
    pub vector: Root,
    /// The constant in the forms for each of its items.
    pub literals: Vec<Root>,
}
