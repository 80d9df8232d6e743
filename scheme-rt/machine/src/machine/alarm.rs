//! Acts at a time by the clock. One thread keeps the time for all contexts.

use super::Interrupter;
use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::task::Waker;
use std::thread;
use std::time::{Duration, Instant};

/// A time, and the address of a watch to tell equal times apart.
type Appointment = (Instant, usize);

/// When to look at each watch. A call that finds its watch here needs only to move the deadline.
static AGENDA: Mutex<BTreeMap<Appointment, Arc<Watch>>> = Mutex::new(BTreeMap::new());
static CHANGED: Condvar = Condvar::new();

/// No code under these locks leaves their data broken if it panics.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct Timing {
    deadline: Option<Instant>,
    has_fired: bool,
    /// Never later than the deadline. Whoever changes it has locked the agenda first.
    appointment: Option<Appointment>,
}

enum Action {
    Interrupt(Interrupter),
    EndSlice(Interrupter),
    Wake(Waker),
}

struct Watch {
    timing: Mutex<Timing>,
    action: Action,
}

impl Watch {
    /// Moves the appointment to the deadline, and says whether that is now the first.
    fn book(self: &Arc<Watch>, agenda: &mut BTreeMap<Appointment, Arc<Watch>>) -> bool {
        let mut timing = lock(&self.timing);
        timing.appointment.and_then(|old| agenda.remove(&old));
        timing.appointment = timing.deadline.map(|time| (time, Arc::as_ptr(self).addr()));
        agenda.extend(timing.appointment.map(|appointment| (appointment, self.clone())));
        agenda.keys().next() == timing.appointment.as_ref()
    }

    /// Gives the waker, which is others' code and so must not run under a lock.
    fn fire_if_due(&self, now: Instant) -> Option<Waker> {
        let mut timing = lock(&self.timing);
        timing.deadline.take_if(|deadline| *deadline <= now)?;
        timing.has_fired = true;
        match &self.action {
            Action::Interrupt(interrupter) => interrupter.interrupt(),
            Action::EndSlice(interrupter) => interrupter.end_slice(),
            Action::Wake(waker) => return Some(waker.clone()),
        }
        None
    }
}

fn keep_time() {
    let mut agenda = lock(&AGENDA);
    loop {
        let now = Instant::now();
        match agenda.first_entry() {
            Some(first) if first.key().0 <= now => {
                let watch = first.remove();
                let waker = watch.fire_if_due(now);
                watch.book(&mut agenda);
                drop(agenda);
                // The other alarms must outlast an executor's panic.
                _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                    (waker.map(Waker::wake), watch).0
                }));
                agenda = lock(&AGENDA);
            }
            Some(first) => {
                let left = first.key().0 - now;
                let woken = CHANGED.wait_timeout(agenda, left);
                agenda = woken.unwrap_or_else(PoisonError::into_inner).0;
            }
            None => agenda = CHANGED.wait(agenda).unwrap_or_else(PoisonError::into_inner),
        }
    }
}

/// Does one thing at a time that can be moved. Moving it later takes no global lock.
pub struct Alarm(Arc<Watch>);

impl Alarm {
    fn new(action: Action) -> Alarm {
        Alarm(Arc::new(Watch { timing: Mutex::default(), action }))
    }

    pub fn waking(waker: Waker, deadline: Instant) -> Alarm {
        let alarm = Alarm::new(Action::Wake(waker));
        alarm.set(Some(deadline));
        alarm
    }

    pub(super) fn ending_slices(interrupter: Interrupter) -> Alarm {
        Alarm::new(Action::EndSlice(interrupter))
    }

    pub(super) fn set(&self, deadline: Option<Instant>) {
        static STARTED: Once = Once::new();
        let mut timing = lock(&self.0.timing);
        timing.deadline = deadline;
        if deadline.is_some_and(|time| timing.appointment.is_none_or(|booked| booked.0 > time)) {
            drop(timing);
            STARTED.call_once_force(|_| {
                let timer = thread::Builder::new().name("scheme timer".into()).spawn(keep_time);
                timer.expect("the system has no thread to keep the time");
            });
            if self.0.book(&mut lock(&AGENDA)) {
                CHANGED.notify_one();
            }
        }
    }

    pub(super) fn is_set(&self) -> bool {
        lock(&self.0.timing).deadline.is_some()
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        let mut agenda = lock(&AGENDA);
        let mut timing = lock(&self.0.timing);
        timing.deadline = None;
        timing.appointment.take().and_then(|appointment| agenda.remove(&appointment));
    }
}

/// Interrupts each call that outlasts a time limit.
pub struct Watchdog {
    pub limit: Duration,
    alarm: Alarm,
}

impl Watchdog {
    pub fn new(limit: Duration, interrupter: Interrupter) -> Watchdog {
        Watchdog { limit, alarm: Alarm::new(Action::Interrupt(interrupter)) }
    }

    pub fn start(&self) {
        self.alarm.set(Instant::now().checked_add(self.limit));
    }

    /// The limit, if the current call has passed it.
    pub fn passed_limit(&self) -> Option<Duration> {
        lock(&self.alarm.0.timing).has_fired.then_some(self.limit)
    }

    pub fn finish(&self) {
        let mut timing = lock(&self.alarm.0.timing);
        timing.deadline = None;
        // The call may have returned just as the time ran out.
        if let (true, Action::Interrupt(it)) =
            (std::mem::take(&mut timing.has_fired), &self.alarm.0.action)
        {
            it.clear();
        }
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.finish();
    }
}
