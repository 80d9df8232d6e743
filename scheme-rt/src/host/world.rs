//! What the handles of one context share, and the only way from them to its machine.
//!
//! A handle works while the machine is *available*: no Scheme frame is on the native stack and no
//! unrooted word is in use. Then it may do anything, wherever it has been moved. Users' code that
//! runs at other times, such as a writer or a function that compiled code calls directly, gets an
//! error from every handle. In between, a *pinned* machine converts values but moves none.
#![allow(unsafe_code)]

use super::deferred::Discarded;
use super::transfer::Stops;
use super::{Error, ErrorKind, Result, Value, panics};
use crate::heap::Constant;
use crate::machine::{Cx, Interrupter, Machine, Settings, Stop, Trampoline, Watchdog};
use crate::port::Ports;
use crate::value::Word;
use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::panic;
use std::ptr::NonNull;
use std::rc::{Rc, Weak};
use std::time::Duration;

const UNAVAILABLE: &str = "the context cannot be used here, as its Scheme code is in the middle of \
                           an operation; a Rust function that uses it must take a `&mut Context`";

pub(super) struct World {
    /// The context, unless it is in use. During a callback this derives from the trampoline's
    /// borrow, so that no two `&mut Cx` alias.
    available: Cell<Option<NonNull<Trampoline>>>,
    is_pinned: Cell<bool>,
    this: Weak<World>,
    /// An executable's machine owns its world instead.
    machine: Option<Machine>,
    /// Made at the start, since asking the machine for one would borrow a context that is in use.
    interrupter: Interrupter,
    /// How many calls into Scheme are under way.
    entries: Cell<usize>,
    /// Whether an interrupt is being held until the outermost of them ends.
    holds_interrupt: Cell<bool>,
    /// A callback's panic, on its way past the Scheme frames.
    panic: Cell<Option<Box<dyn Any + Send>>>,
    pub discarded: Rc<Discarded>,
    watchdog: RefCell<Option<Watchdog>>,
    /// Flushed whenever control passes to the host, so that the output of both comes in order.
    pub ports: Rc<Ports>,
    pub stops: Stops,
    pub conversion: super::convert::Budget,
    /// Told of each store through a handle, if the containers are copies of another context's.
    pub mirror: OnceCell<super::Procedure>,
}

#[derive(Default)]
struct Attached(OnceCell<Rc<World>>);

impl World {
    pub fn new(settings: Settings) -> Rc<World> {
        // SAFETY: handles hold only roots, and a bare word lasts only for one borrow of the context.
        let mut machine = unsafe { crate::process::new_machine(settings) };
        machine.host.is_standalone = false;
        let parts = World::parts(&mut machine);
        let available = Cell::new(Some(NonNull::from(&mut *machine)));
        let machine = Some(machine);
        let world =
            Rc::new_cyclic(|this| World { available, this: this.clone(), machine, ..parts });
        world.with(|cx| cx.host.state = Rc::as_ptr(&world).cast());
        world
    }

    fn parts(cx: &mut Cx) -> World {
        let ports = cx.extension::<Ports>();
        cx.host.has_chores = ports.has_output.clone();
        World {
            available: Cell::new(None),
            is_pinned: Cell::new(false),
            this: Weak::new(),
            machine: None,
            interrupter: cx.interrupter(),
            entries: Cell::new(0),
            holds_interrupt: Cell::new(false),
            panic: Cell::new(None),
            discarded: Rc::default(),
            ports,
            watchdog: RefCell::new(None),
            stops: Stops::default(),
            conversion: Default::default(),
            mirror: OnceCell::new(),
        }
    }

    /// The world of a context that is running, for as long as it runs.
    #[inline(always)]
    pub fn of<'w>(cx: &mut Cx) -> &'w World {
        if cx.host.state.is_null() {
            World::attach(cx);
        }
        // SAFETY: either the context owns its world, or whoever runs the context holds the world.
        unsafe { &*cx.host.state.cast() }
    }

    /// Gives an executable's context a world. The program itself is the outermost call.
    #[cold]
    #[inline(never)]
    fn attach(cx: &mut Cx) {
        panics::keep_quiet();
        super::waiting::enter_runtime();
        let parts = World { entries: Cell::new(1), ..World::parts(cx) };
        let world = Rc::new_cyclic(|this| World { this: this.clone(), ..parts });
        cx.host.state = Rc::as_ptr(&world).cast();
        cx.extension::<Attached>().0.get_or_init(|| world);
    }

    pub fn is_hosted(&self) -> bool {
        self.machine.is_some()
    }

    #[inline]
    pub fn shared(&self) -> Rc<World> {
        self.this.upgrade().expect("a world that is in use is held")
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

    /// A call inside another has no limit of its own.
    pub fn time_limit_of_new_call(&self) -> Option<Duration> {
        Some(self.watchdog.borrow().as_ref().filter(|_| self.entries.get() == 0)?.limit)
    }

    pub fn timed_out(limit: Duration) -> Error {
        Error::of_kind(ErrorKind::TimedOut, format!("the call passed the time limit of {limit:?}"))
    }

    #[inline(always)]
    pub fn can_enter(&self) -> bool {
        self.available.get().is_some() && !self.is_pinned.get()
    }

    #[inline(always)]
    pub fn check_available(&self) -> Result<()> {
        if self.available.get().is_some() { Ok(()) } else { Err(unavailable()) }
    }

    /// Borrows the context for `task`, which does not panic.
    #[inline(always)]
    pub fn with<T>(&self, task: impl FnOnce(&mut Cx) -> T) -> T {
        self.with_trampoline(|cx| task(cx))
    }

    /// The caller has seen that the machine is not pinned, or else `task` neither runs nor collects.
    #[inline(always)]
    fn with_trampoline<T>(&self, task: impl FnOnce(&mut Trampoline) -> T) -> T {
        let mut cx = self.available.take().expect(UNAVAILABLE);
        // SAFETY: the machine owns the context, and the one pointer to it has just been taken.
        let result = task(unsafe { cx.as_mut() });
        self.available.set(Some(cx));
        result
    }

    /// Makes the trampoline's context available to a callback. A panic goes no further than this:
    /// it ends the run, and [`World::enter`] resumes it.
    #[inline(always)]
    pub fn lend<'n>(
        &self,
        cx: &mut Trampoline,
        who: impl Fn() -> Option<&'n str>,
        callback: impl FnOnce() -> Result<()>,
    ) -> Result<(), Box<Stop>> {
        self.ports.flush_standard();
        self.available.set(Some(NonNull::from(cx)));
        let outcome = panic::catch_unwind(panic::AssertUnwindSafe(|| {
            callback().map_err(|error| self.stop_from(error, who()))
        }));
        let outcome = outcome.unwrap_or_else(|payload| Err(self.panicked(payload, who())));
        self.available.set(None);
        outcome
    }

    #[cold]
    #[inline(never)]
    fn panicked(&self, payload: Box<dyn Any + Send>, who: Option<&str>) -> Box<Stop> {
        // No Rust called an executable's program, so nobody could catch the panic.
        if !self.is_hosted() && self.entries.get() == 1 {
            return self.stop_from(panics::error_from(payload), who);
        }
        self.panic.set(Some(payload));
        Box::new(Stop::Interrupted)
    }

    /// Lets `convert` use handles while Scheme frames are on the native stack.
    pub fn pin<T>(&self, cx: &mut Cx, convert: impl FnOnce() -> T) -> T {
        struct Pinned<'w>(&'w World);
        impl Drop for Pinned<'_> {
            fn drop(&mut self) {
                self.0.available.set(None);
                self.0.is_pinned.set(false);
            }
        }
        // A `Trampoline` is a transparent wrapper, whose own methods the flag keeps out of reach.
        self.available.set(Some(NonNull::from(cx).cast()));
        self.is_pinned.set(true);
        let _pinned = Pinned(self);
        convert()
    }

    /// Borrows the context for a `task` that runs Scheme code, and whose result holds only roots.
    #[inline(always)]
    pub fn enter<T>(&self, task: impl FnOnce(&mut Trampoline) -> Result<T, Stop>) -> Result<T> {
        if !self.can_enter() {
            return Err(unavailable());
        }
        self.stops.release();
        let is_outermost = self.entries.replace(self.entries.get() + 1) == 0;
        if is_outermost && let Some(watchdog) = &*self.watchdog.borrow() {
            watchdog.start();
        }
        let result = self.with_trampoline(|cx| {
            let result = task(cx);
            self.ports.flush_standard();
            result
        });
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
        if !is_interrupt {
            return self.error_from(stop);
        }
        if self.entries.get() > 0 {
            // A callback that ignores the error must not give a script more time.
            self.holds_interrupt.set(true);
            self.interrupter.interrupt();
        }
        let error = match self.watchdog.borrow().as_ref().and_then(Watchdog::passed_limit) {
            Some(limit) => self.stops.attach(World::timed_out(limit), stop),
            None => self.error_from(stop),
        };
        error.raised_at(self.with(Cx::take_interrupted_calls))
    }

    /// A handle to the value that `make` returns.
    #[inline(always)]
    pub fn make(&self, make: impl FnOnce(&mut Cx) -> Word) -> Value {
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
    pub fn handle(&self, cx: &mut Cx, word: Word) -> Value {
        Value { owner: self.this.clone(), place: Constant::new(cx, word) }
    }

    pub fn collect(&self, full: bool) {
        if !self.is_pinned.get() {
            self.stops.release();
            // The heap limit restrains Scheme code, which will meet it at its own next collection.
            _ = self.with_trampoline(|cx| cx.collect_garbage(full));
            self.discarded.release();
        }
    }

    /// Drops what a collection found dead, without waiting for control to pass to the host.
    pub fn after_collection(cx: &mut Trampoline) -> Result<(), Stop> {
        let world = World::of(cx);
        if world.discarded.is_empty() {
            return Ok(());
        }
        let release = || {
            world.discarded.release();
            Ok(())
        };
        world.lend(cx, || None, release).map_err(|stop| *stop)
    }
}

#[cold]
#[inline(never)]
fn unavailable() -> Error {
    Error::of_kind(ErrorKind::Misuse, UNAVAILABLE)
}
