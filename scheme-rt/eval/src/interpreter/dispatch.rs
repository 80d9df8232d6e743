//! The loop that runs bytecode.
//!
//! The `unsafe` functions share [the interpreter's contract](super#safety).
#![allow(unsafe_op_in_unsafe_fn)]

use super::frames::{self, Closure, FIRST_FREE};
use super::inline;
use super::instruction::{Ip, Op, Role};
use super::stack::{CALLER, CLOSURE, CODE, FIRST_ARGUMENT, Stack, Window};
use crate::data::record::RecordType;
use crate::machine::{Cx, Fault, Waiting};
use crate::unchecked;
use crate::value::Word;
use std::hint::cold_path;
use std::ptr;

/// Runs from `ip` until the call in `window` returns or unwinds. It is outermost if only the
/// trampoline is below it on the native stack.
#[inline(never)]
pub unsafe fn dispatch(
    cx: &mut Cx,
    stack: &Stack,
    mut window: Window,
    mut ip: Ip,
    is_outermost: bool,
) -> Word {
    /// The value of an operation that may fail.
    macro_rules! checked {
        ($value:expr) => {
            match $value {
                Word::UNWIND => return frames::unwind_failed(cx, window, ip),
                value => value,
            }
        };
    }
    macro_rules! bound {
        ($value:expr) => {
            match $value {
                Word::UNBOUND => return fail_unbound(cx, window, ip),
                value => value,
            }
        };
    }
    macro_rules! enter {
        ($closure:expr, $count:expr) => {
            match enter(cx, stack, window, ip, $closure, $count) {
                Some(first) => ip = first,
                None => return Word::UNWIND,
            }
        };
    }
    /// The result of a callee that began to unwind, if that turns out to be needless.
    macro_rules! waited {
        ($window:expr, $ip:expr) => {
            match frames::wait(cx, $window, $ip, is_outermost) {
                Waiting::InPlace(Word::UNWIND) => return frames::unwind(cx, $window, $ip),
                Waiting::InPlace(value) => value,
                Waiting::Saved(value) => return value,
            }
        };
    }
    macro_rules! call {
        ($callee:expr, $count:expr) => {{
            let (callee, count, above) = ($callee, $count, window.above(ip.a));
            if let Some(closure) = Closure::of(callee) {
                above.set(CALLER, ip.word());
                window = above;
                enter!(closure, count);
                continue;
            }
            match call_other(cx, stack, above, bound!(callee), count) {
                Word::UNWIND => window.set(ip.a, waited!(window, ip)),
                value => window.set(ip.a, value),
            }
        }};
    }
    macro_rules! tail_call {
        ($callee:expr, $count:expr) => {{
            let (callee, count) = ($callee, $count);
            if let Some(closure) = Closure::of(callee) {
                enter!(closure, count);
                continue;
            }
            match call_other(cx, stack, window, bound!(callee), count) {
                Word::UNWIND if callee.as_procedure().is_none() => {
                    return frames::unwind_failed(cx, window, ip);
                }
                Word::UNWIND => {
                    let (call, caller) = window.caller();
                    (ip, window) = give_back(window, waited!(caller, call));
                }
                value => (ip, window) = give_back(window, value),
            }
        }};
    }
    macro_rules! loop_back {
        () => {{
            if cx.must_collect() && !cx.take_step() {
                return frames::unwind(cx, window, ip);
            }
            ip = ip.offset(ip.a);
            continue;
        }};
    }
    /// Adds an arm for each inline operation. With a second `match`, each would take two jumps.
    macro_rules! execute {
        ([$($arms:tt)*] $($_roles:tt $_step:ident {
            $($op:ident $(or $literal_op:ident)? ($_intrinsic:pat) => $_fast:expr;)+
        })+) => {
            match ip.op {
                $($arms)*
                $($(Op::$op => inline!($op), $(Op::$literal_op => inline!($literal_op),)?)+)+
            }
        };
    }
    macro_rules! inline {
        ($op:ident) => {{
            match inline::steps::$op(cx, window, ip).or_else(|| fall_back(cx, window, ip)) {
                Some(next) => ip = next,
                None => return frames::unwind_failed(cx, window, ip),
            }
            continue;
        }};
    }
    loop {
        inline::operations!(execute[
            Op::Leave => return window.get(CALLER),
            Op::Move => window.set(ip.a, window.get(ip.b)),
            Op::Immediate => window.set(ip.a, Word::from_bits(ip.wide())),
            Op::Constant => window.set(ip.a, constant(window, ip)),
            Op::Free => window.set(ip.a, free(window, ip)),
            Op::Global => window.set(ip.a, bound!(global(ip))),
            Op::SetGlobal => {
                bound!(global(ip));
                define(window, ip);
            }
            Op::Define => define(window, ip),
            Op::Check => _ = bound!(window.get(ip.b)),
            Op::Box => make_box(cx, window, ip),
            Op::Unbox => window.set(ip.a, unchecked::unbox(window.get(ip.b))),
            Op::SetBox => set_box(cx, window, ip),
            Op::Close => ip = close(cx, window, ip),
            Op::Patch => {
                let index = Word::index(ip.c as usize);
                unchecked::set_captured(cx, window.get(ip.a), index, window.get(ip.b));
            }
            Op::Receive => _ = checked!(receive(cx, window, ip)),
            Op::Jump => {
                ip = ip.offset(ip.a);
                continue;
            }
            Op::Loop => loop_back!(),
            Op::MoveAndLoop => {
                window.set(ip.b, window.get(ip.c));
                loop_back!();
            }
            Op::Call => call!(window.get(ip.b), ip.c),
            Op::CallFree => call!(free(window, ip), ip.c),
            Op::CallGlobal => call!(global(ip), ip.small as u32),
            Op::TailCall => tail_call!(window.get(ip.b), ip.c),
            Op::TailCallFree => tail_call!(free(window, ip), ip.c),
            Op::TailCallGlobal => tail_call!(global(ip), ip.small as u32),
            Op::Return => (ip, window) = give_back(window, window.get(ip.b)),
            Op::Primitive1 => {
                window.set(ip.a, checked!(primitive(cx, window, ip, &[window.get(ip.b)])));
            }
            Op::Primitive2 => {
                let arguments = [window.get(ip.b), window.get(ip.c)];
                window.set(ip.a, checked!(primitive(cx, window, ip, &arguments)));
            }
            Op::PrimitiveN => {
                window.set(ip.a, checked!(primitive(cx, window, ip, window.run(ip.b, ip.c))));
            }
            Op::Record => window.set(ip.a, checked!(record(cx, window, ip))),
            // Calls and `Close` step over these.
            Op::Enter | Op::CaptureRegister | Op::CaptureFree | Op::CaptureLater => {}
        ]);
        ip = ip.next();
    }
}

/// Starts a call whose arguments are in place. `None` if the dispatch has unwound instead.
#[inline(always)]
unsafe fn enter(
    cx: &mut Cx,
    stack: &Stack,
    window: Window,
    call: Ip,
    closure: Closure,
    count: u32,
) -> Option<Ip> {
    let clause = closure.first_clause();
    if clause.b == count && stack.has_room(window, clause.a) && !cx.must_collect() {
        closure.occupy(window);
        return Some(clause.next());
    }
    cold_path();
    frames::enter(cx, stack, window, call, closure, count)
}

/// Ends the call in `window`. Returns the instruction that made it, and that one's window.
#[inline(always)]
unsafe fn give_back(window: Window, value: Word) -> (Ip, Window) {
    let caller = window.caller();
    window.set(CALLER, value);
    caller
}

/// Calls what is not an interpreted procedure, on the arguments in `window`.
#[inline(never)]
unsafe fn call_other(cx: &mut Cx, stack: &Stack, window: Window, callee: Word, count: u32) -> Word {
    // After a tail call, nothing of the window is needed but its link to the caller.
    stack.set_top(window.above(CALLER + 1));
    cx.call(callee, window.run(FIRST_ARGUMENT, count))
}

#[inline(always)]
unsafe fn primitive(cx: &mut Cx, window: Window, ip: Ip, arguments: &[Word]) -> Word {
    cx.call(window.code().primitives[usize::from(ip.small)].word(), arguments)
}

#[inline(never)]
unsafe fn record(cx: &mut Cx, window: Window, ip: Ip) -> Word {
    let items = window.run(ip.b, ip.c);
    if RecordType::of(items[0]).is_none_or(|it| it.field_count() + 1 != items.len()) {
        return primitive(cx, window, ip, items);
    }
    // A copy of a fixed size needs no call.
    match items[1..] {
        [a, b] => cx.record(items[0], &[a, b]),
        [a, b, c] => cx.record(items[0], &[a, b, c]),
        ref fields => cx.record(items[0], fields),
    }
}

/// Gives an inline operation to the real primitive. `None` if that fails.
#[cold]
#[inline(never)]
unsafe fn fall_back(cx: &mut Cx, window: Window, ip: Ip) -> Option<Ip> {
    let [a_role, _, c_role] = ip.op.roles();
    let mut arguments = [window.get(ip.b); 5];
    let mut count = 1;
    let mut push = |argument| {
        arguments[count] = argument;
        count += 1;
    };
    match c_role {
        Role::Read => push(window.get(ip.c)),
        Role::Literal => push(ip.literal()),
        _ => {}
    }
    let names_field = matches!(ip.op, Op::RecordRef | Op::RecordSet);
    if names_field {
        push(Word::index(ip.flag.into()));
    }
    if a_role == Role::Read {
        push(window.get(ip.a));
    }
    if names_field {
        push(subject(cx, window, ip));
    }
    match (primitive(cx, window, ip, &arguments[..count]), a_role) {
        (Word::UNWIND, _) => return None,
        (value, Role::Jump) => return Some(ip.branch(value.is_true())),
        (value, Role::Write) => window.set(ip.a, value),
        _ => {}
    }
    Some(ip.next())
}

unsafe fn subject(cx: &mut Cx, window: Window, ip: Ip) -> Word {
    window.code().note(ip).subject.as_ref().map_or(Word::FALSE, |name| cx.symbol(name).word())
}

#[cold]
#[inline(never)]
unsafe fn fail_unbound(cx: &mut Cx, window: Window, ip: Ip) -> Word {
    let name = subject(cx, window, ip);
    cx.fail(Fault::unbound(name));
    frames::unwind_failed(cx, window, ip)
}

#[inline]
unsafe fn constant(window: Window, ip: Ip) -> Word {
    *window.code().fields().get_unchecked(ip.b as usize)
}

#[inline]
unsafe fn free(window: Window, ip: Ip) -> Word {
    Closure::unchecked(window.get(CLOSURE)).item(ip.b)
}

#[inline]
fn cell(ip: Ip) -> *mut Word {
    ptr::with_exposed_provenance_mut(ip.wide() as usize)
}

#[inline]
unsafe fn global(ip: Ip) -> Word {
    *cell(ip)
}

#[inline]
unsafe fn define(window: Window, ip: Ip) {
    // A cell is a root, so it needs no barrier.
    *cell(ip) = window.get(ip.a);
}

#[inline]
unsafe fn make_box(cx: &mut Cx, window: Window, ip: Ip) {
    window.set(ip.a, cx.boxed(window.get(ip.b)));
}

#[inline]
unsafe fn set_box(cx: &mut Cx, window: Window, ip: Ip) {
    unchecked::set_box(cx, window.get(ip.b), window.get(ip.a));
}

/// Makes a closure, and returns the last of the instructions that describe it.
#[inline]
unsafe fn close(cx: &mut Cx, window: Window, ip: Ip) -> Ip {
    let count = (FIRST_FREE + ip.c) as usize;
    let closure = unchecked::blank_closure(cx, frames::entry, count);
    let put = |index, item| unchecked::put_captured(closure, Word::index(index), item);
    put(0, ip.offset(ip.b).word());
    put(1, window.get(CODE));
    let mut capture = ip;
    for index in FIRST_FREE as usize..count {
        capture = capture.next();
        let item = match capture.op {
            Op::CaptureRegister => window.get(capture.b),
            Op::CaptureFree => free(window, capture),
            _ => Word::FALSE,
        };
        put(index, item);
    }
    window.set(ip.a, closure);
    capture
}

#[inline(never)]
unsafe fn receive(cx: &mut Cx, window: Window, ip: Ip) -> Word {
    let returned = [window.get(ip.b)];
    let values = returned[0].as_values().map_or(&returned[..], |values| values.items());
    let takes_more = ip.flag != 0;
    match values.split_at_checked(ip.c as usize) {
        Some((required, others)) if takes_more || others.is_empty() => {
            (ip.a..).zip(required).for_each(|(register, &value)| window.set(register, value));
            if takes_more {
                window.set(ip.a + ip.c, cx.list(others));
            }
            Word::UNSPECIFIED
        }
        _ => cx.fail(Fault::wrong_value_count(values.len())),
    }
}
