//! The shape of a function's graph: order, predecessors, dominators and loops.

use super::{ENTRY, Function, Id, Label, Table};

pub struct Graph {
    /// The reachable continuations in reverse postorder: only back edges go backward.
    pub order: Vec<Label>,
    /// Each continuation's place in `order`, or `usize::MAX` if it is unreachable.
    pub rank: Table<Label, usize>,
    /// The source of each edge, in `order`.
    pub predecessors: Table<Label, Vec<Label>>,
}

impl Graph {
    pub fn of(function: &Function) -> Graph {
        let conts = &function.conts;
        let mut seen = conts.parallel(false);
        seen[ENTRY] = true;
        let mut order = Vec::new();
        let mut stack = vec![(ENTRY, 0)];
        while let Some((label, done)) = stack.pop() {
            // Visiting the last successor first leaves the first one earlier in the order.
            let Some(&next) = conts[label].exit.successors().iter().rev().nth(done) else {
                order.push(label);
                continue;
            };
            stack.push((label, done + 1));
            if !std::mem::replace(&mut seen[next], true) {
                stack.push((next, 0));
            }
        }
        order.reverse();

        let mut rank = conts.parallel(usize::MAX);
        let mut predecessors = conts.parallel(Vec::new());
        for (index, &label) in order.iter().enumerate() {
            rank[label] = index;
            conts[label].exit.successors().iter().for_each(|&next| predecessors[next].push(label));
        }
        Graph { order, rank, predecessors }
    }

    pub fn is_back_edge(&self, from: Label, to: Label) -> bool {
        self.rank[from] >= self.rank[to]
    }

    pub fn is_loop_header(&self, label: Label) -> bool {
        self.predecessors[label].last().is_some_and(|&from| self.is_back_edge(from, label))
    }

    pub fn has_loop(&self) -> bool {
        self.order.iter().any(|&label| self.is_loop_header(label))
    }

    pub fn forward_predecessors(&self, label: Label) -> &[Label] {
        let all = &self.predecessors[label];
        &all[..all.partition_point(|&from| !self.is_back_edge(from, label))]
    }

    /// The continuations that each one immediately dominates, in `order`. One pass is enough for
    /// a reducible graph (Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm").
    pub fn dominator_tree(&self) -> Table<Label, Vec<Label>> {
        let mut parent = self.rank.parallel(ENTRY);
        let mut children = self.rank.parallel(Vec::new());
        for &label in &self.order[1..] {
            let sources = self.forward_predecessors(label).iter().rev().copied();
            let common = sources.reduce(|mut a, mut b| {
                while a != b {
                    if self.rank[a] > self.rank[b] { a = parent[a] } else { b = parent[b] }
                }
                a
            });
            parent[label] = common.unwrap_or(ENTRY);
            children[parent[label]].push(label);
        }
        children
    }

    /// The continuations of the loop that `header` heads, in `order`.
    pub fn loop_body(&self, header: Label) -> Vec<Label> {
        let forward = self.forward_predecessors(header).len();
        let mut pending = self.predecessors[header][forward..].to_vec();
        let mut body = std::collections::BTreeSet::from([self.rank[header]]);
        while let Some(label) = pending.pop() {
            if body.insert(self.rank[label]) {
                pending.extend(&self.predecessors[label]);
            }
        }
        body.into_iter().map(|rank| self.order[rank]).collect()
    }
}

/// The strongly connected components of a graph, each after those that it reaches.
pub fn components<I: Id>(edges: &Table<I, Vec<I>>) -> Vec<Vec<I>> {
    let edges: Vec<Vec<usize>> =
        edges.iter().map(|targets| targets.iter().map(|id| id.index()).collect()).collect();
    let groups = runtime::ast::components(&edges);
    groups.into_iter().map(|group| group.into_iter().map(I::new).collect()).collect()
}
