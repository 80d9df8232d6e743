//! `eval`, its environments and `load`. A program that reaches none of these carries neither the
//! expander nor the interpreter.

pub mod environments;
pub mod evaluate;
pub mod scripts;

use crate::machine::{Cx, Fault, Outcome, Trampoline};
use crate::value::Word;

pub static TABLES: &[&[&crate::declare::Primitive]] =
    &[environments::PRIMITIVES, evaluate::PRIMITIVES, scripts::PRIMITIVES];

/// Expansion may run transformers, and so the collector, so it waits for the trampoline.
pub fn expanding(
    cx: &mut Cx,
    task: impl FnOnce(&mut Trampoline) -> Outcome<Word> + 'static,
) -> Word {
    cx.on_trampoline(|cx| {
        if cx.host.is_worker {
            let message = "a worker has no environment, and so cannot evaluate or load code";
            return Err(Fault::restriction(message, &[]));
        }
        super::attach(cx);
        task(cx)
    })
}
