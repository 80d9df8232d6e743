//! Interrupts code that runs for too long by the clock.

use super::Interrupter;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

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
pub struct Watchdog {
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
