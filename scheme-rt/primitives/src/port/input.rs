//! The input side of a port. Callers check that it is open and of the right type.

use super::datum::Reading;
use super::output::push_utf8;
use super::transcoder::Decoded;
use super::{Attempt, BLOCK_BYTES, Device, Direction, Memory, Port, Transcoder, Trouble};
use crate::machine::{Cx, Fault, Stop};
use std::cell::Cell;
use std::io::{self, ErrorKind};

/// The first read is small, since many ports are asked for only a little.
const FIRST_READ: usize = 8 << 10;
/// One after a seek is smaller still, since the next seek may throw it away.
const FILE_READ_AFTER_SEEK: usize = 1 << 10;
const MEMORY_READ_AFTER_SEEK: usize = 32;

#[derive(Default)]
pub(super) struct Input {
    pub decoded: Decoded,
    /// How much of the decoded text has been taken.
    pub text_position: usize,
    /// The input of a binary port.
    bytes: Vec<u8>,
    byte_position: usize,
    /// The input of a textual port that has yet to be decoded.
    encoded: Vec<u8>,
    /// Whether the device has reported an end of file that no operation has returned.
    pub is_at_end: bool,
    /// The text from its position up to this offset is known to hold no line ending.
    line_scanned: usize,
    /// The size of the next read, unless it is the first.
    read_size: Option<usize>,
    tally: Cell<Tally>,
    pub reading: Reading,
}

/// The count of characters between two offsets in the text, from which a later count goes on.
#[derive(Clone, Copy, Default)]
struct Tally {
    start: usize,
    end: usize,
    count: usize,
}

impl Input {
    pub fn start_decoding(&mut self) {
        self.encoded = self.bytes.split_off(self.byte_position);
    }

    /// Frees the part of the buffers that has been taken.
    fn compact(&mut self) {
        self.bytes.drain(..std::mem::take(&mut self.byte_position));
        let taken = std::mem::take(&mut self.text_position);
        if taken > 0 {
            self.reading.pass(&self.decoded.text[..taken]);
            self.decoded.drop_first(taken);
            self.line_scanned = self.line_scanned.saturating_sub(taken);
            self.tally.take();
        }
    }

    fn pending_characters(&self) -> usize {
        let (text, earlier) = (&self.decoded.text, self.tally.get());
        let (start, end) = (self.text_position, text.len());
        let [added, taken] =
            [earlier.end..end, earlier.start..start].map(|run| text[run].chars().count());
        let count = earlier.count + added - taken;
        self.tally.set(Tally { start, end, count });
        count
    }
}

/// The index of the first carriage return or line feed in `bytes`.
#[inline]
fn find_line_ending(bytes: &[u8]) -> Option<usize> {
    let is_ending = |byte: &u8| matches!(byte, b'\n' | b'\r');
    // A test of a whole chunk with no early exit compiles to vector instructions.
    let is_clear = |chunk: &&[u8; 16]| !chunk.iter().fold(false, |found, b| found | is_ending(b));
    let skipped = 16 * bytes.as_chunks().0.iter().take_while(is_clear).count();
    bytes[skipped..].iter().position(is_ending).map(|index| skipped + index)
}

impl Port {
    /// A short string is in the buffer from the start.
    pub fn string_input(chars: &[char]) -> Port {
        let mut memory = Memory::new(chars.to_vec());
        let mut input = Input::default();
        if chars.len() <= FIRST_READ {
            let mut bytes = Vec::with_capacity(chars.len());
            push_utf8(&mut bytes, memory.read(FIRST_READ));
            input.decoded.text = String::from_utf8(bytes).expect("characters were encoded");
        }
        let mut port =
            Port::new("string", Device::Chars(memory), Direction::Input, Some(Transcoder::NATIVE));
        port.input = input;
        port
    }

    /// The next character, if it is buffered and ASCII. Any port may be asked.
    #[inline(always)]
    pub fn buffered_ascii(&mut self, take: bool) -> Option<char> {
        let input = &mut self.input;
        let byte = *input.decoded.text.as_bytes().get(input.text_position)?;
        byte.is_ascii().then(|| input.text_position += usize::from(take))?;
        Some(char::from(byte))
    }

    /// The next byte, if it is buffered. Any port may be asked.
    #[inline(always)]
    pub fn buffered_byte(&mut self, take: bool) -> Option<u8> {
        let byte = *self.input.bytes.get(self.input.byte_position)?;
        self.input.byte_position += usize::from(take);
        Some(byte)
    }

    #[inline]
    pub(super) fn pending_text(&self) -> &str {
        &self.input.decoded.text[self.input.text_position..]
    }

    fn pending_bytes(&self) -> &[u8] {
        &self.input.bytes[self.input.byte_position..]
    }

    /// Whether the next item, or the end of the file, can be had without waiting. What has arrived
    /// may be only part of a character, so this takes it in, but leaves it undecoded.
    pub fn is_ready(&mut self, cx: &Cx) -> Attempt<bool> {
        loop {
            let input = &self.input;
            if self.device.is_in_memory()
                || input.is_at_end
                || !(self.pending_text().is_empty() && self.pending_bytes().is_empty())
                || self.coder.as_ref().is_some_and(|coder| coder.can_decode(&input.encoded))
            {
                return Ok(true);
            }
            let has_more = self.device.is_ready();
            if !has_more || !self.is_textual() {
                return Ok(has_more);
            }
            cx.check_request(input.encoded.len(), 1)?;
            self.read_device(cx)?;
        }
    }

    /// How far the device is ahead of the port, in its own units.
    pub fn unread(&self) -> usize {
        let input = &self.input;
        if self.device.holds_characters() {
            return input.pending_characters();
        }
        let decoded = input.decoded.encoded_from(input.text_position);
        decoded + input.encoded.len() + self.pending_bytes().len()
    }

    pub fn discard_input(&mut self) {
        let reading = self.input.reading.restarted();
        let is_in_memory = self.device.is_in_memory();
        let size = if is_in_memory { MEMORY_READ_AFTER_SEEK } else { FILE_READ_AFTER_SEEK };
        self.input = Input { reading, read_size: Some(size), ..Input::default() };
    }

    /// Gives a custom port the bytes that its procedure read. None means the end of the file.
    pub fn supply(&mut self, bytes: &[u8]) {
        if let Device::Custom { arrived, .. } = &mut self.device {
            arrived.extend(bytes);
            self.input.is_at_end = bytes.is_empty();
        }
    }

    /// Moves input to the buffer of a binary view of this port.
    pub(super) fn yield_input(&mut self, buffer: &mut Vec<u8>) -> io::Result<()> {
        if self.unread() == 0 {
            self.flush_tied();
            return self.device.read(buffer, BLOCK_BYTES);
        }
        buffer.extend(self.pending_text().as_bytes());
        buffer.append(&mut self.input.encoded);
        self.discard_input();
        Ok(())
    }

    /// Adds to the pending input. Returns `false` at the end of the file.
    pub(super) fn fill(&mut self, cx: &Cx) -> Attempt<bool> {
        self.input.compact();
        let pending = |input: &Input| input.decoded.text.len() + input.bytes.len();
        let before = pending(&self.input);
        cx.check_request(before, if self.is_textual() { size_of::<char>() } else { 1 })?;
        loop {
            let input = &mut self.input;
            if let Some(coder) = &mut self.coder {
                let mut rest = &input.encoded[..];
                let is_valid = coder.decode(&mut rest, input.is_at_end, &mut input.decoded);
                input.encoded.drain(..input.encoded.len() - rest.len());
                is_valid.then_some(()).ok_or(Trouble::Decoding)?;
            }
            if pending(input) > before || input.is_at_end {
                return Ok(pending(input) > before);
            }
            self.read_device(cx)?;
        }
    }

    fn read_device(&mut self, cx: &Cx) -> Attempt<()> {
        if matches!(&self.device, Device::Custom { arrived, .. } if arrived.is_empty()) {
            return Err(Trouble::Starved);
        }
        self.flush().map_err(Trouble::Write)?;
        self.flush_tied();
        if cx.is_interrupted() {
            return Err(Fault::from(Stop::Interrupted).into());
        }
        let input = &mut self.input;
        let buffer = if self.coder.is_some() { &mut input.encoded } else { &mut input.bytes };
        let before = buffer.len();
        let size = input.read_size.unwrap_or(FIRST_READ);
        input.read_size = Some(BLOCK_BYTES.min(2 * size));
        match self.device.read(buffer, size) {
            Ok(()) => input.is_at_end = buffer.len() == before,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(Trouble::Read(error)),
        }
        Ok(())
    }

    /// Whether no item is left. Unlike a read, this leaves the end of the file to be read.
    pub fn is_at_end(&mut self, cx: &Cx) -> Attempt<bool> {
        Ok(self.pending_text().is_empty() && self.pending_bytes().is_empty() && !self.fill(cx)?)
    }

    /// What an operation returns at the end of the file. A terminal may have more afterwards.
    pub(super) fn take_end<T>(&mut self) -> Option<T> {
        self.input.is_at_end = false;
        None
    }

    pub fn next_char(&mut self, cx: &Cx, take: bool) -> Attempt<Option<char>> {
        if self.is_at_end(cx)? && take {
            return Ok(self.take_end());
        }
        let c = self.pending_text().chars().next();
        self.input.text_position += c.filter(|_| take).map_or(0, char::len_utf8);
        Ok(c)
    }

    pub fn next_byte(&mut self, cx: &Cx, take: bool) -> Attempt<Option<u8>> {
        Ok(if self.is_at_end(cx)? && take { self.take_end() } else { self.buffered_byte(take) })
    }

    /// Takes `length` bytes of text and skips `skipped` more. Nothing at all is the end of the file.
    #[inline]
    fn take_text(&mut self, length: usize, skipped: usize) -> Option<&str> {
        if length + skipped == 0 {
            return self.take_end();
        }
        let start = self.input.text_position;
        self.input.text_position += length + skipped;
        Some(&self.input.decoded.text[start..start + length])
    }

    /// Takes `count` characters, or as many as are left.
    pub fn next_text(&mut self, cx: &Cx, count: usize) -> Attempt<Option<&str>> {
        if count == 0 {
            return Ok(Some(""));
        }
        while self.pending_text().len() < count && self.fill(cx)? {}
        let (mut length, mut missing) = (0, count);
        loop {
            for c in self.pending_text()[length..].chars().take(missing) {
                (length, missing) = (length + c.len_utf8(), missing - 1);
            }
            if missing == 0 || !self.fill(cx)? {
                return Ok(self.take_text(length, 0));
            }
        }
    }

    /// Takes a line, and drops its ending: a line feed, or else any of LF, CR and CRLF.
    #[inline]
    pub fn next_line(&mut self, cx: &Cx, only_line_feed: bool) -> Attempt<Option<&str>> {
        let mut length = self.input.line_scanned.saturating_sub(self.input.text_position);
        let mut has_return = false;
        loop {
            let text = self.pending_text().as_bytes();
            length = find_line_ending(&text[length..]).map_or(text.len(), |index| length + index);
            match text[length..] {
                [b'\n', ..] => return Ok(self.take_text(length, 1)),
                [b'\r', ..] if only_line_feed => (length, has_return) = (length + 1, true),
                [b'\r', b'\n', ..] => return Ok(self.take_text(length, 2)),
                [b'\r', _, ..] => return Ok(self.take_text(length, 1)),
                _ => {
                    let ending = text.len() - length;
                    if !has_return {
                        self.input.line_scanned = self.input.text_position + length;
                    }
                    if !self.fill(cx)? {
                        return Ok(self.take_text(length, ending));
                    }
                }
            }
        }
    }

    /// Takes up to `most` bytes, waiting for `least` unless the file ends first.
    pub fn next_bytes(&mut self, cx: &Cx, least: usize, most: usize) -> Attempt<Option<&[u8]>> {
        while self.pending_bytes().len() < least && self.fill(cx)? {}
        let (start, length) = (self.input.byte_position, self.pending_bytes().len().min(most));
        if length == 0 && most > 0 {
            return Ok(self.take_end());
        }
        self.input.byte_position += length;
        Ok(Some(&self.input.bytes[start..start + length]))
    }
}
