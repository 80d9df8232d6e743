//! Calls between two contexts. Data is copied, and anything else stays at home behind a stand-in.
//!
//! A copy of the REPL's data goes back as its original, and a store in it is repeated there. So a
//! Rust function sees little difference from running in the REPL's own context.

use super::loading::Endpoint;
use super::wire::{Identities, Reader, Writer};
use crate::condition;
use crate::host::transfer::new_condition;
use crate::host::{
    BytevectorRef, Context, Error, ErrorKind, Procedure, RecordRef, Result, TableRef,
};
use crate::host::{Value, ValueKind, Variadic, VectorRef, panics};
use crate::printer::display_string;
use std::cell::{Cell, OnceCell, RefCell};
use std::fmt;
use std::io::Write;
use std::rc::Rc;

/// The number of the procedure that each side offers from the start.
const SERVICE: u64 = 0;

const VALUES: u64 = 0;
/// The libraries' side raised an object, or failed with an error of the host API.
const RAISED: u64 = 1;
const FAILED: u64 = 2;
/// A call of the REPL's ended otherwise. It keeps the error, and sends its number.
const STOPPED: u64 = 3;

const KINDS: [ErrorKind; 8] = {
    use ErrorKind::*;
    [Raised, Syntax, Conversion, External, Escape, Interrupted, Limit, Misuse]
};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Repl,
    Libraries(u32),
}

pub struct Link {
    pub cx: Context,
    pub role: Role,
    pub identities: Identities,
    peer: OnceCell<Endpoint>,
    /// The REPL's errors that may yet come back, and how many of its calls are under way.
    errors: RefCell<Vec<Error>>,
    depth: Cell<usize>,
}

/// Stands for the REPL's error with this number.
#[derive(Debug)]
struct Stopped(u64);

impl fmt::Display for Stopped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a call into the REPL failed")
    }
}

impl std::error::Error for Stopped {}

/// The REPL's service.
pub fn store(container: Value, place: Value, Variadic(value): Variadic<Value>) -> Result<()> {
    match (container.kind(), value.first()) {
        (ValueKind::Vector, Some(value)) => container.get::<VectorRef>()?.set(place.get()?, value),
        (ValueKind::Bytevector, Some(bytes)) => {
            container.get::<BytevectorRef>()?.write(place.get()?, &bytes.get::<Vec<u8>>()?)
        }
        (ValueKind::Record, Some(value)) => {
            container.get::<RecordRef>()?.set(&place.get::<String>()?, value)
        }
        (_, Some(value)) => container.get::<TableRef>()?.set(place, value),
        (_, None) => container.get::<TableRef>()?.remove(place),
    }
}

impl Link {
    pub fn new(cx: Context, role: Role, service: Procedure) -> Rc<Link> {
        let identities = Identities::new(role, (SERVICE, service.0));
        let (peer, errors, depth) = Default::default();
        Rc::new(Link { cx, role, identities, peer, errors, depth })
    }

    pub fn connect(self: &Rc<Self>, peer: Endpoint) {
        self.peer.get_or_init(|| peer);
        let weak = Rc::downgrade(self);
        let mirror = move |Variadic(store): Variadic<Value>| match weak.upgrade() {
            Some(link) if link.has_original(&store[0]) => link.call(SERVICE, store).map(drop),
            _ => Ok(()),
        };
        if self.role != Role::Repl {
            self.cx.world.mirror.get_or_init(|| self.cx.alias().procedure(mirror));
        }
    }

    fn has_original(&self, copy: &Value) -> bool {
        self.cx.world.with(|cx| self.identities.origin(cx, copy.place.get())).is_some()
    }

    pub fn service(self: &Rc<Self>) -> Procedure {
        self.stand_in(SERVICE)
    }

    /// A procedure that calls the other side's with this number.
    pub fn stand_in(self: &Rc<Self>, number: u64) -> Procedure {
        let weak = Rc::downgrade(self);
        self.cx.alias().procedure(move |Variadic(arguments): Variadic<Value>| {
            weak.upgrade().ok_or_else(ended)?.call(number, arguments).map(Variadic)
        })
    }

    fn call(self: &Rc<Self>, callee: u64, arguments: Vec<Value>) -> Result<Vec<Value>> {
        let mut message = Writer::new(self, callee);
        message.values(&arguments);
        self.depth.set(self.depth.get() + 1);
        let answer = self.peer.get().map_or(Vec::new(), |peer| peer.send(&message.finish()));
        self.depth.set(self.depth.get() - 1);
        let outcome = if answer.is_empty() { Err(ended()) } else { self.read_answer(&answer) };
        if self.depth.get() == 0 {
            self.errors.take();
        }
        outcome
    }

    pub fn receive(self: &Rc<Self>, message: &[u64]) -> Vec<u64> {
        let outcome = panics::catch(|| {
            let (mut reader, callee) = Reader::new(self, message);
            let callee: Procedure = self.identities.exported(callee).get()?;
            callee.call(Variadic(reader.values()?))
        });
        // Each side has a buffer of its own.
        _ = std::io::stdout().flush();
        let (kind, values) = match outcome {
            Ok(Variadic(values)) => (VALUES, Ok(values)),
            Err(error) => self.describe(error),
        };
        let mut answer = Writer::new(self, kind);
        answer.values(&values.unwrap_or_default());
        answer.finish()
    }

    fn describe(&self, error: Error) -> (u64, Result<Vec<Value>>) {
        let mut cx = self.cx.alias();
        let kind = KINDS.iter().position(|&kind| kind == error.kind()).unwrap_or(0);
        let list = |cx: &mut Context, label: Value, message: &str| {
            Ok(vec![label, cx.value(kind)?, cx.value(message)?])
        };
        let number = error.downcast_ref::<Stopped>().map(|stopped| stopped.0).or_else(|| {
            let mut errors = self.errors.borrow_mut();
            errors.extend((self.role == Role::Repl).then(|| error.clone()));
            errors.len().checked_sub(1).map(|number| number as u64)
        });
        if let Some(number) = number {
            return (
                STOPPED,
                cx.value(number).and_then(|number| list(&mut cx, number, error.message())),
            );
        }
        let raised = error.to_condition(&mut cx);
        let parts = cx.world.with(|cx| {
            let parts = condition::parts(cx, raised.place.get())?;
            let message = parts.message.filter(|_| parts.irritants.is_empty());
            Some((
                parts.who.filter(|_| message.is_some()),
                message.map(|it| display_string(cx, it)),
            ))
        });
        match parts.filter(|_| !self.has_original(&raised)) {
            Some((who, message)) => {
                let who = cx.world.make(|_| who.unwrap_or(crate::value::Word::FALSE));
                (FAILED, list(&mut cx, who, message.as_deref().unwrap_or(error.message())))
            }
            None => (RAISED, Ok(vec![raised])),
        }
    }

    fn read_answer(self: &Rc<Self>, answer: &[u64]) -> Result<Vec<Value>> {
        let (mut reader, outcome) = Reader::new(self, answer);
        let values = reader.values()?;
        let (label, mut error) = match (outcome, &values[..]) {
            (VALUES, _) => return Ok(values),
            (RAISED, [object]) => return Err(Error::raise(object)),
            (_, [label, kind, message]) => {
                (label, Error::of_kind(KINDS[kind.get::<usize>()?], message.get::<String>()?))
            }
            _ => return Err(ended()),
        };
        if outcome == FAILED {
            let who = label.is_true().then(|| label.to_string());
            return Err(Error::raise(
                &self.cx.world.make(|cx| new_condition(cx, &error, who.as_deref())),
            ));
        }
        if self.role == Role::Repl {
            return Err(self.errors.borrow().get(label.get::<usize>()?).cloned().unwrap_or(error));
        }
        error.0.external = Some(std::sync::Arc::new(Stopped(label.get()?)));
        Err(error)
    }
}

fn ended() -> Error {
    Error::of_kind(ErrorKind::Misuse, "the REPL has ended")
}
