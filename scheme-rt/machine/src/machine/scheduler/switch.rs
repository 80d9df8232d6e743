//! Chooses the next task to run.

use super::{Cause, Mode, Progress, Scheduler, TaskId, Wait, bell, saved_state};
use crate::machine::instances::running_units;
use crate::machine::{Cx, Fault, Outcome, Stop, Trampoline};
use crate::value::Word;
use std::sync::atomic::Ordering::SeqCst;
use std::task::Waker;
use std::time::{Duration, Instant};

/// An executor has other work, whose latency matters more than the cost of switching.
const POLLED_SLICE: Duration = Duration::from_millis(1);
const SYNCHRONOUS_SLICE: Duration = Duration::from_millis(10);

impl Scheduler {
    pub(super) fn begin_slice(&self) {
        let is_polled = !self.pollers.borrow().is_empty();
        let length = if is_polled { POLLED_SLICE } else { SYNCHRONOUS_SLICE };
        self.is_timed.set(true);
        self.slice.get().into_iter().for_each(|alarm| alarm.set(Some(Instant::now() + length)));
    }

    /// Makes sure that a slice will end.
    pub(super) fn keep_time(&self) {
        if self.slice.get().is_some_and(|alarm| !alarm.is_set()) {
            self.begin_slice();
        }
    }

    pub(super) fn suspend(
        &self,
        cx: &mut Trampoline,
        wait: Option<(Wait, Cause)>,
    ) -> Outcome<Word> {
        let (id, captured) = (self.current.get(), cx.registers.captured());
        self.save(cx, id, captured);
        self.set_wait(id, wait);
        self.switch(cx)
    }

    /// Installs a task's continuation, and gives its value, unless it must go on waiting.
    pub(super) fn resume(&self, cx: &mut Trampoline, id: TaskId) -> Option<Outcome<Word>> {
        let bell = self.bell(id).filter(|bell| bell.has_rung.swap(false, SeqCst))?;
        let saved = self.with_task(id, |task| task.saved.take())??;
        cx.install(saved_state(&saved));
        self.current.set(id);
        let Some((mut wait, _)) = self.set_wait(id, None) else {
            return Some(Ok(Word::UNSPECIFIED));
        };
        match wait(cx, &bell.into()) {
            Progress::Done(outcome) => Some(outcome),
            Progress::Waiting(cause) => {
                self.with_task(id, |task| task.saved = Some(saved));
                self.set_wait(id, Some((wait, cause)));
                None
            }
        }
    }

    /// For when no task is running.
    pub(super) fn switch(&self, cx: &mut Trampoline) -> Outcome<Word> {
        match self.mode(cx) {
            Mode::Polled(call) => self.switch_in_poll(cx, call),
            _ => self.switch_or_block(cx),
        }
    }

    fn switch_or_block(&self, cx: &mut Trampoline) -> Outcome<Word> {
        let polls_futures = cx.host.is_standalone;
        while !cx.is_interrupted() {
            let Some(id) = self.ready.pop_or_wake(bell::unparker) else {
                let futures = self.waiting_for(Cause::Future);
                if self.waiting_for(Cause::Outside) == 0 && (futures == 0 || !polls_futures) {
                    return self.deadlock(cx, TaskId::PRIMORDIAL);
                }
                bell::sleep();
                continue;
            };
            let cause = self.with_task(id, |task| task.wait.as_ref().map(|wait| wait.1));
            if !polls_futures && cause == Some(Some(Cause::Future)) {
                self.put_off.borrow_mut().push(id);
            } else if let Some(outcome) = self.resume(cx, id) {
                return outcome;
            }
        }
        // The call that is interrupted is the synchronous one, and not whichever thread ran last.
        self.stop_waiting(cx, TaskId::PRIMORDIAL);
        Err(Stop::Interrupted.into())
    }

    fn switch_in_poll(&self, cx: &mut Trampoline, call: TaskId) -> Outcome<Word> {
        let executor =
            || self.bell(call).and_then(|it| it.executor()).unwrap_or(Waker::noop().clone());
        while cx.runs.is_outermost()
            && self.thread_count.get() > 0
            && let Some(id) = self.ready.pop_or_wake(executor)
        {
            if let Some(outcome) = self.resume(cx, id) {
                return outcome;
            }
            if cx.take_end_of_slice() {
                executor().wake();
                break;
            }
        }
        // Any other wait may be ended by a call that has not been made yet.
        let tasks = self.tasks.borrow();
        let is_stuck = self.waiting_for(Cause::Owner) == tasks.len() - 1
            && tasks.values().all(|task| task.wait.is_none() || !task.bell.has_rung.load(SeqCst));
        drop(tasks);
        if is_stuck { self.deadlock(cx, call) } else { Ok(self.end_poll(cx)) }
    }

    fn end_poll(&self, cx: &mut Cx) -> Word {
        self.pollers
            .borrow_mut()
            .last_mut()
            .into_iter()
            .for_each(|poller| poller.is_pending = true);
        cx.registers.continuation = Word::NULL;
        Word::UNSPECIFIED
    }

    /// Makes a task the current one, whatever it was waiting for.
    pub(super) fn stop_waiting(&self, cx: &mut Cx, id: TaskId) {
        self.set_wait(id, None);
        let saved = self.with_task(id, |task| task.saved.take()).flatten();
        saved.iter().for_each(|saved| cx.install(saved_state(saved)));
        self.current.set(id);
    }

    fn deadlock(&self, cx: &mut Cx, id: TaskId) -> Outcome<Word> {
        self.stop_waiting(cx, id);
        let message = match self.waiting_for(Cause::Future) {
            0 => "deadlock: every thread is waiting, and nothing is left to wake one",
            _ => {
                "cannot wait in a synchronous call while the other threads wait for futures; \
                  use `call_async` or `eval_async`"
            }
        };
        Err(Fault::error(message, &[]))
    }

    fn preempt(&self, cx: &mut Trampoline) -> Outcome<Word> {
        let (mode, is_polled) = (self.mode(cx), !self.pollers.borrow().is_empty());
        let has_ended = self.pollers.borrow().last().is_some_and(|poller| poller.is_pending);
        if has_ended || (!is_polled && self.thread_count.get() == 0) {
            return Ok(Word::UNSPECIFIED);
        }
        let (was_timed, id) = (self.is_timed.get(), self.current.get());
        self.begin_slice();
        // Another task might need the library whose body this one is running.
        let is_in_library = running_units(cx.registers.dynamic.all_parameters()).next().is_some();
        if mode == Mode::Confined
            || is_in_library
            || !was_timed
            || (!is_polled && self.ready.is_empty())
        {
            return Ok(Word::UNSPECIFIED);
        }
        self.ring(id);
        match mode {
            // The threads have had their slice, so it is the executor's turn.
            Mode::Polled(call) if call != id => {
                let captured = cx.registers.captured();
                self.save(cx, id, captured);
                self.bell(call).and_then(|it| it.executor()).into_iter().for_each(Waker::wake);
                Ok(self.end_poll(cx))
            }
            _ => self.suspend(cx, None),
        }
    }
}

pub(super) fn after_slice(cx: &mut Trampoline) -> Word {
    Scheduler::of(cx).preempt(cx).unwrap_or_else(|fault| cx.fail(fault))
}

/// A run can end in any task, by `exit` or at a limit. That task ends with it.
pub(super) fn after_run(cx: &mut Cx) {
    let scheduler = Scheduler::of(cx);
    if !scheduler.pollers.borrow().is_empty() {
        return;
    }
    let last = scheduler.current.replace(TaskId::PRIMORDIAL);
    if scheduler.is_timed.get() || last != TaskId::PRIMORDIAL {
        scheduler.end(last);
        scheduler.find_driver();
    }
    scheduler.end(TaskId::PRIMORDIAL);
    scheduler.stop_time(cx);
}

impl Scheduler {
    /// If threads are left, the next call's first poll starts the clock again.
    pub(super) fn stop_time(&self, cx: &Cx) {
        if self.is_timed.take() {
            self.slice.get().into_iter().for_each(|alarm| alarm.set(None));
            cx.take_end_of_slice();
        }
        if self.thread_count.get() > 0 {
            cx.interrupter().end_slice();
        }
    }
}
