//! The output side of a port. Callers check that it is open and of the right type.

use super::{Attempt, BLOCK_BYTES, BufferMode, Device, Port, Side, Trouble};
use crate::machine::Cx;
use crate::value::Str;
use std::io;

#[inline]
pub(super) fn push_utf8(buffer: &mut Vec<u8>, chars: &[char]) {
    // With no early exit, both the test and the copy compile to vector instructions.
    if chars.iter().fold(0, |bits, &c| bits | u32::from(c)) < 0x80 {
        buffer.extend(chars.iter().map(|&c| c as u8));
    } else {
        chars.iter().for_each(|c| buffer.extend(c.encode_utf8(&mut [0; 4]).as_bytes()));
    }
}

impl Port {
    /// Buffers `c` if nothing more needs doing. Any port may be asked, as for the next three.
    #[inline(always)]
    pub fn offer_char(&mut self, c: char) -> bool {
        let length = self.output.len();
        let fits = c.is_ascii() && length < self.text_limit && length < self.output.capacity();
        fits.then(|| self.output.push(c as u8)).is_some()
    }

    #[inline(always)]
    pub fn offer_chars(&mut self, chars: &[char]) -> bool {
        let fits = self.output.len() + chars.len() < self.text_limit;
        fits.then(|| push_utf8(&mut self.output, chars)).is_some()
    }

    #[inline(always)]
    pub fn offer_utf8(&mut self, text: &[u8]) -> bool {
        let fits = self.output.len() + text.len() < self.text_limit;
        fits.then(|| self.output.extend(text)).is_some()
    }

    #[inline(always)]
    pub fn offer_byte(&mut self, byte: u8) -> bool {
        let length = self.output.len();
        let fits = length < self.byte_limit && length < self.output.capacity();
        fits.then(|| self.output.push(byte)).is_some()
    }

    pub fn put_text(&mut self, text: &str) -> Attempt<()> {
        self.prepare_output().map_err(Trouble::Write)?;
        let encoded = self.coder.as_mut().map(|coder| coder.encode(text, &mut self.output));
        self.settle(text.as_bytes()).map_err(Trouble::Write)?;
        encoded.unwrap_or(Ok(())).map_err(Trouble::Encoding)
    }

    pub fn put_chars(&mut self, chars: &[char]) -> Attempt<()> {
        chars.chunks(BLOCK_BYTES).try_for_each(|run| self.put_text(&String::from_iter(run)))
    }

    pub fn put_bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.prepare_output()?;
        bytes.chunks(BLOCK_BYTES).try_for_each(|run| {
            self.output.extend(run);
            self.settle(run)
        })
    }

    /// Moves the device back over input that was read ahead, and opens the fast path if it may be.
    fn prepare_output(&mut self) -> io::Result<()> {
        self.has_output.iter().for_each(|flag| flag.set(true));
        if self.input_side == Side::Open {
            if self.unread() > 0
                && let Ok(position) = self.position()
            {
                self.set_position(position)?;
            }
        } else if self.output_side == Side::Open
            && self.buffer_mode == BufferMode::Block
            && !self.passes_output_on()
        {
            match &self.coder {
                Some(coder) if coder.writes_plainly() => self.text_limit = BLOCK_BYTES,
                Some(_) => {}
                None => self.byte_limit = BLOCK_BYTES,
            }
        }
        Ok(())
    }

    /// A view leaves buffering to its port, and no exit could flush a custom port.
    fn passes_output_on(&self) -> bool {
        matches!(self.device, Device::View(_) | Device::Custom { .. })
    }

    /// Writes the buffer out if that is due, now that `added` is in it.
    fn settle(&mut self, added: &[u8]) -> io::Result<()> {
        let is_due = match self.buffer_mode {
            BufferMode::None => true,
            BufferMode::Line => added.contains(&b'\n'),
            BufferMode::Block => false,
        };
        if is_due || self.output.len() >= BLOCK_BYTES || self.passes_output_on() {
            self.flush()?;
        }
        Ok(())
    }

    /// Hands the buffer to the device. It is emptied even on failure, which is then told only once.
    #[inline]
    pub fn flush(&mut self) -> io::Result<()> {
        if self.output.is_empty() { Ok(()) } else { self.write_device() }
    }

    fn write_device(&mut self) -> io::Result<()> {
        self.flush_tied();
        let result = self.device.write(&self.output);
        self.is_mid_line = self.output.last() != Some(&b'\n');
        self.output.clear();
        result
    }

    /// Flushes this port, and the one that it is a view of.
    pub fn flush_fully(&mut self) -> io::Result<()> {
        self.flush()?;
        match &self.device {
            Device::View(port) => port.borrow_mut().flush(),
            _ => Ok(()),
        }
    }

    /// All that a string port has been given, if none of it has left the buffer yet.
    pub fn buffered_string(&mut self, cx: &mut Cx, resets: bool) -> Option<Str> {
        let is_all = matches!(&self.device, Device::Chars(memory) if memory.items.is_empty());
        if !is_all || self.output_side == Side::Absent {
            return None;
        }
        let string = cx.string(str::from_utf8(&self.output).ok()?);
        resets.then(|| self.output.clear());
        Some(string)
    }

    /// Empties a port whose device is bytes in memory.
    pub fn take_bytes(&mut self) -> Vec<u8> {
        self.flush_unattended();
        match &mut self.device {
            Device::Bytes(memory) => std::mem::take(memory).items,
            _ => Vec::new(),
        }
    }

    pub(super) fn flush_tied(&self) {
        if let Some(tied) = &self.tied {
            tied.borrow_mut().flush_unattended();
        }
    }
}
