//! Takes an assigned variable out of its box if no closure and no continuation can capture it.

use super::support::boxes::{accessed_box, private_boxes};
use super::support::captures::may_capture;
use super::support::ssa::split_edges;
use crate::compiler::cps::{
    Atom, Census, Exit, Function, Graph, Label, Liveness, Op, Program, Statement, Table, Var,
    WIDEST,
};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn unbox(program: &mut Program) {
    let census = Census::of(program);
    let captures = may_capture(program);
    for id in program.function_ids() {
        let mut boxes = private_boxes(program.functions[id].statements(), &census);
        if boxes.is_empty() {
            continue;
        }
        program.edit(id, |program, function| {
            split_edges(program, function);
            let graph = Graph::of(function);
            let liveness = Liveness::of(function, &graph);
            for call in function.calls().filter(|call| captures.by(call)) {
                for var in call.next.iter().flat_map(|&next| &liveness[next]) {
                    boxes.remove(var);
                }
            }
            // Each becomes a parameter of the joins at which it is live.
            for &label in graph.order.iter().filter(|&&label| liveness[label].len() > WIDEST) {
                let live = liveness[label].iter().filter(|var| boxes.contains(var));
                let excess: Vec<Var> = live.skip(WIDEST).copied().collect();
                excess.iter().for_each(|var| _ = boxes.remove(var));
            }
            to_variables(program, function, &graph, &liveness, &boxes);
        });
    }
}

fn to_variables(
    program: &mut Program,
    function: &mut Function,
    graph: &Graph,
    liveness: &Liveness,
    boxes: &FxHashSet<Var>,
) {
    let live = |label: Label| liveness[label].iter().copied().filter(|var| boxes.contains(var));
    let is_merge = |label: Label| graph.predecessors[label].len() > 1;
    let mut on_entry: Table<Label, FxHashMap<Var, Atom>> =
        function.conts.parallel(FxHashMap::default());
    for &label in &graph.order {
        let cont = &mut function.conts[label];
        let mut contents = std::mem::take(&mut on_entry[label]);
        for var in live(label).filter(|_| is_merge(label)) {
            let param = program.copy_var(var);
            cont.params.push(param);
            contents.insert(var, Atom::Var(param));
        }
        cont.body.retain_mut(|statement| {
            if boxes.contains(&statement.var) {
                contents.insert(statement.var, statement.args[0]);
                return false;
            }
            let Some(var) = accessed_box(statement).filter(|var| boxes.contains(var)) else {
                return true;
            };
            match statement.args[..] {
                [_, value] => _ = contents.insert(var, value),
                _ => *statement = Statement::new(statement.var, Op::Copy, vec![contents[&var]]),
            }
            statement.op == Op::Copy
        });
        match &mut cont.exit {
            Exit::Jump(target, args) if is_merge(*target) => {
                args.extend(live(*target).map(|var| contents[&var]))
            }
            exit => {
                for &next in exit.successors() {
                    on_entry[next] = live(next).map(|var| (var, contents[&var])).collect();
                }
            }
        }
    }
}
