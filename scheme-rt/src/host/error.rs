//! The error type of the host API.

use super::local_error::LocalError;
use super::transfer::Ticket;
use crate::machine::Backtrace;
use std::any::Any;
use std::error::Error as StdError;
use std::fmt;
use std::sync::Arc;

/// A result whose error is usually [`Error`].
///
/// ```
/// fn answer(cx: &mut scheme_rt::Context) -> scheme_rt::Result<i64> {
///     cx.eval("(* 6 7)")
/// }
/// assert_eq!(answer(&mut scheme_rt::Context::new()).unwrap(), 42);
/// ```
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call into Scheme, or a conversion, gave no value.
///
/// An error that a Rust procedure returns to Scheme carries on as what it was: the same raised
/// object, the same jump, the same `exit`. Any other error becomes a condition, and is itself
/// again if no handler takes it. `Display` shows the message, the position and the backtrace.
///
/// ```
/// let mut cx = scheme_rt::Context::new();
/// let error = cx.eval::<()>("(vector-ref (vector 1 2) 5)").unwrap_err();
/// assert!(error.to_string().contains("vector-ref"));
/// let _: Box<dyn std::error::Error + Send + Sync> = error.into();
/// ```
#[derive(Clone)]
pub struct Error(pub(super) Box<Details>);

#[derive(Clone)]
pub(super) struct Details {
    pub kind: ErrorKind,
    pub message: String,
    pub position: Option<Position>,
    pub backtrace: Backtrace,
    pub external: Option<Arc<dyn StdError + Send + Sync>>,
    /// Stands for `external` if that may not leave its thread.
    pub local: Option<Arc<LocalError>>,
    /// Finds what this error was in Scheme, which cannot leave its thread as the error can.
    pub ticket: Option<Arc<Ticket>>,
}

/// What sort of failure an [`Error`] is.
///
/// ```
/// # use scheme_rt::{Context, ErrorKind};
/// let error = Context::new().eval::<()>("(exit 3)").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Exit(3));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Scheme raised an object, and no handler took it.
    Raised,
    /// The text given to [`Context::eval`](crate::Context::eval) could not be read or expanded.
    Syntax,
    /// A value had the wrong type or was out of range, or there were too few or too many.
    Conversion,
    /// An error of the host's own, made by [`Error::new`] or `From`.
    External,
    /// Scheme called `exit` or `emergency-exit` with this status.
    Exit(i32),
    /// Scheme invoked a continuation from outside the current Rust procedure. The jump goes on if
    /// the procedure returns this error.
    Escape,
    /// An [`InterruptHandle`](crate::InterruptHandle) stopped the call.
    Interrupted,
    /// The call passed the time limit.
    TimedOut,
    /// The call passed the heap limit, or the limit on how deeply Rust and Scheme call each other.
    Limit,
    /// A handle was used in another context or after its own was dropped, a lent closure was called
    /// after its scope, something was borrowed twice, or a listed library is misspelt.
    Misuse,
    /// The context ran out of [fuel](crate::Context::set_fuel).
    OutOfFuel,
}

/// A place in Scheme source.
///
/// ```
/// let error = scheme_rt::Context::new().eval_named::<()>("init.scm", "\n(car 1)").unwrap_err();
/// assert_eq!(error.position().unwrap().to_string(), "init.scm:2:1");
/// ```
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Position {
    /// The name of the file.
    pub file: String,
    /// The line, counted from one.
    pub line: u32,
    /// The column in characters, counted from one.
    pub column: u32,
}

impl Position {
    pub(super) fn of(position: &crate::source::Position) -> Position {
        Position { file: position.file.to_string(), line: position.line, column: position.column }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl Error {
    /// Wraps a message, or any Rust error. Scheme sees an `&error` condition with its text.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// cx.define_procedure("fail", || Err::<(), _>(scheme_rt::Error::new("no luck")))?;
    /// let message: String = cx.eval("(guard (e (#t (condition-message e))) (fail))")?;
    /// assert_eq!(message, "no luck");
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn new(error: impl Into<Box<dyn StdError + Send + Sync>>) -> Error {
        match error.into().downcast::<Error>() {
            Ok(error) => *error,
            Err(external) => {
                let mut error = Error::of_kind(ErrorKind::External, external.to_string());
                error.0.external = Some(external.into());
                error
            }
        }
    }

    /// What a closure's error of any type stands for.
    #[cold]
    #[inline(never)]
    pub(super) fn of_any<E: fmt::Display + 'static>(error: E) -> Error {
        let (original, describe): (Box<dyn Any>, _) = (Box::new(error), E::to_string);
        let original = match original.downcast::<Error>() {
            Ok(error) => return *error,
            Err(other) => other.downcast::<Box<dyn StdError + Send + Sync>>(),
        };
        let original = match original {
            Ok(external) => return Error::new(*external),
            Err(other) => other,
        };
        let message = original.downcast_ref().map(describe).unwrap_or_default();
        let mut error = Error::of_kind(ErrorKind::External, message);
        error.0.local = Some(Arc::new(LocalError::new(original)));
        error
    }

    #[cold]
    pub(super) fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Error {
        let (position, backtrace, external, local, ticket) = Default::default();
        let message = message.into();
        Error(Box::new(Details { kind, message, position, backtrace, external, local, ticket }))
    }

    /// What sort of failure this is.
    ///
    /// ```
    /// # use scheme_rt::{Context, ErrorKind};
    /// let error = Context::new().eval::<u8>("256").unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Conversion);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong, with the procedure and the offending values but no backtrace.
    ///
    /// ```
    /// let error = scheme_rt::Context::new().eval::<()>("(car 5)").unwrap_err();
    /// assert_eq!(error.message(), "car: not a pair: 5");
    /// ```
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The innermost place in the user's Scheme source that was involved.
    ///
    /// ```
    /// let error = scheme_rt::Context::new().eval::<()>("1\n2\n(car 5)").unwrap_err();
    /// assert_eq!(error.position().unwrap().line, 3);
    /// ```
    pub fn position(&self) -> Option<&Position> {
        self.0.position.as_ref()
    }

    /// The Scheme calls that were waiting, one to a line and innermost first, with repeats folded.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// let error = cx.eval::<()>("(define (second x) (+ (cadr x) 0)) (second 5)").unwrap_err();
    /// assert!(error.backtrace().contains("in second"));
    /// ```
    pub fn backtrace(&self) -> String {
        self.0.backtrace.to_string()
    }

    /// The Rust error that this one wraps, even if it has been through Scheme since. One that a
    /// closure returned without [`Error::new`] is found only on that closure's thread.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// cx.define_procedure("parse", |text: String| Ok(text.parse::<i64>()?))?;
    /// let error = cx.eval::<i64>(r#"(+ 1 (parse "one"))"#).unwrap_err();
    /// assert!(error.downcast_ref::<std::num::ParseIntError>().is_some());
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn downcast_ref<E: StdError + 'static>(&self) -> Option<&E> {
        match &self.0.local {
            Some(local) => local.downcast_ref(),
            None => self.0.external.as_ref()?.downcast_ref(),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)?;
        self.backtrace().lines().try_for_each(|line| write!(f, "\n{line}"))
    }
}

/// As readable as `Display`, since this is what `unwrap` and `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.0.kind)
    }
}

impl StdError for Error {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        self.0.external.as_ref()?.source()
    }
}

macro_rules! external_errors {
    ($($type:ty),+) => {$(
        impl From<$type> for Error {
            fn from(error: $type) -> Error {
                Error::new(error)
            }
        }
    )+};
}

external_errors!(&str, String, Box<dyn StdError + Send + Sync>, std::io::Error, fmt::Error);
external_errors!(std::num::ParseIntError, std::num::ParseFloatError, std::num::TryFromIntError);
external_errors!(std::str::Utf8Error, std::string::FromUtf8Error);
