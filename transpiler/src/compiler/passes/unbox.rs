//! Takes an assigned variable out of its box if no closure and no continuation can capture it.

use super::support::boxes::{accessed_box, private_boxes};
use crate::compiler::cps::{
    Atom, Call, Census, Cont, Exit, FunId, Function, Graph, Label, Liveness, Op, Program,
    Statement, Table, Var, WIDEST, atoms,
};
use runtime::primitives::control;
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

struct Captures {
    by_unknown: bool,
    by_function: Table<FunId, bool>,
}

impl Captures {
    /// Whether the call can return more than once.
    fn by(&self, call: &Call) -> bool {
        call.known.map_or(self.by_unknown, |id| self.by_function[id])
    }
}

fn may_capture(program: &Program) -> Captures {
    let mut by_unknown = program.is_open;
    for cont in program.functions.iter().flat_map(|function| function.conts.iter()) {
        cont.for_each_atom(|atom| by_unknown |= atom == Atom::Primitive(&control::table::call_cc));
    }
    let mut captures = Captures { by_unknown, by_function: program.functions.parallel(false) };
    for group in program.call_order() {
        let any = group
            .iter()
            .flat_map(|&id| program.functions[id].calls())
            .any(|call| captures.by(call));
        group.iter().for_each(|&id| captures.by_function[id] = any);
    }
    captures
}

/// Makes every edge into a merge a jump, which can carry more arguments.
fn split_edges(program: &mut Program, function: &mut Function) {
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
