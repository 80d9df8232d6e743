//! Async closures as Scheme procedures.

use super::pending::{Given, Giver, Pending};
use crate::host::call::Call;
use crate::host::function::{Body, Parameters};
use crate::host::parameter::Parameter;
use crate::host::{Context, IntoValues, Procedure, Result};
use std::rc::Rc;

/// An `async fn`, an async closure, or a closure that returns a future.
///
/// Its parameters and results are those of a [`Function`](crate::Function). An object that it takes
/// by reference stays borrowed while it waits.
///
/// ```
/// # futures_executor::block_on(async {
/// let mut cx = scheme_rt::Context::new();
/// cx.define_async_procedure("measure", async |text: &str| text.len())?;
/// assert_eq!(cx.eval_async::<usize>(r#"(measure "four")"#).await?, 4);
/// # Ok::<(), scheme_rt::Error>(()) }).unwrap();
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an async Scheme procedure",
    note = "a closure must state the types of its parameters, and give a future"
)]
pub trait AsyncFunction<Signature>: 'static {
    #[doc(hidden)]
    fn start(self: Rc<Self>, call: &mut Call, giver: Giver) -> Result<Pending>;
}

/// Finds the types of a closure's parameters, with any lifetimes.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an async Scheme procedure",
    note = "it must give a future, and have at most twelve parameters besides a context"
)]
pub trait Takes<Parameters> {}

pub trait Apply<'a, P: Parameters<Kinds>, Kinds> {
    fn apply(&'a self, held: &'a mut P::Held, giver: Giver) -> impl Future<Output = Result<Given>>;
}

impl<F, P: Parameters<Kinds, Held: 'static> + 'static, Kinds: 'static> AsyncFunction<(P, Kinds)>
    for F
where
    F: Takes<P> + for<'a> Apply<'a, P, Kinds> + 'static,
{
    fn start(self: Rc<Self>, call: &mut Call, giver: Giver) -> Result<Pending> {
        let mut held = P::hold(call)?;
        call.arguments.finish()?;
        Ok(Box::pin(async move { F::apply(&self, &mut held, giver).await }))
    }
}

macro_rules! functions {
    () => { functions!(@arity); };
    ($type:ident $kind:ident $name:ident $($others:ident)*) => {
        functions!(@arity $type $kind $name $($others)*);
        functions!($($others)*);
    };
    (@arity $($type:ident $kind:ident $name:ident)*) => {
        impl<Body: AsyncFn($($type),*) -> R, R, $($type),*> Takes<($($type,)*)> for Body {}

        impl<'a, Body, R: IntoValues, $($type: Parameter<$kind>, $kind),*>
            Apply<'a, ($($type,)*), ($($kind,)*)> for Body
        where
            Body: AsyncFn($($type::Lent<'a>),*) -> R,
        {
            async fn apply(&'a self, held: &'a mut ($($type::Held,)*), giver: Giver) -> Result<Given> {
                let ($($name,)*) = held;
                giver.give(self($($type::lend($name)),*).await)
            }
        }
    };
}

functions!(A KA a B KB b C KC c D KD d E KE e F KF f G KG g H KH h I KI i J KJ j K KK k L KL l M KM m);

fn body<Signature>(function: impl AsyncFunction<Signature>) -> Body<'static> {
    let function = Rc::new(function);
    Box::new(move |call| call.wait(|call, giver| function.clone().start(call, giver)))
}

impl Context {
    /// Makes a procedure that waits for the function's future. To Scheme it is like any other, but
    /// it works only in a call that Rust awaits, such as [`Procedure::call_async`].
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let mut cx = scheme_rt::Context::new();
    /// let double = cx.async_procedure(|n: i64| async move { n * 2 });
    /// assert_eq!(double.call_async::<i64>(21).await?, 42);
    /// assert!(double.call::<i64>(21).is_err());
    /// # Ok::<(), scheme_rt::Error>(()) }).unwrap();
    /// ```
    pub fn async_procedure<Signature>(
        &mut self,
        function: impl AsyncFunction<Signature>,
    ) -> Procedure {
        self.new_procedure(None, body(function))
    }

    /// Defines a variable as [such a procedure](Context::async_procedure), which errors call by
    /// that name.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let mut cx = scheme_rt::Context::new();
    /// cx.define_async_procedure("price", |item: String| async move { item.len() })?;
    /// assert_eq!(cx.eval_async::<Vec<usize>>(r#"(map price '("tea" "cake"))"#).await?, [3, 4]);
    /// # Ok::<(), scheme_rt::Error>(()) }).unwrap();
    /// ```
    #[cfg(feature = "eval")]
    pub fn define_async_procedure<Signature>(
        &mut self,
        name: &str,
        function: impl AsyncFunction<Signature>,
    ) -> Result<()> {
        self.define(name, self.new_procedure(Some(name), body(function)))
    }
}
