//! The part of the scheduler that any thread may reach, to wake a task.

use super::TaskId;
use crate::machine::alarm::lock;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::{Wake, Waker};
use std::thread::{self, Thread};

/// The threads that can go on, and whoever must be told of the next.
#[derive(Default)]
pub(super) struct Ready(Mutex<(VecDeque<TaskId>, Option<Waker>)>);

impl Ready {
    pub fn push(&self, id: TaskId) {
        let driver = {
            let (queue, driver) = &mut *lock(&self.0);
            queue.push_back(id);
            driver.take()
        };
        driver.into_iter().for_each(Waker::wake);
    }

    /// The next thread. If there is none, `driver` will be woken when there is.
    pub fn pop_or_wake(&self, driver: impl FnOnce() -> Waker) -> Option<TaskId> {
        let (queue, known) = &mut *lock(&self.0);
        queue.pop_front().or_else(|| {
            *known = Some(driver());
            None
        })
    }

    pub fn is_empty(&self) -> bool {
        lock(&self.0).0.is_empty()
    }
}

pub(super) enum Listener {
    Queue(Arc<Ready>, TaskId),
    /// The waker from the latest poll of an asynchronous call.
    Executor(Mutex<Waker>),
}

/// A task's waker.
pub(super) struct Bell {
    pub has_rung: AtomicBool,
    pub listener: Listener,
}

impl Bell {
    pub fn new(listener: Listener) -> Arc<Bell> {
        Arc::new(Bell { has_rung: AtomicBool::new(false), listener })
    }

    /// The executor's waker, if it has one.
    pub fn executor(&self) -> Option<Waker> {
        let Listener::Executor(waker) = &self.listener else { return None };
        Some(lock(waker).clone())
    }
}

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        match &self.listener {
            _ if self.has_rung.swap(true, SeqCst) => {}
            Listener::Queue(ready, id) => ready.push(*id),
            Listener::Executor(_) => self.executor().into_iter().for_each(Waker::wake),
        }
    }
}

struct Unparker(Thread);

impl Wake for Unparker {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

/// Ends a [`sleep`] of this thread.
pub(super) fn unparker() -> Waker {
    Arc::new(Unparker(thread::current())).into()
}

/// A signal handler cannot wake a thread, so this returns often enough to notice an interrupt.
pub(super) fn sleep() {
    thread::park_timeout(std::time::Duration::from_millis(20));
}
