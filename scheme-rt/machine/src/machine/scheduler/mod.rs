//! Shares a context among *tasks*: asynchronous calls, green threads, and the synchronous call.
//!
//! A task that is not running is a continuation. Switching installs another, and runs no
//! `dynamic-wind` thunk. An asynchronous call runs only when its future is polled. Threads run in
//! whichever outermost call is waiting or has used its time slice.

mod bell;
mod calls;
mod switch;

pub use calls::AsyncCall;

use super::continuation::{Captured, Continuation};
use super::{Alarm, Cx, Dynamic, Fault, Frame, Outcome, Stop, Trampoline};
use crate::heap::Root;
use crate::value::{Procedure, Word};
use bell::{Bell, Listener, Ready};
use rustc_hash::FxHashMap;
use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;
use std::task::{Wake, Waker};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TaskId(u64);

impl TaskId {
    /// Every synchronous call is this one task.
    pub const PRIMORDIAL: TaskId = TaskId(0);
}

/// What can end a wait, from which the scheduler learns of a deadlock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// Only a task that exists now.
    Owner,
    /// Any task of this context.
    Peer,
    /// The clock, or another context.
    Outside,
    /// A Rust future, which a host's synchronous call must not block on.
    Future,
}

pub enum Progress {
    Done(Outcome<Word>),
    /// The waker will be called.
    Waiting(Cause),
}

/// Asked at the start of a wait and after each wake, in the task's own dynamic state. It may run
/// Scheme, so it holds only roots. Its destructor must not use the context.
pub type Wait = Box<dyn FnMut(&mut Trampoline, &Waker) -> Progress>;

struct Task {
    /// A continuation, unless the task is running.
    saved: Option<Root>,
    wait: Option<(Wait, Cause)>,
    bell: Arc<Bell>,
    /// Dropped when the task ends, however it does.
    companion: Option<Rc<dyn Any>>,
}

/// The poll of an asynchronous call.
#[derive(Clone, Copy)]
struct Poller {
    call: TaskId,
    /// Of its run.
    depth: usize,
    /// Whether its run is ending only to be polled again.
    is_pending: bool,
    is_cancelling: bool,
}

/// What the current run may do when its task must wait.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Polled(TaskId),
    /// Runs threads, and blocks when none can.
    Synchronous,
    /// Nothing else can run, as a Rust function waits for it.
    Confined,
}

#[derive(Default)]
struct Scheduler {
    tasks: RefCell<FxHashMap<TaskId, Task>>,
    current: Cell<TaskId>,
    last_id: Cell<u64>,
    pollers: RefCell<Vec<Poller>>,
    /// The outermost asynchronous calls, any of which can run the threads.
    calls: RefCell<BTreeSet<TaskId>>,
    thread_count: Cell<usize>,
    /// How many tasks wait for each [`Cause`].
    waiting: [Cell<usize>; 4],
    ready: Arc<Ready>,
    /// The threads whose futures were woken where they could not be polled.
    put_off: RefCell<Vec<TaskId>>,
    slice: OnceCell<Alarm>,
    /// Whether the synchronous call has begun a time slice.
    is_timed: Cell<bool>,
}

impl Scheduler {
    fn of(cx: &mut Cx) -> Rc<Scheduler> {
        let scheduler = cx.extension::<Scheduler>();
        scheduler.slice.get_or_init(|| {
            cx.runs.after_slice = Some(switch::after_slice);
            cx.runs.after_run = Some(switch::after_run);
            scheduler.add(
                TaskId::PRIMORDIAL,
                Listener::Queue(scheduler.ready.clone(), TaskId::PRIMORDIAL),
            );
            Alarm::ending_slices(cx.interrupter())
        });
        scheduler
    }

    fn new_id(&self) -> TaskId {
        self.last_id.set(self.last_id.get() + 1);
        TaskId(self.last_id.get())
    }

    fn add(&self, id: TaskId, listener: Listener) {
        let task = Task { saved: None, wait: None, bell: Bell::new(listener), companion: None };
        self.tasks.borrow_mut().insert(id, task);
    }

    fn with_task<T>(&self, id: TaskId, action: impl FnOnce(&mut Task) -> T) -> Option<T> {
        self.tasks.borrow_mut().get_mut(&id).map(action)
    }

    fn bell(&self, id: TaskId) -> Option<Arc<Bell>> {
        self.with_task(id, |task| task.bell.clone())
    }

    fn ring(&self, id: TaskId) {
        self.bell(id).into_iter().for_each(Wake::wake);
    }

    fn is_thread(&self, id: TaskId) -> bool {
        let is_queued = |task: &mut Task| matches!(task.bell.listener, Listener::Queue(..));
        id != TaskId::PRIMORDIAL && self.with_task(id, is_queued) == Some(true)
    }

    fn waiting_for(&self, cause: Cause) -> usize {
        self.waiting[cause as usize].get()
    }

    fn set_wait(&self, id: TaskId, wait: Option<(Wait, Cause)>) -> Option<(Wait, Cause)> {
        wait.iter().for_each(|it| self.waiting[it.1 as usize].update(|count| count + 1));
        let old = self.with_task(id, |task| std::mem::replace(&mut task.wait, wait))??;
        self.waiting[old.1 as usize].update(|count| count - 1);
        Some(old)
    }

    /// The primordial task only loses its continuation.
    fn end(&self, id: TaskId) {
        self.set_wait(id, None);
        if id == TaskId::PRIMORDIAL {
            self.with_task(id, |task| task.saved = None);
            return;
        }
        self.thread_count.update(|count| count - usize::from(self.is_thread(id)));
        let task = self.tasks.borrow_mut().remove(&id);
        drop(task);
        if self.calls.borrow_mut().remove(&id) {
            self.find_driver();
        }
    }

    /// Has some waiting call look after the threads.
    fn find_driver(&self) {
        let call = self.calls.borrow().first().copied().filter(|_| self.thread_count.get() > 0);
        call.and_then(|id| self.bell(id)?.executor()).into_iter().for_each(Waker::wake);
    }

    fn mode(&self, cx: &Cx) -> Mode {
        match self.pollers.borrow().last().filter(|poller| poller.depth == cx.runs.depth()) {
            Some(poller) if !poller.is_cancelling => Mode::Polled(poller.call),
            None if cx.runs.is_outermost() => Mode::Synchronous,
            _ => Mode::Confined,
        }
    }

    fn save(&self, cx: &mut Cx, id: TaskId, captured: Captured) {
        let continuation = cx.continuation_of(captured).0.word();
        let saved = Some(cx.root(continuation));
        self.with_task(id, |task| task.saved = saved);
    }
}

fn saved_state(saved: &Root) -> Captured {
    Captured::of(Continuation(Procedure(saved.get())))
}

impl Trampoline {
    /// Gives the result of `wait` to the continuation, and runs other tasks until there is one.
    pub fn wait(&mut self, mut wait: Wait) -> Outcome<Word> {
        let scheduler = Scheduler::of(self);
        if scheduler.mode(self) == Mode::Confined {
            return self.block(wait);
        }
        let id = scheduler.current.get();
        match wait(self, &scheduler.bell(id).expect("the current task exists").into()) {
            Progress::Done(outcome) => outcome,
            Progress::Waiting(cause) => scheduler.suspend(self, Some((wait, cause))),
        }
    }

    /// The same for a wait on a Rust future, which is not even polled where it might block a host.
    pub fn wait_for_future(&mut self, wait: Wait) -> Outcome<Word> {
        let scheduler = Scheduler::of(self);
        let is_cancelling = scheduler.pollers.borrow().last().is_some_and(|it| it.is_cancelling);
        let reason = match scheduler.mode(self) {
            Mode::Confined if is_cancelling => "in a call that is being cancelled",
            Mode::Confined => {
                "under a synchronous Rust function; make it async, and use `call_async`"
            }
            Mode::Synchronous if !self.host.is_standalone => {
                let id = scheduler.current.get();
                if id != TaskId::PRIMORDIAL {
                    scheduler.ring(id);
                    return scheduler.suspend(self, Some((wait, Cause::Future)));
                }
                "in a synchronous call; use `call_async` or `eval_async`"
            }
            _ => return self.wait(wait),
        };
        Err(Fault::assertion(format!("cannot wait for a future {reason}"), &[]))
    }

    fn block(&mut self, mut wait: Wait) -> Outcome<Word> {
        let waker = bell::unparker();
        loop {
            match wait(self, &waker) {
                Progress::Done(outcome) => return outcome,
                Progress::Waiting(_) if self.is_interrupted() => {
                    return Err(Stop::Interrupted.into());
                }
                Progress::Waiting(Cause::Outside) => bell::sleep(),
                Progress::Waiting(_) => {
                    let message =
                        "cannot wait for another thread under a synchronous Rust function";
                    return Err(Fault::assertion(message, &[]));
                }
            }
        }
    }

    /// Lets the other tasks run first, if they can here.
    pub fn yield_to_others(&mut self) -> Outcome<Word> {
        let scheduler = Scheduler::of(self);
        if scheduler.mode(self) == Mode::Confined {
            return Ok(Word::UNSPECIFIED);
        }
        scheduler.ring(scheduler.current.get());
        scheduler.suspend(self, None)
    }

    /// Ends a task, and runs none of its code. A call gives an unspecified value.
    pub fn terminate(&mut self, id: TaskId) -> Outcome<Word> {
        let scheduler = Scheduler::of(self);
        let is_current = id == scheduler.current.get() && scheduler.mode(self) != Mode::Confined;
        let saved = scheduler.with_task(id, |task| task.saved.as_ref().map(saved_state));
        match (saved, scheduler.is_thread(id)) {
            (Some(_), false) if is_current => self.registers.continuation = Word::NULL,
            (Some(_), true) if is_current => {
                scheduler.end(id);
                return scheduler.switch(self);
            }
            (Some(Some(saved)), false) => {
                scheduler.set_wait(id, None);
                scheduler.save(self, id, Captured { frames: Word::NULL, ..saved });
                scheduler.ring(id);
            }
            (Some(Some(_)), true) => scheduler.end(id),
            (Some(None), _) => {
                return Err(Fault::assertion("cannot end a thread that is in Rust code", &[]));
            }
            (None, _) => {}
        }
        Ok(Word::UNSPECIFIED)
    }
}

impl Cx {
    /// Makes a green thread that will call `thunk`, with no handlers, winders or prompts.
    pub fn spawn(&mut self, thunk: Word, parameters: Word) -> TaskId {
        fn resume_end(cx: &mut Cx, _: Frame, _: Word) -> Word {
            let id = cx.current_task();
            cx.on_trampoline(move |cx| cx.terminate(id))
        }
        let scheduler = Scheduler::of(self);
        let (id, last) = (scheduler.new_id(), self.frame_on(Word::NULL, resume_end, &[]));
        let frames = self.frame_on(last, |cx, frame, _| cx.call(frame.items()[0], &[]), &[thunk]);
        let dynamic =
            Dynamic { winders: Word::NULL, handlers: Word::NULL, parameters, segment: Word::ZERO };
        scheduler.add(id, Listener::Queue(scheduler.ready.clone(), id));
        scheduler.save(self, id, Captured { frames, dynamic });
        scheduler.thread_count.update(|count| count + 1);
        scheduler.ring(id);
        scheduler.keep_time();
        id
    }

    pub fn current_task(&self) -> TaskId {
        self.existing_extension::<Scheduler>().map_or(TaskId::PRIMORDIAL, |it| it.current.get())
    }

    /// Whether only a synchronous call is under way, with no thread.
    pub fn is_alone(&self) -> bool {
        self.existing_extension::<Scheduler>().is_none_or(|it| it.tasks.borrow().len() == 1)
    }

    pub fn companion_of(&self, id: TaskId) -> Option<Rc<dyn Any>> {
        self.existing_extension::<Scheduler>()?.with_task(id, |task| task.companion.clone())?
    }

    /// Has a task hold `companion` until it ends.
    pub fn set_companion(&mut self, id: TaskId, companion: Rc<dyn Any>) {
        Scheduler::of(self).with_task(id, |task| task.companion.replace(companion));
    }

    /// The parameters of each task that is not running.
    pub(super) fn waiting_parameters(&self) -> Vec<Word> {
        let Some(scheduler) = self.existing_extension::<Scheduler>() else { return Vec::new() };
        let tasks = scheduler.tasks.borrow();
        let saved = tasks.values().filter_map(|task| task.saved.as_ref());
        saved.map(|it| saved_state(it).dynamic.all_parameters()).collect()
    }
}
