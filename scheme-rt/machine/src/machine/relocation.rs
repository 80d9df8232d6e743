//! Finds where a continuation's segment is now, so that `guard` and escapes keep working inside a
//! composable continuation that has been called elsewhere.

use super::continuation::Captured;
use super::prompt::{Prompt, SEGMENT_END};
use super::{Cx, Frame};
use crate::value::Word;
use rustc_hash::FxHashMap;
use std::iter::successors;

#[derive(Clone, Copy)]
struct Segment {
    frames: Word,
    prompt: Prompt,
}

impl Segment {
    /// Those of a continuation, innermost first.
    fn all(continuation: Captured) -> impl Iterator<Item = Segment> + Clone {
        let of = |Captured { frames, dynamic }| {
            Prompt::of(dynamic.segment).map(|prompt| Segment { frames, prompt })
        };
        successors(of(continuation), move |it| of(it.prompt.outside()))
    }

    fn family(self) -> Word {
        self.prompt.label().family
    }

    /// Whether it is of `old`'s family, and was captured no earlier.
    fn may_continue(self, old: Segment) -> bool {
        self.family() == old.family()
            && old.prompt.version().bits() <= self.prompt.label().source.bits()
    }

    /// Whether it has already returned from `old`'s frames. One that is running the thunks of a
    /// jump has given up its own frames, and so cannot say.
    fn has_left(self, old: Segment) -> bool {
        let mut chain = successors(Some(self.frames), |&it| Frame::of(it).map(Frame::next));
        let end = chain.find(|&it| it == old.frames || it == SEGMENT_END.word());
        end.is_some_and(|it| it != old.frames)
    }

    /// Itself, if it has not moved. A continuation that is called inside itself is there twice,
    /// and only the outer copy may still be inside a `guard`.
    fn place_among(self, mut segments: impl Iterator<Item = Segment> + Clone) -> Option<Prompt> {
        let mut copies = segments.clone().filter(move |it| it.may_continue(self));
        let itself = segments.find(|it| it.prompt.version() == self.prompt.version());
        let copy = || copies.clone().find(|it| !it.has_left(self)).or_else(|| copies.next());
        itself.or_else(copy).map(|it| it.prompt)
    }
}

impl Cx {
    /// What stands for `target`'s segment now, if it or one outside it has been moved and is in the
    /// current continuation.
    #[inline]
    pub(super) fn present_place_of(&mut self, target: Captured) -> Option<Word> {
        let segment = target.dynamic.segment;
        (segment != self.registers.dynamic.segment && !segment.is_fixnum())
            .then(|| self.relocate(target))?
    }

    fn relocate(&mut self, target: Captured) -> Option<Word> {
        let current = Segment::all(self.registers.captured());
        if let Some(present) = Segment::all(target).next()?.place_among(current.clone()) {
            return Some(present.word());
        }
        let mut families = FxHashMap::<Word, Vec<Segment>>::default();
        current.for_each(|it| families.entry(it.family()).or_default().push(it));
        let mut inner = Vec::new();
        let (old, mut present) = Segment::all(target).find_map(|old| {
            let found =
                families.get(&old.family()).and_then(|it| old.place_among(it.iter().copied()));
            inner.extend(found.is_none().then_some(old.prompt));
            Some((old.prompt, found?))
        })?;
        (old != present).then_some(())?;
        for prompt in inner.into_iter().rev() {
            let mut outside = prompt.outside();
            outside.dynamic.segment = present.word();
            present = self.new_prompt(outside, prompt.label(), Some(prompt.version()));
        }
        Some(present.word())
    }
}
