//! `library` and `define-library`.

use super::digest::Digest;
use super::import::{LibraryName, natural};
use super::link::Needs;
use crate::expander::errors::report::{Expansion, Reported};
use crate::expander::scopes::binding::Binding;
use crate::expander::scopes::embedded;
use crate::expander::scopes::lexical::Scope;
use crate::expander::scopes::top_level::{Exports, Import, Top, TopKind};
use crate::expander::state::Expander;
use crate::expander::syntax::{Identifier, Syntax};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub struct Library {
    pub name: Rc<str>,
    /// The name and a digest, as two libraries of one name can meet in a context.
    pub key: Rc<str>,
    pub version: Vec<u64>,
    pub exports: Exports,
    /// The exported names as they are listed.
    pub order: Vec<Rc<str>>,
    /// The reports' libraries have no body.
    pub unit: Option<usize>,
    /// Nor have they a scope of their own, and a compiled library's is not at hand.
    pub top: Option<Rc<Top>>,
}

/// Where code comes from. Each has its own names for libraries.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Realm {
    /// A program, or an input to the environment with this number. Only this is subject to the
    /// host's restrictions.
    Own(usize),
    Standard,
    /// A library that was found by searching.
    Found,
    /// The same, for one whose text the host gave, which cannot be sought again.
    Given,
}

impl Realm {
    pub const MAIN: Realm = Realm::Own(0);

    pub fn is_own(self) -> bool {
        matches!(self, Realm::Own(_))
    }
}

impl Default for Realm {
    fn default() -> Realm {
        Realm::MAIN
    }
}

/// A library form that has been read.
#[derive(Clone)]
pub struct Declaration {
    pub form: Syntax,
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

impl Expander<'_> {
    /// Makes a library form known under its name, in place of any other of that name.
    pub fn declare_library(&mut self, form: &Syntax, realm: Realm) -> Expansion<LibraryName> {
        let (name, _) = self.library_name(name_in(form))?;
        self.check_definable(&name, name_in(form))?;
        // A library sees only its imports, even if a macro wrote it.
        let is_introduced =
            form.pair().and_then(|(head, _)| head.identifier()).is_some_and(|id| id.marks() != 0);
        let form = match is_introduced {
            true => form.map_identifiers(false, &mut |identifier| {
                Identifier::plain(identifier.name.clone())
            }),
            false => form.clone(),
        };
        let (mut declarations, key) =
            (self.state.declarations.borrow_mut(), (realm, name.text.clone()));
        let generation = declarations.get(&key).map_or(0, |old| old.generation + 1);
        self.state.libraries.borrow_mut().remove(&key);
        declarations.insert(key, Declaration { form, generation });
        self.state.environments.take();
        Ok(name)
    }

    pub fn check_definable(&mut self, name: &LibraryName, at: &Syntax) -> Expansion<()> {
        if embedded::find(embedded::LIBRARIES, &name.text).is_none() {
            return Ok(());
        }
        Err(self.error(at, format!("{} is a standard library, and cannot be defined", name.text)))
    }

    /// Declares and expands a library. If that fails, an earlier one of its name stays.
    pub fn define_library(&mut self, form: &Syntax) -> Expansion<()> {
        let name = self.library_name(name_in(form))?.0;
        let realm = Realm::Own(self.environment);
        let key = (realm, name.text.clone());
        let declaration = self.state.declarations.borrow().get(&key).cloned();
        let library = self.state.libraries.borrow().get(&key).cloned();
        self.declare_library(form, realm)?;
        self.declared_library(realm, &name, form).map(drop).inspect_err(|_| {
            let mut declarations = self.state.declarations.borrow_mut();
            declarations.remove(&key);
            declarations.extend(declaration.map(|old| (key.clone(), old)));
            self.state.libraries.borrow_mut().extend(library.map(|old| (key.clone(), old)));
        })
    }

    /// Expands a library that has been declared, unless that has been done. `at` asks for it.
    pub fn declared_library(
        &mut self,
        realm: Realm,
        name: &LibraryName,
        at: &Syntax,
    ) -> Expansion<Rc<Library>> {
        let key = (realm, name.text.clone());
        if let Some(library) = self.state.libraries.borrow().get(&key) {
            return Ok(library.clone());
        }
        let chain = self.state.loading.borrow().clone();
        if let Some(start) = chain.iter().position(|loading| *loading == key) {
            let names: Vec<_> = chain[start..].iter().map(|(_, name)| &**name).collect();
            let cycle = format!("{} imports {}", names.join(" imports "), name.text);
            let diagnostic = self.diagnose(at, format!("{} imports itself", name.text));
            return Err(self.report(at, diagnostic.with_note(cycle)));
        }
        let declaration = self.state.declarations.borrow().get(&key).cloned();
        let declaration =
            declaration.ok_or_else(|| self.error(at, "this library is not defined"))?;
        self.state.loading.borrow_mut().push(key.clone());
        let library = self.strictly(|this| {
            this.apart(realm, |this| {
                this.nested(&declaration.form, |this| this.expand_library(name, &declaration))
            })
        });
        self.state.loading.borrow_mut().pop();
        if library.is_err() && matches!(realm, Realm::Found | Realm::Standard) {
            // The file may be mended before the next try.
            self.state.declarations.borrow_mut().remove(&key);
        }
        self.state
            .libraries
            .borrow_mut()
            .insert(key, library.as_ref().map_err(|_| Reported)?.clone());
        library
    }

    fn expand_library(
        &mut self,
        name: &LibraryName,
        declaration: &Declaration,
    ) -> Expansion<Rc<Library>> {
        let form = &declaration.form;
        let version = self.versioned_name(name_in(form))?.1;
        let items =
            form.items().ok_or_else(|| self.error(form, "a library must be a proper list"))?;
        let (mut parts, is_r6rs) = (Parts::default(), form.head_text() == Some("library"));
        if is_r6rs {
            self.r6rs_clauses(form, &items[2..], &mut parts)?;
        } else {
            self.r7rs_declarations(&items[2..], &mut parts)?;
        }
        let mut imports = Vec::new();
        for clause in &parts.imports {
            imports.extend(self.imports(clause)?);
            self.check_conflicts(&imports, clause);
        }

        let (digest, key) = self.provisional_key(name, declaration);
        let place = form.span().file.as_ref().map(|file| (key.clone(), file.name.clone()));
        let place = place.filter(|_| self.is_ahead);
        if let Some(known) =
            place.as_ref().and_then(|it| self.state.expanded.borrow().get(it).cloned())
        {
            return Ok(known);
        }
        let kind = if is_r6rs { TopKind::Strict } else { TopKind::Lenient };
        let scope = self.state.top_scope(kind, key.clone(), self.now.realm == Realm::Standard);
        let (exports, order) =
            self.naming(&digest, |this| this.library_body(&parts, imports, &scope))?;
        let (name, top) = (name.text.clone(), Some(scope.top().clone()));
        let library = Library { name, key, version, exports, order, unit: None, top };
        let library = self.close_library(library, &scope);
        self.state.expanded.borrow_mut().extend(place.map(|place| (place, library.clone())));
        Ok(library)
    }

    /// The name that a library is defined with, and its version.
    pub fn versioned_name(&mut self, form: &Syntax) -> Expansion<(LibraryName, Vec<u64>)> {
        let (name, version) = self.library_name(form)?;
        let parts = version.map_or(Vec::new(), |version| version.spine().0);
        let version = parts.into_iter().map(natural).collect::<Option<_>>();
        Ok((name, version.ok_or_else(|| self.error(form, "a version is a list of numbers"))?))
    }

    /// A digest of what is known before the body is expanded, and the key that it makes.
    fn provisional_key(
        &mut self,
        name: &LibraryName,
        declaration: &Declaration,
    ) -> (String, Rc<str>) {
        let mut digest = Digest::new();
        digest.text(&name.text).number(declaration.generation);
        if self.now.realm == Realm::Standard {
            return (digest.finish(), name.text.clone());
        }
        digest.syntax(self.cx, &declaration.form);
        if let Realm::Own(environment @ 1..) = self.now.realm {
            digest.number(environment);
        }
        self.digest_inputs(&mut digest);
        let is_trusted = !self.now.realm.is_own() || !self.is_restricted();
        let (digest, trust) = (digest.finish(), if is_trusted { "" } else { "untrusted-" });
        let key = format!("{}#{trust}{digest}", name.text);
        (digest, key.into())
    }

    fn library_body(
        &mut self,
        parts: &Parts,
        imports: Vec<Import>,
        scope: &Scope,
    ) -> Expansion<(Exports, Vec<Rc<str>>)> {
        scope.top().imports.replace(imports);
        self.strictly(|this| {
            this.top_level(&parts.body.iter().collect::<Vec<_>>(), scope);
            this.resolve_doubts();
            this.check_forward_uses();
            this.exports(&parts.exports, scope)
        })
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
