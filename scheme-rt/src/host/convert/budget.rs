//! Bounds on a conversion, since Rust data is a tree where Scheme's may be cyclic or shared.

use crate::host::world::World;
use crate::host::{Error, ErrorKind, Result, Value};
use crate::machine::descend;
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
    /// Fails if the system has no room for a conversion that takes this much.
    #[inline]
    pub fn afford(&self, bytes: usize) -> Result<()> {
        let message = "the conversion would exceed the heap limit that the system's memory allows";
        self.with(|cx| cx.check_spare(bytes)).map_err(|_| Error::of_kind(ErrorKind::Limit, message))
    }

    /// Runs a conversion that may be tried again, and so counts only if it succeeds.
    #[cfg(feature = "serde")]
    pub fn attempt<T>(&self, convert: impl FnOnce() -> Result<T>) -> Result<T> {
        let bytes = self.conversion.bytes.get();
        convert().inspect_err(|_| self.conversion.bytes.set(bytes))
    }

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
        let world = self.world()?;
        let budget = &world.conversion;
        if budget.depth.get() == 0 {
            return Ok(());
        }
        budget.bytes.set(budget.bytes.get().saturating_add(bytes));
        if budget.bytes.get() > world.with(|cx| cx.settings().heap_bytes) {
            let message = "a copy of the data without its sharing would pass the heap limit";
            return Err(Error::of_kind(ErrorKind::Conversion, message));
        }
        world.afford(budget.bytes.get())
    }
}
