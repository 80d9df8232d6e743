//! Copies the base cases of a tree-recursive procedure to its recursive calls.
//!
//! At least half the calls of such a procedure end in a base case, and each would otherwise pay for
//! a native frame that only the recursive case needs.

use super::support::splice::{copy, replace_call};
use crate::compiler::cps::{
    Call, Cont, ENTRY, Exit, FunId, Function, Graph, Label, NOWHERE, Op, Program, Table, atoms,
};

const LARGEST_COPY: usize = 12;
const LARGEST_FUNCTION: usize = 150;
const MOST_CALLS: usize = 6;

pub fn peel_base_cases(program: &mut Program) {
    for id in program.function_ids() {
        let function = &program.functions[id];
        let recursive_call = |(label, cont): (Label, &Cont)| match &cont.exit {
            Exit::Call(call) if call.known == Some(id) => Some((label, call.clone())),
            _ => None,
        };
        let calls: Vec<(Label, Call)> =
            function.conts.entries().filter_map(recursive_call).collect();
        let is_tree = calls.len() + usize::from(Graph::of(function).has_loop()) > 1;
        if calls.is_empty()
            || !is_tree
            || calls.len() > MOST_CALLS
            || function.size() > LARGEST_FUNCTION
        {
            continue;
        }
        let is_base = base_cases(function);
        if !is_base[ENTRY] {
            continue;
        }
        let copies: Vec<_> =
            calls.iter().map(|(_, call)| peeled(program, id, call, &is_base)).collect();
        for ((label, call), conts) in calls.into_iter().zip(copies) {
            replace_call(program, id, label, conts, call);
        }
    }
}

/// The continuations on short paths from the entry to a return, none of which has an effect.
fn base_cases(function: &Function) -> Table<Label, bool> {
    let graph = Graph::of(function);
    let mut cost = function.conts.parallel(usize::MAX);
    for &label in &graph.order {
        let cont = &function.conts[label];
        let is_repeatable = !matches!(cont.exit, Exit::Call(_))
            && cont.body.iter().all(|s| {
                let is_cheap = matches!(s.op, Op::Inline(_) | Op::Numeric(..) | Op::GetGlobal(_));
                is_cheap && !s.op.writes() && s.op.unchecked_bytes(s.args.len()) == 0
            });
        let before = graph.forward_predecessors(label).iter().map(|&source| cost[source]).max();
        if is_repeatable {
            cost[label] = before.unwrap_or(0).saturating_add(cont.size());
        }
    }
    let mut is_base = function.conts.parallel(false);
    for &label in graph.order.iter().rev().filter(|&&label| cost[label] <= LARGEST_COPY) {
        let exit = &function.conts[label].exit;
        is_base[label] =
            matches!(exit, Exit::Return(_)) || exit.successors().iter().any(|&next| is_base[next]);
    }
    is_base
}

/// The base cases, with a fresh start of the real procedure in place of everything else.
fn peeled(
    program: &mut Program,
    id: FunId,
    call: &Call,
    is_base: &Table<Label, bool>,
) -> Table<Label, Cont> {
    let mut conts = copy(program, id).conts;
    let again =
        Call { args: atoms(&conts[ENTRY].params), next: None, site: NOWHERE, ..call.clone() };
    for label in conts.ids().filter(|&label| !is_base[label]) {
        conts[label].body.clear();
        conts[label].exit = Exit::Call(again.clone());
    }
    conts
}
