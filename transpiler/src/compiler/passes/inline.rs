//! Copies small procedures into their callers, and larger ones to which the caller passes a
//! known procedure, which specialises `map` and the folds to their lambda.

use super::support::splice::{copy, replace_call};
use crate::compiler::cps::{
    Atom, Call, Census, Exit, FunId, Graph, Label, Op, Program, Rep, Role, Table,
};
use rustc_hash::FxHashSet;

/// A copy of this size is no more than the call and its resume function.
const FREE: usize = 8;
const SMALL: usize = 30;
const SPECIALISED: usize = 110;
/// Arithmetic that is called in a loop, whose fast copy a call would end.
const NUMERIC: usize = 200;
const LARGEST_HOST: usize = 300;
const LARGEST_NUMERIC_HOST: usize = 500;

#[derive(Clone, Default)]
struct Candidate {
    /// With its nested functions.
    size: usize,
    /// No loop and no nested function.
    is_simple: bool,
    /// Whether it has several steps of arithmetic, and no call.
    is_numeric: bool,
    /// Whether it only stands for a Rust function, whose floats need no boxes once it is inlined.
    is_rust_call: bool,
    /// The parameters that it calls.
    called_params: Vec<usize>,
}

/// Sets how much all the rounds of inlining may add: an allowance, and a share of the program.
pub fn allow_inlining(program: &mut Program) {
    const ALLOWANCE: usize = 2500;
    let size: usize = program.functions.iter().map(|function| function.size()).sum();
    program.inlining_budget = ALLOWANCE + size / 8;
}

pub fn inline(program: &mut Program) {
    let census = Census::of(program);
    let mut candidates: Table<FunId, Option<Candidate>> = program.functions.parallel(None);
    for group in program.call_order() {
        for &id in &group {
            if program.functions[id].is_rare {
                continue;
            }
            inline_into(program, id, &census, &candidates);
        }
        if let [id] = group[..] {
            candidates[id] = candidate(program, id).filter(|_| !program.functions[id].is_rare);
        }
    }
}

fn candidate(program: &Program, id: FunId) -> Option<Candidate> {
    let function = &program.functions[id];
    let mut candidate = Candidate::default();
    let mut pending = vec![id];
    while let Some(part) = pending.pop() {
        let part = &program.functions[part];
        candidate.size += part.size();
        if candidate.size > NUMERIC || part.calls().any(|call| call.known == Some(id)) {
            return None;
        }
        let param_index =
            |call: &Call| function.params().iter().position(|&p| call.callee == Atom::Var(p));
        candidate.called_params.extend(part.calls().filter_map(param_index));
        pending.extend(part.lambdas());
    }
    candidate.is_simple = function.lambdas().next().is_none() && !Graph::of(function).has_loop();
    let is_arithmetic = |op: &Op| match op {
        Op::Inline(inline) => inline.argument_rep() == Rep::Float,
        _ => matches!(op, Op::Numeric(..)),
    };
    let steps = function.statements().map(|it| it.op).filter(is_arithmetic).count();
    candidate.is_numeric =
        candidate.is_simple && function.calls().next().is_none() && steps * 12 >= candidate.size;
    candidate.is_rust_call =
        candidate.size <= 2 && function.statements().any(|it| matches!(it.op, Op::CallRust(..)));
    Some(candidate)
}

fn inline_into(
    program: &mut Program,
    host: FunId,
    census: &Census,
    candidates: &Table<FunId, Option<Candidate>>,
) {
    let mut size = program.functions[host].size();
    let runs_once = program.functions[host].role == Role::TopLevel;
    let graph = Graph::of(&program.functions[host]);
    let headers = graph.order.iter().filter(|&&label| graph.is_loop_header(label));
    let in_loops: FxHashSet<Label> = headers.flat_map(|&label| graph.loop_body(label)).collect();
    // Such a host may itself become one to inline in a loop.
    let is_leafward = program.functions[host].calls().all(|call| {
        call.known.and_then(|id| candidates.get(id)?.as_ref()).is_some_and(|it| it.is_simple)
    });
    for label in program.functions[host].conts.ids() {
        let Exit::Call(call) = &program.functions[host].conts[label].exit else { continue };
        let Some((callee, Some(Some(candidate)))) = call.known.map(|id| (id, candidates.get(id)))
        else {
            continue;
        };
        let specialises = candidate.size <= SPECIALISED
            && candidate.called_params.iter().any(|&index| census.is_known(call.args[index]));
        let cost = candidate.size.saturating_sub(FREE);
        let is_hot = candidate.is_numeric
            && (in_loops.contains(&label) || (candidate.size <= 2 * SMALL && is_leafward));
        let is_worthwhile =
            specialises || is_hot || (candidate.is_simple && candidate.size <= SMALL);
        if (runs_once && !candidate.is_rust_call)
            || !is_worthwhile
            || cost > program.inlining_budget
            || (cost > 0 && size + cost > if is_hot { LARGEST_NUMERIC_HOST } else { LARGEST_HOST })
        {
            continue;
        }
        program.inlining_budget -= cost;
        size += cost;
        let call = call.clone();
        let conts = copy(program, callee).conts;
        replace_call(program, host, label, conts, call);
    }
}
