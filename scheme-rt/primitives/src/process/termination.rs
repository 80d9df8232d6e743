//! Lets a program flush its ports before Ctrl-C, `kill` or a hang-up ends it.
//!
//! A signal's action belongs to the process, so this is the runtime's only global state. Only
//! programs and the REPL install it: a host keeps its own handlers.

use crate::machine::Interrupter;
use libc::c_int;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI32, Ordering};
use std::{mem, ptr};

const GRACE_SECONDS: u32 = 1;

static INTERRUPTER: OnceLock<Interrupter> = OnceLock::new();
static RECEIVED: AtomicI32 = AtomicI32::new(0);

extern "C" fn interrupt(_: c_int) {
    if let Some(interrupter) = INTERRUPTER.get() {
        interrupter.interrupt();
    }
}

extern "C" fn terminate(signal: c_int) {
    RECEIVED.store(signal, Ordering::SeqCst);
    interrupt(signal);
    after_grace(insist);
}

/// By arriving, this breaks a read that began just too late for the first signal to break it.
extern "C" fn insist(_: c_int) {
    after_grace(give_up);
}

/// Ends a program that is stuck where it cannot be interrupted.
extern "C" fn give_up(_: c_int) {
    pass_on_signal();
}

fn after_grace(handler: extern "C" fn(c_int)) {
    handle(libc::SIGALRM, handler);
    // SAFETY: `alarm` may be called from a signal handler.
    unsafe { libc::alarm(GRACE_SECONDS) };
}

/// The signal then also breaks a read that is waiting. One that is ignored stays so.
fn handle(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: zeros are a valid action, and the handlers make only signal-safe calls.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action);
        if action.sa_sigaction != libc::SIG_IGN {
            (action.sa_sigaction, action.sa_flags) = (handler as libc::sighandler_t, 0);
            libc::sigaction(signal, &action, ptr::null_mut());
        }
    }
}

/// Makes Ctrl-C interrupt a context, and nothing more. Only one context can ever be given.
pub fn interrupt_on_ctrl_c(interrupter: Interrupter) {
    INTERRUPTER.get_or_init(|| interrupter);
    handle(libc::SIGINT, interrupt);
}

pub fn interrupt_on_signals(interrupter: Interrupter) {
    INTERRUPTER.get_or_init(|| interrupter);
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        handle(signal, terminate);
    }
}

/// Ends the process by the signal that interrupted it, if one did, as its parent expects.
pub fn pass_on_signal() {
    let signal = RECEIVED.load(Ordering::SeqCst);
    if signal != 0 {
        // SAFETY: neither call touches the program's memory.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}
