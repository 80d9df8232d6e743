//! Calls of the host's functions, which may run Scheme again and so start from the trampoline.

use super::trampoline::Request;
use super::{Arguments, Cx, Stop, Trampoline};
use crate::value::{Procedure, Word};
use std::cell::Cell;
use std::ptr;
use std::rc::Rc;

/// Makes a call whose words start at this index of [`Host::words`], and removes them. It gives
/// what an [`Entry`](super::Entry) would.
pub type Serve = fn(&mut Trampoline, usize) -> Word;

type Hook = fn(&mut Trampoline) -> Result<(), Stop>;

/// A function that saves some calls as heap frames, and what it needs to find them.
pub type Unsaved = (unsafe fn(&mut Cx, [Word; 2]), [Word; 2]);

/// What has become of the calls that waited for a request.
pub enum Waiting {
    /// They are where they were, and this is the callee's result or [`Word::UNWIND`].
    InPlace(Word),
    /// They are in the continuation, to which this goes.
    Saved(Word),
}

/// What a context keeps for the host API.
pub struct Host {
    /// The host's own state, or null.
    pub state: *const (),
    /// A stack of roots.
    pub words: Vec<Word>,
    /// Runs what the collector could not, such as users' destructors.
    pub after_collection: Option<Hook>,
    /// Stops what works on the context's behalf, when its code is interrupted.
    pub on_interrupt: Option<fn(&mut Cx)>,
    /// Whether the context has its thread to itself, and so may block it to wait for a future.
    pub is_standalone: bool,
    /// Whether it runs copies of another context's procedures.
    pub is_worker: bool,
    /// The entry of the procedures that hold the host's closures.
    pub callback_entry: Option<super::Entry>,
    /// Says how the interpreter's objects are copied.
    pub describe_interpreted: Option<super::parcel::Describe>,
    /// Whether there may be something to do before the host's code runs.
    pub has_chores: Rc<Cell<bool>>,
    /// The calls that wait for one that is [served in place](Cx::serve_in_place).
    unsaved: Option<Unsaved>,
}

impl Default for Host {
    fn default() -> Host {
        let has_chores = Rc::new(Cell::new(true));
        Host {
            state: ptr::null(),
            words: Vec::new(),
            after_collection: None,
            on_interrupt: None,
            is_standalone: true,
            is_worker: false,
            callback_entry: None,
            describe_interpreted: None,
            has_chores,
            unsaved: None,
        }
    }
}

impl Host {
    /// A call's words are a place for its result, its procedure and then its arguments.
    pub const PROCEDURE: usize = 1;
    pub const FIRST_ARGUMENT: usize = 2;
}

impl Cx {
    /// Unwinds, and then has `serve` make the call. The caller returns the word that this returns.
    #[inline(always)]
    pub fn call_host(&mut self, serve: Serve, callee: Procedure, arguments: Arguments) -> Word {
        let (Arguments { first: [a, b, c], count }, words) = (arguments, &mut self.host.words);
        let start = words.len();
        words.extend_from_slice(&[Word::ZERO, callee.word(), a, b, c]);
        if count > 3 {
            std::hint::cold_path();
            words.extend_from_slice(&self.arguments[3..count]);
        }
        words.truncate(start + Host::FIRST_ARGUMENT + count);
        self.request(Request::Host { serve, start })
    }

    /// If unwinding has just begun for a call of the host, makes that call now. Most run no Scheme
    /// code and collect nothing, and only for the others are the waiting calls saved.
    ///
    /// # Safety
    /// The trampoline is the caller's caller, and `unsaved` saves every word that is in use.
    #[inline(always)]
    pub unsafe fn serve_in_place(&mut self, unsaved: Unsaved) -> Waiting {
        let Request::Host { serve, start } = self.unwinding.request else {
            return Waiting::InPlace(Word::UNWIND);
        };
        if self.unwinding.has_begun() {
            return Waiting::InPlace(Word::UNWIND);
        }
        self.request(Request::Yield);
        self.host.unsaved = Some(unsaved);
        // SAFETY: the wrapper is transparent, and its methods save the calls before anything moves.
        let value = serve(unsafe { &mut *ptr::from_mut(self).cast::<Trampoline>() }, start);
        match self.host.unsaved.take() {
            Some(_) => Waiting::InPlace(value),
            None => Waiting::Saved(value),
        }
    }

    #[inline(always)]
    pub(super) fn save_waiting_calls(&mut self) {
        if let Some((save, place)) = self.host.unsaved {
            self.host.unsaved = None;
            // SAFETY: `serve_in_place` has not returned.
            unsafe { save(self, place) };
            self.link_saved_frames();
        }
    }
}
