//! Calling exception handlers.

use super::{Backtrace, Cx, Fault, Frame, Site, Stop, Trampoline};
use crate::source::Position;
use crate::value::Word;

fn resume_after_raise(cx: &mut Cx, frame: Frame, _: Word) -> Word {
    let message = "the handler returned from a non-continuable exception";
    cx.fail(Fault::condition("&non-continuable", &[], message, frame.items()).by("raise"))
}

fn resume_after_continuable(cx: &mut Cx, frame: Frame, value: Word) -> Word {
    cx.registers.dynamic.handlers = frame.items()[0];
    value
}

impl Cx {
    /// Calls the current handler on the native stack, like [`Cx::call`].
    pub fn raise_continuable(&mut self, object: Word) -> Word {
        let Some(handlers) = self.registers.dynamic.all_handlers().as_pair() else {
            return self.fail(Fault::raise(object));
        };
        // A long chain of handlers that are this procedure would never poll.
        if self.must_yield() {
            return self.on_trampoline(move |cx| Ok(cx.call_handler(handlers, object)));
        }
        self.call_handler(handlers, object)
    }

    fn call_handler(&mut self, handlers: crate::value::Pair, object: Word) -> Word {
        let own = std::mem::replace(&mut self.registers.dynamic.handlers, handlers.cdr());
        let value = self.call(handlers.car(), &[object]);
        if value == Word::UNWIND {
            // SAFETY: it is a safe function.
            return unsafe { self.save(resume_after_continuable, Site::NONE, &[own]) };
        }
        self.registers.dynamic.handlers = own;
        value
    }

    /// From now on, keeps each error that should have ended an outermost run but did not, because
    /// one of its `dynamic-wind` exits failed, jumped or called `exit`.
    pub fn keep_superseded_errors(&mut self) {
        self.runs.unfinished_errors.get_or_insert_default();
    }

    /// Those errors, oldest first.
    pub fn superseded_errors(&self) -> &[Stop] {
        self.runs.unfinished_errors.as_deref().unwrap_or_default()
    }

    /// Notes that `stop` has got through all the exits.
    pub(super) fn finish_error(&mut self, stop: &Stop) {
        let Stop::Raised { object, .. } = stop else { return };
        let is_same = |kept: &Stop| matches!(kept, Stop::Raised { object: other, .. } if other.as_ptr() == object.as_ptr());
        if let Some(errors) = self.outermost_errors() {
            errors.retain(|kept| !is_same(kept));
        }
    }

    fn outermost_errors(&mut self) -> Option<&mut Vec<Stop>> {
        let is_outermost = self.runs.is_outermost();
        self.runs.unfinished_errors.as_mut().filter(|_| is_outermost)
    }
}

impl Trampoline {
    /// Raises from the trampoline. `inner` holds the calls of a nested run that `object` ended.
    pub(super) fn raise(&mut self, object: Word, inner: Option<Backtrace>) -> Word {
        let Some(handlers) = self.registers.dynamic.all_handlers().as_pair() else {
            return self.uncaught(object, inner);
        };
        self.registers.dynamic.handlers = handlers.cdr();
        self.then(resume_after_raise, &[object]);
        self.call(handlers.car(), &[object])
    }

    fn uncaught(&mut self, object: Word, inner: Option<Backtrace>) -> Word {
        let mut backtrace = inner.unwrap_or_default();
        let outer = self.backtrace();
        if backtrace.omitted == 0 && backtrace.runs.len() < super::backtrace::SHOWN_RUNS {
            backtrace.runs.extend(outer.runs);
            backtrace.omitted = outer.omitted;
        } else {
            backtrace.omitted += outer.depth();
        }
        let stop = Stop::Raised { object: self.root(object), backtrace };
        if let Some(errors) = self.outermost_errors() {
            errors.push(stop.clone());
        }
        self.leave_run(stop)
    }

    /// The innermost waiting call in the user's source.
    pub fn position(&self) -> Option<Position> {
        self.backtrace().position().cloned()
    }
}
