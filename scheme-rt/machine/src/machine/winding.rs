//! The `dynamic-wind` thunks that run when control jumps.
//!
//! A segment's winders are a list of vectors: entry thunk, exit thunk, handlers, parameters, and the
//! list's length.

use super::prompt::{Prompt, prompt_depth};
use super::trampoline::Request;
use super::{Cx, Dynamic, Frame, Stop, Trampoline};
use crate::value::Word;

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
    let (winders, segment) = (frame.items()[0], frame.items()[1]);
    let [thunk, handlers, parameters] =
        [THUNK, HANDLERS, PARAMETERS].map(|index| field(winders, index).unwrap_or(Word::NULL));
    cx.registers.dynamic = Dynamic { winders: outer(winders), handlers, parameters, segment };
    cx.call(thunk, &[])
}

impl Cx {
    /// Enters the extent of a `dynamic-wind` whose entry thunk has run.
    pub fn wind(&mut self, entry: Word, exit: Word) {
        let Dynamic { winders, handlers, parameters, .. } = self.registers.dynamic;
        let depth = Word::index(depth(winders) + 1);
        let winder = self.vector(&[entry, exit, handlers, parameters, depth]);
        self.registers.dynamic.winders = self.cons(winder.word(), winders);
    }

    /// Leaves the innermost extent, whose exit thunk is about to run.
    pub fn unwind(&mut self) {
        self.registers.dynamic.winders = outer(self.registers.dynamic.winders);
    }
}

impl Trampoline {
    /// Runs the exit thunks of this run's winders, and then ends the run.
    pub(super) fn leave_run(&mut self, stop: Stop) -> Word {
        let stop = self.native(stop, 0, &[]).word();
        self.registers.continuation = Word::NULL;
        self.then(resume_finish, &[stop]);
        self.push_winding(Word::fixnum(self.runs.id as i64), self.runs.base_winders());
        Word::UNSPECIFIED
    }

    /// Pushes a frame for each thunk on the way from here to those winders of a segment of this run.
    pub(super) fn push_winding(&mut self, segment: Word, winders: Word) {
        let Dynamic { segment: here, winders: active, .. } = self.registers.dynamic;
        let (mut current, mut target, mut exits) = ([active, here], [winders, segment], Vec::new());
        // A place that is out of a segment's winders is at its prompt.
        let step_out = |[winders, segment]: [Word; 2]| match Prompt::of(segment) {
            Some(prompt) if winders.is_null() => {
                let Dynamic { winders, segment, .. } = prompt.outside().dynamic;
                [winders, segment]
            }
            _ => [outer(winders), segment],
        };
        let rank = |[winders, segment]: [Word; 2]| (prompt_depth(segment), depth(winders));
        while current != target {
            if rank(current) >= rank(target) {
                exits.extend(Some(current).filter(|place| !place[0].is_null()));
                current = step_out(current);
            } else {
                if !target[0].is_null() {
                    self.then(resume_thunk::<ENTRY_THUNK>, &target);
                }
                target = step_out(target);
            }
        }
        exits.iter().rev().for_each(|place| self.then(resume_thunk::<EXIT_THUNK>, place));
    }
}
