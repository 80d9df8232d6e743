//! Finds each `call/cc` whose continuation is only passed down the stack, and so is not used once
//! its receiver has returned. The runtime then leaves the waiting frames where they are.

use crate::compiler::cps::{Atom, Call, Census, Exit, FunId, Inline, Op, Program, Table, Var};
use runtime::primitives::control::table;

pub fn mark_downward_continuations(program: &mut Program) {
    if !program.functions.iter().flat_map(|function| function.calls()).any(Call::is_call_cc) {
        return;
    }
    let census = Census::of(program);
    let outlives = outliving(program, &census);
    let is_downward: Table<FunId, bool> = (program.functions.iter())
        .map(|function| {
            let is_plain =
                !function.conts.is_empty() && !function.has_rest && function.clauses().is_none();
            is_plain && matches!(function.params(), &[continuation] if !outlives[continuation])
        })
        .collect();
    for cont in program.functions.iter_mut().flat_map(|function| function.conts.iter_mut()) {
        if let Exit::Call(call) = &mut cont.exit
            && call.is_call_cc()
            && census.function(call.args[0]).is_some_and(|receiver| is_downward[receiver])
        {
            call.callee = Atom::Primitive(&table::call_with_escape);
        }
    }
}

/// The variables whose values may be used after the call that bound them has returned. What a
/// failure mentions does not count, as failing moves every frame to the heap.
fn outliving(program: &Program, census: &Census) -> Table<Var, bool> {
    // What outlives its call if the variable does.
    let mut sources: Table<Var, Vec<Var>> = program.vars.parallel(Vec::new());
    let mut closure = program.functions.parallel(None);
    for (var, function) in census.function_of.entries() {
        function.iter().for_each(|&id| closure[id] = Some(var));
    }
    let mut owner = program.vars.parallel(None);
    for (id, function) in program.functions.entries() {
        function
            .conts
            .iter()
            .flat_map(|cont| cont.definitions())
            .for_each(|var| owner[var] = Some(id));
    }

    let mut found = Vec::new();
    for (id, function) in program.functions.entries() {
        // A closure holds the free variables of the closures that it makes, as well as its own.
        let mut capture = |atom: Atom| {
            let Atom::Var(var) = atom else { return };
            let holders = std::iter::successors(Some(id), |&inner| census.parent[inner]);
            for holder in holders.take_while(|&holder| Some(holder) != owner[var]) {
                closure[holder].iter().for_each(|&name| sources[name].push(var));
            }
        };
        function.conts.iter().for_each(|cont| cont.for_each_atom(&mut capture));

        for cont in function.conts.iter() {
            let keeping = cont
                .body
                .iter()
                .filter(|s| !matches!(s.op, Op::Inline(Inline::IsProcedure | Inline::Eq)));
            found.extend(keeping.flat_map(|statement| &statement.args).filter_map(|arg| arg.var()));
            let (args, params) = match &cont.exit {
                Exit::Jump(target, args) => (args, &function.conts[*target].params[..]),
                Exit::Call(Call { known: Some(callee), args, .. }) => {
                    (args, program.functions[*callee].params())
                }
                Exit::Call(call) if !call.is_call_cc() => {
                    found.extend(call.args.iter().filter_map(|arg| arg.var()));
                    continue;
                }
                Exit::Return(_) | Exit::Dispatch(_) => {
                    cont.exit.for_each_atom(|atom| found.extend(atom.var()));
                    continue;
                }
                Exit::Call(_) | Exit::Branch(..) | Exit::Fail(_) => continue,
            };
            args.iter().zip(params).for_each(|(arg, &param)| sources[param].extend(arg.var()));
        }
    }

    let mut outlives = program.vars.parallel(false);
    while let Some(var) = found.pop() {
        if !std::mem::replace(&mut outlives[var], true) {
            found.append(&mut sources[var]);
        }
    }
    outlives
}
