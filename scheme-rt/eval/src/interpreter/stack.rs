//! The value stack, and the window of registers that each interpreted call has on it.
//!
//! A caller puts the arguments above its own registers, so that they become the first of the
//! callee's. The collector never sees the stack, and words above a window's live ones are junk.
//!
//! The `unsafe` functions share [the interpreter's contract](super#safety).
#![allow(unsafe_op_in_unsafe_fn)]

use super::code::Code;
use super::instruction::{Ip, Register};
use crate::machine::Cx;
use crate::value::{Native, Word};
use std::cell::{Cell, RefCell};
use std::{ptr, slice};

/// Holds the address of the call that made the window, and then its result.
pub const CALLER: Register = 0;
pub const CODE: Register = 1;
pub const CLOSURE: Register = 2;
pub const FIRST_ARGUMENT: Register = 3;

/// Recursion moves to the heap after about this many words.
const DEPTH_WORDS: usize = 1 << 16;
const STRESS_DEPTH_WORDS: usize = 32;

/// A context's value stack.
pub struct Stack {
    words: RefCell<Box<[std::mem::MaybeUninit<Word>]>>,
    /// Where a window for a call from Rust may start.
    top: Cell<Window>,
    start: Cell<Window>,
    end: Cell<*mut Word>,
}

impl Default for Stack {
    fn default() -> Stack {
        let nowhere = ptr::null_mut();
        Stack {
            words: RefCell::default(),
            top: Cell::new(Window(nowhere)),
            start: Cell::new(Window(nowhere)),
            end: Cell::new(nowhere),
        }
    }
}

impl Stack {
    #[inline(always)]
    pub fn top(&self) -> Window {
        self.top.get()
    }

    #[inline(always)]
    pub fn set_top(&self, top: Window) {
        self.top.set(top);
    }

    #[inline(always)]
    pub fn clear(&self) {
        self.top.set(self.start.get());
    }

    #[inline(always)]
    pub fn has_room(&self, window: Window, registers: u32) -> bool {
        window.0.addr() + registers as usize * size_of::<Word>() <= self.end.get().addr()
    }

    /// The lowest window, with room for this many registers.
    ///
    /// # Safety
    /// No window is in use, as when the trampoline resumes a frame.
    #[inline]
    pub unsafe fn bottom(&self, cx: &Cx, registers: u32) -> Window {
        if !self.has_room(self.start.get(), 2 * registers) {
            self.grow(cx, registers);
        }
        self.start.get()
    }

    #[cold]
    fn grow(&self, cx: &Cx, registers: u32) {
        let depth = if cx.settings().stress { STRESS_DEPTH_WORDS } else { DEPTH_WORDS };
        let mut words = self.words.borrow_mut();
        *words = Box::new_uninit_slice(depth + 2 * registers as usize);
        let range = words.as_mut_ptr_range();
        self.start.set(Window(range.start.cast()));
        self.end.set(range.end.cast());
    }
}

/// The registers of one call. Whoever makes a window checks that the stack has room for all that
/// its routine names.
#[derive(Clone, Copy)]
pub struct Window(*mut Word);

impl Window {
    /// An aligned address looks like a fixnum.
    #[inline(always)]
    pub unsafe fn word(self) -> Word {
        Word::from_bits(self.0.expose_provenance() as u64)
    }

    #[inline(always)]
    pub unsafe fn from_word(word: Word) -> Window {
        Window(ptr::with_exposed_provenance_mut(word.bits() as usize))
    }

    #[inline(always)]
    pub unsafe fn get(self, register: Register) -> Word {
        *self.above(register).0
    }

    #[inline(always)]
    pub unsafe fn set(self, register: Register, value: Word) {
        *self.above(register).0 = value;
    }

    /// A run of registers. Do not hold it across a write to one of them.
    #[inline(always)]
    pub unsafe fn run<'a>(self, first: Register, count: u32) -> &'a [Word] {
        slice::from_raw_parts(self.above(first).0, count as usize)
    }

    /// The window that starts at one of this one's registers.
    #[inline(always)]
    pub fn above(self, register: Register) -> Window {
        Window(self.0.wrapping_add(register as usize))
    }

    /// The call that made this window, and the window of its routine.
    #[inline(always)]
    pub unsafe fn caller(self) -> (Ip, Window) {
        // The caller's window holds its code, and no collection runs while that is in use.
        let call = Ip::from_word(self.get(CALLER));
        (call, Window(self.0.wrapping_sub(call.a as usize)))
    }

    #[inline(always)]
    pub unsafe fn code(self) -> Native<Code> {
        crate::unchecked::native(self.get(CODE))
    }
}
