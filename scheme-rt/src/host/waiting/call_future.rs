//! A call of Scheme as a future. Each poll runs it until it waits, or its time slice ends.

use crate::host::convert::{Bare, Pile};
use crate::host::world::World;
use crate::host::{Context, Error, FromValues, IntoValues, Procedure, Result, Value};
use crate::machine::{Alarm, AsyncCall, Cx, Frame, Outcome, Trampoline};
use crate::value::Word;
use std::marker::PhantomData;
use std::panic::{self, AssertUnwindSafe};
use std::pin::Pin;
use std::rc::{Rc, Weak};
use std::task::{self, Poll, Waker};
use std::time::{Duration, Instant};
use std::{fmt, thread};

/// What a call does first, as a task on the trampoline.
pub(in crate::host) type Start = Box<dyn FnOnce(&mut Trampoline) -> Outcome<Word>>;

/// A call of Scheme that may wait for futures, and that gives way to the executor about once a
/// millisecond. Any executor can poll it, on its context's thread.
///
/// Dropping it cancels the call, and runs the call's `dynamic-wind` exits. The context's time limit
/// counts from the first poll, and includes the waits.
///
/// ```
/// # futures_executor::block_on(async {
/// let mut cx = scheme_rt::Context::new();
/// let add: scheme_rt::Procedure = cx.eval("+")?;
/// let sum: scheme_rt::CallFuture<i64> = add.call_async((1, 2));
/// assert_eq!(sum.await?, 3);
/// # Ok::<(), scheme_rt::Error>(()) }).unwrap();
/// ```
#[must_use = "a future does nothing until it is awaited"]
pub struct CallFuture<R> {
    state: Option<Result<State>>,
    result: PhantomData<fn() -> R>,
}

struct State {
    /// Dropped before the world, which it needs.
    phase: Phase,
    limit: Option<Box<Limit>>,
    world: Rc<World>,
}

enum Phase {
    New(Start),
    Running(Unfinished),
    Ended,
}

struct Limit {
    length: Duration,
    deadline: Instant,
    alarm: Option<(Waker, Alarm)>,
}

/// Cancels its call when it is dropped.
struct Unfinished(Weak<World>, AsyncCall);

impl Unfinished {
    fn defuse(mut self) -> AsyncCall {
        self.0 = Weak::new();
        self.1
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        let (Some(world), call) = (self.0.upgrade(), self.1) else { return };
        if !world.can_enter() {
            return world.discarded.add(Rc::new(Unfinished(self.0.clone(), call)));
        }
        // What the call waits for is inside its `dynamic-wind` calls, and so goes first.
        world.with(|cx| cx.drop_wait(call));
        let dropped = panic::catch_unwind(AssertUnwindSafe(|| world.discarded.release()));
        let cancel = |cx: &mut Trampoline| {
            cx.cancel_call(call);
            Ok(())
        };
        let cancelled = panic::catch_unwind(AssertUnwindSafe(|| drop(world.enter(cancel))));
        if let (Err(payload), false) = (dropped.and(cancelled), thread::panicking()) {
            panic::resume_unwind(payload);
        }
    }
}

impl State {
    fn poll<R: FromValues>(&mut self, waker: &Waker) -> Result<Poll<Result<R, Value>>> {
        let world = &self.world;
        if !world.can_enter() {
            return world.enter(|_| Ok(Poll::Pending));
        }
        let phase = std::mem::replace(&mut self.phase, Phase::Ended);
        match (phase, self.limit.as_ref().filter(|limit| limit.deadline <= Instant::now())) {
            (Phase::Running(call), Some(limit)) => {
                let backtrace = world.with(|cx| cx.abandon_call(call.defuse()));
                world.discarded.release();
                Err(World::timed_out(limit.length).raised_at(backtrace))
            }
            (phase, _) => self.run(phase, waker),
        }
    }

    fn run<R: FromValues>(
        &mut self,
        phase: Phase,
        waker: &Waker,
    ) -> Result<Poll<Result<R, Value>>> {
        let world = &self.world;
        if let (Phase::New(_), Some(length)) = (&phase, world.time_limit_of_new_call()) {
            let deadline = Instant::now().checked_add(length);
            self.limit = deadline.map(|deadline| Box::new(Limit { length, deadline, alarm: None }));
        }
        let polled = world.enter(|cx| {
            let (call, polled) = match phase {
                Phase::New(start) => cx.start_call(waker, start),
                Phase::Running(call) => (call.1, cx.poll_call(call.defuse(), waker)),
                Phase::Ended => unreachable!("an ended call has no state"),
            };
            let Poll::Ready(word) = polled? else {
                self.phase = Phase::Running(Unfinished(Rc::downgrade(world), call));
                return Ok(Poll::Pending);
            };
            Ok(Poll::Ready(
                R::from_returned_bare(Bare(cx, word)).ok_or_else(|| world.handle(cx, word)),
            ))
        })?;
        let needs_alarm =
            |limit: &&mut Limit| limit.alarm.as_ref().is_none_or(|it| !it.0.will_wake(waker));
        if let Some(limit) =
            self.limit.as_deref_mut().filter(|limit| polled.is_pending() && needs_alarm(limit))
        {
            limit.alarm = Some((waker.clone(), Alarm::waking(waker.clone(), limit.deadline)));
        }
        Ok(polled)
    }
}

impl<R: FromValues> Future for CallFuture<R> {
    type Output = Result<R>;

    fn poll(mut self: Pin<&mut Self>, task: &mut task::Context) -> Poll<Result<R>> {
        let mut state = self.state.take().expect("a `CallFuture` was polled after it had ended")?;
        let Poll::Ready(returned) = state.poll(task.waker())? else {
            self.state = Some(Ok(state));
            return Poll::Pending;
        };
        Poll::Ready(returned.or_else(R::from_returned))
    }
}

impl<R> fmt::Debug for CallFuture<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CallFuture").finish_non_exhaustive()
    }
}

impl<R> CallFuture<R> {
    pub(in crate::host) fn new(world: &Rc<World>, start: Start) -> CallFuture<R> {
        let state = State { phase: Phase::New(start), limit: None, world: world.clone() };
        CallFuture { state: Some(Ok(state)), result: PhantomData }
    }

    fn failed(error: Error) -> CallFuture<R> {
        CallFuture { state: Some(Err(error)), result: PhantomData }
    }
}

impl Context {
    /// Calls the procedure that `callee` gives to its continuation.
    pub(in crate::host) fn call_async<R>(
        &self,
        arguments: impl IntoValues,
        callee: impl FnOnce(&mut Trampoline) -> Word + 'static,
    ) -> CallFuture<R> {
        fn resume_call(cx: &mut Cx, frame: Frame, callee: Word) -> Word {
            cx.call(callee, frame.items()[0].as_vector().map_or(&[], |vector| vector.items()))
        }
        let gathered = self.world.check_available().and_then(|()| {
            let mut pile = Pile::new(&self.world, self.environment);
            arguments.push_values(&mut pile)?;
            Ok(self.world.make(|cx| pile.take(cx, Cx::vector).word()))
        });
        gathered.map_or_else(CallFuture::failed, |arguments| {
            let start = move |cx: &mut Trampoline| {
                cx.then(resume_call, &[arguments.place.get()]);
                Ok(callee(cx))
            };
            CallFuture::new(&self.world, Box::new(start))
        })
    }
}

impl Procedure {
    /// Like [`Procedure::call`], but the procedure may wait for futures, and other calls may run
    /// meanwhile. The arguments are converted at once.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let mut cx = scheme_rt::Context::new();
    /// cx.define_async_procedure("fetch", |id: i64| async move { id * 10 })?;
    /// let total: scheme_rt::Procedure = cx.eval("(lambda ids (apply + (map fetch ids)))")?;
    /// let (a, b) = futures_util::join!(total.call_async::<i64>((1, 2)), total.call_async::<i64>(4));
    /// assert_eq!((a?, b?), (30, 40));
    /// # Ok::<(), scheme_rt::Error>(()) }).unwrap();
    /// ```
    pub fn call_async<R: FromValues>(&self, arguments: impl IntoValues) -> CallFuture<R> {
        let place = self.0.place.clone();
        self.0.world().map_or_else(CallFuture::failed, |world| {
            Context { world, environment: None }.call_async(arguments, move |_| place.get())
        })
    }
}
