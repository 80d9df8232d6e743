//! Bounds on a conversion, since Rust data is a tree where Scheme's may be cyclic or shared.

use crate::ast::descend;
use crate::host::world::World;
use crate::host::{Error, ErrorKind, Result, Value};
use std::cell::Cell;

/// Rust drops nested data recursively, so what is built must stay shallow.
const DEEPEST: usize = 1000;

/// What the conversion under way has used.
#[derive(Default)]
pub(in crate::host) struct Budget {
    depth: Cell<usize>,
    bytes: Cell<usize>,
}

struct Level<'a>(&'a Budget);

impl Drop for Level<'_> {
    fn drop(&mut self) {
        self.0.depth.set(self.0.depth.get() - 1);
    }
}

impl World {
    /// Runs one level of a conversion.
    pub fn nested<T>(&self, convert: impl FnOnce() -> Result<T>) -> Result<T> {
        let budget = &self.conversion;
        match budget.depth.get() {
            0 => budget.bytes.set(0),
            DEEPEST => {
                let message = format!("the data is cyclic, or nested more than {DEEPEST} deep");
                return Err(Error::of_kind(ErrorKind::Conversion, message));
            }
            _ => {}
        }
        budget.depth.set(budget.depth.get() + 1);
        let _level = Level(budget);
        descend(convert)
    }
}

impl Value {
    /// Runs one level of a conversion of this value.
    pub(in crate::host) fn convert<T>(&self, convert: impl FnOnce() -> Result<T>) -> Result<T> {
        self.world()?.nested(convert)
    }

    /// Counts a copy of part of this value. Only sharing can make the copies outgrow the heap.
    pub(super) fn charge(&self, bytes: usize) -> Result<()> {
        let fits = self.inspect(|world, cx, _| {
            let budget = &world.conversion;
            budget.bytes.set(budget.bytes.get().saturating_add(bytes));
            budget.depth.get() == 0 || budget.bytes.get() <= cx.settings().heap_bytes
        })?;
        let message = "a copy of the data without its sharing would pass the heap limit";
        if fits { Ok(()) } else { Err(Error::of_kind(ErrorKind::Conversion, message)) }
    }
}
