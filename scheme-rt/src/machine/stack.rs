//! How much native stack a run may use before its frames move to the heap.
//!
//! The usual budget is small, so that a chain of tail calls that LLVM did not make jumps stays in
//! the cache. When real recursion overflows it, a process takes its deep budget instead.

use super::Settings;
use super::signals::stack_pointer;

/// Native stack that is kept for primitives and for the frame that crosses the limit.
pub(super) const STACK_RESERVE: usize = 128 << 10;
/// An overflow is from recursion if the saved frames take at least this share of the usual budget.
const RECURSION_SHARE: usize = 16;

/// Stack addresses. Code yields once it is below `limit`, which is one of the other two.
#[derive(Clone, Copy, Default)]
pub(super) struct StackBudget {
    pub limit: usize,
    usual: usize,
    deep: usize,
}

impl StackBudget {
    /// For a run that starts here, with `room` bytes of stack left.
    #[inline(always)]
    pub fn new(settings: &Settings, room: usize) -> StackBudget {
        let below = |bytes: usize| stack_pointer() - bytes.min(room - STACK_RESERVE);
        let usual = below(settings.native_stack_bytes);
        StackBudget { limit: usual, usual, deep: usual.min(below(settings.deep_stack_bytes)) }
    }

    /// Adapts to a yield that began at the address `depth`, and whose frames took `saved_bytes`.
    pub fn after_yield(&mut self, settings: &Settings, depth: usize, saved_bytes: usize) {
        if depth >= self.limit {
            return;
        }
        let is_recursion = saved_bytes >= settings.native_stack_bytes / RECURSION_SHARE;
        let limit = if is_recursion { self.deep } else { self.usual };
        if limit < self.limit {
            crate::heap::prefer_huge_pages(limit..self.limit);
        }
        self.limit = limit;
    }
}

/// Runs `work` on a stack that has room for the deep budget.
pub fn with_deep_stack<T>(settings: Settings, work: impl FnOnce(Settings) -> T) -> T {
    const DEEP_STACK_BYTES: usize = 64 << 20;
    if settings.stress || !has_address_space_to_spare() {
        return work(settings);
    }
    let settings = Settings { deep_stack_bytes: DEEP_STACK_BYTES, ..settings };
    stacker::grow(DEEP_STACK_BYTES + 8 * STACK_RESERVE, || work(settings))
}

/// The heap reserves sixteen times the stack's size, which costs nothing unless it is counted. In a
/// small container the stack itself is too much.
fn has_address_space_to_spare() -> bool {
    cfg_select! {
        target_os = "linux" => {
            let capacity = crate::heap::Capacity::of_process();
            capacity.address_space.is_none()
                && capacity.container.is_none_or(|bytes| bytes >= 1 << 30)
                && std::fs::read("/proc/sys/vm/overcommit_memory").is_ok_and(|mode| mode != b"2\n")
        }
        _ => { false }
    }
}
