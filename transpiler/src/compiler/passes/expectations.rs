//! Tests once, on entry to a procedure, that the variables which `eval` may assign are as expected.
//!
//! That is enough if nothing under the procedure can reach `eval`. It then runs a *sure* copy, which
//! has no more such tests, and calls only other sure copies.

use super::support::splice::{copy, with_nested};
use super::tidy::drop_unreachable;
use crate::compiler::cps::{
    Atom, Call, Census, Cont, ENTRY, Exit, FunId, Function, GlobalId, Inline, Op, Program, Role,
    Statement, Var, atoms,
};
use runtime::declare::Effect;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// More tests than this might cost a short procedure more than they save.
const MOST_TESTS: usize = 24;
const LARGEST: usize = 600;

#[derive(Clone, Copy, PartialEq)]
enum Expected {
    Atom(Atom),
    Global(GlobalId),
}

/// What a sure copy relies on.
#[derive(Clone, Default, PartialEq)]
struct Needs {
    tests: BTreeMap<GlobalId, Expected>,
    /// The parameters that it calls, which must not reach `eval` either.
    called: Vec<usize>,
}

pub fn hoist_expectations(program: &mut Program) {
    let is_test = |statement: &Statement| statement.op == Inline::IsExpected.into();
    if !program.functions.iter().flat_map(Function::statements).any(is_test) {
        return;
    }
    let (mut copies, mut needs) = (BTreeMap::new(), FxHashMap::default());
    let nested: FxHashSet<FunId> = program.functions.iter().flat_map(Function::lambdas).collect();
    for id in program.function_ids().into_iter().filter(|id| !nested.contains(id)) {
        let function = &program.functions[id];
        if function.role != Role::TopLevel
            && function.clauses().is_none()
            && function.size() <= LARGEST
        {
            let function = copy(program, id);
            let sure = program.functions.push(function);
            copies.insert(id, sure);
            needs.extend(
                remove_tests(program, sure).map(|tests| (id, Needs { tests, called: Vec::new() })),
            );
        }
    }
    // A copy of another module's procedure may assign one itself.
    let tested: FxHashSet<_> = needs.values().flat_map(|it| it.tests.keys().copied()).collect();
    needs.retain(|id, _| {
        let parts = with_nested(program, copies[id]);
        let mut statements = parts.iter().flat_map(|&part| program.functions[part].statements());
        !statements.any(|it| matches!(it.op, Op::SetGlobal(global) if tested.contains(&global)))
    });
    settle(program, &copies, &mut needs);

    // The copies that are not called from here on are pruned.
    copies.retain(|id, _| needs.get(id).is_some_and(|needs| !needs.tests.is_empty()));
    for (&id, &sure) in &copies {
        for part in with_nested(program, sure) {
            program.functions[part]
                .conts
                .iter_mut()
                .for_each(|cont| retarget(cont, &copies, &needs));
        }
        if needs[&id].called.is_empty() && needs[&id].tests.len() <= MOST_TESTS {
            add_tests(program, id, sure, &needs[&id]);
        }
    }
}

/// Takes the expected way at each test. Gives the tests.
fn remove_tests(program: &mut Program, id: FunId) -> Option<BTreeMap<GlobalId, Expected>> {
    let mut tests = BTreeMap::new();
    for part in with_nested(program, id) {
        for cont in program.functions[part].conts.iter_mut() {
            let definition = |atom: Atom| cont.body.iter().find(|it| Atom::Var(it.var) == atom);
            let global = |atom| match definition(atom)?.op {
                Op::GetGlobal(global) => Some(global),
                _ => None,
            };
            if let Exit::Branch(test, [yes, _]) = cont.exit
                && let Some(test) = definition(test).filter(|it| it.op == Inline::IsExpected.into())
            {
                let expected = match test.args[1] {
                    loaded @ Atom::Var(_) => Expected::Global(global(loaded)?),
                    atom => Expected::Atom(atom),
                };
                tests.insert(global(test.args[0])?, expected);
                cont.exit = Exit::Jump(yes, Vec::new());
            }
        }
        drop_unreachable(&mut program.functions[part]);
    }
    Some(tests)
}

/// Leaves only the procedures that cannot reach `eval`, each with its callees' needs too.
fn settle(program: &Program, copies: &BTreeMap<FunId, FunId>, needs: &mut FxHashMap<FunId, Needs>) {
    let census = Census::of(program);
    for group in program.call_order() {
        let revise = |id: &&FunId, needs: &mut FxHashMap<FunId, Needs>| {
            let Some(old) = needs.get(id).cloned() else { return false };
            let new = with_callees(program, &census, copies[id], old.clone(), needs);
            needs.remove(id);
            needs.extend(new.clone().map(|new| (**id, new)));
            new != Some(old)
        };
        while group.iter().filter(|id| revise(id, needs)).count() > 0 {}
    }
}

fn with_callees(
    program: &Program,
    census: &Census,
    id: FunId,
    mut own: Needs,
    needs: &FxHashMap<FunId, Needs>,
) -> Option<Needs> {
    let (parts, params) = (with_nested(program, id), program.functions[id].params());
    let (mut called, mut harmless_uses) = (Vec::new(), FxHashMap::<Var, u32>::default());
    for function in parts.iter().map(|&part| &program.functions[part]) {
        for call in function.calls() {
            called.push((call.callee, call.known.is_some()));
            let wanted = call.known.and_then(|callee| needs.get(&callee));
            called
                .extend(wanted.iter().flat_map(|it| &it.called).map(|&it| (call.args[it], false)));
        }
        let checks = function.statements().filter(|it| it.op == Inline::IsProcedure.into());
        let checked = checks.filter(|it| it.is_guard()).flat_map(Statement::atoms);
        checked
            .filter_map(|it| it.var())
            .for_each(|var| *harmless_uses.entry(var).or_default() += 1);
    }
    for (atom, is_known) in called {
        atom.var().into_iter().for_each(|var| *harmless_uses.entry(var).or_default() += 1);
        match (atom, census.function(atom), params.iter().position(|&it| Atom::Var(it) == atom)) {
            (Atom::Primitive(primitive), ..) => (primitive.effect != Effect::Calls).then_some(())?,
            (Atom::Var(_), Some(_), _) => {}
            (_, Some(callee), _) => {
                let needs = needs.get(&callee).filter(|it| is_known || it.called.is_empty())?;
                own.tests.extend(&needs.tests);
            }
            (_, _, index) => own.called.push(index?),
        }
    }
    own.called.sort_unstable();
    own.called.dedup();
    // A closure that outlived the call might run after the tests had ceased to hold.
    let closures = parts.iter().flat_map(|&part| program.functions[part].statements());
    let closures = closures.filter(|it| matches!(it.op, Op::Lambda(_))).map(|it| it.var);
    let mut procedures = closures.chain(own.called.iter().map(|&index| params[index]));
    procedures
        .all(|var| harmless_uses.get(&var).copied().unwrap_or(0) == census.uses[var])
        .then_some(own)
}

/// A procedure that is only passed to be called can be its sure copy too.
fn retarget(cont: &mut Cont, copies: &BTreeMap<FunId, FunId>, needs: &FxHashMap<FunId, Needs>) {
    let Exit::Call(call) = &mut cont.exit else { return };
    let Some(callee) = call.known else { return };
    for &index in needs.get(&callee).iter().flat_map(|it| &it.called) {
        if let Atom::Function(id) = &mut call.args[index] {
            *id = copies.get(id).copied().unwrap_or(*id);
        }
    }
    if let Some(&sure) = copies.get(&callee) {
        (call.callee, call.known) = (Atom::Function(sure), Some(sure));
    }
}

/// Makes the procedure choose between its sure copy and what it was.
fn add_tests(program: &mut Program, id: FunId, sure: FunId, needs: &Needs) {
    let wary = Function { is_rare: true, ..program.functions[id].clone() };
    let params: Vec<Var> = wary.params().iter().map(|&param| program.copy_var(param)).collect();
    let [wary, sure] = [program.functions.push(wary), sure]
        .map(|callee| Cont::new(Vec::new(), Call::jump_to(callee, atoms(&params))));
    program.edit(id, |program, function| {
        function.conts = [Cont::new(params, Exit::Return(Atom::FALSE))].into_iter().collect();
        let (otherwise, mut current) = (function.conts.push(wary), ENTRY);
        for (&global, &expected) in &needs.tests {
            let mut body = vec![program.statement(Op::GetGlobal(global), Vec::new())];
            let expected = match expected {
                Expected::Atom(atom) => atom,
                Expected::Global(other) => {
                    body.push(program.statement(Op::GetGlobal(other), Vec::new()));
                    Atom::Var(body[1].var)
                }
            };
            let test =
                program.statement(Inline::IsExpected, vec![Atom::Var(body[0].var), expected]);
            let next = function.conts.push(Cont::default());
            function.conts[current].exit = Exit::Branch(Atom::Var(test.var), [next, otherwise]);
            function.conts[current].body = [body, vec![test]].concat();
            current = next;
        }
        function.conts[current] = sure;
    });
}
