//! How Rust code fails: a [`Fault`] goes to Scheme's handlers, and a [`Stop`] ends a run.

use super::Backtrace;
use crate::heap::Root;
use crate::heap::settings::{SYSTEM_REFUSAL, describe_size};
use crate::value::Word;
use std::borrow::Cow;

pub type Outcome<T> = Result<T, Fault>;

/// A failure on its way to the trampoline. It holds plain words, so return it without delay.
#[derive(Debug)]
pub struct Fault(pub Box<FaultKind>);

#[derive(Debug)]
pub enum FaultKind {
    /// Raise a condition made from this description.
    Problem(Problem),
    /// Raise this object.
    Raise(Word),
    /// End the run, or carry on what ended a nested one.
    Stop(Stop),
}

/// A condition that has not been built yet.
#[derive(Debug)]
pub struct Problem {
    /// The name of a standard condition type, such as `&assertion`.
    pub condition_type: &'static str,
    /// The values of that type's fields.
    pub fields: Vec<Word>,
    pub who: Option<Cow<'static, str>>,
    pub message: Cow<'static, str>,
    pub irritants: Vec<Word>,
}

/// Why a run ended without a value.
#[derive(Clone, Debug)]
pub enum Stop {
    /// No handler took this object.
    Raised {
        object: Root,
        backtrace: Backtrace,
    },
    /// `exit`, which runs `dynamic-wind` exits first, or `emergency-exit`, which does not.
    Exit {
        status: i32,
        unwind: bool,
    },
    /// A continuation of an enclosing run was invoked. It proceeds if the Rust code between the
    /// runs returns this as its fault.
    Escape {
        continuation: Root,
        value: Root,
    },
    Interrupted,
    /// A limit was passed. Handlers do not see this, so untrusted code cannot ignore it.
    Limit {
        message: String,
        backtrace: Backtrace,
    },
}

impl Stop {
    /// Whether a higher heap limit would have let the run go on.
    pub fn wants_higher_heap_limit(&self) -> bool {
        matches!(self, Stop::Limit { message, .. }
            if message.contains("heap limit") && !message.ends_with(SYSTEM_REFUSAL))
    }
}

impl Fault {
    /// A condition of the standard type with this name and these field values.
    #[cold]
    #[inline(never)]
    pub fn condition(
        condition_type: &'static str,
        fields: &[Word],
        message: impl Into<Cow<'static, str>>,
        irritants: &[Word],
    ) -> Fault {
        Fault(Box::new(FaultKind::Problem(Problem {
            condition_type,
            fields: fields.to_vec(),
            who: None,
            message: message.into(),
            irritants: irritants.to_vec(),
        })))
    }

    #[cold]
    pub fn assertion(message: impl Into<Cow<'static, str>>, irritants: &[Word]) -> Fault {
        Fault::condition("&assertion", &[], message, irritants)
    }

    #[cold]
    pub fn error(message: impl Into<Cow<'static, str>>, irritants: &[Word]) -> Fault {
        Fault::condition("&error", &[], message, irritants)
    }

    #[cold]
    pub fn restriction(message: impl Into<Cow<'static, str>>, irritants: &[Word]) -> Fault {
        Fault::condition("&implementation-restriction", &[], message, irritants)
    }

    /// `expected` has its article: "a pair".
    #[cold]
    #[inline(never)]
    pub fn wrong_type(expected: &str, value: Word) -> Fault {
        Fault::assertion(format!("not {expected}"), &[value])
    }

    #[cold]
    #[inline(never)]
    pub fn out_of_range(index: Word, object: Word) -> Fault {
        Fault::assertion("index out of range", &[index, object])
    }

    /// A call with a count of arguments that the procedure does not accept.
    #[cold]
    #[inline(never)]
    pub fn wrong_count(given: usize) -> Fault {
        Fault::assertion("wrong number of arguments", &[Word::index(given)])
    }

    /// A continuation that received a count of values that it does not accept.
    #[cold]
    #[inline(never)]
    pub fn wrong_value_count(given: usize) -> Fault {
        Fault::assertion("wrong number of values", &[Word::index(given)])
    }

    /// A variable that was used before it had a value. `name` is a symbol.
    #[cold]
    #[inline(never)]
    pub fn unbound(name: Word) -> Fault {
        Fault::assertion("variable is not defined", &[name])
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn request_too_large(heap_limit: usize) -> Fault {
        let limit = describe_size(heap_limit);
        Fault::restriction(format!("the result would exceed the heap limit of {limit}"), &[])
    }

    #[cold]
    #[inline(never)]
    pub fn memory_refused() -> Fault {
        Fault::restriction(format!("the result would exceed the heap limit {SYSTEM_REFUSAL}"), &[])
    }

    #[cold]
    pub fn raise(object: Word) -> Fault {
        Fault(Box::new(FaultKind::Raise(object)))
    }

    /// Names the procedure at fault, unless one is named already.
    #[cold]
    pub fn by(mut self, who: impl Into<Cow<'static, str>>) -> Fault {
        if let FaultKind::Problem(problem) = &mut *self.0 {
            problem.who.get_or_insert(who.into());
        }
        self
    }
}

impl From<Stop> for Fault {
    #[cold]
    fn from(stop: Stop) -> Fault {
        Fault(Box::new(FaultKind::Stop(stop)))
    }
}
