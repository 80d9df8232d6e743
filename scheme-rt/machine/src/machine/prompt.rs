//! Prompts, which cut a continuation into *segments*.
//!
//! A segment has its own frames and winders, and holds nothing of those outside it. Its handlers
//! and parameters are [`INHERITED`] until it sets them. So it can be moved without being copied.

use super::continuation::Captured;
use super::frame::LastFrame;
use super::trampoline::Request;
use super::{Cx, Dynamic, Fault, Frame, Outcome, Site, Trampoline};
use crate::value::{Vector, Word, tag};

/// Stands for the handlers or the parameters outside the innermost prompt.
pub(super) const INHERITED: Word = Word::TRUE;

/// A vector: the [`Captured`] that is outside, then its [`Label`], then these.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Prompt(Vector);

const LABEL: usize = 5;
/// A number that no other prompt of the context has, and that later ones exceed.
const VERSION: usize = 9;
const DEPTH: usize = 10;
const RUN: usize = 11;
/// What [`INHERITED`] stands for inside.
const HANDLERS: usize = 12;
const PARAMETERS: usize = 13;
/// How many continuations had been made before it. While no more are, none can refer to it.
const STAMP: usize = 14;
pub(super) const PROMPT_WORDS: usize = STAMP + 2;

/// What a prompt keeps when its segment is moved.
#[derive(Clone, Copy)]
pub(super) struct Label {
    /// `#f` where a segment was put on another with no prompt between them.
    pub tag: Word,
    /// `#f` for the default.
    pub handler: Word,
    /// The version of the prompt that began the segment, and of the one that it was captured from.
    pub family: Word,
    pub source: Word,
}

impl Label {
    /// For a segment that has no past.
    pub fn new(tag: Word, handler: Word) -> Label {
        Label { tag, handler, family: Word::FALSE, source: Word::ZERO }
    }
}

impl Prompt {
    #[inline(always)]
    pub fn of(segment: Word) -> Option<Prompt> {
        (!segment.is_fixnum()).then_some(Prompt(Vector(segment)))
    }

    #[inline(always)]
    fn get(self, field: usize) -> Word {
        // SAFETY: a prompt has these fields.
        unsafe { self.0.word().slot(tag::VECTOR, 1 + field).read() }
    }

    #[inline(always)]
    fn fields<const N: usize>(self, start: usize) -> [Word; N] {
        std::array::from_fn(|index| self.get(start + index))
    }

    #[inline(always)]
    pub fn word(self) -> Word {
        self.0.word()
    }

    #[inline(always)]
    pub fn outside(self) -> Captured {
        let [frames, winders, handlers, parameters, segment] = self.fields(0);
        Captured { frames, dynamic: Dynamic { winders, handlers, parameters, segment } }
    }

    #[inline(always)]
    pub fn label(self) -> Label {
        let [tag, handler, family, source] = self.fields(LABEL);
        Label { tag, handler, family, source }
    }

    #[inline(always)]
    pub fn empty_segment(self) -> Captured {
        let segment = self.word();
        let frames = SEGMENT_END.word();
        let dynamic =
            Dynamic { winders: Word::NULL, handlers: INHERITED, parameters: INHERITED, segment };
        Captured { frames, dynamic }
    }

    /// The label for a copy of its segment.
    #[inline(always)]
    pub fn label_of_copy(self) -> Label {
        Label { source: self.get(VERSION), ..self.label() }
    }

    pub fn version(self) -> Word {
        self.get(VERSION)
    }
}

/// The prompts of a segment and of those outside it in one run.
#[inline(always)]
pub(super) fn prompts(segment: Word) -> impl Iterator<Item = Prompt> {
    std::iter::successors(Prompt::of(segment), |it| Prompt::of(it.outside().dynamic.segment))
}

#[inline]
pub(super) fn run_of(segment: Word) -> u64 {
    Prompt::of(segment).map_or(segment, |prompt| prompt.get(RUN)).bits() >> 3
}

#[inline]
pub(super) fn prompt_depth(segment: Word) -> usize {
    Prompt::of(segment).and_then(|prompt| prompt.get(DEPTH).as_index()).unwrap_or(0)
}

impl Dynamic {
    #[inline(always)]
    fn resolved(&self, own: Word, field: usize) -> Word {
        if own != INHERITED {
            return own;
        }
        std::hint::cold_path();
        Prompt::of(self.segment).map_or(Word::NULL, |prompt| prompt.get(field))
    }

    /// The list of all the handlers, wherever they were installed.
    #[inline(always)]
    pub fn all_handlers(&self) -> Word {
        self.resolved(self.handlers, HANDLERS)
    }

    #[inline(always)]
    pub fn all_parameters(&self) -> Word {
        self.resolved(self.parameters, PARAMETERS)
    }

    /// What a value of [`Dynamic::parameters`] stands for here.
    #[inline(always)]
    pub fn parameters_in(&self, own: Word) -> Word {
        self.resolved(own, PARAMETERS)
    }
}

/// The last frame of every segment that has a prompt.
pub(super) static SEGMENT_END: LastFrame = LastFrame::new(resume_outside);

fn resume_outside(cx: &mut Cx, _: Frame, value: Word) -> Word {
    if let Some(prompt) = Prompt::of(cx.registers.dynamic.segment) {
        cx.install(prompt.outside());
    }
    value
}

fn resume_with_call(cx: &mut Cx, frame: Frame, _: Word) -> Word {
    let (callee, arguments) = (frame.items()[0], frame.items()[1]);
    match arguments.as_values() {
        Some(values) => cx.call(callee, values.items()),
        None => cx.call(callee, &[arguments]),
    }
}

impl Cx {
    /// A prompt on top of `outside`, which is a new version unless one is given.
    #[inline(always)]
    pub(super) fn new_prompt(
        &mut self,
        outside: Captured,
        label: Label,
        version: Option<Word>,
    ) -> Prompt {
        self.runs.last_prompt += 1;
        let (version, outer) =
            (version.unwrap_or(Word::fixnum(self.runs.last_prompt)), outside.dynamic);
        let family = if label.family.is_true() { label.family } else { version };
        let (depth, run) = (prompt_depth(outer.segment) + 1, run_of(outer.segment));
        #[rustfmt::skip]
        let fields = [
            outside.frames, outer.winders, outer.handlers, outer.parameters, outer.segment,
            label.tag, label.handler, family, label.source,
            version, Word::index(depth), Word::fixnum(run as i64), outer.all_handlers(), outer.all_parameters(),
            Word::index(self.continuations),
        ];
        Prompt(self.vector_of(fields))
    }

    /// Makes a prompt a new version, in place if no continuation can refer to it. No segment is
    /// left inside its own.
    #[inline(always)]
    pub(super) fn renewed(
        &mut self,
        prompt: Prompt,
        Label { family, source, .. }: Label,
    ) -> Prompt {
        if prompt.get(STAMP) != Word::index(self.continuations) {
            std::hint::cold_path();
            return self.new_prompt(
                prompt.outside(),
                Label { family, source, ..prompt.label() },
                None,
            );
        }
        self.runs.last_prompt += 1;
        let version = Word::fixnum(self.runs.last_prompt);
        let family = if family.is_true() { family } else { version };
        // SAFETY: these are the prompt's last two fields of the label and its version, all fixnums.
        unsafe {
            prompt
                .word()
                .slot(tag::VECTOR, VERSION - 1)
                .cast::<[Word; 3]>()
                .write([family, source, version])
        };
        prompt
    }

    /// An empty segment under a new prompt.
    #[inline(always)]
    pub(super) fn new_segment(&mut self, outside: Captured, label: Label) -> Captured {
        self.new_prompt(outside, label, None).empty_segment()
    }

    /// Calls `thunk` under a prompt. `handler` is `#f` for the default.
    #[inline]
    pub fn call_with_prompt(&mut self, thunk: Word, tag: Word, handler: Word) -> Word {
        fn serve(cx: &mut Trampoline, thunk: Word, tag: Word, handler: Word) -> Word {
            let outside = cx.registers.captured();
            let segment = cx.new_segment(outside, Label::new(tag, handler));
            cx.install(segment);
            cx.call(thunk, &[])
        }
        self.request(Request::Control { serve, words: [thunk, tag, handler] })
    }

    /// The innermost prompt with this tag, even if a call from Rust is in between.
    #[inline(always)]
    pub(super) fn find_prompt(&self, tag: Word) -> Option<Prompt> {
        let find = |segment| prompts(segment).find(|prompt| prompt.get(LABEL) == tag);
        find(self.registers.dynamic.segment).or_else(|| self.runs.outer_segments().find_map(find))
    }

    pub fn has_prompt(&self, tag: Word) -> bool {
        self.find_prompt(tag).is_some()
    }

    /// Leaves the prompt, and gives its handler the values that one word stands for. The default
    /// handler takes a thunk, which it calls under the same prompt.
    #[inline]
    pub fn abort(&mut self, tag: Word, values: Word) -> Outcome<Word> {
        let prompt = self.find_prompt(tag).ok_or_else(|| no_prompt(tag))?;
        let (mut target, call) = match prompt.label().handler {
            Word::FALSE if values.as_procedure().is_none() => {
                return Err(Fault::wrong_type(
                    "one thunk, as a prompt with no handler needs",
                    values,
                ));
            }
            Word::FALSE => (
                self.new_segment(prompt.outside(), Label::new(tag, Word::FALSE)),
                [values, self.values(&[])],
            ),
            handler => (prompt.outside(), [handler, values]),
        };
        target.frames = self.frame_on(target.frames, resume_with_call, &call);
        if self.is_plain_within(prompt) {
            self.install(target);
            return Ok(self.request(Request::Return(Word::UNSPECIFIED)));
        }
        // The thunks run from the trampoline, and may use escapes whose frames are still native.
        let continuation = self.continuation_of(target);
        Ok(self.on_trampoline(move |cx| Ok(cx.throw(continuation, Word::UNSPECIFIED))))
    }

    /// Whether neither a `dynamic-wind` nor a call from Rust is between here and a prompt.
    #[inline(always)]
    pub(super) fn is_plain_within(&self, prompt: Prompt) -> bool {
        let mut inside = self.registers.dynamic;
        while inside.winders.is_null()
            && let Some(next) = Prompt::of(inside.segment)
        {
            if next == prompt {
                return true;
            }
            inside = next.outside().dynamic;
        }
        false
    }

    /// A frame of the runtime's own, in front of `next`.
    #[inline(always)]
    pub(super) fn frame_on(
        &mut self,
        next: Word,
        resume: fn(&mut Cx, Frame, Word) -> Word,
        live: &[Word],
    ) -> Word {
        let current = std::mem::replace(&mut self.registers.continuation, next);
        // SAFETY: it is a safe function, and the frame does not stay in the continuation.
        unsafe { self.push(resume, Site::NONE, live) };
        std::mem::replace(&mut self.registers.continuation, current)
    }
}

#[cold]
pub(super) fn no_prompt(tag: Word) -> Fault {
    Fault::assertion("no prompt with this tag is in the continuation", &[tag])
}
