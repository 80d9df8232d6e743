//! Rust closures as Scheme procedures.

use super::call::Call;
use super::deferred::Deferred;
use super::parameter::Parameter;
use super::{Context, Error, ErrorKind, IntoValues, Procedure, Result};
use crate::machine::{Arguments, Cx, Host, Trampoline};
use crate::value::{self, Word};
use scheme_rt_machine::unchecked::{captured, native};
use std::cell::RefCell;
use std::rc::Rc;

/// A closure, a function or a method that can be a Scheme procedure.
///
/// It takes an optional `&mut Context` and up to twelve other parameters, whose types a closure
/// must state. It returns anything that is [`IntoValues`], such as a [`Result`].
///
/// | Parameter | Takes |
/// |---|---|
/// | anything [`FromValues`](crate::FromValues) | a copy, or a handle |
/// | `&str`, `&Path`, `&[T]` | a string, or a list, vector or bytevector |
/// | `&T`, `&mut T` | an [`Object<T>`](crate::Object), which it borrows for the call |
/// | an `Option` of those | also `#f`; a trailing one may be left out |
/// | a last [`Variadic`](crate::Variadic) | all the arguments that remain |
///
/// The compiler infers `Signature`. A bound on `&F` means that `F` must be `Fn`, not only `FnMut`.
///
/// ```
/// # use scheme_rt::Context;
/// let mut cx = Context::new();
/// cx.define_procedure("hypot", f64::hypot)?;
/// cx.define_procedure("step", |n: i64, by: Option<i64>| n + by.unwrap_or(1))?;
/// cx.define_procedure("run", |cx: &mut Context, text: String| cx.eval::<i64>(&text))?;
/// assert_eq!(cx.eval::<f64>(r#"(hypot (step 2) (run "(step 2 2)"))"#)?, 5.0);
/// # Ok::<(), scheme_rt::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a Scheme procedure",
    note = "a closure must state the types of its parameters"
)]
pub trait Function<Signature> {
    #[doc(hidden)]
    fn invoke(&mut self, call: &mut Call) -> Result<()>;
}

/// Finds the types of a closure's parameters, with any lifetimes.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a Scheme procedure",
    note = "it must be a closure or a function with at most twelve parameters besides a context"
)]
pub trait Takes<Parameters> {}

pub trait Parameters<Kinds> {
    type Held;

    fn hold(call: &mut Call) -> Result<Self::Held>;
}

/// Calls a closure on what lives for `'a`, from which its result may borrow.
pub trait Apply<'a, P: Parameters<Kinds>, Kinds> {
    fn apply(&mut self, held: &'a mut P::Held, call: &mut Call) -> Result<()>;
}

impl<Body, P: Parameters<Kinds>, Kinds> Function<(P, Kinds)> for Body
where
    Body: Takes<P> + for<'a> Apply<'a, P, Kinds>,
{
    #[inline(always)]
    fn invoke(&mut self, call: &mut Call) -> Result<()> {
        let mut held = P::hold(call)?;
        call.arguments.finish()?;
        self.apply(&mut held, call)
    }
}

macro_rules! functions {
    () => { functions!(@arity); };
    ($type:ident $kind:ident $name:ident $($others:ident)*) => {
        functions!(@arity $type $kind $name $($others)*);
        functions!($($others)*);
    };
    (@arity $($type:ident $kind:ident $name:ident)*) => {
        impl<Body: FnMut($($type),*) -> R, R, $($type),*> Takes<($($type,)*)> for Body {}

        impl<$($type: Parameter<$kind>, $kind),*> Parameters<($($kind,)*)> for ($($type,)*) {
            type Held = ($($type::Held,)*);

            #[inline(always)]
            fn hold(_call: &mut Call) -> Result<Self::Held> {
                Ok(($($type::hold(_call)?,)*))
            }
        }

        impl<'a, Body, R: IntoValues, $($type: Parameter<$kind>, $kind),*>
            Apply<'a, ($($type,)*), ($($kind,)*)> for Body
        where
            Body: FnMut($($type::Lent<'a>),*) -> R,
        {
            #[inline(always)]
            fn apply(&mut self, held: &'a mut ($($type::Held,)*), call: &mut Call) -> Result<()> {
                let ($($name,)*) = held;
                call.give(self($($type::lend($name)),*))
            }
        }
    };
}

functions!(A KA a B KB b C KC c D KD d E KE e F KF f G KG g H KH h I KI i J KJ j K KK k L KL l M KM m);

/// A [`Function`] with its types erased.
pub(super) type Body<'a> = Box<dyn Fn(&mut Call) -> Result<()> + 'a>;

pub(super) fn shared_body<'a, F: 'a, Signature>(function: F) -> Body<'a>
where
    for<'f> &'f F: Function<Signature>,
{
    Box::new(move |call| Function::invoke(&mut &function, call))
}

pub(super) fn exclusive_body<'a, Signature>(function: impl Function<Signature> + 'a) -> Body<'a> {
    let function = RefCell::new(function);
    Box::new(move |call| {
        let message = "a Rust closure taken as FnMut was called again before it returned; \
                       to allow that, make it with Context::procedure or Procedure::wrap";
        let running = |_| Error::of_kind(ErrorKind::Misuse, message);
        function.try_borrow_mut().map_err(running)?.invoke(call)
    })
}

struct Callback {
    name: Option<Box<str>>,
    environment: Option<usize>,
    body: Body<'static>,
}

fn entry(cx: &mut Cx, this: value::Procedure, a0: Word, a1: Word, a2: Word, count: usize) -> Word {
    cx.call_host(serve, this, Arguments { first: [a0, a1, a2], count })
}

#[allow(unsafe_code)]
fn serve(cx: &mut Trampoline, start: usize) -> Word {
    // The procedure is among the call's roots, and keeps the callback alive.
    let procedure = cx.host.words[start + Host::PROCEDURE];
    // SAFETY: `new_procedure` made it.
    let callback = unsafe { native::<Deferred<Callback>>(captured(procedure, Word::ZERO)) };
    let Callback { name, environment, body } = &*callback.get().value;
    Call::serve(cx, start, (|| name.as_deref(), *environment), body)
}

impl Context {
    /// Makes a procedure from a closure, which lives for as long as the procedure can be reached.
    /// Scheme may call it again while it runs.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// let shout = cx.procedure(|text: String| text.to_uppercase());
    /// assert_eq!(shout.call::<String>("hello")?, "HELLO");
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn procedure<F: 'static, Signature>(&mut self, function: F) -> Procedure
    where
        for<'f> &'f F: Function<Signature>,
    {
        self.new_procedure(None, shared_body(function))
    }

    /// Like [`Context::procedure`], for a closure that changes what it captured. Calling it again
    /// while it runs is an error.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// let mut total = 0;
    /// let add = cx.procedure_mut(move |n: i64| {
    ///     total += n;
    ///     total
    /// });
    /// add.call::<()>(2)?;
    /// assert_eq!(add.call::<i64>(3)?, 5);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn procedure_mut<Signature>(
        &mut self,
        function: impl Function<Signature> + 'static,
    ) -> Procedure {
        self.new_procedure(None, exclusive_body(function))
    }

    pub(super) fn new_procedure(&self, name: Option<&str>, body: Body<'static>) -> Procedure {
        let bytes = size_of_val(&*body);
        let callback = Callback { name: name.map(Box::from), environment: self.environment, body };
        Procedure(self.world.make(|cx| {
            cx.host.callback_entry = Some(entry);
            let callback = Deferred::object(cx, Rc::new(callback), bytes, |_, _, _| ());
            cx.procedure(entry, &[callback]).word()
        }))
    }
}
