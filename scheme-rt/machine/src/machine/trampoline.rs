//! The loop that resumes heap frames and serves requests. Only here does the collector run.

use super::continuation::Continuation;
use super::host::Serve;
use super::segments::{STACK_SEGMENT, has_spare_segment, on_segment, remaining_stack};
use super::stack::{STACK_RESERVE, StackBudget};
use super::{Backtrace, Cx, Fault, FaultKind, Frame, Outcome, Registers, Stop};
use crate::value::Word;
use std::mem;
use std::ops::{Deref, DerefMut};

/// A heap that overflows with this many frames is blamed on recursion.
const RUNAWAY_DEPTH: usize = 100_000;

/// A context with no Scheme frame on the native stack, as its owner and a
/// [task](Cx::on_trampoline) have it. A primitive has only a [`Cx`], and so cannot collect.
#[repr(transparent)]
pub struct Trampoline(pub(super) Cx);

impl Deref for Trampoline {
    type Target = Cx;

    #[inline(always)]
    fn deref(&self) -> &Cx {
        &self.0
    }
}

impl DerefMut for Trampoline {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Cx {
        &mut self.0
    }
}

type Task = Box<dyn FnOnce(&mut Trampoline) -> Outcome<Word>>;

/// Why the native stack is unwinding.
pub(super) enum Request {
    /// Only to empty it, or to serve the signals.
    Yield,
    Capture {
        receiver: Word,
    },
    /// To give a value to the continuation in the registers, which has just been put there.
    Return(Word),
    /// To give it to one that `dynamic-wind` thunks, a Rust frame or its own native frames guard.
    Throw {
        continuation: Continuation,
        value: Word,
    },
    Fail(Fault),
    Task(Task),
    Host {
        serve: Serve,
        start: usize,
    },
    /// A task that needs no allocation.
    Control {
        serve: fn(&mut Trampoline, Word, Word, Word) -> Word,
        words: [Word; 3],
    },
    /// To end the run, whose `dynamic-wind` exits have been dealt with.
    Finish(Box<Stop>),
}

/// A run that waits for Rust code, which started another.
struct Suspended {
    registers: Registers,
    id: u64,
    /// Whether the inner run is inside this one's `dynamic-wind` calls.
    lends_winders: bool,
}

/// The nest of calls to [`Trampoline::run`].
#[derive(Default)]
pub(super) struct Runs {
    suspended: Vec<Suspended>,
    /// Zero for every outermost run, so that one can re-enter the continuations of another.
    pub id: u64,
    last_id: u64,
    pub last_prompt: i64,
    yields: u64,
    /// What the scheduler does at the end of a time slice, and of an outermost run.
    pub after_slice: Option<fn(&mut Trampoline) -> Word>,
    pub after_run: Option<fn(&mut Cx)>,
    pub stack: StackBudget,
    /// The uncaught errors whose `dynamic-wind` exits have not finished, if those are being kept.
    pub unfinished_errors: Option<Vec<Stop>>,
    /// The calls that were waiting when an interrupt was last served.
    interrupted_calls: Backtrace,
}

impl Runs {
    pub fn suspended_registers(&mut self) -> impl Iterator<Item = &mut Registers> {
        self.suspended.iter_mut().map(|run| &mut run.registers)
    }

    /// Whether `id` names a run that waits for the current one.
    pub fn encloses(&self, id: u64) -> bool {
        self.suspended.iter().skip(1).any(|run| run.id == id)
    }

    pub fn is_outermost(&self) -> bool {
        self.suspended.len() == 1
    }

    /// How many runs are under way.
    pub fn depth(&self) -> usize {
        self.suspended.len()
    }

    /// The innermost segment of each run that waits for the current one.
    pub fn outer_segments(&self) -> impl Iterator<Item = Word> {
        self.suspended.iter().rev().map(|run| run.registers.dynamic.segment)
    }

    /// The `dynamic-wind` calls that were active when the current run began.
    pub fn base_winders(&self) -> Word {
        let outer = self.suspended.last().filter(|run| run.lends_winders);
        outer.map_or(Word::NULL, |run| run.registers.dynamic.winders)
    }

    /// Makes the current run go on with an earlier one, whose winders are all its own.
    pub fn adopt(&mut self, id: u64) {
        self.id = id;
        self.suspended.last_mut().into_iter().for_each(|run| run.lends_winders = false);
    }
}

impl Cx {
    /// Runs `task` once the native stack has unwound, and gives its result to the continuation.
    /// The caller returns the word that this returns.
    ///
    /// No collection comes before the task, so it may capture words. It may use [`Trampoline::run`] and
    /// [`Trampoline::then`], and may end with a tail call by returning what [`Cx::call`] returns.
    /// It must not panic.
    pub fn on_trampoline(
        &mut self,
        task: impl FnOnce(&mut Trampoline) -> Outcome<Word> + 'static,
    ) -> Word {
        self.request(Request::Task(Box::new(task)))
    }

    /// Starts unwinding for a fault. The caller returns the word that this returns.
    #[cold]
    #[inline(never)]
    pub fn fail(&mut self, fault: Fault) -> Word {
        self.request(Request::Fail(fault))
    }

    /// Where the latest interrupt found the code, unless that has been asked already.
    pub fn take_interrupted_calls(&mut self) -> Backtrace {
        mem::take(&mut self.runs.interrupted_calls)
    }

    #[inline(always)]
    pub(super) fn request(&mut self, request: Request) -> Word {
        // The trampoline has taken any request that owns something, so there is nothing to drop.
        mem::forget(mem::replace(&mut self.unwinding.request, request));
        Word::UNWIND
    }

    #[cold]
    pub(super) fn heap_exhausted(&self) -> Stop {
        let backtrace = self.backtrace();
        let limit = self.settings.describe_limit(self.heap.bytes_in_use());
        let message = match backtrace.depth() {
            depth @ RUNAWAY_DEPTH.. => {
                format!("recursion {depth} calls deep passed the heap limit of {limit}")
            }
            _ => format!("live data passed the heap limit of {limit}"),
        };
        Stop::Limit { message, backtrace }
    }
}

impl Trampoline {
    /// Calls a procedure and runs it to its end. It sees the current parameters, but no handlers.
    ///
    /// The collector may run: afterwards only roots and the result are valid.
    pub fn run(&mut self, procedure: Word, arguments: &[Word]) -> Result<Word, Stop> {
        self.run_from(|cx| cx.call(procedure, arguments))
    }

    /// The same for a task, which is as for [`Cx::on_trampoline`].
    pub fn run_task(
        &mut self,
        task: impl FnOnce(&mut Trampoline) -> Outcome<Word>,
    ) -> Result<Word, Stop> {
        self.run_from(|cx| task(cx).unwrap_or_else(|fault| cx.fail(fault)))
    }

    /// The same, for what `start` does. It gives what a procedure would.
    #[inline(always)]
    pub(super) fn run_from(
        &mut self,
        start: impl FnOnce(&mut Trampoline) -> Word,
    ) -> Result<Word, Stop> {
        self.save_waiting_calls();
        let room = remaining_stack();
        if room < 2 * STACK_RESERVE {
            let mut start = Some(start);
            return self
                .run_on_segment(&mut |cx| start.take().map_or(Word::UNSPECIFIED, |it| it(cx)));
        }
        let runs = &mut self.0.runs;
        if runs.suspended.len() >= self.0.settings.nested_runs {
            let limit = self.0.settings.nested_runs;
            let message =
                format!("calls between Rust and Scheme passed the nesting limit of {limit}");
            return Err(Stop::Limit { message, backtrace: Backtrace::default() });
        }
        let outer_stack = runs.stack;
        runs.suspended.push(Suspended {
            registers: self.0.registers,
            id: runs.id,
            lends_winders: true,
        });
        if !runs.is_outermost() {
            runs.last_id += 1;
            runs.id = runs.last_id;
        }
        runs.stack = StackBudget::new(&self.0.settings, room);
        self.registers.continuation = Word::NULL;
        let dynamic = &mut self.0.registers.dynamic;
        (dynamic.handlers, dynamic.parameters) = (Word::NULL, dynamic.all_parameters());
        dynamic.segment = Word::fixnum(self.0.runs.id as i64);
        self.arm(self.runs.stack.limit);

        let first = start(self);
        let result = self.drive(first);

        // The collector may have changed the saved registers, but nothing else.
        if let Some(outer) = self.runs.suspended.pop() {
            (self.registers, self.runs.id) = (outer.registers, outer.id);
        }
        self.runs.stack = outer_stack;
        if !self.runs.suspended.is_empty() {
            self.arm(outer_stack.limit);
        } else if let Some(hook) = self.runs.after_run {
            hook(self);
        }
        result
    }

    #[cold]
    #[inline(never)]
    fn run_on_segment(
        &mut self,
        start: &mut dyn FnMut(&mut Trampoline) -> Word,
    ) -> Result<Word, Stop> {
        if !has_spare_segment() && !self.heap.can_take(STACK_SEGMENT) {
            return Err(self.heap_exhausted());
        }
        on_segment(STACK_SEGMENT, || self.run_from(start))
    }

    /// Collects everything if `full`, and otherwise only if a collection is due. As with
    /// [`Trampoline::run`], only roots are valid afterwards.
    #[inline]
    pub fn collect_garbage(&mut self, full: bool) -> Result<(), Stop> {
        self.save_waiting_calls();
        // SAFETY: no Scheme frame is on the native stack, and the owner keeps the rule for words.
        if (self.take_collection_request() || full) && !unsafe { self.collect(full) } {
            return Err(self.heap_exhausted());
        }
        Ok(())
    }

    /// Does what [`Trampoline::drive`] would next, with a jump of its own for the processor to learn.
    #[inline(always)]
    pub(super) fn resume_now(&mut self, value: Word) -> Word {
        let frame = Frame::of(self.registers.continuation).filter(|_| !self.must_collect());
        let Some(frame) = frame else { return value };
        self.registers.continuation = frame.next();
        // SAFETY: a frame's resume function is the one that it was saved for.
        unsafe { frame.resume()(self, frame, value) }
    }

    fn drive(&mut self, mut value: Word) -> Result<Word, Stop> {
        loop {
            while value != Word::UNWIND {
                if self.must_collect() {
                    value = self.serve_signals(value)?;
                }
                let Some(frame) = Frame::of(self.registers.continuation) else { return Ok(value) };
                self.registers.continuation = frame.next();
                // SAFETY: a frame's resume function is the one that it was saved for.
                value = unsafe { frame.resume()(self, frame, value) };
            }
            let innermost = self.link_saved_frames();
            // A few tests are better predicted than one jump through a table.
            value = match self.unwinding.request {
                Request::Capture { receiver } => {
                    self.request(Request::Yield);
                    self.call_with_continuation(receiver)
                }
                Request::Return(value) => {
                    self.request(Request::Yield);
                    self.check_fuel()?;
                    self.spend_step();
                    value
                }
                Request::Host { serve, start } => {
                    self.request(Request::Yield);
                    serve(self, start)
                }
                Request::Control { serve, words: [a, b, c] } => {
                    self.request(Request::Yield);
                    self.check_fuel()?;
                    self.spend_step();
                    serve(self, a, b, c)
                }
                _ => self.serve_request(innermost)?,
            };
        }
    }

    #[inline(never)]
    fn serve_request(&mut self, innermost: Word) -> Result<Word, Stop> {
        match mem::replace(&mut self.unwinding.request, Request::Yield) {
            Request::Fail(fault) => self.serve_fault(fault),
            Request::Task(task) => Ok(task(self).unwrap_or_else(|fault| self.fail(fault))),
            Request::Finish(stop) => Err(*stop),
            Request::Throw { continuation, value } => {
                self.check_fuel()?;
                self.spend_step();
                Ok(self.throw(continuation, value))
            }
            Request::Yield
            | Request::Capture { .. }
            | Request::Return(_)
            | Request::Control { .. }
            | Request::Host { .. } => self.serve_yield(innermost),
        }
    }

    fn serve_yield(&mut self, innermost: Word) -> Result<Word, Stop> {
        // This is far too much if the frames went on into another block, but then they were many.
        let saved_bytes = self.heap.next.wrapping_sub(innermost.bits() as usize);
        self.0.runs.stack.after_yield(&self.0.settings, self.0.unwinding.depth, saved_bytes);
        self.serve_signals(Word::UNSPECIFIED)?;
        self.check_fuel()?;
        // An ordinary frame can be larger than the stress mode's budget, and would yield for ever.
        // So the budget cycles through sizes up to the largest, which also varies where code yields.
        if self.settings.stress {
            self.runs.yields += 1;
            let extra =
                self.settings.native_stack_bytes << self.runs.yields.trailing_zeros().min(8);
            self.arm(self.runs.stack.limit - extra);
        }
        Ok(Word::UNSPECIFIED)
    }

    #[inline(never)]
    fn serve_signals(&mut self, value: Word) -> Result<Word, Stop> {
        if self.take_interrupt() {
            self.note_interrupt();
            return Err(Stop::Interrupted);
        }
        self.registers.value = value;
        if self.take_collection_request() {
            // SAFETY: the native stack has unwound, and the one word in use is in a register.
            if !unsafe { self.collect(false) } {
                return Err(self.heap_exhausted());
            }
            self.host.after_collection.map_or(Ok(()), |hook| hook(self))?;
        }
        let value = mem::replace(&mut self.registers.value, Word::ZERO);
        if self.take_end_of_slice() {
            self.then(|_, frame, _| frame.items()[0], &[value]);
            self.then(resume_after_slice, &[]);
        }
        self.arm(self.runs.stack.limit);
        Ok(value)
    }

    fn note_interrupt(&mut self) {
        self.runs.interrupted_calls = self.backtrace();
        self.host.on_interrupt.into_iter().for_each(|hook| hook(self));
    }

    #[cold]
    fn serve_fault(&mut self, fault: Fault) -> Result<Word, Stop> {
        Ok(match *fault.0 {
            FaultKind::Problem(problem) => {
                let condition = (self.make_condition)(self, problem);
                self.raise(condition, None)
            }
            FaultKind::Raise(object) => self.raise(object, None),
            FaultKind::Stop(stop) => return self.serve_stop(stop),
        })
    }

    /// Carries on what ended a nested run, or ends this one.
    fn serve_stop(&mut self, stop: Stop) -> Result<Word, Stop> {
        match stop {
            Stop::Raised { object, backtrace } => Ok(self.raise(object.get(), Some(backtrace))),
            Stop::Escape { continuation, value } => {
                Ok(self.call(continuation.get(), &[value.get()]))
            }
            Stop::Exit { unwind: true, .. } => Ok(self.leave_run(stop)),
            Stop::Interrupted => {
                self.take_interrupt();
                self.note_interrupt();
                Err(stop)
            }
            Stop::Exit { .. } | Stop::Limit { .. } => Err(stop),
        }
    }
}

fn resume_after_slice(cx: &mut Cx, _: Frame, _: Word) -> Word {
    cx.on_trampoline(|cx| Ok(cx.runs.after_slice.map_or(Word::UNSPECIFIED, |hook| hook(cx))))
}
