//! Finds which uses of top-level variables are sure to come after their definitions.
//!
//! Forms are numbered in the order in which they run. The body of a procedure that a form defines
//! cannot run before the first form that reaches its name.

use super::layout::Layout;
use runtime::ast::{Expr, ExprKind, Global, Package, SectionKind, descend};
use rustc_hash::FxHashMap;
use std::ops::Range;

const NEVER: usize = usize::MAX;

#[derive(Default)]
struct Uses {
    /// The forms that define the variable, in order.
    definitions: Vec<usize>,
    first_use: Option<usize>,
}

pub struct Timing {
    globals: FxHashMap<Global, Uses>,
    /// The first form during which each form's code can run.
    first_run: Vec<usize>,
    /// Definitions that a later one replaces before anything can look.
    overwritten: Vec<bool>,
    /// For each form, those that run only if it has, or will.
    scopes: Vec<Range<usize>>,
}

fn visit_globals<'a>(expr: &'a Expr, visit: &mut impl FnMut(&'a ExprKind, &'a Global)) {
    if let Some(global) = expr.global() {
        visit(&expr.kind, global);
    }
    descend(|| expr.for_each_child(|child| visit_globals(child, visit)));
}

fn defined_value(form: &Expr) -> Option<&ExprKind> {
    if let ExprKind::Define(_, value) = &form.kind { Some(&value.kind) } else { None }
}

/// The first form during which code that is not in the package can use what `form` defines.
fn visible_from(package: &Package, layout: &Layout, form: usize, global: &Global) -> Option<usize> {
    let section = layout.forms[form].section;
    let last_section = match package.sections[section].kind {
        SectionKind::Entry => return global.is_visible.get().then_some(form + 1),
        SectionKind::System => {
            package.sections.partition_point(|it| it.kind == SectionKind::System) - 1
        }
        SectionKind::Library | SectionKind::External => section,
    };
    Some(layout.sections[last_section].1.end)
}

impl Timing {
    pub fn of(package: &Package, layout: &Layout, is_open: bool) -> Timing {
        let forms: Vec<&Expr> = layout.forms.iter().map(|form| form.expr).collect();
        let mut globals: FxHashMap<Global, Uses> = FxHashMap::default();
        let mut references: Vec<Vec<&Global>> = vec![Vec::new(); forms.len()];
        let mut outside_references: Vec<Vec<&Global>> = vec![Vec::new(); forms.len()];
        for (index, form) in forms.iter().enumerate() {
            visit_globals(form, &mut |kind, global| {
                let uses = globals.entry(global.clone()).or_default();
                if !matches!(kind, ExprKind::Define(..)) {
                    return references[index].push(global);
                }
                uses.definitions.push(index);
                let visible = visible_from(package, layout, index, global).filter(|_| is_open);
                if let Some(outside) = visible.and_then(|form| outside_references.get_mut(form)) {
                    outside.push(global);
                }
            });
        }

        let mut first_run = vec![NEVER; forms.len()];
        for (now, mut reached) in outside_references.into_iter().enumerate() {
            if !matches!(defined_value(forms[now]), Some(ExprKind::Lambda(_))) {
                first_run[now] = now;
                reached.extend(&references[now]);
            }
            while let Some(global) = reached.pop() {
                let Some(uses) = globals.get_mut(global).filter(|u| u.first_use.is_none()) else {
                    continue;
                };
                uses.first_use = Some(now);
                for &form in &uses.definitions {
                    if matches!(defined_value(forms[form]), Some(ExprKind::Lambda(_))) {
                        // A procedure cannot run until the form that defines it has finished.
                        first_run[form] = now.max(form + 1);
                        reached.extend(&references[form]);
                    }
                }
            }
        }

        let scopes = layout.forms.iter().map(|form| form.scope.clone()).collect();
        let overwritten = vec![false; forms.len()];
        let mut timing = Timing { globals, first_run, overwritten, scopes };
        timing.drop_overwritten(&forms);
        timing
    }

    fn drop_overwritten(&mut self, forms: &[&Expr]) {
        let is_defined_before = |global, form| self.is_defined(global, form);
        let is_inert: Vec<bool> = (0..forms.len())
            .map(|form| match defined_value(forms[form]) {
                Some(ExprKind::Constant(_) | ExprKind::Primitive(_) | ExprKind::Lambda(_)) => true,
                Some(ExprKind::Global(source)) => is_defined_before(source, form),
                _ => false,
            })
            .collect();
        for uses in self.globals.values_mut() {
            while let [first, second, ..] = uses.definitions[..]
                && is_inert[first]
                && self.scopes[second].contains(&first)
                && uses.first_use.is_none_or(|first_use| first_use > second)
            {
                self.overwritten[first] = true;
                uses.definitions.remove(0);
            }
        }
    }

    pub fn is_overwritten(&self, form: usize) -> bool {
        self.overwritten[form]
    }

    /// Whether `global` has a value whenever code in `form` runs.
    pub fn is_defined(&self, global: &Global, form: usize) -> bool {
        let definitions = self.globals.get(global).into_iter().flat_map(|uses| &uses.definitions);
        let mut earlier = definitions.take_while(|&&definition| definition < self.first_run[form]);
        earlier.any(|&definition| self.scopes[definition].contains(&form))
    }

    pub fn is_defined_once(&self, global: &Global) -> bool {
        self.globals.get(global).is_some_and(|uses| uses.definitions.len() == 1)
    }
}
