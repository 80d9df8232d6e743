//! How calls get onto the value stack, and how they move to heap frames and back.
//!
//! A closure's items are the address of its first clause, its code object, and what it captured.
//! A heap frame's are a code object, the address at which it waits, and its live registers.
//!
//! The `unsafe` functions share [the interpreter's contract](super#safety).
#![allow(unsafe_op_in_unsafe_fn)]

use super::code::Code;
use super::dispatch::dispatch;
use super::instruction::{Instruction, Ip, Op};
use super::stack::{CALLER, CLOSURE, CODE, FIRST_ARGUMENT, Stack, Window};
use crate::declare::display_name;
use crate::machine::{Arguments, Cx, Entry, Fault, Frame, Site, TraceEntry, Waiting};
use crate::unchecked;
use crate::value::{Native, Procedure, Word};

/// The item of a closure that holds the first value that it captured.
pub const FIRST_FREE: u32 = 2;

/// Stands for the Rust code that waits below the outermost window of a dispatch.
static FROM_RUST: [Instruction; 2] =
    [Instruction::new(Op::Call, 0, 0, 0), Instruction::new(Op::Leave, 0, 0, 0)];

#[inline(always)]
fn rust_caller() -> Ip {
    Ip::at(&FROM_RUST, 0)
}

/// A procedure that the interpreter made.
#[derive(Clone, Copy)]
pub struct Closure(Word);

impl Closure {
    #[inline(always)]
    pub fn of(value: Word) -> Option<Closure> {
        std::ptr::fn_addr_eq(value.as_procedure()?.entry(), entry as Entry)
            .then_some(Closure(value))
    }

    #[inline(always)]
    pub unsafe fn unchecked(value: Word) -> Closure {
        Closure(value)
    }

    #[inline(always)]
    pub unsafe fn item(self, index: u32) -> Word {
        unchecked::captured(self.0, Word::index(index as usize))
    }

    #[inline(always)]
    pub fn first_clause(self) -> Ip {
        // SAFETY: the closure keeps its code alive.
        unsafe { Ip::from_word(self.item(0)) }
    }

    #[inline(always)]
    pub fn code(self) -> Native<Code> {
        // SAFETY: every closure has its code here.
        unsafe { unchecked::native(self.item(1)) }
    }

    /// Fills in the head of a window for a call of this closure.
    #[inline(always)]
    pub unsafe fn occupy(self, window: Window) {
        window.set(CODE, self.code().word());
        window.set(CLOSURE, self.0);
    }
}

/// The clause that a call has chosen, with the arguments for its parameters.
struct Binding<'a> {
    clause: Ip,
    required: &'a [Word],
    rest: Option<Word>,
}

impl<'a> Binding<'a> {
    /// `None` after starting to unwind, if no clause takes this many arguments.
    #[inline(always)]
    unsafe fn choose(cx: &mut Cx, closure: Closure, arguments: &'a [Word]) -> Option<Binding<'a>> {
        let mut clause = closure.first_clause();
        loop {
            if clause.b as usize == arguments.len() {
                return Some(Binding { clause, required: arguments, rest: None });
            }
            if let Some((required, others)) = arguments.split_at_checked(!clause.b as usize) {
                return Some(Binding { clause, required, rest: Some(cx.list(others)) });
            }
            if clause.c == 0 {
                reject_count(cx, closure, arguments.len());
                return None;
            }
            clause = clause.offset(clause.c);
        }
    }

    /// Saves the call, to be made once the stacks are empty.
    #[cold]
    #[inline(never)]
    unsafe fn postpone(self, cx: &mut Cx, closure: Closure) -> Word {
        let head = [closure.code().word(), self.clause.word(), closure.0];
        let items = [&head, self.required, self.rest.as_slice()];
        // Most calls wait only for room, and a backtrace that showed them would vary with that.
        let is_stopping = cx.is_interrupted() || cx.fuel() == Some(0);
        let site = if is_stopping { Site::INTERPRETED } else { Site::NONE };
        cx.save(resume_call, site, &items.concat())
    }
}

#[cold]
#[inline(never)]
fn reject_count(cx: &mut Cx, closure: Closure, count: usize) {
    let name = closure.code().get().note(closure.first_clause()).procedure.as_deref();
    cx.fail(Fault::wrong_count(count).by(display_name(name.unwrap_or_default()).to_owned()));
}

/// Begins the call at `call`, whose arguments are in `window`, when it may have to choose a
/// clause, make a list or wait. Returns the first instruction, or else `None` after unwinding.
#[inline(never)]
pub unsafe fn enter(
    cx: &mut Cx,
    stack: &Stack,
    window: Window,
    call: Ip,
    closure: Closure,
    count: u32,
) -> Option<Ip> {
    match Binding::choose(cx, closure, window.run(FIRST_ARGUMENT, count)) {
        Some(binding)
            if stack.has_room(window, binding.clause.a)
                && (!cx.must_collect() || cx.take_step()) =>
        {
            closure.occupy(window);
            if let Some(rest) = binding.rest {
                window.set(FIRST_ARGUMENT + binding.required.len() as u32, rest);
            }
            return Some(binding.clause.next());
        }
        Some(binding) => _ = binding.postpone(cx, closure),
        // A tail call has no frame, but the error should still say where it was.
        None if !call.op.continues() => save_position(cx, window, call),
        None => {}
    }
    unwind_callers(cx, window);
    None
}

/// The entry point of every interpreted procedure.
#[inline(never)]
pub unsafe fn entry(cx: &mut Cx, this: Procedure, a: Word, b: Word, c: Word, count: usize) -> Word {
    let closure = Closure(this.word());
    let (clause, stack) = (closure.first_clause(), &*closure.code().get().stack);
    let window = stack.top();
    let is_plain = count <= 3 && clause.b as usize == count;
    if !is_plain || !stack.has_room(window, clause.a + 3) || cx.must_yield() {
        return enter_from_rust(cx, closure, a, b, c, count);
    }
    closure.occupy(window);
    fill_parameters(window, [a, b, c].into_iter());
    run_from_rust(cx, stack, window, clause.next())
}

#[inline(never)]
unsafe fn enter_from_rust(
    cx: &mut Cx,
    closure: Closure,
    a: Word,
    b: Word,
    c: Word,
    count: usize,
) -> Word {
    let (arguments, mut copy) = (Arguments { first: [a, b, c], count }, Default::default());
    let arguments = arguments.all(cx, &mut copy);
    let Some(binding) = Binding::choose(cx, closure, arguments) else { return Word::UNWIND };
    let stack = &*closure.code().get().stack;
    let window = stack.top();
    if !stack.has_room(window, binding.clause.a) || (cx.must_yield() && !cx.take_step()) {
        return binding.postpone(cx, closure);
    }
    closure.occupy(window);
    fill_parameters(window, binding.required.iter().copied().chain(binding.rest));
    run_from_rust(cx, stack, window, binding.clause.next())
}

#[inline(always)]
unsafe fn run_from_rust(cx: &mut Cx, stack: &Stack, window: Window, ip: Ip) -> Word {
    window.set(CALLER, rust_caller().word());
    let value = dispatch(cx, stack, window, ip, false);
    stack.set_top(window);
    value
}

#[inline(always)]
unsafe fn fill_parameters(window: Window, values: impl Iterator<Item = Word>) {
    values.enumerate().for_each(|(index, value)| window.set(FIRST_ARGUMENT + index as u32, value));
}

#[inline(always)]
unsafe fn run_from_trampoline(cx: &mut Cx, stack: &Stack, window: Window, ip: Ip) -> Word {
    window.set(CALLER, rust_caller().word());
    let value = dispatch(cx, stack, window, ip, true);
    stack.clear();
    value
}

unsafe fn resume_call(cx: &mut Cx, frame: Frame, _: Word) -> Word {
    // SAFETY: `postpone` saved a closure and one of its clauses, and the stack has unwound.
    let (closure, clause, stack, window) = unsafe {
        let [_, clause, closure] = frame.live();
        let (closure, clause) = (Closure(closure), Ip::from_word(clause));
        let stack = &*closure.code().get().stack;
        (closure, clause, stack, stack.bottom(cx, clause.a))
    };
    closure.occupy(window);
    fill_parameters(window, frame.items()[3..].iter().copied());
    cx.spend_step();
    run_from_trampoline(cx, stack, window, clause.next())
}

/// # Safety
/// The frame's site is [`Site::INTERPRETED`].
#[inline(always)]
unsafe fn waiting_place(frame: Frame) -> (Native<Code>, Ip) {
    // SAFETY: such a frame starts with a code object and an address in it.
    unsafe {
        let [code, ip] = frame.live();
        (unchecked::native(code), Ip::from_word(ip))
    }
}

unsafe fn resume(cx: &mut Cx, frame: Frame, value: Word) -> Word {
    // SAFETY: `save` made the frame, and the stack has unwound.
    let (code, ip, window) = unsafe {
        let (code, ip) = waiting_place(frame);
        (code, ip, code.stack.bottom(cx, code.widest))
    };
    window.set(CODE, code.word());
    for (&register, &saved) in code.live_after(ip).iter().zip(&frame.items()[2..]) {
        window.set(register, saved);
    }
    let next = if ip.op.continues() {
        window.set(ip.a, value);
        ip.next()
    } else {
        cx.spend_step();
        ip.offset(ip.a)
    };
    run_from_trampoline(cx, &code.get().stack, window, next)
}

pub unsafe fn describe(_: &Cx, frame: Frame) -> TraceEntry {
    let (code, ip) = waiting_place(frame);
    code.describe(ip)
}

/// Saves the call that waits at `ip`.
#[inline(always)]
unsafe fn save(cx: &mut Cx, window: Window, ip: Ip) {
    let code = window.code();
    let live = code.live_after(ip);
    cx.save_with(resume, Site::INTERPRETED, 2 + live.len(), |items| {
        items.cast::<[Word; 2]>().write([code.word(), ip.word()]);
        for (index, &register) in live.iter().enumerate() {
            items.add(2 + index).write(window.get(register));
        }
    });
}

/// Deals with the request of a callee, for which the call at `ip` and its callers wait.
#[inline(never)]
pub unsafe fn wait(cx: &mut Cx, window: Window, ip: Ip, is_outermost: bool) -> Waiting {
    unsafe fn save_all(cx: &mut Cx, [window, ip]: [Word; 2]) {
        unwind(cx, Window::from_word(window), Ip::from_word(ip));
    }
    match is_outermost {
        true => cx.serve_in_place((save_all, [window.word(), ip.word()])),
        false => Waiting::InPlace(Word::UNWIND),
    }
}

/// Saves the calls of this dispatch that wait for the one in `window`.
#[inline(never)]
pub unsafe fn unwind_callers(cx: &mut Cx, window: Window) -> Word {
    let (ip, caller) = window.caller();
    if ip == rust_caller() { Word::UNWIND } else { unwind(cx, caller, ip) }
}

/// Saves the call that waits at `ip`, and those that wait for it.
#[inline(never)]
pub unsafe fn unwind(cx: &mut Cx, mut window: Window, mut ip: Ip) -> Word {
    while ip != rust_caller() && !cx.is_discarding() {
        save(cx, window, ip);
        (ip, window) = window.caller();
    }
    Word::UNWIND
}

/// Unwinds from an instruction that has failed, and so will not be resumed.
#[cold]
#[inline(never)]
pub unsafe fn unwind_failed(cx: &mut Cx, window: Window, ip: Ip) -> Word {
    save_position(cx, window, ip);
    unwind_callers(cx, window)
}

unsafe fn save_position(cx: &mut Cx, window: Window, ip: Ip) {
    cx.save_position(Site::INTERPRETED, &[window.get(CODE), ip.word()]);
}
