//! Finds the parts of a function that can have a fast copy: those with no call in them.

use crate::compiler::cps::{
    Atom, Cont, Exit, Function, Graph, Inline, Label, Op, Program, Statement, Table,
};
use runtime::declare::Effect;
use std::mem;

const LARGEST: usize = 400;

/// Its one entry is the head, and only the head may be a loop's.
pub struct Region<'a> {
    pub head: Label,
    /// In order, from the head.
    pub members: Vec<Label>,
    pub is_loop: bool,
    pub conts: &'a Table<Label, Cont>,
}

impl<'a> Region<'a> {
    pub fn statements(&self) -> impl DoubleEndedIterator<Item = &'a Statement> {
        self.members.iter().flat_map(|&label| &self.conts[label].body)
    }

    pub fn size(&self) -> usize {
        self.members.iter().map(|&label| self.conts[label].size()).sum()
    }

    /// Whether an edge to `label` stays in the fast copy.
    pub fn keeps(&self, label: Label) -> bool {
        self.members[1..].contains(&label) || (self.is_loop && label == self.head)
    }

    /// The target and the arguments of each jump that stays.
    pub fn jumps(&self) -> impl Iterator<Item = (Label, &'a [Atom])> {
        self.members.iter().filter_map(|&label| match &self.conts[label].exit {
            Exit::Jump(target, args) if self.keeps(*target) => Some((*target, &args[..])),
            _ => None,
        })
    }

    /// The successors that are expected to be reached.
    pub fn successors(&self, label: Label) -> &'a [Label] {
        likely_successors(&self.conts[label])
    }

    /// Whether every turn of the loop passes a member.
    pub fn is_unconditional(&self, label: Label) -> bool {
        let earlier: Vec<Label> =
            self.members.iter().copied().take_while(|&it| it != label).collect();
        let mut targets = earlier.iter().flat_map(|&it| self.successors(it));
        targets.all(|&to| {
            !self.keeps(to) || (to != self.head && (to == label || earlier.contains(&to)))
        })
    }

    /// How many edges leave, other than for errors.
    pub fn exit_count(&self) -> usize {
        let targets = self.members.iter().flat_map(|&label| self.successors(label));
        targets
            .filter(|&&to| !self.keeps(to) && !matches!(self.conts[to].exit, Exit::Fail(_)))
            .count()
    }
}

/// A call of a variable that `eval` may assign is expected to find it unchanged.
fn likely_successors(cont: &Cont) -> &[Label] {
    let is_expected = |test| {
        cont.body.iter().any(|it| Atom::Var(it.var) == test && it.op == Inline::IsExpected.into())
    };
    match &cont.exit {
        Exit::Branch(test, arms) if is_expected(*test) => &arms[..1],
        exit => exit.successors(),
    }
}

/// Whether the copy knows all that the statement can change. Packing is among that.
fn is_copyable(program: &Program, statement: &Statement) -> bool {
    use Inline::*;
    match statement.op {
        Op::Inline(inline) => {
            !matches!(inline, SetCaptured | CopyFields | Widen | VectorSet | VectorPut)
        }
        Op::Numeric(..) | Op::Real(..) | Op::DoubleSet(_) | Op::Closure(_) => true,
        Op::GetGlobal(_) | Op::SetGlobal(_) => true,
        Op::Primitive(primitive) => primitive.effect == Effect::Pure,
        Op::CallRust(id, _) => program.rust_items[id].export().is_on_numbers(),
        _ => false,
    }
}

/// Gives a continuation of its own to each call and each statement that cannot be copied, and
/// starts one after each store. Side exits can then go to the starts of continuations.
pub fn cut_at_effects(program: &Program, function: &mut Function) {
    for mut label in function.conts.ids() {
        let Cont { params, body, exit } = mem::take(&mut function.conts[label]);
        function.conts[label].params = params;
        let mut cut = |label: &mut Label, statement: Option<Statement>, is_due: bool| {
            function.conts[*label].body.extend(statement);
            if is_due && !function.conts[*label].body.is_empty() {
                let next = function.conts.push(Cont::default());
                function.conts[mem::replace(label, next)].exit = Exit::Jump(next, Vec::new());
            }
        };
        for statement in body {
            let (is_apart, writes) = (!is_copyable(program, &statement), statement.op.writes());
            cut(&mut label, None, is_apart);
            cut(&mut label, Some(statement), is_apart || writes);
        }
        cut(&mut label, None, matches!(exit, Exit::Call(_)));
        function.conts[label].exit = exit;
    }
}

pub struct Finder<'a> {
    conts: &'a Table<Label, Cont>,
    graph: &'a Graph,
    parents: Table<Label, Option<Label>>,
    /// Whether each continuation can be copied, and is in no region yet.
    is_free: Table<Label, bool>,
}

impl<'a> Finder<'a> {
    pub fn new(program: &Program, function: &'a Function, graph: &'a Graph) -> Finder<'a> {
        let is_free = function.conts.iter().map(|cont| {
            matches!(cont.exit, Exit::Jump(..) | Exit::Branch(..) | Exit::Return(_))
                && cont.body.iter().all(|statement| is_copyable(program, statement))
        });
        let mut parents = function.conts.parallel(None);
        for (parent, children) in graph.dominator_tree().entries() {
            children.iter().for_each(|&child| parents[child] = Some(parent));
        }
        Finder { conts: &function.conts, graph, parents, is_free: is_free.collect() }
    }

    pub fn claim(&mut self, head: Label, is_loop: bool) -> Option<Region<'a>> {
        if !self.is_free[head] || (is_loop && !self.graph.is_loop_header(head)) {
            return None;
        }
        let (mut members, mut is_reached) = (Vec::new(), self.conts.parallel(false));
        for &label in &self.graph.order[self.graph.rank[head]..] {
            let is_inside = is_reached[label]
                && self.is_free[label]
                && !self.graph.is_loop_header(label)
                && std::iter::successors(Some(label), |&it| self.parents[it]).any(|it| it == head);
            if label == head || is_inside {
                members.push(label);
                likely_successors(&self.conts[label]).iter().for_each(|&it| is_reached[it] = true);
            }
        }
        if is_loop {
            let mut leads_back = vec![head];
            let is_in_loop = |label: Label, known: &[Label]| {
                likely_successors(&self.conts[label]).iter().any(|it| known.contains(it))
            };
            for &label in members[1..].iter().rev() {
                leads_back.extend(is_in_loop(label, &leads_back).then_some(label));
            }
            members.retain(|label| leads_back.contains(label));
            is_in_loop(head, &leads_back).then_some(())?;
        }
        members.iter().for_each(|&label| self.is_free[label] = false);
        Some(Region { head, members, is_loop, conts: self.conts }).filter(|it| it.size() <= LARGEST)
    }
}
