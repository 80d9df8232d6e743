//! How unknown procedures are called: three arguments in registers and the others in the context.

use super::{Cx, Fault, Frame, Site};
use crate::value::{Header, Kind, Procedure, Word, tag};
use std::mem::MaybeUninit;
use std::ptr;

/// A procedure's entry point: `(cx, procedure, a0, a1, a2, count)`. It returns a value or
/// [`Word::UNWIND`], and reads its arguments before it makes any call.
pub type Entry = unsafe fn(&mut Cx, Procedure, Word, Word, Word, usize) -> Word;

/// The argument buffer always has room for this many.
pub const RESERVED_ARGUMENTS: usize = 64;

/// A procedure that captures nothing, and so can be a Rust `static`.
#[repr(C)]
pub struct StaticProcedure {
    header: Header,
    entry: Entry,
}

impl StaticProcedure {
    pub const fn new(
        entry: fn(&mut Cx, Procedure, Word, Word, Word, usize) -> Word,
    ) -> StaticProcedure {
        // SAFETY: it is a safe function.
        unsafe { StaticProcedure::compiled(entry) }
    }

    /// # Safety
    /// `entry` may be called as any procedure's is.
    pub const unsafe fn compiled(entry: Entry) -> StaticProcedure {
        StaticProcedure {
            header: Header(Header::new(Kind::Procedure, 1).0 | Header::STATIC),
            entry,
        }
    }

    #[inline(always)]
    pub fn word(&'static self) -> Word {
        Word::from_address(ptr::from_ref(self).cast(), tag::PROCEDURE)
    }

    #[inline(always)]
    pub fn entry(&self) -> Entry {
        self.entry
    }
}

impl Procedure {
    #[inline(always)]
    pub fn entry(self) -> Entry {
        // SAFETY: a procedure keeps its entry point in the word after the header.
        unsafe { self.0.slot(tag::PROCEDURE, 1).cast::<Entry>().read() }
    }
}

/// The arguments that an [`Entry`] received. Valid until the next call is set up.
#[derive(Clone, Copy)]
pub struct Arguments {
    pub first: [Word; 3],
    pub count: usize,
}

impl Arguments {
    /// Argument `index`, which must be below `count`.
    #[inline(always)]
    pub fn get(&self, cx: &Cx, index: usize) -> Word {
        if index < 3 { self.first[index] } else { cx.arguments[index] }
    }

    /// All the arguments as one slice. It cannot be the buffer's, which the next call rewrites.
    #[inline(always)]
    pub fn all<'a>(&'a self, cx: &Cx, copy: &'a mut ArgumentCopy) -> &'a [Word] {
        self.first.get(..self.count).unwrap_or_else(|| copy.fill(self, cx))
    }
}

/// Room for more arguments than come in registers.
pub struct ArgumentCopy {
    few: [MaybeUninit<Word>; 16],
    many: Vec<Word>,
}

impl Default for ArgumentCopy {
    #[inline(always)]
    fn default() -> ArgumentCopy {
        ArgumentCopy { few: [const { MaybeUninit::uninit() }; _], many: Vec::new() }
    }
}

impl ArgumentCopy {
    #[inline]
    fn fill(&mut self, arguments: &Arguments, cx: &Cx) -> &[Word] {
        let all = &cx.arguments[..arguments.count];
        let Some(few) = self.few.get_mut(..all.len()) else {
            self.many = all.to_vec();
            self.many[..3].copy_from_slice(&arguments.first);
            return &self.many;
        };
        few[..3].write_copy_of_slice(&arguments.first);
        // SAFETY: each is a reference, and then all are written. They were just stored one at a
        // time, so a wider load would wait for the stores to land.
        unsafe {
            few.iter_mut()
                .zip(all)
                .skip(3)
                .for_each(|(to, from)| _ = to.write(ptr::read_volatile(from)));
            few.assume_init_ref()
        }
    }
}

impl Cx {
    /// The argument buffer, at least `count` long. Argument `i` goes at index `i`, from 3 up.
    #[inline(always)]
    pub fn argument_buffer(&mut self, count: usize) -> &mut [Word] {
        if count > self.arguments.len() {
            self.arguments.resize(count, Word::ZERO);
        }
        &mut self.arguments
    }

    /// Calls `callee` on the native stack, with any further arguments already in the buffer.
    /// On [`Word::UNWIND`] the caller saves its frame, unless this was a tail call, and returns it.
    #[inline(always)]
    pub fn call_prepared(&mut self, callee: Word, [a0, a1, a2]: [Word; 3], count: usize) -> Word {
        assert!(count <= self.arguments.len());
        match callee.as_procedure() {
            // SAFETY: a procedure's entry expects that procedure, and checks `count`.
            Some(procedure) => unsafe { procedure.entry()(self, procedure, a0, a1, a2, count) },
            None => self.not_a_procedure(callee),
        }
    }

    /// Like [`Cx::call_prepared`].
    #[inline(always)]
    pub fn call(&mut self, callee: Word, arguments: &[Word]) -> Word {
        if arguments.len() > 3 {
            self.argument_buffer(arguments.len())[..arguments.len()].copy_from_slice(arguments);
        }
        let first =
            std::array::from_fn(|index| arguments.get(index).copied().unwrap_or(Word::ZERO));
        self.call_prepared(callee, first, arguments.len())
    }

    /// Yields, and then makes a tail call. A primitive that could be made to call itself does this
    /// when it [must](Cx::must_yield).
    #[cold]
    pub fn call_after_yield(&mut self, callee: Word, arguments: &[Word]) -> Word {
        fn resume(cx: &mut Cx, frame: Frame, _: Word) -> Word {
            cx.spend_step();
            let arguments = frame.items()[1].as_vector().expect("a vector was saved");
            cx.call(frame.items()[0], arguments.items())
        }
        let arguments = self.vector(arguments).word();
        // SAFETY: it is a safe function.
        unsafe { self.save(resume, Site::NONE, &[callee, arguments]) }
    }

    #[cold]
    #[inline(never)]
    pub fn not_a_procedure(&mut self, callee: Word) -> Word {
        self.fail(Fault::assertion("attempt to call a non-procedure", &[callee]))
    }
}
