//! Generators, which are procedures that give one value for each call and then an end of file.

use super::call::Call;
use super::convert::{Atom, Made, Pile, Room};
use super::function::Body;
use super::{
    Context, Error, ErrorKind, FromScheme, IntoScheme, IntoValues, Procedure, Result, Value,
};
use crate::machine::Cx;
use crate::value::Word;
use std::cell::RefCell;
use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;

/// A Scheme generator, as in SRFI 158, as an iterator. It ends after a call that fails.
///
/// ```
/// # use scheme_rt::{Context, Generator, Result};
/// let mut cx = Context::new();
/// let squares: Generator<u64> = cx.eval("(let ((n 0)) (lambda () (set! n (+ n 1)) (* n n)))")?;
/// assert_eq!(squares.take(3).collect::<Result<Vec<_>>>()?, [1, 4, 9]);
/// # Ok::<(), scheme_rt::Error>(())
/// ```
pub struct Generator<T = Value> {
    procedure: Procedure,
    has_ended: bool,
    items: PhantomData<fn() -> T>,
}

impl Generator {
    /// Makes an iterator convertible, as a generator that takes each item when it is asked for.
    /// An item that is a tuple becomes a list, and an `Err` is raised.
    ///
    /// ```
    /// # use scheme_rt::{Context, Generator};
    /// let mut cx = Context::new();
    /// cx.define("next-odd", Generator::wrap((1..).step_by(2)))?;
    /// assert_eq!(cx.eval::<i64>("(next-odd) (next-odd)")?, 3);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn wrap<I>(items: I) -> impl IntoScheme
    where
        I: IntoIterator<Item: IntoValues, IntoIter: 'static>,
    {
        Generating(items.into_iter())
    }
}

struct Generating<I>(I);

impl<I: Iterator<Item: IntoValues> + 'static> IntoScheme for Generating<I> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        Ok(cx.new_procedure(None, generating(self.0)).0)
    }
}

pub(super) fn generating(items: impl Iterator<Item: IntoValues> + 'static) -> Body<'static> {
    let items = RefCell::new(Some(items));
    Box::new(move |call: &mut Call| {
        call.arguments.finish()?;
        let running = |_| Error::of_kind(ErrorKind::Misuse, "the generator is already running");
        let mut items = items.try_borrow_mut().map_err(running)?;
        match items.as_mut().and_then(Iterator::next) {
            Some(item) => call.give(Item(item)),
            None => {
                // An iterator may hold a file, or a lock.
                *items = None;
                call.give(Atom::EOF)
            }
        }
    })
}

/// Any values as one, which is a list unless there is just one.
pub struct Item<T>(pub T);

impl<T: IntoValues> IntoScheme for Item<T> {
    #[inline(always)]
    fn into_bare(self, room: Room) -> Result<Made, Self> {
        self.0.into_returned_bare(room).map_err(Item)
    }

    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        let mut pile = Pile::new(&cx.world, cx.environment);
        self.0.push_values(&mut pile)?;
        let join =
            |cx: &mut Cx, words: &[Word]| if let [only] = words { *only } else { cx.list(words) };
        Ok(cx.world.make(|cx| pile.take(cx, join)))
    }
}

impl<T: FromScheme> Iterator for Generator<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        let item = (!self.has_ended).then(|| self.procedure.call::<Value>(()))?;
        self.has_ended = item.as_ref().ok().is_none_or(|item| item.place.get() == Word::EOF);
        match item {
            Ok(_) if self.has_ended => None,
            item => Some(item.and_then(T::from_scheme)),
        }
    }
}

impl<T: FromScheme> FusedIterator for Generator<T> {}

impl<T> FromScheme for Generator<T> {
    fn from_scheme(value: Value) -> Result<Generator<T>> {
        value.read("a generator", |_, _, word| word.as_procedure())?;
        Ok(Generator { procedure: Procedure(value), has_ended: false, items: PhantomData })
    }
}

impl<T> IntoScheme for Generator<T> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        self.procedure.into_scheme(cx)
    }
}

impl<T> fmt::Debug for Generator<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generator").finish_non_exhaustive()
    }
}
