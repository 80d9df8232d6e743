//! Cuts the functions into parts that rustc can work on apart, and reuse after an edit elsewhere.
//!
//! A cut falls where a function's name says, and not at a count from the start. So an edit moves
//! only the cuts near it.

use super::Emitter;
use crate::compiler::cps::{FunId, Program};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// The functions in the order of the source, each followed by those that continue it.
pub fn in_reading_order(program: &Program) -> Vec<FunId> {
    let mut ids = program.function_ids();
    ids.sort_by_cached_key(|&id| {
        let origins = std::iter::successors(Some(id), |&id| program.functions[id].origin);
        let mut path: Vec<FunId> = origins.collect();
        path.reverse();
        path
    });
    ids
}

impl Emitter<'_> {
    /// Roughly what rustc spends on a function.
    pub(super) fn cost(&self, id: FunId) -> usize {
        self.program.functions[id].size() + 4
    }

    /// Each part costs about `usual`. A function stays with its origin if `keeps_families`.
    pub(super) fn cut(&self, ids: &[FunId], usual: usize, keeps_families: bool) -> Vec<Vec<FunId>> {
        let (mut parts, mut cost, mut is_due) = (Vec::<Vec<FunId>>::new(), 0, true);
        for &id in ids {
            let is_bound = keeps_families && self.program.functions[id].origin.is_some();
            if is_due && (!is_bound || cost > 2 * usual || parts.is_empty()) {
                (cost, is_due) = (0, false);
                parts.push(Vec::new());
            }
            parts.last_mut().expect("one was begun").push(id);
            cost += self.cost(id);
            let lot =
                (FxBuildHasher.hash_one(self.name(id).to_string()) >> 8) as usize % (usual / 2);
            is_due |= cost > 3 * usual / 2 || (cost > usual / 2 && lot < self.cost(id));
        }
        parts
    }
}
