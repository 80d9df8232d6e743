//! Cuts huge functions into pieces that tail-call one another, to keep rustc's time linear and
//! their frames bounded.

use super::support::regions::{extract, leave};
use crate::compiler::cps::{
    Cont, ENTRY, Exit, FunId, Function, Graph, Label, Liveness, Program, Role, Table,
};
use std::collections::BTreeMap;
use std::mem;

const LARGEST_WHOLE: usize = 1200;
const PIECE: usize = 300;

pub fn is_too_large(function: &Function) -> bool {
    function.size() > LARGEST_WHOLE
}

pub fn split_large_functions(program: &mut Program) {
    for id in program.function_ids() {
        if is_too_large(&program.functions[id]) {
            program.edit(id, |program, function| split(program, function, id));
        }
    }
}

fn split(program: &mut Program, function: &mut Function, id: FunId) {
    cut_long_bodies(function);
    let graph = Graph::of(function);
    let liveness = Liveness::of(function, &graph);
    let mut is_head = function.conts.parallel(false);
    let heads = loop {
        if let Some(heads) = assign(function, &graph, &mut is_head) {
            break heads;
        }
    };

    let mut regions: BTreeMap<Label, Vec<(Label, Cont)>> = BTreeMap::new();
    for &label in &graph.order {
        regions.entry(heads[label]).or_default().push((label, function.conts[label].clone()));
    }
    let role = if function.role == Role::TopLevel { Role::TopLevel } else { Role::Piece };
    let others = regions.keys().filter(|&&head| head != ENTRY);
    let pieces: BTreeMap<_, _> =
        others.map(|&head| (head, program.functions.push(function.offshoot(id, role)))).collect();
    let original = mem::take(&mut function.conts);
    for (head, members) in regions {
        let outside = |target, args: &[_]| leave(pieces[&target], &liveness[target], args);
        let conts = extract(program, &original, members, &liveness[head], outside);
        match pieces.get(&head) {
            Some(&piece) => program.functions[piece].conts = conts,
            None => function.conts = conts,
        }
    }
}

pub fn cut_long_bodies(function: &mut Function) {
    for label in function.conts.ids() {
        while let cont = &mut function.conts[label]
            && cont.body.len() > PIECE
        {
            let body = cont.body.split_off(cont.body.len() - PIECE / 2);
            let exit = mem::replace(&mut cont.exit, Exit::Jump(ENTRY, Vec::new()));
            let rest = function.conts.push(Cont { params: Vec::new(), body, exit });
            function.conts[label].exit = Exit::Jump(rest, Vec::new());
        }
    }
}

/// The head of each continuation's piece; `None` if a loop spans pieces, whose header has now
/// been made a head.
fn assign(
    function: &Function,
    graph: &Graph,
    is_head: &mut Table<Label, bool>,
) -> Option<Table<Label, Label>> {
    let mut heads = function.conts.parallel(ENTRY);
    let mut sizes = function.conts.parallel(0);
    for &label in &graph.order[1..] {
        let cont = &function.conts[label];
        let mut sources = graph.forward_predecessors(label).iter().map(|&source| heads[source]);
        let shared = sources.next().filter(|&first| sources.all(|head| head == first));
        // A short last step is not worth a function.
        let is_short_end = cont.exit.successors().is_empty() && cont.size() < 8;
        let shared =
            shared.filter(|&head| !is_head[label] && (sizes[head] < PIECE || is_short_end));
        heads[label] = shared.unwrap_or(label);
        sizes[heads[label]] += cont.size();
    }
    let mut is_settled = true;
    for &label in &graph.order {
        if heads[label] != label
            && graph.predecessors[label].iter().any(|&from| heads[from] != heads[label])
        {
            is_head[label] = true;
            is_settled = false;
        }
    }
    is_settled.then_some(heads)
}
