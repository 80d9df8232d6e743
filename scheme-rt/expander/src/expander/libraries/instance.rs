//! Gives an expanded library its key, and with it the one instance that it has in a context.
//!
//! The key covers the source, the keys of the imports, the features that were tested and the
//! trust. It covers the expanded code too, since a transformer may read anything.

use super::declaration::Library;
use super::digest::Digest;
use super::link::UnitEntry;
use crate::ast::{Constant, Expr, ExprKind, Unit, UnitKind};
use crate::expander::output::walk;
use crate::expander::scopes::binding::{Binding, Variable};
use crate::expander::scopes::lexical::Scope;
use crate::expander::scopes::top_level::{Exports, Top, TopKind};
use crate::expander::state::{Expander, Owner};
use crate::heap::Root;
use crate::value::Word;
use std::rc::Rc;

/// The constants in the forms that `eq?` can tell apart, in an order that their digest fixes.
pub fn literals(forms: &[Expr]) -> Vec<Root> {
    let mut literals = Vec::new();
    for form in forms {
        walk::each(form, &mut |expr| match &expr.kind {
            ExprKind::Constant(Constant::Object(root))
                if root.get().is_pointer() && !root.get().is_number() =>
            {
                literals.push(root.clone());
            }
            _ => {}
        });
    }
    literals
}

impl Expander<'_> {
    /// Adds what the current activity has imported, included and tested.
    pub fn digest_inputs(&self, digest: &mut Digest) {
        digest.number(self.now.inputs.len());
        self.now.inputs.iter().for_each(|input| _ = digest.text(input));
    }

    /// A digest of a top level's code, and of what the compiler may assume about its variables.
    pub fn digest_top_level(&self, mut digest: Digest, top: &Top, forms: &[Expr]) -> String {
        self.digest_inputs(&mut digest);
        digest.code(self.cx, forms);
        let mut variables: Vec<_> = top.variables.borrow().values().cloned().collect();
        variables.sort_by_cached_key(|variable| variable.global.key());
        for global in variables.iter().map(|variable| &variable.global) {
            digest.text(&global.key()).number(global.may_change().into());
        }
        digest.finish()
    }

    /// Finishes a library whose body has been expanded. `library` has only a provisional key, with
    /// which the keys of its variables start. The result may be an earlier one with the same code.
    pub fn close_library(&mut self, mut library: Library, scope: &Scope) -> Rc<Library> {
        let (top, mut forms, mut needs) =
            (scope.top(), self.take_forms(scope), self.imported_needs());
        self.survey(&mut forms, &|_| false, &mut needs);
        self.expose_in_library(&library.exports, top, &forms);
        if !top.is_standard {
            let mut digest = Digest::new();
            digest.text(&top.key);
            let digest = self.digest_top_level(digest, top, &forms);
            library.key = format!("{}{digest}", &top.key[..top.key.len() - digest.len()]).into();
            top.rename_variables(&library.key, |_| false);
        }
        if let Some(earlier) = self.state.instances.borrow().get(&library.key) {
            return earlier.clone();
        }
        let number = self.unit_number(&library.key);
        let owned = |variable: &Rc<Variable>| (variable.global.clone(), Owner::Unit(number));
        self.state.owners.borrow_mut().extend(top.variables.borrow().values().map(owned));
        self.share_literals(&library.key, &forms);
        let kind = if top.is_standard { UnitKind::Standard } else { UnitKind::User };
        let unit = Rc::new(Unit { key: library.key.clone(), kind, forms });
        self.state.units.borrow_mut()[number] = UnitEntry::Expanded(unit, needs.units.into());
        let library = Rc::new(Library { unit: Some(number), ..library });
        self.state.instances.borrow_mut().insert(library.key.clone(), library.clone());
        library
    }

    fn expose_in_library(&mut self, exports: &Exports, top: &Top, forms: &[Expr]) {
        let Exports::Listed(exports) = exports else { return };
        let has_macros = exports.values().any(|binding| matches!(binding, Binding::Macro(_)));
        self.expose_to_macros(top, forms, has_macros);
        if top.is(TopKind::Strict) {
            // R6RS forbids assigning an exported variable.
            for binding in exports.values() {
                match binding {
                    Binding::Variable(own) if top.owns(own) => own.global.is_exposed.set(false),
                    _ => {}
                }
            }
        }
    }

    /// Makes the forms use the same literals as any compiled copy of them.
    fn share_literals(&mut self, key: &str, forms: &[Expr]) {
        let literals = literals(forms);
        let own = self.cx.vector(&literals.iter().map(Root::get).collect::<Vec<_>>());
        let first = self.cx.literals(key, own);
        for (index, literal) in literals.iter().enumerate().take(first.len()) {
            match first.get(index) {
                // Compiled code has yet to thaw this one.
                Word::FALSE => first.set(self.cx, index, literal.get()),
                shared => literal.set(shared),
            }
        }
    }
}
