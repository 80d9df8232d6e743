//! Calling primitives, and failing. The cold paths are out of line, to keep generated code small.

use super::{call_static, capture_now};
use crate::declare::Primitive;
use crate::machine::{Cx, Fault, Site};
use crate::value::Word;
use scheme_rt_primitives::table::control;

#[inline(always)]
pub unsafe fn primitive(
    cx: &mut Cx,
    callee: &'static Primitive,
    a0: Word,
    a1: Word,
    a2: Word,
    count: usize,
) -> Word {
    call_static(cx, &callee.procedure, a0, a1, a2, count)
}

#[inline(always)]
pub unsafe fn call_cc(cx: &mut Cx, receiver: Word) -> Word {
    match receiver.as_procedure() {
        Some(_) => cx.capture(receiver),
        None => primitive(cx, &control::table::call_cc, receiver, Word::ZERO, Word::ZERO, 1),
    }
}

/// For code that the trampoline has just entered, which has no native frame below it to unwind.
#[inline(never)]
pub unsafe fn call_cc_now(cx: &mut Cx, receiver: Word) -> Word {
    match receiver.as_procedure() {
        Some(_) => capture_now(cx, receiver),
        None => call_cc(cx, receiver),
    }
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
    fail_with(cx, site, Fault::wrong_count((count.bits() >> 3) as usize).by(name))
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
    cx.fail(Fault::wrong_count(count).by(crate::declare::display_name(name)))
}
