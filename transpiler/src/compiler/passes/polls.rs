//! Decides where code checks the stack and the heap, and so which functions can suspend.
//!
//! Every cycle of calls passes a stack poll, and every loop that can fill the heap a poll of its
//! own. Inline allocation is unchecked, so it must follow a heap poll within `UNCHECKED_BYTES`.
//! A *quiet* function has no poll: its callers account for it, and need no resume function.

use crate::compiler::cps::{
    Call, Census, Cont, ENTRY, Exit, FunId, Function, Graph, Inline, Label, Op, Poll, Program, Raw,
    Role, Statement, Table, atoms,
};
use runtime::heap::UNCHECKED_BYTES;
use runtime::primitives::concurrency::{threads, workers};

/// The most frames that may be stacked with no poll among them.
const TALLEST: usize = 6;

#[derive(Clone, Copy, Default)]
struct Summary {
    /// What a quiet function allocates.
    bytes: usize,
    height: usize,
    /// Whether it is in a cycle with the functions being placed, whose summaries are not known.
    is_current: bool,
    suspends: bool,
}

struct Placer {
    summaries: Table<FunId, Summary>,
    /// Whether every loop must poll, as a host or another thread may want it to stop.
    is_shared: bool,
}

pub fn place_polls(program: &mut Program) {
    let escapes = Census::of(program).escapes;
    let is_shared = program.is_open
        || program.mentions(&[&threads::table::start, &workers::table::start_workers]);
    let mut placer =
        Placer { summaries: program.functions.parallel(Summary::default()), is_shared };
    for group in program.call_order() {
        let in_cycle = Summary { is_current: true, suspends: true, ..Summary::default() };
        group.iter().for_each(|&id| placer.summaries[id] = in_cycle);
        let place = |&id: &FunId| {
            program.edit(id, |program, f| placer.function(program, f, id, escapes[id]))
        };
        let summaries: Vec<Summary> = group.iter().map(place).collect();
        group.iter().zip(summaries).for_each(|(&id, summary)| placer.summaries[id] = summary);
    }
}

fn union(a: Poll, b: Poll) -> Poll {
    Poll { stack: a.stack || b.stack, heap: a.heap || b.heap }
}

fn call_of(cont: &Cont) -> Option<&Call> {
    if let Exit::Call(call) = &cont.exit { Some(call) } else { None }
}

impl Placer {
    fn callee(&self, cont: &Cont) -> Option<Summary> {
        let unknown = Summary { is_current: true, suspends: true, ..Summary::default() };
        call_of(cont).map(|call| call.known.map_or(unknown, |id| self.summaries[id]))
    }

    fn demands(&self, cont: &Cont) -> Poll {
        let callee = self.callee(cont).unwrap_or_default();
        let allocates =
            |statement: &Statement| statement.op.unchecked_bytes(statement.args.len()) > 0;
        Poll {
            stack: callee.is_current || callee.height >= TALLEST,
            heap: callee.bytes > 0 || cont.body.iter().any(allocates),
        }
    }

    /// A loop needs one poll, and either kind notices a request for a collection.
    fn loop_poll(&self, function: &Function, graph: &Graph, header: Label) -> Poll {
        let body = graph.loop_body(header);
        let conts = || body.iter().map(|&label| &function.conts[label]);
        let heap = conts().any(|cont| self.demands(cont).heap);
        let may_fill =
            |cont: &Cont| call_of(cont).is_some() || cont.body.iter().any(|s| s.op.may_fill_heap());
        let is_inside = |label: &Label| {
            body.binary_search_by_key(&graph.rank[*label], |&l| graph.rank[l]).is_ok()
        };
        let is_endless = conts().all(|cont| cont.exit.successors().iter().all(is_inside));
        Poll { heap, stack: !heap && (self.is_shared || is_endless || conts().any(may_fill)) }
    }

    fn function(
        &self,
        program: &mut Program,
        function: &mut Function,
        id: FunId,
        escapes: bool,
    ) -> Summary {
        let graph = Graph::of(function);
        let mut polls = function.conts.parallel(Poll::default());
        let mut wants = function.conts.parallel(Poll::default());
        for &label in graph.order.iter().rev() {
            let cont = &function.conts[label];
            let later = cont.exit.successors().iter().map(|&next| wants[next]);
            wants[label] = later.fold(self.demands(cont), union);
            // The fast copy of a loop counts its turns, and goes back to the original to poll.
            let is_bounded = cont.body.first().is_some_and(|it| it.op == Raw::CountDown.into());
            if graph.is_loop_header(label) && !is_bounded {
                polls[label] = self.loop_poll(function, &graph, label);
                wants[label].stack &= !polls[label].stack;
                wants[label].heap &= !polls[label].heap;
            }
        }

        let callees = || function.conts.iter().filter_map(|cont| self.callee(cont));
        let height = 1 + callees().map(|callee| callee.height % TALLEST).max().unwrap_or(0);
        let loop_polls = polls.iter().any(|&poll| poll != Poll::default());
        let bytes = self.bound_allocation(program, function, &graph, &polls);
        let suspends = loop_polls
            || wants[ENTRY].stack
            || function
                .conts
                .iter()
                .filter_map(|cont| self.callee(cont))
                .any(|callee| callee.suspends)
            || bytes
                > if escapes || function.role == Role::TopLevel { 0 } else { UNCHECKED_BYTES / 2 };

        for label in graph.order.iter().copied().filter(|&label| polls[label] != Poll::default()) {
            let poll = program.statement(Op::Poll(polls[label], None), Vec::new());
            function.conts[label].body.insert(0, poll);
        }
        if suspends && wants[ENTRY] != Poll::default() {
            let label = sink(function, &graph, &wants, |cont| self.demands(cont));
            let poll =
                program.statement(Op::Poll(wants[ENTRY], Some(id)), atoms(function.params()));
            function.conts[label].body.insert(0, poll);
        }
        function.suspends = suspends;
        Summary { bytes: if suspends { 0 } else { bytes }, height, is_current: false, suspends }
    }

    /// Renews the allowance wherever a path would exceed it. Returns the most that any path uses.
    fn bound_allocation(
        &self,
        program: &mut Program,
        function: &mut Function,
        graph: &Graph,
        polls: &Table<Label, Poll>,
    ) -> usize {
        let mut on_entry = function.conts.parallel(0);
        let mut most = 0;
        for &label in &graph.order {
            let by_callee = self.callee(&function.conts[label]).map_or(0, |callee| callee.bytes);
            let cont = &mut function.conts[label];
            let mut used = if polls[label].heap { 0 } else { on_entry[label] };
            let mut take = |bytes: usize, body: &mut Vec<Statement>| {
                most = most.max(used + bytes);
                if used + bytes > UNCHECKED_BYTES {
                    body.push(program.statement(Inline::MakeRoom, Vec::new()));
                    used = 0;
                }
                used += bytes;
            };
            for statement in std::mem::take(&mut cont.body) {
                take(statement.op.unchecked_bytes(statement.args.len()), &mut cont.body);
                cont.body.push(statement);
            }
            take(by_callee, &mut cont.body);
            cont.exit
                .successors()
                .iter()
                .for_each(|&next| on_entry[next] = used.max(on_entry[next]));
        }
        most
    }
}

/// The latest place for the entry poll, so that base cases skip it. A failed poll starts the
/// function again, so nothing before it may have an effect.
fn sink(
    function: &Function,
    graph: &Graph,
    wants: &Table<Label, Poll>,
    demands: impl Fn(&Cont) -> Poll,
) -> Label {
    let mut label = ENTRY;
    loop {
        let cont = &function.conts[label];
        let Exit::Branch(_, arms) = cont.exit else { return label };
        let mut wanting = arms.into_iter().filter(|&arm| wants[arm] != Poll::default());
        let is_repeatable =
            demands(cont) == Poll::default() && !cont.body.iter().any(|s| s.op.writes());
        match (wanting.next(), wanting.next()) {
            (Some(arm), None) if is_repeatable && graph.predecessors[arm].len() == 1 => label = arm,
            _ => return label,
        }
    }
}
