//! Checks the rules of the language between passes, in debug builds.

use super::{Atom, ENTRY, Exit, Function, Graph, Liveness, Op, Program};
use rustc_hash::FxHashSet;

/// `is_closed` says whether closure conversion has run.
pub fn verify(program: &Program, is_closed: bool) -> Result<(), String> {
    for id in program.function_ids() {
        let function = &program.functions[id];
        verify_function(program, function, is_closed)
            .map_err(|problem| format!("{problem} in {id:?} ({:?})", function.name))?;
    }
    Ok(())
}

fn ensure(holds: bool, problem: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(problem.to_owned()) }
}

fn verify_function(program: &Program, function: &Function, is_closed: bool) -> Result<(), String> {
    let graph = Graph::of(function);
    ensure(graph.predecessors[ENTRY].is_empty(), "a jump to the entry")?;
    let takes = |label, count| function.conts[label].params.len() == count;
    let mut defined = FxHashSet::default();
    for &label in &graph.order {
        let cont = &function.conts[label];
        ensure(cont.definitions().all(|var| defined.insert(var)), "a variable defined twice")?;
        let is_matched = |s: &super::Statement| s.op.arity().is_none_or(|n| n == s.args.len());
        ensure(cont.body.iter().all(is_matched), "a mismatched operation")?;
        let is_lambda = |statement: &super::Statement| matches!(statement.op, Op::Lambda(_));
        ensure(!is_closed || !cont.body.iter().any(is_lambda), "an unconverted lambda")?;
        match &cont.exit {
            Exit::Jump(target, args) => ensure(takes(*target, args.len()), "a mismatched jump")?,
            Exit::Branch(_, targets) => {
                ensure(targets.iter().all(|&target| takes(target, 0)), "a branch with parameters")?;
            }
            Exit::Call(call) => {
                ensure(call.next.is_none_or(|next| takes(next, 1)), "a mismatched return")?;
                if let Some(callee) = call.known {
                    let conts = &program.functions[callee].conts;
                    let params = conts.get(ENTRY).map(|entry| entry.params.len());
                    ensure(params == Some(call.args.len()), "a mismatched known call")?;
                }
            }
            Exit::Return(_) | Exit::Fail(_) | Exit::Dispatch(_) => {}
        }
        let mut names_removed_function = false;
        cont.for_each_atom(|atom| {
            names_removed_function |=
                matches!(atom, Atom::Function(id) if program.functions[id].conts.is_empty());
        });
        ensure(!names_removed_function, "a use of a removed function")?;
    }
    let liveness = Liveness::of(function, &graph);
    let is_free = |var| !is_closed && !defined.contains(var);
    ensure(liveness[ENTRY].iter().all(is_free), "a use that its definition does not dominate")
}
