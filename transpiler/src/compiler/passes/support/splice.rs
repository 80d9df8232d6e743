//! Puts one function's continuations into another, for inlining and contification.

use crate::compiler::cps::{
    Atom, Call, Cont, ENTRY, Exit, FunId, Function, Id, Label, Op, Program, Site, SiteId, Table,
    Var,
};
use rustc_hash::FxHashMap;

/// Appends `conts`, making them return to the continuation of `call`. Returns how far their labels
/// have moved.
pub fn splice(
    program: &mut Program,
    host: &mut Function,
    conts: Table<Label, Cont>,
    call: &Call,
) -> usize {
    let offset = host.conts.len();
    let mut sites = FxHashMap::default();
    for mut cont in conts {
        cont.exit.successors_mut().iter_mut().for_each(|label| *label = shifted(*label, offset));
        match (&mut cont.exit, call.next) {
            (Exit::Return(value), Some(next)) => cont.exit = Exit::Jump(next, vec![*value]),
            (Exit::Call(inner), next) => inner.next = inner.next.or(next),
            _ => {}
        }
        for site in cont.sites_mut() {
            *site = *sites.entry(*site).or_insert_with(|| within(program, *site, call));
        }
        host.conts.push(cont);
    }
    offset
}

pub fn shifted(label: Label, offset: usize) -> Label {
    Label::new(label.index() + offset)
}

/// `site`, as seen from inside `call`. A tail call leaves no trace, unless it is the only
/// position that the user would know.
fn within(program: &mut Program, site: SiteId, call: &Call) -> SiteId {
    let chain: Vec<Site> = std::iter::successors(Some(site), |&site| program.sites[site].caller)
        .map(|site| program.sites[site].clone())
        .collect();
    let shows_call = call.next.is_some() || chain.iter().all(|site| site.position.is_none());
    let outer = if shows_call { Some(call.site) } else { program.sites[call.site].caller };
    if outer.is_none() {
        return site;
    }
    let rebuilt = chain
        .into_iter()
        .rfold(outer, |caller, site| Some(program.sites.push(Site { caller, ..site })));
    rebuilt.unwrap_or(site)
}

/// Replaces `call`, which ends `label`, with a copy of its callee's graph.
pub fn replace_call(
    program: &mut Program,
    host: FunId,
    label: Label,
    conts: Table<Label, Cont>,
    call: Call,
) {
    program.edit(host, |program, function| {
        let offset = splice(program, function, conts, &call);
        function.conts[label].exit = Exit::Jump(shifted(ENTRY, offset), call.args);
    });
}

/// Copies a function and those nested in it, with new variables.
pub fn copy(program: &mut Program, root: FunId) -> Function {
    let mut copies = vec![program.functions[root].clone()];
    let mut new_ids = Vec::new();
    let mut functions: FxHashMap<FunId, FunId> = FxHashMap::default();
    let mut vars: FxHashMap<Var, Var> = FxHashMap::default();
    let mut next = 0;
    while let Some(function) = copies.get(next) {
        vars.extend(
            function
                .conts
                .iter()
                .flat_map(Cont::definitions)
                .map(|var| (var, program.copy_var(var))),
        );
        for nested in function.lambdas().collect::<Vec<_>>() {
            copies.push(program.functions[nested].clone());
            new_ids.push(program.functions.push(Function::default()));
            functions.insert(nested, new_ids[new_ids.len() - 1]);
        }
        next += 1;
    }

    let rename = |var: &mut Var| *var = vars.get(var).copied().unwrap_or(*var);
    let renumber = |id: &mut FunId| *id = functions.get(id).copied().unwrap_or(*id);
    for cont in copies.iter_mut().flat_map(|function| function.conts.iter_mut()) {
        cont.params.iter_mut().for_each(rename);
        cont.for_each_atom_mut(|atom| {
            if let Atom::Var(var) = atom {
                rename(var);
            }
        });
        for statement in &mut cont.body {
            rename(&mut statement.var);
            if let Op::Lambda(id) = &mut statement.op {
                renumber(id);
            }
        }
        if let Exit::Call(call) = &mut cont.exit {
            call.known.iter_mut().for_each(renumber);
        }
    }
    for (id, function) in new_ids.into_iter().zip(copies.drain(1..)) {
        program.functions[id] = function;
    }
    copies.remove(0)
}

/// A function, and all that are nested in it.
pub fn with_nested(program: &Program, root: FunId) -> Vec<FunId> {
    let (mut all, mut next) = (vec![root], 0);
    while let Some(&id) = all.get(next) {
        all.extend(program.functions[id].lambdas());
        next += 1;
    }
    all
}
