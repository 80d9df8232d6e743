//! Turns what ends a run into an [`Error`] and back, losing nothing on the way.

use super::deferred::Deferred;
use super::error::Position;
use super::world::World;
use super::{Context, Error, ErrorKind, Value};
use crate::condition::{self, Standard};
use crate::data::record::{Description, Field, RecordType};
use crate::heap::Root;
use crate::machine::{Backtrace, Cx, OUT_OF_FUEL, Stop};
use crate::process;
use crate::value::Word;
use rustc_hash::FxHashMap;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The numbers of the tickets that have been dropped, on whatever thread.
#[derive(Default)]
struct Returned(Mutex<Vec<u64>>);

impl Returned {
    fn numbers(&self) -> MutexGuard<'_, Vec<u64>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// An error's claim on one of a context's [`Stops`].
pub(super) struct Ticket {
    number: u64,
    returned: Arc<Returned>,
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.returned.numbers().push(self.number);
    }
}

/// The stops that live errors stand for.
#[derive(Default)]
pub(super) struct Stops {
    held: RefCell<FxHashMap<u64, Stop>>,
    issued: Cell<u64>,
    returned: Arc<Returned>,
}

impl Stops {
    pub fn attach(&self, mut error: Error, stop: Stop) -> Error {
        let number = self.issued.replace(self.issued.get() + 1);
        self.held.borrow_mut().insert(number, stop);
        error.0.ticket = Some(Arc::new(Ticket { number, returned: self.returned.clone() }));
        error
    }

    pub fn find(&self, error: &Error) -> Option<Stop> {
        let is_ours = |ticket: &&Ticket| Arc::ptr_eq(&ticket.returned, &self.returned);
        let ticket = error.0.ticket.as_deref().filter(is_ours)?;
        self.held.borrow().get(&ticket.number).cloned()
    }

    /// Lets go of the objects whose errors are gone.
    #[inline(always)]
    pub fn release(&self) {
        if !self.held.borrow().is_empty() {
            self.release_returned();
        }
    }

    #[inline(never)]
    fn release_returned(&self) {
        for number in self.returned.numbers().drain(..) {
            self.held.borrow_mut().remove(&number);
        }
    }
}

/// The condition type `&rust`, whose field holds the error that a condition was made from.
#[derive(Default)]
struct RustCondition(OnceCell<Root>);

impl RustCondition {
    fn record_type(cx: &mut Cx) -> Word {
        let make = |cx: &mut Cx| {
            let fields = [Field { name: cx.symbol("error"), mutable: false }];
            let parent = Some(Standard::Condition.record_type(cx));
            let description =
                Description { parent, ..Description::new(cx.symbol("&rust"), &fields) };
            let record_type = RecordType::new(cx, description);
            cx.root(record_type.word())
        };
        cx.extension::<RustCondition>().0.get_or_init(|| make(cx)).get()
    }

    fn original(cx: &Cx, object: Word) -> Option<Error> {
        let record_type = RecordType::of(cx.existing_extension::<RustCondition>()?.0.get()?.get())?;
        let field = condition::component(cx, object, record_type)?.get(0);
        Deferred::<Error>::of(field).map(|original| Error::clone(&original.value))
    }
}

impl World {
    pub fn error_from(&self, stop: Stop) -> Error {
        let mut error = match &stop {
            Stop::Raised { object, .. } => self.with(|cx| {
                RustCondition::original(cx, object.get()).unwrap_or_else(|| {
                    Error::of_kind(ErrorKind::Raised, process::describe_raised(cx, object.get()))
                })
            }),
            Stop::Exit { status, .. } => {
                Error::of_kind(ErrorKind::Exit(*status), format!("exit with status {status}"))
            }
            Stop::Escape { .. } => {
                Error::of_kind(ErrorKind::Escape, "a continuation is leaving this call from Rust")
            }
            Stop::Interrupted => Error::of_kind(ErrorKind::Interrupted, "interrupted"),
            Stop::Limit { message, .. } if message == OUT_OF_FUEL => {
                Error::of_kind(ErrorKind::OutOfFuel, message)
            }
            Stop::Limit { message, .. } => Error::of_kind(ErrorKind::Limit, message),
        };
        if let Stop::Raised { backtrace, .. } | Stop::Limit { backtrace, .. } = &stop {
            let position = || backtrace.position().map(Position::of);
            error.0.position = error.0.position.take().or_else(position);
            error.0.backtrace = backtrace.clone();
        }
        self.stops.attach(error, stop)
    }

    /// How `error` goes on when the Rust procedure called `who` returns it.
    #[cold]
    #[inline(never)]
    pub fn stop_from(&self, error: Error, who: Option<&str>) -> Box<Stop> {
        Box::new(self.stops.find(&error).unwrap_or_else(|| {
            let object = self.with(|cx| {
                let condition = new_condition(cx, &error, who);
                cx.root(condition)
            });
            Stop::Raised { object, backtrace: error.0.backtrace.clone() }
        }))
    }
}

/// A condition that stands for `error`, which the Rust procedure called `who` returned.
pub(super) fn new_condition(cx: &mut Cx, error: &Error, who: Option<&str>) -> Word {
    let standard = match error.kind() {
        ErrorKind::Conversion | ErrorKind::Misuse => Standard::Assertion,
        ErrorKind::Syntax => Standard::Syntax,
        _ => Standard::Error,
    };
    let mut original = error.clone();
    if let (Some(who), Standard::Assertion) = (who, standard) {
        original.0.message.insert_str(0, &format!("{who}: "));
    }
    let print = |_, _: &_, text: &mut String| text.push_str("#<Error>");
    let original = Deferred::object(cx, Rc::new(original), error.message().len(), print);
    let record_type = RustCondition::record_type(cx);
    let kinds = [condition::simple(cx, standard, &[]), cx.record(record_type, &[original])];
    let who = who.map(|who| cx.symbol(who).word());
    let message = cx.string(error.message()).word();
    condition::described(cx, &kinds, who, message, &[])
}

impl Error {
    pub(super) fn raised_at(mut self, backtrace: Backtrace) -> Error {
        self.0.position = backtrace.position().map(Position::of);
        self.0.backtrace = backtrace;
        self
    }

    /// The error that raises `object` when a Rust procedure of its context returns it.
    ///
    /// ```
    /// # use scheme_rt::{Context, Error, Value};
    /// let mut cx = Context::new();
    /// cx.define_procedure("throw", |object: Value| Err::<(), _>(Error::raise(&object)))?;
    /// assert_eq!(cx.eval::<i64>("(guard (n (#t (+ n 1))) (throw 41))")?, 42);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn raise(object: &Value) -> Error {
        object.world().map_or_else(std::convert::identity, |world| {
            let object = world.with(|cx| cx.root(object.place.get()));
            world.error_from(Stop::Raised { object, backtrace: Default::default() })
        })
    }

    /// The object that Scheme raised in `cx`, or else a condition that stands for this error.
    ///
    /// ```
    /// let mut cx = scheme_rt::Context::new();
    /// let error = cx.eval::<()>("(raise (list 1 2))").unwrap_err();
    /// assert_eq!(error.to_condition(&mut cx).get::<Vec<i64>>()?, [1, 2]);
    /// # Ok::<(), scheme_rt::Error>(())
    /// ```
    pub fn to_condition(&self, cx: &mut Context) -> Value {
        match cx.world.stops.find(self) {
            Some(Stop::Raised { object, .. }) => cx.world.make(|_| object.get()),
            _ => cx.world.make(|cx| new_condition(cx, self, None)),
        }
    }
}
