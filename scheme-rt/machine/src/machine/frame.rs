//! Continuation frames on the heap, and the unwinding that makes them.

use super::signals::stack_pointer;
use super::trampoline::Request;
use super::{Cx, Fault, Trampoline};
use crate::value::{Header, Kind, Word, tag};
use std::{ptr, slice};

/// Continues a saved frame with the value that its callee returned. Only the trampoline calls it.
pub type Resume = unsafe fn(&mut Cx, Frame, Word) -> Word;

/// Where in the source a frame is waiting: a 24-bit index into the context's site tables.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Site(pub u32);

impl Site {
    /// A frame of the runtime's own, which backtraces leave out.
    pub const NONE: Site = Site(0xFF_FFFF);
    /// A frame that the interpreter describes from its contents.
    pub const INTERPRETED: Site = Site(0xFF_FFFE);
}

/// An immutable heap frame: header, resume function, next frame, live values.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Frame(pub(crate) Word);

const FIXED_WORDS: usize = 3;

/// A frame of the runtime's own that has no values and no next, and so can be a Rust `static`.
#[repr(C)]
pub(super) struct LastFrame(Header, Resume, Word);

impl LastFrame {
    pub const fn new(resume: fn(&mut Cx, Frame, Word) -> Word) -> LastFrame {
        let site = (Site::NONE.0 as u64) << Header::SITE_SHIFT;
        LastFrame(
            Header(Header::new(Kind::Frame, FIXED_WORDS - 1).0 | Header::STATIC | site),
            resume,
            Word::NULL,
        )
    }

    #[inline(always)]
    pub fn word(&'static self) -> Word {
        Word::from_address(ptr::from_ref(self).cast(), tag::OBJECT)
    }
}

impl Frame {
    pub(crate) const fn words(live_count: usize) -> usize {
        FIXED_WORDS + live_count
    }

    #[inline(always)]
    pub(super) fn of(continuation: Word) -> Option<Frame> {
        if continuation.is_null() { None } else { Some(Frame(continuation)) }
    }

    #[inline(always)]
    fn header(self) -> Header {
        // SAFETY: a frame is an object.
        unsafe { self.0.header(tag::OBJECT) }
    }

    #[inline(always)]
    pub(super) fn resume(self) -> Resume {
        // SAFETY: every frame has this field.
        unsafe { self.0.slot(tag::OBJECT, 1).cast::<Resume>().read() }
    }

    #[inline(always)]
    pub(super) fn next(self) -> Word {
        // SAFETY: every frame has this field.
        unsafe { self.0.slot(tag::OBJECT, 2).read() }
    }

    pub fn site(self) -> Site {
        Site((self.header().0 >> Header::SITE_SHIFT) as u32)
    }

    #[inline(always)]
    pub fn items<'a>(self) -> &'a [Word] {
        let count = self.header().words() - FIXED_WORDS;
        // SAFETY: the header counts these words.
        unsafe { slice::from_raw_parts(self.0.slot(tag::OBJECT, FIXED_WORDS), count) }
    }

    /// # Safety
    /// The frame was saved with at least `N` values.
    #[inline(always)]
    pub unsafe fn live<const N: usize>(self) -> [Word; N] {
        // SAFETY: by the caller's promise.
        unsafe { self.0.slot(tag::OBJECT, FIXED_WORDS).cast::<[Word; N]>().read() }
    }
}

/// The unwinding in progress.
pub(super) struct Unwinding {
    pub request: Request,
    /// The innermost frame saved so far, or `()`.
    first: Word,
    /// The `next` field of the outermost frame saved so far.
    last_link: *mut Word,
    /// Slots that want the frames outside some native frame, and the links that will lead to those.
    awaiting: Vec<[*mut Word; 2]>,
    /// The stack pointer when the innermost frame was saved.
    pub depth: usize,
}

impl Default for Unwinding {
    fn default() -> Unwinding {
        Unwinding {
            request: Request::Yield,
            first: Word::NULL,
            last_link: ptr::null_mut(),
            awaiting: Vec::new(),
            depth: 0,
        }
    }
}

impl Unwinding {
    /// Whether any native frame has left something for the trampoline.
    #[inline(always)]
    pub fn has_begun(&self) -> bool {
        !self.first.is_null() || !self.awaiting.is_empty()
    }
}

/// Frames are short, and their values were just stored one at a time. So this beats `memcpy`, whose
/// wider loads would wait for those stores to land.
#[inline(always)]
unsafe fn fill(items: *mut Word, live: &[Word]) {
    for (index, &value) in live.iter().enumerate() {
        // SAFETY: the caller has room for them.
        unsafe { items.add(index).write_volatile(value) };
    }
}

unsafe fn never_resumed(cx: &mut Cx, _: Frame, _: Word) -> Word {
    cx.fail(Fault::assertion("attempt to continue after a non-continuable error", &[]))
}

impl Trampoline {
    /// [`Cx::push`] for a safe function.
    pub fn then(&mut self, resume: fn(&mut Cx, Frame, Word) -> Word, live: &[Word]) {
        self.save_waiting_calls();
        // SAFETY: the function takes any frame, and no Scheme frame is on the native stack.
        unsafe { self.push(resume, Site::NONE, live) }
    }
}

impl Cx {
    #[inline(always)]
    fn blank_frame(&mut self, resume: Resume, site: Site, next: Word, count: usize) -> Word {
        let header = Header::new(Kind::Frame, FIXED_WORDS - 1 + count);
        let start = self.allocate(FIXED_WORDS + count);
        // SAFETY: the new object has room for the fixed words.
        unsafe {
            start.write(Word(header.0 | u64::from(site.0) << Header::SITE_SHIFT));
            start.add(1).cast::<Resume>().write(resume);
            start.add(2).write(next);
        }
        Word::from_address(start, tag::OBJECT)
    }

    /// Saves a native frame whose callee returned [`Word::UNWIND`], and returns that in turn.
    /// With no request pending it starts a yield, after which the frame gets an unspecified value.
    ///
    /// # Safety
    /// `resume` expects a frame of these values.
    #[inline(always)]
    pub unsafe fn save(&mut self, resume: Resume, site: Site, live: &[Word]) -> Word {
        // SAFETY: by the caller's promise, and every value is written.
        unsafe { self.save_with(resume, site, live.len(), |items| fill(items, live)) }
    }

    /// # Safety
    /// As for [`Cx::save`], and `fill` writes `count` values.
    #[inline(always)]
    pub unsafe fn save_with(
        &mut self,
        resume: Resume,
        site: Site,
        count: usize,
        fill: impl FnOnce(*mut Word),
    ) -> Word {
        if !self.is_discarding() {
            let frame = self.blank_frame(resume, site, Word::NULL, count);
            fill(frame.slot(tag::OBJECT, FIXED_WORDS));
            if self.unwinding.first.is_null() {
                (self.unwinding.first, self.unwinding.depth) = (frame, stack_pointer());
            } else {
                // SAFETY: the link is in a frame made since the last collection, so it needs
                // no barrier.
                unsafe { self.unwinding.last_link.write(frame) };
            }
            self.unwinding.last_link = frame.slot(tag::OBJECT, 2);
        }
        Word::UNWIND
    }

    /// Saves only the position of a native frame whose callee can unwind only by failing.
    #[cold]
    #[inline(never)]
    pub fn save_position(&mut self, site: Site, details: &[Word]) -> Word {
        // SAFETY: it reads nothing from its frame.
        unsafe { self.save(never_resumed, site, details) }
    }

    /// Gives a site to the one frame that a failed poll has just saved.
    #[cold]
    #[inline(never)]
    pub(crate) fn yielded_at(&mut self, site: Site) -> Word {
        if let Some(frame) = Frame::of(self.unwinding.first) {
            let others = frame.header().0 & ((1 << Header::SITE_SHIFT) - 1);
            let header = Word(others | u64::from(site.0) << Header::SITE_SHIFT);
            // SAFETY: the header still describes the frame, and only backtraces read a site.
            unsafe { frame.0.slot(tag::OBJECT, 0).write(header) };
        }
        Word::UNWIND
    }

    /// Whether the native frames are being abandoned, so that saving them can be skipped.
    #[inline(always)]
    pub fn is_discarding(&self) -> bool {
        matches!(self.unwinding.request, Request::Return(_) | Request::Throw { .. })
    }

    /// Adds a frame to the continuation, for code that then makes its call as a tail call.
    ///
    /// # Safety
    /// As for [`Cx::save`], and no native Scheme frame is below the caller.
    #[inline(always)]
    pub unsafe fn push(&mut self, resume: Resume, site: Site, live: &[Word]) {
        let frame = self.blank_frame(resume, site, self.registers.continuation, live.len());
        // SAFETY: the frame has room for them.
        unsafe { fill(frame.slot(tag::OBJECT, FIXED_WORDS), live) };
        self.registers.continuation = frame;
    }

    /// Carries on unwinding, and fills `slot` with the frames that are saved from here outward.
    /// It is in an object made since the last collection, so it needs no barrier.
    #[cold]
    pub(super) fn await_frames(&mut self, slot: *mut Word) -> Word {
        let link =
            if self.unwinding.first.is_null() { ptr::null_mut() } else { self.unwinding.last_link };
        self.unwinding.awaiting.push([slot, link]);
        Word::UNWIND
    }

    #[cold]
    fn deliver_frames(&mut self) {
        for [slot, link] in self.unwinding.awaiting.drain(..) {
            // SAFETY: no collection has run since `await_frames` noted these.
            unsafe { slot.write(link.as_ref().copied().unwrap_or(self.registers.continuation)) };
        }
    }

    /// Puts the frames that unwinding saved on top of the older ones, and returns the innermost.
    #[inline(always)]
    pub(super) fn link_saved_frames(&mut self) -> Word {
        let first = std::mem::replace(&mut self.unwinding.first, Word::NULL);
        if !first.is_null() {
            // SAFETY: as in `save`.
            unsafe { self.unwinding.last_link.write(self.registers.continuation) };
            self.registers.continuation = first;
        }
        if !self.unwinding.awaiting.is_empty() {
            self.deliver_frames();
        }
        first
    }
}
