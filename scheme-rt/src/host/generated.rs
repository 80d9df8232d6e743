//! What the code from `scheme!`, build scripts and generated crates calls.

use super::convert::Pile;
use super::{
    CallFuture, Context, FromValues, Function, IntoScheme, IntoValues, Result, Scope, Value,
};
use crate::compiled::Module;
use crate::machine::{Cx, Frame};
use crate::value::Word;
use std::marker::PhantomData;

/// Includes a module that `scheme_transpiler::Build` compiled in the build script.
///
/// Name it after the library, as `geometry_shapes` for `(geometry shapes)`, or after its file. The
/// module is private unless a visibility comes first.
///
/// ```text
/// scheme_rt::include_module!(stats);
/// scheme_rt::include_module!(pub geometry_shapes);
/// ```
///
/// It needs a build script, so the running example is the repository's `examples/build-script`.
#[macro_export]
macro_rules! include_module {
    ($(#[$attribute:meta])* $visibility:vis $name:ident) => {
        /// Procedures compiled from Scheme.
        $(#[$attribute])*
        $visibility mod $name {
            ::core::include!(::core::concat!(
                // rust-analyzer refuses an `env!` that has a message.
                ::core::env!("OUT_DIR"),
                "/scheme/",
                ::core::stringify!($name),
                ".rs"
            ));
        }
    };
}

/// Adds `unsafe` to a generated function or expression, so that the keyword is not the user's.
/// Calling it by hand is writing `unsafe`: it is the one such thing in this crate.
#[doc(hidden)]
#[macro_export]
macro_rules! __unsafe_generated_code {
    ($(#[$attribute:meta])* pub fn $name:ident $parameters:tt -> $result:ty { $($body:tt)* }) => {
        $(#[$attribute])* pub unsafe fn $name $parameters -> $result { $($body)* }
    };
    (fn $($function:tt)*) => { $crate::__unsafe_generated_code! { pub fn $($function)* } };
    ($expression:expr) => { unsafe { $expression } };
}

/// Calls procedure `index` of an entry whose value is a vector of procedures.
#[inline(always)]
pub fn call<R: FromValues>(
    cx: &mut Context,
    (module, entry): (&'static Module, usize),
    index: usize,
    arguments: impl IntoValues,
) -> Result<R> {
    cx.call(arguments, |cx| {
        let procedures = module.load(cx, entry)?;
        Ok(procedures.as_vector().map_or(procedures, |vector| vector.get(index)))
    })
}

/// Runs an entry unless it has run already, and converts its value.
pub fn run<R: FromValues>(
    cx: &mut Context,
    (module, entry): (&'static Module, usize),
) -> Result<R> {
    cx.run_to_values(|cx| module.load(cx, entry))
}

pub fn call_async<R: FromValues>(
    cx: &Context,
    (module, entry): (&'static Module, usize),
    index: usize,
    arguments: impl IntoValues,
) -> CallFuture<R> {
    fn resume_choose(_: &mut Cx, frame: Frame, procedures: Word) -> Word {
        let chosen = procedures.as_vector().zip(frame.items()[0].as_index());
        chosen.map_or(procedures, |(vector, index)| vector.get(index))
    }
    cx.call_async(arguments, move |cx| {
        cx.then(resume_choose, &[Word::index(index)]);
        module.load_in_run(cx, entry)
    })
}

pub fn run_async<R: FromValues>(
    cx: &Context,
    (module, entry): (&'static Module, usize),
) -> CallFuture<R> {
    CallFuture::new(&cx.world, Box::new(move |cx| Ok(module.load_in_run(cx, entry))))
}

/// Evaluates a `scheme!`: calls the module's value with the Rust values in its braces.
#[inline]
pub fn evaluate<'env, R: FromValues>(
    mut cx: Context,
    module: &'static Module,
    splices: impl Splices<'env>,
) -> Result<R> {
    cx.scope(|cx, scope| call(cx, (module, 0), 0, InScope(splices, scope)))
}

impl Context {
    /// A method, so that `scheme!` takes a context and a reference to one alike.
    #[doc(hidden)]
    #[inline]
    pub fn __scheme_context(&mut self) -> Context {
        self.alias()
    }
}

/// What may stand in braces. `Kind` is `()` for a value, and the signature of a closure.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be passed to Scheme",
    note = "a value must be `IntoScheme`, and a closure must state the types of its parameters"
)]
pub trait Splice<'env, Kind> {
    fn push_onto(self, pile: &mut Pile, scope: &Scope<'env>) -> Result<()>;
}

impl<'env, T: IntoScheme> Splice<'env, ()> for T {
    #[inline]
    fn push_onto(self, pile: &mut Pile, _: &Scope<'env>) -> Result<()> {
        pile.push(self)
    }
}

impl<'env, Signature, F: Function<Signature> + 'env> Splice<'env, (Signature,)> for F {
    fn push_onto(self, pile: &mut Pile, scope: &Scope<'env>) -> Result<()> {
        pile.push(scope.procedure_mut(self))
    }
}

/// The splices of one `scheme!`, as nested pairs that end in `()`.
pub trait Splices<'env> {
    fn push(self, pile: &mut Pile, scope: &Scope<'env>) -> Result<()>;
}

impl<'env> Splices<'env> for () {
    #[inline]
    fn push(self, _: &mut Pile, _: &Scope<'env>) -> Result<()> {
        Ok(())
    }
}

impl<'env, T: Splice<'env, Kind>, Kind, Rest: Splices<'env>> Splices<'env>
    for (Lent<T, Kind>, Rest)
{
    #[inline]
    fn push(self, pile: &mut Pile, scope: &Scope<'env>) -> Result<()> {
        self.0.0.push_onto(pile, scope)?;
        self.1.push(pile, scope)
    }
}

pub struct Lent<T, Kind>(T, PhantomData<Kind>);

/// Passes a value, or a closure that works until the evaluation ends.
#[inline]
pub fn lend<'env, T: Splice<'env, Kind>, Kind>(splice: T) -> Lent<T, Kind> {
    Lent(splice, PhantomData)
}

/// Passes a closure for as long as Scheme holds it.
pub fn give<F: Function<Signature> + 'static, Signature>(
    closure: F,
) -> Lent<Given<F, Signature>, ()> {
    lend(Given(closure, PhantomData))
}

pub struct Given<F, Signature>(F, PhantomData<Signature>);

impl<F: Function<Signature> + 'static, Signature> IntoScheme for Given<F, Signature> {
    fn into_scheme(self, cx: &mut Context) -> Result<Value> {
        Ok(cx.procedure_mut(self.0).0)
    }
}

struct InScope<'a, 'env, S>(S, &'a Scope<'env>);

impl<'env, S: Splices<'env>> IntoValues for InScope<'_, 'env, S> {
    #[inline]
    fn push_values(self, pile: &mut Pile) -> Result<()> {
        self.0.push(pile, self.1)
    }
}
