//! `cond-expand`, and the features that it tests.

use super::Use;
use crate::expander::errors::report::Expansion;
use crate::expander::state::Expander;
use crate::expander::syntax::Syntax;
use crate::machine::Cx;
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::env::consts;

const LANGUAGE: &str = "r6rs r7rs scm2rs exact-closed exact-complex exact-rational ieee-float \
    full-unicode ratios srfi-1 srfi-2 srfi-6 srfi-8 srfi-9 srfi-11 srfi-13 srfi-14 srfi-16 \
    srfi-23 srfi-26 srfi-27 srfi-28 srfi-39 srfi-41 srfi-45 srfi-64 srfi-69 srfi-133 srfi-158";

/// The features of the platform that code is expanded for, which rustc's `cfg` values describe.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Features {
    pub architecture: Cow<'static, str>,
    pub system: Cow<'static, str>,
    pub is_unix: bool,
    pub is_big_endian: bool,
}

impl Features {
    /// Those of the platform that this process runs on.
    pub const NATIVE: Features = Features {
        architecture: Cow::Borrowed(consts::ARCH),
        system: Cow::Borrowed(consts::OS),
        is_unix: cfg!(unix),
        is_big_endian: cfg!(target_endian = "big"),
    };

    /// The list that `(features)` gives.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let architecture =
            if self.architecture == "x86_64" { "x86-64" } else { &self.architecture };
        let order = if self.is_big_endian { "big-endian" } else { "little-endian" };
        let family = if self.is_unix { &["posix", "unix"][..] } else { &[] };
        // The standard library has no name for the system that `cfg` calls unknown.
        let system = Some(&*self.system).filter(|name| !["", "unknown"].contains(name));
        LANGUAGE.split(' ').chain([architecture, order]).chain(family.iter().copied()).chain(system)
    }

    pub fn has(&self, name: &str) -> bool {
        self.names().any(|feature| feature == name)
    }
}

/// How the code that a context has expanded depends on the features.
#[derive(Clone, Default, Debug)]
pub struct FeatureUse {
    /// The names that `cond-expand` asked about.
    pub tested: RefCell<BTreeSet<String>>,
    /// Whether `features` was called.
    pub was_listed: Cell<bool>,
}

pub fn feature_use(cx: &mut Cx) -> FeatureUse {
    FeatureUse::clone(&cx.extension::<FeatureUse>())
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
            self.cx.extension::<FeatureUse>().tested.borrow_mut().insert(name.into());
            let has = self.options.features.has(name);
            self.now.inputs.push(format!("{name} {has}").into());
            return Ok(has);
        }
        let items = requirement.items().unwrap_or_default();
        self.nested(requirement, |this| match (requirement.head_text(), items.get(1..)) {
            (Some("not"), Some([inner])) => Ok(!this.is_met(inner)?),
            (Some("library"), Some([reference])) => {
                let name = this.library_name(reference)?.0;
                let has = this.can_import(&name, reference)?;
                this.now.inputs.push(format!("{} {has}", name.text).into());
                Ok(has)
            }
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
