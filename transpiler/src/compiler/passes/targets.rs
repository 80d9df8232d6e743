//! Follows procedures through variables, closures, arguments and results, and makes a call direct
//! if only one procedure's code can reach it (Shivers's 0CFA, with sets of at most one).
//!
//! Other values are left out, since a guard has stopped them before any call.

use crate::compiler::cps::{
    Atom, Call, Census, Exit, FunId, Function, GlobalId, Inline, Op, Program, Statement, Table,
    Type, Var,
};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Var(Var),
    Result(FunId),
    Global(GlobalId),
    Captured(FunId, Atom),
    /// Holds the procedures with this code, or all procedures.
    Source(Option<FunId>),
}

const UNKNOWN: Place = Place::Source(None);

#[derive(Default)]
struct Flow {
    edges: FxHashMap<Place, Vec<Place>>,
    /// The closures that get more fields later.
    patched: FxHashSet<Var>,
}

pub fn find_call_targets(program: &mut Program) {
    let (escapes, mut flow) = (Census::of(program).escapes, Flow::default());
    let patches = program.functions.iter().flat_map(Function::statements);
    let patches = patches.filter(|it| it.op == Inline::SetCaptured.into());
    flow.patched = patches.filter_map(|it| it.args[0].var()).collect();
    for id in program.function_ids() {
        flow.function(program, id, escapes[id]);
    }
    let targets = flow.solve();
    let signature = |function: &Function| {
        let is_plain = !function.conts.is_empty() && function.clauses().is_none();
        (is_plain && !function.has_rest)
            .then(|| (function.arity().required, function.takes_closure))
    };
    let signatures: Table<FunId, _> = program.functions.iter().map(signature).collect();
    for cont in program.functions.iter_mut().flat_map(|function| function.conts.iter_mut()) {
        if let Exit::Call(call @ Call { known: None, is_checked: true, .. }) = &mut cont.exit
            && let Some(&Some(id)) = call.callee.var().and_then(|it| targets.get(&Place::Var(it)))
            && let Some((count, takes_closure)) = signatures[id]
            && count == call.args.len()
        {
            call.args.splice(..0, takes_closure.then_some(call.callee));
            (call.callee, call.known) = (Atom::Function(id), Some(id));
        }
    }
}

impl Flow {
    fn edge(&mut self, from: Place, to: Place) {
        self.edges.entry(from).or_default().push(to);
    }

    fn pass(&mut self, atom: Atom, to: Place) {
        match atom {
            Atom::Var(var) => self.edge(Place::Var(var), to),
            Atom::Function(id) => self.edge(Place::Source(Some(id)), to),
            Atom::Primitive(_) | Atom::Constant(_) => self.edge(UNKNOWN, to),
            Atom::Immediate(_) => {}
        }
    }

    fn pass_all(&mut self, args: &[Atom], params: &[Var]) {
        args.iter().zip(params).for_each(|(&arg, &param)| self.pass(arg, Place::Var(param)));
    }

    fn function(&mut self, program: &Program, id: FunId, escapes: bool) {
        let function = &program.functions[id];
        let own = function.params().first().filter(|_| function.takes_closure && escapes);
        for param in function.params().iter().filter(|_| escapes) {
            self.edge(Place::Source((Some(param) == own).then_some(id)), Place::Var(*param));
        }
        for cont in function.conts.iter() {
            for statement in &cont.body {
                self.statement(program, statement, own.map(|&closure| (closure, id)));
            }
            match &cont.exit {
                Exit::Jump(target, args) => self.pass_all(args, &function.conts[*target].params),
                Exit::Return(value) => self.pass(*value, Place::Result(id)),
                Exit::Call(call) => {
                    let param = |next| Place::Var(function.conts[next].params[0]);
                    let to = call.next.map_or(Place::Result(id), param);
                    self.edge(call.known.map_or(UNKNOWN, Place::Result), to);
                    let params = call.known.map(|callee| program.functions[callee].params());
                    self.pass_all(&call.args, params.unwrap_or_default());
                }
                Exit::Dispatch(_) => self.edge(UNKNOWN, Place::Result(id)),
                Exit::Branch(..) | Exit::Fail(_) => {}
            }
        }
    }

    /// `own` is the function's closure, with the function.
    fn statement(&mut self, program: &Program, statement: &Statement, own: Option<(Var, FunId)>) {
        let (args, result) = (&statement.args, Place::Var(statement.var));
        match (statement.op, own) {
            (Op::Closure(id), _) => {
                self.edge(Place::Source(Some(id)), result);
                for (index, &arg) in args.iter().enumerate() {
                    let field = Place::Captured(id, Atom::index(index));
                    match self.patched.contains(&statement.var) {
                        true => self.edge(UNKNOWN, field),
                        false => self.pass(arg, field),
                    }
                }
            }
            (Op::Inline(Inline::Captured), Some((closure, id)))
                if args[0].var() == Some(closure) =>
            {
                self.edge(Place::Captured(id, args[1]), result);
            }
            (Op::SetGlobal(global), _) => self.pass(args[0], Place::Global(global)),
            (Op::GetGlobal(global), _) if program.globals[global].cell.is_none() => {
                self.edge(Place::Global(global), result);
            }
            (op, _) if op.result().may_be(Type::PROCEDURE) => self.edge(UNKNOWN, result),
            _ => {}
        }
    }

    /// What reaches each place that any procedure does. `None` is more than one.
    fn solve(self) -> FxHashMap<Place, Option<FunId>> {
        let source = |&place: &Place| match place {
            Place::Source(id) => Some((place, id)),
            _ => None,
        };
        let mut pending: Vec<_> = self.edges.keys().filter_map(source).collect();
        let mut targets = FxHashMap::default();
        while let Some((place, arriving)) = pending.pop() {
            let known = targets.get(&place).copied();
            let joined = arriving.filter(|_| known.is_none_or(|known| known == arriving));
            if known != Some(joined) {
                targets.insert(place, joined);
                pending
                    .extend(self.edges.get(&place).into_iter().flatten().map(|&to| (to, joined)));
            }
        }
        targets
    }
}
