//! Composable continuations: the segments up to a prompt, which a call puts on top of its own.

use super::continuation::Captured;
use super::prompt::{INHERITED, Label, PROMPT_WORDS, Prompt, SEGMENT_END, no_prompt, prompts};
use super::trampoline::Request;
use super::{Arguments, Cx, Dynamic, Entry, Fault, Outcome, Trampoline};
use crate::value::{Procedure, Word, tag};

/// A segment without what was outside it: its frames, winders, handlers and parameters, its
/// [`Label`], and a vector for the next one inside it or else `#f`. The closure holds the outermost.
type Detached = [Word; 9];

#[inline(always)]
fn detached(Captured { frames, dynamic }: Captured, label: Label, inner: Word) -> Detached {
    let Label { tag, handler, family, source } = label;
    [
        frames,
        dynamic.winders,
        dynamic.handlers,
        dynamic.parameters,
        tag,
        handler,
        family,
        source,
        inner,
    ]
}

pub(super) fn is_composable(procedure: Procedure) -> bool {
    std::ptr::fn_addr_eq(procedure.entry(), invoke as Entry)
}

#[inline(never)]
fn invoke(cx: &mut Cx, this: Procedure, a0: Word, a1: Word, a2: Word, count: usize) -> Word {
    let value = match count {
        1 => a0,
        _ => cx.values(Arguments { first: [a0, a1, a2], count }.all(cx, &mut Default::default())),
    };
    cx.request(Request::Control { serve: compose, words: [this.word(), value, Word::ZERO] })
}

/// A generator's case comes first: one segment, with no winders.
fn compose(cx: &mut Trampoline, this: Word, value: Word, _: Word) -> Word {
    // SAFETY: `invoke` passes its own closure.
    let [frames, winders, handlers, parameters, tag, handler, family, source, inner] =
        unsafe { this.slot(tag::PROCEDURE, 2).cast::<Detached>().read() };
    let here = cx.registers.captured();
    if inner.is_true()
        || !winders.is_null()
        || finished(here).is_some()
        || !cx.has_room(PROMPT_WORDS)
    {
        return compose_any(cx, this, value);
    }
    let segment = cx.new_prompt(here, Label { tag, handler, family, source }, None).word();
    cx.install(Captured { frames, dynamic: Dynamic { winders, handlers, parameters, segment } });
    cx.resume_now(value)
}

#[inline(never)]
fn compose_any(cx: &mut Trampoline, this: Word, value: Word) -> Word {
    let (start, mut has_winders) = (cx.registers.captured(), false);
    let (mut items, mut here) = (this.as_procedure().map(Procedure::items), start);
    while let Some(&[frames, winders, handlers, parameters, tag, handler, family, source, inner]) =
        items
    {
        let mut label = Label { tag, handler, family, source };
        // A call in tail position takes the place of the segment that it ends.
        if let Some(spent) = finished(here).filter(|_| here.frames == start.frames && !has_winders)
        {
            let old = spent.label();
            if !tag.is_true()
                || !old.tag.is_true()
                || (old.tag, old.handler) == (tag, handler) && !handler.is_true()
            {
                here = spent.outside();
                if !tag.is_true() {
                    (label.tag, label.handler) = (old.tag, old.handler);
                }
            }
        }
        let segment = cx.new_prompt(here, label, None).word();
        here = Captured { frames, dynamic: Dynamic { winders, handlers, parameters, segment } };
        has_winders |= !winders.is_null();
        items = inner.as_vector().map(|inner| inner.items());
    }
    if has_winders {
        let target = cx.continuation_of(here);
        return cx.wind_to(target, value);
    }
    cx.install(here);
    value
}

/// The prompt of a segment that has nothing left to do but return.
#[inline(always)]
fn finished(Captured { frames, dynamic }: Captured) -> Option<Prompt> {
    let is_bare = frames == SEGMENT_END.word()
        && [dynamic.winders, dynamic.handlers, dynamic.parameters]
            == [Word::NULL, INHERITED, INHERITED];
    is_bare.then(|| Prompt::of(dynamic.segment))?
}

impl Trampoline {
    /// The continuation up to the prompt with `tag`, and that prompt. `new_tag` is for its calls.
    #[inline(always)]
    fn capture_to(&mut self, tag: Word, new_tag: Word) -> Outcome<(Word, Prompt)> {
        self.captures += 1;
        let (mut here, mut inner) = (self.registers.captured(), Word::FALSE);
        for prompt in prompts(here.dynamic.segment) {
            let label = prompt.label_of_copy();
            if label.tag == tag {
                let label = Label { tag: new_tag, handler: Word::FALSE, ..label };
                return Ok((self.procedure_of(invoke, detached(here, label, inner)), prompt));
            }
            (inner, here) = (self.vector_of(detached(here, label, inner)).word(), prompt.outside());
        }
        Err(match self.has_prompt(tag) {
            true => Fault::assertion("a Rust function is between here and the prompt", &[tag]),
            false => no_prompt(tag),
        })
    }

    /// Calls `receiver` in an empty segment, with a prompt like the one that is being left.
    #[inline(always)]
    fn call_in_place_of(&mut self, prompt: Prompt, receiver: Word, continuation: Word) -> Word {
        let prompt = self.renewed(prompt, Label::new(Word::FALSE, Word::FALSE));
        let segment = prompt.empty_segment();
        self.install(segment);
        let value = self.call(receiver, &[continuation]);
        if value == Word::UNWIND || self.registers.continuation != segment.frames {
            return value;
        }
        // Doing the work of the segment's one frame here saves a jump that is hard to predict.
        self.install(prompt.outside());
        self.resume_now(value)
    }

    /// Gives new versions to the prompts up to `last`, so that what their segments do from now on
    /// is no part of the past of their copies.
    #[inline(always)]
    fn renew_prompts(&mut self, last: Prompt) {
        if self.registers.dynamic.segment == last.word() {
            self.registers.dynamic.segment = self.renewed(last, last.label_of_copy()).word();
        } else {
            self.renew_many(last);
        }
    }

    fn renew_many(&mut self, last: Prompt) {
        let count =
            prompts(self.registers.dynamic.segment).take_while(|&it| it != last).count() + 1;
        let old: Vec<Prompt> = prompts(self.registers.dynamic.segment).take(count).collect();
        let renew = |segment, prompt: &Prompt| {
            let mut outside = prompt.outside();
            outside.dynamic.segment = segment;
            self.new_prompt(outside, prompt.label_of_copy(), None).word()
        };
        self.registers.dynamic.segment = old.iter().rfold(last.outside().dynamic.segment, renew);
    }
}

impl Cx {
    pub fn call_with_composable(&mut self, receiver: Word, tag: Word) -> Word {
        fn serve(cx: &mut Trampoline, receiver: Word, tag: Word, _: Word) -> Word {
            match cx.capture_to(tag, Word::FALSE) {
                Ok((continuation, prompt)) => {
                    cx.renew_prompts(prompt);
                    cx.call(receiver, &[continuation])
                }
                Err(fault) => cx.fail(fault.by("call-with-composable-continuation")),
            }
        }
        self.request(Request::Control { serve, words: [receiver, tag, Word::ZERO] })
    }

    /// Captures and aborts at once. The continuation brings a prompt of its own.
    #[inline]
    pub fn shift(&mut self, receiver: Word, tag: Word) -> Word {
        fn serve(cx: &mut Trampoline, receiver: Word, tag: Word, _: Word) -> Word {
            let here = cx.registers.captured();
            let is_plain = |it: &Prompt| {
                it.label().tag == tag
                    && !it.label().handler.is_true()
                    && here.dynamic.winders.is_null()
            };
            let Some(prompt) = Prompt::of(here.dynamic.segment).filter(is_plain) else {
                return shift_any(cx, receiver, tag)
                    .unwrap_or_else(|fault| cx.fail(fault.by("shift")));
            };
            cx.captures += 1;
            let continuation =
                cx.procedure_of(invoke, detached(here, prompt.label_of_copy(), Word::FALSE));
            cx.call_in_place_of(prompt, receiver, continuation)
        }
        self.request(Request::Control { serve, words: [receiver, tag, Word::ZERO] })
    }
}

#[inline(never)]
fn shift_any(cx: &mut Trampoline, receiver: Word, tag: Word) -> Outcome<Word> {
    fn body(cx: &mut Cx, this: Procedure, _: Word, _: Word, _: Word, count: usize) -> Word {
        if count == 0 {
            cx.call(this.get(0), &[this.get(1)])
        } else {
            cx.fail(Fault::wrong_count(count))
        }
    }
    let (continuation, prompt) = cx.capture_to(tag, tag)?;
    if prompt.label().handler.is_true() || !cx.is_plain_within(prompt) {
        let thunk = cx.procedure(body, &[receiver, continuation]).word();
        return cx.abort(tag, thunk);
    }
    Ok(cx.call_in_place_of(prompt, receiver, continuation))
}
