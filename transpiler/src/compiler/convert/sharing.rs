//! Decides what the compiler may assume about each top-level variable, given who else runs in its
//! context.
//!
//! A shared variable's value is always read from its cell, where another copy of the code may have
//! put it. Calls may still go to this copy: at once if the variable is fixed, and otherwise after a
//! test that it holds what is expected.

use super::Converter;
use crate::compiler::cps::{self, Atom, GlobalId};
use runtime::ast::{self, Expr, ExprKind, SectionKind, descend, is_stateless};

/// An external procedure with no more expressions than this is copied, so that it can be inlined.
const LARGEST_COPIED: usize = 40;

/// What a variable that only other code assigns will most likely hold.
#[derive(Clone, Copy)]
pub enum Expected<'a> {
    /// The procedure that this form defines, which a private variable holds too.
    Procedure(&'a Expr, GlobalId),
    /// A primitive, or the value of another variable.
    Alias(&'a Expr),
}

fn size(expr: &Expr) -> usize {
    let mut total = 1;
    descend(|| expr.for_each_child(|child| total += size(child)));
    total
}

impl<'a> Converter<'a> {
    /// Makes a global for each variable that `expr`, which is in the form with this number, defines.
    pub(super) fn declare(&mut self, expr: &'a Expr, form: usize) {
        if let ExprKind::Define(global, value) = &expr.kind {
            let section = &self.package.sections[self.layout.forms[form].section];
            let is_shared = self.program.is_open
                && (section.kind != SectionKind::Entry || global.is_visible.get());
            let is_exposed = is_shared && global.is_exposed.get();
            if !self.globals.contains_key(global) {
                let id = self.program.globals.push(cps::Global {
                    cell: is_shared.then(|| global.key()),
                    is_offered: section.kind == SectionKind::System && is_stateless(&section.forms),
                    is_fixed: !is_exposed
                        && !global.assigned.get()
                        && self.timing.is_defined_once(global),
                    ..cps::Global::named(&global.name)
                });
                self.globals.insert(global.clone(), id);
            }
            let is_whole = std::ptr::eq(expr, self.layout.forms[form].expr);
            if is_exposed && !global.assigned.get() && section.kind != SectionKind::External {
                self.expect(global, expr, value, is_whole);
            }
        }
        if !matches!(expr.kind, ExprKind::Lambda(_)) {
            descend(|| expr.for_each_child(|child| self.declare(child, form)));
        }
    }

    /// The last definition is the one that stays.
    fn expect(&mut self, global: &ast::Global, form: &'a Expr, value: &'a Expr, is_whole: bool) {
        let expected = match &value.kind {
            ExprKind::Lambda(_) if is_whole => {
                let twin = cps::Global { is_fixed: true, ..cps::Global::named(&global.name) };
                Expected::Procedure(form, self.program.globals.push(twin))
            }
            ExprKind::Primitive(_) => Expected::Alias(value),
            ExprKind::Global(other) if self.is_fixed(other) => Expected::Alias(value),
            _ => {
                self.expected.remove(global);
                return;
            }
        };
        self.expected.insert(global.clone(), expected);
    }

    fn is_fixed(&self, global: &ast::Global) -> bool {
        self.globals.get(global).is_some_and(|&id| self.program.globals[id].is_fixed)
    }

    /// A variable that no form defines may get its value from `eval`.
    pub(super) fn global(&mut self, global: &ast::Global) -> GlobalId {
        *self.globals.entry(global.clone()).or_insert_with(|| {
            let cell = self.program.is_open.then(|| global.key());
            self.program.globals.push(cps::Global { cell, ..cps::Global::named(&global.name) })
        })
    }

    /// Learns what it can from a definition that another module runs.
    pub(super) fn external_form(&mut self, form: &Expr) {
        let ExprKind::Define(global, value) = &form.kind else { return };
        let (id, true) = (self.global(global), self.is_fixed(global)) else { return };
        match &value.kind {
            ExprKind::Lambda(lambda) if size(value) <= LARGEST_COPIED => {
                let copy = self.procedure(lambda, |_, id| Atom::Function(id));
                self.program.globals[id].procedure = Some(copy);
            }
            ExprKind::Constant(constant) if !constant.get().is_pointer() => {
                self.program.globals[id].value = Some(Atom::Immediate(constant.get()));
            }
            _ => {}
        }
    }
}
