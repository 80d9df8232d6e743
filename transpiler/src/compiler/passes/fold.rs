//! Propagates constants and copies, finds the callee of each call, and lowers calls to primitives.

use super::support::lower::lower;
use crate::compiler::cps::{
    Arity, Atom, Call, Cause, Cont, Exit, Failure, FunId, Function, Graph, Inline, Label, Op,
    Program, Role, Statement, Table, Type, Var,
};
use runtime::ast::Constant;
use runtime::declare::in_rows::{Add, Apply, ApplyValues, Divide, Multiply, OnNumbers, Subtract};
use runtime::declare::{Effect, Primitive, display_name};
use runtime::machine::Trampoline;
use runtime::value::Word;
use rustc_hash::{FxHashMap, FxHashSet};
use std::mem;
use std::rc::Rc;

/// An exponent or a shift above this is not folded, as the code that holds it may never run.
const LARGEST_FOLDED_OPERAND: i64 = 4096;
const LONGEST_SPREAD_LIST: usize = 16;

struct Signature {
    name: Option<Rc<str>>,
    /// Each arity, with the function that takes it if that is a clause of a `case-lambda`.
    clauses: Vec<(Option<Atom>, Arity)>,
}

impl Signature {
    fn of(function: &Function) -> Signature {
        let clauses = match function.clauses() {
            Some(clauses) => clauses.iter().map(|&(clause, arity)| (Some(clause), arity)).collect(),
            None if function.conts.is_empty() => Vec::new(),
            None => vec![(None, function.arity())],
        };
        Signature { name: function.name.clone(), clauses }
    }
}

struct Folder<'a> {
    cx: &'a mut Trampoline,
    signatures: Table<FunId, Signature>,
    replacements: FxHashMap<Var, Atom>,
    definitions: FxHashMap<Var, (Op, Vec<Atom>)>,
}

pub fn fold(cx: &mut Trampoline, program: &mut Program) {
    let mut folder = Folder {
        cx,
        signatures: program.functions.iter().map(Signature::of).collect(),
        replacements: FxHashMap::default(),
        definitions: FxHashMap::default(),
    };
    // Outer functions go first, since nested ones use their variables.
    let nested: FxHashSet<FunId> = program.functions.iter().flat_map(Function::lambdas).collect();
    let mut pending = program.function_ids();
    pending.retain(|id| !nested.contains(id));
    pending.reverse();
    while let Some(id) = pending.pop() {
        program.edit(id, |program, function| folder.function(program, function));
        pending.extend(program.functions[id].lambdas());
    }
}

impl Folder<'_> {
    fn function(&mut self, program: &mut Program, function: &mut Function) {
        let graph = Graph::of(function);
        let mut is_reached = function.conts.parallel(false);
        is_reached[graph.order[0]] = true;
        for &label in &graph.order {
            if !is_reached[label] {
                function.conts[label] = Cont::default();
                continue;
            }
            self.replace_parameters(program, function, label, &graph.predecessors[label]);
            let cont = &mut function.conts[label];
            for mut statement in mem::take(&mut cont.body) {
                statement.atoms_mut().for_each(|atom| *atom = self.resolve(*atom));
                self.statement(program, statement, &mut cont.body);
            }
            cont.exit.for_each_atom_mut(|atom| *atom = self.resolve(*atom));
            match mem::replace(&mut cont.exit, Exit::Return(Atom::FALSE)) {
                Exit::Branch(test, labels) => cont.exit = self.branch(program, test, labels),
                Exit::Call(call) => {
                    cont.exit = self.call(program, function.role, call, &mut cont.body)
                }
                other => cont.exit = other,
            }
            cont.exit.successors().iter().for_each(|&next| is_reached[next] = true);
        }
    }

    fn resolve(&self, atom: Atom) -> Atom {
        atom.var().and_then(|var| self.replacements.get(&var)).copied().unwrap_or(atom)
    }

    fn replace(&mut self, program: &mut Program, var: Var, atom: Atom) {
        if let Atom::Var(source) = atom
            && program.vars[source].name.is_none()
        {
            program.vars[source].name = program.vars[var].name.clone();
        }
        self.replacements.insert(var, atom);
    }

    /// Removes each parameter that only ever gets one atom.
    fn replace_parameters(
        &mut self,
        program: &mut Program,
        function: &mut Function,
        label: Label,
        sources: &[Label],
    ) {
        let exits = || sources.iter().map(|&source| &function.conts[source].exit);
        if exits().any(|exit| matches!(exit, Exit::Call(call) if call.next == Some(label))) {
            return;
        }
        let mut keep = Vec::new();
        for (index, &param) in function.conts[label].params.iter().enumerate() {
            let mut args = exits()
                .filter_map(|exit| match exit {
                    Exit::Jump(target, args) if *target == label => Some(self.resolve(args[index])),
                    _ => None,
                })
                .filter(|&arg| arg != Atom::Var(param));
            let only = args.next().filter(|&first| args.all(|arg| arg == first));
            keep.push(only.is_none());
            if let Some(atom) = only {
                self.replace(program, param, atom);
            }
        }
        if keep.contains(&false) {
            super::prune::retain_by(&mut function.conts[label].params, &keep);
            for &source in sources {
                if let Exit::Jump(_, args) = &mut function.conts[source].exit {
                    super::prune::retain_by(args, &keep);
                }
            }
        }
    }

    fn definition(&self, atom: Atom) -> Option<(Op, &[Atom])> {
        self.definitions.get(&atom.var()?).map(|(op, args)| (*op, &args[..]))
    }

    /// The function that a call of `atom` may go to, though `atom` may be another copy of it.
    fn behaves_as(&self, program: &Program, atom: Atom) -> Option<FunId> {
        let (Op::GetGlobal(global), _) = self.definition(atom)? else { return None };
        program.globals[global].procedure
    }

    fn type_of(&self, program: &Program, atom: Atom) -> Type {
        match atom {
            Atom::Var(_) => self.definition(atom).map_or(Type::ANY, |(op, _)| op.result()),
            Atom::Primitive(_) | Atom::Function(_) => Type::PROCEDURE,
            _ => program.datum(atom).map_or(Type::ANY, Type::of),
        }
    }

    fn statement(
        &mut self,
        program: &mut Program,
        statement: Statement,
        body: &mut Vec<Statement>,
    ) {
        if let (Op::SetGlobal(global), &[value]) = (statement.op, &statement.args[..])
            && program.globals[global].is_fixed
        {
            let (procedure, global) =
                (self.behaves_as(program, value), &mut program.globals[global]);
            match value {
                Atom::Var(_) => global.procedure = procedure,
                // A shared variable may hold another module's copy of an object.
                Atom::Function(id) if global.cell.is_some() => global.procedure = Some(id),
                Atom::Constant(_) if global.cell.is_some() => {}
                _ => global.value = Some(value),
            }
        }
        match self.evaluate(program, &statement) {
            Some(Atom::FALSE) if statement.is_guard() => body.push(statement),
            Some(value)
                if statement.failure.is_some() && matches!(statement.op, Op::GetGlobal(_)) =>
            {
                self.replace(program, statement.var, value);
                body.push(Statement { var: program.temporary(), ..statement });
            }
            Some(value) => self.replace(program, statement.var, value),
            None => {
                self.definitions.insert(statement.var, (statement.op, statement.args.clone()));
                body.push(statement);
            }
        }
    }

    fn evaluate(&mut self, program: &mut Program, statement: &Statement) -> Option<Atom> {
        let args = &statement.args[..];
        match statement.op {
            Op::Copy => Some(args[0]),
            Op::GetGlobal(global) => program.globals[global].value,
            Op::Numeric(_, primitive) | Op::Primitive(primitive) => {
                self.apply(program, primitive, args)
            }
            Op::Inline(Inline::ValueRef) => {
                self.values_in(program, &args[0])?.get(args[1].fixnum()? as usize).copied()
            }
            Op::Inline(test) => {
                self.decide(program, test, args).map(|holds| Atom::Immediate(Word::boolean(holds)))
            }
            _ => None,
        }
    }

    /// The values that one returned word stands for, if they are known.
    fn values_in<'a>(&'a self, program: &Program, returned: &'a Atom) -> Option<&'a [Atom]> {
        match self.definition(*returned) {
            Some((Op::Inline(Inline::Values), values)) => Some(values),
            _ if returned.var().is_some()
                && self.type_of(program, *returned).may_be(Type::OTHER) =>
            {
                None
            }
            _ => Some(std::slice::from_ref(returned)),
        }
    }

    fn decide(&self, program: &Program, test: Inline, args: &[Atom]) -> Option<bool> {
        let type_of = |index: usize| self.type_of(program, args[index]);
        match test {
            Inline::Eq | Inline::Eqv => match (args[0].immediate(), args[1].immediate()) {
                (Some(a), Some(b)) if test == Inline::Eqv => Some(runtime::data::eqv(a, b)),
                (Some(a), Some(b)) => Some(a == b),
                _ => (!type_of(0).may_be(type_of(1) & Type::ANY)).then_some(false),
            },
            Inline::HasValues => {
                Some(self.values_in(program, &args[0])?.len() as i64 == args[1].fixnum()?)
            }
            _ => test.tested_type().and_then(|tested| type_of(0).passes(tested)),
        }
    }

    /// Calls a pure primitive on constants.
    fn apply(
        &mut self,
        program: &mut Program,
        primitive: &'static Primitive,
        args: &[Atom],
    ) -> Option<Atom> {
        let words: Vec<Word> = args.iter().map(|&arg| program.datum(arg)).collect::<Option<_>>()?;
        let is_modest = |word: &Word| {
            !word.is_pointer() && word.as_fixnum().is_none_or(|n| n.abs() <= LARGEST_FOLDED_OPERAND)
        };
        let is_cheap = matches!(primitive.intrinsic, OnNumbers(Add | Subtract | Multiply | Divide))
            || words.iter().skip(1).all(is_modest);
        if primitive.effect != Effect::Pure
            || !is_cheap
            || words.iter().any(|word| word.is_pointer())
        {
            return None;
        }
        let value = self.cx.run(primitive.word(), &words).ok()?;
        if !Type::of(value).is(Type::NUMBER | Type::BOOLEAN | Type::CHAR) {
            return None;
        }
        Some(if value.is_pointer() {
            Atom::Constant(program.constants.push(Constant::new(self.cx, value)))
        } else {
            Atom::Immediate(value)
        })
    }

    fn branch(&self, program: &Program, mut test: Atom, mut labels: [Label; 2]) -> Exit {
        while let Some((Op::Inline(Inline::Eq), &[negated, Atom::FALSE])) = self.definition(test) {
            test = negated;
            labels.reverse();
        }
        match self.type_of(program, test).passes(Type::FALSE) {
            Some(is_false) => Exit::Jump(labels[usize::from(is_false)], Vec::new()),
            None => Exit::Branch(test, labels),
        }
    }

    fn call(
        &mut self,
        program: &mut Program,
        role: Role,
        mut call: Call,
        body: &mut Vec<Statement>,
    ) -> Exit {
        if let (Atom::Primitive(primitive), [consumer, returned]) = (call.callee, &call.args[..])
            && primitive.intrinsic == ApplyValues
            && let Some(values) = self.values_in(program, returned)
        {
            (call.callee, call.args) = (*consumer, values.to_vec());
        }
        if let (Atom::Primitive(apply), &[callee, ref leading @ .., list]) =
            (call.callee, &call.args[..])
            && apply.intrinsic == Apply
            && let Some(items) = items_of_new_list(list, body)
        {
            let guard = program.statement(Inline::IsProcedure, vec![callee]);
            let guard = guard.or_fail(Cause::Primitive(apply), vec![callee, Atom::NULL], call.site);
            self.statement(program, guard, body);
            let args = [leading, &items].concat();
            return self.call(program, role, Call { callee, args, is_checked: true, ..call }, body);
        }
        if let Atom::Primitive(primitive) = call.callee {
            return self.call_primitive(program, role, primitive, call, body);
        }
        if call.known.is_some() {
            return Exit::Call(call);
        }
        call.callee = self.behaves_as(program, call.callee).map_or(call.callee, Atom::Function);
        match (call.callee, self.definition(call.callee)) {
            (Atom::Function(id), _) | (_, Some((Op::Lambda(id), _))) => {
                self.call_function(program, id, call, body)
            }
            (callee, _) => {
                if !mem::replace(&mut call.is_checked, true) {
                    let guard = program.statement(Inline::IsProcedure, vec![callee]);
                    self.statement(
                        program,
                        guard.or_fail(Cause::NotProcedure, vec![callee], call.site),
                        body,
                    );
                }
                Exit::Call(call)
            }
        }
    }

    fn call_function(
        &mut self,
        program: &mut Program,
        id: FunId,
        mut call: Call,
        body: &mut Vec<Statement>,
    ) -> Exit {
        let (signature, count) = (&self.signatures[id], call.args.len());
        let Some(&(clause, arity)) =
            signature.clauses.iter().find(|clause| clause.1.accepts(count))
        else {
            let name =
                self.cx.symbols.intern(display_name(signature.name.as_deref().unwrap_or_default()));
            let args = vec![Atom::Immediate(name.word()), Atom::index(count)];
            return Exit::Fail(Failure { cause: Cause::ArgumentCount, args, site: call.site });
        };
        if let Some(callee) = clause {
            return self.call(program, Role::Procedure, Call { callee, ..call }, body);
        }
        if arity.rest {
            let mut list = Atom::NULL;
            for item in call.args.split_off(arity.required).into_iter().rev() {
                let pair = program.statement(Inline::Cons, vec![item, list]);
                list = Atom::Var(pair.var);
                self.statement(program, pair, body);
            }
            call.args.push(list);
        }
        Exit::Call(Call { known: Some(id), ..call })
    }

    fn call_primitive(
        &mut self,
        program: &mut Program,
        role: Role,
        primitive: &'static Primitive,
        call: Call,
        body: &mut Vec<Statement>,
    ) -> Exit {
        if primitive.effect == Effect::Raises || !primitive.accepts(call.args.len()) {
            return Exit::Fail(Failure {
                cause: Cause::Primitive(primitive),
                args: call.args,
                site: call.site,
            });
        }
        if primitive.effect == Effect::Calls {
            return Exit::Call(call);
        }
        let result = self.apply(program, primitive, &call.args).unwrap_or_else(|| {
            let (statements, result) =
                lower(program, primitive, &call.args, call.site, role != Role::TopLevel);
            for mut statement in statements {
                statement.atoms_mut().for_each(|atom| *atom = self.resolve(*atom));
                self.statement(program, statement, body);
            }
            self.resolve(result)
        });
        call.next.map_or(Exit::Return(result), |next| Exit::Jump(next, vec![result]))
    }
}

/// The items of a short list that `body` has made since it last changed any object.
fn items_of_new_list(mut list: Atom, body: &[Statement]) -> Option<Vec<Atom>> {
    let mut latest = body.iter().rev().take_while(|statement| !statement.op.writes());
    let mut items = Vec::new();
    while list != Atom::NULL {
        let pair = latest.find(|statement| Atom::Var(statement.var) == list)?;
        (pair.op == Inline::Cons.into() && items.len() < LONGEST_SPREAD_LIST).then_some(())?;
        items.push(pair.args[0]);
        list = pair.args[1];
    }
    Some(items)
}
