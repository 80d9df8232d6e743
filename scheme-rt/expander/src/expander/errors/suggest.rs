//! Errors about names, with the spelling or the import that was probably meant.

use super::report::{Cause, Reported};
use crate::diagnostic::{Diagnostic, Severity};
use crate::expander::libraries::import::entries;
use crate::expander::libraries::search::srfis_exporting;
use crate::expander::scopes::binding::Binding;
use crate::expander::scopes::embedded::{self, LIBRARIES, SCRIPT_EXPORTS};
use crate::expander::scopes::lexical::Scope;
use crate::expander::scopes::top_level::{Import, Top};
use crate::expander::state::Expander;
use crate::expander::syntax::{Identifier, Key, Kind, Name, Syntax};
use std::rc::Rc;

/// After this many, warnings go without suggestions, each of which is a search of every name.
const MOST_SUGGESTIONS: usize = 50;

fn nearest<T: AsRef<str>>(name: &str, candidates: impl Iterator<Item = T>) -> Option<T> {
    let length = name.chars().count();
    let allowed = (length / 3).min(3);
    let distance = |other: &str| match other.eq_ignore_ascii_case(name) {
        true => 0,
        false if other.len().abs_diff(name.len()) > allowed || length > 100 => usize::MAX,
        false => strsim::osa_distance(name, other),
    };
    let scored = candidates
        .filter(|other| other.as_ref() != name)
        .map(|other| (distance(other.as_ref()), other));
    let close = scored.filter(|(distance, _)| *distance <= allowed);
    close.min_by(|a, b| (a.0, a.1.as_ref()).cmp(&(b.0, b.1.as_ref()))).map(|(_, other)| other)
}

pub fn similar_library(name: &str) -> Option<&'static str> {
    let names = LIBRARIES.iter().map(|library| library.0);
    nearest(name, names).filter(|similar| strsim::osa_distance(name, similar) <= 2)
}

/// Every name that a top level gives a meaning, sorted.
pub fn names_at(top: &Top) -> Vec<Rc<str>> {
    let (definitions, imports) = (top.definitions.borrow(), top.imports.borrow());
    let defined =
        definitions.keys().filter(|key| key.is_plain()).map(|key| key.name.text().clone());
    let imported = imports.iter().flat_map(|import| entries(&import.exports)).map(|entry| entry.0);
    let mut names: Vec<_> = defined.chain(imported).collect();
    names.sort();
    names.dedup();
    names
}

fn similar_name(identifier: &Identifier, scope: &Scope) -> Option<Rc<str>> {
    let keys = scope.keys().into_iter().filter(|key| key.marks == identifier.marks());
    let lexical = keys.map(|key| key.name.text().clone());
    nearest(identifier.text(), lexical.chain(names_at(identifier.resolve(scope).top)))
}

impl Expander<'_> {
    /// The libraries that export `name` and are not yet imported, the likeliest first.
    fn exporters(&self, name: &str, top: &Top) -> Vec<Rc<str>> {
        let imports = top.imports.borrow();
        let is_r7rs = imports.iter().any(|import| import.library.starts_with("(scheme "));
        let loaded = self.state.libraries.borrow();
        let own = loaded.values().filter(|library| {
            !library.name.starts_with("(srfi ") && library.exports.get(name).is_some()
        });
        let reports =
            LIBRARIES.iter().filter(|library| embedded::find(library.1.1, name).is_some());

        let standard = reports.map(|library| library.0).chain(srfis_exporting(name)).map(Rc::from);
        let mut all: Vec<Rc<str>> =
            standard.chain(own.map(|library| library.name.clone())).collect();
        all.retain(|library| self.may_import(library) && &**library != "(scheme r5rs)");
        let is_foreign =
            |library: &str| library.starts_with(if is_r7rs { "(rnrs" } else { "(scheme " });
        all.sort_by_key(|library| {
            (is_foreign(library), library.starts_with("(srfi"), library.clone())
        });
        all.dedup();
        if all.first().is_some_and(|first| !is_foreign(first)) {
            all.retain(|library| !is_foreign(library));
        }
        all.truncate(3);
        all
    }

    fn with_suggestions(
        &self,
        mut diagnostic: Diagnostic,
        at: &Syntax,
        scope: &Scope,
    ) -> Diagnostic {
        let Some(identifier) = at.identifier() else { return diagnostic };
        let (name, top) = (identifier.text(), identifier.resolve(scope).top);
        let (exporters, keys) = (self.exporters(name, top), scope.keys());
        if keys.iter().any(|key| key.name == identifier.name) {
            let note = format!(
                "a macro introduced this `{name}` or the one that is bound here, so they differ"
            );
            diagnostic = diagnostic.with_note(note);
        }
        if !exporters.is_empty() {
            return diagnostic.with_help(format!("import it from {}", exporters.join(" or ")));
        }
        match similar_name(identifier, scope) {
            Some(similar) => diagnostic.with_help(format!("did you mean `{similar}`?")),
            None => diagnostic,
        }
    }

    fn not_bound(&self, at: &Syntax) -> Diagnostic {
        self.diagnose(at, format!("`{}` is not defined", at.text().unwrap_or_default()))
    }

    pub fn not_bound_here(&self, at: &Syntax, scope: &Scope) -> Diagnostic {
        self.with_suggestions(self.not_bound(at), at, scope)
    }

    /// Reports only the first use of each name.
    pub fn unbound(&mut self, at: &Syntax, scope: &Scope) -> Reported {
        let Some(identifier) = at.identifier() else {
            return self.error(at, "expected an identifier");
        };
        if self.reports.is_halted || self.reports.unbound_names.contains(&identifier.name) {
            return self.fail_again();
        }
        self.reports.unbound_names.push(identifier.name.clone());
        let diagnostic = self.not_bound_here(at, scope);
        self.report_with(diagnostic, Cause::Unbound(at.clone()))
    }

    /// Whether an unbound identifier is probably a keyword that is misspelt or was not imported.
    pub fn may_be_keyword(&mut self, at: &Syntax, scope: &Scope) -> bool {
        let Some(identifier) = at.identifier().filter(|_| !self.reports.is_halted) else {
            return false;
        };
        if let Some(&known) = self.reports.doubtful_keywords.get(identifier.name.text()) {
            return known;
        }
        let meant = match embedded::find(SCRIPT_EXPORTS, identifier.text()) {
            Some((_, system)) => self.system_binding(system, at).ok(),
            None => similar_name(identifier, scope).and_then(|similar| {
                let similar = Kind::Identifier(identifier.sibling(Name::new(similar)));
                self.meaning(&Syntax::new(similar, at.span().clone()), scope).ok()?
            }),
        };
        let is_doubtful = !meant.is_some_and(|binding| binding.is_variable());
        self.reports.doubtful_keywords.insert(identifier.name.text().clone(), is_doubtful);
        is_doubtful
    }

    pub fn warn_unbound(&mut self, at: &Syntax, scope: &Scope) {
        let mut warning = Diagnostic { severity: Severity::Warning, ..self.not_bound(at) };
        if at.span().is_users() && self.state.warnings.borrow().len() < MOST_SUGGESTIONS {
            warning = self.with_suggestions(warning, at, scope);
        }
        self.warn(warning);
    }

    /// Reports an export that the library does not have.
    pub fn not_defined(&mut self, at: &Syntax, scope: &Scope) -> Reported {
        let message = format!(
            "`{}` is exported, but is neither defined nor imported",
            at.text().unwrap_or_default()
        );
        let diagnostic = self.with_suggestions(self.diagnose(at, message), at, scope);
        self.report(at, diagnostic)
    }

    pub fn not_exported(&mut self, at: &Syntax, import: &Import) -> Reported {
        let name = at.text().unwrap_or_default();
        let diagnostic = self
            .diagnose(at, format!("`{name}` is not among these imports from {}", import.library));
        let similar = nearest(name, entries(&import.exports).into_iter().map(|entry| entry.0));
        let help = similar.map(|similar| format!("did you mean `{similar}`?"));
        self.report(at, help.into_iter().fold(diagnostic, Diagnostic::with_help))
    }

    pub fn ambiguous(&mut self, at: &Syntax, libraries: &[Rc<str>; 2]) -> Reported {
        self.conflict(at, at.text().unwrap_or_default(), libraries)
    }

    pub fn conflict(
        &mut self,
        at: &Syntax,
        name: &str,
        [first, second]: &[Rc<str>; 2],
    ) -> Reported {
        let message =
            format!("`{name}` is imported from both {first} and {second}, with different meanings");
        self.error_with_help(at, message, format!("leave one out, as in (except {second} {name})"))
    }

    /// Reports a definition of a name that is already bound to `old`.
    pub fn redefinition(&mut self, at: &Syntax, top: &Top, old: &Binding) -> Reported {
        let name = at.text().unwrap_or_default();
        let is_own = at
            .identifier()
            .map(|identifier| identifier.key())
            .is_some_and(|key: Key| top.defines(&key));
        let source = top
            .imports
            .borrow()
            .iter()
            .find(|i| i.exports.get(name).is_some())
            .map(|i| i.library.clone());
        if let (false, Some(library)) = (is_own, source) {
            let message = format!("`{name}` is imported from {library}, so it cannot be defined");
            return self.error_with_help(at, message, format!("import (except {library} {name})"));
        }
        let diagnostic = self.diagnose(at, format!("`{name}` is defined twice"));
        let first = match old {
            Binding::Variable(variable) => Some(variable.span.borrow().clone()),
            Binding::Macro(definition) => Some(definition.span.clone()),
            _ => None,
        };
        let label =
            |diagnostic: Diagnostic, span| diagnostic.with_label(span, "the first definition");
        self.report(at, first.into_iter().filter(|span| span.is_users()).fold(diagnostic, label))
    }
}
