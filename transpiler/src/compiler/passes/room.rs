//! Bounds each function's native frame, and marks those that could overrun the stack's reserve.
//!
//! Splitting bounds the size of a function, but unoptimised code gives every temporary of every
//! inlined operation a slot of its own. Cutting functions small enough for that would slow
//! optimised code, so a marked function makes sure of its room when it is called.

use crate::compiler::cps::{
    Atom, Call, Cont, ENTRY, Exit, FunId, Function, Graph, Inline, Op, Program, Rep, Room,
    Statement, Table, Var, components,
};
use runtime::machine::LARGEST_PLAIN_FRAMES;
use rustc_hash::FxHashSet;

const BOXING: usize = 512;
const UNBOXING: usize = 448;

pub fn reserve_room(program: &mut Program) {
    let unoptimised = needs(program, unoptimised_frame);
    let optimised = needs(program, optimised_frame);
    let beyond_reserve = |bytes| if bytes > LARGEST_PLAIN_FRAMES { bytes } else { 0 };
    for id in program.function_ids() {
        let [unoptimised, optimised] = [unoptimised[id], optimised[id]].map(beyond_reserve);
        program.functions[id].room =
            (unoptimised + optimised > 0).then_some(Room { unoptimised, optimised });
    }
}

/// The stack that each function takes, with those that it calls before any poll.
fn needs(program: &Program, frame: fn(&Program, &Function) -> usize) -> Table<FunId, usize> {
    let edges: Table<FunId, Vec<FunId>> = program.functions.iter().map(unpolled_callees).collect();
    let mut needs = program.functions.parallel(0);
    for id in components(&edges).into_iter().flatten() {
        // A callee that needs more sees to that itself.
        let inner = edges[id].iter().map(|&callee| needs[callee]);
        let inner = inner.filter(|&bytes| bytes <= LARGEST_PLAIN_FRAMES).max();
        needs[id] = frame(program, &program.functions[id]) + inner.unwrap_or(0);
    }
    needs
}

fn unpolled_callees(function: &Function) -> Vec<FunId> {
    if function.conts.is_empty() {
        return Vec::new();
    }
    let (mut callees, mut is_unpolled) = (Vec::new(), function.conts.parallel(false));
    is_unpolled[ENTRY] = true;
    for label in Graph::of(function).order {
        let cont = &function.conts[label];
        let polls = cont.body.iter().any(|s| matches!(s.op, Op::Poll(poll, _) if poll.stack));
        if is_unpolled[label] && !polls {
            cont.exit.successors().iter().for_each(|&next| is_unpolled[next] = true);
            if let Exit::Call(call) = &cont.exit {
                callees.extend(call.known);
            }
        }
    }
    callees
}

/// Every operand, with the variables that a call saves.
fn operands(cont: &Cont) -> Vec<Atom> {
    let mut operands = Vec::new();
    cont.for_each_atom(|atom| operands.push(atom));
    if let Exit::Call(Call { saved: Some(frame), .. }) = &cont.exit {
        operands.extend(frame.live.iter().copied().map(Atom::Var));
    }
    operands
}

/// At worst every value is spilt, beside one array and one call's arguments.
fn optimised_frame(_: &Program, function: &Function) -> usize {
    let values = function.conts.iter().flat_map(Cont::definitions).count();
    let widest = function.conts.iter().map(|cont| operands(cont).len()).max();
    256 + 16 * (values + widest.unwrap_or(0))
}

/// The figures are bytes, and about twice what rustc takes on x86-64 at its worst: with debug
/// information, and with the runtime unoptimised too.
fn unoptimised_frame(program: &Program, function: &Function) -> usize {
    let is_float = |rep| matches!(rep, Rep::Float | Rep::Real);
    let params = || function.conts.iter().flat_map(|cont| &cont.params).copied();
    let results = function.statements().filter(|s| is_float(s.op.result_rep())).map(|s| s.var);
    let floats: FxHashSet<Var> =
        params().filter(|&param| is_float(program.vars[param].rep)).chain(results).collect();

    let operand = |atom: &Atom| match atom {
        Atom::Var(var) if floats.contains(var) => BOXING,
        Atom::Var(_) => 32,
        Atom::Immediate(word) if word.as_symbol().is_none() => 32,
        _ => 256,
    };
    let cont = |cont: &Cont| {
        let exit = match &cont.exit {
            Exit::Call(call) => 512 + 128 * call.args.len(),
            Exit::Dispatch(clauses) => 512 * clauses.len(),
            Exit::Fail(failure) => 256 + 128 * failure.args.len(),
            Exit::Jump(target, _) => {
                let params = function.conts[*target].params.iter();
                params.map(|param| if floats.contains(param) { UNBOXING } else { 64 }).sum()
            }
            Exit::Branch(..) | Exit::Return(_) => 32,
        };
        let body: usize = cont.body.iter().map(unoptimised_statement).sum();
        exit + body + operands(cont).iter().map(operand).sum::<usize>()
    };
    512 + 64 * params().count() + function.conts.iter().map(cont).sum::<usize>()
}

fn unoptimised_statement(statement: &Statement) -> usize {
    let count = statement.args.len();
    let operation = match statement.op {
        Op::Real(..) | Op::DoubleSet(_) => 1024,
        Op::Numeric(..) | Op::Raw(_) => 512,
        Op::Inline(Inline::Cons | Inline::MakeBox) => 256,
        Op::Inline(inline) if inline.takes_cx() => 512,
        Op::Inline(inline) if inline.argument_rep() == Rep::Float => 256 * count,
        Op::Closure(_) => 512,
        Op::Primitive(_) | Op::CallRust(..) | Op::Poll(..) => 256 + 128 * count,
        _ => 256,
    };
    operation + statement.failure.as_ref().map_or(0, |failure| 128 + 32 * failure.args.len())
}
