//! The checks that a primitive makes before it takes an amount of memory that a program chooses.

use crate::heap::SMALL_REQUEST_BYTES;
use crate::machine::{Cx, Fault, Outcome};
use crate::value::{Str, Word};

impl Cx {
    /// Refuses a request for `count` items of `item_bytes` each that the heap limit cannot hold, or
    /// the system cannot meet. A primitive calls this before it allocates an amount that its
    /// arguments choose.
    #[inline]
    pub fn check_request(&self, count: usize, item_bytes: usize) -> Outcome<()> {
        let bytes = count.saturating_mul(item_bytes);
        if bytes > self.settings.heap_bytes {
            return Err(Fault::request_too_large(self.settings.heap_bytes));
        }
        self.check_spare(bytes)
    }

    /// The same for memory that the heap limit does not bound, such as a primitive's scratch space.
    #[inline]
    pub fn check_spare(&self, bytes: usize) -> Outcome<()> {
        if self.heap.grants(bytes) { Ok(()) } else { Err(Fault::memory_refused()) }
    }

    /// Checks for room to work on these characters in UTF-8, and to make a string of the result.
    #[inline]
    pub fn check_text(&self, chars: &[char]) -> Outcome<()> {
        if size_of_val(chars) < SMALL_REQUEST_BYTES {
            return Ok(());
        }
        self.check_spare(size_of_val(chars) + 3 * chars.iter().map(|c| c.len_utf8()).sum::<usize>())
    }

    /// [`Str::text`], after [`Cx::check_text`].
    #[inline]
    pub fn text_of(&self, string: Str) -> Outcome<String> {
        self.check_text(string.chars()).map(|()| string.text())
    }

    /// Checks for room to copy a list, if a copy since the last poll may have taken the elbow room.
    #[inline]
    pub fn check_list_copy(&self, list: Word) -> Outcome<()> {
        if self.heap.has_spilt() { self.check_list_copy_slowly(list) } else { Ok(()) }
    }

    #[cold]
    fn check_list_copy_slowly(&self, list: Word) -> Outcome<()> {
        self.check_spare(list.list_length().unwrap_or(0) * size_of::<[Word; 2]>())
    }
}
