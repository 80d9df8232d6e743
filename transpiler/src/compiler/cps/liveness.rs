//! Which variables are live on entry to each continuation, its own parameters aside.

use super::{Function, Graph, Label, Table, Var};
use std::collections::BTreeSet;
use std::ops::Index;

pub struct Liveness(Table<Label, Vec<Var>>);

impl Liveness {
    /// Uses in nested functions do not count.
    pub fn of(function: &Function, graph: &Graph) -> Liveness {
        let mut live_in: Table<Label, Vec<Var>> = function.conts.parallel(Vec::new());
        loop {
            let mut header_changed = false;
            for &label in graph.order.iter().rev() {
                let cont = &function.conts[label];
                let successors = cont.exit.successors().iter();
                let mut live: BTreeSet<Var> =
                    successors.flat_map(|&s| &live_in[s]).copied().collect();
                cont.for_each_atom(|atom| live.extend(atom.var()));
                for var in cont.definitions() {
                    live.remove(&var);
                }
                if live.len() != live_in[label].len() {
                    header_changed |= graph.is_loop_header(label);
                    live_in[label] = live.into_iter().collect();
                }
            }
            if !header_changed {
                return Liveness(live_in);
            }
        }
    }
}

impl Index<Label> for Liveness {
    /// Sorted.
    type Output = [Var];

    fn index(&self, label: Label) -> &[Var] {
        &self.0[label]
    }
}
