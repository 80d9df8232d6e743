//! What SRFI 18 is written on. A thread's record has its state as its first field.

use super::waiting;
use crate::concurrency::locks::{Holder, Life, Mutex, Owner, Phase, Queue, Thread};
use crate::declare::{Argument, primitives};
use crate::machine::{Cause, Cx, Fault, Outcome};
use crate::value::{Procedure, Word};
use std::rc::Rc;
use std::time::{Duration, Instant};

primitives! {
    "%thread-state" => thread_state = new::<Thread>, Reads;
    "%mutex-state" => mutex_state = new::<Mutex>, Reads;
    "%wait-queue" => wait_queue = new::<Queue>, Reads;
    "%current-thread" => current, Reads;
    "%become-thread!" => become_thread, Writes;
    "%thread-start!" => start, Calls;
    "%thread-yield!" => yield_now = |cx: &mut Cx| cx.on_trampoline(|cx| cx.yield_to_others()), Calls;
    "%thread-sleep!" => sleep, Calls;
    "%thread-terminate!" => terminate, Calls;
    "%thread-join!" => join, Calls;
    "%mutex-holder" => holder, Reads;
    "%mutex-lock!" => lock, Calls;
    "%mutex-unlock!" => unlock, Calls;
    "%wake-first!" => wake_first = |_: &mut Cx, State::<Queue>(queue)| _ = queue.wake_first(), Writes;
    "%wake-all!" => wake_all = |_: &mut Cx, State::<Queue>(queue)| queue.wake_all(), Writes;
}

struct State<T>(Rc<T>);

impl<T: 'static> Argument for State<T> {
    const EXPECTED: &'static str = "a thread, mutex or condition variable of this context";

    fn from_word(word: Word) -> Option<Self> {
        word.as_native::<Rc<T>>().map(|state| State(state.get().clone()))
    }
}

/// Seconds from now, or `#f`. A time that the clock cannot reach is none.
struct Deadline(Option<Instant>);

impl Argument for Deadline {
    const EXPECTED: &'static str = "a timeout";

    fn from_word(word: Word) -> Option<Deadline> {
        if !word.is_true() {
            return Some(Deadline(None));
        }
        let delay = Duration::try_from_secs_f64(word.as_flonum()?.max(0.0));
        Some(Deadline(delay.ok().and_then(|delay| Instant::now().checked_add(delay))))
    }
}

fn new<T: Default + 'static>(cx: &mut Cx) -> Word {
    cx.native(Rc::new(T::default()), 4 * size_of::<T>(), &[]).word()
}

fn owner(cx: &mut Cx, record: Word) -> Outcome<Owner> {
    let State(thread) = State::check(
        record.as_record().and_then(|it| it.items().first().copied()).unwrap_or(record),
    )?;
    Ok(Owner { thread, record: cx.root(record) })
}

fn current(cx: &mut Cx) -> Option<Word> {
    Some(cx.companion_of(cx.current_task())?.downcast_ref::<Life>()?.0.record.get())
}

/// Gives a record to a task that is a call from Rust.
fn become_thread(cx: &mut Cx, record: Word) -> Outcome<()> {
    let (owner, id) = (owner(cx, record)?, cx.current_task());
    owner.thread.phase.set(Phase::Live(id));
    cx.set_companion(id, Rc::new(Life(owner)));
    Ok(())
}

fn start(cx: &mut Cx, record: Word, thunk: Procedure, parameters: Word) -> Outcome<Word> {
    let owner = owner(cx, record)?;
    if owner.thread.phase.get() != Phase::New {
        return Err(Fault::assertion("the thread is not new", &[]));
    }
    // A library's body may start a thread, which is not itself inside that body.
    let is_binding = |item: &Word| item.as_pair().is_some_and(|it| it.car().as_symbol().is_none());
    let parameters = cx.list(&parameters.list_items().filter(is_binding).collect::<Vec<_>>());
    let id = cx.spawn(thunk.word(), parameters);
    owner.thread.phase.set(Phase::Live(id));
    cx.set_companion(id, Rc::new(Life(owner)));
    Ok(record)
}

fn sleep(cx: &mut Cx, Deadline(deadline): Deadline) -> Word {
    waiting(cx, "thread-sleep!", Rc::<Queue>::default().join(None, deadline, Cause::Outside))
}

fn terminate(cx: &mut Cx, State(thread): State<Thread>) -> Word {
    let Phase::Live(id) = thread.phase.get() else {
        thread.end();
        return Word::UNSPECIFIED;
    };
    cx.on_trampoline(move |cx| cx.terminate(id).map_err(|fault| fault.by("thread-terminate!")))
}

/// Whether the thread ended in time.
fn join(cx: &mut Cx, State(thread): State<Thread>, Deadline(deadline): Deadline) -> Word {
    match thread.phase.get() {
        Phase::Ended => Word::TRUE,
        _ => waiting(cx, "thread-join!", thread.joiners.join(None, deadline, thread.as_cause())),
    }
}

fn holder(cx: &mut Cx, State(mutex): State<Mutex>) -> Word {
    let name = match &*mutex.holder.borrow() {
        Holder::Held(Some(owner)) => return owner.record.get(),
        Holder::Held(None) => "not-owned",
        Holder::Abandoned => "abandoned",
        Holder::Free => "not-abandoned",
    };
    cx.symbol(name).word()
}

/// Gives what [`Mutex::try_lock`] does, or `#f` at the deadline.
fn lock(
    cx: &mut Cx,
    State(mutex): State<Mutex>,
    deadline: Deadline,
    record: Word,
) -> Outcome<Word> {
    let owner = record.is_true().then(|| owner(cx, record)).transpose()?;
    Ok(mutex.try_lock(&owner).unwrap_or_else(|| {
        waiting(cx, "mutex-lock!", mutex.waiters.join(owner, deadline.0, mutex.cause()))
    }))
}

fn unlock(
    cx: &mut Cx,
    State(mutex): State<Mutex>,
    queue: Word,
    deadline: Deadline,
) -> Outcome<Word> {
    let queue = queue.is_true().then(|| State::<Queue>::check(queue)).transpose()?;
    let wait = queue.map(|State(queue)| queue.join(None, deadline.0, Cause::Peer));
    mutex.release(false);
    Ok(wait.map_or(Word::TRUE, |wait| waiting(cx, "mutex-unlock!", wait)))
}
