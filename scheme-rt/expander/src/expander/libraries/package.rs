//! Gathers programs and libraries to be compiled together, with all that they carry for `eval`.

use super::declaration::{Library, Realm};
use super::import::LibraryName;
use super::instance::literals;
use super::link::{Linked, Needs, Reach};
use super::quoted::quoted_names;
use crate::ast::{
    Constant, Expr, ExprKind, Package, Pool, Program, Section, SectionKind, Unit, UnitKind,
};
use crate::diagnostic::Diagnostic;
use crate::expander::errors::report::{Cause, Expansion, Reports};
use crate::expander::image::{ImageWriter, Reference};
use crate::expander::output::walk;
use crate::expander::scopes::embedded::{self, LIBRARIES};
use crate::expander::state::Expander;
use crate::expander::syntax::Syntax;
use crate::heap::Root;
use crate::image::{Node, Tag, is_plain};
use crate::table::linking::table::{provide, thaw_object};
use crate::value::Word;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// A program, with the libraries that were known where it was expanded.
pub struct Part {
    program: Program,
    libraries: Vec<Rc<Library>>,
}

impl Part {
    /// The keys of the libraries that it needs or carries.
    pub fn library_keys(&self) -> impl Iterator<Item = &Rc<str>> {
        let units = self.program.units.iter().filter(|unit| unit.kind != UnitKind::System);
        units.map(|unit| &unit.key).chain(self.libraries.iter().map(|library| &library.key))
    }
}

/// Who else runs in the context of a package.
#[derive(Clone, Copy)]
pub enum Company<'a> {
    Nobody,
    /// A host and other modules, among them some that hold the libraries with these keys.
    Modules(&'a dyn Fn(&str) -> bool),
}

struct Packer<'a> {
    company: Company<'a>,
    image: ImageWriter,
    image_name: Root,
    /// Each unit as it is to be compiled, and its pool.
    units: FxHashMap<usize, (Linked, Pool)>,
}

impl Expander<'_> {
    /// If the program uses `eval`, its libraries include those that it only declares, or names in
    /// its constants.
    pub fn part(&mut self, program: Program) -> Part {
        if Reach::of_program(&program) > Reach::Closed {
            let warnings = self.state.warnings.take();
            let declared: Vec<_> = self.state.declarations.borrow().keys().cloned().collect();
            let declared = declared.iter().map(|(_, name)| (LibraryName::of_text(name), true));
            for (name, is_certain) in declared.chain(quoted_names(self.cx, &program)) {
                self.guess = (!is_certain).then(|| name.text.clone());
                // One that cannot be expanded is left for `eval` to seek, and to report.
                if embedded::find(LIBRARIES, &name.text).is_none()
                    && !embedded::is_core_srfi(&name.text)
                {
                    self.library(&name, &Syntax::null()).ok();
                    self.reports = Reports::default();
                }
            }
            self.guess = None;
            self.state.warnings.replace(warnings);
        }
        let mut libraries: Vec<Rc<Library>> = Vec::new();
        for ((realm, name), library) in self.state.libraries.borrow().iter() {
            if *realm != Realm::Standard && libraries.iter().all(|earlier| earlier.name != *name) {
                libraries.push(library.clone());
            }
        }
        Part { program, libraries }
    }

    pub fn package(&mut self, parts: Vec<Part>, company: Company) -> Expansion<Package> {
        let (epoch, is_module) = (self.cx.heap.epoch(), matches!(company, Company::Modules(_)));
        for error in self.state.unforeseen_assignments.take().into_iter().filter(|_| is_module) {
            self.report_with(error, Cause::Syntax(Syntax::null()));
        }
        let image_name = self.cx.native((), 0, &[]).word();
        let (image, image_name) = (ImageWriter::new(self), self.cx.root(image_name));
        let mut packer = Packer { company, image, image_name, units: FxHashMap::default() };

        let (mut entries, mut roots, mut libraries) = (Vec::new(), Vec::new(), Vec::new());
        for Part { program: Program { units, mut forms }, libraries: known } in parts {
            let mut needs = Needs::default();
            let own = units.iter().filter(|unit| unit.kind != UnitKind::System);
            own.for_each(|unit| needs.add_unit(self.unit_number(&unit.key)));
            packer.make_portable(self, &mut forms, &mut needs);
            roots.extend(&needs.units);
            entries.push((forms, needs.units));
            libraries.extend(known);
        }
        let mut units = packer.in_order(self, &roots)?;
        let uses_eval = |units: &[(usize, Rc<Unit>)]| {
            let own = units.iter().filter(|(_, unit)| !company.holds(&unit.key));
            let forms = own.map(|(_, unit)| &unit.forms).chain(entries.iter().map(|it| &it.0));
            Reach::of(forms.flatten()) > Reach::Closed
        };

        let mut interfaces = Vec::new();
        if is_module || uses_eval(&units) {
            let mut seen = FxHashSet::default();
            libraries.retain(|it| !company.holds(&it.key) && seen.insert(it.key.clone()));
            interfaces
                .extend(libraries.iter().map(|it| (it.name.clone(), packer.image.library(it))));
            roots.extend(libraries.iter().filter_map(|library| library.unit));
            loop {
                units = packer.in_order(self, &roots)?;
                packer.image.define_bindings(self);
                packer.image.wanted_units.retain(|unit| !packer.units.contains_key(unit));
                if packer.image.wanted_units.is_empty() {
                    break;
                }
                roots.append(&mut packer.image.wanted_units);
            }
        }
        assert!(epoch == self.cx.heap.epoch(), "the system's definitions run no transformer");

        let uses_eval = uses_eval(&units);
        let sections = packer.sections(units, entries);
        let (image_name, image) = (packer.image_name, packer.image.finish());
        Ok(Package { sections, is_module, uses_eval, image, image_name, libraries: interfaces })
    }
}

impl Company<'_> {
    /// Whether another module has the code of the library with this key.
    fn holds(self, key: &str) -> bool {
        matches!(self, Company::Modules(holds) if holds(key))
    }
}

impl Packer<'_> {
    fn in_order(
        &mut self,
        ex: &mut Expander,
        roots: &[usize],
    ) -> Expansion<Vec<(usize, Rc<Unit>)>> {
        ex.in_running_order(roots, &mut |ex, number| {
            if !self.units.contains_key(&number) {
                let (unit, imports) = ex.expanded_unit(number)?;
                let (mut forms, mut needs) = (unit.forms.clone(), Needs::default());
                imports.iter().for_each(|&import| needs.add_unit(import));
                let pool = self.make_portable(ex, &mut forms, &mut needs);
                needs.units.retain(|&need| need != number);
                let unit = Rc::new(Unit { key: unit.key.clone(), kind: unit.kind, forms });
                self.units.insert(number, ((unit, needs.units.into()), pool));
            }
            Ok(Some(self.units[&number].0.clone()))
        })
    }

    fn sections(
        &mut self,
        units: Vec<(usize, Rc<Unit>)>,
        entries: Vec<(Vec<Expr>, Vec<usize>)>,
    ) -> Vec<Section> {
        let libraries = units.iter().enumerate().filter(|(_, it)| it.1.kind != UnitKind::System);
        let places: FxHashMap<usize, usize> = libraries.map(|(place, it)| (it.0, place)).collect();
        let imports =
            |needs: &[usize]| needs.iter().filter_map(|it| places.get(it)).copied().collect();
        let mut sections = Vec::new();
        for (number, unit) in units {
            let Some(((_, needs), pool)) = self.units.remove(&number) else { continue };
            let Unit { key, kind, forms } = Rc::into_inner(unit).expect("the packer made it");
            let kind = match kind {
                UnitKind::System => SectionKind::System,
                _ if self.company.holds(&key) => SectionKind::External,
                _ => SectionKind::Library,
            };
            let has_copies =
                matches!(self.company, Company::Modules(_)) && kind != SectionKind::System;
            let pool = Some(pool).filter(|pool| has_copies && !pool.literals.is_empty());
            sections.push(Section { kind, key, imports: imports(&needs), forms, pool });
        }
        sections.extend(entries.into_iter().map(|(forms, needs)| {
            let (kind, key) = (SectionKind::Entry, "".into());
            Section { kind, key, imports: imports(&needs), forms, pool: None }
        }));
        sections
    }

    /// Replaces each constant that is not plain data with code that thaws it when it is first
    /// needed. The pool has a place for every literal, which for those holds `#f` until then.
    fn make_portable(&mut self, ex: &mut Expander, forms: &mut [Expr], needs: &mut Needs) -> Pool {
        let literals = literals(forms);
        let is_shared = matches!(self.company, Company::Modules(_));
        let (mut items, mut late) = (Vec::new(), FxHashMap::default());
        for literal in &literals {
            let is_late = !is_plain(literal.get());
            if is_late {
                late.entry(literal.as_ptr()).or_insert(items.len());
            }
            if is_late || is_shared {
                items.push(if is_late { Word::FALSE } else { literal.get() });
            }
        }
        let vector = ex.cx.vector(&items).word();
        let vector = ex.cx.root(vector);
        for form in forms.iter_mut().filter(|_| !late.is_empty()) {
            walk::each_mut(form, &mut |expr| {
                if let ExprKind::Constant(Constant::Object(root)) = &expr.kind
                    && let Some(&index) = late.get(&root.as_ptr())
                {
                    ex.now.here = expr.span.clone();
                    *expr = self.thawing(ex, root.get(), &vector, index);
                }
            });
        }
        ex.survey(forms, &|_| false, needs);
        Pool { vector, literals }
    }

    fn thawing(&mut self, ex: &mut Expander, object: Word, pool: &Root, index: usize) -> Expr {
        let (mut node, reached) = match self.image.constant(ex, object) {
            Ok(frozen) => frozen,
            Err(part) => {
                let message = format!("{part} cannot be a constant in compiled code");
                let error = Diagnostic::error(ex.now.here.clone(), message);
                ex.report_with(error, Cause::Syntax(Syntax::null()));
                return ex.unspecified();
            }
        };
        let constant = |ex: &Expander, root: &Root| {
            ex.make(ExprKind::Constant(Constant::Object(root.clone())))
        };
        let number = |ex: &Expander, number: Node| ex.immediate(Word::index(number as usize));
        let has = |tags: &[Tag]| reached.iter().any(|(_, tag)| tags.contains(tag));
        let mut steps = Vec::new();
        // Each of these links more of the runtime than the next.
        let primitive = if has(&[Tag::Closure]) {
            node = self.image.with_needs(node, &reached);
            ex.engine.calls.thaw
        } else {
            for (node, _) in reached.iter().filter(|(_, tag)| *tag == Tag::Reference) {
                let value = ex.make(match self.image.references[node].clone() {
                    Reference::Primitive(primitive) => ExprKind::Primitive(primitive),
                    Reference::Variable(global) => ExprKind::Global(global),
                });
                let operands = vec![constant(ex, &self.image_name), number(ex, *node), value];
                steps.push(ex.call_primitive(&provide, operands));
            }
            let is_syntax = reached.iter().any(|(_, tag)| tag.is_the_expanders());
            if is_syntax { ex.engine.calls.thaw_syntax } else { &thaw_object }
        };
        let place = vec![constant(ex, pool), number(ex, index as Node)];
        let source = [constant(ex, &self.image_name), number(ex, node)];
        steps.push(ex.call_primitive(primitive, place.iter().cloned().chain(source).collect()));
        let known = ex.call_system("vector-ref", place);
        ex.branch(known.clone(), known, ex.sequence(steps))
    }
}
