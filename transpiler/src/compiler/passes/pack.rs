//! Packs variables into vectors where very many are live at once.
//!
//! Each call saves every live variable, so a long `let*` whose body uses them all would otherwise
//! make code quadratic in its length. A pack never changes, so it is as re-entrant as a frame.

use crate::compiler::cps::{
    Atom, Cont, ENTRY, Function, Graph, Inline, Label, Op, Program, Statement, Table, Var, atoms,
};
use rustc_hash::FxHashMap;
use std::mem;

/// With fewer calls than this, saving the variables costs little code, and is faster.
const FEWEST_CALLS: usize = 48;
const PACK_SIZE: usize = 24;

/// The pack that holds each packed variable, and its place there.
type Places = FxHashMap<Var, (Var, usize)>;

pub fn pack_variables(program: &mut Program) {
    for id in program.function_ids() {
        if program.functions[id].calls().count() >= FEWEST_CALLS {
            program.edit(id, pack);
        }
    }
}

fn pack(program: &mut Program, function: &mut Function) {
    let graph = Graph::of(function);
    let children = graph.dominator_tree();
    let is_closed = closed_subtrees(function, &graph, &children);
    let mut last_use = FxHashMap::default();
    for &label in &graph.order {
        function.conts[label]
            .for_each_atom(|atom| last_use.extend(atom.var().map(|var| (var, graph.rank[label]))));
    }

    let mut places = Places::default();
    let mut packed_in_order: Vec<Var> = Vec::new();
    // The loose variables that dominate a continuation, then the loose packs, and so on.
    let mut stack = vec![(ENTRY, vec![Vec::new()], 0)];
    while let Some((label, mut loose, packed_count)) = stack.pop() {
        packed_in_order.drain(packed_count..).for_each(|var| _ = places.remove(&var));
        let cont = &mut function.conts[label];
        loose[0].retain(|var| last_use.get(var).is_some_and(|&last| last >= graph.rank[label]));
        let mut packing = Vec::new();
        let mut level = 0;
        while is_closed[label] && level < loose.len() && loose[level].len() >= PACK_SIZE {
            let members = mem::take(&mut loose[level]);
            let name = program.var(Some("locals".into()));
            packing.push(Statement::new(name, Inline::Vector.into(), atoms(&members)));
            places.extend(members.iter().enumerate().map(|(index, &var)| (var, (name, index))));
            packed_in_order.extend(members);
            level += 1;
            loose.resize(loose.len().max(level + 1), Vec::new());
            loose[level].push(name);
        }
        loose[0].extend(cont.definitions());
        load_packed(program, cont, &places);
        cont.body.splice(..0, packing);
        stack.extend(
            children[label].iter().map(|&child| (child, loose.clone(), packed_in_order.len())),
        );
    }
}

/// Whether control never leaves what each continuation dominates. Only there does packing a
/// variable end its life.
fn closed_subtrees(
    function: &Function,
    graph: &Graph,
    children: &Table<Label, Vec<Label>>,
) -> Table<Label, bool> {
    let mut depth = function.conts.parallel(0);
    for &label in &graph.order {
        children[label].iter().for_each(|&child| depth[child] = depth[label] + 1);
    }
    let mut highest_target = function.conts.parallel(usize::MAX);
    let mut is_closed = function.conts.parallel(false);
    for &label in graph.order.iter().rev() {
        let own = function.conts[label].exit.successors().iter().map(|&next| depth[next]);
        let below = children[label].iter().map(|&child| highest_target[child]);
        highest_target[label] = own.chain(below).min().unwrap_or(usize::MAX);
        is_closed[label] = highest_target[label] > depth[label];
    }
    is_closed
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
