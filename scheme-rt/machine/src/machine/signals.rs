//! The two limits that running code polls, and the owner that keeps them beside a context.
//!
//! Another thread may trip the limits, so they cannot be inside the `&mut Cx`. They sit just
//! before it in one allocation, where compiled code reaches them with a single load.

use super::{Cx, MakeCondition, Settings, Trampoline};
use std::cell::UnsafeCell;
use std::marker::PhantomData;
use std::mem::{ManuallyDrop, offset_of};
use std::ops::{Deref, DerefMut};
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};

#[derive(Default)]
#[repr(C)]
struct Limits {
    stack: AtomicUsize,
    heap: AtomicUsize,
}

impl Limits {
    #[inline]
    fn set(&self, stack: usize, heap: usize) {
        self.stack.store(stack, Relaxed);
        self.heap.store(heap, Relaxed);
    }
}

#[derive(Default)]
#[repr(C)]
struct Signals {
    interrupted: AtomicBool,
    collection_due: AtomicBool,
    slice_ended: AtomicBool,
    /// These take the place of the polled ones, which stay tripped, while steps are counted.
    counted: Limits,
    polled: Limits,
}

impl Signals {
    /// Makes every poll fail.
    #[inline]
    fn trip(&self) {
        self.polled.set(usize::MAX, 0);
        self.counted.set(usize::MAX, 0);
    }
}

#[repr(C)]
struct Shell {
    signals: Signals,
    cx: UnsafeCell<ManuallyDrop<Trampoline>>,
}

// SAFETY: only the `Machine`, which is not `Send`, touches or drops `cx`.
unsafe impl Send for Shell {}
// SAFETY: as above.
unsafe impl Sync for Shell {}

/// Owns a context.
pub struct Machine {
    shell: Arc<Shell>,
    _single_threaded: PhantomData<*mut Cx>,
}

impl Machine {
    /// # Safety
    /// All code that is given the context keeps [the rule for words](crate::value). This is the one
    /// way to a word that points anywhere, so safe Rust that never calls it cannot break the rule.
    pub unsafe fn new(settings: Settings, make_condition: MakeCondition) -> Machine {
        let cx = Trampoline(Cx::new(settings, make_condition));
        let cx = UnsafeCell::new(ManuallyDrop::new(cx));
        let shell = Arc::new(Shell { signals: Signals::default(), cx });
        Arc::as_ptr(&shell).expose_provenance();
        Machine { shell, _single_threaded: PhantomData }
    }
}

impl Deref for Machine {
    type Target = Trampoline;

    #[inline(always)]
    fn deref(&self) -> &Trampoline {
        // SAFETY: the machine is the context's only owner.
        unsafe { &*self.shell.cx.get() }
    }
}

impl DerefMut for Machine {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Trampoline {
        // SAFETY: the machine is the context's only owner.
        unsafe { &mut *self.shell.cx.get() }
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        // SAFETY: nothing reaches the context afterwards.
        unsafe { ManuallyDrop::drop(&mut *self.shell.cx.get()) }
    }
}

/// Stops a context's running code, from any thread or from a signal handler.
#[derive(Clone)]
pub struct Interrupter(Arc<Shell>);

impl Interrupter {
    /// Ends the current run, or else the next one, with [`Stop::Interrupted`](super::Stop).
    pub fn interrupt(&self) {
        let signals = &self.0.signals;
        signals.interrupted.store(true, SeqCst);
        std::sync::atomic::fence(SeqCst);
        signals.trip();
    }

    /// Has the code go to the scheduler at its next poll.
    pub(super) fn end_slice(&self) {
        self.0.signals.slice_ended.store(true, SeqCst);
        std::sync::atomic::fence(SeqCst);
        self.0.signals.trip();
    }

    /// Withdraws an interrupt that has not been served.
    pub fn clear(&self) {
        self.0.signals.interrupted.store(false, SeqCst);
    }
}

/// The `asm!` is not marked pure, or LLVM would hoist it from loops into a saved register.
#[inline(always)]
pub(super) fn stack_pointer() -> usize {
    let pointer: usize;
    #[cfg(target_arch = "x86_64")]
    // SAFETY: reads one register.
    unsafe {
        std::arch::asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: reads one register.
    unsafe {
        std::arch::asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    {
        let marker = 0_u8;
        pointer = ptr::from_ref(std::hint::black_box(&marker)).addr();
    }
    pointer
}

impl Cx {
    #[inline(always)]
    fn shell(&self) -> *const Shell {
        ptr::with_exposed_provenance(ptr::from_ref(self).addr().wrapping_sub(offset_of!(Shell, cx)))
    }

    #[inline(always)]
    fn signals(&self) -> &Signals {
        // SAFETY: a context exists only inside a `Shell`, whose provenance `Machine::new` exposed.
        unsafe { &(*self.shell()).signals }
    }

    pub fn interrupter(&self) -> Interrupter {
        // SAFETY: the shell is in the `Arc` that the machine holds.
        unsafe {
            Arc::increment_strong_count(self.shell());
            Interrupter(Arc::from_raw(self.shell()))
        }
    }

    /// Whether code that is about to call must first return to the trampoline: the native stack
    /// is used up, a collection is due or an interrupt waits.
    #[inline(always)]
    pub fn must_yield(&self) -> bool {
        stack_pointer() < self.signals().polled.stack.load(Relaxed)
    }

    /// The same for code that is about to loop or allocate. It ignores the native stack.
    #[inline(always)]
    pub fn must_collect(&self) -> bool {
        self.heap.next > self.signals().polled.heap.load(Relaxed)
    }

    /// Whether polls fail for no other reason than that steps are being counted.
    #[inline(always)]
    pub(super) fn only_counts_steps(&self) -> bool {
        let Limits { stack, heap } = &self.signals().counted;
        stack_pointer() >= stack.load(Relaxed) && self.heap.next <= heap.load(Relaxed)
    }

    /// Sends running code to the trampoline, which sets the limits again.
    pub(super) fn disarm(&self) {
        self.signals().trip();
    }

    #[inline]
    pub fn request_collection(&self) {
        self.signals().collection_due.store(true, Relaxed);
        self.signals().trip();
    }

    /// Whether an interrupt waits. A primitive that may run for long polls this.
    #[inline]
    pub fn is_interrupted(&self) -> bool {
        self.signals().interrupted.load(Relaxed)
    }

    pub fn take_interrupt(&self) -> bool {
        self.is_interrupted() && self.signals().interrupted.swap(false, SeqCst)
    }

    #[inline]
    pub(super) fn take_end_of_slice(&self) -> bool {
        let has_ended = &self.signals().slice_ended;
        has_ended.load(Relaxed) && has_ended.swap(false, SeqCst)
    }

    pub(super) fn take_collection_request(&self) -> bool {
        let requested = self.signals().collection_due.load(Relaxed);
        self.signals().collection_due.store(false, Relaxed);
        requested || self.heap.next > self.heap.nursery_end()
    }

    /// Sets the limits for running, unless something waits to be served.
    #[inline]
    pub(super) fn arm(&self, stack_limit: usize) {
        let signals = self.signals();
        let heap_limit = self.heap.nursery_end();
        let limits = if self.fuel.is_limited { &signals.counted } else { &signals.polled };
        // Calls from Rust in a loop find them set, and so avoid the fence.
        if limits.stack.load(Relaxed) == stack_limit && limits.heap.load(Relaxed) == heap_limit {
            return;
        }
        limits.set(stack_limit, heap_limit);
        // Without the fence, these stores could hide an interrupt's.
        std::sync::atomic::fence(SeqCst);
        let flags = [&signals.interrupted, &signals.collection_due, &signals.slice_ended];
        if flags.iter().any(|flag| flag.load(Relaxed)) {
            signals.trip();
        }
    }
}
