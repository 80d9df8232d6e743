//! Lending Scheme the host's variables, and closures that borrow them.
#![allow(unsafe_code)]

use super::call::Call;
use super::function::{Body, exclusive_body, shared_body};
use super::object::Loan;
use super::{Context, Error, ErrorKind, Function, Object, Procedure};
use std::any::Any;
use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

/// A closure, until its scope takes it back.
type LentBody = Rc<RefCell<Option<Body<'static>>>>;

/// Makes procedures from closures that borrow for `'env`. Once the scope has ended the closures
/// are gone, and calling such a procedure is an error.
///
/// ```
/// let mut cx = scheme_rt::Context::new();
/// let prices = vec![3, 5];
/// let price = cx.scope(|_, scope| scope.procedure(|item: usize| prices.get(item).copied()));
/// assert!(price.call::<i32>(0).is_err());
/// ```
pub struct Scope<'env> {
    cx: Context,
    /// These end first, since a closure's destructor may panic.
    objects: RefCell<Vec<Box<dyn Any>>>,
    bodies: RefCell<Vec<LentBody>>,
    /// Invariance stops `'env` from shrinking to a lifetime that ends inside the scope.
    env: PhantomData<&'env mut &'env ()>,
}

impl Context {
    /// Runs `body` with a [`Scope`], in which procedures may borrow local variables.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// let mut lines = Vec::new();
    /// cx.scope(|cx, scope| {
    ///     cx.define("log", scope.procedure_mut(|line: String| lines.push(line)))?;
    ///     cx.eval::<()>(r#"(for-each log '("one" "two"))"#)
    /// })?;
    /// assert_eq!(lines, ["one", "two"]);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    #[inline]
    pub fn scope<'env, T>(&mut self, body: impl FnOnce(&mut Context, &Scope<'env>) -> T) -> T {
        let (objects, bodies) = Default::default();
        let scope = Scope { cx: self.alias(), objects, bodies, env: PhantomData };
        body(self, &scope)
    }
}

impl<'env> Scope<'env> {
    /// Like [`Context::procedure`], for a closure that borrows.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// let name = String::from("Ada");
    /// let length: usize = cx.scope(|_, scope| scope.procedure(|| name.len()).call(()))?;
    /// assert_eq!(length, 3);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn procedure<F: 'env, Signature>(&self, function: F) -> Procedure
    where
        for<'f> &'f F: Function<Signature>,
    {
        self.lend_body(shared_body(function))
    }

    /// Like [`Context::procedure_mut`], for a closure that borrows.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// let mut count = 0;
    /// cx.scope(|_, scope| scope.procedure_mut(|| count += 1).call::<()>(()))?;
    /// assert_eq!(count, 1);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn procedure_mut<Signature>(&self, function: impl Function<Signature> + 'env) -> Procedure {
        self.lend_body(exclusive_body(function))
    }

    /// Lends a value to Scheme as an object, which Rust procedures and Rust libraries take as a
    /// `&T` or `&mut T` parameter. After the scope, using the object is an error.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// cx.define_procedure("push!", Vec::<i64>::push)?;
    /// let mut numbers = vec![1_i64];
    /// cx.scope(|cx, scope| {
    ///     cx.define("numbers", scope.lend(&mut numbers))?;
    ///     cx.run("(push! numbers 2)")
    /// })?;
    /// assert_eq!(numbers, [1, 2]);
    /// assert!(cx.run("(push! numbers 3)").is_err());
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn lend<T: 'static>(&self, value: &'env mut T) -> Object<T> {
        // SAFETY: as for a closure, below.
        let (loan, object) = unsafe { Loan::new(value) };
        self.objects.borrow_mut().push(Box::new(loan));
        object
    }

    fn lend_body(&self, body: Body<'env>) -> Procedure {
        // SAFETY: `'env` outlasts the call to `Context::scope`, which owns this scope and drops
        // it, and with it the closure, before it returns or unwinds.
        let body = unsafe { std::mem::transmute::<Body<'env>, Body<'static>>(body) };
        let loan = Rc::new(RefCell::new(Some(body)));
        self.bodies.borrow_mut().push(loan.clone());
        let call = move |call: &mut Call| match &*loan.borrow() {
            Some(body) => body(call),
            None => Err(Error::of_kind(
                ErrorKind::Misuse,
                "a Rust closure was called after the scope or scheme! that borrowed it had ended; \
                 to keep one, use Context::procedure, or write it with `move` in scheme!",
            )),
        };
        self.cx.new_procedure(None, Box::new(call))
    }
}

impl Drop for Scope<'_> {
    #[inline]
    fn drop(&mut self) {
        self.objects.get_mut().clear();
        // All are taken back before any is dropped, since a destructor may panic.
        let bodies: Vec<_> = self.bodies.get_mut().iter().map(|loan| loan.take()).collect();
        drop(bodies);
    }
}

impl fmt::Debug for Scope<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scope").finish_non_exhaustive()
    }
}
