//! Asynchronous calls, each poll of which is a run.

use super::bell::Listener;
use super::{Poller, Scheduler, TaskId, saved_state};
use crate::machine::alarm::lock;
use crate::machine::{Backtrace, Cx, Outcome, Stop, Trampoline};
use crate::value::Word;
use std::sync::Mutex;
use std::task::{Poll, Waker};

#[derive(Clone, Copy)]
pub struct AsyncCall {
    id: TaskId,
    /// The number that each of its runs has.
    run: u64,
}

impl Scheduler {
    /// Runs `start` as the call, and says whether the run ended with the call still to finish.
    fn poll(
        &self,
        cx: &mut Trampoline,
        (call, is_cancelling): (TaskId, bool),
        start: &mut dyn FnMut(&mut Trampoline) -> Outcome<Word>,
    ) -> Poll<Result<Word, Stop>> {
        let (outer, depth) = (self.current.replace(call), cx.runs.depth() + 1);
        self.pollers.borrow_mut().push(Poller { call, depth, is_pending: false, is_cancelling });
        if depth == 1 {
            cx.take_end_of_slice();
            self.put_off.take().into_iter().for_each(|id| self.ready.push(id));
            self.begin_slice();
        } else {
            self.keep_time();
        }
        let result = cx.run_task(start);
        let is_pending = self.pollers.borrow_mut().pop().is_some_and(|poller| poller.is_pending);
        let last = self.current.replace(outer);
        if !is_pending {
            self.end(last);
        }
        if !is_pending || result.is_err() {
            self.end(call);
        }
        if depth == 1 {
            self.stop_time(cx);
        }
        if is_pending && result.is_ok() { Poll::Pending } else { Poll::Ready(result) }
    }
}

impl Trampoline {
    /// The first poll of a call, which is what `start` does. As with [`Trampoline::run`], only
    /// roots and the result are valid afterwards.
    pub fn start_call(
        &mut self,
        waker: &Waker,
        start: impl FnOnce(&mut Trampoline) -> Outcome<Word>,
    ) -> (AsyncCall, Poll<Result<Word, Stop>>) {
        let (scheduler, mut start) = (Scheduler::of(self), Some(start));
        let mut call = AsyncCall { id: scheduler.new_id(), run: 0 };
        scheduler.add(call.id, Listener::Executor(Mutex::new(waker.clone())));
        if self.runs.depth() == 0 {
            scheduler.calls.borrow_mut().insert(call.id);
        }
        let polled = scheduler.poll(self, (call.id, false), &mut |cx| {
            call.run = cx.runs.id;
            cx.runs.adopt(call.run);
            cx.registers.dynamic.winders = Word::NULL;
            start.take().map_or(Ok(Word::UNSPECIFIED), |start| start(cx))
        });
        (call, polled)
    }

    /// A later poll of a call that has not finished.
    pub fn poll_call(&mut self, call: AsyncCall, waker: &Waker) -> Poll<Result<Word, Stop>> {
        let scheduler = Scheduler::of(self);
        let bell = scheduler.bell(call.id).expect("the call has not finished");
        if let Listener::Executor(known) = &bell.listener {
            lock(known).clone_from(waker);
        }
        scheduler.poll(self, (call.id, false), &mut |cx| {
            cx.runs.adopt(call.run);
            scheduler.resume(cx, call.id).unwrap_or_else(|| scheduler.switch(cx))
        })
    }

    /// Ends a call by running its `dynamic-wind` exits, whose outcome nobody is left to learn.
    pub fn cancel_call(&mut self, call: AsyncCall) {
        let scheduler = Scheduler::of(self);
        if scheduler.bell(call.id).is_some() {
            _ = scheduler.poll(self, (call.id, true), &mut |cx| {
                cx.runs.adopt(call.run);
                scheduler.stop_waiting(cx, call.id);
                Ok(cx.leave_run(Stop::Exit { status: 0, unwind: false }))
            });
        }
    }
}

impl Cx {
    /// Drops what a call is waiting for, before it is cancelled.
    pub fn drop_wait(&mut self, call: AsyncCall) {
        Scheduler::of(self).set_wait(call.id, None);
    }

    /// Ends a call with no more of its code run, and says where it was.
    pub fn abandon_call(&mut self, call: AsyncCall) -> Backtrace {
        let (scheduler, outer) = (Scheduler::of(self), self.registers.captured());
        let saved = scheduler.with_task(call.id, |task| task.saved.as_ref().map(saved_state));
        let backtrace = saved.flatten().map(|saved| {
            self.install(saved);
            self.backtrace()
        });
        self.install(outer);
        scheduler.end(call.id);
        backtrace.unwrap_or_default()
    }
}
