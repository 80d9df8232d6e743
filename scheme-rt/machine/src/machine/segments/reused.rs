//! Each thread keeps its last segment, since a caller that needed one will usually call again.

use super::super::signals::stack_pointer;
use super::STACK_SEGMENT;
use corosensei::stack::{DefaultStack, Stack};
use std::cell::Cell;

/// The lowest and the highest address of a stack.
type Bounds = (usize, usize);

const NOT_ASKED: Bounds = (0, 0);
const UNKNOWN: Bounds = (1, 1);
/// A guard page, or the several that Windows keeps.
const GUARD_BYTES: usize = 64 << 10;

thread_local! {
    static BOUNDS: Cell<Bounds> = const { Cell::new(NOT_ASKED) };
    static SPARE: Cell<Option<DefaultStack>> = const { Cell::new(None) };
}

/// None is counted on a stack that somebody else switched to.
#[inline]
pub fn remaining_stack() -> usize {
    let (low, high) = BOUNDS.get();
    let room = stack_pointer().wrapping_sub(low);
    if room < high - low { room } else { ask_for_bounds() }
}

#[cold]
fn ask_for_bounds() -> usize {
    if BOUNDS.get() != NOT_ASKED {
        return 0;
    }
    BOUNDS.set(super::thread::bounds().unwrap_or(UNKNOWN));
    remaining_stack()
}

pub fn has_spare_segment() -> bool {
    let look = |spare: &Cell<Option<DefaultStack>>| {
        spare.take().map(|segment| spare.set(Some(segment))).is_some()
    };
    SPARE.try_with(look).unwrap_or(false)
}

/// Runs `work` on a stack of at least this size.
#[inline]
pub fn on_segment<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    let (mut work, mut result) = (Some(work), None);
    switch(bytes, &mut || result = work.take().map(|work| work()));
    result.expect("the work ran")
}

struct Restore(Bounds);

impl Drop for Restore {
    fn drop(&mut self) {
        BOUNDS.set(self.0);
    }
}

#[inline(never)]
fn switch(bytes: usize, work: &mut dyn FnMut()) {
    let is_usual = bytes <= STACK_SEGMENT;
    let spare = is_usual.then(|| SPARE.try_with(Cell::take).ok()?).flatten();
    let mut segment = spare.unwrap_or_else(|| {
        DefaultStack::new(bytes.max(STACK_SEGMENT) + GUARD_BYTES)
            .expect("the system has no memory for another stack")
    });
    let bounds = (segment.limit().get() + GUARD_BYTES, segment.base().get());
    let _outer = Restore(BOUNDS.replace(bounds));
    corosensei::on_stack(&mut segment, work);
    if is_usual {
        _ = SPARE.try_with(|spare| spare.set(Some(segment)));
    }
}
