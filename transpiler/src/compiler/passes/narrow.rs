//! Fills wide closures and environments in steps. Their values then need not all be live at once,
//! and a run that comes from the enclosing closure is one copy, so that deep nesting is linear.

use crate::compiler::cps::{Atom, Census, Inline, Op, Program, Statement, Table, Var, WIDEST};
use rustc_hash::FxHashMap;
use std::mem;

/// A shorter run is as small and faster when it is spelt out.
const SHORTEST_COPY: usize = 16;

pub fn narrow_wide_objects(program: &mut Program) {
    let uses = Census::of(program).uses;
    for id in program.function_ids() {
        program.edit(id, |program, function| {
            for label in function.conts.ids() {
                let body = &mut function.conts[label].body;
                for statement in mem::take(body) {
                    narrow(program, &uses, statement, body);
                }
            }
        });
    }
}

/// The object and the index that a load reads.
fn source_of(load: &Statement) -> Option<(Atom, i64)> {
    let is_load = matches!(load.op, Op::Inline(Inline::Captured | Inline::VectorRef));
    is_load.then(|| Some((load.args[0], load.args[1].fixnum()?)))?
}

fn narrow(
    program: &mut Program,
    uses: &Table<Var, u32>,
    statement: Statement,
    body: &mut Vec<Statement>,
) {
    let store = match statement.op {
        Op::Closure(_) if statement.args.len() >= SHORTEST_COPY => Inline::SetCaptured,
        Op::Inline(Inline::Vector) if statement.args.len() >= SHORTEST_COPY => Inline::VectorSet,
        _ => return body.push(statement),
    };
    // The loads of a nested closure's fields come just before it.
    let first_load = body.len() - body.iter().rev().map_while(source_of).count();
    let sources: FxHashMap<Atom, (Atom, i64)> = body[first_load..]
        .iter()
        .filter_map(|load| Some((Atom::Var(load.var), source_of(load)?)))
        .collect();
    let follows = |a: &Atom, b: &Atom| {
        sources.get(a).is_some_and(|&(object, at)| sources.get(b) == Some(&(object, at + 1)))
    };
    let runs: Vec<&[Atom]> = statement.args.chunk_by(follows).collect();
    if statement.args.len() <= WIDEST && runs.iter().all(|run| run.len() < SHORTEST_COPY) {
        return body.push(statement);
    }

    // A load that serves only this object goes with its store, or is part of a copy.
    let is_field = |load: &Statement| statement.args.contains(&Atom::Var(load.var));
    let mut loads: FxHashMap<Atom, Statement> = body
        .extract_if(first_load.., |load| uses[load.var] == 1 && is_field(load))
        .map(|load| (Atom::Var(load.var), load))
        .collect();
    let (object, empty) = (Atom::Var(statement.var), program.statement(statement.op, Vec::new()));
    let sizing = vec![Atom::Var(empty.var), Atom::index(statement.args.len())];
    body.extend([empty, Statement::new(statement.var, Inline::Widen.into(), sizing)]);
    let mut filled = 0;
    for run in runs {
        if run.len() >= SHORTEST_COPY {
            let (source, start) = sources[&run[0]];
            let [at, start, count] = [filled, start as usize, run.len()].map(Atom::index);
            body.push(
                program.statement(Inline::CopyFields, vec![object, at, source, start, count]),
            );
        } else {
            for (index, &field) in (filled..).zip(run) {
                body.extend(loads.remove(&field));
                body.push(program.statement(store, vec![object, Atom::index(index), field]));
            }
        }
        filled += run.len();
    }
}
