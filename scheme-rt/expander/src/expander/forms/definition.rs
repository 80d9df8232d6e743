//! Top-level definitions, and the liberties that scripts and R7RS programs may take with them.

use super::body::Body;
use crate::expander::errors::report::Expansion;
use crate::expander::programs::loads::Mark;
use crate::expander::scopes::binding::{Binding, Transformer, Variable};
use crate::expander::scopes::environment::is_fixed_name;
use crate::expander::scopes::lexical::Scope;
use crate::expander::scopes::top_level::{Definition, Import, Top, TopKind};
use crate::expander::state::Expander;
use crate::expander::syntax::{Key, Name, Syntax};
use std::mem;

impl Expander<'_> {
    /// Expands the forms of a program, a library or one input, and adds to the current forms.
    pub fn top_level(&mut self, forms: &[&Syntax], scope: &Scope) {
        let (count, journal) = (self.lexical.len(), self.now.journal.len());
        let mut body = Body::at_top_level(scope);
        self.scan(&mut body, forms);
        // The macros of a top-level `let-syntax` live on if a top-level macro may use them.
        let is_macro = |key| matches!(scope.top().lookup(key), Some(Binding::Macro(_)));
        let is_needed = self.now.journal[journal..].iter().any(|(key, _)| is_macro(key));
        self.expand_top_items(&body.items);
        let is_needed = is_needed || self.has_followed_load;
        for binding in self.lexical.drain(count..) {
            if let (Binding::Macro(local), false) = (binding, is_needed) {
                local.transformer.replace(Transformer::Absent);
            }
        }
    }

    /// Handles a form if it is an `import` or a library, which are not keywords of any library.
    pub fn declaration(&mut self, body: &mut Body, form: &Syntax) -> Expansion<bool> {
        match form.head_text() {
            Some("import") => {
                let imports = self.imports(form)?;
                imports.into_iter().for_each(|import| self.add_later_import(body, import));
            }
            Some("library" | "define-library") => {
                self.define_library(form).map_err(|reported| self.halt(reported))?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn add_later_import(&mut self, body: &mut Body, import: Import) {
        let top = body.scope.top().clone();
        if !top.is(TopKind::Script) {
            top.imports.borrow_mut().push(import);
            return;
        }
        for (name, binding) in crate::expander::libraries::import::entries(&import.exports) {
            let key = Key::plain(Name::new(name));
            match top.lookup(&key) {
                Some(old) if old.is(&binding) => continue,
                Some(_) => self.prepare_change(body),
                None => {}
            }
            self.note_rebinding(&top, &key);
            let definition = Definition { is_imported: true, ..Definition::own(binding) };
            self.set_definition(&top, key, definition);
        }
    }

    /// Expands the earlier forms now, before a name that they may use changes its meaning.
    pub fn expand_settled(&mut self, body: &mut Body) {
        let items: Vec<_> = body.items.drain(..mem::take(&mut body.settled)).collect();
        let (was_early, fuel) = (mem::replace(&mut self.now.is_early, true), self.fuel);
        self.expand_top_items(&items);
        (self.now.is_early, self.fuel) = (was_early, fuel);
    }

    /// The same, and lets `eval` see the change only once those forms have run.
    fn prepare_change(&mut self, body: &mut Body) {
        self.expand_settled(body);
        if self.now.plan.as_ref().is_some_and(|plan| plan.is_script(&body.scope)) {
            self.place_mark(Mark::Change, self.now.journal.len(), None);
        }
    }

    /// Notes that an input gives a name a meaning which code that was expanded earlier misses.
    pub fn note_rebinding(&self, top: &Top, key: &Key) {
        if top.is(TopKind::Script) && self.now.plan.is_none() && key.is_plain() {
            self.state.rebound.borrow_mut().insert(key.name.text().clone());
        }
    }

    pub fn set_definition(&mut self, top: &Top, key: Key, definition: Definition) {
        if top.is(TopKind::System) && key.is_plain() {
            let mut bindings = self.state.system_bindings.borrow_mut();
            bindings.insert(key.name.text().clone(), definition.binding);
            self.now.journal.push((key, None));
            return;
        }
        let old = top.definitions.borrow_mut().insert(key.clone(), definition);
        self.now.journal.push((key, old));
    }

    /// Checks that `name` may be defined, and returns the variable, if any, that it meant before.
    fn make_room(
        &mut self,
        body: &mut Body,
        name: &Syntax,
        is_variable: bool,
    ) -> Expansion<Option<Binding>> {
        let (identifier, top) = (self.identifier(name)?, body.scope.top().clone());
        let key = identifier.key();
        identifier.note_definition();
        if !is_variable || is_fixed_name(identifier.text()) {
            self.note_rebinding(&top, &key);
        }
        let Some(old) = top.lookup(&key).filter(|_| !top.is(TopKind::System)) else {
            return Ok(None);
        };
        if top.is(TopKind::Strict) {
            self.redefinition(name, &top, &old);
            return Ok(None);
        }
        if matches!(old, Binding::Ambiguous(_)) {
            return Ok(None);
        }
        // A program's variable may have no value yet when its heir's variables inherit theirs.
        let is_programs = |it: &Definition| it.is_inherited && !it.is_imported;
        let is_programs =
            self.now.plan.is_some() && top.definitions.borrow().get(&key).is_some_and(is_programs);
        let old = self.follow(Some(old), name)?.filter(|old| old.is_variable() && !is_programs);
        if old.is_none() || !is_variable {
            self.note_rebinding(&top, &key);
            self.prepare_change(body);
        }
        Ok(old)
    }

    pub fn declare_top_variable(&mut self, body: &mut Body, name: &Syntax) -> Expansion<Binding> {
        let replaces = self.make_room(body, name, true)?;
        let key = self.identifier(name)?.key();
        let variable = self.top_variable(body.scope.top(), &key, name, replaces);
        if !variable.is_defined.replace(true) {
            variable.span.replace(self.place(name));
        }
        let binding = Binding::Variable(variable);
        self.set_definition(body.scope.top(), key, Definition::own(binding.clone()));
        Ok(binding)
    }

    pub fn declare_top_keyword(
        &mut self,
        body: &mut Body,
        name: &Syntax,
        binding: Binding,
    ) -> Expansion<()> {
        self.make_room(body, name, false)?;
        let key = self.identifier(name)?.key();
        self.set_definition(body.scope.top(), key, Definition::own(binding));
        Ok(())
    }

    /// Takes back every change that the current activity made to a top level, and lists them.
    pub fn undo(&mut self, scope: &Scope) -> Vec<(Key, Definition)> {
        let (mut definitions, mut changes) = (scope.top().definitions.borrow_mut(), Vec::new());
        for (key, old) in self.now.journal.drain(..).rev() {
            if old.is_none()
                && let Some(variable) = scope.top().variables.borrow().get(&key)
            {
                variable.is_defined.set(false);
            }
            let new = match old {
                Some(old) => definitions.insert(key.clone(), old),
                None => definitions.remove(&key),
            };
            changes.extend(new.map(|new| (key, new)));
        }
        changes.reverse();
        changes
    }

    /// Reports the names that were used and never defined.
    pub fn check_forward_uses(&mut self) {
        for (variable, at, scope) in mem::take(&mut self.now.forward_uses) {
            if !variable.is_defined.get() {
                self.report_forward_use(&variable, &at, &scope);
            }
        }
    }

    /// In a script, this is only a warning.
    pub fn report_forward_use(&mut self, variable: &Variable, at: &Syntax, scope: &Scope) {
        if self.state.owners.borrow().contains_key(&variable.global) {
            self.warn_unbound(at, scope);
        } else {
            self.unbound(at, scope);
        }
    }
}
