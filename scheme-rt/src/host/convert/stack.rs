//! Values on their way in or out wait on the context's stack of roots, and need no handles.

use super::{Bare, FromScheme, IntoScheme, IntoValues, Made, Room};
use crate::host::world::World;
use crate::host::{Context, Error, ErrorKind, Result, Value};
use crate::machine::Cx;
use crate::value::Word;
use std::mem;
use std::ops::Range;

/// The stack gives back the room that a long list took.
const KEPT_WORDS: usize = 1 << 12;

/// The top of the stack, on which converted values gather.
pub struct Pile<'w> {
    world: &'w World,
    environment: Option<usize>,
    start: usize,
}

impl<'w> Pile<'w> {
    #[inline(always)]
    pub(in crate::host) fn new(world: &'w World, environment: Option<usize>) -> Pile<'w> {
        Pile { world, environment, start: world.with(|cx| cx.host.words.len()) }
    }

    /// A conversion is the user's code, which is free to replace the context that it is given.
    pub(in crate::host) fn context(&self) -> Context {
        Context { world: self.world.shared(), environment: self.environment }
    }

    #[inline(always)]
    pub(in crate::host) fn push<T: IntoScheme>(&mut self, value: T) -> Result<()> {
        let push =
            |cx: &mut Cx| value.into_bare(Room(cx)).map(|Made(word)| cx.host.words.push(word));
        self.world.with(push).or_else(|value| self.push_handle(value))
    }

    #[inline(never)]
    fn push_handle<T: IntoScheme>(&mut self, value: T) -> Result<()> {
        let word = value.into_scheme(&mut self.context())?.word_in(self.world)?;
        self.world.with(|cx| cx.host.words.push(word));
        Ok(())
    }

    /// Takes off the words, for a `task` that neither runs code nor collects.
    #[inline(always)]
    pub(in crate::host) fn take<T>(
        &self,
        cx: &mut Cx,
        task: impl FnOnce(&mut Cx, &[Word]) -> T,
    ) -> T {
        let mut words = mem::take(&mut cx.host.words);
        let result = task(cx, &words[self.start..]);
        words.truncate(self.start);
        if words.capacity() > KEPT_WORDS.max(4 * self.start) {
            words.shrink_to(KEPT_WORDS.max(2 * self.start));
        }
        mem::forget(mem::replace(&mut cx.host.words, words));
        result
    }

    /// Gives `keep` the one word in which a procedure returns these values.
    #[inline(always)]
    pub(in crate::host) fn returning<R: IntoValues, T>(
        mut self,
        results: R,
        keep: impl FnOnce(&mut Cx, Word) -> T,
    ) -> Result<T> {
        results.push_values(&mut self)?;
        Ok(self.world.with(|cx| {
            let word = match cx.host.words[self.start..] {
                [only] => only,
                [] if R::IS_UNIT => Word::UNSPECIFIED,
                _ => self.take(cx, Cx::values),
            };
            keep(cx, word)
        }))
    }

    /// What has gathered, to be converted back.
    pub(in crate::host) fn supply(&self, noun: &'static str) -> Supply<'w> {
        Supply::new(self.world, self.start..self.world.with(|cx| cx.host.words.len()), noun)
    }
}

impl Drop for Pile<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.world.with(|cx| cx.host.words.truncate(self.start));
    }
}

/// Values that wait to be converted.
pub struct Supply<'w> {
    pub(in crate::host) world: &'w World,
    places: Range<usize>,
    first: usize,
    /// What an error calls them.
    noun: &'static str,
}

impl<'w> Supply<'w> {
    #[inline(always)]
    pub(in crate::host) fn new(world: &'w World, places: Range<usize>, noun: &'static str) -> Self {
        Supply { world, first: places.start, places, noun }
    }

    #[inline(always)]
    pub(in crate::host) fn take<T: FromScheme>(&mut self) -> Result<T> {
        let Some(place) = self.places.next() else {
            return T::absent().ok_or_else(|| self.wrong_count());
        };
        let short_cut = |cx: &mut Cx| {
            let word = cx.host.words[place];
            T::from_bare(Bare(cx, word))
        };
        self.world.with(short_cut).map_or_else(|| T::from_scheme(self.handle(place)), Ok)
    }

    pub(in crate::host) fn peek(&self) -> Value {
        self.world.make(|cx| self.places.clone().next().map_or(Word::FALSE, |it| cx.host.words[it]))
    }

    pub(in crate::host) fn rest(&mut self) -> impl Iterator<Item = Value> {
        std::iter::from_fn(|| self.places.next().map(|place| self.handle(place)))
    }

    /// Whoever gets the handle decides how long the value lives.
    #[inline(never)]
    fn handle(&self, place: usize) -> Value {
        self.world.with(|cx| {
            let word = mem::replace(&mut cx.host.words[place], Word::ZERO);
            self.world.handle(cx, word)
        })
    }

    #[inline(always)]
    pub(in crate::host) fn finish(&self) -> Result<()> {
        if self.places.is_empty() { Ok(()) } else { Err(self.wrong_count()) }
    }

    #[cold]
    #[inline(never)]
    fn wrong_count(&self) -> Error {
        let message = format!("wrong number of {}: {}", self.noun, self.places.end - self.first);
        Error::of_kind(ErrorKind::Conversion, message)
    }
}
