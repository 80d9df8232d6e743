//! The threads of workers: starting, stopping and joining them.
#![allow(unsafe_code)]

use super::family::{Member, Shared, Sleepers, wait_until};
use super::message::Message;
use super::worker::{Failure, OUTPUTS, Orders};
use crate::machine::{Cx, Interrupter, Outcome, Wait, lock, with_deep_stack};
use crate::port::{self, Ports};
use crate::process;
use crate::value::Word;
use std::cell::{OnceCell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::thread::{self, Thread};

/// As a main thread has, for the Rust functions that Scheme calls.
const STACK_BYTES: usize = 8 << 20;

/// A worker that has not ended, with the means to stop it once it has begun.
type Running = (Member, Option<(Interrupter, Thread)>);

#[derive(Default)]
struct State {
    running: Vec<Option<Running>>,
    results: Vec<Arc<Message>>,
    /// The first, which stops the others.
    failure: Option<Arc<Failure>>,
    /// What they wrote, if they could not share their starter's ports.
    output: [Vec<u8>; 2],
    sleepers: Sleepers,
}

impl Shared for State {
    fn sleepers(&mut self) -> &mut Sleepers {
        &mut self.sleepers
    }
}

/// Workers that were started together, and are joined together.
#[derive(Default)]
pub struct Crew {
    state: Arc<Mutex<State>>,
    next_job: AtomicUsize,
}

/// The crews that a context has started. They do not outlive it.
#[derive(Default)]
struct Started(RefCell<Vec<Weak<Crew>>>);

impl Started {
    fn stop(&self) {
        self.0.take().iter().filter_map(Weak::upgrade).for_each(|crew| crew.stop());
    }
}

impl Drop for Started {
    fn drop(&mut self) {
        self.stop();
    }
}

/// The crew that a worker's context belongs to.
#[derive(Default)]
struct Own(OnceCell<Arc<Crew>>);

impl Crew {
    pub fn start(cx: &mut Cx, count: usize, thunk: Word) -> Outcome<Arc<Crew>> {
        let (orders, crew) = (Arc::new(Orders::new(cx, thunk)?), Arc::<Crew>::default());
        port::flush_standard(cx);
        cx.host.on_interrupt = Some(|cx| cx.extension::<Started>().stop());
        let started = cx.extension::<Started>();
        started.0.borrow_mut().retain(|crew| crew.strong_count() > 0);
        started.0.borrow_mut().push(Arc::downgrade(&crew));
        let starter = Member::of(cx);
        let members: Vec<Member> =
            (0..count).map(|_| starter.add(orders.message.variables())).collect();
        lock(&crew.state).running = members.iter().map(|it| Some((it.clone(), None))).collect();
        for (index, member) in members.into_iter().enumerate() {
            let (own, orders) = (crew.clone(), orders.clone());
            let builder =
                thread::Builder::new().name("scheme worker".into()).stack_size(STACK_BYTES);
            if let Err(error) = builder.spawn(move || own.work(index, member, orders)) {
                crew.end(index, Err(Failure::Other(format!("cannot start a worker: {error}"))));
            }
        }
        Ok(crew)
    }

    fn work(self: Arc<Crew>, index: usize, member: Member, orders: Arc<Orders>) {
        let in_context = |settings| {
            // SAFETY: no word leaves the context but in a parcel.
            let mut machine = unsafe { process::new_machine(settings) };
            member.move_into(&mut machine);
            machine.extension::<Own>().0.get_or_init(|| self.clone());
            let mut state = lock(&self.state);
            state.running[index]
                .iter_mut()
                .for_each(|it| it.1 = Some((machine.interrupter(), thread::current())));
            if state.failure.is_some() {
                return Err(Failure::stopped());
            }
            drop(state);
            // SAFETY: the context is new.
            let outcome = unsafe { orders.carry_out(&mut machine) };
            let ports = machine.extension::<Ports>();
            for (index, stream) in
                OUTPUTS.into_iter().enumerate().filter(|it| orders.is_captured[it.0])
            {
                lock(&self.state).output[index].extend(ports.take_captured(stream));
            }
            outcome
        };
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| match orders.settings.clone() {
            settings if settings.deep_stack_bytes > 0 => with_deep_stack(settings, in_context),
            settings => in_context(settings),
        }));
        self.end(
            index,
            outcome.unwrap_or_else(|_| Err(Failure::Other("the worker panicked".into()))),
        );
    }

    fn end(self: &Arc<Crew>, index: usize, outcome: Result<Message, Failure>) {
        let is_cause = match outcome {
            Ok(result) => {
                lock(&self.state).results.push(Arc::new(result));
                false
            }
            Err(failure) => self.fail(failure),
        };
        let mut state = lock(&self.state);
        let Some((member, _)) = state.running[index].take() else { return };
        if is_cause {
            member.note_failure(self);
        }
        let joiners = state.sleepers.release();
        drop((state, joiners));
        member.leave();
    }

    /// Says whether this is the first failure.
    fn fail(&self, failure: Failure) -> bool {
        let mut state = lock(&self.state);
        if state.failure.is_some() || state.running.iter().all(Option::is_none) {
            return false;
        }
        state.failure = Some(Arc::new(failure));
        for (member, handles) in state.running.iter().flatten() {
            member.note_stopped();
            if let Some((interrupter, thread)) = handles {
                interrupter.interrupt();
                thread.unpark();
            }
        }
        true
    }

    pub fn stop(&self) {
        self.fail(Failure::stopped());
    }

    /// Gives the list of their results, in no order.
    pub fn join(self: Arc<Crew>, cx: &mut Cx) -> Wait {
        let (state, attempt) = (self.state.clone(), |state: &mut State| {
            state.running.iter().all(Option::is_none).then_some(())
        });
        wait_until(cx, &state, attempt, move |cx, ()| {
            Member::of(cx).note_joined(&self);
            self.result(cx)
        })
    }

    pub(super) fn result(&self, cx: &mut Cx) -> Outcome<Word> {
        let state = lock(&self.state);
        let (results, failure) = (state.results.clone(), state.failure.clone());
        drop(state);
        if let Some(failure) = failure {
            return Err(failure.fault(cx)?);
        }
        let results = results.iter().map(|result| result.value(cx)).collect::<Outcome<Vec<_>>>()?;
        Ok(cx.list(&results))
    }

    /// What has been captured of a stream since the last call.
    pub fn take_output(&self, stream: usize) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut lock(&self.state).output[stream.min(1)]))
            .into_owned()
    }

    /// A number that no other worker of this context's crew gets.
    pub fn next_job(cx: &mut Cx) -> Option<usize> {
        Some(cx.extension::<Own>().0.get()?.next_job.fetch_add(1, Relaxed))
    }
}
