//! Stopping running code from any thread.

use crate::machine::Interrupter;
use std::fmt;

/// Stops a context's running code from any thread.
///
/// ```
/// # use scheme_rt::{Context, ErrorKind};
/// let mut cx = Context::new();
/// let handle = cx.interrupt_handle();
/// std::thread::spawn(move || handle.interrupt());
/// let error = cx.eval::<()>("(let loop () (loop))").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Interrupted);
/// ```
#[derive(Clone)]
pub struct InterruptHandle(pub(super) Interrupter);

impl InterruptHandle {
    /// Ends the call into Scheme that is under way, or else the next one, with
    /// [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted). No handler and no
    /// `dynamic-wind` exit runs.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// cx.interrupt_handle().interrupt();
    /// assert!(cx.eval::<()>("(let loop () (loop))").is_err());
    /// assert_eq!(cx.eval::<i64>("(+ 1 2)")?, 3);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn interrupt(&self) {
        self.0.interrupt();
    }

    /// Withdraws an interrupt that has not stopped anything yet.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// let handle = cx.interrupt_handle();
    /// handle.interrupt();
    /// handle.clear();
    /// assert_eq!(cx.eval::<i64>("(+ 1 2)")?, 3);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn clear(&self) {
        self.0.clear();
    }
}

impl fmt::Debug for InterruptHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("InterruptHandle").finish_non_exhaustive()
    }
}
