//! What the handles of one context share, and the only way from them to its machine.
//!
//! Users' code, destructors included, runs only while the machine is *available*: no Scheme frame
//! is on the native stack and no unrooted word is in use. So any handle may do anything at any
//! time, and it does not matter how many there are or where they have been moved.
#![allow(unsafe_code)]

use super::deferred::Discarded;
use super::transfer::Stops;
use super::{Error, ErrorKind, Result, Value};
use crate::heap::Constant;
use crate::machine::{Cx, Interrupter, Machine, Settings, Stop, Trampoline, Watchdog};
use crate::port::Ports;
use crate::value::Word;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic;
use std::ptr::NonNull;
use std::rc::Rc;
use std::time::Duration;

pub(super) struct World {
    /// The context, unless it is in use. During a callback this derives from the trampoline's
    /// borrow, so that no two `&mut Cx` alias.
    available: Cell<Option<NonNull<Trampoline>>>,
    _machine: Machine,
    /// Made at the start, since asking the machine for one would borrow a context that is in use.
    interrupter: Interrupter,
    /// How many calls into Scheme are under way.
    entries: Cell<usize>,
    /// Whether an interrupt is being held until the outermost of them ends.
    holds_interrupt: Cell<bool>,
    /// A callback's panic, on its way past the Scheme frames.
    panic: Cell<Option<Box<dyn Any + Send>>>,
    discarded: Rc<Discarded>,
    watchdog: RefCell<Option<Watchdog>>,
    /// Flushed whenever control passes to the host, so that the output of both comes in order.
    pub ports: Rc<Ports>,
    pub stops: Stops,
    pub conversion: super::convert::Budget,
    /// Saves an allocation for the arguments of each call.
    pub spare_arguments: Cell<Vec<Value>>,
}

impl World {
    pub fn new(settings: Settings) -> Rc<World> {
        // SAFETY: handles hold only roots, and a bare word lasts only for one borrow of the context.
        let mut machine = unsafe { crate::process::new_machine(settings) };
        let (discarded, ports) = (machine.extension(), machine.extension());
        Rc::new(World {
            interrupter: machine.interrupter(),
            available: Cell::new(Some(NonNull::from(&mut *machine))),
            _machine: machine,
            entries: Cell::new(0),
            holds_interrupt: Cell::new(false),
            panic: Cell::new(None),
            discarded,
            ports,
            watchdog: RefCell::new(None),
            stops: Stops::default(),
            conversion: Default::default(),
            spare_arguments: Cell::default(),
        })
    }

    pub fn interrupter(&self) -> Interrupter {
        self.interrupter.clone()
    }

    /// A call that is under way gets the whole of the new limit.
    pub fn set_time_limit(&self, limit: Option<Duration>) {
        self.watchdog.replace(limit.map(|limit| Watchdog::new(limit, self.interrupter())));
        if let (Some(watchdog), 1..) = (&*self.watchdog.borrow(), self.entries.get()) {
            watchdog.start();
        }
    }

    /// Borrows the context for `task`, which runs no code of the user's.
    #[inline(always)]
    pub fn with<T>(&self, task: impl FnOnce(&mut Trampoline) -> T) -> T {
        let mut cx = self.available.take().expect("the context is available to users' code");
        // SAFETY: the machine owns the context, and the one pointer to it has just been taken.
        let result = task(unsafe { cx.as_mut() });
        self.available.set(Some(cx));
        result
    }

    /// Makes the trampoline's context available to a callback. A panic goes no further than this:
    /// it ends the run, and [`World::enter`] resumes it.
    pub fn lend<T>(
        &self,
        cx: &mut Trampoline,
        callback: impl FnOnce() -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        self.ports.flush_standard();
        self.available.set(Some(NonNull::from(cx)));
        let outcome = panic::catch_unwind(panic::AssertUnwindSafe(|| {
            self.discarded.release();
            callback()
        }));
        self.available.set(None);
        outcome.unwrap_or_else(|payload| {
            self.panic.set(Some(payload));
            Err(Stop::Interrupted)
        })
    }

    /// Borrows the context for a `task` that runs Scheme code, and whose result holds only roots.
    #[inline(always)]
    pub fn enter<T>(&self, task: impl FnOnce(&mut Trampoline) -> Result<T, Stop>) -> Result<T> {
        self.stops.release();
        let is_outermost = self.entries.replace(self.entries.get() + 1) == 0;
        if is_outermost && let Some(watchdog) = &*self.watchdog.borrow() {
            watchdog.start();
        }
        let result = self.with(task);
        self.ports.flush_standard();
        self.entries.set(self.entries.get() - 1);
        let result = result.map_err(|stop| self.stopped(stop));
        if is_outermost {
            if let Some(watchdog) = &*self.watchdog.borrow() {
                watchdog.finish();
            }
            if self.holds_interrupt.take() {
                self.interrupter.clear();
            }
        }
        if let Some(payload) = self.panic.take() {
            panic::resume_unwind(payload);
        }
        self.discarded.release();
        result
    }

    #[cold]
    #[inline(never)]
    fn stopped(&self, stop: Stop) -> Error {
        let payload = self.panic.take();
        let is_interrupt = matches!(stop, Stop::Interrupted) && payload.is_none();
        self.panic.set(payload);
        if is_interrupt && self.entries.get() > 0 {
            // A callback that ignores the error must not give a script more time.
            self.holds_interrupt.set(true);
            self.interrupter.interrupt();
        }
        match self.watchdog.borrow().as_ref().and_then(Watchdog::passed_limit) {
            Some(limit) if is_interrupt => {
                let message = format!("the call passed the time limit of {limit:?}");
                self.stops.attach(Error::of_kind(ErrorKind::TimedOut, message), stop)
            }
            _ => self.error_from(stop),
        }
    }

    /// A handle to the value that `make` returns.
    #[inline(always)]
    pub fn make(self: &Rc<Self>, make: impl FnOnce(&mut Trampoline) -> Word) -> Value {
        let value = self.with(|cx| {
            let word = make(cx);
            self.handle(cx, word)
        });
        // A host might make values for ever and never run any code.
        if matches!(value.place, Constant::Object(_)) && self.with(|cx| cx.must_collect()) {
            self.collect(false);
        }
        value
    }

    #[inline(always)]
    pub fn handle(self: &Rc<Self>, cx: &mut Cx, word: Word) -> Value {
        let is_traced = word.is_pointer() || word.as_symbol().is_some();
        let place =
            if is_traced { Constant::Object(cx.root(word)) } else { Constant::Immediate(word) };
        Value { owner: Rc::downgrade(self), place }
    }

    pub fn collect(&self, full: bool) {
        self.stops.release();
        // The heap limit restrains Scheme code, which will meet it at its own next collection.
        _ = self.with(|cx| cx.collect_garbage(full));
        self.discarded.release();
    }
}
