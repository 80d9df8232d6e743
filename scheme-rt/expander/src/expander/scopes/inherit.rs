//! A variable that takes over a standard or an imported name has that name's value until its own
//! definition runs.

use super::binding::Variable;
use super::lexical::Scope;
use crate::ast::{Expr, ExprKind, Global, defined_procedure};
use crate::expander::libraries::link::Needs;
use crate::expander::output::walk;
use crate::expander::state::Expander;
use crate::value::Word;
use rustc_hash::{FxHashMap, FxHashSet};

/// The variables that are defined before anything can read them, if only these forms can.
pub fn defined_unseen(forms: &[Expr]) -> FxHashSet<Global> {
    let (mut defined, mut reached) = (FxHashSet::default(), FxHashSet::default());
    let mut unreached: FxHashMap<&Global, Vec<&Expr>> = FxHashMap::default();
    for form in forms {
        let mut running = Vec::new();
        match defined_procedure(form) {
            Some((name, _)) if !reached.contains(name) => unreached.entry(name).or_default(),
            _ => &mut running,
        }
        .push(form);
        while let Some(code) = running.pop() {
            walk::each(code, &mut |expr| {
                if let ExprKind::Global(global) | ExprKind::SetGlobal(global, _) = &expr.kind
                    && reached.insert(global)
                {
                    running.extend(unreached.remove(global).into_iter().flatten());
                }
            });
        }
        if let ExprKind::Define(global, _) = &form.kind
            && !reached.contains(global)
        {
            defined.insert(global.clone());
        }
    }
    defined
}

/// The variables that are defined before any code runs.
pub fn defined_at_once(forms: &[Expr]) -> FxHashSet<Global> {
    let names = forms.iter().map_while(|form| match &form.kind {
        ExprKind::Define(global, value) => {
            matches!(value.kind, ExprKind::Lambda(_) | ExprKind::Constant(_)).then_some(global)
        }
        _ => None,
    });
    names.cloned().collect()
}

impl Expander<'_> {
    /// The definitions that must come before a top level's forms.
    pub fn inherited(&mut self, scope: &Scope, needs_none: &FxHashSet<Global>) -> Vec<Expr> {
        let mut variables: Vec<_> = scope.top().variables.borrow().values().cloned().collect();
        variables.retain(|variable| {
            variable.replaces.is_some()
                && !variable.is_standard()
                && !needs_none.contains(&variable.global)
        });
        variables.sort_by_key(|variable| variable.global.key());
        variables.iter().filter_map(|variable| self.inherit_value(variable)).collect()
    }

    /// Takes the current forms, which no other code can run among, with those definitions.
    pub fn take_forms(&mut self, scope: &Scope) -> Vec<Expr> {
        let forms = std::mem::take(&mut self.now.forms);
        let has_heirs = scope
            .top()
            .variables
            .borrow()
            .values()
            .any(|variable| variable.replaces.is_some() && !variable.is_standard());
        if !has_heirs {
            return forms;
        }
        let mut all = self.inherited(scope, &defined_unseen(&forms));
        all.extend(forms);
        all
    }

    /// Those definitions, for the needed variables that have no value in this context.
    pub fn inherit_values(&mut self, needs: &mut Needs) -> Vec<Expr> {
        let mut forms = Vec::new();
        for variable in needs.script_variables.clone() {
            if self.lacks_value(&variable) {
                forms.extend(self.inherit_value(&variable));
            }
        }
        self.survey(&mut forms, &|_| false, needs);
        forms
    }

    pub fn lacks_value(&mut self, variable: &Variable) -> bool {
        self.cx.cell(&variable.global.key()).get() == Word::UNBOUND
    }

    fn inherit_value(&mut self, variable: &Variable) -> Option<Expr> {
        let value = self.value_of(variable.replaces.as_ref()?);
        Some(self.make(ExprKind::Define(variable.global.clone(), Box::new(value))))
    }
}
