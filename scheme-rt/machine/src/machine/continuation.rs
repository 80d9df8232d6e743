//! First-class continuations, and the `dynamic-wind` thunks that run when one is invoked.
//!
//! A continuation is a closure over its frames, its [`Dynamic`] state and the run that made it.
//! The winders are a list of vectors: entry thunk, exit thunk, handlers, parameters, list length.

use super::trampoline::Request;
use super::{Arguments, Cx, Dynamic, Fault, Frame, Site, Stop, Trampoline};
use crate::value::{Procedure, Word, tag};

/// A closure that [`Cx::continuation`] made.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Continuation(Procedure);

struct Captured {
    frames: Word,
    dynamic: Dynamic,
    run: u64,
}

impl Captured {
    #[inline(always)]
    fn of(Continuation(closure): Continuation) -> Captured {
        // SAFETY: a continuation captures these.
        let [frames, winders, handlers, parameters, run] =
            unsafe { closure.word().slot(tag::PROCEDURE, 2).cast::<[Word; 5]>().read() };
        Captured {
            frames,
            dynamic: Dynamic { winders, handlers, parameters },
            run: run.bits() >> 3,
        }
    }
}

/// With its header and its entry.
pub(crate) const CONTINUATION_WORDS: usize = 7;
/// Stands for the frames of a continuation until unwinding saves them.
const ON_THE_STACK: Word = Word::FALSE;

const ENTRY_THUNK: usize = 0;
const EXIT_THUNK: usize = 1;
const HANDLERS: usize = 2;
const PARAMETERS: usize = 3;
const DEPTH: usize = 4;

/// A field of the innermost winder.
fn field(winders: Word, index: usize) -> Option<Word> {
    Some(winders.as_pair()?.car().as_vector()?.get(index))
}

fn depth(winders: Word) -> usize {
    field(winders, DEPTH).and_then(Word::as_index).unwrap_or(0)
}

fn outer(winders: Word) -> Word {
    winders.as_pair().map_or(Word::NULL, |pair| pair.cdr())
}

unsafe fn invoke(cx: &mut Cx, this: Procedure, a0: Word, a1: Word, a2: Word, count: usize) -> Word {
    let this = Continuation(this);
    let captured = Captured::of(this);
    if count != 1
        || captured.run != cx.runs.id
        || captured.dynamic.winders != cx.registers.dynamic.winders
    {
        return invoke_slowly(cx, this, a0, a1, a2, count);
    }
    if captured.frames == ON_THE_STACK {
        return cx.request(Request::Throw { continuation: this, value: a0 });
    }
    cx.install(captured);
    cx.request(Request::Return(a0))
}

#[inline(never)]
fn invoke_slowly(
    cx: &mut Cx,
    this: Continuation,
    a0: Word,
    a1: Word,
    a2: Word,
    count: usize,
) -> Word {
    let (arguments, mut copy) = (Arguments { first: [a0, a1, a2], count }, Default::default());
    let value = cx.values(arguments.all(cx, &mut copy));
    let Captured { frames, dynamic, run } = Captured::of(this);
    if frames == ON_THE_STACK && dynamic.winders != cx.registers.dynamic.winders {
        // The exit thunks run from the trampoline, and getting there saves the frames.
        return cx.on_trampoline(move |cx| Ok(cx.throw(this, value)));
    }
    if run != cx.runs.id && !cx.runs.encloses(run) {
        let message = "attempt to re-enter a call from Rust that has already returned";
        return cx.fail(Fault::assertion(message, &[]));
    }
    cx.request(Request::Throw { continuation: this, value })
}

unsafe fn resume_install(cx: &mut Cx, frame: Frame, _: Word) -> Word {
    // SAFETY: `throw` saved a continuation and a value.
    let [continuation, value] = unsafe { frame.live() };
    cx.install(Captured::of(Continuation(Procedure(continuation))));
    value
}

fn resume_finish(cx: &mut Cx, frame: Frame, _: Word) -> Word {
    match frame.items()[0].as_native::<Stop>() {
        Some(stop) => {
            cx.finish_error(stop.get());
            cx.request(Request::Finish(Box::new(stop.get().clone())))
        }
        None => unreachable!("`leave_run` saved a stop"),
    }
}

/// Runs one thunk of the innermost of the saved winders, outside that winder.
fn resume_thunk<const THUNK: usize>(cx: &mut Cx, frame: Frame, _: Word) -> Word {
    let winders = frame.items()[0];
    let [thunk, handlers, parameters] =
        [THUNK, HANDLERS, PARAMETERS].map(|index| field(winders, index).unwrap_or(Word::NULL));
    cx.registers.dynamic = Dynamic { winders: outer(winders), handlers, parameters };
    cx.call(thunk, &[])
}

impl Cx {
    /// Unwinds, and then calls `receiver` with the current continuation.
    #[inline]
    pub fn capture(&mut self, receiver: Word) -> Word {
        self.request(Request::Capture { receiver })
    }

    /// The same where no native frame needs saving, as in a resume function.
    #[inline(always)]
    pub(crate) fn call_with_continuation(&mut self, receiver: Word) -> Word {
        self.captures += 1;
        let continuation = self.continuation(self.registers.continuation);
        self.call_prepared(receiver, [continuation.0.word(), Word::ZERO, Word::ZERO], 1)
    }

    /// `call/cc` for a receiver whose continuation is not used after it has returned. Nothing
    /// unwinds for it, and invoking it only returns as far as here.
    #[inline(never)]
    pub fn call_with_escape(&mut self, receiver: Procedure) -> Word {
        if !self.has_room(CONTINUATION_WORDS) {
            return self.capture(receiver.word());
        }
        let escape = self.continuation(ON_THE_STACK);
        let result =
            self.call_prepared(receiver.word(), [escape.0.word(), Word::ZERO, Word::ZERO], 1);
        if result != Word::UNWIND {
            return result;
        }
        match self.unwinding.request {
            Request::Throw { continuation, value } if continuation == escape => {
                self.request(Request::Yield);
                self.registers.dynamic = Captured::of(escape).dynamic;
                value
            }
            _ if self.is_discarding() => Word::UNWIND,
            // The frames come first in a continuation.
            _ => self.await_frames(escape.0.word().slot(tag::PROCEDURE, 2)),
        }
    }

    /// How many continuations have been captured. While this stays the same, code is sure to
    /// return only once, and so may mutate what it has built.
    #[inline(always)]
    pub fn captures(&self) -> usize {
        self.captures
    }

    /// Enters the extent of a `dynamic-wind` whose entry thunk has run.
    pub fn wind(&mut self, entry: Word, exit: Word) {
        let Dynamic { winders, handlers, parameters } = self.registers.dynamic;
        let depth = Word::index(depth(winders) + 1);
        let winder = self.vector(&[entry, exit, handlers, parameters, depth]);
        self.registers.dynamic.winders = self.cons(winder.word(), winders);
    }

    /// Leaves the innermost extent, whose exit thunk is about to run.
    pub fn unwind(&mut self) {
        self.registers.dynamic.winders = outer(self.registers.dynamic.winders);
    }

    #[inline(always)]
    fn continuation(&mut self, frames: Word) -> Continuation {
        let dynamic = &self.registers.dynamic;
        // These were just stored one at a time, so a wider load would wait for the stores to land.
        let [winders, handlers, parameters] =
            [&dynamic.winders, &dynamic.handlers, &dynamic.parameters]
                // SAFETY: each is a reference.
                .map(|word| unsafe { std::ptr::read_volatile(word) });
        let run = Word::fixnum(self.runs.id as i64);
        // SAFETY: these are what `invoke` expects.
        Continuation(unsafe { self.closure(invoke, &[frames, winders, handlers, parameters, run]) })
    }

    #[inline(always)]
    fn install(&mut self, captured: Captured) {
        self.registers.continuation = captured.frames;
        self.registers.dynamic = captured.dynamic;
    }
}

impl Trampoline {
    pub(super) fn throw(&mut self, continuation: Continuation, value: Word) -> Word {
        let captured = Captured::of(continuation);
        if captured.frames == ON_THE_STACK {
            return self
                .fail(Fault::assertion("attempt to escape from a call that has returned", &[]));
        }
        if captured.run != self.runs.id {
            let (continuation, value) = (self.root(continuation.0.word()), self.root(value));
            return self.leave_run(Stop::Escape { continuation, value });
        }
        self.registers.continuation = Word::NULL;
        // SAFETY: these are what it expects, and this is the trampoline.
        unsafe { self.push(resume_install, Site::NONE, &[continuation.0.word(), value]) };
        self.push_winding(captured.dynamic.winders);
        Word::UNSPECIFIED
    }

    /// Runs the exit thunks of this run's winders, and then ends the run.
    pub(super) fn leave_run(&mut self, stop: Stop) -> Word {
        let stop = self.native(stop, 0, &[]).word();
        self.registers.continuation = Word::NULL;
        self.then(resume_finish, &[stop]);
        self.push_winding(self.runs.base_winders());
        Word::UNSPECIFIED
    }

    /// Pushes a frame for each thunk on the way from the current winders to `target`.
    fn push_winding(&mut self, mut target: Word) {
        let mut current = self.registers.dynamic.winders;
        let mut exits = Vec::new();
        while current != target {
            if depth(current) >= depth(target) {
                exits.push(current);
                current = outer(current);
            } else {
                self.then(resume_thunk::<ENTRY_THUNK>, &[target]);
                target = outer(target);
            }
        }
        for &winders in exits.iter().rev() {
            self.then(resume_thunk::<EXIT_THUNK>, &[winders]);
        }
    }
}
