//! What a worker does in its own context: it calls a copy of a procedure, and packs the outcome.
#![allow(unsafe_code)]

use super::message::Message;
use crate::machine::{Backtrace, Cx, Fault, Outcome, Settings, Stop, Trampoline};
use crate::module::Module;
use crate::module::rust::{Installer, runner_for_workers};
use crate::port::{self, Device, Ports, Stream};
use crate::process;
use crate::value::Word;

pub(super) const OUTPUTS: [Stream; 2] = [Stream::Output, Stream::Error];

pub(super) enum Failure {
    Raised(Box<Message>, Backtrace),
    Exit(i32, bool),
    Limit(String, Backtrace),
    Other(String),
}

/// All that a worker takes from the context that starts it.
pub(super) struct Orders {
    /// The thunk and the parameters.
    pub message: Message,
    pub settings: Settings,
    fuel: Option<u64>,
    program: Option<&'static Module>,
    command_line: Vec<String>,
    install_rust: Option<Installer>,
    pub is_captured: [bool; 2],
}

impl Orders {
    pub fn new(cx: &mut Cx, thunk: Word) -> Outcome<Orders> {
        let all = cx.dynamic().all_parameters();
        let is_copied = |binding: &Word| {
            let key = binding
                .as_pair()
                .map(|binding| binding.car())
                .filter(|it| it.as_symbol().is_none());
            key.is_some() && Stream::ALL.iter().all(|stream| stream.existing_parameter(cx) != key)
        };
        let bindings: Vec<Word> = all.list_items().filter(is_copied).collect();
        let parameters = cx.list(&bindings);
        let is_captured = OUTPUTS.map(|stream| {
            let is_shared = |port: port::PortRef| {
                matches!(
                    (stream, &port.state().device),
                    (Stream::Output, Device::Stdout) | (Stream::Error, Device::Stderr)
                )
            };
            !stream.current(cx).is_ok_and(is_shared)
        });
        Ok(Orders {
            message: Message::first(cx, thunk, parameters)?,
            settings: cx.settings().clone(),
            fuel: cx.fuel(),
            program: Module::program_of(cx),
            command_line: process::command_line(cx),
            install_rust: runner_for_workers(cx),
            is_captured,
        })
    }

    /// # Safety
    /// The context is new.
    pub unsafe fn carry_out(&self, cx: &mut Trampoline) -> Result<Message, Failure> {
        cx.host.is_worker = true;
        // SAFETY: by the caller's promise.
        self.program.iter().for_each(|module| unsafe { module.become_program(cx) });
        process::set_command_line(cx, &self.command_line);
        self.install_rust.iter().for_each(|install| install(cx));
        let ports = cx.extension::<Ports>();
        ports.set_input(Vec::new());
        OUTPUTS
            .into_iter()
            .zip(self.is_captured)
            .filter(|it| it.1)
            .for_each(|it| ports.capture(it.0));
        if self.fuel.is_some() {
            cx.set_fuel(self.fuel);
        }
        let mut result = None;
        let called = cx.run_task(|cx| {
            let values = self.message.open(cx)?;
            cx.dynamic().parameters = values[1];
            Ok(cx.call(values[0], &[]))
        });
        let packed = called.and_then(|value| {
            cx.run_task(|cx| {
                result = Some(Message::new(cx, value).map_err(|fault| fault.by("worker"))?);
                Ok(Word::UNSPECIFIED)
            })
        });
        match (packed.err(), port::flush_all(cx).pop()) {
            (Some(stop), _) => Err(Failure::of(cx, stop)),
            (None, Some(problem)) => Err(Failure::Other(problem)),
            (None, None) => Ok(result.expect("the task made it")),
        }
    }
}

impl Failure {
    pub fn stopped() -> Failure {
        Failure::Other("the worker was stopped".into())
    }

    fn of(cx: &mut Cx, stop: Stop) -> Failure {
        match stop {
            Stop::Raised { ref object, ref backtrace } => {
                match Message::lenient(cx, object.get()) {
                    Ok(message) => Failure::Raised(message.into(), backtrace.clone()),
                    Err(_) => Failure::Other(process::describe(cx, &stop)),
                }
            }
            Stop::Exit { status, unwind } => Failure::Exit(status, unwind),
            Stop::Limit { message, backtrace } => Failure::Limit(message, backtrace),
            Stop::Interrupted | Stop::Escape { .. } => Failure::stopped(),
        }
    }

    pub fn fault(&self, cx: &mut Cx) -> Outcome<Fault> {
        Ok(match self {
            Failure::Raised(message, backtrace) => {
                let object = message.value(cx)?;
                Stop::Raised { object: cx.root(object), backtrace: backtrace.clone() }.into()
            }
            &Failure::Exit(status, unwind) => Stop::Exit { status, unwind }.into(),
            Failure::Limit(message, backtrace) => {
                Stop::Limit { message: message.clone(), backtrace: backtrace.clone() }.into()
            }
            Failure::Other(message) => Fault::error(message.clone(), &[]),
        })
    }
}
