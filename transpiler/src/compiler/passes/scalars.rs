//! Keeps the fields of a small object in variables, if its function only looks into it.
//!
//! Where every way into a continuation makes an object for it, the object is first made there
//! instead, so that it may go too.

use crate::compiler::cps::{
    Atom, Census, Exit, Function, GlobalId, Graph, Inline, Label, Op, Program, Statement, Table,
    Var, atoms,
};
use Inline::*;
use runtime::value::Word;
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_FIELDS: usize = 9;
/// Each attempt finds more objects that must stay.
const MOST_ATTEMPTS: usize = 6;

/// The variables that are loads of a global which never changes, such as a record type.
type Loads = FxHashMap<Var, GlobalId>;

pub fn replace_with_scalars(program: &mut Program) {
    let uses = Census::of(program).uses;
    let load = |statement: &Statement| match statement.op {
        Op::GetGlobal(global) if program.globals[global].is_fixed => Some((statement.var, global)),
        _ => None,
    };
    let mut loads: Loads =
        program.functions.iter().flat_map(Function::statements).filter_map(load).collect();
    for id in program.function_ids() {
        if !program.functions[id].statements().any(is_object) {
            continue;
        }
        program.edit(id, |program, function| {
            let captured = captured(function, &uses);
            let graph = Graph::of(function);
            let inspected: FxHashSet<Atom> =
                function.statements().filter(|it| is_load(it.op)).map(|it| it.args[0]).collect();
            for &label in &graph.order {
                for param in function.conts[label].params.clone() {
                    if inspected.contains(&Atom::Var(param)) && !captured.contains(&param) {
                        let place = (label, &graph.predecessors[label][..]);
                        sink(program, function, place, param, (&uses, &mut loads));
                    }
                }
            }
            replace(function, &graph, captured, &loads);
        });
    }
}

fn is_object(statement: &Statement) -> bool {
    matches!(statement.op, Op::Inline(Cons | Record | Vector | Values))
        && statement.args.len() <= MOST_FIELDS
}

fn is_load(op: Op) -> bool {
    matches!(op, Op::Inline(Car | Cdr | RecordRef | Item | ValueRef))
}

/// The function's variables that those nested in it use.
fn captured(function: &Function, uses: &Table<Var, u32>) -> FxHashSet<Var> {
    let defined = function.conts.iter().flat_map(|cont| cont.definitions());
    let mut others: FxHashMap<Var, u32> = defined.map(|var| (var, uses[var])).collect();
    for cont in function.conts.iter() {
        cont.for_each_atom(|atom| {
            atom.var().and_then(|var| others.get_mut(&var)).into_iter().for_each(|it| *it -= 1);
        });
    }
    others.into_iter().filter(|it| it.1 > 0).map(|it| it.0).collect()
}

fn same_value(a: Atom, b: Atom, loads: &Loads) -> bool {
    let global = |atom: Atom| loads.get(&atom.var()?);
    a == b || global(a).is_some_and(|first| global(b) == Some(first))
}

/// Passes the fields of `param` in its place, if each source makes one of a kind just to pass it.
fn sink(
    program: &mut Program,
    function: &mut Function,
    (label, sources): (Label, &[Label]),
    param: Var,
    (uses, loads): (&Table<Var, u32>, &mut Loads),
) -> Option<()> {
    let index = function.conts[label].params.iter().position(|&it| it == param)?;
    let made = |&source: &Label| {
        let cont = &function.conts[source];
        let Exit::Jump(_, args) = &cont.exit else { return None };
        let object = cont.body.iter().find(|it| Atom::Var(it.var) == args[index])?;
        (is_object(object) && uses.get(object.var) == Some(&1)).then(|| object.clone())
    };
    let objects: Vec<Statement> = sources.iter().map(made).collect::<Option<_>>()?;
    let (first, mut start) = (objects.first()?, Vec::new());
    let is_like = |other: &Statement| {
        (other.op, other.args.len()) == (first.op, first.args.len())
            && (first.op != Record.into() || same_value(other.args[0], first.args[0], loads))
    };
    objects.iter().all(is_like).then_some(())?;
    if first.op == Record.into() {
        let global = *loads.get(&first.args[0].var()?)?;
        start.push(program.statement(Op::GetGlobal(global), Vec::new()));
        loads.insert(start[0].var, global);
    }
    let fields: Vec<Var> = first.args[start.len()..].iter().map(|_| program.temporary()).collect();
    for (&source, object) in sources.iter().zip(&objects) {
        let cont = &mut function.conts[source];
        cont.body.retain(|statement| statement.var != object.var);
        if let Exit::Jump(_, args) = &mut cont.exit {
            args.splice(index..=index, object.args[start.len()..].iter().copied());
        }
    }
    let args = start.iter().map(|load| Atom::Var(load.var)).chain(atoms(&fields)).collect();
    start.push(Statement::new(param, first.op, args));
    function.conts[label].params.splice(index..=index, fields);
    function.conts[label].body.splice(..0, start);
    Some(())
}

struct Attempt<'a> {
    loads: &'a Loads,
    /// The objects that are hoped to go, with their fields.
    objects: FxHashMap<Var, (Op, Vec<Atom>)>,
    results: FxHashMap<Var, Atom>,
    needed: Vec<Var>,
}

fn replace(function: &mut Function, graph: &Graph, captured: FxHashSet<Var>, loads: &Loads) {
    let mut kept = captured.clone();
    for _ in 0..MOST_ATTEMPTS {
        let (objects, results, needed) = Default::default();
        let mut attempt = Attempt { loads, objects, results, needed };
        for cont in graph.order.iter().map(|&label| &function.conts[label]) {
            cont.body.iter().for_each(|it| attempt.statement(it, kept.contains(&it.var)));
            cont.exit.for_each_atom(|atom| attempt.need(atom));
        }
        captured.iter().for_each(|&var| attempt.need(Atom::Var(var)));
        if attempt.needed.is_empty() {
            for statement in function.conts.iter_mut().flat_map(|cont| &mut cont.body) {
                if let Some(&result) = attempt.results.get(&statement.var) {
                    *statement = Statement::new(statement.var, Op::Copy, vec![result]);
                }
            }
            return;
        }
        while let Some(var) = attempt.needed.pop() {
            if kept.insert(var) {
                attempt.objects[&var].1.clone().into_iter().for_each(|field| attempt.need(field));
            }
        }
    }
}

impl Attempt<'_> {
    fn resolve(&self, atom: Atom) -> Atom {
        atom.var().and_then(|var| self.results.get(&var)).copied().unwrap_or(atom)
    }

    fn need(&mut self, atom: Atom) {
        self.needed.extend(self.resolve(atom).var().filter(|var| self.objects.contains_key(var)));
    }

    fn statement(&mut self, statement: &Statement, is_kept: bool) {
        let args: Vec<Atom> = statement.args.iter().map(|&arg| self.resolve(arg)).collect();
        let result = self.inspect(statement.op, &args);
        match result.filter(|&result| !statement.is_guard() || result == Atom::TRUE) {
            Some(result) => _ = self.results.insert(statement.var, result),
            None if is_object(statement) && !is_kept => {
                self.objects.insert(statement.var, (statement.op, args));
            }
            None => statement.atoms().for_each(|&atom| self.need(atom)),
        }
    }

    fn inspect(&self, op: Op, args: &[Atom]) -> Option<Atom> {
        let (Op::Inline(inline), (made @ Op::Inline(kind), fields)) =
            (op, self.objects.get(&args.first()?.var()?)?)
        else {
            return None;
        };
        let index = || usize::try_from(args[1].fixnum()?).ok();
        let holds = match (inline, kind) {
            (Car, Cons) => return Some(fields[0]),
            (Cdr, Cons) => return Some(fields[1]),
            (RecordRef, Record) => return fields.get(1 + index()?).copied(),
            (Item, Vector) | (ValueRef, Values) => return fields.get(index()?).copied(),
            (VectorLength, Vector) => return Some(Atom::index(fields.len())),
            (InVector, Vector) => index()? < fields.len(),
            (HasValues, Values) => index()? == fields.len(),
            (IsInstance, Record) => same_value(fields[0], args[1], self.loads).then_some(true)?,
            (Eq, _) => args[1].immediate().map(|_| false)?,
            _ => made.result().passes(inline.tested_type()?)?,
        };
        Some(Atom::Immediate(Word::boolean(holds)))
    }
}
