//! How much native stack a run may use before its frames move to the heap.
//!
//! The usual budget is small, so that a chain of tail calls that LLVM did not make jumps stays in
//! the cache. When real recursion overflows it, a process takes its deep budget instead.
//!
//! A frame exists before its function polls. Ordinary ones fit in the reserve, and in the smallest
//! budget, so a function that the trampoline starts again gets past its poll. A larger one comes
//! through [`Cx::with_room`], which keeps both promises for it.

use super::segments::{STACK_SEGMENT, on_segment, remaining_stack};
use super::signals::stack_pointer;
use super::{Cx, Settings};
use crate::value::Word;
use std::num::NonZeroUsize;

/// The most native stack that functions may take between two polls without asking for room.
pub const LARGEST_PLAIN_FRAMES: usize = 64 << 10;
/// Native stack that is kept for primitives and for the frames that cross the limit.
pub(super) const STACK_RESERVE: usize = 2 * LARGEST_PLAIN_FRAMES;
/// The least budget under a large frame, so that its own polls pass.
const POLL_MARGIN: usize = 256;
/// An overflow is from recursion if the saved frames take at least this share of the usual budget.
const RECURSION_SHARE: usize = 16;

/// Stack addresses. Code yields once it is below `limit`, which is `usual` or `deep` except under a
/// large frame.
#[derive(Clone, Copy, Default)]
pub(super) struct StackBudget {
    pub limit: usize,
    usual: usize,
    deep: usize,
    /// Whether a frame that did not fit in the budget is on the stack.
    has_large_frame: bool,
    /// What was left of the budget before that frame, until its function starts.
    carried: Option<NonZeroUsize>,
}

impl StackBudget {
    /// For a run that starts here, with `room` bytes of stack left.
    #[inline(always)]
    pub fn new(settings: &Settings, room: usize) -> StackBudget {
        let below = |bytes: usize| stack_pointer() - bytes.min(room - STACK_RESERVE);
        let usual = below(settings.native_stack_bytes);
        let deep = usual.min(below(settings.deep_stack_bytes));
        StackBudget { limit: usual, usual, deep, has_large_frame: false, carried: None }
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

impl Cx {
    /// Runs a function whose frames take at most `bytes`, on a new segment if need be. One frame
    /// that does not fit is left out of the budget. Under a second, every poll yields.
    #[inline(never)]
    pub(crate) fn with_room(&mut self, bytes: usize, function: &dyn Fn(&mut Cx) -> Word) -> Word {
        let outer = self.runs.stack;
        let left = stack_pointer().saturating_sub(outer.limit);
        if left >= bytes {
            return function(self);
        }
        let carried = NonZeroUsize::new(left.max(POLL_MARGIN)).filter(|_| !outer.has_large_frame);
        let needed = bytes + left + LARGEST_PLAIN_FRAMES + STACK_RESERVE;
        let segment = needed + STACK_SEGMENT;
        let fits = remaining_stack() >= needed;
        if !fits && !self.heap.can_take(segment) {
            return self.fail(self.heap_exhausted().into());
        }
        let mut work = || {
            // This limit stands only if the function finds that it was optimised after all.
            let below = |left: NonZeroUsize| stack_pointer() - left.get() - LARGEST_PLAIN_FRAMES;
            let limit = carried.map_or(usize::MAX, below);
            self.runs.stack = StackBudget { limit, has_large_frame: true, carried, ..outer };
            self.arm(limit);
            function(self)
        };
        let result = if fits { work() } else { on_segment(segment, work) };
        self.runs.stack = outer;
        self.arm(outer.limit);
        result
    }

    /// Carries the budget past the caller's frame, whose real size is known only now.
    #[inline(always)]
    pub fn discount_frame(&mut self) {
        if let Some(left) = self.runs.stack.carried {
            std::hint::cold_path();
            self.runs.stack.carried = None;
            self.runs.stack.limit = stack_pointer() - left.get();
            self.arm(self.runs.stack.limit);
        }
    }
}

/// Runs `work` on a stack that has room for the deep budget.
pub fn with_deep_stack<T>(settings: Settings, work: impl FnOnce(Settings) -> T) -> T {
    const DEEP_STACK_BYTES: usize = 64 << 20;
    /// What a main thread usually has, for the Rust functions that the deepest frame calls.
    const SPARE_BYTES: usize = 8 << 20;
    if settings.stress || !has_address_space_to_spare() {
        return work(settings);
    }
    let settings = Settings { deep_stack_bytes: DEEP_STACK_BYTES, ..settings };
    on_segment(DEEP_STACK_BYTES + SPARE_BYTES, || work(settings))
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
