//! Turns `call/cc` into a plain call where the receiver only ever invokes the continuation from
//! its own frame, which is a return.

use crate::compiler::cps::{Atom, Cause, Census, Exit, FunId, Function, Op, Program, Statement};
use runtime::primitives::control::table;

pub fn localise_escapes(program: &mut Program) {
    let census = Census::of(program);
    for id in program.function_ids() {
        for label in program.functions[id].conts.ids() {
            let Exit::Call(call) = &program.functions[id].conts[label].exit else { continue };
            let (Atom::Primitive(primitive), &[Atom::Var(receiver)]) =
                (call.callee, &call.args[..])
            else {
                continue;
            };
            if primitive == &table::call_cc
                && census.uses[receiver] == 1
                && let Some(function) = census.function_of[receiver]
                && make_returns(program, function, &census)
                && let Exit::Call(call) = &mut program.functions[id].conts[label].exit
            {
                (call.callee, call.args) = (Atom::Var(receiver), vec![Atom::UNSPECIFIED]);
            }
        }
    }
}

/// A return, unlike a continuation, would not undo these.
fn changes_dynamic_state(function: &Function) -> bool {
    let changers =
        [&table::wind, &table::push_handler, &table::set_handlers, &table::set_parameters];
    function
        .statements()
        .any(|statement| matches!(statement.op, Op::Primitive(p) if changers.contains(&p)))
}

fn make_returns(program: &mut Program, receiver: FunId, census: &Census) -> bool {
    let function = &mut program.functions[receiver];
    let (&[continuation], false) = (function.params(), function.has_rest) else { return false };
    let k = Atom::Var(continuation);
    let is_check = |statement: &Statement| {
        statement.failure.as_ref().is_some_and(|f| f.cause == Cause::NotProcedure)
            && statement.args == [k]
    };
    // A check mentions the continuation twice, and a call once.
    let checks = function.statements().filter(|statement| is_check(statement)).count();
    let calls = function.calls().filter(|call| call.callee == k && call.args.len() == 1).count();
    if census.uses[continuation] as usize != 2 * checks + calls || changes_dynamic_state(function) {
        return false;
    }
    for cont in function.conts.iter_mut() {
        cont.body.retain(|statement| !is_check(statement));
        if let Exit::Call(call) = &cont.exit
            && call.callee == k
        {
            cont.exit = Exit::Return(call.args[0]);
        }
    }
    true
}
