//! How the `scm2rs` command interprets code that imports Rust libraries. All of it is private.
//!
//! A program is given to an executable that links its libraries and the interpreter. A REPL is
//! running already, so it loads them. They then have a context of their own, since they were built
//! apart from the command, and values pass between the two as messages.

#[cfg(feature = "eval")]
mod interpret;
mod link;
mod loading;
mod wire;

#[cfg(feature = "eval")]
pub use interpret::interpret;
pub use loading::{Endpoint, Loaded, Open, open};

use crate::machine::StaticProcedure;

pub struct Library {
    pub name: &'static [&'static str],
    pub identity: &'static str,
    pub items: &'static [(&'static str, Item)],
}

pub enum Item {
    Constant(&'static StaticProcedure),
    /// With its parameters, their defaults, and whether the last is a rest.
    Procedure(
        &'static StaticProcedure,
        &'static [&'static str],
        &'static [crate::value::Word],
        bool,
    ),
    Unusable(&'static str),
}

fn find_item(
    libraries: &[Library],
    identity: &str,
    index: usize,
) -> Option<&'static StaticProcedure> {
    match libraries.iter().find(|library| library.identity == identity)?.items.get(index)?.1 {
        Item::Constant(procedure) | Item::Procedure(procedure, ..) => Some(procedure),
        Item::Unusable(_) => None,
    }
}
