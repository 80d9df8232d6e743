//! Packs variables into vectors where very many are live at once.
//!
//! Each call saves every live variable, and each piece of a split function takes them all. So a
//! long `let*` whose body uses them all would otherwise make code quadratic in its length. A pack
//! never changes, so it is as re-entrant as a frame.

use super::split::{cut_long_bodies, is_too_large};
use crate::compiler::cps::{
    Atom, Cont, ENTRY, Function, Graph, Inline, Label, Op, Program, Statement, Table, Var, WIDEST,
    atoms,
};
use rustc_hash::FxHashMap;
use std::collections::BinaryHeap;
use std::mem;

/// With fewer calls than this, saving the variables costs little code, and is faster.
const FEWEST_CALLS: usize = 48;
const PACK_SIZE: usize = 24;

/// The pack that holds each packed variable, and its place there.
type Places = FxHashMap<Var, (Var, usize)>;

pub fn pack_variables(program: &mut Program) {
    for id in program.function_ids() {
        let function = &mut program.functions[id];
        let has_many_calls = function.calls().count() >= FEWEST_CALLS;
        if is_too_large(function) {
            cut_long_bodies(function);
        } else if !has_many_calls {
            continue;
        }
        program.edit(id, |program, function| pack(program, function, has_many_calls));
    }
}

fn pack(program: &mut Program, function: &mut Function, has_many_calls: bool) {
    let graph = Graph::of(function);
    let children = graph.dominator_tree();
    let mut depth = function.conts.parallel(0);
    for &label in &graph.order {
        children[label].iter().for_each(|&child| depth[child] = depth[label] + 1);
    }
    let exits = deepest_exits(function, &graph, &children, &depth);
    let mut last_use = FxHashMap::default();
    for &label in &graph.order {
        function.conts[label]
            .for_each_atom(|atom| last_use.extend(atom.var().map(|var| (var, graph.rank[label]))));
    }

    let mut places = Places::default();
    let mut packed_in_order: Vec<Var> = Vec::new();
    // The loose variables that dominate a continuation, then the loose packs, and so on, each
    // with the depth of its definition.
    let mut stack = vec![(ENTRY, vec![Vec::new()], 0)];
    while let Some((label, mut loose, packed_count)) = stack.pop() {
        packed_in_order.drain(packed_count..).for_each(|var| _ = places.remove(&var));
        let cont = &mut function.conts[label];
        loose[0]
            .retain(|(var, _)| last_use.get(var).is_some_and(|&last| last >= graph.rank[label]));
        let is_due = loose[0].len() >= WIDEST || (has_many_calls && exits[label].is_none());
        let mut packing = Vec::new();
        let mut level = 0;
        while is_due && level < loose.len() {
            // Packing ends a variable's life only if no exit leads back into its scope.
            let kept = loose[level].partition_point(|&(_, defined)| Some(defined) < exits[label]);
            if loose[level].len() - kept < PACK_SIZE {
                break;
            }
            let members: Vec<Var> = loose[level].drain(kept..).map(|(var, _)| var).collect();
            let name = program.var(Some("locals".into()));
            packing.push(Statement::new(name, Inline::Vector.into(), atoms(&members)));
            places.extend(members.iter().enumerate().map(|(index, &var)| (var, (name, index))));
            packed_in_order.extend(members);
            level += 1;
            loose.resize(loose.len().max(level + 1), Vec::new());
            loose[level].push((name, depth[label]));
        }
        loose[0].extend(cont.definitions().map(|var| (var, depth[label])));
        load_packed(program, cont, &places);
        cont.body.splice(..0, packing);
        stack.extend(
            children[label].iter().map(|&child| (child, loose.clone(), packed_in_order.len())),
        );
    }
}

/// For each continuation, the depth in the dominator tree of the deepest target by which control
/// leaves what it dominates, or comes back to it.
fn deepest_exits(
    function: &Function,
    graph: &Graph,
    children: &Table<Label, Vec<Label>>,
    depth: &Table<Label, usize>,
) -> Table<Label, Option<usize>> {
    let mut targets = function.conts.parallel(BinaryHeap::new());
    let mut deepest = function.conts.parallel(None);
    for &label in graph.order.iter().rev() {
        let successors = function.conts[label].exit.successors();
        let mut all: BinaryHeap<usize> = successors.iter().map(|&next| depth[next]).collect();
        children[label].iter().for_each(|&child| all.append(&mut targets[child]));
        while all.peek().is_some_and(|&target| target > depth[label]) {
            all.pop();
        }
        deepest[label] = all.peek().copied();
        targets[label] = all;
    }
    deepest
}

fn load_packed(program: &mut Program, cont: &mut Cont, places: &Places) {
    let mut loaded: FxHashMap<Var, Var> = FxHashMap::default();
    let mut load = |atom: &mut Atom, body: &mut Vec<Statement>| {
        let Atom::Var(var) = atom else { return };
        let path: Vec<Var> =
            std::iter::successors(Some(*var), |inner| Some(places.get(inner)?.0)).collect();
        let mut holder = path[path.len() - 1];
        for &inner in path.iter().rev().skip(1) {
            holder = *loaded.entry(inner).or_insert_with(|| {
                let args = vec![Atom::Var(holder), Atom::index(places[&inner].1)];
                let copy = program.copy_var(inner);
                body.push(Statement::new(copy, Op::Inline(Inline::VectorRef), args));
                copy
            });
        }
        *var = holder;
    };
    for mut statement in mem::take(&mut cont.body) {
        statement.atoms_mut().for_each(|atom| load(atom, &mut cont.body));
        cont.body.push(statement);
    }
    cont.exit.for_each_atom_mut(|atom| load(atom, &mut cont.body));
}
