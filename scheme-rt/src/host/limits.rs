//! The limits that a host may change or read while a context is in use.

use super::{Context, InterruptHandle};
use std::time::Duration;

impl Context {
    /// A handle with which any thread can stop this context's running code, compiled or not.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// let handle = cx.interrupt_handle();
    /// cx.define_procedure("give-up!", move || handle.interrupt())?;
    /// assert!(cx.eval::<()>("(give-up!) (let loop () (loop))").is_err());
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn interrupt_handle(&self) -> InterruptHandle {
        InterruptHandle(self.world.interrupter())
    }

    /// Sets or removes the wall-clock time that each call into Scheme may take, the calls nested
    /// in it included. One thread keeps the time for all contexts.
    ///
    /// ```
    /// # use scheme_rt::{Context, ErrorKind};
    /// let mut cx = Context::new();
    /// cx.set_time_limit(Some(std::time::Duration::from_millis(20)));
    /// let error = cx.eval::<()>("(let loop () (loop))").unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::TimedOut);
    /// ```
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.world.set_time_limit(limit);
    }

    /// Sets or removes the number of steps that Scheme code may take from now on, in all calls
    /// together. A step is about one procedure call or one turn of a loop. The same code takes the
    /// same number on every run and machine, though compiled code takes fewer than evaluated code.
    ///
    /// ```
    /// # use scheme_rt::{Context, ErrorKind};
    /// let mut cx = Context::new();
    /// cx.set_fuel(Some(10_000));
    /// assert_eq!(cx.run("(let loop () (loop))").unwrap_err().kind(), ErrorKind::OutOfFuel);
    /// ```
    pub fn set_fuel(&mut self, steps: Option<u64>) {
        assert!(self.world.is_hosted(), "an executable's own context counts no steps");
        self.world.with(|cx| cx.set_fuel(steps));
    }

    /// The steps that are left, if they are limited.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::builder().fuel(1000).build();
    /// cx.run("(do ((n 0 (+ n 1))) ((= n 100)))")?;
    /// assert!(cx.fuel().is_some_and(|steps| steps <= 900));
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn fuel(&self) -> Option<u64> {
        self.world.with(|cx| cx.fuel())
    }

    /// The bytes that count toward the heap limit. Garbage counts until it is
    /// [collected](Context::collect_garbage).
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// cx.run("(define buffer (make-bytevector 1000000))")?;
    /// assert!(cx.heap_in_use() >= 1_000_000);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn heap_in_use(&self) -> usize {
        self.world.with(|cx| cx.heap.bytes_in_use() + cx.heap.young_bytes())
    }
}
