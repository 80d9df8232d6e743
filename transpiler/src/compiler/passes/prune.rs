//! Removes the functions, statements, parameters and global definitions that nothing needs.

use crate::compiler::cps::{
    Atom, ENTRY, Exit, FunId, Function, GlobalId, Id, Op, Program, Role, Var,
};

/// Keeps the items whose flag is set.
pub fn retain_by<T>(items: &mut Vec<T>, keep: &[bool]) {
    let mut flags = keep.iter();
    items.retain(|_| flags.next() == Some(&true));
}

/// "If this is needed, so is that", over variables, functions and globals numbered together.
struct Needs {
    first_function: usize,
    first_global: usize,
    edges: Vec<(usize, usize)>,
}

impl Needs {
    fn function(&self, id: FunId) -> usize {
        self.first_function + id.index()
    }

    fn global(&self, id: GlobalId) -> usize {
        self.first_global + id.index()
    }

    fn atom(&mut self, from: usize, atom: Atom) {
        match atom {
            Atom::Var(var) => self.edges.push((from, var.index())),
            Atom::Function(id) => self.edges.push((from, self.function(id))),
            _ => {}
        }
    }

    fn scan(&mut self, program: &Program, id: FunId) {
        let (function, this) = (&program.functions[id], self.function(id));
        for cont in function.conts.iter() {
            for statement in &cont.body {
                let result = statement.var.index();
                statement.atoms().for_each(|&atom| self.atom(result, atom));
                match statement.op {
                    Op::Lambda(lambda) | Op::Closure(lambda) => {
                        self.edges.push((result, self.function(lambda)))
                    }
                    Op::GetGlobal(global) => self.edges.push((result, self.global(global))),
                    _ => {}
                }
                match statement.op {
                    Op::SetGlobal(global)
                        if function.role == Role::TopLevel
                            && let info = &program.globals[global]
                            && (info.cell.is_none() || info.is_offered) =>
                    {
                        self.edges.push((self.global(global), result));
                    }
                    _ if statement.is_removable() => {}
                    _ => self.edges.push((this, result)),
                }
            }
            match &cont.exit {
                Exit::Jump(target, args) => {
                    for (param, &arg) in function.conts[*target].params.iter().zip(args) {
                        self.atom(param.index(), arg);
                    }
                }
                exit => exit.for_each_atom(|atom| self.atom(this, atom)),
            }
            // A call's continuation always takes its parameter.
            if let Exit::Call(call) = &cont.exit
                && let Some(next) = call.next
            {
                self.edges.push((this, function.conts[next].params[0].index()));
            }
        }
    }

    fn reached_from(mut self, mut pending: Vec<usize>, count: usize) -> Vec<bool> {
        self.edges.sort_unstable();
        let mut is_needed = vec![false; count];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_needed[node], true) {
                let edges = &self.edges[self.edges.partition_point(|edge| edge.0 < node)..];
                pending.extend(edges.iter().take_while(|edge| edge.0 == node).map(|edge| edge.1));
            }
        }
        is_needed
    }
}

pub fn prune(program: &mut Program) {
    let first_function = program.vars.len();
    let first_global = first_function + program.functions.len();
    let mut needs = Needs { first_function, first_global, edges: Vec::new() };
    for id in program.function_ids() {
        needs.scan(program, id);
    }
    for (id, global) in program.globals.entries() {
        let copy = global.procedure.map(|copy| (needs.global(id), needs.function(copy)));
        needs.edges.extend(copy);
    }
    let roots = program.roots().map(|id| needs.function(id)).collect();
    let is_needed = needs.reached_from(roots, first_global + program.globals.len());

    let is_used = |var: &Var| is_needed[var.index()];
    for id in program.function_ids() {
        let function = &mut program.functions[id];
        if !is_needed[first_function + id.index()] {
            *function = Function::default();
            continue;
        }
        for label in function.conts.ids() {
            function.conts[label].body.retain(|statement| is_used(&statement.var));
            if let Exit::Jump(target, _) = function.conts[label].exit {
                let keep: Vec<bool> = function.conts[target].params.iter().map(is_used).collect();
                if let Exit::Jump(_, args) = &mut function.conts[label].exit {
                    retain_by(args, &keep);
                }
            }
        }
        for label in function.conts.ids().filter(|&label| label != ENTRY) {
            function.conts[label].params.retain(is_used);
        }
    }
    for global in program.globals.iter_mut() {
        global.procedure.take_if(|id| !is_needed[first_function + id.index()]);
        global.value.take_if(
            |value| matches!(value, Atom::Function(id) if !is_needed[first_function + id.index()]),
        );
    }
}
