//! Restores the rule that a variable has one definition.

use crate::compiler::cps::{
    Atom, Cont, ENTRY, Exit, Function, Graph, Label, Liveness, Op, Program, Rep, Table, Var, atoms,
};
use rustc_hash::FxHashMap;

/// Makes every edge into a merge a jump, which can carry more arguments.
pub fn split_edges(program: &mut Program, function: &mut Function) {
    let graph = Graph::of(function);
    for &label in &graph.order {
        if matches!(function.conts[label].exit, Exit::Jump(..)) {
            continue;
        }
        for index in 0..function.conts[label].exit.successors().len() {
            let target = function.conts[label].exit.successors()[index];
            if graph.predecessors[target].len() > 1 {
                let params: Vec<Var> =
                    function.conts[target].params.iter().map(|&p| program.copy_var(p)).collect();
                let edge = function
                    .conts
                    .push(Cont::new(params.clone(), Exit::Jump(target, atoms(&params))));
                function.conts[label].exit.successors_mut()[index] = edge;
            }
        }
    }
}

/// Each of `vars` has its own definition and some by [`Op::Copy`], and no continuation uses one
/// before defining it. Where different ones meet, it becomes a parameter with the given
/// representation.
pub fn rename_apart(program: &mut Program, function: &mut Function, vars: &FxHashMap<Var, Rep>) {
    split_edges(program, function);
    let graph = Graph::of(function);
    let liveness = Liveness::of(function, &graph);
    let mut at_exit: Table<Label, FxHashMap<Var, Atom>> =
        function.conts.parallel(FxHashMap::default());
    let mut joined: Table<Label, Vec<Var>> = function.conts.parallel(Vec::new());
    for &label in &graph.order {
        let mut live = liveness[label].iter().filter(|var| vars.contains_key(var)).peekable();
        let mut in_loop = Vec::new();
        if graph.is_loop_header(label) && live.peek().is_some() {
            let body = graph.loop_body(label).into_iter();
            in_loop.extend(body.flat_map(|inner| function.conts[inner].definitions()));
        }
        let mut current = FxHashMap::default();
        for &var in live.filter(|_| label != ENTRY) {
            let sources = graph.forward_predecessors(label).iter();
            let mut arriving = sources.map(|&source| at_exit[source][&var]);
            let same = arriving.next().filter(|&first| arriving.all(|other| other == first));
            let value = same.filter(|_| !in_loop.contains(&var)).unwrap_or_else(|| {
                let param = program.copy_var(var);
                program.vars[param].rep = vars[&var];
                function.conts[label].params.push(param);
                joined[label].push(var);
                Atom::Var(param)
            });
            current.insert(var, value);
        }
        let cont = &mut function.conts[label];
        let own = cont.params.iter().filter(|param| vars.contains_key(param));
        current.extend(own.map(|&param| (param, Atom::Var(param))));
        let rename = |current: &FxHashMap<Var, Atom>, atom: &mut Atom| {
            *atom = atom.var().and_then(|var| current.get(&var)).copied().unwrap_or(*atom);
        };
        cont.body.retain_mut(|statement| {
            statement.atoms_mut().for_each(|atom| rename(&current, atom));
            let is_copy = statement.op == Op::Copy;
            let value = if is_copy { statement.args[0] } else { Atom::Var(statement.var) };
            !vars.contains_key(&statement.var) || {
                current.insert(statement.var, value);
                !is_copy
            }
        });
        cont.exit.for_each_atom_mut(|atom| rename(&current, atom));
        at_exit[label] = current;
    }
    for &label in &graph.order {
        if let Exit::Jump(target, args) = &mut function.conts[label].exit {
            args.extend(joined[*target].iter().map(|var| at_exit[label][var]));
        }
    }
}
