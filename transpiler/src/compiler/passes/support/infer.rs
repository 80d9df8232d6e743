//! Infers a type for every variable across the whole program, optimistically, and narrows it by
//! the tests that dominate each use.

use super::arithmetic::result_type;
use super::boxes::{accessed_box, private_boxes};
use crate::compiler::cps::{
    Atom, Census, ENTRY, Exit, FunId, Function, GlobalId, Graph, Inline, Label, Numeric, Op,
    Program, Statement, Table, Type, Var,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// Somewhere that values flow to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Var(Var),
    Result(FunId),
    Global(GlobalId),
    Contents(Var),
    /// All the containers that this operation reads. It carries only a hint.
    Containers(Inline),
    /// The arguments and results of unknown calls. It carries only a hint.
    Unknown,
}

type TestKey = (Op, [Atom; 2]);

enum Undo {
    Narrowing(Var, Option<Type>),
    Test(TestKey),
}

/// What held just before a statement or a branch.
#[derive(Default)]
pub struct Findings {
    /// The types of each statement's arguments.
    pub arguments: FxHashMap<Var, Vec<Type>>,
    /// The tests whose result is certain.
    pub outcomes: FxHashMap<Var, bool>,
    pub branches: FxHashMap<(FunId, Label), bool>,
    pub variables: FxHashMap<Var, Type>,
}

struct Inference<'a> {
    program: &'a Program,
    census: Census,
    private_boxes: FxHashSet<Var>,
    types: FxHashMap<Place, Type>,
    readers: FxHashMap<Place, Vec<FunId>>,
    pending: BTreeSet<FunId>,
    is_walked: Table<FunId, bool>,
    current: FunId,
    /// The variables that the current walk has defined, whose changes it has seen already.
    defined: FxHashSet<Var>,
    tests: FxHashMap<Var, &'a Statement>,
    /// One variable to stand for all the loads of a record type.
    same_global: FxHashMap<Var, Var>,
    narrowed: FxHashMap<Var, Type>,
    known_tests: FxHashMap<TestKey, bool>,
    trail: Vec<Undo>,
    findings: Option<Findings>,
}

pub fn infer(program: &Program) -> Findings {
    let census = Census::of(program);
    let statements = || program.functions.iter().flat_map(Function::statements);
    let mut first_load = FxHashMap::default();
    let same_global = statements().filter_map(|statement| match statement.op {
        Op::GetGlobal(global) if program.globals[global].is_fixed => {
            Some((statement.var, *first_load.entry(global).or_insert(statement.var)))
        }
        _ => None,
    });
    let mut inference = Inference {
        program,
        private_boxes: private_boxes(statements(), &census),
        census,
        types: FxHashMap::default(),
        readers: FxHashMap::default(),
        pending: program.function_ids().into_iter().collect(),
        is_walked: program.functions.parallel(false),
        current: program.entries[0],
        defined: FxHashSet::default(),
        tests: statements()
            .filter(|s| s.op.result() == Type::BOOLEAN)
            .map(|s| (s.var, s))
            .collect(),
        same_global: same_global.collect(),
        narrowed: FxHashMap::default(),
        known_tests: FxHashMap::default(),
        trail: Vec::new(),
        findings: None,
    };
    while !inference.pending.is_empty() {
        for id in inference.pending.clone() {
            inference.pending.remove(&id);
            inference.walk(id);
        }
    }
    inference.findings = Some(Findings::default());
    program.function_ids().into_iter().for_each(|id| inference.walk(id));
    inference.findings.unwrap_or_default()
}

fn stored_hint(stored: Type) -> Type {
    if stored.may_be(Type::HINTS) { Type::STORED_FLOAT } else { Type::NONE }
}

impl Inference<'_> {
    fn read(&mut self, place: Place) -> Type {
        let is_own = matches!(place, Place::Var(var) if self.defined.contains(&var));
        if !self.is_walked[self.current] && !is_own {
            let readers = self.readers.entry(place).or_default();
            if readers.last() != Some(&self.current) {
                readers.push(self.current);
            }
        }
        self.types.get(&place).copied().unwrap_or_default()
    }

    /// Returns whether the place's type grew.
    fn flow(&mut self, place: Place, incoming: Type) -> bool {
        let known = self.types.entry(place).or_default();
        let grows = *known | incoming != *known;
        if grows {
            *known |= incoming;
            self.pending.extend(self.readers.get(&place).into_iter().flatten());
        }
        grows
    }

    fn type_of(&mut self, atom: Atom) -> Type {
        match atom {
            Atom::Var(var) => {
                let general = self.read(Place::Var(var));
                self.narrowed.get(&var).copied().unwrap_or(general)
            }
            _ => self.program.datum(atom).map_or(Type::PROCEDURE, Type::of),
        }
    }

    fn walk(&mut self, id: FunId) {
        let function = &self.program.functions[id];
        let graph = Graph::of(function);
        let children = graph.dominator_tree();
        self.current = id;
        self.defined = function.conts.iter().flat_map(|cont| cont.definitions()).collect();
        if self.census.escapes[id] {
            let unknown = Type::ANY | self.read(Place::Unknown);
            function.params().iter().for_each(|&param| _ = self.flow(Place::Var(param), unknown));
        }
        let mut stack = vec![(ENTRY, self.trail.len())];
        while let Some((label, depth)) = stack.pop() {
            self.undo_to(depth);
            if let [source] = graph.predecessors[label][..]
                && let Exit::Branch(test, [yes, _]) = function.conts[source].exit
            {
                self.assume_branch(test, label == yes);
            }
            function.conts[label].body.iter().for_each(|statement| self.statement(statement));
            self.exit(function, label, &graph);
            stack.extend(children[label].iter().rev().map(|&child| (child, self.trail.len())));
        }
        self.undo_to(0);
        self.is_walked[id] = true;
        if let Some(findings) = &mut self.findings {
            let typed = |&var: &Var| Some((var, *self.types.get(&Place::Var(var))?));
            findings.variables.extend(self.defined.iter().filter_map(typed));
        }
    }

    fn undo_to(&mut self, depth: usize) {
        for undo in self.trail.drain(depth..).rev() {
            match undo {
                Undo::Narrowing(var, Some(before)) => _ = self.narrowed.insert(var, before),
                Undo::Narrowing(var, None) => _ = self.narrowed.remove(&var),
                Undo::Test(key) => _ = self.known_tests.remove(&key),
            }
        }
    }

    fn narrow(&mut self, atom: Atom, to: Type) {
        if let Atom::Var(var) = atom {
            let narrowed = self.type_of(atom).narrow(to);
            self.trail.push(Undo::Narrowing(var, self.narrowed.insert(var, narrowed)));
        }
    }

    /// A key for tests whose result cannot change.
    fn key(&self, test: &Statement) -> Option<TestKey> {
        let (first, mut last) = (*test.args.first()?, *test.args.last()?);
        match (test.op, last) {
            (Op::Inline(Inline::IsInstance), Atom::Var(var)) => {
                last = Atom::Var(self.same_global.get(&var).copied().unwrap_or(var));
            }
            (Op::Inline(Inline::Equal), _) => return None,
            _ => {}
        }
        Some((test.op, [first, last]))
    }

    fn assume_branch(&mut self, test: Atom, holds: bool) {
        self.narrow(test, if holds { Type::ANY - Type::FALSE } else { Type::FALSE });
        if let Some(statement) = test.var().and_then(|var| self.tests.get(&var)) {
            self.assume(statement, holds);
        }
    }

    fn assume(&mut self, test: &Statement, holds: bool) {
        if let Some(key) = self.key(test)
            && !self.known_tests.contains_key(&key)
        {
            self.known_tests.insert(key, holds);
            self.trail.push(Undo::Test(key));
        }
        let Op::Inline(inline) = test.op else { return };
        let tested = match (inline, &test.args[..]) {
            (Inline::Eq, &[_, Atom::NULL]) => Some(Type::NULL),
            (Inline::Eq, &[_, Atom::FALSE]) => Some(Type::FALSE),
            _ => inline.tested_type(),
        };
        match (inline, tested) {
            (_, Some(tested)) => {
                self.narrow(test.args[0], if holds { tested } else { Type::ANY - tested })
            }
            (Inline::InVector | Inline::InString | Inline::InBytevector, _) if holds => {
                self.narrow(test.args[1], Type::COUNTER);
            }
            (Inline::IsByte | Inline::IsScalar, _) if holds => {
                self.narrow(test.args[0], Type::COUNTER)
            }
            (Inline::IsInstance, _) if holds => self.narrow(test.args[0], Type::RECORD),
            _ => {}
        }
    }

    fn outcome(&self, test: &Statement, args: &[Type]) -> Option<bool> {
        let by_type = match (test.op, args) {
            (Op::Inline(Inline::Eq), &[a, b]) if b == Type::NULL || b == Type::FALSE => a.passes(b),
            (Op::Inline(Inline::Eq), &[a, b]) => a.passes(b).filter(|passes| !passes),
            (Op::Inline(Inline::IsBound), &[a]) => {
                a.passes(Type::OTHER).filter(|is| !is).map(|_| true)
            }
            (Op::Inline(inline), &[a]) => inline.tested_type().and_then(|tested| a.passes(tested)),
            _ => None,
        };
        by_type.or_else(|| self.known_tests.get(&self.key(test)?).copied())
    }

    fn statement(&mut self, statement: &Statement) {
        let args: Vec<Type> = statement.args.iter().map(|&arg| self.type_of(arg)).collect();
        let result = self.transfer(statement, &args);
        self.flow(Place::Var(statement.var), result);
        let is_test = self.tests.contains_key(&statement.var);
        let outcome =
            if is_test && self.findings.is_some() { self.outcome(statement, &args) } else { None };
        if let Some(findings) = &mut self.findings {
            findings.outcomes.extend(outcome.map(|holds| (statement.var, holds)));
            findings.arguments.insert(statement.var, args);
        }
        if statement.is_guard() {
            self.assume(statement, true);
        } else if let Op::Numeric(numeric, _) = statement.op {
            use Numeric::*;
            let accepted = match numeric {
                Less | AtMost | Greater | AtLeast | IsPositive | IsNegative | Abs | Min | Max => {
                    Type::REAL
                }
                _ if numeric.is_bitwise() => Type::EXACT,
                _ => Type::NUMBER,
            };
            statement.args.iter().for_each(|&arg| self.narrow(arg, accepted));
        }
    }

    fn transfer(&mut self, statement: &Statement, args: &[Type]) -> Type {
        use Inline::*;
        let private_box = accessed_box(statement).filter(|var| self.private_boxes.contains(var));
        let stored = args.iter().fold(Type::NONE, |all, &arg| all | stored_hint(arg));
        match (statement.op, private_box) {
            (Op::Copy, _) => return args[0],
            (Op::Inline(Unbox), Some(var)) => return self.read(Place::Contents(var)),
            (_, Some(var)) => _ = self.flow(Place::Contents(var), args[1]),
            (Op::Inline(MakeBox), _) => _ = self.flow(Place::Contents(statement.var), args[0]),
            (Op::SetGlobal(global), _) => _ = self.flow(Place::Global(global), args[0]),
            (Op::GetGlobal(global), _) => {
                let info = &self.program.globals[global];
                let from_outside = if info.cell.is_some() { Type::ANY } else { Type::NONE };
                return self.read(Place::Global(global)) | from_outside;
            }
            (Op::Inline(Vector | SetItem), _) => _ = self.flow(Place::Containers(Item), stored),
            (Op::Inline(Record | RecordSet), _) => {
                _ = self.flow(Place::Containers(RecordRef), stored)
            }
            (Op::Inline(Cons | SetCar | SetCdr), _) => {
                _ = self.flow(Place::Containers(Car), stored)
            }
            (Op::Inline(Values), _) => _ = self.flow(Place::Containers(ValueRef), stored),
            (Op::Primitive(primitive), _) if Type::returned_by(primitive) == Type::VECTOR => {
                let from_list = args.iter().any(|arg| arg.may_be(Type::PAIR));
                let listed = if from_list { self.read(Place::Containers(Car)) } else { Type::NONE };
                self.flow(Place::Containers(Item), stored | listed);
            }
            (Op::Inline(read @ (Item | RecordRef | ValueRef | Car | Cdr)), _) => {
                return Type::ANY
                    | self.read(Place::Containers(if read == Cdr { Car } else { read }));
            }
            _ => {}
        }
        result_type(statement, args)
    }

    fn exit(&mut self, function: &Function, label: Label, graph: &Graph) {
        let id = self.current;
        match &function.conts[label].exit {
            Exit::Jump(target, args) => {
                if self.pass(args, &function.conts[*target].params)
                    && graph.is_back_edge(label, *target)
                {
                    self.pending.insert(id);
                }
            }
            Exit::Branch(test, _) => {
                let is_false = self.type_of(*test).passes(Type::FALSE);
                if let Some((findings, is_false)) = self.findings.as_mut().zip(is_false) {
                    findings.branches.insert((id, label), !is_false);
                }
            }
            Exit::Return(value) => {
                let result = self.type_of(*value);
                self.give_result(result);
            }
            Exit::Call(call) => {
                let result = if let Some(callee) = call.known {
                    if self.pass(&call.args, self.program.functions[callee].params()) {
                        self.pending.insert(callee);
                    }
                    self.read(Place::Result(callee))
                } else {
                    for &arg in call.args.iter().filter(|_| call.callee.var().is_some()) {
                        let hint = stored_hint(self.type_of(arg));
                        self.flow(Place::Unknown, hint);
                    }
                    Type::ANY | self.read(Place::Unknown)
                };
                match call.next {
                    Some(next) => _ = self.flow(Place::Var(function.conts[next].params[0]), result),
                    None => self.give_result(result),
                }
            }
            Exit::Fail(_) | Exit::Dispatch(_) => {}
        }
    }

    fn give_result(&mut self, result: Type) {
        self.flow(Place::Result(self.current), result);
        if self.census.escapes[self.current] {
            self.flow(Place::Unknown, stored_hint(result));
        }
    }

    /// Returns whether the type of any parameter grew.
    fn pass(&mut self, args: &[Atom], params: &[Var]) -> bool {
        let types: Vec<Type> = args.iter().map(|&arg| self.type_of(arg)).collect();
        let grew =
            params.iter().zip(types).filter(|&(&param, ty)| self.flow(Place::Var(param), ty));
        grew.count() > 0
    }
}
