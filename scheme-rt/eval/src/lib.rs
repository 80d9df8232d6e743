//! The top layer of scheme-rt: the interpreter, and the primitives of `eval` and `syntax-case`. It
//! is no part of the public API. The compiler reaches the lower layers through it.
#![deny(unsafe_code)]

pub use scheme_rt_expander::{ast, diagnostic, expander};
pub use scheme_rt_machine::{heap, machine, source, unchecked, value};
pub use scheme_rt_primitives::table as primitives;
pub use scheme_rt_primitives::{
    condition, data, declare, image, module, number, port, printer, process, reader,
};

#[allow(unsafe_code)]
pub mod interpreter;
pub mod table;

pub use table::attach;

/// A context that can expand code.
///
/// # Safety
/// As for [`machine::Machine::new`].
#[allow(unsafe_code)]
pub unsafe fn new_machine(settings: machine::Settings) -> machine::Machine {
    // SAFETY: by the caller's promise.
    let mut machine = unsafe { process::new_machine(settings) };
    attach(&mut machine);
    machine
}
