//! Interrupts code that runs for too long by the clock. One thread keeps the time for all contexts.

use super::Interrupter;
use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// A time, and the address of a watch to tell equal times apart.
type Appointment = (Instant, usize);

/// When to look at each watch. A call that finds its watch here needs only to move the deadline.
static AGENDA: Mutex<BTreeMap<Appointment, Arc<Watch>>> = Mutex::new(BTreeMap::new());
static CHANGED: Condvar = Condvar::new();

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Default)]
struct Timing {
    deadline: Option<Instant>,
    has_fired: bool,
    /// Never later than the deadline. Whoever changes it has locked the agenda first.
    appointment: Option<Appointment>,
}

struct Watch {
    timing: Mutex<Timing>,
    interrupter: Interrupter,
}

impl Watch {
    /// Makes an appointment for the deadline, and says whether that is now the first.
    fn book(self: &Arc<Watch>, agenda: &mut BTreeMap<Appointment, Arc<Watch>>) -> bool {
        let mut timing = lock(&self.timing);
        timing.appointment = timing.deadline.map(|time| (time, Arc::as_ptr(self).addr()));
        agenda.extend(timing.appointment.map(|appointment| (appointment, self.clone())));
        agenda.keys().next() == timing.appointment.as_ref()
    }

    fn fire_if_due(&self, now: Instant) {
        let mut timing = lock(&self.timing);
        if timing.deadline.take_if(|deadline| *deadline <= now).is_some() {
            timing.has_fired = true;
            self.interrupter.interrupt();
        }
    }
}

fn keep_time() {
    let mut agenda = lock(&AGENDA);
    loop {
        let now = Instant::now();
        match agenda.first_entry() {
            Some(first) if first.key().0 <= now => {
                let watch = first.remove();
                watch.fire_if_due(now);
                watch.book(&mut agenda);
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

/// Interrupts each call that outlasts a time limit.
pub struct Watchdog {
    limit: Duration,
    watch: Arc<Watch>,
}

impl Watchdog {
    pub fn new(limit: Duration, interrupter: Interrupter) -> Watchdog {
        static STARTED: Once = Once::new();
        STARTED.call_once_force(|_| {
            let timer = thread::Builder::new().name("scheme timer".into()).spawn(keep_time);
            timer.expect("the system has no thread to keep time limits");
        });
        Watchdog { limit, watch: Arc::new(Watch { timing: Mutex::default(), interrupter }) }
    }

    pub fn start(&self) {
        let mut timing = lock(&self.watch.timing);
        timing.deadline = Instant::now().checked_add(self.limit);
        if timing.appointment.is_none() {
            drop(timing);
            if self.watch.book(&mut lock(&AGENDA)) {
                CHANGED.notify_one();
            }
        }
    }

    /// The limit, if the current call has passed it.
    pub fn passed_limit(&self) -> Option<Duration> {
        lock(&self.watch.timing).has_fired.then_some(self.limit)
    }

    pub fn finish(&self) {
        let mut timing = lock(&self.watch.timing);
        timing.deadline = None;
        // The call may have returned just as the time ran out.
        if std::mem::take(&mut timing.has_fired) {
            self.watch.interrupter.clear();
        }
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.finish();
        let mut agenda = lock(&AGENDA);
        if let Some(appointment) = lock(&self.watch.timing).appointment.take() {
            agenda.remove(&appointment);
        }
    }
}
