//! Where a port's bytes come from and go to.

use super::SharedPort;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

pub enum Device {
    File(File),
    Stdin,
    Stdout,
    Stderr,
    /// The host's choice in place of one of those two.
    Writer(Box<dyn Write>),
    /// A binary view of one of the standard ports, which shares its buffers.
    View(SharedPort),
    Bytes(Memory<u8>),
    /// Exchanges characters with the port as UTF-8.
    Chars(Memory<char>),
    /// Scheme code moves data between the user's procedures and these queues.
    Custom {
        arrived: Vec<u8>,
        leaving: Vec<u8>,
        holds_characters: bool,
    },
    Closed,
}

#[derive(Default)]
pub struct Memory<T> {
    pub items: Vec<T>,
    position: usize,
}

impl<T: Copy> Memory<T> {
    pub fn new(items: Vec<T>) -> Memory<T> {
        Memory { items, position: 0 }
    }

    pub(super) fn read(&mut self, most: usize) -> &[T] {
        let start = self.position;
        self.position = self.items.len().min(start + most);
        &self.items[start..self.position]
    }

    fn write(&mut self, mut items: impl Iterator<Item = T>) {
        for (slot, item) in self.items[self.position..].iter_mut().zip(items.by_ref()) {
            *slot = item;
            self.position += 1;
        }
        if self.position == self.items.len() {
            self.items.extend(items);
            self.position = self.items.len();
        }
    }

    fn set_position(&mut self, position: u64) -> io::Result<()> {
        let position = usize::try_from(position).ok().filter(|&index| index <= self.items.len());
        self.position = position.ok_or(ErrorKind::InvalidInput)?;
        Ok(())
    }
}

/// Appends what one call to `source` gives.
fn read_once(mut source: impl Read, buffer: &mut Vec<u8>, most: usize) -> io::Result<()> {
    let start = buffer.len();
    buffer.resize(start + most, 0);
    let count = source.read(&mut buffer[start..]);
    buffer.truncate(start + count.as_ref().map_or(0, |count| *count));
    count.map(drop)
}

/// Whether reading from `source` would return at once.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_readable(source: &impl std::os::fd::AsRawFd) -> bool {
    let mut request = libc::pollfd { fd: source.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: the call gets one valid request, and keeps no pointer to it.
    unsafe { libc::poll(&mut request, 1, 0) != 0 }
}

#[cfg(not(unix))]
fn is_readable<T>(_: &T) -> bool {
    true
}

impl Device {
    /// Appends about `most` items or fewer, and none at the end of the data.
    pub(super) fn read(&mut self, buffer: &mut Vec<u8>, most: usize) -> io::Result<()> {
        match self {
            Device::File(file) => return read_once(file, buffer, most),
            Device::Stdin => return read_once(io::stdin(), buffer, most),
            Device::View(port) => return port.borrow_mut().yield_input(buffer),
            Device::Bytes(memory) => buffer.extend(memory.read(most)),
            Device::Chars(memory) => super::output::push_utf8(buffer, memory.read(most)),
            Device::Custom { arrived, .. } => buffer.append(arrived),
            Device::Stdout | Device::Stderr | Device::Writer(_) | Device::Closed => {}
        }
        Ok(())
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Device::File(file) => return file.write_all(bytes),
            Device::Stdout => return io::stdout().write_all(bytes).and(io::stdout().flush()),
            Device::Stderr => return io::stderr().write_all(bytes),
            Device::Writer(writer) => return writer.write_all(bytes).and_then(|()| writer.flush()),
            Device::View(port) => return port.borrow_mut().put_bytes(bytes),
            Device::Bytes(memory) => memory.write(bytes.iter().copied()),
            Device::Chars(memory) if bytes.is_ascii() => {
                memory.write(bytes.iter().copied().map(char::from));
            }
            Device::Chars(memory) => memory.write(String::from_utf8_lossy(bytes).chars()),
            Device::Custom { leaving, .. } => leaving.extend(bytes),
            Device::Stdin | Device::Closed => {}
        }
        Ok(())
    }

    /// Whether a read would return at once.
    pub(super) fn is_ready(&self) -> bool {
        match self {
            Device::File(file) => is_readable(file),
            Device::Stdin => is_readable(&io::stdin()),
            Device::View(port) => port.borrow().unread() > 0 || port.borrow().device.is_ready(),
            _ => true,
        }
    }

    pub fn position(&mut self) -> io::Result<u64> {
        match self {
            Device::File(file) => file.stream_position(),
            Device::Bytes(memory) => Ok(memory.position as u64),
            Device::Chars(memory) => Ok(memory.position as u64),
            _ => Err(ErrorKind::NotSeekable.into()),
        }
    }

    pub(super) fn set_position(&mut self, position: u64) -> io::Result<()> {
        match self {
            Device::File(file) => file.seek(SeekFrom::Start(position)).map(drop),
            Device::Bytes(memory) => memory.set_position(position),
            Device::Chars(memory) => memory.set_position(position),
            _ => Err(ErrorKind::NotSeekable.into()),
        }
    }

    pub fn holds_characters(&self) -> bool {
        matches!(self, Device::Chars(_) | Device::Custom { holds_characters: true, .. })
    }

    pub fn is_custom(&self) -> bool {
        matches!(self, Device::Custom { .. })
    }

    pub(super) fn is_in_memory(&self) -> bool {
        matches!(self, Device::Bytes(_) | Device::Chars(_) | Device::Custom { .. })
    }

    pub(super) fn is_standard(&self) -> bool {
        matches!(self, Device::Stdin | Device::Stdout | Device::Stderr | Device::View(_))
    }

    /// The bytes of memory that the data takes.
    pub(super) fn footprint(&self) -> usize {
        match self {
            Device::Bytes(memory) => memory.items.len(),
            Device::Chars(memory) => size_of_val(&memory.items[..]),
            Device::View(port) => port.borrow().device.footprint(),
            Device::Custom { leaving, .. } => leaving.len(),
            _ => 0,
        }
    }
}
