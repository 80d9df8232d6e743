//! Makes the code that the trampoline runs once a function's frame has moved to the heap.
//!
//! A *resume function* continues from one call as far as the next, for which it pushes a heap
//! frame. Where several meet, the rest is a *piece* that they share. A loop gets a function of its
//! own in the native form, so that a resumed loop is back at full speed.

use super::support::regions::{extract, leave};
use crate::compiler::cps::{
    Atom, Call, Cont, ENTRY, Exit, FunId, Function, Graph, Label, Liveness, NOWHERE, Op, Program,
    Role, SavedFrame, Table, atoms,
};
use std::collections::{BTreeMap, BTreeSet};

/// A function to be made, named by the continuation at which it starts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Start {
    Resume(Label),
    Piece(Label),
    Loop(Label),
}

pub fn make_resume_functions(program: &mut Program) {
    let suspends = program.functions.iter().map(|function| function.suspends).collect();
    for id in program.function_ids() {
        if program.functions[id].suspends {
            program.edit(id, |program, function| rewrite(program, function, id, &suspends));
        }
    }
}

struct Layout<'a> {
    id: FunId,
    graph: Graph,
    liveness: Liveness,
    suspends: &'a Table<FunId, bool>,
    /// The loop with which the function begins, if calling the function can re-enter it.
    own_loop: Option<(Label, Vec<Reentry>)>,
    /// The continuations of each function to be made, and whether each keeps the native form.
    members: BTreeMap<Start, Vec<(Label, bool)>>,
    functions: BTreeMap<Start, FunId>,
}

/// What to pass for one of a function's parameters to re-enter its loop.
enum Reentry {
    LoopArgument(usize),
    Same(Atom),
}

fn is_polling_loop(cont: &Cont) -> bool {
    cont.body.first().is_some_and(|statement| matches!(statement.op, Op::Poll(_, None)))
}

fn rewrite(
    program: &mut Program,
    function: &mut Function,
    id: FunId,
    suspends: &Table<FunId, bool>,
) {
    let graph = Graph::of(function);
    let liveness = Liveness::of(function, &graph);
    let own_loop = own_loop(function, &liveness);
    let (members, functions) = Default::default();
    let mut layout = Layout { id, graph, liveness, suspends, own_loop, members, functions };
    layout.assign(function);

    let runs_once = function.role == Role::TopLevel;
    for &start in layout.members.keys() {
        let role = match start {
            Start::Piece(ENTRY) => continue,
            Start::Resume(_) => Role::Resume,
            Start::Piece(_) => Role::Piece,
            Start::Loop(_) => Role::Loop,
        };
        let mut made = Function { suspends: true, ..function.offshoot(id, role) };
        if let Start::Resume(label) = start {
            let call = &function.conts[layout.graph.predecessors[label][0]].exit;
            if let Exit::Call(call) = call {
                made.position = program.sites[call.site].position.clone().or(made.position);
            }
        }
        layout.functions.insert(start, program.functions.push(made));
    }
    let original = std::mem::take(&mut function.conts);
    for (&start, members) in &layout.members {
        let conts = layout.build(program, &original, start, members);
        match layout.functions.get(&start) {
            Some(&made) => program.functions[made].conts = conts,
            None => function.conts = conts,
        }
    }
    if !runs_once {
        function.conts =
            original.ids().map(|label| layout.form(program, &original, label, true)).collect();
    }
}

fn own_loop(function: &Function, liveness: &Liveness) -> Option<(Label, Vec<Reentry>)> {
    let entry = &function.conts[ENTRY];
    let Exit::Jump(header, args) = &entry.exit else { return None };
    let only_polls = entry.body.iter().all(|statement| matches!(statement.op, Op::Poll(..)));
    if !only_polls || !is_polling_loop(&function.conts[*header]) || function.role == Role::TopLevel
    {
        return None;
    }
    let mut placed = 0;
    let reentry = entry.params.iter().map(|param| {
        let atom = Atom::Var(*param);
        if liveness[*header].binary_search(param).is_ok() {
            return Reentry::Same(atom);
        }
        let index = args.iter().position(|&arg| arg == atom);
        placed += usize::from(index.is_some());
        index.map_or(Reentry::Same(Atom::UNSPECIFIED), Reentry::LoopArgument)
    });
    let reentry = reentry.collect();
    (placed == args.len()).then_some((*header, reentry))
}

impl Layout<'_> {
    /// The continuation of a call that can suspend.
    fn resumed_at(&self, cont: &Cont) -> Option<Label> {
        let Exit::Call(call) = &cont.exit else { return None };
        call.next.filter(|_| call.known.is_none_or(|callee| self.suspends[callee]))
    }

    fn assign(&mut self, function: &Function) {
        // The functions from which control can come to each continuation, in the heap form.
        let mut sources = function.conts.parallel(BTreeSet::new());
        if function.role == Role::TopLevel {
            sources[ENTRY].insert(Start::Piece(ENTRY));
        }
        for label in self.graph.order.clone() {
            let cont = &function.conts[label];
            let arrivals = std::mem::take(&mut sources[label]);
            if let Some(next) = self.resumed_at(cont) {
                sources[next].insert(Start::Resume(next));
                self.members.entry(Start::Resume(next)).or_default();
            }
            if is_polling_loop(cont) {
                if self.own_loop.as_ref().is_none_or(|own| own.0 != label) {
                    self.assign_loop(function, label, &mut sources);
                }
                continue;
            }
            let Some(&first) = arrivals.first() else { continue };
            let owner = if arrivals.len() == 1 { first } else { Start::Piece(label) };
            self.members.entry(owner).or_default().push((label, false));
            if self.resumed_at(cont).is_none() {
                cont.exit.successors().iter().for_each(|&next| _ = sources[next].insert(owner));
            }
        }
    }

    fn assign_loop(
        &mut self,
        function: &Function,
        header: Label,
        sources: &mut Table<Label, BTreeSet<Start>>,
    ) {
        let body = self.graph.loop_body(header);
        let inside: BTreeSet<Label> = body.iter().copied().collect();
        for &exit in body.iter().flat_map(|&label| function.conts[label].exit.successors()) {
            if !inside.contains(&exit) {
                sources[exit].insert(Start::Loop(header));
            }
        }
        self.members
            .insert(Start::Loop(header), body.into_iter().map(|label| (label, true)).collect());
    }

    fn build(
        &self,
        program: &mut Program,
        original: &Table<Label, Cont>,
        start: Start,
        members: &[(Label, bool)],
    ) -> Table<Label, Cont> {
        let (Start::Resume(head) | Start::Piece(head) | Start::Loop(head)) = start;
        let live = &self.liveness[head];
        if members.is_empty() {
            let params = &original[head].params;
            let all = live.iter().chain(params).copied().collect();
            return std::iter::once(Cont::new(all, self.enter(head, &atoms(params)))).collect();
        }
        // A capture would unwind the native form at once, and the heap form needs no unwinding.
        let captures =
            |label: Label| matches!(&original[label].exit, Exit::Call(call) if call.is_call_cc());
        let members = members.iter().map(|&(label, native)| {
            (label, self.form(program, original, label, native && !captures(label)))
        });
        let members = members.collect();
        extract(program, original, members, live, |target, args| self.enter(target, args))
    }

    /// The tail call that continues at `target` from outside its function.
    fn enter(&self, target: Label, args: &[Atom]) -> Exit {
        if let Some((_, reentry)) = self.own_loop.as_ref().filter(|own| own.0 == target) {
            let args = reentry.iter().map(|param| match *param {
                Reentry::LoopArgument(index) => args[index],
                Reentry::Same(atom) => atom,
            });
            return Call::jump_to(self.id, args.collect());
        }
        let function = self.functions.get(&Start::Loop(target));
        leave(
            *function.unwrap_or_else(|| &self.functions[&Start::Piece(target)]),
            &self.liveness[target],
            args,
        )
    }

    fn form(
        &self,
        program: &mut Program,
        original: &Table<Label, Cont>,
        label: Label,
        native: bool,
    ) -> Cont {
        let mut cont = original[label].clone();
        if is_polling_loop(&cont)
            && let (Op::Poll(poll, _), Exit::Call(retry)) =
                (cont.body[0].op, self.enter(label, &atoms(&cont.params)))
        {
            (cont.body[0].op, cont.body[0].args) = (Op::Poll(poll, retry.known), retry.args);
        }
        if let (Some(next), Exit::Call(call)) = (self.resumed_at(&cont), &mut cont.exit) {
            let (resume, live) = (self.functions[&Start::Resume(next)], &self.liveness[next]);
            if native {
                call.saved = Some(SavedFrame { resume, live: live.to_vec() });
            } else {
                call.next = None;
                let site = std::mem::replace(&mut call.site, NOWHERE);
                cont.body.push(program.statement(Op::Push(resume, site), atoms(live)));
            }
        }
        cont
    }
}
