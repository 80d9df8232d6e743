//! Ports: buffers over a [`Device`], with a [`Transcoder`] between the two if they hold text.
//!
//! Text waits in the buffers as UTF-8, which the reader scans in place. An input operation takes
//! nothing from the buffer until it can finish. So when a custom port runs dry, the operation gives
//! up with [`Trouble::Starved`], and is tried again after Scheme code has supplied more.

mod datum;
mod device;
mod handle;
mod input;
mod output;
pub mod shortcuts;
mod standard;
mod transcoder;
mod trouble;

pub use device::{Device, Memory};
pub use handle::{Handle, PortRef};
pub use standard::{Ports, Stream, flush_all, flush_standard, fresh_line, put_standard_error};
pub use transcoder::{Codec, EolStyle, ErrorMode, Named, Transcoder};
pub use trouble::{Attempt, Trouble, file_fault};

use input::Input;
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::io;
use std::rc::Rc;
use transcoder::Coder;

/// How much a port reads or writes at a time.
const BLOCK_BYTES: usize = 64 << 10;

const FIRST_STRING_BYTES: usize = 56;

type SharedPort = Rc<RefCell<Port>>;
type Failures = Rc<RefCell<Vec<String>>>;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum BufferMode {
    None,
    Line,
    Block,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Direction {
    Input,
    Output,
    Both,
}

/// The state of a port's input side or its output side.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Side {
    Absent,
    Open,
    Closed,
}

pub struct Port {
    input: Input,
    /// Encoded output that the device has yet to get.
    output: Vec<u8>,
    /// While `output` is shorter than this, text may be appended to it with no more ado.
    text_limit: usize,
    /// The same for bytes. A limit is zero unless the port is open, of that type, and simple.
    byte_limit: usize,
    pub device: Device,
    /// `None` for a binary port.
    coder: Option<Coder>,
    pub input_side: Side,
    pub output_side: Side,
    pub buffer_mode: BufferMode,
    pub name: Cow<'static, str>,
    /// Whether the device's latest output left a line unfinished.
    is_mid_line: bool,
    /// A port that is flushed before this one uses its device.
    tied: Option<SharedPort>,
    /// The context's list of failures to write that nobody has been told of.
    failures: Option<Failures>,
    /// For standard output, [`Ports::has_output`].
    has_output: Option<Rc<Cell<bool>>>,
}

impl Port {
    /// A port with a transcoder is textual. A device of characters takes [`Transcoder::NATIVE`].
    pub fn new(
        name: impl Into<Cow<'static, str>>,
        device: Device,
        direction: Direction,
        transcoder: Option<Transcoder>,
    ) -> Port {
        let side = |other| if direction == other { Side::Absent } else { Side::Open };
        Port {
            input: Input::default(),
            output: Vec::new(),
            text_limit: 0,
            byte_limit: 0,
            device,
            coder: transcoder.map(Coder::new),
            input_side: side(Direction::Output),
            output_side: side(Direction::Input),
            buffer_mode: BufferMode::Block,
            name: name.into(),
            is_mid_line: false,
            tied: None,
            failures: None,
            has_output: None,
        }
    }

    /// Many of these take only a few characters, so the fast path is open from the start.
    pub fn string_output() -> Port {
        let device = Device::Chars(Memory::default());
        let mut port = Port::new("string", device, Direction::Output, Some(Transcoder::NATIVE));
        (port.output, port.text_limit) = (Vec::with_capacity(FIRST_STRING_BYTES), BLOCK_BYTES);
        port
    }

    pub fn is_textual(&self) -> bool {
        self.coder.is_some()
    }

    pub fn is_open(&self) -> bool {
        self.input_side == Side::Open || self.output_side == Side::Open
    }

    pub fn transcoder(&self) -> Option<Transcoder> {
        let coder = self.coder.as_ref().filter(|_| !self.device.holds_characters());
        coder.map(|coder| coder.transcoder)
    }

    /// Drops a byte-order mark from the start of UTF-8 input.
    pub fn skipping_mark(mut self) -> Port {
        if let Some(coder) = &mut self.coder {
            coder.skips_utf8_mark = true;
        }
        self
    }

    /// Closes this binary port, and hands its device and buffers to a new textual one.
    pub fn transcode(&mut self, transcoder: Transcoder) -> Port {
        let closed = |side| if side == Side::Open { Side::Closed } else { side };
        let mut old = Port::new(self.name.clone(), Device::Closed, Direction::Both, None);
        (old.input_side, old.output_side) = (closed(self.input_side), closed(self.output_side));
        let mut new = std::mem::replace(self, old);
        (new.coder, new.byte_limit) = (Some(Coder::new(transcoder)), 0);
        new.input.start_decoding();
        new
    }

    /// Closes the sides in `direction`, even if the last of the output cannot be written.
    pub fn close(&mut self, direction: Direction) -> io::Result<()> {
        let mut result = Ok(());
        if direction != Direction::Input && self.output_side == Side::Open {
            result = self.flush();
            (self.output_side, self.text_limit, self.byte_limit) = (Side::Closed, 0, 0);
            self.output = Vec::new();
        }
        if direction != Direction::Output && self.input_side == Side::Open {
            (self.input_side, self.input) = (Side::Closed, Input::default());
        }
        // The contents of a port in memory can still be extracted.
        if !self.is_open() && matches!(self.device, Device::File(_)) {
            self.device = Device::Closed;
        }
        result
    }

    /// In bytes, or in characters if the device holds those.
    pub fn position(&mut self) -> io::Result<u64> {
        self.flush()?;
        Ok(self.device.position()?.saturating_sub(self.unread() as u64))
    }

    pub fn set_position(&mut self, position: u64) -> io::Result<()> {
        self.flush()?;
        self.device.set_position(position)?;
        self.discard_input();
        if let Some(coder) = &mut self.coder {
            coder.is_at_start = position == 0;
        }
        Ok(())
    }

    /// Flushes where no Scheme code can be told of a failure, which is kept for [`flush_all`].
    fn flush_unattended(&mut self) {
        let Err(error) = self.flush() else { return };
        if self.is_reader_gone(&error) {
            // The next output then meets the closed pipe itself, and ends the program.
            (self.buffer_mode, self.text_limit) = (BufferMode::None, 0);
        } else if let Some(failures) = &self.failures {
            let failure = self.write_failure(&error);
            if !failures.borrow().contains(&failure) {
                failures.borrow_mut().push(failure);
            }
        }
    }

    fn write_failure(&self, error: &io::Error) -> String {
        format!("cannot write to {}: {}", self.name, trouble::reason(error))
    }

    /// Whether `error` only means that the process which read a standard stream has had enough.
    fn is_reader_gone(&self, error: &io::Error) -> bool {
        error.kind() == io::ErrorKind::BrokenPipe && self.device.is_standard()
    }
}

impl Drop for Port {
    fn drop(&mut self) {
        if !self.device.is_in_memory() {
            self.flush_unattended();
        }
    }
}
