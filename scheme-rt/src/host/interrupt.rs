//! Stopping code that runs too long: by hand from any thread, or by the clock.

use crate::machine::Interrupter;
use std::fmt;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// Stops a context's running code from any thread.
///
/// ```
/// # use scheme_rt::{Context, ErrorKind};
/// let mut cx = Context::new();
/// let handle = cx.interrupt_handle();
/// std::thread::spawn(move || handle.interrupt());
/// let error = cx.eval::<()>("(let loop () (loop))").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Interrupted);
/// ```
#[derive(Clone)]
pub struct InterruptHandle(pub(super) Interrupter);

impl InterruptHandle {
    /// Ends the call into Scheme that is under way, or else the next one, with
    /// [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted). No handler and no
    /// `dynamic-wind` exit runs.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// cx.interrupt_handle().interrupt();
    /// assert!(cx.eval::<()>("(let loop () (loop))").is_err());
    /// assert_eq!(cx.eval::<i64>("(+ 1 2)")?, 3);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn interrupt(&self) {
        self.0.interrupt();
    }

    /// Withdraws an interrupt that has not stopped anything yet.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// let handle = cx.interrupt_handle();
    /// handle.interrupt();
    /// handle.clear();
    /// assert_eq!(cx.eval::<i64>("(+ 1 2)")?, 3);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn clear(&self) {
        self.0.clear();
    }
}

impl fmt::Debug for InterruptHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("InterruptHandle").finish_non_exhaustive()
    }
}

#[derive(Default)]
struct Watch {
    deadline: Option<Instant>,
    has_fired: bool,
    /// Whether the thread waits with no timeout. Otherwise it wakes before any later deadline.
    is_idle: bool,
    is_closed: bool,
}

struct Clock {
    watch: Mutex<Watch>,
    changed: Condvar,
    interrupter: Interrupter,
}

impl Clock {
    fn watch(&self) -> MutexGuard<'_, Watch> {
        self.watch.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn keep_time(&self) {
        let mut watch = self.watch();
        while !watch.is_closed {
            let left = watch.deadline.map(|end| end.saturating_duration_since(Instant::now()));
            watch.is_idle = left.is_none();
            match left {
                None => watch = self.changed.wait(watch).unwrap_or_else(PoisonError::into_inner),
                Some(Duration::ZERO) => {
                    (watch.deadline, watch.has_fired) = (None, true);
                    self.interrupter.interrupt();
                }
                Some(left) => {
                    let woken = self.changed.wait_timeout(watch, left);
                    watch = woken.unwrap_or_else(PoisonError::into_inner).0;
                }
            }
        }
    }
}

/// A thread that interrupts each call that outlasts a time limit.
pub(crate) struct Watchdog {
    limit: Duration,
    clock: Arc<Clock>,
    thread: Option<JoinHandle<()>>,
}

impl Watchdog {
    pub fn new(limit: Duration, interrupter: Interrupter) -> Watchdog {
        let clock =
            Arc::new(Clock { watch: Mutex::default(), changed: Condvar::new(), interrupter });
        let shared = clock.clone();
        Watchdog { limit, clock, thread: Some(thread::spawn(move || shared.keep_time())) }
    }

    pub fn start(&self) {
        let mut watch = self.clock.watch();
        watch.deadline = Instant::now().checked_add(self.limit);
        if std::mem::take(&mut watch.is_idle) {
            self.clock.changed.notify_one();
        }
    }

    /// The limit, if the current call has passed it.
    pub fn passed_limit(&self) -> Option<Duration> {
        self.clock.watch().has_fired.then_some(self.limit)
    }

    pub fn finish(&self) {
        let mut watch = self.clock.watch();
        watch.deadline = None;
        // The call may have returned just as the time ran out.
        if std::mem::take(&mut watch.has_fired) {
            self.clock.interrupter.clear();
        }
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.finish();
        self.clock.watch().is_closed = true;
        self.clock.changed.notify_one();
        _ = self.thread.take().map(JoinHandle::join);
    }
}
