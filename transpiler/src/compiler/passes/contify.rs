//! Turns self tail calls into loops, and a function that always returns to one place into part
//! of its caller (Fluet and Weeks, "Contification Using Dominators").
//!
//! Repeating the two merges mutually tail-recursive procedures into one loop, if it has one entry.

use super::support::splice::{shifted, splice};
use crate::compiler::cps::{
    Call, CallSite, Census, Cont, ENTRY, Exit, FunId, Label, Program, Role, Table, atoms,
};
use std::mem;

/// No function grows past this size, as LLVM's time is worse than linear in it.
const LARGEST_HOST: usize = 400;
/// A larger top-level procedure gains too little from losing its one call.
const LARGEST_CLOSED_GUEST: usize = 60;

struct Contifier<'a> {
    program: &'a mut Program,
    census: Census,
    /// The continuation that holds each function's body, behind its entry.
    bodies: Table<FunId, Label>,
    /// Where each contified function went, and how far its labels moved.
    moved: Table<FunId, Option<(FunId, usize)>>,
    sizes: Table<FunId, usize>,
}

pub fn contify(program: &mut Program) {
    let mut ids = program.function_ids();
    ids.retain(|&id| {
        program.functions[id].role != Role::TopLevel && program.functions[id].clauses().is_none()
    });
    let mut bodies = program.functions.parallel(ENTRY);
    for &id in &ids {
        bodies[id] = program.edit(id, |program, function| {
            let params: Vec<_> =
                function.params().iter().map(|&param| program.copy_var(param)).collect();
            let body = mem::take(&mut function.conts[ENTRY]);
            let label = function.conts.push(body);
            function.conts[ENTRY] = Cont::new(params.clone(), Exit::Jump(label, atoms(&params)));
            label
        });
    }
    let mut contifier = Contifier {
        census: Census::of(program),
        bodies,
        moved: program.functions.parallel(None),
        sizes: program.functions.iter().map(|function| function.size()).collect(),
        program,
    };
    ids.reverse();
    loop {
        let count = ids.len();
        ids.retain(|&id| !contifier.function(id));
        if ids.len() == count {
            break;
        }
    }
    let moved = contifier.moved;
    for cont in program.functions.iter_mut().flat_map(|function| function.conts.iter_mut()) {
        cont.body.retain(|statement| statement.op.function().is_none_or(|id| moved[id].is_none()));
    }
}

impl Contifier<'_> {
    fn locate(&self, mut site: CallSite) -> CallSite {
        while let Some((host, offset)) = self.moved[site.caller] {
            site = CallSite { caller: host, label: shifted(site.label, offset) };
        }
        site
    }

    fn call_at(&self, site: CallSite) -> Option<&Call> {
        match &self.program.functions[site.caller].conts[site.label].exit {
            Exit::Call(call) => Some(call),
            _ => None,
        }
    }

    fn redirect(&mut self, site: CallSite, target: Label) {
        let exit = &mut self.program.functions[site.caller].conts[site.label].exit;
        if let Exit::Call(call) = exit {
            *exit = Exit::Jump(target, mem::take(&mut call.args));
        }
    }

    /// Returns whether the function has moved into its caller.
    fn function(&mut self, id: FunId) -> bool {
        let mut sites = mem::take(&mut self.census.calls[id]);
        sites.retain_mut(|site| {
            *site = self.locate(*site);
            let is_loop =
                site.caller == id && self.call_at(*site).is_some_and(|call| call.next.is_none());
            if is_loop {
                self.redirect(*site, self.bodies[id]);
            }
            !is_loop
        });
        let Some((host, call)) = self.only_caller(id, &sites) else {
            self.census.calls[id] = sites;
            return false;
        };
        let conts = mem::take(&mut self.program.functions[id]).conts;
        let offset =
            self.program.edit(host, |program, function| splice(program, function, conts, &call));
        for site in sites {
            self.redirect(site, shifted(self.bodies[id], offset));
        }
        self.moved[id] = Some((host, offset));
        self.sizes[host] += self.sizes[id];
        true
    }

    fn only_caller(&self, id: FunId, sites: &[CallSite]) -> Option<(FunId, Call)> {
        let (host, call) = (sites.first()?.caller, self.call_at(sites[0])?);
        let agrees = |&site: &CallSite| {
            site.caller == host && self.call_at(site).is_some_and(|other| other.next == call.next)
        };
        let gains = self.census.parent[id].is_some()
            || call.next.is_none()
            || self.sizes[id] <= LARGEST_CLOSED_GUEST;
        let fits = self.sizes[host] + self.sizes[id] <= LARGEST_HOST
            && self.program.functions[host].role != Role::TopLevel;
        let gains = gains && !self.program.functions[id].is_rare;
        (!self.census.escapes[id] && host != id && gains && fits && sites.iter().all(agrees))
            .then(|| (host, call.clone()))
    }
}
