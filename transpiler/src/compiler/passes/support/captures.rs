//! Finds the calls under which a continuation may be captured.

use crate::compiler::cps::{Call, FunId, Program, Table};
use runtime::primitives::control::table::{call_cc, call_with_composable, shift};

pub struct Captures {
    by_unknown: bool,
    by_function: Table<FunId, bool>,
}

impl Captures {
    /// Whether the call can return more than once.
    pub fn by(&self, call: &Call) -> bool {
        call.known.map_or(self.by_unknown, |id| self.by_function[id])
    }
}

pub fn may_capture(program: &Program) -> Captures {
    let by_unknown =
        program.is_open || program.mentions(&[&call_cc, &call_with_composable, &shift]);
    let mut captures = Captures { by_unknown, by_function: program.functions.parallel(false) };
    for group in program.call_order() {
        let any = group
            .iter()
            .flat_map(|&id| program.functions[id].calls())
            .any(|call| captures.by(call));
        group.iter().for_each(|&id| captures.by_function[id] = any);
    }
    captures
}
