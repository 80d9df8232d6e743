//! Whole files: programs, scripts, libraries, and the bodies of `scheme!`.

use crate::ast::Program;
use crate::expander::errors::report::Expansion;
use crate::expander::forms::body::Body;
use crate::expander::libraries::declaration::{Library, Realm, is_library_form, name_in};
use crate::expander::libraries::import::LibraryName;
use crate::expander::libraries::link::Needs;
use crate::expander::scopes::binding::Binding;
use crate::expander::scopes::top_level::TopKind;
use crate::expander::state::Expander;
use crate::expander::syntax::Syntax;
use crate::expander::{Export, LibraryInterface};
use crate::source::{SourceFile, Span};
use std::rc::Rc;

fn is_import(form: &Syntax) -> bool {
    form.head_text() == Some("import")
}

impl Expander<'_> {
    /// Declares them all before expanding any, so that their order does not matter.
    fn inline_libraries(&mut self, forms: &[&Syntax]) -> Expansion<Vec<LibraryName>> {
        let mut names: Vec<LibraryName> = Vec::new();
        for form in forms {
            let name = self.declare_library(form, Realm::MAIN)?;
            if names.iter().any(|earlier| earlier.text == name.text) {
                return Err(self.error(name_in(form), format!("{} is defined twice", name.text)));
            }
            names.push(name);
        }
        for (name, form) in names.iter().zip(forms) {
            self.declared_library(Realm::MAIN, name, form)?;
        }
        Ok(names)
    }

    pub fn program(&mut self, file: &Rc<SourceFile>) -> Expansion<Program> {
        self.search_beside(&file.name, 1);
        let forms = self.read(file, false)?;
        let forms: Vec<_> = forms.iter().collect();
        let (libraries, forms) =
            forms.split_at(forms.iter().take_while(|f| is_library_form(f)).count());
        let (imports, forms) = forms.split_at(forms.iter().take_while(|f| is_import(f)).count());
        self.inline_libraries(libraries)?;
        let mut sets = Vec::new();
        for form in imports {
            sets.extend(self.imports(form)?);
            self.check_conflicts(&sets, form);
        }
        self.top_forms(forms, (!imports.is_empty()).then_some(&sets))
    }

    /// The file as the body of a procedure. It sees what a script sees, and its own imports.
    pub fn procedure_program(
        &mut self,
        file: &Rc<SourceFile>,
        parameters: &[&str],
    ) -> Expansion<Program> {
        let forms = self.read(file, false)?;
        self.now.here = Span { file: Some(file.clone()), start: 0, end: file.text.len() as u32 };
        let (libraries, forms): (Vec<_>, Vec<_>) =
            forms.iter().partition(|form| is_library_form(form));
        let (imports, forms): (Vec<_>, Vec<_>) =
            forms.into_iter().partition(|form| is_import(form));
        self.inline_libraries(&libraries)?;
        let scope = self.script_scope();
        for form in imports {
            self.declaration(&mut Body::at_top_level(&scope), form)?;
        }
        scope.top().kind.set(TopKind::Fixed);
        let parameter = |name: &&str| Syntax::named(name, Span::default());
        let formals = Syntax::list(parameters.iter().map(parameter));
        let clause =
            self.clause(&formals, &scope, |this, inner| this.open_ended_body(None, &forms, inner))?;
        let program = self.linked(vec![self.procedure(vec![clause])], self.imported_needs())?;
        Ok(self.checked(program))
    }

    pub fn library_interfaces(
        &mut self,
        file: &Rc<SourceFile>,
    ) -> Expansion<Vec<LibraryInterface>> {
        let forms = self.library_forms(file)?;
        let forms: Vec<_> = forms.iter().collect();
        // The library (a b) in src/a/b.sld finds the others from src.
        self.search_beside(&file.name, name_in(forms[0]).length().max(1));
        let names = self.inline_libraries(&forms)?;
        let interface = |(name, form)| {
            let library = self.declared_library(Realm::MAIN, &name, form)?;
            self.interface(name, &library, name_in(form))
        };
        names.into_iter().zip(forms).map(interface).collect()
    }

    pub fn interface(
        &mut self,
        name: LibraryName,
        library: &Library,
        form: &Syntax,
    ) -> Expansion<LibraryInterface> {
        let span = form.span().clone();
        let (mut exports, mut macros, mut values) = (Vec::new(), Vec::new(), Vec::new());
        self.now.here = span.clone();
        for name in &library.order {
            let binding = self.follow(library.exports.get(name), form)?;
            let Some(variable) = binding.filter(Binding::is_variable) else {
                macros.push(name.clone());
                continue;
            };
            let defined_at = match &variable {
                Binding::Variable(variable) => {
                    Some(variable.span.borrow().clone()).filter(Span::is_users)
                }
                _ => None,
            };
            exports.push(Export {
                name: name.clone(),
                span: defined_at.unwrap_or_else(|| span.clone()),
            });
            values.push(self.value_of(&variable));
        }
        let (vector, mut needs) = (self.call_system("vector", values), Needs::default());
        library.unit.into_iter().for_each(|unit| needs.add_unit(unit));
        let program = self.linked(vec![vector], needs).map(|program| self.checked(program))?;
        Ok(LibraryInterface { name: name.parts, span, exports, macros, program })
    }
}
