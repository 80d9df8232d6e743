//! `library` and `define-library`.

use super::binding::Binding;
use super::import::{LibraryName, natural};
use super::link::Needs;
use super::report::Expansion;
use super::scope::Scope;
use super::state::{Expander, Owner};
use super::syntax::{Identifier, Syntax};
use super::top::{Exports, Top, TopKind};
use crate::source::Span;
use rustc_hash::{FxHashMap, FxHasher};
use std::hash::{Hash, Hasher};
use std::mem;
use std::rc::Rc;

pub struct Library {
    /// The name and a digest of the text, as two libraries of one name can meet in a context.
    pub key: Rc<str>,
    pub version: Vec<u64>,
    pub exports: Exports,
    /// The exported names as they are listed.
    pub order: Vec<Rc<str>>,
    /// The reports' libraries have neither a body nor a scope of their own.
    pub unit: Option<usize>,
    pub top: Option<Rc<Top>>,
}

/// A library form that has been read.
#[derive(Clone)]
pub struct Declaration {
    pub form: Syntax,
    /// Whether it was found by searching, and is not part of a program or an input.
    pub is_trusted: bool,
    /// How many libraries of this name it replaces.
    generation: usize,
}

/// The clauses of either report's form.
#[derive(Default)]
struct Parts {
    /// Each internal name, and the external one.
    exports: Vec<(Syntax, Syntax)>,
    imports: Vec<Syntax>,
    body: Vec<Syntax>,
}

pub fn is_library_form(form: &Syntax) -> bool {
    matches!(form.head_text(), Some("library" | "define-library"))
}

/// The syntax of a library form's name.
pub fn name_in(form: &Syntax) -> &Syntax {
    form.pair().and_then(|(_, rest)| rest.pair()).map_or(form, |(name, _)| name)
}

fn source_text(span: &Span) -> &str {
    span.file
        .as_ref()
        .and_then(|file| file.text.get(span.start as usize..span.end as usize))
        .unwrap_or("")
}

impl Expander<'_> {
    /// Makes a library form known under its name, in place of any other of that name.
    pub fn declare_library(&mut self, form: &Syntax, is_trusted: bool) -> Expansion<LibraryName> {
        let (name, _) = self.library_name(name_in(form))?;
        if super::embedded::find(super::embedded::LIBRARIES, &name.text).is_some() {
            let message = format!("{} is a standard library, and cannot be defined", name.text);
            return Err(self.error(name_in(form), message));
        }
        // A library sees only its imports, even if a macro wrote it.
        let is_introduced =
            form.pair().and_then(|(head, _)| head.identifier()).is_some_and(|id| id.marks() != 0);
        let form = match is_introduced {
            true => form.map_identifiers(false, &mut |identifier| {
                Identifier::plain(identifier.name.clone())
            }),
            false => form.clone(),
        };
        let mut declarations = self.state.declarations.borrow_mut();
        let old = declarations.get(&name.text);
        // The file that it was found in is being read again, and its instance must stay the one.
        let text = source_text(form.span());
        if old.is_some_and(|old| old.is_trusted && source_text(old.form.span()) == text) {
            return Ok(name);
        }
        let generation = old.map_or(0, |old| old.generation + 1);
        declarations.insert(name.text.clone(), Declaration { form, is_trusted, generation });
        self.state.libraries.borrow_mut().remove(&name.text);
        self.state.environments.take();
        Ok(name)
    }

    /// Declares and expands a library. If that fails, an earlier one of its name stays.
    pub fn define_library(&mut self, form: &Syntax) -> Expansion<()> {
        let name = self.library_name(name_in(form))?.0;
        let declaration = self.state.declarations.borrow().get(&name.text).cloned();
        let library = self.state.libraries.borrow().get(&name.text).cloned();
        self.declare_library(form, false)?;
        self.declared_library(&name, form).map(drop).inspect_err(|_| {
            let mut declarations = self.state.declarations.borrow_mut();
            declarations.remove(&name.text);
            declarations.extend(declaration.map(|old| (name.text.clone(), old)));
            self.state.libraries.borrow_mut().extend(library.map(|old| (name.text.clone(), old)));
        })
    }

    /// Expands a library that has been declared, unless that has been done. `at` asks for it.
    pub fn declared_library(&mut self, name: &LibraryName, at: &Syntax) -> Expansion<Rc<Library>> {
        if let Some(library) = self.state.libraries.borrow().get(&name.text) {
            return Ok(library.clone());
        }
        let chain = self.state.loading.borrow().clone();
        if let Some(start) = chain.iter().position(|loading| *loading == name.text) {
            let cycle = format!("{} imports {}", chain[start..].join(" imports "), name.text);
            let diagnostic = self.diagnose(at, format!("{} imports itself", name.text));
            return Err(self.report(at, diagnostic.with_note(cycle)));
        }
        let declaration = self.state.declarations.borrow().get(&name.text).cloned();
        let declaration =
            declaration.ok_or_else(|| self.error(at, "this library is not defined"))?;
        self.state.loading.borrow_mut().push(name.text.clone());
        let library = self.strictly(|this| {
            this.apart(declaration.is_trusted, |this| {
                this.nested(&declaration.form, |this| this.expand_library(name, &declaration))
            })
        });
        self.state.loading.borrow_mut().pop();
        if library.is_err() && declaration.is_trusted {
            // The file may be mended before the next try.
            self.state.declarations.borrow_mut().remove(&name.text);
        }
        let library = Rc::new(library?);
        self.state.libraries.borrow_mut().insert(name.text.clone(), library.clone());
        Ok(library)
    }

    fn expand_library(
        &mut self,
        name: &LibraryName,
        declaration: &Declaration,
    ) -> Expansion<Library> {
        let form = &declaration.form;
        let is_r6rs = form.head_text() == Some("library");
        let is_standard = form.span().file.is_some() && !form.span().is_users();
        let version = match self.library_name(name_in(form))?.1 {
            Some(version) => version.spine().0.into_iter().map(natural).collect(),
            None => Some(Vec::new()),
        };
        let version =
            version.ok_or_else(|| self.error(name_in(form), "a version is a list of numbers"))?;
        let items =
            form.items().ok_or_else(|| self.error(form, "a library must be a proper list"))?;
        let (mut parts, first_include) = (Parts::default(), self.include_depths.len());
        if is_r6rs {
            self.r6rs_clauses(form, &items[2..], &mut parts)?;
        } else {
            self.r7rs_declarations(&items[2..], &mut parts)?;
        }
        let mut digest = FxHasher::default();
        (source_text(form.span()), declaration.generation).hash(&mut digest);
        self.include_depths[first_include..]
            .iter()
            .for_each(|(file, _)| file.text.hash(&mut digest));

        let mut imports = Vec::new();
        for clause in &parts.imports {
            imports.extend(self.imports(clause)?);
            self.check_conflicts(&imports, clause);
        }
        self.now.imported_keys.hash(&mut digest);
        let key: Rc<str> = match is_standard {
            true => name.text.clone(),
            false => format!("{}#{:012x}", name.text, digest.finish() >> 16).into(),
        };
        let kind = if is_r6rs { TopKind::Strict } else { TopKind::Lenient };
        let scope = self.state.top_scope(kind, key.clone(), is_standard);
        scope.top().imports.replace(imports);
        self.top_level(&parts.body.iter().collect::<Vec<_>>(), &scope);
        self.check_forward_uses();
        let (exports, order) = self.exports(&parts.exports, &scope)?;
        let unit = self.close_library(&scope, is_standard);
        Ok(Library {
            key,
            version,
            exports,
            order,
            unit: Some(unit),
            top: Some(scope.top().clone()),
        })
    }

    /// Makes the unit of a library whose body has been expanded.
    fn close_library(&mut self, scope: &Scope, is_standard: bool) -> usize {
        let (top, forms) = (scope.top(), self.take_forms(scope));
        // Code that is expanded after this library has been compiled may use its macros.
        for key in mem::take(&mut self.now.assigned_by_macros) {
            top.variables.borrow().get(&key).inspect(|variable| variable.global.assigned.set(true));
        }
        let entry = self.make_unit(top.key.clone(), is_standard, forms, self.imported_needs());
        let mut units = self.state.units.borrow_mut();
        let owned = |variable: &Rc<super::binding::Variable>| {
            (variable.global.clone(), Owner::Unit(units.len()))
        };
        self.state.owners.borrow_mut().extend(top.variables.borrow().values().map(owned));
        units.push(entry);
        units.len() - 1
    }

    /// The libraries that the current code imports.
    pub fn imported_needs(&self) -> Needs {
        let mut needs = Needs::default();
        self.now.imported_units.iter().for_each(|&unit| needs.add_unit(unit));
        needs
    }

    fn r6rs_clauses(
        &mut self,
        form: &Syntax,
        clauses: &[&Syntax],
        parts: &mut Parts,
    ) -> Expansion<()> {
        match clauses {
            [exports, imports, body @ ..]
                if (exports.head_text(), imports.head_text())
                    == (Some("export"), Some("import")) =>
            {
                parts.imports.push((*imports).clone());
                parts.body.extend(body.iter().copied().cloned());
                self.export_clause(exports, parts)
            }
            _ => {
                let help = "write (library (name ...) (export ...) (import ...) body ...)";
                Err(self.error_with_help(name_in(form), "malformed `library`", help))
            }
        }
    }

    fn r7rs_declarations(&mut self, declarations: &[&Syntax], parts: &mut Parts) -> Expansion<()> {
        for &declaration in declarations {
            let items = declaration.items().unwrap_or_default();
            let mut inner = Vec::new();
            match declaration.head_text().filter(|_| declaration.is_list()) {
                Some("export") => self.export_clause(declaration, parts)?,
                Some("import") => parts.imports.push(declaration.clone()),
                Some("begin") => parts.body.extend(items[1..].iter().copied().cloned()),
                Some(keyword @ ("include" | "include-ci")) => {
                    parts.body.extend(self.include(declaration, keyword == "include-ci")?);
                }
                Some("include-library-declarations") => inner = self.include(declaration, false)?,
                Some("cond-expand") => inner = self.chosen_forms(&items[1..])?,
                _ => {
                    let help = "the definitions of a `define-library` go inside (begin ...)";
                    return Err(self.error_with_help(
                        declaration,
                        "this is not a library declaration",
                        help,
                    ));
                }
            }
            self.nested(declaration, |this| {
                this.r7rs_declarations(&inner.iter().collect::<Vec<_>>(), parts)
            })?;
        }
        Ok(())
    }

    fn export_clause(&mut self, clause: &Syntax, parts: &mut Parts) -> Expansion<()> {
        let Some(specs) = clause.items() else {
            return Err(self.error(clause, "malformed `export`"));
        };
        for &spec in &specs[1..] {
            let pairs = match (spec.head_text(), &spec.items().unwrap_or_default()[..]) {
                (Some("rename"), &[_, internal, external]) if internal.text().is_some() => {
                    vec![vec![internal, external]]
                }
                (Some("rename"), [_, pairs @ ..]) => {
                    pairs.iter().map(|pair| pair.items().unwrap_or_default()).collect()
                }
                _ => vec![vec![spec, spec]],
            };
            for pair in pairs {
                match pair[..] {
                    [internal, external] if internal.text().and(external.text()).is_some() => {
                        parts.exports.push((internal.clone(), external.clone()));
                    }
                    _ => {
                        return Err(
                            self.error(spec, "expected an identifier, or a `rename` of one")
                        );
                    }
                }
            }
        }
        Ok(())
    }

    fn exports(
        &mut self,
        specs: &[(Syntax, Syntax)],
        scope: &Scope,
    ) -> Expansion<(Exports, Vec<Rc<str>>)> {
        let (mut bindings, mut order) = (FxHashMap::default(), Vec::new());
        for (internal, external) in specs {
            let (identifier, name) =
                (self.identifier(internal)?, self.identifier(external)?.name.text());
            let Some(binding) = identifier.resolve(scope).binding else {
                self.not_defined(internal, scope);
                continue;
            };
            match &binding {
                Binding::Ambiguous(libraries) => drop(self.ambiguous(internal, libraries)),
                Binding::Variable(variable)
                    if variable.global.assigned.get()
                        && scope.top().is(TopKind::Strict)
                        && scope.top().defines(&identifier.key()) =>
                {
                    let message =
                        format!("`{}` is assigned, so it cannot be exported", identifier.name);
                    self.error_with_help(
                        internal,
                        message,
                        "export procedures that read and change it",
                    );
                }
                _ => {}
            }
            match bindings.insert(name.clone(), binding.clone()) {
                None => order.push(name.clone()),
                Some(old) if old.is(&binding) => {}
                Some(_) => drop(self.error(external, format!("`{name}` is exported twice"))),
            }
        }
        Ok((Exports::Listed(Rc::new(bindings)), order))
    }
}
