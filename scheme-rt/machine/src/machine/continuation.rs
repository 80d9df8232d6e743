//! The continuations of `call/cc`: closures over frames and their [`Dynamic`] state.

use super::prompt::run_of;
use super::trampoline::Request;
use super::{Arguments, Cx, Dynamic, Fault, Frame, Registers, Site, Stop, Trampoline};
use crate::value::{Procedure, Word, tag};

/// A closure that [`Cx::continuation`] made.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Continuation(pub Procedure);

#[derive(Clone, Copy)]
pub(super) struct Captured {
    pub frames: Word,
    pub dynamic: Dynamic,
}

impl Captured {
    #[inline(always)]
    pub fn of(Continuation(closure): Continuation) -> Captured {
        // SAFETY: a continuation captures these.
        let [frames, winders, handlers, parameters, segment] =
            unsafe { closure.word().slot(tag::PROCEDURE, 2).cast::<[Word; 5]>().read() };
        Captured { frames, dynamic: Dynamic { winders, handlers, parameters, segment } }
    }
}

impl Registers {
    #[inline(always)]
    pub(super) fn captured(&self) -> Captured {
        let Registers { continuation, dynamic: now, .. } = self;
        // These were just stored one at a time, so a wider load would wait for the stores to land.
        let [frames, winders, handlers, parameters, segment] =
            [continuation, &now.winders, &now.handlers, &now.parameters, &now.segment]
                // SAFETY: each is a reference.
                .map(|word| unsafe { std::ptr::read_volatile(word) });
        Captured { frames, dynamic: Dynamic { winders, handlers, parameters, segment } }
    }
}

/// With its header and its entry.
pub(crate) const CONTINUATION_WORDS: usize = 7;
/// Stands for the frames of a continuation until unwinding saves them.
const ON_THE_STACK: Word = Word::FALSE;

#[inline(never)]
unsafe fn invoke(cx: &mut Cx, this: Procedure, a0: Word, a1: Word, a2: Word, count: usize) -> Word {
    let this = Continuation(this);
    let captured = Captured::of(this);
    if count != 1
        || captured.dynamic.segment != cx.registers.dynamic.segment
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
    let Captured { frames, dynamic } = Captured::of(this);
    let run = run_of(dynamic.segment);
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

impl Procedure {
    /// Whether it holds frames, as either kind of continuation does.
    pub fn is_continuation(self) -> bool {
        std::ptr::fn_addr_eq(self.entry(), invoke as super::Entry)
            || super::composable::is_composable(self)
    }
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

    #[inline(always)]
    fn continuation(&mut self, frames: Word) -> Continuation {
        self.continuation_of(Captured { frames, ..self.registers.captured() })
    }

    #[inline(always)]
    pub(super) fn continuation_of(
        &mut self,
        Captured { frames, dynamic }: Captured,
    ) -> Continuation {
        let Dynamic { winders, handlers, parameters, segment } = dynamic;
        self.continuations += 1;
        // SAFETY: these are what `invoke` expects.
        Continuation(unsafe {
            self.closure(invoke, &[frames, winders, handlers, parameters, segment])
        })
    }

    #[inline(always)]
    pub(super) fn install(&mut self, captured: Captured) {
        self.registers.continuation = captured.frames;
        self.registers.dynamic = captured.dynamic;
    }
}

impl Trampoline {
    pub(super) fn throw(&mut self, mut continuation: Continuation, value: Word) -> Word {
        let mut captured = Captured::of(continuation);
        if captured.frames == ON_THE_STACK {
            return self
                .fail(Fault::assertion("attempt to escape from a call that has returned", &[]));
        }
        if run_of(captured.dynamic.segment) != self.runs.id {
            let (continuation, value) = (self.root(continuation.0.word()), self.root(value));
            return self.leave_run(Stop::Escape { continuation, value });
        }
        if let Some(segment) = self.present_place_of(captured) {
            captured.dynamic.segment = segment;
            continuation = self.continuation_of(captured);
        }
        self.wind_to(continuation, value)
    }

    /// Goes to a continuation of this run, through the `dynamic-wind` thunks on the way.
    pub(super) fn wind_to(&mut self, continuation: Continuation, value: Word) -> Word {
        self.registers.continuation = Word::NULL;
        // SAFETY: these are what it expects, and this is the trampoline.
        unsafe { self.push(resume_install, Site::NONE, &[continuation.0.word(), value]) };
        let Dynamic { segment, winders, .. } = Captured::of(continuation).dynamic;
        self.push_winding(segment, winders);
        Word::UNSPECIFIED
    }
}
