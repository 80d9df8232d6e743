//! Gives numeric code a fast copy, which tests what the original must allow for.
//!
//! The copy guesses that each value is a fixnum, a flonum or a 64-bit integer. Where a test fails it
//! takes a *side exit* to the original, at the point after its last store, so errors and rare cases
//! have one implementation. In a loop, the original finishes that turn, and the next tries the copy
//! again. What does not change is tested before the loop, as are the ends of each range of indices.
//! Compare Chevalier-Boisvert and Feeley, "Simple and Effective Type Check Removal through Lazy
//! Basic Block Versioning".

mod bits;
mod copier;
mod counting;
mod guesses;
mod memory;
mod numbers;
mod region;
mod values;

use super::support::ssa::rename_apart;
use crate::compiler::cps::{
    Atom, Cont, ENTRY, Exit, Function, Graph, Label, Liveness, Op, Program, Rep, Role, Statement,
    Type, Var,
};
use copier::{Copier, Place, Plan, Report};
use guesses::{Floats, Guesses};
use region::Region;
use rustc_hash::FxHashMap;
use std::mem;

/// The copies may add this much, and a share of the program.
const ALLOWANCE: usize = 4000;
const LARGEST_FUNCTION: usize = 600;
/// A larger loop is not copied again for packed vectors.
const LARGEST_VECTORISED: usize = 120;

struct Speculator {
    budget: usize,
    /// Whether a value with no hint may yet be a flonum.
    has_floats: bool,
    /// The current function's variables that choose between copies.
    choices: Vec<Var>,
}

pub fn speculate(program: &mut Program) {
    let size: usize = program.functions.iter().map(Function::size).sum();
    let has_floats = program.is_open || program.vars.iter().any(|it| it.ty.may_be(Type::HINTS));
    let mut speculator =
        Speculator { budget: ALLOWANCE + size / 8, has_floats, choices: Vec::new() };
    let mut ids = program.function_ids();
    ids.retain(|&id| {
        let function = &program.functions[id];
        let is_numeric = |op| matches!(op, Op::Numeric(..) | Op::Real(..) | Op::Inline(_));
        function.role != Role::TopLevel
            && !function.is_rare
            && function.size() <= LARGEST_FUNCTION
            && function.statements().any(|it| is_numeric(it.op))
    });
    // Floats gain most, so they have the first call on the budget.
    ids.sort_by_key(|&id| {
        !program.functions[id].statements().any(|it| matches!(it.op, Op::Real(..)))
    });
    for id in ids {
        let mut function = program.functions[id].clone();
        if speculator.function(program, &mut function) {
            program.functions[id] = function;
        }
    }
}

/// How each variable of a function is held.
fn representations(program: &Program, function: &Function) -> FxHashMap<Var, Rep> {
    let params = function.conts.entries().flat_map(|(label, cont)| {
        let rep = move |param| if label == ENTRY { Rep::Word } else { program.vars[param].rep };
        cont.params.iter().map(move |&param| (param, rep(param)))
    });
    params.chain(function.statements().map(|it| (it.var, it.op.result_rep()))).collect()
}

impl Speculator {
    /// Returns whether it has made any copy.
    fn function(&mut self, program: &mut Program, function: &mut Function) -> bool {
        region::cut_at_effects(program, function);
        let graph = Graph::of(function);
        let (liveness, original) = (Liveness::of(function, &graph), function.clone());
        let mut finder = region::Finder::new(program, &original, &graph);
        let (mut has_copy, count) = (false, function.conts.len());
        for wants_loop in [true, false] {
            for &head in &graph.order {
                if let Some(region) = finder.claim(head, wants_loop) {
                    has_copy |= self.region(program, function, &region, &liveness);
                }
            }
        }
        if has_copy {
            let mut reps = representations(program, &original);
            for choice in self.choices.drain(..) {
                function.conts[ENTRY]
                    .body
                    .insert(0, Statement::new(choice, Op::Copy, vec![Atom::FALSE]));
                reps.insert(choice, Rep::Word);
            }
            let added = function.conts.iter().skip(count).flat_map(|cont| &cont.body);
            let redefined = added.filter(|it| it.op == Op::Copy).map(|it| (it.var, reps[&it.var]));
            let redefined = redefined.collect();
            rename_apart(program, function, &redefined);
        }
        has_copy
    }

    fn region(
        &mut self,
        program: &mut Program,
        function: &mut Function,
        region: &Region,
        liveness: &Liveness,
    ) -> bool {
        let guesses = Guesses::of(program, region, liveness, self.has_floats);
        let (count, start) = (function.conts.len(), function.conts.push(Cont::default()));
        let mut entry = start;
        let choice = (guesses.floats == Floats::Possible && region.is_loop)
            .then(|| program.var(Some("on_fixnums".into())));
        let mut add = |function: &mut Function, plan: Plan, retry: Label, entry: &mut Label| {
            let next = if plan.prefers_floats { Atom::TRUE } else { Atom::FALSE };
            let place =
                Place { start, otherwise: *entry, retry, next_choice: choice.zip(Some(next)) };
            let before = function.conts.len();
            let report = Copier::copy(program, function, (region, liveness, &guesses), place, plan);
            let size: usize = function.conts.iter().skip(before).map(Cont::size).sum();
            let report =
                report.filter(|it: &Report| it.is_worthwhile(region) && size <= self.budget);
            match &report {
                Some(report) => (*entry, self.budget) = (report.entry, self.budget - size),
                None => function.conts.truncate(before),
            }
            report
        };
        if let Some(choice) = choice {
            let body = vec![Statement::new(choice, Op::Copy, vec![Atom::FALSE])];
            entry = function.conts.push(Cont {
                params: Vec::new(),
                body,
                exit: Exit::Jump(start, Vec::new()),
            });
        }
        let no_copy = entry;
        if guesses.floats == Floats::Unlikely || choice.is_some() {
            add(function, Plan::default(), start, &mut entry);
        }
        let on_fixnums = entry;
        let on_floats = Plan { prefers_floats: true, ..Plan::default() };
        if guesses.floats != Floats::Unlikely
            && let Some(report) = add(function, on_floats.clone(), entry, &mut entry)
            && report.may_be_vectorised
            && region.size() <= LARGEST_VECTORISED
        {
            add(function, Plan { assumes_packed: true, ..on_floats }, start, &mut entry);
        }
        if entry == no_copy {
            function.conts.truncate(count);
            return false;
        }
        if let Some(choice) = choice.filter(|_| ![no_copy, entry].contains(&on_fixnums)) {
            let arms = [on_fixnums, entry]
                .map(|it| function.conts.push(Cont::new(Vec::new(), Exit::Jump(it, Vec::new()))));
            entry =
                function.conts.push(Cont::new(Vec::new(), Exit::Branch(Atom::Var(choice), arms)));
        }
        self.choices.extend(choice);
        let head = &mut function.conts[region.head];
        let exit = mem::replace(&mut head.exit, Exit::Jump(entry, Vec::new()));
        function.conts[start] = Cont { params: Vec::new(), body: mem::take(&mut head.body), exit };
        true
    }
}
