//! Fills very wide closures and environments one field at a time, so that their values need not
//! all be live at once.

use crate::compiler::cps::{Atom, Inline, Op, Program, Statement, WIDEST};
use std::mem;

pub fn narrow_wide_objects(program: &mut Program) {
    for id in program.function_ids() {
        program.edit(id, |program, function| {
            for label in function.conts.ids() {
                let body = &mut function.conts[label].body;
                mem::take(body).into_iter().for_each(|statement| narrow(program, statement, body));
            }
        });
    }
}

fn narrow(program: &mut Program, statement: Statement, body: &mut Vec<Statement>) {
    let store = match statement.op {
        Op::Closure(_) if statement.args.len() > WIDEST => Inline::SetCaptured,
        Op::Inline(Inline::Vector) if statement.args.len() > WIDEST => Inline::VectorSet,
        _ => return body.push(statement),
    };
    let Statement { var, op, args: fields, .. } = statement;
    // The loads of a nested closure's fields come just before it, and each moves to its store.
    let is_load = |s: &Statement| matches!(s.op, Op::Inline(Inline::Captured | Inline::VectorRef));
    let mut loads =
        body.split_off(body.len() - body.iter().rev().take_while(|s| is_load(s)).count());
    loads.reverse();

    let empty = program.statement(op, Vec::new());
    let sizing = vec![Atom::Var(empty.var), Atom::index(fields.len())];
    body.extend([empty, Statement::new(var, Inline::Widen.into(), sizing)]);
    for (index, field) in fields.into_iter().enumerate() {
        if let Some(at) = loads.iter().rposition(|load| Atom::Var(load.var) == field) {
            body.extend(loads.drain(at..).rev());
        }
        body.push(program.statement(store, vec![Atom::Var(var), Atom::index(index), field]));
    }
    body.extend(loads.into_iter().rev());
}
