//! The two ways in which Scheme calls a Rust library's function.
#![allow(unsafe_code)]

use super::Of;
use crate::compiled::Real;
use crate::host::call::Call;
use crate::host::convert::{Bare, Made, Pile, Room};
use crate::host::transfer::new_condition;
use crate::host::waiting::{Giver, Pending};
use crate::host::world::World;
use crate::host::{Context, Error, ErrorKind, FromScheme, IntoValues, Result, panics};
use crate::machine::{Arguments, Cx, Fault, Trampoline};
use crate::value::{Procedure, Word};

/// What errors call a function and its parameters.
pub struct Callee {
    pub name: &'static str,
    pub parameters: &'static [&'static str],
}

impl Callee {
    #[cold]
    #[inline(never)]
    fn blame(&self, index: usize, mut error: Error) -> Error {
        if matches!(error.kind(), ErrorKind::Conversion | ErrorKind::Misuse) {
            let place = format!("argument {} ({}): ", index + 1, self.parameters[index]);
            error.0.message.insert_str(0, &place);
        }
        error
    }
}

/// A call with Scheme frames on the native stack, so that handles do not work.
pub struct Direct<'c> {
    cx: &'c mut Cx,
    callee: &'static Callee,
}

/// Gives `None` once it has recorded a fault.
#[inline(always)]
pub fn directly<T>(
    cx: &mut Cx,
    callee: &'static Callee,
    body: impl FnOnce(&mut Direct) -> Result<T>,
) -> Option<T> {
    if cx.host.has_chores.get() {
        flush(cx);
    }
    panics::catch(|| body(&mut Direct { cx, callee })).map_err(|error| fail(cx, callee, error)).ok()
}

#[cold]
#[inline(never)]
fn flush(cx: &mut Cx) {
    World::of(cx).ports.flush_standard();
}

#[cold]
#[inline(never)]
fn fail(cx: &mut Cx, callee: &Callee, error: Error) {
    let fault = match World::of(cx).stops.find(&error) {
        Some(stop) => stop.into(),
        None => Fault::raise(new_condition(cx, &error, Some(callee.name))),
    };
    cx.fail(fault);
}

/// Every constant is made with its library, so one that cannot be is the condition that says why.
pub fn constant(
    cx: &mut Cx,
    callee: &'static Callee,
    body: impl FnOnce(&mut Direct) -> Result<Word>,
) -> Word {
    let value = panics::catch(|| body(&mut Direct { cx, callee }));
    value.unwrap_or_else(|error| new_condition(cx, &error, Some(callee.name)))
}

impl Direct<'_> {
    #[inline(always)]
    pub fn take<T: FromScheme>(&mut self, _: Of<T>, index: usize, word: Word) -> Result<T> {
        match T::from_bare(Bare(self.cx, word)) {
            Some(argument) => Ok(argument),
            // If the argument could come from here too, it would not stay in registers.
            None if T::IS_ONLY_BARE => Err(refusal::<T>(self.cx, self.callee, index, word)),
            None => take_handle(self.cx, self.callee, index, word),
        }
    }

    #[inline(always)]
    pub fn float(&mut self, index: usize, real: Real) -> Result<f64> {
        // SAFETY: only generated code has a context, and its values are that context's.
        let word = unsafe {
            if real.is_float() {
                return Ok(real.to_float());
            }
            real.to_word(self.cx)
        };
        self.take(Of::new(), index, word)
    }

    #[inline(always)]
    pub fn give<R: IntoValues>(&mut self, results: R) -> Result<Word> {
        match results.into_returned_bare(Room(self.cx)) {
            Ok(Made(word)) => Ok(word),
            Err(results) => give_handles(self.cx, results),
        }
    }
}

#[cold]
#[inline(never)]
fn take_handle<T: FromScheme>(cx: &mut Cx, callee: &Callee, index: usize, word: Word) -> Result<T> {
    let world = World::of(cx);
    let value = world.handle(cx, word);
    world.pin(cx, || T::from_scheme(value)).map_err(|error| callee.blame(index, error))
}

#[cold]
#[inline(never)]
fn refusal<T: FromScheme>(cx: &mut Cx, callee: &Callee, index: usize, word: Word) -> Error {
    take_handle::<T>(cx, callee, index, word).err().expect("`from_bare` has refused it")
}

#[inline(never)]
fn give_handles(cx: &mut Cx, results: impl IntoValues) -> Result<Word> {
    let world = World::of(cx);
    world.pin(cx, || Pile::new(world, None).returning(results, |_, word| word))
}

/// A call from the trampoline, for a function that may use handles.
pub struct Served<'c, 'w> {
    call: &'c mut Call<'w>,
    callee: &'static Callee,
}

/// The entry of a procedure that [serves](serve) a call.
#[inline(always)]
pub fn enter(
    cx: &mut Cx,
    serve: fn(&mut Trampoline, usize) -> Word,
    this: Procedure,
    first: [Word; 3],
    count: usize,
) -> Word {
    cx.call_host(serve, this, Arguments { first, count })
}

#[inline(always)]
pub fn serve(
    cx: &mut Trampoline,
    start: usize,
    callee: &'static Callee,
    body: impl FnOnce(&mut Served) -> Result<()>,
) -> Word {
    Call::serve(cx, start, (|| Some(callee.name), None), |call| {
        panics::catch(|| body(&mut Served { call, callee }))
    })
}

/// Like [`constant`].
pub fn serve_constant(
    cx: &mut Trampoline,
    start: usize,
    callee: &'static Callee,
    body: impl FnOnce(&mut Served) -> Result<()>,
) -> Word {
    serve(cx, start, callee, |call| {
        panics::catch(|| body(call)).or_else(|error| {
            let condition =
                call.context().world.make(|cx| new_condition(cx, &error, Some(callee.name)));
            call.give(condition)
        })
    })
}

#[cold]
pub fn left_out() -> Error {
    Error::of_kind(ErrorKind::Misuse, "its `cfg` leaves it out of this build")
}

#[cold]
pub fn other_variant() -> Error {
    Error::of_kind(ErrorKind::Conversion, "argument 1 is another variant")
}

impl Served<'_, '_> {
    /// Takes the next argument, which has this index.
    #[inline(always)]
    pub fn take<T: FromScheme>(&mut self, _: Of<T>, index: usize) -> Result<T> {
        self.call.arguments.take().map_err(|error| self.callee.blame(index, error))
    }

    /// The first argument, which must not have been taken yet.
    pub fn receiver(&self) -> crate::Value {
        self.call.arguments.peek()
    }

    /// For an `async fn`: `make` takes the arguments, and the result is its future's.
    pub fn wait(&mut self, make: impl FnOnce(&mut Served, Giver) -> Result<Pending>) -> Result<()> {
        let callee = self.callee;
        self.call.wait(|call, giver| make(&mut Served { call, callee }, giver))
    }

    pub fn context(&self) -> Context {
        self.call.context()
    }

    #[inline(always)]
    pub fn give(&mut self, results: impl IntoValues) -> Result<()> {
        self.call.give(results)
    }
}
