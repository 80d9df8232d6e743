//! Turns a recursive call whose result is only consed onto and returned into a loop, which fills in
//! each pair's cdr at its next turn (Leijen and Lorenzen, "Tail Recursion Modulo Context").
//!
//! A continuation that returned twice would see the list change, so none may be captured.

use super::support::captures::may_capture;
use super::support::splice::{copy, shifted};
use crate::compiler::cps::{
    Atom, Cont, ENTRY, Exit, FunId, Function, Inline, Label, Program, Var, atoms,
};
use std::mem;

const LARGEST_FUNCTION: usize = 80;

pub fn loop_modulo_cons(program: &mut Program) {
    let captures = may_capture(program);
    for id in program.function_ids() {
        let function = &program.functions[id];
        if function.conts.ids().any(|label| pending_items(function, id, label).is_some())
            && function.size() <= LARGEST_FUNCTION.min(program.inlining_budget)
            && !function.calls().any(|call| captures.by(call))
        {
            program.inlining_budget -= function.size();
            let turns = copy(program, id);
            program.edit(id, |program, function| add_loop(program, function, id, turns));
        }
    }
}

/// What is consed onto the result of the recursive call that ends `label`, the last item first.
fn pending_items(function: &Function, id: FunId, label: Label) -> Option<Vec<Atom>> {
    let Exit::Call(call) = &function.conts[label].exit else { return None };
    let next = &function.conts[call.next.filter(|_| call.known == Some(id))?];
    let (mut list, mut items) = (Atom::Var(next.params[0]), Vec::new());
    for pair in &next.body {
        let &[item, rest] = &pair.args[..] else { return None };
        let is_earlier = next.definitions().all(|var| item != Atom::Var(var));
        (pair.op == Inline::Cons.into() && rest == list && is_earlier).then_some(())?;
        items.push(item);
        list = Atom::Var(pair.var);
    }
    Some(items).filter(|it| !it.is_empty() && matches!(next.exit, Exit::Return(all) if all == list))
}

/// The function runs as it did until its first such call, so one that makes none pays nothing.
fn add_loop(program: &mut Program, function: &mut Function, id: FunId, mut turns: Function) {
    let [first, last] = ["first", "last"].map(|name| program.var(Some(name.into())));
    let link = |program: &mut Program, rest| {
        program.statement(Inline::SetCdr, vec![Atom::Var(last), rest])
    };
    let offset = function.conts.len() + 1;
    for (label, items) in sites(function, id) {
        let (pairs, args) = make_pairs(program, &mut function.conts[label], items);
        let args = [args, atoms(&[pairs[0], pairs[pairs.len() - 1]])].concat();
        function.conts[label].exit = Exit::Jump(shifted(ENTRY, offset - 1), args);
    }
    let mut params: Vec<Var> = turns.params().iter().map(|&it| program.copy_var(it)).collect();
    params.push(program.copy_var(last));
    let begin = Exit::Jump(shifted(ENTRY, offset), atoms(&params));
    function.conts.push(Cont::new([params, vec![first]].concat(), begin));

    for (label, items) in sites(&turns, id) {
        let cont = &mut turns.conts[label];
        let (pairs, args) = make_pairs(program, cont, items);
        cont.body.push(link(program, Atom::Var(pairs[pairs.len() - 1])));
        cont.exit = Exit::Jump(ENTRY, [args, atoms(&pairs[..1])].concat());
    }
    turns.conts[ENTRY].params.push(last);
    let (rest, end) = (program.temporary(), shifted(ENTRY, offset + turns.conts.len()));
    for mut cont in turns.conts {
        cont.exit.successors_mut().iter_mut().for_each(|label| *label = shifted(*label, offset));
        match &mut cont.exit {
            Exit::Return(value) => cont.exit = Exit::Jump(end, vec![*value]),
            Exit::Call(call) => call.next = call.next.or(Some(end)),
            _ => {}
        }
        function.conts.push(cont);
    }
    let body = vec![link(program, Atom::Var(rest))];
    function.conts.push(Cont { params: vec![rest], body, exit: Exit::Return(Atom::Var(first)) });
}

fn sites(function: &Function, id: FunId) -> Vec<(Label, Vec<Atom>)> {
    let site = |label| Some((label, pending_items(function, id, label)?));
    function.conts.ids().filter_map(site).collect()
}

/// Makes the pairs before the call that ends `cont`. Gives them, and the call's arguments.
fn make_pairs(program: &mut Program, cont: &mut Cont, items: Vec<Atom>) -> (Vec<Var>, Vec<Atom>) {
    let mut pairs: Vec<Var> = Vec::new();
    for item in items {
        let rest = pairs.last().map_or(Atom::NULL, |&pair| Atom::Var(pair));
        let pair = program.statement(Inline::Cons, vec![item, rest]);
        pairs.push(pair.var);
        cont.body.push(pair);
    }
    let Exit::Call(call) = &mut cont.exit else { unreachable!("a site ends in a call") };
    (pairs, mem::take(&mut call.args))
}
