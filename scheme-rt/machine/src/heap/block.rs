//! Memory from the operating system. Pages cost nothing until they are touched.

use super::Capacity;
use std::alloc::{Layout, handle_alloc_error};
use std::ops::Range;

const PAGE_BYTES: usize = 64 << 10;
const HUGE_PAGE_BYTES: usize = 2 << 20;

pub(super) struct Block {
    start: usize,
    bytes: usize,
}

impl Block {
    pub fn new(bytes: usize) -> Block {
        Block::try_new(bytes).unwrap_or_else(|| {
            handle_alloc_error(Layout::array::<u8>(bytes).unwrap_or(Layout::new::<u8>()))
        })
    }

    pub fn try_new(bytes: usize) -> Option<Block> {
        let bytes = bytes.checked_next_multiple_of(PAGE_BYTES)?;
        let alignment = if bytes >= HUGE_PAGE_BYTES { HUGE_PAGE_BYTES } else { PAGE_BYTES };
        system::reserve(bytes, alignment).map(|start| Block { start, bytes })
    }

    /// A block, if the system could give `times` as much again.
    pub fn leaving(bytes: usize, times: usize) -> Option<Block> {
        let block = can_reserve(bytes.checked_mul(1 + times)?).then(|| Block::try_new(bytes))?;
        block.inspect(Block::prefer_huge_pages)
    }

    /// A block for a space that will grow. Address space is usually cheap, and moving is not.
    pub fn roomy(least_bytes: usize) -> Option<Block> {
        let is_cheap = Capacity::of_process().address_space.is_none();
        let ample = least_bytes.checked_mul(system::ROOM_TO_GROW).filter(|_| is_cheap);
        ample.and_then(|bytes| Block::leaving(bytes, 3)).or_else(|| Block::leaving(least_bytes, 2))
    }

    /// Gives up the addresses past the first `bytes`, where the system allows that.
    pub fn truncate(&mut self, bytes: usize) {
        let bytes = bytes.next_multiple_of(PAGE_BYTES);
        if cfg!(unix) && bytes < self.bytes {
            // SAFETY: the range is the end of this block's mapping, and is forgotten at once.
            unsafe { system::release(self.start + bytes, self.bytes - bytes) };
            self.bytes = bytes;
        }
    }

    /// Gives the whole huge pages in a range of offsets back to the system. Their content is lost.
    pub fn release(&self, range: Range<usize>) {
        let start = range.start.next_multiple_of(HUGE_PAGE_BYTES);
        let end = range.end.min(self.bytes) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
        if start < end {
            // SAFETY: the range is inside this block, which stays mapped.
            #[cfg(unix)]
            unsafe {
                libc::madvise((self.start + start) as *mut _, end - start, libc::MADV_DONTNEED);
            }
        }
    }

    pub fn start(&self) -> usize {
        self.start
    }

    pub fn end(&self) -> usize {
        self.start + self.bytes
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn prefer_huge_pages(&self) {
        prefer_huge_pages(self.start..self.end());
    }
}

/// Whether the system would grant this much address space now.
pub(super) fn can_reserve(bytes: usize) -> bool {
    Block::try_new(bytes.max(1)).is_some()
}

/// Page faults cost more than copying does, so memory that will be filled takes huge pages.
pub fn prefer_huge_pages(addresses: Range<usize>) {
    let start = addresses.start.next_multiple_of(HUGE_PAGE_BYTES);
    let bytes = addresses.end.saturating_sub(start) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
    if bytes > 0 {
        // SAFETY: the advice changes no content.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::madvise(start as *mut _, bytes, libc::MADV_HUGEPAGE);
        }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: the range came from `reserve`, and no live object is in it.
        unsafe { system::release(self.start, self.bytes) }
    }
}

/// Free blocks, kept because their pages are already mapped.
#[derive(Default)]
pub(super) struct Pool {
    free: Vec<Block>,
}

impl Pool {
    pub fn take(&mut self, bytes: usize) -> Block {
        // Four sizes to each power of two, so that a freed block is likely to fit again.
        let bytes = bytes.next_multiple_of((bytes.next_power_of_two() / 8).max(PAGE_BYTES));
        if let Some(index) = self.free.iter().rposition(|block| block.bytes == bytes) {
            return self.free.remove(index);
        }
        // Blocks of the wrong size would otherwise add to the peak.
        let held: usize = self.free.iter().map(Block::bytes).sum();
        self.shrink_to(held.saturating_sub(bytes));
        let block = Block::try_new(bytes).unwrap_or_else(|| {
            self.free.clear();
            Block::new(bytes)
        });
        block.prefer_huge_pages();
        block
    }

    pub fn give(&mut self, block: Block) {
        self.free.push(block);
    }

    /// Keeps the most recently freed blocks that fit in `bytes`.
    pub fn shrink_to(&mut self, bytes: usize) {
        let mut total = 0;
        let newest_dropped = self.free.iter().rposition(|block| {
            total += block.bytes;
            total > bytes
        });
        if let Some(index) = newest_dropped {
            self.free.drain(..=index);
        }
    }
}

#[cfg(unix)]
mod system {
    pub const ROOM_TO_GROW: usize = 16;

    pub fn reserve(bytes: usize, alignment: usize) -> Option<usize> {
        let padded = bytes.checked_add(alignment)?;
        let protection = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: an anonymous mapping at an address of the kernel's choice touches nothing else.
        let mapped = unsafe { libc::mmap(std::ptr::null_mut(), padded, protection, flags, -1, 0) };
        if mapped == libc::MAP_FAILED {
            return None;
        }
        let first = mapped.expose_provenance();
        let start = first.next_multiple_of(alignment);
        // SAFETY: both ranges are the unused ends of the new mapping.
        unsafe {
            release(first, start - first);
            release(start + bytes, first + padded - (start + bytes));
        }
        Some(start)
    }

    pub unsafe fn release(start: usize, bytes: usize) {
        if bytes > 0 {
            // SAFETY: the caller owns the range.
            unsafe { libc::munmap(std::ptr::with_exposed_provenance_mut(start), bytes) };
        }
    }
}

#[cfg(not(unix))]
mod system {
    use std::alloc::{Layout, alloc, dealloc};

    /// Here an allocation may count against the system's memory before it is touched.
    pub const ROOM_TO_GROW: usize = 2;

    pub fn reserve(bytes: usize, _alignment: usize) -> Option<usize> {
        // SAFETY: no block is empty.
        let start = unsafe { alloc(Layout::from_size_align(bytes, 16).ok()?) };
        (!start.is_null()).then(|| start.expose_provenance())
    }

    pub unsafe fn release(start: usize, bytes: usize) {
        // SAFETY: `reserve` made the range with this layout.
        unsafe {
            let layout = Layout::from_size_align_unchecked(bytes, 16);
            dealloc(std::ptr::with_exposed_provenance_mut(start), layout);
        }
    }
}
