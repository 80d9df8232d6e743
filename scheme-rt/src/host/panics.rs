//! Panics that become conditions.

use super::{Error, ErrorKind, Result};
use std::any::Any;
use std::cell::Cell;
use std::io::Write;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

/// Where the latest panic was, and its whole report, until it has become a condition.
#[derive(Default)]
struct Unclaimed(Cell<Option<(String, String)>>);

impl Unclaimed {
    fn report(&self) {
        if let Some((_, report)) = self.0.take() {
            _ = writeln!(std::io::stderr(), "{report}");
        }
    }
}

impl Drop for Unclaimed {
    fn drop(&mut self) {
        self.report();
    }
}

thread_local! {
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
    static UNCLAIMED: Unclaimed = Unclaimed::default();
}

/// For a thread that is an executable's own: a panic that Scheme handles prints nothing.
pub(super) fn keep_quiet() {
    static HOOKED: Once = Once::new();
    IS_QUIET.set(true);
    HOOKED.call_once(|| {
        let usual = panic::take_hook();
        let wants_backtrace = std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0");
        panic::set_hook(Box::new(move |info| {
            let keep = |unclaimed: &Unclaimed| {
                unclaimed.report();
                let place = info.location().map(|place| format!(" at {place}"));
                unclaimed.0.set(Some((place.unwrap_or_default(), info.to_string())));
            };
            let is_kept = IS_QUIET.get() && UNCLAIMED.try_with(keep).is_ok();
            if !is_kept || wants_backtrace {
                usual(info);
            }
        }));
    });
}

#[cold]
#[inline(never)]
pub(super) fn error_from(payload: Box<dyn Any + Send>) -> Error {
    let claimed = UNCLAIMED.try_with(|unclaimed| unclaimed.0.take()).ok().flatten();
    let place = claimed.map_or(String::new(), |(place, _)| place);
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let message = match text.or(payload.downcast_ref::<&str>().copied()) {
        Some(text) => format!("panicked{place}: {text}"),
        None => format!("panicked{place}"),
    };
    // The payload's own destructor may panic.
    std::mem::forget(panic::catch_unwind(AssertUnwindSafe(|| drop(payload))));
    Error::of_kind(ErrorKind::External, message)
}

#[inline(always)]
pub(super) fn catch<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| Err(error_from(payload)))
}
