//! Rust closures as Scheme procedures.

use super::convert::Supply;
use super::deferred::Deferred;
use super::world::World;
use super::{Context, Error, ErrorKind, FromValues, IntoValues, Procedure, Result, Value};
use crate::machine::{Arguments, Cx};
use crate::value::{self, Word};
use std::cell::RefCell;
use std::rc::{Rc, Weak};

/// A closure or function that can be a Scheme procedure.
///
/// It takes an optional `&mut Context` and then up to twelve parameters that are [`FromValues`],
/// and returns anything that is [`IntoValues`], such as a [`Result`]. A closure must state the
/// types of its parameters. Trailing [`Option`]s may be left out of a call, and a last
/// [`Variadic`](crate::Variadic) takes all the arguments that remain. The compiler infers
/// `Signature`. A bound on `&F` means that `F` must be `Fn`, not only `FnMut`.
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
    note = "a closure must state the types of its parameters, which must be `FromScheme`, and its result must be `IntoValues`"
)]
pub trait Function<Signature> {
    #[doc(hidden)]
    fn invoke(&mut self, cx: &mut Context, arguments: Vec<Value>) -> Result<Value>;
}

/// Tells apart the signatures that start with `&mut Context`.
pub struct WithContext;

macro_rules! functions {
    () => { functions!(@arity); };
    ($type:ident $name:ident $($types:ident $names:ident)*) => {
        functions!(@arity $type $name $($types $names)*);
        functions!($($types $names)*);
    };
    (@arity $($type:ident $name:ident)*) => {
        impl<Body, R, $($type: FromValues),*> Function<fn($($type),*)> for Body
        where
            Body: FnMut($($type),*) -> R,
            R: IntoValues,
        {
            fn invoke(&mut self, cx: &mut Context, arguments: Vec<Value>) -> Result<Value> {
                let mut with_context = |_: &mut Context, $($name: $type),*| self($($name),*);
                Function::<(WithContext, fn($($type),*))>::invoke(&mut with_context, cx, arguments)
            }
        }

        impl<Body, R, $($type: FromValues),*> Function<(WithContext, fn($($type),*))> for Body
        where
            Body: FnMut(&mut Context, $($type),*) -> R,
            R: IntoValues,
        {
            fn invoke(&mut self, cx: &mut Context, arguments: Vec<Value>) -> Result<Value> {
                let ($($name,)*) = Supply::new(arguments, "arguments")
                    .take_all(|_supply| Ok(($($type::take_values(_supply)?,)*)))?;
                // The closure gets a handle of its own, which it is free to replace.
                self(&mut cx.alias(), $($name),*).into_returned(cx)
            }
        }
    };
}

functions!(A a B b C c D d E e F f G g H h I i J j K k L l);

/// A [`Function`] with its types erased.
pub(super) type Body<'a> = Box<dyn Fn(&mut Context, Vec<Value>) -> Result<Value> + 'a>;

pub(super) fn shared_body<'a, F: 'a, Signature>(function: F) -> Body<'a>
where
    for<'f> &'f F: Function<Signature>,
{
    Box::new(move |cx, arguments| Function::invoke(&mut &function, cx, arguments))
}

pub(super) fn exclusive_body<'a, Signature>(function: impl Function<Signature> + 'a) -> Body<'a> {
    let function = RefCell::new(function);
    Box::new(move |cx, arguments| {
        let message = "a Rust closure taken as FnMut was called again before it returned; \
                       to allow that, make it with Context::procedure or Procedure::wrap";
        let running = |_| Error::of_kind(ErrorKind::Misuse, message);
        function.try_borrow_mut().map_err(running)?.invoke(cx, arguments)
    })
}

struct Callback {
    owner: Weak<World>,
    name: Option<Box<str>>,
    body: Body<'static>,
}

fn entry(cx: &mut Cx, this: value::Procedure, a0: Word, a1: Word, a2: Word, count: usize) -> Word {
    let callback = Deferred::<Callback>::of(this.get(0)).expect("`new_procedure` made it");
    let world = callback.owner.upgrade().expect("whoever runs a context holds it");
    let words = Arguments { first: [a0, a1, a2], count };
    let arguments = (0..count)
        .map(|index| {
            let word = words.get(cx, index);
            world.handle(cx, word)
        })
        .collect();
    cx.on_trampoline(move |cx| {
        let mut context = Context { world: world.clone() };
        let result = world.lend(cx, || {
            // This may be the last reference, whose destructor is the user's code.
            let callback = callback;
            (callback.body)(&mut context, arguments)
                .and_then(|result| result.word_in(&world).map(|_| result))
                .map_err(|error| world.stop_from(&error, callback.name.as_deref()))
        })?;
        Ok(result.place.get())
    })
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
        let (owner, bytes) = (Rc::downgrade(&self.world), size_of_val(&*body));
        let callback = Callback { owner, name: name.map(Box::from), body };
        Procedure(self.world.make(|cx| {
            let callback = Deferred::object(cx, Rc::new(callback), bytes);
            cx.procedure(entry, &[callback]).word()
        }))
    }
}
