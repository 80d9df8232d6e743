//! Shortens paths through each graph: skips empty continuations, merges straight runs and drops
//! what cannot be reached.
//!
//! Only a jump may enter a loop header. That keeps the graph reducible when contification gives
//! two calls one body.

use crate::compiler::cps::{
    Atom, Census, Exit, Function, Graph, Id, Label, Program, Role, Table, Var, atoms,
};
use std::mem;

pub fn tidy(program: &mut Program) {
    let uses = Census::of(program).uses;
    for function in program.functions.iter_mut().filter(|function| !function.conts.is_empty()) {
        skip_empty(function, &uses);
        merge_runs(function);
        drop_unreachable(function);
    }
}

fn skip_empty(function: &mut Function, uses: &Table<Var, u32>) {
    let graph = Graph::of(function);
    // Backward, so that each target has been shortened already.
    for &label in graph.order.iter().rev() {
        // The exit of a continuation that does nothing else, and whose parameters go no further.
        let bare_exit = |target: Label| {
            let cont = &function.conts[target];
            if !cont.body.is_empty() || graph.is_loop_header(target) {
                return None;
            }
            let is_confined = |&param: &Var| {
                let mut count = 0;
                cont.exit.for_each_atom(|atom| count += u32::from(atom == Atom::Var(param)));
                uses[param] <= count
            };
            cont.params.iter().all(is_confined).then_some((&cont.params, &cont.exit))
        };
        let forwarded = |target: Label| match bare_exit(target) {
            Some((params, Exit::Jump(next, args)))
                if *args == atoms(params) && !graph.is_loop_header(*next) =>
            {
                *next
            }
            _ => target,
        };
        let exit = match &function.conts[label].exit {
            Exit::Jump(target, args) => match bare_exit(*target) {
                Some((params, exit @ (Exit::Jump(..) | Exit::Return(_) | Exit::Branch(..)))) => {
                    let mut exit = exit.clone();
                    exit.for_each_atom_mut(|atom| {
                        let index = params.iter().position(|&param| *atom == Atom::Var(param));
                        *atom = index.map_or(*atom, |index| args[index]);
                    });
                    exit
                }
                _ => continue,
            },
            Exit::Branch(test, labels) => Exit::Branch(*test, labels.map(forwarded)),
            Exit::Call(call) => {
                let only_returns = |next| matches!(bare_exit(next), Some((params, Exit::Return(value))) if *value == Atom::Var(params[0]));
                // The top level keeps its frame, so that every backtrace ends in it.
                let keeps_frame = function.role == Role::TopLevel;
                let next =
                    call.next.map(forwarded).filter(|&next| keeps_frame || !only_returns(next));
                if let Exit::Call(call) = &mut function.conts[label].exit {
                    call.next = next;
                }
                continue;
            }
            _ => continue,
        };
        function.conts[label].exit = match exit {
            Exit::Branch(_, [yes, no]) if yes == no => Exit::Jump(yes, Vec::new()),
            Exit::Branch(test @ Atom::Immediate(_), labels) => {
                Exit::Jump(labels[usize::from(test == Atom::FALSE)], Vec::new())
            }
            exit => exit,
        };
    }
}

fn merge_runs(function: &mut Function) {
    let graph = Graph::of(function);
    for &label in &graph.order {
        while let Exit::Jump(target, args) = &function.conts[label].exit
            && args.is_empty()
            && graph.predecessors[*target].len() == 1
        {
            let target = *target;
            let next = mem::take(&mut function.conts[target]);
            function.conts[label].body.extend(next.body);
            function.conts[label].exit = next.exit;
        }
    }
}

/// Also renumbers the continuations in order.
pub fn drop_unreachable(function: &mut Function) {
    let graph = Graph::of(function);
    let renumbered = graph.order.iter().map(|&label| {
        let mut cont = mem::take(&mut function.conts[label]);
        cont.exit
            .successors_mut()
            .iter_mut()
            .for_each(|next| *next = Label::new(graph.rank[*next]));
        cont
    });
    function.conts = renumbered.collect();
}
