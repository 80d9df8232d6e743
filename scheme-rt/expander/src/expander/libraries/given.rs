//! The libraries that a host gives a context. They are trusted, as those in files are.

use super::declaration::{Library, Realm, is_library_form};
use crate::expander::errors::report::Expansion;
use crate::expander::scopes::top_level::Exports;
use crate::expander::state::Expander;
use crate::expander::syntax::Syntax;
use crate::source::SourceFile;
use rustc_hash::FxHashMap;
use std::rc::Rc;

impl Expander<'_> {
    /// Each library in the file is expanded when it is first imported.
    pub fn declare_given(&mut self, file: &Rc<SourceFile>) -> Expansion<()> {
        let forms = self.library_forms(file)?;
        forms.iter().try_for_each(|form| self.declare_library(form, Realm::Given).map(drop))
    }

    /// The forms of a file that must hold a library, and nothing but libraries.
    pub fn library_forms(&mut self, file: &Rc<SourceFile>) -> Expansion<Vec<Syntax>> {
        let forms = self.read(file, false)?;
        let start = Syntax::start_of(file);
        match forms
            .iter()
            .find(|form| !is_library_form(form))
            .or(forms.is_empty().then_some(&start))
        {
            Some(other) => Err(self.error(other, "expected a `library` or `define-library` form")),
            None => Ok(forms),
        }
    }

    /// Makes a library of all that has been defined in an environment. The file holds its name.
    pub fn export_environment(&mut self, file: &Rc<SourceFile>, number: usize) -> Expansion<()> {
        let forms = self.read(file, false)?;
        let form = if let [only] = &forms[..] { only.clone() } else { Syntax::start_of(file) };
        let (name, version) = self.versioned_name(&form)?;
        self.check_definable(&name, &form)?;

        let top = self.scope_of_environment(number).top().clone();
        let mut exports = FxHashMap::default();
        for (key, definition) in top.definitions.borrow().iter() {
            if key.is_plain() && !definition.is_imported {
                exports.insert(key.name.text().clone(), definition.binding.clone());
            }
        }
        let library = Library {
            name: name.text.clone(),
            key: format!("{}#{}", name.text, top.plain_key).into(),
            version,
            exports: Exports::Listed(Rc::new(exports)),
            order: Vec::new(),
            unit: None,
            top: Some(top),
        };
        self.state.libraries.borrow_mut().insert((Realm::Given, name.text), Rc::new(library));
        self.state.environments.take();
        Ok(())
    }
}
