//! `cond-expand`, and the features that it tests.

use super::Use;
use crate::expander::report::Expansion;
use crate::expander::state::Expander;
use crate::expander::syntax::Syntax;
use std::env::consts;

pub fn features() -> impl Iterator<Item = &'static str> {
    const LANGUAGE: &str = "r6rs r7rs scm2rs exact-closed exact-complex exact-rational ieee-float \
        full-unicode ratios srfi-1 srfi-2 srfi-6 srfi-8 srfi-9 srfi-11 srfi-13 srfi-14 srfi-16 \
        srfi-23 srfi-26 srfi-27 srfi-28 srfi-39 srfi-41 srfi-45 srfi-64 srfi-69 srfi-133 srfi-158";
    let architecture = if consts::ARCH == "x86_64" { "x86-64" } else { consts::ARCH };
    let order = if cfg!(target_endian = "big") { "big-endian" } else { "little-endian" };
    let system = if cfg!(unix) { &["posix", "unix", consts::OS][..] } else { &[consts::OS] };
    LANGUAGE.split(' ').chain([architecture, order]).chain(system.iter().copied())
}

pub fn cond_expand(ex: &mut Expander, usage: &Use) -> Expansion<Vec<Syntax>> {
    ex.chosen_forms(&usage.operands)
}

impl Expander<'_> {
    /// The forms of the first `cond-expand` clause whose requirement is met.
    pub fn chosen_forms(&mut self, clauses: &[&Syntax]) -> Expansion<Vec<Syntax>> {
        for clause in clauses {
            let [requirement, forms @ ..] = &clause.items().unwrap_or_default()[..] else {
                return Err(self.error(clause, "expected (requirement form ...)"));
            };
            if requirement.text() == Some("else") || self.is_met(requirement)? {
                return Ok(forms.iter().copied().cloned().collect());
            }
        }
        Ok(Vec::new())
    }

    fn is_met(&mut self, requirement: &Syntax) -> Expansion<bool> {
        if let Some(name) = requirement.text() {
            return Ok(features().any(|feature| feature == name));
        }
        let items = requirement.items().unwrap_or_default();
        self.nested(requirement, |this| match (requirement.head_text(), items.get(1..)) {
            (Some("not"), Some([inner])) => Ok(!this.is_met(inner)?),
            (Some("library"), Some([name])) => this.can_import(name),
            (Some(operator @ ("and" | "or")), Some(operands)) => {
                let decisive = operator == "or";
                for operand in operands {
                    if this.is_met(operand)? == decisive {
                        return Ok(decisive);
                    }
                }
                Ok(!decisive)
            }
            _ => {
                Err(this
                    .error(requirement, "expected a feature, or `and`, `or`, `not` or `library`"))
            }
        })
    }
}
