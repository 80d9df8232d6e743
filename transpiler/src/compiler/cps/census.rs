//! Counts how each variable, function and global is used.

use super::{Atom, Exit, FunId, GlobalId, Label, Op, Program, Table, Var};

#[derive(Clone, Copy, Debug)]
pub struct CallSite {
    pub caller: FunId,
    pub label: Label,
}

pub struct Census {
    pub uses: Table<Var, u32>,
    /// The function that a variable names, if a [`Op::Lambda`] defines it.
    pub function_of: Table<Var, Option<FunId>>,
    /// The function that a shared variable's value is, or is a copy of.
    pub behaves_as: Table<Var, Option<FunId>>,
    /// The function in which each [`Op::Lambda`] stands.
    pub parent: Table<FunId, Option<FunId>>,
    /// The known calls to each function.
    pub calls: Table<FunId, Vec<CallSite>>,
    /// Whether a function is used as a value, and so has callers that are not known.
    pub escapes: Table<FunId, bool>,
    pub is_read: Table<GlobalId, bool>,
}

impl Census {
    pub fn of(program: &Program) -> Census {
        let mut census = Census {
            uses: program.vars.parallel(0),
            function_of: program.vars.parallel(None),
            behaves_as: program.vars.parallel(None),
            parent: program.functions.parallel(None),
            calls: program.functions.parallel(Vec::new()),
            escapes: program.functions.parallel(false),
            is_read: program.globals.parallel(false),
        };
        let mut mentions = program.functions.parallel(0);
        let mut lambdas = Vec::new();
        for (caller, function) in program.functions.entries() {
            for (label, cont) in function.conts.entries() {
                cont.for_each_atom(|atom| match atom {
                    Atom::Var(var) => census.uses[var] += 1,
                    Atom::Function(id) => mentions[id] += 1,
                    _ => {}
                });
                for statement in &cont.body {
                    match statement.op {
                        Op::Lambda(id) => {
                            census.function_of[statement.var] = Some(id);
                            census.parent[id] = Some(caller);
                            lambdas.push((statement.var, id));
                        }
                        Op::Closure(id) => mentions[id] += 1,
                        Op::GetGlobal(global) => {
                            census.is_read[global] = true;
                            let procedure = program.globals[global].procedure;
                            census.behaves_as[statement.var] = procedure;
                            procedure.into_iter().for_each(|id| mentions[id] += 1);
                        }
                        _ => {}
                    }
                }
                if let Exit::Call(call) = &cont.exit
                    && let Some(callee) = call.known
                {
                    census.calls[callee].push(CallSite { caller, label });
                }
            }
        }
        program.roots().for_each(|id| mentions[id] += 1);
        for (var, id) in lambdas {
            mentions[id] += census.uses[var] as usize;
        }
        for id in program.functions.ids() {
            census.escapes[id] = mentions[id] > census.calls[id].len();
        }
        census
    }

    /// Whether a call of the atom has a known callee.
    pub fn is_known(&self, atom: Atom) -> bool {
        matches!(atom, Atom::Primitive(_))
            || self.function(atom).or_else(|| *self.behaves_as.get(atom.var()?)?).is_some()
    }

    pub fn function(&self, atom: Atom) -> Option<FunId> {
        match atom {
            Atom::Function(id) => Some(id),
            Atom::Var(var) => *self.function_of.get(var)?,
            _ => None,
        }
    }
}
