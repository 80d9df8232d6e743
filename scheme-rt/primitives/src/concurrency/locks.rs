//! The state of SRFI 18's threads, mutexes and condition variables. Each change is one primitive,
//! so no time slice can end inside it.

use crate::heap::Root;
use crate::machine::{Alarm, Cause, Progress, TaskId, Wait};
use crate::value::Word;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::task::Waker;
use std::time::Instant;

struct Waiter {
    waker: Cell<Option<Waker>>,
    answer: Cell<Option<Word>>,
    /// Whom a mutex is being locked for.
    owner: Option<Owner>,
}

/// Those that wait for something, the first to come first.
#[derive(Default)]
pub struct Queue {
    waiters: RefCell<BTreeMap<u64, Rc<Waiter>>>,
    tickets: Cell<u64>,
}

/// A place in a queue, which a wait gives up however it ends.
struct Ticket(Rc<Queue>, u64);

impl Drop for Ticket {
    fn drop(&mut self) {
        self.0.waiters.borrow_mut().remove(&self.1);
    }
}

impl Queue {
    /// Joins the queue at once. The wait gives the answer, or `#f` at the deadline.
    pub fn join(
        self: &Rc<Self>,
        owner: Option<Owner>,
        deadline: Option<Instant>,
        cause: Cause,
    ) -> Wait {
        let waiter = Rc::new(Waiter { waker: Cell::new(None), answer: Cell::new(None), owner });
        let ticket = Ticket(self.clone(), self.tickets.replace(self.tickets.get() + 1));
        self.waiters.borrow_mut().insert(ticket.1, waiter.clone());
        let mut alarm = None;
        Box::new(move |_, waker| {
            let (_kept, is_late) = (&ticket, deadline.is_some_and(|it| it <= Instant::now()));
            if let Some(answer) = waiter.answer.get().or(is_late.then_some(Word::FALSE)) {
                return Progress::Done(Ok(answer));
            }
            waiter.waker.set(Some(waker.clone()));
            let Some(deadline) = deadline else { return Progress::Waiting(cause) };
            alarm.get_or_insert_with(|| Alarm::waking(waker.clone(), deadline));
            Progress::Waiting(Cause::Outside)
        })
    }

    fn first(&self) -> Option<Rc<Waiter>> {
        self.waiters.borrow_mut().pop_first().map(|entry| entry.1)
    }

    /// Says whether there was one to wake.
    pub fn wake_first(&self) -> bool {
        self.first().map(|waiter| waiter.wake(Word::TRUE)).is_some()
    }

    pub fn wake_all(&self) {
        while self.wake_first() {}
    }
}

impl Waiter {
    fn wake(&self, answer: Word) {
        self.answer.set(Some(answer));
        self.waker.take().into_iter().for_each(Waker::wake);
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Phase {
    #[default]
    New,
    Live(TaskId),
    Ended,
}

#[derive(Default)]
pub struct Thread {
    pub phase: Cell<Phase>,
    pub joiners: Rc<Queue>,
    owned: RefCell<Vec<Rc<Mutex>>>,
}

impl Thread {
    pub fn end(&self) {
        self.phase.set(Phase::Ended);
        self.owned.take().iter().for_each(|mutex| mutex.release(true));
        self.joiners.wake_all();
    }

    /// What can end a wait for this thread.
    pub fn as_cause(&self) -> Cause {
        match self.phase.get() {
            Phase::Live(id) if id != TaskId::PRIMORDIAL => Cause::Owner,
            _ => Cause::Peer,
        }
    }
}

/// A thread, with the record that Scheme knows it by.
#[derive(Clone)]
pub struct Owner {
    pub thread: Rc<Thread>,
    pub record: Root,
}

/// Goes with a task, and ends the thread when that ends.
pub struct Life(pub Owner);

impl Drop for Life {
    fn drop(&mut self) {
        self.0.thread.end();
    }
}

#[derive(Clone, Default)]
pub enum Holder {
    #[default]
    Free,
    Abandoned,
    Held(Option<Owner>),
}

#[derive(Default)]
pub struct Mutex {
    pub holder: RefCell<Holder>,
    pub waiters: Rc<Queue>,
}

impl Mutex {
    /// Gives `#t`, or 0 if it had been abandoned.
    pub fn try_lock(self: &Rc<Self>, owner: &Option<Owner>) -> Option<Word> {
        let answer = match *self.holder.borrow() {
            Holder::Free => Word::TRUE,
            Holder::Abandoned => Word::ZERO,
            Holder::Held(_) => return None,
        };
        self.holder.replace(match owner {
            Some(owner) if owner.thread.phase.get() == Phase::Ended => Holder::Abandoned,
            _ => {
                owner.iter().for_each(|it| it.thread.owned.borrow_mut().push(self.clone()));
                Holder::Held(owner.clone())
            }
        });
        Some(answer)
    }

    pub fn cause(&self) -> Cause {
        match &*self.holder.borrow() {
            Holder::Held(Some(owner)) => owner.thread.as_cause(),
            _ => Cause::Peer,
        }
    }

    /// Unlocks it, and gives it to the first that waits.
    pub fn release(self: &Rc<Self>, is_abandoned: bool) {
        let old = self.holder.replace(if is_abandoned { Holder::Abandoned } else { Holder::Free });
        if let Holder::Held(Some(owner)) = old {
            let mut owned = owner.thread.owned.borrow_mut();
            owned.iter().rposition(|it| Rc::ptr_eq(it, self)).map(|index| owned.swap_remove(index));
        }
        while !matches!(*self.holder.borrow(), Holder::Held(_))
            && let Some(waiter) = self.waiters.first()
        {
            waiter.wake(self.try_lock(&waiter.owner).unwrap_or(Word::FALSE));
        }
    }
}
