//! Further native stacks, for work that the current one has no room for.

cfg_select! {
    any(
        all(unix, any(target_arch = "x86_64", target_arch = "aarch64")),
        all(windows, target_arch = "x86_64")
    ) => {
        mod reused;
        mod thread;
        pub use reused::on_segment;
        pub(super) use reused::{has_spare_segment, remaining_stack};
    }
    _ => {
        /// Runs `work` on a stack of at least this size.
        pub fn on_segment<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
            stacker::grow(bytes, work)
        }

        pub(super) fn has_spare_segment() -> bool {
            false
        }

        pub(super) fn remaining_stack() -> usize {
            stacker::remaining_stack().unwrap_or(2 * super::stack::STACK_RESERVE)
        }
    }
}

/// The size of the stack that code moves to when its thread's is too small.
pub(super) const STACK_SEGMENT: usize = 2 << 20;

/// Runs one level of a recursive walk over code, whose depth the nesting limit bounds.
#[inline]
pub fn descend<T>(step: impl FnOnce() -> T) -> T {
    if remaining_stack() >= 192 << 10 { step() } else { on_segment(STACK_SEGMENT, step) }
}
