//! A context's standard ports, and the flushing of all its ports.

use super::{
    BufferMode, Device, Direction, Failures, Memory, Port, PortRef, SharedPort, Transcoder,
};
use crate::declare::Argument;
use crate::machine::{Cx, Outcome, Parameter};
use crate::value::Word;
use std::cell::{Cell, OnceCell, RefCell};
use std::io::{self, IsTerminal};
use std::rc::{Rc, Weak};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stream {
    Input,
    Output,
    Error,
}

/// Get this with `cx.extension()`. Each port is made on first use.
#[derive(Default)]
pub struct Ports {
    standard: [OnceCell<SharedPort>; 3],
    files: RefCell<Vec<Weak<RefCell<Port>>>>,
    failures: Failures,
    /// Whether standard output has been given anything since [`Ports::flush_standard`].
    pub has_output: Rc<Cell<bool>>,
}

impl Ports {
    fn standard(&self, stream: Stream) -> &SharedPort {
        self.standard[stream as usize].get_or_init(|| {
            let (name, device, direction) = match stream {
                Stream::Input => ("standard input", Device::Stdin, Direction::Input),
                Stream::Output => ("standard output", Device::Stdout, Direction::Output),
                Stream::Error => ("standard error", Device::Stderr, Direction::Output),
            };
            let mut port = Port::new(name, device, direction, Some(Transcoder::NATIVE));
            port.buffer_mode = match stream {
                Stream::Error => BufferMode::None,
                Stream::Output if io::stdout().is_terminal() => BufferMode::Line,
                _ => BufferMode::Block,
            };
            port.tied = (stream != Stream::Output).then(|| self.standard(Stream::Output).clone());
            port.failures = Some(self.failures.clone());
            port.has_output = (stream == Stream::Output).then(|| self.has_output.clone());
            Rc::new(RefCell::new(port.skipping_mark()))
        })
    }

    pub(super) fn register(&self, port: &SharedPort) {
        let mut files = self.files.borrow_mut();
        if files.len() == files.capacity() {
            files.retain(|file| file.strong_count() > 0);
            let live = files.len();
            files.reserve(live);
        }
        files.push(Rc::downgrade(port));
        port.borrow_mut().failures = Some(self.failures.clone());
    }

    #[inline]
    pub fn flush_standard(&self) {
        if self.has_output.get() {
            self.flush_output();
        }
    }

    #[cold]
    fn flush_output(&self) {
        let Ok(mut port) = self.standard(Stream::Output).try_borrow_mut() else { return };
        port.flush_unattended();
        // The next output takes the slow path, which sets the flag.
        port.text_limit = 0;
        self.has_output.set(false);
    }

    /// From now on the stream's output goes to `device`. Returns where it went before.
    pub fn redirect(&self, stream: Stream, device: Device) -> Device {
        let mut port = self.standard(stream).borrow_mut();
        port.flush_unattended();
        std::mem::replace(&mut port.device, device)
    }

    /// From now on the stream's output gathers in memory, which counts toward the heap limit.
    pub fn capture(&self, stream: Stream) {
        let mut port = self.standard(stream).borrow_mut();
        if !port.device.is_in_memory() {
            port.flush_unattended();
            port.device = Device::Bytes(Memory::default());
        }
    }

    /// The output that has been captured since the last call.
    pub fn take_captured(&self, stream: Stream) -> Vec<u8> {
        self.standard(stream).borrow_mut().take_bytes()
    }

    /// From now on standard input is these bytes, and then the end of the file.
    pub fn set_input(&self, bytes: Vec<u8>) {
        let mut port = self.standard(Stream::Input).borrow_mut();
        port.discard_input();
        port.device = Device::Bytes(Memory::new(bytes));
    }
}

impl Stream {
    pub const ALL: [Stream; 3] = [Stream::Input, Stream::Output, Stream::Error];

    #[inline]
    pub fn existing_parameter(self, cx: &Cx) -> Option<Word> {
        cx.common_parameters[self as usize].as_ref().map(|root| root.get())
    }

    /// `current-input-port` or one of its two fellows.
    #[inline]
    pub fn parameter(self, cx: &mut Cx) -> Word {
        self.existing_parameter(cx).unwrap_or_else(|| self.make_parameter(cx))
    }

    #[cold]
    fn make_parameter(self, cx: &mut Cx) -> Word {
        let shared = cx.extension::<Ports>().standard(self).clone();
        let port = PortRef::of_shared(cx, shared);
        let parameter = Parameter::new(cx, port.word(), Word::FALSE).word();
        cx.common_parameters[self as usize] = Some(cx.root(parameter));
        parameter
    }

    /// The value of the stream's parameter.
    #[inline]
    pub fn current(self, cx: &mut Cx) -> Outcome<PortRef> {
        PortRef::check(Parameter::check(self.parameter(cx))?.value(cx))
    }

    /// A fresh binary port on the stream.
    pub fn binary_view(self, cx: &mut Cx) -> PortRef {
        let shared = cx.extension::<Ports>().standard(self).clone();
        let name = shared.borrow().name.clone();
        let direction = if self == Stream::Input { Direction::Input } else { Direction::Output };
        PortRef::new(cx, Port::new(name, Device::View(shared), direction, None))
    }
}

/// [`Ports::flush_standard`], for callers that do not hold the context's [`Ports`].
pub fn flush_standard(cx: &Cx) {
    if let Some(ports) = cx.existing_extension::<Ports>() {
        ports.flush_standard();
    }
}

/// Flushes standard output, and ends its last line if that is unfinished.
pub fn fresh_line(cx: &mut Cx) {
    let ports = cx.extension::<Ports>();
    let mut port = ports.standard(Stream::Output).borrow_mut();
    port.flush_unattended();
    if port.is_mid_line {
        port.output.push(b'\n');
        port.flush_unattended();
    }
}

/// Writes to standard error, whatever the current error port is.
pub fn put_standard_error(cx: &mut Cx, text: &str) -> Outcome<()> {
    let ports = cx.extension::<Ports>();
    let mut port = ports.standard(Stream::Error).borrow_mut();
    // With standard error gone there is nobody to tell.
    _ = port.put_text(text);
    cx.check_request(port.device.footprint(), 1)
}

/// Flushes every port. Returns a message for each failure to write that no Scheme code was told of.
pub fn flush_all(cx: &Cx) -> Vec<String> {
    let Some(ports) = cx.existing_extension::<Ports>() else { return Vec::new() };
    for file in ports.files.borrow().iter().filter_map(Weak::upgrade) {
        file.borrow_mut().flush_unattended();
    }
    ports.flush_standard();
    ports.failures.take()
}
