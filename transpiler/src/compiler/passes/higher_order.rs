//! Gives a call its own copy of a procedure that cannot be inlined, if it passes a known procedure
//! that the callee calls and hands on unchanged. In the copy, the calls of that argument are known
//! (Santos's static argument transformation).

use super::prune::retain_by;
use super::support::splice::{copy, with_nested};
use crate::compiler::cps::{
    Atom, Call, Census, ENTRY, Exit, FunId, Label, Op, Program, Statement, Table, Var,
};
use rustc_hash::FxHashMap;

const LARGEST: usize = 200;

#[derive(Clone, Default)]
struct Candidate {
    size: usize,
    /// Whether it calls each parameter, or passes it to what does, and never replaces it.
    is_static: Vec<bool>,
}

pub fn specialise_higher_order(program: &mut Program) {
    let census = Census::of(program);
    let mut candidates = program.functions.parallel(Candidate::default());
    for group in program.call_order() {
        // A procedure is in a cycle with those nested in it that call it.
        let outermost = |id: &&FunId| census.parent[**id].is_none_or(|it| !group.contains(&it));
        if group.len() <= LARGEST
            && let [&id] = group.iter().filter(outermost).collect::<Vec<_>>()[..]
        {
            candidates[id] = candidate(program, id, &candidates);
        }
    }
    let mut pending = Vec::new();
    for (callee, _) in candidates.entries().filter(|it| it.1.is_static.contains(&true)) {
        let own = with_nested(program, callee);
        let sites = census.calls[callee]
            .iter()
            .filter(|site| !own.contains(&site.caller) && !program.functions[site.caller].is_rare);
        pending.extend(sites.map(|site| (site.caller, site.label)));
    }
    while let Some((host, label)) = pending.pop() {
        let Exit::Call(call) = &program.functions[host].conts[label].exit else { continue };
        let Some((callee, Some(candidate))) = call.known.map(|id| (id, candidates.get(id))) else {
            continue;
        };
        let is_bound = call.args.iter().zip(&candidate.is_static);
        let is_bound: Vec<bool> = is_bound.map(|(&arg, &is)| is && census.is_known(arg)).collect();
        if is_bound.contains(&true) && candidate.size <= program.inlining_budget {
            program.inlining_budget -= candidate.size;
            let copy = redirect(program, (host, label), callee, &is_bound);
            for part in with_nested(program, copy) {
                pending.extend(program.functions[part].conts.ids().map(|label| (part, label)));
            }
        }
    }
}

fn candidate(program: &Program, id: FunId, known: &Table<FunId, Candidate>) -> Candidate {
    let parts = with_nested(program, id);
    let size = parts.iter().map(|&part| program.functions[part].size()).sum();
    if size > LARGEST {
        return Candidate::default();
    }
    let calls = || parts.iter().flat_map(|&part| program.functions[part].calls());
    let is_static = |(index, &param): (usize, &Var)| {
        let param = Atom::Var(param);
        let uses = |call: &Call| {
            let wanted = call.known.map_or(&[][..], |callee| &known[callee].is_static);
            call.callee == param || call.args.iter().zip(wanted).any(|it| it == (&param, &true))
        };
        calls().any(uses) && calls().all(|call| call.known != Some(id) || call.args[index] == param)
    };
    let is_static = program.functions[id].params().iter().enumerate().map(is_static).collect();
    Candidate { size, is_static }
}

/// The copy is nested in the caller, where the arguments are in scope.
fn redirect(
    program: &mut Program,
    (host, label): (FunId, Label),
    callee: FunId,
    is_bound: &[bool],
) -> FunId {
    let mut function = copy(program, callee);
    function.has_rest = false;
    let (name, params) = (program.var(function.name.clone()), function.params().to_vec());
    let is_kept: Vec<bool> = is_bound.iter().map(|is| !is).collect();
    retain_by(&mut function.conts[ENTRY].params, &is_kept);
    let id = program.functions.push(function);
    let retarget = |call: &mut Call| {
        (call.callee, call.known) = (Atom::Var(name), Some(id));
        retain_by(&mut call.args, &is_kept);
    };

    let site = &mut program.functions[host].conts[label];
    let Exit::Call(call) = &mut site.exit else { unreachable!("a call site ends in a call") };
    let passed = params.into_iter().zip(call.args.clone()).zip(is_bound);
    let bound: FxHashMap<Var, Atom> = passed.filter(|it| *it.1).map(|it| it.0).collect();
    retarget(call);
    site.body.push(Statement::new(name, Op::Lambda(id), Vec::new()));
    for part in with_nested(program, id) {
        for cont in program.functions[part].conts.iter_mut() {
            cont.for_each_atom_mut(|atom| {
                *atom = atom.var().and_then(|var| bound.get(&var)).copied().unwrap_or(*atom);
            });
            match &mut cont.exit {
                Exit::Call(call) if call.known == Some(callee) => retarget(call),
                _ => {}
            }
        }
    }
    id
}
