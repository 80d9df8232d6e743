//! Calling, unwinding and failing. The cold paths are out of line, to keep generated code small.

use crate::machine::{Arguments, CONTINUATION_WORDS, Cx, Fault, Frame, Resume, Site};
use crate::primitives::{Primitive, control};
use crate::value::{Procedure, Word};
use std::mem::transmute;

/// The most native stack that functions may take between two polls without [`with_room`].
pub const LARGEST_PLAIN_FRAMES: usize = 64 << 10;

/// Two calls from unoptimised code give the same address. Inlined, they are of two variables, and
/// LLVM folds the comparison away. No `cfg` tells the level, and generated code must make the calls
/// itself, since here the runtime's level would decide.
#[inline]
pub fn probe() -> usize {
    let local = 0_u8;
    (&raw const local).addr()
}

/// Runs a function that takes at most one of these amounts of native stack, where zero stands for
/// no more than [`LARGEST_PLAIN_FRAMES`]. Unless its amount is zero, it must start with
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

#[inline(always)]
pub unsafe fn primitive(
    cx: &mut Cx,
    callee: &'static Primitive,
    a0: Word,
    a1: Word,
    a2: Word,
    count: usize,
) -> Word {
    // A primitive does not look at its own closure.
    callee.procedure.entry()(cx, Procedure(Word::ZERO), a0, a1, a2, count)
}

/// Gives back what a call in tail position returned, keeping its site if it unwound.
#[inline(always)]
pub fn returned_at(cx: &mut Cx, site: Site, result: Word) -> Word {
    if result.0 == Word::UNWIND.0 { save0(cx, |_, _, value| value, site) } else { result }
}

#[inline(always)]
pub unsafe fn call_cc(cx: &mut Cx, receiver: Word) -> Word {
    match receiver.as_procedure() {
        Some(_) => cx.capture(receiver),
        None => primitive(cx, &control::table::call_cc, receiver, Word::ZERO, Word::ZERO, 1),
    }
}

#[inline(always)]
pub unsafe fn call_with_escape(cx: &mut Cx, receiver: Word) -> Word {
    cx.call_with_escape(Procedure(receiver))
}

/// For code that the trampoline has just entered, which has no native frame below it to unwind.
#[inline(never)]
pub unsafe fn call_cc_now(cx: &mut Cx, receiver: Word) -> Word {
    match receiver.as_procedure() {
        Some(_) if cx.has_room(CONTINUATION_WORDS) => cx.call_with_continuation(receiver),
        _ => call_cc(cx, receiver),
    }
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
pub fn save(cx: &mut Cx, resume: Resume, site: Site, live: &[Word]) -> Word {
    cx.save(resume, site, live)
}

#[inline(never)]
pub fn push(cx: &mut Cx, resume: Resume, site: Site, live: &[Word]) {
    cx.push(resume, site, live);
}

macro_rules! small_frames {
    ($($save:ident $push:ident($($value:ident),*);)+) => {$(
        #[cold]
        #[inline(never)]
        pub fn $save(cx: &mut Cx, resume: Resume, site: Site, $($value: Word),*) -> Word {
            #[cold]
            #[inline(never)]
            fn slowly(cx: &mut Cx, resume: Resume, site: Site, $($value: Word),*) -> Word {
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
        pub fn $push(cx: &mut Cx, resume: Resume, site: Site, $($value: Word),*) {
            #[cold]
            #[inline(never)]
            fn slowly(cx: &mut Cx, resume: Resume, site: Site, $($value: Word),*) {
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
}

/// Each of these yields with a frame that calls `function` on the values.
macro_rules! retries {
    ($($retry:ident($($value:ident: $word:ty),*);)+) => {$(
        #[cold]
        #[inline(never)]
        pub fn $retry(cx: &mut Cx, function: unsafe fn(&mut Cx, $($word),*) -> Word, $($value: Word),*) -> Word {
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

/// Yields with a frame that calls `callee` on at most three arguments.
#[cold]
#[inline(never)]
pub fn retry_call(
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

/// Notes where a fault that has been recorded passed.
#[cold]
#[inline(never)]
pub fn failed(cx: &mut Cx, site: Site) -> Word {
    cx.save_position(site, &[])
}

fn fail_with(cx: &mut Cx, site: Site, fault: Fault) -> Word {
    cx.fail(fault);
    failed(cx, site)
}

/// Lets a primitive describe the error in its arguments.
#[cold]
#[inline(never)]
pub unsafe fn fail(
    cx: &mut Cx,
    site: Site,
    callee: &'static Primitive,
    a0: Word,
    a1: Word,
    a2: Word,
    count: usize,
) -> Word {
    if primitive(cx, callee, a0, a1, a2, count) != Word::UNWIND {
        callee.fail(cx, Fault::assertion("invalid arguments", &[a0, a1, a2][..count.min(3)]));
    }
    failed(cx, site)
}

#[cold]
#[inline(never)]
pub unsafe fn fail1(cx: &mut Cx, site: Site, callee: &'static Primitive, a: Word) -> Word {
    fail(cx, site, callee, a, Word::ZERO, Word::ZERO, 1)
}

#[cold]
#[inline(never)]
pub unsafe fn fail2(cx: &mut Cx, site: Site, callee: &'static Primitive, a: Word, b: Word) -> Word {
    fail(cx, site, callee, a, b, Word::ZERO, 2)
}

#[cold]
#[inline(never)]
pub unsafe fn fail3(
    cx: &mut Cx,
    site: Site,
    callee: &'static Primitive,
    a: Word,
    b: Word,
    c: Word,
) -> Word {
    fail(cx, site, callee, a, b, c, 3)
}

#[cold]
#[inline(never)]
pub fn unbound(cx: &mut Cx, site: Site, name: Word) -> Word {
    fail_with(cx, site, Fault::unbound(name))
}

#[cold]
#[inline(never)]
pub fn wrong_values(cx: &mut Cx, site: Site, returned: Word) -> Word {
    fail_with(
        cx,
        site,
        Fault::wrong_value_count(returned.as_values().map_or(1, |values| values.len())),
    )
}

#[cold]
#[inline(never)]
pub fn wrong_arguments(cx: &mut Cx, site: Site, name: Word, count: Word) -> Word {
    let name = name.as_symbol().map(|name| cx.symbols.name(name).to_string()).unwrap_or_default();
    fail_with(cx, site, Fault::wrong_count((count.0 >> 3) as usize).by(name))
}

#[cold]
#[inline(never)]
pub fn not_a_procedure(cx: &mut Cx, site: Site, callee: Word) -> Word {
    cx.not_a_procedure(callee);
    failed(cx, site)
}

#[cold]
#[inline(never)]
pub fn wrong_count(cx: &mut Cx, name: &'static str, count: usize) -> Word {
    cx.fail(Fault::wrong_count(count).by(crate::primitives::display_name(name)))
}
