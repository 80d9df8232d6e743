//! Calling Scheme procedures from Rust.

use super::convert::{Bare, Immediate, Pile};
use super::{Context, FromScheme, FromValues, Function, IntoScheme, IntoValues, Result, Value};
use crate::machine::{Stop, Trampoline};
use crate::value::Word;
use std::marker::PhantomData;

/// This many arguments are passed with no allocation.
const FEW: usize = 6;

/// A [`Value`] that is a procedure: compiled, interpreted, a continuation or a Rust closure.
///
/// ```
/// let mut cx = scheme_rt::Context::new();
/// let square: scheme_rt::Procedure = cx.eval("(lambda (x) (* x x))")?;
/// assert_eq!(square.call::<i64>(12)?, 144);
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[derive(Clone, PartialEq, Debug)]
pub struct Procedure(pub(super) Value);

impl Procedure {
    /// Calls the procedure in its own context. Several arguments, or results, are a tuple.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// let divide: scheme_rt::Procedure = cx.eval("floor/")?;
    /// let (quotient, remainder): (i64, i64) = divide.call((17, 5))?;
    /// assert_eq!((quotient, remainder), (3, 2));
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    #[inline]
    pub fn call<R: FromValues>(&self, arguments: impl IntoValues) -> Result<R> {
        Context { world: self.0.world()?, environment: None }
            .call(arguments, |_| Ok(self.0.place.get()))
    }

    /// Makes a closure convertible, so that it can be an argument or a result.
    ///
    /// ```
    /// # use scheme_rt::{Context, Procedure};
    /// let mut cx = Context::new();
    /// let map: Procedure = cx.eval("map")?;
    /// let doubled: Vec<i64> = map.call((Procedure::wrap(|x: i64| x * 2), vec![1, 2]))?;
    /// assert_eq!(doubled, [2, 4]);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn wrap<F: 'static, Signature>(function: F) -> impl IntoScheme
    where
        for<'f> &'f F: Function<Signature>,
    {
        Wrapped(function, PhantomData)
    }
}

struct Wrapped<F, Signature>(F, PhantomData<fn(Signature)>);

impl<F: 'static, Signature> IntoScheme for Wrapped<F, Signature>
where
    for<'f> &'f F: Function<Signature>,
{
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        Ok(cx.procedure(self.0).0)
    }
}

impl IntoScheme for Procedure {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        self.0.into_scheme(cx)
    }
}

impl FromScheme for Procedure {
    fn from_scheme(value: Value) -> Result<Procedure> {
        value.read("a procedure", |_, _, word| word.as_procedure())?;
        Ok(Procedure(value))
    }
}

impl Context {
    /// Calls the procedure that `callee` finds, which may run code to do so.
    #[inline(always)]
    pub(super) fn call<R: FromValues>(
        &self,
        arguments: impl IntoValues,
        callee: impl FnOnce(&mut Trampoline) -> Result<Word, Stop>,
    ) -> Result<R> {
        let (mut few, mut count) = ([Word::ZERO; FEW], 0);
        let mut add = |Immediate(word)| {
            count += 1;
            few.get_mut(count - 1).map(|place| *place = word).is_some()
        };
        if !arguments.immediates(&mut add) {
            return self.call_with_pile(arguments, callee);
        }
        self.run_to_values(|cx| {
            let callee = callee(cx)?;
            cx.run(callee, &few[..count])
        })
    }

    #[inline]
    fn call_with_pile<R: FromValues>(
        &self,
        arguments: impl IntoValues,
        callee: impl FnOnce(&mut Trampoline) -> Result<Word, Stop>,
    ) -> Result<R> {
        self.world.check_available()?;
        let mut pile = Pile::new(&self.world, self.environment);
        arguments.push_values(&mut pile)?;
        self.run_to_values(|cx| {
            let callee = callee(cx)?;
            // They leave the stack, so the callee decides how long its arguments live.
            let (mut few, mut many) = ([Word::ZERO; FEW], Vec::new());
            let words = pile.take(cx, |_, words| match few.get_mut(..words.len()) {
                Some(few) => {
                    few.iter_mut().zip(words).for_each(|(place, word)| *place = *word);
                    &*few
                }
                None => {
                    many.extend(words);
                    &many[..]
                }
            });
            cx.run(callee, words)
        })
    }

    #[inline(always)]
    pub(super) fn run_to_values<R: FromValues>(
        &self,
        run: impl FnOnce(&mut Trampoline) -> Result<Word, Stop>,
    ) -> Result<R> {
        let returned = self.world.enter(|cx| {
            let word = run(cx)?;
            Ok(R::from_returned_bare(Bare(cx, word)).ok_or_else(|| self.world.handle(cx, word)))
        })?;
        returned.or_else(R::from_returned)
    }
}
