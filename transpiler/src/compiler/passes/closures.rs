//! Closure conversion, after Keep, Hearn and Dybvig, "Optimizing Closures in O(0) Time".
//!
//! A group of mutually recursive procedures that captures nothing is static. One whose callers are
//! all known takes its few free variables as arguments, or shares one vector of them. Only a
//! procedure that escapes gets a flat closure.

use crate::compiler::cps::{
    Atom, Census, Cont, ENTRY, Exit, FunId, Function, Graph, Id, Inline, Op, Program, Statement,
    Table, Var, atoms, components,
};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::mem;
use std::rc::Rc;

/// The arguments that fit in registers beside the context.
const REGISTERS: usize = 5;

/// An object that holds free variables, and the variable that names it.
struct Environment {
    name: Var,
    /// Sorted.
    fields: Vec<Var>,
    read: Inline,
}

#[derive(Clone)]
enum Passing {
    /// As further arguments. With none, the function is static.
    Lifted(Vec<Var>),
    /// In an object, as the first argument.
    Within(Rc<Environment>),
}

struct Converter<'a> {
    program: &'a mut Program,
    census: Census,
    free: Table<FunId, BTreeSet<Var>>,
    passing: Table<FunId, Passing>,
}

pub fn convert_closures(program: &mut Program) {
    let census = Census::of(program);
    let mut outer_first = program.function_ids();
    outer_first.retain(|&id| census.parent[id].is_none());
    let mut next = 0;
    while let Some(&id) = outer_first.get(next) {
        outer_first.extend(program.functions[id].lambdas());
        next += 1;
    }
    let mut free = program.functions.parallel(BTreeSet::new());
    for &id in outer_first.iter().rev() {
        free[id] = free_variables(&program.functions[id], &free);
    }
    let passing = program.functions.parallel(Passing::Lifted(Vec::new()));
    let mut converter = Converter { program, census, free, passing };
    for id in outer_first {
        converter.function(id);
    }
}

fn free_variables(function: &Function, known: &Table<FunId, BTreeSet<Var>>) -> BTreeSet<Var> {
    let mut free: BTreeSet<Var> = function.lambdas().flat_map(|id| &known[id]).copied().collect();
    function.conts.iter().for_each(|cont| cont.for_each_atom(|atom| free.extend(atom.var())));
    for var in function.conts.iter().flat_map(|cont| cont.definitions()) {
        free.remove(&var);
    }
    free
}

impl Converter<'_> {
    fn function(&mut self, id: FunId) {
        let order = Graph::of(&self.program.functions[id]).order;
        for &label in &order {
            let body = mem::take(&mut self.program.functions[id].conts[label].body);
            let is_lambda = |statement: &Statement| matches!(statement.op, Op::Lambda(_));
            let mut converted = Vec::new();
            for run in body.chunk_by(|a, b| is_lambda(a) && is_lambda(b)) {
                if is_lambda(&run[0]) {
                    self.run_of_lambdas(run, &mut converted);
                } else {
                    converted.extend_from_slice(run);
                }
            }
            self.program.functions[id].conts[label].body = converted;
        }
        let mut function = mem::take(&mut self.program.functions[id]);
        for &label in &order {
            self.pass_free_variables(&mut function.conts[label]);
        }
        match self.passing[id].clone() {
            Passing::Lifted(extra) => function.conts[ENTRY].params.extend(extra),
            Passing::Within(environment) => {
                function.takes_closure = true;
                function.conts[ENTRY].params.insert(0, environment.name);
                for label in order {
                    self.load_free_variables(&mut function.conts[label], &environment);
                }
            }
        }
        self.program.functions[id] = function;
    }

    fn run_of_lambdas(&mut self, run: &[Statement], body: &mut Vec<Statement>) {
        let lambdas: Vec<(Var, FunId)> =
            run.iter().filter_map(|s| Some((s.var, s.op.function()?))).collect();
        let index_of: FxHashMap<Var, FunId> =
            lambdas.iter().enumerate().map(|(index, &(var, _))| (var, FunId::new(index))).collect();
        let siblings = |&(_, id): &(Var, FunId)| {
            self.free[id].iter().filter_map(|v| index_of.get(v)).copied().collect()
        };
        for group in components(&lambdas.iter().map(siblings).collect()) {
            let group: Vec<_> = group.into_iter().map(|index| lambdas[index.index()]).collect();
            self.group(&group, body);
        }
    }

    /// The variables that stand for `vars` once the procedures among them are converted.
    fn needed<'a>(&self, vars: impl Iterator<Item = &'a Var>) -> BTreeSet<Var> {
        let mut needed = BTreeSet::new();
        for &var in vars {
            match self.census.function(Atom::Var(var)).map(|id| &self.passing[id]) {
                Some(Passing::Lifted(extra)) => needed.extend(extra),
                Some(Passing::Within(environment)) => _ = needed.insert(environment.name),
                None => _ = needed.insert(var),
            }
        }
        needed
    }

    fn group(&mut self, group: &[(Var, FunId)], body: &mut Vec<Statement>) {
        // The members still count as static here, so only what comes from outside is needed.
        let outside = self.needed(group.iter().flat_map(|&(_, id)| &self.free[id]));
        let (escaping, known): (Vec<_>, Vec<_>) =
            group.iter().partition(|&&(_, id)| self.census.escapes[id]);
        let widest = group.iter().map(|&(_, id)| self.program.functions[id].params().len()).max();
        let fits = outside.len() == 1 || widest.unwrap_or(0) + outside.len() <= REGISTERS;
        let fields: Vec<Var> = outside.into_iter().collect();
        let passing = if fields.is_empty() || (escaping.is_empty() && fits) {
            Passing::Lifted(fields)
        } else if escaping.is_empty() {
            let name = self.program.var(Some("environment".into()));
            body.push(Statement::new(name, Inline::Vector.into(), atoms(&fields)));
            Passing::Within(Rc::new(Environment { name, fields, read: Inline::VectorRef }))
        } else {
            return self.closures(&escaping, &known, body);
        };
        group.iter().for_each(|&(_, id)| self.passing[id] = passing.clone());
    }

    /// The members whose callers are known share the closure of the first that escapes.
    fn closures(
        &mut self,
        escaping: &[(Var, FunId)],
        known: &[(Var, FunId)],
        body: &mut Vec<Statement>,
    ) {
        let within = |name, fields| {
            Passing::Within(Rc::new(Environment { name, fields, read: Inline::Captured }))
        };
        let leader = escaping[0].0;
        escaping.iter().for_each(|&(name, id)| self.passing[id] = within(name, Vec::new()));
        known.iter().for_each(|&(_, id)| self.passing[id] = within(leader, Vec::new()));

        let mut unmade: BTreeSet<Var> = escaping.iter().map(|member| member.0).collect();
        let mut patches = Vec::new();
        for &(name, id) in escaping {
            let sharers = known.iter().filter(|_| name == leader).map(|member| member.1);
            let users: Vec<FunId> = sharers.chain([id]).collect();
            let mut fields = self.needed(users.iter().flat_map(|&user| &self.free[user]));
            fields.remove(&name);
            let mut values = Vec::new();
            for (index, &field) in fields.iter().enumerate() {
                values.push(if unmade.contains(&field) { Atom::FALSE } else { Atom::Var(field) });
                if unmade.contains(&field) {
                    let args = vec![Atom::Var(name), Atom::index(index), Atom::Var(field)];
                    patches.push(self.program.statement(Inline::SetCaptured, args));
                }
            }
            body.push(Statement::new(name, Op::Closure(id), values));
            unmade.remove(&name);
            let passing = within(name, fields.into_iter().collect());
            users.into_iter().for_each(|user| self.passing[user] = passing.clone());
        }
        body.extend(patches);
    }

    fn pass_free_variables(&self, cont: &mut Cont) {
        if let Exit::Call(call) = &mut cont.exit
            && let Some(callee) = call.known
        {
            call.callee = Atom::Function(callee);
            match &self.passing[callee] {
                Passing::Lifted(extra) => call.args.extend(atoms(extra)),
                Passing::Within(environment) => call.args.insert(0, Atom::Var(environment.name)),
            }
        }
        cont.for_each_atom_mut(|atom| {
            if let Some(id) = self.census.function(*atom)
                && matches!(self.passing[id], Passing::Lifted(_))
            {
                *atom = Atom::Function(id);
            }
        });
    }

    /// Loads each free variable where it is used, so that frames save only the environment.
    fn load_free_variables(&mut self, cont: &mut Cont, environment: &Environment) {
        let mut loaded = FxHashMap::default();
        let mut load = |atom: &mut Atom, body: &mut Vec<Statement>| {
            if let Atom::Var(var) = atom
                && let Ok(index) = environment.fields.binary_search(var)
            {
                *var = *loaded.entry(index).or_insert_with(|| {
                    let args = vec![Atom::Var(environment.name), Atom::index(index)];
                    let copy = self.program.copy_var(*var);
                    body.push(Statement::new(copy, environment.read.into(), args));
                    copy
                });
            }
        };
        for mut statement in mem::take(&mut cont.body) {
            statement.atoms_mut().for_each(|atom| load(atom, &mut cont.body));
            cont.body.push(statement);
        }
        cont.exit.for_each_atom_mut(|atom| load(atom, &mut cont.body));
    }
}
