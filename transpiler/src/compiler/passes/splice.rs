//! Puts one function's continuations into another, for inlining and contification.

use crate::compiler::cps::{Call, Cont, Exit, Function, Id, Label, Program, Site, SiteId, Table};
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
