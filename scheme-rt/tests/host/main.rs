//! The host API, on interpreted code. `scheme-macro/tests` has the compiled side.

mod callbacks;
mod control;
mod conversions;
mod derives;
mod handles;
mod in_place;
mod limits;
#[cfg(target_os = "linux")]
mod memory;
mod parameters;
mod scripts;
#[cfg(feature = "serde")]
mod serde;
mod streams;
mod waiting;

use scheme_rt::{Context, ErrorKind, FromValues, Result};
use std::fmt::Debug;

/// A context that moves its objects at every chance.
fn context() -> Context {
    Context::builder().stress().capture_output().build()
}

#[track_caller]
fn eval<T: FromValues>(cx: &mut Context, text: &str) -> T {
    cx.eval(text).unwrap()
}

#[track_caller]
fn assert_fails<T: Debug>(result: Result<T>, kind: ErrorKind, message: &str) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.message().contains(message), "{error:?}");
}
