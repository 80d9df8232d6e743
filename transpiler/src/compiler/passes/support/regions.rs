//! Makes a function out of part of another's graph.

use crate::compiler::cps::{
    Atom, Call, Cont, ENTRY, Exit, FunId, Label, Program, Table, Var, atoms,
};
use rustc_hash::FxHashMap;

/// A tail call that stands for a jump out of a region.
pub fn leave(target: FunId, live: &[Var], args: &[Atom]) -> Exit {
    Call::jump_to(target, atoms(live).into_iter().chain(args.iter().copied()).collect())
}

/// Joins `members`, whose first is the only way in, into a graph whose parameters are `live` and
/// then the first's. `outside` gives the exit for a jump to any other continuation, and `original`
/// the graph that they all come from.
pub fn extract(
    program: &mut Program,
    original: &Table<Label, Cont>,
    members: Vec<(Label, Cont)>,
    live: &[Var],
    outside: impl Fn(Label, &[Atom]) -> Exit,
) -> Table<Label, Cont> {
    let head = members[0].0;
    let is_loop = members.iter().any(|(_, cont)| cont.exit.successors().contains(&head));
    let mut fresh_params = |label: Label| -> Vec<Var> {
        original[label].params.iter().map(|&param| program.copy_var(param)).collect()
    };
    let mut conts = Table::default();
    if is_loop {
        conts.push(Cont::default());
    }
    let new_labels: FxHashMap<Label, Label> =
        members.into_iter().map(|(label, cont)| (label, conts.push(cont))).collect();
    for label in conts.ids().skip(usize::from(is_loop)) {
        if let Exit::Jump(target, args) = &conts[label].exit
            && !new_labels.contains_key(target)
        {
            conts[label].exit = outside(*target, args);
            continue;
        }
        for index in 0..conts[label].exit.successors().len() {
            let target = conts[label].exit.successors()[index];
            let new_label = new_labels.get(&target).copied().unwrap_or_else(|| {
                let params = fresh_params(target);
                conts.push(Cont::new(params.clone(), outside(target, &atoms(&params))))
            });
            conts[label].exit.successors_mut()[index] = new_label;
        }
    }
    if is_loop {
        let params = fresh_params(head);
        conts[ENTRY] = Cont::new(params.clone(), Exit::Jump(new_labels[&head], atoms(&params)));
    }
    conts[ENTRY].params.splice(..0, live.iter().copied());
    conts
}
