//! Top-level definitions, and the liberties that scripts and R7RS programs may take with them.

use super::binding::{Binding, Transformer};
use super::body::Body;
use super::report::Expansion;
use super::scope::Scope;
use super::state::Expander;
use super::syntax::{Key, Name, Syntax};
use super::top::{Definition, Import, TopKind};
use crate::ast::{Expr, ExprKind};
use rustc_hash::FxHashSet;
use std::mem;

impl Expander<'_> {
    /// Expands the forms of a program, a library or one input, and adds to the current forms.
    pub fn top_level(&mut self, forms: &[&Syntax], scope: &Scope) {
        let (count, journal) = (self.lexical.len(), self.now.journal.len());
        let mut body = Body::at_top_level(scope);
        self.scan(&mut body, forms);
        self.expand_top_items(&body.items);

        // The macros of a top-level `let-syntax` live on if a top-level macro may use them.
        let is_macro = |key| matches!(scope.top().lookup(key), Some(Binding::Macro(_)));
        let is_needed = self.now.journal[journal..].iter().any(|(key, _)| is_macro(key));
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
        for (name, binding) in super::import::entries(&import.exports) {
            let key = Key::plain(Name::new(name));
            match top.lookup(&key) {
                Some(old) if old.is(&binding) => continue,
                Some(_) => self.expand_settled(body),
                None => {}
            }
            self.set_definition(body, key, Definition { binding, is_imported: true });
        }
    }

    /// Expands the earlier forms now, before a name that they may use changes its meaning.
    pub fn expand_settled(&mut self, body: &mut Body) {
        let items: Vec<_> = body.items.drain(..mem::take(&mut body.settled)).collect();
        let (was_early, fuel) = (mem::replace(&mut self.now.is_early, true), self.fuel);
        self.expand_top_items(&items);
        (self.now.is_early, self.fuel) = (was_early, fuel);
    }

    fn set_definition(&mut self, body: &Body, key: Key, definition: Definition) {
        let top = body.scope.top();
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
        let (key, top) = (self.identifier(name)?.key(), body.scope.top().clone());
        let Some(old) = top.lookup(&key).filter(|_| !top.is(TopKind::System)) else {
            return Ok(None);
        };
        if top.is(TopKind::Strict) {
            self.redefinition(name, &top, &old);
            return Ok(None);
        }
        let was_variable = match &old {
            Binding::System(system) => self.system_binding(system, name)?.is_variable(),
            old => old.is_variable(),
        };
        if !(was_variable && is_variable || matches!(old, Binding::Ambiguous(_))) {
            self.expand_settled(body);
        }
        Ok(was_variable.then_some(old))
    }

    pub fn declare_top_variable(&mut self, body: &mut Body, name: &Syntax) -> Expansion<Binding> {
        let replaces = self.make_room(body, name, true)?;
        let key = self.identifier(name)?.key();
        let variable = self.top_variable(body.scope.top(), &key, name, replaces);
        if !variable.is_defined.replace(true) {
            variable.span.replace(self.place(name));
        }
        let binding = Binding::Variable(variable);
        self.set_definition(body, key, Definition { binding: binding.clone(), is_imported: false });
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
        self.set_definition(body, key, Definition { binding, is_imported: false });
        Ok(())
    }

    /// Takes back every change that the current activity made to a top level.
    pub fn undo(&mut self, scope: &Scope) {
        let mut definitions = scope.top().definitions.borrow_mut();
        for (key, old) in self.now.journal.drain(..).rev() {
            if old.is_none()
                && let Some(variable) = scope.top().variables.borrow().get(&key)
            {
                variable.is_defined.set(false);
            }
            match old {
                Some(old) => definitions.insert(key, old),
                None => definitions.remove(&key),
            };
        }
    }

    /// Reports the names that were used and never defined: in a script, with a warning.
    pub fn check_forward_uses(&mut self) {
        for (variable, at, scope) in mem::take(&mut self.now.forward_uses) {
            if variable.is_defined.get() {
                continue;
            }
            if self.state.owners.borrow().contains_key(&variable.global) {
                self.warn_unbound(&at, &scope);
            } else {
                self.unbound(&at, &scope);
            }
        }
    }

    /// Takes the current forms. Each variable that replaces a standard or imported one first gets
    /// that one's value, unless its own definition comes before any code can run.
    pub fn take_forms(&mut self, scope: &Scope) -> Vec<Expr> {
        let forms = mem::take(&mut self.now.forms);
        let defined_at_once = forms.iter().map_while(|form| match &form.kind {
            ExprKind::Define(global, value) => {
                matches!(value.kind, ExprKind::Lambda(_) | ExprKind::Constant(_)).then_some(global)
            }
            _ => None,
        });
        let defined_at_once: FxHashSet<_> = defined_at_once.collect();
        let mut variables: Vec<_> = scope.top().variables.borrow().values().cloned().collect();
        variables.retain(|variable| {
            variable.replaces.is_some()
                && !variable.is_untouched()
                && !defined_at_once.contains(&variable.global)
        });
        variables.sort_by_key(|variable| variable.global.key.clone());
        let leading: Vec<_> = variables.iter().filter_map(|v| self.inherit_value(v)).collect();
        leading.into_iter().chain(forms).collect()
    }

    /// The definition that gives a variable the value of the one that it replaces.
    pub fn inherit_value(&mut self, variable: &super::binding::Variable) -> Option<Expr> {
        let value = self.value_of(variable.replaces.as_ref()?);
        Some(self.make(ExprKind::Define(variable.global.clone(), Box::new(value))))
    }
}
