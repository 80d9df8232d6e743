//! Calling and unwinding. The cold paths are out of line, to keep generated code small.

use crate::machine::{Arguments, CONTINUATION_WORDS, Cx, Frame, Resume, Site, StaticProcedure};
use crate::value::{Procedure, Word};
use std::mem::transmute;

/// Two calls from unoptimised code give the same address. Inlined, they are of two variables, and
/// LLVM folds the comparison away. No `cfg` tells the level, and generated code must make the calls
/// itself, since here the runtime's level would decide.
#[inline]
pub fn probe() -> usize {
    let local = 0_u8;
    (&raw const local).addr()
}

/// Runs a function that takes at most one of these amounts of native stack, where zero stands for
/// no more than `LARGEST_PLAIN_FRAMES`. Unless its amount is zero, it must start with
/// [`Cx::discount_frame`].
#[inline(always)]
pub fn with_room<const UNOPTIMISED: usize, const OPTIMISED: usize>(
    cx: &mut Cx,
    is_optimised: bool,
    function: impl Fn(&mut Cx) -> Word,
) -> Word {
    if is_optimised && OPTIMISED == 0 {
        return function(cx);
    }
    let bytes = if is_optimised { OPTIMISED } else { UNOPTIMISED.max(OPTIMISED) };
    cx.with_room(bytes, &function)
}

#[inline(always)]
pub unsafe fn call(cx: &mut Cx, callee: Word, a0: Word, a1: Word, a2: Word, count: usize) -> Word {
    Procedure(callee).entry()(cx, Procedure(callee), a0, a1, a2, count)
}

/// Gives back what a call in tail position returned, keeping its site if it unwound.
#[inline(always)]
pub unsafe fn returned_at(cx: &mut Cx, site: Site, result: Word) -> Word {
    if result.0 == Word::UNWIND.0 { save0(cx, |_, _, value| value, site) } else { result }
}

#[inline(always)]
pub unsafe fn call_with_escape(cx: &mut Cx, receiver: Word) -> Word {
    cx.call_with_escape(Procedure(receiver))
}

#[inline(always)]
pub unsafe fn argument(cx: &Cx, index: usize) -> Word {
    *cx.arguments.as_ptr().add(index)
}

#[inline(always)]
pub unsafe fn set_argument(cx: &mut Cx, index: usize, value: Word) {
    *cx.arguments.as_mut_ptr().add(index) = value;
}

/// Sets the arguments after the third.
pub fn set_arguments(cx: &mut Cx, others: &[Word]) {
    cx.argument_buffer(others.len() + 3)[3..others.len() + 3].copy_from_slice(others);
}

/// The arguments after the first `required`, as a list.
pub fn rest_list(cx: &mut Cx, a0: Word, a1: Word, a2: Word, count: usize, required: usize) -> Word {
    let arguments = Arguments { first: [a0, a1, a2], count };
    (required..count).rfold(Word::NULL, |list, index| cx.cons(arguments.get(cx, index), list))
}

#[cold]
#[inline(never)]
pub unsafe fn save(cx: &mut Cx, resume: Resume, site: Site, live: &[Word]) -> Word {
    cx.save(resume, site, live)
}

#[inline(never)]
pub unsafe fn push(cx: &mut Cx, resume: Resume, site: Site, live: &[Word]) {
    cx.push(resume, site, live);
}

macro_rules! small_frames {
    ($($save:ident $push:ident($($value:ident),*);)+) => {$(
        #[cold]
        #[inline(never)]
        pub unsafe fn $save(cx: &mut Cx, resume: Resume, site: Site, $($value: Word),*) -> Word {
            #[cold]
            #[inline(never)]
            unsafe fn slowly(cx: &mut Cx, resume: Resume, site: Site, $($value: Word),*) -> Word {
                save(cx, resume, site, &[$($value),*])
            }
            let live = [$($value),*];
            if cx.has_room(Frame::words(live.len())) {
                cx.save(resume, site, &live)
            } else {
                slowly(cx, resume, site, $($value),*)
            }
        }

        #[inline(never)]
        pub unsafe fn $push(cx: &mut Cx, resume: Resume, site: Site, $($value: Word),*) {
            #[cold]
            #[inline(never)]
            unsafe fn slowly(cx: &mut Cx, resume: Resume, site: Site, $($value: Word),*) {
                push(cx, resume, site, &[$($value),*]);
            }
            let live = [$($value),*];
            if cx.has_room(Frame::words(live.len())) {
                cx.push(resume, site, &live);
            } else {
                slowly(cx, resume, site, $($value),*);
            }
        }
    )+};
}

small_frames! {
    save0 push0();
    save1 push1(a);
    save2 push2(a, b);
    save3 push3(a, b, c);
    save4 push4(a, b, c, d);
}

/// Each of these yields with a frame that calls `function` on the values.
macro_rules! retries {
    ($($retry:ident($($value:ident: $word:ty),*);)+) => {$(
        #[cold]
        #[inline(never)]
        pub unsafe fn $retry(cx: &mut Cx, function: unsafe fn(&mut Cx, $($word),*) -> Word, $($value: Word),*) -> Word {
            unsafe fn resume(cx: &mut Cx, frame: Frame, _: Word) -> Word {
                let [address, $($value),*] = frame.live();
                let address = std::ptr::with_exposed_provenance::<()>((address.0 >> 3) as usize);
                transmute::<*const (), unsafe fn(&mut Cx, $($word),*) -> Word>(address)(cx, $($value),*)
            }
            let address = Word::index((function as *const ()).expose_provenance());
            cx.save(resume, Site::NONE, &[address, $($value),*])
        }
    )+};
}

retries! {
    retry0();
    retry1(a: Word);
    retry2(a: Word, b: Word);
    retry3(a: Word, b: Word, c: Word);
    retry4(a: Word, b: Word, c: Word, d: Word);
    retry5(a: Word, b: Word, c: Word, d: Word, e: Word);
}

/// Follows a `retry`, so that a backtrace shows the procedure that was stopped.
#[inline(always)]
pub unsafe fn yielded_at(cx: &mut Cx, site: Site) -> Word {
    cx.yielded_at(site)
}

/// Yields with a frame that calls `callee` on at most three arguments.
#[cold]
#[inline(never)]
pub unsafe fn retry_call(
    cx: &mut Cx,
    callee: Procedure,
    a0: Word,
    a1: Word,
    a2: Word,
    count: usize,
) -> Word {
    unsafe fn resume(cx: &mut Cx, frame: Frame, _: Word) -> Word {
        let [callee, a0, a1, a2, count] = frame.live();
        call(cx, callee, a0, a1, a2, (count.0 >> 3) as usize)
    }
    cx.save(resume, Site::NONE, &[callee.word(), a0, a1, a2, Word::index(count)])
}

/// Calls a procedure that does not look at its own closure.
#[inline(always)]
pub unsafe fn call_static(
    cx: &mut Cx,
    callee: &StaticProcedure,
    a0: Word,
    a1: Word,
    a2: Word,
    count: usize,
) -> Word {
    callee.entry()(cx, Procedure(Word::ZERO), a0, a1, a2, count)
}

/// Captures with no unwinding if there is room, for code that has no native frame below it.
#[inline(always)]
pub unsafe fn capture_now(cx: &mut Cx, receiver: Word) -> Word {
    if cx.has_room(CONTINUATION_WORDS) {
        cx.call_with_continuation(receiver)
    } else {
        cx.capture(receiver)
    }
}
