//! Recursion over code, whose depth the nesting limit bounds.

/// Runs one level of a recursive walk, on a new stack segment if this one is low.
#[inline]
pub fn descend<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(192 << 10, 4 << 20, step)
}
