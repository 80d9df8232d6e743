//! Green threads, and workers on other cores.

pub mod threads;
pub mod workers;

use crate::machine::{Cx, Wait};
use crate::value::Word;

pub static TABLES: &[&[&crate::declare::Primitive]] = &[threads::PRIMITIVES, workers::PRIMITIVES];

fn waiting(cx: &mut Cx, who: &'static str, wait: Wait) -> Word {
    cx.on_trampoline(move |cx| cx.wait(wait).map_err(|fault| fault.by(who)))
}
